//! The corners of the language, with values worked out from its description.

use crate::{naive, testing};

#[track_caller]
fn check(source: &str, word: &str, expected: u64) {
    let value = naive::evaluate(&testing::program(source), &word.chars().collect::<Vec<_>>());
    assert_eq!(value, expected.into(), "{source} on {word:?}");
    let function = testing::function(source);
    let symbols = word.chars().map(|letter| function.alphabet.classify(letter).unwrap());
    assert_eq!(function.automaton.value(symbols), value, "{source} lowered, on {word:?}");
}

/// How many positions `i` pass the test.
#[track_caller]
fn check_test(condition: &str, word: &str, expected: u64) {
    check(&format!("alphabet \"abc\"; for i {{ if {condition} {{ emit 1; }} }}"), word, expected);
}

#[test]
fn ranges_are_cut_to_the_word() {
    check("for i in -5..=len + 5 { emit 1; }", "abc", 3);
    check("for i in ..=1 { emit 1; }", "abc", 2);
    check("for i in 2..1 { emit 1; }", "abc", 0);
    check("for i in .. { for j in i..= { emit 1; } }", "abc", 6);
}

#[test]
fn invalid_slices_fail_every_test_but_inequality() {
    check_test("w[i + 1] == 'b'", "bb", 1);
    check_test("w[i + 1] != 'b'", "bb", 1);
    check_test("w[i - 1] < 'c'", "ab", 1);
    check_test("w[i] != w[i + 1]", "aa", 1);
    check_test("w[i] >= w[i + 1]", "ba", 1);
    check_test("w[i..1] matches 1", "abc", 2);
    check_test("w[i..i + 2] != \"ab\"", "abab", 2);
    check_test("w[i..] in \"ab\"", "aab", 1);
    check_test("'b' > w[i..]", "aba", 1);
}

#[test]
fn positions_compare_as_integers() {
    check_test("i - len < -1", "abc", 2);
    check_test("len - i - 1 >= 1", "abc", 2);
    check_test("i + i - i == 1", "abc", 1);
    check_test("(i - 5) % 3 == 1", "abca", 2);
    check_test("(i + i + len) % 4 < 2", "abc", 1);
    check_test("i % 2 == len % 2", "abc", 1);
    check_test("i + len >= 4", "abc", 2);
    check_test("2 * i > 1 + 1", "abc", 1);
    check_test("i - len < 2 * 0", "abc", 3);
}

#[test]
fn amounts_compare_with_numbers() {
    check_test("count(\"a\") on w[..i] % 2 == 1", "abab", 2);
    check_test("2 <= count(\"a\") on w[i..]", "aaba", 2);
    check_test("count(\"a\") > -1", "b", 1);
    check_test("2 ^ 40 * len % (10 ^ 2 + 1) == 36", "a", 1);
}

#[test]
fn the_largest_position_is_cut_off_at_zero() {
    check("emit len - 5 + 4;", "ab", 1);
    check("emit (len - 5) + 4;", "ab", 1);
    check("def d = len - 5; emit d + 4;", "ab", 1);
    check("emit len - 5 + 2 * 2;", "ab", 4);
    check("emit count(\"a\") + (len - 5);", "ab", 1);
    check("emit 3 - 5;", "", 0);
    check("for i { for j { emit j - i; } }", "abc", 4);
    check("for i { emit (i + 1) * (len - i); }", "abc", 10);
}

#[test]
fn operators_bind_as_documented() {
    check("emit 1 + 2 * len ^ 2 / 4;", "abc", 5);
    check("emit len on w[1..] ^ 2;", "abc", 4);
    check("emit len ^ 2 on w[1..] * 2;", "abc", 8);
    check("emit 2 ^ 3 ^ 2;", "", 64);
    check("emit (1 ⊗ 1) ⊙ 1_000;", "a", 2000);
    check("emit 1 . 1 / 2;", "abc", 2);
    check_test("!w[i] == 'a' && i > 0 || i == 0", "aab", 2);
    check_test("!!(i == 0)", "aab", 1);
}

#[test]
fn letter_loops_are_written_out() {
    check("for c in \"ab\" { emit count(c) ^ 2; }", "aabc", 5);
    check("alphabet re\"[a-c]\"; for c in alphabet { for d in alphabet { if c < d { emit 1; } } }", "", 3);
    check("for c in \"ab\" { blind for i { if w[i] == c { break; } emit 1; } }", "ccab", 5);
    check_test("exists c in \"ab\" { w[i] == c && c in \"bc\" }", "abc", 1);
}

#[test]
fn definitions_do_not_capture() {
    check("def has(p) = exists k { k > p }; for k { if has(k) { emit 1; } }", "abc", 2);
    check("def i = 7; def f = i; for i { emit f + i; }", "ab", 15);
    check("emit f(w[1..], true); def f(s, c) = { if c { emit len on s; } };", "abc", 2);
    check("def count(f) = 9; emit count(1);", "", 9);
    check(
        "def abc = \"abc\"; alphabet abc; def v = 'a'; emit automaton { initial 0; final 0; 0 -> 0 on v; };",
        "aa",
        1,
    );
}

#[test]
fn most_keywords_are_names_elsewhere() {
    check(
        "def initial = 1; def weight = 2; def blind = 3; def automaton = 4; emit initial + weight * blind + automaton;",
        "",
        11,
    );
    check(
        "emit automaton { initial final weight 2; final final; final -> final on 'a' weight 3; };",
        "aa",
        18,
    );
    check("def é = 2; def re = 3; def long_é2 = é * re; def reste = 1; emit long_é2 + reste;", "", 7);
}

#[test]
fn literals_are_read_as_documented() {
    check(r#"emit "\n\r\t\0\\\'\"\u{1F600}";"#, "\n\r\t\0\\'\"😀", 1);
    check(r#"emit re"a.\"\\" + re"a";"#, "a\n\"\\", 1);
    check(r#"emit count(re"^\bab$");"#, "cabab", 2);
    check("emit \"// /*\"; /* emit 5; // */ emit 1; // emit 7;", "// /*", 2);
}
