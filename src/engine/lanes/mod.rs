//! The vector kernel: 32 stretches of the input at once, in machine code made for one automaton.
//!
//! The automaton becomes a `network` of cells, then a `circuit` on narrow `numbers`, then a `graph` of
//! vector operations, which `compile` turns into a loop for the `runner`.
//!
//! A lane in the middle of a word does not know the row that it starts from, so in general it must
//! compute a whole matrix. But most states forget: after a short warm-up, the row is a combination of
//! the few rows that started where weight lasts. A lane computes only those. Which they are, and how
//! small the other weights stay, is a `guess` that is checked at the `seams` and revised when it fails.

mod batch;
mod circuit;
mod compile;
mod graph;
mod guess;
mod masks;
mod network;
mod numbers;
mod runner;
mod schedule;
mod seams;
mod split;
#[cfg(test)]
mod tests;
mod x86;

use std::ops::Range;

use itertools::Itertools;

use super::avx2::{Avx2, VECTOR};
use super::plain::Row;
use super::{Machine, Piece};
use batch::Batch;
use circuit::Circuit;
use graph::Width;
use guess::{Evidence, Guess};
use network::Network;
pub use seams::Span;
use split::{Log, Split};

/// One for each byte of a vector.
const LANES: usize = VECTOR;
/// The steps that are transposed and then run at a time. Their symbols stay in the first-level cache, and
/// a byte can count them.
const TILE: usize = 240;
const OPERATIONS_PER_CYCLE: f64 = 3.0;
const TRANSPOSE_CYCLES: f64 = 3.0;

/// Planning takes time in proportion to the edges.
const MAX_EDGES: usize = 100_000;
/// The length of a lane, which keeps a block in the second-level cache. It is far from a multiple of
/// 1,024, where all lanes would compete for the same sets of the first-level cache.
const LANE: usize = 141 * 64;
/// With its warm-up, a lane's length still fits in 16 bits.
const MAX_LANE: usize = 7 * 8192 + 64;
/// The lengths of word for which batches are planned.
const BATCH_STEPS: [usize; 2] = [255, 4095];
/// The most cycles that a plan takes to make, for each edge.
const PLANNING_CYCLES: f64 = 2000.0;
/// The cycles that a wrong guess may waste, besides those of a new plan. A few odd places in the input
/// should not make the plan slower for all the rest.
const PATIENCE: f64 = 4_000_000.0;
/// The letters after which a revised guess is first dropped, in case the input has changed.
const FIRST_TERM: usize = 256 << 20;

fn cycles_per_step(circuit: &Circuit) -> f64 {
    circuit.graph.step_size() as f64 / OPERATIONS_PER_CYCLE + TRANSPOSE_CYCLES
}

/// What every plan is made from.
struct Workshop {
    proof: Avx2,
    /// The first has a cell for each state.
    networks: Vec<Network>,
    modulus: Option<u64>,
}

/// A plan is made when it is first needed, and there may be none that pays.
type Lazy<T> = Option<Option<T>>;

pub struct Lanes {
    shop: Workshop,
    planning_cycles: f64,
    guess: Guess,
    split: Lazy<Split>,
    evidence: Evidence,
    /// The cycles that the guess has lately wasted.
    debt: f64,
    /// The letters so far, and the number at which to go back to the first guess.
    letters: usize,
    term: usize,
    batches: [Lazy<Batch>; BATCH_STEPS.len()],
    batch_width: Option<Width>,
}

impl Lanes {
    pub fn new(machine: &Machine) -> Option<Self> {
        let proof = Avx2::detect().filter(|_| (1..=MAX_EDGES).contains(&machine.automaton.edge_count()))?;
        let networks = network::networks(machine);
        Some(Lanes {
            guess: Guess::first(networks.first()?),
            shop: Workshop { proof, networks, modulus: machine.modulus },
            planning_cycles: PLANNING_CYCLES * machine.automaton.edge_count() as f64,
            split: None,
            evidence: Evidence::default(),
            debt: 0.0,
            letters: 0,
            term: FIRST_TERM,
            batches: Default::default(),
            batch_width: Some(Width::W8),
        })
    }

