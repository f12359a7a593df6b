//! Reads Gmsh's formats 2.2 and 4.1, as text or in binary.

pub(crate) mod cursor;

use super::elements::{Curve, Elements};
use super::linked::Triangles;
use crate::error::Error;
use crate::format::Short;
use cursor::{Binary, Cursor, Result};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Gmsh's types of element.
const LINE: i64 = 1;
const TRIANGLE: i64 = 2;
const POINT: i64 = 15;

impl Elements {
    /// Reads the content of a `.msh` file. Each physical curve becomes a [`Curve`], named by its
    /// number if it has no name. A triangle that the file repeats counts once.
    pub fn from_gmsh(bytes: &[u8]) -> std::result::Result<Self, Error> {
        Reader::default().read(&mut Cursor::new(bytes)).map_err(Error::Invalid)
    }
}

#[derive(Default)]
struct Reader {
    is_legacy: bool,
    elements: Elements,
    /// Each node's number, by its tag; and its z.
    numbers: HashMap<i64, u32>,
    heights: Vec<f64>,
    /// Format 2.2 lists a triangle once for each physical group that it is in.
    seen: HashSet<[u32; 3]>,
    /// The physical tags of each curve of the geometry.
    groups: HashMap<i64, Vec<i64>>,
    /// By physical tag.
    names: HashMap<i64, String>,
    edges: BTreeMap<i64, Vec<[u32; 2]>>,
}

impl Reader {
    fn read(mut self, file: &mut Cursor) -> Result<Elements> {
        self.format(file)?;
        let mut has_elements = false;
        while let word @ [_, ..] = file.word() {
            let name = word.strip_prefix(b"$").and_then(|name| str::from_utf8(name).ok());
            let name = name.filter(|name| name.len() < 50 && name.chars().all(|c| c.is_ascii_graphic()));
            file.section = name.ok_or_else(|| {
                file.fault(
                    "expected a section, such as $Nodes; the file is damaged, so save it again from Gmsh",
                )
            })?;
            file.line()?;
            match (file.section, self.is_legacy) {
                ("PhysicalNames", _) => self.physical_names(file),
                ("Entities", false) => self.entities(file),
                ("PartitionedEntities", _) => Err(file.fault("the mesh is partitioned; save it whole")),
                ("Nodes", true) => self.legacy_nodes(file),
                ("Nodes", false) => self.nodes(file),
                ("Elements", true) => self.legacy_elements(file),
                ("Elements", false) => self.blocks(file),
                _ => file.skip(),
            }?;
            has_elements |= file.section == "Elements";
        }
        if !has_elements {
            return Err(file.fault(
                "the file has no $Elements, so it is cut short, or was saved before meshing; run `gmsh -2`",
            ));
        }
        self.finish()
    }

    fn format(&mut self, file: &mut Cursor) -> Result<()> {
        const ADVICE: &str = "save it with `gmsh -2 -format msh41`";
        let mut word = file.word();
        while word == b"$Comments" {
            file.section = "Comments";
            file.skip()?;
            word = file.word();
        }
        if word != b"$MeshFormat" {
            return Err(file.fault(format!(
                "this is not a Gmsh mesh, or is cut short, as it does not begin with $MeshFormat; {ADVICE}"
            )));
        }
        file.section = "MeshFormat";
        let version: f64 = file.text("a version")?;
        self.is_legacy = (2.0..3.0).contains(&version);
        if !self.is_legacy && version != 4.1 {
            return Err(
                file.fault(format!("the format is {version}, and only 2.2 and 4.1 are read; {ADVICE}"))
            );
        }
        let (is_binary, size) = (file.int()? != 0, file.int()?);
        file.line()?;
        if is_binary {
            let is_big_endian = match (file.raw()?, size) {
                ([1, 0, 0, 0], 4 | 8) => false,
                ([0, 0, 0, 1], 4 | 8) => true,
                _ => return Err(file.fault(format!("the binary header is damaged; {ADVICE}"))),
            };
            file.binary =
                Some(Binary { is_big_endian, size: if self.is_legacy { 4 } else { size as usize } });
        }
        file.close()
    }

