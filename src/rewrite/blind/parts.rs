//! Following the source: a sum is rewritten by its summands, and a nest whose loops do not all see
//! each other by its independent factors.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::Goal;
use super::cases::{by_order, cases};

use crate::budget::Bounded;

use crate::lower::{Emit, Loop, by_series, flatten};
use crate::program::{Amount, AmountKind, Base, Condition, ConditionKind, Node, Point, Range, Shape};
use crate::rewrite::build;
use crate::rewrite::describe::conjunction;
use crate::rewrite::polynomial::{Counter, Factor, Term, multiply};
use crate::rewrite::print::can_print;
use crate::rewrite::workshop::Workshop;

/// A sum or a product is taken apart into at most this many pieces.
const MOST_PIECES: usize = 400;
impl Workshop<'_> {
    /// `None` if the source does not come apart, or its parts are not blind by themselves.
    pub(super) fn by_parts(&mut self, goal: Goal) -> Bounded<Option<Vec<Term>>> {
        let mut terms = Vec::new();
        let others = self.with_shared_factors(goal.emits.to_vec(), &mut terms, goal.degree)?;
        let is_proper = others.len() < goal.emits.len();
        let Some(summands) = summands(&others) else { return Ok(None) };
        let mut hard = Vec::new();
        for summand in &summands {
            match self.summand(summand, is_proper || summands.len() > 1, goal.degree)? {
                Some(found) => terms.extend(found),
                None => hard.push(summand.clone()),
            }
        }
        let together = match self.by_common_factors(&hard, goal.degree)? {
            None if goal.degree > 1 && !hard.is_empty() => self.by_pairs(&hard)?,
            found => found,
        };
        if let Some(rest) = together {
            return Ok(Some([terms, rest].concat()));
        }
        if is_proper || hard.len() < summands.len() {
            return Ok(self.part(&hard, false)?.map(|rest| [terms, rest].concat()));
        }
        let cases =
            hard.iter().flat_map(|emit| by_order(emit).unwrap_or_else(|| vec![emit.clone()])).collect_vec();
        if cases.len() == hard.len() {
            return Ok(None);
        }
        self.by_parts(Goal { emits: &cases, ..goal })
    }

    /// The terms of summands that are blind only together, if they all have some factor.
    fn by_common_factors(&mut self, summands: &[Emit], degree: usize) -> Bounded<Option<Vec<Term>>> {
        let text = |factor: &Emit| {
            let nest = build::nest(factor);
            nest.iter().map(Node::Statement).all(can_print).then(|| self.printer.clone().statements(&nest))
        };
        let mut others = summands
            .iter()
            .map(|emit| independent(emit).into_iter().map(|factor| (text(&factor), factor)).collect_vec())
            .collect_vec();
        let mut common = Vec::new();
        for (text, factor) in others.first().filter(|_| summands.len() > 1).cloned().unwrap_or_default() {
            let places = others
                .iter()
                .map(|factors| factors.iter().position(|(other, _)| text.is_some() && *other == text));
            if let Some(places) = places.collect::<Option<Vec<_>>>() {
                others.iter_mut().zip(places).for_each(|(factors, place)| drop(factors.remove(place)));
                common.push(vec![factor]);
            }
        }
        if common.is_empty() {
            return Ok(None);
        }
        common.push(
            others.into_iter().map(|factors| joined(factors.into_iter().map(|(_, factor)| factor))).collect(),
        );
        self.product(&common, degree)
    }

    /// Adds the terms of summands that emit one series, if their loops are blind together. Gives the others.
    fn with_shared_factors(
        &mut self,
        summands: Vec<Emit>,
        terms: &mut Vec<Term>,
        degree: usize,
    ) -> Bounded<Vec<Emit>> {
        let mut left = Vec::new();
        for (series, group) in by_series(summands) {
            let found = match series
                .filter(|_| group.iter().filter(|emit| !emit.loops.is_empty()).count() > 1)
            {
                Some(series) => {
                    let once = group.iter().map(|emit| Emit { amount: build::number(1u8), ..emit.clone() });
                    self.product(&[once.collect(), flatten(&build::emit(series))], degree)?
                }
                None => None,
            };
            match found {
                Some(found) => terms.extend(found),
                None => left.extend(group),
            }
        }
        Ok(left)
    }

    /// The terms of one summand, by its factors or else by its cases. Unless it `is_proper`, it is the whole goal.
    pub(super) fn summand(
        &mut self,
        summand: &Emit,
        is_proper: bool,
        degree: usize,
    ) -> Bounded<Option<Vec<Term>>> {
        let factors = independent(summand);
        if let ([only], false) = (&factors[..], is_proper)
            && let Some(term) = self.plain(only)
        {
            return (term.factors.len() <= degree)
                .then(|| Ok(vec![self.without_needless_tests(term)?]))
                .transpose();
        }
        if is_proper || factors.len() > 1 {
            return self.product(&factors.into_iter().map(|factor| vec![factor]).collect_vec(), degree);
        }
        if degree > 1
            && let Some(terms) = self.by_wide_pairs(summand)?
        {
            return Ok(Some(terms));
        }
        if let Some(cases) = cases(summand, &self.program.letters()) {
            let terms: Option<Vec<_>> =
                cases.iter().map(|case| self.summand(case, true, degree)).collect::<Bounded<_>>()?;
            if let Some(terms) = terms {
                return Ok(Some(terms.concat()));
            }
        }
        self.by_exceptions(summand, degree)
    }

    fn product(&mut self, factors: &[Vec<Emit>], degree: usize) -> Bounded<Option<Vec<Term>>> {
        let mut product = vec![Term::constant(1, Condition::all([]))];
        for factor in factors {
            let Some(terms) = self.part(factor, factor.len() == 1)? else { return Ok(None) };
            let both_have_letters =
                [&product, &terms].iter().all(|terms| terms.iter().any(|term| !term.letters.is_empty()));
            product = multiply(&product, &terms);
            if product.len() > MOST_PIECES || both_have_letters {
                return Ok(None);
            }
        }
        if factors.len() > 1 {
            product =
                product.into_iter().map(|term| self.with_least_guard(term)).flatten_ok().try_collect()?;
        }
        self.within_degree(product, degree)
    }

    /// The polynomial of some emits, if they are blind.
    fn part(&mut self, emits: &[Emit], may_be_plain: bool) -> Bounded<Option<Vec<Term>>> {
        let (function, Some(Shape { depth: degree, blind: true })) = self.judge(emits)? else {
            return Ok(None);
        };
        if function.is_empty() {
            return Ok(Some(Vec::new()));
        }
        match self.plain(&emits[0]).filter(|term| may_be_plain && term.factors.len() == degree) {
            Some(term) => Ok(Some(vec![self.without_needless_tests(term)?])),
            None => {
                let terms = self.polynomial(Goal { emits, function: &function, degree })?;
                Ok(Some(self.pooled(terms)))
            }
        }
    }

    fn without_needless_tests(&mut self, mut term: Term) -> Bounded<Term> {
        for Factor { counter, .. } in &mut term.factors {
            let test = self.needed(&counter.hit(), &Condition::all([]))?;
            *counter = Counter::of(&self.index, test);
        }
        Ok(term)
    }

    /// A test of a position without each conjunct that the others and `given` imply, the longest first.
    pub(super) fn needed(&mut self, test: &Condition, given: &Condition) -> Bounded<Condition> {
        let mut tests =
            test.conjuncts().into_iter().enumerate().sorted_by_key(|(_, test)| self.cost(test)).collect_vec();
        for place in (0..tests.len()).rev() {
            let dropped = tests.remove(place);
            let lets_more = Condition::all(
                tests.iter().map(|(_, test)| test.clone()).chain([given.clone(), dropped.1.negated()]),
            );
            if !self.lowering.positions(&self.index, &lets_more)?.is_zero() {
                tests.insert(place, dropped);
            }
        }
        tests.sort_by_key(|(place, _)| *place);
        Ok(conjunction(tests.into_iter().map(|(_, test)| test)))
    }

    /// The polynomial that a blind program spells out, if it has no division.
    pub fn as_written(&self, emits: &[Emit]) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for summand in summands(emits)? {
            let mut product = vec![Term::constant(1, Condition::all([]))];
            for factor in independent(&summand) {
                let comes_apart =
                    matches!(*factor.amount.unwrapped().kind, AmountKind::Sum(_) | AmountKind::Block(_));
                let inner = || self.as_written(std::slice::from_ref(&factor));
                let factor =
                    self.plain(&factor).map(|term| vec![term]).or_else(|| comes_apart.then(inner)?)?;
                product = Some(multiply(&product, &factor)).filter(|product| product.len() <= MOST_PIECES)?;
            }
            terms.extend(product);
        }
        Some(terms)
    }

    /// The term of an emit that is a number, a guard, `len - c` or a counter as it stands.
    pub fn plain(&self, emit: &Emit) -> Option<Term> {
        let (test, always, amount) =
            (Condition::all(emit.conditions()), Condition::all([]), emit.amount.unwrapped());
        let counted = |test, skip| vec![Factor { counter: Counter::of(&self.index, test), skip }];
        let term = match (&emit.loops[..], &*amount.kind) {
            _ if !can_print(Node::Condition(&test)) => return None,
            ([], AmountKind::Number(value)) => Term::constant(value.clone(), test),
            ([], AmountKind::Word(_) | AmountKind::Regex(_)) => Term::constant(
                1,
                Condition::all([test, ConditionKind::Matches(Range::WHOLE, emit.amount.clone()).into()]),
            ),
            (
                [],
                AmountKind::Distance(
                    Point { base: Base::Len, offset },
                    Point { base: Base::Zero, offset: less },
                ),
            ) => Term::new(1.into(), test, counted(always, usize::try_from(less - offset).ok()?)),
            ([Loop { index, .. }], AmountKind::Number(value)) => {
                Term::new(value.clone().into(), always, counted(test.renamed(index, &self.index), 0))
            }
            _ => return None,
        };
        Some(term)
    }
}

