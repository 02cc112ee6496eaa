//! A series modulo the prime, and its action on dense vectors.

use std::cell::Cell;
use std::rc::Rc;

use crate::automata::Symbol;
use crate::budget::{Bounded, Budget, Limit};
use crate::linear::{Matrix, Polynomial, Representation, Residue, Vector};

pub type Row = Vec<Residue>;

/// The row, column and value of each entry of a matrix, in order of their rows.
type Entries = Rc<[(u32, u32, Residue)]>;

/// The matrix of a word, given by how the word is made.
#[derive(Clone)]
pub enum Action {
    Matrix(Entries),
    Product(Rc<[Action]>),
    /// A polynomial in an action, which stands for one of its powers.
    Power(Rc<(Action, Polynomial)>),
}

/// Forward, a vector is the row after a prefix. Backward, it is the column before a suffix.
#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

/// From this length on, a word's matrix is multiplied out once, and not read letter by letter each time.
const LONG_WORD: usize = 12;

pub struct Modular<'a> {
    pub initial: Row,
    letters: Vec<Entries>,
    pub finals: Row,
    /// How many more products may be taken. It is set low to give up on a guess that proves dear.
    pub fuel: Cell<u64>,
    pub budget: &'a Budget,
}

impl<'a> Modular<'a> {
    pub fn of(series: &Representation, budget: &'a Budget) -> Bounded<Self> {
        budget.work(series.dimension * series.matrices.len())?;
        let dense = |vector: &Vector| {
            (0..series.dimension).map(|at| vector.get(at).map_or(Residue::ZERO, Residue::of)).collect()
        };
        let entries = |matrix: &Matrix| {
            matrix.entries().map(|(i, j, x)| (i as u32, j as u32, Residue::of(x))).collect()
        };
        let letters = series.matrices.iter().map(entries).collect();
        Ok(Modular {
            initial: dense(&series.initial),
            letters,
            finals: dense(&series.finals),
            fuel: u64::MAX.into(),
            budget,
        })
    }

    pub fn dimension(&self) -> usize {
        self.initial.len()
    }

    pub fn word(&self, word: &[Symbol]) -> Bounded<Action> {
        let mut letters = word.iter().map(|&symbol| Rc::clone(&self.letters[symbol as usize]));
        if word.len() < LONG_WORD {
            return Ok(Action::Product(letters.map(Action::Matrix).collect()));
        }
        let identity = (0..self.dimension() as u32).map(|at| (at, at, Residue::ONE)).collect();
        letters.try_fold(identity, |product, letter| self.product(&product, &letter)).map(Action::Matrix)
    }

    fn product(&self, left: &Entries, right: &Entries) -> Bounded<Entries> {
        let starts: Vec<_> =
            (0..=self.dimension() as u32).map(|at| right.partition_point(|entry| entry.0 < at)).collect();
        let (mut sums, mut touched, mut product) =
            (vec![Residue::ZERO; self.dimension()], Vec::new(), Vec::new());
        for row in left.chunk_by(|one, next| one.0 == next.0) {
            for &(_, middle, factor) in row {
                for &(_, column, value) in &right[starts[middle as usize]..starts[middle as usize + 1]] {
                    sums[column as usize] = sums[column as usize].plus_product(factor, value);
                    touched.push(column);
                }
            }
            self.burn(touched.len())?;
            let take =
                |column| (row[0].0, column, std::mem::replace(&mut sums[column as usize], Residue::ZERO));
            product.extend(touched.drain(..).map(take).filter(|(.., sum)| !sum.is_zero()));
        }
        Ok(product.into())
    }

    pub fn apply(&self, mut row: Row, action: &Action, direction: Direction) -> Bounded<Row> {
        let step = |row, action| self.apply(row, action, direction);
        match action {
            Action::Product(parts) if direction == Direction::Forward => parts.iter().try_fold(row, step),
            Action::Product(parts) => parts.iter().rev().try_fold(row, step),
            Action::Matrix(entries) => {
                self.burn(entries.len() + row.len())?;
                let mut next = vec![Residue::ZERO; row.len()];
                for &(i, j, value) in entries.iter() {
                    let (from, to) = if direction == Direction::Forward { (i, j) } else { (j, i) };
                    next[to as usize] = next[to as usize].plus_product(row[from as usize], value);
                }
                Ok(next)
            }
            Action::Power(power) => {
                let (base, polynomial) = &**power;
                let mut sum = vec![Residue::ZERO; row.len()];
                for (exponent, coefficient) in polynomial.coefficients().iter().enumerate() {
                    if exponent > 0 {
                        row = step(row, base)?;
                    }
                    coefficient.add_multiples(&row, &mut sum);
                }
                Ok(sum)
            }
        }
    }

    /// A shortest word that leads from a vector, in its direction, to a value other than zero.
    ///
    /// One random combination of the words of each length stands for them all.
    pub fn shortest(
        &self,
        mut row: Row,
        direction: Direction,
        rng: &mut fastrand::Rng,
    ) -> Bounded<Option<Vec<Symbol>>> {
        let (mut ends, opposite) = match direction {
            Direction::Forward => (self.finals.clone(), Direction::Backward),
            Direction::Backward => (self.initial.clone(), Direction::Forward),
        };
        let letters: Vec<_> = self.letters.iter().cloned().map(Action::Matrix).collect();
        let mut shorter = Vec::new();
        while Residue::dot(&row, &ends).is_zero() {
            if shorter.len() > row.len() || row.iter().all(|value| value.is_zero()) {
                return Ok(None);
            }
            let mut longer = vec![Residue::ZERO; row.len()];
            for letter in &letters {
                Residue::random(rng).add_multiples(&self.apply(ends.clone(), letter, opposite)?, &mut longer);
            }
            shorter.push(std::mem::replace(&mut ends, longer));
        }
        let mut word = Vec::new();
        for ends in shorter.iter().rev() {
            for (symbol, letter) in (0..).zip(&letters) {
                let next = self.apply(row.clone(), letter, direction)?;
                if !Residue::dot(&next, ends).is_zero() {
                    word.push(symbol);
                    row = next;
                    break;
                }
            }
        }
        if direction == Direction::Backward {
            word.reverse();
        }
        Ok(Some(word))
    }

    /// Counts products against the fuel and the budget.
    pub fn burn(&self, products: usize) -> Bounded<()> {
        self.fuel.set(self.fuel.get().saturating_sub(products as u64));
        if self.fuel.get() == 0 {
            return Err(self.budget.exhausted(Limit::Fixed(usize::MAX, "products")));
        }
        self.budget.work(1 + products / 8)
    }
}
