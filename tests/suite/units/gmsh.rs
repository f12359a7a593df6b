//! The samples were written by Gmsh 4.15 from `tests/data/meshes/plate.geo`.

use proptest::prelude::*;
use rcd_weno::internals::boundary_edges;
use rcd_weno::mesh::{Elements, Triangles};

const SAMPLES: [&[u8]; 4] = [
    include_bytes!("../../data/meshes/plate-2.2.msh"),
    include_bytes!("../../data/meshes/plate-2.2-binary.msh"),
    include_bytes!("../../data/meshes/plate-4.1.msh"),
    include_bytes!("../../data/meshes/plate-4.1-binary.msh"),
];

fn read(bytes: &[u8]) -> Result<Triangles, String> {
    Elements::from_gmsh(bytes).and_then(Triangles::new).map_err(|error| error.to_string())
}

/// The plate is 2 by 1, less a square hole of side 0.4.
#[test]
fn every_format_gives_the_same_plate() {
    let windows = String::from_utf8_lossy(SAMPLES[2]).replace('\n', "\r\n");
    let first = read(SAMPLES[0]).unwrap();
    for bytes in SAMPLES.into_iter().chain([windows.as_bytes()]) {
        let mesh = read(bytes).unwrap();
        assert!(((0..mesh.cell_count()).map(|n| mesh.area(n)).sum::<f64>() - 1.84).abs() < 1e-14);
        let names: Vec<_> = mesh.elements().curves.iter().map(|curve| &*curve.name).collect();
        assert_eq!(names, ["Far Field", "HOLE", "30"]);
        assert_eq!(mesh.cell_count(), first.cell_count());
        assert!(
            (0..mesh.cell_count())
                .all(|n| (0..2).all(|a| (mesh.centre(n)[a] - first.centre(n)[a]).abs() < 1e-14))
        );
    }
}

#[test]
fn a_file_that_is_cut_anywhere_says_so() {
    for bytes in SAMPLES {
        for len in 0..bytes.trim_ascii_end().len() {
            let message = read(&bytes[..len]).unwrap_err();
            assert!(message.contains("cut short"), "{len}: {message}");
        }
    }
}

proptest! {
    #![proptest_config(super::seeded(4000))]

    /// No damage may panic, hang or ask for memory by the file's word.
    #[test]
    fn what_is_accepted_is_a_whole_mesh(
        sample in 0..4usize,
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), prop_oneof![any::<u8>(), b'0'..=b'9', Just(b'-'), Just(0xff)]),
            1..4
        ),
    ) {
        let mut bytes = SAMPLES[sample].to_vec();
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        if let Ok(mesh) = read(&bytes) {
            // By Green's theorem, the boundary encloses the triangles' area.
            let enclosed = boundary_edges(&mesh).into_iter().map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0]));
            let areas: Vec<_> = (0..mesh.cell_count()).map(|n| mesh.area(n)).collect();
            let size = mesh.bounds().as_flattened().iter().fold(1.0, |size: f64, x| size.max(x * x));
            prop_assert!(areas.iter().all(|&area| area > 0.0));
            prop_assert!((enclosed.sum::<f64>() - areas.iter().sum::<f64>()).abs() <= 1e-12 * size);
        }
    }
}
