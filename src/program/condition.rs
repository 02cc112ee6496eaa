//! Conditions on a word and some of its positions.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::RemEuclid;
use dashu_int::{IBig, UBig};

use super::{Amount, Base, Call, Index, Point, Range};
use crate::diagnostic::Span;
use crate::letters::LetterSet;

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: Arc<ConditionKind>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ConditionKind {
    Constant(bool),
    Not(Condition),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Quantified {
        quantifier: Quantifier,
        index: Index,
        range: Range,
        body: Condition,
    },
    /// Two points, compared as integers.
    Order(Point, Comparison, Point),
    /// `(Σ coefficient × base + constant) % modulus` against `value`. No base is `Zero` or stands
    /// twice, the modulus is positive, and the remainder is never negative.
    Remainder {
        terms: Vec<(Base, i64)>,
        constant: IBig,
        modulus: UBig,
        comparison: Comparison,
        value: UBig,
    },
    /// The point is a position, and its letter is in the set.
    Letter(Point, LetterSet),
    /// Both points are positions, and their letters compare so. Never `NotEqual`: that is
    /// `Not(Equal)`. The program has an alphabet.
    Letters(Point, Comparison, Point),
    /// The slice is valid and the series is not zero on it. `w[i..j] == "ab"` is this with a word.
    Matches(Range, Amount),
    /// An amount, or its remainder by a positive modulus, against `value`.
    Value {
        amount: Amount,
        modulus: Option<UBig>,
        comparison: Comparison,
        value: UBig,
    },
    Call(Call, Condition),
}

impl From<ConditionKind> for Condition {
    fn from(kind: ConditionKind) -> Self {
        Condition { kind: Arc::new(kind), span: Span::NOWHERE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Exists,
    Forall,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}

impl Comparison {
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Comparison::Less => ordering.is_lt(),
            Comparison::LessOrEqual => ordering.is_le(),
            Comparison::Equal => ordering.is_eq(),
            Comparison::NotEqual => ordering.is_ne(),
            Comparison::GreaterOrEqual => ordering.is_ge(),
            Comparison::Greater => ordering.is_gt(),
        }
    }

    /// Holds exactly when `self` does not.
    pub fn negated(self) -> Self {
        match self {
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::GreaterOrEqual => Comparison::Less,
            Comparison::Greater => Comparison::LessOrEqual,
        }
    }

    /// The same comparison with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Comparison::Less => Comparison::Greater,
            Comparison::LessOrEqual => Comparison::GreaterOrEqual,
            Comparison::GreaterOrEqual => Comparison::LessOrEqual,
            Comparison::Greater => Comparison::Less,
            symmetric => symmetric,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Less => "<",
            Comparison::LessOrEqual => "<=",
            Comparison::Equal => "==",
            Comparison::NotEqual => "!=",
            Comparison::GreaterOrEqual => ">=",
            Comparison::Greater => ">",
        }
    }
}

impl Condition {
    pub fn negated(&self) -> Condition {
        match &*self.kind {
            ConditionKind::Not(body) => body.clone(),
            ConditionKind::Constant(value) => ConditionKind::Constant(!value).into(),
            _ => ConditionKind::Not(self.clone()).into(),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::joined(parts, true, ConditionKind::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Condition>) -> Condition {
        Condition::joined(parts, false, ConditionKind::Any)
    }

    fn joined(
        parts: impl IntoIterator<Item = Condition>,
        neutral: bool,
        join: fn(Vec<Condition>) -> ConditionKind,
    ) -> Condition {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| !part.is(neutral)).collect();
        match parts.len() {
            0 => ConditionKind::Constant(neutral).into(),
            1 => parts.remove(0),
            _ if parts.iter().any(|part| part.is(!neutral)) => ConditionKind::Constant(!neutral).into(),
            _ => join(parts).into(),
        }
    }

    /// Whether this is the constant `true` or `false`, as written.
    pub fn is(&self, constant: bool) -> bool {
        matches!(*self.kind, ConditionKind::Constant(value) if value == constant)
    }

    pub fn order(p: &Point, comparison: Comparison, q: &Point) -> Condition {
        ConditionKind::Order(p.clone(), comparison, q.clone()).into()
    }

    pub fn exists(index: &Index, range: Range, body: Condition) -> Condition {
        ConditionKind::Quantified { quantifier: Quantifier::Exists, index: index.clone(), range, body }.into()
    }

    /// The operands of a chain of `&&`, however it is bracketed or negated.
    pub fn conjuncts(&self) -> Vec<Condition> {
        match &*self.kind {
            ConditionKind::Constant(true) => Vec::new(),
            ConditionKind::All(parts) => parts.iter().flat_map(Condition::conjuncts).collect(),
            ConditionKind::Not(body) => match &*body.kind {
                ConditionKind::Any(parts) => {
                    parts.iter().flat_map(|part| part.negated().conjuncts()).collect()
                }
                ConditionKind::Not(inner) => inner.conjuncts(),
                _ => vec![self.clone()],
            },
            _ => vec![self.clone()],
        }
    }

    /// A test of a remainder, with its constant moved to the right side where that is possible.
    pub fn remainder(
        terms: Vec<(Base, i64)>,
        constant: IBig,
        modulus: &UBig,
        comparison: Comparison,
        value: &UBig,
    ) -> Condition {
        let reduced = |number: IBig| number.rem_euclid(IBig::from(modulus.clone()));
        if terms.is_empty() {
            return ConditionKind::Constant(comparison.holds(reduced(constant).cmp(value))).into();
        }
        let (mut terms, mut constant, mut value) = (terms, constant, value.clone());
        if matches!(comparison, Comparison::Equal | Comparison::NotEqual) && value < *modulus {
            let sign = terms[0].1.signum();
            terms.iter_mut().for_each(|(_, times)| *times *= sign);
            value = reduced((IBig::from(value) - std::mem::take(&mut constant)) * sign);
        }
        if comparison == Comparison::NotEqual && *modulus == UBig::from(2u8) && value < *modulus {
            return Condition::remainder(terms, constant, modulus, Comparison::Equal, &(UBig::ONE - value));
        }
        ConditionKind::Remainder { terms, constant, modulus: modulus.clone(), comparison, value }.into()
    }

    pub fn letter(point: &Point, letters: LetterSet) -> Condition {
        ConditionKind::Letter(point.clone(), letters).into()
    }
}

impl Point {
    /// What must hold for the point to be a position.
    pub fn is_inside(&self) -> [Condition; 2] {
        [
            Condition::order(self, Comparison::GreaterOrEqual, &Point::ZERO),
            Condition::order(self, Comparison::Less, &Point::LEN),
        ]
    }
}
