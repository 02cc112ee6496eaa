//! The general way, by induction on the degree as in the paper.
//!
//! Find terms that grow as the function does, make their counters skip hits until what is left is
//! never negative, and go on with that. Skipping `K` hits adds `K` times each derivative of the terms
//! to the rest, which outweighs any lower monomial that divides one of them, so some `K` serves.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::trial::Trial;
use super::{AMPLE, Best, MODEST, SHORT, VAST};
use crate::budget::Bounded;
use crate::hash::Set;
use crate::rewrite::fit::{Reach, Word};
use crate::rewrite::graph::Gauged;
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::{Rest, Workshop};

pub const MOST_SKIPS: usize = 1 << 12;
/// Fitted terms are not proved to grow as the function does, and if they need more skips, they hardly do.
const MOST_SKIPS_OF_A_FIT: usize = 16;
/// How many of the least choices are tried for one number of skips, before the greatest are.
const LEAST_CHOICES: usize = 3;

enum Outcome {
    Found(Vec<Term>),
    /// Too much was taken off, and maybe a word is known that shows it.
    Negative(Option<Word>),
    /// The degree is higher than was supposed: the terms taken off were the wrong ones.
    TooSteep,
}

/// One step of the induction.
#[derive(Clone, Copy)]
struct Level<'r> {
    rest: &'r Rest,
    degree: usize,
    most_skips: usize,
    /// Whether to try the pieces between zones. Then nothing has been taken off.
    may_cut: bool,
}

impl From<Best> for Outcome {
    fn from(best: Best) -> Self {
        best.terms().map_or(Outcome::Negative(None), Outcome::Found)
    }
}

impl Outcome {
    fn terms(self) -> Option<Vec<Term>> {
        if let Outcome::Found(terms) = self { Some(terms) } else { None }
    }
}

