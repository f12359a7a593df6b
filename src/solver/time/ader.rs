//! The one-step ADER scheme, after Balsara et al. (2009). `kernels/predictor.rs` has its formulas.

use super::integrator::{StageCoefficients, TimeIntegrator};
use crate::kernels::stencil::FaceQuadrature;

pub(crate) struct Ader;

impl TimeIntegrator for Ader {
    const STAGES: &[StageCoefficients] = &[StageCoefficients { time: 0.0, weight: 1.0 }];
    const QUADRATURE: FaceQuadrature = FaceQuadrature::SpaceTimeMean;
    const ORDER: u32 = 3;
    const STABLE_CFL: f64 = 1.0;
    const FAST_CFL: f64 = 0.95;
}
