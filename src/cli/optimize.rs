//! `nestc optimize`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::source;
use super::{Context, Failure, NO, ProgramArgs, analyze, lower, print, replace_file, report};
use crate::bimachine::{Bimachine, Kind};
use crate::decide::{self, Analysis};
use crate::program::Shape;
use crate::rewrite::{Form, Rewrite, rewrite};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc optimize examples/either-order.nest
  nestc optimize prog.nest -o prog.nest
  nestc optimize -e 'count(\"a\") . 1 + 1 . count(\"a\")' --emit series
  nestc optimize prog.nest --require-blind")]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
    /// Write the result to this file, whole or not at all
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The form of the result
    #[arg(long, value_name = "FORM", default_value = "loops")]
    emit: Emit,
    /// Write nothing, and exit with 1, if no blind program exists
    #[arg(long)]
    require_blind: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    /// A loop program of least depth
    Loops,
    /// Sums and Hadamard products of counters, or else sums and Cauchy products of regexes
    Series,
    /// A blind bimachine, or else a marble one, as JSON
    Bimachine,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let is_json =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    if args.emit != Emit::Bimachine && args.output.as_ref().is_some_and(is_json) {
        return Err(Failure::error(
            "a .json file is read as a bimachine; add --emit bimachine, or give -o another name",
        ));
    }
    let (loaded, budget) = (args.program.load(context)?, context.budget());
    let function = loaded.lower(&budget)?;
    let analysis = decide::analyze_program(&loaded.program, &function, &budget)?;
    let why_not = || analyze::explain(&loaded, &function, &analysis, context, &budget);
    if args.require_blind && !analysis.is_blind() {
        report(format!("{}: no blind program computes this function\n{}", loaded.name(), why_not()));
        return Ok(ExitCode::from(NO));
    }
    let form = if args.emit == Emit::Series { Form::Series } else { Form::Loops };
    let mut rewritten = rewrite(&loaded.standalone(), &function, &analysis, form, &budget)?;
    if let Some(machine) = &loaded.bimachine {
        rewritten.before = Some(Shape { depth: machine.depth(), blind: machine.kind == Kind::Blind });
    }
    let text = match args.emit {
        Emit::Loops | Emit::Series => rewritten.text.clone(),
        Emit::Bimachine if analysis.is_blind() => {
            Bimachine::blind(&rewritten.program, &budget)?.checked_json(&function, &budget)?
        }
        Emit::Bimachine => lower::bimachine(&loaded, &function, &budget)?.checked_json(&function, &budget)?,
    };
    let reasons = why_not();
    let file = loaded.sources.file(0);
    let is_source = args.emit != Emit::Bimachine && loaded.bimachine.is_none();
    let as_saved = || text.replace('\n', if is_source { file.line_end } else { "\n" });
    match args.output.as_ref().filter(|path| !source::is_standard_input(path)) {
        // The source itself stays as it is, in whatever encoding.
        Some(path) if text == file.text && file.path.is_some() && path.canonicalize().ok() == file.path => {}
        Some(path) => replace_file(path, as_saved().as_bytes())?,
        None => print(as_saved())?,
    }
    let is_mid_line = args.output.is_none() && !text.is_empty() && !text.ends_with('\n');
    report(format!("{}{}{reasons}", if is_mid_line { "\n" } else { "" }, summary(&rewritten, &analysis)));
    Ok(ExitCode::SUCCESS)
}

/// The depth before and after, the verdict, and the closed form if there is one.
pub fn summary(rewritten: &Rewrite, analysis: &Analysis) -> String {
    let shape = |shape: Option<Shape>| match shape {
        Some(Shape { depth, blind }) => format!("depth {depth}, {}", if blind { "blind" } else { "visible" }),
        None => "a series".into(),
    };
    let (before, after) = (shape(rewritten.before), shape(rewritten.after));
    let headline = match (analysis, rewritten.is_unchanged) {
        (Analysis::Exponential(_), _) => {
            "unchanged: the function grows exponentially, so no nest of loops computes it".into()
        }
        (Analysis::Blind { .. }, true) => format!("unchanged: {before}, and no depth is less"),
        (Analysis::Blind { .. }, false) => format!("before: {before}\nafter:  {after} (proved equal)"),
        (Analysis::NotBlind { .. }, true) => {
            format!("unchanged: {before}; no depth is less, and no blind program exists")
        }
        (Analysis::NotBlind { degree, .. }, false) => {
            format!(
                "before: {before}\nafter:  {after} (proved equal); the degree is {degree}, and no blind program exists"
            )
        }
    };
    format!("{headline}\n{}", rewritten.formula.as_ref().map(ToString::to_string).unwrap_or_default())
}
