//! The place in the source that a witness turns on.
//!
//! The function is the sum of its `emit`s, so one of them differs on the witness's two words, and
//! halving finds it. That `emit` is shown with the ranges and tests that tie its indices together.

use itertools::Itertools;

use crate::automata::{Automaton, Function};
use crate::budget::{Bounded, Budget};
use crate::cli::{Context, Loaded};
use crate::decide::{Analysis, Witness};
use crate::diagnostic::{Sources, Span};
use crate::lower::{Emit, Loop, Lowering, flatten};
use crate::program::{AmountKind, ConditionKind, Index, Node, Program};

const MOST_TIES: usize = 3;

/// A note for standard error. The answer stands without it, so it is empty if it cannot be made.
pub fn note(
    loaded: &Loaded,
    function: &Function,
    analysis: &Analysis,
    context: &Context,
    budget: &Budget,
) -> String {
    let Analysis::NotBlind { witness, .. } = analysis else { return String::new() };
    let emits: Vec<_> = flatten(&loaded.program.body).iter().flat_map(summands).collect();
    let found = culprit(&loaded.program, &emits, function, witness, budget);
    let Some(emit) = found.ok().flatten().filter(|emit| emit.amount.span != Span::NOWHERE) else {
        return String::new();
    };
    let guards = emit.guards.iter().filter_map(|guard| tying_test(Node::Condition(guard), &emit.loops));
    let ranges = emit.loops.iter().filter_map(|each| tying_range(each, &loaded.program, &loaded.sources));
    let mut labels: Vec<_> = guards.chain(ranges).unique_by(|&(span, _)| span).take(MOST_TIES).collect();
    labels.push((emit.amount.span, "this adds up differently on the two words".to_owned()));
    let labels: Vec<_> = labels.iter().map(|(span, text)| (*span, text.as_str())).collect();
    format!("\n{}", loaded.note(context, "the order of the letters matters here", &labels))
}

fn summands(emit: &Emit) -> Vec<Emit> {
    match &*emit.amount.kind {
        AmountKind::Sum(parts) => {
            parts.iter().map(|part| Emit { amount: part.clone(), ..emit.clone() }).collect()
        }
        _ => vec![emit.clone()],
    }
}

fn culprit<'a>(
    program: &Program,
    mut emits: &'a [Emit],
    function: &Function,
    witness: &Witness,
    budget: &Budget,
) -> Bounded<Option<&'a Emit>> {
    let _stage = budget.enter("placing the witness");
    let mut lowering = Lowering::new(program, budget)?;
    if *lowering.alphabet() != function.alphabet {
        return Ok(None);
    }
    let differs = |part: Automaton| witness.values_of(&part, budget).map(|[left, right]| left != right);
    while emits.len() > 1 {
        let (first, second) = emits.split_at(emits.len() / 2);
        emits = if differs(lowering.emits(first)?)? { first } else { second };
    }
    Ok(emits.first())
}

/// The first single test in a condition that names the indices of two loops.
fn tying_test(node: Node, loops: &[Loop]) -> Option<(Span, String)> {
    let Node::Condition(condition) = node else { return None };
    let free = node.free();
    let (outer, inner) =
        loops.iter().map(|each| &each.index).filter(|index| free.contains(index)).next_tuple()?;
    let own = || (condition.span, format!("this test sees both `{}` and `{}`", outer.name(), inner.name()));
    let smaller = node.children().into_iter().find_map(|child| tying_test(child, loops));
    let only_joins = matches!(
        *condition.kind,
        ConditionKind::Not(_) | ConditionKind::All(_) | ConditionKind::Any(_) | ConditionKind::Call(..)
    );
    smaller.or_else(|| (!only_joins && condition.span != Span::NOWHERE).then(own))
}

/// The head of a loop whose range names an outer index.
fn tying_range(Loop { index, range }: &Loop, program: &Program, sources: &Sources) -> Option<(Span, String)> {
    let outer: &Index = range.start.index().or(range.end.index())?;
    let span = Node::all_in(&program.body).into_iter().find_map(|node| match node {
        Node::Statement(statement) if node.bound() == Some(index) => Some(statement.span),
        _ => None,
    });
    let span = span.filter(|&span| span != Span::NOWHERE)?;
    let head = sources.text(span).split('{').next()?.trim_end();
    Some((span.part(0..head.len()), format!("the range of `{}` depends on `{}`", index.name(), outer.name())))
}
