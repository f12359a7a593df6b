//! The spatial operator on triangles.

pub(crate) mod advance;
pub(crate) mod blocks;
pub(crate) mod borders;
pub(crate) mod characteristic;
pub(crate) mod curves;
pub(crate) mod donors;
pub(crate) mod fit;
pub(crate) mod frame;
pub(crate) mod gauss_points;
pub(crate) mod operator;
pub(crate) mod passes;
pub(crate) mod tables;
pub(crate) mod tile;
pub(crate) mod topology;
pub(crate) mod trace;
