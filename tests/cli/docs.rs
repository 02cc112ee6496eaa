//! The examples in the README and in `docs/`.
//!
//! A `nest` block must check without a message. In a `console` block, each `$` line is run by `sh` in
//! the root of the repository, and the lines after it are all that it prints, on either stream. A
//! line that holds only `…` stands for any lines. `NESTC_BLESS=1 cargo test docs` writes the
//! present output into the blocks that differ.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::{finish, nestc, nestc_with_input};

fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { files_in(&path, extension) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    [files_in(&root().join("docs"), "md"), vec![root().join("README.md")]].concat()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fence = format!("\n```{language}\n");
    page.split(&fence).skip(1).map(|rest| &rest[..rest.find("\n```").unwrap() + 1]).collect()
}

/// Each command of a block, with the text after it. A command goes on after a line that ends in `\`.
fn commands(block: &str) -> Vec<(String, String)> {
    let mut commands: Vec<(String, String)> = Vec::new();
    for line in block.split_inclusive('\n') {
        match (line.strip_prefix("$ "), commands.last_mut()) {
            (Some(command), _) => commands.push((command.into(), String::new())),
            (None, Some((command, _))) if command.ends_with("\\\n") => *command += line,
            (None, Some((_, output))) => *output += line,
            (None, None) => panic!("a console block starts with `$ `, and not with {line:?}"),
        }
    }
    commands
}

fn output_of(line: &str) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_nestc")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), env::var("PATH").unwrap());
    let mut shell = Command::new("sh");
    finish(shell.args(["-c", &format!("exec 2>&1\n{line}")]).env("PATH", path).current_dir(root()), b"")
        .stdout
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn agrees(expected: &[&str], found: &[&str]) -> bool {
    match expected {
        [] => found.is_empty(),
        ["…", rest @ ..] => (0..=found.len()).any(|skipped| agrees(rest, &found[skipped..])),
        [first, rest @ ..] => found.first() == Some(first) && agrees(rest, &found[1..]),
    }
}

#[test]
fn programs_check() {
    for path in pages() {
        for source in blocks(&fs::read_to_string(&path).unwrap(), "nest") {
            let outcome = nestc_with_input(&["check", "-"], source);
            assert!(outcome.code == 0 && outcome.stderr.is_empty(), "{}\n{}", path.display(), outcome.stderr);
        }
    }
}

#[test]
fn examples_check() {
    for path in files_in(&root().join("examples"), "nest") {
        assert_eq!(nestc(&["check", path.to_str().unwrap()]).stderr, "");
    }
}

#[test]
fn commands_print_what_is_shown() {
    let mut wrong = String::new();
    for path in pages() {
        let page = fs::read_to_string(&path).unwrap();
        let mut blessed = page.clone();
        for block in blocks(&page, "console") {
            let mut present = String::new();
            for (command, mut shown) in commands(block) {
                let found = output_of(&command);
                if !agrees(&lines(&shown), &lines(&found)) {
                    wrong += &format!("{}\n$ {command}{shown}--- but it prints\n{found}\n", path.display());
                    shown = lines(&found).iter().map(|line| format!("{line}\n")).collect();
                }
                present += &format!("$ {command}{shown}");
            }
            blessed =
                blessed.replace(&format!("```console\n{block}```"), &format!("```console\n{present}```"));
        }
        if blessed != page && env::var_os("NESTC_BLESS").is_some() {
            fs::write(path, blessed).unwrap();
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}
