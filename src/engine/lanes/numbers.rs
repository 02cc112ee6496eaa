//! Arithmetic on one number for each lane, in the fewest bits that are safe.
//!
//! Most numbers carry a proved bound, which gives their width. A *clipped* number is instead hoped to be
//! small, and saturates: it holds its true value or the width's greatest, whichever is less. Sums and
//! guards keep that meaning, so it needs a check only where it becomes an exact number. A failed check
//! raises the lane's alarm.

use super::TILE;
use super::graph::{Graph, Id, Op, Width};
use super::masks::mask;
use super::network::{Guard, Symbols};
use crate::hash::{Map, Set};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    /// As many vectors as the width has bytes.
    pub parts: Vec<Id>,
    pub width: Width,
    /// After a fraction `t` of the steps, the number is at most `bound * t^degree`.
    pub bound: u64,
    pub degree: u32,
    pub clipped: bool,
    /// The symbols at this step on which it may be other than zero.
    pub support: Symbols,
    pub outflow: Option<Outflow>,
}

/// Weight leaves a group only once. So over all the steps but those on the symbols where it `stays`, a
/// number may add up to far less than its bound suggests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outflow {
    pub stays: Symbols,
    pub total: u64,
}

/// What is known of the sum that some terms are part of.
#[derive(Clone, Copy, PartialEq)]
pub enum Total {
    Unknown,
    AtMost(u64),
    Clipped(Width),
}

pub struct Numbers {
    pub graph: Graph,
    pub all: Symbols,
    steps: usize,
    /// If there is one, every number is a remainder.
    pub modulus: Option<u64>,
    /// The greatest bound so far.
    pub greatest: u64,
    /// The clipped numbers that have been taken as exact.
    trusted: Set<Number>,
    delays: Map<Vec<Id>, Vec<Id>>,
    windows: Map<(Number, usize, usize), Number>,
}

impl Numbers {
    pub fn new(all: Symbols, steps: usize, modulus: Option<u64>) -> Self {
        let (graph, trusted, delays, windows) = Default::default();
        Numbers { graph, all, steps, modulus, greatest: 0, trusted, delays, windows }
    }

    pub fn always(&self) -> Guard {
        Guard(vec![(self.all, self.all)])
    }

    fn exact(&mut self, parts: Vec<Id>, width: Width, bound: u64, degree: u32) -> Number {
        self.greatest = self.greatest.max(bound);
        Number { parts, width, bound, degree, clipped: false, support: self.all, outflow: None }
    }

    pub fn constant(&mut self, value: u64) -> Number {
        let width = Width::holding(value);
        let parts = vec![self.graph.constant(width, value); width.bytes()];
        self.exact(parts, width, value, 0)
    }

    /// A new register, which must be fed.
    pub fn register(&mut self, initial: u64, width: Width, bound: u64, degree: u32) -> Number {
        let parts = (0..width.bytes()).map(|_| self.graph.register(width.splat(initial))).collect();
        self.exact(parts, width, bound, degree)
    }

    pub fn feed(&mut self, register: &Number, next: &Number) {
        let next = self.widen(next, register.width);
        register.parts.iter().zip(next.parts).for_each(|(&part, next)| self.graph.feed(part, next));
    }

    fn zip(&mut self, op: Op, left: &[Id], right: &[Id]) -> Vec<Id> {
        left.iter().zip(right).map(|(&left, &right)| self.graph.apply(op, left, right)).collect()
    }

    pub fn trust(&mut self, number: &Number) -> Number {
        if number.clipped {
            self.trusted.insert(number.clone());
        }
        Number { clipped: false, ..number.clone() }
    }

    /// The greatest of `start` and the numbers that have been trusted since the last call.
    pub fn alarm(&mut self, start: Number) -> Number {
        std::mem::take(&mut self.trusted).iter().fold(start, |alarm, number| Number {
            parts: self.zip(Op::Max(alarm.width), &alarm.parts, &number.parts),
            ..alarm
        })
    }

