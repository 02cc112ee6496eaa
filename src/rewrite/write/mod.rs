//! A polynomial in counters as a blind program that a person would keep.

mod formula;
mod names;
mod tidy;

use dashu_int::UBig;
use itertools::Itertools;

pub use self::formula::Formula;
use self::names::Names;
pub use self::names::{total, variables};
use super::build;
use super::polynomial::{Factor, LetterLoops, Term, common_denominator, whole_groups};
use super::print::Printer;
use super::workshop::Workshop;
use crate::budget::Bounded;
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::program::{Amount, AmountKind, Index, Range, Statement, StatementKind};

/// How a rewrite is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Loops,
    Series,
}

/// Statements, each group inside loops over letters or not.
pub struct Draft(pub Vec<(LetterLoops, Vec<Statement>)>);

impl From<Vec<Statement>> for Draft {
    fn from(body: Vec<Statement>) -> Self {
        Draft(vec![(Vec::new(), body)])
    }
}

impl Draft {
    pub fn print(&self, printer: &mut Printer) -> String {
        printer.reserve_letter_names(self.0.iter().map(|(letters, _)| letters.len()).max().unwrap_or(0));
        let mut groups = self.0.iter().map(|(letters, body)| {
            let body = printer.statements(body);
            letters
                .iter()
                .rfold(body, |body, (name, set)| format!("{} {{ {body} }}", printer.letter_loop(*name, set)))
        });
        let text = groups.join(" ");
        if text.is_empty() { "emit 0;".into() } else { text }
    }

    /// As text that may stand in the place of any operand.
    pub fn print_operand(&self, printer: &mut Printer) -> String {
        match self.amount() {
            Some(amount) => printer.operand(&amount),
            None => format!("{{ {} }}", self.print(printer)),
        }
    }

    /// As one amount, unless it has loops over letters.
    pub fn amount(&self) -> Option<Amount> {
        match &self.0[..] {
            [] => Some(build::number(0u8)),
            [(letters, body)] if letters.is_empty() && is_series(body) => Some(build::block(body.clone())),
            [(letters, body)] if letters.is_empty() => {
                Some(build::named("part", Vec::new(), build::block(body.clone())))
            }
            _ => None,
        }
    }
}

impl Workshop<'_> {
    pub fn draft(&mut self, terms: &[Term], form: Form) -> Bounded<Draft> {
        let terms = self.merged(terms);
        let mut best = self.lay_out(&terms, form)?;
        if form == Form::Loops
            && let Some(rolled) = self.rolled(&terms)
        {
            let rolled = self.lay_out(&self.merged(&rolled), form)?;
            if self.measure(|printer| rolled.print(printer)) + 8 < self.measure(|printer| best.print(printer))
            {
                best = rolled;
            }
        }
        Ok(best)
    }

    fn lay_out(&mut self, terms: &[Term], form: Form) -> Bounded<Draft> {
        let names = Names::new(terms, form, self)?;
        let mut groups: Map<&[(char, LetterSet)], Vec<&Term>> = Map::default();
        terms.iter().for_each(|term| groups.entry(&term.letters).or_default().push(term));
        let group = |(letters, terms): (&[(char, LetterSet)], Vec<&Term>)| match form {
            // A named guard takes no letter.
            Form::Series if letters.is_empty() || terms.iter().all(|term| term.guard.is(true)) => {
                (letters.to_vec(), build::emit(sum(&terms, &names, true)))
            }
            _ => (letters.to_vec(), loops(&terms, &names)),
        };
        Ok(Draft(groups.into_iter().map(group).collect()))
    }
}

/// Whether a program is one `emit`, as the series form is.
pub fn is_series(body: &[Statement]) -> bool {
    matches!(body, [Statement { kind: StatementKind::Emit(_), .. }])
}

