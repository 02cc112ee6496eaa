//! A blind function, as a polynomial in counters with no negative coefficient.

use std::rc::Rc;

use dashu_base::Gcd;
use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::build;
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::program::{
    Amount, AmountKind, Base, Comparison, Condition, ConditionKind, Index, Point, Range, Statement,
};

/// One loop: each position adds the weight of each case that holds there, and is a *hit* if any does.
pub struct Counter {
    pub index: Index,
    pub cases: Vec<(UBig, Condition)>,
}

/// A counter that skips its first hits, which is how a program with no subtraction says `n - 1`.
#[derive(Clone)]
pub struct Factor {
    pub counter: Rc<Counter>,
    pub skip: usize,
}

/// On the words that pass the guard, the coefficient times the factors.
#[derive(Clone)]
pub struct Term {
    pub coefficient: RBig,
    pub guard: Condition,
    pub factors: Vec<Factor>,
    pub letters: LetterLoops,
    /// Terms with the same pool add up to a whole number, so they are divided together and apart from all others.
    pub pool: Vec<usize>,
}

/// Placeholders, each with the letters that are put in its place in turn.
pub type LetterLoops = Vec<(char, LetterSet)>;

/// Counters are the same when they are one object.
impl PartialEq for Factor {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Counter {
    pub fn of(index: &Index, test: Condition) -> Rc<Counter> {
        Rc::new(Counter { index: index.clone(), cases: vec![(UBig::ONE, test)] })
    }

