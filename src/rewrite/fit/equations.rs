//! What a fit must agree with.

use std::ops::Range;

use dashu_ratio::RBig;

use super::Word;
use super::promise::Subspace;
use crate::rewrite::workshop::Rest;

#[derive(Default)]
pub struct Equations {
    pub words: Vec<Word>,
    /// Where hits are counted, in the words laid end to end. They are in order.
    pub stretches: Vec<Range<usize>>,
    pub rows: Vec<Row>,
    /// For some words, a subspace that holds the counts of the counters that are needed.
    pub revealed: Vec<Subspace>,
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
}
