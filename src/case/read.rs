//! From a TOML document to a checked [`Case`].

use super::conditions::{Condition, StateFormulas, state_keys};
use super::document::{Entry, Place, Table, Value};
use super::formula::DECIMAL_COMMA;
use super::scope::Scope;
use super::{Case, Cells, Exact, Options, Source, Start};
use crate::error::{Error, Result};
use crate::solver::{self, error::AXES, error::side_name};
use crate::{Gas, Grid, Settings};

const KEYS: [&str; 17] = [
    "name",
    "end_time",
    "gamma",
    "cfl",
    "dt",
    "mode",
    "direction",
    "sampling",
    "central_weight",
    "epsilon",
    "smooth_below",
    "snapshot_interval",
    "grid",
    "define",
    "initial",
    "boundary",
    "exact",
];

/// More would fill a folder that no viewer can open.
const MAX_SNAPSHOTS: f64 = 100_000.0;

pub(super) fn case(source: Source, options: &Options) -> Result<Case> {
    let document = Entry::parse(&source)?;
    let root = document.table(&KEYS)?;
    let grid = root.require("grid")?.table(&["x", "y", "z", "cells"])?;
    let dimensions = if grid.get("z").is_some() { 3 } else { 2 };
    let scope = &mut Scope::new(dimensions, root.get("define"), root.get("gamma"), &options.set)?;

    let mut gas = Gas::default();
    if let Some(entry) = root.get("gamma") {
        gas.gamma = scope.number(entry)?;
        solver::Error::require_above("gamma", gas.gamma, 1.0).map_err(|e| entry.place.error(e))?;
    }
    root.require("end_time")?;
    let mut end_time = 0.0;
    for (place, value) in numbers(&root, "end_time", options.end_time, scope)? {
        solver::Error::require_within("the end time", value, 0.0, 1e300).map_err(|e| place.error(e))?;
        end_time = value;
    }
    let mut snapshot_interval = None;
    for (place, value) in numbers(&root, "snapshot_interval", options.snapshot_interval, scope)? {
        solver::Error::require_above("the snapshot interval", value, 0.0).map_err(|e| place.error(e))?;
        if end_time / value > MAX_SNAPSHOTS {
            return Err(place.error(format!("that is more than the limit of {MAX_SNAPSHOTS} snapshots")));
        }
        snapshot_interval = Some(value);
    }

    let bounds = AXES[..dimensions]
        .iter()
        .map(|axis| interval(axis, grid.require(axis)?, scope))
        .collect::<Result<Vec<_>>>()?;
    let file_cells = cells(grid.require("cells")?, dimensions, scope)?;
    let (cells, cells_place) = match &options.cells {
        Some(cells) => (cells.clone(), Place::option("--cells", "")),
        None => (file_cells.clone(), grid.require("cells")?.place.clone()),
    };
    if cells.0.len() != dimensions {
        return Err(cells_place.error(format!("{cells} does not fit a case with {dimensions} axes")));
    }
    let start = start(root.require("initial")?, &source, dimensions, scope)?;
    let name = root.get("name").map(|entry| match entry.value {
        Value::Number(number) => Ok(number.to_string()),
        _ => entry.text().map(str::to_owned),
    });
    Ok(Case {
        // No output format can hold control characters as text.
        name: name
            .unwrap_or_else(|| Ok(source.stem()))?
            .replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " "),
        settings: settings(&root, options, dimensions, scope)?,
        sampling: options
            .sampling
            .or(root.get("sampling").map(Entry::choice).transpose()?)
            .unwrap_or_default(),
        boundaries: boundaries(root.require("boundary")?, &file_cells, scope)?,
        exact: root.get("exact").map(|entry| exact(entry, &start, scope)).transpose()?,
        set: options.set.clone(),
        source,
        gas,
        end_time,
        snapshot_interval,
        bounds,
        cells,
        cells_place,
        start,
    })
}

/// The file's value for a key, then the option's: each must be valid, and the last one counts.
fn numbers(root: &Table, key: &str, option: Option<f64>, scope: &mut Scope) -> Result<Vec<(Place, f64)>> {
    let file = root
        .get(key)
        .map(|entry| scope.number(entry).map(|value| (entry.place.clone(), value)))
        .transpose()?;
    let option = option.map(|value| (Place::option(&format!("--{}", key.replace('_', "-")), ""), value));
    Ok(file.into_iter().chain(option).collect())
}

