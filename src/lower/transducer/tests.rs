use std::sync::Arc;

use dashu_int::UBig;
use fastrand::Rng;
use itertools::iproduct;

use super::failed_runs;
use crate::bimachine::random::words;
use crate::decide::analyze;
use crate::diagnostic::Span;
use crate::letters::LetterSet;
use crate::linear::compare;
use crate::lower::lower;
use crate::naive;
use crate::program::{
    AmountKind, Direction, Label, Output, Program, Statement, StatementKind, Step, Transducer,
};
use crate::testing::{self, budget};

const TWO_POWERS: &str = include_str!("../../../examples/transducers/two-powers.nest");

/// A transducer over `a` and `b`. Most steps go right, or few runs would accept.
fn random(rng: &mut Rng, depth: usize, pebbles: bool) -> Arc<Transducer> {
    let size = rng.usize(1..=3);
    let callee = (depth > 1).then(|| random(rng, depth - 1, pebbles));
    let series = callee.clone().map(|callee| Output::Emit(AmountKind::Transducer(callee).into()));
    let tests: &[_] = if pebbles { &[Some(false), Some(true)] } else { &[None] };
    let letters = iproduct!(['a', 'b'], tests);
    let letters =
        letters.map(|(letter, &pebble)| Label::Letters { letters: LetterSet::single(letter), pebble });
    let mut steps = Vec::new();
    for (source, label) in iproduct!(0..size, letters.chain([Label::Start, Label::End])) {
        let direction = match (&label, rng.u8(..24)) {
            (Label::End, 8..) | (Label::Letters { .. }, 0) => continue,
            (_, 1) => Direction::Stay,
            (Label::End, _) | (Label::Letters { .. }, 2..6) => Direction::Left,
            _ => Direction::Right,
        };
        let output = match rng.u8(..6) {
            0 => None,
            1..4 if pebbles && matches!(label, Label::Letters { .. }) => callee.clone().map(Output::Call),
            1..5 if depth > 1 => series.clone(),
            _ => Some(Output::Emit(AmountKind::Number(rng.u8(1..4).into()).into())),
        };
        steps.push(Step { source, target: rng.usize(..size), label, direction, output });
    }
    let states = (0..size).map(|state| state.to_string()).collect();
    let finals = (0..size).filter(|_| rng.u8(..8) > 0).collect();
    let transducer = Transducer { states, initial: 0, finals, steps };
    assert_eq!(transducer.overlap(), None);
    Arc::new(transducer)
}

fn program(transducer: Arc<Transducer>) -> Program {
    let kind = StatementKind::Emit(AmountKind::Transducer(transducer).into());
    Program { alphabet: Some("ab".chars().collect()), body: vec![Statement { kind, span: Span::NOWHERE }] }
}

#[test]
fn random_transducers_have_the_same_values_when_lowered() {
    let (mut rng, mut telling) = (Rng::with_seed(1), 0);
    for round in 0..500 {
        let program = program(random(&mut rng, 1 + round % 3, round % 2 == 0));
        let function = lower(&program, &budget()).unwrap();
        for word in words("ab", 6) {
            let lowered =
                function.automaton.value(word.iter().map(|&c| function.alphabet.classify(c).unwrap()));
            assert_eq!(lowered, naive::evaluate(&program, &word), "round {round}, {word:?}");
        }
        telling += usize::from(function.automaton.len() > 2);
    }
    assert!(telling > 150, "only {telling} functions were not trivial");
}

#[test]
fn a_failed_run_is_found_exactly_when_there_is_one() {
    let mut rng = Rng::with_seed(2);
    let mut kinds = [0; 3];
    for _ in 0..300 {
        // Every run takes a step on the first mark, so it has a value exactly when it accepts.
        let mut transducer = Arc::unwrap_or_clone(random(&mut rng, 1, false));
        for step in &mut transducer.steps {
            step.output = Some(Output::Emit(AmountKind::Number(UBig::ONE).into()));
        }
        let program = program(Arc::new(transducer));
        let fails = |word: &Vec<char>| naive::evaluate(&program, word).is_zero();
        match &failed_runs(&program, &budget()).unwrap()[..] {
            [] => {
                assert_eq!(words("ab", 6).find(fails), None);
                kinds[0] += 1;
            }
            found => {
                assert!(fails(&found[0].word.chars().collect()));
                kinds[1 + usize::from(found[0].endless)] += 1;
            }
        }
    }
    assert!(kinds.iter().all(|&count| count > 20), "{kinds:?}");
}

#[test]
fn random_blind_transducers_are_judged_blind() {
    let (mut rng, mut deep) = (Rng::with_seed(3), 0);
    for round in 0..150 {
        let function = lower(&program(random(&mut rng, 2 + round % 2, false)), &budget()).unwrap();
        let analysis = analyze(&function, &budget()).unwrap();
        assert!(analysis.is_blind(), "round {round}");
        deep += usize::from(analysis.degree() >= Some(2));
    }
    assert!(deep > 20, "{deep}");
}

#[test]
fn a_callee_is_judged_only_where_it_is_called() {
    assert_eq!(failed_runs(&testing::program(TWO_POWERS), &budget()), Ok(vec![]));
    let careless = testing::program(&TWO_POWERS.replace("back -> measure on 'b' right;", ""));
    let [run] = &failed_runs(&careless, &budget()).unwrap()[..] else { panic!("one transducer fails") };
    assert_eq!((run.word.as_str(), run.in_callee, run.endless), ("ba", true, false));
}

#[test]
fn the_papers_two_powers_is_its_cauchy_product() {
    let ends_in_b = r#"re"(.*b)?""#;
    let cauchy = format!(r#"use std::paper; alphabet "ab"; emit two_powers_by_cauchy * {ends_in_b};"#);
    let transducer = TWO_POWERS.replace("emit transducer", &format!("emit {ends_in_b} * transducer"));
    assert_eq!(compare(&testing::function(&cauchy), &testing::function(&transducer), &budget()), Ok(None));
}

#[test]
fn the_papers_two_powers_is_not_repetitive() {
    let program = testing::program(TWO_POWERS);
    for (omega, x, y) in [(1, 3, 5), (1, 4, 4), (2, 3, 5), (3, 4, 4)] {
        let pumped = |times: usize| format!("b{}b", "a".repeat(omega * times));
        let pieces = [(1, 2 * omega - 1), (x, 1), (1, omega - 1), (y, 1), (1, omega)];
        let word: Vec<char> =
            pieces.map(|(times, copies)| pumped(times).repeat(copies)).concat().chars().collect();
        assert_eq!(
            naive::evaluate(&program, &word),
            UBig::from(omega * omega * (4 * omega - 2 + x * x + y * y))
        );
    }
}
