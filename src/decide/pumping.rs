//! Pumping patterns, and the test of whether one shows that a function is not repetitive.
//!
//! The words of the test have millions of letters. But a power of a matrix is a short combination
//! of its first powers, by its minimal polynomial, so one row vector is all that is ever computed.
//! Once `omega` is a multiple of the periods and above the dimension, the values are polynomials in
//! it, so a pattern that fails at one such `omega` fails at all its large multiples.

use std::rc::Rc;

use dashu_base::Gcd;

use super::modular::{Modular, Recurrence, Residue, Row, add_multiple, dot};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget, Limit};
use crate::hash::Map;
use crate::linear::{Field, Minimal, Polynomial};

/// Stands for the words `W(x) = gaps[0] pumps[0]^(omega x[0]) gaps[1] …`, with one more gap than pumps.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub gaps: Vec<Vec<Symbol>>,
    pub pumps: Vec<Vec<Symbol>>,
}

impl Pattern {
    pub(super) fn new(gaps: Vec<Vec<Symbol>>, pumps: Vec<Vec<Symbol>>) -> Self {
        debug_assert_eq!(gaps.len(), pumps.len() + 1);
        Pattern { gaps, pumps }
    }

    pub(super) fn push_gap(&mut self, word: &[Symbol]) {
        self.gaps[self.pumps.len()].extend(word);
    }

    pub(super) fn push_pump(&mut self, word: Vec<Symbol>) {
        self.pumps.push(word);
        self.gaps.push(Vec::new());
    }
}

/// The exponents of the word `v^(2 omega - 1) W(x) v^(omega - 1) W(y) v^omega`, where `v = W(1, …, 1)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exponents {
    pub x: Vec<usize>,
    pub y: Vec<usize>,
}

/// The greatest period that a test takes on, which keeps every exponent within 128 bits.
const MAX_PERIOD: usize = 1 << 30;

/// The minimal polynomial of a word's matrix.
struct Powers {
    polynomial: Polynomial<Residue>,
    period: usize,
}

