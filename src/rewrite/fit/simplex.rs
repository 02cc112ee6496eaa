//! Linear programming: the cheapest way to write a vector as a non-negative sum of others.
//!
//! Small systems are solved exactly. For the large ones of a fit, floating point chooses the
//! columns, and their coefficients are then found exactly.

use std::ops::{Div, Mul, SubAssign};

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::budget::{Bounded, Budget};

pub trait Number: Clone + Default + PartialOrd + SubAssign + Mul<Output = Self> + Div<Output = Self> {
    /// What one operation costs, against 1 for floating point.
    const COST: usize;

    fn of(count: usize) -> Self;
    /// -1, 0 or 1.
    fn sign(&self) -> i8;
}

impl Number for RBig {
    const COST: usize = 16;

    fn of(count: usize) -> Self {
        count.into()
    }

    fn sign(&self) -> i8 {
        self.cmp(&RBig::ZERO) as i8
    }
}

impl Number for f64 {
    const COST: usize = 1;

    fn of(count: usize) -> Self {
        count as f64
    }

    fn sign(&self) -> i8 {
        i8::from(*self > 1e-7) - i8::from(*self < -1e-7)
    }
}

/// Equations solved for one column each. The last entry of a row is its right side.
pub struct Tableau<N> {
    pub rows: Vec<Vec<N>>,
    pub basis: Vec<usize>,
}

/// Columns, in order, each with its positive coefficient.
pub type Solution<N> = Vec<(usize, N)>;

/// Non-negative coefficients that make `target` of the `columns`, if there are any.
pub fn cone_coordinates(
    columns: &[Vec<RBig>],
    target: &[RBig],
    budget: &Budget,
) -> Bounded<Option<Solution<RBig>>> {
    let row = |at: usize| columns.iter().map(|column| &column[at]).chain([&target[at]]).cloned().collect();
    let mut tableau = Tableau { rows: (0..target.len()).map(row).collect(), basis: vec![0; target.len()] };
    for row in (0..target.len()).rev() {
        match tableau.rows[row].iter().position(|entry| !entry.is_zero()) {
            Some(column) if column == columns.len() => return Ok(None),
            Some(column) => tableau.pivot(row, column, budget)?,
            None => drop((tableau.rows.remove(row), tableau.basis.remove(row))),
        }
    }
    Ok(tableau.make_feasible(usize::MAX, budget)?.then(|| tableau.solution()))
}

impl Tableau<RBig> {
    /// A solution with no negative coefficient and few cheap columns, if one is found in `most` pivots.
    pub fn cheap_solution(
        &self,
        costs: &[usize],
        most: usize,
        budget: &Budget,
    ) -> Bounded<Option<Solution<RBig>>> {
        let rounded = |entry: &RBig| if entry.is_zero() { 0.0 } else { entry.to_f64_fast() };
        let rows = self.rows.iter().map(|row| row.iter().map(rounded).collect()).collect();
        let mut guess = Tableau { rows, basis: self.basis.clone() };
        if !guess.make_feasible(most, budget)? {
            return Ok(None);
        }
        guess.make_cheap(costs, most, budget)?;
        let chosen = guess.solution().into_iter().map(|(column, _)| column).collect_vec();
        let column = |&at: &usize| self.rows.iter().map(|row| row[at].clone()).collect_vec();
        let exact =
            cone_coordinates(&chosen.iter().map(column).collect_vec(), &column(&costs.len()), budget)?;
        Ok(exact.map(|solution| solution.into_iter().map(|(place, value)| (chosen[place], value)).collect()))
    }
}

fn right_side<N>(row: &[N]) -> &N {
    &row[row.len() - 1]
}

impl<N: Number> Tableau<N> {
    fn solution(&self) -> Solution<N> {
        let values =
            self.basis.iter().zip(&self.rows).map(|(&column, row)| (column, right_side(row).clone()));
        values.filter(|(_, value)| value.sign() != 0).sorted_by_key(|(column, _)| *column).collect()
    }

