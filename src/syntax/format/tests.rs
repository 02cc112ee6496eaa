use insta::assert_snapshot;

use super::format;
use crate::syntax::lexer::lex;
use crate::testing::{cases, mutate};

/// The tokens and the comments.
fn pieces(text: &str) -> (Vec<&str>, Vec<&str>) {
    let lexed = lex(text, 0);
    let tokens = lexed.tokens.iter().map(|(_, span)| &text[span.bytes()]);
    (tokens.collect(), lexed.comments.iter().map(|span| text[span.bytes()].trim_end()).collect())
}

/// Formats, and checks that only white space changed and that a second run changes nothing.
#[track_caller]
fn formatted(source: &str) -> String {
    let once = format(source).unwrap();
    assert_eq!(pieces(&once), pieces(source));
    let twice = format(&once).unwrap();
    assert!(once == twice, "{source}\n--- once\n{once}--- twice\n{twice}");
    once
}

#[test]
fn lays_out_blocks() {
    let source = "alphabet\"ab\";def a={blind for i{if w[i]=='a'{emit 1;}}};\n\n\n\
        blind for i{if w[i]=='a'{blind for j in 1..=len-2{if!(w[j]in\"b\"){emit a*2;}}}}\
        if true{emit 1;}else{emit 2;}if len>1{}else if len> -1{emit 1;emit 2;}\
        for i{\nemit 1;}";
    assert_snapshot!(formatted(source));
}

#[test]
fn wraps_long_lines() {
    let sum = ["count(\"abc\") * count(\"b\")"; 8].join("+");
    let test = ["exists k in i..j { w[k..k + 3] == \"abc\" }"; 3].join("&&");
    let steps: String = (0..18).map(|at| format!("q{} -> q{at} on 'a' weight 2;", at / 6)).collect();
    let source = format!(
        "emit({sum})/2;for i{{for j{{if {test}{{emit 1;}}}}}}emit automaton{{initial q0;final q1;{steps}}};\
         def f(i,j)=forall m{{{test}}};emit automaton{{initial p;final p;p->p on'a';}};"
    );
    assert_snapshot!(formatted(&source));
}

#[test]
fn keeps_comments() {
    let source = "// head\n\n/* two\n   lines */\ndef f(a, // first\n b) = a /* mid */ + b; // tail\n\
        for i { // why\n\n // own line\n if w[i] == 'a' // a\n || w[i] == 'b' { emit 1; } // one\n\n// last\n}\n// end";
    assert_snapshot!(formatted(source));
}

#[test]
fn an_empty_file_stays_empty() {
    assert_eq!(formatted(" \n\n"), "");
}

#[test]
fn is_stable_on_every_case() {
    for case in cases::all() {
        formatted(&case.source);
        case.want.as_deref().map(formatted);
    }
}

#[test]
fn is_stable_with_comments_and_line_ends_anywhere() {
    let mut random = fastrand::Rng::with_seed(1);
    let fillers = ["\n", "\n\n\n", " // c\n", "\n// c\n", "/* c */", "\n/* c */", "\n/* c\n c */\n\n"];
    for case in cases::all().iter().cycle().take(mutate::rounds(1500)) {
        let mut source = String::new();
        let rarity = random.usize(2..40);
        for token in pieces(&case.source).0.into_iter().take_while(|_| case.source.len() < 5000) {
            source += if random.usize(..rarity) == 0 { fillers[random.usize(..fillers.len())] } else { "" };
            source += " ";
            source += token;
            source += " ";
        }
        formatted(&source);
    }
}

#[test]
fn mutated_programs_are_formatted_or_refused() {
    let accepted = mutate::programs(2, 3000).filter(|source| format(source).is_ok());
    assert!(accepted.inspect(|source| drop(formatted(source))).count() > 100);
}