/// The product of a term's factors, with `scale` times its coefficient. Equal factors make a power.
fn monomial(term: &Term, scale: &UBig, names: &Names, guard: Option<Amount>) -> Amount {
    let powers = term.factors.iter().dedup_with_count().map(|(count, factor)| match count {
        1 => names.factor(factor),
        _ => AmountKind::Power(names.factor(factor), count as u32).into(),
    });
    build::product(&term.scaled_coefficient(scale), guard.into_iter().chain(powers))
}

/// Each group of terms that is a whole number is divided by itself.
fn sum(terms: &[&Term], names: &Names, with_guards: bool) -> Amount {
    let guard = |term: &Term| (with_guards && !term.guard.is(true)).then(|| names.guard(&term.guard));
    let divided = |terms: &[&Term]| {
        let scale = common_denominator(terms.iter().map(|term| &term.coefficient));
        build::quotient(
            build::sum(terms.iter().map(|term| monomial(term, &scale, names, guard(term))).collect()),
            &scale,
        )
    };
    build::sum(whole_groups(terms.iter().copied()).iter().map(|group| divided(group)).collect())
}

fn loops(terms: &[&Term], names: &Names) -> Vec<Statement> {
    let has_one_guard = |group: &Vec<&Term>| group.iter().map(|term| term.guard.address()).all_equal();
    let (apart, together): (Vec<_>, Vec<_>) =
        whole_groups(terms.iter().copied()).into_iter().partition(has_one_guard);
    let (apart, together) = (apart.concat(), together.concat());
    let mut body = if together.is_empty() { Vec::new() } else { build::emit(sum(&together, names, true)) };
    let mut by_guard: Map<usize, Vec<&Term>> = Map::default();
    apart.into_iter().for_each(|term| by_guard.entry(term.guard.address()).or_default().push(term));
    for terms in by_guard.into_values() {
        body.extend(build::when(&terms[0].guard, unguarded(&terms, names)));
    }
    body
}

/// A counter that stands once is written in place as a loop, and the rest as one sum.
fn unguarded(terms: &[&Term], names: &Names) -> Vec<Statement> {
    let is_inline = |factor: &Factor| factor.as_len().is_none() && names.stands_once(factor);
    if let [term] = terms
        && term.coefficient.is_int()
        && term.factors.iter().any(is_inline)
    {
        return nest(term, names, &is_inline);
    }
    let (linear, others): (Vec<&Term>, Vec<&Term>) = terms.iter().partition(|term| {
        term.coefficient.is_int() && matches!(&term.factors[..], [only] if is_inline(only))
    });
    let mut body = if others.is_empty() { Vec::new() } else { build::emit(sum(&others, names, false)) };
    if let Some(first) = linear.first() {
        let cases =
            linear.iter().flat_map(|term| term.factors[0].counter.body(&term.scaled_coefficient(&UBig::ONE)));
        body.extend(build::repeat(true, &first.factors[0].counter.index, Range::WHOLE, cases.collect()));
    }
    body
}

/// One product, as nested blind loops.
fn nest(term: &Term, names: &Names, is_inline: &dyn Fn(&Factor) -> bool) -> Vec<Statement> {
    if let [only] = &term.factors[..] {
        let body = only.counter.body(&term.scaled_coefficient(&UBig::ONE));
        return build::repeat(true, &only.counter.index, Range::WHOLE, body);
    }
    let (inline, factors): (Vec<Factor>, _) =
        term.factors.iter().cloned().partition(|f| is_inline(f) && f.counter.test().is_some());
    let innermost = build::emit(monomial(&Term { factors, ..term.clone() }, &UBig::ONE, names, None));
    inline.iter().enumerate().rfold(innermost, |body, (place, Factor { counter, .. })| {
        let index = Index::fresh(["i", "j", "k"].get(place).unwrap_or(&"i"));
        build::repeat(
            true,
            &index,
            Range::WHOLE,
            build::when(&counter.hit().renamed(&counter.index, &index), body),
        )
    })
}