/// A word given by how it is made.
enum Word<'a> {
    Letters(&'a [Symbol]),
    Product(Vec<Word<'a>>),
    /// A polynomial in a word, which stands for one of its powers.
    Power(Rc<Word<'a>>, Polynomial<Residue>),
}

pub struct Pumper<'a> {
    series: Modular,
    /// Random, so that they stand for every prefix and every suffix.
    probes: [Row; 2],
    pumps: Map<Vec<Symbol>, Rc<Powers>>,
    rng: fastrand::Rng,
    budget: &'a Budget,
}

impl<'a> Pumper<'a> {
    pub fn new(series: &Minimal, budget: &'a Budget) -> Bounded<Self> {
        budget.work(series.dimension * series.matrices.len())?;
        let series = Modular::of(series);
        let mut rng = fastrand::Rng::with_seed(0);
        let probes = [series.random_row(&mut rng), series.random_row(&mut rng)];
        Ok(Pumper { series, probes, pumps: Map::default(), rng, budget })
    }

    pub fn budget(&self) -> &'a Budget {
        self.budget
    }

    /// The least power from which a word's powers forget nothing more.
    pub fn index(&mut self, word: &[Symbol]) -> Bounded<usize> {
        Ok(self.pump(word)?.polynomial.index())
    }

    pub fn period(&mut self, word: &[Symbol]) -> Bounded<usize> {
        Ok(self.pump(word)?.period)
    }

    /// The products taken so far.
    pub fn spent(&self) -> usize {
        usize::MAX - self.series.fuel.get()
    }

    /// As [`Pumper::fails`], but false too if that takes more than `fuel` products to find out.
    pub fn fails_within(&mut self, pattern: &Pattern, fuel: usize) -> Bounded<bool> {
        let before = self.series.fuel.replace(fuel);
        let outcome = self.fails(pattern);
        let left = self.series.fuel.get();
        self.series.fuel.set(before - (fuel - left));
        if left == 0 { Ok(false) } else { outcome }
    }

    /// Enough fuel to test a short pattern whose words have short periods.
    pub fn modest_fuel(&self) -> usize {
        (self.series.initial.len() + 1) * 12_000
    }

    /// Whether, with some prefix and suffix, the pattern fails for arbitrarily large `omega`.
    pub fn fails(&mut self, pattern: &Pattern) -> Bounded<bool> {
        if pattern.pumps.is_empty() {
            return Ok(false);
        }
        let mut draw = || pattern.pumps.iter().map(|_| self.rng.usize(4..200)).collect::<Vec<_>>();
        let (x, y) = (draw(), draw());
        let moved = Exponents { x: x.iter().zip(&y).map(|(x, y)| x + y - 3).collect(), y: vec![3; y.len()] };
        let omega = self.stable_omega(pattern)?;
        let difference =
            self.difference(&self.probes[0].clone(), pattern, omega, &[Exponents { x, y }, moved])?;
        Ok(difference.iter().any(|&value| value != Residue::ZERO))
    }

    /// A multiple of the periods of the pumps and of `v` that is above the dimension.
    pub fn stable_omega(&mut self, pattern: &Pattern) -> Bounded<u128> {
        let (pumps, block) = (self.pump_period(pattern)?, self.block_period(pattern)?);
        Ok(self.large_multiple(self.common_period(pumps, block)?))
    }

    /// The period of `v`, once `omega` is large and a multiple of the pumps' periods.
    pub fn block_period(&mut self, pattern: &Pattern) -> Bounded<usize> {
        let period = self.pump_period(pattern)?;
        let block = self.block(pattern, self.large_multiple(period), &vec![1; pattern.pumps.len()])?;
        Ok(self.powers(&block)?.period)
    }

    fn pump_period(&mut self, pattern: &Pattern) -> Bounded<usize> {
        let mut pumps = pattern.pumps.iter();
        pumps.try_fold(1, |period, pump| self.period(pump).and_then(|own| self.common_period(period, own)))
    }

    /// With a margin, to stay clear of the small roots that the polynomials in `omega` tend to have.
    fn large_multiple(&self, period: usize) -> u128 {
        period as u128 * (self.series.initial.len() as u128 + 101)
    }

    /// A shortest suffix that tells the two sides apart, and a shortest prefix to go with it.
    pub fn context(
        &mut self,
        pattern: &Pattern,
        omega: u128,
        sides: &[Exponents; 2],
    ) -> Bounded<Option<[Vec<Symbol>; 2]>> {
        let row = self.difference(&self.probes[0].clone(), pattern, omega, sides)?;
        if row.iter().all(|&value| value == Residue::ZERO) {
            return Ok(None);
        }
        let Some(beta) = self.series.shortest_from(row, &mut self.rng, self.budget)? else { return Ok(None) };
        let mirror = self.series.transposed();
        let words = self.sides(pattern, omega, sides)?;
        let suffix = Word::Letters(&beta);
        let column = mirror.apply(mirror.initial.clone(), &suffix, true, self.budget)?;
        let column = mirror.difference(&column, &words, true, self.budget)?;
        let alpha = mirror.shortest_from(column, &mut self.rng, self.budget)?;
        Ok(alpha.map(|alpha| [alpha.into_iter().rev().collect(), beta]))
    }

    /// Whether the two sides differ between this prefix and suffix.
    pub fn differs(
        &mut self,
        [alpha, beta]: &[Vec<Symbol>; 2],
        pattern: &Pattern,
        omega: u128,
        sides: &[Exponents; 2],
    ) -> Bounded<bool> {
        let row = self.series.read(self.series.initial.clone(), alpha, self.budget)?;
        let row = self.difference(&row, pattern, omega, sides)?;
        Ok(dot(&self.series.read(row, beta, self.budget)?, &self.series.finals) != Residue::ZERO)
    }

    fn difference(
        &mut self,
        row: &Row,
        pattern: &Pattern,
        omega: u128,
        sides: &[Exponents; 2],
    ) -> Bounded<Row> {
        let words = self.sides(pattern, omega, sides)?;
        self.series.difference(row, &words, false, self.budget)
    }

    fn sides<'p>(&mut self, pattern: &'p Pattern, omega: u128, sides: &[Exponents; 2]) -> Bounded<Sides<'p>> {
        let block = Rc::new(self.block(pattern, omega, &vec![1; pattern.pumps.len()])?);
        let modulus = self.minimal_polynomial(&block)?;
        let budget = self.budget;
        let power = |exponent| {
            Polynomial::power_of_variable(exponent, &modulus, budget)
                .map(|p| Word::Power(Rc::clone(&block), p))
        };
        let mut middle = |Exponents { x, y }: &Exponents| {
            Ok(Word::Product(vec![
                self.block(pattern, omega, x)?,
                power(omega - 1)?,
                self.block(pattern, omega, y)?,
            ]))
        };
        Ok(Sides {
            ends: [power(2 * omega - 1)?, power(omega)?],
            middles: [middle(&sides[0])?, middle(&sides[1])?],
        })
    }

    /// The word `W(counts)`.
    fn block<'p>(&mut self, pattern: &'p Pattern, omega: u128, counts: &[usize]) -> Bounded<Word<'p>> {
        let mut parts = vec![Word::Letters(&pattern.gaps[0])];
        for ((pump, &count), gap) in pattern.pumps.iter().zip(counts).zip(&pattern.gaps[1..]) {
            let power = Polynomial::power_of_variable(
                omega * count as u128,
                &self.pump(pump)?.polynomial,
                self.budget,
            )?;
            parts.extend([Word::Power(Rc::new(Word::Letters(pump)), power), Word::Letters(gap)]);
        }
        Ok(Word::Product(parts))
    }

    fn pump(&mut self, word: &[Symbol]) -> Bounded<Rc<Powers>> {
        if !self.pumps.contains_key(word) {
            self.pumps.insert(word.to_vec(), Rc::new(self.powers(&Word::Letters(word))?));
        }
        Ok(Rc::clone(&self.pumps[word]))
    }

    fn powers(&self, word: &Word) -> Bounded<Powers> {
        let polynomial = self.minimal_polynomial(word)?;
        Ok(Powers { period: polynomial.period(self.budget)?, polynomial })
    }

    /// By Wiedemann's method: it is that of the word's powers between two random vectors.
    fn minimal_polynomial(&self, word: &Word) -> Bounded<Polynomial<Residue>> {
        let (mut recurrence, mut row) = (Recurrence::new(), self.probes[0].clone());
        loop {
            recurrence.push(dot(&row, &self.probes[1]));
            if recurrence.is_settled() {
                return Ok(recurrence.polynomial());
            }
            row = self.series.apply(row, word, false, self.budget)?;
        }
    }

    fn common_period(&self, one: usize, other: usize) -> Bounded<usize> {
        let common = (one / one.gcd(other)).checked_mul(other).filter(|&common| common <= MAX_PERIOD);
        common.ok_or_else(|| self.budget.exhausted(Limit::Fixed(MAX_PERIOD, "steps in the period of a word")))
    }
}

