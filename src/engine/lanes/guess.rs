//! What the lanes assume about the input, and how they learn from being wrong.

use super::graph::Width;
use super::network::{Group, Network};
use crate::automata::State;

const FIRST_WARM_UP: usize = 64;
const MAX_WARM_UP: usize = 4096;

/// Which of a group's cells start a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seeding {
    /// Whatever weight it has leaves it during the warm-up.
    None,
    /// Its weight lasts, but where it started is forgotten.
    One,
    Every,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    /// The letters that a lane reads before its own, to forget what it does not know.
    pub warm_up: usize,
    /// The width that is enough for weight that does not last.
    pub narrow: Option<Width>,
    /// By state.
    seeding: Vec<Seeding>,
}

/// The evidence against a guess.
#[derive(Default)]
pub struct Evidence {
    pub seams: usize,
    pub alarms: usize,
    /// The state of each weight that a basis did not account for, once for each seam.
    pub strays: Vec<State>,
}

/// The next width to try for clipped numbers.
pub fn wider(narrow: Option<Width>) -> Option<Width> {
    narrow.filter(|&width| width == Width::W8).map(|_| Width::W16)
}

fn states<'a>(network: &'a Network, group: &Group) -> impl Iterator<Item = usize> + use<'a> {
    network.cells[group.cells.clone()].iter().flat_map(|cell| &cell.states).map(|&(state, _)| state as usize)
}

impl Guess {
    /// The boldest guess. The network has a cell for each state.
    pub fn first(network: &Network) -> Self {
        let mut seeding = vec![Seeding::None; network.cells.len()];
        for group in network.groups.iter().filter(|group| group.immortal) {
            states(network, group).for_each(|state| seeding[state] = Seeding::One);
        }
        let mut guess = Guess {
            warm_up: network.depth.next_multiple_of(FIRST_WARM_UP),
            narrow: Some(Width::W8),
            seeding,
        };
        // An ambiguous group never forgets.
        if network.groups.iter().any(|group| !group.unambiguous) {
            guess.assume_nothing();
        }
        guess
    }

    /// Every cell starts a row, so a lane computes the whole matrix.
    fn assume_nothing(&mut self) {
        self.seeding.fill(Seeding::Every);
    }

    pub fn seeding(&self, network: &Network, group: &Group) -> Seeding {
        states(network, group).map(|state| self.seeding[state]).max().unwrap_or(Seeding::None)
    }

    /// Assumes less, where the evidence points. After enough revisions, nothing is left to be wrong.
    pub fn revise(&mut self, network: &Network, evidence: &Evidence) {
        let before = self.clone();
        if evidence.alarms > 0 {
            self.narrow = wider(self.narrow);
        }
        let mut counts = vec![0; self.seeding.len()];
        evidence.strays.iter().for_each(|&state| counts[state as usize] += 1);
        let can_wait = self.warm_up < MAX_WARM_UP;
        for group in network.groups.iter().filter(|group| group.cyclic) {
            let strays = states(network, group).map(|state| counts[state]).sum::<usize>();
            // Weight that is often left over will not be gone after a longer warm-up either.
            let (next, is_common) = match before.seeding(network, group) {
                Seeding::None => (Seeding::One, 4 * strays > 3 * evidence.seams),
                _ => (Seeding::Every, 3 * strays > evidence.seams),
            };
            if strays > 0 && (is_common || !can_wait) {
                states(network, group).for_each(|state| self.seeding[state] = next);
            }
        }
        if *self == before && can_wait {
            self.warm_up *= 4;
        } else if *self == before {
            self.assume_nothing();
        }
    }
}
