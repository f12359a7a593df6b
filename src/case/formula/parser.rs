//! Recursive descent over a formula's tokens, with Python's precedence.

use super::lexer::{DECIMAL_COMMA, Token, has_decimal_comma, tokens};
use super::{Formula, MAX_NESTING, Operator};
use crate::error::suggest;

type Parsed = Result<Formula, String>;

/// Gives a name's meaning. It takes the nesting so far, to pass on if it parses a definition.
pub(crate) type Names<'a> = &'a mut dyn FnMut(&str, usize) -> Parsed;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 14] = [
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("exp", f64::exp),
    ("log", f64::ln),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("floor", f64::floor),
];
const PAIR_FUNCTIONS: [(&str, Operator); 4] =
    [("atan2", Operator::Atan2), ("min", Operator::Min), ("max", Operator::Max), ("mod", Operator::Mod)];
const COMPARISONS: [(&str, Operator); 6] = [
    ("<", Operator::Less),
    ("<=", Operator::AtMost),
    (">", Operator::Greater),
    (">=", Operator::AtLeast),
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
];

/// Parses `text`, in any letter case, at the given nesting (0 outside any other formula).
pub(crate) fn parse(text: &str, nesting: usize, names: Names) -> Parsed {
    let text = text.to_lowercase().replace('−', "-");
    let mut parser =
        Parser { tokens: tokens(&text)?, next: 0, nesting, names, comma: has_decimal_comma(&text) };
    let formula = parser.nested(Parser::disjunction)?;
    match parser.peek() {
        Token::End => Ok(formula),
        _ => Err(parser.expected("an operator, such as `*`,")),
    }
}

struct Parser<'a, 'n> {
    tokens: Vec<Token<'a>>,
    next: usize,
    nesting: usize,
    names: Names<'n>,
    /// Whether a comma stands between two digits somewhere.
    comma: bool,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Token<'a> {
        self.tokens.get(self.next).copied().unwrap_or(Token::End)
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.peek() == Token::Text(text);
        self.next += usize::from(found);
        found
    }

    fn operator(&mut self, table: &[(&str, Operator)]) -> Option<Operator> {
        table.iter().find(|(text, _)| self.take(text)).map(|&(_, operator)| operator)
    }

    fn expected(&self, what: &str) -> String {
        match self.peek() {
            Token::Text(",") if self.comma => DECIMAL_COMMA.into(),
            Token::Text(text) => format!("expected {what} before `{text}`"),
            Token::Number(number) => format!("expected {what} before `{number}`"),
            Token::End => format!("expected {what} at the end of the formula"),
        }
    }

    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting >= MAX_NESTING {
            return Err(format!("the formula is nested deeper than the limit of {MAX_NESTING} levels"));
        }
        self.nesting += 1;
        let formula = rule(self);
        self.nesting -= 1;
        formula
    }

    fn disjunction(&mut self) -> Parsed {
        let mut formula = self.conjunction()?;
        while self.take("or") {
            formula = Formula::choice(formula, Formula::number(1.0), truth(self.conjunction()?)?)?;
        }
        Ok(formula)
    }

    fn conjunction(&mut self) -> Parsed {
        let mut formula = self.negation()?;
        while self.take("and") {
            formula = both(formula, self.negation()?)?;
        }
        Ok(formula)
    }

    fn negation(&mut self) -> Parsed {
        if self.take("not") {
            return Formula::binary(Operator::Equal, self.nested(Self::negation)?, Formula::number(0.0));
        }
        self.comparison()
    }

    /// `a < b < c` means `a < b and b < c`.
    fn comparison(&mut self) -> Parsed {
        let (mut left, mut chain) = (self.sum()?, None);
        while let Some(operator) = self.operator(&COMPARISONS) {
            let right = self.sum()?;
            let link = Formula::binary(operator, left, right.clone())?;
            chain = Some(match chain {
                Some(chain) => both(chain, link)?,
                None => link,
            });
            left = right;
        }
        Ok(chain.unwrap_or(left))
    }

    fn sum(&mut self) -> Parsed {
        self.left_to_right(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.left_to_right(&[("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    fn left_to_right(&mut self, operators: &[(&str, Operator)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut formula = operand(self)?;
        while let Some(operator) = self.operator(operators) {
            formula = Formula::binary(operator, formula, operand(self)?)?;
        }
        Ok(formula)
    }

    fn signed(&mut self) -> Parsed {
        if self.take("-") {
            return Formula::function(|value| -value, self.nested(Self::signed)?);
        }
        if self.take("+") {
            return self.nested(Self::signed);
        }
        let base = self.atom()?;
        if self.take("^") || self.take("**") {
            return Formula::binary(Operator::Power, base, self.nested(Self::signed)?);
        }
        Ok(base)
    }

    fn atom(&mut self) -> Parsed {
        match self.peek() {
            Token::Number(value) => {
                self.next += 1;
                Ok(Formula::number(value))
            }
            Token::Text("(") => {
                self.next += 1;
                let formula = self.nested(Self::disjunction)?;
                self.close().map(|()| formula)
            }
            Token::Text(name) if super::is_name(name) => {
                self.next += 1;
                if self.take("(") { self.call(name) } else { (self.names)(name, self.nesting) }
            }
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.take(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn call(&mut self, name: &str) -> Parsed {
        let single = FUNCTIONS.iter().find(|f| f.0 == name).map(|f| f.1);
        let pair = PAIR_FUNCTIONS.iter().find(|f| f.0 == name).map(|f| f.1);
        if single.is_none() && pair.is_none() && name != "if" {
            let known = FUNCTIONS.iter().map(|f| f.0).chain(PAIR_FUNCTIONS.map(|f| f.0)).chain(["if"]);
            return Err(format!("unknown function `{name}`{}", suggest(name, known)));
        }
        let mut arguments = vec![self.nested(Self::disjunction)?];
        while self.take(",") {
            arguments.push(self.nested(Self::disjunction)?);
        }
        self.close()?;
        match (single, pair, &arguments[..]) {
            (Some(function), _, [argument]) => Formula::function(function, argument.clone()),
            (None, None, [condition, yes, no]) => Formula::choice(condition.clone(), yes.clone(), no.clone()),
            (_, Some(operator), [a, b]) => Formula::binary(operator, a.clone(), b.clone()),
            // `min(0,5, x)` could have two arguments or three.
            (_, Some(operator @ (Operator::Min | Operator::Max)), [first, rest @ ..])
                if !rest.is_empty() && !self.comma =>
            {
                rest.iter().try_fold(first.clone(), |a, b| Formula::binary(operator, a, b.clone()))
            }
            _ => {
                let wanted = if single.is_some() {
                    1
                } else if pair.is_some() {
                    2
                } else {
                    3
                };
                let hint = if self.comma && arguments.len() > wanted {
                    format!("; {DECIMAL_COMMA}")
                } else {
                    String::new()
                };
                Err(format!("`{name}` takes {wanted} argument(s), not {}{hint}", arguments.len()))
            }
        }
    }
}

fn truth(formula: Formula) -> Parsed {
    Formula::binary(Operator::Unequal, formula, Formula::number(0.0))
}

fn both(first: Formula, second: Formula) -> Parsed {
    Formula::choice(first, truth(second)?, Formula::number(0.0))
}
