//! Positions: sums and differences of indices, `len` and numbers.

use dashu_int::IBig;

use crate::program::{Base, Point};

#[derive(Clone, Debug, Default)]
pub struct Linear {
    /// No base is `Zero` or stands twice, and no coefficient is zero.
    pub terms: Vec<(Base, i64)>,
    pub constant: IBig,
    /// Whether it was written with a `-`.
    pub subtracts: bool,
}

/// Why a position is not of the wanted form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Irregular {
    Shape,
    TooFar,
}

impl Linear {
    pub fn base(base: Base) -> Self {
        Linear { terms: vec![(base, 1)], ..Linear::default() }
    }

    pub fn number(number: impl Into<IBig>) -> Self {
        Linear { constant: number.into(), ..Linear::default() }
    }

    /// Adds `other`, or takes it away. `None` if a coefficient overflows.
    pub fn combined(mut self, other: &Linear, subtract: bool) -> Option<Self> {
        let sign = if subtract { -1 } else { 1 };
        for (base, coefficient) in &other.terms {
            let change = coefficient.checked_mul(sign)?;
            match self.terms.iter_mut().find(|(known, _)| known == base) {
                Some((_, sum)) => *sum = sum.checked_add(change)?,
                None => self.terms.push((base.clone(), change)),
            }
        }
        self.terms.retain(|&(_, coefficient)| coefficient != 0);
        self.constant += &other.constant * sign;
        self.subtracts |= subtract || other.subtracts;
        Some(self)
    }

    /// As `(x + c) - y`.
    pub fn difference(&self) -> Result<(Point, Point), Irregular> {
        let (to, from) = match &self.terms[..] {
            [] => (&Base::Zero, &Base::Zero),
            [(to, 1)] => (to, &Base::Zero),
            [(from, -1)] => (&Base::Zero, from),
            [(to, 1), (from, -1)] | [(from, -1), (to, 1)] => (to, from),
            _ => return Err(Irregular::Shape),
        };
        // One less than the greatest offset, so that `w[p]` and `..=p` can add 1.
        let offset =
            i64::try_from(&self.constant).ok().filter(|c| c.unsigned_abs() < Point::MAX_OFFSET as u64);
        let offset = offset.ok_or(Irregular::TooFar)?;
        Ok((Point { base: to.clone(), offset }, Point { base: from.clone(), offset: 0 }))
    }

    /// As `x + c`.
    pub fn point(&self) -> Result<Point, Irregular> {
        let (to, from) = self.difference()?;
        if from.base == Base::Zero { Ok(to) } else { Err(Irregular::Shape) }
    }
}
