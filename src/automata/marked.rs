//! Functions of a word and of some places in it.
//!
//! A variable stands at one of the cuts `0..=len`. The automaton reads the letters and then an end
//! symbol, and each symbol carries the marks of the variables that stand just before it. It gives
//! weight only to words that mark each variable once. It knows of its own variables alone, so a
//! factor of a deep nest is as small as if it stood by itself.

use dashu_int::UBig;
use itertools::{EitherOrBoth, Itertools};

use super::rational::times;
use super::{Automaton, Edge, State, Symbol, support};
use crate::budget::{Bounded, Budget, Limit};
use crate::hash::Set;

pub type Var = u64;

/// A cut that an automaton can notice as it passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    End,
    Var(Var),
}

/// A symbol keeps its marks in the low bits, so that edges sort by letter.
const MARK_BITS: u32 = 18;

pub(super) fn pack(letter: Symbol, marks: u32) -> Symbol {
    letter << MARK_BITS | marks
}

pub(super) fn unpack(symbol: Symbol) -> (Symbol, u32) {
    (symbol >> MARK_BITS, symbol & ((1 << MARK_BITS) - 1))
}

/// Every subset of a set of marks, in increasing order.
pub(super) fn subsets(marks: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(0u32), move |&last| (last != marks).then(|| last.wrapping_sub(marks) & marks))
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Marked {
    /// Sorted. The variable at place `k` has the mark `1 << k`.
    pub(super) vars: Vec<Var>,
    /// The number of classes of letters, which also serves as the end symbol.
    pub(super) end: Symbol,
    pub(super) automaton: Automaton,
}

impl Marked {
    /// A series over `classes` symbols, as a function with no variable.
    pub fn series(mut automaton: Automaton, classes: Symbol) -> Marked {
        let done = automaton.add_state();
        for (edges, weight) in automaton.edges.iter_mut().zip(&mut automaton.finals) {
            edges.push(Edge { symbol: classes, target: done, weight: std::mem::take(weight) });
            edges.iter_mut().for_each(|edge| edge.symbol = pack(edge.symbol, 0));
        }
        automaton.finals[done as usize] = UBig::ONE;
        Marked { vars: Vec::new(), end: classes, automaton: automaton.trimmed() }
    }

    /// The series of a function with no variable.
    pub fn to_series(&self) -> Automaton {
        debug_assert!(self.vars.is_empty());
        self.relabelled(|letter, _| Some(letter))
    }

    /// For a function of one variable, the automaton over the symbols `2 × class + mark`. It gives
    /// no weight to the variable standing at the end of the word.
    pub fn to_positions(&self) -> Automaton {
        debug_assert_eq!(self.vars.len(), 1);
        self.relabelled(|letter, marks| (letter < self.end || marks == 0).then_some(2 * letter + marks))
    }

