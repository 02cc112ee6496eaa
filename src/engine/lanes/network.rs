//! The automaton as a circuit sees it: cells that hold numbers, and guarded links between them.
//!
//! A cell usually holds one state. But states that are entered on different letters never have weight
//! at the same time, so they can be *packed* in one cell, whose links then also test the last letter.

use std::ops::Range;
use std::time::Duration;

use itertools::Itertools;

use crate::automata::{Automaton, State};
use crate::budget::{Budget, Limits};
use crate::engine::Machine;
use crate::hash::Map;
use crate::marble::{Components, Growth};

/// A set of symbols, one bit each.
pub type Symbols = u128;

/// The symbols on which a link is open: pairs of a set for the last symbol and one for this symbol.
/// The first sets are disjoint, and the second ones distinct.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Guard(pub Vec<(Symbols, Symbols)>);

impl Guard {
    /// The symbols on which it may hold.
    pub fn symbols(&self) -> Symbols {
        self.0.iter().fold(0, |symbols, (_, set)| symbols | set)
    }
}

/// Adds `2^bit` times the source cell where the guard holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub source: usize,
    pub bit: u32,
    pub guard: Guard,
}

pub struct Cell {
    /// Each with the symbols that enter it.
    pub states: Vec<(State, Symbols)>,
    /// The links that lead here.
    pub links: Vec<Link>,
}

/// A strongly connected set of cells.
pub struct Group {
    pub cells: Range<usize>,
    pub cyclic: bool,
    /// Whether a word has at most one path, of weight 1, between two of its states.
    pub unambiguous: bool,
    /// Whether every word has a path in it.
    pub immortal: bool,
    /// Whether no link leaves it.
    pub is_sink: bool,
}

/// Links lead to the same group or a later one.
pub struct Network {
    pub cells: Vec<Cell>,
    pub groups: Vec<Group>,
    pub all: Symbols,
    pub packed: bool,
    /// The most groups on one path.
    pub depth: usize,
}

/// What is known of each of the automaton's own components.
struct Survey<'a> {
    machine: &'a Machine,
    automaton: &'a Automaton,
    all: Symbols,
    components: Components,
    levels: Vec<usize>,
    unambiguous: Vec<bool>,
    immortal: Vec<bool>,
    is_sink: Vec<bool>,
    /// By state.
    entered: Vec<Symbols>,
}

/// The network with a cell for each state, then the packed one if it is smaller. There is none if a
/// weight passes 64 bits.
pub fn networks(machine: &Machine) -> Vec<Network> {
    let (survey, automaton) = (Survey::of(machine), &machine.automaton);
    let single = (0..automaton.len() as State).map(|state| vec![state]).collect();
    let packed = Some(survey.pack()).filter(|cells| cells.len() < automaton.len());
    [Some(single), packed].into_iter().filter_map(|cells| survey.network(cells?)).collect()
}

impl<'a> Survey<'a> {
    fn of(machine: &'a Machine) -> Self {
        let (automaton, all) =
            (&machine.automaton, Symbols::MAX >> (Symbols::BITS as usize - machine.symbols));
        let components = Components::of(automaton.len(), machine.arcs());
        let (mut levels, mut entered) = (vec![0; components.count()], vec![0; automaton.len()]);
        let (mut unambiguous, mut immortal, mut is_sink) = (Vec::new(), Vec::new(), vec![true; levels.len()]);
        // To give up on a component is only to lose a kernel, so the budget is small.
        let budget = Budget::new(Limits { time: Duration::from_millis(50), ..Limits::default() });
        for number in 0..components.count() {
            let members = components.members(number);
            let mut inside = Automaton::default();
            for &state in members {
                let source = inside.add_state();
                for edge in &automaton.edges[state as usize] {
                    entered[edge.target as usize] |= 1 << edge.symbol;
                    let next = components.number(edge.target);
                    is_sink[number] &= next == number;
                    match members.binary_search(&edge.target) {
                        Ok(target) => {
                            inside.add_edge(source, edge.symbol, target as State, edge.weight.clone())
                        }
                        Err(_) => levels[next] = levels[next].max(levels[number] + 1),
                    }
                }
            }
            immortal.push(is_complete(&inside, all) || is_complete(&inside.reversed(), all));
            unambiguous.push(is_unambiguous(inside, &budget));
        }
        Survey { machine, automaton, all, components, levels, unambiguous, immortal, is_sink, entered }
    }

