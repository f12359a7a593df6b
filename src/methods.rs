//! The three lists of numerical methods: nonlinear weights, Riemann solvers and time integrators.
//!
//! A method is one file, and one line here: its variant, the name that users type, and its module and
//! type. The enums, the `mod` items and every `match` on a method are made from these lines, and all
//! else goes by the enums. docs/architecture.md shows how to add one of each kind.

/// Hands the list of the types in `kernels/reconstruction/` to the macro `$then`.
macro_rules! nonlinear_weights {
    ($then:ident! $arguments:tt) => {
        $then! { $arguments
            /// The paper's third-order weights, from Balsara et al. (2009).
            #[default]
            Weno3 = "weno3", weno3::Weno3;
            /// The fifth-order WENO-Z weights of Borges et al. (2008).
            Weno5z = "weno5z", weno5z::Weno5z;
        }
    };
}

/// Hands the list of the types in `kernels/riemann/` to the macro `$then`. A line ends with the
/// built-in equations that the solver is for.
macro_rules! riemann_solvers {
    ($then:ident! $arguments:tt) => {
        $then! { $arguments
            /// Local Lax-Friedrichs, as in the paper.
            #[default]
            Llf = "llf", llf::LaxFriedrichs, Euler | Mhd;
            /// The two-wave solver of Harten, Lax and van Leer (1983).
            Hll = "hll", hll::Hll, Euler | Mhd;
            /// HLL with the contact restored (Toro et al. 1994). Faces across a strong shock's front
            /// take [`Flux::Hll`].
            Hllc = "hllc", hllc::Hllc, Euler;
            /// HLL with the contact and both Alfvén waves restored (Miyoshi and Kusano 2005). Faces across
            /// a strong shock's front take [`Flux::Hll`]. A [`Gas`](crate::Gas) gets [`Flux::Hllc`] for it.
            Hlld = "hlld", hlld::Hlld, Mhd;
        }
    };
}

/// Hands the list of the types in `solver/time/` to the macro `$then`.
macro_rules! time_integrators {
    ($then:ident! $arguments:tt) => {
        $then! { $arguments
            /// The three-stage TVD Runge-Kutta method of Shu and Osher (1988), as in the paper.
            #[default]
            Rk3 = "rk3", rk3::Rk3;
            /// A one-step ADER scheme of the same order, with one reconstruction per step and one Riemann
            /// problem per face. It needs a grid.
            Ader = "ader", ader::Ader;
        }
    };
}

/// The enum of a list.
macro_rules! method_enum {
    (
        { $(#[$meta:meta])* pub enum $name:ident($what:literal) }
        $($(#[$doc:meta])* $variant:ident = $text:literal, $type:path $(, $($law:ident)|+)?;)*
    ) => {
        named_enum! {
            $(#[$meta])*
            #[derive(Default)]
            pub enum $name($what) { $($(#[$doc])* $variant = $text,)* }
        }
    };
}

/// The `mod` items of a list.
macro_rules! method_modules {
    (
        {}
        $($(#[$doc:meta])* $variant:ident = $text:literal, $file:ident::$type:ident $(, $($law:ident)|+)?;)*
    ) => {
        $(pub(crate) mod $file;)*
    };
}

/// A `match` on a method's enum, in which `$alias` is the method's type and `METHOD` its variant.
macro_rules! method_match {
    (
        { $value:expr, $name:ident in $first:ident::$second:ident, |$alias:ident| $body:expr }
        $($(#[$doc:meta])* $variant:ident = $text:literal, $file:ident::$type:ident $(, $($law:ident)|+)?;)*
    ) => {
        match $value {
            $($crate::methods::$name::$variant => {
                type $alias = $crate::$first::$second::$file::$type;
                #[allow(dead_code, reason = "few bodies need it")]
                const METHOD: $crate::methods::$name = $crate::methods::$name::$variant;
                $body
            })*
        }
    };
}

/// Evaluates `$body` with the type of a [`Reconstruction`] as `$alias`.
macro_rules! with_weights {
    ($value:expr, |$alias:ident| $body:expr) => {
        nonlinear_weights!(
            method_match! { $value, Reconstruction in kernels::reconstruction, |$alias| $body }
        )
    };
}

/// Evaluates `$body` with the type of a [`Flux`] as `$alias`. Given a law, only its own are compiled.
macro_rules! with_riemann_solver {
    ($value:expr, |$alias:ident| $body:expr) => {
        riemann_solvers!(method_match! { $value, Flux in kernels::riemann, |$alias| $body })
    };
    ($value:expr, $law:ty, $dimensions:tt, |$alias:ident| $body:expr) => {
        with_riemann_solver!($value, |$alias| {
            if const { METHOD.is_compiled_for::<$dimensions, $law>() } {
                $body
            } else {
                unreachable!("the flux is checked against the law")
            }
        })
    };
}

/// Evaluates `$body` with the type of an [`Integrator`] as `$alias`.
macro_rules! with_integrator {
    ($value:expr, |$alias:ident| $body:expr) => {
        time_integrators!(method_match! { $value, Integrator in solver::time, |$alias| $body })
    };
}

nonlinear_weights!(method_enum! {
    /// How the three parabolas along an axis are blended.
    pub enum Reconstruction("reconstruction")
});

riemann_solvers!(method_enum! {
    /// The numerical flux.
    pub enum Flux("flux")
});

time_integrators!(method_enum! {
    /// How a step in time is taken.
    pub enum Integrator("integrator")
});

named_enum! {
    /// A built-in conservation law.
    #[derive(Default)]
    pub enum Equations("equations") {
        /// The Euler equations of an ideal gas: [`Gas`](crate::Gas).
        #[default]
        Euler = "euler",
        /// Ideal magnetohydrodynamics: [`Mhd`](crate::Mhd).
        Mhd = "mhd",
    }
}

macro_rules! flux_laws {
    ({} $($(#[$doc:meta])* $variant:ident = $text:literal, $type:path, $($law:ident)|+;)*) => {
        impl Flux {
            /// Whether it is a solver for these equations.
            pub const fn is_for(self, equations: Equations) -> bool {
                match self {
                    $(Self::$variant => matches!(equations, $(Equations::$law)|+),)*
                }
            }
        }
    };
}
riemann_solvers!(flux_laws! {});

impl Equations {
    /// The fluxes for these equations.
    pub const fn fluxes(self) -> &'static [Flux] {
        /// The fluxes for `equations`, moved to the front, and their number.
        const fn filtered(equations: Equations) -> ([Flux; Flux::ALL.len()], usize) {
            let (mut kept, mut count, mut n) = ([Flux::Llf; Flux::ALL.len()], 0, 0);
            while n < Flux::ALL.len() {
                kept[count] = Flux::ALL[n];
                count += Flux::ALL[n].is_for(equations) as usize;
                n += 1;
            }
            (kept, count)
        }
        let (kept, count) = match self {
            Self::Euler => &const { filtered(Self::Euler) },
            Self::Mhd => &const { filtered(Self::Mhd) },
        };
        kept.split_at(*count).0
    }
}
