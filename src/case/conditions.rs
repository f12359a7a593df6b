//! The initial and boundary conditions of a case file.

use super::document::{Entry, Place, Table, Value};
use super::formula::Formula;
use super::scope::Scope;
use crate::error::{Result, suggest};
use crate::solver::{Segment, Variable};
use crate::{Boundary, Primitive};
use std::sync::Arc;

/// A formula for each primitive variable.
#[derive(Clone, Debug)]
pub(super) struct StateFormulas {
    formulas: Vec<Formula>,
    places: Vec<(Variable, Place)>,
}

pub(super) fn state_keys(dimensions: usize, others: &[&'static str]) -> Vec<&'static str> {
    Variable::available(dimensions).map(Variable::name).chain(others.iter().copied()).collect()
}

impl StateFormulas {
    pub fn read(table: &Table, dimensions: usize, scope: &mut Scope) -> Result<Self> {
        let mut state = Self { formulas: Vec::new(), places: Vec::new() };
        for variable in Variable::available(dimensions) {
            let entry = match variable {
                Variable::Rho | Variable::P => Some(table.require(variable.name())?),
                _ => table.get(variable.name()),
            };
            state.formulas.push(entry.map_or(Ok(Formula::number(0.0)), |entry| scope.formula(entry))?);
            state.places.extend(entry.map(|entry| (variable, entry.place.clone())));
        }
        Ok(state)
    }

    pub fn at<const D: usize>(&self, x: [f64; D], time: f64) -> Primitive<f64, D> {
        let value = |k: usize| self.formulas[k].at(x, time);
        Primitive { rho: value(0), velocity: std::array::from_fn(|a| value(a + 1)), p: value(D + 1) }
    }

    pub fn place(&self, variable: Variable) -> Option<&Place> {
        self.places.iter().find(|(v, _)| *v == variable).map(|(_, place)| place)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    Periodic,
    Outflow,
    Wall,
    Given(StateFormulas),
    Segments(Vec<(Formula, Condition)>),
}

impl Condition {
    pub fn read(entry: &Entry, dimensions: usize, scope: &mut Scope) -> Result<Self> {
        let segments = match &entry.value {
            Value::List(segments) => segments.as_slice(),
            _ => std::slice::from_ref(entry),
        };
        let mut read = Vec::new();
        for segment in segments {
            let (applies, condition) = Self::segment(segment, dimensions, scope)?;
            match (applies, condition) {
                (None, condition) if segments.len() == 1 => return Ok(condition),
                (_, Self::Periodic) => {
                    return Err(segment.place.error("a segment cannot be periodic, only a whole side"));
                }
                (applies, condition) => read.push((applies.unwrap_or(Formula::number(1.0)), condition)),
            }
        }
        Ok(Self::Segments(read))
    }

    fn segment(entry: &Entry, dimensions: usize, scope: &mut Scope) -> Result<(Option<Formula>, Self)> {
        if !matches!(entry.value, Value::Table(_)) {
            return Ok((None, Self::named(entry)?));
        }
        let table = entry.table(&state_keys(dimensions, &["where", "type"]))?;
        let applies = table.get("where").map(|entry| scope.formula(entry)).transpose()?;
        let condition = match table.get("type") {
            Some(_) if table.len() > 1 + usize::from(applies.is_some()) => {
                return Err(entry.place.error("give either a `type` or a state, not both"));
            }
            Some(kind) => Self::named(kind)?,
            None => Self::Given(StateFormulas::read(&table, dimensions, scope)?),
        };
        Ok((applies, condition))
    }

    fn named(entry: &Entry) -> Result<Self> {
        match entry.text()?.trim().to_lowercase().as_str() {
            "periodic" => Ok(Self::Periodic),
            "outflow" => Ok(Self::Outflow),
            "wall" => Ok(Self::Wall),
            other => Err(entry.place.error(format!(
                "unknown boundary `{other}`{}",
                suggest(other, ["outflow", "wall", "periodic"])
            ))),
        }
    }

    pub fn boundary<const D: usize>(&self) -> Boundary<D> {
        match self.clone() {
            Self::Periodic => Boundary::Periodic,
            Self::Outflow => Boundary::Outflow,
            Self::Wall => Boundary::Wall,
            Self::Given(state) => Boundary::given(move |x, time| state.at(x, time)),
            Self::Segments(segments) => Boundary::Segments(
                segments
                    .into_iter()
                    .flat_map(|(applies, condition)| {
                        // A `where` that is NaN must not pass for false: it leads to a gap.
                        let undefined = applies.clone();
                        [
                            Segment {
                                applies: Arc::new(move |x, t| undefined.at(x, t).is_nan()),
                                boundary: Boundary::Segments(Vec::new()),
                            },
                            Segment {
                                applies: Arc::new(move |x, t| applies.at(x, t) != 0.0),
                                boundary: condition.boundary(),
                            },
                        ]
                    })
                    .collect(),
            ),
        }
    }

    /// The place of a variable's formula, if this side has only one.
    pub fn place(&self, variable: Variable) -> Option<&Place> {
        match self {
            Self::Given(state) => state.place(variable),
            _ => None,
        }
    }
}
