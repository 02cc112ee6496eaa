//! What every way of rewriting shares: the source's classes of letters, its tests, and what has been lowered.

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::build;
use super::fit::Dictionary;
use super::polynomial::{Factor, Term, common_denominator};
use super::print::{Printer, size};
use super::source::Source;
use crate::automata::{Alphabet, Automaton, Symbol};
use crate::budget::{Bounded, Budget};
use crate::decide::least_shape;
use crate::hash::Map;
use crate::letters::LetterSet;
use crate::linear::{Representation, difference, first_difference};
use crate::lower::{Emit, Lowering, flatten};
use crate::program::{Amount, Condition, Index, Program, Shape};

/// What one rewrite may spend in all on being shorter than it must be.
const SPARE_STEPS: u64 = 10_000_000;
const RESCUE_STEPS: u64 = 16_000_000;

pub struct Workshop<'a> {
    pub program: &'a Program,
    pub budget: &'a Budget,
    pub lowering: Lowering<'a>,
    /// The index of every test on one position.
    pub index: Index,
    /// Knows the names that are taken, and has made no definition.
    pub printer: Printer,
    /// The part of the source that is being rewritten, from which tests are taken.
    pub focus: Vec<Emit>,
    /// The tests of the focus, and those with the ones derived from them.
    pub dictionaries: [Option<Rc<Dictionary>>; 2],
    /// How many pools of terms have been made.
    pools: usize,
    /// The steps that are left for [`Workshop::polish`].
    spare_steps: u64,
    /// And for [`Workshop::rescue`].
    rescue_steps: u64,
    is_polishing: bool,
    /// The size of a polynomial that is known already. Work that cannot beat it is given up.
    pub ceiling: usize,
    factors: Map<(usize, usize), (Factor, Amount)>,
}

/// What is left of a function when some terms are taken off. It may be negative, or a fraction.
#[derive(Clone)]
pub struct Rest {
    /// `scale` times the function.
    pub whole: Automaton,
    /// `scale` times the terms.
    pub taken: Automaton,
    pub scale: UBig,
}

impl Rest {
    pub fn of(function: &Automaton) -> Rest {
        Rest { whole: function.clone(), taken: Automaton::default(), scale: UBig::ONE }
    }

    pub fn value(&self, word: &[Symbol]) -> RBig {
        let [whole, taken] = [&self.whole, &self.taken].map(|automaton| super::fit::value(automaton, word));
        RBig::from_parts(dashu_int::IBig::from(whole) - taken, self.scale.clone())
    }

    /// `scale` times the rest.
    pub fn series(&self, shop: &Workshop) -> Bounded<Representation> {
        difference(&self.whole, &self.taken, shop.alphabet().len(), shop.budget)
    }
}

impl<'a> Workshop<'a> {
    pub fn new(source: &'a Source, budget: &'a Budget) -> Bounded<Self> {
        let program = &source.program;
        let lowering = Lowering::new(program, budget)?;
        let named_letters = lowering.alphabet().classes().iter().filter_map(LetterSet::only).collect();
        let mut printer = Printer::new(program.letters(), &named_letters, source.names());
        printer.classes = source.classes().into();
        Ok(Workshop {
            program,
            budget,
            lowering,
            index: Index::fresh("i"),
            printer,
            focus: flatten(&program.body),
            dictionaries: [None, None],
            pools: 0,
            spare_steps: SPARE_STEPS,
            rescue_steps: RESCUE_STEPS,
            is_polishing: false,
            ceiling: usize::MAX,
            factors: Map::default(),
        })
    }

    pub fn alphabet(&self) -> &Alphabet {
        self.lowering.alphabet()
    }

    pub fn classes(&self) -> Symbol {
        self.alphabet().len() as Symbol
    }

    /// Does some work with these emits as the focus.
    pub fn focused<T>(&mut self, emits: &[Emit], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer =
            (std::mem::replace(&mut self.focus, emits.to_vec()), std::mem::take(&mut self.dictionaries));
        let result = work(self);
        (self.focus, self.dictionaries) = outer;
        result
    }