fn settings(root: &Table, options: &Options, dimensions: usize, scope: &mut Scope) -> Result<Settings> {
    type Assign = fn(&mut Settings, f64);
    let mut settings = Settings::default();
    let keys: [(&str, Option<f64>, Assign); 5] = [
        ("cfl", options.cfl, |s, value| s.cfl = value),
        ("dt", options.dt, |s, value| s.dt = Some(value)),
        ("central_weight", options.central_weight, |s, value| s.weno.central_weight = value),
        ("epsilon", options.epsilon, |s, value| (s.weno.epsilon, s.absolute_epsilon) = (value, true)),
        ("smooth_below", options.smooth_below, |s, value| s.smooth_below = value),
    ];
    for (key, option, assign) in keys {
        for (place, value) in numbers(root, key, option, scope)? {
            assign(&mut settings, value);
            settings.check(dimensions).map_err(|e| place.error(e))?;
        }
    }
    if options.cfl.is_some() {
        settings.dt = options.dt;
    }
    if let Some(entry) = root.get("mode") {
        settings.mode = entry.choice()?;
        settings.check(dimensions).map_err(|e| entry.place.error(e))?;
    }
    settings.mode = options.mode.unwrap_or(settings.mode);
    settings.direction =
        options.direction.or(root.get("direction").map(Entry::choice).transpose()?).unwrap_or_default();
    settings.backend = options.backend.unwrap_or_default();
    settings.threads = options.threads;
    settings.check(dimensions).map_err(|e| Error::Input(e.to_string()))?;
    Ok(settings)
}

fn interval(axis: &str, entry: &Entry, scope: &mut Scope) -> Result<[f64; 2]> {
    match &entry.value {
        Value::List(ends) if ends.len() == 2 => {
            let ends = [scope.number(&ends[0])?, scope.number(&ends[1])?];
            if ends[0] >= ends[1] {
                let problem = format!(
                    "the domain is reversed or empty: {axis} must rise, but runs from {} to {}",
                    ends[0], ends[1]
                );
                return Err(entry.place.error(problem));
            }
            Grid::new([ends], [1]).map(|_| ends).map_err(|e| entry.place.error(e))
        }
        Value::List(ends) if ends.len() > 2 => {
            Err(entry.place.error(format!("expected two numbers, not {}; {DECIMAL_COMMA}", ends.len())))
        }
        _ => Err(entry.place.error("expected the two ends of the axis, as in [0, 1]")),
    }
}

fn cells(entry: &Entry, dimensions: usize, scope: &mut Scope) -> Result<Cells> {
    let mut count = |entry: &Entry| match scope.number(entry)? {
        n if n >= 1.0 && n.fract() == 0.0 => Ok(n as usize),
        n => Err(entry.place.error(format!("a number of cells must be whole and above 0, not {n}"))),
    };
    let cells = match &entry.value {
        Value::List(counts) => Cells(counts.iter().map(&mut count).collect::<Result<_>>()?),
        Value::Text(text) => text.parse().map_err(|e| entry.place.error(e))?,
        _ => Cells(Vec::new()),
    };
    if cells.0.len() != dimensions {
        return Err(entry
            .place
            .error(format!("expected a list of {dimensions} counts, one per axis of the grid")));
    }
    Ok(cells)
}

fn start(entry: &Entry, source: &Source, dimensions: usize, scope: &mut Scope) -> Result<Start> {
    let table = entry.table(&state_keys(dimensions, &["file"]))?;
    match table.get("file") {
        Some(file) if table.len() > 1 => Err(file.place.error("give either a file or formulas, not both")),
        Some(file) => Ok(Start::File(file.place.clone(), source.beside(file.text()?))),
        None => Ok(Start::Formulas(entry.place.clone(), StateFormulas::read(&table, dimensions, scope)?)),
    }
}

fn boundaries(entry: &Entry, cells: &Cells, scope: &mut Scope) -> Result<Vec<[(Place, Condition); 2]>> {
    let dimensions = cells.0.len();
    let names: Vec<_> = (0..2 * dimensions).map(|n| side_name(n / 2, n % 2)).collect();
    let table = entry.table(&names.iter().map(String::as_str).collect::<Vec<_>>())?;
    let mut axes = Vec::new();
    for (names, &count) in names.chunks(2).zip(&cells.0) {
        let left_out = count == 1 && names.iter().all(|name| table.get(name).is_none());
        let mut side = |name: &str| {
            if left_out {
                return Ok((entry.place.clone(), Condition::Periodic));
            }
            let side = table.require(name)?;
            Condition::read(side, dimensions, scope).map(|condition| (side.place.clone(), condition))
        };
        let sides = [side(&names[0])?, side(&names[1])?];
        let periodic = sides.each_ref().map(|side| matches!(side.1, Condition::Periodic));
        if periodic[0] != periodic[1] {
            let (this, other) = (usize::from(periodic[1]), usize::from(periodic[0]));
            return Err(sides[this]
                .0
                .error(format!("periodic on one side only: `{}` must be periodic too", names[other])));
        }
        axes.push(sides);
    }
    Ok(axes)
}

fn exact(entry: &Entry, start: &Start, scope: &mut Scope) -> Result<(Place, Exact)> {
    let table = entry.table(&["rho", "riemann"])?;
    match (table.get("rho"), table.get("riemann"), start) {
        (Some(rho), None, _) => Ok((rho.place.clone(), Exact::Formula(scope.formula(rho)?))),
        (None, Some(jump), Start::Formulas(_, state)) => {
            Ok((jump.place.clone(), Exact::Riemann(scope.number(jump)?, state.clone())))
        }
        (None, Some(jump), _) => Err(jump.place.error("needs formulas in [initial]")),
        _ => Err(entry.place.error("give either `rho` or `riemann`")),
    }
}
