//! Reducing a large system of sampled equations modulo a prime.
//!
//! Samples are large numbers, but the relations between counters have small coefficients, so they
//! can be read back from their remainders. A wrong guess costs time only: every fit is proved.

use dashu_ratio::RBig;

use super::simplex::Tableau;
use crate::budget::{Bounded, Budget};
use crate::linear::Residue;

/// The bits of a small fraction's numerator and denominator. Few residues are that by chance.
const SMALL: [u32; 2] = [40, 12];

pub enum Reduced {
    /// The equations, over the columns that were kept.
    Solvable(Tableau<RBig>, Vec<usize>),
    Unsolvable,
    /// There are too few samples to trust the relations.
    Underdetermined,
}

/// Solves for the first independent columns. `rows` end with the right side.
pub fn reduce(mut rows: Vec<Vec<Residue>>, budget: &Budget) -> Bounded<Reduced> {
    let width = rows.first().map_or(0, Vec::len);
    let mut basis = Vec::new();
    for column in 0..width {
        let Some(found) = (basis.len()..rows.len()).find(|&row| !rows[row][column].is_zero()) else {
            continue;
        };
        if column == width - 1 {
            return Ok(Reduced::Unsolvable);
        }
        rows.swap(basis.len(), found);
        let mut solved = std::mem::take(&mut rows[basis.len()]);
        let scale = solved[column].inverse();
        solved[column..].iter_mut().for_each(|entry| *entry = *entry * scale);
        budget.work(rows.len() * (width - column) / 16)?;
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            (-row[column]).add_multiples(&solved[column..], &mut row[column..]);
        }
        rows[basis.len()] = solved;
        basis.push(column);
    }
    if 4 * basis.len() > 3 * rows.len() {
        return Ok(Reduced::Underdetermined);
    }
    let (mut exact, mut kept) = (vec![Vec::new(); basis.len()], Vec::new());
    for column in 0..width {
        let entries = rows[..basis.len()]
            .iter()
            .map(|row| if row[column].is_zero() { Some(RBig::ZERO) } else { row[column].fraction(SMALL) });
        match entries.collect::<Option<Vec<_>>>() {
            Some(entries) => {
                exact.iter_mut().zip(entries).for_each(|(row, entry)| row.push(entry));
                kept.push(column);
            }
            None if column == width - 1 => return Ok(Reduced::Underdetermined),
            None => {}
        }
    }
    kept.pop();
    let basis = basis.iter().map(|column| kept.partition_point(|other| other < column)).collect();
    Ok(Reduced::Solvable(Tableau { rows: exact, basis }, kept))
}
