use super::check_files;
use crate::letters::LetterSet;
use crate::{naive, testing};

/// Also checks that the text needs no file, and has the program's value.
fn standalone(files: &[(&str, &str)]) -> String {
    let checked = check_files(files);
    let program = checked.program.as_ref().unwrap_or_else(|| panic!("{}", testing::rendered(&checked)));
    let text = checked.links.standalone(&checked.sources, None);
    let word = ['a', 'b', 'a'];
    assert_eq!(naive::evaluate(&testing::program(&text), &word), naive::evaluate(program, &word), "{text}");
    text
}

#[test]
fn a_program_without_use_is_unchanged() {
    let source = "// é\nemit   count(\"a\"); /* x */";
    assert_eq!(standalone(&[("main", source)]), source);
}

#[test]
fn only_what_is_needed_is_written_in() {
    let text = standalone(&[
        ("main", "// top\nuse \"a\";\nuse \"idle\";\nemit f;\n"),
        ("a", "use \"b\"; def f = g + count('a'); def spare = 1; emit 7;"),
        ("b", "def g = len;"),
        ("idle", "def h = 1;"),
    ]);
    assert_eq!(text, "// top\ndef g = len;\ndef f = g + count('a');\nemit f;\n");
}

#[test]
fn clashing_names_are_renamed() {
    let text = standalone(&[
        ("main", "use \"a\";\ndef g = 100; def count = 1000;\nfor g_2 { emit f + g + count + g_2; }\n"),
        ("a", "use \"b\"; def g = 2; def f = g * count('a') + h;"),
        ("b", "def f = 10; def h = f;"),
    ]);
    let expected = "def count_2(f) = 1 . f . 1;\ndef f_2 = 10;\ndef h = f_2;\ndef g_3 = 2;\n\
        def f = g_3 * count_2('a') + h;\ndef g = 100;";
    assert!(text.starts_with(expected), "{text}");
}

#[test]
fn a_used_file_may_shadow_the_prelude() {
    standalone(&[
        ("main", "use \"a\"; use \"b\"; emit count('a') + f;"),
        ("a", "def count(x) = 5;"),
        ("b", "def f = count('a');"),
    ]);
}

#[test]
fn an_alphabet_from_outside_is_declared() {
    let checked = testing::check("emit 1;");
    let letters: LetterSet = "\"\\\n".chars().collect();
    let text = checked.links.standalone(&checked.sources, Some(&letters));
    assert_eq!(testing::program(&text).alphabet, Some(letters));
}

#[test]
fn the_outline_lists_items_and_uses() {
    let checked = testing::check("def f = 1; alphabet \"a\"; def g(x) = f + count(x) + f; emit g(f);");
    let outline = checked.links.outline();
    assert_eq!(checked.sources.text(outline.alphabet.unwrap()), "alphabet \"a\";");
    assert_eq!(checked.sources.text(outline.definitions[0].span), "def f = 1;");
    assert_eq!(outline.definitions[1].uses, ["f".into(), "count".into()]);
    assert_eq!(outline.uses.iter().map(|(_, name)| &**name).collect::<Vec<_>>(), ["f", "g"]);
}
