//! `nestc fmt`.

use std::fs;

use crate::{Folder, nestc, nestc_with_input};

#[test]
fn files_are_laid_out_in_place() {
    let folder = Folder::default();
    let file = folder.file("a.nest", "emit  1+2; // three");
    assert!(nestc(&["fmt", "--check", &file]).failure(1).contains("a.nest is not formatted"));
    assert_eq!(fs::read_to_string(&file).unwrap(), "emit  1+2; // three");
    assert_eq!(nestc(&["fmt", &file]).success(), "");
    assert_eq!(fs::read_to_string(&file).unwrap(), "emit 1 + 2; // three\n");
    nestc(&["fmt", "--check", &file]).success();
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let folder = Folder::default();
    for (before, after) in [
        (utf16("\u{feff}emit  'é';\r\n"), utf16("\u{feff}emit 'é';\r\n")),
        ("\u{feff}emit  1;\remit 2;".into(), "\u{feff}emit 1;\remit 2;\r".into()),
        (b"emit  1; // \xe9\x81\xa0\n".into(), b"emit 1; // \xe9\x81\xa0\n".into()),
    ] {
        let file = folder.file("a.nest", before);
        nestc(&["fmt", &file]).success();
        assert_eq!(fs::read(&file).unwrap(), after);
    }
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone() {
    let folder = Folder::default();
    let (bad, good) = (folder.file("bad.nest", "emit  1"), folder.file("good.nest", "emit  unknown;"));
    assert!(nestc(&["fmt", &bad, &good]).failure(2).contains("E002"));
    assert_eq!(fs::read_to_string(&bad).unwrap(), "emit  1");
    assert_eq!(fs::read_to_string(&good).unwrap(), "emit unknown;\n");
}

#[test]
fn standard_input_and_expressions_go_to_standard_output() {
    assert_eq!(nestc_with_input(&["fmt", "-"], "emit 1;\n").success(), "emit 1;\n");
    assert_eq!(nestc(&["fmt", "-e", "1+len"]).success(), "emit 1 + len;\n");
}
