//! The textbook form of a Riemann solver: case by case, for one face, with no arithmetic in common with
//! the kernels. The tests hold each kernel to it, and the benchmarks time it as a baseline.

/// A law's `N` conserved variables on the lower (0) and the upper (1) side of a face.
pub(crate) struct TextbookFace<const N: usize> {
    pub axis: usize,
    pub q: [[f64; N]; 2],
    /// The physical fluxes.
    pub f: [[f64; N]; 2],
    /// The velocities along the axis.
    pub u: [f64; 2],
    /// The speeds of the fastest wave through the fluid.
    pub a: [f64; 2],
    /// The pressures, with any magnetic part.
    pub p: [f64; 2],
}

pub(crate) trait TextbookFlux {
    fn textbook<const N: usize>(face: &TextbookFace<N>) -> [f64; N];
}

impl<const N: usize> TextbookFace<N> {
    /// The upwind side's flux in supersonic flow, and otherwise what `subsonic` makes of the outer speeds.
    #[inline]
    pub fn upwind_or(&self, subsonic: impl FnOnce([f64; 2]) -> [f64; N]) -> [f64; N] {
        let Self { f, u, a, .. } = *self;
        match [(u[0] - a[0]).min(u[1] - a[1]), (u[0] + a[0]).max(u[1] + a[1])] {
            [slowest, _] if slowest >= 0.0 => f[0],
            [_, fastest] if fastest <= 0.0 => f[1],
            speeds => subsonic(speeds),
        }
    }
}
