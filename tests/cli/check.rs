//! `nestc check` and `nestc explain`, and how programs are read and messages shown.

use crate::{Folder, command, finish, nestc, nestc_with_input};

#[test]
fn a_sound_program_gets_no_output() {
    let outcome = nestc(&["check", "tests/cases/problems/welcome-to-code-jam.nest", "-e", "count('a')"]);
    assert_eq!((outcome.code, outcome.stdout + &outcome.stderr), (0, String::new()));
}

#[test]
fn every_file_is_checked() {
    let folder = Folder::default();
    let (bad, huge) = (folder.file("bad.nest", "emit x;"), folder.file("huge.nest", "emit len ^ 99999;"));
    let errors = nestc(&["check", &huge, "missing.nest", &bad]).failure(2);
    assert!(
        ["E027", "cannot read missing.nest", "E009"].iter().all(|part| errors.contains(part)),
        "{errors}"
    );
}

#[test]
fn warnings_leave_the_exit_code_alone() {
    let outcome =
        nestc_with_input(&["check", "-", "--message-format", "short"], "for i { if len < 0 { emit 1; } }");
    assert_eq!(outcome.code, 0);
    insta::assert_snapshot!(outcome.stderr, @r"
    <stdin>:1:5: warning[W001]: `i` is never used
    <stdin>:1:12: warning[W004]: this condition never holds
    ");
}

#[test]
fn running_a_file_without_statements_gets_a_warning() {
    assert!(nestc(&["run", "std/dna.nest", "--word", "GC"]).stderr.contains("no statements"));
    assert_eq!(nestc(&["check", "std/dna.nest"]).stderr, "");
}

#[test]
fn json_messages_are_one_to_a_line() {
    let errors =
        nestc_with_input(&["check", "-", "--message-format", "json"], "// é\nemit 'é' + lem;\nemit 1 / 0;");
    let lines: Vec<serde_json::Value> = errors.failure(2).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(lines.len(), 2);
    assert_eq!(lines[0]["code"], "E009");
    assert_eq!(lines[0]["help"], "did you mean `len`?");
    assert_eq!((&lines[0]["labels"][0]["line"], &lines[0]["labels"][0]["column"]), (&2.into(), &12.into()));
    let missing = nestc(&["analyze", "missing.nest", "--message-format", "json"]).failure(2);
    assert_eq!(missing.parse::<serde_json::Value>().unwrap()["severity"], "error");
}

#[test]
fn colour_is_used_only_when_asked_for() {
    let has_colour = |when| {
        finish(command().args(["check", "-e", "x", "--color", when]).env("NO_COLOR", "1"), b"")
            .stderr
            .contains('\x1b')
    };
    assert_eq!(["always", "auto", "never"].map(has_colour), [true, false, false]);
    assert!(!nestc_with_input(&["check", "-"], "emit '\x1b[31m';").failure(2).contains('\x1b'));
}

#[test]
fn a_used_file_is_found_beside_the_file_that_names_it() {
    let folder = Folder::default();
    folder.file("lib/b.nest", "def b = count('b');");
    folder.file("lib/a.nest", "use \"b.nest\"; use \"../lib/b.nest\"; def ab = count('a') * b; emit 100;");
    let program = folder.file("main.nest", "use \"lib/a.nest\"; use \"lib/b.nest\"; emit ab + b;");
    assert_eq!(nestc(&["run", &program, "--word", "aabbb"]).success(), "9\n");
}

#[test]
fn sources_are_read_as_people_save_them() {
    let source = "// é\nemit count(re\"é\n\") // é\n+ 10;\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for saved in [
        format!("\u{feff}{source}").into_bytes(),
        source.replace('\n', "\r\n").into_bytes(),
        source.replace('\n', "\r").into_bytes(),
        source.replace(' ', "\u{a0}").into_bytes(),
        utf16(&format!("\u{feff}{source}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{source}"), u16::to_be_bytes),
        utf16(source, u16::to_le_bytes),
        b"// caf\xe9\remit 11;".to_vec(),
    ] {
        assert_eq!(nestc_with_input(&["run", "-", "--word", "é\nx"], saved).success(), "11\n");
    }
    let error = nestc_with_input(&["check", "-"], b"\nemit '\xe9';").failure(2);
    assert!(error.contains("line 2, column 7 is not UTF-8"), "{error}");
}

#[test]
fn an_expression_may_follow_items_or_be_statements() {
    for expression in [
        "count('G') // note",
        "use std::dna; gc",
        "def f = { emit 1; }; f + 1;",
        "emit 2",
        "for i { if w[i] == 'G' { emit 1; } }",
        "{ emit 2; }",
    ] {
        assert_eq!(nestc(&["run", "-e", expression, "--word", "GAG"]).success(), "2\n", "{expression}");
    }
}

#[test]
fn the_alphabet_flag_must_agree_with_the_program() {
    nestc(&["check", "-e", "alphabet \"ab\"; len", "--alphabet", "ba"]).success();
    assert!(
        nestc(&["check", "-e", "alphabet \"ab\"; len", "--alphabet", "abc"]).failure(2).contains("\"ab\"")
    );
    nestc(&["check", "-e", "len", "--alphabet", ""]).failure(2);
}

#[test]
fn codes_are_listed_and_explained() {
    assert!(nestc(&["explain"]).success().contains("\nE017: outer index in a blind loop\n"));
    insta::assert_snapshot!(nestc(&["explain", "e003"]).success());
    assert!(nestc(&["explain", "E999"]).failure(2).contains("no code E999"));
}

#[test]
fn every_command_has_examples_and_completions() {
    let script = nestc(&["completions", "bash"]).success();
    for name in "optimize analyze equiv run lower inspect check fmt explain repl completions".split(' ') {
        assert!(nestc(&[name, "--help"]).success().contains(&format!("  nestc {name}")), "{name}");
        assert!(script.contains(name), "{name}");
    }
}
