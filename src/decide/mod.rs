//! Whether a function is blind.
//!
//! A function of polynomial growth is blind exactly when it is *repetitive* (Douéneau-Tabot, 2022):
//! moving repetitions between two like places of a word never changes its value. A pattern that
//! fails shows that it is not. A graph whose components are all good shows that it is.

mod analysis;
mod component;
mod cycle;
mod defect;
mod graph;
mod growth;
mod merge;
mod modular;
mod orbit;
mod pairs;
mod parts;
mod pattern;
mod product;
mod pumping;
mod refine;
mod search;
mod shrink;
#[cfg(test)]
mod tests;
mod witness;

pub use analysis::Analysis;
#[cfg(test)]
pub use analysis::analyze;
pub use analysis::is_blind;
pub use graph::Graph;
pub use parts::{analyze_program, least_shape};
pub use pattern::Pattern;
pub use refine::refine;

pub use witness::Witness;

use self::search::Search;
use crate::budget::{Bounded, Budget};
use crate::linear::Minimal;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// A reduced graph of the series in which each component is good: its edges are invertible, and
    /// its loops at any one vertex are unipotent and commute.
    Blind(Graph),
    NotBlind(Pattern),
}

/// Decides a series of polynomial growth: by the random search, and then by refinement.
fn decide(series: &Minimal, budget: &Budget) -> Bounded<Verdict> {
    let _stage = budget.enter("deciding blindness");
    let mut search = Search::new(series, budget)?;
    match search.begin()? {
        Some(pattern) => Ok(Verdict::NotBlind(pattern)),
        None => refine::beside(Some(&mut search), series, budget),
    }
}
