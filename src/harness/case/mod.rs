//! Case files: a problem and its settings, written in TOML.

mod conditions;
mod domain;
mod equations;
mod forces;
mod options;
mod preset;
pub(crate) mod read;
mod remarks;
pub(crate) mod scope;

use super::error::{Error, Result};
use super::exact::riemann::{ExactRiemann, State1d};
use super::input::document::Place;
use super::input::formula::Formula;
pub(crate) use super::input::source::SourceText;
pub use crate::Equations;
use crate::format::{Short, side_name};
use crate::lanes::Fields;
use crate::law::Variable;
use crate::solver::triangles::operator;
use crate::solver::{self, Initial, SpaceTime};
use crate::{Boundary, Gas, Law, Mhd, Problem, Sampling, Settings, Triangles, Variant};
use conditions::{Condition, StateFormulas};
pub(crate) use domain::OfCase;
pub use domain::Shape;
use forces::Forces;
pub use options::{Cells, Options};
pub use preset::Preset;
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
    pub(crate) source: SourceText,
    pub(crate) name: String,
    pub(crate) settings: Settings,
    /// What the settings started from.
    pub(crate) preset: Option<Preset>,
    equations: Equations,
    pub(crate) gas: Gas,
    forces: Forces,
    pub(crate) end_time: f64,
    pub(crate) snapshot_interval: Option<f64>,
    pub(crate) bounds: Vec<[f64; 2]>,
    /// Of a mesh from a file, the number of triangles alone.
    pub(crate) cells: Cells,
    pub(crate) mesh: Option<Triangles>,
    pub(crate) sampling: Sampling,
    pub(crate) is_line: bool,
    /// A key under the wrong table. A new run is refused for it; one from a checkpoint goes on.
    misplaced: Option<String>,
    remarks: remarks::Remarks,
    set: Vec<(String, String)>,
    cells_place: Place,
    start: Start,
    /// By the number of the side.
    boundaries: Vec<(Place, Condition)>,
    exact: Option<(Place, Exact)>,
}

/// A choice that does not go with the others.
struct Conflict {
    key: &'static str,
    problem: String,
}

fn check_choices(equations: Equations, shape: Shape, settings: &Settings) -> Result<(), Conflict> {
    if shape == Shape::Triangles {
        if equations == Equations::Mhd {
            return Err(Conflict { key: "equations", problem: operator::NO_MHD.into() });
        }
        let suits = settings.reconstruction.check_for_triangles();
        suits.map_err(|problem| Conflict { key: "reconstruction", problem })?;
    }
    equations.check(settings.flux).map_err(|problem| Conflict { key: "flux", problem })
}

impl Case {
    /// Loads the built-in case of that name, or else the file at that path.
    pub fn load(name_or_path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        let case = Self::parse(SourceText::find("cases", "case", name_or_path.as_ref())?, options, None)?;
        case.misplaced.clone().map_or(Ok(case), |complaint| Err(Error::Input(complaint)))
    }

    /// A `mesh` that the same text gave before is not read or made again.
    pub(crate) fn parse(source: SourceText, options: &Options, mesh: Option<&Triangles>) -> Result<Self> {
        read::case(source, options, mesh)
    }

    /// 2 or 3. A one-dimensional case has 2, on a [`Grid::line`](crate::mesh::grid::Grid::line).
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

    /// The same for the Euler equations on triangles.
    pub fn triangles_problem(&self) -> Result<Problem<2, Gas, Triangles>> {
        self.problem_of()
    }

    /// The shape of the cells.
    pub fn shape(&self) -> Shape {
        Shape::of(self.mesh.as_ref())
    }

    /// The mesh, if it is from a file.
    pub(crate) fn imported(&self) -> Option<&Triangles> {
        self.mesh.as_ref().filter(|mesh| mesh.grid().is_none())
    }

    /// The counts of cells that arrays of the flow have, x first.
    pub(crate) fn counts(&self) -> Vec<usize> {
        self.mesh.as_ref().map_or_else(|| self.cells.0.clone(), |mesh| vec![mesh.cell_count()])
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.counts().iter().product()
    }

    /// The cells along each axis; for triangles, the pixels that they are drawn on.
    pub(crate) fn extent(&self) -> Vec<usize> {
        self.mesh
            .as_ref()
            .map_or_else(|| self.cells.0.clone(), |mesh| super::output::raster::resolution(mesh).into())
    }

    /// Its name and its cells, as titles begin.
    pub(crate) fn title(&self) -> String {
        match &self.mesh {
            Some(mesh) => format!("{}, {} triangles", self.name, mesh.cell_count()),
            None => format!("{}, {} cells", self.name, self.cells),
        }
    }

    pub(crate) fn side_name(&self, side: usize) -> String {
        self.imported()
            .map_or_else(|| side_name(side / 2, side % 2), |mesh| mesh.elements().curves[side].name.clone())
    }

