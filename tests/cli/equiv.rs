use crate::{Folder, nestc};

const PRODUCT: &str = r#"count("a") * count("b")"#;
const A_BEFORE_B: &str = r#"1 . "a" . 1 . "b" . 1"#;

fn answer(arguments: &[&str]) -> (i32, String) {
    let outcome = nestc(&[&["equiv"], arguments].concat());
    (outcome.code, outcome.stdout.trim_end().to_owned())
}

#[test]
fn equal_programs() {
    let loops = "tests/cases/rewrites/either-order.nest";
    assert_eq!(answer(&[loops, "-e", PRODUCT]), (0, "equal on every word".into()));
    assert_eq!(answer(&["--json", loops, loops]), (0, r#"{"equal":true}"#.into()));
}

#[test]
fn left_and_right_are_in_the_order_given() {
    let folder = Folder::default();
    let file = folder.file("product.nest", format!("emit {PRODUCT};"));
    let differs =
        |left, right| (1, format!(r#"{{"equal":false,"word":"ba","left":"{left}","right":"{right}"}}"#));
    assert_eq!(answer(&["--json", &file, "-e", A_BEFORE_B]), differs(1, 0));
    assert_eq!(answer(&["--json", "-e", A_BEFORE_B, &file]), differs(0, 1));
    let text = "different on \"ba\", and on no shorter word:\n  1  from the first\n  0  from the second";
    assert_eq!(answer(&["-e", PRODUCT, "-e", A_BEFORE_B]), (1, text.into()));
}

#[test]
fn a_difference_is_found_however_long_its_word() {
    let (code, json) = answer(&["--json", "-e", "len", "-e", r#"len + re"b{300}""#]);
    assert_eq!(
        (code, json),
        (1, format!(r#"{{"equal":false,"word":"{}","left":"300","right":"301"}}"#, "b".repeat(300)))
    );
}

#[test]
fn a_program_with_no_alphabet_takes_the_other_s() {
    let folder = Folder::default();
    let [two, three] =
        ["ab", "abc"].map(|letters| folder.file(letters, format!("alphabet \"{letters}\"; emit len;")));
    let sum = r#"count("a") + count("b")"#;
    assert_eq!(answer(&["-e", sum, &two]).0, 0);
    assert_eq!(answer(&["-e", sum, "-e", "len"]).0, 1);
    assert!(nestc(&["equiv", &two, &three]).failure(2).contains("different alphabets"));
}

#[test]
fn it_takes_exactly_two_programs() {
    assert!(nestc(&["equiv", "-e", "len"]).failure(2).contains("two programs"));
}

#[test]
fn a_division_is_compared_whether_or_not_it_is_exact() {
    let pairs = "{ for i { emit i + 1; } }";
    assert_eq!(answer(&["-e", pairs, "-e", "len * (len + 1) / 2"]).0, 0);
    assert_eq!(answer(&["-e", "(len * (len + 1) + 1) / 2", "-e", pairs]).0, 0);
    let differs = r#"{"equal":false,"word":"a","left":"1","right":"0"}"#;
    assert_eq!(answer(&["--json", "-e", pairs, "-e", "len * len / 2"]), (1, differs.into()));
}
