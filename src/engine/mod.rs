//! Running a function over a word in one pass.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod classify;
mod plain;
mod stream;
mod tree;

use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;

use crate::automata::{Automaton, Function, support};
pub use classify::{Classifier, Flaw, Spelling};
use plain::{Plain, Row};
pub use stream::Stream;
use tree::Tree;

/// The greatest modulus: two remainders must add up within 64 bits.
pub const MAX_MODULUS: u64 = 1 << 63;

/// What all the workers on one function share.
pub struct Machine {
    automaton: Automaton,
    modulus: Option<u64>,
}

impl Machine {
    /// The modulus is from 1 to [`MAX_MODULUS`].
    pub fn new(function: &Function, modulus: Option<u64>) -> Arc<Self> {
        assert!(modulus.is_none_or(|modulus| (1..=MAX_MODULUS).contains(&modulus)));
        let mut automaton = if function.alphabet.len() > classify::RADIX {
            classify::in_digits(&function.automaton)
        } else {
            function.automaton.clone()
        };
        if let Some(modulus) = modulus {
            let edges = automaton.edges.iter_mut().flatten().map(|edge| &mut edge.weight);
            for weight in edges.chain(&mut automaton.initial).chain(&mut automaton.finals) {
                *weight = UBig::from(&*weight % modulus);
            }
        }
        Arc::new(Machine { automaton: automaton.trimmed(), modulus })
    }

    /// The tally of the empty word.
    pub fn start(&self) -> Tally {
        let row = support(&self.automaton.initial).map(|(state, weight)| (state, weight.clone())).collect();
        Tally { row, tree: Tree::default() }
    }
}

/// All that is kept of the letters read so far.
pub struct Tally {
    row: Row,
    tree: Tree,
}

/// The work on a stretch of a word that can be done without knowing the tally before it.
pub struct Digest {
    stretch: Range<usize>,
}

/// One thread's kernels.
pub struct Worker {
    machine: Arc<Machine>,
    plain: Plain,
}

impl Worker {
    pub fn new(machine: &Arc<Machine>) -> Self {
        Worker { machine: machine.clone(), plain: Plain::new(machine.automaton.len(), machine.modulus) }
    }

    /// How many symbols to give [`Worker::digest`] at a time.
    pub fn appetite(&self) -> usize {
        1 << 18
    }

    /// Digests a stretch of `symbols`.
    pub fn digest(&mut self, _symbols: &[u8], _known: usize, stretch: Range<usize>) -> Digest {
        Digest { stretch }
    }

    /// Advances a tally over a stretch that this worker has digested.
    pub fn absorb(&mut self, tally: &mut Tally, symbols: &[u8], digest: Digest) {
        let automaton = &self.machine.automaton;
        for leaf in symbols[digest.stretch].chunks(tree::LEAF) {
            if tally.tree.wants(automaton, &tally.row) {
                tally.tree.push(automaton, &mut self.plain, &mut tally.row, leaf);
            } else {
                self.plain.advance(automaton, &mut tally.row, leaf);
            }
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
        let mut tally = self.machine.start();
        let value = |word: &Range<usize>| {
            let symbols = &symbols[word.clone()];
            let digest = self.digest(symbols, 0, 0..symbols.len());
            self.absorb(&mut tally, symbols, digest);
            self.finish(&mut tally)
        };
        words.iter().map(value).collect()
    }
}
