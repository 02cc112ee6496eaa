//! Fitting a polynomial in the source's own tests to a function.
//!
//! Candidate monomials are evaluated on sample words, and linear programming picks the cheapest
//! non-negative sum that agrees with the function there. A fit that is wrong elsewhere yields a
//! word to add to the samples.

mod dictionary;
mod echelon;
mod harvest;
mod monomials;
mod samples;
mod simplex;

use dashu_ratio::RBig;
use itertools::Itertools;

pub use self::dictionary::{Dictionary, Reach};
use self::echelon::Reduced;
use self::monomials::Candidates;
pub use self::samples::{Bits, Sampler, Word, value};
pub use self::simplex::cone_coordinates;
use super::polynomial::Term;
use super::workshop::{Rest, Workshop};
use crate::budget::Bounded;

const FIRST_SAMPLES: usize = 72;
const MOST_SAMPLES: usize = 1200;
const MOST_ROUNDS: usize = 8;
/// The cheapest monomials are tried first, since more of them need more samples.
const MONOMIALS_TRIED: [usize; 4] = [150, 600, 2_400, 12_000];
const MOST_PIVOTS: usize = 400;
const MOST_PUMPS: usize = 5;

/// Equations to fit: one for each group of `2^pumps` words, on their alternating sum.
struct Equations {
    words: Vec<Word>,
    pumps: usize,
}

enum Fit {
    Found(Vec<Term>),
    None,
    NeedsMoreSamples,
}

impl Equations {
    /// Whether each word of a group is subtracted.
    fn signs(&self) -> impl Iterator<Item = bool> + '_ {
        (0..1usize << self.pumps).map(|place| (self.pumps - place.count_ones() as usize) % 2 == 1)
    }

    fn right_sides(&self, rest: &Rest) -> Vec<RBig> {
        let signed = |(word, minus): (&Word, bool)| if minus { -rest.value(word) } else { rest.value(word) };
        let sum =
            |group: &[Word]| group.iter().zip(self.signs()).map(signed).fold(RBig::ZERO, |sum, x| sum + x);
        self.words.chunks(1 << self.pumps).map(sum).collect()
    }
}

impl Workshop<'_> {
    /// A polynomial of at most this degree that equals the rest, if the dictionary has one.
    pub fn fit(&mut self, rest: &Rest, degree: usize, reach: Reach) -> Bounded<Option<Vec<Term>>> {
        let (mut count, mut telling) = (FIRST_SAMPLES, Vec::new());
        for _ in 0..MOST_ROUNDS {
            let words = [Sampler::new(&rest.whole, self.classes()).words(count), telling.clone()].concat();
            match self.fit_once(rest, &Equations { words, pumps: 0 }, degree, reach)? {
                Fit::NeedsMoreSamples if count < MOST_SAMPLES => count *= 2,
                Fit::NeedsMoreSamples | Fit::None => break,
                Fit::Found(terms) => {
                    let left = self.minus(rest, &terms)?;
                    let Some(word) = self.differ(&left.whole, &left.taken)? else { return Ok(Some(terms)) };
                    for symbol in 0..self.classes().min(4) {
                        telling.extend([[&word[..], &[symbol]].concat(), [&[symbol], &word[..]].concat()]);
                    }
                    telling.extend([word.repeat(2), word]);
                }
            }
        }
        Ok(None)
    }

    /// Terms of this degree that seem to grow as the rest does. That is not proved here.
    pub fn fit_top(&mut self, rest: &Rest, degree: usize) -> Bounded<Option<Vec<Term>>> {
        let period = self.dictionary(Reach::Own)?.period;
        let counts = std::iter::successors(Some(FIRST_SAMPLES), |count| Some(2 * count));
        for count in counts.take_while(|count| degree <= MOST_PUMPS && count << degree <= 2 * MOST_SAMPLES) {
            let equations = Equations {
                words: Sampler::new(&rest.whole, self.classes()).probes(count, degree, period),
                pumps: degree,
            };
            let mut wants_more = false;
            for reach in [Reach::Own, Reach::Derived] {
                match self.fit_once(rest, &equations, degree, reach)? {
                    Fit::Found(terms) => return Ok(Some(terms).filter(|terms| !terms.is_empty())),
                    Fit::NeedsMoreSamples => wants_more = true,
                    Fit::None => {}
                }
            }
            if !wants_more {
                break;
            }
        }
        Ok(None)
    }

    fn fit_once(&mut self, rest: &Rest, equations: &Equations, degree: usize, reach: Reach) -> Bounded<Fit> {
        let letters: usize = equations.words.iter().map(Vec::len).sum();
        self.budget.work(letters * (rest.whole.len() + rest.taken.len()) / 8)?;
        let right_sides = equations.right_sides(rest);
        if right_sides.iter().any(|side| *side < RBig::ZERO) {
            return Ok(Fit::None);
        }
        let dictionary = self.dictionary(reach)?;
        let candidates = Candidates::new(&dictionary, equations, degree, reach, self.budget)?;
        let parts = |terms: &[Term]| terms.len() + terms.iter().filter(|term| !term.guard.is(true)).count();
        let mut best = None::<Vec<Term>>;
        // A higher degree has descent to fall back on, which makes better use of many counters.
        let rungs = if reach == Reach::Derived && equations.pumps == 0 && degree > 1 {
            3
        } else {
            MONOMIALS_TRIED.len()
        };
        for tried in MONOMIALS_TRIED.into_iter().take(rungs) {
            match self.fit_among(&candidates, &right_sides, tried)? {
                Fit::Found(terms) if best.as_ref().is_none_or(|best| parts(&terms) < parts(best)) => {
                    best = Some(terms)
                }
                Fit::NeedsMoreSamples if best.is_none() => return Ok(Fit::NeedsMoreSamples),
                Fit::None => {}
                Fit::Found(_) | Fit::NeedsMoreSamples => break,
            }
            if candidates.fit_within(tried) || best.as_ref().is_some_and(|best| parts(best) <= 2) {
                break;
            }
        }
        Ok(best.map_or(Fit::None, Fit::Found))
    }

    fn fit_among(&self, candidates: &Candidates, right_sides: &[RBig], tried: usize) -> Bounded<Fit> {
        let monomials = candidates.monomials(right_sides, tried, self.budget)?;
        let row = |(at, side): (usize, &RBig)| {
            let entries = monomials.iter().map(|monomial| echelon::residue(candidates.value(monomial, at)));
            entries.chain([echelon::residue_of(side)]).collect()
        };
        // The monomials that were kept are zero wherever the function is.
        let rows = right_sides.iter().enumerate().filter(|(_, side)| !side.is_zero()).map(row).collect_vec();
        let (tableau, kept) = match echelon::reduce(rows, self.budget)? {
            Reduced::Solvable(tableau, kept) => (tableau, kept),
            Reduced::Unsolvable => return Ok(Fit::None),
            Reduced::Underdetermined => return Ok(Fit::NeedsMoreSamples),
        };
        let costs = kept.iter().map(|&column| monomials[column].cost).collect_vec();
        let Some(solution) = tableau.cheap_solution(&costs, MOST_PIVOTS, self.budget)? else {
            return Ok(Fit::None);
        };
        let chosen =
            solution.into_iter().map(|(column, coefficient)| (&monomials[kept[column]], coefficient));
        Ok(Fit::Found(candidates.terms(chosen, &self.index)))
    }
}
