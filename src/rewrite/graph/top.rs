//! Terms of the greatest degree that leave a rest of lower degree.
//!
//! Along a run, the vector is a polynomial in what the meters have counted. Only what can still
//! reach the greatest degree is kept of it, so there are finitely many, and they make an automaton.
//! A ray of a later component adds to an earlier counter whenever the polynomial allows, which is
//! what keeps the counters few.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::meter::Meter;
use super::{Gauged, Runs, in_units, unit_of};
use crate::automata::Symbol;
use crate::budget::{Bounded, Budget};
use crate::hash::{Map, Set};
use crate::linear::{Matrix, Vector};
use crate::program::Condition;
use crate::rewrite::polynomial::{Factor, Term};
use crate::rewrite::workshop::Workshop;

/// Variables, sorted, each as often as its power.
type Monomial = Vec<usize>;
type Polynomial = BTreeMap<Monomial, Vector>;

/// What a run knows while it stays in one component.
struct Phase {
    polynomial: Polynomial,
    /// The variables that have been counted so far, sorted.
    used: Vec<usize>,
    /// For each ray of the component, its variable and how much of that it is.
    variables: Vec<(usize, RBig)>,
}

type PhaseKey = (usize, Vec<(Monomial, Vector)>, Vec<usize>, Vec<(usize, RBig)>);

struct Unfolding<'a> {
    graph: &'a Gauged,
    budget: &'a Budget,
    meters: Vec<Meter>,
    /// A variable is known by the symbols that it first counted, and a number among those alike.
    variables: Set<(Vec<Symbol>, usize)>,
    phases: Map<PhaseKey, Rc<Phase>>,
    /// Vertex, state of the meter, and phase.
    states: Set<(usize, usize, usize)>,
}

/// The runs, with what each edge adds to each variable, and for each final state its terms and its variables.
struct Unfolded {
    runs: Runs,
    amounts: Vec<Vector>,
    endings: Vec<(Map<Monomial, RBig>, Vec<usize>)>,
}

impl Gauged {
    /// Terms that grow as `unit` times the series does. `None` if that would need a negative coefficient.
    pub fn top(&self, unit: &RBig, shop: &mut Workshop) -> Bounded<Option<Vec<Term>>> {
        let budget = shop.budget;
        let meters =
            (0..self.components.count()).map(|component| self.meter(component, budget)).try_collect()?;
        let (variables, phases, states) = Default::default();
        let Unfolded { runs, amounts, endings } =
            Unfolding { graph: self, budget, meters, variables, phases, states }.unfold()?;
        let wanted: Set<(&Monomial, &RBig)> = endings.iter().flat_map(|(terms, _)| terms).collect();
        if wanted.iter().any(|(_, coefficient)| **coefficient < RBig::ZERO) {
            return Ok(None);
        }
        let mut counters = Map::default();
        for &variable in wanted.iter().flat_map(|(monomial, _)| *monomial).unique() {
            let own = amounts
                .iter()
                .map(|amounts| amounts.get(variable).cloned().unwrap_or(RBig::ZERO))
                .collect_vec();
            let unit = unit_of(&own);
            let positions = runs.positions(own.iter().map(|amount| in_units(amount, &unit)));
            let (counter, scale) = shop.counter_like(&positions)?;
            counters.insert(variable, (counter, unit * scale));
        }
        let (mut guards, mut terms) = (Map::<Vec<Option<bool>>, Condition>::default(), Vec::new());
        for (monomial, coefficient) in wanted {
            // Where one of its variables was never counted, a term is zero whatever its guard says.
            let needed = endings.iter().map(|(terms, used)| {
                monomial
                    .iter()
                    .all(|variable| used.contains(variable))
                    .then(|| terms.get(monomial) == Some(coefficient))
            });
            let needed = needed.collect_vec();
            if !guards.contains_key(&needed) {
                guards.insert(needed.clone(), guard(&runs, &needed, shop)?);
            }
            let factors =
                monomial.iter().map(|variable| Factor { counter: counters[variable].0.clone(), skip: 0 });
            let coefficient =
                monomial.iter().fold(unit * coefficient, |product, variable| product * &counters[variable].1);
            terms.push(Term::new(coefficient, guards[&needed].clone(), factors.collect()));
        }
        Ok(Some(terms))
    }
}