    pub fn key(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// The test, if each hit adds 1.
    pub fn test(&self) -> Option<&Condition> {
        match &self.cases[..] {
            [(weight, test)] if weight.is_one() => Some(test),
            _ => None,
        }
    }

    /// `c` and `m`, if the test looks at no letter and the count is `(len + c) / m`.
    pub fn by_length(&self) -> Option<(i64, i64)> {
        let own = Base::Index(self.index.clone());
        match &*self.test()?.kind {
            ConditionKind::Constant(true) => Some((0, 1)),
            ConditionKind::Order(p, Comparison::GreaterOrEqual, q)
                if p.base == own && q.base == Base::Zero =>
            {
                Some(((p.offset - q.offset).min(0), 1))
            }
            ConditionKind::Order(p, Comparison::Less, q) if p.base == own && q.base == Base::Len => {
                Some(((q.offset - p.offset).min(0), 1))
            }
            ConditionKind::Remainder { terms, constant, modulus, comparison: Comparison::Equal, value }
                if *terms == [(own, 1)] && constant.is_zero() && value < modulus =>
            {
                let [modulus, value] =
                    [modulus, value].map(|number| i32::try_from(number).ok().map(i64::from));
                Some((modulus? - 1 - value?, modulus?))
            }
            _ => None,
        }
    }

    pub fn hit(&self) -> Condition {
        Condition::any(self.cases.iter().map(|(_, test)| test.clone()))
    }

    /// How many letters before and after its position the test reads, if it reads nothing else and fails
    /// unless they are there. Then a slice has just the hits whose window lies in it.
    pub fn window(&self) -> Option<[i64; 2]> {
        let (read, needed) = sight(self.test()?, &self.index, &mut Map::default())?;
        (read == needed).then_some(read)
    }

    /// The loop's body, with each weight times `scale`. What all of several cases ask first is asked once.
    pub fn body(&self, scale: &UBig) -> Vec<Statement> {
        let (mut tests, mut shared) =
            (self.cases.iter().map(|(_, test)| test.conjuncts()).collect_vec(), Vec::new());
        while tests.len() > 2
            && matches!(
                tests.iter().map(|tests| tests.first().map(Condition::address)).all_equal_value(),
                Ok(Some(_))
            )
        {
            shared.extend(tests.iter_mut().map(|tests| tests.remove(0)).collect_vec().pop());
        }
        let case = |((weight, test), own): (&(UBig, Condition), Vec<Condition>)| {
            let test = if shared.is_empty() { test.clone() } else { Condition::all(own) };
            build::when(&test, build::emit(build::number(weight * scale)))
        };
        let body = self.cases.iter().zip(tests).flat_map(case).collect();
        build::when(&Condition::all(shared), body)
    }
}

/// How far to each side a test of nearby letters reads, and how far the word must go for it to hold.
type Sight = ([i64; 2], [i64; 2]);

/// `known` is by address, since definitions may share a test exponentially often.
fn sight(test: &Condition, index: &Index, known: &mut Map<usize, Sight>) -> Option<Sight> {
    if let Some(&found) = known.get(&test.address()) {
        return Some(found);
    }
    let join = |x: [i64; 2], y: [i64; 2], pick: fn(i64, i64) -> i64| [pick(x[0], y[0]), pick(x[1], y[1])];
    let spanning = |p: &Point, q: &Point| {
        let sides = [-p.offset.min(q.offset).min(0), p.offset.max(q.offset).max(0)];
        (p.index() == Some(index) && q.index() == Some(index)).then_some((sides, sides))
    };
    let mut joined = |parts: &[Condition], pick| {
        let sights: Vec<_> = parts.iter().map(|part| sight(part, index, known)).collect::<Option<_>>()?;
        sights.into_iter().reduce(|x, y| (join(x.0, y.0, i64::max), join(x.1, y.1, pick)))
    };
    let found = match &*test.kind {
        ConditionKind::Constant(_) => Sight::default(),
        ConditionKind::Letter(at, _) => spanning(at, at)?,
        ConditionKind::Letters(p, _, q) => spanning(p, q)?,
        ConditionKind::Matches(Range { start, end }, _) if start.offset < end.offset => {
            spanning(start, &end.plus(-1))?
        }
        ConditionKind::Not(body) => (sight(body, index, known)?.0, [0, 0]),
        ConditionKind::Call(_, body) => sight(body, index, known)?,
        ConditionKind::All(parts) => joined(parts, i64::max)?,
        ConditionKind::Any(parts) => joined(parts, i64::min)?,
        _ => return None,
    };
    known.insert(test.address(), found);
    Some(found)
}

/// That `hit` holds at `count` positions before `index`, or more.
pub fn hits_before(index: &Index, hit: &Condition, count: usize) -> Condition {
    fn before(bound: &Index, index: &Index, hit: &Condition, count: usize) -> Condition {
        if count == 0 {
            return Condition::all([]);
        }
        let earlier = Index::fresh("k");
        let body = Condition::all([hit.renamed(index, &earlier), before(&earlier, index, hit, count - 1)]);
        Condition::exists(&earlier, Range { start: Point::ZERO, end: Point::at(bound) }, body)
    }
    if hit.is(true) && count > 0 {
        return Condition::order(
            &Point::at(index),
            Comparison::GreaterOrEqual,
            &Point::ZERO.plus(count as i64),
        );
    }
    before(index, index, hit, count)
}

/// The same by counting in a prefix, where a test may not see all that it needs.
pub fn count_before(end: Point, counter: Amount, count: usize) -> Condition {
    let amount = AmountKind::On(counter, Range { start: Point::ZERO, end }).into();
    build::compared(amount, Comparison::GreaterOrEqual, count)
}

impl Factor {
    pub fn key(&self) -> (usize, usize) {
        (self.counter.key(), self.skip)
    }

    /// `(len + c) / m`, if that is what it counts.
    pub fn as_len(&self) -> Option<Amount> {
        let (offset, step) = self.counter.by_length()?;
        let length = AmountKind::Distance(Point::LEN.plus(offset - self.skip as i64 * step), Point::ZERO);
        Some(build::quotient(length.into(), &UBig::from(step.unsigned_abs())))
    }

    pub fn amount(&self) -> Amount {
        self.as_len().unwrap_or_else(|| {
            let Counter { index, .. } = &*self.counter;
            let body = build::when(
                &hits_before(index, &self.counter.hit(), self.skip),
                self.counter.body(&UBig::ONE),
            );
            build::block(build::repeat(true, index, Range::WHOLE, body))
        })
    }
}

impl Term {
    pub fn new(coefficient: RBig, guard: Condition, factors: Vec<Factor>) -> Self {
        Term { coefficient, guard, factors, letters: Vec::new(), pool: Vec::new() }
    }

    pub fn of(factor: Factor) -> Self {
        Term::new(RBig::ONE, Condition::all([]), vec![factor])
    }

