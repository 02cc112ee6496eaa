//! From an automaton with few values to conditions that people can read.
//!
//! Three forms compete, and the shortest wins: a formula over the tests of the dictionary, regexes
//! for the prefix and the suffix, and automata that give each prefix and suffix a number. The last
//! always exists, and is no larger than the table that it prints.

mod dfa;
mod formula;
mod language;
mod pattern;
mod table;

use dashu_int::UBig;
use itertools::Itertools;

use self::dfa::{Dfa, numbered};
use self::language::Side;
use self::table::Table;
use super::workshop::Workshop;
use crate::automata::Automaton;
use crate::budget::Bounded;
use crate::program::{Amount, Condition};

/// The values of a function other than 0, each with the condition under which it is taken.
pub type Cases = Vec<(UBig, Condition)>;

impl Workshop<'_> {
    /// For a bounded function of a position, given as an automaton over `2 × class + mark`.
    pub fn describe_positions(&mut self, positions: Automaton) -> Bounded<Cases> {
        let table = Table::of(&positions.reduced(self.budget)?, self.classes(), self.budget)?;
        let mut forms = vec![table.by_numbers(self)?];
        forms.extend(table.by_regexes(self)?);
        let mut best = self.cheapest(forms);
        if let Some(formulas) = self.formulas(&table, self.cases_cost(&best))? {
            best = self.cheapest(vec![formulas, best]);
        }
        Ok(best)
    }

    /// For a bounded function of the word.
    pub fn describe_words(&mut self, function: &Automaton) -> Bounded<Cases> {
        let (dfa, labels, values, side) = self.value_automaton(function)?;
        let present = (1..values.len()).filter(|label| labels.contains(label)).collect_vec();
        let numbering = self.numbering(&dfa, &labels, side, "kind");
        let cases = |test: &mut dyn FnMut(usize) -> Bounded<Option<Condition>>| -> Bounded<Option<Cases>> {
            present.iter().map(|&label| Ok(test(label)?.map(|test| (values[label].clone(), test)))).collect()
        };
        let by_numbers =
            cases(&mut |label| Ok(Some(language::is_among(&numbering, &[label], values.len()))))?;
        let by_regexes = cases(&mut |label| {
            self.word_test(&dfa, &labels.iter().map(|&l| l == label).collect_vec(), side)
        })?;
        Ok(self.cheapest(by_regexes.into_iter().chain(by_numbers).collect()))
    }

    /// A bounded function as a sum of numbers times regexes, or times automata where a regex is too long.
    pub fn describe_series(&mut self, function: &Automaton) -> Bounded<Vec<(UBig, Amount)>> {
        let (dfa, labels, values, side) = self.value_automaton(function)?;
        let present = (1..values.len()).filter(|label| labels.contains(label));
        let series =
            |label: usize| self.language(&dfa, &labels.iter().map(|&l| l == label).collect_vec(), side);
        present.map(|label| Ok((values[label].clone(), series(label)?))).collect()
    }

    /// A deterministic automaton for the function, from whichever end that is small. The label of a
    /// state is the place of its value among the values, of which the first is 0.
    fn value_automaton(&self, function: &Automaton) -> Bounded<(Dfa, Vec<usize>, Vec<UBig>, Side)> {
        let mirror = function.reversed();
        let mut most = 4 * function.len() + 64;
        loop {
            for (automaton, side) in [(function, Side::Prefix), (&mirror, Side::Suffix)] {
                let step = |vector: &dfa::Vector, symbol| dfa::advance(automaton, vector, symbol);
                let Some((dfa, vectors)) =
                    Dfa::orbit(dfa::vector(&automaton.initial), self.classes(), most, self.budget, step)?
                else {
                    continue;
                };
                let finals = dfa::vector(&automaton.finals);
                let (labels, values) =
                    numbered([UBig::ZERO].into_iter().chain(vectors.iter().map(|v| dfa::dot(v, &finals))));
                let (dfa, labels) = dfa.minimal(&labels[1..], self.budget)?;
                return Ok((dfa, labels, values, side));
            }
            most = most.saturating_mul(8);
        }
    }

    pub fn cases_cost(&self, cases: &Cases) -> usize {
        self.measure(|printer| {
            cases.iter().map(|(_, test)| format!("if {} {{ emit 1; }}", printer.condition(test))).join(" ")
        })
    }

    fn cheapest(&self, forms: Vec<Cases>) -> Cases {
        forms.into_iter().min_by_key(|cases| self.cases_cost(cases)).unwrap_or_default()
    }
}
