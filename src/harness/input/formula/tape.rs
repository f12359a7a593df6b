//! Several formulas as one list of steps, in which what they share is computed once.

use super::functions::Function;
use super::{Formula, Node, Operation, Operator, point};
use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

/// Operands are the numbers of earlier steps.
enum Instruction {
    Number(f64),
    Coordinate(usize),
    Function(Function, usize),
    Binary(Operator, usize, usize),
    If([usize; 3]),
}

#[derive(Default)]
pub(crate) struct Tape {
    steps: Vec<Instruction>,
    results: Vec<usize>,
}

thread_local!(static VALUES: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) });

impl Tape {
    pub fn new<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Self {
        let (mut tape, mut known) = (Self::default(), HashMap::new());
        tape.results = formulas.into_iter().map(|formula| tape.record(&formula.node, &mut known)).collect();
        tape
    }

    /// Every use of a definition points to one operation, which is `known` by its address.
    fn record(&mut self, node: &Node, known: &mut HashMap<*const Operation, usize>) -> usize {
        let step = match node {
            Node::Number(value) => Instruction::Number(*value),
            Node::Coordinate(index) => Instruction::Coordinate(*index),
            Node::Operation(operation) => {
                if let Some(&number) = known.get(&Arc::as_ptr(operation)) {
                    return number;
                }
                let mut record = |node| self.record(node, known);
                let step = match &**operation {
                    Operation::Function(function, a) => Instruction::Function(*function, record(a)),
                    Operation::Binary(operator, a, b) => Instruction::Binary(*operator, record(a), record(b)),
                    Operation::If(condition, yes, no) => Instruction::If([condition, yes, no].map(record)),
                };
                known.insert(Arc::as_ptr(operation), self.steps.len());
                step
            }
        };
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// Hands each formula's number and value to `take`.
    pub fn run<const D: usize>(&self, position: [f64; D], time: f64, mut take: impl FnMut(usize, f64)) {
        let at = point(position, time);
        VALUES.with_borrow_mut(|values| {
            values.resize(self.steps.len(), 0.0);
            for (number, step) in self.steps.iter().enumerate() {
                values[number] = match *step {
                    Instruction::Number(value) => value,
                    Instruction::Coordinate(index) => at[index],
                    Instruction::Function(function, a) => (function.value)(values[a]),
                    Instruction::Binary(operator, a, b) => operator.apply(values[a], values[b]),
                    Instruction::If([condition, yes, no]) => {
                        super::choose(values[condition], || values[yes], || values[no])
                    }
                };
            }
            self.results.iter().enumerate().for_each(|(number, &step)| take(number, values[step]));
        });
    }
}
