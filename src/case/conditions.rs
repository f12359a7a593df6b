//! The initial and boundary conditions of a case file.

use super::document::{Entry, Place, Table, Value};
use super::formula::{Formula, decided};
use super::scope::Scope;
use crate::error::{Result, suggest};
use crate::exact::riemann::Side;
use crate::solver::boundary::{Course, Outlook};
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
        self.each(|formula| formula.at(x, time))
    }

    /// The initial state, as a flow along x.
    pub fn along_x(&self, x: [f64; 3]) -> Side {
        let [rho, u, p] = [0, 1, self.formulas.len() - 1].map(|k| self.formulas[k].at(x, 0.0));
        Side { rho, u, p }
    }

    fn each<T, const D: usize>(&self, value: impl Fn(&Formula) -> T) -> Primitive<T, D> {
        let value = |k: usize| value(&self.formulas[k]);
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
    Segments(Vec<(Place, Formula, Condition)>),
}

impl Condition {
    pub fn read(entry: &Entry, dimensions: usize, scope: &mut Scope) -> Result<Self> {
        let segments = entry.items();
        let mut read = Vec::new();
        for segment in segments {
            let (applies, condition) = Self::segment(segment, dimensions, scope)?;
            match (applies, condition) {
                (None, condition) if segments.len() == 1 => return Ok(condition),
                (_, Self::Periodic) => {
                    return Err(segment.place.error("a segment cannot be periodic, only a whole side"));
                }
                (applies, condition) => {
                    read.push((segment.place.clone(), applies.unwrap_or(Formula::number(1.0)), condition))
                }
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
        match entry.word()?.replace(['_', ' '], "-").as_str() {
            "periodic" => Ok(Self::Periodic),
            "outflow" | "transmissive" | "nonreflective" | "zero-gradient" | "extrapolate" | "open" => {
                Ok(Self::Outflow)
            }
            "wall" | "reflective" | "reflecting" | "slip" | "slip-wall" | "symmetry" => Ok(Self::Wall),
            "no-slip" | "noslip" => {
                Err(entry.place.error("the gas has no viscosity, so every `wall` lets it slip"))
            }
            "inflow" | "inlet" => {
                Err(entry.place.error("give the state that enters, as in { rho = 1, u = 2, p = 1 }"))
            }
            other => Err(entry.place.error(format!(
                "unknown boundary `{other}`{}",
                suggest(other, ["outflow", "wall", "periodic"])
            ))),
        }
    }

    pub fn boundary<const D: usize>(&self) -> Boundary<D> {
        let condition = self.clone();
        match self {
            Self::Periodic | Self::Outflow | Self::Wall => self.closures(),
            _ if !self.is_timed() => self.closures().with_course(Course::Steady),
            _ => self.closures().with_course(Course::Bounded(Arc::new(move |face, ghost, times| {
                condition.outlook(face, ghost, times)
            }))),
        }
    }

    fn is_timed(&self) -> bool {
        match self {
            Self::Given(state) => state.formulas.iter().any(|formula| formula.is_timed),
            Self::Segments(segments) => {
                segments.iter().any(|(_, applies, condition)| applies.is_timed || condition.is_timed())
            }
            _ => false,
        }
    }

    fn outlook<const D: usize>(
        &self,
        face: [f64; D],
        ghost: [f64; D],
        times: [f64; 2],
    ) -> Outlook<D, crate::Gas> {
        match self {
            Self::Given(state) => Outlook::Given(state.each(|formula| formula.over(ghost, times))),
            Self::Segments(segments) => {
                let mut verdicts = segments
                    .iter()
                    .map(|(_, applies, condition)| (decided(applies.over(face, times)), condition));
                match verdicts.find(|(holds, _)| *holds != Some(false)) {
                    Some((Some(true), condition)) => condition.outlook(face, ghost, times),
                    Some(_) => Outlook::Switches,
                    // A gap, which the first stage reports.
                    None => Outlook::Passive,
                }
            }
            _ => Outlook::Passive,
        }
    }

    /// The segments that apply at none of these faces, at any time up to `end_time`.
    pub fn idle_segments(&self, faces: impl Iterator<Item = [f64; 3]>, end_time: f64) -> Vec<&Place> {
        let Self::Segments(segments) = self else { return Vec::new() };
        let mut used = vec![false; segments.len()];
        for face in faces {
            for (used, (_, applies, _)) in used.iter_mut().zip(segments) {
                let holds = decided(applies.over(face, [0.0, end_time]));
                *used |= holds != Some(false);
                if holds == Some(true) {
                    break;
                }
            }
        }
        segments.iter().zip(used).filter(|(_, used)| !used).map(|(segment, _)| &segment.0).collect()
    }

    fn closures<const D: usize>(&self) -> Boundary<D> {
        match self.clone() {
            Self::Periodic => Boundary::Periodic,
            Self::Outflow => Boundary::Outflow,
            Self::Wall => Boundary::Wall,
            Self::Given(state) => Boundary::given(move |x, time| state.at(x, time)),
            Self::Segments(segments) => Boundary::Segments(
                segments
                    .into_iter()
                    .flat_map(|(_, applies, condition)| {
                        // A `where` that is NaN must not pass for false: it leads to a gap.
                        let undefined = applies.clone();
                        [
                            Segment {
                                applies: Arc::new(move |x, t| undefined.at(x, t).is_nan()),
                                boundary: Boundary::Segments(Vec::new()),
                            },
                            Segment {
                                applies: Arc::new(move |x, t| applies.at(x, t) != 0.0),
                                boundary: condition.closures(),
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
