//! Programs that are far larger than people write get an answer or a refusal that names its limit.

use crate::nestc_with_input;

#[track_caller]
fn refused(command: &str, source: &str, limit: &str) {
    let error =
        nestc_with_input(&[command, "-", "--max-time", "600", "--max-states", "20000"], source).failure(3);
    assert!(error.contains(limit) && error.len() < 2000, "{error}");
}

#[track_caller]
fn value_on_aa(source: &str) -> String {
    let [fast, naive] = [&[][..], &["--engine", "naive"]].map(|engine| {
        nestc_with_input(&[&["run", "-", "--word", "aa", "--max-time", "600"], engine].concat(), source)
            .success()
    });
    assert_eq!(fast, naive);
    fast
}

fn nested(open: &str, inside: &str, close: &str, depth: usize) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

/// `d0`, and `count` more definitions, in each of which `@` is the one before.
fn chain(first: &str, next: &str, count: usize) -> String {
    let rest = (1..=count).map(|at| format!("def d{at}{};\n", next.replace('@', &format!("d{}", at - 1))));
    format!("def d0{first};\n{}", rest.collect::<String>())
}

#[test]
fn deep_nesting() {
    refused("check", &format!("emit {};", nested("(", "1", ")", 100_000)), "1000 nested brackets");
    refused("fmt", &nested("if true {", "", "}", 100_000), "1000 nested brackets");
    refused("check", &format!("emit re\"{}\";", nested("(", "a", ")", 100_000)), "1000 levels in a regex");
    refused("check", &format!("emit len{};", " / 1".repeat(100_000)), "3000 levels");
    refused("check", &(chain(" = 1", " = @", 100_000) + "emit d100000;"), "3000 levels");
    assert_eq!(value_on_aa(&format!("emit {};", nested("(1 + ", "len", ")", 999))), "1001\n");
    assert_eq!(value_on_aa(&format!("if {}true {{ emit 1; }}", "!".repeat(100_000))), "1\n");
}

#[test]
fn long_sums() {
    let source = format!("emit 1{};", " + 1".repeat(199_999));
    assert_eq!(value_on_aa(&source), "200000\n");
    assert!(nestc_with_input(&["fmt", "-"], source).success().lines().all(|line| line.len() <= 100));
}

#[test]
fn definitions_that_double() {
    assert_eq!(value_on_aa(&(chain(" = \"aa\"", " = @ * @", 60) + "emit d60;")), "1\n");
    refused("check", &(chain(" = 2", " = @ * @", 60) + "emit len / d60;"), "bits in a number");
    refused("check", &(chain("(x) = x", "(x) = @(x) * @(x)", 60) + "emit d60(len);"), "4000000 nodes");
}

#[test]
fn large_numbers() {
    refused("check", "emit len ^ 1000000000;", "10000 for an exponent");
    refused("check", "for i { if i < 99999999999999999999 { emit 1; } }", "60 bits");
    refused("analyze", "for i { if i % 1000000007 == 0 { emit 1; } }", "--max-states");
}

#[test]
fn large_automata() {
    refused("analyze", "emit re\"(a{1000}){1000}\";", "--max-states");
    assert_eq!(value_on_aa("if !(w matches re\".*a.{40}\") { emit 1; }"), "1\n");
    refused("analyze", "if !(w matches re\".*a.{40}|.{40}a.*\") { emit 1; }", "--max-states");
}

#[test]
fn large_files() {
    refused("check", &" ".repeat(17 << 20), "16 MB");
    refused("check", &";".repeat(4_000_001), "4000000 tokens");
    refused("check", &format!("emit {};", "9".repeat(1_000_001)), "1000000 digits");
    refused(
        "check",
        &format!("def f({}) = 1;", (0..256).map(|at| format!("p{at},")).collect::<String>()),
        "255 parameters",
    );
    refused("check", &format!("emit re\"(?i){}\";", r"[\x00-\x{10FFFF}]".repeat(2000)), "4000000 nodes");
}
