//! The test of whether a pattern shows that a function is not repetitive.
//!
//! The words of the test have millions of letters. But a power of a matrix is a short combination
//! of its first powers, by its minimal polynomial, so one row vector is all that is ever computed.
//! Once `omega` is a multiple of the periods and above the dimension, the values are polynomials in
//! it, so a pattern that fails at one such `omega` fails at all its large multiples.

use std::rc::Rc;

use super::modular::Direction::{self, Backward, Forward};
use super::modular::{Action, Modular, Row};
use super::pattern::{Exponents, Pattern};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::linear::{Minimal, Polynomial, Recurrence, Residue, common_period};

/// A word that is to be repeated.
struct Repeated {
    action: Action,
    minimal: Polynomial,
    period: usize,
}

/// Two words that differ only in their middles.
struct Sides {
    ends: [Action; 2],
    middles: [Action; 2],
}

/// A prefix and a suffix.
pub type Context = [Vec<Symbol>; 2];

pub struct Pumper<'a> {
    series: Modular<'a>,
    /// Random, so that they stand for every prefix and every suffix.
    probes: [Row; 2],
    gaps: Map<Vec<Symbol>, Action>,
    pumps: Map<Vec<Symbol>, Rc<Repeated>>,
    rng: fastrand::Rng,
}

impl<'a> Pumper<'a> {
    pub fn new(series: &Minimal, budget: &'a Budget) -> Bounded<Self> {
        let mut rng = fastrand::Rng::with_seed(0);
        let probes = [(); 2].map(|()| (0..series.dimension).map(|_| Residue::random(&mut rng)).collect());
        Ok(Pumper {
            series: Modular::of(series, budget)?,
            probes,
            gaps: Map::default(),
            pumps: Map::default(),
            rng,
        })
    }

