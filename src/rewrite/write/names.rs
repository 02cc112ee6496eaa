//! A name and a definition for each counter of a polynomial.

use std::rc::Rc;

use dashu_int::UBig;
use itertools::Itertools;

use super::Form;
use crate::budget::Bounded;
use crate::hash::{Map, Set};
use crate::letters::LetterSet;
use crate::program::{Amount, AmountKind, Argument, Condition, ConditionKind, Node, Point, Range};
use crate::rewrite::build;
use crate::rewrite::polynomial::{Counter, Factor, LetterLoops, Term, count_before, hits_before};
use crate::rewrite::print::PLACEHOLDERS;
use crate::rewrite::workshop::Workshop;

/// A longer test gets a name of its own when it is needed twice.
const SHORT_TEST: usize = 8;

pub struct Names {
    amounts: Map<(usize, usize), Amount>,
    /// How many factors each counter stands in, or more than 1 if any of them skips.
    uses: Map<usize, usize>,
}

/// What each counter is called, by its key: its letter if it counts one, else `x`, `y`, `z`…
pub fn counter_names(terms: &[Term]) -> Map<usize, String> {
    let (mut names, mut taken) = (Map::default(), Set::default());
    for term in terms {
        for Factor { counter, .. } in term.factors.iter().filter(|factor| factor.as_len().is_none()) {
            let is_rest = term.factors.len() == 1 && terms.iter().any(|other| other.factors.len() > 1);
            let wishes = telling_name(counter).into_iter().chain(is_rest.then(|| "rest".into()));
            let usual = ["x", "y", "z", "u", "v"]
                .map(String::from)
                .into_iter()
                .chain((2..).map(|number| format!("x{number}")));
            names.entry(counter.key()).or_insert_with(|| {
                wishes.chain(usual).find(|name| taken.insert(name.clone())).unwrap_or_default()
            });
        }
    }
    names
}

/// What a counter adds up to, for use in a test.
pub fn total(counter: &Rc<Counter>, letters: &LetterLoops) -> Amount {
    let whole = Factor { counter: counter.clone(), skip: 0 };
    let name = || telling_name(counter).unwrap_or("hits".into());
    whole
        .as_len()
        .unwrap_or_else(|| build::named(&name(), variables(&counter.hit(), letters), whole.amount()))
}

fn telling_name(counter: &Counter) -> Option<String> {
    match &*counter.test()?.kind {
        ConditionKind::Letter(point, letters) if point.offset == 0 => match letters.only() {
            Some(letter) if letter.is_ascii_alphabetic() => Some(letter.into()),
            Some(digit) if digit.is_ascii_digit() => Some(format!("n{digit}")),
            Some(letter) if PLACEHOLDERS.contains(&letter) => Some("occurrences".into()),
            _ => (letters.ranges().first()?.0 == PLACEHOLDERS[1]).then(|| "greater".into()),
        },
        ConditionKind::Matches(_, series) => match &*series.kind {
            AmountKind::Word(word) if word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic()) => {
                Some(format!("n_{word}"))
            }
            _ => None,
        },
        ConditionKind::Call(call, _) => Some(format!("n_{}", call.name.trim_start_matches("is_"))),
        _ => None,
    }
}

/// Those of these letter variables that a condition uses, as arguments.
pub fn variables(condition: &Condition, letters: &LetterLoops) -> Vec<Argument> {
    let nodes = Node::all_under([Node::Condition(condition)]);
    let is_used = |name: char| {
        let forms = [LetterSet::single(name), LetterSet::above(name)];
        nodes.iter().any(|node| matches!(node, Node::Condition(test) if matches!(&*test.kind, ConditionKind::Letter(_, set) if forms.contains(set))))
    };
    let names = letters.iter().map(|&(name, _)| name).filter(|&name| is_used(name));
    names.map(|name| Argument::Amount(AmountKind::Word(name.to_string()).into())).collect()
}

