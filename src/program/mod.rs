//! The checked core: a program with its names resolved and its letter loops written out.
//!
//! Everything here is valid by construction. Comparisons are regular, a series names no outer
//! index, and a jump has its loop. Nodes are shared, so a definition that is used twice costs one
//! node, and whoever walks the core must not visit a shared node once for each path to it.

mod amount;
mod condition;
mod position;
mod shape;
mod substitute;
mod transducer;
mod visit;

use std::sync::Arc;

pub use amount::{Amount, AmountKind, AutomatonLiteral, Regex, Transition};
pub use condition::{Comparison, Condition, ConditionKind, Quantifier};
pub use position::{Base, Index, Point, Range};
pub use shape::Shape;
pub use transducer::{Cell, Direction, Label, Output, Step, Transducer};
pub use visit::Node;

use crate::diagnostic::Span;
use crate::letters::LetterSet;

#[derive(Clone, Debug)]
pub struct Program {
    /// The declared alphabet. Without one, every scalar value is a letter.
    pub alphabet: Option<LetterSet>,
    pub body: Vec<Statement>,
}

impl Program {
    pub fn letters(&self) -> LetterSet {
        self.alphabet.clone().unwrap_or_else(LetterSet::all)
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    For {
        blind: bool,
        index: Index,
        range: Range,
        body: Vec<Statement>,
    },
    /// `for c in "abc"`: the body once for each letter, in order.
    Letters(Vec<(char, Vec<Statement>)>),
    /// The first branch whose condition holds runs, or else `otherwise`.
    If {
        branches: Vec<(Condition, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Emit(Amount),
    Break,
    Continue,
}

/// The use of a definition that a node was expanded from. It carries no meaning, and lets a
/// rewrite print the user's name in place of the body.
#[derive(Clone, Debug)]
pub struct Call {
    pub name: Arc<str>,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Amount(Amount),
    Condition(Condition),
    Point(Point),
    Slice(Range),
}