/// The same sum, with each amount that is a sum or a block taken apart.
fn summands(emits: &[Emit]) -> Option<Vec<Emit>> {
    let (mut todo, mut found) = (emits.iter().rev().cloned().collect_vec(), Vec::new());
    while let Some(emit) = todo.pop() {
        match &*emit.amount.unwrapped().kind {
            AmountKind::Sum(parts) => {
                todo.extend(parts.iter().rev().map(|part| Emit { amount: part.clone(), ..emit.clone() }))
            }
            AmountKind::Block(body) => todo.extend(flatten(body).into_iter().rev().map(|inner| Emit {
                loops: [emit.loops.clone(), inner.loops].concat(),
                guards: [emit.guards.clone(), inner.guards].concat(),
                amount: inner.amount,
            })),
            _ => found.push(Emit {
                guards: settled(emit.guards.iter().flat_map(opened).collect()),
                ..emit.clone()
            }),
        }
        if todo.len() + found.len() > MOST_PIECES {
            return None;
        }
    }
    Some(found)
}

/// The conjuncts of a test, with each definition that joins two indices written out.
fn opened(test: &Condition) -> Vec<Condition> {
    let open = |test: Condition| match (&*test.kind, &*test.negated().kind) {
        _ if Node::Condition(&test).free().len() < 2 => vec![test],
        (ConditionKind::Call(_, body), _) => opened(body),
        (_, ConditionKind::Call(_, body)) => opened(&body.negated()),
        _ => vec![test],
    };
    test.conjuncts().into_iter().flat_map(open).collect()
}