    /// Tries work that can only make the result shorter, for at most `steps` of those to spare.
    pub fn polish<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Bounded<T>,
    ) -> Bounded<Option<T>> {
        let (budget, spare) = (self.budget, self.spare_steps);
        if spare == 0 {
            return Ok(None);
        }
        let (started, was_polishing) = (budget.steps(), std::mem::replace(&mut self.is_polishing, true));
        // Work that must be done should not be given up for the polish that it took.
        let result = match was_polishing {
            false => budget.aside(steps.min(spare), || work(self)),
            true => budget.attempt(steps.min(spare), || work(self)),
        };
        self.is_polishing = was_polishing;
        self.spare_steps = spare.saturating_sub(budget.steps() - started);
        result
    }

    /// The same for a result that is far too long, with steps that are kept for such.
    pub fn rescue<T>(&mut self, work: impl FnOnce(&mut Self) -> Bounded<T>) -> Bounded<Option<T>> {
        let (budget, steps, started) = (self.budget, self.rescue_steps, self.budget.steps());
        if steps == 0 {
            return Ok(None);
        }
        let result = budget.aside(steps.min(RESCUE_STEPS / 2), || work(self));
        self.rescue_steps = steps.saturating_sub(budget.steps() - started);
        result
    }

    /// Tries a search that may well fail. Failures use up the steps to spare, and then it gets far fewer.
    pub fn venture<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Bounded<Option<T>>,
    ) -> Bounded<Option<T>> {
        let (budget, started) = (self.budget, self.budget.steps());
        let found =
            budget.attempt(if self.spare_steps == 0 { steps / 4 } else { steps }, || work(self))?.flatten();
        if found.is_none() {
            self.spare_steps = self.spare_steps.saturating_sub(budget.steps() - started);
        }
        Ok(found)
    }

    /// The terms, marked as adding up to a whole number by themselves.
    pub fn pooled(&mut self, mut terms: Vec<Term>) -> Vec<Term> {
        self.pools += 1;
        terms.iter_mut().for_each(|term| term.pool.push(self.pools));
        terms
    }

    /// The function of some emits, with its degree and whether it is blind if it has a degree.
    pub fn judge(&mut self, emits: &[Emit]) -> Bounded<(Automaton, Option<Shape>)> {
        let function = self.lowering.emits(emits)?;
        let shape = least_shape(emits, &function, &mut self.lowering, self.budget)?;
        Ok((function, shape))
    }

    /// The size of what `print` gives, with the definitions that it makes.
    pub fn measure(&self, print: impl FnOnce(&mut Printer) -> String) -> usize {
        let mut printer = self.printer.clone();
        let text = print(&mut printer);
        size(&text) + printer.definitions().map(|definition| size(&definition)).sum::<usize>()
    }

    pub fn cost(&self, condition: &Condition) -> usize {
        self.measure(|printer| printer.condition(condition))
    }

    fn amount(&mut self, factor: &Factor) -> Amount {
        self.factors.entry(factor.key()).or_insert_with(|| (factor.clone(), factor.amount())).1.clone()
    }

    pub fn factor(&mut self, factor: &Factor) -> Bounded<Automaton> {
        let amount = self.amount(factor);
        self.lowering.series(&amount)
    }

    /// The rest with these terms taken off too.
    pub fn minus(&mut self, rest: &Rest, terms: &[Term]) -> Bounded<Rest> {
        let scaled: Vec<RBig> = terms.iter().map(|term| &term.coefficient * &rest.scale).collect();
        let more = common_denominator(&scaled);
        let scale = &rest.scale * &more;
        let mut emits = Vec::new();
        for term in terms {
            let factors: Vec<_> = term.factors.iter().map(|factor| self.amount(factor)).collect();
            let amount = build::product(&term.scaled_coefficient(&scale), factors);
            emits.push(Emit { loops: Vec::new(), guards: vec![term.guard.clone()], amount });
        }
        let mut taken = self.lowering.emits(&emits)?;
        taken.append(&rest.taken.clone().scaled(&more));
        Ok(Rest { whole: rest.whole.clone().scaled(&more), taken, scale })
    }

    /// A shortest word where two functions differ.
    pub fn differ(&self, left: &Automaton, right: &Automaton) -> Bounded<Option<Vec<Symbol>>> {
        first_difference(left, right, self.alphabet().len(), self.budget)
    }
}
