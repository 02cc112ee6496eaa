//! `transducer { … }`.

use std::sync::Arc;

use super::Checking;
use super::expand::Expander;
use super::value::ValueKind;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::hash::Set;
use crate::program::{AmountKind, Cell, Direction, Label, Output, Step, Transducer};
use crate::syntax::ast::{self, Entry, EntryKind, Name, StepLabel};

impl Expander<'_> {
    pub(super) fn transducer(&mut self, entries: &[Entry], span: Span) -> Checking<ValueKind> {
        let mut states = Set::default();
        let mut state = |name: &Name| states.insert_full(name.text.clone()).0;
        let (mut initial, mut finals, mut steps, mut spans) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        self.each(entries, |expander, entry| {
            expander.spend(1, entry.span)?;
            match &entry.kind {
                EntryKind::Initial(name) => initial.push((state(name), entry.span)),
                EntryKind::Final(name) => finals.push(state(name)),
                EntryKind::Step(step) => {
                    steps.push(expander.step(
                        step,
                        [state(&step.source), state(&step.target)],
                        entry.span,
                    )?);
                    spans.push(entry.span);
                }
                EntryKind::Transition { .. } => unreachable!("the grammar has transitions only in automata"),
            }
            Ok(())
        })?;
        let not_one = Diagnostic::new(Code::Nondeterminism, "a transducer has exactly one initial state");
        let initial = match initial[..] {
            [(state, _)] => state,
            [] => {
                let keyword = span.part(0.."transducer".len());
                return Err(self.error(not_one.at(keyword, "this has none").help("add `initial p;`")));
            }
            [(_, first), (_, second), ..] => {
                return Err(self.error(not_one.at(second, "a second").at(first, "the first")));
            }
        };
        let states = states.iter().map(|name| name.to_string()).collect();
        let transducer = Transducer { states, initial, finals, steps };
        if let Some((earlier, later, cell)) = transducer.overlap() {
            return Err(self.error(overlap(spans[earlier], spans[later], cell)));
        }
        Ok(ValueKind::amount(AmountKind::Transducer(Arc::new(transducer)), span))
    }

    fn step(&mut self, step: &ast::Step, [source, target]: [usize; 2], span: Span) -> Checking<Step> {
        let label = match &step.label {
            StepLabel::Start => Label::Start,
            StepLabel::End => Label::End,
            StepLabel::Letters(letters) => {
                Label::Letters { letters: self.label(letters)?, pebble: step.pebble }
            }
        };
        let uses_pebble = step.pebble.is_some() || step.output.as_ref().is_some_and(|output| output.is_call);
        let mistake = match (&label, step.direction) {
            (Label::Start, Direction::Left) => {
                Some(("the head cannot move left from `^`", "write `right` or `stay`"))
            }
            (Label::End, Direction::Right) => {
                Some(("the head cannot move right from `$`", "write `left` or `stay`"))
            }
            (Label::Start | Label::End, _) if uses_pebble => {
                Some(("no pebble can lie on an end mark", "use `call` and `if pebble` only on letters"))
            }
            _ => None,
        };
        if let Some((message, help)) = mistake {
            return Err(
                self.error(Diagnostic::new(Code::StepOnMark, message).at(span, "in this step").help(help))
            );
        }
        let output = step.output.as_ref().map(|output| self.output(output)).transpose()?;
        Ok(Step { source, target, label, direction: step.direction, output })
    }

    fn output(&mut self, output: &ast::StepOutput) -> Checking<Output> {
        let value = self.value(&output.series)?;
        match value.literal() {
            _ if !output.is_call => self.as_series(&value, "a transducer").map(Output::Emit),
            Some(AmountKind::Transducer(callee)) => Ok(Output::Call(callee.clone())),
            _ => {
                let help = "`emit` adds the value of any series on the whole word, which is a blind call";
                Err(self.error(value.is_not("a transducer").because("`call` leaves a pebble").help(help)))
            }
        }
    }
}

fn overlap(earlier: Span, later: Span, cell: Cell) -> Diagnostic {
    let cell = match cell {
        Cell::Start => "`^`".into(),
        Cell::End => "`$`".into(),
        Cell::Letter { letter, pebble: false } => format!("{letter:?}"),
        Cell::Letter { letter, pebble: true } => format!("{letter:?} with a pebble"),
    };
    Diagnostic::new(Code::Nondeterminism, format!("two steps apply on {cell}"))
        .at(later, "this one")
        .at(earlier, "and this one")
        .because("a transducer is deterministic")
        .help("give them different letters, or `if pebble` and `if !pebble`")
}