    fn physical_names(&mut self, file: &mut Cursor) -> Result<()> {
        for _ in 0..file.text::<u32>("a count")? {
            let (dimension, tag): (u8, i64) = (file.text("a dimension")?, file.text("a tag")?);
            let quoted = file.line()?;
            // Gmsh writes whatever bytes the .geo file had, and Latin-1 is the likeliest other code.
            let name = str::from_utf8(quoted)
                .map_or_else(|_| quoted.iter().map(|&byte| char::from(byte)).collect(), String::from);
            let name = name.trim_matches('"').replace(char::is_control, " ");
            if dimension == 1 && !name.trim().is_empty() {
                self.names.insert(tag.saturating_abs(), name.trim().into());
            }
        }
        file.close()
    }

    fn entities(&mut self, file: &mut Cursor) -> Result<()> {
        let counts = file.list(4, Cursor::size)?;
        let tags = |file: &mut Cursor| file.size().and_then(|count| file.list(count, Cursor::int));
        for _ in 0..counts[0] {
            let _point = (file.int()?, file.list(3, Cursor::float)?, tags(file)?);
        }
        for _ in 0..counts[1] {
            let (tag, _bounds, groups, _ends) =
                (file.int()?, file.list(6, Cursor::float)?, tags(file)?, tags(file)?);
            self.groups.insert(tag, groups);
        }
        file.skip()
    }

    fn node(&mut self, file: &mut Cursor, tag: i64) -> Result<()> {
        let [x, y, z] = [file.float()?, file.float()?, file.float()?];
        if ![x, y, z].iter().all(|value| value.is_finite()) {
            return Err(file.fault(format!("node {tag} lies at ({x}, {y}, {z}); mesh the domain again")));
        } else if self.heights.len() >= 3 * Triangles::MOST {
            return Err(file.fault(too_large()));
        } else if self.numbers.insert(tag, self.heights.len() as u32).is_some() {
            return Err(file.fault(format!("two nodes have the tag {tag}; save the mesh again from Gmsh")));
        }
        self.elements.nodes.push([x, y]);
        self.heights.push(z);
        Ok(())
    }

    fn legacy_nodes(&mut self, file: &mut Cursor) -> Result<()> {
        let count: u64 = file.text("a count")?;
        file.line()?;
        (0..count).try_for_each(|_| file.int().and_then(|tag| self.node(file, tag)))?;
        file.close()
    }

    fn nodes(&mut self, file: &mut Cursor) -> Result<()> {
        for _ in 0..file.list(4, Cursor::size)?[0] {
            let (dimension, _entity, is_parametric, count) =
                (file.int()?, file.int()?, file.int()? != 0, file.size()?);
            for tag in file.list(count, Cursor::size)? {
                self.node(file, tag)?;
                file.list(if is_parametric { dimension } else { 0 }, Cursor::float)?;
            }
        }
        file.close()
    }

    fn legacy_elements(&mut self, file: &mut Cursor) -> Result<()> {
        let mut left: i64 = file.text("a count")?;
        file.line()?;
        while left > 0 {
            // In binary, a run of elements shares its type and its number of tags.
            let shared = file.binary.map(|_| file.list(3, Cursor::int)).transpose()?;
            for _ in 0..shared.as_ref().map_or(1, |header| header[1]) {
                let tag = file.int()?;
                let (kind, count) = match &shared {
                    Some(header) => (header[0], header[2]),
                    None => (file.int()?, file.int()?),
                };
                let tags = file.list(count, Cursor::int)?;
                self.element(
                    file,
                    tag,
                    kind,
                    tags.get(..1).filter(|group| *group != [0]).unwrap_or_default(),
                )?;
                left -= 1;
            }
        }
        file.close()
    }

