//! How fast a function grows, and the marble bimachine of one that grows polynomially.
//!
//! The criteria are those of Weber and Seidl (1991). In a trim automaton, growth is exponential if
//! some word loops on a state with weight 2 or more. Otherwise the degree is the length of the
//! longest chain of *barbells*: states `p ≠ q` with one word that loops on `p`, leads from `p` to
//! `q`, and loops on `q`.

mod barbell;
mod bound;
mod components;
mod doubling;
#[cfg(test)]
mod tests;

pub use bound::value_bound;
pub use components::Components;
pub use doubling::Doubling;

use crate::automata::{Automaton, State};
use crate::budget::{Bounded, Budget, Stop};

#[derive(Clone, Debug)]
pub enum Growth {
    Polynomial(Marble),
    Exponential(Doubling),
}

impl Growth {
    /// The growth of a trim automaton.
    pub fn of(automaton: &Automaton, budget: &Budget) -> Bounded<Growth> {
        let _stage = budget.enter("finding the degree");
        budget.work(automaton.edge_count())?;
        let components = Components::of_automaton(automaton);
        if let Some(doubling) = Doubling::find(automaton, &components, budget)? {
            return Ok(Growth::Exponential(doubling));
        }
        let layers = barbell::layers(automaton, &components, budget)?;
        let degree = layers.iter().copied().max().unwrap_or(0);
        Ok(Growth::Polynomial(Marble { automaton: automaton.clone(), layers, degree }))
    }

    /// The least `k` such that the function is `O(len^k)`, if there is one.
    pub fn degree(&self) -> Option<usize> {
        match self {
            Growth::Polynomial(marble) => Some(marble.degree()),
            Growth::Exponential(_) => None,
        }
    }
}

/// A marble bimachine, stored by its generators: an automaton whose states are cut into layers.
///
/// No edge leads to a lower layer, and the edges inside one layer generate a finite monoid of
/// matrices. The weight that reaches a state of layer `k` is `O(len^k)`. Sorting the runs by the
/// position where they last change layer makes the value a sum, over positions, of a bounded
/// function of the suffix times a lower layer's value on the prefix.
#[derive(Clone, Debug)]
pub struct Marble {
    automaton: Automaton,
    layers: Vec<usize>,
    degree: usize,
}

impl Marble {
    /// Of a trim automaton that is known not to grow exponentially.
    pub fn of(automaton: &Automaton, budget: &Budget) -> Bounded<Marble> {
        match Growth::of(automaton, budget)? {
            Growth::Polynomial(marble) => Ok(marble),
            Growth::Exponential(_) => {
                Err(Stop::Internal("a function that has a degree grows exponentially".into()))
            }
        }
    }

    /// The automaton whose growth was asked for, with the same state numbers.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The degree of the function, which is the number of the top layer.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The length of the longest chain of barbells that ends at or before `state`.
    pub fn layer(&self, state: State) -> usize {
        self.layers[state as usize]
    }

    pub fn states_in(&self, layer: usize) -> impl Iterator<Item = State> + '_ {
        (0..).zip(&self.layers).filter(move |&(_, &own)| own == layer).map(|(state, _)| state)
    }
}
