//! Fitting a polynomial in the source's own tests to a function.
//!
//! Candidate monomials are evaluated on sample words, and linear programming picks the cheapest
//! non-negative sum that agrees with the function there. A fit that is wrong elsewhere yields a
//! word to add to the samples.

mod dictionary;
mod echelon;
mod equations;
mod growth;
mod harvest;
mod monomials;
mod probes;
mod promise;
mod samples;
mod simplex;
mod variants;

use dashu_ratio::RBig;
use itertools::Itertools;

pub use self::dictionary::{Dictionary, Literal, Reach};
use self::echelon::Reduced;
use self::equations::{Equations, Row};
use self::monomials::Candidates;
pub use self::samples::{Bits, Sampler, Word, value};
pub use self::simplex::cone_coordinates;
use self::variants::Variants;
use super::polynomial::Term;
use super::workshop::{Rest, Workshop};
use crate::budget::Bounded;
use crate::linear::Residue;

const FIRST_SAMPLES: usize = 72;
const MOST_SAMPLES: usize = 1200;
const MOST_ROUNDS: usize = 8;
/// The cheapest monomials are tried first, since more of them need more samples.
const MONOMIALS_TRIED: [usize; 4] = [150, 600, 2_400, 12_000];
const MOST_PIVOTS: usize = 400;

enum Fit {
    Found(Vec<Term>, Variants),
    None,
    NeedsMoreSamples,
}

impl Workshop<'_> {
    /// A polynomial of at most this degree that equals the rest, if the dictionary has one.
    pub fn fit(&mut self, rest: &Rest, degree: usize, reach: Reach) -> Bounded<Option<Vec<Term>>> {
        let (mut count, mut telling) = (FIRST_SAMPLES, Vec::new());
        for _ in 0..MOST_ROUNDS {
            let words = [Sampler::new(&rest.whole, self.classes()).words(count), telling.clone()].concat();
            let letters: usize = words.iter().map(Vec::len).sum();
            self.budget.work(letters * (rest.whole.len() + rest.taken.len()) / 8)?;
            match self.fit_once(&Equations::of_values(rest, words), degree, reach)? {
                Fit::NeedsMoreSamples if count < MOST_SAMPLES => count *= 2,
                Fit::NeedsMoreSamples | Fit::None => break,
                Fit::Found(terms, _) => {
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

    fn fit_once(&mut self, equations: &Equations, degree: usize, reach: Reach) -> Bounded<Fit> {
        if equations.rows.iter().any(|row| row.value < RBig::ZERO) {
            return Ok(Fit::None);
        }
        let dictionary = self.dictionary(reach)?;
        let candidates = Candidates::new(&dictionary, equations, degree, reach, self.budget)?;
        let parts = |terms: &[Term]| terms.len() + terms.iter().filter(|term| !term.guard.is(true)).count();
        let mut best = None::<(Vec<Term>, Variants)>;
        // A higher degree has descent to fall back on, which makes better use of many counters.
        let rungs = if reach == Reach::Derived && degree > 1 { 3 } else { MONOMIALS_TRIED.len() };
        for tried in MONOMIALS_TRIED.into_iter().take(rungs) {
            match self.fit_among(&candidates, equations, tried)? {
                Fit::Found(terms, variants)
                    if best.as_ref().is_none_or(|(best, _)| parts(&terms) < parts(best)) =>
                {
                    best = Some((terms, variants))
                }
                Fit::NeedsMoreSamples if best.is_none() => return Ok(Fit::NeedsMoreSamples),
                Fit::None => {}
                Fit::Found(..) | Fit::NeedsMoreSamples => break,
            }
            if candidates.fit_within(tried) || best.as_ref().is_some_and(|(best, _)| parts(best) <= 2) {
                break;
            }
        }
        Ok(best.map_or(Fit::None, |(terms, variants)| Fit::Found(terms, variants)))
    }

    fn fit_among(&self, candidates: &Candidates, equations: &Equations, tried: usize) -> Bounded<Fit> {
        let monomials = candidates.monomials(tried, self.budget)?;
        let residues = |row: &Row| {
            let entries = monomials.iter().map(|monomial| Residue::from(candidates.value(monomial, row)));
            entries.chain([Residue::of(&row.value)]).collect()
        };
        // The monomials that were kept are zero wherever the function is.
        let rows = equations.rows.iter().filter(|row| !row.value.is_zero()).map(residues).collect_vec();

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
        let (terms, variants) = candidates.terms(chosen);
        Ok(Fit::Found(terms, variants))
    }
}
