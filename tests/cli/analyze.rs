use serde_json::{Value, json};

use crate::{nestc, nestc_with_input};

fn analysis(series: &str) -> Value {
    serde_json::from_str(&nestc(&["analyze", "--json", "-e", series]).success()).unwrap()
}

fn report(source: &str) -> String {
    let outcome = nestc_with_input(&["analyze", "-"], source);
    let note = outcome.stderr.clone();
    format!("{source}\n--- stdout\n{}--- stderr{note}", outcome.success())
}

fn case(name: &str) -> String {
    let source =
        std::fs::read_to_string(format!("{}/tests/cases/{name}.nest", env!("CARGO_MANIFEST_DIR"))).unwrap();
    source.lines().filter(|line| !line.starts_with("//")).map(|line| format!("{line}\n")).collect()
}

/// The word of one side, built from the JSON alone.
fn word(witness: &Value, side: &str) -> String {
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let omega = witness["omega"].as_u64().unwrap() as usize;
    let block = |counts: &Value| {
        let pumps = witness["pumps"].as_array().unwrap().iter().enumerate();
        pumps.fold(text(&witness["gaps"][0]), |word, (at, pump)| {
            let count = counts[at].as_u64().unwrap_or(1) as usize;
            word + &text(pump).repeat(omega * count) + &text(&witness["gaps"][at + 1])
        })
    };
    let (v, x, y) = (block(&Value::Null), block(&witness[side]["x"]), block(&witness[side]["y"]));
    [
        text(&witness["alpha"]),
        v.repeat(2 * omega - 1),
        x,
        v.repeat(omega - 1),
        y,
        v.repeat(omega),
        text(&witness["beta"]),
    ]
    .concat()
}

#[test]
fn a_blind_function_has_its_least_class() {
    for (series, class, degree) in
        [("0", "bounded", 0), ("len / 2", "regular", 1), ("1 . len . 1", "polyblind", 3)]
    {
        assert_eq!(
            analysis(series),
            json!({"class": class, "degree": degree, "blind": true, "witness": null})
        );
    }
}

#[test]
fn the_words_of_a_witness_have_its_values() {
    for series in [
        r#"count("a") . count("b")"#,
        r#""x" . count("abab") . (count("\"") * re"(...)*") . "yz""#,
        r#"{ for i { for j in i.. { if w[i] == 'é' && (j - i) % 4 == 1 && w[j] == '\n' { emit 1; } } } }"#,
    ] {
        let analysis = analysis(series);
        assert_eq!((&analysis["class"], &analysis["blind"]), (&json!("polyregular"), &json!(false)));
        let witness = &analysis["witness"];
        assert_ne!(witness["left"]["value"], witness["right"]["value"]);
        for side in ["left", "right"] {
            let value = nestc(&["run", "-e", series, "--word", &word(witness, side)]).success();
            assert_eq!(value.trim_end(), witness[side]["value"]);
        }
    }
}

#[test]
fn exponential_growth_has_its_own_witness() {
    let witness = json!({"alpha": "x", "pump": "ab", "beta": "y"});
    let expected = json!({"class": "exponential", "degree": null, "blind": false, "witness": witness});
    assert_eq!(analysis(r#""x" . star(2 * "ab") . "y""#), expected);
}

#[test]
fn reports_for_people() {
    for name in ["a-before-b", "two-powers", "either-order", "doubling"] {
        insta::assert_snapshot!(name, report(&case(&format!("rewrites/{name}"))));
    }
}

#[test]
fn the_note_passes_over_a_blind_summand() {
    let source =
        "for i { for j in i.. { emit j; } }\nfor k { for m { if w[m] == 'a' && m < k { emit 1; } } }\n";
    let outcome = nestc_with_input(&["analyze", "-"], source);
    assert!(outcome.stderr.contains(":2:35") && !outcome.stderr.contains("for i"), "{outcome:#?}");
}

#[test]
fn a_limit_is_no_verdict() {
    let message = nestc(&["analyze", "--max-states", "3", "-e", "len ^ 9"]).failure(3);
    assert!(message.contains("--max-states"), "{message}");
}
