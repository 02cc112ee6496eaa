//! Cutting a function where its run through the graph goes on to another component.
//!
//! Such a cut is a regular position, so the weight of an automaton's runs up to one state there is a
//! function of the whole word, and so is the weight from that state on. The runs through the state are
//! their Hadamard product. Nothing is subtracted, and what stays in one zone is far simpler than the whole.

use dashu_int::UBig;

use super::Gauged;
use crate::automata::{Automaton, State, support};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::marble::Marble;

/// An unambiguous automaton, whose runs pass some zones in order.
pub struct Zones {
    runs: Automaton,
    /// For each state, the most components with an effect that a run can have entered.
    zones: Vec<usize>,
}

/// Functions that add up to the one that was cut.
#[derive(Default)]
pub struct Pieces {
    /// Pairs to be multiplied. Each is of lower degree than the whole.
    pub products: Vec<[Automaton; 2]>,
    /// Each grows only within one zone.
    pub inside: Vec<Automaton>,
    /// Of degree at most 1.
    pub linear: Automaton,
}

/// An automaton that runs beside the zones' own.
#[derive(Clone)]
struct Beside {
    automaton: Automaton,
    /// For each state, that of the function and that of the zones.
    pairs: Vec<(State, State)>,
}

/// Where the runs that cross a cut in one way go.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Share {
    Linear,
    Before,
    After,
    /// By the function's state after the cut.
    Product(State),
}

impl Gauged {
    /// `None` unless some run passes two components that have an effect.
    pub fn zones(&self) -> Option<Zones> {
        let (mut zones, mut floors) = (vec![0; self.arcs.len()], vec![0; self.components.count()]);
        for component in 0..self.components.count() {
            let members = self.components.members(component).iter().map(|&vertex| vertex as usize);
            let arcs = members.clone().flat_map(|vertex| &self.arcs[vertex]);
            let has_effect = arcs.clone().any(|arc| arc.inside && !arc.matrix.is_zero());
            let zone = floors[component] + usize::from(has_effect);
            members.for_each(|vertex| zones[vertex] = zone);
            for next in arcs.map(|arc| self.component(arc.target)) {
                floors[next] = floors[next].max(zone);
            }
        }
        zones.iter().any(|&zone| zone > 1).then(|| Zones { runs: self.runs(), zones })
    }
}

impl Zones {
    /// Takes apart the function whose graph gave these zones.
    pub fn cut(&self, function: &Automaton, budget: &Budget) -> Bounded<Pieces> {
        let (mut left, mut pieces) = (self.beside(function, budget)?, Pieces::default());
        for zone in 1..self.zones.iter().copied().max().unwrap_or(0) {
            let is_past = |state: State| self.zones[left.pairs[state as usize].1 as usize] > zone;
            let (before, after) =
                (Marble::of(&left.automaton, budget)?, Marble::of(&left.automaton.reversed(), budget)?);
            let share = |source: Option<State>, target: Option<State>| match (
                source.map_or(0, |state| before.layer(state)),
                target.map(|state| (after.layer(state), state)),
            ) {
                (0, Some((2.., _))) => Share::After,
                (1.., Some((1.., state))) => Share::Product(left.pairs[state as usize].0),
                (2.., _) => Share::Before,
                _ => Share::Linear,
            };
            let mut shares = Map::<Share, Beside>::default();
            for (source, edges) in (0..).zip(&left.automaton.edges).filter(|(source, _)| !is_past(*source)) {
                for edge in edges.iter().filter(|edge| is_past(edge.target)) {
                    shares.entry(share(Some(source), Some(edge.target))).or_insert_with(|| left.clone());
                }
            }
            for always in [Share::Linear, Share::Before, Share::After] {
                shares.entry(always).or_insert_with(|| left.clone());
            }
            for (own, Beside { automaton, .. }) in &mut shares {
                budget.work(automaton.edge_count())?;
                for state in 0..automaton.len() as State {
                    let at = state as usize;
                    if !is_past(state) {
                        automaton.edges[at]
                            .retain(|e| !is_past(e.target) || share(Some(state), Some(e.target)) == *own);
                        automaton.finals[at] *= u8::from(share(Some(state), None) == *own);
                    } else {
                        automaton.initial[at] *= u8::from(share(None, Some(state)) == *own);
                    }
                }
            }
            for (share, part) in shares {
                match share {
                    Share::Linear => _ = pieces.linear.append(&part.automaton.reduced(budget)?),
                    Share::Before => pieces.inside.push(part.automaton.reduced(budget)?),
                    Share::After => left = part.trimmed(),
                    Share::Product(_) => pieces.products.push(self.factors(&part.trimmed(), zone, budget)?),
                }
            }
        }
        pieces.inside.push(left.automaton.reduced(budget)?);
        pieces.inside.retain(|piece| !piece.is_empty());
        Ok(Pieces { linear: pieces.linear.reduced(budget)?, ..pieces })
    }

