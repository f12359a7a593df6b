//! File formats. Nothing here prints.

pub(crate) mod files;
pub(crate) mod flow;
pub(crate) mod npy;
pub(crate) mod ours;
pub(crate) mod plot;
pub(crate) mod table;
pub(crate) mod vtk;

/// Makes text safe in XML and HTML, as content or as an attribute.
pub(crate) fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
