//! The random search for a failing pattern, which finds one for most functions that have one.

use super::pumping::{Pattern, Pumper};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::linear::Minimal;

const TRIALS: usize = 16;

/// Tries a few short patterns, the shortest first. Finding none shows nothing.
pub fn search(series: &Minimal, budget: &Budget) -> Bounded<Option<Pattern>> {
    let _stage = budget.enter("looking for a witness");
    let symbols = series.matrices.len() as Symbol;
    if symbols < 2 {
        return Ok(None);
    }
    let mut pumper = Pumper::new(series, budget)?;
    let mut rng = fastrand::Rng::with_seed(0);
    for trial in 0..TRIALS {
        let (count, longest) = (rng.usize(1..=2 + trial / 8), 1 + trial / 4);
        let mut word = |least| (0..rng.usize(least..=longest)).map(|_| rng.u32(..symbols)).collect();
        let pattern =
            Pattern::new((0..=count).map(|_| word(0)).collect(), (0..count).map(|_| word(1)).collect());
        if pumper.fails_within(&pattern, pumper.modest_fuel())? {
            return Ok(Some(pattern));
        }
    }
    Ok(None)
}
