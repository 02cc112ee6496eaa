use dashu_int::UBig;
use fastrand::Rng;

use super::random::{self, words};
use super::{Bimachine, Kind, read};
use crate::automata::Function;
use crate::budget::Stop;
use crate::decide::analyze;
use crate::marble::Growth;
use crate::naive;
use crate::testing::{self, budget, cases};

const KINDS: [Kind; 3] = [Kind::Marble, Kind::Blind, Kind::Pebble];

const A_BEFORE_B: &str = r#"{"format": 1, "kind": "marble", "depth": 2, "empty": "0",
 "monoid": {"identity": 0, "table": [[0]]},
 "letters": [{"ranges": [[97, 97]], "image": 0}, {"ranges": [[98, 98]], "image": 0}],
 "main": 0,
 "machines": [[{"left": 0, "letter": 1, "right": 0, "call": 1}],
              [{"left": 0, "letter": 0, "right": 0, "emit": "1"}]]}"#;

fn parsed(text: &str) -> Bimachine {
    read(text, &budget()).unwrap().unwrap()
}

fn lowered_value(function: &Function, word: &[char]) -> UBig {
    function.automaton.value(word.iter().map(|&letter| function.alphabet.classify(letter).unwrap()))
}

/// The marble bimachine of a function, which must have the least depth.
fn marble_of(function: &Function) -> Bimachine {
    let Growth::Polynomial(marble) = Growth::of(&function.automaton, &budget()).unwrap() else {
        panic!("the function grows exponentially");
    };
    let bimachine = Bimachine::marble(&function.alphabet, &marble, &budget()).unwrap();
    assert_eq!(bimachine.depth(), marble.degree().max(1));
    bimachine
}

#[test]
fn the_kinds_call_on_different_words() {
    let value = |text: &str, word: &str| parsed(text).value(&Vec::from_iter(word.chars())).unwrap();
    assert_eq!(value(A_BEFORE_B, "babaab"), UBig::from(4u8));
    assert_eq!(value(&A_BEFORE_B.replace("marble", "blind"), "babaab"), UBig::from(9u8));

    // Three levels count the letters that have no pebble: n (n - 1) (n - 2).
    let pebble = r#"{"format": 1, "kind": "pebble", "monoid": {"identity": 0, "table": [[0]]}, "main": 0,
        "letters": [{"ranges": [[97, 97]], "image": 0, "marked": false},
                    {"ranges": [[97, 97]], "image": 0, "marked": true}],
        "machines": [[{"left": 0, "letter": 0, "right": 0, "call": 1}],
                     [{"left": 0, "letter": 0, "right": 0, "call": 2}],
                     [{"left": 0, "letter": 0, "right": 0, "emit": 1}]]}"#;
    assert_eq!(value(pebble, "aaaaa"), UBig::from(60u8));
    assert_eq!(parsed(pebble).value(&['a', 'b']), Err('b'));
}

#[test]
fn a_before_b_needs_no_monoid() {
    let bimachine = parsed(A_BEFORE_B);
    assert_eq!(marble_of(&bimachine.lower(&budget()).unwrap()), bimachine);
}

#[test]
fn random_bimachines_have_the_same_values_when_lowered() {
    let mut rng = Rng::with_seed(1);
    for (round, kind) in (0..150).zip(KINDS.into_iter().cycle()) {
        let depth = rng.usize(1..=3);
        let bimachine = random::bimachine(&mut rng, kind, if depth == 3 { 3 } else { 6 }, depth);
        assert_eq!(parsed(&bimachine.to_json()), bimachine);
        let function = bimachine.lower(&budget()).unwrap();
        for word in words("ab", 6) {
            assert_eq!(
                Ok(lowered_value(&function, &word)),
                bimachine.value(&word),
                "round {round}, {word:?}"
            );
        }
    }
}

#[test]
fn random_bimachines_become_marble_ones_of_least_depth() {
    let mut rng = Rng::with_seed(2);
    for (round, kind) in (0..90).zip(KINDS.into_iter().cycle()) {
        let depth = rng.usize(1..=3);
        let bimachine = random::bimachine(&mut rng, kind, if depth == 3 { 2 } else { 3 }, depth);
        let marble = marble_of(&bimachine.lower(&budget()).unwrap());
        for word in words("ab", 6) {
            assert_eq!(marble.value(&word), bimachine.value(&word), "round {round}, {word:?}");
        }
    }
}

#[test]
fn random_blind_bimachines_are_judged_blind() {
    let mut rng = Rng::with_seed(4);
    for round in 0..60 {
        let depth = 2 + round % 2;
        let function = random::bimachine(&mut rng, Kind::Blind, 6 - depth, depth).lower(&budget()).unwrap();
        assert!(analyze(&function, &budget()).unwrap().is_blind(), "round {round}");
    }
}

