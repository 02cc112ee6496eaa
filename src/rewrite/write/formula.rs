//! A polynomial in ordinary notation, for the report.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use itertools::Itertools;

use super::names::counter_names;
use crate::hash::{Map, Set};
use crate::letters::superscript;
use crate::program::Condition;
use crate::rewrite::polynomial::{Counter, Factor, Term, common_denominator};
use crate::rewrite::print::Printer;
use crate::rewrite::workshop::Workshop;

/// A test is quoted in the legend up to this many characters.
const LONGEST_QUOTE: usize = 160;
/// A formula is multiplied out if that gives at most this many terms.
const FEW_TERMS: usize = 8;

/// A closed form such as `(a² − a) / 2`, and what each of its names stands for.
#[derive(Clone, Debug)]
pub struct Formula {
    pub text: String,
    pub legend: Vec<(String, String)>,
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "closed form: {}", self.text)?;
        let width = self.legend.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        for (name, meaning) in &self.legend {
            let names = [name.as_str()].into_iter().chain(std::iter::repeat(""));
            names.zip(meaning.lines()).try_for_each(|(name, line)| writeln!(f, "  {name:width$}  {line}"))?;
        }
        Ok(())
    }
}

struct Writer {
    printer: Printer,
    names: Map<usize, String>,
    /// By address.
    guards: Set<usize>,
    legend: Map<String, String>,
}

/// What stands before a product, and its factors.
type Monomial = (String, Vec<String>);

impl Workshop<'_> {
    /// The legend may use the definitions that `printer` has made.
    pub fn formula(&self, terms: &[Term], printer: &Printer) -> Formula {
        let mut terms = self.merged(terms);
        if let Some(rolled) = self.rolled(&terms).filter(|_| terms.len() > FEW_TERMS / 2) {
            terms = self.merged(&rolled);
        }
        let mut writer = Writer {
            printer: printer.clone(),
            names: counter_names(&terms),
            guards: Set::default(),
            legend: Map::default(),
        };
        let scale = common_denominator(terms.iter().map(|term| &term.coefficient));
        let factored = terms
            .iter()
            .map(|term| (writer.factored(term), term.scaled_coefficient(&scale).into()))
            .collect_vec();
        let expanded =
            writer.expanded(&terms, &scale).filter(|expanded| expanded.len() <= FEW_TERMS.max(terms.len()));
        let shown = expanded.unwrap_or(factored);
        let groups = grouped(shown);
        let text = match (groups.iter().map(|(text, _)| text).join(" + "), &groups[..]) {
            (_, []) => "0".into(),
            (text, _) if scale.is_one() => text,
            (text, [(_, false)]) => format!("{text} / {scale}"),
            (text, _) => format!("({text}) / {scale}"),
        };
        let mut legend = writer.legend.into_iter().collect_vec();
        legend.extend(text.contains('∸').then(|| ("∸".into(), "subtracts, but stops at 0".into())));
        Formula { text, legend }
    }
}

impl Writer {
    /// What `print` gives, unless it is too long to quote or needs a definition that the program does not have.
    fn quote(&self, print: impl FnOnce(&mut Printer) -> String) -> Option<String> {
        let mut printer = self.printer.clone();
        let text = print(&mut printer);
        (text.chars().count() <= LONGEST_QUOTE
            && printer.definitions().count() == self.printer.definitions().count())
        .then_some(text)
    }

    fn counter(&mut self, counter: &Counter) -> String {
        let name = self.names[&counter.key()].clone();
        let case = |(weight, test): &(UBig, Condition)| {
            let test = self.quote(|printer| printer.condition(test))?;
            Some(match counter.test() {
                Some(_) => format!("the number of positions i where {test}"),
                None => format!("{weight} for each position i where {test}"),
            })
        };
        let cases = (counter.cases.len() <= FEW_TERMS)
            .then(|| counter.cases.iter().map(case).collect::<Option<Vec<_>>>());
        let meaning = cases.flatten().map(|cases| cases.join(",\n"));
        self.legend
            .insert(name.clone(), meaning.unwrap_or_else(|| "what one loop of the program counts".into()));
        name
    }

    /// The counter, or `len`, with nothing skipped, and how much is taken off it. `None` if it divides `len`.
    fn base(&mut self, factor: &Factor) -> Option<(String, i64)> {
        match factor.counter.by_length() {
            Some((offset, 1)) => Some(("len".into(), factor.skip as i64 - offset)),
            Some(_) => None,
            None => Some((self.counter(&factor.counter), factor.skip as i64)),
        }
    }

