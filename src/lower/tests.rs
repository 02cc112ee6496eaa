use dashu_int::UBig;
use itertools::Itertools;

use super::{lower, lower_cleared};
use crate::automata::Function;
use crate::budget::{Budget, Limit, Limits, Stop};
use crate::naive;
use crate::testing::random::Random;
use crate::testing::{budget, function, program};

fn value(function: &Function, word: &[char]) -> UBig {
    function.automaton.value(word.iter().map(|&letter| function.alphabet.classify(letter).unwrap()))
}

/// Compares with the naive evaluator on every word of these letters up to a length.
fn check(source: &str, letters: &str, longest: usize) {
    let (program, function) = (program(source), function(source));
    for word in
        (0..=longest).flat_map(|length| vec![letters.chars(); length].into_iter().multi_cartesian_product())
    {
        assert_eq!(value(&function, &word), naive::evaluate(&program, &word), "{source}\non {word:?}");
    }
}

#[test]
fn random_programs_keep_their_values() {
    for seed in 0..400 {
        let mut random = Random::new(seed, 1 + seed as usize % 3);
        let source = random.program();
        let (program, function) = (program(&source), function(&source));
        for longest in [0, 1, 3, 5, 8] {
            let word = random.word(longest).chars().collect_vec();
            assert_eq!(value(&function, &word), naive::evaluate(&program, &word), "{source}\non {word:?}");
        }
    }
}

#[test]
fn slices_at_and_past_the_ends() {
    let points = ["0", "1", "i - 1", "i", "i + 2", "j", "len - 1", "len", "len + 1"];
    for (start, end) in points.iter().cartesian_product(points) {
        let body =
            format!("emit (1 + len) on w[{start}..{end}]; if w[{start}..{end}] != \"a\" {{ emit 100; }}");
        check(&format!("for i {{ for j {{ {body} }} }}"), "ab", 3);
    }
}

#[test]
fn distances_stop_at_zero() {
    for amount in [
        "j - i",
        "j - i + 2",
        "j - i - 2",
        "len - i",
        "2 - i",
        "i - len + 2",
        "3 - len",
        "(j - i) * (i + 1) / 3",
    ] {
        check(&format!("for i {{ for j {{ emit {amount}; }} }}"), "a", 6);
    }
}

#[test]
fn jumps() {
    let body = "if w[j] == 'a' { emit 1; continue; } else if w[i] == 'b' && j > i { break; } emit 10;
        for c in \"bc\" { if w[j + 1] == c { emit 100; } } if w[j] == 'c' { break; } emit 1000;";
    check(
        &format!("for i {{ for j in i - 1.. {{ {body} }} if i > 1 && w[i] == 'a' {{ break; }} }}"),
        "abc",
        4,
    );
}

#[test]
fn regexes_with_assertions() {
    for regex in [
        r"^a*$",
        r".*\ba\b.*",
        r"(?m).*^a$.*",
        r"a\B.*",
        r"(?mR).*$.*a",
        r"(a|)*( ?){2,3}",
        r"(?i)A+",
        r"[^\s\S]",
    ] {
        check(&format!("emit count(re\"{regex}\");"), "a \n\r", 4);
    }
}

#[test]
fn nineteen_loops_with_every_test_innermost_stay_small() {
    let phrase = "welcome to code jam";
    let loops = (1..=19)
        .map(|k| if k == 1 { "for i1 {".into() } else { format!("for i{k} in i{} + 1.. {{", k - 1) })
        .join(" ");
    let tests = phrase.chars().zip(1..).map(|(letter, k)| format!("w[i{k}] == '{letter}'")).join(" && ");
    let source = format!("{loops} if {tests} {{ emit 1; }} {}", "}".repeat(19));
    let mut limits = Limits::default();
    (limits.states, limits.time) = (200, std::time::Duration::MAX);
    let function = lower(&program(&source), &Budget::new(limits)).unwrap();
    assert_eq!(value(&function, &"wweellccoommee to code qps jam".chars().collect_vec()), 256u32.into());
}

#[test]
fn a_quantifier_over_letters_is_split_on_the_outer_letter() {
    let source = "alphabet re\"[a-z]\"; for i { if !exists k { k != i && w[k] == w[i] } { emit 1; } }";
    assert!(function(source).automaton.len() < 100);
    check(source, "abz", 4);
}

#[test]
fn a_regex_is_read_from_the_end_if_that_is_smaller() {
    let function = function("if !(w matches re\".*a.{40}\") { emit 1; }");
    let values = [40, 41].map(|length| value(&function, &vec!['a'; length]));
    assert_eq!(values, [UBig::ONE, UBig::ZERO]);
}

#[test]
fn a_division_can_be_cleared() {
    let (cleared, divisor) =
        lower_cleared(&program("emit len ^ 2 / 3 + 1; emit len;"), &budget()).unwrap().unwrap();
    assert_eq!((value(&cleared, &['a'; 5]), divisor), ((25 + 3 * (1 + 5u8)).into(), 3u8.into()));
}

#[test]
fn a_limit_names_its_stage() {
    let limits = Limits { states: 1_000, ..Limits::default() };
    let stop = lower(&program("for i { if i % 5000 == 0 { emit 1; } }"), &Budget::new(limits)).unwrap_err();
    assert_eq!(stop, Stop::Exhausted { stage: "lowering", limit: Limit::States(1_000) });
}

#[test]
fn a_divisor_of_all_values_is_told_without_dividing() {
    let mut found = [0, 0];
    for seed in 0..300 {
        let mut random = Random::new(seed, 1);
        let body = format!(
            "emit {{ {} }} * len * (len + {}) + {} * count(\"a\");",
            random.nest(),
            seed % 3,
            6 * (seed % 5)
        );
        let automaton = crate::testing::function(&random.declared(&body)).automaton;
        for divisor in [2u32, 4, 6] {
            let budget = crate::testing::budget();
            if let Some((_, is_exact)) = automaton.quotient(&divisor.into(), 500, &budget).unwrap() {
                assert_eq!(automaton.is_multiple_of(divisor, &budget), Ok(is_exact), "{body} by {divisor}");
                found[usize::from(is_exact)] += 1;
            }
        }
    }
    assert!(found.iter().all(|&count| count > 50), "{found:?}");
}
