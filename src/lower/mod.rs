//! From the checked core to a weighted automaton.
//!
//! A condition or an amount is a function of the word and of its free indices, and a loop is a sum
//! over one index. A nest is kept as a sum of products of small factors, and each index is summed
//! out of the factors that name it, so twenty nested loops never meet in one automaton.

mod amount;
mod clearing;
mod condition;
mod factors;
mod flatten;
#[cfg(test)]
mod tests;
mod transducer;

pub use clearing::lower_cleared;
pub use flatten::{Emit, Loop, by_series, flatten};
pub use transducer::{FailedRun, failed_runs};

use dashu_int::UBig;

use self::factors::Factored;
use crate::automata::{Alphabet, Anchor, Automaton, Function, Marked, Symbol, regex_letter_sets};
use crate::budget::{Bounded, Budget, Limit};
use crate::hash::{Map, Set};
use crate::letters::LetterSet;
use crate::program::{
    Amount, AmountKind, Base, Comparison, Condition, ConditionKind, Index, Node, Point, Program, Range,
    Statement,
};

pub fn lower(program: &Program, budget: &Budget) -> Bounded<Function> {
    let _stage = budget.enter("lowering");
    let mut lowering = Lowering::new(program, budget)?;
    let automaton = lowering.block(&program.body)?;
    Ok(Function { alphabet: lowering.alphabet, automaton })
}

/// Lowers the parts of one program over one alphabet, each part once.
pub struct Lowering<'a> {
    alphabet: Alphabet,
    budget: &'a Budget,
    /// Each entry holds its node, so that its address cannot be used again.
    conditions: Map<(usize, bool), (Condition, Factored)>,
    amounts: Map<amount::Key, (Amount, Factored)>,
    /// Comparisons of an amount with a number, which a table of cases repeats many times.
    tested: Map<(Marked, Option<UBig>, Comparison, UBig, bool), Factored>,
}

impl<'a> Lowering<'a> {
    pub fn new(program: &Program, budget: &'a Budget) -> Bounded<Self> {
        let alphabet = classes_of(program, budget)?;
        Ok(Lowering {
            alphabet,
            budget,
            conditions: Map::default(),
            amounts: Map::default(),
            tested: Map::default(),
        })
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    fn classes(&self) -> Symbol {
        self.alphabet.len() as Symbol
    }

    /// The automaton of statements that name no outer index.
    pub fn block(&mut self, body: &[Statement]) -> Bounded<Automaton> {
        self.budget.reserve(flatten::bytes_for(body, 0))?;
        self.emits(&flatten(body))
    }

    /// The automaton of the sum of emits that name no outer index.
    pub fn emits(&mut self, emits: &[Emit]) -> Bounded<Automaton> {
        let mut sum = Factored::default();
        for emit in emits {
            sum.0.extend(self.emit(emit)?.0);
        }
        self.collapse(&sum)?.to_series().reduced(self.budget)
    }

    /// The automaton, with values 0 and 1, of a condition that names no index.
    pub fn guard(&mut self, condition: &Condition) -> Bounded<Automaton> {
        let lowered = self.condition(condition, true)?;
        self.collapse(&lowered)?.to_series().reduced(self.budget)
    }

    /// The positions where a condition holds of `index`, the only one that it may name.
    pub fn positions(&mut self, index: &Index, condition: &Condition) -> Bounded<Marked> {
        let (within, holds) = (self.within(index, &Range::WHOLE)?, self.condition(condition, true)?);
        self.collapse(&self.times(within, holds)?)?.widened(&[index.id()], self.budget)
    }

    fn emit(&mut self, emit: &Emit) -> Bounded<Factored> {
        let mut product = self.each_is(&emit.guards, true)?;
        for Loop { index, range } in &emit.loops {
            product = self.times(product, self.within(index, range)?)?;
        }
        if product.0.is_empty() {
            return Ok(product);
        }
        let amount = self.amount(&emit.amount)?;
        let vars: Vec<_> = emit.loops.iter().map(|each| each.index.id()).collect();
        self.eliminate(self.times(product, amount)?, &vars)
    }

    /// What `build` makes of the cuts at these points, or 0 if one lies outside the word.
    /// A point with an offset gets a variable of its own, which is then summed out.
    fn at<const N: usize>(
        &self,
        points: [&Point; N],
        build: impl FnOnce([Anchor; N]) -> Bounded<Marked>,
    ) -> Bounded<Factored> {
        let (mut product, mut helpers) = (Factored::truth(true), Vec::new());
        let mut anchors = points.map(|point| anchor(&point.base));
        for (point, slot) in points.into_iter().zip(&mut anchors).filter(|(point, _)| point.offset != 0) {
            let helper = Index::fresh("cut");
            product = self.times(product, self.order(&Point::at(&helper), Comparison::Equal, point)?)?;
            *slot = Anchor::Var(helper.id());
            helpers.push(helper.id());
        }
        self.eliminate(self.times(product, build(anchors)?.into())?, &helpers)
    }
}

fn anchor(base: &Base) -> Anchor {
    match base {
        Base::Zero => Anchor::Start,
        Base::Len => Anchor::End,
        Base::Index(index) => Anchor::Var(index.id()),
    }
}

/// Splits the program's letters into the classes that it tells apart.
fn classes_of(program: &Program, budget: &Budget) -> Bounded<Alphabet> {
    let (letters, mut sets) = (program.letters(), Set::default());
    let mut compares_letters = false;
    for node in Node::all_in(&program.body) {
        match node {
            Node::Statement(_) => {}
            Node::Condition(condition) => match &*condition.kind {
                ConditionKind::Letter(_, set) => sets.extend([set.clone()]),
                ConditionKind::Letters(..) => compares_letters = true,
                _ => {}
            },
            Node::Amount(amount) => match &*amount.kind {
                AmountKind::Word(word) => sets.extend(word.chars().map(LetterSet::single)),
                AmountKind::Regex(regex) => regex_letter_sets(&regex.hir, &mut sets),
                AmountKind::Transducer(transducer) => sets.extend(transducer.letter_sets().cloned()),
                AmountKind::Automaton(literal) => {
                    sets.extend(literal.transitions.iter().map(|t| t.letters.clone()))
                }
                _ => {}
            },
        }
    }
    if compares_letters {
        if letters.len() > Alphabet::MAX_CLASSES {
            return Err(budget.exhausted(Limit::Fixed(Alphabet::MAX_CLASSES, "letters that are compared")));
        }
        sets.extend(letters.iter().map(LetterSet::single));
    }
    Alphabet::split(&letters, &sets, budget)
}
