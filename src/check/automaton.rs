//! `automaton { … }`.

use dashu_int::UBig;

use super::Checking;
use super::expand::Expander;
use super::value::ValueKind;
use crate::diagnostic::Span;
use crate::hash::Set;
use crate::letters::LetterSet;
use crate::program::{AmountKind, AutomatonLiteral, Transition};
use crate::syntax::ast::{Entry, EntryKind, Expr, Name};

impl Expander<'_> {
    pub(super) fn automaton(&mut self, entries: &[Entry], span: Span) -> Checking<ValueKind> {
        let mut automaton = AutomatonLiteral::default();
        let mut states = Set::default();
        let mut state = |name: &Name| states.insert_full(name.text.clone()).0;
        self.each(entries, |expander, entry| {
            expander.spend(1, entry.span)?;
            let weight = entry.weight.as_ref().map_or(Ok(UBig::ONE), |weight| expander.number(weight))?;
            match &entry.kind {
                EntryKind::Initial(name) => automaton.initial.push((state(name), weight)),
                EntryKind::Final(name) => automaton.finals.push((state(name), weight)),
                EntryKind::Transition { source, target, label } => {
                    let (source, target, letters) = (state(source), state(target), expander.label(label)?);
                    automaton.transitions.push(Transition { source, target, letters, weight });
                }
                EntryKind::Step(_) => unreachable!("the grammar has steps only in transducers"),
            }
            Ok(())
        })?;
        automaton.states = states.iter().map(|name| name.to_string()).collect();
        Ok(ValueKind::amount(AmountKind::Automaton(automaton), span))
    }

    fn number(&mut self, expr: &Expr) -> Checking<UBig> {
        let value = self.value(expr)?;
        self.as_number(&value)
    }

    pub(super) fn label(&mut self, label: &Expr) -> Checking<LetterSet> {
        let value = self.value(label)?;
        if value.word().is_some() && value.letter().is_none() {
            let help = "a transition reads one letter; for a choice of letters, write re\"[ab]\"";
            return Err(self.error(value.is_not("a letter").help(help)));
        }
        self.as_letters(&value)
    }
}
