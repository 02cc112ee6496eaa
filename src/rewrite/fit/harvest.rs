//! Collecting the tests that a rewrite may use, so that it speaks the source's language.

use dashu_int::UBig;
use itertools::Itertools;

use crate::automata::Alphabet;
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::lower::{Emit, flatten};
use crate::program::{
    Amount, AmountKind, Base, Comparison, Condition, ConditionKind, Index, Node, Point, Quantifier, Range,
};

/// How far to each side of a position the derived tests look.
const WINDOW: i64 = 3;
/// With more classes than this, tests are not derived for each of them.
const FEW_CLASSES: usize = 5;
const HIGHEST_THRESHOLD: usize = 12;
const FEW_RESIDUES: u8 = 12;
/// A large program is harvested only in part.
const MOST_EMITS: usize = 200;

pub struct Harvest<'a> {
    index: &'a Index,
    alphabet: &'a Alphabet,
    /// What the source asks of one index, as tests of `index`.
    pub tests: Vec<Condition>,
    /// What it asks of the whole word.
    pub guards: Vec<Condition>,
    /// The smallest conditions that it asks of one index or of two.
    leaves: Vec<Condition>,
    /// A multiple of the source's small moduli.
    pub period: usize,
    /// The greatest small number that a count is compared with.
    pub threshold: usize,
}

impl<'a> Harvest<'a> {
    pub fn of(emits: &[Emit], index: &'a Index, alphabet: &'a Alphabet) -> Self {
        let tests = vec![Condition::all([])];
        let mut harvest = Harvest {
            index,
            alphabet,
            tests,
            guards: Vec::new(),
            leaves: Vec::new(),
            period: 6,
            threshold: 1,
        };
        let roots = emits
            .iter()
            .flat_map(|emit| emit.guards.iter().map(Node::Condition).chain([Node::Amount(&emit.amount)]));
        let mut emits = emits.to_vec();
        for node in Node::all_under(roots).into_iter().take(20 * MOST_EMITS) {
            match node {
                Node::Amount(amount) => harvest.amount(amount, &mut emits),
                Node::Condition(condition) => harvest.note_numbers(condition),
                Node::Statement(_) => {}
            }
        }
        emits.iter().take(MOST_EMITS).for_each(|emit| harvest.conjunction(emit.conditions()));
        harvest.tests.extend(
            alphabet.classes().iter().map(|class| Condition::letter(&Point::at(index), class.clone())),
        );
        harvest
    }

    fn amount(&mut self, amount: &Amount, emits: &mut Vec<Emit>) {
        let at = Point::at(self.index);
        let matches = |start: &Point, end: &Point, series: &Amount| {
            Condition::from(ConditionKind::Matches(
                Range { start: start.clone(), end: end.clone() },
                series.clone(),
            ))
        };
        match &*amount.kind {
            AmountKind::Block(body) => emits.extend(flatten(body)),
            AmountKind::Word(word) if word.chars().count() > 1 => {
                self.tests.push(matches(&at, &at.plus(word.chars().count() as i64), amount));
            }
            AmountKind::Quotient(_, modulus) if *modulus <= FEW_RESIDUES.into() => {
                let multiple = Condition::remainder(
                    vec![(at.base.clone(), 1)],
                    0.into(),
                    modulus,
                    Comparison::Equal,
                    &UBig::ZERO,
                );
                self.note_numbers(&multiple);
                self.tests.extend(residues(&multiple));
            }
            AmountKind::Regex(_) => self.leaves.push(matches(&at, &Point::at(&Index::fresh("j")), amount)),
            AmountKind::On(series, range) => self.leaves.push(matches(&range.start, &range.end, series)),
            _ => {}
        }
    }

