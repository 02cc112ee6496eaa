//! What the powers of one loop do.

use dashu_ratio::RBig;

use super::graph::{Edge, Graph, Vertex};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget, Stop};
use crate::linear::{Matrix, Polynomial, Recurrence, Residue, Span, Vector};

/// A path that ends where it starts.
#[derive(Clone, PartialEq)]
pub struct Loop<'a> {
    pub vertex: Vertex,
    pub edges: Vec<&'a Edge>,
}

/// What the powers of a loop do to a vector, modulo a subspace that the loop keeps.
pub enum Fate {
    /// The images of this vector under the loop span all that grows.
    Grows(Vector),
    /// They were not seen to grow, and repeat with this period if they were seen to.
    Repeats(Option<usize>),
}

impl Loop<'_> {
    pub fn word(&self) -> Vec<Symbol> {
        self.edges.iter().map(|edge| edge.symbol).collect()
    }

    pub fn matrix(&self, part: &Graph, budget: &Budget) -> Bounded<Matrix> {
        let identity = Matrix::identity(part.dimensions[self.vertex as usize]);
        self.edges.iter().try_fold(identity, |product, edge| product.times(&edge.matrix, budget))
    }

    /// `E` and a multiple of `N`, where the loop's `n`-th power is `E + nN + …` for large multiples
    /// `n` of its period.
    pub fn limit(&self, part: &Graph, budget: &Budget) -> Bounded<(Matrix, Matrix)> {
        let identity = Matrix::identity(part.dimensions[self.vertex as usize]);
        let (minimal, _) = self.annihilator(&identity.flattened(), &Span::default(), usize::MAX, budget)?;
        let minimal = minimal.expect("any number of powers may be taken");
        let exponent = minimal.index().max(1).next_multiple_of(minimal.period(budget)?);
        let power = self.matrix(part, budget)?.power(exponent, budget)?;
        let kernel = (&identity - &power).power(minimal.degree(), budget)?;
        let log = (&power + &kernel).log(budget)?;
        let log = log.ok_or_else(|| Stop::Internal("a power of a loop is not unipotent".into()))?;
        Ok((&identity - &kernel, log))
    }

    /// As far as `most` powers show it. Also returns the number of powers taken.
    pub fn fate(
        &self,
        vector: &Vector,
        modulo: &Span,
        most: usize,
        budget: &Budget,
    ) -> Bounded<(Fate, usize)> {
        let (annihilator, images) = self.annihilator(vector, modulo, most, budget)?;
        let Some(annihilator) = annihilator else { return Ok((Fate::Repeats(None), most)) };
        let (radical, index) = (annihilator.radical(budget)?, annihilator.index());
        // A product of distinct cyclotomic polynomials has small integer coefficients.
        let factors: Vec<RBig> = radical.coefficients().iter().map(|factor| factor.lifted()).collect();
        let grown = Vector::combination(factors.iter().zip(&images[index..]));
        let fate =
            if grown.is_zero() { Fate::Repeats(Some(radical.period(budget)?)) } else { Fate::Grows(grown) };
        Ok((fate, images.len()))
    }

    /// The least polynomial in the loop that turns `vector` to zero, modulo a subspace, and the
    /// images of `vector` under the loop's first powers.
    fn annihilator(
        &self,
        vector: &Vector,
        modulo: &Span,
        most: usize,
        budget: &Budget,
    ) -> Bounded<(Option<Polynomial>, Vec<Vector>)> {
        let (mut images, mut image) = (Vec::new(), modulo.residue(vector));
        let mut recurrence = Recurrence::new();
        while !recurrence.is_settled() && images.len() < most {
            recurrence.push(fingerprint(&image));
            images.push(image.clone());
            for edge in &self.edges {
                budget.work(image.cost())?;
                image = image.times(&edge.matrix);
            }
            image = modulo.residue(&image);
        }
        Ok((recurrence.is_settled().then(|| recurrence.polynomial()), images))
    }
}

/// A fixed linear form with random coefficients.
fn fingerprint(vector: &Vector) -> Residue {
    vector.entries().iter().fold(Residue::ZERO, |sum, (index, value)| {
        let mut rng = fastrand::Rng::with_seed(fastrand::Rng::with_seed(*index as u64).u64(..));
        sum.plus_product(Residue::random(&mut rng), Residue::of(value))
    })
}
