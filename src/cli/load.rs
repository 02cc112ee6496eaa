//! Programs from files, standard input and the command line.

use std::path::PathBuf;

pub use super::source::is_standard_input;
use super::source::{self, Disk};
use super::{Context, Failure};
use crate::automata::Function;
use crate::bimachine::{self, Bimachine};
use crate::budget::Budget;
use crate::check::{self, Checked, Links};
use crate::diagnostic::{Diagnostic, Severity, SourceFile, Sources, Span};
use crate::letters::LetterSet;
use crate::lint::{self, Effort};
use crate::program::Program;
use crate::syntax;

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

impl Origin {
    pub fn read(&self) -> Result<SourceFile, Failure> {
        match self {
            Origin::File(path) => Ok(source::read(path)?.file),
            Origin::Expression(series) => {
                let mut file = SourceFile::new("<expression>", series);
                file.text = syntax::series_as_program(&file.text);
                Ok(file)
            }
        }
    }
}

pub struct Loaded {
    /// A bimachine is the program `emit automaton { … };`.
    pub program: Program,
    pub sources: Sources,
    /// The machine, if the program was given as one.
    pub bimachine: Option<Bimachine>,
    basis: Basis,
}

enum Basis {
    Source(Box<Links>),
    Machine(Function),
}

impl Loaded {
    /// What messages call the program.
    pub fn name(&self) -> &str {
        &self.sources.file(0).name
    }

    /// The program as one text, with its alphabet and all that it takes from other files.
    pub fn standalone(&self) -> String {
        match &self.basis {
            Basis::Source(links) => links.standalone(&self.sources, self.program.alphabet.as_ref()),
            Basis::Machine(function) => {
                let text = std::fmt::from_fn(|f| super::lower::people::automaton(f, function)).to_string();
                text.split_inclusive('\n').skip_while(|line| line.starts_with("//")).collect()
            }
        }
    }

    pub fn lower(&self, budget: &Budget) -> Result<Function, Failure> {
        match &self.basis {
            Basis::Source(_) => Ok(crate::lower::lower(&self.program, budget)?),
            Basis::Machine(function) => Ok(function.clone()),
        }
    }

    /// A note that points at the source, rendered for standard error.
    pub fn note(&self, context: &Context, message: &str, labels: &[(Span, &str)]) -> String {
        let note = Diagnostic::plain(Severity::Note, message);
        let note = labels.iter().fold(note, |note, &(span, text)| note.at(span, text));
        note.render(&self.sources, context.style())
    }
}

/// A program of which nothing has been said yet, since it may have to be checked again over another alphabet.
enum Draft {
    Source(Checked),
    Machine(Loaded),
}

impl Draft {
    fn file(&self) -> &SourceFile {
        let (Draft::Source(Checked { sources, .. }) | Draft::Machine(Loaded { sources, .. })) = self;
        sources.file(0)
    }

    fn declared_alphabet(&self) -> Option<&LetterSet> {
        match self {
            Draft::Source(checked) => checked.declared_alphabet.as_ref(),
            Draft::Machine(loaded) => loaded.program.alphabet.as_ref(),
        }
    }

    fn has(&self, alphabet: &LetterSet) -> String {
        format!("{} has {}", self.file().name, syntax::quote_letters(alphabet))
    }
}

impl Context {
    /// Reads and checks a program, and shows its errors or warnings. `alphabet` is the flag's value.
    pub fn load(&self, origin: &Origin, alphabet: Option<&str>) -> Result<Loaded, Failure> {
        self.load_with(origin, alphabet, Effort::Quick)
    }

    pub fn load_with(
        &self,
        origin: &Origin,
        alphabet: Option<&str>,
        effort: Effort,
    ) -> Result<Loaded, Failure> {
        let flag = alphabet_flag(alphabet)?;
        self.accept(self.draft(origin.read()?, flag.as_ref())?, flag.as_ref(), effort)
    }

    /// Two programs over one alphabet: a program that declares none takes the other's.
    pub fn load_pair(&self, origins: [&Origin; 2], alphabet: Option<&str>) -> Result<[Loaded; 2], Failure> {
        if origins.iter().all(|origin| matches!(origin, Origin::File(path) if is_standard_input(path))) {
            return Err(Failure::error("only one of the programs can come from standard input"));
        }
        let flag = alphabet_flag(alphabet)?;
        let mut first = self.draft(origins[0].read()?, flag.as_ref())?;
        let second = self.draft(origins[1].read()?, first.declared_alphabet().or(flag.as_ref()))?;
        match (first.declared_alphabet(), second.declared_alphabet()) {
            (None, Some(alphabet)) => first = self.draft(first.file().clone(), Some(alphabet))?,
            (Some(left), Some(right)) if left != right => {
                let (left, right) = (first.has(left), second.has(right));
                return Err(Failure::error(format!(
                    "the programs have different alphabets: {left}, and {right}"
                )));
            }
            _ => {}
        }
        let [first, second] = [first, second].map(|draft| self.accept(draft, flag.as_ref(), Effort::Quick));
        Ok([first?, second?])
    }

    fn draft(&self, file: SourceFile, default_alphabet: Option<&LetterSet>) -> Result<Draft, Failure> {
        if !source::is_bimachine(&file) {
            return Ok(Draft::Source(check::check(file, default_alphabet, &Disk)));
        }
        let budget = self.budget();
        let machine = bimachine::read(&file.text, &budget)?;
        let machine = machine.map_err(|malformed| Failure::error(format!("{}: {malformed}", file.name)))?;
        let function = machine.lower(&budget)?;
        Ok(Draft::Machine(Loaded {
            program: bimachine::program_of(&function),
            sources: SourceFile { text: String::new(), ..file }.into(),
            bimachine: Some(machine),
            basis: Basis::Machine(function),
        }))
    }

    fn accept(&self, draft: Draft, flag: Option<&LetterSet>, effort: Effort) -> Result<Loaded, Failure> {
        if let Some((declared, _)) =
            draft.declared_alphabet().zip(flag).filter(|(declared, flag)| declared != flag)
        {
            return Err(Failure::error(format!(
                "--alphabet differs from the program's: {}",
                draft.has(declared)
            )));
        }
        let Checked { sources, links, program, mut diagnostics, .. } = match draft {
            Draft::Source(checked) => checked,
            Draft::Machine(loaded) => return Ok(loaded),
        };
        let program = program.ok_or_else(|| self.refuse(&diagnostics, &sources))?;
        diagnostics.extend(lint::lint(&program, effort));
        diagnostics.sort_by_key(|warning| warning.span().start);
        diagnostics.iter().for_each(|warning| self.show(warning, &sources));
        if program.body.is_empty() && effort == Effort::Quick {
            self.warn(format!("{} has no statements, so its value is always 0", sources.file(0).name));
        }
        Ok(Loaded { program, sources, bimachine: None, basis: Basis::Source(links.into()) })
    }
}

fn alphabet_flag(letters: Option<&str>) -> Result<Option<LetterSet>, Failure> {
    match letters {
        Some("") => Err(Failure::error("--alphabet needs at least one letter")),
        _ => Ok(letters.map(|letters| letters.chars().collect())),
    }
}
