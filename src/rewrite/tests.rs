use std::time::Instant;

use dashu_int::UBig;
use itertools::Itertools;

use super::fit::{Sampler, value};
use super::graph::{Gauged, Pieces};
use super::print::size;
use super::source::Source;
use super::workshop::{Rest, Workshop};
use super::{Form, Rewrite, rewrite};
use crate::budget::{Bounded, Budget, Limits, Stop};
use crate::decide::analyze_program;
use crate::hash::Map;
use crate::lower::{flatten, lower};
use crate::naive;
use crate::program::{AmountKind, Node, Shape};
use crate::testing::random::Random;
use crate::testing::{self, cases};

/// Rewrites a program, and checks the result again with the naive evaluator.
fn rewritten_within(source: &str, form: Form, budget: &Budget) -> Bounded<Rewrite> {
    let program = testing::program(source);
    let function = lower(&program, budget)?;
    let result = rewrite(source, &function, &analyze_program(&program, &function, budget)?, form, budget)?;
    let output = testing::program(&result.text);
    assert_eq!(output.alphabet, program.alphabet);
    let letters = function.alphabet.spell(&function.alphabet.symbols().collect_vec()).chars().collect_vec();
    let mut rng = fastrand::Rng::with_seed(7);
    for length in [0, 1, 2, 3, 3, 4, 5, 6, 7] {
        let word = (0..length).filter_map(|_| rng.choice(&letters).copied()).collect_vec();
        let (found, wanted) = (naive::evaluate(&output, &word), naive::evaluate(&program, &word));
        assert_eq!(found, wanted, "{source}\n{}\non {word:?}", result.text);
    }
    Ok(result)
}

fn rewritten(source: &str, form: Form) -> Rewrite {
    rewritten_within(source, form, &testing::budget()).unwrap_or_else(|stop| panic!("{source}\n{stop}"))
}

/// The source, its rewrite and the closed form, for a snapshot.
fn shown(source: &str, form: Form) -> String {
    let result = rewritten(source, form);
    let formula = result.formula.map(|formula| formula.to_string()).unwrap_or_default();
    format!("{}\n----\n{}\n----\n{formula}", source.trim(), result.text.trim_end())
}

fn has_its_shape(case: &cases::Case) -> Rewrite {
    let result = rewritten(&case.source, Form::Loops);
    match case.degree {
        Some(depth) => assert_eq!(result.after, Some(Shape { depth, blind: case.blind }), "{}", case.name),
        None => assert_eq!(result.text, case.source),
    }
    result
}

#[test]
fn the_corpus_comes_out_at_least_depth_and_small() {
    let mut percentages = Vec::new();
    for case in cases::corpus() {
        let result = has_its_shape(&case);
        if case.blind && case.degree >= Some(2) {
            percentages.push(100 * size(&result.text) / size(&case.source));
        }
    }
    percentages.sort_unstable();
    let [median, high] = [50, 95].map(|rank| percentages[percentages.len() * rank / 100]);
    assert!(median <= 150 && high <= 800, "median {median}%, 95th percentile {high}%");
}

#[test]
fn a_rewrite_is_at_most_twice_a_good_one() {
    for case in cases::rewrites().into_iter().chain(cases::problems()) {
        let text = has_its_shape(&case).text;
        assert!(case.want.is_none_or(|want| size(&text) <= 2 * size(&want)), "{text}");
    }
}

#[test]
fn series_are_hadamard_products_if_blind_and_cauchy_products_if_not() {
    let some_corpus = cases::corpus().into_iter().step_by(9);
    for case in cases::rewrites().into_iter().chain(some_corpus).filter(|case| case.degree.is_some()) {
        let result = rewritten(&case.source, Form::Series);
        assert!(super::write::is_series(&result.program.body), "{}", result.text);
        if case.blind {
            assert_eq!(result.after, case.degree.map(|depth| Shape { depth, blind: true }));
        } else {
            let is_loop = |node: &Node| matches!(node, Node::Amount(amount) if matches!(*amount.kind, AmountKind::Block(_)));
            assert!(!Node::all_in(&result.program.body).iter().any(is_loop), "{}", result.text);
        }
    }
}

#[test]
fn a_rewrite_is_left_alone_the_second_time() {
    for case in cases::rewrites() {
        let once = rewritten(&case.source, Form::Loops).text;
        assert_eq!(rewritten(&once, Form::Loops).text, once);
    }
}

