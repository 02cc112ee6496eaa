//! A portable kernel for automata whose letters commute: only the number of each letter matters.
//!
//! It takes matrices `I + N` where `N` is nilpotent, so that `(I + N)^k` is the short sum of the
//! `C(k, j) N^j`. Polynomials in letter counts have this shape.

use dashu_int::UBig;
use itertools::Itertools;

use super::plain::{Plain, Row};
use crate::automata::{Automaton, State};
use crate::marble::Components;

/// Letters are counted in this many byte-sized counters at once.
const COLUMNS: usize = 128;
/// The symbols that are gone through once for each letter. They fit the first-level cache.
const STRETCH: usize = 128 * COLUMNS;
/// The most products of two entries that the test for commuting may take.
const MAX_PRODUCTS: usize = 1 << 16;

pub struct Census {
    /// Each symbol whose `N` is not zero, with its `N`.
    letters: Vec<(u8, Vec<Row>)>,
}

impl Census {
    pub fn new(automaton: &Automaton, symbols: usize, plain: &mut Plain) -> Option<Self> {
        let mut letters = Vec::new();
        for symbol in 0..symbols as u8 {
            let rows = (0..automaton.len() as State).map(|state| without_loop(automaton, state, symbol));
            let matrix: Vec<Row> = rows.collect::<Option<_>>()?;
            letters.extend(Some((symbol, matrix)).filter(|(_, matrix)| !matrix.iter().all(Vec::is_empty)));
        }
        let rows = letters.iter().flat_map(|(_, matrix)| (0..).zip(matrix));
        let edges =
            rows.flat_map(|(source, row)| row.iter().map(move |&(target, _)| (source, target))).collect_vec();
        let degrees = edges.iter().map(|&(source, _)| source).counts();
        let products: usize =
            edges.iter().map(|(_, target)| degrees.get(target).unwrap_or(&0) + letters.len()).sum();
        if products > MAX_PRODUCTS || Components::of(automaton.len(), edges).cyclic().next().is_some() {
            return None;
        }
        let mut product = |row: &Row, matrix: &[Row]| {
            let mut row = row.clone();
            plain.multiply(&mut row, matrix);
            row.sort_unstable();
            row
        };
        let commute = letters.iter().tuple_combinations().all(|((_, a), (_, b))| {
            let mut rows = a.iter().zip(b).filter(|(in_a, in_b)| !in_a.is_empty() || !in_b.is_empty());
            rows.all(|(in_a, in_b)| product(in_a, b) == product(in_b, a))
        });
        commute.then_some(Census { letters })
    }

    /// How often each letter that matters occurs.
    pub fn count(&self, symbols: &[u8]) -> Vec<usize> {
        let mut counts = vec![0; self.letters.len()];
        for stretch in symbols.chunks(STRETCH) {
            for (count, &(symbol, _)) in counts.iter_mut().zip(&self.letters) {
                *count += count_one(stretch, symbol);
            }
        }
        counts
    }

    /// Advances `row` over any word with these counts.
    pub fn apply(&self, plain: &mut Plain, row: &mut Row, counts: &[usize]) {
        for ((_, matrix), &count) in self.letters.iter().zip(counts) {
            let (mut binomials, mut powers) = (vec![(0, UBig::ONE)], vec![std::mem::take(row)]);
            for j in 1..=count {
                let mut power = powers[j - 1].clone();
                plain.multiply(&mut power, matrix);
                if power.is_empty() {
                    break;
                }
                binomials.push((j as State, &binomials[j - 1].1 * (count + 1 - j) / j));
                powers.push(power);
            }
            plain.multiply(&mut binomials, &powers);
            *row = binomials;
        }
    }
}

/// The edges that leave `state` on `symbol`, if it also has a loop of weight 1 on it.
fn without_loop(automaton: &Automaton, state: State, symbol: u8) -> Option<Row> {
    let edges = automaton.step(state, symbol.into());
    edges.iter().find(|edge| edge.target == state && edge.weight.is_one())?;
    Some(
        edges
            .iter()
            .filter(|edge| edge.target != state)
            .map(|edge| (edge.target, edge.weight.clone()))
            .collect(),
    )
}

fn count_one(stretch: &[u8], symbol: u8) -> usize {
    #[cfg(target_arch = "x86_64")]
    if super::avx2::Avx2::detect().is_some() {
        #[target_feature(enable = "avx2")]
        fn with_avx2(stretch: &[u8], symbol: u8) -> usize {
            count_in_bytes(stretch, symbol)
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(stretch, symbol) };
    }
    count_in_bytes(stretch, symbol)
}

/// Written so that the compiler turns it into vector code.
#[inline(always)]
fn count_in_bytes(stretch: &[u8], symbol: u8) -> usize {
    let (rows, rest) = stretch.as_chunks::<COLUMNS>();
    let mut counts = [0u8; COLUMNS];
    for row in rows {
        for (count, &other) in counts.iter_mut().zip(row) {
            *count += u8::from(other == symbol);
        }
    }
    let in_rows: u32 = counts.into_iter().map(u32::from).sum();
    in_rows as usize + rest.iter().filter(|&&other| other == symbol).count()
}
