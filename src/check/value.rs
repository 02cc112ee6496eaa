//! What an expression turns out to be, and the errors when another kind was wanted.

use std::sync::Arc;

use dashu_int::{IBig, UBig};

use super::Checking;
use super::expand::Expander;
use super::linear::{Irregular, Linear};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::letters::LetterSet;
use crate::program::*;
use crate::syntax::ast::{Expr, Name};

#[derive(Clone)]
pub struct Value {
    pub kind: ValueKind,
    pub span: Span,
    pub facts: Facts,
}

#[derive(Clone)]
pub enum ValueKind {
    Term(Term),
    /// `term % modulus`, which can only be compared.
    Remainder(Term, UBig),
    Condition(Condition),
    Slice(Range),
}

/// An amount, a position, or both. `i + 1` is both, and its use decides.
#[derive(Clone)]
pub struct Term {
    /// Missing only for a position with a `-` that is no distance.
    pub amount: Option<Amount>,
    pub linear: Option<Linear>,
}

/// What is known of an expression from its parts.
#[derive(Clone, Default)]
pub struct Facts {
    /// The height of its tree, with definitions written out.
    pub depth: usize,
    /// Whether it holds anything but numbers.
    pub varies: bool,
    /// The outermost index that it names but does not bind.
    pub outer_index: Option<IndexUse>,
}

#[derive(Clone)]
pub struct IndexUse {
    /// How many binders lie around the index's own.
    pub level: usize,
    pub binding: Name,
    pub span: Span,
}

impl Facts {
    pub fn absorb(&mut self, part: &Facts) {
        self.depth = self.depth.max(part.depth);
        self.varies |= part.varies;
        if let Some(used) = &part.outer_index
            && self.outer_index.as_ref().is_none_or(|known| used.level < known.level)
        {
            self.outer_index = Some(used.clone());
        }
    }
}

pub fn amount_at(kind: AmountKind, span: Span) -> Amount {
    Amount { kind: Arc::new(kind), span }
}

pub fn condition_at(kind: ConditionKind, span: Span) -> Condition {
    Condition { kind: Arc::new(kind), span }
}

impl ValueKind {
    pub fn amount(kind: AmountKind, span: Span) -> Self {
        ValueKind::Term(Term { amount: Some(amount_at(kind, span)), linear: None })
    }

    pub fn condition(kind: ConditionKind, span: Span) -> Self {
        ValueKind::Condition(condition_at(kind, span))
    }

    pub fn number(number: UBig, span: Span) -> Self {
        let linear = Some(Linear::number(number.clone()));
        ValueKind::Term(Term { amount: Some(amount_at(AmountKind::Number(number), span)), linear })
    }

    /// As an amount, a position is its value or 0, whichever is greater.
    pub fn position(linear: Linear, span: Span) -> Self {
        let kind = match linear.terms.is_empty() {
            true => Some(AmountKind::Number(UBig::try_from(linear.constant.clone()).unwrap_or_default())),
            false => linear.difference().ok().map(|(to, from)| AmountKind::Distance(to, from)),
        };
        ValueKind::Term(Term { amount: kind.map(|kind| amount_at(kind, span)), linear: Some(linear) })
    }
}

impl Value {
    pub fn linear(&self) -> Option<&Linear> {
        match &self.kind {
            ValueKind::Term(term) => term.linear.as_ref(),
            _ => None,
        }
    }

    /// The amount behind any names that it goes by.
    pub fn literal(&self) -> Option<&AmountKind> {
        let ValueKind::Term(Term { amount: Some(amount), .. }) = &self.kind else { return None };
        let mut kind = &*amount.kind;
        while let AmountKind::Call(_, body) = kind {
            kind = &body.kind;
        }
        Some(kind)
    }

    pub fn word(&self) -> Option<&str> {
        match self.literal()? {
            AmountKind::Word(word) => Some(word),
            _ => None,
        }
    }

    pub fn letter(&self) -> Option<char> {
        let mut letters = self.word()?.chars();
        letters.next().filter(|_| letters.next().is_none())
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, ValueKind::Term(_)) && !self.facts.varies
    }

    /// The value as it would be passed to a definition, if the core has a form for it.
    pub fn argument(&self) -> Option<Argument> {
        let point = self.linear().filter(|linear| !linear.terms.is_empty() || linear.constant < IBig::ZERO);
        match (&self.kind, point.and_then(|linear| linear.point().ok())) {
            (_, Some(point)) => Some(Argument::Point(point)),
            (ValueKind::Term(term), None) => term.amount.clone().map(Argument::Amount),
            (ValueKind::Condition(condition), None) => Some(Argument::Condition(condition.clone())),
            (ValueKind::Slice(range), None) => Some(Argument::Slice(range.clone())),
            (ValueKind::Remainder(..), None) => None,
        }
    }

    pub fn describe(&self) -> &'static str {
        match (&self.kind, self.literal()) {
            (ValueKind::Condition(_), _) => "a condition",
            (ValueKind::Slice(_), _) => "a slice",
            (ValueKind::Remainder(..), _) => "a remainder",
            (_, Some(AmountKind::Word(_))) if self.letter().is_some() => "a letter",
            (_, Some(AmountKind::Word(_))) => "a word",
            (_, Some(AmountKind::Regex(_))) => "a regex",
            _ if self.is_number() => "a number",
            _ if self.linear().is_some() => "a position",
            _ if self.facts.outer_index.is_some() => "an amount",
            _ => "a series",
        }
    }

    pub fn is_not(&self, wanted: &str) -> Diagnostic {
        let found = self.describe();
        Diagnostic::new(Code::WrongKind, format!("expected {wanted}, found {found}"))
            .at(self.span, format!("this is {found}"))
    }
}