    pub fn budget(&self) -> &'a Budget {
        self.series.budget
    }

    /// The least power from which a word's powers forget nothing more.
    pub fn index(&mut self, word: &[Symbol]) -> Bounded<usize> {
        Ok(self.pump(word)?.minimal.index())
    }

    pub fn period(&mut self, word: &[Symbol]) -> Bounded<usize> {
        Ok(self.pump(word)?.period)
    }

    /// Whether, with some prefix and suffix, the pattern fails for arbitrarily large `omega`.
    pub fn fails(&mut self, pattern: &Pattern) -> Bounded<bool> {
        if pattern.pumps.is_empty() {
            return Ok(false);
        }
        let [x, y]: [Vec<_>; 2] =
            [(); 2].map(|()| pattern.pumps.iter().map(|_| self.rng.usize(4..200)).collect());
        let moved = Exponents { x: x.iter().zip(&y).map(|(x, y)| x + y - 3).collect(), y: vec![3; y.len()] };
        let (omega, unit) = self.stable(pattern)?;
        let sides = self.sides(pattern, omega, &unit, &[Exponents { x, y }, moved])?;
        Ok(self.difference(self.probes[0].clone(), &sides, Forward)?.iter().any(|value| !value.is_zero()))
    }

    /// As [`Pumper::fails`], but false too if that takes more than `fuel` products to find out.
    pub fn fails_within(&mut self, pattern: &Pattern, fuel: u64) -> Bounded<bool> {
        let before = self.series.fuel.replace(fuel);
        let outcome = self.fails(pattern);
        let left = self.series.fuel.get();
        self.series.fuel.set(before - (fuel - left));
        if left == 0 { Ok(false) } else { outcome }
    }

    /// The products taken so far.
    pub fn spent(&self) -> u64 {
        u64::MAX - self.series.fuel.get()
    }

    /// Enough fuel to test a short pattern whose words have short periods.
    pub fn modest_fuel(&self) -> u64 {
        (self.series.dimension() as u64 + 1) * 8_000
    }

    /// The period of `v`, once `omega` is large and a multiple of the pumps' periods.
    pub fn block_period(&mut self, pattern: &Pattern) -> Bounded<usize> {
        Ok(self.stable(pattern)?.1.period)
    }

    /// A shortest suffix that tells two words apart for large `omega`, and a shortest prefix to go with it.
    pub fn context(&mut self, pattern: &Pattern, exponents: &[Exponents; 2]) -> Bounded<Option<Context>> {
        let (omega, unit) = self.stable(pattern)?;
        let sides = self.sides(pattern, omega, &unit, exponents)?;
        let row = self.difference(self.probes[0].clone(), &sides, Forward)?;
        let Some(beta) = self.series.shortest(row, Forward, &mut self.rng)? else { return Ok(None) };
        let column = self.read(self.series.finals.clone(), &beta, Backward)?;
        let column = self.difference(column, &sides, Backward)?;
        Ok(self.series.shortest(column, Backward, &mut self.rng)?.map(|alpha| [alpha, beta]))
    }

    /// Whether two words differ in this context, at this `omega`.
    pub fn differs(
        &mut self,
        [alpha, beta]: &Context,
        pattern: &Pattern,
        omega: u128,
        exponents: &[Exponents; 2],
    ) -> Bounded<bool> {
        let unit = self.unit(pattern, omega)?;
        let sides = self.sides(pattern, omega, &unit, exponents)?;
        let row = self.read(self.series.initial.clone(), alpha, Forward)?;
        let row = self.read(self.difference(row, &sides, Forward)?, beta, Forward)?;
        Ok(!Residue::dot(&row, &self.series.finals).is_zero())
    }

    /// A multiple of the periods of the pumps and of `v` that is above the dimension, and `v` there.
    /// Its margin keeps clear of the small roots that the polynomials in `omega` tend to have.
    fn stable(&mut self, pattern: &Pattern) -> Bounded<(u128, Repeated)> {
        let (large, budget) = (self.series.dimension() as u128 + 101, self.budget());
        let mut period = 1;
        for pump in &pattern.pumps {
            period = common_period(period, self.period(pump)?, budget)?;
        }
        loop {
            let unit = self.unit(pattern, period as u128 * large)?;
            if period % unit.period == 0 {
                return Ok((period as u128 * large, unit));
            }
            period = common_period(period, unit.period, budget)?;
        }
    }

    fn read(&mut self, row: Row, word: &[Symbol], direction: Direction) -> Bounded<Row> {
        let action = self.gap(word)?;
        self.series.apply(row, &action, direction)
    }

    fn difference(&self, row: Row, Sides { ends, middles }: &Sides, direction: Direction) -> Bounded<Row> {
        let apply = |row, action| self.series.apply(row, action, direction);
        let (first, last) = if direction == Forward { (&ends[0], &ends[1]) } else { (&ends[1], &ends[0]) };
        let row = apply(row, first)?;
        let mut difference = apply(row.clone(), &middles[0])?;
        (-Residue::ONE).add_multiples(&apply(row, &middles[1])?, &mut difference);
        apply(difference, last)
    }

    fn sides(
        &mut self,
        pattern: &Pattern,
        omega: u128,
        unit: &Repeated,
        exponents: &[Exponents; 2],
    ) -> Bounded<Sides> {
        let ends = [self.power(unit, 2 * omega - 1)?, self.power(unit, omega)?];
        let between = self.power(unit, omega - 1)?;
        let mut middle = |Exponents { x, y }: &Exponents| {
            Ok(Action::Product(
                [self.block(pattern, omega, x)?, between.clone(), self.block(pattern, omega, y)?].into(),
            ))
        };
        Ok(Sides { ends, middles: [middle(&exponents[0])?, middle(&exponents[1])?] })
    }

    /// The word `v`.
    fn unit(&mut self, pattern: &Pattern, omega: u128) -> Bounded<Repeated> {
        let action = self.block(pattern, omega, &vec![1; pattern.pumps.len()])?;
        self.repeated(action)
    }

    /// The word `W(counts)`.
    fn block(&mut self, pattern: &Pattern, omega: u128, counts: &[usize]) -> Bounded<Action> {
        let mut parts = vec![self.gap(&pattern.gaps[0])?];
        for ((pump, &count), gap) in pattern.pumps.iter().zip(counts).zip(&pattern.gaps[1..]) {
            let pump = self.pump(pump)?;
            parts.extend([self.power(&pump, omega * count as u128)?, self.gap(gap)?]);
        }
        Ok(Action::Product(parts.into()))
    }

    fn power(&self, base: &Repeated, exponent: u128) -> Bounded<Action> {
        self.series.burn(base.minimal.degree().pow(2) * (exponent + 1).ilog2() as usize)?;
        Ok(Action::Power(Rc::new((base.action.clone(), base.minimal.reduce_power(exponent, self.budget())?))))
    }

    fn gap(&mut self, word: &[Symbol]) -> Bounded<Action> {
        if !self.gaps.contains_key(word) {
            self.gaps.insert(word.to_vec(), self.series.word(word)?);
        }
        Ok(self.gaps[word].clone())
    }

    fn pump(&mut self, word: &[Symbol]) -> Bounded<Rc<Repeated>> {
        if !self.pumps.contains_key(word) {
            let action = self.gap(word)?;
            self.pumps.insert(word.to_vec(), Rc::new(self.repeated(action)?));
        }
        Ok(Rc::clone(&self.pumps[word]))
    }

    /// By Wiedemann's method: a matrix has the minimal polynomial of its powers between two random vectors.
    fn repeated(&self, action: Action) -> Bounded<Repeated> {
        let (mut row, mut recurrence) = (self.probes[0].clone(), Recurrence::new());
        while !recurrence.is_settled() {
            self.series.burn(2 * recurrence.order())?;
            recurrence.push(Residue::dot(&row, &self.probes[1]));
            row = self.series.apply(row, &action, Forward)?;
        }
        let minimal = recurrence.polynomial();
        Ok(Repeated { period: minimal.period(self.budget())?, action, minimal })
    }
}
