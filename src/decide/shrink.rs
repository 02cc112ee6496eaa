//! Making a failing pattern short enough to read.

use super::pattern::Pattern;
use super::pumping::Pumper;
use crate::budget::Bounded;

/// The products that shrinking may take in all: a fraction of a second.
const FUEL: u64 = 60_000_000;

/// Drops pumps, and then ever smaller pieces of each word, as long as the pattern still fails.
pub fn shrunk(mut pattern: Pattern, pumper: &mut Pumper) -> Bounded<Pattern> {
    let start = pumper.spent();
    pumper.fails(&pattern)?;
    let fuel = pumper.modest_fuel().max(2 * (pumper.spent() - start));
    let mut adopt = |pattern: &mut Pattern, smaller: Pattern| -> Bounded<bool> {
        let fails = pumper.spent() - start < FUEL && pumper.fails_within(&smaller, fuel)?;
        if fails {
            *pattern = smaller;
        }
        Ok(fails)
    };
    loop {
        let before = pattern.clone();
        for pump in (0..pattern.pumps.len()).rev() {
            let [dropped, frozen] = [0, 1].map(|copies| without_pump(&pattern, pump, copies));
            if !adopt(&mut pattern, dropped)? {
                adopt(&mut pattern, frozen)?;
            }
        }
        for word in 0..pattern.gaps.len() + pattern.pumps.len() {
            let mut piece = length(&pattern, word);
            while piece > 0 {
                let mut from = 0;
                while let Some(smaller) = without_piece(&pattern, word, from..from + piece) {
                    from += if adopt(&mut pattern, smaller)? { 0 } else { piece };
                }
                piece = if piece == 3 { 2 } else { piece / 2 };
            }
        }
        if pattern == before {
            return Ok(pattern);
        }
    }
}

/// With a fixed number of copies in place of a pump.
fn without_pump(pattern: &Pattern, pump: usize, copies: usize) -> Pattern {
    let mut smaller = pattern.clone();
    let joined = [smaller.pumps.remove(pump).repeat(copies), smaller.gaps.remove(pump + 1)].concat();
    smaller.gaps[pump].extend(joined);
    smaller
}

/// Words are numbered through the gaps and then the pumps.
fn length(pattern: &Pattern, word: usize) -> usize {
    pattern.gaps.iter().chain(&pattern.pumps).nth(word).map_or(0, Vec::len)
}

fn without_piece(pattern: &Pattern, word: usize, piece: std::ops::Range<usize>) -> Option<Pattern> {
    let mut smaller = pattern.clone();
    smaller
        .gaps
        .iter_mut()
        .chain(&mut smaller.pumps)
        .nth(word)
        .filter(|word| piece.end <= word.len())?
        .drain(piece);
    smaller.pumps.iter().all(|pump| !pump.is_empty()).then_some(smaller)
}