#[test]
fn random_programs_are_rewritten() {
    for seed in 0..120 {
        let result = rewritten(&Random::new(seed, 2).program(), Form::Loops);
        assert!(result.after.is_some() || result.is_unchanged, "seed {seed}");
    }
}

#[test]
fn products_of_counters() {
    let sources = [
        "for i { for j in i + 1.. { if w[i] == 'a' && w[j] == 'a' { emit 1; } } }",
        "for i { for j in i + 1.. { for k in j + 1.. { emit 1; } } }",
        "def is_vowel(p) = w[p] in \"aeiou\";\nfor i { for j { if is_vowel(i) && is_vowel(j) && i != j { emit 3; } } }",
        "alphabet re\"[a-z]\";\nfor i { for j in i + 1.. { if w[i] == w[j] { emit 1; } } }",
        "alphabet re\"[a-z]\";\nfor i { for j in i + 1.. { if w[i] != w[j] { emit 1; } } }",
        "alphabet \"ACGT\";\nfor i { for j in i + 1.. { if w[i] == w[j] && w[i + 1] == w[j + 1] { emit 1; } } }",
        "alphabet \"ab\";\nfor i { for j { if w[i] == 'a' && w[j] == 'a' && j - i > 2 { emit 1; } } }",
    ];
    insta::assert_snapshot!(sources.map(|source| shown(source, Form::Loops)).join("\n====\n"));
}

#[test]
fn pairs_across_a_gap() {
    let sources = [
        "for i { for j in i + 10.. { if w[i] == 'a' && w[j] == 'a' { emit 1; } } }",
        "for i { for j { if w[i] == 'a' && w[j] == 'b' && (j > i + 3 || i > j + 3) { emit 1; } } }",
        "alphabet \"ACGT\";\nfor i { for j in i + 4.. { if w[i] == w[j] { emit 1; } } }",
        "for i { for j { for k { if w[i] == 'a' && w[j + 1] == 'b' && k != i && k != j { emit 1; } } } }",
    ];
    insta::assert_snapshot!(sources.map(|source| shown(source, Form::Loops)).join("\n====\n"));
}

#[test]
fn chains_of_hits() {
    let sources = [
        "for i { for j in i + 3.. { for k in j + 3.. { if w[i] == 'a' && w[j] == 'a' && w[k] == 'a' { emit 1; } } } }",
        "alphabet \"ACGT\";\nfor i { for j in i + 1.. { if w[i] == w[j] && w[i + 1] == w[j + 1] && w[i + 2] == w[j + 2] { emit 1; } } }",
    ];
    insta::assert_snapshot!(sources.map(|source| shown(source, Form::Loops)).join("\n====\n"));
}

/// The formulas count hits in slices, and each of these tests sees another part of one.
#[test]
fn gaps_suit_tests_that_look_around() {
    let tests = [
        "w[@ - 1..=@] == \"aa\"",
        "w[@ + 2] == 'a'",
        "w[@ - 2] == 'a' && w[@] == 'b'",
        "w[@ + 1] != 'a'",
        "(w[@] == 'a' || w[@ + 1] == 'a')",
        "w[@] == w[@ + 1]",
        "before(@ + 3)",
    ];
    for (test, indices) in tests.into_iter().cartesian_product([&["i", "j"][..], &["i", "j", "k"]]) {
        let gap = 6 / indices.len();
        let loops =
            indices.iter().tuple_windows().map(|(last, next)| format!("for {next} in {last} + {gap}.. {{"));
        let source = format!(
            "alphabet \"ab\"; def before(p) = w[p - 3..p - 1] == \"ab\"; for i {{ {} if {} {{ emit 1; }} {}",
            loops.format(" "),
            indices.iter().map(|index| test.replace('@', index)).format(" && "),
            "}".repeat(indices.len())
        );
        assert_eq!(rewritten(&source, Form::Loops).after, Some(Shape { depth: indices.len(), blind: true }));
    }
}