    fn prefix(&mut self, term: &Term) -> String {
        let mut prefix = String::new();
        for (placeholder, letters) in &term.letters {
            let (variable, over) =
                (self.printer.letter(*placeholder), self.printer.letter_loop(*placeholder, letters));
            let meaning = format!("the sum {over}");
            let mut names = (0..).map(|primes| format!("Σ{variable}{}", "′".repeat(primes)));
            let name = names
                .find(|name| self.legend.get(name).is_none_or(|known| *known == meaning))
                .unwrap_or_default();
            prefix += &format!("{name} ");
            self.legend.insert(name, meaning);
        }
        if !term.guard.is(true) {
            let name = format!("[g{}]", 1 + self.guards.insert_full(term.guard.address()).0);
            let test = self.quote(|printer| printer.condition(&term.guard));
            prefix += &format!("{name} ");
            self.legend.insert(
                name,
                format!(
                    "1 if {}, else 0",
                    test.as_deref().unwrap_or("the word passes a test of the program")
                ),
            );
        }
        prefix
    }

    fn factored(&mut self, term: &Term) -> Monomial {
        let factors =
            term.factors.iter().map(|factor| match (self.base(factor), factor.counter.by_length()) {
                (Some((name, 0)), _) => name,
                (Some((name, skip)), None) if factor.counter.test().is_none() => {
                    format!("({name} after {skip} hits)")
                }
                (Some((name, skip)), _) => format!("({name} ∸ {skip})"),
                (None, length) => {
                    match length.map_or((0, 1), |(offset, step)| (offset - step * factor.skip as i64, step)) {
                        (0, step) => format!("⌊len / {step}⌋"),
                        (offset @ 1.., step) => format!("⌊(len + {offset}) / {step}⌋"),
                        (offset, step) => format!("⌊(len ∸ {}) / {step}⌋", -offset),
                    }
                }
            });
        let factors = factors.collect();
        (self.prefix(term), factors)
    }

    /// Multiplied out, if no subtraction can be cut at zero: `n - 2` stands only beside `n - 1` and `n`.
    fn expanded(&mut self, terms: &[Term], scale: &UBig) -> Option<Vec<(Monomial, IBig)>> {
        let mut total: Map<Monomial, IBig> = Map::default();
        for term in terms {
            let bases: Vec<(String, i64)> =
                term.factors.iter().map(|factor| self.base(factor)).collect::<Option<_>>()?;
            let is_exact =
                bases.iter().all(|(name, skip)| *skip == 0 || bases.contains(&(name.clone(), skip - 1)));
            let is_plain =
                term.factors.iter().all(|factor| factor.skip == 0 || factor.counter.test().is_some());
            (is_exact && is_plain && bases.iter().filter(|(_, skip)| *skip > 0).count() <= FEW_TERMS)
                .then_some(())?;
            let mut product = BTreeMap::from([(Vec::new(), IBig::from(term.scaled_coefficient(scale)))]);
            for (name, skip) in bases {
                for (names, coefficient) in std::mem::take(&mut product) {
                    *product.entry([&names[..], std::slice::from_ref(&name)].concat()).or_default() +=
                        &coefficient;
                    if skip > 0 {
                        *product.entry(names).or_default() -= coefficient * skip;
                    }
                }
            }
            let prefix = self.prefix(term);
            for (names, coefficient) in product.into_iter().rev() {
                *total.entry((prefix.clone(), names)).or_default() += coefficient;
            }
        }
        Some(total.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect())
    }
}

/// For each prefix, its terms with the highest first, and whether that text is a bare sum.
fn grouped(terms: Vec<(Monomial, IBig)>) -> Vec<(String, bool)> {
    let mut groups: Map<String, Vec<(Vec<String>, IBig)>> = Map::default();
    for ((prefix, factors), coefficient) in
        terms.into_iter().sorted_by_key(|((_, factors), _)| Reverse(factors.len()))
    {
        groups.entry(prefix).or_default().push((factors, coefficient));
    }
    let group = |(prefix, terms): (String, Vec<_>)| match (sum(&terms), terms.len() > 1) {
        (sum, is_sum) if prefix.is_empty() => (sum, is_sum),
        (sum, true) => (format!("{prefix}({sum})"), false),
        (sum, false) => (if sum == "1" { prefix.trim_end().into() } else { prefix + &sum }, false),
    };
    groups.into_iter().map(group).collect()
}

fn sum(terms: &[(Vec<String>, IBig)]) -> String {
    let mut text = String::new();
    for (factors, coefficient) in terms {
        let powers =
            factors.iter().dedup_with_count().map(|(count, name)| format!("{name}{}", exponent(count)));
        let size = coefficient.unsigned_abs();
        let number = (!size.is_one() || factors.is_empty()).then(|| size.to_string());
        if !text.is_empty() {
            text += if *coefficient < IBig::ZERO { " − " } else { " + " };
        }
        text += &number.into_iter().chain(powers).join("·");
    }
    text
}

fn exponent(power: usize) -> String {
    if power == 1 { String::new() } else { superscript(power) }
}