    fn widen(&mut self, number: &Number, width: Width) -> Number {
        assert!(number.width <= width, "a number is never narrowed");
        if number.width == width {
            return number.clone();
        }
        let number = self.trust(number);
        let parts = number.width.up_to(width).fold(number.parts.clone(), |parts, narrow| {
            parts.into_iter().flat_map(|part| self.graph.extend(part, narrow)).collect()
        });
        Number { parts, width, ..number }
    }

    pub fn gate(&mut self, number: &Number, guard: &Guard) -> Number {
        if *guard == self.always() {
            return number.clone();
        }
        let mask = mask(&mut self.graph, guard, self.all, number.width);
        let parts = self.zip(if mask.inverted { Op::AndNot } else { Op::And }, &mask.parts, &number.parts);
        let outflow =
            number.outflow.map(|outflow| Outflow { stays: outflow.stays & guard.symbols(), ..outflow });
        Number { parts, support: number.support & guard.symbols(), outflow, ..number.clone() }
    }

    fn outflow(&self, number: &Number) -> Outflow {
        number.outflow.unwrap_or_else(|| Outflow { stays: 0, total: self.over_all_steps(number).0 })
    }

    /// The bound and the degree of the sum of a number over the steps so far.
    pub fn over_all_steps(&self, number: &Number) -> (u64, u32) {
        let integral =
            (u128::from(number.bound) * self.steps as u128).div_ceil(u128::from(number.degree) + 1);
        let integral = u64::try_from(integral).unwrap_or(u64::MAX).max(number.bound);
        match number.outflow {
            Some(Outflow { stays: 0, total }) if total < integral / 2 => (total, 0),
            _ => (integral, number.degree + 1),
        }
    }

    pub fn add(&mut self, left: &Number, right: &Number, total: Total) -> Number {
        let disjoint = left.support & right.support == 0;
        let mut bound =
            if disjoint { left.bound.max(right.bound) } else { left.bound.saturating_add(right.bound) };
        if let Total::AtMost(most) = total {
            bound = bound.min(most);
        }
        let given = left.width.max(right.width);
        let stays_clipped = [left, right].iter().any(|number| number.clipped && number.width == given);
        let (width, clipped) = match total {
            Total::Clipped(width) => (width, true),
            _ if stays_clipped => (given, true),
            _ => (given.max(Width::holding(bound)), false),
        };
        let (wide_left, wide_right) = (self.widen(left, width), self.widen(right, width));
        let op = if clipped { Op::AddSaturating(width) } else { Op::Add(width) };
        let parts = self.zip(if disjoint { Op::Or } else { op }, &wide_left.parts, &wide_right.parts);
        let sum = match self.modulus {
            _ if clipped => Number { clipped, ..self.exact(parts, width, width.max_value(), 0) },
            Some(modulus) if bound >= modulus => self.reduce(parts, width, modulus),
            _ => self.exact(parts, width, bound, left.degree.min(right.degree)),
        };
        let outflow = left.outflow.or(right.outflow).map(|_| {
            let [left, right] = [left, right].map(|number| self.outflow(number));
            Outflow { stays: left.stays | right.stays, total: left.total.saturating_add(right.total) }
        });
        Number { support: left.support | right.support, outflow, ..sum }
    }

    /// Of a number below twice the modulus. Where it is below the modulus, the difference wraps round.
    fn reduce(&mut self, parts: Vec<Id>, width: Width, modulus: u64) -> Number {
        let moduli = vec![self.graph.constant(width, modulus); parts.len()];
        let less = self.zip(Op::Subtract(width), &parts, &moduli);
        let parts = if width == Width::W64 {
            let zeros = vec![self.graph.constant(width, 0); parts.len()];
            let negative = self.zip(Op::Greater, &zeros, &less);
            let refund = self.zip(Op::And, &negative, &moduli);
            self.zip(Op::Add(width), &less, &refund)
        } else {
            self.zip(Op::Min(width), &parts, &less)
        };
        self.exact(parts, width, modulus - 1, 0)
    }