    fn beside(&self, function: &Automaton, budget: &Budget) -> Bounded<Beside> {
        let (mut pairs, mut automaton) = (Set::default(), Automaton::default());
        for (own, _) in support(&function.initial) {
            pairs.extend(support(&self.runs.initial).map(|(other, _)| (own, other)));
        }
        while let Some(&(own, other)) = pairs.get_index(automaton.len()) {
            budget.states(pairs.len())?;
            let (source, [ours, theirs]) = (automaton.add_state(), [own as usize, other as usize]);
            automaton.initial[source as usize] = &function.initial[ours] * &self.runs.initial[theirs];
            automaton.finals[source as usize] = &function.finals[ours] * &self.runs.finals[theirs];
            for edge in &function.edges[ours] {
                for next in self.runs.step(other, edge.symbol) {
                    let target = pairs.insert_full((edge.target, next.target)).0 as State;
                    automaton.add_edge(source, edge.symbol, target, edge.weight.clone());
                }
            }
        }
        Ok(Beside { automaton, pairs: pairs.into_iter().collect() }.trimmed())
    }

    /// For runs that all leave `zone` by one state of the function: the weight up to it, and from it on.
    fn factors(&self, part: &Beside, zone: usize, budget: &Budget) -> Bounded<[Automaton; 2]> {
        let is_past = |vertex: State| self.zones[vertex as usize] > zone;
        let vertex = |state: State| part.pairs[state as usize].1;
        let nothing = |automaton: &Automaton| vec![UBig::ZERO; automaton.len()];
        let mut before = Automaton { finals: nothing(&part.automaton), ..part.automaton.clone() };
        let mut after = Automaton { initial: nothing(&part.automaton), ..part.automaton.clone() };
        let ending = before.append(&Automaton { initial: nothing(&self.runs), ..self.runs.clone() });
        let opening = after.append(&Automaton { finals: nothing(&self.runs), ..self.runs.clone() });
        let mut entries = Map::default();
        for source in (0..ending).filter(|&source| !is_past(vertex(source))) {
            for edge in before.edges[source as usize].iter_mut().filter(|edge| is_past(vertex(edge.target))) {
                entries.insert(vertex(edge.target), edge.target);
                edge.target = ending + vertex(edge.target);
            }
        }
        for source in (0..self.runs.len() as State).filter(|&source| !is_past(source)) {
            for edge in &mut after.edges[(opening + source) as usize] {
                edge.target = entries.get(&(edge.target - opening)).copied().unwrap_or(edge.target);
            }
        }
        Ok([before.reduced(budget)?, after.reduced(budget)?])
    }
}

impl Beside {
    fn trimmed(self) -> Beside {
        let (automaton, kept) = self.automaton.trimmed_states();
        Beside { automaton, pairs: kept.iter().map(|&state| self.pairs[state as usize]).collect() }
    }
}
