//! Everything that a run needs to continue, in one file. docs/runs.md gives the format.

use super::history::History;
use crate::Triangles;
use crate::case::{Options, Shape, Source};
use crate::error::{Error, Result};
use crate::machine::fits;
use crate::output::{files, flow::Flow};
use crate::solver::Progress;
use serde::{Deserialize, Serialize};
use std::path::Path;

const MAGIC: &[u8; 8] = b"RCD-CKPT";
/// Earlier versions have the same layout, and a header without the later keys.
const VERSION: u32 = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub case: Source,
    pub options: Options,
    pub progress: Progress,
    /// Spent stepping so far.
    pub seconds: f64,
    /// The seconds between periodic checkpoints.
    pub checkpoint_interval: f64,
    /// The times of the snapshots written so far.
    pub snapshots: Vec<f64>,
    pub isa: String,
    /// One that came from a file. It follows the header, as JSON of its own that is not indented.
    #[serde(skip)]
    pub mesh: Option<Triangles>,
}

pub(crate) struct Checkpoint {
    pub header: Header,
    pub history: History,
    pub field: Vec<f64>,
}

pub(crate) fn write(path: &Path, header: &Header, history: &History, flow: &dyn Flow) -> Result<()> {
    files::write_with(path, |file| {
        let mut checksum = crc32fast::Hasher::new();
        let mut put = |bytes: &[u8]| {
            checksum.update(bytes);
            file.write_all(bytes)
        };
        put(MAGIC)?;
        put(&VERSION.to_le_bytes())?;
        let mesh = header.mesh.as_ref().map(|mesh| serde_json::to_string(mesh.elements())).transpose()?;
        for json in std::iter::once(files::to_json(header)).chain(mesh) {
            put(&(json.len() as u64).to_le_bytes())?;
            put(json.as_bytes())?;
        }
        history
            .values
            .iter()
            .copied()
            .chain(flow.conserved())
            .try_for_each(|value| put(&value.to_le_bytes()))?;
        file.write_all(&checksum.finalize().to_le_bytes())
    })
}

pub(crate) fn read(path: &Path) -> Result<Checkpoint> {
    let size = path.metadata().map_or(0, |file| file.len());
    fits(2 * size, 1).map_err(|problem| Error::in_file(path, format!("reading it needs {problem}")))?;
    let bytes =
        std::fs::read(path).map_err(|e| Error::in_file(path, format!("cannot read the checkpoint: {e}")))?;
    decode(&bytes).map_err(|problem| Error::in_file(path, problem))
}

fn decode(bytes: &[u8]) -> Result<Checkpoint, String> {
    let damaged = |why: &str| format!("the checkpoint is damaged: {why}");
    let short = || damaged("it is cut short");
    let (body, checksum) = bytes.split_last_chunk().ok_or_else(short)?;
    let rest = body.strip_prefix(MAGIC).ok_or_else(|| damaged("it does not start like one"))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let (version, intact) =
        (u32::from_le_bytes(*version), crc32fast::hash(body) == u32::from_le_bytes(*checksum));
    match (version, intact) {
        (1..=VERSION, true) => {}
        (1..=VERSION, false) => return Err(damaged("its checksum is wrong; it may be cut short")),
        (_, true) => {
            return Err(format!(
                "format version {version} needs a newer rcd; this one reads up to {VERSION}"
            ));
        }
        (_, false) => {
            return Err(damaged(&format!("its checksum is wrong, and its format version reads {version}")));
        }
    }
    let (mut header, mut numbers): (Header, _) = section(rest).map_err(|why| damaged(&why))?;
    let (dimensions, count) = match (&header.options.cells, header.options.shape) {
        (Some(cells), shape) => {
            let per_cell = if shape == Some(Shape::Triangles) { 2.0 } else { 1.0 };
            (cells.0.len(), per_cell * cells.0.iter().map(|&n| n as f64).product::<f64>())
        }
        (None, Some(Shape::Triangles)) => {
            let elements;
            (elements, numbers) = section(numbers).map_err(|why| damaged(&why))?;
            (
                2,
                header
                    .mesh
                    .insert(Triangles::new(elements).map_err(|e| damaged(&e.to_string()))?)
                    .cell_count() as f64,
            )
        }
        (None, _) => return Err(damaged("it names no grid")),
    };
    let equations = header.options.equations.unwrap_or_default();
    let columns = History::columns(equations, dimensions);
    let history_len = header.progress.steps as f64 * columns.len() as f64;
    let field_len = count * equations.components(dimensions).len() as f64;
    if 8.0 * (history_len + field_len) != numbers.len() as f64 {
        return Err(damaged("its size does not fit its header"));
    }
    let floats = |bytes: &[u8]| bytes.as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect();
    let (history, field) = numbers.split_at(8 * history_len as usize);
    Ok(Checkpoint { history: History { columns, values: floats(history) }, field: floats(field), header })
}

/// The JSON that follows its length, and what follows that.
fn section<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> Result<(T, &[u8]), String> {
    let split = bytes
        .split_first_chunk()
        .and_then(|(len, rest)| rest.split_at_checked(u64::from_le_bytes(*len).try_into().ok()?));
    let (json, rest) = split.ok_or("it is cut short")?;
    Ok((serde_json::from_slice(json).map_err(|e| e.to_string())?, rest))
}

#[cfg(test)]
mod tests {
    use super::decode;
    use proptest::prelude::*;

    const SAMPLE: &[u8] = include_bytes!("../../tests/data/checkpoint-v1.rcd");

    proptest! {
        #![proptest_config(crate::seeded(1000))]

        #[test]
        fn any_damage_is_refused(at in 0..SAMPLE.len(), flip in 1..=255u8) {
            prop_assert!(decode(&SAMPLE[..at]).is_err());
            let mut bytes = SAMPLE.to_vec();
            bytes[at] ^= flip;
            prop_assert!(decode(&bytes).is_err());
        }

        /// With the checksum mended, the parser behind it sees the damage.
        #[test]
        fn what_is_accepted_is_whole(edits in prop::collection::vec((8..1200usize, prop_oneof![any::<u8>(), b'0'..=b'9']), 1..3)) {
            let mut bytes = SAMPLE[..SAMPLE.len() - 4].to_vec();
            edits.iter().for_each(|&(at, byte)| bytes[at] = byte);
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            if let Ok(checkpoint) = decode(&bytes) {
                prop_assert_eq!(checkpoint.history.rows().count() as u64, checkpoint.header.progress.steps);
                prop_assert_eq!(checkpoint.field.len(), 4 * checkpoint.header.options.cells.unwrap().0.iter().product::<usize>());
            }
        }
    }
}
