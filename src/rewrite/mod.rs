//! Rewriting a program at least depth, and as a blind one if its function is blind.
//!
//! Nothing here has to be trusted. Whatever text comes out is parsed back, lowered and compared
//! exactly with the source, and its depth and blindness are read off it.

mod blind;
mod build;
mod describe;
mod fit;
mod graph;
mod polynomial;
mod print;
mod quantify;
mod source;
#[cfg(test)]
mod tests;
mod visible;
mod workshop;
mod write;

pub use self::write::{Form, Formula};

use self::blind::Goal;
use self::print::can_print;
use self::source::Source;
use self::visible::Editor;
use self::workshop::Workshop;
use self::write::Draft;
use crate::automata::Function;
use crate::budget::{Bounded, Budget, Stop};
use crate::decide::Analysis;
use crate::linear::{Difference, compare};
use crate::lower::{flatten, lower, lower_cleared};
use crate::marble::Marble;
use crate::program::{Node, Program, Shape};

pub struct Rewrite {
    /// A program that stands alone and is proved equal to the source.
    pub text: String,
    pub program: Program,
    pub is_unchanged: bool,
    /// `None` for what is no loop program.
    pub before: Option<Shape>,
    pub after: Option<Shape>,
    /// For a blind function, unless the source stays as it is and divides.
    pub formula: Option<Formula>,
}

/// Rewrites a program that stands alone, given its function and the analysis of that.
pub fn rewrite(
    text: &str,
    function: &Function,
    analysis: &Analysis,
    form: Form,
    budget: &Budget,
) -> Bounded<Rewrite> {
    let _stage = budget.enter("rewriting");
    let source = Source::read(text)?;
    let before = Shape::of(&source.program.body);
    let (text, formula) = match *analysis {
        Analysis::Exponential(_) => (source.text.clone(), None),
        Analysis::Blind { degree } => blind(&source, degree, form, budget)?,
        Analysis::NotBlind { degree, .. } => (visible(&source, degree, form, budget)?, None),
    };
    if text == source.text {
        return Ok(Rewrite {
            text,
            program: source.program,
            is_unchanged: true,
            before,
            after: before,
            formula,
        });
    }
    let _stage = budget.enter("checking the rewrite");
    let program = Source::read(&text)?.program;
    let after = Shape::of(&program.body);
    let wanted = analysis.degree().map(|depth| Shape { depth, blind: analysis.is_blind() });
    if after != wanted && (analysis.is_blind() || form == Form::Loops) {
        return Err(Stop::Internal(format!("the rewrite has the shape {after:?}, not {wanted:?}:\n{text}")));
    }
    if let Some(difference) = difference(function, &program, budget)? {
        return Err(Stop::Internal(format!("the rewrite differs from the source on {:?}", difference.word)));
    }
    Ok(Rewrite { text, program, is_unchanged: false, before, after, formula })
}

fn difference(function: &Function, program: &Program, budget: &Budget) -> Bounded<Option<Difference>> {
    if let Some((cleared, divisor)) = lower_cleared(program, budget)? {
        let scaled = Function { automaton: function.automaton.clone().scaled(&divisor), ..function.clone() };
        if compare(&scaled, &cleared, budget)?.is_none() {
            return Ok(None);
        }
    }
    compare(function, &lower(program, budget)?, budget)
}

fn blind(source: &Source, degree: usize, form: Form, budget: &Budget) -> Bounded<(String, Option<Formula>)> {
    let body = &source.program.body;
    let mut shop = Workshop::new(source, budget)?;
    let emits = flatten(body);
    let is_least = Shape::of(body) == Some(Shape { depth: degree, blind: true })
        && body.iter().map(Node::Statement).all(can_print);
    let as_written = is_least.then(|| shop.as_written(&emits)).flatten();
    if is_least && (form == Form::Loops || as_written.is_none() && write::is_series(body)) {
        return Ok((source.text.clone(), as_written.map(|terms| shop.formula(&terms, &shop.printer))));
    }
    let terms = match as_written {
        Some(terms) => terms,
        None => {
            let function = shop.lowering.emits(&emits)?;
            shop.polynomial(Goal { emits: &emits, function: &function, degree })?
        }
    };
    let mut printer = shop.printer.clone();
    let body = shop.draft(&terms, form)?.print(&mut printer);
    Ok((source.with_body(&body, &printer)?, Some(shop.formula(&terms, &printer))))
}

fn visible(source: &Source, degree: usize, form: Form, budget: &Budget) -> Bounded<String> {
    let mut shop = Workshop::new(source, budget)?;
    if form == Form::Loops {
        let mut editor = Editor::new(&mut shop, &source.text);
        editor.program(&source.program.body, degree)?;
        return source.edited(&editor.edits, &editor.printer);
    }
    let marble = Marble::of(&shop.lowering.block(&source.program.body)?, budget)?;
    let mut printer = shop.printer.clone();
    let body = Draft::from(shop.by_layers(&marble, form)?).print(&mut printer);
    source.with_body(&body, &printer)
}
