//! A series of degree at most 1 that is never negative, as one counter and some constants.
//!
//! Modulo what has grown, a prefix leaves one of finitely many vectors. On what has grown, a suffix
//! is one of finitely many linear forms. So the value is a sum along one run, and potentials make
//! each of its steps non-negative.

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::potential::{Paths, Potential, potential, reweighted};
use super::{Gauged, Runs, in_units, unit_of};
use crate::automata::{Automaton, support};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::linear::Vector;
use crate::program::{Comparison, Condition, Point};
use crate::rewrite::fit::Word;
use crate::rewrite::polynomial::{Counter, Factor, Term};
use crate::rewrite::workshop::Workshop;

/// Gives a word the sum of the weights along its run, its two ends included.
struct Additive {
    runs: Runs,
    first: Vec<RBig>,
    steps: Vec<RBig>,
    last: Vec<RBig>,
}

/// A way to write a function: what each position adds, and what the word adds as a whole.
struct Split {
    positions: Automaton,
    constants: Automaton,
}

/// How often a word takes a negative cycle, which should outweigh its ends.
const TURNS: usize = 64;

/// An attempt at a second way of writing may take this many steps.
const STEPS_FOR_ANOTHER_FORM: u64 = 1_000_000;

impl Gauged {
    /// Ways to write `unit` times the series. None if it is negative somewhere.
    pub fn as_counter(&self, unit: &RBig, shop: &mut Workshop) -> Bounded<Vec<Vec<Term>>> {
        let (budget, additive) = (shop.budget, self.additive(shop.budget)?);
        let mut ways = Vec::new();
        // Potentials from the end would move a bounded function onto the positions, and cost it a loop.
        for mirrored in [true, false].into_iter().skip(usize::from(self.degree() == 0)) {
            let oriented = if mirrored { &additive.reversed() } else { &additive };
            let Some((split, own_unit)) = oriented.split(budget)? else { return Ok(Vec::new()) };
            let folded = (self.degree() > 0 && !split.constants.is_empty()).then(|| split.folded());
            for (split, is_folded) in folded.map(|split| (split, true)).into_iter().chain([(split, false)]) {
                let split = if mirrored { split.reversed() } else { split };
                let unit = unit * &own_unit;
                if ways.is_empty() {
                    ways.push(split.terms(&unit, is_folded, shop)?);
                } else {
                    ways.extend(
                        shop.polish(STEPS_FOR_ANOTHER_FORM, |shop| split.terms(&unit, is_folded, shop))?,
                    );
                }
            }
        }
        Ok(ways)
    }

    /// For a series of degree at most 1 that is negative somewhere, a word where it is, or is on its way to be.
    pub fn negative_word(&self, budget: &Budget) -> Bounded<Option<Word>> {
        let additive = self.additive(budget)?;
        let path = additive.negative_run(budget)?;
        Ok(path.map(|path| path.iter().map(|&edge| additive.runs.edges[edge].1).collect()))
    }

