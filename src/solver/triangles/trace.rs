//! The passes from cell averages to the limited states at the Gauss points, a tile at a time.

use super::blocks::{LANES, View, view, view_mut};
use super::fit::{FIT_ITEMS, PLANES};
use super::tables::{Cluster, FACE_WEIGHTS, NORMALS, SHAPE_ITEMS, SIZE, STENCIL_ITEMS, Tables, trace_items};
use super::topology::STENCIL;
use crate::kernels::direction;
use crate::kernels::positivity::{self, Limiting, Points};
use crate::kernels::reconstruction::cweno::{self, AT_POINTS, COEFFICIENTS, CORNERS, TERMS};
use crate::kernels::reconstruction::weights::Weno;
use crate::kernels::stencil::Stencil;
use crate::lanes::aligned::Aligned;
use crate::lanes::prefetch::prefetch;
use crate::lanes::{Fields, Lanes};
use crate::law::algebra::dot;
use crate::law::{Law, Roles, Rotated};
use crate::solver::cartesian::passes::{live, mask_of};
use crate::solver::cartesian::stage_inputs::Statistics;
use crate::solver::settings::{Direction, Mode, Settings};
use std::ops::Range;

/// The cells whose buffers fit in a first-level cache.
const TILE: usize = 32;

/// Everything that is fixed during a stage.
#[derive(Clone, Copy)]
pub(crate) struct Scheme<L: Law<2>> {
    pub law: L,
    pub settings: Settings,
    /// Of each conserved variable, and of each wave.
    pub conserved: L::State<Weno>,
    pub waves: L::State<Weno>,
    /// The size of what the direction takes the gradient of.
    pub size: f64,
    pub negligible: L::State<f64>,
    pub limiting: Limiting,
}

/// One thread's buffers.
pub(crate) struct TileBuffers {
    /// The cells' averages.
    own: Aligned,
    /// The candidates' coefficients, each for every field. The blend replaces the first five.
    conserved: Aligned,
    waves: Aligned,
    /// What the eigenvectors are made from, and their direction.
    about: Aligned,
    normals: Aligned,
}

impl TileBuffers {
    pub fn new<L: Law<2>>() -> Self {
        let buffer = |items: usize| Aligned::from_fn(TILE * items, |_| 1.0);
        let candidates = COEFFICIENTS * L::FIELDS;
        Self {
            own: buffer(L::FIELDS),
            conserved: buffer(candidates),
            waves: buffer(candidates),
            about: buffer(<L::About<f64>>::COUNT),
            normals: buffer(2),
        }
    }
}

/// A tile's cells, with each array cut to start at the first of them.
pub(super) struct TilePass<'a, L: Law<2>> {
    scheme: &'a Scheme<L>,
    len: usize,
    field: &'a [f64],
    stencils: &'a [u32],
    fits: &'a [f64],
    shapes: &'a [f64],
    traces: &'a mut [f64],
    tile: &'a mut TileBuffers,
    /// The cells to decompose, as bits of the entry at the start of each vector.
    rough: [u8; TILE],
}

/// Sets the `traces` of a patch and its halo, and counts what that did in the patch.
pub(super) fn run<V: Lanes, L: Law<2>>(
    scheme: &Scheme<L>,
    (tables, field): (&Tables, &[f64]),
    cluster: &Cluster,
    traces: &mut [f64],
    tile: &mut TileBuffers,
) -> Statistics<2, L> {
    let (mut statistics, cells) = (Statistics::empty(), cluster.cells.clone());
    for (first, traces) in
        cells.clone().step_by(TILE).zip(traces.chunks_mut(TILE * 3 * trace_items(L::FIELDS)))
    {
        let mut work = TilePass {
            scheme,
            len: TILE.min(cells.end - first),
            field,
            stencils: &tables.stencils[first * STENCIL_ITEMS..],
            fits: &tables.fits[first * FIT_ITEMS..],
            shapes: &tables.shapes[first * SHAPE_ITEMS..],
            traces,
            tile,
            rough: [u8::MAX; TILE],
        };
        work.reconstruct::<V>();
        let (limited, own) =
            (work.limit::<V>(), work.len.min((cells.start + cluster.slots.len()).saturating_sub(first)));
        let count = |marks: [u8; TILE]| {
            (0..own)
                .step_by(V::WIDTH)
                .map(|i| (u32::from(marks[i]) & live::<V>(i, own)).count_ones())
                .sum::<u32>()
        };
        statistics.limited += u64::from(count(limited));
        if scheme.settings.mode == Mode::Hybrid {
            statistics.rough += u64::from(count(work.rough));
        }
        if scheme.settings.flux.resolves_contact() {
            work.sense_shocks::<V>();
        }
    }
    statistics
}

