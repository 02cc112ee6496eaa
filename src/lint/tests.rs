use super::{Effort, lint};
use crate::testing::{self, cases};

/// Each warning's code and text.
#[track_caller]
fn check(body: &str, expected: &[&str]) {
    let checked = testing::check(&format!("alphabet \"ab\"; {body}"));
    let warnings = lint(checked.program.as_ref().unwrap(), Effort::Thorough);
    let shown =
        warnings.iter().map(|w| format!("{} {}", w.code.unwrap().name(), checked.sources.text(w.span())));
    assert_eq!(shown.collect::<Vec<_>>(), expected, "{body}");
}

#[test]
fn a_condition_is_judged_in_its_place() {
    check("for i { for j in i + 1.. { if j < i { if w[j] == 'a' { emit 1; } } } }", &["W004 j < i"]);
    check("for i { if w[i] in \"ab\" { emit 1; } else if i > 0 { emit 2; } }", &["W004 i > 0"]);
    check("for i { if i > 0 { continue; } if i == 3 { emit 1; } }", &["W004 i == 3"]);
    check("def f = { if len < 0 { emit 1; } }; emit count(f);", &["W004 len < 0"]);
}

#[test]
fn one_copy_that_holds_is_enough() {
    check("for c in alphabet { for i { if w[i] == c && w[i] == 'a' { emit 1; } } }", &[]);
    check("if false { emit 1; }", &[]);
}

#[test]
fn a_hard_question_gives_no_warning() {
    check("if len % 5003 == 1 && len % 5003 == 2 { emit 1; }", &[]);
}

#[test]
fn unequal_neighbours_warn_unless_guarded() {
    check("for i { if w[i] != w[i + 1] { emit 1; } }", &["W005 w[i] != w[i + 1]"]);
    check("if forall k { w[k] != w[k - 1] } { emit 1; }", &["W005 w[k] != w[k - 1]"]);
    check("for i in ..len - 1 { if w[i] != w[i + 1] { emit 1; } }", &[]);
    check("for i { if w[i] != w[i + 1] && i + 1 < len { emit 1; } }", &[]);
    check("for i { if i == 0 || w[i] != w[i - 1] { emit 1; } }", &[]);
    check("for i { if i == len - 1 { break; } if w[i] != w[i + 1] { emit 1; } }", &[]);
    check("for i { if !(w[i] == w[i + 1]) { emit 1; } }", &[]);
}

#[test]
fn the_published_problems_get_no_warning() {
    for case in cases::problems() {
        assert_eq!(lint(&testing::program(&case.source), Effort::Thorough), [], "{}", case.name);
    }
}
