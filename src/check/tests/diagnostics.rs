//! Each snapshot holds a source and all that is said of it.

use insta::assert_snapshot;

use super::check_files;
use crate::budget::{Budget, Limits};
use crate::diagnostic::{Code, Diagnostic, Style};
use crate::lint::{Effort, lint};
use crate::lower::lower;
use crate::naive::evaluate_within;
use crate::program::Program;
use crate::testing::{self, mutate};

fn diagnostics(files: &[(&str, &str)]) -> (Vec<Diagnostic>, String) {
    let mut checked = check_files(files);
    checked.diagnostics.extend(checked.program.iter().flat_map(|program| lint(program, Effort::Thorough)));
    let sources: String =
        files.iter().map(|(name, text)| format!("----- {name}\n{}\n", text.trim_end())).collect();
    let shown = format!("{sources}----- messages\n{}", testing::rendered(&checked));
    (checked.diagnostics, shown)
}

fn shown(source: &str) -> String {
    diagnostics(&[("program.nest", source)]).1
}

fn example<'a>(explanation: &'a str, fence: &str) -> &'a str {
    explanation.split_once(fence).unwrap().1.split_once("```").unwrap().0
}

#[test]
fn each_code_has_a_wrong_and_a_right_example() {
    for &code in Code::ALL {
        let (found, text) = diagnostics(&[("program.nest", example(code.explanation(), "```nest,wrong\n"))]);
        assert_eq!(found.iter().map(|found| found.code).collect::<Vec<_>>(), [Some(code)], "{text}");
        assert_snapshot!(code.name(), text);
        let (found, text) = diagnostics(&[("program.nest", example(code.explanation(), "```nest\n"))]);
        assert_eq!(found, [], "{text}");
    }
}

#[test]
fn several_errors_in_one_run() {
    assert_snapshot!(shown(
        "def a = count('a')\nfor i in 0.. 1 2 {\n    emit 1 +;\n}\nif len = 2 { emit a - a; } else { emit 1 }\nemit 1 / 0;"
    ));
}

#[test]
fn habits_from_other_languages() {
    assert_snapshot!(shown(
        "# count\nlet x = 1;\nfor i { if w[i] == 'a' and i > 0 { emit 1; } elif i > 1 { emit 2; } }\ndef in = 3;\ncount('a');"
    ));
}

#[test]
fn unfinished_text() {
    assert_snapshot!(
        ["for i {\n    emit i;", "emit \"ab;\nemit 1;", "emit '\\q';", "emit 1; /* x", "emit re“a”;"]
            .map(shown)
            .concat()
    );
}

#[test]
fn wrong_kinds() {
    assert_snapshot!(shown(
        "for i {\n    if w[i] == 'a' || 'b' { emit w[i]; }\n    if 0 < i < 3 { emit i % 2; }\n    if w[i] == re\"a\" { emit count(i); }\n    \
         if count('a') == count('b') || i == 'a' || w[..i] == w[i..] { emit gc; }\n}"
    ));
}

#[test]
fn an_error_in_a_used_file_shows_the_calls() {
    let library = "def inner(p, q) = p + q < len;\ndef outer(p) = inner(p, p);";
    let program = "use \"library.nest\";\nfor i { if outer(i) { emit 1; } }";
    assert_snapshot!(diagnostics(&[("program.nest", program), ("library.nest", library)]).1);
}

#[test]
fn errors_between_files() {
    let files = [
        ("program.nest", "use \"a.nest\";\nuse \"b.nest\";\nuse \"c.nest\";\nemit f;"),
        ("a.nest", "use \"b.nest\";\ndef f = 1;"),
        ("b.nest", "use \"a.nest\";\ndef f = 2;"),
    ];
    assert_snapshot!(diagnostics(&files).1);
}

/// Damage gives forms that no generator of valid programs writes.
fn assert_lowers_as_written(program: &Program, source: &str) {
    let budget = || Budget::new(Limits { states: 300, ..Limits::default() });
    let Ok(function) = lower(program, &budget()) else { return };
    let mut random = fastrand::Rng::with_seed(0);
    for length in [0, 1, 3, 5] {
        let symbols: Vec<_> = (0..length).map(|_| random.u32(function.alphabet.symbols())).collect();
        let word: Vec<char> = function.alphabet.spell(&symbols).chars().collect();
        if let Ok(value) = evaluate_within(program, &word, &budget()) {
            assert_eq!(function.automaton.value(symbols), value, "{source}\non {word:?}");
        }
    }
}

#[test]
fn mutated_programs_get_messages_or_a_value() {
    let mut refused = 0;
    for source in mutate::programs(3, 2500) {
        let checked = testing::check(&source);
        for style in [Style::Colored, Style::Plain, Style::Short, Style::Json] {
            assert!(
                checked.diagnostics.iter().all(|found| found.render(&checked.sources, style).ends_with('\n'))
            );
        }
        assert_eq!(
            checked.program.is_none(),
            checked.diagnostics.iter().any(Diagnostic::is_error),
            "{source}"
        );
        match &checked.program {
            Some(program) => assert_lowers_as_written(program, &source),
            None => refused += 1,
        }
    }
    assert!(refused > 1000);
}

#[test]
fn mistakes_in_transducers() {
    assert_snapshot!(shown(
        "emit transducer { final p; };\nemit transducer { initial p; p -> p on 'a'; p -> p on 'b' up; };\n\
         emit transducer { initial p; p -> p on ^ if pebble right; p -> p on 'a' right call len; };"
    ));
}
