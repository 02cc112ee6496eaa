//! Each definition of the standard library, against the same count made in Rust.

use crate::check::library::MODULES;
use crate::{naive, testing};

/// Compares the series with `expected` on random words, both run as written and lowered.
#[track_caller]
fn check(module: &str, series: &str, letters: &str, expected: impl Fn(&str) -> usize) {
    let source = format!("use std::{module}; emit {series};");
    let (program, function) = (testing::program(&source), testing::function(&source));
    let letters: Vec<char> = letters.chars().collect();
    let mut random = fastrand::Rng::with_seed(0);
    for length in (0..9).cycle().take(120) {
        let word: Vec<char> = (0..length).map(|_| letters[random.usize(..letters.len())]).collect();
        let text: String = word.iter().collect();
        let symbols = word.iter().map(|&letter| function.alphabet.classify(letter).unwrap());
        assert_eq!(naive::evaluate(&program, &word), expected(&text).into(), "{series} on {text:?}");
        assert_eq!(
            function.automaton.value(symbols),
            expected(&text).into(),
            "{series} lowered, on {text:?}"
        );
    }
}

fn among(letters: &str) -> impl Fn(&str) -> usize {
    move |word| word.chars().filter(|&letter| letters.contains(letter)).count()
}

fn subsequences(pattern: &str, word: &str) -> usize {
    let Some(first) = pattern.chars().next() else { return 1 };
    word.match_indices(first).map(|(at, _)| subsequences(&pattern[1..], &word[at + 1..])).sum()
}

fn powers(word: &str, exponent: u32) -> usize {
    word.split(|letter| letter != 'a').map(|run| run.len().pow(exponent)).sum()
}

#[test]
fn every_module_checks_alone_and_is_formatted() {
    for (name, text) in MODULES {
        assert_eq!(testing::rendered(&testing::check(text)), "", "{name}");
        assert_eq!(crate::syntax::format(text).unwrap(), *text, "{name}");
    }
}

#[test]
fn no_two_modules_define_one_name() {
    let names = MODULES.iter().flat_map(|(_, text)| testing::check(text).links.outline().definitions);
    assert!(itertools::Itertools::all_unique(&mut names.map(|definition| definition.name)));
}

#[test]
fn words() {
    check("words", "prefix(\"ab\")", "ab", |word| word.starts_with("ab").into());
    check("words", "suffix(\"ab\")", "ab", |word| word.ends_with("ab").into());
    check("words", "nonzero(len)", "ab", |word| (!word.is_empty()).into());
    check("words", "contains(\"aba\")", "ab", |word| word.contains("aba").into());
    check("words", "subsequences2('a', 'b')", "abc", |word| subsequences("ab", word));
    check("words", "subsequences3('a', 'b', 'a')", "abc", |word| subsequences("aba", word));
    check("words", "count(then('a', then('b', then('b', 'a'))))", "ab", |word| subsequences("abba", word));
    check("words", "subsequences", "ab", |word| 1 << word.len());
    check("words", "runs(\"ab\")", "abc", |word| word.split('c').filter(|run| !run.is_empty()).count());
    check("words", "over_runs(re\"[ab]\", prefix('a'))", "abc", |word| {
        word.split('c').filter(|run| run.starts_with('a')).count()
    });
}

#[test]
fn text() {
    let letters = "aéЖZ字7 \t\n.";
    check("text", "letters", letters, among("aéЖZ字"));
    check("text", "count(uppercase)", letters, among("ЖZ"));
    check("text", "count(lowercase)", letters, among("aé"));
    check("text", "count(space)", letters, among(" \t\n"));
    check("text", "digits", letters, among("7"));
    check("text", "words", letters, |text| text.split_whitespace().count());
    check("text", "lines", "a\n", |text| if text.is_empty() { 0 } else { text.split('\n').count() });
}

#[test]
fn dna() {
    check("dna", "bases", "ACGTN", among("ACGT"));
    check("dna", "gc", "ACGTN", among("CG"));
    check("dna", "cpg", "ACG", |word| word.matches("CG").count());
    check("dna", "count(start_codon)", "AGT", |word| word.matches("ATG").count());
    check("dna", "count(stop_codon)", "AGT", |word| {
        ["TAA", "TAG", "TGA"].map(|stop| word.matches(stop).count()).iter().sum()
    });
    for code in "r:AG y:CT s:CG w:AT k:GT m:AC b:CGT d:AGT h:ACT v:ACG n:ACGT".split(' ') {
        check("dna", &format!("count(iupac_{})", &code[..1]), "ACGTN", among(&code[2..]));
    }
}

#[test]
fn numbers() {
    check("numbers", "binary", "00112", |word| usize::from_str_radix(word, 2).unwrap_or(0));
    check("numbers", "decimal", "0123456789x", |word| word.parse().unwrap_or(0));
    check("numbers", "digit_sum", "0123456789x", |word| {
        word.chars().filter_map(|c| c.to_digit(10)).sum::<u32>() as usize
    });
    let sevens = "{ for i { for j in i.. { if decimal on w[i..=j] % 7 == 0 { emit 1; } } } }";
    check("numbers", sevens, "0123456789", |word| {
        let factors = (0..word.len()).flat_map(|i| (i..word.len()).map(move |j| &word[i..=j]));
        factors.filter(|factor| factor.parse::<usize>().unwrap() % 7 == 0).count()
    });
}

#[test]
fn paper() {
    check("paper", "nb2('a', 'b')", "abc", |word| among("a")(word) * among("b")(word));
    check("paper", "nb3('a', 'b', 'a')", "abc", |word| among("a")(word).pow(2) * among("b")(word));
    check("paper", "powers(3)", "aab", |word| powers(word, 3));
    check("paper", "two_powers_by_cauchy * re\".*b\"", "aab", |word| {
        if word.ends_with('b') { powers(word, 2) } else { 0 }
    });
}