    /// Renames or drops each symbol, and turns the end symbol into final weights.
    fn relabelled(&self, rename: impl Fn(Symbol, u32) -> Option<Symbol>) -> Automaton {
        let mut automaton = self.automaton.clone();
        for (edges, last) in automaton.edges.iter_mut().zip(&mut automaton.finals) {
            *last = UBig::ZERO;
            edges.retain_mut(|edge| {
                let (letter, marks) = unpack(edge.symbol);
                let Some(symbol) = rename(letter, marks) else { return false };
                edge.symbol = symbol;
                if letter == self.end {
                    *last += &edge.weight * &self.automaton.finals[edge.target as usize];
                }
                letter != self.end
            });
        }
        automaton.trimmed()
    }

    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.automaton.len()
    }

    pub fn is_zero(&self) -> bool {
        self.automaton.is_empty()
    }

    pub(super) fn all_marks(&self) -> u32 {
        (1 << self.vars.len()) - 1
    }

    pub(super) fn with(&self, automaton: Automaton, budget: &Budget) -> Bounded<Marked> {
        Ok(Marked { vars: self.vars.clone(), end: self.end, automaton: automaton.reduced(budget)? })
    }

    /// Builds the automaton whose states `step` reaches from `start`.
    ///
    /// `step` gets a state, the letter or `None` at the end, and a bit for each of `anchors` that
    /// stands just before it. It pushes the next states with their weights. At the end, only the
    /// weights count.
    pub fn explore<S: Clone + Eq + std::hash::Hash>(
        anchors: &[Anchor],
        classes: Symbol,
        start: S,
        budget: &Budget,
        step: impl Fn(&S, Option<Symbol>, u32, &mut Vec<(S, UBig)>),
    ) -> Bounded<Marked> {
        let vars =
            anchors.iter().filter_map(|anchor| if let Anchor::Var(var) = anchor { Some(*var) } else { None });
        let mut result = Marked::zero(vars.sorted().dedup().collect(), classes, budget)?;
        let passed = |first: bool, last: bool, marks: u32, vars: &[Var]| {
            let is_here = |anchor: &Anchor| match anchor {
                Anchor::Start => first,
                Anchor::End => last,
                Anchor::Var(var) => vars.binary_search(var).is_ok_and(|place| marks >> place & 1 == 1),
            };
            anchors.iter().positions(is_here).fold(0, |bits, place| bits | 1 << place)
        };
        let done = result.automaton.add_state();
        let mut states = Set::from_iter([(start, result.all_marks(), anchors.contains(&Anchor::Start))]);
        let mut next = Vec::new();
        while let Some((state, unseen, first)) = states.get_index(result.size() - 1).cloned() {
            budget.states(states.len())?;
            let source = result.automaton.add_state();
            for marks in subsets(unseen) {
                budget.work(classes as usize)?;
                let here = passed(first, false, marks, &result.vars);
                for letter in 0..classes {
                    step(&state, Some(letter), here, &mut next);
                    for (after, weight) in next.drain(..) {
                        let target = 1 + states.insert_full((after, unseen & !marks, false)).0 as State;
                        result.automaton.add_edge(source, pack(letter, marks), target, weight);
                    }
                }
            }
            step(&state, None, passed(first, true, unseen, &result.vars), &mut next);
            let weight = next.drain(..).map(|(_, weight)| weight).sum();
            result.automaton.add_edge(source, pack(classes, unseen), done, weight);
        }
        (result.automaton.initial[1], result.automaton.finals[done as usize]) = (UBig::ONE, UBig::ONE);
        result.automaton = result.automaton.reduced(budget)?;
        Ok(result)
    }

    fn zero(vars: Vec<Var>, end: Symbol, budget: &Budget) -> Bounded<Marked> {
        if vars.len() > MARK_BITS as usize {
            return Err(
                budget.exhausted(Limit::Fixed(MARK_BITS as usize, "indices that are tested together"))
            );
        }
        Ok(Marked { vars, end, automaton: Automaton::default() })
    }

    /// The automaton with its marks moved to their places among `vars`, and the set of those places.
    fn spread(&self, vars: &[Var]) -> (Automaton, u32) {
        let places: Vec<usize> = self.vars.iter().map(|var| vars.partition_point(|v| v < var)).collect();
        let spread =
            |marks: u32| places.iter().enumerate().fold(0, |new, (k, at)| new | (marks >> k & 1) << at);
        let mut automaton = self.automaton.clone();
        for edge in automaton.edges.iter_mut().flatten() {
            let (letter, marks) = unpack(edge.symbol);
            edge.symbol = pack(letter, spread(marks));
        }
        (automaton, spread(self.all_marks()))
    }

    /// The pointwise product, as a function of the variables of both.
    pub fn product(&self, other: &Marked, budget: &Budget) -> Bounded<Marked> {
        let vars = self.vars.iter().merge(&other.vars).dedup().copied().collect();
        let mut result = Marked::zero(vars, self.end, budget)?;
        let ((left, left_marks), (right, right_marks)) =
            (self.spread(&result.vars), other.spread(&result.vars));
        let shared = left_marks & right_marks;
        let mut pairs = Set::default();
        for (p, _) in support(&left.initial) {
            pairs.extend(support(&right.initial).map(|(q, _)| (p as usize, q as usize)));
            budget.states(pairs.len())?;
        }
        let letter = |edge: &Edge| unpack(edge.symbol).0;
        let mut automaton = Automaton::default();
        while let Some(&(p, q)) = pairs.get_index(automaton.len()) {
            budget.states(pairs.len())?;
            let source = automaton.add_state();
            automaton.initial[source as usize] = times(&left.initial[p], &right.initial[q], budget)?;
            automaton.finals[source as usize] = times(&left.finals[p], &right.finals[q], budget)?;
            let [ours, theirs] =
                [&left.edges[p], &right.edges[q]].map(|edges| edges.chunk_by(|x, y| letter(x) == letter(y)));
            for both in ours.merge_join_by(theirs, |x, y| letter(&x[0]).cmp(&letter(&y[0]))) {
                let EitherOrBoth::Both(ours, theirs) = both else { continue };
                for (x, y) in ours.iter().cartesian_product(theirs) {
                    if (x.symbol ^ y.symbol) & shared == 0 {
                        let target = pairs.insert_full((x.target as usize, y.target as usize)).0 as State;
                        let weight = times(&x.weight, &y.weight, budget)?;
                        automaton.add_edge(source, x.symbol | y.symbol, target, weight);
                    }
                }
            }
        }
        result.automaton = automaton.reduced(budget)?;
        Ok(result)
    }

    /// The same function, of `vars` too.
    pub fn widened(&self, vars: &[Var], budget: &Budget) -> Bounded<Marked> {
        let missing =
            vars.iter().filter(|var| !self.vars.contains(var)).map(|&var| Anchor::Var(var)).collect_vec();
        if missing.is_empty() {
            return Ok(self.clone());
        }
        let one =
            Marked::explore(&missing, self.end, (), budget, |_, _, _, next| next.push(((), UBig::ONE)))?;
        self.product(&one, budget)
    }

    /// The pointwise sum, as a function of all their variables.
    pub fn sum(terms: &[&Marked], classes: Symbol, budget: &Budget) -> Bounded<Marked> {
        /// Terms are added in batches, so that a long sum of like terms never stands whole.
        const BATCH: usize = 256;
        let vars = terms.iter().flat_map(|term| &term.vars).copied().sorted().dedup().collect();
        let mut result = Marked::zero(vars, classes, budget)?;
        let mut reduced = 0;
        for term in terms {
            result.automaton.append(&term.widened(&result.vars, budget)?.automaton);
            budget.states(result.size())?;
            if result.size() > 2 * reduced + BATCH {
                result.automaton = result.automaton.reduced(budget)?;
                reduced = result.size();
            }
        }
        result.automaton = result.automaton.reduced(budget)?;
        Ok(result)
    }

    /// The sum over every cut where `var`, one of the variables, may stand.
    pub fn erased(&self, var: Var, budget: &Budget) -> Bounded<Marked> {
        let place = self.vars.partition_point(|&v| v < var);
        let (mut vars, mut automaton) = (self.vars.clone(), self.automaton.clone());
        vars.remove(place);
        let below = (1 << place) - 1;
        for edge in automaton.edges.iter_mut().flatten() {
            let (letter, marks) = unpack(edge.symbol);
            edge.symbol = pack(letter, marks & below | marks >> 1 & !below);
        }
        Ok(Marked { vars, end: self.end, automaton: automaton.reduced(budget)? })
    }

    /// See [`Automaton::quotient`].
    pub fn quotient(&self, divisor: &UBig, most: usize, budget: &Budget) -> Bounded<Option<(Marked, bool)>> {
        let Some((automaton, exact)) = self.automaton.quotient(divisor, most, budget)? else {
            return Ok(None);
        };
        Ok(Some((self.with(automaton, budget)?, exact)))
    }
}
