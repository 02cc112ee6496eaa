//! Joining lanes end to end.
//!
//! A lane knows a few rows at its start, its *basis*, and the same rows at its end. Any row that is a
//! combination of the basis ends as the same combination of the ends. That is checked at every seam, so
//! a wrong guess at which rows matter costs time, and never changes a value.

use std::ops::Range;
use std::sync::Arc;

use dashu_base::RemEuclid;
use dashu_int::{IBig, UBig};

use crate::automata::State;
use crate::engine::plain::Row;

/// What the outputs of a circuit mean.
pub struct Frame {
    /// The state of each output.
    pub states: Vec<State>,
    /// The outputs of each row.
    pub rows: Vec<Range<usize>>,
    /// Whether each output may be its row's pivot: a state where weight lasts is left to its own row.
    pub pivots: Vec<bool>,
    pub state_count: usize,
    pub modulus: Option<u64>,
}

trait Integer: Clone + Default + PartialEq {
    /// `self - factor * weight`, or one with the same remainder. Nothing, if it does not fit.
    fn minus(&self, factor: &Self, weight: i64, modulus: Option<u64>) -> Option<Self>;
    fn is_multiple_of(&self, modulus: u64) -> bool;
}

impl Integer for i64 {
    fn minus(&self, factor: &i64, weight: i64, modulus: Option<u64>) -> Option<i64> {
        let exact = i128::from(*self) - i128::from(*factor) * i128::from(weight);
        exact.try_into().ok().or_else(|| Some((exact % i128::from(modulus?)) as i64))
    }

    fn is_multiple_of(&self, modulus: u64) -> bool {
        self.unsigned_abs().is_multiple_of(modulus)
    }
}

impl Integer for IBig {
    fn minus(&self, factor: &IBig, weight: i64, _: Option<u64>) -> Option<IBig> {
        Some(self - factor * weight)
    }

    fn is_multiple_of(&self, modulus: u64) -> bool {
        (self % IBig::from(modulus)).is_zero()
    }
}

impl Frame {
    /// Writes `row` as a combination of `basis`, and leaves it zero. If that fails, gives the states that
    /// are left over. A basis row's pivot has weight 1, so that nothing is divided.
    fn express<N: Integer>(&self, row: &mut [N], basis: &[i64], factors: &mut [N]) -> Result<(), Vec<State>> {
        let (zero, mut fits) = (N::default(), true);
        for (outputs, factor) in self.rows.iter().zip(factors) {
            let (weights, states) = (&basis[outputs.clone()], &self.states[outputs.clone()]);
            let pivot =
                weights.iter().zip(&self.pivots[outputs.clone()]).position(|pair| pair == (&1, &true));
            *factor = pivot.map_or(N::default(), |pivot| row[states[pivot] as usize].clone());
            if *factor == zero {
                continue;
            }
            for (&weight, &state) in weights.iter().zip(states) {
                match row[state as usize].minus(factor, weight, self.modulus) {
                    Some(rest) => row[state as usize] = rest,
                    None => fits = false,
                }
            }
        }
        if fits && row.iter().fold(true, |so_far, weight| so_far & (*weight == zero)) {
            return Ok(());
        }
        let remains = |weight: &N| *weight != zero && !self.modulus.is_some_and(|m| weight.is_multiple_of(m));
        let left: Vec<State> =
            (0..).zip(&*row).filter(|(_, weight)| remains(weight)).map(|(state, _)| state).collect();
        row.fill(zero);
        if fits && left.is_empty() { Ok(()) } else { Err(left) }
    }
}

/// The matrix that takes one lane's rows to the next lane's.
pub struct Seam {
    frame: Arc<Frame>,
    matrix: Vec<i64>,
    /// All zero between calls.
    row: Vec<i64>,
}

impl Seam {
    pub fn new(frame: &Arc<Frame>) -> Self {
        Seam {
            matrix: vec![0; frame.rows.len().pow(2)],
            row: vec![0; frame.state_count],
            frame: frame.clone(),
        }
    }

