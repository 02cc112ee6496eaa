//! `nestc equiv`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches};
use itertools::Itertools;
use serde_json::json;

use super::{Context, Failure, Loaded, NO, Origin, print};
use crate::automata::Function;
use crate::budget::Budget;
use crate::linear::{Difference, compare};
use crate::lower::lower_cleared;
use crate::syntax::quote_word;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc equiv slow.nest fast.nest
  nestc equiv program.nest -e 'count(\"a\") * count(\"b\")'
  nestc equiv -e 'len' -e 'count(\"a\") + count(\"b\")' --alphabet ab")]
pub struct Args {
    #[command(flatten)]
    programs: Programs,
    /// The letters of the input, for programs that declare none
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    alphabet: Option<String>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// Files and expressions in the order that they were given, which the derived parser would lose.
struct Programs(Vec<Origin>);

impl clap::Args for Programs {
    fn augment_args(command: clap::Command) -> clap::Command {
        let files = clap::arg!(file: [FILE] ... "Each program: a .nest file, a .json bimachine, or - for standard input");
        let series = clap::arg!(-e --expression <SERIES> "A series, in place of either file");
        command
            .arg(files.value_parser(clap::value_parser!(PathBuf)))
            .arg(series.action(clap::ArgAction::Append))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Programs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let places = |name| matches.indices_of(name).into_iter().flatten();
        let files = matches.get_many("file").into_iter().flatten().cloned().map(Origin::File);
        let series = matches.get_many("expression").into_iter().flatten().cloned().map(Origin::Expression);
        let placed = places("file").zip(files).chain(places("expression").zip(series));
        Ok(Programs(placed.sorted_by_key(|&(place, _)| place).map(|(_, origin)| origin).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|programs| *self = programs)
    }
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let [left, right] = &args.programs.0[..] else {
        let count = args.programs.0.len();
        return Err(Failure::error(format!(
            "equiv takes two programs, each a FILE or -e SERIES, and was given {count}"
        )));
    };
    let [left, right] = context.load_pair([left, right], args.alphabet.as_deref())?;
    let budget = context.budget();
    let difference = difference(&left, &right, &budget)?;
    let names =
        if left.name() == right.name() { ["the first", "the second"] } else { [left.name(), right.name()] };
    print(if args.json { to_json(difference.as_ref()) } else { describe(difference.as_ref(), names) })?;
    Ok(if difference.is_some() { ExitCode::from(NO) } else { ExitCode::SUCCESS })
}

/// A rewrite often ends in an exact division, and is far cheaper to prove equal with that cleared.
fn difference(left: &Loaded, right: &Loaded, budget: &Budget) -> Result<Option<Difference>, Failure> {
    for (plain, divided) in [(left, right), (right, left)] {
        if let Some((cleared, divisor)) = lower_cleared(&divided.program, budget)? {
            let Function { alphabet, automaton } = plain.lower(budget)?;
            if compare(&Function { alphabet, automaton: automaton.scaled(&divisor) }, &cleared, budget)?
                .is_none()
            {
                return Ok(None);
            }
        }
    }
    Ok(compare(&left.lower(budget)?, &right.lower(budget)?, budget)?)
}

fn describe(difference: Option<&Difference>, [first, second]: [&str; 2]) -> String {
    let Some(Difference { word, left, right }) = difference else {
        return "equal on every word\n".to_owned();
    };
    let width = left.max(right).to_string().len();
    let word = quote_word(word);
    format!(
        "different on {word}, and on no shorter word:\n  {left:>width$}  from {first}\n  {right:>width$}  from {second}\n"
    )
}

fn to_json(difference: Option<&Difference>) -> String {
    let answer = difference.map_or(json!({"equal": true}), |Difference { word, left, right }| {
        json!({"equal": false, "word": word, "left": left.to_string(), "right": right.to_string()})
    });
    format!("{answer}\n")
}
