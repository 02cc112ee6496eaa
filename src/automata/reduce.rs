//! Making an automaton smaller without leaving ℕ: trimming, and merging bisimilar states.

use dashu_int::UBig;

use super::automaton::tidy_edges;
use super::{Automaton, Edge, State, support};
use crate::budget::{Bounded, Budget};
use crate::hash::Map;

impl Automaton {
    /// Keeps the states that lie on an accepting path.
    pub fn trimmed(self) -> Automaton {
        self.trimmed_states().0
    }

    /// The same, and the old number of each state that is kept.
    pub fn trimmed_states(mut self) -> (Automaton, Vec<State>) {
        self.tidy();
        let forward = reachable(&self.initial, |state| self.edges[state as usize].iter().map(|e| e.target));
        let sources = Sources::of(&self);
        let backward = reachable(&self.finals, |state| sources.get(state).iter().copied());
        let mut old = Vec::new();
        let renamed: Vec<Option<State>> = (0..self.len())
            .map(|state| {
                (forward[state] && backward[state]).then(|| {
                    old.push(state as State);
                    old.len() as State - 1
                })
            })
            .collect();
        if old.len() == self.len() {
            return (self, old);
        }
        let mut kept = Automaton::default();
        for (state, mut edges) in self.edges.into_iter().enumerate().filter(|(s, _)| renamed[*s].is_some()) {
            edges.retain_mut(|edge| renamed[edge.target as usize].map(|new| edge.target = new).is_some());
            kept.edges.push(edges);
            kept.initial.push(std::mem::take(&mut self.initial[state]));
            kept.finals.push(std::mem::take(&mut self.finals[state]));
        }
        (kept, old)
    }

    /// Drops the edges after which no final state can be reached, and keeps every state's number.
    pub fn without_dead_ends(mut self) -> Automaton {
        let sources = Sources::of(&self);
        let alive = reachable(&self.finals, |state| sources.get(state).iter().copied());
        self.edges.iter_mut().for_each(|edges| edges.retain(|edge| alive[edge.target as usize]));
        self
    }

    /// Trims, then merges states with the same future or the same past until none are left.
    pub fn reduced(self, budget: &Budget) -> Bounded<Automaton> {
        let mut automaton = self.trimmed().merge_futures(budget)?;
        loop {
            let size = automaton.len();
            let mirror = automaton.reversed().merge_futures(budget)?;
            if mirror.len() == size {
                return Ok(automaton);
            }
            automaton = mirror.reversed().merge_futures(budget)?;
            if automaton.len() == mirror.len() {
                return Ok(automaton);
            }
        }
    }

    /// The quotient by the greatest forward bisimulation. For a trim deterministic automaton with
    /// weights of 1 on its edges, that is the minimal one.
    pub fn merge_futures(self, budget: &Budget) -> Bounded<Automaton> {
        Ok(self.future_classes(budget)?.0)
    }

    /// The same quotient, and what became of each state.
    pub fn future_classes(self, budget: &Budget) -> Bounded<(Automaton, Vec<State>)> {
        let mut firsts: Map<u32, usize> = Map::default();
        let mut renamed = Vec::with_capacity(self.len());
        for (state, block) in Partition::refined(&self, budget)?.into_iter().enumerate() {
            let entry = firsts.entry(block);
            renamed.push(entry.index() as State);
            entry.or_insert(state);
        }
        if firsts.len() == self.len() {
            return Ok((self, renamed));
        }
        let mut merged = Automaton {
            initial: vec![UBig::ZERO; firsts.len()],
            edges: firsts.values().map(|&state| signature(&self.edges[state], &renamed)).collect(),
            finals: firsts.values().map(|&state| self.finals[state].clone()).collect(),
        };
        for (state, weight) in support(&self.initial) {
            merged.initial[renamed[state as usize] as usize] += weight;
        }
        Ok((merged, renamed))
    }
}

fn reachable<I: Iterator<Item = State>>(seeds: &[UBig], next: impl Fn(State) -> I) -> Vec<bool> {
    let mut seen: Vec<bool> = seeds.iter().map(|weight| !weight.is_zero()).collect();
    let mut todo: Vec<State> = support(seeds).map(|(state, _)| state).collect();
    while let Some(state) = todo.pop() {
        todo.extend(next(state).filter(|&target| !std::mem::replace(&mut seen[target as usize], true)));
    }
    seen
}

