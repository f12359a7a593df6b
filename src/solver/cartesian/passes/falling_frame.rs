//! The passes that a predictor needs under gravity, which it leaves out by working in a falling frame.
//!
//! docs/ader.md has the formulas, with these symbols.

use super::advance::OutputRow;
use super::trace::centre;
use crate::kernels::gravity::Boost;
use crate::kernels::positivity::Screen;
use crate::kernels::reconstruction::polynomial::Term;
use crate::lanes::Lanes;
use crate::lanes::dual::Dual;
use crate::lanes::masks::live;
use crate::law::{Law, Roles};
use crate::solver::cartesian::rows::{LONGEST_ROW, Marks, Polynomials, StateRow, Traces};
use crate::solver::field::Stencils;
use crate::solver::on_lanes::OnLanes;
use std::ops::Range;

/// A row whose means were predicted as if there were no gravity.
pub(crate) struct FallingRow<'a, const D: usize, L: Law<D>> {
    pub law: L,
    pub kick: Boost<f64, D>,
    pub dt: f64,
    pub cells: Stencils<'a, D, L>,
    pub len: usize,
    /// dt / Δx along each axis.
    pub ratios: [f64; D],
    /// The axes whose faces were predicted.
    pub axes: Range<usize>,
    pub polynomials: &'a Polynomials<D, L>,
    /// Each cell's Ut.
    pub changes: &'a StateRow<D, L>,
    pub traces: &'a mut Traces<D, L>,
    /// Gains the cells whose means may need limiting.
    pub suspect: &'a mut Marks,
}

pub(crate) trait FallingFrame<const D: usize, L: Law<D>> {
    /// Adds what follows from the grid's motion through a frame that starts to fall with the step.
    fn add_frame_motion(&self, row: FallingRow<D, L>);
    /// Boosts the limited means into the frame that is at rest in the middle of the step.
    fn boost_means(&self, kick: Boost<f64, D>, len: usize, traces: &mut Traces<D, L>);
    /// Turns the `old` cells plus their change in that frame into the new cells. Writes whole vectors.
    fn leave_frame(&self, kick: Boost<f64, D>, old: Stencils<D, L>, len: usize, out: &mut OutputRow);
}

impl<V: Lanes, const D: usize, const A: usize, L: Law<D>> FallingFrame<D, L> for OnLanes<V, A> {
    fn add_frame_motion(&self, row: FallingRow<D, L>) {
        add_frame_motion::<V, D, L>(row, A);
    }

    fn boost_means(&self, kick: Boost<f64, D>, len: usize, traces: &mut Traces<D, L>) {
        for face in traces[..A].as_flattened_mut() {
            boost_row::<V, D, L>(kick.times(0.5), len, &mut face.points[0]);
        }
    }

    fn leave_frame(&self, kick: Boost<f64, D>, old: Stencils<D, L>, len: usize, out: &mut OutputRow) {
        leave_frame::<V, D, L>(kick.times(0.5), old, len, out);
    }
}

// These stand apart from the trait, so that they are compiled once for any number of axes.

fn add_frame_motion<V: Lanes, const D: usize, L: Law<D>>(row: FallingRow<D, L>, varying_axes: usize) {
    let FallingRow { law, kick, dt, cells, len, ratios, axes, polynomials, changes, traces, suspect } = row;
    for_vectors!(sources, 0..len, LONGEST_ROW, |i| {
        let c = V::splat;
        let kick = kick.splat::<V>();
        let average = centre::<V, D, L>(cells, i);
        let u_t = changes.load::<V>(i);

        // What Utt lacks: the law's own source sees the gas speed up, and the slopes are carried along.
        let mut u_tt = fields!(|_k| c(0.0));
        let gained = kick.rates::<L>(average);
        if let Some(source) = law.source(fields!(|k| Dual { value: average[k], slope: gained[k] })) {
            let of_frame = kick.rates::<L>(fields!(|k| source[k].value));
            u_tt = fields!(|k| c(dt) * (source[k].slope - of_frame[k]));
        }
        for b in 0..varying_axes {
            let carried = kick.carried::<L>(b, polynomials.term(Term::Slope(b)).load(i));
            u_tt = fields!(|k| c(ratios[b]).mul_neg_add(carried[k], u_tt[k]));
        }

        let theta = kick.supported_share::<L>(average, u_t);
        let support = kick.times(theta);
        let to_middle = kick.times(c(0.5) * (c(1.0) - theta));
        let volume = c(1.0) / average[L::DENSITY];
        let mut screen = Screen::<V>::new::<D, L>(&law, average);
        for a in axes.clone() {
            // These two terms are beyond third order. Without them an atmosphere would not stay as still.
            let even = support.rates::<L>(polynomials.term(Term::Curvature(a)).load(i));
            let odd = support.rates::<L>(support.rates::<L>(polynomials.term(Term::Slope(a)).load(i)));

            let carried = kick.carried::<L>(a, u_t);
            let excess = traces[a][0].excess().load::<V>(i);
            let excess = to_middle.applied_to::<L>(fields!(|k| c(2.0).mul_add(carried[k], excess[k])));
            for (face, side) in traces[a].iter_mut().zip([-1.0, 1.0]) {
                let mean = face.points[0].load::<V>(i);
                let mean = fields!(|k| {
                    let twelve_times = c(side).mul_add(odd[k], c(2.0) * u_tt[k] - even[k]);
                    c(1.0 / 12.0).mul_add(twelve_times, mean[k])
                });
                screen.include(&law, mean);
                face.points[0].store::<V>(i, mean);
                // A wall's flux has only one cell's excess, which must then be that of the gas on the face.
                let denser = (mean[L::DENSITY] - average[L::DENSITY]) * volume;
                let factor = theta.mul_add(denser, c(1.0));
                face.excess_mut().store::<V>(i, fields!(|k| factor * excess[k]));
            }
        }
        suspect[i] |= (!V::bits(screen.is_positive()) & live::<V>(i, len)) as u8;
    });
}

fn boost_row<V: Lanes, const D: usize, L: Law<D>>(kick: Boost<f64, D>, len: usize, row: &mut StateRow<D, L>) {
    for_vectors!(sources, 0..len, LONGEST_ROW, |i| {
        row.store::<V>(i, kick.splat::<V>().applied_to::<L>(row.load(i)));
    });
}

/// `B (B U0 + change)`, with half of the step's kick in each boost.
fn leave_frame<V: Lanes, const D: usize, L: Law<D>>(
    half_kick: Boost<f64, D>,
    old: Stencils<D, L>,
    len: usize,
    out: &mut OutputRow,
) {
    let stride = out.stride;
    let values = &mut *out.values;
    for_vectors!(sources, 0..len, LONGEST_ROW, |i| {
        let half_kick = half_kick.splat::<V>();
        let updated = fields!(|k| V::load(&values[k * stride + i..]));
        let in_frame = half_kick.add_boost::<L>(centre::<V, D, L>(old, i), updated);
        let new = half_kick.applied_to::<L>(in_frame);
        unroll!(L::FIELDS, |k| new[k].store(&mut values[k * stride + i..]));
    });
}
