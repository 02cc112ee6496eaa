//! Reading counters off the decision's graph. This serves every blind function.
//!
//! In a good component each edge is the exponential of a nilpotent *effect*, and effects commute,
//! so a run's product depends only on the sum of its effects. [`top`] turns that into counters and
//! terms that grow as the function does, and [`linear`] writes a function of degree 1 as one counter.

mod likeness;
mod linear;
mod meter;
mod potential;
mod top;
mod zones;

use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;

pub use self::zones::{Pieces, Zones};
use crate::automata::{Automaton, State, Symbol};
use crate::budget::{Bounded, Budget, Stop};
use crate::decide::{Graph, Verdict, refine};
use crate::linear::{Matrix, Span, Vector};
use crate::marble::Components;
use crate::rewrite::workshop::{Rest, Workshop};

/// A graph of good components, in which all vertices of a component share one basis.
pub struct Gauged {
    components: Components,
    initial: Vec<Vector>,
    arcs: Vec<Vec<Arc>>,
    finals: Vec<Vector>,
    /// By count and component, the span of the vectors that have passed that many effects.
    grown: Vec<Vec<Span>>,
    /// By count and component, the span of the linear forms that have that many effects ahead.
    growing: Vec<Vec<Span>>,
}

struct Arc {
    symbol: Symbol,
    target: usize,
    /// Inside a component, the effect. Between two, the edge's matrix.
    matrix: Rc<Matrix>,
    inside: bool,
}

impl Gauged {
    /// Of [`Rest::scale`] times a rest, which must be blind.
    pub fn of(rest: &Rest, shop: &Workshop) -> Bounded<Gauged> {
        match refine(&rest.series(shop)?.minimal(shop.budget)?, shop.budget)? {
            Verdict::Blind(graph) => Gauged::new(&graph, shop.budget),
            Verdict::NotBlind(_) => {
                Err(Stop::Internal("a difference of blind functions is not blind".into()))
            }
        }
    }

    fn new(graph: &Graph, budget: &Budget) -> Bounded<Gauged> {
        let not_good = || Stop::Internal("a component of a blind function is not good".into());
        let components = graph.components();
        let mut paths: Vec<Option<Matrix>> = vec![None; graph.len()];
        for component in 0..components.count() {
            let root = components.members(component)[0] as usize;
            let mut todo =
                std::collections::VecDeque::from([(root, Matrix::identity(graph.dimensions[root]))]);
            while let Some((vertex, path)) = todo.pop_front() {
                if paths[vertex].is_none() {
                    for edge in &graph.edges[vertex] {
                        if components.number(edge.target) == component
                            && paths[edge.target as usize].is_none()
                        {
                            todo.push_back((edge.target as usize, path.times(&edge.matrix, budget)?));
                        }
                    }
                    paths[vertex] = Some(path);
                }
            }
        }
        let paths: Vec<Matrix> = paths.into_iter().flatten().collect();
        let inverses: Vec<Matrix> =
            paths.iter().map(|path| path.inverse(budget)?.ok_or_else(not_good)).collect::<Bounded<_>>()?;
        let mut arcs: Vec<Vec<Arc>> = graph.edges.iter().map(|_| Vec::new()).collect();
        for (source, edge) in graph.all_edges() {
            let (target, inside) =
                (edge.target as usize, components.number(source) == components.number(edge.target));
            let matrix =
                paths[source as usize].times(&edge.matrix, budget)?.times(&inverses[target], budget)?;
            let matrix = if inside { matrix.log(budget)?.ok_or_else(not_good)? } else { matrix };
            arcs[source as usize].push(Arc { symbol: edge.symbol, target, matrix: Rc::new(matrix), inside });
        }
        let initial =
            graph.initial.iter().zip(&inverses).map(|(vector, inverse)| vector.times(inverse)).collect();
        let finals =
            graph.finals.iter().zip(&paths).map(|(form, path)| form.times(&path.transposed())).collect();
        let mut gauged = Gauged { components, initial, arcs, finals, grown: Vec::new(), growing: Vec::new() };
        (gauged.grown, gauged.growing) =
            (gauged.filtration(graph, true, budget)?, gauged.filtration(graph, false, budget)?);
        Ok(gauged)
    }

    /// The degree of the series. The graph is reduced, so whatever grows in it shows in some value.
    pub fn degree(&self) -> usize {
        self.grown.len() - 2
    }

    /// The graph without its matrices.
    fn runs(&self) -> Automaton {
        let mut runs = Automaton::default();
        for (vertex, arcs) in self.arcs.iter().enumerate() {
            let source = runs.add_state();
            runs.initial[vertex] = (!self.initial[vertex].is_zero()).into();
            runs.finals[vertex] = (!self.finals[vertex].is_zero()).into();
            arcs.iter().for_each(|arc| runs.add_edge(source, arc.symbol, arc.target as State, UBig::ONE));
        }
        runs.tidy();
        runs
    }