    /// Pivots until no right side is negative. Bland's rule keeps this from cycling.
    fn make_feasible(&mut self, most: usize, budget: &Budget) -> Bounded<bool> {
        for _ in 0..most {
            let Some(row) = self.least_row(|row| (right_side(row).sign() < 0).then_some(())) else {
                return Ok(true);
            };
            let entries = &self.rows[row][..self.rows[row].len() - 1];
            let Some(column) = entries.iter().position(|entry| entry.sign() < 0) else { break };
            self.pivot(row, column, budget)?;
        }
        Ok(false)
    }

    /// Lowers the sum of costs times coefficients, and then the cost of the columns in use, whatever their coefficients.
    fn make_cheap(&mut self, costs: &[usize], most: usize, budget: &Budget) -> Bounded<()> {
        let mut reduced: Vec<N> = costs.iter().chain(&[0]).map(|&cost| N::of(cost)).collect();
        for (row, &column) in self.rows.iter().zip(&self.basis) {
            eliminate(&mut reduced, row, column);
        }
        for _ in 0..most {
            let entering = reduced[..costs.len()].iter().position(|cost| cost.sign() < 0);
            let Some((column, (row, _))) = entering.and_then(|column| Some((column, self.leaving(column)?)))
            else {
                break;
            };
            self.pivot(row, column, budget)?;
            eliminate(&mut reduced, &self.rows[row], column);
        }
        for _ in 0..most {
            budget.work(costs.len() * self.rows.len() * N::COST / 8)?;
            let cost = self.solution().iter().map(|(column, _)| costs[*column]).sum();
            let moves = (0..costs.len()).filter_map(|column| Some((self.cost_with(column, costs)?, column)));
            let Some(((_, row), column)) = moves.filter(|((after, _), _)| *after < cost).min() else { break };
            self.pivot(row, column, budget)?;
        }
        Ok(())
    }

    /// The row that leaves if a column enters, and the coefficient that the column then has.
    fn leaving(&self, column: usize) -> Option<(usize, N)> {
        let ratio =
            |row: &[N]| (row[column].sign() > 0).then(|| right_side(row).clone() / row[column].clone());
        let row = self.least_row(ratio)?;
        Some((row, ratio(&self.rows[row])?))
    }

    /// The cost of the columns in use if this one enters, and the row that leaves.
    fn cost_with(&self, column: usize, costs: &[usize]) -> Option<(usize, usize)> {
        let (leaving, step) = self.leaving(column).filter(|(_, step)| step.sign() > 0)?;
        let stays = |row: &[N]| {
            let mut left = right_side(row).clone();
            left -= step.clone() * row[column].clone();
            left.sign() != 0
        };
        let staying = self.rows.iter().zip(&self.basis).filter(|(row, _)| stays(row));
        Some((costs[column] + staying.map(|(_, &column)| costs[column]).sum::<usize>(), leaving))
    }

    /// The row with the least key, and of those the one with the first column.
    fn least_row<K: PartialOrd>(&self, key: impl Fn(&[N]) -> Option<K>) -> Option<usize> {
        let keyed =
            self.rows.iter().enumerate().filter_map(|(at, row)| Some((key(row)?, self.basis[at], at)));
        keyed.reduce(|least, next| if next < least { next } else { least }).map(|(.., at)| at)
    }

    fn pivot(&mut self, row: usize, column: usize, budget: &Budget) -> Bounded<()> {
        let mut solved = std::mem::take(&mut self.rows[row]);
        budget.work(solved.len() * self.rows.len() * N::COST / 64)?;
        let scale = solved[column].clone();
        solved.iter_mut().for_each(|entry| {
            *entry = if entry.sign() == 0 { N::default() } else { entry.clone() / scale.clone() }
        });
        self.rows
            .iter_mut()
            .filter(|other| !other.is_empty())
            .for_each(|other| eliminate(other, &solved, column));
        (self.rows[row], self.basis[row]) = (solved, column);
        Ok(())
    }
}

/// Clears `row[column]` with a row that has 1 there.
fn eliminate<N: Number>(row: &mut [N], solved: &[N], column: usize) {
    let factor = row[column].clone();
    if factor.sign() != 0 {
        row.iter_mut().zip(solved).for_each(|(entry, by)| *entry -= factor.clone() * by.clone());
    }
}
