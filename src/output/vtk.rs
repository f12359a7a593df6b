//! VTK image data and time series, for ParaView and VisIt.

use super::flow::Flow;
use base64::{Engine, engine::general_purpose::STANDARD};
use std::io::{self, Write};
use std::path::Path;

/// Writes the primitive variables as cell data, in binary so that every bit survives.
pub(crate) fn write_image(file: &mut dyn Write, flow: &dyn Flow, time: f64) -> io::Result<()> {
    let (cells, bounds) = (flow.cells(), flow.bounds());
    let per_axis = |flat: &str, text: &dyn Fn(usize) -> String| {
        (0..3).map(|a| if a < cells.len() { text(a) } else { flat.into() }).collect::<Vec<_>>().join(" ")
    };
    let extent = per_axis("0 0", &|a| format!("0 {}", cells[a]));
    let origin = per_axis("0", &|a| format!("{:?}", bounds[a][0]));
    let spacing = per_axis("1", &|a| format!("{:?}", (bounds[a][1] - bounds[a][0]) / cells[a] as f64));
    let bytes = 8 * cells.iter().product::<usize>() as u64;
    write!(
        file,
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray></FieldData>
<Piece Extent="{extent}">
<CellData Scalars="rho">
"#
    )?;
    for name in flow.variables() {
        // Base64 keeps the file well-formed XML. The length and the data form one stream.
        writeln!(file, r#"<DataArray type="Float64" Name="{name}" format="binary">"#)?;
        let mut encoder = base64::write::EncoderWriter::new(&mut *file, &STANDARD);
        encoder.write_all(&bytes.to_le_bytes())?;
        flow.primitive(name).try_for_each(|value| encoder.write_all(&value.to_le_bytes()))?;
        writeln!(encoder.finish()?, "\n</DataArray>")?;
    }
    writeln!(file, "</CellData>\n</Piece>\n</ImageData>\n</VTKFile>")
}

/// The time and the `count` arrays of `len` values in a file that [`write_image`] wrote.
pub(crate) fn read_image(path: &Path, count: usize, len: usize) -> Result<(f64, Vec<Vec<f64>>), String> {
    let text = std::fs::read_to_string(path).map_err(|e| e.to_string())?;
    let contents = |opening: &'static str| {
        text.split(opening).skip(1).filter_map(|rest| Some(rest.split_once('<')?.0.trim()))
    };
    let array = |encoded: &str| {
        let bytes = STANDARD.decode(encoded).ok().filter(|bytes| bytes.len() == 8 * (len + 1))?;
        Some(bytes[8..].as_chunks().0.iter().map(|&chunk| f64::from_le_bytes(chunk)).collect())
    };
    let arrays: Option<Vec<_>> = contents("format=\"binary\">").map(array).collect();
    let time = contents("format=\"ascii\">").next().and_then(|time| time.parse().ok());
    time.zip(arrays.filter(|arrays| arrays.len() == count))
        .ok_or_else(|| "the snapshot is damaged, or is of another run".into())
}

/// A `.pvd` index is this head, an entry per file, and the foot.
pub(crate) const COLLECTION_HEAD: &str =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
pub(crate) const COLLECTION_FOOT: &str = "</Collection>\n</VTKFile>\n";

pub(crate) fn collection_entry(time: f64, file: &str) -> String {
    format!("<DataSet timestep=\"{time:?}\" part=\"0\" file=\"{file}\"/>\n")
}
