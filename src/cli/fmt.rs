//! `nestc fmt`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::source::{self, Saved};
use super::{Context, Failure, NO, Origin, print, replace_file};
use crate::diagnostic::{Diagnostic, Severity, SourceFile, Sources};
use crate::syntax;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  nestc fmt *.nest\n  nestc fmt --check *.nest\n  nestc fmt - < program.nest"
)]
pub struct Args {
    /// The files to lay out in place, or - to copy standard input to standard output
    #[arg(value_name = "FILE", required_unless_present = "expression")]
    files: Vec<PathBuf>,
    /// Print this series as a program
    #[arg(short, long, value_name = "SERIES", conflicts_with_all = ["files", "check"])]
    expression: Option<String>,
    /// Change nothing, and exit with 1 if a file would change
    #[arg(long)]
    check: bool,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    if let Some(series) = args.expression {
        print(formatted(&Origin::Expression(series).read()?, context)?)?;
    }
    context.for_each(&args.files, |path| format_file(path, args.check, context))
}

fn format_file(path: &Path, only_check: bool, context: &Context) -> Result<(), Failure> {
    let Saved { file, form } = source::read(path)?;
    if source::is_bimachine(&file) {
        return Err(Failure::error(format!(
            "{} is a bimachine, and `fmt` lays out only nest source",
            file.name
        )));
    }
    let text = formatted(&file, context)?;
    match (only_check, text == file.text) {
        (true, false) => {
            let message = format!("{} is not formatted", file.name);
            context.show(&Diagnostic::plain(Severity::Note, message), &Sources::default());
            Err(Failure::Silent(NO))
        }
        (false, _) if source::is_standard_input(path) => print(text),
        (false, false) => replace_file(path, &form.encode(&text)),
        (_, true) => Ok(()),
    }
}

fn formatted(file: &SourceFile, context: &Context) -> Result<String, Failure> {
    syntax::format(&file.text).map_err(|errors| context.refuse(&errors, &file.clone().into()))
}