    pub(crate) fn problem_of<const D: usize, L: Law<D> + From<Gas>, M: OfCase<D>>(
        &self,
    ) -> Result<Problem<D, L, M>> {
        let mut problem = self.frame::<D, L, M>()?;
        problem.initial = match self.start.clone() {
            Start::Formulas(_, state) => Initial::Function(Arc::new(move |x| state.at(x, 0.0))),
            Start::File(place, path) => {
                let counts = self.counts();
                let array = super::output::npy::read(
                    &path,
                    self.variables().len(),
                    &counts,
                    &domain::own_ranges(&problem.grid),
                )
                .map_err(|e| place.error(e))?;
                Initial::Cells(Arc::new(move |cell| Fields::from_fn(|k| array.get(k, &cell[..counts.len()]))))
            }
        };
        Ok(problem)
    }

    /// The problem without its initial data, which a resumed run does not need.
    pub(crate) fn frame<const D: usize, L: Law<D> + From<Gas>, M: OfCase<D>>(
        &self,
    ) -> Result<Problem<D, L, M>> {
        let (grid, unset) = (M::of(self)?, |_| Fields::from_fn(|_| f64::NAN));
        if L::COMPONENTS != self.equations.components(D) {
            let problem = format!("the case has equations = \"{}\", and not those asked for", self.equations);
            return Err(Error::in_file(&self.source.path, problem));
        }
        let mut problem = Problem::of(L::from(self.gas), grid, self.end_time, Boundary::Outflow, unset);
        problem.boundaries = problem.grid.sides(|side| self.boundaries[side].1.boundary());
        problem.world = crate::harness::system::launcher::world();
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
            integrator,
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
            preset: self.preset,
            mode: Some(mode),
            direction: Some(direction),
            reconstruction: Some(reconstruction),
            flux: Some(flux),
            integrator: Some(integrator),
            backend: Some(backend),
            isa: Some(isa),
            threads,
            cells: self.imported().is_none().then(|| self.cells.clone()),
            shape: Some(self.shape()),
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
        Self::parse(self.source.clone(), &options, self.mesh.as_ref())
    }

    /// The same case with a variant's choices.
    pub(crate) fn varied(&self, variant: Variant) -> Result<Self> {
        let settings = variant.applied_to(self.settings);
        settings.check(self.dimensions()).map_err(|e| Error::Input(e.to_string()))?;
        check_choices(self.equations, self.shape(), &settings)
            .map_err(|conflict| Error::Input(conflict.problem))?;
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
    pub(crate) fn riemann(&self) -> Option<impl Fn(f64, f64) -> State1d + Send + Sync + use<>> {
        let Some((_, Exact::Riemann(jump, state))) = &self.exact else { return None };
        let ([left, right], jump) = (self.beside(*jump, state), *jump);
        let solution = ExactRiemann::new(self.gas.gamma, left, right);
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
    pub(crate) fn initial_along_x(&self, x: [f64; 3]) -> Option<State1d> {
        let Start::Formulas(_, state) = &self.start else { return None };
        Some(state.along_x(x))
    }

    /// The initial state at this x, on the middle line.
    fn along_middle(&self, x: f64, state: &StateFormulas) -> State1d {
        let middle = |a: usize| self.bounds.get(a).map_or(0.0, |[low, high]| 0.5 * (low + high));
        state.along_x([x, middle(1), middle(2)])
    }

    /// The initial states on either side of a jump, far enough from it for rounding to tell.
    fn beside(&self, jump: f64, state: &StateFormulas) -> [State1d; 2] {
        let distance = (1e-9 * (self.bounds[0][1] - self.bounds[0][0])).max(2.0 * f64::EPSILON * jump.abs());
        [jump - distance, jump + distance].map(|x| self.along_middle(x, state))
    }

    /// The exact value of each cell at `time`, if the case gives one.
    pub(crate) fn exact_cells<const D: usize>(
        &self,
        grid: &impl crate::solver::mesh::Mesh<D>,
        time: f64,
    ) -> Result<Option<Vec<f64>>> {
        let (Some(value), Some((place, _))) = (self.exact::<D>()?, &self.exact) else { return Ok(None) };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.settings.thread_count()).build();
        let pool = pool.map_err(|e| Error::Input(format!("cannot start the threads: {e}")))?;
        let values = pool.install(|| self.sampling.sample(grid, &|x| value(x, time)));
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
        let unphysical = |side: usize, fault: &solver::Fault| {
            let (place, condition) = &self.boundaries[side];
            condition.place(fault).unwrap_or(place).error(&error)
        };
        let gap = |side: usize| {
            self.boundaries[side].0.error(format!("{error}: no `where` holds there, or one is NaN"))
        };
        match (&error, &self.start) {
            (solver::Error::Elsewhere, _) => error.into(),
            (solver::Error::Initial(fault), Start::Formulas(table, state)) => {
                state.place(fault.variable).unwrap_or(table).error(&error)
            }
            (solver::Error::Initial(_), Start::File(place, path)) => {
                place.error(format!("{}: {error}", path.display()))
            }
            (solver::Error::Boundary { axis, side, fault }, _) => unphysical(2 * axis + side, fault),
            (solver::Error::Curve { number, fault, .. }, _) => unphysical(*number, fault),
            (solver::Error::Source { field, .. }, _) => {
                let source = self.forces.sources.iter().find(|source| source.0 == *field);
                source.expect("only a formula can fail").1.error(&error)
            }
            (solver::Error::Gap { axis, side, .. }, _) => gap(2 * axis + side),
            (solver::Error::CurveGap { number, .. }, _) => gap(*number),
            _ => Error::in_file(&self.source.path, error),
        }
    }
}
