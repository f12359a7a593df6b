//! The text that users write: TOML documents, formulas and tables of figures.

pub(crate) mod document;
pub(crate) mod formula;
pub(crate) mod published;
pub(crate) mod source;
