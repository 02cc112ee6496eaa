//! One thread's kernels, and the choice among them. Costs are rough counts of processor cycles.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;

use super::census::Census;
use super::chain::Chain;
use super::lanes::Lanes;
use super::plain::Plain;
use super::sparse::Sparse;
use super::{Digest, Machine, Piece, Tally, tree};

/// Until it has seen this many symbols, and one more for each edge, a worker plans nothing.
const WORTH_PLANNING: usize = 2048;
/// A shorter stretch is not worth cutting into lanes, or counting.
const WORTH_SPLITTING: usize = 1024;
/// The symbols that are looked at to judge a cost.
const SAMPLE: usize = 256;
/// The symbols that a sequential kernel gets before the choice is made again.
const SPARSE_STRETCH: usize = 1 << 14;
const PLAIN_STRETCH: usize = 64;

/// What the plain kernel spends on a letter, for each state that has weight.
const PLAIN_CYCLES: f64 = 60.0;
/// What the sparse kernel spends on a letter, and on an update.
const SPARSE_CYCLES: (f64, f64) = (4.0, 3.0);

/// The most threads that a parallel kernel is expected to gain from, since there may be fewer cores.
const MAX_PEERS: usize = 4;

pub struct Worker {
    machine: Arc<Machine>,
    /// How many workers run at the same time.
    peers: usize,
    plain: Plain,
    /// The number of symbols that must still come before it is worth planning.
    patience: usize,
    census: Option<Census>,
    lanes: Option<Lanes>,
    chain: Option<Chain>,
    sparse: Option<Sparse>,
}

impl Worker {
    pub fn new(machine: &Arc<Machine>, peers: usize) -> Self {
        let plain = Plain::new(machine.automaton.len(), machine.modulus);
        let patience = WORTH_PLANNING + machine.automaton.edge_count();
        Worker {
            machine: machine.clone(),
            peers,
            plain,
            patience,
            census: None,
            lanes: None,
            chain: None,
            sparse: None,
        }
    }

    /// How many symbols to give [`Worker::digest`] at a time.
    pub fn appetite(&self) -> usize {
        self.lanes.as_ref().map_or(1 << 17, Lanes::appetite)
    }

    fn expect(&mut self, symbols: usize) {
        let was_waiting = self.patience > 0;
        self.patience = self.patience.saturating_sub(symbols);
        if was_waiting && self.patience == 0 {
            let Machine { automaton, symbols, modulus } = &*self.machine;
            self.census = Census::new(automaton, *symbols, &mut self.plain);
            self.lanes = Lanes::new(&self.machine);
            self.chain = Chain::new(&self.machine);
            self.sparse = Sparse::new(automaton, *symbols, *modulus);
        }
    }

    /// What the sparse kernel would spend on each of these symbols.
    fn sparse_cycles(&self, symbols: &[u8]) -> Option<f64> {
        let updates = self.sparse.as_ref()?.updates_per_letter(&symbols[..symbols.len().min(SAMPLE)]);
        let words_in_a_number = if self.machine.modulus.is_some() { 1.0 } else { 2.0 };
        Some(SPARSE_CYCLES.0 + SPARSE_CYCLES.1 * updates * words_in_a_number)
    }

    /// The cost that the lanes must beat. The plain kernel is taken to have a few states with weight.
    fn rival(&self, symbols: &[u8]) -> f64 {
        let chain = self.chain.as_ref().map(Chain::cycles_per_letter);
        self.sparse_cycles(symbols).into_iter().chain(chain).fold(4.0 * PLAIN_CYCLES, f64::min)
    }

