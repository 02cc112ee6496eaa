//! Exact linear algebra over ℚ, and rational series as linear representations.
//!
//! Vectors are rows, and act on matrices from the left, so a product reads in the order of its word.

mod closure;
mod echelon;
mod equivalence;
mod matrix;
mod polynomial;
mod representation;
mod residue;
mod span;
#[cfg(test)]
mod tests;
mod vector;

pub use closure::Quiver;
pub use equivalence::{Difference, compare, difference, first_difference};
pub use matrix::Matrix;
pub use polynomial::{Polynomial, Recurrence, common_period};
pub use representation::{Minimal, Representation};
pub use residue::Residue;
pub use span::{Basis, Span};
pub use vector::Vector;
