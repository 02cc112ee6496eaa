//! Bimachines as the paper defines them: a finite monoid, and rules that are listed one by one.
//!
//! The other stages never list a monoid. This form is for exchange and for study: it is read and
//! written as JSON, lowered to an automaton, and built from one.

mod blind;
mod evaluate;
mod listing;
mod literal;
mod lower;
mod marble;
mod monoid;
#[cfg(test)]
pub mod random;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::collections::VecDeque;

use dashu_int::UBig;
use serde::Deserialize;

pub use literal::{literal_of, program_of};
pub use monoid::{Element, Monoid};
pub use read::read;

pub use crate::automata::Action;
use crate::hash::Set;
use crate::letters::LetterSet;

/// On which word a machine calls another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The prefix up to and including the position.
    Marble,
    /// The whole word.
    Blind,
    /// The whole word, with the position marked.
    Pebble,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Kind::Marble => "marble",
            Kind::Blind => "blind",
            Kind::Pebble => "pebble",
        }
    }
}

/// Every number in it is in range, and no machine calls itself, even through others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bimachine {
    pub kind: Kind,
    pub monoid: Monoid,
    /// The unmarked classes are disjoint, and so are the marked ones.
    pub classes: Vec<Class>,
    /// Each machine's rules, in order of their contexts, which are distinct.
    pub machines: Vec<Vec<Rule>>,
    pub main: u32,
    /// The value on the empty word.
    pub empty: UBig,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub letters: LetterSet,
    pub image: Element,
    /// Whether these are the letters under a pebble.
    pub marked: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub context: Context,
    pub action: Action,
}

/// All that a machine sees at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Context {
    pub left: Element,
    pub class: u32,
    pub right: Element,
}

impl Bimachine {
    /// The letters of the input.
    pub fn letters(&self) -> LetterSet {
        self.letters_where(false)
    }

    fn letters_where(&self, marked: bool) -> LetterSet {
        let classes = self.classes.iter().filter(|class| class.marked == marked);
        LetterSet::from_ranges(classes.flat_map(|class| class.letters.ranges()).copied())
    }

    pub fn classify(&self, letter: char, marked: bool) -> Option<u32> {
        let found = self.classes.iter().position(|c| c.marked == marked && c.letters.contains(letter));
        found.map(|class| class as u32)
    }

    pub fn image(&self, class: u32) -> Element {
        self.classes[class as usize].image
    }

    pub fn action(&self, machine: u32, context: Context) -> Option<&Action> {
        let rules = &self.machines[machine as usize];
        rules.binary_search_by_key(&context, |rule| rule.context).ok().map(|at| &rules[at].action)
    }

    /// The number of machines in the longest chain of calls from the main one.
    pub fn depth(&self) -> usize {
        self.depths()[self.main as usize]
    }

    /// The longest chain from each machine, or 0 if a cycle of calls can be reached from it.
    fn depths(&self) -> Vec<usize> {
        let mut callers = vec![Vec::new(); self.machines.len()];
        let mut waiting = Vec::new();
        for machine in 0..self.machines.len() as u32 {
            let callees = self.callees(machine);
            callees.iter().for_each(|&callee| callers[callee as usize].push(machine as usize));
            waiting.push(callees.len());
        }
        let mut depths: Vec<usize> = waiting.iter().map(|&callees| usize::from(callees == 0)).collect();
        // First in, first out, so a machine's deepest callee is the last that it waits for.
        let mut done: VecDeque<usize> = (0..waiting.len()).filter(|&machine| waiting[machine] == 0).collect();
        while let Some(callee) = done.pop_front() {
            for &caller in &callers[callee] {
                waiting[caller] -= 1;
                if waiting[caller] == 0 {
                    depths[caller] = depths[callee] + 1;
                    done.push_back(caller);
                }
            }
        }
        depths
    }

    fn callees(&self, machine: u32) -> Set<u32> {
        self.machines[machine as usize].iter().filter_map(|rule| rule.action.callee()).copied().collect()
    }
}
