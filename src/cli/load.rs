//! Reading programs from files, standard input and the command line.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};

use super::Context;
use super::failure::{self, Failure};
use crate::automata::Function;
use crate::budget::Budget;
use crate::check::{self, Checked, Links, Loader};
use crate::diagnostic::{Diagnostic, Severity, SourceFile, Sources, Span};
use crate::letters::LetterSet;
use crate::program::Program;
use crate::syntax::{self, MAX_SOURCE_BYTES};

/// One program, for a command whose only positional argument it is.
#[derive(clap::Args)]
pub struct ProgramArgs {
    /// The program: a .nest file, a .json bimachine, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "expression", conflicts_with = "expression")]
    pub file: Option<PathBuf>,
    /// The program, as a series on the command line
    #[arg(short, long, value_name = "SERIES")]
    pub expression: Option<String>,
    /// The letters of the input, for a program that declares none
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    pub alphabet: Option<String>,
}

impl ProgramArgs {
    pub fn load(&self, context: &Context) -> Result<Loaded, Failure> {
        let origin = match (&self.file, &self.expression) {
            (Some(path), _) => Origin::File(path.clone()),
            (None, series) => Origin::Expression(series.clone().unwrap_or_default()),
        };
        context.load(&origin, self.alphabet.as_deref())
    }
}

#[derive(Clone, Debug)]
pub enum Origin {
    /// `-` is standard input.
    File(PathBuf),
    Expression(String),
}

pub struct Loaded {
    pub program: Program,
    pub sources: Sources,
    links: Links,
}

impl Loaded {
    /// What messages call the program.
    pub fn name(&self) -> &str {
        &self.sources.file(0).name
    }

    /// The program as one text, with its alphabet and all that it takes from other files.
    pub fn standalone(&self) -> String {
        self.links.standalone(&self.sources, self.program.alphabet.as_ref())
    }

    pub fn lower(&self, budget: &Budget) -> Result<Function, Failure> {
        Ok(crate::lower::lower(&self.program, budget)?)
    }

    /// A note that points at the source, rendered for standard error.
    pub fn note(&self, context: &Context, message: &str, labels: &[(Span, &str)]) -> String {
        let note = Diagnostic::plain(Severity::Note, message);
        let note = labels.iter().fold(note, |note, &(span, text)| note.at(span, text));
        note.render(&self.sources, context.style())
    }
}

impl Context {
    /// Reads and checks a program, and shows its errors or warnings. `alphabet` is the flag's value.
    pub fn load(&self, origin: &Origin, alphabet: Option<&str>) -> Result<Loaded, Failure> {
        let alphabet = alphabet_flag(alphabet)?;
        self.accept(check::check(origin.read()?, alphabet.as_ref(), &Disk), alphabet.as_ref())
    }

    /// Two programs over one alphabet: a program that declares none takes the other's.
    pub fn load_pair(&self, origins: [&Origin; 2], alphabet: Option<&str>) -> Result<[Loaded; 2], Failure> {
        if origins.iter().all(|origin| matches!(origin, Origin::File(path) if is_standard_input(path))) {
            return Err(Failure::error("only one of the programs can come from standard input"));
        }
        let flag = alphabet_flag(alphabet)?;
        let (first_source, second_source) = (origins[0].read()?, origins[1].read()?);
        let mut first = check::check(first_source.clone(), flag.as_ref(), &Disk);
        let second = check::check(second_source, first.declared_alphabet.as_ref().or(flag.as_ref()), &Disk);
        match (&first.declared_alphabet, &second.declared_alphabet) {
            (None, Some(alphabet)) => first = check::check(first_source, Some(alphabet), &Disk),
            (Some(left), Some(right)) if left != right => {
                let [left, right] = [(&first, left), (&second, right)].map(|(checked, letters)| {
                    format!("{} has {}", checked.sources.file(0).name, syntax::quote_letters(letters))
                });
                return Err(Failure::error(format!(
                    "the programs have different alphabets: {left}, and {right}"
                )));
            }
            _ => {}
        }
        let (first, second) = (self.accept(first, flag.as_ref()), self.accept(second, flag.as_ref()));
        Ok([first?, second?])
    }

    fn accept(&self, checked: Checked, flag: Option<&LetterSet>) -> Result<Loaded, Failure> {
        let Checked { sources, links, program, declared_alphabet, diagnostics } = checked;
        diagnostics.iter().for_each(|diagnostic| self.show(diagnostic, &sources));
        if let Some(declared) = declared_alphabet.filter(|declared| flag.is_some_and(|flag| flag != declared))
        {
            let (name, declared) = (&sources.file(0).name, syntax::quote_letters(&declared));
            return Err(Failure::error(format!("--alphabet differs from the alphabet {declared} of {name}")));
        }
        let code = if diagnostics.iter().all(Diagnostic::is_limit) { failure::LIMIT } else { failure::ERROR };
        Ok(Loaded { program: program.ok_or(Failure::Silent(code))?, sources, links })
    }
}

fn alphabet_flag(letters: Option<&str>) -> Result<Option<LetterSet>, Failure> {
    match letters {
        Some("") => Err(Failure::error("--alphabet needs at least one letter")),
        _ => Ok(letters.map(|letters| letters.chars().collect())),
    }
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Origin {
    pub fn read(&self) -> Result<SourceFile, Failure> {
        match self {
            Origin::Expression(series) => {
                Ok(SourceFile::new("<expression>", &syntax::series_as_program(series)))
            }
            Origin::File(path) if is_standard_input(path) => read_text(io::stdin())
                .map(|text| SourceFile::new("<stdin>", &text))
                .map_err(|error| unreadable("<stdin>", &error)),
            Origin::File(path) => {
                read_file(path).map_err(|error| unreadable(&path.display().to_string(), &error))
            }
        }
    }
}

fn unreadable(name: &str, error: &io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::FileTooLarge => Failure::Limit(format!("cannot read {name}: {error}")),
        _ => Failure::file("read", name, error),
    }
}

fn read_file(path: &Path) -> io::Result<SourceFile> {
    let source = SourceFile::new(path.display().to_string(), &read_text(File::open(path)?)?);
    Ok(SourceFile { path: fs::canonicalize(path).ok(), ..source })
}

/// UTF-8, or UTF-16 with a byte-order mark.
fn read_text(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    if reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_SOURCE_BYTES {
        let limit =
            format!("it passes the limit of {} MB of source, which no flag raises", MAX_SOURCE_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, limit));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    text.map(String::from).ok_or_else(|| io::Error::other(format!("it is not {} text", encoding.name())))
}

/// Finds used files beside the file that names them, or in the current folder if it is not on disk.
pub struct Disk;

impl Loader for Disk {
    fn load(&self, from: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let folder = from.path.as_ref().and(Path::new(&from.name).parent()).unwrap_or(Path::new(""));
        let beside_target = from.path.as_deref().and_then(Path::parent).map(|folder| folder.join(path));
        let mut candidates = [folder.join(path)].into_iter().chain(beside_target);
        let path = candidates.find(|path| path.exists()).unwrap_or_else(|| folder.join(path));
        read_file(&path).map_err(|error| failure::reason(&error))
    }
}
