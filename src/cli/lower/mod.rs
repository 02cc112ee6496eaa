//! `nestc lower`.

mod exchange;
pub(super) mod people;

use std::fmt::from_fn;
use std::process::ExitCode;

pub use people::dot_string;

use super::{Context, Failure, Loaded, ProgramArgs, print};
use crate::automata::Function;
use crate::bimachine::Bimachine;
use crate::budget::Budget;
use crate::marble::{Growth, Marble};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc lower -e 'count(\"a\") . count(\"b\")' --alphabet ab
  nestc lower pairs.nest --emit json > pairs.json
  nestc lower pairs.nest --emit dot | dot -Tsvg > pairs.svg")]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// What to print
    #[arg(long, value_name = "FORM", default_value = "marble")]
    emit: Form,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The marble bimachine, layer by layer, without its monoid
    Marble,
    /// The weighted automaton
    Automaton,
    /// The weighted automaton and its layers, for Graphviz
    Dot,
    /// The marble bimachine with its monoid, which every command reads as a program
    Json,
    /// The linear representation, as a script for Sage
    Sage,
    /// The weighted automaton, for Vcsn
    Daut,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let loaded = args.program.load(context)?;
    let budget = &context.budget();
    let function = &loaded.lower(budget)?;
    match args.emit {
        Form::Marble => {
            let marble = layers(&loaded, function, budget)?;
            print(from_fn(|f| people::marble(f, function, &marble)))
        }
        Form::Automaton => print(from_fn(|f| people::automaton(f, function))),
        Form::Dot => match Growth::of(&function.automaton, budget)? {
            Growth::Polynomial(marble) => print(from_fn(|f| people::dot(f, function, Some(&marble)))),
            Growth::Exponential(_) => print(from_fn(|f| people::dot(f, function, None))),
        },
        Form::Json => print(bimachine(&loaded, function, budget)?.checked_json(function, budget)?),
        Form::Sage => print(from_fn(|f| exchange::sage(f, function))),
        Form::Daut => print(from_fn(|f| exchange::daut(f, function))),
    }?;
    Ok(ExitCode::SUCCESS)
}

/// The marble bimachine of a program, whose function is `function`. It has not been checked.
pub fn bimachine(loaded: &Loaded, function: &Function, budget: &Budget) -> Result<Bimachine, Failure> {
    Ok(Bimachine::marble(&function.alphabet, &layers(loaded, function, budget)?, budget)?)
}

fn layers(loaded: &Loaded, function: &Function, budget: &Budget) -> Result<Marble, Failure> {
    match Growth::of(&function.automaton, budget)? {
        Growth::Polynomial(marble) => Ok(marble),
        Growth::Exponential(_) => Err(Failure::error(format!(
            "{} grows exponentially, so it has no bimachine; `nestc lower --emit automaton` prints its automaton",
            loaded.name()
        ))),
    }
}