/// The naive evaluator would follow every call, so only the proof checks this one.
#[test]
fn a_test_that_definitions_share_is_read_once() {
    let doubling = (1..=60).map(|level| format!("def t{level} = t{0} && t{0};", level - 1)).join(" ");
    let source = format!(
        "def t0 = true; {doubling} def hit(p) = w[p] == 'a' && t60;
        for i {{ for j in i + 5.. {{ if hit(i) && hit(j) {{ emit 1; }} }} }}"
    );
    let (program, budget) = (testing::program(&source), testing::budget());
    let function = lower(&program, &budget).unwrap();
    let analysis = analyze_program(&program, &function, &budget).unwrap();
    let result = rewrite(&source, &function, &analysis, Form::Loops, &budget).unwrap();
    assert_eq!(result.after, Some(Shape { depth: 2, blind: true }));
}

/// Each needs one of the ways that avoid a large table.
#[test]
fn hard_programs_come_out_small() {
    for (most, body) in [
        (
            400,
            "for i { for j in i + 12.. { if w[i - 1..=i] == \"ab\" && w[j - 1..=j] == \"ab\" { emit 1; } } }",
        ),
        (
            3_000,
            "for i { for j in i + 4.. { if i % 2 == 0 && w[j] == 'a' || j % 2 == 0 && w[i] == 'a' { emit 1; } } }",
        ),
        (900, "for i { for j in i + 4.. { if w[i] != w[j] { emit 1; } } }"),
        (300, "for i { for j { if count(\"bcc\") on w[j..=i + 1] % 2 == 0 { emit 1; } } }"),
        (400, "for i { for j in i.. { if count(\"a\") on w[i..] != 2 { emit 1; } } }"),
        (
            400,
            "for i { for j { if (i != j - 1 || w[i] == 'a') && w[j + 1..] != \"b\" && w[..i] matches re\"(a.)*.?\" { emit 1; } } }",
        ),
        (200, "for i { if count(\"c\") on w[i + 1..] != 2 { break; } emit count(\"b\") * count(\"c\"); }"),
        (400, "emit count(\"a\") . re\"[ac]a*\";"),
        (200, "for i { for j { if w[j + 2] != w[i] || w[i] >= 'b' { emit 1; } } }"),
    ] {
        let result = rewritten(&format!("alphabet \"abc\"; {body}"), Form::Loops);
        assert!(
            result.after.is_some_and(|shape| shape.blind) && size(&result.text) <= most,
            "{}",
            result.text
        );
    }
}

