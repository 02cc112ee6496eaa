//! The `nestc` command.

mod analyze;
mod context;
mod equiv;
mod failure;
mod inspect;
mod load;
mod lower;
mod optimize;
mod output;
mod run;

use std::process::ExitCode;

use clap::Parser;

use context::Context;
use failure::Failure;
use load::{Loaded, Origin, ProgramArgs};
use output::{clear_progress, print, replace_file, report};

/// The exit code when the answer is no.
const NO: u8 = 1;

/// Every stage recurs on the program's tree, whose height is limited to fit in this.
const STACK_BYTES: usize = 512 << 20;

/// A compiler for programs that count things in a word.
#[derive(Parser)]
#[command(name = "nestc", version, max_term_width = 100)]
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
}

pub fn main() -> ExitCode {
    let Cli { command, context } = Cli::parse();
    let work = move || {
        let outcome = execute(command, &context);
        clear_progress();
        outcome.unwrap_or_else(|failure| context.fail(failure))
    };
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work) {
        Ok(worker) => worker.join().unwrap_or(ExitCode::from(failure::ERROR)),
        Err(error) => {
            report(format_args!("error: cannot start a thread: {error}\n"));
            ExitCode::from(failure::ERROR)
        }
    }
}

fn execute(command: Command, context: &Context) -> Result<ExitCode, Failure> {
    match command {
        Command::Optimize(args) => optimize::execute(args, context),
        Command::Analyze(args) => analyze::execute(args, context),
        Command::Equiv(args) => equiv::execute(args, context),
        Command::Run(args) => run::execute(args, context),
        Command::Lower(args) => lower::execute(args, context),
        Command::Inspect(args) => inspect::execute(args, context),
    }
}
