//! The marble bimachine of a layered automaton, with its monoid listed.
//!
//! Write a letter's matrix as `D + N`: the edges that stay in their layer, and those that climb.
//! The left automaton holds the initial vector times the `D`s of the prefix, and the right one the
//! `D`s of the suffix times a final vector `x`. Both are finite. A position where runs climb for
//! the last time adds the value of the prefix before it with the final vector `N x`. If that lies in
//! layer 0, no run has climbed earlier, and the left state knows the number. Otherwise it is a call.
//! Runs that never climb are counted at the last position of a machine's word.

use dashu_int::UBig;

use super::{Action, Bimachine, Kind};
use crate::automata::{Alphabet, Automaton, Move, Sparse, State, Symbol, TwoSided, orbit, sparse};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::marble::Marble;

impl Bimachine {
    /// A marble bimachine whose depth is the degree, or 1 if that is 0.
    pub fn marble(alphabet: &Alphabet, marble: &Marble, budget: &Budget) -> Bounded<Bimachine> {
        let sides = two_sided(marble, alphabet.len(), budget)?;
        Bimachine::list(Kind::Marble, alphabet, &sides, marble.automaton().on_empty_word(), budget)
    }
}

/// A machine with the same values, but for that on the empty word. Up to degree 1 it has no calls.
pub(super) fn two_sided(marble: &Marble, symbols: usize, budget: &Budget) -> Bounded<TwoSided> {
    let _stage = budget.enter("building the marble bimachine");
    let automaton = marble.automaton();
    let (rows, left) = orbit(sparse(&automaton.initial), symbols, budget, |row, symbol| {
        image(automaton, row, symbol, budget, |from, to| marble.layer(from) == marble.layer(to))
    })?;
    let builder = Builder { marble, backwards: automaton.reversed(), rows, budget };
    let main = Right::Main(sparse(&automaton.finals));
    TwoSided::build(&left, main, budget, |right, symbol| builder.expand(right, symbol))
}

/// The vector after one symbol, along the edges that `keep` lets through.
fn image(
    automaton: &Automaton,
    vector: &Sparse,
    symbol: Symbol,
    budget: &Budget,
    keep: impl Fn(State, State) -> bool,
) -> Bounded<Sparse> {
    let mut terms = Sparse::new();
    for (state, weight) in vector {
        let edges = automaton.step(*state, symbol).iter().filter(|edge| keep(*state, edge.target));
        terms.extend(edges.map(|edge| (edge.target, weight * &edge.weight)));
    }
    budget.work(vector.len() + terms.len())?;
    terms.sort_unstable_by_key(|(state, _)| *state);
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 += &next.1;
        }
        same
    });
    Ok(terms)
}

fn dot(row: &Sparse, column: &Sparse) -> UBig {
    let entry = |state| row.binary_search_by_key(state, |(own, _)| *own).ok();
    column.iter().filter_map(|(state, weight)| entry(state).map(|at| &row[at].1 * weight)).sum()
}

/// Which runs are still to be counted, each weighted at its end by the vector.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Right {
    /// All of them.
    Main(Sparse),
    /// Those that climb somewhere.
    Climbing(Sparse),
    /// Those that climb at the last letter. With `level`, also those that never climb.
    Called { ends: Sparse, level: bool },
}

struct Builder<'a> {
    marble: &'a Marble,
    backwards: Automaton,
    /// The vector of each left state.
    rows: Set<Sparse>,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn expand(&self, right: &Right, symbol: Symbol) -> Bounded<Move<Right>> {
        let (Right::Main(ends) | Right::Climbing(ends) | Right::Called { ends, .. }) = right;
        let (stayed, climbed) = self.split(ends, symbol)?;
        let level = matches!(right, Right::Main(_) | Right::Called { level: true, .. });
        let called = matches!(right, Right::Called { .. });
        self.budget.work(self.rows.len() * (1 + stayed.len() + climbed.len()) / 2)?;

        let known = |row| dot(row, &climbed) + if level { dot(row, &stayed) } else { UBig::ZERO };
        let actions = if called || climbed.iter().all(|(state, _)| self.marble.layer(*state) == 0) {
            (0..).zip(&self.rows).map(|(left, row)| (left, Action::Emit(known(row)))).collect()
        } else {
            let callee = if self.can_reread(&climbed, symbol)? && self.rows.iter().all(|r| known(r).is_zero())
            {
                Right::Climbing(climbed.clone())
            } else {
                Right::Called { ends: ends.clone(), level }
            };
            (0..self.rows.len() as State).map(|left| (left, Action::Call(callee.clone()))).collect()
        };
        let mut rest = if called { climbed } else { stayed };
        rest.retain(|(state, _)| self.marble.layer(*state) > 0);
        Ok(Move { next: Right::Climbing(rest), actions })
    }

    /// `D x` and `N x`.
    fn split(&self, ends: &Sparse, symbol: Symbol) -> Bounded<(Sparse, Sparse)> {
        let stays = |from, to| self.marble.layer(from) == self.marble.layer(to);
        let stayed = image(&self.backwards, ends, symbol, self.budget, stays)?;
        let climbed = image(&self.backwards, ends, symbol, self.budget, |from, to| !stays(from, to))?;
        Ok((stayed, climbed))
    }

    /// A callee's word ends with the letter of the call. If that letter leaves its vector as it
    /// is, the callee need not know which position is its last, and the monoid is spared that.
    fn can_reread(&self, ends: &Sparse, symbol: Symbol) -> Bounded<bool> {
        let (stayed, climbed) = self.split(ends, symbol)?;
        Ok(stayed == *ends && climbed.is_empty())
    }
}
