//! The readers of mesh files. Gmsh 4.15 wrote the samples from `tests/data/meshes/plate.geo`.

use proptest::prelude::*;
use rcd_weno::internals::boundary_edges;
use rcd_weno::mesh::{Elements, Triangles};

macro_rules! samples {
    ($($name:literal)*) => { [$(include_bytes!(concat!("../../data/meshes/plate", $name))),*] };
}

/// Those of the same triangles come first.
const SAMPLES: [&[u8]; 11] = samples! {
    "-2.2.msh" "-2.2-binary.msh" "-4.1.msh" "-4.1-binary.msh" "-3.msh" "-4.0.msh" "-parametric.msh" "-1.msh"
    "-partitioned.msh" "-quadratic.msh" ".su2"
};
const SAME_TRIANGLES: usize = 8;
const SU2: usize = 10;

fn read(sample: usize, bytes: &[u8]) -> Result<Triangles, String> {
    let elements = if sample == SU2 { Elements::from_su2(bytes) } else { Elements::from_gmsh(bytes) };
    elements.and_then(Triangles::new).map_err(|error| error.to_string())
}

/// The plate is 2 by 1, less a square hole of side 0.4.
#[test]
fn every_format_gives_the_same_plate() {
    let first = read(0, SAMPLES[0]).unwrap();
    for (sample, bytes) in SAMPLES.into_iter().enumerate() {
        let mesh = read(sample, bytes).unwrap();
        assert!(((0..mesh.cell_count()).map(|n| mesh.area(n)).sum::<f64>() - 1.84).abs() < 1e-14);
        let names: Vec<_> = mesh.elements().curves.iter().map(|curve| &*curve.name).collect();
        let expected = match sample {
            // Format 1 has no names.
            7 => ["10", "20", "30"],
            SU2 => ["Far_Field", "HOLE", "PhysicalLine30"],
            _ => ["Far Field", "HOLE", "30"],
        };
        assert_eq!(names, expected);
        let is_same = |n| (0..2).all(|a| (mesh.centre(n)[a] - first.centre(n)[a]).abs() < 1e-14);
        assert!(sample >= SAME_TRIANGLES || (0..first.cell_count()).all(is_same), "{sample}");
        if let Ok(text) = str::from_utf8(bytes) {
            let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            let units = || windows.encode_utf16();
            for saved in [
                windows.clone().into_bytes(),
                text.replace('\n', "\r").into_bytes(),
                units().flat_map(u16::to_le_bytes).collect(),
                units().flat_map(u16::to_be_bytes).collect(),
                units().skip(1).flat_map(u16::to_le_bytes).collect(),
                text.replace(" 0.3 ", " 0.03D+01 ").replace(" 0.7 ", " 7.d-1 ").into_bytes(),
            ] {
                assert!(read(sample, &saved).unwrap() == mesh);
            }
        }
    }
}

#[test]
fn text_between_sections_is_passed_over() {
    for sample in [0, 2, 7] {
        let text = str::from_utf8(SAMPLES[sample]).unwrap();
        let noted = text
            .replace("\n$E", "\n#E")
            .replace("\n$", "\nmade by hand, at $5 an hour\n\n$")
            .replace("\n#E", "\n$E");
        let noted = format!(
            "// A plate\n$Comments\n$Nodes are below\n$EndComments\n{noted}\
             $Notes\nno end\n$Other\n$EndOther\nbye"
        );
        assert!(read(sample, noted.as_bytes()).unwrap() == read(sample, SAMPLES[sample]).unwrap());
    }
}

#[test]
fn what_su2_itself_takes_is_read() {
    let text = str::from_utf8(SAMPLES[SU2]).unwrap();
    let noted = text
        .replace("NPOIN", "2D nodes follow, with h = 0.1\nNPOIN")
        .replace("MARKER_TAG", "a marker\nMARKERTAG")
        .replace("MARKER_ELEMS", "NOTE= none\nMARKER_ELEMS");
    assert!(read(SU2, format!("{noted}\nThe end\n").as_bytes()).unwrap() == read(SU2, SAMPLES[SU2]).unwrap());
    assert!(read(SU2, format!("{text}3 0 1\n").as_bytes()).unwrap_err().contains("lines follow"));
}

