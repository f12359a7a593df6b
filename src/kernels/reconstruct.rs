//! One cell's reconstruction: project, blend, project back, evaluate at the Gauss points.

use super::stencil::{Faces, GAUSS, Stencil, tangent};
use super::{Basis, Parabola, State, Weno};
use crate::lanes::Lanes;

/// The value of `FACES` that asks for the faces of every axis.
pub(crate) const ALL_FACES: usize = usize::MAX;

/// The axes of the coordinate planes; 2D has only the first.
const PLANES: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];

/// The number of the plane that axes `a` and `b` span.
const fn plane(a: usize, b: usize) -> usize {
    a + b - 1
}

/// Runs `$body` for each group of fields `$k..$k + $n` that share their weights.
macro_rules! for_each_group {
    ($k:ident, $n:ident => $body:block) => {
        unroll!($k < D + 2 => {
            if const { !(B::HAS_SHEAR && D == 3) } || !matches!($k, 2 | 3) {
                const $n: usize = 1;
                $body
            } else if $k == 2 {
                const $n: usize = 2;
                $body
            }
        })
    };
}

/// Reconstructs in `basis`, and sets the faces of axis `FACES`, or all of them.
#[inline(always)]
pub(crate) fn reconstruct<V: Lanes, B: Basis<V, D>, const D: usize, const FACES: usize>(
    weno: Weno,
    basis: &B,
    cells: &impl Stencil<V, D>,
    faces: &mut impl Faces<V, D>,
) {
    let zero = V::splat(0.0);
    let blank: State<V, D> = state!(_k => zero);
    let (mut slope, mut curvature, mut cross) = ([blank; D], [blank; D], [blank; 3]);
    unroll!(a < D => {
        let d = array!(s < 4 => amplitudes(basis, cells, (a, [-2, -1, 1, 2][s]), (a, 0)));
        for_each_group!(k, N => {
            let blended = weno.along_axis(array!(n < N => array!(s < 4 => d[s][k + n])));
            for n in 0..N {
                (slope[a][k + n], curvature[a][k + n]) = (blended[n].slope, blended[n].curvature);
            }
        });
    });
    unroll!(p < 2 * D - 3 => {
        let (a, b) = PLANES[p];
        let d = array!(s < 4 => amplitudes(basis, cells, (a, [-1, 1][s % 2]), (b, [-1, 1][s / 2])));
        for_each_group!(k, N => {
            let x = array!(n < N => Parabola { slope: slope[a][k + n], curvature: curvature[a][k + n] });
            let y = array!(n < N => Parabola { slope: slope[b][k + n], curvature: curvature[b][k + n] });
            let blended = weno.cross_term(x, y, array!(n < N => array!(s < 4 => d[s][k + n])));
            for n in 0..N {
                cross[p][k + n] = blended[n];
            }
        });
        cross[p] = basis.right(cross[p]);
    });
    unroll!(a < D => { slope[a] = basis.right(slope[a]) });

    unroll!(a < D => {
        if FACES == ALL_FACES || FACES == a {
            // Tangential curvatures drop out: y² - 1/12 is zero at the Gauss points.
            let curvature = basis.right(curvature[a]);
            unroll!(k < D + 2 => {
                let even = V::splat(1.0 / 6.0).mul_add(curvature[k], cells.value(k, [0; D]));
                let mut level = [zero; 2];
                unroll!(t < D - 1 => { level[t] = V::splat(GAUSS) * slope[tangent(a, t)][k] });
                let twist = match D {
                    3 => V::splat(GAUSS * GAUSS) * cross[plane(tangent(a, 0), tangent(a, 1))][k],
                    _ => zero,
                };
                unroll!(side < 2 => {
                    let x = side as f64 - 0.5;
                    let mut tilt = level;
                    unroll!(t < D - 1 => {
                        tilt[t] = V::splat(GAUSS * x).mul_add(cross[plane(a, tangent(a, t))][k], level[t]);
                    });
                    faces.set_face(a, side, k, V::splat(x).mul_add(slope[a][k], even), tilt, twist);
                });
            });
        }
    });
}

/// Projects a neighbour's difference from the centre, which keeps a uniform flow exactly uniform.
#[inline(always)]
fn amplitudes<V: Lanes, const D: usize>(
    basis: &impl Basis<V, D>,
    cells: &impl Stencil<V, D>,
    first: (usize, isize),
    second: (usize, isize),
) -> State<V, D> {
    basis.left(state!(k => cells.at(k, first, second) - cells.value(k, [0; D])))
}
