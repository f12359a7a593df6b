//! The trait of every time integrator.

use crate::kernels::stencil::FaceQuadrature;

/// One stage in the form of Shu and Osher (1988). From the field `u` that the stage before left, it
/// makes `u₀ + weight (u + dt L(u) - u₀)`, where `u₀` is the field at the start of the step.
#[derive(Clone, Copy, Debug)]
pub struct StageCoefficients {
    /// The time of `u`, as a share of the step.
    pub time: f64,
    /// The weight of the forward Euler step.
    pub weight: f64,
}

/// A way to take a step in time. `methods.rs` lists them.
pub(crate) trait TimeIntegrator {
    const STAGES: &[StageCoefficients];
    /// With means over the step, `L(u)` is the mean rate of change that a predictor finds from `u`.
    const QUADRATURE: FaceQuadrature = FaceQuadrature::GaussPoints;
    /// The order of accuracy in time.
    const ORDER: u32;
    /// The Courant number up to which it is stable with the fifth-order upwind stencil.
    const STABLE_CFL: f64;
    /// The largest Courant number that also serves at strong shocks and near a vacuum.
    const FAST_CFL: f64;
}