    fn additive(&self, budget: &Budget) -> Bounded<Additive> {
        let grown = |vertex: usize| &self.grown[1][self.component(vertex)];
        let Suffixes { forms, ending, successors } = self.suffixes(budget)?;
        // A state is what is left of the prefix's vector, and the number of the suffix's form.
        let mut states: Set<(Rc<Vector>, usize)> = Set::default();
        let mut additive =
            Additive { runs: Runs::default(), first: Vec::new(), steps: Vec::new(), last: Vec::new() };
        let enter = |states: &mut Set<_>, vector: &Vector, suffix: usize| {
            let (vertex, form) = &forms[suffix];
            let left = grown(*vertex).residue(vector);
            let weight = grown(*vertex).coordinates(&(vector - &left)).dot(form);
            (states.insert_full((Rc::new(left), suffix)).0, weight)
        };
        for (suffix, (vertex, _)) in
            forms.iter().enumerate().filter(|(_, (vertex, _))| !self.initial[*vertex].is_zero())
        {
            let (state, weight) = enter(&mut states, &self.initial[*vertex], suffix);
            additive.runs.initial.push(state);
            additive.first.push(weight);
        }
        while let Some((left, suffix)) = states.get_index(additive.runs.size).cloned() {
            budget.states(states.len())?;
            let (source, vertex) = (additive.runs.size, forms[suffix].0);
            additive.runs.size += 1;
            if ending.contains(&suffix) {
                additive.runs.finals.push(source);
                additive.last.push(left.dot(&self.finals[vertex]));
            }
            for &(arc, next) in successors.get(&suffix).into_iter().flatten() {
                let arc = &self.arcs[vertex][arc];
                budget.work(16 + 4 * arc.matrix.cost())?;
                let image = left.times(&arc.matrix);
                let (target, weight) =
                    enter(&mut states, &if arc.inside { &*left + &image } else { image }, next);
                additive.runs.edges.push((source, arc.symbol, target));
                additive.steps.push(weight);
            }
        }
        Ok(additive)
    }

    fn suffixes(&self, budget: &Budget) -> Bounded<Suffixes> {
        let grown = |vertex: usize| &self.grown[1][self.component(vertex)];
        let mut entering = vec![Vec::new(); self.arcs.len()];
        for (source, arcs) in self.arcs.iter().enumerate() {
            for (number, arc) in arcs.iter().enumerate() {
                let between =
                    (!arc.inside).then(|| arc.matrix.between(grown(source), grown(arc.target), budget));
                entering[arc.target].push((
                    source,
                    number,
                    between.transpose()?.map(|matrix| matrix.transposed()),
                ));
            }
        }
        let ends = self.finals.iter().enumerate().filter(|(_, form)| !form.is_zero());
        let mut forms: Set<_> = ends.map(|(vertex, form)| (vertex, grown(vertex).restrict(form))).collect();
        let (ending, mut successors, mut done) = (0..forms.len(), Map::<_, Vec<_>>::default(), 0);
        while let Some((vertex, form)) = forms.get_index(done).cloned() {
            budget.states(forms.len())?;
            for (source, number, matrix) in &entering[vertex] {
                let before = matrix.as_ref().map_or_else(|| form.clone(), |matrix| form.times(matrix));
                successors.entry(forms.insert_full((*source, before)).0).or_default().push((*number, done));
            }
            done += 1;
        }
        Ok(Suffixes { forms, ending, successors })
    }
}

/// The linear forms that suffixes are, on what has grown at each vertex.
struct Suffixes {
    forms: Set<(usize, Vector)>,
    /// The forms of the empty suffix.
    ending: std::ops::Range<usize>,
    /// For each form, the arcs that its suffixes may start with, and the form of what is then left.
    successors: Map<usize, Vec<(usize, usize)>>,
}

impl Additive {
    fn reversed(&self) -> Additive {
        Additive {
            runs: self.runs.reversed(),
            first: self.last.clone(),
            steps: self.steps.clone(),
            last: self.first.clone(),
        }
    }

    fn potential(&self, steps: &[RBig], budget: &Budget) -> Bounded<Potential> {
        let starts = self.runs.initial.iter().copied().zip(self.first.iter().cloned());
        potential(self.runs.size, &self.runs.edges, steps, starts, budget)
    }

    /// The edges of a run whose sum is negative.
    fn negative_run(&self, budget: &Budget) -> Bounded<Option<Vec<usize>>> {
        let Runs { edges, finals, .. } = &self.runs;
        let cycle = match self.potential(&self.steps, budget)? {
            Potential::NegativeCycle(cycle) => cycle,
            Potential::Distances(paths) => {
                let is_negative = |&(&state, last): &(&usize, &RBig)| {
                    paths.distances[state].as_ref().is_some_and(|distance| distance + last < RBig::ZERO)
                };
                return Ok(finals
                    .iter()
                    .zip(&self.last)
                    .find(is_negative)
                    .map(|(&state, _)| paths.to(state, edges)));
            }
        };
        let (on_cycle, lengths) = (edges[cycle[0]].0, vec![RBig::ONE; edges.len()]);
        let mut ends = Vec::new();
        for side in [self, &self.reversed()] {
            if let Potential::Distances(paths) = side.potential(&lengths, budget)? {
                ends.push(paths.to(on_cycle, &side.runs.edges));
            }
        }
        let around = cycle.iter().cycle().take(cycle.len() * TURNS);
        Ok(Some(ends[0].iter().chain(around).chain(ends[1].iter().rev()).copied().collect()))
    }

