//! Gmsh's numbers for the types of element. The corners of each come first among its nodes.

/// For the point, lines, triangles and quadrilaterals: the number of corners, then each type with its
/// number of nodes. Those of orders 1 to 10 come first, then any that have nodes only on their edges.
#[rustfmt::skip]
const TYPES: [(usize, &[(i64, usize)]); 4] = [
    (1, &[(15, 1)]),
    (2, &[(1, 2), (8, 3), (26, 4), (27, 5), (28, 6), (62, 7), (63, 8), (64, 9), (65, 10), (66, 11)]),
    (3, &[
        (2, 3), (9, 6), (21, 10), (23, 15), (25, 21), (42, 28), (43, 36), (44, 45), (45, 55), (46, 66),
        (20, 9), (22, 12), (24, 15), (52, 18), (53, 21), (54, 24), (55, 27), (56, 30),
    ]),
    (4, &[
        (3, 4), (10, 9), (36, 16), (37, 25), (38, 36), (47, 49), (48, 64), (49, 81), (50, 100), (51, 121),
        (16, 8), (39, 12), (40, 16), (41, 20), (57, 24), (58, 28), (59, 32), (60, 36), (61, 40),
    ]),
];

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub corners: usize,
    pub nodes: usize,
}

impl ElementType {
    /// The type with this number, or why it cannot be used.
    pub fn numbered(number: i64) -> Result<Self, String> {
        let known = TYPES.iter().find_map(|&(corners, types)| {
            types.iter().find(|own| own.0 == number).map(|&(_, nodes)| Self { corners, nodes })
        });
        known.ok_or_else(|| match number {
            4..=7 | 11..=14 | 17..=19 | 29..=33 | 71..=75 | 79..=83 | 87..=132 => {
                "is a 3D element, and only 2D meshes are read; mesh one surface, with `gmsh -2`".into()
            }
            _ => {
                format!("has type {number}, which is no line, triangle or quadrilateral; mesh with `gmsh -2`")
            }
        })
    }
}
