//! Refining the graph until each component is good, or a pumping pattern fails.
//!
//! Each answer is sound whatever the trackers are. They are chosen so that the refinement stops,
//! which is tested and not proved.

use super::component::{Loops, judge};
use super::graph::{Graph, Vertex};
use super::merge::merged;
use super::orbit::{Bundle, Orbit, Tracker};
use super::pattern::Pattern;
use super::product::tracked;
use super::pumping::Pumper;
use super::search::Search;
use super::{Verdict, defect};
use crate::budget::{Bounded, Budget, Stop};
use crate::hash::Map;
use crate::linear::{Minimal, Span};

/// The products modulo the prime that the search may take for each exact entry that the refinement
/// handles.  Those cost far more, so the search gets the smaller part of the time.
const SEARCH_SHARE: u64 = 12;

/// Decides a series of polynomial growth, with no random search.
pub fn refine(series: &Minimal, budget: &Budget) -> Bounded<Verdict> {
    beside(None, series, budget)
}

/// Refines, and lets a search keep pace: an orbit can be exponential where a witness is short.
pub(super) fn beside(search: Option<&mut Search>, series: &Minimal, budget: &Budget) -> Bounded<Verdict> {
    let mut refinement = Refinement { series, search, effort: 0, budget };
    let mut graph = Graph::of(series);
    loop {
        match refinement.round(&graph) {
            Ok(Some(finer)) => graph = finer,
            Ok(None) => return Ok(Verdict::Blind(graph)),
            Err(End::Fails(pattern)) => return Ok(Verdict::NotBlind(pattern)),
            Err(End::Stop(stop)) => return Err(stop),
        }
    }
}

/// What ends a round early.
enum End {
    Fails(Pattern),
    Stop(Stop),
}

impl From<Stop> for End {
    fn from(stop: Stop) -> Self {
        End::Stop(stop)
    }
}

struct Refinement<'a, 'b> {
    series: &'a Minimal,
    search: Option<&'a mut Search<'b>>,
    effort: u64,
    budget: &'a Budget,
}

impl Refinement<'_, '_> {
    /// The next graph, or `None` if all of this one's components are good.
    fn round(&mut self, graph: &Graph) -> Result<Option<Graph>, End> {
        let (components, budget) = (graph.components(), self.budget);
        let mut unsettled = Vec::new();
        for number in components.cyclic() {
            let part = graph.inside(components.members(number));
            match judge(&part, budget)? {
                Loops::Good => {}
                Loops::Unsettled => unsettled.push((number, part)),
                Loops::Clash(pumps) => return Err(self.clash(Pattern::new(vec![vec![]; 3], pumps.into()))),
            }
        }
        if unsettled.is_empty() {
            return Ok(None);
        }
        let mirror = graph.transposed(budget)?;
        let mut trackers = [Map::default(), Map::default()];
        for (number, part) in unsettled {
            let members = components.members(number);
            let seeds =
                [entries(graph, &mirror, members, budget)?, entries(&mirror, graph, members, budget)?];
            for (side, tracker) in self.trackers(&[part, mirror.inside(members)], &seeds)? {
                trackers[side].insert(number, tracker);
            }
        }
        Ok(Some(merged(&tracked(graph, &components, &trackers, budget)?, budget)?))
    }

    fn clash(&self, pattern: Pattern) -> End {
        match Pumper::new(self.series, self.budget).and_then(|mut pumper| pumper.fails(&pattern)) {
            Ok(true) => End::Fails(pattern),
            Ok(false) => End::Stop(Stop::Internal("two loops that do not commute gave no witness".into())),
            Err(stop) => End::Stop(stop),
        }
    }