pub fn too_far(span: Span) -> Diagnostic {
    Diagnostic::limit(Point::MAX_OFFSET.ilog2() as usize, "bits in the number of a position", span)
}

impl Expander<'_> {
    pub fn condition(&mut self, expr: &Expr) -> Checking<Condition> {
        let value = self.value(expr)?;
        let help = match &value.kind {
            ValueKind::Condition(condition) => return Ok(condition.clone()),
            ValueKind::Slice(_) => "test it with `==`, `in` or `matches`",
            ValueKind::Remainder(..) => "compare it with a number: `… == 0`",
            ValueKind::Term(_) if value.literal().is_some() && value.word().is_some() => {
                "compare a slice with it: `w[i] == 'a'`; each side of `&&` and `||` needs its own comparison"
            }
            ValueKind::Term(_) => "compare it with a number, as in `… > 0`, or write `w matches …`",
        };
        Err(self.error(value.is_not("a condition").help(help)))
    }

    pub fn as_amount(&mut self, value: &Value) -> Checking<Amount> {
        let help = match &value.kind {
            ValueKind::Term(term) => return self.amount_of(term, value.span),
            ValueKind::Condition(_) => "to count 1 when it holds, write `if … { emit 1; }`",
            ValueKind::Slice(_) => "apply a series to it: `count(\"a\") on w[i..j]`",
            ValueKind::Remainder(..) => "a remainder can only be compared with a number: `… % 2 == 1`",
        };
        Err(self.error(value.is_not("an amount").help(help)))
    }

    pub fn amount_of(&mut self, term: &Term, span: Span) -> Checking<Amount> {
        term.amount.clone().ok_or_else(|| {
            self.error(match term.linear.as_ref().map(Linear::difference) {
                Some(Err(Irregular::TooFar)) => too_far(span),
                _ => Diagnostic::new(Code::Subtraction, "this difference is not a distance")
                    .at(span, "not of the form `x - y + c`")
                    .because("a distance adds one index or `len`, takes away one, and adds a number")
                    .help("split it with a product or a block, or count the positions with a loop"),
            })
        })
    }

    /// `role` says what needs a series.
    pub fn as_series(&mut self, value: &Value, role: &str) -> Checking<Amount> {
        let amount = self.as_amount(value)?;
        let Some(IndexUse { binding, span, .. }) = &value.facts.outer_index else { return Ok(amount) };
        let error =
            Diagnostic::new(Code::IndexInSeries, format!("{role} cannot name the index `{}`", binding.text))
                .at(*span, "an outer index")
                .at(binding.span, "bound here");
        let error = if value.span.file == span.file && value.span.bytes().contains(&(span.start as usize)) {
            error
        } else {
            error.at(value.span, "it arrives here")
        };
        Err(self.error(
            error
                .because("a series is a function of a word alone")
                .help("write a series without the index, and apply it to a slice: `f on w[i..]`"),
        ))
    }

    pub fn as_slice(&mut self, value: &Value) -> Checking<Range> {
        match &value.kind {
            ValueKind::Slice(range) => Ok(range.clone()),
            _ => Err(self.error(value.is_not("a slice").help("a slice is `w`, `w[p]` or `w[p..q]`"))),
        }
    }

    /// Arithmetic on numbers alone is a number too: `10 ^ 9 + 7`.
    pub fn as_integer(&mut self, value: &Value) -> Checking<IBig> {
        match value.linear() {
            Some(linear) if linear.terms.is_empty() => Ok(linear.constant.clone()),
            _ if value.is_number() => {
                let amount = self.as_amount(value)?;
                self.on_empty_word(&amount).map(IBig::from)
            }
            _ => Err(self.error(value.is_not("a number"))),
        }
    }

    pub fn as_number(&mut self, value: &Value) -> Checking<UBig> {
        Ok(UBig::try_from(self.as_integer(value)?).unwrap_or_default())
    }

    pub fn point(&mut self, expr: &Expr) -> Checking<Point> {
        let value = self.value(expr)?;
        let point = match value.linear() {
            Some(linear) => linear.point(),
            None if value.is_number() => Linear::number(self.as_integer(&value)?).point(),
            None => {
                let cause = "a position is a sum or difference of indices, `len` and numbers";
                return Err(self.error(value.is_not("a position").because(cause)));
            }
        };
        point.map_err(|irregular| {
            self.error(match irregular {
                Irregular::TooFar => too_far(expr.span),
                Irregular::Shape => {
                    Diagnostic::new(Code::IrregularPosition, "no finite automaton can find this position")
                        .at(expr.span, "not of the form `x + c`")
                        .because("a slice or a range ends at one index, `len` or 0, plus or minus a number")
                }
            })
        })
    }

    /// The letters of a word, or of a regex for a set of letters.
    pub fn as_letters(&mut self, value: &Value) -> Checking<LetterSet> {
        let letters = match value.literal() {
            Some(AmountKind::Word(word)) => Some(word.chars().collect()),
            Some(AmountKind::Regex(regex)) => super::regex::letters(&regex.hir),
            _ => None,
        };
        letters.ok_or_else(|| {
            let help =
                "list them in a word, as in \"aeiou\", or in a regex for one letter, as in re\"[a-z]\"";
            self.error(value.is_not("a set of letters").help(help))
        })
    }
}
