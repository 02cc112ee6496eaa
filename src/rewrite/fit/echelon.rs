//! Reducing a large system of sampled equations modulo a prime.
//!
//! Samples are large numbers, but the relations between counters have small coefficients, so they
//! can be read back from their remainders. A wrong guess costs time only: every fit is proved.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::simplex::Tableau;
use crate::budget::{Bounded, Budget};

const PRIME: u64 = (1 << 61) - 1;

fn times(x: u64, y: u64) -> u64 {
    let product = u128::from(x) * u128::from(y);
    plus(product as u64 & PRIME, (product >> 61) as u64)
}

fn plus(x: u64, y: u64) -> u64 {
    if x + y >= PRIME { x + y - PRIME } else { x + y }
}

fn inverse(x: u64) -> u64 {
    (0..61)
        .rev()
        .fold(1, |power, bit| times(times(power, power), if (PRIME - 2) >> bit & 1 == 1 { x } else { 1 }))
}

pub fn residue(number: i128) -> u64 {
    if (0..i128::from(PRIME)).contains(&number) {
        number as u64
    } else {
        number.rem_euclid(PRIME.into()) as u64
    }
}

pub fn residue_of(number: &RBig) -> u64 {
    let numerator = residue(number.numerator() % i128::from(PRIME));
    if number.is_int() { numerator } else { times(numerator, inverse(number.denominator() % PRIME)) }
}

/// The fraction with this remainder whose numerator is below `2^40` and denominator below `2^12`.
fn fraction(residue: u64) -> Option<RBig> {
    let (mut before, mut now) = ((i128::from(PRIME), 0i128), (i128::from(residue), 1i128));
    while now.0 >= 1 << 40 {
        let quotient = before.0 / now.0;
        (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
    }
    (now.1.abs() < 1 << 12).then(|| RBig::from_parts_signed(IBig::from(now.0), IBig::from(now.1)))
}

pub enum Reduced {
    /// The equations, over the columns that were kept.
    Solvable(Tableau<RBig>, Vec<usize>),
    Unsolvable,
    /// There are too few samples to trust the relations.
    Underdetermined,
}

/// Solves for the first independent columns. `rows` end with the right side.
pub fn reduce(mut rows: Vec<Vec<u64>>, budget: &Budget) -> Bounded<Reduced> {
    let width = rows.first().map_or(0, Vec::len);
    let mut basis = Vec::new();
    for column in 0..width {
        let Some(found) = (basis.len()..rows.len()).find(|&row| rows[row][column] != 0) else { continue };
        if column == width - 1 {
            return Ok(Reduced::Unsolvable);
        }
        rows.swap(basis.len(), found);
        let mut solved = std::mem::take(&mut rows[basis.len()]);
        let scale = inverse(solved[column]);
        solved[column..].iter_mut().for_each(|entry| *entry = times(*entry, scale));
        budget.work(rows.len() * (width - column) / 16)?;
        for row in rows.iter_mut().filter(|row| !row.is_empty() && row[column] != 0) {
            let factor = PRIME - row[column];
            row[column..]
                .iter_mut()
                .zip(&solved[column..])
                .for_each(|(x, &by)| *x = plus(*x, times(factor, by)));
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
            .map(|row| if row[column] == 0 { Some(RBig::ZERO) } else { fraction(row[column]) });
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
