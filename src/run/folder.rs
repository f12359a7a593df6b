//! The files of a run.

use super::checkpoint::{self, Checkpoint, Header};
use super::session::Summary;
use super::simulation::History;
use crate::error::{Error, Result};
use crate::output::files::{self, Claim};
use crate::output::{flow::Flow, npy, plot::Figure, vtk};
use crate::solver::error::AXES;
use std::path::{Path, PathBuf};

const CHECKPOINT: &str = "checkpoint.rcd";
const HISTORY: &str = "history.csv";
const INDEX: &str = "snapshots.pvd";
const SUMMARY: &str = "summary.json";
const NPY: &str = "final.npy";
const VTI: &str = "final.vti";
const PLOT: &str = "density";

pub(super) struct Folder {
    pub path: PathBuf,
    _claim: Claim,
}

fn snapshot_name(number: usize) -> String {
    format!("snapshot-{number:05}.vti")
}

impl Folder {
    /// Takes a folder for a new run. An earlier run's files go only with `overwrite`.
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        let folder = Self { _claim: files::claim_folder(path)?, path: path.into() };
        let fixed = [SUMMARY, NPY, VTI, HISTORY, INDEX, "density.svg", "density.csv", CHECKPOINT]
            .map(|name| path.join(name));
        let snapshots = (0..).map(|n| path.join(snapshot_name(n))).take_while(|file| file.exists());
        let earlier: Vec<_> = snapshots.chain(fixed.into_iter().filter(|file| file.exists())).collect();
        if let (Some(file), false) = (earlier.last(), overwrite) {
            let (name, path_text) = (file.file_name().unwrap_or_default().display(), path.display());
            let advice = format!(
                "choose another --out, continue it with `rcd resume {path_text}`, or pass --overwrite"
            );
            return Err(Error::in_file(path, format!("the folder already holds a run ({name}); {advice}")));
        }
        for path in earlier {
            std::fs::remove_file(&path).map_err(|source| Error::Write { path, source })?;
        }
        Ok(folder)
    }

    /// Takes the folder of an earlier run, given it or its checkpoint.
    pub fn open(path: &Path) -> Result<(Self, PathBuf, Checkpoint)> {
        let file = if path.is_file() { path.into() } else { path.join(CHECKPOINT) };
        if !file.is_file() {
            return Err(Error::in_file(
                &file,
                "there is no such checkpoint; a run writes one only with --out",
            ));
        }
        let path = file.with_file_name(".");
        let folder = Self { _claim: files::claim_folder(&path)?, path: path.components().collect() };
        let checkpoint = checkpoint::read(&file)?;
        Ok((folder, file, checkpoint))
    }

    pub fn save(&self, header: &Header, history: &History, flow: &dyn Flow) -> Result<()> {
        checkpoint::write(&self.path.join(CHECKPOINT), header, history, flow)?;
        files::write_with(&self.path.join(HISTORY), |file| {
            let momenta: String =
                AXES[..history.dimensions].iter().map(|axis| format!("momentum_{axis},")).collect();
            writeln!(file, "step,time,dt,residual,mass,{momenta}energy")?;
            history.rows().try_for_each(|row| {
                write!(file, "{}", row[0])?;
                row[1..].iter().try_for_each(|value| write!(file, ",{value:?}"))?;
                writeln!(file)
            })
        })
    }

    /// Writes the snapshot at the last of these times, and the index of all.
    pub fn snapshot(&self, times: &[f64], flow: &dyn Flow) -> Result<()> {
        let last = times.len() - 1;
        files::write_with(&self.path.join(snapshot_name(last)), |file| {
            vtk::write_image(file, flow, times[last])
        })?;
        files::write(
            &self.path.join(INDEX),
            &vtk::collection(times.iter().enumerate().map(|(n, &time)| (time, snapshot_name(n)))),
        )
    }

    /// The summary comes last, so that it vouches for the rest.
    pub fn finish(
        &self,
        summary: &Summary,
        flow: &dyn Flow,
        plot: impl FnOnce(&str) -> Figure,
    ) -> Result<()> {
        files::write_with(&self.path.join(NPY), |file| npy::write(file, flow))?;
        files::write_with(&self.path.join(VTI), |file| vtk::write_image(file, flow, summary.time))?;
        plot(PLOT).write(&self.path, &[])?;
        files::write(&self.path.join(SUMMARY), &files::to_json(summary))
    }
}
