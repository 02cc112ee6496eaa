use dashu_int::UBig;
use fastrand::Rng;
use itertools::Itertools;

use super::{Factorized, Forest, Multicontext, Subject, Word};
use crate::automata::Function;
use crate::bimachine::random;
use crate::bimachine::{Bimachine, Kind, read};
use crate::hash::Map;
use crate::marble::Growth;
use crate::testing::{self, budget, cases};

/// The monoid {1, -1, 0} of the paper's forest, under a machine that counts an `a` before a `b`.
fn signs() -> Bimachine {
    read(include_str!("../../examples/bimachines/signs.json"), &budget()).unwrap().unwrap()
}

const PAPER_FOREST: &str = "⟨aa⟩⟨c⟨a⟨cbbcb⟩⟩bbc⟩";

fn marble_of(function: &Function) -> Option<Bimachine> {
    let Growth::Polynomial(marble) = Growth::of(&function.automaton, &budget()).unwrap() else { return None };
    Some(Bimachine::marble(&function.alphabet, &marble, &budget()).unwrap())
}

/// The node over these positions, which count from 1.
fn node(forest: &Forest, first: usize, last: usize) -> usize {
    forest.nodes.iter().position(|node| node.span == (first - 1..last)).unwrap()
}

/// Runs `check` on random marble bimachines, each with a random word that is not empty.
fn for_random_machines(seed: u64, longest: usize, mut check: impl FnMut(&Subject, &Word, UBig, &mut Rng)) {
    let mut rng = Rng::with_seed(seed);
    for round in 0..120 {
        let (bimachine, budget) = (random::bimachine(&mut rng, Kind::Marble, 8, 1 + round % 3), budget());
        let subject = Subject::new(&bimachine, &budget);
        let word: Word = (0..rng.usize(1..=longest)).map(|_| rng.u32(..2)).collect();
        let value = bimachine.value(&subject.spell(&word).chars().collect_vec()).unwrap();
        check(&subject, &word, value, &mut rng);
    }
}

#[test]
fn the_papers_forest_has_the_frontier_4_5_9() {
    let (bimachine, budget) = (signs(), budget());
    let (forest, word) = Subject::new(&bimachine, &budget).read_forest(PAPER_FOREST).unwrap();
    assert_eq!((word.as_str(), forest.height()), ("aacacbbcbbbc", 5));
    assert_eq!(forest.brackets(0, &word.chars().collect_vec()), "(aa)(c(a(cbbcb))bbc)");

    let blue = node(&forest, 4, 9);
    assert!(forest.is_iterable(blue));
    let skeleton = [(4, 9), (4, 4), (5, 9), (5, 5), (9, 9)].map(|(first, last)| node(&forest, first, last));
    assert_eq!(forest.skeleton(blue), skeleton);
    assert_eq!(forest.frontier(blue).iter().map(|position| position + 1).collect_vec(), [4, 5, 9]);
    assert_eq!(forest.frontier(blue).iter().map(|&position| &word[position..=position]).join(""), "acb");
}

#[test]
fn the_papers_three_leaves_are_independent() {
    let (bimachine, budget) = (signs(), budget());
    let (forest, _) = Subject::new(&bimachine, &budget).read_forest(PAPER_FOREST).unwrap();
    let independent = |spans: &[(usize, usize)]| {
        forest.are_independent(&spans.iter().map(|&(first, last)| node(&forest, first, last)).collect_vec())
    };
    assert!(independent(&[(6, 6), (8, 8), (11, 11)]));
    assert!(!independent(&[(6, 6), (6, 6)]), "the same node");
    assert!(!independent(&[(6, 6), (7, 7)]), "neighbours");
    assert!(!independent(&[(6, 6), (4, 9)]), "an ancestor");
    assert!(!independent(&[(6, 6), (10, 10)]), "the neighbour of an ancestor");
    assert!(!independent(&[(6, 6), (1, 12)]), "the root");
}

#[test]
fn productions_over_a_partition_add_up_to_the_value() {
    for_random_machines(1, 9, |subject, word, value, rng| {
        let parts = (0..word.len()).into_group_map_by(|_| rng.u8(..3)).into_values().collect_vec();
        let multisets = parts.into_iter().combinations_with_replacement(subject.depth);
        assert_eq!(multisets.map(|sets| subject.on_sets(word, &sets).unwrap()).sum::<UBig>(), value);
    });
}

#[test]
fn the_production_on_a_multicontext_is_that_on_its_factors() {
    for_random_machines(2, 16, |subject, word, _, rng| {
        let cuts = (0..2 * subject.depth).map(|_| rng.usize(..=word.len())).chain([0, word.len()]).sorted();
        let pieces = cuts.tuple_windows().map(|(start, end)| start..end).collect_vec();
        let (gaps, factors) = (pieces.iter().step_by(2).cloned(), pieces.iter().skip(1).step_by(2).cloned());
        let multicontext = Multicontext {
            gaps: gaps.map(|gap| subject.image(&word[gap])).collect(),
            factors: factors.clone().map(|factor| word[factor].to_vec()).collect(),
        };
        let sets = factors.map(Vec::from_iter).collect_vec();
        assert_eq!(subject.on_multicontext(&multicontext), subject.on_sets(word, &sets));
        assert_eq!(subject.read_multicontext(&subject.write_multicontext(&multicontext)), Ok(multicontext));
    });
}