impl Names {
    pub fn new(terms: &[Term], form: Form, shop: &mut Workshop) -> Bounded<Names> {
        let (names, mut amounts, mut uses) =
            (counter_names(terms), Map::default(), Map::<usize, usize>::default());
        let factors = || terms.iter().flat_map(|term| term.factors.iter().map(move |factor| (factor, term)));
        for (factor, _) in factors() {
            *uses.entry(factor.counter.key()).or_default() +=
                1 + factor.skip + usize::from(form == Form::Series);
        }
        for (factor, term) in factors().unique_by(|(factor, _)| factor.key()) {
            let amount = match factor.as_len() {
                Some(length) => length,
                None => {
                    let is_skipped = factors()
                        .any(|(other, _)| other.skip > 0 && other.counter.key() == factor.counter.key());
                    define(factor, term, &names[&factor.counter.key()], is_skipped, shop)?
                }
            };
            amounts.insert(factor.key(), amount);
        }
        Ok(Names { amounts, uses })
    }

    pub fn factor(&self, factor: &Factor) -> Amount {
        self.amounts[&factor.key()].clone()
    }

    pub fn stands_once(&self, factor: &Factor) -> bool {
        self.uses[&factor.counter.key()] == 1
    }

    /// The series that is 1 where a closed condition holds.
    pub fn guard(&self, guard: &Condition) -> Amount {
        match &*guard.kind {
            ConditionKind::Matches(Range::WHOLE, series)
                if matches!(*series.kind, AmountKind::Regex(_) | AmountKind::Word(_)) =>
            {
                series.clone()
            }
            _ => build::named(
                "guard",
                Vec::new(),
                build::block(build::when(guard, build::emit(build::number(1u8)))),
            ),
        }
    }
}

fn define(
    factor: &Factor,
    term: &Term,
    name: &str,
    is_skipped: bool,
    shop: &mut Workshop,
) -> Bounded<Amount> {
    let (Factor { counter, skip }, index) = (factor, &factor.counter.index);
    let letters = variables(&counter.hit(), &term.letters);
    let named_test = |test: &Condition, name: &str| match is_skipped && shop.cost(test) > SHORT_TEST {
        true => build::named_test(
            name,
            [&[Argument::Point(Point::at(index))], &letters[..]].concat(),
            test.clone(),
        ),
        false => test.clone(),
    };
    let cases = counter.cases.iter().map(|(weight, test)| match counter.cases.len() {
        1 => (weight.clone(), named_test(test, &format!("is_{name}"))),
        _ => (weight.clone(), named_test(test, &format!("{name}_adds_{weight}"))),
    });
    let named = Counter { index: index.clone(), cases: cases.collect() };
    let defined = |name: &str, enough: Condition| {
        let body = match named.test() {
            Some(test) => Counter::of(index, Condition::all([test.clone(), enough])).body(&UBig::ONE),
            None => build::when(&enough, named.body(&UBig::ONE)),
        };
        build::named(name, letters.clone(), build::block(build::repeat(true, index, Range::WHOLE, body)))
    };
    let later = if *skip == 1 { format!("later_{name}") } else { format!("{name}_after_{skip}") };
    if *skip > 1 && counter.test().is_some() {
        let window = counter.window();
        let end = Point::at(index).plus(window.map_or(0, |[_, ahead]| ahead));
        let by_counting = defined(&later, count_before(end, defined(name, Condition::all([])), *skip));
        // A test with a letter variable cannot be lowered, but a window need not be.
        let is_right = window.is_some()
            || letters.is_empty() && {
                let (found, wanted) = (shop.lowering.series(&by_counting)?, shop.factor(factor)?);
                shop.differ(&found, &wanted)?.is_none()
            };
        if is_right {
            return Ok(by_counting);
        }
    }
    Ok(defined(if *skip == 0 { name } else { &later }, hits_before(index, &named.hit(), *skip)))
}