#[test]
fn each_malformed_file_is_refused_with_its_place() {
    let pebble =
        A_BEFORE_B.replace("marble", "pebble").replace(r#""image": 0"#, r#""image": 0, "marked": false"#);
    let rule = r#"{"left": 0, "letter": 1, "right": 0, "call": 1}"#;
    let edits = [
        (A_BEFORE_B, ""),
        (A_BEFORE_B, "[]"),
        (A_BEFORE_B, "3"),
        (A_BEFORE_B, &pebble),
        (A_BEFORE_B, &pebble.replacen("false", "true", 1)),
        (r#""1"}]]}"#, r#""1"}]]"#),
        (r#""format": 1"#, r#""format": 2"#),
        (r#""main": 0,"#, ""),
        ("marble", "stone"),
        ("marble", "pebble"),
        (r#""depth": 2"#, r#""depth": 1"#),
        (r#""empty": "0""#, r#""empty": "-1""#),
        (r#""empty": "0""#, r#""empty": 1.5"#),
        (r#""identity": 0"#, r#""identity": 1"#),
        ("[[0]]", "[]"),
        ("[[0]]", "[[0, 1], [1]]"),
        ("[[0]]", "[[0, 1], [1, 2]]"),
        ("[[0]]", "[[0, 0], [1, 1]]"),
        ("[[0]]", "[[0, 1, 2], [1, 2, 1], [2, 1, 1]]"),
        ("[[97, 97]]", "[]"),
        ("[[97, 97]]", "[[97]]"),
        ("[[97, 97]]", "[[97, 96]]"),
        ("[[97, 97]]", "[[97, 98]]"),
        ("[[98, 98]]", "[[98, 55296]]"),
        ("[[98, 98]]", "[[98, 1114112]]"),
        (r#""image": 0"#, r#""image": 1"#),
        (r#""image": 0"#, r#""image": 0, "marked": true"#),
        (r#""main": 0"#, r#""main": 2"#),
        (r#""left": 0"#, r#""left": -1"#),
        (r#""left": 0"#, r#""left": 4294967296"#),
        (r#""left": 0"#, r#""left": 1"#),
        (r#""letter": 1"#, r#""letter": 2"#),
        (r#""right": 0"#, r#""right": 1"#),
        (r#""call": 1"#, r#""call": 2"#),
        (r#""call": 1"#, r#""cal": 1"#),
        (r#""call": 1"#, r#""call": 1, "emit": "1""#),
        (r#""emit": "1""#, r#""call": 0"#),
        (rule, &format!("{rule}, {rule}")),
    ];
    let refusals = edits.map(|(old, new)| {
        let text = A_BEFORE_B.replacen(old, new, 1);
        let shown = if new.len() > 60 { "…" } else { new };
        format!("{shown}\n    {}\n", read(&text, &budget()).unwrap().unwrap_err())
    });
    insta::assert_snapshot!(refusals.concat());
}

#[test]
fn a_long_chain_of_calls_is_read_up_to_the_limit() {
    let chain = |depth: usize| {
        let calls =
            (1..depth).map(|next| format!(r#"[{{"left": 0, "letter": 0, "right": 0, "call": {next}}}],"#));
        let head = r#"{"format": 1, "kind": "marble", "monoid": {"identity": 0, "table": [[0]]}, "main": 0,
            "letters": [{"ranges": [[97, 97]], "image": 0}], "machines": ["#;
        head.to_owned()
            + &calls.collect::<String>()
            + r#"[{"left": 0, "letter": 0, "right": 0, "emit": 1}]]}"#
    };
    assert_eq!(parsed(&chain(500)).value(&['a'; 2]), Ok(UBig::from(501u16)));
    let refusal = read(&chain(20_000), &budget()).unwrap().unwrap_err();
    assert_eq!(refusal.to_string(), "machines: a chain of 20000 machines passes the limit of 500");
}

/// Set `NESTC_FUZZ_ROUNDS` for a longer run.
#[test]
fn a_mutated_file_is_refused_or_has_one_meaning() {
    let rounds = std::env::var("NESTC_FUZZ_ROUNDS").map_or(3_000, |rounds| rounds.parse().unwrap());
    let pieces =
        ["0", "1", "2", "-1", "97", "99999999999", "[", "]", "{", "}", ",", "\"", "null", "true", "é"];
    let (mut rng, mut accepted) = (Rng::with_seed(3), 0);
    for kind in KINDS.into_iter().cycle().take(rounds) {
        let mut text: Vec<char> = random::bimachine(&mut rng, kind, 3, 2).to_json().chars().collect();
        for _ in 0..rng.usize(1..=3) {
            let at = rng.usize(..text.len());
            match text[at..].iter().position(char::is_ascii_digit) {
                Some(skip) if rng.u8(..4) > 0 => text[at + skip] = rng.digit(3),
                _ => drop(
                    text.splice(at..text.len().min(at + rng.usize(..4)), rng.choice(pieces).unwrap().chars()),
                ),
            }
        }
        let Ok(bimachine) = read(&String::from_iter(text), &budget()).unwrap() else { continue };
        let function = bimachine.lower(&budget()).unwrap();
        for word in words(&bimachine.letters().iter().take(2).collect::<String>(), 3) {
            assert_eq!(Ok(lowered_value(&function, &word)), bimachine.value(&word));
        }
        accepted += 1;
    }
    assert!(accepted > rounds / 20 && accepted < rounds / 2, "{accepted} of {rounds} were accepted");
}

#[test]
fn the_marble_bimachines_of_the_corpus_read_back_as_equal() {
    let cases = cases::corpus().into_iter().step_by(5).chain(cases::rewrites());
    for case in cases.filter(|case| case.degree.is_some()) {
        let function = testing::function(&case.source);
        let bimachine = parsed(&marble_of(&function).checked_json(&function, &budget()).unwrap());
        for (word, value) in case.values {
            assert_eq!(
                bimachine.value(&Vec::from_iter(word.chars())),
                Ok(value),
                "{} on {word:?}",
                case.name
            );
        }
    }
}

#[test]
fn a_wrong_bimachine_is_never_printed() {
    let function = testing::function(r#"alphabet "ab"; emit count("a") * count("b");"#);
    let fault = parsed(A_BEFORE_B).checked_json(&function, &budget()).unwrap_err();
    assert_eq!(fault, Stop::Internal(r#"the bimachine is wrong on "ba""#.into()));
}

#[test]
fn a_function_is_the_program_of_its_automaton() {
    let program = super::program_of(&parsed(A_BEFORE_B).lower(&budget()).unwrap());
    assert_eq!(naive::evaluate(&program, &['a', 'b', 'a', 'b']), UBig::from(3u8));
}
