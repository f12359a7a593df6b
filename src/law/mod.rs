//! What the solver needs to know of a conservation law, and the states of a gas and of a plasma.

pub(crate) mod component;
pub(crate) mod frame;
pub(crate) mod gas;
pub(crate) mod state;
pub(crate) mod system;
