//! `nestc analyze`.

mod blame;
mod words;

use std::process::ExitCode;

use serde_json::{Value, json};

use super::{Context, Failure, Loaded, ProgramArgs, print, report};
use crate::automata::{Alphabet, Function, Symbol};
use crate::budget::Budget;
use crate::decide::{Analysis, analyze_program};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc analyze program.nest
  nestc analyze --json --alphabet ab -e 'count(\"a\") . count(\"b\")'")]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let (loaded, budget) = (args.program.load(context)?, context.budget());
    let function = loaded.lower(&budget)?;
    let analysis = analyze_program(&loaded.program, &function, &budget)?;
    if args.json {
        print(format_args!("{}\n", to_json(&analysis, &function.alphabet)))?;
    } else {
        print(describe(&analysis, &function))?;
        report(blame::note(&loaded, &function, &analysis, context, &budget));
    }
    Ok(ExitCode::SUCCESS)
}

/// The class, the degree, the verdict and the witness, for people.
fn describe(analysis: &Analysis, function: &Function) -> String {
    let degree = analysis.degree().map_or("none".to_owned(), |degree| degree.to_string());
    let (blind, gap) = if analysis.is_blind() { ("yes", "") } else { ("no", "\n") };
    let witness = words::witness(analysis, function);
    format!("class:  {}\ndegree: {degree}\nblind:  {blind}\n{gap}{witness}", analysis.class())
}

/// Why a function is not blind, for standard error: the witness, and the place in the source that
/// it turns on. It is empty for a blind one.
pub fn explain(
    loaded: &Loaded,
    function: &Function,
    analysis: &Analysis,
    context: &Context,
    budget: &Budget,
) -> String {
    words::witness(analysis, function) + &blame::note(loaded, function, analysis, context, budget)
}

fn to_json(analysis: &Analysis, alphabet: &Alphabet) -> Value {
    let spell = |word: &Vec<Symbol>| alphabet.spell(word);
    let witness = match analysis {
        Analysis::Blind { .. } => Value::Null,
        Analysis::Exponential(doubling) => {
            json!({"alpha": spell(&doubling.alpha), "pump": spell(&doubling.pump), "beta": spell(&doubling.beta)})
        }
        Analysis::NotBlind { witness, .. } => {
            let [left, right] = [0, 1].map(|side| {
                let (exponents, value) = (&witness.sides[side], witness.values[side].to_string());
                json!({"x": exponents.x, "y": exponents.y, "value": value})
            });
            json!({
                "alpha": spell(&witness.alpha),
                "gaps": Value::from_iter(witness.pattern.gaps.iter().map(spell)),
                "pumps": Value::from_iter(witness.pattern.pumps.iter().map(spell)),
                "beta": spell(&witness.beta),
                "omega": witness.omega,
                "left": left,
                "right": right,
            })
        }
    };
    json!({"class": analysis.class(), "degree": analysis.degree(), "blind": analysis.is_blind(), "witness": witness})
}