/// For each state, the sources of the edges that enter it.
struct Sources {
    starts: Vec<usize>,
    states: Vec<State>,
}

impl Sources {
    fn of(automaton: &Automaton) -> Self {
        let mut starts = vec![0; automaton.len() + 1];
        for edge in automaton.edges.iter().flatten() {
            starts[edge.target as usize] += 1;
        }
        for state in 0..automaton.len() {
            starts[state + 1] += starts[state];
        }
        let mut states = vec![0; starts[automaton.len()]];
        for (source, edges) in (0..).zip(&automaton.edges) {
            for edge in edges {
                starts[edge.target as usize] -= 1;
                states[starts[edge.target as usize]] = source;
            }
        }
        Sources { starts, states }
    }

    fn get(&self, state: State) -> &[State] {
        &self.states[self.starts[state as usize]..self.starts[state as usize + 1]]
    }
}

/// The weight that a state sends to each block on each symbol.
fn signature(edges: &[Edge], blocks: &[u32]) -> Vec<Edge> {
    let mut sums: Vec<Edge> =
        edges.iter().map(|edge| Edge { target: blocks[edge.target as usize], ..edge.clone() }).collect();
    tidy_edges(&mut sums);
    sums
}

/// Partition refinement that looks only at the sources of states that have just changed block.
/// The largest part of a block keeps its number, so a state moves at most log n times, and a chain
/// of n states costs n steps where Moore's algorithm takes n².
struct Partition {
    block: Vec<u32>,
    members: Vec<Vec<State>>,
    /// Where each state stands among the members of its block.
    place: Vec<usize>,
}

impl Partition {
    fn refined(automaton: &Automaton, budget: &Budget) -> Bounded<Vec<u32>> {
        let size = automaton.len();
        let mut dirty: Vec<State> = (0..size as State).collect();
        let mut partition =
            Partition { block: vec![0; size], members: vec![dirty.clone()], place: (0..size).collect() };
        let sources = Sources::of(automaton);
        while !dirty.is_empty() {
            let mut groups: Map<(u32, &UBig, Vec<Edge>), Vec<State>> = Map::default();
            for &state in &dirty {
                let (at, edges) = (state as usize, &automaton.edges[state as usize]);
                if partition.members[partition.block[at] as usize].len() > 1 {
                    budget.work(edges.len() + 1)?;
                    let key =
                        (partition.block[at], &automaton.finals[at], signature(edges, &partition.block));
                    groups.entry(key).or_default().push(state);
                }
            }
            let mut parts: Map<u32, Vec<Vec<State>>> = Map::default();
            for ((block, ..), states) in groups {
                parts.entry(block).or_default().push(states);
            }
            let first_new = partition.members.len();
            for (block, parts) in parts {
                partition.split(block as usize, parts);
            }
            dirty.clear();
            dirty.extend(partition.members[first_new..].iter().flatten().flat_map(|&s| sources.get(s)));
            dirty.sort_unstable();
            dirty.dedup();
        }
        Ok(partition.block)
    }

    /// Splits a block into `parts` and whatever they leave.
    fn split(&mut self, block: usize, mut parts: Vec<Vec<State>>) {
        for &state in parts.iter().flatten() {
            let (members, place) = (&mut self.members[block], self.place[state as usize]);
            members.swap_remove(place);
            if let Some(&moved) = members.get(place) {
                self.place[moved as usize] = place;
            }
        }
        let largest = (0..parts.len()).max_by_key(|&part| parts[part].len()).unwrap_or_default();
        if parts[largest].len() > self.members[block].len() {
            std::mem::swap(&mut parts[largest], &mut self.members[block]);
            self.settle(block);
        }
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            self.members.push(part);
            self.settle(self.members.len() - 1);
        }
    }

    fn settle(&mut self, block: usize) {
        for (place, &state) in self.members[block].iter().enumerate() {
            (self.block[state as usize], self.place[state as usize]) = (block as u32, place);
        }
    }
}
