//! The list of the passes of a step.

/// Hands the list to another macro. Each entry has a variant of [`Pass`], and its name in tables
/// and in profiles.
macro_rules! with_passes {
    ($receiver:ident) => {
        $receiver! {
            /// The ghost cells, and the states on the boundary's faces.
            Boundaries = boundaries,
            /// The search for still gas, if that is skipped.
            Stillness = stillness,
            /// The least-squares polynomials of triangles.
            Fit = fit,
            /// The hybrid mode's linear reconstruction and its sensor.
            LinearReconstruction = linear_reconstruction,
            /// The state that each cell's eigenvectors are taken about.
            Eigenvectors = eigenvectors,
            /// Each cell's direction and frame.
            Direction = direction,
            /// The projection of a stencil on the characteristic variables.
            Projection = projection,
            /// The nonlinear weights, and the blend of the candidates.
            Weights = weights,
            /// The projection of a polynomial back on the conserved variables.
            BackProjection = back_projection,
            /// The polynomials' values at the Gauss points, or their copy for a predictor.
            Evaluation = evaluation,
            /// The predictor of a one-step integrator, with its bound on jumps.
            Predictor = predictor,
            /// The positivity limiter.
            Limiter = limiter,
            /// Quirk's sensor for strong shocks.
            ShockSensor = shock_sensor,
            /// The Riemann solver.
            Flux = flux,
            /// The new cell averages.
            Update = update,
            /// Gravity and the source terms.
            Sources = sources,
            /// The check of the new states, the next Courant number, and the sums for the history.
            Reduction = reduction,
            /// All that lies between the passes, and loops that are no part of a step.
            Other = other,
        }
    };
}
pub(super) use with_passes;

macro_rules! pass_enum {
    ($($(#[$doc:meta])* $variant:ident = $name:ident,)*) => {
        /// A part of a step.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Pass {
            $($(#[$doc])* $variant,)*
        }

        impl Pass {
            /// Every pass, in the order of a stage.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in tables and in profiles.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($name),)*
                }
            }
        }
    };
}

with_passes!(pass_enum);

/// The number of passes.
pub(crate) const PASSES: usize = Pass::ALL.len();
