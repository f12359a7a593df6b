//! The third-order scheme on triangles, as the time stepper sees it.
//!
//! The threads share out the patches. Each goes through three passes: the traces of its cells, the flux
//! through its edges, and the update.

use super::advance::{ClusterUpdate, Edges};
use super::blocks::{LANES, allocate, start};
use super::borders::MeshBoundary;
use super::passes::{self, ClusterPasses};
use super::tables::{Cluster, Tables, cluster_size, trace_items};
use super::topology::{GHOSTS_PER_BORDER, Topology, padded};
use super::trace::{Scheme, TileBuffers};
use super::{curves, donors, frame};
use crate::error::{AXES, Error};
use crate::kernels::positivity::Limiting;
use crate::kernels::reconstruction::weights::Weno;
use crate::lanes::Engine;
use crate::lanes::aligned::Aligned;
use crate::law::{Law, Role, Roles};
use crate::mesh::Triangles;
use crate::mesh::triangles::{minus, moved};
use crate::solver::boundary::conditions::Boundary;
use crate::solver::cartesian::passes::advance::Reduction;
use crate::solver::cartesian::stage_inputs::Statistics;
use crate::solver::driver::Progress;
use crate::solver::field::{Field, Layout};
use crate::solver::operator::{Discretised, Mesh, SpatialOperator};
use crate::solver::parallel::thread_pool::{ThreadPool, share_out};
use crate::solver::problem::Problem;
use crate::solver::scaling::Scales;
use crate::solver::settings::Settings;
use crate::solver::sources::{ResolvesSource, SourceTerms};
use crate::solver::time::stage::{Registers, Stage};
use crate::solver::time::step_control::{StepConstraints, TimeStep};
use std::sync::Arc;

impl Mesh<2> for Triangles {
    /// The triangle's number.
    type Cell = usize;
    /// In the order of the curves.
    type Sides<T: Clone + Send + Sync> = Vec<T>;

    fn cell_count(&self) -> usize {
        self.cell_count()
    }

    fn cell(&self, n: usize) -> usize {
        n
    }

    fn centre(&self, cell: usize) -> [f64; 2] {
        self.centre(cell)
    }

    fn sides<T: Clone + Send + Sync>(&self, value: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.elements().curves.len()).map(value).collect()
    }

    fn numbers(&self, cell: usize) -> ([usize; 2], usize) {
        ([cell, 0], 1)
    }

    /// The second stride is the number of fields.
    fn offset(&self, cell: usize, [_, fields]: [usize; 2]) -> usize {
        start(self.slot(cell), fields)
    }

    fn quadrature(&self, cell: usize, gauss_points: usize) -> impl Iterator<Item = ([f64; 2], f64)> {
        // The centroid's weight; then how far toward each corner a point lies, and its weight.
        const ROOT: f64 = 3.872_983_346_207_417; // √15
        let (middle, rings): (_, &[(f64, f64)]) = match gauss_points {
            1 => (Some(1.0), &[]),
            2 => (None, &[(0.5, 1.0 / 3.0)]),
            // Radon's rule, of degree 5.
            _ => (
                Some(9.0 / 40.0),
                &[
                    ((1.0 + ROOT) / 7.0, (155.0 - ROOT) / 1200.0),
                    ((1.0 - ROOT) / 7.0, (155.0 + ROOT) / 1200.0),
                ],
            ),
        };
        let (centre, corners) = (self.centre(cell), self.corners(cell));
        let around = rings.iter().flat_map(move |&(share, weight)| {
            corners.map(|x| (moved(centre, share, minus(x, centre)), weight))
        });
        middle.map(|weight| (centre, weight)).into_iter().chain(around)
    }
}

impl Discretised<2> for Triangles {
    type SpatialOperator<L: Law<2>> = Unstructured<L>;

    fn layout(&self, fields: usize) -> Layout<2> {
        let slots = (padded(self) + GHOSTS_PER_BORDER * self.borders().len()).next_multiple_of(LANES);
        Layout { field_stride: LANES, strides: [1, fields], len: slots * fields, anchor: 0 }
    }

    fn whole_count(&self) -> usize {
        self.cell_count()
    }
}

