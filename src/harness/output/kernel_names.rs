//! What tables and plots call a benchmark. Its released name, which the CSV files keep, is terser.

use crate::workloads::Kernel;
use crate::{Flux, Reconstruction, Variant};

pub(crate) fn kernel_name(kernel: Kernel) -> &'static str {
    match kernel {
        Kernel::Left => "left projection",
        Kernel::Right => "right projection",
        Kernel::Weno => "weights",
        Kernel::Project => "projection in a step",
        Kernel::ProjectBack => "back projection in a step",
        Kernel::Blend => "weights in a step",
        Kernel::Step => "whole step",
        Kernel::Direction | Kernel::Reconstruction | Kernel::Predictor | Kernel::Flux => kernel.name(),
    }
}

/// A benchmark's name leaves the paper's weights and flux unsaid.
pub(crate) fn variant_name(kernel: Kernel, variant: &str) -> &str {
    match kernel {
        _ if variant != Variant::default().to_string() => variant,
        Kernel::Weno => Reconstruction::default().name(),
        Kernel::Flux => Flux::default().name(),
        _ => variant,
    }
}