/// Two words that differ only in their middles.
struct Sides<'a> {
    ends: [Word<'a>; 2],
    middles: [Word<'a>; 2],
}

impl Modular {
    /// The row after a word, or after its mirror image.
    fn apply(&self, mut row: Row, word: &Word, mirrored: bool, budget: &Budget) -> Bounded<Row> {
        match word {
            Word::Letters(letters) if mirrored => {
                letters.iter().rev().try_fold(row, |row, &symbol| self.read(row, &[symbol], budget))
            }
            Word::Letters(letters) => self.read(row, letters, budget),
            Word::Product(parts) => {
                let step = |row, part| self.apply(row, part, mirrored, budget);
                if mirrored {
                    parts.iter().rev().try_fold(row, step)
                } else {
                    parts.iter().try_fold(row, step)
                }
            }
            Word::Power(base, polynomial) => {
                let mut sum = vec![Residue::ZERO; row.len()];
                for (power, &coefficient) in polynomial.coefficients().iter().enumerate() {
                    if power > 0 {
                        row = self.apply(row, base, mirrored, budget)?;
                    }
                    add_multiple(&mut sum, coefficient, &row);
                }
                Ok(sum)
            }
        }
    }

    fn difference(&self, row: &Row, sides: &Sides, mirrored: bool, budget: &Budget) -> Bounded<Row> {
        let apply = |row, word| self.apply(row, word, mirrored, budget);
        let row = apply(row.clone(), &sides.ends[usize::from(mirrored)])?;
        let mut difference = apply(row.clone(), &sides.middles[0])?;
        add_multiple(&mut difference, Residue::ONE.negated(), &apply(row, &sides.middles[1])?);
        apply(difference, &sides.ends[usize::from(!mirrored)])
    }
}