    /// The number of symbols that fills the lanes, so that the warm-up is a small part of their work.
    pub fn appetite(&self) -> usize {
        let planned = self.split.as_ref().and_then(Option::as_ref).map_or(0, Split::max_lane);
        LANES * self.usual_lane().max(planned)
    }

    fn usual_lane(&self) -> usize {
        (14 * self.guess.warm_up + 64).clamp(LANE, MAX_LANE)
    }

    /// Counts some more letters, and tells whether the rival would have spent as much as a plan costs.
    fn is_worth_planning(&mut self, letters: usize, rival: f64) -> bool {
        self.letters = self.letters.saturating_add(letters);
        self.letters as f64 * rival >= self.planning_cycles
    }

    /// Digests what it can in fewer than `rival` cycles for a letter, and leaves the rest as letters.
    pub fn digest(&mut self, symbols: &[u8], known: usize, stretch: Range<usize>, rival: f64) -> Vec<Piece> {
        if !self.is_worth_planning(stretch.len(), rival) {
            return vec![Piece::Letters(stretch)];
        }
        if self.letters > self.term {
            self.term = self.letters.saturating_mul(4);
            self.adopt(Guess::first(&self.shop.networks[0]));
        }
        loop {
            let lane = self.usual_lane();
            let plan = || Split::plan(&self.shop, &self.guess, lane, rival);
            let Some(split) = self.split.get_or_insert_with(plan) else {
                return vec![Piece::Letters(stretch)];
            };
            let mut log = Log::new(&mut self.evidence);
            split.run(symbols, known, stretch.clone(), rival, &mut log);
            let Log { pieces, wasted, .. } = log;
            // A guess may waste a tenth of the lanes' own time for ever.
            self.debt += wasted as f64 * rival - stretch.len() as f64 * split.cycles_per_letter() / 10.0;
            if self.debt <= 0.0 {
                (self.debt, self.evidence) = Default::default();
            }
            if self.debt < PATIENCE + self.planning_cycles {
                return pieces;
            }
            let mut revised = self.guess.clone();
            revised.revise(&self.shop.networks[split.network()], &self.evidence);
            (self.debt, self.evidence) = Default::default();
            if !self.adopt(revised) {
                return pieces;
            }
        }
    }

    /// Tells whether the guess is new.
    fn adopt(&mut self, guess: Guess) -> bool {
        let is_new = guess != self.guess;
        if is_new {
            (self.guess, self.split) = (guess, None);
        }
        is_new
    }

    /// Advances `row` over a span, unless the row has weight that the span did not foresee.
    pub fn apply(&mut self, span: &Span, row: &mut Row, rival: f64) -> bool {
        let Err(strays) = span.apply(row) else { return true };
        self.evidence.strays.extend(strays);
        self.debt += span.stretch.len() as f64 * rival;
        false
    }

    /// The values of those words that it pays to run side by side, not yet reduced by the modulus.
    pub fn values(
        &mut self,
        machine: &Machine,
        symbols: &[u8],
        words: &[Range<usize>],
        rival: f64,
    ) -> Vec<Option<u64>> {
        let mut values = vec![None; words.len()];
        let is_short = |&index: &usize| BATCH_STEPS.iter().any(|&steps| words[index].len() <= steps);
        let order = (0..words.len())
            .filter(is_short)
            .sorted_unstable_by_key(|&index| words[index].len())
            .collect_vec();
        if !self.is_worth_planning(order.iter().map(|&index| words[index].len() + 1).sum(), rival) {
            return values;
        }
        let mut alarms = 0;
        for indices in order.chunks(LANES) {
            let words = indices.iter().map(|&index| &words[index]).collect_vec();
            let kind = BATCH_STEPS.partition_point(|&steps| steps < words[words.len() - 1].len());
            let plan =
                || Batch::plan(&self.shop, &machine.automaton, BATCH_STEPS[kind], self.batch_width, rival);
            if let Some(batch) =
                self.batches[kind].get_or_insert_with(plan).as_mut().filter(|batch| batch.pays(&words, rival))
            {
                batch.run(symbols, &words, |lane, value| {
                    alarms += usize::from(value.is_none());
                    values[indices[lane]] = value;
                });
            }
        }
        if 16 * alarms > order.len() {
            (self.batch_width, self.batches) = (guess::wider(self.batch_width), Default::default());
        }
        values
    }
}
