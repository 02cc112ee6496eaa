//! From a failing pattern to two short words with their values.

use dashu_base::Gcd;
use dashu_int::UBig;

use super::pattern::{Exponents, Pattern};
use super::pumping::{Context, Pumper};
use super::shrink::shrunk;
use crate::automata::{Automaton, Symbol};
use crate::budget::{Bounded, Budget, Stop};
use crate::linear::Minimal;

/// Two words that no blind program tells apart once `omega` is large, and a function does.
///
/// Each is `alpha v^(2 omega - 1) W(x) v^(omega - 1) W(y) v^omega beta`, where `W` is the pattern and
/// `v = W(1, …, 1)`. The right one is the left with one repetition moved from `x` to `y`. They also
/// differ for all but finitely many multiples of `omega`.
#[derive(Clone, Debug)]
pub struct Witness {
    pub alpha: Vec<Symbol>,
    pub pattern: Pattern,
    pub beta: Vec<Symbol>,
    pub omega: usize,
    /// The pump whose repetition is moved.
    pub moved: usize,
    pub sides: [Exponents; 2],
    pub values: [UBig; 2],
}

/// A word and how often it stands in a row.
pub type Run<'a> = (&'a [Symbol], usize);

impl Witness {
    /// Shrinks a pattern that fails on the automaton's minimal form, and evaluates it on the automaton.
    pub fn new(automaton: &Automaton, series: &Minimal, pattern: Pattern, budget: &Budget) -> Bounded<Self> {
        let _stage = budget.enter("shrinking the witness");
        let mut pumper = Pumper::new(series, budget)?;
        let pattern = shrunk(pattern, &mut pumper)?;
        let (pattern, period) = with_least_period(pattern, &mut pumper)?;

        let (moved, sides, context) = least_move(&pattern, &mut pumper)?;
        let omega = least_omega(period, |omega| pumper.differs(&context, &pattern, omega as u128, &sides))?;
        let [alpha, beta] = context;
        let mut witness = Witness { alpha, pattern, beta, omega, moved, sides, values: Default::default() };
        witness.values = witness.values_of(automaton, budget)?;
        if witness.values[0] == witness.values[1] {
            return Err(Stop::Internal("the two words of the witness have one value".into()));
        }
        Ok(witness)
    }

    /// The word `W(counts)`.
    pub fn block(&self, counts: impl IntoIterator<Item = usize>) -> Vec<Run<'_>> {
        let Pattern { gaps, pumps } = &self.pattern;
        let mut runs = vec![(&gaps[0][..], 1)];
        for ((pump, count), gap) in pumps.iter().zip(counts).zip(&gaps[1..]) {
            runs.extend([(&pump[..], self.omega * count), (&gap[..], 1)]);
        }
        runs
    }

    /// The word of a side, 0 or 1, as its seven parts, each with how often it stands in a row.
    pub fn parts(&self, side: usize) -> [(Vec<Run<'_>>, usize); 7] {
        let (unit, omega) = (self.block(std::iter::repeat(1)), self.omega);
        let Exponents { x, y } = &self.sides[side];
        [
            (vec![(&self.alpha[..], 1)], 1),
            (unit.clone(), 2 * omega - 1),
            (self.block(x.iter().copied()), 1),
            (unit.clone(), omega - 1),
            (self.block(y.iter().copied()), 1),
            (unit, omega),
            (vec![(&self.beta[..], 1)], 1),
        ]
    }

    pub fn word(&self, side: usize) -> impl Iterator<Item = Symbol> {
        let runs = self.parts(side).into_iter().flat_map(|(runs, times)| std::iter::repeat_n(runs, times));
        runs.flatten().flat_map(|(word, times)| std::iter::repeat_n(word, times)).flatten().copied()
    }

    /// What an automaton makes of the two words.
    pub fn values_of(&self, automaton: &Automaton, budget: &Budget) -> Bounded<[UBig; 2]> {
        Ok([self.evaluate(0, automaton, budget)?, self.evaluate(1, automaton, budget)?])
    }

    fn evaluate(&self, side: usize, automaton: &Automaton, budget: &Budget) -> Bounded<UBig> {
        let mut vector = automaton.initial.clone();
        for symbol in self.word(side) {
            budget.work(automaton.len())?;
            vector = automaton.advance(&vector, symbol);
        }
        Ok(vector.iter().zip(&automaton.finals).map(|(x, y)| x * y).sum())
    }
}

/// The words grow with the square of `omega`, so periods go into the pattern where they can: the
/// gaps are repeated until `v` has period 1, if it then still fails, and each pump is raised to
/// what is left of its own. Returns the pattern, and the period that `omega` must be a multiple of.
fn with_least_period(mut pattern: Pattern, pumper: &mut Pumper) -> Bounded<(Pattern, usize)> {
    let mut period = pumper.block_period(&pattern)?;
    if period > 1 {
        let mut padded = pattern.clone();
        padded.push_gap(&pattern.gaps.concat().repeat(period - 1));
        if pumper.block_period(&padded)? == 1 && pumper.fails(&padded)? {
            (pattern, period) = (padded, 1);
        }
    }
    for pump in &mut pattern.pumps {
        let own = pumper.period(pump)?;
        let copies = own / own.gcd(period);
        pumper.budget().reserve(copies.saturating_mul(size_of_val(&pump[..])))?;
        *pump = pump.repeat(copies);
    }
    Ok((pattern, period))
}

/// A pump, small exponents at which moving one of its repetitions changes a value, and the prefix
/// and suffix that show it. The change is a polynomial in the exponents, so few of them miss it.
fn least_move(pattern: &Pattern, pumper: &mut Pumper) -> Bounded<(usize, [Exponents; 2], Context)> {
    let mut rng = fastrand::Rng::with_seed(0);
    for attempt in 0..128 {
        for moved in 0..pattern.pumps.len() {
            let mut draw =
                |least: usize| pattern.pumps.iter().map(|_| least + rng.usize(..=attempt / 2)).collect();
            let base = Exponents { x: draw(3 + attempt % 2), y: draw(3) };
            let mut sides = [base.clone(), base];
            sides[0].x[moved] += 1;
            sides[1].y[moved] += 1;
            if let Some(context) = pumper.context(pattern, &sides)? {
                return Ok((moved, sides, context));
            }
        }
    }
    Err(Stop::Internal("a failing pattern gave no two words".into()))
}

/// The least multiple of the period where the words differ, as they do at its own first few multiples.
fn least_omega(period: usize, mut differs: impl FnMut(usize) -> Bounded<bool>) -> Bounded<usize> {
    let (mut omega, mut multiple) = (period, 1);
    while multiple <= 4 {
        (omega, multiple) =
            if differs(omega * multiple)? { (omega, multiple + 1) } else { (omega + period, 1) };
    }
    Ok(omega)
}
