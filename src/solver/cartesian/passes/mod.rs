//! The kernels as loops over a row. This is the only code that is compiled once per backend and law; the
//! sweep calls it through a trait object, once per row.

/// Makes the run-time `$axis`, one of the first `$count`, the constant `$name`.
macro_rules! with_axis {
    ($axis:ident < $count:ident, |$name:ident| $body:expr) => {
        match $axis {
            0 => {
                const $name: usize = 0;
                $body
            }
            1 if const { $count > 1 } => {
                const $name: usize = 1;
                $body
            }
            _ if const { $count > 2 } => {
                const $name: usize = 2;
                $body
            }
            _ => unreachable!("settings are checked against the dimension"),
        }
    };
}

pub(crate) mod advance;
pub(crate) mod trace;
pub(crate) mod weno;

use crate::equations::mhd::Mhd;
use crate::lanes::{Engine, Job, Lanes, MAX_WIDTH};
use crate::law::{Gas, Law};
use advance::Advance;
use std::any::Any;
use std::marker::PhantomData;
use trace::Trace;

/// Passes over the cells `span` of a row. A span starts on a whole vector; the lanes past its
/// end compute values that nothing uses.
pub(crate) trait Passes<const D: usize, L: Law<D>>: Trace<D, L> + Advance<D, L> + Sync {
    fn width(&self) -> usize;
    /// Along how many axes they work.
    fn axes(&self) -> usize;
}

/// The passes of a backend, for a flow that varies along every axis or, if `flat`, along x alone.
pub(crate) fn passes<const D: usize, L: Law<D>>(engine: Engine, flat: bool) -> &'static dyn Passes<D, L> {
    const { assert!(D == 2 || D == 3, "the solver has two or three dimensions") };
    if const { L::BUILT_IN.is_some() } {
        let mut found: Option<&'static dyn Passes<D, L>> = None;
        built_in(engine, flat, &mut found);
        found.expect("only this crate's laws are built in")
    } else {
        compile(engine, flat)
    }
}

fn compile<const D: usize, L: Law<D>>(engine: Engine, flat: bool) -> &'static dyn Passes<D, L> {
    #[expect(clippy::collapsible_if, reason = "only a condition that is all constant spares the compiler")]
    if const { D == 2 } {
        if flat {
            return engine.dispatch(Select::<D, 1, L>(PhantomData));
        }
    }
    engine.dispatch(Select::<D, D, L>(PhantomData))
}

/// Fills in `wanted`, if that is the passes of a law of ours. This function has no parameters, so
/// they are compiled in this crate, and not again in each that uses it.
#[inline(never)]
fn built_in(engine: Engine, flat: bool, wanted: &mut dyn Any) {
    fn offer<const D: usize, L: Law<D>>(engine: Engine, flat: bool, wanted: &mut dyn Any) {
        if let Some(wanted) = wanted.downcast_mut() {
            *wanted = Some(compile::<D, L>(engine, flat));
        }
    }
    offer::<2, Gas>(engine, flat, wanted);
    offer::<3, Gas>(engine, flat, wanted);
    offer::<2, Mhd>(engine, flat, wanted);
    offer::<3, Mhd>(engine, flat, wanted);
}

/// Picks the passes for `D` dimensions, of which the flow varies along the first `A`.
#[derive(Clone)]
pub(crate) struct Select<const D: usize, const A: usize, L>(pub PhantomData<L>);

impl<const D: usize, const A: usize, L: Law<D>> Job for Select<D, A, L> {
    type Output = &'static dyn Passes<D, L>;
    fn run<V: Lanes>(self) -> Self::Output {
        &Using::<V, A>(PhantomData)
    }
}

struct Using<V, const A: usize>(PhantomData<V>);

impl<V: Lanes, const D: usize, const A: usize, L: Law<D>> Passes<D, L> for Using<V, A> {
    fn width(&self) -> usize {
        V::WIDTH
    }

    fn axes(&self) -> usize {
        A
    }
}

/// The bits of the lanes of the vector at `i` that lie before `len`.
#[inline(always)]
pub(crate) fn live<V: Lanes>(i: usize, len: usize) -> u32 {
    (1 << (len - i).min(V::WIDTH)) - 1
}

#[inline(always)]
pub(crate) fn mask_of<V: Lanes>(bits: u32) -> V::Mask {
    let mut lanes = [0.0; MAX_WIDTH];
    unroll!(V::WIDTH, |lane| lanes[lane] = f64::from(bits >> lane & 1));
    V::splat(0.0).less(V::load(&lanes))
}
