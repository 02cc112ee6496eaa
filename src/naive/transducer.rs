//! Two-way transducers, run by moving the head.

use dashu_int::UBig;

use super::Evaluator;
use crate::budget::Bounded;
use crate::program::{Cell, Direction, Output, Transducer};

impl Evaluator<'_> {
    /// The value on the letters `start..end` of the input, with `pebbles` on these cells. The mark
    /// before the word is cell 0.
    pub(super) fn transducer(
        &mut self,
        transducer: &Transducer,
        (start, end): (usize, usize),
        pebbles: &[usize],
    ) -> Bounded<UBig> {
        let mut total = UBig::ZERO;
        for (head, output) in self.outputs(transducer, &self.word[start..end], pebbles)? {
            total += match output {
                Output::Emit(series) => self.series(series, start, end)?,
                Output::Call(callee) => {
                    self.transducer(callee, (start, end), &[pebbles, &[head]].concat())?
                }
            };
        }
        Ok(total)
    }

    /// The outputs of the run, each with its cell. A run that does not accept has none.
    fn outputs<'t>(
        &self,
        transducer: &'t Transducer,
        word: &[char],
        pebbles: &[usize],
    ) -> Bounded<Vec<(usize, &'t Output)>> {
        let (mut state, mut head, mut outputs) = (transducer.initial, 0, Vec::new());
        // A longer run has been in one state on one cell twice, and never ends.
        for _ in 0..transducer.states.len() * (word.len() + 2) {
            self.budget.work(1 + transducer.steps.len() / 8)?;
            let cell = match head {
                0 => Cell::Start,
                _ if head > word.len() => Cell::End,
                _ => Cell::Letter { letter: word[head - 1], pebble: pebbles.contains(&head) },
            };
            let Some(step) = transducer.step(state, cell) else {
                let accepts = cell == Cell::End && transducer.finals.contains(&state);
                return Ok(if accepts { outputs } else { Vec::new() });
            };
            outputs.extend(step.output.as_ref().map(|output| (head, output)));
            state = step.target;
            match step.direction {
                Direction::Left => head -= 1,
                Direction::Right => head += 1,
                Direction::Stay => {}
            }
        }
        Ok(Vec::new())
    }
}
