//! Fitting only the terms of greatest degree, on [probes](super::probes).

use super::monomials::Candidates;
use super::probes::{Probe, Prober};
use super::{Dictionary, Fit, MOST_ROUNDS, Reach, Sampler};
use crate::budget::Bounded;
use crate::rewrite::graph::Gauged;
use crate::rewrite::polynomial::Term;
use crate::rewrite::workshop::{Rest, Workshop};

const FIRST_PROBES: usize = 40;
const MOST_PROBES: usize = 160;
const FEW_OBJECTIONS: usize = 4;
const STEPS_FOR_A_GRAPH: u64 = 500_000;
/// Above this degree, a probe has too many differences to measure.
const HIGHEST_PROBED: usize = 5;

impl Workshop<'_> {
    /// Terms of this degree that seem to grow as the rest does: those that come closest to it, and the
    /// cheapest, if they differ. That they do is proved only if that is cheap.
    pub fn fit_top(&mut self, rest: &Rest, degree: usize) -> Bounded<Option<Vec<Vec<Term>>>> {
        if degree > HIGHEST_PROBED {
            return Ok(None);
        }
        let Dictionary { period, threshold, .. } = *self.dictionary(Reach::Own)?;
        let prober = Prober { degree, period, threshold, budget: self.budget };
        let (mut sampler, mut probes) = (Sampler::new(&rest.whole, self.classes()), Vec::new());
        let (mut drawn, mut reach) = (0, Reach::Own);
        let mut wants_more = true;
        for _ in 0..MOST_ROUNDS {
            while wants_more {
                if drawn >= MOST_PROBES {
                    return Ok(None);
                }
                prober.explore(rest, &mut sampler, FIRST_PROBES, &mut probes)?;
                drawn += FIRST_PROBES;
                wants_more = probes.iter().filter(|probe| probe.grows()).count() < FIRST_PROBES / 4;
            }
            let equations = prober.equations(rest, probes.iter())?;
            match self.fit_once(&equations, degree, reach)? {
                Fit::Found(terms, mut variants) => {
                    let Some(telling) = self.objections(rest, &terms, &prober, &mut sampler, &probes)? else {
                        let dictionary = self.dictionary(Reach::Derived)?;
                        if reach == Reach::Own {
                            let more = Candidates::new(
                                &dictionary,
                                &equations,
                                degree,
                                Reach::Derived,
                                self.budget,
                            )?;
                            variants.values_mut().for_each(|all| *all = more.variants(&all[0]));
                        }
                        let closest = self.closest(rest, &terms, &variants, &dictionary)?;
                        return Ok(Some(closest.into_iter().chain([terms]).collect()));
                    };
                    if telling.is_empty() {
                        break;
                    }
                    probes.extend(telling);
                }
                Fit::NeedsMoreSamples => wants_more = true,
                Fit::None if reach == Reach::Own => reach = Reach::Derived,
                Fit::None => break,
            }
        }
        Ok(None)
    }

    /// New probes of a rest, on which the terms do not grow as it does. `None` if they seem right.
    ///
    /// A small graph of what they leave settles that, and its paths lead to the rare words that show it.
    fn objections(
        &mut self,
        rest: &Rest,
        terms: &[Term],
        prober: &Prober,
        sampler: &mut Sampler,
        known: &[Probe],
    ) -> Bounded<Option<Vec<Probe>>> {
        let (left, mut objections) = (self.minus(rest, terms)?, Vec::new());
        let graph = self.budget.attempt(STEPS_FOR_A_GRAPH, || Gauged::of(&left, self))?;
        if graph.as_ref().is_some_and(|graph| graph.degree() < prober.degree) {
            return Ok(None);
        }
        let guide = graph.as_ref().map_or_else(|| left.taken.clone(), Gauged::steepest);
        let mut guided = Sampler::new(&guide, self.classes());
        for round in 0..4 * FIRST_PROBES {
            if round >= FIRST_PROBES && (graph.is_none() || objections.len() >= FEW_OBJECTIONS) {
                break;
            }
            let probe = match round % 3 {
                0 => prober.draw(sampler, known),
                _ => prober.draw(&mut guided, &objections),
            };
            if let Some(probe) = prober.measured(&left, probe)?.filter(Probe::grows) {
                objections.extend(prober.measured(rest, probe)?);
            }
        }
        Ok((graph.is_some() || !objections.is_empty()).then_some(objections))
    }
}
