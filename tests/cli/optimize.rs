//! `nestc optimize`.

use std::fs;

use crate::{Folder, nestc, nestc_with_input};

const EITHER_ORDER: &str = "examples/either-order.nest";
const ORDERED: &str = "examples/a-before-b.nest";

#[test]
fn the_program_and_the_report_go_their_own_ways() {
    let outcome = nestc(&["optimize", EITHER_ORDER]);
    assert!(outcome.stderr.contains("closed form: a·b") && !outcome.stdout.contains("closed form"));
    let verdict = nestc_with_input(&["equiv", "-", EITHER_ORDER], outcome.success()).success();
    assert_eq!(verdict, "equal on every word\n");
}

#[test]
fn what_needs_no_change_comes_out_byte_for_byte() {
    let source = "/* two */ for  i{ // counters\n\tblind for j {if w[j]=='a'{emit 1;}}}\n\n";
    assert_eq!(nestc_with_input(&["optimize", "-"], source).success(), source);
}

#[test]
fn a_function_that_is_not_blind_gets_its_reason() {
    let outcome = nestc(&["optimize", ORDERED]);
    assert!(
        outcome.stderr.contains("no blind program exists") && outcome.stderr.contains(" on  \""),
        "{outcome:?}"
    );
    assert_eq!(outcome.success(), fs::read_to_string(ORDERED).unwrap());
}

#[test]
fn an_exponential_function_is_unchanged_and_has_no_bimachine() {
    let source = "emit star(2 * re\".\");\n";
    let outcome = nestc_with_input(&["optimize", "-"], source);
    assert!(outcome.stderr.contains("grows exponentially"));
    assert_eq!(outcome.success(), source);
    assert!(
        nestc_with_input(&["optimize", "-", "--emit", "bimachine"], source)
            .failure(2)
            .contains("exponential")
    );
}

#[test]
fn require_blind_answers_no_and_writes_nothing() {
    let folder = Folder::default();
    let output = folder.file("out.nest", "kept");
    assert!(
        nestc(&["optimize", ORDERED, "--require-blind", "-o", &output])
            .failure(1)
            .contains("no blind program")
    );
    assert_eq!(fs::read_to_string(&output).unwrap(), "kept");
    assert!(nestc(&["optimize", EITHER_ORDER, "--require-blind"]).success().contains("blind for"));
}

#[test]
fn the_output_may_be_the_source() {
    let (folder, original) = (Folder::default(), fs::read_to_string(EITHER_ORDER).unwrap());
    let path = folder.file("prog.nest", &original);
    assert!(
        nestc(&["optimize", &path, "-o", &path, "--max-states", "2"]).failure(3).contains("--max-states")
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), original);
    assert_eq!(nestc(&["optimize", &path, "-o", &path]).success(), "");
    assert_eq!(fs::read_to_string(&path).unwrap(), nestc(&["optimize", EITHER_ORDER]).success());
}

#[test]
fn what_a_use_brings_is_written_in() {
    let folder = Folder::default();
    folder.file("tests.nest", "def is_vowel(p) = w[p] in \"aeiou\";\ndef unused = 3;\n");
    let path = folder.file(
        "prog.nest",
        "use \"tests.nest\";\nfor i { for j in ..i { if is_vowel(i) && is_vowel(j) { emit 1; } } }\n",
    );
    let text = nestc(&["optimize", &path]).success();
    assert!(text.contains("def is_vowel") && !text.contains("use ") && !text.contains("unused"), "{text}");
    assert_eq!(nestc_with_input(&["run", "-", "--word", "sequoia"], text).success(), "10\n");
}

#[test]
fn a_bimachine_is_blind_exactly_when_the_function_is() {
    for (path, kind) in [(EITHER_ORDER, "blind"), (ORDERED, "marble")] {
        let json: serde_json::Value =
            serde_json::from_str(&nestc(&["optimize", path, "--emit", "bimachine"]).success()).unwrap();
        assert_eq!((&json["kind"], &json["depth"]), (&kind.into(), &2.into()));
    }
}

#[test]
fn a_transducer_comes_out_as_loops() {
    let text = nestc(&["optimize", "examples/transducers/a-times-b.nest"]).success();
    assert!(text.contains("blind for") && !text.contains("transducer {"), "{text}");
}

#[test]
fn nest_source_is_not_written_over_a_bimachine() {
    let (folder, json) =
        (Folder::default(), fs::read_to_string("examples/bimachines/a-before-b.json").unwrap());
    let path = folder.file("machine.json", &json);
    assert!(nestc(&["optimize", &path, "-o", &path]).failure(2).contains("--emit bimachine"));
    assert_eq!(fs::read_to_string(&path).unwrap(), json);
    assert!(nestc(&["optimize", &path]).stderr.starts_with("before: depth 2"));
}

#[test]
fn a_definition_that_goes_takes_its_comment_along() {
    let source =
        "alphabet \"ab\";\n// Each a.\ndef each = count('a');\n// The sum.\nemit each . count('b');\n";
    let text = nestc_with_input(&["optimize", "-"], source).success();
    assert!(!text.contains("Each a") && text.contains("// The sum."), "{text}");
}

#[test]
fn a_source_keeps_its_line_ends_and_in_place_its_encoding() {
    let source = "// a\r\nblind for i { if w[i] == 'é' { emit 1; } }\r\n";
    assert_eq!(nestc_with_input(&["optimize", "-"], source).success(), source);
    let folder = Folder::default();
    let saved: Vec<u8> = format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let path = folder.file("wide.nest", &saved);
    nestc(&["optimize", &path, "-o", &path]).success();
    assert_eq!(fs::read(&path).unwrap(), saved);
}
