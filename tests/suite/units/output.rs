//! The geometry of plots, the statistics of tables, and the order of triangles.

use rcd_weno::Triangles;
use rcd_weno::internals::raster::{Raster, flat, gradient, resolution, smooth};
use rcd_weno::internals::{Spread, along_hilbert_curve, dot, excess_variation, isoline, spikes, thin};
#[test]
fn isolines_of_a_cone_are_circles_cut_by_the_edge() {
    let grid = rcd_weno::Grid::new([[-1.0, 1.0], [0.0, 2.0]], [80, 40]).unwrap();
    let values = grid.indices().map(|cell| grid.centre(cell)).map(|[x, y]| x.hypot(y)).collect();
    let points = isoline(grid.cells(), grid.bounds(), values, 0.7);
    assert!(points.len() > 50);
    assert!(points.iter().all(|p| (p[0].hypot(p[1]) - 0.7).abs() < 2e-3), "{points:?}");
}

#[test]
fn thinning_keeps_corners_only() {
    let line = [[0.0, 0.0], [1.0, 0.01], [2.0, 0.0], [2.0, 1.0], [2.0, 2.0]];
    assert_eq!(thin(&line, 0.1), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0]]);
}

#[test]
fn a_plane_keeps_its_gradient_and_nearly_its_values() {
    let mesh =
        Triangles::from_grid(&rcd_weno::Grid::new([[0.0, 2.0], [0.0, 1.0]], [20, 10]).unwrap()).unwrap();
    let values: Vec<_> = (0..400).map(|cell| dot([3.0, -2.0], mesh.centre(cell))).collect();
    assert!(
        (0..400).map(|cell| gradient(&mesh, &values, cell)).all(|[x, y]| (x - 3.0).hypot(y + 2.0) < 1e-10)
    );
    let [nx, ny] = resolution(&mesh);
    let raster = Raster { pixels: [nx, ny], bounds: mesh.bounds() };
    for image in [flat(&mesh, raster, &values), smooth(&mesh, raster, &values)] {
        let exact = |n: usize| 6.0 * (n % nx) as f64 / nx as f64 - 2.0 * (n / nx) as f64 / ny as f64;
        assert!(image.iter().enumerate().all(|(n, value)| (value - exact(n)).abs() < 0.4));
    }
}

#[test]
fn quartiles_are_numpys() {
    let Spread { low, median, high } = Spread::of([4.0, 1.0, 100.0, 2.0]);
    assert_eq!([low, median, high], [1.75, 3.0, 28.0]);
}

#[test]
fn only_wiggles_count_as_oscillation() {
    assert_eq!(excess_variation(&[1.0, 1.0, 2.0, 5.0]), 0.0);
    assert_eq!(excess_variation(&[1.0, 3.0, 2.5, 5.0]), 1.0);
    assert_eq!(spikes(&[1.0, 2.0, 4.5, 4.0, 4.0]), [0.0, 0.0, 0.5, 0.0, 0.0]);
}

#[test]
fn each_cell_of_a_lattice_follows_a_neighbour() {
    let centre = |n: usize| [(n % 16) as f64 + 0.5, (n / 16) as f64 + 0.5];
    let ranks = along_hilbert_curve((0..256).map(centre), [[0.0, 16.0]; 2]);
    let path: Vec<_> =
        (0..256).map(|rank| centre(ranks.iter().position(|&own| own == rank).unwrap())).collect();
    assert!(
        path.windows(2).all(|pair| (pair[0][0] - pair[1][0]).abs() + (pair[0][1] - pair[1][1]).abs() == 1.0)
    );
}