#[test]
fn the_lowest_forest_is_a_forest_within_simons_bound() {
    for_random_machines(3, 120, |subject, word, _, _| {
        let forest = subject.lowest_forest(word).unwrap();
        assert!(forest.height() <= 3 * subject.bimachine.monoid.size());
        let text = subject.spell(word);
        assert_eq!(subject.read_forest(&forest.brackets(0, &text.chars().collect_vec())), Ok((forest, text)));
    });
}

#[test]
fn a_word_of_one_idempotent_has_a_flat_forest() {
    let (bimachine, budget) = (signs(), budget());
    let subject = Subject::new(&bimachine, &budget);
    let height = |word: &str| subject.lowest_forest(&subject.read_word(word).unwrap()).unwrap().height();
    assert_eq!(["", "a", "bcbcbcbb", "aaa", &"a".repeat(200)].map(height), [0, 1, 2, 3, 3]);
}

#[test]
fn the_two_sums_are_those_over_multisets_of_nodes_and_add_up_to_the_value() {
    let mut both = 0;
    for_random_machines(4, 30, |subject, word, value, _| {
        let forest = subject.lowest_forest(word).unwrap();
        let sums = subject.sums(&forest, word).unwrap();
        assert_eq!(&sums.dependent + &sums.independent, value);
        let multisets = forest.owners().combinations_with_replacement(subject.depth);
        let productions = multisets
            .filter(|nodes| forest.are_independent(nodes))
            .map(|nodes| subject.on_nodes(&forest, word, &nodes).unwrap());
        assert_eq!(productions.sum::<UBig>(), sums.independent);
        both += usize::from(subject.depth > 1 && !sums.independent.is_zero() && !sums.dependent.is_zero());
    });
    assert!(both >= 10, "{both}");
}

#[test]
fn the_bimachine_of_a_blind_function_is_permutable() {
    let (mut blind, mut breaches) = (0, 0);
    for case in cases::rewrites().into_iter().chain(cases::corpus()).filter(|case| case.degree >= Some(2)) {
        let function = testing::function(&case.source);
        if function.automaton.len() > 8 || function.alphabet.len() > 3 {
            continue;
        }
        let (bimachine, budget) = (marble_of(&function).unwrap(), budget());
        if bimachine.monoid.size() * bimachine.depth() > 12 {
            continue;
        }
        let breach = Subject::new(&bimachine, &budget).breach(2).unwrap();
        assert!(!case.blind || breach.is_none(), "{}", case.name);
        blind += usize::from(case.blind);
        breaches += usize::from(breach.is_some());
    }
    assert!(blind > 50 && breaches > 50, "{blind} blind functions and {breaches} breaches");
}

#[test]
fn the_papers_three_leaves_have_its_architecture() {
    let (bimachine, budget) = (signs(), budget());
    let subject = &Subject::new(&bimachine, &budget);
    let (forest, word) = subject.read_forest(PAPER_FOREST).unwrap();
    let factorized = Factorized { subject, forest: &forest, word: &subject.read_word(&word).unwrap() };
    assert_eq!(factorized.linearization(node(&forest, 4, 9)), "{0}[acb]{0}");
    let architecture = factorized.architecture(&forest.read_nodes("6,8,11").unwrap());
    assert_eq!(architecture, "({1})(({0}[b]{0}@2, {0}[b]{0}@4, {0}[c]{0}@4))");
}

#[test]
fn the_architecture_fixes_the_production_of_a_blind_function() {
    let mut rng = Rng::with_seed(5);
    let mut clashes = |case: &cases::Case| {
        let (bimachine, budget) = (marble_of(&testing::function(&case.source)).unwrap(), budget());
        let (subject, mut known, mut clashes) = (&Subject::new(&bimachine, &budget), Map::default(), 0);
        for _ in 0..20 {
            let word: &Word = &(0..40).map(|_| rng.u32(..bimachine.classes.len() as u32)).collect();
            let forest = &subject.lowest_forest(word).unwrap();
            for nodes in forest.owners().combinations(2).filter(|nodes| forest.are_independent(nodes)) {
                let production = subject.on_nodes(forest, word, &nodes).unwrap();
                let architecture = Factorized { subject, forest, word }.architecture(&nodes);
                clashes +=
                    usize::from(*known.entry(architecture).or_insert(production.clone()) != production);
            }
        }
        clashes
    };
    for case in cases::rewrites().iter().filter(|case| case.degree == Some(2)) {
        assert!(!case.blind || clashes(case) == 0, "{}", case.name);
        assert!(case.name != "a-before-b" || clashes(case) > 0);
    }
}