/// A condition that is as `needed` on the words that end in each final state.
fn guard(runs: &Runs, needed: &[Option<bool>], shop: &mut Workshop) -> Bounded<Condition> {
    if !needed.contains(&Some(false)) {
        return Ok(Condition::all([]));
    }
    let mut options = Vec::new();
    for otherwise in [false, true].into_iter().take(1 + usize::from(needed.contains(&None))) {
        let words = runs.automaton(|_| UBig::ONE, |place| needed[place].unwrap_or(otherwise).into());
        options.push(Condition::any(
            shop.describe_words(&words.reduced(shop.budget)?)?.into_iter().map(|(_, test)| test),
        ));
    }
    Ok(options.into_iter().min_by_key(|option| shop.cost(option)).unwrap_or_else(|| Condition::all([])))
}

impl Unfolding<'_> {
    fn unfold(mut self) -> Bounded<Unfolded> {
        let graph = self.graph;
        let (mut runs, mut amounts, mut endings) = (Runs::default(), Vec::new(), Vec::new());
        for (vertex, vector) in graph.initial.iter().enumerate().filter(|(_, vector)| !vector.is_zero()) {
            runs.initial.push(self.enter(
                vertex,
                Polynomial::from([(Monomial::new(), vector.clone())]),
                Vec::new(),
            )?);
        }
        while let Some(&(vertex, reading, number)) = self.states.get_index(runs.size) {
            self.budget.states(self.states.len())?;
            let (source, phase) = (runs.size, self.phases[number].clone());
            runs.size += 1;
            if !graph.finals[vertex].is_zero() {
                let top = phase.polynomial.iter().filter(|(monomial, _)| monomial.len() == graph.degree());
                let terms =
                    top.map(|(monomial, vector)| (monomial.clone(), vector.dot(&graph.finals[vertex])));
                runs.finals.push(source);
                endings.push((
                    terms.filter(|(_, coefficient)| !coefficient.is_zero()).collect(),
                    phase.used.clone(),
                ));
            }
            for (place, arc) in graph.arcs[vertex].iter().enumerate() {
                let (target, counted) = if arc.inside {
                    let (next, rays) = &self.meters[graph.component(vertex)].steps[reading][&place];
                    let counted = rays
                        .entries()
                        .iter()
                        .map(|(ray, amount)| (phase.variables[*ray].0, amount * &phase.variables[*ray].1));
                    (self.states.insert_full((arc.target, *next, number)).0, counted.collect())
                } else {
                    (
                        self.enter(
                            arc.target,
                            self.times(&phase.polynomial, &arc.matrix)?,
                            phase.used.clone(),
                        )?,
                        Vector::default(),
                    )
                };
                runs.edges.push((source, arc.symbol, target));
                amounts.push(counted);
            }
        }
        Ok(Unfolded { runs, amounts, endings })
    }

    fn times(&self, polynomial: &Polynomial, matrix: &Matrix) -> Bounded<Polynomial> {
        self.budget.work(polynomial.len() * (8 + matrix.cost()))?;
        Ok(polynomial.iter().map(|(monomial, vector)| (monomial.clone(), vector.times(matrix))).collect())
    }

    /// What shows of a polynomial in the greatest degree, if it is to be multiplied by `more` variables.
    fn shown(&self, polynomial: &Polynomial, component: usize, more: usize) -> Vec<(Monomial, Vector)> {
        let shown = polynomial.iter().filter_map(|(monomial, vector)| {
            let ahead = self.graph.degree().checked_sub(monomial.len() + more)?;
            Some((monomial.clone(), self.graph.growing[ahead][component].restrict(vector)))
        });
        shown.filter(|(_, vector)| !vector.is_zero()).collect()
    }

    /// The state of a run that enters a component at `vertex`.
    fn enter(&mut self, vertex: usize, mut polynomial: Polynomial, mut used: Vec<usize>) -> Bounded<usize> {
        let component = self.graph.component(vertex);
        let mut variables = Vec::new();
        for ray in 0..self.meters[component].rays.len() {
            let (matrix, symbols) =
                (self.meters[component].rays[ray].clone(), self.meters[component].symbols[ray].clone());
            let slope = self.shown(&self.times(&polynomial, &matrix)?, component, 1);
            let like = |&variable: &usize| {
                Some((
                    variable,
                    ratio(&slope, &self.shown(&derivative(&polynomial, variable), component, 1))?,
                ))
            };
            if slope.is_empty() {
                // The ray cannot show on this run, so it may add to any variable that does not show either.
                let variable = self.variables.insert_full((symbols, 0)).0;
                let shows = self
                    .shown(&polynomial, component, 0)
                    .iter()
                    .any(|(monomial, _)| monomial.contains(&variable));
                let amount = if shows { RBig::ZERO } else { RBig::ONE };
                used.extend((!amount.is_zero()).then_some(variable));
                variables.push((variable, amount));
            } else if let Some(known) = used.iter().find_map(like) {
                variables.push(known);
            } else {
                let mut fresh = (0..).map(|number| self.variables.insert_full((symbols.clone(), number)).0);
                let variable = fresh.find(|variable| !used.contains(variable)).unwrap_or_default();
                polynomial = self.exponential(polynomial, &matrix, variable)?;
                used.push(variable);
                variables.push((variable, RBig::ONE));
            }
        }
        used.sort_unstable();
        used.dedup();
        let shown = self.shown(&polynomial, component, 0);
        polynomial.retain(|monomial, _| shown.binary_search_by_key(&monomial, |(kept, _)| kept).is_ok());
        let entry = self.phases.entry((component, shown, used.clone(), variables.clone()));
        let phase = entry.index();
        entry.or_insert_with(|| Rc::new(Phase { polynomial, used, variables }));
        let reading =
            self.graph.components.members(component).partition_point(|&member| (member as usize) < vertex);
        Ok(self.states.insert_full((vertex, reading, phase)).0)
    }

    /// The polynomial times `exp(variable × ray)`, for a variable that it does not have.
    fn exponential(&self, mut polynomial: Polynomial, ray: &Matrix, variable: usize) -> Bounded<Polynomial> {
        let mut last = polynomial.clone();
        for power in 1..=self.graph.degree() {
            let images = self
                .times(&last, ray)?
                .into_iter()
                .filter(|(monomial, vector)| monomial.len() < self.graph.degree() && !vector.is_zero());
            let divisor = RBig::ONE / RBig::from(power);
            last = images
                .map(|(monomial, vector)| {
                    (monomial.into_iter().merge([variable]).collect(), vector.scaled(&divisor))
                })
                .collect();
            polynomial.extend(last.clone());
        }
        Ok(polynomial)
    }
}

fn derivative(polynomial: &Polynomial, variable: usize) -> Polynomial {
    let lowered = polynomial.iter().filter_map(|(monomial, vector)| {
        let (mut lower, power) =
            (monomial.clone(), monomial.iter().filter(|&&other| other == variable).count());
        lower.remove(monomial.iter().position(|&other| other == variable)?);
        Some((lower, vector.scaled(&RBig::from(power))))
    });
    lowered.collect()
}

/// The positive number that `right` must be multiplied by to give `left`, which is not zero.
fn ratio(left: &[(Monomial, Vector)], right: &[(Monomial, Vector)]) -> Option<RBig> {
    let ratio = &left.first()?.1.entries().first()?.1 / &right.first()?.1.entries().first()?.1;
    let scaled = right.iter().map(|(monomial, vector)| (monomial.clone(), vector.scaled(&ratio)));
    (ratio > RBig::ZERO && scaled.eq(left.iter().cloned())).then_some(ratio)
}
