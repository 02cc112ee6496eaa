//! `nestc inspect`.

use serde_json::{Value, json};

use crate::nestc;

const A_BEFORE_B: &str = "tests/cases/rewrites/a-before-b.nest";
const TWO_POWERS: &str = "tests/cases/rewrites/two-powers.nest";
const SIGNS: &str = "examples/bimachines/signs.json";
const FOREST: &str = "(aa)(c(a(cbbcb))bbc)";

fn inspect(arguments: &[&str]) -> crate::Outcome {
    nestc(&[&["inspect"], arguments].concat())
}

fn inspect_json(arguments: &[&str]) -> Value {
    serde_json::from_str(&inspect(&[arguments, &["--json"]].concat()).success()).unwrap()
}

#[test]
fn a_marble_bimachine_keeps_its_own_monoid() {
    let monoid = inspect_json(&["monoid", SIGNS]);
    assert_eq!(monoid["table"], json!([[0, 0, 0], [0, 1, 2], [0, 2, 1]]));
    assert_eq!(monoid["idempotents"], json!([0, 1]));
    assert_eq!(monoid["words"], json!(["b", "", "a"]));
}

#[test]
fn productions_on_positions_sets_and_multicontexts() {
    let on = |positions| {
        inspect(&["production", A_BEFORE_B, "--word", "abab", "--positions", positions]).success()
    };
    assert_eq!(["1,4", "4,1", "2,3", "1+3,2-4", "1-4,1-4"].map(on), ["1\n", "1\n", "0\n", "3\n", "3\n"]);
    let production = inspect_json(&["production", A_BEFORE_B, "--multicontext", "b[aa]{0}a[bab]"]);
    assert_eq!(production, json!({"production": "4"}));
}

#[test]
fn a_breach_of_permutability_can_be_typed_back_in() {
    let report = inspect_json(&["permutability", TWO_POWERS]);
    assert_eq!(report["permutable"], false);
    let productions = ["original", "permuted"].map(|side| {
        let Value::Object(side) = &report["breach"][side] else { panic!("{report}") };
        let (gaps, [first, second]) = (&side["gaps"], [0, 1].map(|at| side["factors"][at].as_str().unwrap()));
        let text = format!("{{{}}}[{first}]{{{}}}[{second}]{{{}}}", gaps[0], gaps[1], gaps[2]);
        assert_eq!(
            inspect_json(&["production", TWO_POWERS, "--multicontext", &text])["production"],
            side["production"]
        );
        side["production"].clone()
    });
    assert_ne!(productions[0], productions[1]);
    let blind = inspect_json(&["permutability", "tests/cases/rewrites/either-order.nest", "-K", "3"]);
    assert_eq!(blind, json!({"longest": 3, "permutable": true, "breach": null}));
}

#[test]
fn the_papers_forest() {
    let report = inspect_json(&["forest", SIGNS, "--forest", FOREST, "--nodes", "4-9,11"]);
    let blue = &report["nodes"][report["chosen"]["nodes"][0].as_u64().unwrap() as usize];
    assert_eq!((&blue["iterable"], &blue["frontier"]), (&json!(true), &json!([4, 5, 9])));
    assert_eq!(["value", "dependent", "independent"].map(|key| &report[key]), ["15", "14", "1"]);
    assert_eq!(
        (&report["chosen"]["independent"], &report["chosen"]["production"]),
        (&json!(true), &json!("1"))
    );
    insta::assert_snapshot!(inspect(&["forest", SIGNS, "--forest", FOREST, "--dot"]).success());
}

#[test]
fn a_forest_may_be_empty_or_have_brackets_for_letters() {
    assert_eq!(inspect_json(&["forest", "-e", "len + 2", "--word", ""])["value"], "2");
    let built = inspect_json(&["forest", "-e", "count(\"(\") . count(\"\\\\\")", "--word", "(\\)\"\\"]);
    let typed = built["forest"].as_str().unwrap();
    assert_eq!(inspect_json(&["forest", "-e", "count(\"(\") . count(\"\\\\\")", "--forest", typed]), built);
}

#[test]
fn each_mistake_is_named() {
    let mistakes: &[&[&str]] = &[
        &["production", SIGNS, "--word", "abd", "--positions", "1,2"],
        &["production", SIGNS, "--word", "ab", "--positions", "0,1"],
        &["production", SIGNS, "--word", "ab", "--positions", "1"],
        &["production", SIGNS, "--word", "ab", "--positions", "1,x"],
        &["production", SIGNS, "--word", "ab", "--positions", "2-1,1"],
        &["production", SIGNS, "--multicontext", "[a]"],
        &["production", SIGNS, "--multicontext", "[a][b"],
        &["production", SIGNS, "--multicontext", "[a]b]"],
        &["production", SIGNS, "--multicontext", "[a]{3}[b]"],
        &["production", SIGNS, "--multicontext", "[a][b]\\"],
        &["forest", SIGNS, "--forest", "(aaa)b"],
        &["forest", SIGNS, "--forest", "abb"],
        &["forest", SIGNS, "--forest", "(ab"],
        &["forest", SIGNS, "--forest", "ab)"],
        &["forest", SIGNS, "--forest", "a()"],
        &["forest", SIGNS, "--forest", FOREST, "--nodes", "4-8"],
        &["monoid", "tests/cases/rewrites/doubling.nest"],
    ];
    let errors = mistakes
        .iter()
        .map(|arguments| format!("{}\n{}", arguments.join(" "), inspect(arguments).failure(2)));
    insta::assert_snapshot!(errors.collect::<String>());
}

#[test]
fn too_much_work_is_a_limit() {
    assert!(inspect(&["forest", SIGNS, "--word", &"a".repeat(1001)]).failure(3).contains("1000 letters"));
    let endless =
        ["permutability", "tests/cases/rewrites/either-order.nest", "-K", "99", "--max-time", "0.2"];
    assert!(inspect(&endless).failure(3).contains("--max-time"));
}
