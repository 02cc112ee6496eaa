//! From a bimachine to a weighted automaton.
//!
//! A marble bimachine is lowered whole. The other kinds go callee first: a machine is the sum, over
//! its callees, of the positions that call one times that callee's automaton.

use dashu_int::UBig;
use itertools::Itertools;

use super::{Action, Bimachine, Element, Kind, Rule};
use crate::automata::{Alphabet, Automaton, Function, Move, State, Symbol, Table, TwoSided, orbit};
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};

impl Bimachine {
    pub fn lower(&self, budget: &Budget) -> Bounded<Function> {
        let _stage = budget.enter("lowering the bimachine");
        let alphabet = Alphabet::split(&self.letters(), self.classes.iter().map(|c| &c.letters), budget)?;
        let lowering = Lowering::new(self, &alphabet, budget)?;
        let mut automaton = match self.kind {
            Kind::Marble => lowering.whole()?,
            Kind::Blind | Kind::Pebble => lowering.by_products(self.main, &mut Map::default())?,
        };
        for edges in &mut automaton.edges {
            edges.retain(|edge| (edge.symbol as usize) < alphabet.len());
        }
        automaton.append(&Automaton::word(&[]).scaled(&self.empty));
        Ok(Function { automaton: automaton.reduced(budget)?, alphabet })
    }
}

struct Lowering<'a> {
    bimachine: &'a Bimachine,
    /// The class of each symbol. Marked letters, if there are any, follow the alphabet's.
    classes: Vec<u32>,
    /// The first symbol of a marked letter, or 0 if calls mark nothing.
    marked: Symbol,
    /// The images of words, numbered as states of `left`.
    prefixes: Set<Element>,
    left: Table,
    budget: &'a Budget,
}

/// Rules by their class and right element, as a left state and an action.
type Index = Map<(u32, Element), Vec<(State, Action)>>;

impl<'a> Lowering<'a> {
    fn new(bimachine: &'a Bimachine, alphabet: &Alphabet, budget: &'a Budget) -> Bounded<Self> {
        budget.work(alphabet.len() * bimachine.classes.len())?;
        let classes_of = |marked| {
            alphabet.classes().iter().filter_map(move |set| bimachine.classify(set.ranges()[0].0, marked))
        };
        let pebbles = bimachine.kind == Kind::Pebble && bimachine.depth() > 1;
        let classes = classes_of(false).chain(classes_of(true).filter(|_| pebbles)).collect_vec();
        let monoid = &bimachine.monoid;
        let (prefixes, left) = orbit(monoid.identity, classes.len(), budget, |&prefix, symbol| {
            Ok(monoid.times(prefix, bimachine.image(classes[symbol as usize])))
        })?;
        let marked = (classes.len() - alphabet.len()) as Symbol;
        Ok(Lowering { bimachine, classes, marked, prefixes, left, budget })
    }

    fn index<'r>(&self, rules: impl IntoIterator<Item = &'r Rule>) -> Bounded<Index> {
        let mut index = Index::default();
        for Rule { context, action } in rules {
            self.budget.work(2)?;
            if let Some(left) = self.prefixes.get_index_of(&context.left) {
                index
                    .entry((context.class, context.right))
                    .or_default()
                    .push((left as State, action.clone()));
            }
        }
        index.values_mut().for_each(|actions| actions.sort_unstable_by_key(|(left, _)| *left));
        Ok(index)
    }

    /// The two automata of machine `main`, where a right state is a machine and an element.
    fn two_sided(&self, machines: &[Index], main: u32) -> Bounded<TwoSided> {
        let monoid = &self.bimachine.monoid;
        TwoSided::build(&self.left, (main, monoid.identity), self.budget, |&(machine, right), symbol| {
            let class = self.classes[symbol as usize];
            let actions = machines[machine as usize].get(&(class, right)).into_iter().flatten();
            let actions = actions.map(|(left, action)| match action {
                Action::Emit(amount) => (*left, Action::Emit(amount.clone())),
                Action::Call(callee) => (*left, Action::Call((*callee, monoid.identity))),
            });
            let next = (machine, monoid.times(self.bimachine.image(class), right));
            Ok(Move { next, actions: actions.collect() })
        })
    }

    fn whole(&self) -> Bounded<Automaton> {
        let machines: Vec<Index> =
            self.bimachine.machines.iter().map(|rules| self.index(rules)).try_collect()?;
        self.two_sided(&machines, self.bimachine.main)?.automaton(self.budget)
    }

    fn by_products(&self, machine: u32, done: &mut Map<u32, Automaton>) -> Bounded<Automaton> {
        let mut groups: Map<Option<u32>, Vec<Rule>> = Map::default();
        for rule in &self.bimachine.machines[machine as usize] {
            let callee = rule.action.callee().copied();
            let action = if callee.is_some() { Action::Emit(UBig::ONE) } else { rule.action.clone() };
            groups.entry(callee).or_default().push(Rule { action, ..*rule });
        }
        let mut sum = Automaton::default();
        for (callee, rules) in groups {
            let counter = self.two_sided(&[self.index(&rules)?], 0)?;
            let Some(callee) = callee else {
                sum.append(&counter.automaton(self.budget)?);
                continue;
            };
            if !done.contains_key(&callee) {
                let automaton = self.by_products(callee, done)?;
                done.insert(callee, automaton);
            }
            let mark = |symbol| if symbol < self.marked { symbol + self.marked } else { symbol };
            sum.append(&counter.times(&done[&callee], mark, self.budget)?);
            self.budget.states(sum.len())?;
        }
        sum.reduced(self.budget)
    }
}
