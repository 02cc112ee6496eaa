//! What a transducer does at each cell, as a bimachine sees it.

use dashu_int::UBig;

use crate::automata::{Action, Alphabet, Move, Symbol, Table, TwoSided, orbit};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::program::{Cell, Direction, Step, Transducer};

/// What becomes of a run in one part of the tape.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fate {
    /// It comes out, in this state.
    Leaves(usize),
    Accepts,
    Rejects,
    Endless,
}

/// All that matters about the cells before some cell.
#[derive(PartialEq, Eq, Hash)]
struct Prefix {
    /// The fate of the run from its start.
    first: Fate,
    /// The fate of a run that comes back in each state.
    again: Vec<Fate>,
}

/// A transducer's steps by symbol.
struct Head<'a> {
    transducer: &'a Transducer,
    /// By symbol and state.
    steps: Vec<Vec<Option<&'a Step>>>,
    /// The states that each direction leads to. The tables leave the others blank, to be fewer.
    arrivals: Set<(Direction, usize)>,
}

impl<'a> Head<'a> {
    /// Follows a run that enters a cell. Where the fates on one side are given, it comes back from there.
    fn follow(
        &self,
        mut fate: Fate,
        symbol: Symbol,
        [left, right]: [Option<&[Fate]>; 2],
        mut taken: impl FnMut(&'a Step),
    ) -> Fate {
        let steps = &self.steps[symbol as usize];
        for _ in 0..=steps.len() {
            let Fate::Leaves(state) = fate else { return fate };
            let Some(step) = steps[state] else {
                let at_end = symbol as usize + 1 == self.steps.len();
                return if at_end && self.transducer.finals.contains(&state) {
                    Fate::Accepts
                } else {
                    Fate::Rejects
                };
            };
            taken(step);
            fate = match (step.direction, left, right) {
                (Direction::Stay, ..) => Fate::Leaves(step.target),
                (Direction::Left, Some(side), _) | (Direction::Right, _, Some(side)) => side[step.target],
                _ => return Fate::Leaves(step.target),
            };
        }
        Fate::Endless
    }

    /// The fate, in a cell and all on one side of it, of a run that enters by moving in `direction`.
    fn table(&self, direction: Direction, symbol: Symbol, sides: [Option<&[Fate]>; 2]) -> Vec<Fate> {
        let fate = |state| match self.arrivals.contains(&(direction, state)) {
            true => self.follow(Fate::Leaves(state), symbol, sides, |_| ()),
            false => Fate::Rejects,
        };
        (0..self.transducer.states.len()).map(fate).collect()
    }
}

/// The runs of one transducer on all tapes.
pub struct Runs<'a> {
    head: Head<'a>,
    prefixes: Set<Prefix>,
    left: Table,
    budget: &'a Budget,
}

impl<'a> Runs<'a> {
    pub fn new(transducer: &'a Transducer, alphabet: &Alphabet, budget: &'a Budget) -> Bounded<Self> {
        let size = transducer.states.len();
        let letters = itertools::iproduct!([false, true], alphabet.classes());
        let letters = letters.map(|(pebble, class)| Cell::Letter { letter: class.ranges()[0].0, pebble });
        let mut steps = Vec::new();
        for cell in letters.chain([Cell::Start, Cell::End]) {
            budget.work(size + transducer.steps.len())?;
            let mut row = vec![None; size];
            transducer.steps.iter().filter(|s| s.label.accepts(cell)).for_each(|s| row[s.source] = Some(s));
            steps.push(row);
        }
        let arrivals = transducer.steps.iter().map(|step| (step.direction, step.target)).collect();
        let head = Head { transducer, steps, arrivals };

        let nothing = Prefix { first: Fate::Leaves(transducer.initial), again: vec![Fate::Rejects; size] };
        let (prefixes, left) = orbit(nothing, head.steps.len(), budget, |prefix, symbol| {
            budget.work(size * (1 + size / 16))?;
            let sides = [Some(&prefix.again[..]), None];
            let first = head.follow(prefix.first, symbol, sides, |_| ());
            Ok(Prefix { first, again: head.table(Direction::Left, symbol, sides) })
        })?;
        Ok(Runs { head, prefixes, left, budget })
    }

    /// The sum over the cells of `worth`, which is told the symbol, how the run ends, and the steps
    /// that it takes there.
    pub fn count(&self, worth: impl Fn(Symbol, Fate, &[&Step]) -> UBig) -> Bounded<TwoSided> {
        let size = self.head.transducer.states.len();
        TwoSided::build(&self.left, vec![Fate::Rejects; size], self.budget, |suffix, symbol| {
            self.budget.work((size + self.prefixes.len()) * (1 + size / 16))?;
            let actions = (0..).zip(&self.prefixes).map(|(left, prefix)| {
                let mut taken = Vec::new();
                let sides = [Some(&prefix.again[..]), Some(&suffix[..])];
                let fate = self.head.follow(prefix.first, symbol, sides, |step| taken.push(step));
                (left, Action::Emit(worth(symbol, fate, &taken)))
            });
            let next = self.head.table(Direction::Right, symbol, [None, Some(suffix)]);
            Ok(Move { next, actions: actions.collect() })
        })
    }

    /// The sum of `worth` over the steps of the run, if it accepts.
    pub fn count_steps(&self, worth: impl Fn(&Step) -> UBig) -> Bounded<TwoSided> {
        self.count(|_, fate, taken| match fate {
            Fate::Accepts => taken.iter().map(|step| worth(step)).sum(),
            _ => UBig::ZERO,
        })
    }
}