pub(crate) struct Unstructured<L: Law<2>> {
    passes: &'static dyn ClusterPasses<L>,
    scheme: Scheme<L>,
    tables: Tables,
    borders: MeshBoundary<L>,
    /// One per patch.
    statistics: Vec<Statistics<2, L>>,
    /// One per thread.
    buffers: Vec<Buffers>,
    pool: Option<Arc<ThreadPool>>,
}

/// Room for any one patch.
struct Buffers {
    tile: TileBuffers,
    traces: Aligned,
    fluxes: Aligned,
}

impl Buffers {
    fn new<L: Law<2>>(clusters: &[Cluster]) -> Result<Self, Error> {
        let most = |len: fn(&Cluster) -> usize| clusters.iter().map(len).fold(0, usize::max);
        Ok(Self {
            tile: TileBuffers::new::<L>(),
            traces: allocate(
                most(|cluster| cluster.cells.len() + cluster.borders.len()),
                3 * trace_items(L::FIELDS),
            )?,
            fluxes: allocate(most(|cluster| cluster.edges.len()), L::FIELDS)?,
        })
    }
}

impl<L: Law<2>> SpatialOperator<2, L, Triangles> for Unstructured<L> {
    type Passes = Option<&'static dyn ClusterPasses<L>>;

    fn passes(_: &Problem<2, L, Triangles>, engine: Engine) -> Self::Passes {
        passes::passes(engine)
    }

    fn check(problem: &Problem<2, L, Triangles>, settings: &Settings) -> Result<(), Error> {
        let (sides, curves) = (&problem.boundaries, problem.grid.elements().curves.len());
        let refusal = if L::COMPONENTS.iter().any(|component| matches!(component.role, Role::Magnetic(_))) {
            NO_MHD
        } else if let Err(problem) = settings.reconstruction.check_for_triangles() {
            return Err(Error::Invalid(problem));
        } else if frame::momentum::<L>().is_none() {
            "on triangles a law needs a momentum along x, followed by one along y"
        } else if sides.len() != curves {
            "the problem needs one boundary for each curve of its mesh"
        } else if problem.grid.grid().is_some() {
            return AXES
                .iter()
                .zip(sides.as_chunks().0)
                .try_for_each(|(axis, sides)| Boundary::check_pair(axis, sides));
        } else if sides.iter().any(|side| matches!(side, Boundary::Periodic)) {
            NO_PERIODIC
        } else {
            return Ok(());
        };
        Err(Error::Invalid(refusal.into()))
    }

    fn threads(mesh: &Triangles, wanted: usize) -> usize {
        wanted.min(mesh.cell_count().div_ceil(cluster_size(mesh.cell_count())))
    }

    fn bytes(mesh: &Triangles, threads: usize) -> usize {
        let of_thread = 2 * cluster_size(mesh.cell_count()) * 24 * trace_items(L::FIELDS);
        Tables::bytes(mesh.cell_count())
            + threads * of_thread
            + mesh.borders().len() * 8 * (35 + 7 * L::FIELDS + 10 * donors::USUAL_DONORS)
    }

    fn new(
        problem: &Problem<2, L, Triangles>,
        settings: &Settings,
        (passes, pool): (Self::Passes, Option<Arc<ThreadPool>>),
        (field, progress): (&mut Field<2, L, Triangles>, &mut Progress),
    ) -> Result<Self, Error> {
        let periodic: Vec<_> =
            problem.boundaries.iter().map(|side| matches!(side, Boundary::Periodic)).collect();
        let (mesh, topology) = (&problem.grid, Topology { mesh: &problem.grid, periodic: &periodic });
        let mut borders = MeshBoundary::new(problem, topology)?;
        // The slots that are not in use follow the last cell, so that they compute nothing slow.
        let last = field.load(start(mesh.cell_count() - 1, L::FIELDS));
        let all = 0..field.layout.len / L::FIELDS;
        all.clone().skip(mesh.cell_count()).for_each(|slot| field.store(start(slot, L::FIELDS), last));
        borders.fill_ghosts(field, progress.time, progress.steps)?;
        let scales = *progress.scales.get_or_insert_with(|| {
            Scales::over(&problem.gas, all.map(|slot| field.load(start(slot, L::FIELDS))))
        });
        let weno = |role| Weno { epsilon: scales.epsilon(settings, role), ..settings.weno };
        let mut tables = Tables::new(topology, L::FIELDS)?;
        borders.enlist_donors(&mut tables);
        let threads = pool.as_ref().map_or(1, |pool| pool.pool.current_num_threads());
        Ok(Self {
            passes: passes.ok_or_else(|| Error::Invalid(NO_MHD.into()))?,
            scheme: Scheme {
                law: problem.gas,
                settings: *settings,
                conserved: fields!(|k| weno(L::role(k))),
                waves: fields!(|k| weno(L::wave_units(k))),
                size: scales.size(settings.direction),
                negligible: scales.negligible::<2, L>(),
                limiting: Limiting::Faces,
            },
            statistics: vec![Statistics::empty(); tables.clusters.len()],
            buffers: (0..threads).map(|_| Buffers::new::<L>(&tables.clusters)).collect::<Result<_, _>>()?,
            tables,
            borders,
            pool,
        })
    }

