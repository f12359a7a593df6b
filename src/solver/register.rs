//! Gives a program's own weights and Riemann solvers a name, and compiles their loops.
//!
//! They are the loops that the built-in methods have, and the solver calls them in the same way.

use super::boundary::ghost_states::PointFlux;
use super::cartesian::passes::advance::{FluxLoop, flux_loop};
use super::cartesian::passes::weno::BlendLoops;
use super::cartesian::passes::{RowJob, dispatch};
use super::on_lanes::offer;
use super::triangles::advance::{EdgeLoop, edge_loop};
use super::variant::{Variant, VariantError};
use crate::equations::mhd::Mhd;
use crate::error::Error;
use crate::kernels::reconstruction::weights::NonlinearWeights;
use crate::kernels::riemann::solver::{RiemannSolver, between};
use crate::lanes::{Engine, Job, Lanes};
use crate::law::{Gas, Law};
use crate::methods::{Equations, Flux, FluxProperties, Reconstruction, WeightsProperties};
use crate::registry::{MOST_REGISTERED, Registered};
use std::any::Any;
use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

const LONGEST_NAME: usize = 32;

impl Reconstruction {
    /// Adds weights under a name, which then works like a built-in one for the rest of the process, on
    /// grids and for both built-in laws. The name is a small letter followed by small letters and digits.
    pub fn register<W: NonlinearWeights>(name: &str) -> Result<Self, Error> {
        let properties = WeightsProperties::of::<W>();
        with_free_name(name, || Self::add(Registered { name: name.into(), properties, loops: blends::<W> }))
    }
}

impl Flux {
    /// Adds a Riemann solver under a name, which then works like a built-in one for the rest of the
    /// process, for its [`RiemannSolver::EQUATIONS`]. The name is a small letter followed by small letters
    /// and digits.
    pub fn register<R: RiemannSolver>(name: &str) -> Result<Self, Error> {
        let properties = FluxProperties::of::<R>();
        with_free_name(name, || Self::add(Registered { name: name.into(), properties, loops: fluxes::<R> }))
    }
}

/// A name must stand alone in a [`Variant`], in a file's name and in a study's formulas.
fn with_free_name<T>(name: &str, add: impl FnOnce() -> Option<T>) -> Result<T, Error> {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let refuse = |why: &str| Error::Invalid(format!("cannot register `{name}`: {why}"));
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit());
    if !is_word || name.len() > LONGEST_NAME {
        Err(refuse(&format!(
            "a name is up to {LONGEST_NAME} small letters and digits, and starts with a letter"
        )))
    } else if VariantError::known().contains(&name) || name == Variant::default().to_string() {
        Err(refuse("the name is taken"))
    } else {
        add().ok_or_else(|| refuse(&format!("a program can add at most {MOST_REGISTERED} methods of a kind")))
    }
}

fn blends<W: NonlinearWeights>(engine: Engine, axes: usize, wanted: &mut dyn Any) {
    offer(wanted, || dispatch::<2, Gas, _>(engine, axes, OfWeights::<W>(PhantomData)));
    offer(wanted, || dispatch::<3, Gas, _>(engine, axes, OfWeights::<W>(PhantomData)));
    offer(wanted, || dispatch::<2, Mhd, _>(engine, axes, OfWeights::<W>(PhantomData)));
    offer(wanted, || dispatch::<3, Mhd, _>(engine, axes, OfWeights::<W>(PhantomData)));
}

fn fluxes<R: RiemannSolver>(engine: Engine, axes: usize, wanted: &mut dyn Any) {
    fn on_grids<const D: usize, L: Law<D>, R: RiemannSolver>(
        engine: Engine,
        axes: usize,
        wanted: &mut dyn Any,
    ) {
        offer(wanted, || dispatch::<D, L, _>(engine, axes, OfFlux::<R>(PhantomData)));
        offer::<PointFlux<D, L>>(wanted, || between::<R, f64, D, L>);
    }
    if const { FluxProperties::of::<R>().is_for(Equations::Euler) } {
        on_grids::<2, Gas, R>(engine, axes, wanted);
        on_grids::<3, Gas, R>(engine, axes, wanted);
        offer(wanted, || engine.dispatch(OfFlux::<R>(PhantomData)));
    }
    if const { FluxProperties::of::<R>().is_for(Equations::Mhd) } {
        on_grids::<2, Mhd, R>(engine, axes, wanted);
        on_grids::<3, Mhd, R>(engine, axes, wanted);
    }
}

/// Picks the loops of the weights `W`.
struct OfWeights<W>(PhantomData<W>);

impl<const D: usize, L: Law<D>, W: NonlinearWeights> RowJob<D, L> for OfWeights<W> {
    type Output = BlendLoops<D, L>;
    fn run<V: Lanes, const A: usize>(self) -> Self::Output {
        BlendLoops::new::<V, A, W>()
    }
}

/// Picks the loop of the Riemann solver `R`, on a grid or on triangles.
struct OfFlux<R>(PhantomData<R>);

impl<const D: usize, L: Law<D>, R: RiemannSolver> RowJob<D, L> for OfFlux<R> {
    type Output = FluxLoop<D, L>;
    fn run<V: Lanes, const A: usize>(self) -> Self::Output {
        flux_loop::<V, D, A, L, R>
    }
}

impl<R: RiemannSolver> Job for OfFlux<R> {
    type Output = EdgeLoop<Gas>;
    const IS_COUNTED: bool = true;
    fn run<V: Lanes>(self) -> Self::Output {
        edge_loop::<V, Gas, R>
    }
}
