//! The program as it was written.
//!
//! A run of operators of one precedence is one flat [`ExprKind::Chain`], so the tree is only as
//! deep as the brackets, which the lexer limits.

use std::sync::Arc;

use dashu_int::UBig;

use crate::diagnostic::Span;
use crate::program::{Comparison, Direction, Quantifier};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

/// The first three belong at the top of a file. They parse anywhere, for the sake of a better error.
#[derive(Debug)]
pub enum StatementKind {
    Alphabet(Expr),
    Use(UsePath),
    Def(Definition),
    For {
        blind: bool,
        head: Span,
        binder: Binder,
        body: Block,
    },
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Option<Block>,
    },
    Emit(Expr),
    Break,
    Continue,
    /// Text that did not parse, and has been reported.
    Error,
}

#[derive(Clone, Debug)]
pub enum UsePath {
    Library { package: Name, module: Name },
    File { path: String, span: Span },
}

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

/// `i`, `i in lo..hi` or `c in "abc"`.
#[derive(Debug)]
pub struct Binder {
    pub name: Name,
    pub domain: Option<Box<Selection>>,
}

impl Binder {
    /// The letters that the name stands for in turn, if it is not an index.
    pub fn letters(&self) -> Option<&Expr> {
        match self.domain.as_deref() {
            Some(Selection::One(letters)) => Some(letters),
            Some(Selection::Range { .. }) | None => None,
        }
    }
}

/// What follows `in`, or stands in the brackets of a slice.
#[derive(Debug)]
pub enum Selection {
    One(Expr),
    Range { start: Option<Expr>, end: Option<Expr>, inclusive: bool },
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(UBig),
    /// A word or a letter, with its escapes read.
    Word(String),
    /// What stands between the quotes.
    Regex(String),
    Boolean(bool),
    /// With its arguments, if parentheses follow it.
    Name(Name, Option<Vec<Expr>>),
    Slice(Name, Box<Selection>),
    Parenthesized(Box<Expr>),
    Negative(Box<Expr>),
    Not {
        times: usize,
        operand: Box<Expr>,
    },
    /// At least one link, all of one precedence.
    Chain(Box<Expr>, Vec<Link>),
    Quantified {
        quantifier: Quantifier,
        binder: Binder,
        body: Box<Expr>,
    },
    Block(Block),
    Automaton(Vec<Entry>),
    Transducer(Vec<Entry>),
    /// A literal that could not be read, and has been reported.
    Error,
}

#[derive(Debug)]
pub struct Link {
    pub operator: Operator,
    /// Of the operator.
    pub span: Span,
    pub operand: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Compare(Comparison),
    Matches,
    In,
    Plus,
    Minus,
    Hadamard,
    Cauchy,
    Quotient,
    Remainder,
    Power,
    On,
}

/// One line of an `automaton` or a `transducer`.
#[derive(Debug)]
pub struct Entry {
    pub kind: EntryKind,
    pub weight: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum EntryKind {
    Initial(Name),
    Final(Name),
    Transition { source: Name, target: Name, label: Expr },
    Step(Box<Step>),
}

#[derive(Debug)]
pub struct Step {
    pub source: Name,
    pub target: Name,
    pub label: StepLabel,
    /// True for `if pebble`, and false for `if !pebble`.
    pub pebble: Option<bool>,
    pub direction: Direction,
    pub output: Option<StepOutput>,
}

#[derive(Debug)]
pub enum StepLabel {
    Start,
    End,
    Letters(Expr),
}

/// `emit f` or `call f`.
#[derive(Debug)]
pub struct StepOutput {
    pub is_call: bool,
    pub series: Expr,
}

impl Entry {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (label, output) = match &self.kind {
            EntryKind::Initial(_) | EntryKind::Final(_) => (None, None),
            EntryKind::Transition { label, .. } => (Some(label), None),
            EntryKind::Step(step) => {
                let label = if let StepLabel::Letters(letters) = &step.label { Some(letters) } else { None };
                (label, step.output.as_ref().map(|output| &output.series))
            }
        };
        label.into_iter().chain(output).chain(&self.weight)
    }
}