/// Asks the cache for some `items` of the vector that lies a tile after `i`. The fit alone would wait
/// for all of them, while the other passes left the memory idle.
#[inline(always)]
fn ask_ahead(data: &[f64], i: usize, per_cell: usize, items: Range<usize>) {
    if i.is_multiple_of(LANES) {
        items.for_each(|item| prefetch(data, (i + TILE) * per_cell + item * LANES));
    }
}

/// One field's first coefficients.
#[inline(always)]
fn of_field<V: Lanes, L: Law<2>, S: Fields<V>>(candidates: &View<impl AsRef<[f64]>>, k: usize) -> S {
    S::from_fn(
        #[inline(always)]
        |c| candidates.get(c * L::FIELDS + k),
    )
}

/// The quadratic's tangent plane, sampled a cell's size apart, for the grid's rules of direction.
struct TangentPlane<V: Lanes, L: Law<2>> {
    centre: L::State<V>,
    rises: [L::State<V>; 2],
}

impl<V: Lanes, L: Law<2>> Stencil<V, 2> for TangentPlane<V, L> {
    #[inline(always)]
    fn value(&self, k: usize, offset: [isize; 2]) -> V {
        match offset {
            [0, 0] => self.centre[k],
            [0, step] => V::splat(step as f64).mul_add(self.rises[1][k], self.centre[k]),
            [step, _] => V::splat(step as f64).mul_add(self.rises[0][k], self.centre[k]),
        }
    }
}

/// The traces of a vector of cells.
struct OnEdges<'a>(View<&'a mut [f64]>);

#[inline(always)]
const fn point_item(n: usize, fields: usize) -> usize {
    n / 2 * trace_items(fields) + n % 2 * fields
}

impl<V: Lanes, L: Law<2>> Points<V, 2, L> for OnEdges<'_> {
    const COUNT: usize = 6;
    const AXES: usize = 2;

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(L::State<V>)) {
        for n in 0..6 {
            visit(self.0.all::<V, _>(point_item(n, L::FIELDS)));
        }
    }

    #[inline(always)]
    fn change(&mut self, new: impl Fn(L::State<V>) -> L::State<V>) {
        for n in 0..6 {
            let item = point_item(n, L::FIELDS);
            self.0.set_all::<V, _>(item, new(self.0.all::<V, _>(item)));
        }
    }
}

