//! The passes of a step. Each one's loops are compiled into functions that bear its name, such as
//! `pass::projection::native`, so that any profiler shows where the time goes.
#![allow(unsafe_code)]

/// The functions that hold one pass's loops: one for each way to choose the instruction set.
pub trait PassLoops {
    /// The pass.
    const PASS: Pass;

    /// Runs `body` with the instructions that the build assumes.
    fn native<R>(body: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The CPU must be of the level x86-64-v3.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<R>(body: impl FnOnce() -> R) -> R;

    /// # Safety
    /// The CPU must be of the level x86-64-v4.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<R>(body: impl FnOnce() -> R) -> R;
}

/// A function of this name that runs its argument, and the method of [`PassLoops`] that calls it.
///
/// The timing is inside these functions. Around their calls it would make the caller copy the closure's
/// variables twice, and reading a copy that was just written stalls the CPU.
macro_rules! functions {
    ($($name:ident: $features:literal;)*) => {
        #[inline(never)]
        fn native<R>(body: impl FnOnce() -> R) -> R {
            $crate::lanes::pass::align_stack();
            let open = $crate::lanes::profile::OpenPass::begin(PASS);
            let result = body();
            open.end();
            result
        }

        $(
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = $features)]
            #[inline(never)]
            fn $name<R>(body: impl FnOnce() -> R) -> R {
                $crate::lanes::pass::align_stack();
                let open = $crate::lanes::profile::OpenPass::begin(PASS);
                let result = body();
                open.end();
                result
            }
        )*

        impl $crate::lanes::pass::PassLoops for Loops {
            const PASS: $crate::lanes::pass::Pass = PASS;

            #[inline(always)]
            fn native<R>(body: impl FnOnce() -> R) -> R {
                native(body)
            }

            $(
                #[cfg(target_arch = "x86_64")]
                #[inline(always)]
                unsafe fn $name<R>(body: impl FnOnce() -> R) -> R {
                    // SAFETY: the caller has checked the CPU's level, which includes these features.
                    unsafe { $name(body) }
                }
            )*
        }
    };
}

/// The enum of the passes, and a module for each, named as in tables and in profiles.
macro_rules! passes {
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

        $(
            #[allow(dead_code, reason = "a pass may have no loop over lanes")]
            pub(crate) mod $name {
                pub struct Loops;
                const PASS: $crate::lanes::pass::Pass = $crate::lanes::pass::Pass::$variant;

                functions! {
                    avx2: "avx2,fma,bmi1,bmi2,lzcnt,popcnt";
                    avx512: "avx2,fma,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512cd,avx512dq,avx512vl";
                }
            }
        )*
    };
}

passes! {
    /// The ghost cells, and the states on the boundary's faces.
    Boundaries = boundaries,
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

/// The number of passes.
pub(crate) const PASSES: usize = Pass::ALL.len();

/// Aligns the caller's stack frame to a cache line. The compiler would leave it at 16 bytes, and
/// many of the vectors that it spills would then straddle two lines.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its address counts")] u8);
    std::hint::black_box(&mut Line(0));
}
