//! A portable kernel whose cost is the number of entries that a letter changes.
//!
//! Each letter's matrix becomes a list of updates in place. The lists of many letters are first joined
//! into one, which is then run with no branch that depends on the word.

mod numbers;

use dashu_int::UBig;

use super::plain::{Row, bits};
use crate::automata::{Automaton, State};
use numbers::{Arithmetic, Limbs, Residues};

/// Updates are copied this many at a time, wanted or not.
const GROUP: usize = 4;
/// The updates that are joined before they are run.
const BATCH: usize = 2048;
/// The most states times symbols: every letter must say what becomes of every state.
const MAX_COLUMNS: usize = 1 << 17;

/// `cells[target] = cells[left] + weights[weight] * cells[right]`
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Update {
    target: u16,
    left: u16,
    right: u16,
    weight: u16,
}

/// A symbol's updates: the first group, which is all that most have, and the rest.
#[derive(Clone, Default)]
struct Letter {
    first: [Update; GROUP],
    count: usize,
    rest: Vec<Update>,
}

pub struct Sparse {
    states: usize,
    modulus: Option<u64>,
    letters: Box<[Letter; 256]>,
    weights: Vec<u64>,
    joined: Vec<Update>,
}

impl Sparse {
    /// Nothing, if the automaton is too large or a weight passes 64 bits.
    pub fn new(automaton: &Automaton, symbols: usize, modulus: Option<u64>) -> Option<Self> {
        let states = automaton.len();
        if states * symbols > MAX_COLUMNS || u16::try_from(2 * states).is_err() {
            return None;
        }
        let sources = automaton.reversed();
        let mut weights = crate::hash::Set::from_iter([1]);
        let mut letters = Box::new(std::array::from_fn(|_| Letter::default()));
        for (symbol, letter) in (0..).zip(&mut letters[..symbols]) {
            let mut columns = vec![Vec::new(); states];
            for (target, column) in (0..).zip(&mut columns) {
                for edge in sources.step(target, symbol) {
                    let (weight, _) = weights.insert_full(u64::try_from(&edge.weight).ok()?);
                    column.push((edge.target as u16, u16::try_from(weight).ok()?));
                }
            }
            let mut updates = in_place(&columns);
            letter.count = updates.len();
            letter.rest = updates.split_off(letter.count.min(GROUP));
            letter.first[..updates.len()].copy_from_slice(&updates);
        }
        let longest = letters.iter().map(|letter| letter.count).max().unwrap_or(0);
        let joined = vec![Update::default(); BATCH + longest + GROUP];
        Some(Sparse { states, modulus, letters, weights: weights.into_iter().collect(), joined })
    }

    /// The mean number of updates for a letter of `sample`.
    pub fn updates_per_letter(&self, sample: &[u8]) -> f64 {
        let total: usize = sample.iter().map(|&symbol| self.letters[usize::from(symbol)].count).sum();
        total as f64 / sample.len().max(1) as f64
    }

    /// Advances `row`, unless its numbers grow too long for this kernel.
    pub fn advance(&mut self, row: &mut Row, symbols: &[u8]) -> bool {
        if let Some(modulus) = self.modulus {
            return self.attempt(Residues::new(modulus, &self.weights), row, symbols);
        }
        self.attempt_exactly::<1>(row, symbols)
            || self.attempt_exactly::<2>(row, symbols)
            || self.attempt_exactly::<3>(row, symbols)
            || self.attempt_exactly::<4>(row, symbols)
            || self.attempt_exactly::<6>(row, symbols)
            || self.attempt_exactly::<8>(row, symbols)
            || self.attempt_exactly::<16>(row, symbols)
    }

    fn attempt_exactly<const N: usize>(&mut self, row: &mut Row, symbols: &[u8]) -> bool {
        bits(row) <= 64 * N && self.attempt(Limbs::<N>::new(&self.weights), row, symbols)
    }

