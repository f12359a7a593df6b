//! The trait of every time integrator.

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
    /// The order of accuracy in time.
    const ORDER: u32;
    /// The Courant number up to which it is stable with the fifth-order upwind stencil.
    const STABLE_CFL: f64;
}