    /// Digests a stretch of `symbols`. Those from `known` up to the stretch should be what comes before
    /// it in the word; if they are not, that costs only time.
    pub fn digest(&mut self, symbols: &[u8], known: usize, stretch: Range<usize>) -> Digest {
        let own = &symbols[stretch.clone()];
        self.expect(own.len());
        if own.len() < WORTH_SPLITTING {
            return Digest(vec![Piece::Letters(stretch)]);
        }
        // While a kernel that needs the row is at work, the other workers can only wait for it.
        let rival = self.rival(own) * self.peers.clamp(1, MAX_PEERS) as f64;
        Digest(match (&self.census, &mut self.lanes) {
            (Some(census), _) => vec![Piece::Counts(census.count(own))],
            (_, Some(lanes)) => lanes.digest(symbols, known, stretch, rival),
            _ => vec![Piece::Letters(stretch)],
        })
    }

    /// Advances a tally over the stretch of `symbols` that this worker made `digest` from.
    pub fn absorb(&mut self, tally: &mut Tally, symbols: &[u8], digest: Digest) {
        for piece in digest.0 {
            match piece {
                Piece::Letters(stretch) => self.advance(tally, &symbols[stretch]),
                Piece::Counts(counts) => {
                    let census = self.census.as_ref().expect("counts come from a census");
                    census.apply(&mut self.plain, &mut tally.row, &counts);
                }
                Piece::Span(span) => {
                    tally.tree.settle(&mut self.plain, &mut tally.row);
                    let own = &symbols[span.stretch.clone()];
                    let rival = self.rival(own);
                    if !self.lanes.as_mut().is_some_and(|lanes| lanes.apply(&span, &mut tally.row, rival)) {
                        self.advance(tally, own);
                    }
                }
            }
        }
    }

    /// With the kernels that need the row.
    fn advance(&mut self, Tally { row, tree }: &mut Tally, mut symbols: &[u8]) {
        if let Some(chain) = &self.chain
            && self.sparse_cycles(symbols).is_none_or(|cycles| chain.cycles_per_letter() < cycles)
        {
            return chain.advance(row, symbols);
        }
        while !symbols.is_empty() && !row.is_empty() {
            let is_dense =
                self.sparse_cycles(symbols).is_some_and(|cycles| cycles < PLAIN_CYCLES * row.len() as f64);
            let automaton = &self.machine.automaton;
            let front = |length: usize| &symbols[..length.min(symbols.len())];
            let done = if tree.wants(automaton, row) {
                tree.push(automaton, &mut self.plain, row, front(tree::LEAF));
                tree::LEAF
            } else if is_dense
                && self.sparse.as_mut().is_some_and(|sparse| sparse.advance(row, front(SPARSE_STRETCH)))
            {
                SPARSE_STRETCH
            } else {
                // Numbers that are too long for the sparse kernel will stay so for a while.
                let length = if is_dense { tree::LEAF } else { PLAIN_STRETCH };
                self.plain.advance(automaton, row, front(length));
                length
            };
            symbols = &symbols[done.min(symbols.len())..];
        }
    }

    /// The value of the word that `tally` has read. The tally starts again.
    pub fn finish(&mut self, tally: &mut Tally) -> UBig {
        let Tally { mut row, mut tree } = std::mem::replace(tally, self.machine.start());
        tree.settle(&mut self.plain, &mut row);
        self.plain.value(&self.machine.automaton, &row)
    }

    /// The values of whole words, which are stretches of `symbols`.
    pub fn values(&mut self, symbols: &[u8], words: &[Range<usize>]) -> Vec<UBig> {
        let Some(first) = words.first() else { return Vec::new() };
        self.expect(symbols.len() - first.start + words.len());
        let rival = self.rival(&symbols[first.start..]);
        let found = match &mut self.lanes {
            Some(lanes) if words.len() > 1 => lanes.values(&self.machine, symbols, words, rival),
            _ => vec![None; words.len()],
        };
        let mut tally = self.machine.start();
        let value = |(word, found): (&Range<usize>, Option<u64>)| {
            if let Some(value) = found {
                return self.machine.modulus.map_or(value, |modulus| value % modulus).into();
            }
            let digest = self.digest(symbols, word.start, word.clone());
            self.absorb(&mut tally, symbols, digest);
            self.finish(&mut tally)
        };
        words.iter().zip(found).map(value).collect()
    }
}
