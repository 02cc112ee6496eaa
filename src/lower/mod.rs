//! From the checked core to a weighted automaton.

use crate::automata::Function;
use crate::budget::{Bounded, Budget, Stop};
use crate::program::Program;

pub fn lower(_program: &Program, _budget: &Budget) -> Bounded<Function> {
    Err(Stop::Internal("lowering is not written yet".into()))
}
