//! Putting a point in the place of an index.

use std::sync::Arc;

use dashu_int::IBig;
use itertools::Itertools;

use super::{Amount, AmountKind, Argument, Base, Call, Condition, ConditionKind, Index, Node, Point, Range};
use crate::hash::Map;

/// What is shared stays shared, and a series is never copied.
struct Substitution<'a> {
    from: &'a Index,
    to: &'a Point,
    conditions: Map<usize, Condition>,
    amounts: Map<usize, Amount>,
}

impl Condition {
    /// The condition with `to` in the place of its free index `from`.
    pub fn substituted(&self, from: &Index, to: &Point) -> Condition {
        Substitution { from, to, conditions: Map::default(), amounts: Map::default() }.condition(self)
    }

    pub fn renamed(&self, from: &Index, to: &Index) -> Condition {
        self.substituted(from, &Point::at(to))
    }

    /// The greatest distance between two points that the condition names, if their indices are equal.
    pub fn reach(&self) -> i64 {
        let points = Node::all_under([Node::Condition(self)]).into_iter().flat_map(Node::points);
        let offsets = points.filter(|point| point.index().is_some()).map(|point| point.offset);
        offsets.chain([0]).minmax().into_option().map_or(0, |(least, greatest)| greatest - least)
    }

    /// The condition where `second` is `distance` after `first`, as far as comparisons of the two go.
    pub fn at_distance(&self, first: &Index, second: &Index, distance: i64) -> Condition {
        let place = |point: &Point| {
            [(first, 0), (second, distance)]
                .into_iter()
                .find(|(index, _)| point.index() == Some(index))
                .map(|(_, at)| at + point.offset)
        };
        let settled = self.with_tests(&|test| match test {
            ConditionKind::Order(p, comparison, q) => {
                Some(ConditionKind::Constant(comparison.holds(place(p)?.cmp(&place(q)?))).into())
            }
            _ => None,
        });
        settled.unwrap_or_else(|| self.clone())
    }

    /// The condition with some of its smallest tests replaced, or `None` if `replace` takes none of them.
    /// A definition is written out if its body changes. Series are not entered.
    pub fn with_tests(&self, replace: &dyn Fn(&ConditionKind) -> Option<Condition>) -> Option<Condition> {
        Replacement { replace, known: Map::default() }.condition(self)
    }
}

struct Replacement<'a> {
    replace: &'a dyn Fn(&ConditionKind) -> Option<Condition>,
    known: Map<usize, Option<Condition>>,
}

impl Replacement<'_> {
    fn condition(&mut self, condition: &Condition) -> Option<Condition> {
        if let Some(known) = self.known.get(&condition.address()) {
            return known.clone();
        }
        let changed = match &*condition.kind {
            ConditionKind::Not(body) => self.condition(body).map(|body| body.negated()),
            ConditionKind::Call(_, body) => self.condition(body),
            ConditionKind::All(parts) => self.each(parts).map(Condition::all),
            ConditionKind::Any(parts) => self.each(parts).map(Condition::any),
            ConditionKind::Quantified { quantifier, index, range, body } => {
                self.condition(body).map(|body| {
                    let (index, range) = (index.clone(), range.clone());
                    ConditionKind::Quantified { quantifier: *quantifier, index, range, body }.into()
                })
            }
            other => (self.replace)(other),
        };
        self.known.insert(condition.address(), changed.clone());
        changed
    }

    fn each(&mut self, parts: &[Condition]) -> Option<Vec<Condition>> {
        let changed = parts.iter().map(|part| self.condition(part)).collect_vec();
        let either = |(new, old): (&Option<Condition>, &Condition)| new.as_ref().unwrap_or(old).clone();
        changed.iter().any(Option::is_some).then(|| changed.iter().zip(parts).map(either).collect())
    }
}

impl Amount {
    /// The amount with `to` in the place of its free index `from`.
    pub fn substituted(&self, from: &Index, to: &Point) -> Amount {
        Substitution { from, to, conditions: Map::default(), amounts: Map::default() }.amount(self)
    }
}

