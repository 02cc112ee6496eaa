//! Joining tests of neighbouring letters into one test of a word.

use itertools::Itertools;

use crate::program::{AmountKind, Condition, ConditionKind, Point, Range};

/// The conjunction, with `w[i - 1] == 'a' && w[i] == 'b'` as `w[i - 1..=i] == "ab"`.
pub fn conjunction(tests: impl IntoIterator<Item = Condition>) -> Condition {
    let mut tests = tests.into_iter().collect_vec();
    loop {
        let words = tests.iter().map(spelled).collect_vec();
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

/// Where a test looks for a fixed word, and that word.
fn spelled(test: &Condition) -> Option<(Point, String)> {
    match &*test.kind {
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