    fn blocks(&mut self, file: &mut Cursor) -> Result<()> {
        for _ in 0..file.list(4, Cursor::size)?[0] {
            let (_dimension, entity, kind, count) = (file.int()?, file.int()?, file.int()?, file.size()?);
            let groups = self.groups.get(&entity).cloned().unwrap_or_default();
            (0..count)
                .try_for_each(|_| file.size().and_then(|tag| self.element(file, tag, kind, &groups)))?;
        }
        file.close()
    }

    /// Reads an element's nodes. A line joins these physical `groups`.
    fn element(&mut self, file: &mut Cursor, tag: i64, kind: i64, groups: &[i64]) -> Result<()> {
        let numbers = &self.numbers;
        let node = |file: &mut Cursor| {
            let node = file.size()?;
            let missing = || {
                file.fault(format!(
                    "element {tag} names node {node}, which is not in $Nodes; save the mesh again from Gmsh"
                ))
            };
            numbers.get(&node).copied().ok_or_else(missing)
        };
        match kind {
            POINT => drop(node(file)?),
            LINE => {
                let ends = [node(file)?, node(file)?];
                // The sign of a physical tag is the curve's orientation.
                groups
                    .iter()
                    .for_each(|group| self.edges.entry(group.saturating_abs()).or_default().push(ends));
            }
            TRIANGLE if self.elements.triangles.len() == Triangles::MOST => {
                return Err(file.fault(too_large()));
            }
            TRIANGLE => {
                let nodes = [node(file)?, node(file)?, node(file)?];
                let mut sorted = nodes;
                sorted.sort_unstable();
                if self.seen.insert(sorted) {
                    self.elements.triangles.push(nodes);
                }
            }
            _ => return Err(file.fault(format!("element {tag} {}", refusal(kind)))),
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Elements> {
        let Some(&[first, second, _]) = self.elements.triangles.first() else {
            return Err("the mesh has no triangles. Run `gmsh -2`, and put the domain in a Physical \
                 Surface: with any physical group, Gmsh saves only those"
                .into());
        };
        let [from, to] = [first, second].map(|node| self.elements.nodes[node as usize]);
        let (level, size) = (self.heights[first as usize], super::plane::normal([from, to]).1);
        let is_off = |node: &&u32| (self.heights[**node as usize] - level).abs() > 1e-6 * size;
        if let Some(&node) = self.elements.triangles.as_flattened().iter().find(is_off) {
            let ([x, y], z) = (self.elements.nodes[node as usize].map(Short), self.heights[node as usize]);
            return Err(format!(
                "the node at ({x}, {y}, {}) is off the plane z = {} of the first triangle; \
                 draw the domain in x and y",
                Short(z),
                Short(level)
            ));
        }
        for (tag, edges) in self.edges {
            let name = self.names.remove(&tag).unwrap_or_else(|| tag.to_string());
            self.elements.curves.push(Curve { name, edges });
        }
        Ok(self.elements)
    }
}

fn too_large() -> String {
    format!("the mesh is over the limit of {} triangles; make it coarser", Triangles::MOST)
}

/// Why an element of this type cannot be used, and what to do.
fn refusal(kind: i64) -> String {
    match kind {
        3 | 10 | 16 => "is a quadrilateral, and only triangles are solved on; remove `Recombine`, or set \
             Mesh.RecombineAll = 0"
            .into(),
        4..=7 | 11..=14 | 17..=19 | 29..=31 => "is a 3D element, and meshes must be flat; mesh \
             one surface, with `gmsh -2`"
            .into(),
        8 | 9 | 20..=28 => "is curved, of second order or higher; mesh with `-order 1`, or set \
             Mesh.ElementOrder = 1"
            .into(),
        _ => format!(
            "has type {kind}, and only straight triangles (type 2) are solved on; mesh with \
             `gmsh -2 -order 1`"
        ),
    }
}