    /// The same, with only the components that growth of the greatest degree passes.
    pub fn steepest(&self) -> Automaton {
        let is_passed = |component: usize| {
            let mut spans = self.grown.iter().zip(self.growing.iter().rev().skip(1));
            spans.any(|(grown, growing)| {
                grown[component].rows().any(|row| !growing[component].restrict(row).is_zero())
            })
        };
        let (passed, mut runs): (Vec<_>, _) =
            ((0..self.components.count()).map(is_passed).collect(), self.runs());
        for vertex in (0..runs.len()).filter(|&vertex| !passed[self.component(vertex)]) {
            runs.edges[vertex].clear();
            runs.finals[vertex] = UBig::ZERO;
        }
        runs.trimmed()
    }

    fn component(&self, vertex: usize) -> usize {
        self.components.number(vertex as u32)
    }

    /// The spans for each count of effects, from the whole spaces to the first count where all are zero.
    fn filtration(&self, graph: &Graph, forward: bool, budget: &Budget) -> Bounded<Vec<Vec<Span>>> {
        let mut moves = Vec::new();
        for (source, arcs) in self.arcs.iter().enumerate() {
            for arc in arcs.iter().filter(|arc| !arc.matrix.is_zero()) {
                let (from, to) = (self.component(source), self.component(arc.target));
                moves.push(if forward {
                    (from, to, arc.matrix.clone())
                } else {
                    (to, from, Rc::new(arc.matrix.transposed()))
                });
            }
        }
        moves.sort_by_key(|&(from, to, _)| (if forward { from } else { usize::MAX - from }, from != to));
        let mut whole = vec![Span::default(); self.components.count()];
        for (component, span) in whole.iter_mut().enumerate() {
            for place in 0..graph.dimensions[self.components.members(component)[0] as usize] {
                span.add(&Vector::unit(place), budget)?;
            }
        }
        let mut levels = vec![whole];
        loop {
            let (last, mut next) =
                (&levels[levels.len() - 1], vec![Span::default(); self.components.count()]);
            for (from, to, matrix) in &moves {
                let images: Vec<Vector> = if from == to { last } else { &next }[*from]
                    .rows()
                    .map(|row| row.times(matrix))
                    .collect();
                for image in images {
                    next[*to].add(&image, budget)?;
                }
            }
            let is_last = next.iter().all(|span| span.dimension() == 0);
            levels.push(next);
            if is_last {
                return Ok(levels);
            }
        }
    }
}

/// An unambiguous automaton. Its edges are numbered, so that weights can be kept beside it.
#[derive(Clone, Default)]
struct Runs {
    size: usize,
    initial: Vec<usize>,
    /// Source, symbol and target.
    edges: Vec<(usize, Symbol, usize)>,
    finals: Vec<usize>,
}

impl Runs {
    fn reversed(&self) -> Runs {
        let edges = self.edges.iter().map(|&(source, symbol, target)| (target, symbol, source)).collect();
        Runs { size: self.size, initial: self.finals.clone(), edges, finals: self.initial.clone() }
    }

    /// Gives each accepted word the weight of its run's first state times that of its last, by their places.
    fn automaton(&self, first: impl Fn(usize) -> UBig, last: impl Fn(usize) -> UBig) -> Automaton {
        let mut automaton = Automaton::default();
        for _ in 0..self.size {
            automaton.add_state();
        }
        for &(source, symbol, target) in &self.edges {
            automaton.add_edge(source as State, symbol, target as State, UBig::ONE);
        }
        self.initial.iter().enumerate().for_each(|(place, &state)| automaton.initial[state] = first(place));
        self.finals.iter().enumerate().for_each(|(place, &state)| automaton.finals[state] = last(place));
        automaton
    }

    /// Over `2 × class + mark`: gives a position the weight of the edge that the run takes there.
    fn positions(&self, weights: impl IntoIterator<Item = UBig>) -> Automaton {
        let mut automaton = self.automaton(|_| UBig::ONE, |_| UBig::ZERO);
        let after = automaton.append(&self.automaton(|_| UBig::ZERO, |_| UBig::ONE));
        automaton.edges.iter_mut().flatten().for_each(|edge| edge.symbol *= 2);
        for (&(source, symbol, target), weight) in self.edges.iter().zip(weights) {
            automaton.add_edge(source as State, 2 * symbol + 1, after + target as State, weight);
        }
        automaton
    }
}

/// The positive fraction that turns the numbers into integers with no common divisor. 1 if all are zero.
fn unit_of<'a>(numbers: impl IntoIterator<Item = &'a RBig> + Clone) -> RBig {
    use dashu_base::Gcd;
    let denominator = super::polynomial::common_denominator(numbers.clone());
    let wholes = numbers
        .into_iter()
        .filter(|number| !number.is_zero())
        .map(|number| super::polynomial::whole(number, &denominator));
    RBig::from_parts(wholes.reduce(|x, y| x.gcd(y)).unwrap_or(UBig::ONE).into(), denominator)
}

/// How many times `unit` goes into a number that is not negative.
fn in_units(number: &RBig, unit: &RBig) -> UBig {
    (number / unit).into_parts().0.into_parts().1
}
