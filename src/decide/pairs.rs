//! Seeing that a sum over pairs of positions is blind, however wide the windows that it compares.
//!
//! Far from each other, two indices pass or fail each comparison of them by their order alone. If
//! what is left of the tests is a sum of products, and the order can be turned round without changing
//! the total, that total is half of a blind function. The pairs that are near add only degree 1.

use crate::budget::{Bounded, Budget};
use crate::linear::first_difference;
use crate::lower::{Emit, Loop, Lowering};
use crate::program::{AmountKind, Comparison, Condition, ConditionKind, Node, Point, Range};

/// Whether these emits are seen to add up to a blind function. If not, they may all the same.
pub fn are_blind_pairs(emits: &[Emit], lowering: &mut Lowering, budget: &Budget) -> Bounded<bool> {
    let (mut straight, mut turned) = (Vec::new(), Vec::new());
    for emit in emits {
        let ([first, second], AmountKind::Number(_)) = (&emit.loops[..], &*emit.amount.unwrapped().kind)
        else {
            return Ok(false);
        };
        let (test, [i, j]) = (Condition::all(emit.conditions()), [&first.index, &second.index]);
        let loops = [i, j].map(|index| Loop { index: index.clone(), range: Range::WHOLE }).to_vec();
        for (sign, order) in [(1, Comparison::Less), (-1, Comparison::Greater)] {
            let far = test.at_distance(i, j, sign * (test.reach() + 1));
            if !is_separable(&far) {
                return Ok(false);
            }
            for (sum, order) in [(&mut straight, order), (&mut turned, order.mirrored())] {
                let guards = vec![far.clone(), Condition::order(&Point::at(i), order, &Point::at(j))];
                sum.push(Emit { loops: loops.clone(), guards, amount: emit.amount.clone() });
            }
        }
    }
    let (straight, turned) = (lowering.emits(&straight)?, lowering.emits(&turned)?);
    Ok(first_difference(&straight, &turned, lowering.alphabet().len(), budget)?.is_none())
}

/// Whether a test of two indices depends only on a test of each, out of finitely many.
fn is_separable(test: &Condition) -> bool {
    use ConditionKind::{Matches, Order, Quantified, Value};
    Node::all_under([Node::Condition(test)]).into_iter().all(|node| match node {
        Node::Condition(Condition { kind, .. }) => {
            !matches!(**kind, Quantified { .. } | Order(..) | Matches(..) | Value { .. })
                || node.free().len() < 2
        }
        _ => true,
    })
}
