//! `nestc check`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::{Context, Failure, Origin};
use crate::lint::Effort;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc check *.nest
  nestc check --message-format json program.nest
  nestc check -e 'star(re\"a*\")'")]
pub struct Args {
    /// The programs: .nest files, .json bimachines, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "expression")]
    files: Vec<PathBuf>,
    /// A program, as a series on the command line
    #[arg(short, long, value_name = "SERIES")]
    expression: Vec<String>,
    /// The letters of the input, for programs that declare none
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    alphabet: Option<String>,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let origins =
        args.files.into_iter().map(Origin::File).chain(args.expression.into_iter().map(Origin::Expression));
    context.for_each(origins, |origin| {
        context.load_with(&origin, args.alphabet.as_deref(), Effort::Thorough).map(drop)
    })
}
