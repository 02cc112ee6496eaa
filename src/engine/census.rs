//! A portable kernel for automata whose letters commute: only the number of each letter matters.
//!
//! It takes matrices `I + N` where `N` is nilpotent, so that `(I + N)^k` is the short sum of the
//! `C(k, j) N^j`. Polynomials in letter counts have this shape.

use dashu_int::UBig;
use itertools::Itertools;

use super::plain::{Plain, Row};
use crate::automata::{Automaton, State};
use crate::marble::Components;

/// Up to this many letters are counted with one vector pass each, and more with a histogram.
const MAX_PASSES: usize = 16;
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
        let commute = letters
            .iter()
            .tuple_combinations()
            .all(|((_, a), (_, b))| a.iter().zip(b).all(|(in_a, in_b)| product(in_a, b) == product(in_b, a)));
        commute.then_some(Census { letters })
    }

    /// How often each letter that matters occurs.
    pub fn count(&self, symbols: &[u8]) -> Vec<usize> {
        let mut counts = vec![0; self.letters.len()];
        if counts.len() <= MAX_PASSES {
            for in_cache in symbols.chunks(1 << 14) {
                for (count, (symbol, _)) in counts.iter_mut().zip(&self.letters) {
                    *count += memchr::memchr_iter(*symbol, in_cache).count();
                }
            }
            return counts;
        }
        // With four tables, a run of one letter does not wait on one counter.
        let mut tables = [[0; 256]; 4];
        let (fours, rest) = symbols.as_chunks::<4>();
        for four in fours {
            tables.iter_mut().zip(four).for_each(|(table, &symbol)| table[usize::from(symbol)] += 1);
        }
        rest.iter().for_each(|&symbol| tables[0][usize::from(symbol)] += 1);
        self.letters
            .iter()
            .map(|(symbol, _)| tables.iter().map(|table| table[usize::from(*symbol)]).sum())
            .collect()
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
