//! From an automaton with few values to conditions that people can read.
//!
//! Three forms compete, and the shortest wins: a formula over the tests of the dictionary, regexes
//! for the prefix and the suffix, and automata that give each prefix and suffix a number. The last
//! always exists, and is no larger than the table that it prints.

mod adjacent;
mod dfa;
mod formula;
mod language;
mod pattern;
mod split;
mod table;

use dashu_int::UBig;
use itertools::Itertools;

pub use self::adjacent::{conjunction, letter_by_letter};
use self::dfa::{Dfa, numbered};
use self::language::Side;
use self::split::split;
use self::table::Table;
use super::workshop::Workshop;
use crate::automata::{Automaton, Sparse, sparse};
use crate::budget::{Bounded, Limit};
use crate::program::{Amount, Condition};

/// Numbers with conditions. The function is the sum of the numbers whose conditions hold.
pub type Cases = Vec<(UBig, Condition)>;

/// A function that needs more deterministic states than this, beyond its own size, is taken apart.
const FEW_STATES: usize = 200;
/// In tokens.
const SMALL_TABLE: usize = 1_200;
const STEPS_FOR_SMALLER_TABLES: u64 = 1_000_000;
const STEPS_FOR_A_FORMULA: u64 = 800_000;

/// A deterministic automaton. The label of a state is the place of its value, and the first value is 0.
struct Valued {
    dfa: Dfa,
    labels: Vec<usize>,
    values: Vec<UBig>,
    side: Side,
}

impl Workshop<'_> {
    /// For a bounded function of a position, given as an automaton over `2 × class + mark`.
    pub fn describe_positions(&mut self, positions: &Automaton) -> Bounded<Cases> {
        let mut cases = Cases::new();
        for (piece, table) in self.in_pieces(positions, |piece, most| {
            Ok(self.table(piece, most)?.map(|table| (piece.clone(), table)))
        })? {
            let smaller =
                self.budget.aside(STEPS_FOR_SMALLER_TABLES, || self.smaller(&piece, table.size()))?;
            for table in smaller.flatten().unwrap_or_else(|| vec![table]) {
                cases.extend(self.describe_table(&table)?);
            }
        }
        Ok(cases)
    }

    fn table(&self, positions: &Automaton, most: usize) -> Bounded<Option<Table>> {
        Table::of(positions, self.classes(), most, self.budget)
    }

    /// Tables of the summands of a function that together are under this size. One table for a sum
    /// has a line for each combination of theirs.
    fn smaller(&self, positions: &Automaton, mut most: usize) -> Bounded<Option<Vec<Table>>> {
        let Some(halves) = split(positions).filter(|_| most > SMALL_TABLE) else { return Ok(None) };
        let mut tables = Vec::new();
        for half in halves {
            let half = half.reduced(self.budget)?;
            let whole = self.table(&half, 2 * half.len() + FEW_STATES)?;
            let parts = self.smaller(&half, whole.as_ref().map_or(most, |whole| whole.size().min(most)))?;
            let Some(own) = parts.or(whole.map(|whole| vec![whole])) else { return Ok(None) };
            let Some(left) = most.checked_sub(own.iter().map(Table::size).sum()) else { return Ok(None) };
            most = left;
            tables.extend(own);
        }
        Ok(Some(tables))
    }

    /// What `build` makes of a function within some number of states, or of its summands if that is too few.
    fn in_pieces<T>(
        &self,
        function: &Automaton,
        build: impl Fn(&Automaton, usize) -> Bounded<Option<T>>,
    ) -> Bounded<Vec<T>> {
        let (mut todo, mut built) = (vec![function.clone()], Vec::new());
        while let Some(piece) = todo.pop() {
            let piece = piece.reduced(self.budget)?;
            let mut most = 2 * piece.len() + FEW_STATES;
            while !piece.is_empty() {
                if let Some(whole) = build(&piece, most)? {
                    built.push(whole);
                    break;
                }
                if let Some([first, second]) = split(&piece) {
                    todo.extend([second, first]);
                    break;
                }
                most = most.saturating_mul(8);
            }
        }
        Ok(built)
    }

    fn describe_table(&mut self, table: &Table) -> Bounded<Cases> {
        if table.size() / 2 > self.ceiling.max(SMALL_TABLE) {
            return Err(self.budget.exhausted(Limit::Fixed(self.ceiling, "tokens in a shorter program")));
        }
        let mut forms = vec![table.by_numbers(self)?];
        forms.extend(table.by_regexes(self)?);
        let mut best = self.cheapest(forms);
        let most = self.cases_cost(&best);
        if let Some(formulas) = self.polish(STEPS_FOR_A_FORMULA, |shop| shop.formulas(table, most))?.flatten()
        {
            best = self.cheapest(vec![formulas, best]);
        }
        Ok(best)
    }

    /// For a bounded function of the word.
    pub fn describe_words(&self, function: &Automaton) -> Bounded<Cases> {
        let pieces = self.in_pieces(function, |piece, most| self.valued(piece, most))?;
        pieces.into_iter().map(|piece| self.word_cases(piece)).flatten_ok().collect()
    }

    fn word_cases(&self, Valued { dfa, labels, values, side }: Valued) -> Bounded<Cases> {
        let numbering = self.numbering(&dfa, &labels, side, "kind");
        let cases = |test: &mut dyn FnMut(usize) -> Bounded<Option<Condition>>| -> Bounded<Option<Cases>> {
            (1..values.len())
                .map(|label| Ok(test(label)?.map(|test| (values[label].clone(), test))))
                .collect()
        };
        let by_numbers =
            cases(&mut |label| Ok(Some(language::is_among(&numbering, &[label], values.len()))))?;
        let by_regexes = cases(&mut |label| {
            self.word_test(&dfa, &labels.iter().map(|&l| l == label).collect_vec(), side)
        })?;
        Ok(self.cheapest(by_regexes.into_iter().chain(by_numbers).collect()))
    }

    /// A bounded function as a sum of numbers times regexes, or times automata where a regex is too long.
    pub fn describe_series(&self, function: &Automaton) -> Bounded<Vec<(UBig, Amount)>> {
        let mut terms = Vec::new();
        for Valued { dfa, labels, values, side } in
            self.in_pieces(function, |piece, most| self.valued(piece, most))?
        {
            for (label, value) in values.into_iter().enumerate().skip(1) {
                terms.push((
                    value,
                    self.language(&dfa, &labels.iter().map(|&l| l == label).collect_vec(), side)?,
                ));
            }
        }
        Ok(terms)
    }

    /// A deterministic automaton for the function, from whichever end that takes at most `most` states.
    fn valued(&self, function: &Automaton, most: usize) -> Bounded<Option<Valued>> {
        for (automaton, side) in [(function, Side::Prefix), (&function.reversed(), Side::Suffix)] {
            let step = |vector: &Sparse, symbol| dfa::advance(automaton, vector, symbol);
            if let Some((dfa, vectors)) =
                Dfa::orbit(sparse(&automaton.initial), self.classes(), most, self.budget, step)?
            {
                let finals = sparse(&automaton.finals);
                let (labels, values) =
                    numbered([UBig::ZERO].into_iter().chain(vectors.iter().map(|v| dfa::dot(v, &finals))));
                let (dfa, labels) = dfa.minimal(&labels[1..], self.budget)?;
                return Ok(Some(Valued { dfa, labels, values, side }));
            }
        }
        Ok(None)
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
