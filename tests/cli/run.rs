//! `nestc run`. The forms of input are tested in `src/input`.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::{Folder, command, nestc, nestc_with_input};

const PAIRS: &str = "count('a') * count('b')";

#[test]
fn words_on_the_command_line() {
    for engine in ["one-pass", "naive"] {
        let run = |flags: &[&str]| nestc(&[&["run", "-e", PAIRS, "--engine", engine], flags].concat());
        assert_eq!(run(&["--word", "aabbb", "--word", "", "--word", "-ab"]).success(), "6\n0\n1\n");
        assert_eq!(run(&["--word", "aabbb", "--mod", "4"]).success(), "2\n");
        let error = run(&["--word", "abéa", "--alphabet", "ab"]).failure(2);
        assert!(error.contains("word 1, column 3: the letter 'é'"), "{error}");
    }
}

#[test]
fn values_are_exact_at_any_size() {
    let (doubling, word) = ("star(2 * re\".\")", "a".repeat(130));
    assert_eq!(
        nestc(&["run", "-e", doubling, "--word", &word]).success(),
        "1361129467683753853853498429727072845824\n"
    );
    for (modulus, value) in [("1", "0\n"), ("9223372036854775807", "16\n"), ("9223372036854775808", "0\n")] {
        assert_eq!(nestc(&["run", "-e", doubling, "--word", &word, "--mod", modulus]).success(), value);
    }
}

#[test]
fn several_files_are_named_and_a_bad_one_does_not_stop_the_rest() {
    let folder = Folder::default();
    let program = folder.file("p.nest", "alphabet \"AB\"; emit len;");
    let (good, bad, missing) =
        (folder.file("good", ">x\nab\n"), folder.file("bad", ">y\nac\n"), folder.path("missing"));
    for engine in ["one-pass", "naive"] {
        let outcome = nestc(&["run", &program, &bad, &missing, &good, "--fasta", "--engine", engine]);
        assert_eq!((outcome.code, outcome.stdout), (2, format!("{good}\tx\t2\n")));
        assert!(outcome.stderr.contains(&format!("{bad}: record 1 (`y`), offset 1")), "{}", outcome.stderr);
        assert!(outcome.stderr.contains(&format!("cannot read {missing}")), "{}", outcome.stderr);
    }
}

#[test]
fn standard_input_holds_the_words_or_the_program() {
    assert_eq!(nestc_with_input(&["run", "-e", PAIRS, "--lines"], "ab\nabb\n").success(), "1\n2\n");
    assert_eq!(nestc_with_input(&["run", "-", "--word", "abc"], "emit len;").success(), "3\n");
    assert!(nestc_with_input(&["run", "-"], "emit len;").failure(2).contains("--word"));
}

#[test]
fn encodings_are_named_as_people_know_them() {
    let run =
        |flags: &[&str]| nestc_with_input(&[&["run", "-e", "count('é')"], flags].concat(), b"\xe9t\xe9");
    assert!(run(&[]).failure(2).contains("offset 0 are not UTF-8; name the encoding with --encoding"));
    for name in ["latin1", "latin-1", "ISO-8859-1", "cp1252"] {
        assert_eq!(run(&["--encoding", name]).success(), "2\n");
    }
    assert_eq!(run(&["--raw"]).success(), "2\n");
}

#[test]
fn input_that_is_probably_misread_gets_a_warning() {
    let warning = |input: &str| nestc_with_input(&["run", "-e", "len"], input).stderr;
    assert!(warning(">chr1\nACGT\n").contains("--fasta"));
    assert!(warning("@read\nACGT\n+\nIIII\n").contains("--fasta"));
    assert!(warning("a\0b\0c\0").contains("utf-16le"));
    assert_eq!(warning("> A quotation,\n> in two lines.\n"), "");
}

#[test]
fn flags_that_make_no_sense_are_refused() {
    for flags in [
        &["--mod", "0"][..],
        &["--mod", "9223372036854775809"],
        &["--threads", "0"],
        &["--lines", "--fasta"],
        &["--raw", "--encoding", "latin1"],
        &["--encoding", "klingon"],
        &["--keep-case"],
    ] {
        let error = nestc(&[&["run", "-e", "len"], flags].concat()).failure(2);
        assert!(error.contains(flags[0]), "{error}");
    }
}

#[test]
fn a_line_is_answered_at_once_and_a_closed_pipe_ends_quietly() {
    let mut command = command();
    command
        .args(["run", "-e", "len", "--lines"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
    input.write_all(b"abc\n").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(answer, "3\n");
    while input.write_all(&b"a\n".repeat(1000)).is_ok() {}
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn an_error_ends_the_run_while_the_pipe_is_still_open() {
    let mut command = command();
    command.args(["run", "-e", "len", "--alphabet", "a", "--lines", "--threads", "4"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let mut answers = String::new();
    for line in ["a\n", "aa\n", "b\n"] {
        input.write_all(line.as_bytes()).unwrap();
        output.read_line(&mut answers).unwrap();
    }
    assert_eq!((answers.as_str(), child.wait().unwrap().code()), ("1\n2\n", Some(2)));
}
