//! The passes of one backend, behind a trait object that is called once per patch.

use super::advance::{self, ClusterUpdate, Edges};
use super::tables::{Cluster, Tables};
use super::trace::{self, Scheme, TileBuffers};
use crate::lanes::{Engine, Job, Lanes};
use crate::law::{Gas, Law};
use crate::methods::Flux;
use crate::solver::cartesian::passes::advance::Reduction;
use crate::solver::cartesian::stage_inputs::Statistics;
use std::any::Any;
use std::marker::PhantomData;

pub(crate) trait ClusterPasses<L: Law<2>>: Sync {
    fn trace(
        &self,
        scheme: &Scheme<L>,
        from: (&Tables, &[f64]),
        cluster: &Cluster,
        traces: &mut [f64],
        tile: &mut TileBuffers,
    ) -> Statistics<2, L>;
    fn flux(&self, flux: Flux, edges: Edges<L>);
    fn update(&self, update: &ClusterUpdate<L>, cluster: &Cluster, fluxes: &[f64], out: &mut [f64]);
    fn reduction(
        &self,
        law: L,
        tables: &Tables,
        cluster: &Cluster,
        new: &[f64],
        old: Option<&[f64]>,
    ) -> Reduction<2, L>;
}

struct Using<V>(PhantomData<V>);

impl<V: Lanes, L: Law<2>> ClusterPasses<L> for Using<V> {
    fn trace(
        &self,
        scheme: &Scheme<L>,
        from: (&Tables, &[f64]),
        cluster: &Cluster,
        traces: &mut [f64],
        tile: &mut TileBuffers,
    ) -> Statistics<2, L> {
        trace::run::<V, L>(scheme, from, cluster, traces, tile)
    }

    fn flux(&self, flux: Flux, edges: Edges<L>) {
        edges.run::<V>(flux);
    }

    fn update(&self, update: &ClusterUpdate<L>, cluster: &Cluster, fluxes: &[f64], out: &mut [f64]) {
        update.run::<V>(cluster, fluxes, out);
    }

    fn reduction(
        &self,
        law: L,
        tables: &Tables,
        cluster: &Cluster,
        new: &[f64],
        old: Option<&[f64]>,
    ) -> Reduction<2, L> {
        advance::reduction::<V, L>(law, tables, cluster, new, old)
    }
}

#[derive(Clone)]
pub(crate) struct Select<L>(pub PhantomData<L>);

impl<L: Law<2>> Job for Select<L> {
    type Output = &'static dyn ClusterPasses<L>;
    fn run<V: Lanes>(self) -> Self::Output {
        &Using::<V>(PhantomData)
    }
}

/// A gas's are compiled in this crate, and not again in each that uses it. The other built-in law has none.
pub(super) fn passes<L: Law<2>>(engine: Engine) -> Option<&'static dyn ClusterPasses<L>> {
    #[inline(never)]
    fn of_gas(engine: Engine) -> &'static dyn ClusterPasses<Gas> {
        engine.dispatch(Select(PhantomData))
    }
    if const { L::BUILT_IN.is_some() } {
        (&of_gas(engine) as &dyn Any).downcast_ref().copied()
    } else {
        Some(engine.dispatch(Select(PhantomData)))
    }
}