#[test]
fn comments_and_named_classes_are_kept() {
    let source = "alphabet re\".\";
// Letters with a digit after them.
def letter = re\"\\p{Alphabetic}\"; // of any script
// not needed
def unused = 3; // nor this
for i { for j in i + 1.. { if w[i] in letter && w[j] in re\"\\d\" && later { emit 1; break; } } }
// comes last
def later = len > 2;";
    insta::assert_snapshot!(shown(source, Form::Loops));
}

#[test]
fn the_pieces_between_zones_add_up() {
    let mut cut = 0;
    for seed in 0..200 {
        let mut random = Random::new(seed, 1);
        let body = random.layered();
        let (source, budget) = (random.declared(&body), testing::budget());
        let read = Source::read(&source).unwrap();
        let mut shop = Workshop::new(&read, &budget).unwrap();
        let (function, shape) = shop.judge(&flatten(&read.program.body)).unwrap();
        let graph =
            shape.filter(|shape| shape.blind).map(|_| Gauged::of(&Rest::of(&function), &shop).unwrap());
        let Some(zones) = graph.and_then(|graph| graph.zones()) else { continue };
        let Pieces { products, inside, linear } = zones.cut(&function, &budget).unwrap();
        for word in Sampler::new(&function, shop.classes()).words(60) {
            let of = |automaton| value(automaton, &word);
            let sum: UBig = products.iter().map(|[x, y]| of(x) * of(y)).chain(inside.iter().map(of)).sum();
            assert_eq!(sum + of(&linear), of(&function), "{source}");
        }
        cut += usize::from(!products.is_empty());
    }
    assert!(cut >= 10, "{cut}");
}

#[test]
fn a_blind_statement_leaves_a_nest_that_is_not() {
    let ordered = "if w[i] == 'a' && w[j] == 'b' { emit 1; }";
    let sources = [
        format!("for i {{\n    for j in i + 1.. {{\n        {ordered}\n        // alike\n        if w[i] == 'c' && w[j] == 'c' {{ emit 1; }}\n    }}\n    emit i;\n}} // done\n"),
        format!("for i {{ for j in i.. {{ emit 1; {ordered} }} }}for i {{ emit i; }}"),
        "alphabet \"ab\";\ndef f = count(\"a\") . \"b\" . 1;\nfor i { for a in alphabet { if w[i] == a { emit f on w[..i]; } } }".into(),
    ];
    insta::assert_snapshot!(sources.map(|source| shown(&source, Form::Loops)).join("\n====\n"));
}

#[test]
fn what_is_not_blind_keeps_its_text() {
    let ordered = "for i { for j in i.. { if w[i] == 'a' && w[j] == 'b' { emit 1; } } } // in order\n";
    let sources = [
        format!(
            "{ordered}// in any order\nfor i {{ for j {{ if w[i] == 'a' && w[j] == 'c' && i != j {{ emit 1; }} }} }}"
        ),
        format!(
            "{ordered}for i {{\n    if w[i] == 'c' {{ break; }}\n    emit i;\n    for j {{ if w[j] == 'a' {{ emit 1; }} }}\n}}"
        ),
        format!("def each = count(\"ab\");\n{ordered}emit 1 + each;"),
        "for i { for j in i + 1.. { for k in j + 1..=j + 1 { if w[i] == 'a' && w[k] == 'b' { emit 1; } } } }"
            .into(),
        "emit 1 . \"a\" . 1 . \"b\" . 1;".into(),
    ];
    insta::assert_snapshot!(sources.map(|source| shown(&source, Form::Loops)).join("\n====\n"));
}

#[test]
fn letters_that_mean_something_in_a_literal_stay_letters() {
    for letters in ["\\\"'", "\\\\]", "^-", ".*", "\\n\\0", "\\u{301}é", "\\u{FDD0}\\u{FDD1}", "&~"] {
        for body in [
            "for i { for j in i + 1.. { if w[i] == w[j] { emit 1; } } }",
            "for i { for j in i + 2.. { if w[i] < w[j] && forall k in i..j { w[k] == w[i] } && forall k in j.. { w[k] == w[j] } { emit 1; } } }",
            "for i { for j in i + 1.. { if w[i] < w[j] { emit 1; } } }",
        ] {
            let source = format!("alphabet \"{letters}x\";\n{body}");
            assert!([Form::Loops, Form::Series].iter().any(|&form| !rewritten(&source, form).is_unchanged));
        }
    }
}

#[test]
fn new_names_avoid_those_of_the_source() {
    let source = "def a = \"ab\"; def x(k) = w[k..k + 2] matches a; def c = 'w';
        for b { for i in b + 1.. { if x(b) && x(i) || w[b] == c && w[i] == c || w[b] == 'a' && w[i] == 'a' && false { emit 1; } } }";
    assert_eq!(rewritten(source, Form::Loops).after, Some(Shape { depth: 2, blind: true }));
}

/// `SEEDS=0..20000 SIZE=2 cargo test --release --lib rewrite::tests::survey -- --ignored --nocapture`
#[test]
#[ignore = "takes minutes"]
fn survey() {
    let setting = |name: &str, default: &str| std::env::var(name).unwrap_or(default.into());
    let (first, end) =
        setting("SEEDS", "0..20000").split("..").map(|seed| seed.parse().unwrap()).collect_tuple().unwrap();
    let mut outcomes: Map<String, usize> = Map::default();
    for seed in first..end {
        let (source, started) =
            (Random::new(seed, setting("SIZE", "2").parse().unwrap()).program(), Instant::now());
        let outcome = match std::panic::catch_unwind(|| {
            rewritten_within(&source, Form::Loops, &Budget::new(Limits::default()))
        }) {
            Ok(Ok(result)) => result
                .after
                .map_or("exponential", |shape| if shape.blind { "blind" } else { "visible" })
                .into(),
            Ok(Err(stop @ Stop::Exhausted { .. })) => stop.to_string(),
            Ok(Err(fault)) => format!("wrong: {fault}"),
            Err(_) => "wrong: panic".to_owned(),
        };
        if outcome.contains(' ') || started.elapsed().as_secs() >= 2 {
            println!("seed {seed}, {:.1?}: {outcome}\n{source}", started.elapsed());
        }
        *outcomes.entry(outcome).or_default() += 1;
    }
    println!("{outcomes:#?}");
    assert!(!outcomes.keys().any(|outcome| outcome.starts_with("wrong")));
}
