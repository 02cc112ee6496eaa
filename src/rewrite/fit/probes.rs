//! Words with factors to pump, which show how a function grows in its greatest degree.
//!
//! Pump each factor of a probe `t` times its period. The value is then a polynomial in the `t`, and
//! each count is linear in them. So each coefficient of greatest degree is one equation for a fit,
//! and bounded differences between counters do not show in it.

use dashu_ratio::RBig;
use itertools::Itertools;

use super::equations::{Equations, Row, Sight};
use super::promise::Subspace;
use super::{Sampler, Word};
use crate::automata::{Automaton, State, Symbol, support};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::Span;
use crate::rewrite::workshop::Rest;

/// How far around a position a test may look.
const SETTLED: usize = 4;
const PUMP_LENGTHS: [usize; 10] = [1, 1, 1, 2, 2, 3, 3, 4, 5, 8];
const SHORT_WORDS: usize = 240;
const PUMPED_WORDS: usize = 48;
const MOST_ROWS_OF_A_PROBE: usize = 10;
/// A pump that seems to make anything grow faster than this has a period that was not foreseen.
const HIGHEST_DEGREE: usize = 8;

#[derive(Clone)]
pub struct Probe {
    /// One before each pump, and one after the last.
    gaps: Vec<Word>,
    pumps: Vec<Word>,
    /// Each finite difference of the greatest order that is not zero, by the sorted places of its pumps.
    growth: Map<Vec<usize>, i64>,
}

impl Probe {
    pub fn grows(&self) -> bool {
        !self.growth.is_empty()
    }

    /// With each pump this many times.
    fn word(&self, times: impl Fn(&Word) -> usize) -> Word {
        self.gaps.iter().cloned().interleave(self.pumps.iter().map(|pump| pump.repeat(times(pump)))).concat()
    }
}

impl Sampler<'_> {
    /// Words that show where a polynomial of this degree is too much. There must be a letter.
    pub fn short_and_pumped(&mut self, degree: usize) -> Vec<Word> {
        let mut words = self.words(SHORT_WORDS);
        words.extend(
            (0..PUMPED_WORDS)
                .map(|round| self.probe(1 + round % degree).word(|pump| (16 + round).div_ceil(pump.len()))),
        );
        words
    }

    fn pump(&mut self) -> Word {
        let length = PUMP_LENGTHS[self.rng.usize(..PUMP_LENGTHS.len())];
        self.random(length..=length)
    }

    /// A probe with this many pumps, whose growth is not measured.
    fn probe(&mut self, pumps: usize) -> Probe {
        let guided = if self.rng.bool() { self.guided_probe(pumps) } else { None };
        guided.unwrap_or_else(|| Probe {
            gaps: (0..=pumps).map(|_| self.random(0..=3)).collect(),
            pumps: (0..pumps).map(|_| self.pump()).collect(),
            growth: Map::default(),
        })
    }

    /// From a path of the guide, each pump one of its cycles.
    fn guided_probe(&mut self, pumps: usize) -> Option<Probe> {
        let (word, states) = self.walk(3 * pumps + 6);
        let spans = (0..states.len()).tuple_combinations();
        let cycles =
            spans.filter(|&(start, end)| states[start] == states[end] && end - start <= 6).collect_vec();
        let chosen: Vec<_> =
            (0..pumps).map(|_| self.rng.choice(&cycles).copied()).sorted().collect::<Option<_>>()?;
        let cuts = [0].into_iter().chain(chosen.iter().map(|&(start, _)| start)).chain([word.len()]);
        Some(Probe {
            gaps: cuts.tuple_windows().map(|(start, end)| word[start..end].to_vec()).collect(),
            pumps: chosen.iter().map(|&(start, end)| word[start..end].to_vec()).collect(),
            growth: Map::default(),
        })
    }

    /// The probe with a gap or a pump changed, or with a pump more or less.
    fn varied(&mut self, mut probe: Probe, degree: usize) -> Probe {
        for _ in 0..self.rng.usize(1..=2) {
            let (gap, pump) = (self.rng.usize(..probe.gaps.len()), self.rng.usize(..probe.pumps.len()));
            match self.rng.u8(..4) {
                0 => probe.gaps[gap] = self.random(0..=3),
                1 => probe.pumps[pump] = self.pump(),
                _ if probe.pumps.len() < degree + 3 => {
                    let cut = self.rng.usize(..=probe.gaps[gap].len());
                    let later = probe.gaps[gap].split_off(cut);
                    probe.gaps.insert(gap + 1, later);
                    probe.pumps.insert(gap, self.pump());
                }
                _ => {
                    let later = probe.gaps.remove(pump + 1);
                    probe.gaps[pump].extend(later);
                    probe.pumps.remove(pump);
                }
            }
        }
        probe
    }
}

