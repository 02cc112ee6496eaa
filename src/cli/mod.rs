//! The `nestc` command.

mod analyze;
mod check;
mod context;
mod equiv;
mod explain;
mod failure;
mod fmt;
mod inspect;
mod load;
mod lower;
mod optimize;
mod output;
mod repl;
mod run;
mod source;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use context::Context;
use failure::Failure;
use load::{Loaded, Origin, ProgramArgs};
use output::{clear_progress, print, replace_file, report};

/// The exit code when the answer is no.
const NO: u8 = 1;

/// A compiler for programs that count things in a word.
#[derive(Parser)]
#[command(name = "nestc", version, max_term_width = 100)]
#[command(after_help = "Examples:
  nestc optimize program.nest
  nestc analyze -e 'count(\"a\" . 1 . \"b\")'
  nestc run -e 'count(\"ana\")' --word banana

Exit codes: 0 done, 1 the answer is no, 2 an error, 3 a limit was reached.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    context: Context,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print an equivalent program: blind and of least depth, if there is one
    Optimize(optimize::Args),
    /// Tell a program's growth, and whether it is blind, with a witness if it is not
    Analyze(analyze::Args),
    /// Prove two programs equal, or find a shortest word where they differ
    Equiv(equiv::Args),
    /// Print a program's value on words or files
    Run(run::Args),
    /// Print the machine that a program compiles to
    Lower(lower::Args),
    /// Show the objects of the paper's proof, for one program
    Inspect(inspect::Args),
    /// Report a program's errors and warnings
    Check(check::Args),
    /// Lay out source files
    Fmt(fmt::Args),
    /// Explain an error or a warning, with examples
    Explain(explain::Args),
    /// Define series and try them, line by line
    Repl(repl::Args),
    /// Print a script that completes nestc's commands in a shell
    #[command(after_help = "Examples:
  nestc completions bash > ~/.local/share/bash-completion/completions/nestc
  nestc completions fish > ~/.config/fish/completions/nestc.fish")]
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    let Cli { command, context } = Cli::parse();
    let outcome = crate::stack::with_room(|| execute(command, &context))
        .unwrap_or_else(|error| Err(Failure::error(format!("cannot start a thread: {error}"))));
    clear_progress();
    outcome.unwrap_or_else(|failure| context.fail(failure).into())
}

fn execute(command: Command, context: &Context) -> Result<ExitCode, Failure> {
    match command {
        Command::Optimize(args) => optimize::execute(args, context),
        Command::Analyze(args) => analyze::execute(args, context),
        Command::Equiv(args) => equiv::execute(args, context),
        Command::Run(args) => run::execute(args, context),
        Command::Lower(args) => lower::execute(args, context),
        Command::Inspect(args) => inspect::execute(args, context),
        Command::Check(args) => check::execute(args, context),
        Command::Fmt(args) => fmt::execute(args, context),
        Command::Explain(args) => explain::execute(args),
        Command::Repl(args) => repl::execute(args, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "nestc", &mut script);
            print(String::from_utf8_lossy(&script)).map(|()| ExitCode::SUCCESS)
        }
    }
}