impl<L: Law<2>> TilePass<'_, L> {
    const CANDIDATES: usize = COEFFICIENTS * L::FIELDS;
    const TRACES: usize = 3 * trace_items(L::FIELDS);
    const ABOUT: usize = <L::About<f64>>::COUNT;

    fn reconstruct<V: Lanes>(&mut self) {
        self.fit::<V>();
        let mode = self.scheme.settings.mode;
        if mode == Mode::Ncd {
            self.blend::<V, false>();
            return self.evaluate::<V>();
        } else if mode == Mode::Hybrid {
            self.sense_roughness::<V>();
        }
        self.linearise::<V>();
        if mode == Mode::Scd {
            // The fit is linear, so all three decompositions share it.
            for edge in 0..3 {
                self.face(edge);
                self.project::<V>();
                self.blend::<V, true>();
                self.evaluate_edge::<V>(edge);
            }
            return;
        }
        match mode {
            Mode::Xcd | Mode::Ycd => {
                let along = [mode == Mode::Xcd, mode == Mode::Ycd].map(f64::from);
                self.tile
                    .normals
                    .chunks_mut(LANES)
                    .zip(along.into_iter().cycle())
                    .for_each(|(lanes, part)| lanes.fill(part));
            }
            _ => self.orient::<V>(),
        }
        self.project::<V>();
        self.blend::<V, true>();
        self.project_back::<V>();
        self.evaluate::<V>();
    }

    fn fit<V: Lanes>(&mut self) {
        let Self { len, field, stencils, fits, .. } = *self;
        let (own, all_fits) = (&mut *self.tile.own, fits);
        let conserved = &mut *self.tile.conserved;
        for_vectors!(0..len, TILE, |i| {
            let (stencils, fits) =
                (view::<V, _>(stencils, i, STENCIL_ITEMS), view::<V, _>(fits, i, FIT_ITEMS));
            let centre: L::State<V> = stencils.gather::<V>(STENCIL, field, L::FIELDS).all::<V, _>(0);
            view_mut::<V>(own, i, L::FIELDS).set_all::<V, _>(0, centre);
            let mut candidates = view_mut::<V>(conserved, i, Self::CANDIDATES);
            // Differences keep a uniform flow exactly uniform.
            let mut differences = [centre; STENCIL];
            for (n, difference) in differences.iter_mut().enumerate() {
                ask_ahead(all_fits, i, FIT_ITEMS, 4 * n..4 * n + 4);
                let cells = stencils.gather::<V>(n, field, L::FIELDS);
                *difference = fields!(|k| cells.get::<V>(k) - centre[k]);
            }
            for term in 0..TERMS {
                let weights: [V; STENCIL] = fits.all(term * STENCIL);
                candidates.set_all::<V, _>(
                    term * L::FIELDS,
                    fields!(|k| dot(
                        weights,
                        Fields::from_fn(
                            #[inline(always)]
                            |n| differences[n][k]
                        )
                    )),
                );
            }
            for slope in 0..6 {
                let (weights, first): ([V; 3], _) = (fits.all(PLANES + 3 * slope), slope / 2 * 3);
                candidates.set_all::<V, _>(
                    (TERMS + slope) * L::FIELDS,
                    fields!(|k| dot(weights, array!(3, |n| differences[first + n][k]))),
                );
            }
        });
    }

    fn sense_roughness<V: Lanes>(&mut self) {
        let Self { len, scheme, .. } = *self;
        let own = &*self.tile.own;
        let (conserved, rough) = (&*self.tile.conserved, &mut self.rough);
        for_vectors!(0..len, TILE, |i| {
            let (q, threshold): (L::State<V>, _) =
                (view::<V, _>(own, i, L::FIELDS).all::<V, _>(0), V::splat(scheme.settings.smooth_below));
            let (rho, energy) = (threshold * q[L::DENSITY], threshold * scheme.law.energy::<V>(q));
            let (candidates, mut smooth) = (view::<V, _>(conserved, i, Self::CANDIDATES), u32::MAX);
            for_fields!(|k| {
                let [first, second] = L::role(k).factors(rho, energy, threshold);
                smooth &= V::bits(cweno::roughness(of_field::<V, L, _>(&candidates, k)).less(first * second));
            });
            rough[i] = (!smooth & live::<V>(i, len)) as u8;
        });
    }

    fn linearise<V: Lanes>(&mut self) {
        let Self { len, rough, .. } = *self;
        let own = &*self.tile.own;
        let (law, about) = (self.scheme.law, &mut *self.tile.about);
        for_vectors!(0..len, TILE, |i| {
            if rough[i] != 0 {
                let q = view::<V, _>(own, i, L::FIELDS).all::<V, _>(0);
                view_mut::<V>(about, i, Self::ABOUT).set_all::<V, _>(0, law.linearise::<V>(q));
            }
        });
    }

    /// Aims along an edge's normal.
    fn face(&mut self, edge: usize) {
        for (normals, shapes) in
            self.tile.normals.chunks_exact_mut(2 * LANES).zip(self.shapes.chunks_exact(SHAPE_ITEMS * LANES))
        {
            normals.copy_from_slice(&shapes[(NORMALS + 2 * edge) * LANES..][..2 * LANES]);
        }
    }

    fn orient<V: Lanes>(&mut self) {
        let Self { len, shapes, rough, scheme, .. } = *self;
        let own = &*self.tile.own;
        let (conserved, normals) = (&self.tile.conserved, &mut self.tile.normals);
        let (law, rule, conserved, normals) =
            (scheme.law, scheme.settings.direction, &**conserved, &mut **normals);
        for_vectors!(0..len, TILE, |i| {
            if rough[i] != 0 {
                let (shape, candidates) =
                    (view::<V, _>(shapes, i, SHAPE_ITEMS), view::<V, _>(conserved, i, Self::CANDIDATES));
                // The gradient of a corner's barycentric weight points away from the opposite edge.
                let inward =
                    array!(3, |e| V::splat(0.0) - shape.get::<V>(FACE_WEIGHTS + e).abs() * shape.get(SIZE));
                let slopes: [L::State<V>; 2] = array!(2, |t| candidates.all::<V, _>(t * L::FIELDS));
                let rises = array!(2, |a| {
                    let gradients = array!(3, |e| inward[e] * shape.get(NORMALS + 2 * e + a));
                    let map = array!(2, |t| dot(gradients, array!(3, |e| V::splat(CORNERS[(e + 2) % 3][t]))));
                    fields!(|k| dot(map, [slopes[0][k], slopes[1][k]]))
                });
                let cells =
                    TangentPlane::<V, L> { centre: view::<V, _>(own, i, L::FIELDS).all::<V, _>(0), rises };
                let normal = match rule {
                    Direction::Tensor => direction::along_tensor::<V, 2, 2, L>(&law, &cells, [1.0; 2]).0,
                    Direction::Energy => {
                        direction::along_gradient::<V, 2, 2, L>(&law, &cells, true, [scheme.size; 2])
                    }
                    _ => direction::along_gradient::<V, 2, 2, L>(&law, &cells, false, [scheme.size; 2]),
                };
                view_mut::<V>(normals, i, 2).set_all(0, normal);
            }
        });
    }

    #[inline(always)]
    fn basis<V: Lanes>(about: &[f64], normals: &[f64], i: usize) -> (L::About<V>, Rotated<V, 2>) {
        (view::<V, _>(about, i, Self::ABOUT).all::<V, _>(0), Rotated::new(view::<V, _>(normals, i, 2).all(0)))
    }

    fn project<V: Lanes>(&mut self) {
        let Self { len, rough, .. } = *self;
        let (law, TileBuffers { conserved, waves, about, normals, .. }) = (self.scheme.law, &mut *self.tile);
        let (conserved, waves, all_about, normals) = (&**conserved, &mut **waves, &mut **about, &**normals);
        for_vectors!(0..len, TILE, |i| {
            if rough[i] != 0 {
                let (mut about, frame) = Self::basis::<V>(all_about, normals, i);
                if let Some(turned) = law.turn::<V>(about, frame) {
                    about = turned;
                    view_mut::<V>(all_about, i, Self::ABOUT).set_all::<V, _>(0, about);
                }
                let (from, mut to) =
                    (view::<V, _>(conserved, i, Self::CANDIDATES), view_mut::<V>(waves, i, Self::CANDIDATES));
                for c in 0..COEFFICIENTS {
                    to.set_all::<V, _>(
                        c * L::FIELDS,
                        law.left::<V>(about, frame, from.all::<V, _>(c * L::FIELDS)),
                    );
                }
            }
        });
    }

    /// A plane has no curvature to show that a field is smooth where its slope vanishes, as the entropy
    /// wave's does all over an isentropic flow. So a field counts as rough only beside the greatest
    /// relative slope that any field has on its smoothest side.
    fn blend<V: Lanes, const WAVES: bool>(&mut self) {
        let Self { len, rough, scheme, .. } = *self;
        let (own, law) = (&*self.tile.own, scheme.law);
        let (weights, buffer) = if WAVES {
            (&scheme.waves, &mut *self.tile.waves)
        } else {
            (&scheme.conserved, &mut *self.tile.conserved)
        };
        for_vectors!(0..len, TILE, |i| {
            if rough[i] != 0 {
                let (q, mut candidates): (L::State<V>, _) = (
                    view::<V, _>(own, i, L::FIELDS).all::<V, _>(0),
                    view_mut::<V>(buffer, i, Self::CANDIDATES),
                );
                let (rho, energy, one) = (q[L::DENSITY], law.energy::<V>(q), V::splat(1.0));
                let per_both = one / (rho * energy);
                let [sizes, per_sizes] = array!(2, |n| fields!(|k| {
                    let units = if WAVES { L::wave_units(k) } else { L::role(k) };
                    let [first, second] = if n == 0 {
                        units.factors(rho, energy, one)
                    } else {
                        units.factors(per_both * energy, per_both * rho, one)
                    };
                    first * second
                }));
                let mut floor = V::splat(0.0);
                for_fields!(|k| floor =
                    floor.max(cweno::gentlest::<V>(of_field::<V, L, _>(&candidates, k)) * per_sizes[k]));
                for_fields!(|k| {
                    let blended =
                        cweno::blend::<V>(weights[k], floor * sizes[k], of_field::<V, L, _>(&candidates, k));
                    for term in 0..TERMS {
                        candidates.set(term * L::FIELDS + k, blended[term]);
                    }
                });
            }
        });
    }

    /// A smooth cell of the hybrid mode keeps its quadratic.
    fn project_back<V: Lanes>(&mut self) {
        let Self { len, rough, .. } = *self;
        let (law, TileBuffers { conserved, waves, about, normals, .. }) = (self.scheme.law, &mut *self.tile);
        let (conserved, waves, about, normals) = (&mut **conserved, &**waves, &**about, &**normals);
        for_vectors!(0..len, TILE, |i| {
            if rough[i] != 0 {
                let (about, frame) = Self::basis::<V>(about, normals, i);
                let (from, mut to) =
                    (view::<V, _>(waves, i, Self::CANDIDATES), view_mut::<V>(conserved, i, Self::CANDIDATES));
                let mask = mask_of::<V>(rough[i].into());
                for term in 0..TERMS {
                    let new = law.right::<V>(about, frame, from.all::<V, _>(term * L::FIELDS));
                    unroll!(L::FIELDS, |k| to
                        .set(term * L::FIELDS + k, V::select(mask, new[k], to.get(term * L::FIELDS + k))));
                }
            }
        });
    }

    fn evaluate<V: Lanes>(&mut self) {
        let Self { len, fits, .. } = *self;
        let own = &*self.tile.own;
        let (conserved, traces) = (&*self.tile.conserved, &mut *self.traces);
        for_vectors!(0..len, TILE, |i| {
            ask_ahead(fits, i, FIT_ITEMS, 4 * STENCIL..4 * STENCIL + 16);
            let (centre, terms) =
                (view::<V, _>(own, i, L::FIELDS), view::<V, _>(conserved, i, Self::CANDIDATES));
            let mut traces = view_mut::<V>(traces, i, Self::TRACES);
            for k in 0..L::FIELDS {
                let (centre, terms) = (centre.get::<V>(k), of_field::<V, L, _>(&terms, k));
                unroll!(6, |n| traces.set(
                    point_item(n, L::FIELDS) + k,
                    cweno::evaluate(centre, terms, AT_POINTS[n / 2][n % 2])
                ));
            }
        });
    }

    /// Two points are fewer to project back than five terms.
    fn evaluate_edge<V: Lanes>(&mut self, edge: usize) {
        let Self { len, fits, .. } = *self;
        let own = &*self.tile.own;
        let (law, traces) = (self.scheme.law, &mut *self.traces);
        let (waves, about, normals, at) =
            (&*self.tile.waves, &*self.tile.about, &*self.tile.normals, AT_POINTS[edge]);
        for_vectors!(0..len, TILE, |i| {
            ask_ahead(fits, i, FIT_ITEMS, 4 * STENCIL + 5 * edge..4 * STENCIL + 5 * edge + 6);
            let ((about, frame), terms) =
                (Self::basis::<V>(about, normals, i), view::<V, _>(waves, i, Self::CANDIDATES));
            let (centre, mut traces) =
                (view::<V, _>(own, i, L::FIELDS), view_mut::<V>(traces, i, Self::TRACES));
            let points = array!(2, |p| law.right::<V>(
                about,
                frame,
                fields!(|k| cweno::evaluate(V::splat(-0.0), of_field::<V, L, _>(&terms, k), at[p]))
            ));
            unroll!(2, |p| {
                traces.set_all::<V, _>(
                    point_item(2 * edge.min(2) + p, L::FIELDS),
                    fields!(|k| centre.get::<V>(k) + points[p][k]),
                );
            });
        });
    }

    /// Returns the cells that it changed, marked as the rough ones are.
    fn limit<V: Lanes>(&mut self) -> [u8; TILE] {
        let Self { len, .. } = *self;
        let own = &*self.tile.own;
        let (Scheme { law, limiting, .. }, traces) = (*self.scheme, &mut *self.traces);
        let (fits, shapes, mut marks) = (self.fits, self.shapes, [0; TILE]);
        let limited = &mut marks;
        for_vectors!(0..len, TILE, |i| {
            ask_ahead(fits, i, FIT_ITEMS, 4 * STENCIL + 16..FIT_ITEMS);
            ask_ahead(shapes, i, SHAPE_ITEMS, 0..SHAPE_ITEMS);
            let (average, mut points) = (
                view::<V, _>(own, i, L::FIELDS).all::<V, _>(0),
                OnEdges(view_mut::<V>(traces, i, Self::TRACES)),
            );
            if limiting == Limiting::FacesAndInterior
                || !V::bits(positivity::screen::<V, 2, L, _>(&law, average, &points)) & live::<V>(i, len) != 0
            {
                let changed = V::compiled(
                    #[inline(always)]
                    move || positivity::restore::<V, 2, L, _>(&law, limiting, average, &mut points),
                );
                limited[i] = changed as u8;
            }
        });
        marks
    }

    /// No edge runs along a front here, so Quirk's sensor marks all three if any two neighbours differ.
    fn sense_shocks<V: Lanes>(&mut self) {
        let Self { len, field, stencils, .. } = *self;
        let (law, traces) = (self.scheme.law, &mut *self.traces);
        for_vectors!(0..len, TILE, |i| {
            let (stencils, mut traces) =
                (view::<V, _>(stencils, i, STENCIL_ITEMS), view_mut::<V>(traces, i, Self::TRACES));
            let around: [L::State<V>; 3] =
                array!(3, |e| stencils.gather::<V>(3 * e, field, L::FIELDS).all::<V, _>(0));
            let [a, b, c] = array!(3, |e| crate::kernels::riemann::shock_sensor::pressure_jump::<V, 2, L>(
                &law,
                [around[e], around[(e + 1) % 3]]
            ));
            for edge in 1..=3 {
                traces.set(edge * trace_items(L::FIELDS) - 1, a.max(b).max(c));
            }
        });
    }
}
