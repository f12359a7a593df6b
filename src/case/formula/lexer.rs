//! Cuts a formula into tokens.

pub(crate) const DECIMAL_COMMA: &str =
    "this looks like a decimal comma; write decimals with a point, as in 0.5";

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 15] = ["**", "<=", ">=", "==", "!=", "+", "-", "*", "/", "^", "<", ">", "(", ")", ","];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    /// A name, a keyword or a symbol.
    Text(&'a str),
    End,
}

pub(crate) fn has_decimal_comma(text: &str) -> bool {
    text.as_bytes().windows(3).any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
}

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// Dots join the parts of a study's measure, as in `rcd.l1`.
fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// Expects lower-case text.
pub(super) fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let len = if first.is_ascii_digit() || first == '.' {
            let number = &rest[..number_length(rest.as_bytes())];
            tokens.push(Token::Number(number.parse().map_err(|_| format!("`{number}` is not a number"))?));
            number.len()
        } else {
            let len = if starts_name(first) {
                rest.find(|c| !continues_name(c)).unwrap_or(rest.len())
            } else {
                SYMBOLS.iter().find(|s| rest.starts_with(**s)).ok_or_else(|| unexpected(first))?.len()
            };
            tokens.push(Token::Text(&rest[..len]));
            len
        };
        rest = rest[len..].trim_start();
    }
    Ok(tokens)
}

fn number_length(text: &[u8]) -> usize {
    let mantissa = text.iter().take_while(|c| c.is_ascii_digit() || **c == b'.').count();
    let sign = usize::from(matches!(text.get(mantissa + 1), Some(b'+' | b'-')));
    match text.iter().skip(mantissa + 1 + sign).take_while(|c| c.is_ascii_digit()).count() {
        digits if digits > 0 && text[mantissa] == b'e' => mantissa + 1 + sign + digits,
        _ => mantissa,
    }
}

fn unexpected(character: char) -> String {
    let hint = match character {
        '=' => "; compare with `==`",
        '&' => "; write `and`",
        '|' => "; write `or`, or `abs(...)`",
        '!' => "; write `not`",
        '%' => "; write `mod(a, b)`",
        '×' | '·' => "; multiply with `*`",
        _ => "",
    };
    format!("unexpected character {character:?} in the formula{hint}")
}