    /// With all weights made whole multiples of a unit, and not negative. `None` if a value is negative.
    fn split(&self, budget: &Budget) -> Bounded<Option<(Split, RBig)>> {
        let Runs { initial, edges, finals, .. } = &self.runs;
        let Potential::Distances(Paths { distances, .. }) = self.potential(&self.steps, budget)? else {
            return Ok(None);
        };
        let distance = |state: &usize| distances[*state].clone().unwrap_or(RBig::ZERO);
        let first =
            initial.iter().zip(&self.first).map(|(state, weight)| weight - distance(state)).collect_vec();
        let last =
            finals.iter().zip(&self.last).map(|(state, weight)| weight + distance(state)).collect_vec();
        if last.iter().any(|weight| *weight < RBig::ZERO) {
            return Ok(None);
        }
        let steps = reweighted(edges, &self.steps, &distances);
        let unit = unit_of(first.iter().chain(&steps).chain(&last));
        let mut constants = self.runs.automaton(|place| in_units(&first[place], &unit), |_| UBig::ONE);
        constants.append(&self.runs.automaton(|_| UBig::ONE, |place| in_units(&last[place], &unit)));
        let positions = self.runs.positions(steps.iter().map(|step| in_units(step, &unit)));
        Ok(Some((
            Split { positions: positions.reduced(budget)?, constants: constants.reduced(budget)? },
            unit,
        )))
    }
}

impl Split {
    fn reversed(self) -> Split {
        Split { positions: self.positions.reversed(), constants: self.constants.reversed() }
    }

    /// With the constants added at the last position, so that only the empty word keeps one.
    fn folded(&self) -> Split {
        let mut at_last =
            Automaton { finals: vec![UBig::ZERO; self.constants.len()], ..self.constants.clone() };
        let end = at_last.add_state();
        at_last.finals[end as usize] = UBig::ONE;
        at_last.edges.iter_mut().flatten().for_each(|edge| edge.symbol *= 2);
        for (source, edges) in (0..).zip(&self.constants.edges) {
            for edge in edges {
                at_last.add_edge(
                    source,
                    2 * edge.symbol + 1,
                    end,
                    &edge.weight * &self.constants.finals[edge.target as usize],
                );
            }
        }
        at_last.append(&self.positions);
        Split {
            positions: at_last.trimmed(),
            constants: Automaton::word(&[]).scaled(&self.constants.on_empty_word()).trimmed(),
        }
    }

    fn terms(self, unit: &RBig, is_folded: bool, shop: &mut Workshop) -> Bounded<Vec<Term>> {
        let constants = match support(&self.constants.initial).next() {
            None => Vec::new(),
            Some(_) if is_folded => {
                vec![(
                    self.constants.on_empty_word(),
                    Condition::order(&Point::LEN, Comparison::Equal, &Point::ZERO),
                )]
            }
            Some(_) => shop.describe_words(&self.constants)?,
        };
        let mut terms =
            constants.into_iter().map(|(value, guard)| Term::constant(unit * value, guard)).collect_vec();
        if !self.positions.is_empty() {
            let counter = Rc::new(Counter {
                cases: shop.describe_positions(&self.positions)?,
                index: shop.index.clone(),
            });
            terms.insert(0, Term::new(unit.clone(), Condition::all([]), vec![Factor { counter, skip: 0 }]));
        }
        Ok(terms)
    }
}
