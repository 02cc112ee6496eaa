//! The programs under `tests/cases`.

use std::fs;
use std::path::{Path, PathBuf};

use dashu_int::UBig;

pub struct Case {
    pub name: String,
    pub source: String,
    /// `None` when the function grows exponentially.
    pub degree: Option<usize>,
    pub blind: bool,
    /// If given, the values are remainders.
    pub modulus: Option<u64>,
    pub values: Vec<(String, UBig)>,
    /// A good rewrite.
    pub want: Option<String>,
}

pub fn all() -> Vec<Case> {
    rewrites().into_iter().chain(problems()).chain(corpus()).collect()
}

/// Small programs, each with one point.
pub fn rewrites() -> Vec<Case> {
    folder("rewrites")
}

/// Public counting problems, with their published answers.
pub fn problems() -> Vec<Case> {
    folder("problems")
}

/// Generated programs.
pub fn corpus() -> Vec<Case> {
    #[derive(serde::Deserialize)]
    struct Line {
        name: String,
        program: String,
        degree: Option<usize>,
        blind: bool,
        values: serde_json::Map<String, serde_json::Value>,
    }
    let case = |line| {
        let Line { name, program, degree, blind, values } = serde_json::from_str(line).unwrap();
        let values = values.into_iter().map(|(word, value)| (word, value.as_str().unwrap().parse().unwrap()));
        Case { name, source: program, degree, blind, modulus: None, values: values.collect(), want: None }
    };
    fs::read_to_string(root().join("corpus.jsonl")).unwrap().lines().map(case).collect()
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")
}

fn folder(name: &str) -> Vec<Case> {
    let mut paths: Vec<_> =
        fs::read_dir(root().join(name)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
        .iter()
        .filter(|path| path.extension().is_some_and(|kind| kind == "nest"))
        .map(|path| read(path))
        .collect()
}

fn read(path: &Path) -> Case {
    let source = fs::read_to_string(path).unwrap();
    let header = || source.lines().filter_map(|line| line.strip_prefix("// "));
    let field = |name: &str| header().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
    let values = header().filter(|line| line.starts_with('"')).filter_map(|line| line.rsplit_once(" => "));
    Case {
        name: path.file_stem().unwrap().to_string_lossy().into_owned(),
        degree: field("degree").unwrap().parse().ok(),
        blind: field("blind").unwrap() == "yes",
        modulus: field("mod").map(|modulus| modulus.parse().unwrap()),
        values: values
            .map(|(word, value)| (serde_json::from_str(word).unwrap(), value.parse().unwrap()))
            .collect(),
        want: fs::read_to_string(path.with_extension("want")).ok(),
        source,
    }
}
