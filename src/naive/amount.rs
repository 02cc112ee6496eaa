//! The values of amounts and series.

use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::UBig;

use super::{Evaluator, Frame, Node, regex::Matcher};
use crate::budget::{Bounded, Limit};
use crate::program::{Amount, AmountKind, AutomatonLiteral, Regex};

/// One multiplication cannot be interrupted, so its size is limited instead.
const MAX_BITS: usize = 1 << 26;
/// The values on slices are forgotten when there are so many.
const MAX_REMEMBERED: usize = 1 << 21;

fn node(amount: &Amount) -> Node {
    Arc::as_ptr(&amount.kind).cast()
}

fn is_leaf(amount: &Amount) -> bool {
    matches!(*amount.kind, AmountKind::Number(_) | AmountKind::Word(_) | AmountKind::Distance(..))
}

impl Evaluator<'_> {
    /// The series on the letters `start..end` of the input.
    pub(super) fn series(&mut self, series: &Amount, start: usize, end: usize) -> Bounded<UBig> {
        let frame = Frame::on(start, end, self.next_frame_id());
        if is_leaf(series) {
            return self.compute(series, &frame);
        }
        let key = (node(series), start, end);
        if let Some(value) = self.on_slices.get(&key) {
            return self.budget.work(1).map(|()| value.clone());
        }
        let value = self.compute(series, &frame)?;
        if self.on_slices.len() == MAX_REMEMBERED {
            self.on_slices.clear();
        }
        self.on_slices.insert(key, value.clone());
        Ok(value)
    }

    pub(super) fn amount(&mut self, amount: &Amount, frame: &Frame) -> Bounded<UBig> {
        if is_leaf(amount) || Arc::strong_count(&amount.kind) == 1 {
            return self.compute(amount, frame);
        }
        if let Some((found_in, value)) = self.shared_amounts.get(&node(amount))
            && *found_in == frame.id
        {
            return Ok(value.clone());
        }
        let value = self.compute(amount, frame)?;
        self.shared_amounts.insert(node(amount), (frame.id, value.clone()));
        Ok(value)
    }

    fn compute(&mut self, amount: &Amount, frame: &Frame) -> Bounded<UBig> {
        self.budget.work(1)?;
        let (start, end) = (frame.start, frame.start + frame.len);
        Ok(match &*amount.kind {
            AmountKind::Number(number) => number.clone(),
            AmountKind::Word(word) => word.chars().eq(self.word[start..end].iter().copied()).into(),
            AmountKind::Regex(regex) => self.matches(node(amount), regex, start, end)?.into(),
            AmountKind::Distance(to, from) => {
                (frame.point(to) - frame.point(from)).max(0).unsigned_abs().into()
            }
            AmountKind::Sum(terms) => {
                terms.iter().map(|term| self.amount(term, frame)).sum::<Bounded<_>>()?
            }
            AmountKind::Hadamard(factors) => factors.iter().try_fold(UBig::ONE, |product, factor| {
                let factor = self.amount(factor, frame)?;
                self.multiply(&product, &factor)
            })?,
            AmountKind::Cauchy(factors) => self.cauchy(factors, start, end)?,
            AmountKind::Star(factor) => self.star(factor, start, end)?,
            AmountKind::Power(base, exponent) => {
                let base = self.amount(base, frame)?;
                self.make_room(base.bit_len().saturating_mul(*exponent as usize))?;
                base.pow(*exponent as usize)
            }
            AmountKind::Quotient(dividend, divisor) => self.amount(dividend, frame)? / divisor,
            AmountKind::On(series, range) => match frame.slice(range) {
                Some((start, end)) => self.series(series, start, end)?,
                None => UBig::ZERO,
            },
            AmountKind::Block(statements) => {
                let mut total = UBig::ZERO;
                self.run(statements, frame, &mut total)?;
                total
            }
            AmountKind::Automaton(automaton) => self.paths(automaton, start, end)?,
            AmountKind::Transducer(transducer) => self.transducer(transducer, (start, end), &[])?,
            AmountKind::Call(call, body) if call.arguments.is_empty() => self.series(body, start, end)?,
            AmountKind::Call(_, body) => self.amount(body, frame)?,
        })
    }

    fn make_room(&self, bits: usize) -> Bounded<()> {
        if bits > MAX_BITS {
            return Err(self.budget.exhausted(Limit::Fixed(MAX_BITS, "bits in a number")));
        }
        self.budget.work(bits / 64)
    }

    fn multiply(&self, left: &UBig, right: &UBig) -> Bounded<UBig> {
        self.make_room(left.bit_len() + right.bit_len())?;
        Ok(left * right)
    }

    fn matches(&mut self, node: Node, regex: &Regex, start: usize, end: usize) -> Bounded<bool> {
        let text: String = self.word[start..end].iter().collect();
        if regex.hir.properties().minimum_len().is_some_and(|least| text.len() < least) {
            return Ok(false);
        }
        self.budget.work(text.len())?;
        if !self.matchers.contains_key(&node) {
            self.matchers.insert(node, Matcher::new(regex, self.budget)?);
        }
        Ok(self.matchers[&node].matches(&text))
    }

    fn cauchy(&mut self, factors: &[Amount], start: usize, end: usize) -> Bounded<UBig> {
        // `ways[k]` is the product of the factors so far, on the first `k` letters.
        let mut ways = vec![UBig::ONE];
        for (at, factor) in factors.iter().enumerate() {
            let mut next = vec![UBig::ZERO; end - start + 1];
            let least_stop = if at + 1 == factors.len() { end } else { start };
            for (cut, before) in (start..).zip(&ways).filter(|(_, before)| !before.is_zero()) {
                for stop in cut.max(least_stop)..=self.furthest(factor, cut, end) {
                    let value = self.series(factor, cut, stop)?;
                    next[stop - start] += self.multiply(before, &value)?;
                }
            }
            ways = next;
        }
        Ok(ways.get(end - start).cloned().unwrap_or_default())
    }

    fn star(&mut self, factor: &Amount, start: usize, end: usize) -> Bounded<UBig> {
        let mut ways = vec![UBig::ZERO; end - start + 1];
        ways[0] = UBig::ONE;
        for cut in start..end {
            let before = std::mem::take(&mut ways[cut - start]);
            if before.is_zero() {
                continue;
            }
            for stop in cut + 1..=self.furthest(factor, cut, end) {
                let value = self.series(factor, cut, stop)?;
                ways[stop - start] += self.multiply(&before, &value)?;
            }
        }
        Ok(ways.swap_remove(end - start))
    }

    /// The series is zero on every slice from `start` that stops after this.
    fn furthest(&mut self, series: &Amount, start: usize, end: usize) -> usize {
        self.longest_word(series).map_or(end, |longest| end.min(start.saturating_add(longest)))
    }

    /// A bound on the length of the words where the series is not zero, if one is plain to see.
    fn longest_word(&mut self, series: &Amount) -> Option<usize> {
        if let Some(&longest) = self.longest_words.get(&node(series)) {
            return longest;
        }
        let longest = match &*series.kind {
            AmountKind::Word(word) => Some(word.len()),
            AmountKind::Regex(regex) => regex.hir.properties().maximum_len(),
            AmountKind::Sum(terms) => {
                terms.iter().try_fold(0, |most, term| Some(self.longest_word(term)?.max(most)))
            }
            AmountKind::Hadamard(factors) => {
                factors.iter().filter_map(|factor| self.longest_word(factor)).min()
            }
            AmountKind::Call(_, body) => self.longest_word(body),
            _ => None,
        };
        self.longest_words.insert(node(series), longest);
        longest
    }

    fn paths(&self, automaton: &AutomatonLiteral, start: usize, end: usize) -> Bounded<UBig> {
        let mut weights = vec![UBig::ZERO; automaton.states.len()];
        for (state, weight) in &automaton.initial {
            weights[*state] += weight;
        }
        for &letter in &self.word[start..end] {
            self.budget.work(automaton.transitions.len())?;
            let mut next = vec![UBig::ZERO; weights.len()];
            for transition in automaton.transitions.iter().filter(|t| t.letters.contains(letter)) {
                next[transition.target] += self.multiply(&weights[transition.source], &transition.weight)?;
            }
            weights = next;
        }
        Ok(automaton.finals.iter().map(|(state, weight)| &weights[*state] * weight).sum())
    }
}
