//! What a benchmark is.

use crate::lanes::Engine;
use crate::lanes::pass::Pass;
use crate::{Backend, Isa, Mode, Variant};
use std::fmt;

named_enum! {
    /// The code that is timed.
    pub enum Kernel("kernel") {
        /// A cell's direction.
        Direction = "direction",
        /// The projection of one state on the waves.
        Left = "left",
        /// The projection back.
        Right = "right",
        /// The blend of one field along one axis.
        Weno = "weno",
        /// A cell's traces, with its direction and limiter.
        Reconstruction = "reconstruction",
        /// The means on a cell's faces over a step, from its polynomial.
        Predictor = "predictor",
        /// The flux through one face.
        Flux = "flux",
        /// A whole time step.
        Step = "step",
        /// The solver's own loop that projects each stencil on the waves, timed inside the step.
        Project = "project",
        /// The solver's own loop that blends every field along every axis, timed inside the step.
        Blend = "blend",
        /// The solver's own loop that projects each polynomial back, timed inside the step.
        ProjectBack = "project-back",
    }
}

/// Which code does the work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Implementation {
    /// The kernels.
    Kernels(Backend),
    /// The hand-vectorised ones, held to a narrower instruction set.
    Narrowed(Isa),
    /// Dense matrices, one cell at a time.
    Textbook,
}

impl From<Backend> for Implementation {
    fn from(backend: Backend) -> Self {
        Self::Kernels(backend)
    }
}

impl Implementation {
    /// Every way to run the kernels here, widest first.
    pub fn kernels() -> Vec<Self> {
        let mut all: Vec<Self> = Backend::ALL.iter().map(|&backend| backend.into()).collect();
        if Isa::available().take(2).eq([Isa::Avx512, Isa::Avx2]) {
            all.insert(1, Self::Narrowed(Isa::Avx2));
        }
        all
    }

    /// What runs it, given the instruction set unless it names its own. The textbook needs none.
    pub(crate) fn engine(self, isa: Isa) -> Option<Engine> {
        match self {
            Self::Kernels(backend) => backend.on(isa).ok(),
            Self::Narrowed(isa) => Backend::Simd.on(isa).ok(),
            Self::Textbook => None,
        }
    }

    /// The last part of a workload's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kernels(backend) => backend.name(),
            Self::Narrowed(isa) => isa.name(),
            Self::Textbook => "textbook",
        }
    }
}

/// Written `kernel/data/variant/implementation`.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    /// The code.
    pub kernel: Kernel,
    /// The flow and its grid.
    pub data: String,
    /// The choices that matter to that code.
    pub variant: Variant,
    /// Which code does the work.
    pub implementation: Implementation,
    /// The number of threads.
    pub threads: usize,
}

impl Label {
    /// The passes of this step that are benchmarks of their own, with their labels.
    pub fn passes(&self) -> Vec<(Pass, Self)> {
        let all = [
            (Pass::Weights, Kernel::Blend),
            (Pass::Projection, Kernel::Project),
            (Pass::BackProjection, Kernel::ProjectBack),
        ];
        let passes = match self.variant.mode {
            // Its work depends on the flow.
            Some(Mode::Hybrid) => &[],
            Some(Mode::Ncd) => &all[..1],
            _ => &all[..],
        };
        passes.iter().map(|&(pass, kernel)| (pass, Self { kernel, ..self.clone() })).collect()
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}/{}", self.kernel, self.data, self.variant.id(), self.implementation.name())?;
        if self.threads > 1 { write!(f, "-{}-threads", self.threads) } else { Ok(()) }
    }
}