    fn note_numbers(&mut self, condition: &Condition) {
        if let ConditionKind::Value { modulus: None, value, .. } = &*condition.kind
            && let Ok(value @ ..=HIGHEST_THRESHOLD) = usize::try_from(value)
        {
            self.threshold = self.threshold.max(value);
        }
        if let ConditionKind::Remainder { modulus, .. } | ConditionKind::Value { modulus: Some(modulus), .. } =
            &*condition.kind
            && let Ok(modulus) = usize::try_from(modulus)
        {
            self.period = (1..=4)
                .map(|times| times * self.period)
                .find(|p| p % modulus == 0 && *p <= 24)
                .unwrap_or(self.period);
        }
    }

    fn conjunction(&mut self, parts: Vec<Condition>) {
        let mut groups: Map<Option<Index>, Vec<Condition>> = Map::default();
        for part in parts {
            let free = Node::Condition(&part).free().into_iter().cloned().collect_vec();
            match &free[..] {
                [] => groups.entry(None).or_default().push(part.clone()),
                [index] => {
                    groups.entry(Some(index.clone())).or_default().push(part.renamed(index, self.index))
                }
                _ => {}
            }
            self.look_inside(&part, free.len() > 1);
        }
        for (index, parts) in groups {
            let list = if index.is_some() { &mut self.tests } else { &mut self.guards };
            list.push(Condition::all(parts.clone()));
            list.extend(parts);
        }
    }

    fn look_inside(&mut self, condition: &Condition, for_tests: bool) {
        if self.leaves.len() > 4 * MOST_EMITS {
            return;
        }
        match &*condition.kind {
            ConditionKind::All(_) if for_tests => self.conjunction(condition.conjuncts()),
            ConditionKind::Any(parts) if for_tests => {
                parts.iter().for_each(|part| self.conjunction(part.conjuncts()))
            }
            ConditionKind::All(parts) | ConditionKind::Any(parts) => {
                parts.iter().for_each(|part| self.look_inside(part, false))
            }
            ConditionKind::Not(body) | ConditionKind::Call(_, body) => self.look_inside(body, for_tests),
            _ => self.leaves.push(condition.clone()),
        }
    }

    /// More tests and guards: the leaves with one end pinned, and neighbours of the source's tests.
    pub fn derive(&mut self) {
        let (at, own) = (Point::at(self.index), self.tests[1..].to_vec());
        for leaf in std::mem::take(&mut self.leaves).iter().flat_map(residues) {
            self.pin(&leaf);
        }
        let offsets = (1..=WINDOW).flat_map(|distance| [distance, -distance]).collect_vec();
        let many_classes = if self.alphabet.len() > FEW_CLASSES { self.alphabet.len() } else { 0 };
        for test in &own[..own.len() - many_classes] {
            self.tests.extend(offsets.iter().map(|&offset| test.substituted(self.index, &at.plus(offset))));
            let other = Index::fresh("k");
            let somewhere = |start: &Point, end: &Point| {
                Condition::exists(
                    &other,
                    Range { start: start.clone(), end: end.clone() },
                    test.renamed(self.index, &other),
                )
            };
            self.tests.extend([somewhere(&Point::ZERO, &at), somewhere(&at.plus(1), &Point::LEN)]);
            self.guards.push(somewhere(&Point::ZERO, &Point::LEN));
            let everywhere = |start: &Point, end: &Point| {
                let (range, body) =
                    (Range { start: start.clone(), end: end.clone() }, test.renamed(self.index, &other));
                Condition::from(ConditionKind::Quantified {
                    quantifier: Quantifier::Forall,
                    index: other.clone(),
                    range,
                    body,
                })
            };
            self.tests.extend([everywhere(&Point::ZERO, &at.plus(1)), everywhere(&at, &Point::LEN)]);
        }
        for distance in 1..=WINDOW + 1 {
            self.tests.push(Condition::order(&at, Comparison::GreaterOrEqual, &Point::ZERO.plus(distance)));
            self.tests.push(Condition::order(&at, Comparison::Less, &Point::LEN.plus(-distance)));
            self.guards.push(Condition::order(
                &Point::LEN,
                Comparison::GreaterOrEqual,
                &Point::ZERO.plus(distance),
            ));
        }
        let even = |bases: &[Base]| {
            let terms = bases.iter().cloned().zip([1, -1]).collect();
            let (constant, modulus, value) = (0.into(), 2u8.into(), UBig::ZERO);
            Condition::from(ConditionKind::Remainder {
                terms,
                constant,
                modulus,
                comparison: Comparison::Equal,
                value,
            })
        };
        self.tests.extend([even(std::slice::from_ref(&at.base)), even(&[Base::Len, at.base.clone()])]);
        self.guards.push(even(&[Base::Len]));
        if self.alphabet.classes().iter().all(|class| class.only().is_some())
            && self.alphabet.len() <= FEW_CLASSES
        {
            self.tests.extend(
                [1, -1].map(|offset| {
                    ConditionKind::Letters(at.clone(), Comparison::Equal, at.plus(offset)).into()
                }),
            );
        }
    }