/// The same conjunction. A test that stands in it by itself is not made again inside another, as a `break` makes it.
fn settled(tests: Vec<Condition>) -> Vec<Condition> {
    let facts = tests.iter().flat_map(|test| [(test.clone(), true), (test.negated(), false)]).collect_vec();
    let known = |kind: &ConditionKind| {
        let (_, holds) = facts.iter().find(|(fact, _)| std::ptr::eq(&*fact.kind, kind))?;
        Some(ConditionKind::Constant(*holds).into())
    };
    let settle = |test: &Condition| {
        let is_quantified = matches!(*test.negated().kind, ConditionKind::Quantified { .. });
        is_quantified.then(|| test.with_tests(&known)).flatten().unwrap_or_else(|| test.clone())
    };
    tests.iter().map(settle).collect()
}

fn factors_of(amount: &Amount, factors: &mut Vec<Amount>) {
    match &*amount.unwrapped().kind {
        AmountKind::Hadamard(parts) if factors.len() < MOST_PIECES => {
            parts.iter().for_each(|part| factors_of(part, factors))
        }
        AmountKind::Power(base, exponent) if factors.len() + (*exponent as usize) < MOST_PIECES => {
            (0..*exponent).for_each(|_| factors_of(base, factors));
        }
        AmountKind::Number(value) if value.is_one() => {}
        _ => factors.push(amount.clone()),
    }
}

/// Emits whose product is this one, and of which no two share an index. There is at least one.
fn independent(emit: &Emit) -> Vec<Emit> {
    let (conditions, mut amounts) = (emit.conditions(), Vec::new());
    factors_of(&emit.amount, &mut amounts);
    let nodes = conditions.iter().map(Node::Condition).chain(amounts.iter().map(Node::Amount)).collect_vec();
    // The loops are numbered first, then the nodes.
    let loops = emit.loops.len();
    let mut groups = UnionFind::new(loops + nodes.len());
    for (place, node) in (loops..).zip(&nodes) {
        let free = node.free();
        emit.loops
            .iter()
            .positions(|each| free.contains(&each.index))
            .for_each(|at| _ = groups.union(at, place));
    }
    let labels = groups.into_labeling();
    let factor = |label: &usize| {
        let own = |first: usize, count: usize| {
            labels[first..first + count].iter().positions(move |other| other == label)
        };
        let guards = emit.guards.iter().flat_map(Condition::conjuncts).count();
        Emit {
            loops: own(0, loops).map(|at| emit.loops[at].clone()).collect(),
            guards: own(loops, guards).map(|at| conditions[at].clone()).collect(),
            amount: build::product(
                &1u8.into(),
                own(loops + conditions.len(), amounts.len()).map(|at| amounts[at].clone()),
            ),
        }
    };
    if labels.is_empty() { vec![emit.clone()] } else { labels.iter().unique().map(factor).collect() }
}

/// The product of emits that share no index.
fn joined(factors: impl Iterator<Item = Emit>) -> Emit {
    let (loops, guards, amounts): (Vec<_>, Vec<_>, Vec<_>) =
        factors.map(|emit| (emit.loops, emit.guards, emit.amount)).multiunzip();
    let mut parts = Vec::new();
    amounts.iter().for_each(|amount| factors_of(amount, &mut parts));
    Emit { loops: loops.concat(), guards: guards.concat(), amount: build::product(&1u8.into(), parts) }
}
