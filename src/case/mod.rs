//! Case files: a problem and its settings, written in TOML.

mod conditions;
pub(crate) mod document;
mod equations;
mod forces;
pub(crate) mod formula;
mod options;
pub(crate) mod read;
mod remarks;
pub(crate) mod scope;
pub(crate) mod source;

pub use equations::Equations;
pub use options::{Cells, Options};
pub(crate) use source::Source;

use crate::error::{Error, Result};
use crate::exact::riemann::{Riemann, Side};
use crate::lanes::Fields;
use crate::solver::{self, Initial, SpaceTime, Variable, error::Short};
use crate::{Boundary, Gas, Grid, Law, Mhd, Problem, Sampling, Settings, Variant};
use conditions::{Condition, StateFormulas};
use document::Place;
use forces::Forces;
use formula::Formula;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Debug)]
enum Start {
    Formulas(Place, StateFormulas),
    File(Place, PathBuf),
}

#[derive(Clone, Debug)]
enum Exact {
    Formula(Variable, Formula),
    /// The Riemann problem of the initial states on either side of this x.
    Riemann(f64, StateFormulas),
}

/// A case file, read and checked, with its options applied.
#[derive(Clone, Debug)]
pub struct Case {
    pub(crate) source: Source,
    pub(crate) name: String,
    pub(crate) settings: Settings,
    equations: Equations,
    pub(crate) gas: Gas,
    forces: Forces,
    pub(crate) end_time: f64,
    pub(crate) snapshot_interval: Option<f64>,
    pub(crate) bounds: Vec<[f64; 2]>,
    pub(crate) cells: Cells,
    pub(crate) sampling: Sampling,
    pub(crate) is_line: bool,
    /// A key under the wrong table. A new run is refused for it; one from a checkpoint goes on.
    misplaced: Option<String>,
    remarks: remarks::Remarks,
    set: Vec<(String, String)>,
    cells_place: Place,
    start: Start,
    boundaries: Vec<[(Place, Condition); 2]>,
    exact: Option<(Place, Exact)>,
}

impl Case {
    /// Loads the built-in case of that name, or else the file at that path.
    pub fn load(name_or_path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let case = Self::parse(Source::find("cases", "case", name_or_path.as_ref())?, options)?;
        case.misplaced.clone().map_or(Ok(case), |complaint| Err(Error::Input(complaint)))
    }

    pub(crate) fn parse(source: Source, options: &Options) -> Result<Self> {
        read::case(source, options)
    }

    /// 2 or 3. A one-dimensional case has 2, on a [`Grid::line`].
    pub fn dimensions(&self) -> usize {
        self.bounds.len()
    }

    /// The numerical settings.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The law.
    pub fn equations(&self) -> Equations {
        self.equations
    }

