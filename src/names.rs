//! The names that users type, in messages.

/// A name that is none of an enum's variants.
#[derive(Clone, Debug, thiserror::Error)]
#[error("unknown {what} `{given}`; choose from {}", known.join(", "))]
pub struct UnknownName {
    pub(crate) what: &'static str,
    pub(crate) given: String,
    pub(crate) known: Vec<&'static str>,
}

/// The choices as a sentence lists them: `a, b or c`.
pub(crate) fn either(choices: &[impl ToString]) -> String {
    let names: Vec<_> = choices.iter().map(ToString::to_string).collect();
    match &names[..] {
        [first @ .., last] if !first.is_empty() => format!("{} or {last}", first.join(", ")),
        _ => names.concat(),
    }
}