/// SU2's own elements of higher order list their nodes row by row.
#[test]
fn su2_elements_of_any_order_are_taken_by_their_corners() {
    for p in 2..=4 {
        let node = |i: usize, j: usize| format!(" {}", j * (p + 1) + i);
        let nodes: String =
            (0..(p + 1).pow(2)).map(|n| format!("{}D0 {}\n", n % (p + 1), n / (p + 1))).collect();
        let rows = |length: &dyn Fn(usize) -> usize| -> String {
            (0..=p).flat_map(|j| (0..=length(j)).map(move |i| node(i, j))).collect()
        };
        let line = |at: &dyn Fn(usize) -> String| {
            format!("{}{}\n", 100 * p - 97, String::from_iter((0..=p).map(at)))
        };
        let sides = line(&|k| node(k, 0)) + &line(&|k| node(0, k));
        let square = (9, rows(&|_| p), line(&|k| node(p, k)) + &line(&|k| node(k, p)), 1.0);
        let triangle = (5, rows(&|j| p - j), line(&|k| node(p - k, k)), 0.5);
        for (kind, element, others, share) in [square, triangle] {
            let edges = sides.clone() + &others;
            let file = format!(
                "NDIME= 2\nNELEM= 1\n{}{element} 0\nNPOIN= {}\n{nodes}NMARK= 1\nMARKER_TAG= all\n\
                 MARKER_ELEMS= {}\n{edges}",
                100 * (p - 1) + kind,
                (p + 1).pow(2),
                edges.lines().count()
            );
            let mesh = read(SU2, file.as_bytes()).unwrap();
            assert_eq!((0..mesh.cell_count()).map(|n| mesh.area(n)).sum::<f64>(), share * (p * p) as f64);
        }
    }
}

#[test]
fn a_file_that_is_no_mesh_is_named_for_what_it_is() {
    for sample in [0, SU2] {
        let pointer = b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n";
        assert!(read(sample, pointer).unwrap_err().contains("git lfs pull"));
        assert!(read(sample, b"\x1f\x8b\x08\x00").unwrap_err().contains("gunzip"));
    }
    let text = str::from_utf8(SAMPLES[SU2]).unwrap().replace("HOLE", "SEND_RECEIVE");
    assert!(read(SU2, text.as_bytes()).unwrap_err().contains("SEND_RECEIVE marker joins"));
}

#[test]
fn a_file_that_is_cut_anywhere_says_so() {
    for (sample, bytes) in SAMPLES.into_iter().enumerate() {
        for len in 0..bytes.trim_ascii_end().len() {
            let message = read(sample, &bytes[..len]).unwrap_err();
            // SU2's format has no mark for its end, so some cuts leave a mesh whose boundary is wrong.
            assert!(message.contains("cut short") || sample == SU2, "{sample}, {len}: {message}");
        }
    }
}

/// An SU2 file of one quadrilateral.
fn quadrilateral(corners: [[f64; 2]; 4]) -> Result<Triangles, String> {
    let nodes = corners.map(|[x, y]| format!("{x} {y}\n")).concat();
    let marker = "NMARK= 1\nMARKER_TAG= all\nMARKER_ELEMS= 4\n3 0 1\n3 1 2\n3 2 3\n3 3 0";
    read(SU2, format!("NDIME= 2 % a plane\nNPOIN= 4\n{nodes}NELEM= 1\n9 0 1 2 3\n{marker}").as_bytes())
}

#[test]
fn a_quadrilateral_is_cut_inside_itself_from_any_corner() {
    let dart = [[0.0, 0.0], [10.0, 1.0], [0.0, 2.0], [9.0, 1.0]];
    let straight_angle = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [1.0, 9.0]];
    for (mut corners, area) in [(dart, 1.0), (straight_angle, 9.0)] {
        for turn in 0..8 {
            let mesh = quadrilateral(corners).unwrap();
            assert!(mesh.cell_count() == 2 && mesh.area(0) + mesh.area(1) == area, "{corners:?}");
            if turn == 3 { corners.reverse() } else { corners.rotate_left(1) }
        }
    }
    let crossed = quadrilateral([[0.0, 0.0], [2.0, 1.0], [2.0, 0.0], [0.0, 2.0]]);
    assert!(crossed.unwrap_err().starts_with("line 8: the quadrilateral crosses itself"));
}

proptest! {
    #![proptest_config(super::seeded(11000))]

    /// No damage may panic, hang or ask for memory by the file's word.
    #[test]
    fn what_is_accepted_is_a_whole_mesh(
        sample in 0..SAMPLES.len(),
        edits in prop::collection::vec(
            (any::<prop::sample::Index>(), prop_oneof![any::<u8>(), b'0'..=b'9', Just(b'-'), Just(0xff)]),
            1..4
        ),
    ) {
        let mut bytes = SAMPLES[sample].to_vec();
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut bytes) = *byte);
        if let Ok(mesh) = read(sample, &bytes) {
            // By Green's theorem, the boundary encloses the triangles' area.
            let enclosed = boundary_edges(&mesh).into_iter().map(|[a, b]| 0.5 * (a[0] * b[1] - a[1] * b[0]));
            let areas: Vec<_> = (0..mesh.cell_count()).map(|n| mesh.area(n)).collect();
            let size = mesh.bounds().as_flattened().iter().fold(1.0, |size: f64, x| size.max(x * x));
            prop_assert!(areas.iter().all(|&area| area > 0.0));
            prop_assert!((enclosed.sum::<f64>() - areas.iter().sum::<f64>()).abs() <= 1e-12 * size);
        }
    }
}