    /// Finds the matrix, or states that have weight in `ends` which `basis` does not account for.
    pub fn fit(&mut self, ends: &[i64], basis: &[i64]) -> Result<(), Vec<State>> {
        let (frame, mut outcome) = (&self.frame, Ok(()));
        for (outputs, factors) in frame.rows.iter().zip(self.matrix.chunks_mut(frame.rows.len().max(1))) {
            for (&state, &weight) in frame.states[outputs.clone()].iter().zip(&ends[outputs.clone()]) {
                self.row[state as usize] = weight;
            }
            match (frame.express(&mut self.row, basis, factors), &mut outcome) {
                (Ok(()), _) => {}
                (Err(more), Err(left)) => Vec::extend(left, more),
                (failure, Ok(())) => outcome = failure,
            }
        }
        outcome
    }
}

/// Lanes that have been joined.
pub struct Span {
    pub stretch: Range<usize>,
    frame: Arc<Frame>,
    /// Of the first lane.
    basis: Vec<i64>,
    /// The product of the seams' matrices.
    product: Vec<i128>,
    spare: Vec<i128>,
    /// Of the last lane.
    ends: Vec<i64>,
}

impl Span {
    /// Of one lane.
    pub fn new(frame: &Arc<Frame>, stretch: Range<usize>, basis: &[i64], ends: &[i64]) -> Self {
        let size = frame.rows.len();
        let product: Vec<i128> = (0..size * size).map(|at| (at % (size + 1) == 0).into()).collect();
        Span {
            stretch,
            frame: frame.clone(),
            basis: basis.to_vec(),
            spare: product.clone(),
            product,
            ends: ends.to_vec(),
        }
    }

    /// Joins the next lane, which ends at `end`, unless the product would be too large.
    pub fn extend(&mut self, seam: &Seam, end: usize, ends: &[i64]) -> Option<()> {
        let size = self.frame.rows.len().max(1);
        self.spare.fill(0);
        for (row, result) in self.product.chunks(size).zip(self.spare.chunks_mut(size)) {
            for (&factor, weights) in
                row.iter().zip(seam.matrix.chunks(size)).filter(|(factor, _)| **factor != 0)
            {
                for (sum, &weight) in result.iter_mut().zip(weights).filter(|(_, weight)| **weight != 0) {
                    *sum = add_product(*sum, factor, weight, self.frame.modulus)?;
                }
            }
        }
        std::mem::swap(&mut self.product, &mut self.spare);
        self.ends.copy_from_slice(ends);
        self.stretch.end = end;
        Some(())
    }

    /// Advances `row` over the span, or gives the states that the first lane did not foresee.
    pub fn apply(&self, row: &mut Row) -> Result<(), Vec<State>> {
        let (frame, size) = (&self.frame, self.frame.rows.len());
        let (mut dense, mut factors) = (vec![IBig::ZERO; frame.state_count], vec![IBig::ZERO; size]);
        row.iter().for_each(|(state, weight)| dense[*state as usize] = weight.clone().into());
        frame.express(&mut dense, &self.basis, &mut factors)?;
        for (column, outputs) in frame.rows.iter().enumerate() {
            let factor: IBig =
                factors.iter().zip(self.product[column..].iter().step_by(size)).map(|(a, &b)| a * b).sum();
            for (&state, &weight) in frame.states[outputs.clone()].iter().zip(&self.ends[outputs.clone()]) {
                dense[state as usize] += &factor * weight;
            }
        }
        let natural = |weight: IBig| match frame.modulus {
            Some(modulus) => weight.rem_euclid(IBig::from(modulus)),
            None => UBig::try_from(weight).expect("a row of an automaton over ℕ has no negative weight"),
        };
        *row = (0..).zip(dense.into_iter().map(natural)).filter(|(_, weight)| !weight.is_zero()).collect();
        Ok(())
    }
}

/// With a modulus, sums and factors stay within 64 bits.
fn add_product(sum: i128, factor: i128, weight: i64, modulus: Option<u64>) -> Option<i128> {
    let product = match i64::try_from(factor) {
        Ok(small) => i128::from(small) * i128::from(weight),
        Err(_) => factor.checked_mul(weight.into())?,
    };
    let sum = sum.checked_add(product)?;
    Some(modulus.filter(|_| i64::try_from(sum).is_err()).map_or(sum, |modulus| sum % i128::from(modulus)))
}
