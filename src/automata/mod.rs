//! Weighted automata over ℕ, and the classes of letters that they read.

mod alphabet;
mod atoms;
mod automaton;
mod determinize;
mod divisible;
mod marked;
mod rational;
mod reduce;
mod regex;
mod two_sided;

pub use alphabet::Alphabet;
pub use automaton::{Automaton, Edge, State, Symbol, support};
pub use determinize::Test;
pub use marked::{Anchor, Marked, Var};
pub use rational::{Sparse, sparse};
pub use regex::regex_letter_sets;
pub use two_sided::{Action, Move, Table, TwoSided, orbit, orbit_within};

/// A function from words to numbers. The automaton is trim, and its symbols are the alphabet's classes.
#[derive(Clone, Debug)]
pub struct Function {
    pub alphabet: Alphabet,
    pub automaton: Automaton,
}