    fn reduction(&self, field: &Field<2, L, Triangles>, _: &mut Field<2, L, Triangles>) -> Reduction<2, L> {
        self.tables.clusters.iter().fold(Reduction::empty(), |mut total, cluster| {
            let values = &field.data[cluster.slots.start * L::FIELDS..];
            total.absorb(&self.passes.reduction(
                self.scheme.law,
                &self.tables,
                cluster,
                values,
                Some(&field.data),
            ));
            total
        })
    }

    fn volume(&self) -> f64 {
        1.0
    }

    #[cfg(feature = "cli")]
    fn rate(&self, field: &Field<2, L, Triangles>, cell: usize) -> f64 {
        curves::rate_in(field.grid(), cell, field.law(), field.conserved(cell))
    }

    fn sets_pressure(&self) -> bool {
        self.borders.sides.iter().any(|side| side.boundary.sets_pressure())
    }

    fn plan(
        &mut self,
        source: Option<&ResolvesSource>,
        terms: StepConstraints,
        dt: f64,
        rate: f64,
    ) -> Result<TimeStep, Error> {
        TimeStep::new(&mut self.borders.sides, source, terms, dt, rate)
    }

    fn stage(
        &mut self,
        stage: Stage,
        sources: &SourceTerms<2, L, Triangles>,
        fields: &mut [Field<2, L, Triangles>],
    ) -> Result<Statistics<2, L>, Error> {
        self.scheme.limiting = stage.limiting;
        self.borders.fill_ghosts(&mut fields[stage.source], stage.time, stage.step)?;
        let Self { passes, scheme, tables, borders, statistics, buffers, pool } = self;
        let (Registers { base, current, new: out }, law, flux) =
            (stage.registers(fields), scheme.law, scheme.settings.flux);
        let (base, current) = (base.unwrap_or(current), &*current);
        let update = ClusterUpdate {
            law,
            stage,
            flux,
            negligible: scheme.negligible,
            tables,
            sources,
            base: &base.data,
            current: &current.data,
        };
        let parts = out.data.chunks_mut(cluster_size(tables.numbers.len()) * L::FIELDS);
        let work = tables.clusters.iter().zip(parts).zip(statistics.iter_mut());
        share_out(
            pool.as_deref(),
            buffers,
            work,
            |Buffers { tile, traces, fluxes }, ((cluster, out), statistics)| {
                *statistics = passes.trace(scheme, (tables, &current.data), cluster, traces, tile);
                borders.fill_traces(cluster, current.grid(), flux, traces);
                passes.flux(flux, Edges::new(law, tables, cluster, traces, fluxes));
                passes.update(&update, cluster, fluxes, out);
                statistics.reduction =
                    passes.reduction(law, tables, cluster, out, stage.is_last.then_some(update.base));
            },
        );
        Ok(Statistics::total(statistics))
    }
}

pub(crate) const NO_MHD: &str =
    "MHD is not solved on triangles: the cleaning of its divergence is built for a grid";
pub(crate) const NO_PERIODIC: &str =
    "only the sides of a box can be periodic: the nodes of a mesh's curves need not match";
