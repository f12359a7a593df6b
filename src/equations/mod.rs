//! The built-in laws: the Euler equations and ideal MHD.

pub(crate) mod euler;
pub(crate) mod mhd;
