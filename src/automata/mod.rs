//! Weighted automata over ℕ, and the classes of letters that they read.

mod alphabet;
mod automaton;
mod reduce;

pub use alphabet::Alphabet;
pub use automaton::{Automaton, Edge, State, Symbol, support};

/// A function from words to numbers. The automaton is trim, and its symbols are the alphabet's classes.
#[derive(Clone, Debug)]
pub struct Function {
    pub alphabet: Alphabet,
    pub automaton: Automaton,
}
