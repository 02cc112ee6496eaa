//! Seeded random bimachines, for tests.

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use super::{Action, Bimachine, Class, Context, Element, Kind, Monoid, Rule};
use crate::hash::Set;
use crate::letters::LetterSet;

/// A bimachine over `a` and `b`, with at most `size` elements and no chain longer than `depth`.
pub fn bimachine(rng: &mut Rng, kind: Kind, size: usize, depth: usize) -> Bimachine {
    let monoid = std::iter::repeat_with(|| monoid(rng)).find(|monoid| monoid.size() <= size).unwrap();
    let marks: &[bool] = if kind == Kind::Pebble { &[false, true] } else { &[false] };
    let classes = iproduct!(marks, ['a', 'b'])
        .map(|(&marked, letter)| Class {
            letters: LetterSet::single(letter),
            image: rng.u32(monoid.elements()),
            marked,
        })
        .collect_vec();
    // Two machines on each level, which call those of any later level.
    let count = 2 * depth as u32;
    let mut machine = |number: u32| {
        let callees = number / 2 * 2 + 2..count;
        let contexts = iproduct!(monoid.elements(), 0..classes.len() as u32, monoid.elements());
        let rules = contexts.filter_map(|(left, class, right)| {
            let action = match rng.u8(0..6) {
                0..3 if !callees.is_empty() => Action::Call(rng.u32(callees.clone())),
                0..4 => Action::Emit(rng.u8(0..3).into()),
                _ => return None,
            };
            Some(Rule { context: Context { left, class, right }, action })
        });
        rules.collect()
    };
    let machines = (0..count).map(&mut machine).collect();
    Bimachine { kind, monoid, classes, machines, main: rng.u32(0..2), empty: rng.u8(0..3).into() }
}

/// The monoid that two maps on three points generate, in a random order.
fn monoid(rng: &mut Rng) -> Monoid {
    let maps = [(); 2].map(|()| [(); 3].map(|()| rng.usize(0..3)));
    let (mut found, mut next) = (Set::from_iter([[0, 1, 2]]), 0);
    while let Some(&x) = found.get_index(next) {
        found.extend(maps.map(|map| x.map(|point| map[point])));
        next += 1;
    }
    let mut elements = found.into_iter().collect_vec();
    rng.shuffle(&mut elements);
    let number = |map: [usize; 3]| elements.iter().position(|&other| other == map).unwrap() as Element;
    let table = elements.iter().map(|x| elements.iter().map(|y| number(x.map(|point| y[point]))).collect());
    Monoid { identity: number([0, 1, 2]), table: table.collect() }
}

/// Every word of at most `longest` of these letters.
pub fn words(letters: &str, longest: usize) -> impl Iterator<Item = Vec<char>> {
    (0..=longest)
        .flat_map(move |length| std::iter::repeat_n(letters.chars(), length).multi_cartesian_product())
}