impl Workshop<'_> {
    pub(super) fn descend(
        &mut self,
        rest: &Rest,
        degree: usize,
        may_cut: bool,
    ) -> Bounded<Option<Vec<Term>>> {
        Ok(self.level(Level { rest, degree, most_skips: MOST_SKIPS, may_cut })?.terms())
    }

    fn level(&mut self, level: Level) -> Bounded<Outcome> {
        let (Level { rest, degree, .. }, mut best) = (level, Best::default());
        // A small graph shows a wrong choice of skips sooner than a fit fails.
        let may_be_wrong = degree <= 1 && !rest.taken.is_empty();
        let graph =
            if may_be_wrong { self.budget.attempt(MODEST / 2, || Gauged::of(rest, self))? } else { None };
        if let Some(failure) = graph.as_ref().map(|graph| self.failure(graph, degree)).transpose()?.flatten()
        {
            return Ok(failure);
        }
        best.offer(self.venture(MODEST, |shop| shop.fit(rest, degree, Reach::Derived))?, self)?;
        if best.is_within(SHORT * degree.max(1)) {
            return Ok(best.into());
        }
        if !best.exists() {
            return self.by_growth(level, graph);
        }
        best.improve(MODEST, self, |shop| Ok(shop.by_growth(level, graph)?.terms()))?;
        Ok(best.into())
    }

    /// What the graph of a rest shows to be wrong with it.
    fn failure(&self, graph: &Gauged, degree: usize) -> Bounded<Option<Outcome>> {
        Ok(match graph.degree() {
            found if found > degree => Some(Outcome::TooSteep),
            0 | 1 => graph.negative_word(self.budget)?.map(|word| Outcome::Negative(Some(word))),
            _ => None,
        })
    }

    fn by_growth(&mut self, level: Level, graph: Option<Gauged>) -> Bounded<Outcome> {
        let (Level { rest, degree, .. }, mut best) = (level, Best::default());
        if degree > 1 {
            if let Some(word) = Trial::new(rest, degree, self).excess(&[], self)? {
                return Ok(Outcome::Negative(Some(word)));
            }
            let steps = if level.may_cut { 4 * MODEST } else { MODEST };
            let mut tops = self.venture(steps, |shop| shop.fit_top(rest, degree))?.unwrap_or_default();
            if let [closest, cheapest] = &tops[..]
                && self.dimension_below(level, cheapest)? <= self.dimension_below(level, closest)?
            {
                tops.reverse();
            }
            for top in tops {
                let level = Level { most_skips: level.most_skips.min(MOST_SKIPS_OF_A_FIT), ..level };
                if !best.is_within(SHORT * (1 + degree)) {
                    best.improve(MODEST, self, |shop| Ok(shop.below(level, &top)?.terms()))?;
                }
            }
        }
        if best.exists() {
            if level.may_cut && !best.is_within(4 * SHORT * degree) {
                best.improve(4 * MODEST, self, |shop| match Gauged::of(rest, shop)?.zones() {
                    Some(zones) => shop.by_zones(&rest.whole, &zones),
                    None => Ok(None),
                })?;
            }
            return Ok(best.into());
        }
        let graph = match graph {
            Some(sound) => sound,
            None => {
                let graph = Gauged::of(rest, self)?;
                if let Some(failure) = self.failure(&graph, degree)? {
                    return Ok(failure);
                }
                graph
            }
        };
        self.by_graph(Level { degree: graph.degree(), ..level }, &graph)
    }

    fn by_graph(&mut self, level: Level, graph: &Gauged) -> Bounded<Outcome> {
        let (unit, mut best) = (RBig::ONE / &level.rest.scale, Best::default());
        if level.degree <= 1 {
            for way in graph.as_counter(&unit, self)? {
                best.offer(Some(way), self)?;
            }
            return Ok(best.into());
        }
        let whole = |shop: &mut Self| match graph.top(&unit, shop)? {
            Some(top) => shop.below(level, &top),
            None => Ok(Outcome::Negative(None)),
        };
        if let Some(zones) = graph.zones().filter(|_| level.may_cut) {
            best.improve(AMPLE, self, |shop| shop.by_zones(&level.rest.whole, &zones))?;
        }
        if !best.exists() {
            return whole(self);
        }
        if !best.is_within(4 * SHORT * level.degree) {
            best.improve(2 * MODEST, self, |shop| Ok(whole(shop)?.terms()))?;
        }
        Ok(best.into())
    }

    /// The dimension of what the terms of `top` are likely to leave, which tells how large its table will be.
    fn dimension_below(&mut self, Level { rest, degree, .. }: Level, top: &[Term]) -> Bounded<usize> {
        let mut trial = Trial::new(rest, degree, self);
        for skip in 0..=MOST_SKIPS_OF_A_FIT {
            if let Some(terms) = trial.choices(top, skip, self)?.first() {
                return Ok(self.minus(rest, terms)?.series(self)?.minimal(self.budget)?.dimension);
            }
        }
        Ok(usize::MAX)
    }

    /// The terms of `top` with some hits skipped, and terms for what they leave.
    fn below(&mut self, Level { rest, degree, most_skips, .. }: Level, top: &[Term]) -> Bounded<Outcome> {
        let (mut trial, mut best) = (Trial::new(rest, degree, self), Best::default());
        let mut tried = Set::default();
        let amounts = std::iter::successors(Some(0), |skip| Some(skip + 1 + skip / 3));
        for skip in amounts.take_while(|&skip| skip <= most_skips) {
            for round in 0.. {
                let mut choices = trial.choices(top, skip, self)?;
                choices.drain(..if round < LEAST_CHOICES { 0 } else { choices.len().saturating_sub(1) });
                let skips = |terms: &[Term]| {
                    terms.iter().flat_map(|term| &term.factors).map(Factor::key).collect_vec()
                };
                let Some(terms) = choices.into_iter().find(|terms| tried.insert(skips(terms))) else { break };
                let go_on = |shop: &mut Self| {
                    let rest = &shop.minus(rest, &terms)?;
                    shop.level(Level { rest, degree: degree - 1, most_skips: 2 * skip + 4, may_cut: false })
                };
                if best.exists() {
                    best.improve(MODEST / 2, self, |shop| {
                        Ok(go_on(shop)?.terms().map(|lower| [&terms[..], &lower].concat()))
                    })?;
                    return Ok(best.into());
                }
                match go_on(self)? {
                    Outcome::Found(lower) => best.offer(Some([terms, lower].concat()), self)?,
                    Outcome::TooSteep => return Ok(Outcome::TooSteep),
                    Outcome::Negative(word) => word.into_iter().for_each(|word| trial.add(word)),
                }
                // One more choice may give a shorter program, but more skips only make a large table larger.
                if best.is_within(SHORT * (1 + degree)) || best.exists() && !best.is_within(VAST) {
                    return Ok(best.into());
                }
            }
        }
        Ok(best.into())
    }
}
