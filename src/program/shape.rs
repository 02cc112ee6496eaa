//! Depth and blindness of a program as it is written. Conditions are left aside.

use super::{Amount, AmountKind, Statement, StatementKind};
use crate::hash::Map;

/// What is known of a *loop program*: one with no Cauchy product, star or automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// How many loops multiply.
    pub depth: usize,
    /// Each loop is a `blind for` or is outermost in its block, there is no `on`, and no amount names an index.
    pub blind: bool,
}

impl Shape {
    const FLAT: Shape = Shape { depth: 0, blind: true };

    /// `None` if the statements are not a loop program.
    pub fn of(body: &[Statement]) -> Option<Shape> {
        Shapes::default().block(body, true)
    }

    pub fn of_amount(amount: &Amount) -> Option<Shape> {
        Shapes::default().amount(amount)
    }

    fn beside(self, other: Shape) -> Shape {
        Shape { depth: self.depth.max(other.depth), blind: self.blind && other.blind }
    }

    fn around(self, other: Shape) -> Shape {
        Shape { depth: self.depth.saturating_add(other.depth), blind: self.blind && other.blind }
    }
}

#[derive(Default)]
struct Shapes(Map<usize, Option<Shape>>);

impl Shapes {
    fn block(&mut self, body: &[Statement], outermost: bool) -> Option<Shape> {
        body.iter().try_fold(Shape::FLAT, |shape, statement| {
            Some(shape.beside(self.statement(statement, outermost)?))
        })
    }

    fn statement(&mut self, statement: &Statement, outermost: bool) -> Option<Shape> {
        let bodies: Vec<&[Statement]> = match &statement.kind {
            StatementKind::For { blind, body, .. } => {
                return Some(Shape { depth: 1, blind: *blind || outermost }.around(self.block(body, false)?));
            }
            StatementKind::Emit(amount) => return self.amount(amount),
            StatementKind::Letters(bodies) => bodies.iter().map(|(_, body)| &body[..]).collect(),
            StatementKind::If { branches, otherwise } => {
                branches.iter().map(|(_, body)| &body[..]).chain([&otherwise[..]]).collect()
            }
            StatementKind::Break | StatementKind::Continue => Vec::new(),
        };
        bodies
            .into_iter()
            .try_fold(Shape::FLAT, |shape, body| Some(shape.beside(self.block(body, outermost)?)))
    }

    fn amount(&mut self, amount: &Amount) -> Option<Shape> {
        if let Some(&known) = self.0.get(&amount.address()) {
            return known;
        }
        let mut joined = |parts: &[Amount], join: fn(Shape, Shape) -> Shape| {
            parts.iter().try_fold(Shape::FLAT, |shape, part| Some(join(shape, self.amount(part)?)))
        };
        let shape = match &*amount.kind {
            AmountKind::Number(_) | AmountKind::Word(_) | AmountKind::Regex(_) => Some(Shape::FLAT),
            AmountKind::Distance(p, q) => Some(Shape { depth: 1, blind: p.index().or(q.index()).is_none() }),
            AmountKind::Sum(parts) => joined(parts, Shape::beside),
            AmountKind::Hadamard(parts) => joined(parts, Shape::around),
            AmountKind::Power(base, exponent) => self
                .amount(base)
                .map(|shape| Shape { depth: shape.depth.saturating_mul(*exponent as usize), ..shape }),
            AmountKind::Quotient(body, _) | AmountKind::Call(_, body) => self.amount(body),
            AmountKind::On(series, _) => self.amount(series).map(|shape| Shape { blind: false, ..shape }),
            AmountKind::Block(body) => self.block(body, true),
            _ => None,
        };
        self.0.insert(amount.address(), shape);
        shape
    }
}
