//! The scheme's formulas, each written once for every vector width, axis and dimension.
//!
//! The generic functions take any [`Lanes`](crate::lanes::Lanes), `f64` included. The functions
//! in [`batch`] run them over a program's own arrays with the best instruction set at hand.

pub(crate) mod courant;
pub(crate) mod direction;
pub(crate) mod gravity;
pub(crate) mod maximum_principle;
pub(crate) mod positivity;
pub(crate) mod predictor;
pub(crate) mod reconstruction;
pub(crate) mod riemann;
pub(crate) mod stencil;
pub(crate) mod stillness;
pub(crate) mod underflow;

#[doc(inline)]
pub use crate::batch;
pub use crate::equations::euler::eigen::{Basis, Characteristic, Linearisation};
pub use crate::equations::mhd::Mhd;
pub use crate::law::{
    AlongAxis, Component, Frame, Gas, Law, Plasma, Primitive, Role, Rotated, State, Transport,
};
pub use crate::methods::Flux;
pub use reconstruction::weights::{Candidates, NonlinearWeights, Parabola, Weno, WenoConstants};
pub use reconstruction::weno3::Weno3;
pub use reconstruction::weno5z::Weno5z;
pub use riemann::hll::Hll;
pub use riemann::hllc::Hllc;
pub use riemann::llf::LaxFriedrichs;
pub use riemann::solver::RiemannSolver;