    /// What to refine a component by, on its forward side (0), its backward side (1) or both.
    fn trackers(
        &mut self,
        sides: &[Graph; 2],
        seeds: &[Vec<Bundle>; 2],
    ) -> Result<Vec<(usize, Tracker)>, End> {
        let budget = self.budget;
        if let Some(coarse) = self.coarse(sides, seeds)? {
            return Ok(vec![coarse]);
        }
        let (part, root) = (&sides[0], sides[0].widest());
        let mut orbit = Orbit::of_identity(part, root);
        self.complete(&mut orbit)?;
        if is_group(part, budget)? {
            return Ok(vec![(0, orbit.entered_anywhere())]);
        }
        if let Some(pattern) = defect::search(sides, &orbit, &mut Pumper::new(self.series, budget)?)? {
            return Err(End::Fails(pattern));
        }
        (0..2).map(|side| Ok((side, self.fine(&sides[side], &seeds[side])?))).collect()
    }

    /// The orbit of what enters a component, on one side, if it splits a vertex. One side may be
    /// exponentially larger than the other, so both are tried under a cap that rises.
    fn coarse(
        &mut self,
        sides: &[Graph; 2],
        seeds: &[Vec<Bundle>; 2],
    ) -> Result<Option<(usize, Tracker)>, End> {
        let size = sides[0].len();
        let mut open: Vec<_> =
            (0..2).map(|side| (side, Orbit::new(&sides[side], seeds[side].clone()))).collect();
        while !open.is_empty() {
            for (side, mut orbit) in std::mem::take(&mut open) {
                if !self.advance(&mut orbit)? {
                    open.push((side, orbit));
                } else if orbit.len() > size {
                    return Ok(Some((side, orbit.tracker)));
                }
            }
        }
        Ok(None)
    }

    /// The orbits of the identity matrix at each way into a component, side by side.
    fn fine(&mut self, part: &Graph, entries: &[Bundle]) -> Result<Tracker, End> {
        let mut all = Tracker::default();
        for &(vertex, _) in entries {
            let (offset, mut orbit) = (all.steps.len(), Orbit::of_identity(part, vertex));
            self.complete(&mut orbit)?;
            all.starts.insert(vertex, offset);
            all.steps.append(&mut orbit.tracker.steps);
            all.steps[offset..].iter_mut().flatten().for_each(|(_, next)| *next += offset);
            self.budget.states(all.steps.len())?;
        }
        Ok(all)
    }

    fn complete(&mut self, orbit: &mut Orbit) -> Result<(), End> {
        while !self.advance(orbit)? {}
        Ok(())
    }

    /// Whether an orbit closes under its next cap.
    fn advance(&mut self, orbit: &mut Orbit) -> Result<bool, End> {
        let before = orbit.growing.effort;
        let closed = orbit.explore_further(self.budget)?;
        self.effort += orbit.growing.effort - before;
        let found =
            self.search.as_mut().map(|search| search.keep_up(self.effort * SEARCH_SHARE)).transpose()?;
        found.flatten().map_or(Ok(closed), |pattern| Err(End::Fails(pattern)))
    }
}

/// Whether every edge is invertible. The loops then form a finite group modulo growth, and tracking
/// that on one side leaves only unipotent loops.
fn is_group(part: &Graph, budget: &Budget) -> Bounded<bool> {
    for (_, edge) in part.all_edges() {
        if edge.matrix.rank(budget)? < edge.matrix.height().max(edge.matrix.width()) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each vertex where a run can enter a component, a basis of what it can bring.
fn entries(graph: &Graph, mirror: &Graph, members: &[Vertex], budget: &Budget) -> Bounded<Vec<Bundle>> {
    let mut bundles = Vec::new();
    for (local, &vertex) in (0..).zip(members) {
        let mut span = Span::default();
        span.add(&graph.initial[vertex as usize], budget)?;
        for edge in mirror.edges[vertex as usize].iter().filter(|e| members.binary_search(&e.target).is_err())
        {
            for row in edge.matrix.transposed().rows() {
                span.add(row, budget)?;
            }
        }
        if span.dimension() > 0 {
            bundles.push((local, span.rows().cloned().collect()));
        }
    }
    Ok(bundles)
}
