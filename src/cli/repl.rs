//! `nestc repl`.
//!
//! A session is a list of items. Each entry is put after the items that it needs, and handed to the
//! ordinary command as an expression, so the two cannot come to differ.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::source::Disk;
use super::{Cli, Context, Failure, Origin, print, report};
use crate::check::{self, Checked};
use crate::diagnostic::SourceFile;
use crate::hash::Set;
use crate::lint::Effort;
use crate::syntax::{self, ast::StatementKind};

const HELP: &str = "\
def f = count(\"a\");        define a name, or define it anew; `use` and `alphabet` work too
f * f                      make a series, or statements, the current program
f * f on \"banana\"          the same, and evaluate all of it on a word
:run \"banana\" \"nab\"        evaluate the current program on words
:analyze [PROGRAM]         tell its class, with a witness if it is not blind
:optimize [PROGRAM]        rewrite it
:equiv [PROGRAM,] OTHER    compare two programs
:load FILE                 take a file's definitions, and its statements as the current program
:list                      show the session
:help, :quit
";

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  nestc repl\n  nestc repl program.nest\n  nestc repl --alphabet ab")]
pub struct Args {
    /// A program to load first
    file: Option<PathBuf>,
    /// A series to start with
    #[arg(short, long, value_name = "SERIES")]
    expression: Option<String>,
    /// The letters of the input
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    alphabet: Option<String>,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let mut session = Session { context, items: Vec::new(), current: None };
    if let Some(letters) = args.alphabet {
        session.enter(&format!("alphabet {};", syntax::quote_word(&letters)))?;
    }
    args.file.iter().try_for_each(|path| session.load(path))?;
    args.expression.iter().try_for_each(|series| session.enter(series))?;