    /// Only states of one level share a cell, so packing makes no new cycle between components.
    fn pack(&self) -> Vec<Vec<State>> {
        let mut shelves: Map<_, Vec<(Symbols, Vec<State>)>> = Map::default();
        for (state, &entered) in (0..).zip(&self.entered) {
            let number = self.components.number(state);
            let kind = (self.levels[number], self.components.is_cyclic(number), entered == 0);
            let shelf = shelves.entry(kind).or_default();
            match shelf.iter_mut().take(64).find(|(taken, _)| taken & entered == 0 && entered != 0) {
                Some((taken, states)) => {
                    *taken |= entered;
                    states.push(state);
                }
                None => shelf.push((entered, vec![state])),
            }
        }
        shelves.into_values().flatten().map(|(_, states)| states).collect()
    }

    fn network(&self, cells: Vec<Vec<State>>) -> Option<Network> {
        let homes = self.homes(&cells);
        let arcs = self.machine.arcs().map(|(p, q)| (homes[p as usize] as u32, homes[q as usize] as u32));
        let components = Components::of(cells.len(), arcs);
        let (mut sorted, mut groups) = (Vec::new(), Vec::new());
        for number in 0..components.count() {
            let start = sorted.len();
            sorted.extend(components.members(number).iter().map(|&cell| cells[cell as usize].clone()));
            let own = || sorted[start..].iter().flatten().map(|&state| self.components.number(state));
            groups.push(Group {
                cells: start..sorted.len(),
                cyclic: components.is_cyclic(number),
                unambiguous: own().all(|number| self.unambiguous[number]),
                immortal: own().any(|number| self.immortal[number]),
                is_sink: own().all(|number| self.is_sink[number]),
            });
        }
        let cell = |(states, links): (&Vec<State>, _)| Cell {
            states: states.iter().map(|&state| (state, self.entered[state as usize])).collect(),
            links,
        };
        Some(Network {
            cells: sorted.iter().zip(self.links(&sorted)?).map(cell).collect(),
            groups,
            all: self.all,
            packed: cells.len() < self.automaton.len(),
            depth: self.levels.iter().max().map_or(0, |level| level + 1),
        })
    }

    /// The cell of each state.
    fn homes(&self, cells: &[Vec<State>]) -> Vec<usize> {
        let mut homes = vec![0; self.automaton.len()];
        for (cell, states) in cells.iter().enumerate() {
            states.iter().for_each(|&state| homes[state as usize] = cell);
        }
        homes
    }

    /// The links into each cell.
    fn links(&self, cells: &[Vec<State>]) -> Option<Vec<Vec<Link>>> {
        let homes = self.homes(cells);
        let mut links = vec![Vec::new(); cells.len()];
        for (source, states) in cells.iter().enumerate() {
            // For each target and bit, the symbols on which each of the cell's states has an edge.
            let mut open: Map<(usize, u32), Vec<Symbols>> = Map::default();
            for (member, &state) in states.iter().enumerate() {
                for edge in &self.automaton.edges[state as usize] {
                    for bit in bits(u64::try_from(&edge.weight).ok()?.into()) {
                        let sets = open.entry((homes[edge.target as usize], bit));
                        sets.or_insert_with(|| vec![0; states.len()])[member] |= 1 << edge.symbol;
                    }
                }
            }
            for ((target, bit), sets) in open {
                links[target].push(Link { source, bit, guard: self.guard(states, &sets) });
            }
        }
        Some(links)
    }

    fn guard(&self, states: &[State], sets: &[Symbols]) -> Guard {
        if sets.iter().all_equal() {
            return Guard(vec![(self.all, sets[0])]);
        }
        let mut last: Map<Symbols, Symbols> = Map::default();
        for (&state, &set) in states.iter().zip(sets).filter(|(_, set)| **set != 0) {
            *last.entry(set).or_default() |= self.entered[state as usize];
        }
        Guard(last.into_iter().map(|(set, last)| (last, set)).sorted().collect())
    }
}

/// The places of the ones in a number, the lowest first.
pub fn bits(number: u128) -> impl Iterator<Item = u32> {
    let rests = std::iter::successors(Some(number), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(u128::trailing_zeros)
}

fn is_complete(automaton: &Automaton, all: Symbols) -> bool {
    automaton.edges.iter().all(|edges| edges.iter().fold(0, |set, edge| set | 1 << edge.symbol) == all)
}

/// Of a strongly connected automaton.
fn is_unambiguous(mut component: Automaton, budget: &Budget) -> bool {
    if component.len() == 1 {
        return component.edges[0].iter().all(|edge| edge.weight.is_one());
    }
    (component.initial[0], component.finals[0]) = (1u8.into(), 1u8.into());

    Growth::of(&component, budget).is_ok_and(|growth| growth.degree().is_some())
}