    /// The primitive variables, in the order of every file.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.equations.variables(self.dimensions())
    }

    /// The problem, which must be for the Euler equations in `D` dimensions. Reads the initial data's file, if any.
    pub fn problem<const D: usize>(&self) -> Result<Problem<D>> {
        self.problem_of()
    }

    /// The same for MHD.
    pub fn mhd_problem<const D: usize>(&self) -> Result<Problem<D, Mhd>> {
        self.problem_of()
    }

    pub(crate) fn problem_of<const D: usize, L: Law<D> + From<Gas>>(&self) -> Result<Problem<D, L>> {
        let mut problem = self.frame()?;
        problem.initial = match self.start.clone() {
            Start::Formulas(_, state) => Initial::Function(Arc::new(move |x| state.at(x, 0.0))),
            Start::File(place, path) => {
                let array = crate::output::npy::read(&path, self.variables().len(), &self.cells.0)
                    .map_err(|e| place.error(e))?;
                Initial::Cells(Arc::new(move |cell| Fields::from_fn(|k| array.get(k, &cell))))
            }
        };
        Ok(problem)
    }

    pub(crate) fn grid<const D: usize>(&self) -> Result<Grid<D>> {
        let (Ok(bounds), Ok(cells)) = (self.bounds[..].try_into(), self.cells.0[..].try_into()) else {
            return Err(Error::in_file(
                &self.source.path,
                format!("the case has {} dimensions, not {D}", self.dimensions()),
            ));
        };
        let grid = Grid::<D>::new(bounds, cells).map_err(|e| self.grid_error(e))?;
        Ok(if self.is_line { grid.into_line() } else { grid })
    }

    /// The problem without its initial data, which a resumed run does not need.
    pub(crate) fn frame<const D: usize, L: Law<D> + From<Gas>>(&self) -> Result<Problem<D, L>> {
        let (grid, unset) = (self.grid()?, |_| Fields::from_fn(|_| f64::NAN));
        if L::COMPONENTS != self.equations.components(D) {
            let problem = format!("the case has equations = \"{}\", and not those asked for", self.equations);
            return Err(Error::in_file(&self.source.path, problem));
        }
        let mut problem = Problem::of(L::from(self.gas), grid, self.end_time, Boundary::Outflow, unset);
        problem.boundaries =
            std::array::from_fn(|axis| self.boundaries[axis].each_ref().map(|side| side.1.boundary()));
        problem.gravity = std::array::from_fn(|axis| self.forces.gravity[axis]);
        (problem.source, problem.sampling) = (self.forces.source(self.end_time), self.sampling);
        Ok(problem)
    }

    /// Whether it is for the Euler equations, without gravity or sources.
    pub(crate) fn is_plain_gas(&self) -> bool {
        self.equations == Equations::Euler && !self.forces.act()
    }

    /// The bytes per cell in which a steady source is kept.
    pub(crate) fn source_bytes(&self) -> usize {
        usize::from(self.forces.is_stored()) * 8 * self.equations.components(self.dimensions()).len()
    }

    /// Options that give this case again, whatever the defaults are by then.
    pub(crate) fn options(&self) -> Options {
        let Settings {
            mode,
            direction,
            reconstruction,
            flux,
            backend,
            isa,
            threads,
            cfl,
            dt,
            weno,
            smooth_below,
            ..
        } = self.settings;
        Options {
            equations: Some(self.equations),
            mode: Some(mode),
            direction: Some(direction),
            reconstruction: Some(reconstruction),
            flux: Some(flux),
            backend: Some(backend),
            isa: Some(isa),
            threads,
            cells: Some(self.cells.clone()),
            end_time: Some(self.end_time),
            cfl: Some(cfl),
            dt,
            central_weight: Some(weno.central_weight),
            epsilon: self.settings.has_absolute_epsilon().then_some(weno.epsilon),
            smooth_below: Some(smooth_below),
            sampling: Some(self.sampling),
            snapshot_interval: self.snapshot_interval,
            set: self.set.clone(),
        }
    }

    /// The same case with some options changed.
    pub(crate) fn with(&self, change: impl FnOnce(&mut Options)) -> Result<Self> {
        let mut options = self.options();
        change(&mut options);
        Self::parse(self.source.clone(), &options)
    }

    /// The same case with a variant's choices.
    pub(crate) fn varied(&self, variant: Variant) -> Result<Self> {
        let settings = variant.applied_to(self.settings);
        settings.check(self.dimensions()).map_err(|e| Error::Input(e.to_string()))?;
        self.equations.check(settings.flux).map_err(|problem| Error::Input(problem.into()))?;
        Ok(Self { settings, ..self.clone() })
    }

    pub(crate) fn on_threads(&self, threads: usize) -> Self {
        Self { settings: Settings { threads: Some(threads), ..self.settings }, ..self.clone() }
    }

    /// The same case with `along_x` cells along x, and the other axes in proportion.
    pub(crate) fn refined(&self, along_x: usize) -> Result<Self> {
        self.with(|options| options.cells = Some(self.cells.scaled(along_x)))
    }

    pub(crate) fn has_exact(&self) -> bool {
        self.exact.is_some()
    }

    /// The variable whose errors are measured.
    pub(crate) fn exact_variable(&self) -> Variable {
        if let Some((_, Exact::Formula(variable, _))) = self.exact { variable } else { Variable::Rho }
    }

    /// Its exact value, if the case gives one.
    fn exact<const D: usize>(&self) -> Result<Option<SpaceTime<f64, D>>> {
        Ok(match self.exact.clone() {
            None => None,
            Some((_, Exact::Formula(_, value))) => Some(Arc::new(move |x, time| value.at(x, time))),
            Some((place, Exact::Riemann(jump, state))) => {
                let [left, right] = self.beside(jump, &state);
                if left == right {
                    return Err(place.error(format!("the initial state has no jump at x = {jump}")));
                }
                let solution = self.riemann().expect("the exact solution is a Riemann problem's");
                Some(Arc::new(move |x, time| solution(x[0], time).rho))
            }
        })
    }

    /// The exact state at an x and a time, if the case is a shock tube.
    pub(crate) fn riemann(&self) -> Option<impl Fn(f64, f64) -> Side + Send + Sync + use<>> {
        let Some((_, Exact::Riemann(jump, state))) = &self.exact else { return None };
        let ([left, right], jump) = (self.beside(*jump, state), *jump);
        let solution = Riemann::new(self.gas.gamma, left, right);
        Some(move |x: f64, time: f64| {
            if time > 0.0 {
                solution.at((x - jump) / time)
            } else if x < jump {
                left
            } else {
                right
            }
        })
    }

    /// The initial state as a flow along x, if formulas give it.
    pub(crate) fn initial_along_x(&self, x: [f64; 3]) -> Option<Side> {
        let Start::Formulas(_, state) = &self.start else { return None };
        Some(state.along_x(x))
    }

    /// The initial state at this x, on the middle line.
    fn along_middle(&self, x: f64, state: &StateFormulas) -> Side {
        let middle = |a: usize| self.bounds.get(a).map_or(0.0, |[low, high]| 0.5 * (low + high));
        state.along_x([x, middle(1), middle(2)])
    }

    /// The initial states on either side of a jump, far enough from it for rounding to tell.
    fn beside(&self, jump: f64, state: &StateFormulas) -> [Side; 2] {
        let distance = (1e-9 * (self.bounds[0][1] - self.bounds[0][0])).max(2.0 * f64::EPSILON * jump.abs());
        [jump - distance, jump + distance].map(|x| self.along_middle(x, state))
    }

    /// The exact value of each cell at `time`, if the case gives one.
    pub(crate) fn exact_cells<const D: usize>(&self, time: f64) -> Result<Option<Vec<f64>>> {
        let (Some(value), Some((place, _))) = (self.exact::<D>()?, &self.exact) else { return Ok(None) };
        let grid = self.grid::<D>()?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.settings.thread_count()).build();
        let pool = pool.map_err(|e| Error::Input(format!("cannot start the threads: {e}")))?;
        let values = pool.install(|| self.sampling.sample(&grid, &|x| value(x, time)));
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(Some(values)),
            Some(n) => {
                let at = grid.centre(grid.cell(n)).map(|x| Short(x).to_string()).join(", ");
                Err(place.error(format!(
                    "the exact solution is {} at ({at}), t = {}",
                    values[n],
                    Short(time)
                )))
            }
        }
    }

    pub(crate) fn grid_error(&self, problem: impl std::fmt::Display) -> Error {
        self.cells_place.error(problem)
    }

    /// Traces the solver's refusal of this case to a line of its file.
    pub(crate) fn blame(&self, error: solver::Error) -> Error {
        match (&error, &self.start) {
            (solver::Error::Initial(fault), Start::Formulas(table, state)) => {
                state.place(fault.variable).unwrap_or(table).error(&error)
            }
            (solver::Error::Initial(_), Start::File(place, path)) => {
                place.error(format!("{}: {error}", path.display()))
            }
            (solver::Error::Boundary { axis, side, fault }, _) => {
                let (place, condition) = &self.boundaries[*axis][*side];
                condition.place(fault.variable).unwrap_or(place).error(&error)
            }
            (solver::Error::Source { field, .. }, _) => {
                let source = self.forces.sources.iter().find(|source| source.0 == *field);
                source.expect("only a formula can fail").1.error(&error)
            }
            (solver::Error::Gap { axis, side, .. }, _) => self.boundaries[*axis][*side]
                .0
                .error(format!("{error}: no `where` holds there, or one is NaN")),
            _ => Error::in_file(&self.source.path, error),
        }
    }
}