    fn attempt<A: Arithmetic>(&mut self, mut numbers: A, row: &mut Row, mut symbols: &[u8]) -> bool {
        let mut cells = vec![A::ZERO; 2 * self.states + 1];
        row.iter().for_each(|(state, weight)| cells[*state as usize] = A::from_big(weight));
        while !symbols.is_empty() {
            let count = self.join(&mut symbols);
            if self.weights.len() == 1 {
                self.run(count, &mut cells, |left, right, _| numbers.add(left, right));
            } else {
                self.run(count, &mut cells, |left, right, weight| numbers.add_product(left, right, weight));
            }
            if numbers.overflowed() {
                return false;
            }
        }
        row.clear();
        let weights = (0..self.states as State).zip(cells).filter(|(_, cell)| *cell != A::ZERO);
        row.extend(weights.map(|(state, cell)| -> (State, UBig) { (state, A::to_big(cell)) }));
        true
    }

    /// Takes letters from the front of `symbols` for one batch, and returns its length.
    #[inline(never)]
    fn join(&mut self, symbols: &mut &[u8]) -> usize {
        let (mut count, mut rest, joined) = (0, symbols.iter(), &mut self.joined[..]);
        while count < BATCH {
            let Some(&symbol) = rest.next() else { break };
            let letter = &self.letters[usize::from(symbol)];
            joined[count..count + GROUP].copy_from_slice(&letter.first);
            if letter.count > GROUP {
                joined[count + GROUP..count + letter.count].copy_from_slice(&letter.rest);
            }
            count += letter.count;
        }
        *symbols = rest.as_slice();
        count
    }

    #[inline(always)]
    fn run<C: Copy>(&self, count: usize, cells: &mut [C], mut combine: impl FnMut(C, C, u16) -> C) {
        assert!(cells.len() > 2 * self.states);
        let cells = cells.as_mut_ptr();
        for update in &self.joined[..count] {
            // SAFETY: `in_place` names no cell past twice the number of states. Checking three indices
            // would double the length of this loop.
            unsafe {
                let (left, right) = (*cells.add(update.left.into()), *cells.add(update.right.into()));
                *cells.add(update.target.into()) = combine(left, right, update.weight);
            }
        }
    }
}

/// The sources of a state, each with the index of its weight. Index 0 is the weight 1.
type Column = Vec<(u16, u16)>;

/// Orders one letter's columns so that a state is overwritten only when no other needs it. Where states
/// need each other, one is first copied. For `n` states, the copy of `q` is cell `n + q`, and `2n` is zero.
fn in_place(columns: &[Column]) -> Vec<Update> {
    let states = columns.len() as u16;
    let zero = 2 * states;
    let mut pending: Vec<bool> =
        (0..).zip(columns).map(|(state, column)| column[..] != [(state, 0)]).collect();
    let others =
        |state: u16| columns[usize::from(state)].iter().map(|term| term.0).filter(move |&s| s != state);
    let mut readers = vec![0; columns.len()];
    (0..states).flat_map(others).for_each(|source| readers[usize::from(source)] += 1);

    let mut homes: Vec<u16> = (0..states).collect();
    let mut free: Vec<u16> = (0..states).filter(|&state| readers[usize::from(state)] == 0).collect();
    let (mut any, mut updates) = ((0..states).rev(), Vec::new());
    while let Some(state) = free.pop().or_else(|| any.next()) {
        let at = usize::from(state);
        if !std::mem::take(&mut pending[at]) {
            continue;
        }
        if readers[at] > 0 {
            homes[at] = states + state;
            updates.push(Update { target: homes[at], left: state, right: zero, weight: 0 });
        }
        let mut terms = columns[at].clone();
        terms.sort_by_key(|&(source, weight)| (source != state, weight != 0));
        terms.iter_mut().for_each(|(source, _)| *source = homes[usize::from(*source)]);
        sum(state, &terms, zero, &mut updates);
        for source in others(state) {
            readers[usize::from(source)] -= 1;
            free.extend(Some(source).filter(|&source| readers[usize::from(source)] == 0));
        }
    }
    updates
}

/// Appends the updates that put a sum in `target`, which only the first term may read.
fn sum(target: u16, terms: &[(u16, u16)], zero: u16, updates: &mut Vec<Update>) {
    let (mut left, rest) = match terms {
        [] => (zero, &[(zero, 0)][..]),
        [(first, 0), rest @ ..] if !rest.is_empty() => (*first, rest),
        _ => (zero, terms),
    };
    for &(right, weight) in rest {
        updates.push(Update { target, left, right, weight });
        left = target;
    }
}
