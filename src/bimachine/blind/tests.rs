use crate::bimachine::random::words;
use crate::bimachine::{Bimachine, Kind};
use crate::naive;
use crate::program::Shape;
use crate::testing::{self, budget, cases};

/// Builds the bimachine of a blind program, checks it both ways, and gives its depth.
fn depth(source: &str) -> usize {
    let program = testing::program(source);
    let bimachine = Bimachine::blind(&program, &budget()).unwrap();
    assert_eq!(bimachine.kind, Kind::Blind);
    bimachine.checked_json(&testing::function(source), &budget()).unwrap();
    let letters: String = bimachine.classes.iter().take(3).map(|class| class.letters.ranges()[0].0).collect();
    for word in words(&letters, 4) {
        assert_eq!(bimachine.value(&word), Ok(naive::evaluate(&program, &word)), "{source}\n{word:?}");
    }
    bimachine.depth()
}

#[test]
fn the_wanted_rewrites_have_bimachines_as_deep_as_their_degree() {
    for case in cases::rewrites().into_iter().chain(cases::problems()) {
        if let Some(want) = &case.want {
            assert_eq!(Some(depth(want)), case.degree, "{}", case.name);
        }
    }
}

#[test]
fn blind_programs_of_the_corpus_have_bimachines_no_deeper() {
    let mut tried = 0;
    for case in cases::corpus() {
        if let Some(shape @ Shape { blind: true, .. }) = Shape::of(&testing::program(&case.source).body) {
            assert!(depth(&case.source) <= shape.depth.max(1), "{}", case.name);
            tried += 1;
        }
    }
    assert!(tried > 100);
}

#[test]
fn every_construct_of_a_blind_program_is_handled() {
    let counters = r#"alphabet "ab";
        def a = { for i { if w[i] == 'a' { emit 1; } } };
        def ab = { for i { if w[i..i + 2] == "ab" { emit 1; } } };"#;
    let programs = [
        ("", 1),
        ("emit 7 / 2;", 1),
        ("emit 3 - len;", 1),
        ("emit a ^ 0 * ab;", 1),
        ("emit (a + 1) ^ 3;", 3),
        ("emit ((a * a + 1) / 2 + a * len) / 3;", 2),
        ("emit (a * a / 2) * (len / 2) + (len - 2) * re\".*b\";", 3),
        ("if a % 2 == 0 { emit a * ab; } else if len > 2 { emit len * len; } else { emit 5; }", 2),
        (
            "for c in \"ab\" { for i { if w[i] == c { blind for j in 1..len - 1 { if w[j] != c { emit 2; } } } } }",
            2,
        ),
        (
            "for i in 1.. {
                if i % 2 == 0 { continue; }
                emit ab / 2;
                if w[i] == 'b' { break; }
                blind for j { if w[j] == 'b' { break; } emit len - 1; }
            }",
            3,
        ),
    ];
    for (body, expected) in programs {
        assert_eq!(depth(&format!("{counters}\n{body}")), expected, "{body}");
    }
}

#[test]
fn a_large_divisor_costs_only_the_period_that_it_needs() {
    let size = |series: &str| {
        let source = format!("alphabet \"ab\"; emit {series};");
        assert_eq!(depth(&source), 3);
        Bimachine::blind(&testing::program(&source), &budget()).unwrap().monoid.size()
    };
    let triples = "(4 * len ^ 2 * (len - 2) + len ^ 2 * (len - 3) + len * (len - 3) * (len - 4)) / 36";
    assert!(size(triples) <= 11);
    assert_eq!(size("1000 * len ^ 3 / 1000"), 1);
}