    let broken = |error| Failure::error(format!("cannot read the entry: {error}"));
    let mut editor = DefaultEditor::new().map_err(broken)?;
    let is_interactive = io::stdin().is_terminal();
    let history = std::env::home_dir().filter(|_| is_interactive).map(|home| home.join(".nestc_history"));
    if is_interactive {
        report("Type :help for help, and :quit to leave.\n");
    }
    // A session works without its history, so a file that cannot be read or written is passed over.
    history.as_ref().and_then(|path| editor.load_history(path).ok());
    while let Some(entry) = read_entry(&mut editor, is_interactive).map_err(broken)? {
        editor.add_history_entry(&entry).ok();
        history.as_ref().and_then(|path| editor.append_history(path).ok());
        if matches!(entry.as_str(), ":quit" | ":q") {
            break;
        }
        if let Err(failure) = session.obey(&entry) {
            context.fail(failure);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Lines up to one that leaves no bracket open. `None` at the end of the input.
fn read_entry(editor: &mut DefaultEditor, prompts: bool) -> rustyline::Result<Option<String>> {
    let mut entry = String::new();
    loop {
        let prompt = if entry.is_empty() { "nest> " } else { "  ... " };
        match editor.readline(if prompts { prompt } else { "" }) {
            Ok(line) => entry += &(line + "\n"),
            Err(ReadlineError::Interrupted) => return Ok(Some(String::new())),
            Err(ReadlineError::Eof) => return Ok((!entry.is_empty()).then_some(entry)),
            Err(error) => return Err(error),
        }
        if !syntax::leaves_bracket_open(entry.trim_start().trim_start_matches(':')) {
            return Ok(Some(entry.trim().into()));
        }
    }
}

struct Session<'a> {
    context: &'a Context,
    /// The text of each item, after what a later item must declare to replace it.
    items: Vec<(String, String)>,
    /// The statements that a command without a program acts on.
    current: Option<String>,
}

impl Session<'_> {
    fn obey(&mut self, entry: &str) -> Result<(), Failure> {
        let Some(command) = entry.strip_prefix(':') else {
            let Some((series, word)) = syntax::split_last_word(entry) else { return self.enter(entry) };
            self.enter(series)?;
            return self.run(word);
        };
        let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
        match (name, rest.trim()) {
            ("run", words) => self.run(words),
            ("analyze" | "optimize", program) => self.call(name, &[program], Vec::new()),
            ("equiv", "") => Err(Failure::error(":equiv needs a program to compare with")),
            ("equiv", programs) => {
                let (first, second) = syntax::split_at_comma(programs).unwrap_or(("", programs));
                self.call(name, &[first.trim(), second.trim()], Vec::new())
            }
            ("load", path) => self.load(Path::new(path.trim_matches('"'))),
            ("list", _) => print(lines(self.items.iter().map(|(_, text)| text).chain(&self.current))),
            ("help" | "h" | "?", _) => print(HELP),
            _ => Err(Failure::error(format!("there is no command :{name}; :help lists them"))),
        }
    }

    fn enter(&mut self, entry: &str) -> Result<(), Failure> {
        self.take(SourceFile::new("<entry>", &syntax::series_as_program(entry)))
    }

    fn load(&mut self, path: &Path) -> Result<(), Failure> {
        let loaded = self.context.load_with(&Origin::File(path.into()), None, Effort::Thorough)?;
        self.take(SourceFile::new(loaded.name(), &loaded.standalone()))
    }

    /// Adds the items of a program, and makes its statements current. An error changes nothing.
    fn take(&mut self, entry: SourceFile) -> Result<(), Failure> {
        let parsed = syntax::parse(&entry.text, 0);
        if !parsed.errors.is_empty() {
            return Err(self.context.refuse(&parsed.errors, &entry.into()));
        }
        let (mut items, mut statements) = (self.items.clone(), Vec::new());
        for statement in &parsed.statements {
            let text = entry.text[statement.span.bytes()].to_owned();
            let key = match &statement.kind {
                StatementKind::Alphabet(_) => "the alphabet".into(),
                StatementKind::Use(_) => text.clone(),
                StatementKind::Def(definition) => definition.name.text.to_string(),
                _ => {
                    statements.push(text);
                    continue;
                }
            };
            items.retain(|(known, _)| *known != key);
            items.push((key, text));
        }
        self.checked(&lines(items.iter().map(|(_, text)| text).chain(&statements)))?;
        self.items = items;
        if !statements.is_empty() {
            self.current = Some(statements.join("\n"));
        }
        Ok(())
    }

    fn checked(&self, text: &str) -> Result<Checked, Failure> {
        let checked = check::check(SourceFile::new("<session>", text), None, &Disk);
        match checked.program {
            Some(_) => Ok(checked),
            None => Err(self.context.refuse(&checked.diagnostics, &checked.sources)),
        }
    }

    /// The program, or the current one if it is empty, after the items that it needs.
    fn with_items(&self, program: &str) -> Result<String, Failure> {
        let program = match (program, &self.current) {
            ("", None) => return Err(Failure::error("there is no current program; type a series first")),
            ("", Some(current)) => current.clone(),
            _ => syntax::series_as_program(program),
        };
        let all = lines(self.items.iter().map(|(_, text)| text).chain([&program]));
        let outline = self.checked(&all)?.links.outline();
        let mut needed: Set<_> = outline.uses.into_iter().map(|(_, name)| name).collect();
        let mut next = 0;
        while let Some(name) = needed.get_index(next) {
            let definition = outline.definitions.iter().find(|definition| definition.name == *name);
            needed.extend(definition.iter().flat_map(|definition| definition.uses.iter().cloned()));
            next += 1;
        }
        let is_idle =
            |key: &str| !needed.contains(key) && outline.definitions.iter().any(|known| &*known.name == key);
        let items = self.items.iter().filter(|(key, _)| !is_idle(key));
        Ok(lines(items.map(|(_, text)| text).chain([&program])))
    }

    fn run(&self, words: &str) -> Result<(), Failure> {
        let words = syntax::words(words).filter(|words| !words.is_empty());
        let words =
            words.ok_or_else(|| Failure::error("write each word in quotes, as in :run \"banana\""))?;
        self.call("run", &[""], words.iter().map(|word| format!("--word={word}")).collect())
    }

    fn call(&self, command: &str, programs: &[&str], mut arguments: Vec<String>) -> Result<(), Failure> {
        for program in programs {
            arguments.push(format!("--expression={}", self.with_items(program)?));
        }
        let line = ["nestc", command].into_iter().chain(arguments.iter().map(String::as_str));
        super::execute(Cli::try_parse_from(line).map_err(Failure::error)?.command, self.context).map(drop)
    }
}

fn lines<'a>(texts: impl Iterator<Item = &'a String>) -> String {
    texts.map(|text| format!("{}\n", text.trim_end())).collect()
}
