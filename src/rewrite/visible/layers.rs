//! Any function of polynomial growth at least depth, from its marble bimachine.
//!
//! Sort the runs by the position where they last change layer. What follows that position is a
//! bounded function of the suffix, and what comes before it is a function of lower degree.

use std::rc::Rc;

use dashu_int::UBig;
use itertools::Itertools;

use crate::automata::{Automaton, Edge, State, support};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::marble::Marble;
use crate::program::{Amount, AmountKind, Point, Range, Statement};
use crate::rewrite::build;
use crate::rewrite::describe::Cases;
use crate::rewrite::polynomial::{Counter, Factor, Term};
use crate::rewrite::workshop::Workshop;
use crate::rewrite::write::Form;

/// `bounded + Σ lower . suffix`, where each `suffix` is bounded and is zero on the empty word.
struct Layered {
    bounded: Automaton,
    parts: Vec<(Rc<Layered>, Automaton)>,
}

struct Layers<'a> {
    /// The edges that stay in a layer. State `size + p` is a copy of `p` with the edges that leave its layer.
    split: Automaton,
    size: usize,
    known: Map<Vec<State>, Rc<Layered>>,
    budget: &'a Budget,
}

impl<'a> Layers<'a> {
    fn new(marble: &Marble, budget: &'a Budget) -> Self {
        let (mut split, size) = (marble.automaton().clone(), marble.automaton().len());
        for state in 0..size {
            let changes = |edge: &mut Edge| marble.layer(edge.target) != marble.layer(state as State);
            let (copy, leaving) = (split.add_state(), split.edges[state].extract_if(.., changes).collect());
            split.edges[copy as usize] = leaving;
        }
        Layers { split, size, known: Map::default(), budget }
    }

    /// The function that has these final weights.
    fn layered(&mut self, mut finals: Vec<UBig>) -> Bounded<Layered> {
        self.budget.work(self.split.edge_count())?;
        finals.resize(2 * self.size, UBig::ZERO);
        let ending = Automaton { finals, ..self.split.clone() };
        let bounded = ending.clone().reduced(self.budget)?;
        let (merged, classes) = ending.without_dead_ends().future_classes(self.budget)?;
        let mut sources: Map<State, Vec<State>> = Map::default();
        for (state, &class) in
            (0..).zip(&classes[self.size..]).filter(|(_, class)| !merged.edges[**class as usize].is_empty())
        {
            sources.entry(class).or_default().push(state);
        }
        let mut parts = Vec::new();
        for (class, states) in sources {
            let initial = (0..merged.len() as State).map(|state| (state == class).into()).collect();
            parts.push((self.lower(states)?, Automaton { initial, ..merged.clone() }.reduced(self.budget)?));
        }
        Ok(Layered { bounded, parts })
    }

    /// The weight of the runs that end in one of these states.
    fn lower(&mut self, states: Vec<State>) -> Bounded<Rc<Layered>> {
        if !self.known.contains_key(&states) {
            self.budget.states(self.known.len())?;
            let layered =
                self.layered((0..self.size as State).map(|state| states.contains(&state).into()).collect())?;
            self.known.insert(states.clone(), Rc::new(layered));
        }
        Ok(self.known[&states].clone())
    }
}

impl Layered {
    /// What each position adds through the parts whose lower function is bounded.
    fn flat(&self) -> Automaton {
        let mut sum = Automaton::default();
        for (lower, suffix) in self.parts.iter().filter(|(lower, _)| lower.parts.is_empty()) {
            sum.append(&cut(&lower.bounded, suffix));
        }
        sum
    }
}

/// The amount that was made for each function, by its address.
type Made = Map<usize, Amount>;

