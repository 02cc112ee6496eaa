//! The random search for a failing pattern, which finds one for most functions that have one.

use super::pattern::Pattern;
use super::pumping::Pumper;
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::linear::Minimal;

const FIRST_TRIALS: usize = 16;

/// The products that the first trials may take in all: a fraction of a second.
const FIRST_FUEL: u64 = 50_000_000;

pub struct Search<'a> {
    pumper: Pumper<'a>,
    symbols: Symbol,
    rng: fastrand::Rng,
}

impl<'a> Search<'a> {
    pub fn new(series: &Minimal, budget: &'a Budget) -> Bounded<Self> {
        let (pumper, symbols) = (Pumper::new(series, budget)?, series.matrices.len() as Symbol);
        Ok(Search { pumper, symbols, rng: fastrand::Rng::with_seed(0) })
    }

    /// Tries a few short patterns, the shortest first. Finding none shows nothing.
    pub fn begin(&mut self) -> Bounded<Option<Pattern>> {
        self.run(FIRST_TRIALS, FIRST_FUEL, self.pumper.modest_fuel())
    }

    /// Goes on until it has taken `fuel` products in all, with longer and dearer patterns too.
    pub fn keep_up(&mut self, fuel: u64) -> Bounded<Option<Pattern>> {
        self.run(usize::MAX, fuel, fuel / 3)
    }

    fn run(&mut self, trials: usize, fuel: u64, fuel_each: u64) -> Bounded<Option<Pattern>> {
        let _stage = self.pumper.budget().enter("looking for a witness");
        for trial in 0..trials {
            if self.symbols < 2 || self.pumper.spent() >= fuel {
                break;
            }
            let pattern = self.draw(trial % (2 * FIRST_TRIALS));
            if self.pumper.fails_within(&pattern, fuel_each)? {
                return Ok(Some(pattern));
            }
        }
        Ok(None)
    }

    fn draw(&mut self, size: usize) -> Pattern {
        let (count, longest) = (self.rng.usize(1..=2 + size / 8), 1 + size / 4);
        let mut word =
            |least| (0..self.rng.usize(least..=longest)).map(|_| self.rng.u32(..self.symbols)).collect();
        Pattern::new((0..=count).map(|_| word(0)).collect(), (0..count).map(|_| word(1)).collect())
    }
}
