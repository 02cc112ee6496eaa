//! Joining tests of neighbouring letters into one test of a word, and back.

use itertools::Itertools;

use crate::letters::LetterSet;
use crate::program::{AmountKind, Condition, ConditionKind, Point, Range};

/// The conjunction, with `w[i - 1] == 'a' && w[i] == 'b'` as `w[i - 1..=i] == "ab"`.
pub fn conjunction(tests: impl IntoIterator<Item = Condition>) -> Condition {
    let mut tests = tests.into_iter().collect_vec();
    loop {
        let words = tests.iter().map(|test| spelled(&test.kind)).collect_vec();
        let joined = (0..tests.len()).cartesian_product(0..tests.len()).find_map(|(left, right)| {
            let ((start, first), (middle, second)) = (words[left].as_ref()?, words[right].as_ref()?);
            let end = middle.plus(second.chars().count() as i64);
            (left != right && start.plus(first.chars().count() as i64) == *middle).then(|| {
                let word = AmountKind::Word(format!("{first}{second}")).into();
                (left, right, ConditionKind::Matches(Range { start: start.clone(), end }, word))
            })
        });
        let Some((left, right, both)) = joined else { return Condition::all(tests) };
        tests[left.min(right)] = both.into();
        tests.remove(left.max(right));
    }
}

/// The condition with each test of a word as tests of its letters.
pub fn letter_by_letter(condition: &Condition) -> Condition {
    let split = |test: &ConditionKind| {
        let (start, word) = spelled(test).filter(|(_, word)| word.chars().count() > 1)?;
        let letter = |(offset, letter)| Condition::letter(&start.plus(offset), LetterSet::single(letter));
        Some(Condition::all((0..).zip(word.chars()).map(letter)))
    };
    condition.with_tests(&split).unwrap_or_else(|| condition.clone())
}

/// Where a test looks for a fixed word, and that word.
fn spelled(test: &ConditionKind) -> Option<(Point, String)> {
    match test {
        ConditionKind::Letter(at, letters) => Some((at.clone(), letters.only()?.into())),
        ConditionKind::Matches(Range { start, end }, series) => match &*series.kind {
            AmountKind::Word(word) if start.plus(word.chars().count() as i64) == *end => {
                Some((start.clone(), word.clone()))
            }
            _ => None,
        },
        _ => None,
    }
}
