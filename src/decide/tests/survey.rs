//! Random programs, with every stage's answer checked against another's.

use std::time::Duration;

use itertools::Itertools;

use super::{check_analysis, checked_refinement};
use crate::budget::{Bounded, Budget, Limits, Stop};
use crate::decide::analyze_program;
use crate::hash::Map;
use crate::testing::program;
use crate::testing::random::Random;
use crate::{lower, naive};

/// Stands in for the default time limit, so that a busy machine gives the same outcomes.
const STEPS: u64 = 200_000_000;

/// For the second opinion of the refinement alone.
const SPARE_STEPS: u64 = 1_000_000;

fn within<T>(steps: u64, work: impl FnOnce(&Budget) -> Bounded<T>) -> Bounded<T> {
    let budget = Budget::new(Limits { time: Duration::MAX, ..Limits::default() });
    budget.attempt(steps, || Ok(work(&budget)))?.expect("the outcome is passed on whole")
}

/// The program's class, and whether the refinement alone confirmed the verdict. It is asked for one
/// seed in `second_opinions`.
fn examine(seed: u64, size: usize, second_opinions: u64) -> Bounded<(&'static str, bool)> {
    let mut random = Random::new(seed, size);
    let program = program(&random.program());
    let (function, analysis) = within(STEPS, |budget| {
        let function = lower::lower(&program, budget)?;
        let analysis = analyze_program(&program, &function, budget)?;
        Ok((function, analysis))
    })?;
    for longest in [2, 4, 6] {
        let word = random.word(longest).chars().collect_vec();
        let symbols = word.iter().map(|&letter| function.alphabet.classify(letter).unwrap());
        assert_eq!(function.automaton.value(symbols), naive::evaluate(&program, &word));
    }
    check_analysis(&function, &analysis);
    if analysis.degree().is_none() || !seed.is_multiple_of(second_opinions) {
        return Ok((analysis.class(), false));
    }
    match within(SPARE_STEPS, |budget| checked_refinement(&function, budget)) {
        Err(Stop::Exhausted { .. }) => Ok((analysis.class(), false)),
        verdict => {
            assert_eq!(verdict?, analysis.is_blind());
            Ok((analysis.class(), true))
        }
    }
}

#[test]
fn random_programs_get_checked_answers() {
    for seed in 0..150 {
        examine(seed, 2, 1).unwrap_or_else(|stop| panic!("seed {seed}: {stop}"));
    }
}

/// `SEEDS=0..20000 cargo test --release --lib large_programs -- --ignored --nocapture`
#[test]
#[ignore = "takes minutes"]
fn large_programs() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..20000".into());
    let (first, end) = seeds.split("..").map(|seed| seed.parse().unwrap()).collect_tuple().unwrap();
    let mut outcomes: Map<String, usize> = Map::default();
    for seed in first..end {
        let outcome = match std::panic::catch_unwind(|| examine(seed, 3, 10)) {
            Ok(Ok((class, true))) => format!("{class}, and so by the refinement alone"),
            Ok(Ok((class, false))) => class.to_owned(),
            Ok(Err(stop @ Stop::Exhausted { .. })) => format!("limit: {stop}"),
            Ok(Err(fault)) => format!("wrong: {fault}"),
            Err(_) => "wrong: a check failed".to_owned(),
        };
        if outcome.contains(':') {
            println!("seed {seed}: {outcome}\n{}", Random::new(seed, 3).program());
        }
        *outcomes.entry(outcome).or_default() += 1;
    }
    outcomes.sort_keys();
    println!("{outcomes:#?}");
    assert!(!outcomes.keys().any(|outcome| outcome.starts_with("wrong")));
}