    /// The ways to choose `count` hits, from all but the first `skip`.
    pub fn choices(counter: &Rc<Counter>, skip: usize, count: usize) -> Self {
        let factors = (skip..skip + count).map(|skip| Factor { counter: counter.clone(), skip });
        Term::new(RBig::ONE / factorial(count), Condition::all([]), factors.collect())
    }

    pub fn constant(value: impl Into<RBig>, guard: Condition) -> Self {
        Term::new(value.into(), guard, Vec::new())
    }

    pub fn times(&self, other: &Term) -> Term {
        Term {
            coefficient: &self.coefficient * &other.coefficient,
            guard: Condition::all([self.guard.clone(), other.guard.clone()]),
            factors: [&self.factors[..], &other.factors].concat(),
            letters: [&self.letters[..], &other.letters].concat(),
            pool: [&self.pool[..], &other.pool].concat(),
        }
    }

    /// The term with its guard and the tests of its counters changed.
    pub fn with_tests(&self, change: impl Fn(&Condition) -> Condition) -> Term {
        let changed = |(counter, skips): (&Rc<Counter>, Vec<usize>)| {
            let cases = counter.cases.iter().map(|(weight, test)| (weight.clone(), change(test))).collect();
            let counter = Rc::new(Counter { index: counter.index.clone(), cases });
            skips.into_iter().map(move |skip| Factor { counter: counter.clone(), skip })
        };
        let factors = self.skips().into_iter().flat_map(changed).collect();
        Term { guard: change(&self.guard), factors, ..self.clone() }
    }

    /// The coefficient times a multiple of its denominator.
    pub fn scaled_coefficient(&self, scale: &UBig) -> UBig {
        whole(&self.coefficient, scale)
    }

    /// The skips of each counter in the term, sorted.
    pub fn skips(&self) -> Vec<(&Rc<Counter>, Vec<usize>)> {
        let counters = self.factors.iter().map(|factor| &factor.counter).unique_by(|counter| counter.key());
        let skips_of = |counter: &Rc<Counter>| {
            let own = self.factors.iter().filter(|factor| Rc::ptr_eq(&factor.counter, counter));
            own.map(|factor| factor.skip).sorted().collect()
        };
        counters.map(|counter| (counter, skips_of(counter))).collect()
    }

    /// Whether the term is plainly a whole number: a product of `n` consecutive numbers is a multiple of `n!`.
    pub fn is_whole(&self) -> bool {
        let mut divisor = UBig::ONE;
        for (_, skips) in self.skips().into_iter().filter(|(counter, _)| counter.test().is_some()) {
            for run in skips.chunk_by(|x, y| x + 1 == *y) {
                divisor *= factorial(run.len());
            }
        }
        (divisor % self.coefficient.denominator()).is_zero()
    }
}

/// The terms in groups that are whole numbers: the pools first, and then each term that is whole by itself.
pub fn whole_groups<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Vec<&'a Term>> {
    let (mut pools, mut singles) = (Map::<_, Vec<_>>::default(), Vec::new());
    for term in terms {
        if term.is_whole() {
            singles.push(vec![term]);
        } else {
            pools.entry((&term.pool, &term.letters)).or_default().push(term);
        }
    }
    pools.into_values().chain(singles).collect()
}

/// The least common multiple of the denominators.
pub fn common_denominator<'a>(numbers: impl IntoIterator<Item = &'a RBig>) -> UBig {
    let denominators = numbers.into_iter().map(RBig::denominator).filter(|denominator| !denominator.is_one());
    denominators
        .fold(UBig::ONE, |multiple, denominator| &multiple / (&multiple).gcd(denominator) * denominator)
}

/// A number that is not negative, times a multiple of its denominator.
pub fn whole(number: &RBig, scale: &UBig) -> UBig {
    number.numerator().clone().into_parts().1 * (scale / number.denominator())
}

pub fn factorial(count: usize) -> UBig {
    (1..=count).map(UBig::from).product()
}

/// A polynomial times a number.
pub fn times(mut terms: Vec<Term>, weight: &UBig) -> Vec<Term> {
    terms.iter_mut().for_each(|term| term.coefficient = &term.coefficient * weight);
    terms.retain(|term| !term.coefficient.is_zero());
    terms
}

/// The product of two polynomials.
pub fn multiply(left: &[Term], right: &[Term]) -> Vec<Term> {
    left.iter().cartesian_product(right).map(|(x, y)| x.times(y)).collect()
}