impl Substitution<'_> {
    /// Whether a node's copy is the same as it. A call is always copied, since it may have an idle argument.
    fn keeps(&self, node: Node, copy: Node) -> bool {
        let is_call = match node {
            Node::Condition(condition) => matches!(*condition.kind, ConditionKind::Call(..)),
            Node::Amount(amount) => {
                matches!(&*amount.kind, AmountKind::Call(call, _) if !call.arguments.is_empty())
            }
            Node::Statement(_) => false,
        };
        let addresses = |node: Node| node.children().into_iter().map(Node::address).collect::<Vec<_>>();
        !is_call && !node.named().contains(&self.from) && addresses(node) == addresses(copy)
    }

    fn point(&self, point: &Point) -> Point {
        if point.index() == Some(self.from) { self.to.plus(point.offset) } else { point.clone() }
    }

    fn linear(&self, terms: &[(Base, i64)], constant: &IBig) -> (Vec<(Base, i64)>, IBig) {
        let (mut sums, mut constant) = (Map::<Base, i64>::default(), constant.clone());
        for (base, coefficient) in terms {
            let point = self.point(&Point { base: base.clone(), offset: 0 });
            *sums.entry(point.base).or_default() += coefficient;
            constant += IBig::from(point.offset) * *coefficient;
        }
        (sums.into_iter().filter(|(base, sum)| *base != Base::Zero && *sum != 0).collect(), constant)
    }

    fn range(&self, range: &Range) -> Range {
        Range { start: self.point(&range.start), end: self.point(&range.end) }
    }

    fn call(&mut self, call: &Call) -> Call {
        let arguments = call.arguments.iter().map(|argument| match argument {
            Argument::Amount(amount) => Argument::Amount(self.amount(amount)),
            Argument::Condition(condition) => Argument::Condition(self.condition(condition)),
            Argument::Point(point) => Argument::Point(self.point(point)),
            Argument::Slice(range) => Argument::Slice(self.range(range)),
        });
        Call { name: call.name.clone(), arguments: arguments.collect() }
    }

    fn condition(&mut self, condition: &Condition) -> Condition {
        use ConditionKind::*;
        if let Some(known) = self.conditions.get(&condition.address()) {
            return known.clone();
        }
        let kind = match &*condition.kind {
            Constant(_) => return condition.clone(),
            Not(body) => Not(self.condition(body)),
            All(parts) => All(parts.iter().map(|part| self.condition(part)).collect()),
            Any(parts) => Any(parts.iter().map(|part| self.condition(part)).collect()),
            Quantified { quantifier, index, range, body } => Quantified {
                quantifier: *quantifier,
                index: index.clone(),
                range: self.range(range),
                body: self.condition(body),
            },
            Order(p, comparison, q) => match (self.point(p), self.point(q)) {
                (p, q) if p.base == q.base => Constant(comparison.holds(p.offset.cmp(&q.offset))),
                (p, q) => Order(p, *comparison, q),
            },
            Remainder { .. } if !Node::Condition(condition).named().contains(&self.from) => {
                return condition.clone();
            }
            Remainder { terms, constant, modulus, comparison, value } => {
                let (terms, constant) = self.linear(terms, constant);
                return Condition::remainder(terms, constant, modulus, *comparison, value);
            }
            Letter(point, letters) => Letter(self.point(point), letters.clone()),
            Letters(p, comparison, q) => Letters(self.point(p), *comparison, self.point(q)),
            Matches(range, series) => Matches(self.range(range), series.clone()),
            Value { amount, modulus, comparison, value } => Value {
                amount: self.amount(amount),
                modulus: modulus.clone(),
                comparison: *comparison,
                value: value.clone(),
            },
            Call(call, body) => Call(self.call(call), self.condition(body)),
        };
        let changed = Condition { kind: Arc::new(kind), span: condition.span };
        let changed = if self.keeps(Node::Condition(condition), Node::Condition(&changed)) {
            condition.clone()
        } else {
            changed
        };
        self.conditions.insert(condition.address(), changed.clone());
        changed
    }

    fn amount(&mut self, amount: &Amount) -> Amount {
        use AmountKind::*;
        if let Some(known) = self.amounts.get(&amount.address()) {
            return known.clone();
        }
        let kind = match &*amount.kind {
            Distance(p, q) => match (self.point(p), self.point(q)) {
                (p, q) if p.base == q.base => Number((p.offset - q.offset).max(0).unsigned_abs().into()),
                (p, q) => Distance(p, q),
            },
            Sum(parts) => Sum(parts.iter().map(|part| self.amount(part)).collect()),
            Hadamard(parts) => Hadamard(parts.iter().map(|part| self.amount(part)).collect()),
            Power(base, exponent) => Power(self.amount(base), *exponent),
            Quotient(dividend, divisor) => Quotient(self.amount(dividend), divisor.clone()),
            On(series, range) => On(series.clone(), self.range(range)),
            Call(call, body) => Call(self.call(call), self.amount(body)),
            _ => return amount.clone(),
        };
        let changed = Amount { kind: Arc::new(kind), span: amount.span };
        let changed =
            if self.keeps(Node::Amount(amount), Node::Amount(&changed)) { amount.clone() } else { changed };
        self.amounts.insert(amount.address(), changed.clone());
        changed
    }
}
