//! K-permutability, checked by going through all the iterators.
//!
//! An iterator is `m₀ e₁[u₁]e₁ m₁ … eₖ[uₖ]eₖ mₖ`, where each `eᵢ` is the idempotent image of `uᵢ`. The
//! definition takes a *block* of consecutive factors whose product `e` is idempotent too, puts an `e`
//! on each side, and asks that the production stay the same when the block's factors are each given
//! their own copy of the surroundings, in any order. Only the products between two factors matter,
//! so those are what is enumerated. A block needs two factors to say anything.

use dashu_int::UBig;
use itertools::{Itertools, iproduct};

use super::production::Multicontext;
use super::{Subject, Word};
use crate::bimachine::Element;
use crate::budget::Bounded;
use crate::hash::Set;

/// Two multicontexts that permutability says have one production, and that do not.
#[derive(Clone, Debug)]
pub struct Breach {
    /// Which factors form the block.
    pub block: std::ops::Range<usize>,
    pub idempotent: Element,
    /// The block's factors in their new order, by their old places in it.
    pub permutation: Vec<usize>,
    pub original: (Multicontext, UBig),
    pub permuted: (Multicontext, UBig),
}

impl Subject<'_> {
    /// A breach of `K`-permutability, where `K` is `longest`.
    pub fn breach(&self, longest: usize) -> Bounded<Option<Breach>> {
        let _stage = self.budget.enter("checking permutability");
        if self.depth < 2 {
            return Ok(None);
        }
        let (elements, mut pumps) = (self.shortest_words().into_keys().collect(), Vec::new());
        let search = Search { subject: self, elements };
        let mut words = vec![Word::new()];
        for length in 1..=longest {
            self.budget.states(words.len().saturating_mul(self.bimachine.classes.len()))?;
            let classes = 0..self.bimachine.classes.len() as u32;
            words = iproduct!(&words, classes).map(|(word, class)| [&word[..], &[class]].concat()).collect();
            pumps
                .extend(words.iter().filter(|w| self.bimachine.monoid.is_idempotent(self.image(w))).cloned());
            for factors in std::iter::repeat_n(&pumps, self.depth).multi_cartesian_product() {
                self.budget.work(self.depth)?;
                if factors.iter().any(|factor| factor.len() == length)
                    && let Some(breach) = search.among(&factors.into_iter().cloned().collect_vec())?
                {
                    return Ok(Some(breach));
                }
            }
        }
        Ok(None)
    }
}

struct Search<'a> {
    subject: &'a Subject<'a>,
    /// The images of words.
    elements: Vec<Element>,
}

impl Search<'_> {
    fn product<const N: usize>(&self, factors: [Element; N]) -> Element {
        self.subject.bimachine.monoid.product(factors)
    }

    /// The distinct gaps `left m right`, for each two neighbours among `ends`.
    fn gaps(&self, ends: &[Element]) -> Bounded<Vec<Set<Element>>> {
        self.subject.budget.work(ends.len() * self.elements.len())?;
        let between =
            |(&left, &right)| self.elements.iter().map(|&m| self.product([left, m, right])).collect();
        Ok(ends.iter().tuple_windows().map(between).collect())
    }

    fn among(&self, factors: &[Word]) -> Bounded<Option<Breach>> {
        let monoid = &self.subject.bimachine.monoid;
        let images = factors.iter().map(|factor| self.subject.image(factor)).collect_vec();
        let one = &[monoid.identity][..];
        for (start, end) in (0..=factors.len()).tuple_combinations().filter(|(start, end)| end - start >= 2) {
            // Many choices agree once `e` is put on each side.
            let mut tried = Set::default();
            let choices = self.gaps(&[one, &images[start..end], one].concat())?;
            for mut inner in choices.iter().map(|set| set.iter().copied()).multi_cartesian_product() {
                self.subject.budget.work(inner.len())?;
                // Each gap already ends and begins with its neighbours' images.
                let e = monoid.product(inner.iter().copied());
                inner[0] = monoid.times(e, inner[0]);
                inner[end - start] = monoid.times(inner[end - start], e);
                if monoid.is_idempotent(e) && tried.insert(inner.clone()) {
                    let block = Block { start, idempotent: e, gaps: inner };
                    if let Some(breach) = self.around(&block, factors, &images)? {
                        return Ok(Some(breach));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Tries every pair of iterators on the two sides of a block.
    fn around(&self, block: &Block, factors: &[Word], images: &[Element]) -> Bounded<Option<Breach>> {
        let (start, end) = (block.start, block.start + block.gaps.len() - 1);
        let (one, e) = (&[self.subject.bimachine.monoid.identity][..], &[block.idempotent][..]);
        let before = self.gaps(&[one, &images[..start], e].concat())?;
        let after = self.gaps(&[e, &images[end..], one].concat())?;
        for outer in before.iter().chain(&after).map(|set| set.iter().copied()).multi_cartesian_product() {
            let (before, after) = outer.split_at(start + 1);
            let produce = |inner: &[Element], order: &[usize]| -> Bounded<(Multicontext, UBig)> {
                let order = (0..start).chain(order.iter().map(|at| start + at)).chain(end..factors.len());
                let gaps = self.joined([before, inner, after]);
                let multicontext =
                    Multicontext { gaps, factors: order.map(|at| factors[at].clone()).collect() };
                let production = self.subject.on_multicontext(&multicontext)?;
                Ok((multicontext, production))
            };
            let original = produce(&block.gaps, &(0..end - start).collect_vec())?;
            for permutation in (0..end - start).permutations(end - start) {
                let permuted = produce(&self.separated(block, &permutation), &permutation)?;
                if permuted.1 != original.1 {
                    let idempotent = block.idempotent;
                    return Ok(Some(Breach {
                        block: start..end,
                        idempotent,
                        permutation,
                        original,
                        permuted,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// The block's gaps once each factor, in the new order, stands between its own left and right.
    fn separated(&self, block: &Block, permutation: &[usize]) -> Vec<Element> {
        let monoid = &self.subject.bimachine.monoid;
        let sides = permutation.iter().map(|&at| {
            let (left, right) = block.gaps.split_at(at + 1);
            [left, right].map(|gaps| monoid.product(gaps.iter().copied()))
        });
        self.joined(sides.collect_vec().iter().map(|sides| &sides[..]))
    }

    /// The gaps of a concatenation of multicontexts.
    fn joined<'g>(&self, parts: impl IntoIterator<Item = &'g [Element]>) -> Vec<Element> {
        let mut gaps = vec![self.subject.bimachine.monoid.identity];
        for part in parts {
            let last = gaps.len() - 1;
            gaps[last] = self.product([gaps[last], part[0]]);
            gaps.extend(&part[1..]);
        }
        gaps
    }
}

/// Consecutive factors whose product is idempotent, with a copy of that on each side.
struct Block {
    start: usize,
    idempotent: Element,
    gaps: Vec<Element>,
}
