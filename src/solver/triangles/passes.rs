//! The passes of one backend, behind a trait object that is called once per cluster.

use super::advance::{self, ClusterUpdate, EdgeLoop, edge_loop};
use super::tables::{Cluster, Tables};
use super::tile::TileBuffers;
use super::trace::{self, TraceInputs};
use crate::lanes::{Engine, Job, Lanes};
use crate::law::{Gas, Law};
use crate::methods::Flux;
use crate::solver::on_lanes::{OnLanes, built_in, offer};
use crate::solver::statistics::{Reduction, Statistics};
use std::any::Any;
use std::marker::PhantomData;

pub(crate) trait ClusterPasses<L: Law<2>>: Sync {
    fn trace(
        &self,
        inputs: &TraceInputs<L>,
        cluster: &Cluster,
        traces: &mut [f64],
        tile: &mut TileBuffers,
    ) -> Statistics<2, L>;
    /// The loop of a built-in flux.
    fn edge_loop(&self, flux: Flux) -> EdgeLoop<L>;
    fn update(&self, update: &ClusterUpdate<L>, cluster: &Cluster, fluxes: &[f64], out: &mut [f64]);
    fn reduce(
        &self,
        law: L,
        tables: &Tables,
        cluster: &Cluster,
        new: &[f64],
        old: Option<&[f64]>,
    ) -> Reduction<2, L>;
}

impl<V: Lanes, L: Law<2>> ClusterPasses<L> for OnLanes<V, 2> {
    fn trace(
        &self,
        inputs: &TraceInputs<L>,
        cluster: &Cluster,
        traces: &mut [f64],
        tile: &mut TileBuffers,
    ) -> Statistics<2, L> {
        trace::run::<V, L>(inputs, cluster, traces, tile)
    }

    fn edge_loop(&self, flux: Flux) -> EdgeLoop<L> {
        with_riemann_solver!(flux, L, 2, |R| edge_loop::<V, L, R>)
    }

    fn update(&self, update: &ClusterUpdate<L>, cluster: &Cluster, fluxes: &[f64], out: &mut [f64]) {
        update.run::<V>(cluster, fluxes, out);
    }

    fn reduce(
        &self,
        law: L,
        tables: &Tables,
        cluster: &Cluster,
        new: &[f64],
        old: Option<&[f64]>,
    ) -> Reduction<2, L> {
        advance::reduce::<V, L>(law, tables, cluster, new, old)
    }
}

pub(crate) struct SelectClusterPasses<L>(pub PhantomData<L>);

impl<L: Law<2>> Job for SelectClusterPasses<L> {
    type Output = &'static dyn ClusterPasses<L>;
    const IS_COUNTED: bool = L::BUILT_IN.is_some();
    fn run<V: Lanes>(self) -> Self::Output {
        &OnLanes::<V, 2>(PhantomData)
    }
}

/// The passes of a backend; `None` for MHD, the one built-in law that has none.
pub(crate) fn passes<L: Law<2>>(engine: Engine) -> Option<&'static dyn ClusterPasses<L>> {
    #[inline(never)]
    fn of_gas(engine: Engine, wanted: &mut dyn Any) {
        offer(wanted, || engine.dispatch(SelectClusterPasses::<Gas>(PhantomData)));
    }
    if const { L::BUILT_IN.is_some() } {
        built_in(|wanted| of_gas(engine, wanted))
    } else {
        Some(engine.dispatch(SelectClusterPasses(PhantomData)))
    }
}
