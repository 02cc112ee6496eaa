//! Running a function over a word in one pass.
//!
//! A word arrives in stretches of symbols. A [`Worker`] first *digests* a stretch, which needs nothing
//! from the stretches before it and so can happen on any thread. Then, in the word's order, it *absorbs*
//! the digest into a [`Tally`]. Five kernels share the work, by the automaton's shape and their cost:
//!
//! - `census` only counts letters, when their matrices commute;
//! - `lanes` runs vector code that it generates;
//! - `chain` keeps one row in vectors, when the states form a line;
//! - `sparse` updates numbers of a fixed size in place;
//! - `plain` always works, and hands long numbers to a `tree` of matrices.
#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(dead_code, reason = "some of this serves only the vector kernels")
)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod census;
#[cfg(target_arch = "x86_64")]
mod chain;
mod classify;
#[cfg(target_arch = "x86_64")]
mod lanes;
#[cfg(not(target_arch = "x86_64"))]
mod no_vectors;
mod plain;
mod sparse;
mod stream;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

use std::ops::Range;
use std::sync::Arc;

use dashu_int::UBig;

use crate::automata::{Automaton, Function, State, support};
pub use classify::{Classifier, Flaw, Spelling};
#[cfg(not(target_arch = "x86_64"))]
use no_vectors::{self as chain, self as lanes};
use plain::Row;
pub use stream::Stream;
use tree::Tree;
pub use worker::Worker;

/// The greatest modulus: two remainders must add up within 64 bits.
pub const MAX_MODULUS: u64 = 1 << 63;

/// What all the workers on one function share.
pub struct Machine {
    automaton: Automaton,
    symbols: usize,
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
        let symbols = function.alphabet.len().min(classify::RADIX);
        Arc::new(Machine { automaton: automaton.trimmed(), symbols, modulus })
    }

    /// The source and the target of each edge.
    fn arcs(&self) -> impl Iterator<Item = (State, State)> {
        let sources = (0..).zip(&self.automaton.edges);
        sources.flat_map(|(source, edges)| edges.iter().map(move |edge| (source, edge.target)))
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
pub struct Digest(Vec<Piece>);

enum Piece {
    /// Symbols on which no work has been done.
    Letters(Range<usize>),
    Counts(Vec<usize>),
    Span(lanes::Span),
}
