//! Whole-word matching, by the `regex` crate's own simplest engine.

use regex_automata::nfa::thompson::pikevm::{Cache, PikeVM};
use regex_automata::nfa::thompson::{Compiler, Config, WhichCaptures};
use regex_syntax::hir::{Hir, Look};

use crate::budget::{Bounded, Budget, Limit};
use crate::program::Regex;

const MAX_MEGABYTES: usize = 128;

pub struct Matcher {
    machine: PikeVM,
    cache: Cache,
}

impl Matcher {
    pub fn new(regex: &Regex, budget: &Budget) -> Bounded<Self> {
        let whole = Hir::concat(vec![Hir::look(Look::Start), regex.hir.clone(), Hir::look(Look::End)]);
        let config =
            Config::new().which_captures(WhichCaptures::Implicit).nfa_size_limit(Some(MAX_MEGABYTES << 20));
        let machine = (Compiler::new().configure(config).build_from_hir(&whole).ok())
            .and_then(|automaton| PikeVM::new_from_nfa(automaton).ok())
            .ok_or_else(|| budget.exhausted(Limit::Fixed(MAX_MEGABYTES, "MB for one regex")))?;
        budget.reserve(machine.get_nfa().memory_usage())?;
        Ok(Matcher { cache: machine.create_cache(), machine })
    }

    pub fn matches(&mut self, text: &str) -> bool {
        self.machine.is_match(&mut self.cache, text)
    }
}
