//! Two-way transducers.
//!
//! All that a run can learn from one side of a cell is the state in which it comes back
//! (Shepherdson, 1959). A left and a right automaton keep those tables, and between them they know
//! every visit to a cell. So the number of times that a step is taken is a bimachine's count, and a
//! transducer is a sum of such counts, each times the output of its step.
//!
//! The automata here read a *tape*: the word between its two marks, with pebbles on some letters.

mod runs;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use dashu_int::UBig;
use itertools::Itertools;

use self::runs::{Fate, Runs};
use super::Lowering;
use crate::automata::{Automaton, Edge, State, Symbol, support};
use crate::budget::{Bounded, Budget};
use crate::diagnostic::Span;
use crate::hash::Map;
use crate::program::{AmountKind, Node, Output, Program, Step, Transducer};

/// A word on which some run has no value of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FailedRun {
    /// The transducer that is used as a series.
    pub span: Span,
    /// A shortest one.
    pub word: String,
    /// The run never ends. Otherwise it rejects.
    pub endless: bool,
    /// The run is that of a transducer called with a pebble.
    pub in_callee: bool,
}

/// One failed run for each transducer of the program that has any.
pub fn failed_runs(program: &Program, budget: &Budget) -> Bounded<Vec<FailedRun>> {
    let _stage = budget.enter("looking for a run that fails");
    let mut found = Vec::new();
    let mut shared = None;
    for node in Node::all_in(&program.body) {
        let Node::Amount(amount) = node else { continue };
        let AmountKind::Transducer(transducer) = &*amount.kind else { continue };
        let lowering = match &mut shared {
            Some(lowering) => lowering,
            None => shared.insert(Lowering::new(program, budget)?),
        };
        for (in_callee, endless) in itertools::iproduct!([false, true], [true, false]) {
            let fate = if endless { Fate::Endless } else { Fate::Rejects };
            let failures =
                lowering.tape(transducer, Goal::Failures { fate, in_callee }, &mut Map::default())?;
            if let Some(word) = shortest_word(&lowering.tapes().bare(failures)) {
                let word = lowering.alphabet.spell(&word);
                found.push(FailedRun { span: amount.span, word, endless, in_callee });
                break;
            }
        }
    }
    Ok(found)
}

/// A shortest word on which an automaton is not zero.
fn shortest_word(automaton: &Automaton) -> Option<Vec<Symbol>> {
    let mut parents: Map<State, Option<(State, Symbol)>> =
        support(&automaton.initial).map(|(state, _)| (state, None)).collect();
    for next in 0.. {
        let state = *parents.get_index(next)?.0;
        if !automaton.finals[state as usize].is_zero() {
            let path = std::iter::successors(parents[&state], |(parent, _)| parents[parent]).collect_vec();
            return Some(path.into_iter().rev().map(|(_, symbol)| symbol).collect());
        }
        for edge in &automaton.edges[state as usize] {
            parents.entry(edge.target).or_insert(Some((state, edge.symbol)));
        }
    }
    None
}

/// What to add up.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Value,
    Failures { fate: Fate, in_callee: bool },
}

impl Lowering<'_> {
    pub(super) fn transducer(&mut self, transducer: &Transducer) -> Bounded<Automaton> {
        let tape = self.tape(transducer, Goal::Value, &mut Map::default())?;
        Ok(self.tapes().bare(tape))
    }

    fn tapes(&self) -> Tapes {
        Tapes { letters: self.classes() }
    }

    /// The automaton over tapes. `callees` keeps those already made, by address.
    fn tape(
        &mut self,
        transducer: &Transducer,
        goal: Goal,
        callees: &mut Map<usize, Automaton>,
    ) -> Bounded<Automaton> {
        let (tapes, budget) = (self.tapes(), self.budget);
        let runs = Runs::new(transducer, &self.alphabet, budget)?;
        let own = match goal {
            Goal::Value => runs.count_steps(|step| number(step).cloned().unwrap_or_default())?,
            Goal::Failures { fate, .. } => {
                runs.count(|symbol, end, _| UBig::from(symbol == tapes.start() && end == fate))?
            }
        };
        let mut sum = own.automaton(budget)?;
        let nested = transducer.steps.iter().filter(|step| number(step).is_none());
        for output in nested.filter_map(|step| step.output.as_ref()).unique_by(|output| address(output)) {
            let gives_it = |step: &Step| step.output.as_ref().map(address) == Some(address(output));
            let visits = || runs.count_steps(|step| gives_it(step).into());
            let product = match (output, goal) {
                (Output::Emit(series), Goal::Value) => {
                    visits()?.times(&tapes.ignoring_marks(self.series(series)?), |symbol| symbol, budget)?
                }
                (Output::Call(callee), Goal::Value | Goal::Failures { in_callee: true, .. }) => {
                    if !callees.contains_key(&address(output)) {
                        let automaton = self.tape(callee, goal, callees)?;
                        callees.insert(address(output), automaton);
                    }
                    visits()?.times(&callees[&address(output)], |symbol| tapes.with_pebble(symbol), budget)?
                }
                (_, Goal::Failures { .. }) => continue,
            };
            sum.append(&product);
            budget.states(sum.len())?;
        }
        sum.reduced(budget)
    }
}

fn number(step: &Step) -> Option<&UBig> {
    let Some(Output::Emit(series)) = &step.output else { return None };
    if let AmountKind::Number(number) = &*series.kind { Some(number) } else { None }
}

fn address(output: &Output) -> usize {
    match output {
        Output::Emit(series) => series.address(),
        Output::Call(callee) => Arc::as_ptr(callee) as usize,
    }
}

/// The symbols of tapes: the classes of letters, the same with a pebble, and the two marks.
#[derive(Clone, Copy)]
struct Tapes {
    letters: Symbol,
}

impl Tapes {
    fn start(self) -> Symbol {
        2 * self.letters
    }

    fn end(self) -> Symbol {
        2 * self.letters + 1
    }

    fn with_pebble(self, symbol: Symbol) -> Symbol {
        if symbol < self.letters { symbol + self.letters } else { symbol }
    }

    /// A series, as a function of tapes.
    fn ignoring_marks(self, mut series: Automaton) -> Automaton {
        for (state, edges) in (0..).zip(&mut series.edges) {
            let pebbled =
                edges.iter().map(|edge| Edge { symbol: self.with_pebble(edge.symbol), ..edge.clone() });
            let marks =
                [self.start(), self.end()].map(|symbol| Edge { symbol, target: state, weight: UBig::ONE });
            edges.extend(pebbled.chain(marks).collect_vec());
        }
        series
    }

    /// A function of tapes, as a series: its value with no pebble down.
    fn bare(self, mut tape: Automaton) -> Automaton {
        tape.initial = tape.advance(&tape.initial, self.start());
        tape.finals = tape.reversed().advance(&tape.finals, self.end());
        tape.edges.iter_mut().for_each(|edges| edges.retain(|edge| edge.symbol < self.letters));
        tape.trimmed()
    }
}