impl Workshop<'_> {
    /// Statements whose depth is the degree, or as a series, one `emit` of sums and Cauchy products.
    pub fn by_layers(&mut self, marble: &Marble, form: Form) -> Bounded<Vec<Statement>> {
        let mut layers = Layers::new(marble, self.budget);
        let layered = layers.layered(marble.automaton().finals.clone())?;
        match form {
            Form::Loops => self.layered_loops(&layered, &mut Made::default()),
            Form::Series => Ok(build::emit(self.layered_series(&layered, &mut Made::default())?)),
        }
    }

    fn layered_loops(&mut self, layered: &Layered, made: &mut Made) -> Bounded<Vec<Statement>> {
        let mut body = Vec::new();
        let anything = Automaton::constant(UBig::ONE, self.classes());
        for (lower, suffix) in layered.parts.iter().filter(|(lower, _)| !lower.parts.is_empty()) {
            let key = Rc::as_ptr(lower) as usize;
            if !made.contains_key(&key) {
                let amount = build::block(self.layered_loops(lower, made)?);
                made.insert(key, build::named("inner", Vec::new(), amount));
            }
            let before: Amount =
                AmountKind::On(made[&key].clone(), Range { start: Point::ZERO, end: Point::at(&self.index) })
                    .into();
            for (value, test) in self.describe_positions(&cut(&anything, suffix))? {
                body.extend(build::when(&test, build::emit(build::product(&value, [before.clone()]))));
            }
        }
        let emit_each = |cases: Cases| {
            cases.into_iter().flat_map(|(value, test)| build::when(&test, build::emit(build::number(value))))
        };
        body.extend(emit_each(self.describe_positions(&layered.flat())?));
        let repeated =
            if body.is_empty() { body } else { build::repeat(false, &self.index, Range::WHOLE, body) };
        Ok(repeated.into_iter().chain(emit_each(self.describe_words(&layered.bounded)?)).collect())
    }

    /// A function of degree at most 1, whose one loop calls nothing, as a counter and constants.
    pub fn by_one_layer(&mut self, marble: &Marble) -> Bounded<Vec<Term>> {
        let layered = Layers::new(marble, self.budget).layered(marble.automaton().finals.clone())?;
        let counter = Counter { cases: self.describe_positions(&layered.flat())?, index: self.index.clone() };
        let counted =
            (!counter.cases.is_empty()).then(|| Term::of(Factor { counter: Rc::new(counter), skip: 0 }));
        let constants = self
            .describe_words(&layered.bounded)?
            .into_iter()
            .map(|(value, guard)| Term::constant(value, guard));
        Ok(counted.into_iter().chain(constants).collect())
    }

    fn layered_series(&mut self, layered: &Layered, made: &mut Made) -> Bounded<Amount> {
        let mut terms = Vec::new();
        for (lower, suffix) in &layered.parts {
            let key = Rc::as_ptr(lower) as usize;
            if !made.contains_key(&key) {
                let series = self.layered_series(lower, made)?;
                // One reference is this, and one is the table of known functions.
                let is_shared = Rc::strong_count(lower) > 2 && !lower.parts.is_empty();
                let is_sum = matches!(*series.kind, AmountKind::Sum(_));
                made.insert(
                    key,
                    if is_shared || is_sum { build::named("inner", Vec::new(), series) } else { series },
                );
            }
            let before = if let AmountKind::Cauchy(parts) = &*made[&key].kind {
                parts.clone()
            } else {
                vec![made[&key].clone()]
            };
            terms.push(
                AmountKind::Cauchy([before, vec![build::sum(self.bounded_series(suffix)?)]].concat()).into(),
            );
        }
        terms.extend(self.bounded_series(&layered.bounded)?);
        Ok(build::sum(terms))
    }

    fn bounded_series(&mut self, function: &Automaton) -> Bounded<Vec<Amount>> {
        let times = |(value, words): (UBig, Amount)| match &*words.kind {
            AmountKind::Number(_) => build::number(value),
            _ => build::product(&value, [words]),
        };
        Ok(self.describe_series(function)?.into_iter().map(times).collect_vec())
    }
}

/// Over `2 × class + mark`: `prefix` on what comes before the mark, times `suffix` on the rest.
fn cut(prefix: &Automaton, suffix: &Automaton) -> Automaton {
    let mut automaton = Automaton { finals: vec![UBig::ZERO; prefix.len()], ..prefix.clone() };
    let shift = automaton.append(&Automaton { initial: vec![UBig::ZERO; suffix.len()], ..suffix.clone() });
    automaton.edges.iter_mut().flatten().for_each(|edge| edge.symbol *= 2);
    for (source, last) in support(&prefix.finals) {
        for (start, first) in support(&suffix.initial) {
            for edge in &suffix.edges[start as usize] {
                automaton.add_edge(
                    source,
                    2 * edge.symbol + 1,
                    shift + edge.target,
                    last * first * &edge.weight,
                );
            }
        }
    }
    automaton
}