    /// Narrow numbers are added first, so that they are widened once. Within a width, guarded numbers are
    /// added apart: their guards are often disjoint, and other sums often have the same ones.
    pub fn sum(&mut self, mut terms: Vec<Number>, total: Total) -> Option<Number> {
        let all = self.all;
        let kind = |term: &Number| (term.width, term.support == all);
        // Sums that go through the letters in the same order can share each mask while it is at hand.
        terms.sort_by_key(|term| (kind(term), term.support.min(all & !term.support)));
        let mut add = |sum: Number, term: Number| self.add(&sum, &term, total);
        let kinds = terms.chunk_by(|a, b| kind(a) == kind(b));
        let sums: Vec<Number> = kinds.filter_map(|terms| terms.iter().cloned().reduce(&mut add)).collect();
        sums.into_iter().reduce(add)
    }

    /// The sum of `seed` and all earlier values of `inflow`, if most of the adding can be narrower than
    /// `width`. A narrow register gathers the inflow, and is emptied into a wide one after each tile.
    pub fn in_two_stages(&mut self, seed: u64, inflow: &Number, width: Width, bound: u64) -> Option<Number> {
        let in_a_tile = inflow.bound.checked_mul(TILE as u64)?;
        let narrow = Some(inflow.width.max(Width::holding(in_a_tile))).filter(|&narrow| narrow < width)?;
        let (recent, inflow) = (self.register(0, narrow, in_a_tile, 0), self.trust(inflow));
        let next = self.add(&recent, &inflow, Total::AtMost(in_a_tile));
        self.feed(&recent, &next);
        let earlier = self.register(seed, width, bound, 0);
        let sum = self.add(&earlier, &recent, Total::AtMost(bound));
        let zero = self.graph.constant(narrow, 0);
        earlier
            .parts
            .iter()
            .zip(&sum.parts)
            .for_each(|(&part, &next)| self.graph.feed_after_tile(part, next));
        recent.parts.iter().for_each(|&part| self.graph.feed_after_tile(part, zero));
        Some(sum)
    }

    /// What `number` was `delay` steps ago.
    pub fn delayed(&mut self, number: &Number, delay: usize) -> Number {
        let parts = match (delay, self.delays.get(&number.parts)) {
            (0, _) => return number.clone(),
            (1, Some(parts)) => parts.clone(),
            (1, None) => {
                let register = self.register(0, number.width, number.bound, number.degree);
                self.feed(&register, number);
                self.delays.insert(number.parts.clone(), register.parts.clone());
                register.parts
            }
            _ => number.parts.iter().map(|&part| self.graph.tap(part, delay)).collect(),
        };
        let outflow = number.outflow.filter(|outflow| outflow.stays == 0);
        Number { parts, support: self.all, outflow, ..number.clone() }
    }

    /// The sum of `number` over delays from `first`, at least 1, to `last`. It is kept in a register that
    /// gains one term at each step and loses another, which remainders cannot do.
    pub fn window(&mut self, number: &Number, first: usize, last: usize) -> Option<Number> {
        let bound = number.bound.saturating_mul((last + 1 - first) as u64);
        if self.modulus.is_some_and(|modulus| bound >= modulus) {
            return None;
        }
        let key = (self.trust(number), first, last);
        if let Some(window) = self.windows.get(&key) {
            return Some(window.clone());
        }
        let width = number.width.max(Width::holding(bound));
        let window = self.register(0, width, bound, number.degree);
        let [entering, leaving] = [first - 1, last].map(|delay| {
            let term = self.delayed(&key.0, delay);
            self.widen(&term, width).parts
        });
        let change = self.zip(Op::Subtract(width), &entering, &leaving);
        let parts = self.zip(Op::Add(width), &window.parts, &change);
        self.feed(&window, &Number { parts, ..window.clone() });
        self.windows.insert(key, window.clone());
        Some(window)
    }
}