/// Measures growth of one degree.
pub struct Prober<'a> {
    pub degree: usize,
    pub period: usize,
    /// How many hits a test may tell apart.
    pub threshold: usize,
    pub budget: &'a Budget,
}

/// Weights wrap around, which is exact whenever the result is small.
type Weights = Vec<(State, i64)>;
/// The places of some pumps, sorted, and the finite difference in them.
type Difference = (Vec<usize>, Weights);

impl Prober<'_> {
    /// After so many repetitions of a pump, and before as many, tests are taken to repeat themselves.
    fn settling(&self, pump: &Word) -> usize {
        SETTLED.div_ceil(pump.len()) + self.threshold + 1
    }

    /// Adds `count` probes of a rest to `known`. Growth may be rare, so half vary one that shows it.
    pub fn explore(
        &self,
        rest: &Rest,
        sampler: &mut Sampler,
        count: usize,
        known: &mut Vec<Probe>,
    ) -> Bounded<()> {
        for _ in 0..count {
            let probe = self.draw(sampler, known);
            known.extend(self.measured(rest, probe)?);
        }
        Ok(())
    }

    /// A fresh probe, or one like a known one that shows growth.
    pub fn draw(&self, sampler: &mut Sampler, known: &[Probe]) -> Probe {
        let growing = known.iter().filter(|probe| probe.grows()).collect_vec();
        match sampler.rng.choice(growing).filter(|_| sampler.rng.bool()) {
            Some(parent) => sampler.varied(parent.clone(), self.degree),
            None => {
                let pumps = self.degree + sampler.rng.usize(1..=3);
                sampler.probe(pumps)
            }
        }
    }

    /// The probe with the growth of [`Rest::scale`] times the rest, unless the period does not suit it.
    pub fn measured(&self, rest: &Rest, probe: Probe) -> Bounded<Option<Probe>> {
        let mut growth = Map::default();
        for (automaton, sign) in [(&rest.whole, 1), (&rest.taken, -1)] {
            let Some(differences) = self.differences(automaton, &probe)? else { return Ok(None) };
            for (places, weights) in differences.into_iter().filter(|(places, _)| places.len() == self.degree)
            {
                let sum: &mut i64 = growth.entry(places).or_default();
                for (state, weight) in self.read(automaton, weights, &probe.gaps[probe.pumps.len()])? {
                    let last = i64::try_from(&automaton.finals[state as usize]).unwrap_or_default();
                    *sum = sum.wrapping_add(weight.wrapping_mul(sign * last));
                }
            }
        }
        growth.retain(|_, sum| *sum != 0);
        Ok(Some(Probe { growth, ..probe }))
    }

    /// The finite differences of the vector after the last pump, up to the degree.
    fn differences(&self, automaton: &Automaton, probe: &Probe) -> Bounded<Option<Vec<Difference>>> {
        let start =
            support(&automaton.initial).map(|(state, x)| (state, i64::try_from(x).unwrap_or_default()));
        let mut differences = vec![(Vec::new(), start.collect())];
        for (place, (gap, pump)) in probe.gaps.iter().zip(&probe.pumps).enumerate() {
            let (lead, period) =
                ([gap.clone(), pump.repeat(2 * self.settling(pump))].concat(), pump.repeat(self.period));
            for (mut places, weights) in std::mem::take(&mut differences) {
                let most = if places.is_empty() { HIGHEST_DEGREE } else { self.degree };
                let mut weights = self.read(automaton, weights, &lead)?;
                while !weights.is_empty() {
                    differences
                        .extend((places.len() <= self.degree).then(|| (places.clone(), weights.clone())));
                    if places.len() == HIGHEST_DEGREE {
                        return Ok(None);
                    } else if places.len() == most {
                        break;
                    }
                    let mut later = self.read(automaton, weights.clone(), &period)?;
                    later.extend(weights.iter().map(|&(state, weight)| (state, weight.wrapping_neg())));
                    add_up(&mut later);
                    weights = later;
                    places.push(place);
                }
            }
        }
        Ok(Some(differences))
    }

    fn read(&self, automaton: &Automaton, mut weights: Weights, word: &[Symbol]) -> Bounded<Weights> {
        let (mut next, mut work) = (Weights::new(), 0);
        for &symbol in word {
            for (state, weight) in weights.drain(..) {
                next.extend(automaton.step(state, symbol).iter().map(|edge| {
                    (edge.target, weight.wrapping_mul(i64::try_from(&edge.weight).unwrap_or_default()))
                }));
            }
            work += next.len();
            add_up(&mut next);
            std::mem::swap(&mut weights, &mut next);
        }
        self.budget.work(work / 2)?;
        Ok(weights)
    }

    /// That the polynomial grows on each probe as was measured of this rest.
    pub fn equations<'p>(&self, rest: &Rest, probes: impl Iterator<Item = &'p Probe>) -> Bounded<Equations> {
        let (mut equations, mut at) = (Equations::default(), 0);
        let times = |pump: &Word| 2 * self.settling(pump) + self.period;
        for (word, probe) in probes.enumerate() {
            let first = equations.stretches.len();
            for (gap, pump) in probe.gaps.iter().zip(&probe.pumps) {
                let start = at + gap.len() + self.settling(pump) * pump.len();
                equations.stretches.push(start..start + self.period * pump.len());
                at += gap.len() + times(pump) * pump.len();
            }
            at += probe.gaps[probe.pumps.len()].len();
            equations.words.push(probe.word(times));
            let derivatives = self.derivatives(probe)?;
            if (1..probe.pumps.len()).contains(&derivatives.dimension()) {
                equations.revealed.push(Subspace::new(first, probe.pumps.len(), derivatives));
            }
            let all = (0..probe.pumps.len()).combinations_with_replacement(self.degree).collect_vec();
            for places in all.iter().skip(word % 2).step_by(all.len().div_ceil(MOST_ROWS_OF_A_PROBE)) {
                let growth = probe.growth.get(places).copied().unwrap_or(0);
                equations.rows.push(Row {
                    word,
                    sight: Sight::Growth(places.iter().map(|place| first + place).collect()),
                    value: RBig::from_parts(growth.into(), rest.scale.clone()),
                });
            }
        }
        Ok(equations)
    }

    /// The span of the derivatives of the growth that are linear in the pumps.
    fn derivatives(&self, probe: &Probe) -> Bounded<Span> {
        let (places, mut derivatives) = (0..probe.pumps.len(), Span::default());
        for others in places.clone().combinations_with_replacement(self.degree - 1) {
            let entry = |place: usize| {
                let all = others.iter().copied().merge([place]).collect_vec();
                Some((place, RBig::from(*probe.growth.get(&all)?)))
            };
            derivatives.add(&places.clone().filter_map(entry).collect(), self.budget)?;
        }
        Ok(derivatives)
    }
}

fn add_up(weights: &mut Weights) {
    weights.sort_unstable_by_key(|&(state, _)| state);
    weights.dedup_by(|next, kept| {
        kept.1 = if next.0 == kept.0 { kept.1.wrapping_add(next.1) } else { kept.1 };
        next.0 == kept.0
    });
    weights.retain(|&(_, weight)| weight != 0);
}
