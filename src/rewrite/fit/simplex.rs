//! Exact linear programming: the cheapest way to write a vector as a non-negative sum of others.

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::budget::{Bounded, Budget};

/// Equations solved for one column each. The last entry of a row is its right side.
pub struct Tableau {
    pub rows: Vec<Vec<RBig>>,
    pub basis: Vec<usize>,
}

impl Tableau {
    /// The equations `Σ x[j] columns[j] = target`, unless they have no solution at all.
    pub fn new(columns: &[&[RBig]], target: &[RBig], budget: &Budget) -> Bounded<Option<Tableau>> {
        let row = |at: usize| columns.iter().chain([&target]).map(|column| column[at].clone()).collect();
        let mut tableau =
            Tableau { rows: (0..target.len()).map(row).collect(), basis: vec![0; target.len()] };
        for row in (0..target.len()).rev() {
            match tableau.rows[row].iter().position(|entry| !entry.is_zero()) {
                Some(column) if column == columns.len() => return Ok(None),
                Some(column) => tableau.pivot(row, column, budget)?,
                None => drop((tableau.rows.remove(row), tableau.basis.remove(row))),
            }
        }
        Ok(Some(tableau))
    }

    /// The columns with a positive coefficient in a solution of least cost, if there is a solution
    /// with no negative one. Costs are not negative. Bland's rule keeps both phases from cycling.
    /// `None` also if it takes more than `most` pivots to find any solution.
    pub fn solve(
        mut self,
        costs: &[usize],
        most: usize,
        budget: &Budget,
    ) -> Bounded<Option<Vec<(usize, RBig)>>> {
        let (last, mut pivots) = (costs.len(), 0..most);
        while let Some(row) = self.least_row(|row| (row[last] < RBig::ZERO).then_some(())) {
            let column = self.rows[row][..last].iter().position(|entry| *entry < RBig::ZERO);
            let (Some(column), Some(_)) = (column, pivots.next()) else { return Ok(None) };
            self.pivot(row, column, budget)?;
        }
        let mut reduced: Vec<RBig> = costs.iter().map(|&cost| RBig::from(cost)).chain([RBig::ZERO]).collect();
        for (row, &column) in self.rows.iter().zip(&self.basis) {
            eliminate(&mut reduced, row, column);
        }
        while let Some((column, _)) =
            reduced[..last].iter().position(|cost| *cost < RBig::ZERO).zip(pivots.next())
        {
            let Some(row) =
                self.least_row(|row| (row[column] > RBig::ZERO).then(|| &row[last] / &row[column]))
            else {
                break;
            };
            self.pivot(row, column, budget)?;
            eliminate(&mut reduced, &self.rows[row], column);
        }
        while let Some((row, column)) = self.sparser(costs, budget)? {
            self.pivot(row, column, budget)?;
        }
        let values = self.basis.iter().zip(&self.rows).map(|(&column, row)| (column, row[last].clone()));
        Ok(Some(values.filter(|(_, value)| !value.is_zero()).sorted().collect()))
    }

    /// The pivot that most lowers the cost of the columns in use, whatever their coefficients.
    fn sparser(&self, costs: &[usize], budget: &Budget) -> Bounded<Option<(usize, usize)>> {
        let last = costs.len();
        let used = self.rows.iter().zip(&self.basis).filter(|(row, _)| !row[last].is_zero());
        let (mut best, mut least) = (None, used.map(|(_, &column)| costs[column]).sum::<usize>());
        budget.work(last * self.rows.len())?;
        for column in 0..last {
            let ratio = |row: &[RBig]| (row[column] > RBig::ZERO).then(|| &row[last] / &row[column]);
            let Some(row) = self.least_row(ratio) else { continue };
            let Some(step) = ratio(&self.rows[row]).filter(|step| !step.is_zero()) else { continue };
            let left = self.rows.iter().zip(&self.basis).filter(|(row, _)| row[last] != &step * &row[column]);
            let cost = costs[column] + left.map(|(_, &column)| costs[column]).sum::<usize>();
            if cost < least {
                (best, least) = (Some((row, column)), cost);
            }
        }
        Ok(best)
    }

    /// The row with the least key, and of those the one with the first column.
    fn least_row<K: Ord>(&self, key: impl Fn(&[RBig]) -> Option<K>) -> Option<usize> {
        let keyed =
            self.rows.iter().enumerate().filter_map(|(at, row)| Some((key(row)?, self.basis[at], at)));
        keyed.min().map(|(.., at)| at)
    }

    fn pivot(&mut self, row: usize, column: usize, budget: &Budget) -> Bounded<()> {
        let mut solved = std::mem::take(&mut self.rows[row]);
        budget.work(solved.len() * self.rows.len() / 4)?;
        let scale = solved[column].clone();
        solved.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry /= &scale);
        self.rows
            .iter_mut()
            .filter(|other| !other.is_empty())
            .for_each(|other| eliminate(other, &solved, column));
        (self.rows[row], self.basis[row]) = (solved, column);
        Ok(())
    }
}

/// Clears `row[column]` with a row that has 1 there.
fn eliminate(row: &mut [RBig], solved: &[RBig], column: usize) {
    let factor = row[column].clone();
    if !factor.is_zero() {
        row.iter_mut()
            .zip(solved)
            .filter(|(_, by)| !by.is_zero())
            .for_each(|(entry, by)| *entry -= &factor * by);
    }
}

/// Non-negative coefficients that make `target` of the `columns`, if there are any.
pub fn cone_coordinates(
    columns: &[&[RBig]],
    target: &[RBig],
    budget: &Budget,
) -> Bounded<Option<Vec<(usize, RBig)>>> {
    let Some(tableau) = Tableau::new(columns, target, budget)? else { return Ok(None) };
    tableau.solve(&vec![0; columns.len()], usize::MAX, budget)
}
