//! From cell averages to the states at the Gauss points of the faces.

pub(crate) mod cweno;
pub(crate) mod linear;
pub(crate) mod polynomial;
pub(crate) mod weights;
