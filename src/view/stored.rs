//! A run's flow at one moment, from its folder.

use crate::case::Case;
use crate::error::{Error, Result};
use crate::output::{flow::Scalar, vtk};
use crate::run::{checkpoint, folder};
use crate::solver::{Variable, error::Short};
use crate::{Gas, Law, kernels::Roles};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy)]
pub(crate) enum Moment {
    /// That of the checkpoint.
    Latest,
    Snapshot(usize),
    /// That of the snapshot at this time.
    Time(f64),
}

pub(crate) struct Stored {
    pub folder: PathBuf,
    pub case: Case,
    pub time: f64,
    pub snapshot: Option<usize>,
    pub primitives: Vec<(Variable, Scalar)>,
}

impl Stored {
    /// Files are replaced whole, so a run that is still going can be read too.
    pub fn read(path: &Path, moment: Moment) -> Result<Self> {
        let file = folder::find_checkpoint(path)?;
        let checkpoint::Checkpoint { mut header, field, .. } = checkpoint::read(&file)?;
        header.options.isa = None;
        let case = Case::parse(header.case, &header.options).map_err(|error| Error::in_file(&file, error))?;
        let (folder, variables) = (file.with_file_name(""), case.variables());
        let times = &header.snapshots;
        let choice = || match times[..] {
            [] => "the run has no snapshots; it writes them with --snapshot-interval".into(),
            [.., last] => format!(
                "the run has snapshots 0 to {}, from t = {} to {}",
                times.len() - 1,
                Short(times[0]),
                Short(last)
            ),
        };
        let snapshot = match moment {
            Moment::Latest => None,
            Moment::Snapshot(number) if folder.join(folder::snapshot_name(number)).exists() => Some(number),
            Moment::Snapshot(number) => {
                return Err(Error::Input(format!("--snapshot: there is no snapshot {number}: {}", choice())));
            }
            Moment::Time(time) => {
                let found = times.iter().position(|own| (own - time).abs() <= 1e-5 * time.abs());
                Some(found.ok_or_else(|| {
                    Error::Input(format!("--time: no snapshot is at t = {time}: {}", choice()))
                })?)
            }
        };
        let (time, arrays) = match snapshot.map(|number| folder.join(folder::snapshot_name(number))) {
            Some(path) => vtk::read_image(&path, variables.len(), case.cells.0.iter().product())
                .map_err(|problem| Error::in_file(&path, problem))?,
            None => (header.progress.time, with_law!(case, primitives(case.gas, &field))),
        };
        let primitives = arrays.into_iter().map(|values| Scalar {
            cells: case.cells.0.clone(),
            bounds: case.bounds.clone(),
            values,
        });
        Ok(Self { primitives: variables.into_iter().zip(primitives).collect(), folder, case, time, snapshot })
    }

    pub fn get(&self, variable: Variable) -> Option<&Scalar> {
        self.primitives.iter().find(|(own, _)| *own == variable).map(|(_, values)| values)
    }
}

/// An array of each primitive variable, from the conserved ones cell by cell.
fn primitives<const D: usize, L: Law<D> + From<Gas>>(gas: Gas, field: &[f64]) -> Vec<Vec<f64>> {
    let states = || field.chunks(L::FIELDS).map(|q| L::from(gas).primitive(fields!(k => q[k])));
    (0..L::PRIMITIVES).map(|k| states().map(|w| w[k]).collect()).collect()
}
