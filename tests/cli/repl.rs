//! `nestc repl`, with its entries on standard input.

use crate::nestc_with_input;

#[test]
fn series_are_defined_and_evaluated() {
    let entries = "def a = count('a')\ndef idle = 1\na * a on \"banana\"\ndef a = count('n');\n:run \"banana\" \"\"\n\
        use std::dna\nfor i {\n  emit gc + i;\n}\n:run \"GC\"\n:list\n:quit\nlen on \"unread\"\n";
    let outcome = nestc_with_input(&["repl"], entries);
    assert_eq!(outcome.stderr, "");
    insta::assert_snapshot!(outcome.success(), @r"
    9
    4
    0
    5
    def idle = 1;
    def a = count('n');
    use std::dna;
    for i {
      emit gc + i;
    }
    ");
}

#[test]
fn an_error_leaves_the_session_as_it_was() {
    let outcome = nestc_with_input(
        &["repl"],
        "def a = 2\ndef a = a\ndef b = )\n:nonsense\n:analyze\n:run x\na on \"\"\n",
    );
    for part in ["E012", "E001", "no command :nonsense", "no current program", "in quotes"] {
        assert!(outcome.stderr.contains(part), "{part} in {}", outcome.stderr);
    }
    assert_eq!(outcome.success(), "2\n");
}

#[test]
fn commands_answer_as_on_the_command_line() {
    let file = "tests/cases/rewrites/a-before-b.nest";
    let session =
        nestc_with_input(&["repl", file], ":analyze count('a')\n:equiv 1 . 'a' . 1 . 'b' . 1, len\n");
    let analysis = crate::nestc(&["analyze", "-e", "count('a')", "--alphabet", "ab"]).stdout;
    let difference =
        crate::nestc(&["equiv", "-e", "1 . 'a' . 1 . 'b' . 1", "-e", "len", "--alphabet", "ab"]).stdout;
    assert_eq!(session.success(), analysis + &difference);
    let equal = crate::nestc(&["equiv", "-e", "len", "-e", "len", "--alphabet", "ab"]).stdout;
    assert_eq!(nestc_with_input(&["repl", file], ":equiv count('a' . 1 . 'b')\n").success(), equal);
}

#[test]
fn a_rewrite_holds_only_the_definitions_that_it_needs() {
    let outcome = nestc_with_input(&["repl"], "def idle = 1\ndef twice = 2 * len\n:optimize twice\n");
    assert_eq!(outcome.success(), "def twice = 2 * len;\nemit twice;\n");
}
