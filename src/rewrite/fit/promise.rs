//! Picking out, from thousands of counters, the few that a fit of growth is likely to need.
//!
//! On one probe, the growth depends on the pumps only through the counts of the right counters. So
//! those counts lie in a subspace that the probe reveals, and together they span it.

use dashu_ratio::RBig;
use itertools::Itertools;

use crate::budget::{Bounded, Budget};
use crate::linear::{Residue, Span, Vector};

const MOST_PICKED: usize = 10;
/// Only so many of the counters that fit best are looked at again.
const SHORTLIST: usize = 300;

/// A subspace of the counts in some consecutive stretches.
#[derive(Clone)]
pub struct Subspace {
    first: usize,
    span: Span,
    /// A linear form that is zero on the subspace, and hardly anywhere else.
    form: Vec<Residue>,
}

impl Subspace {
    pub fn new(first: usize, stretches: usize, span: Span) -> Subspace {
        let mut rng = fastrand::Rng::with_seed(1);
        let mixture: Vector = (0..stretches).map(|place| (place, RBig::from(rng.u16(1..)))).collect();
        let entry = |place| Residue::of(&span.residue(&Vector::unit(place)).dot(&mixture));
        Subspace { first, form: (0..stretches).map(entry).collect(), span }
    }

    fn own<'c>(&self, counts: &'c [u32]) -> &'c [u32] {
        &counts[self.first..][..self.form.len()]
    }

    fn contains(&self, counts: &[u32]) -> bool {
        let add = |sum: Residue, (&count, &entry): (&u32, _)| {
            sum.plus_product(Residue::from(count as usize), entry)
        };
        self.own(counts).iter().zip(&self.form).fold(Residue::ZERO, add).is_zero()
    }

    fn add(&mut self, counts: &[u32], budget: &Budget) -> Bounded<()> {
        let vector = self.own(counts).iter().map(|&count| RBig::from(count)).enumerate().collect();
        budget.work(8 * self.form.len())?;
        if self.span.add(&vector, budget)?.is_some() {
            *self = Subspace::new(self.first, self.form.len(), std::mem::take(&mut self.span));
        }
        Ok(())
    }
}

/// The places of counters with these counts, the most promising first. Of equals, the first stays first.
pub fn by_promise(revealed: &[Subspace], counts: &[&[u32]], budget: &Budget) -> Bounded<Vec<usize>> {
    budget.work(counts.len() * revealed.len())?;
    let misses = counts
        .iter()
        .map(|counts| revealed.iter().filter(|space| !space.contains(counts)).count())
        .collect_vec();
    let hits = |place: usize| {
        revealed.iter().filter(|space| space.own(counts[place]).iter().any(|&count| count != 0)).count()
    };
    // Starting from a half keeps a counter with few hits from looking good by luck.
    let by_fit = (0..counts.len())
        .sorted_by_cached_key(|&place| 64 * (2 + misses[place]) / (4 + hits(place)))
        .collect_vec();
    let shortlist = by_fit.iter().copied().take(SHORTLIST).sorted().collect_vec();
    let mut covered = revealed
        .iter()
        .map(|space| Subspace::new(space.first, space.form.len(), Span::default()))
        .collect_vec();
    let (mut picked, mut sums) =
        (Vec::new(), Subspace::new(0, counts.first().map_or(0, |counts| counts.len()), Span::default()));
    while picked.len() < MOST_PICKED {
        budget.work(shortlist.len() * revealed.len())?;
        let gain = |place: usize| {
            let is_new = |(space, covered): &(&Subspace, &Subspace)| {
                space.contains(counts[place]) && !covered.contains(counts[place])
            };
            (2 * revealed.iter().zip(&covered).filter(is_new).count()).saturating_sub(misses[place])
        };
        let best = shortlist.iter().rev().map(|&place| (place, gain(place))).max_by_key(|&(_, gain)| gain);
        let Some((place, 1..)) = best else { break };
        for (_, covered) in
            revealed.iter().zip(&mut covered).filter(|(space, _)| space.contains(counts[place]))
        {
            covered.add(counts[place], budget)?;
        }
        sums.add(counts[place], budget)?;
        picked.push(place);
    }
    // No coefficient may be negative, so a difference of those that were picked may be needed too.
    picked.extend((0..counts.len()).filter(|&place| sums.contains(counts[place])));
    // A counter may be right but for rare words, and then the one that is needed is much like it.
    let models = picked.iter().copied().unique().take(MOST_PICKED).collect_vec();
    budget.work(shortlist.len() * models.len() * sums.form.len() / 16)?;
    let distance = |place: usize| {
        let to = |model: &usize| counts[place].iter().zip(counts[*model]).filter(|(x, y)| x != y).count();
        models.iter().map(to).min().unwrap_or(0) + 4 * misses[place]
    };
    let alike = shortlist.iter().copied().sorted_by_cached_key(|&place| distance(place));
    Ok(picked.into_iter().chain(alike).chain(by_fit).unique().collect())
}
