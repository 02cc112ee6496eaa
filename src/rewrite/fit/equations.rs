//! What a fit must agree with.

use std::ops::Range;

use dashu_ratio::RBig;

use super::Word;
use crate::linear::Residue;
use crate::rewrite::workshop::Rest;

#[derive(Default)]
pub struct Equations {
    pub words: Vec<Word>,
    /// Where hits are counted, in the words laid end to end. They are in order.
    pub stretches: Vec<Range<usize>>,
    pub rows: Vec<Row>,
    /// For some words: their first stretch, and amounts of it and the next ones that the rows cannot see.
    pub unseen: Vec<(usize, Vec<Residue>)>,
}

pub struct Row {
    pub word: usize,
    pub sight: Sight,
    pub value: RBig,
}

/// What an equation sees of a product of counters.
pub enum Sight {
    /// Its value, with hits counted in this stretch.
    Value(usize),
    /// How it grows when each of these stretches is repeated. There is one for each factor.
    Growth(Vec<usize>),
}

impl Equations {
    /// That the polynomial has the value of the rest on each word.
    pub fn of_values(rest: &Rest, words: Vec<Word>) -> Equations {
        let mut equations = Equations::default();
        let mut start = 0;
        for (place, word) in words.iter().enumerate() {
            equations.rows.push(Row { word: place, sight: Sight::Value(place), value: rest.value(word) });
            equations.stretches.push(start..start + word.len());
            start += word.len();
        }
        Equations { words, ..equations }
    }

    pub fn are_of_values(&self) -> bool {
        matches!(self.rows.first(), Some(Row { sight: Sight::Value(_), .. }))
    }

    /// Of the words on which a counter with these counts has hits, the share in 64ths where it counts
    /// what the rows cannot see. That is seldom so for a counter that the fit needs.
    pub fn misfit(&self, counts: &[u32]) -> usize {
        // Starting from a half keeps a counter with few hits from looking good by luck.
        let (mut misses, mut tries) = (2, 4);
        for (first, amounts) in &self.unseen {
            let counts = &counts[*first..first + amounts.len()];
            let add = |sum: Residue, (&count, &amount): (&u32, _)| {
                sum.plus_product(Residue::from(count as usize), amount)
            };
            tries += usize::from(counts.iter().any(|&count| count != 0));
            misses += usize::from(!counts.iter().zip(amounts).fold(Residue::ZERO, add).is_zero());
        }
        64 * misses / tries
    }
}
