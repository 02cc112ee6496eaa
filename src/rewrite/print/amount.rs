//! Amounts and series as source text.

use dashu_int::UBig;
use itertools::Itertools;

use super::{Level, Printed, Printer, at_least, literal};
use crate::diagnostic::Span;
use crate::program::{Amount, AmountKind, AutomatonLiteral, Base, Node, Point};

impl Printer {
    pub fn amount(&mut self, amount: &Amount) -> String {
        self.value(amount).0
    }

    /// The amount as it may stand in the place of any operand.
    pub fn operand(&mut self, amount: &Amount) -> String {
        match as_position(amount) {
            Some(true) => format!("(1 * {})", at_least(self.value(amount), Level::Atom)),
            _ => at_least(self.value(amount), Level::Atom),
        }
    }

    pub(super) fn value(&mut self, amount: &Amount) -> Printed {
        match &*amount.kind {
            AmountKind::Number(value) => (value.to_string(), Level::Atom),
            AmountKind::Word(word) => match word.chars().exactly_one() {
                Ok(letter) => (self.letter(letter), Level::Atom),
                Err(_) => (literal::word(word.chars()), Level::Atom),
            },
            AmountKind::Regex(regex) => (format!("re\"{}\"", regex.text), Level::Atom),
            AmountKind::Distance(p, q) => self.distance(p, q),
            AmountKind::Sum(parts) => self.sum(parts),
            AmountKind::Hadamard(parts) => self.product(parts, " * ", Level::Product),
            AmountKind::Cauchy(parts) => self.product(parts, " . ", Level::Cauchy),
            AmountKind::Star(series) => (format!("star({})", self.amount(series)), Level::Atom),
            AmountKind::Power(base, exponent) => {
                (format!("{} ^ {exponent}", at_least(self.value(base), Level::Atom)), Level::Power)
            }
            AmountKind::Quotient(dividend, divisor) => {
                (format!("{} / {divisor}", at_least(self.value(dividend), Level::Product)), Level::Product)
            }
            AmountKind::On(series, range) => (
                format!("{} on {}", at_least(self.value(series), Level::Atom), self.slice(range)),
                Level::Power,
            ),
            AmountKind::Block(body) => (format!("{{ {} }}", self.statements(body)), Level::Atom),
            AmountKind::Automaton(automaton) => (self.automaton(automaton), Level::Atom),
            AmountKind::Transducer(_) => unreachable!("only what passes `can_print` is printed"),
            AmountKind::Call(call, body)
                if amount.span != Span::NOWHERE && Node::Amount(amount).has_idle_index(call) =>
            {
                self.value(body)
            }
            AmountKind::Call(call, body) => {
                self.call(call, amount.span, amount.kind.clone(), |this| this.amount(body))
            }
        }
    }

    fn distance(&self, p: &Point, q: &Point) -> Printed {
        let offset = p.offset - q.offset;
        let Some(subtracted) = self.base(&q.base) else {
            return (self.point(&p.plus(-q.offset)), if offset == 0 { Level::Atom } else { Level::Sum });
        };
        (format!("{} - {subtracted}", self.point(&Point { base: p.base.clone(), offset })), Level::Sum)
    }

    /// A leading run of positions would be read as one position, and cut at zero as a whole. A
    /// factor of 1 keeps each difference in it apart.
    fn sum(&mut self, parts: &[Amount]) -> Printed {
        let leading = parts.iter().take_while(|part| as_position(part).is_some()).count();
        let mut printed = parts.iter().enumerate().map(|(place, part)| match as_position(part) {
            Some(true) if leading > 1 && place < leading => {
                format!("1 * {}", at_least(self.value(part), Level::Atom))
            }
            _ => at_least(self.value(part), Level::Cauchy),
        });
        (printed.join(" + "), Level::Sum)
    }

    fn product(&mut self, parts: &[Amount], operator: &str, level: Level) -> Printed {
        (parts.iter().map(|part| at_least(self.value(part), Level::Power)).join(operator), level)
    }

    fn automaton(&self, automaton: &AutomatonLiteral) -> String {
        let name = |state: usize| &automaton.states[state];
        let weighted =
            |weight: &UBig| if weight.is_one() { String::new() } else { format!(" weight {weight}") };
        let ends = [("initial", &automaton.initial), ("final", &automaton.finals)];
        let ends = ends.into_iter().flat_map(|(keyword, states)| {
            states
                .iter()
                .map(move |(state, weight)| format!("{keyword} {}{};", name(*state), weighted(weight)))
        });
        let transitions = automaton.transitions.iter().map(|transition| {
            let label = match transition.letters.intersection(&self.universe).only() {
                Some(letter) => literal::letter(letter),
                None => format!("re\"{}\"", literal::class(&transition.letters, &self.universe)),
            };
            let (source, target) = (name(transition.source), name(transition.target));
            format!("{source} -> {target} on {label}{};", weighted(&transition.weight))
        });
        format!("automaton {{ {} }}", ends.chain(transitions).join(" "))
    }
}

/// If the amount's text is also a position, whether it subtracts.
fn as_position(amount: &Amount) -> Option<bool> {
    match &*amount.kind {
        AmountKind::Number(_) => Some(false),
        AmountKind::Distance(p, q) => Some(q.base != Base::Zero || p.offset < q.offset),
        AmountKind::Sum(parts) => parts.iter().all(|part| as_position(part) == Some(false)).then_some(false),
        AmountKind::Call(_, body) => as_position(body),
        _ => None,
    }
}