    fn pin(&mut self, leaf: &Condition) {
        let at = Point::at(self.index);
        match Node::Condition(leaf).free().into_iter().collect_vec()[..] {
            [] => self.guards.push(leaf.clone()),
            [index] => self.tests.push(leaf.renamed(index, self.index)),
            [first, second] => {
                for (own, other) in [(first, second), (second, first)] {
                    let spare = Index::fresh("j");
                    let leaf = leaf.renamed(other, &spare).renamed(own, self.index);
                    let places =
                        [Point::ZERO, Point::LEN, Point::LEN.plus(-1), at.plus(1), at.plus(-1), at.clone()];
                    self.tests.extend(places.iter().map(|place| leaf.substituted(&spare, place)));
                }
                self.guards.push(leaf.substituted(first, &Point::ZERO).substituted(second, &Point::LEN));
                if let ConditionKind::Letters(_, Comparison::Less | Comparison::Greater, _) = &*leaf.kind {
                    let from = |class: &LetterSet| LetterSet::from_ranges([(class.ranges()[0].0, char::MAX)]);
                    self.tests.extend(
                        self.alphabet.classes().iter().map(|class| Condition::letter(&at, from(class))),
                    );
                }
            }
            _ => {}
        }
    }
}

/// A test of a small remainder, for each value of the remainder, and a test for one number, for each side of it.
/// Any other condition by itself.
fn residues(leaf: &Condition) -> Vec<Condition> {
    let values = |modulus: &UBig| (0..u8::try_from(modulus).unwrap_or(0)).map(UBig::from);
    let comparison = Comparison::Equal;
    match &*leaf.kind {
        ConditionKind::Remainder { terms, constant, modulus, .. } if *modulus <= FEW_RESIDUES.into() => {
            values(modulus)
                .map(|value| {
                    let (terms, constant, modulus) = (terms.clone(), constant.clone(), modulus.clone());
                    ConditionKind::Remainder { terms, constant, modulus, comparison, value }.into()
                })
                .collect()
        }
        ConditionKind::Value { amount, modulus: Some(modulus), .. } if *modulus <= FEW_RESIDUES.into() => {
            values(modulus)
                .map(|value| {
                    ConditionKind::Value {
                        amount: amount.clone(),
                        modulus: Some(modulus.clone()),
                        comparison,
                        value,
                    }
                    .into()
                })
                .collect()
        }
        ConditionKind::Value {
            amount,
            modulus: None,
            comparison: Comparison::Equal | Comparison::NotEqual,
            value,
        } => {
            let compared = |comparison| {
                ConditionKind::Value {
                    amount: amount.clone(),
                    modulus: None,
                    comparison,
                    value: value.clone(),
                }
                .into()
            };
            [Comparison::Less, Comparison::Equal, Comparison::Greater].map(compared).into()
        }
        _ => vec![leaf.clone()],
    }
}
