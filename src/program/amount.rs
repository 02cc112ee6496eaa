//! Amounts. A *series* is an amount that names no outer index.

use std::sync::Arc;

use dashu_int::UBig;
use regex_syntax::hir::Hir;

use super::{Call, Point, Range, Statement, Transducer};
use crate::diagnostic::Span;
use crate::letters::LetterSet;

#[derive(Clone, Debug)]
pub struct Amount {
    pub kind: Arc<AmountKind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum AmountKind {
    Number(UBig),
    Word(String),
    Regex(Regex),
    /// The first point minus the second, or 0 if that is greater. `len` and an index are distances from zero.
    Distance(Point, Point),
    Sum(Vec<Amount>),
    Hadamard(Vec<Amount>),
    /// Of series.
    Cauchy(Vec<Amount>),
    /// Of a series that is zero on the empty word.
    Star(Amount),
    Power(Amount, u32),
    /// By a positive number, rounded down.
    Quotient(Amount, UBig),
    /// A series on a slice, or 0 if the slice is invalid.
    On(Amount, Range),
    /// Statements that name no outer index.
    Block(Vec<Statement>),
    Automaton(AutomatonLiteral),
    Transducer(Arc<Transducer>),
    Call(Call, Amount),
}

impl From<AmountKind> for Amount {
    fn from(kind: AmountKind) -> Self {
        Amount { kind: Arc::new(kind), span: Span::NOWHERE }
    }
}

#[derive(Clone, Debug)]
pub struct Regex {
    /// What stands between the quotes in the source.
    pub text: String,
    /// Matches letters only, never bytes. It may hold look-around assertions.
    pub hir: Hir,
}

/// `automaton { … }`. States are numbered in order of first mention; repeated entries add up.
#[derive(Clone, Debug, Default)]
pub struct AutomatonLiteral {
    pub states: Vec<String>,
    pub initial: Vec<(usize, UBig)>,
    pub finals: Vec<(usize, UBig)>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub source: usize,
    pub target: usize,
    pub letters: LetterSet,
    pub weight: UBig,
}

impl Amount {
    /// The body of a call, through any number of them, or else the amount itself.
    pub fn unwrapped(&self) -> &Amount {
        if let AmountKind::Call(_, body) = &*self.kind { body.unwrapped() } else { self }
    }
}
