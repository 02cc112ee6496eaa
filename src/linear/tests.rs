use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::{Itertools, iproduct};

use super::*;
use crate::automata::{Alphabet, Automaton, Function, Symbol};
use crate::budget::{Budget, Limits};
use crate::letters::LetterSet;

fn budget() -> Budget {
    Budget::new(Limits::default())
}

fn matrix<const N: usize>(rows: [[i32; N]; N]) -> Matrix {
    Matrix::new(rows.iter().map(|row| row.iter().map(|&x| RBig::from(x)).enumerate().collect()).collect(), N)
}

fn random_automaton(rng: &mut fastrand::Rng) -> Automaton {
    let (mut automaton, size) = (Automaton::default(), rng.u32(1..6));
    for _ in 0..size {
        let state = automaton.add_state() as usize;
        automaton.initial[state] = UBig::from(state == 0);
        automaton.finals[state] = UBig::from(state + 1 == size as usize);
    }
    for (source, symbol, target) in iproduct!(0..size, 0..2, 0..size) {
        automaton.add_edge(source, symbol, target, rng.u8(..7).saturating_sub(4).into());
    }
    automaton.trimmed()
}

/// In order of length.
fn words(longest: usize) -> impl Iterator<Item = Vec<Symbol>> {
    (0..=longest).flat_map(|length| (0..length).map(|_| 0..2).multi_cartesian_product())
}

fn function(classes: &[&str], automaton: Automaton) -> Function {
    let set = |class: &&str| LetterSet::from_ranges(class.chars().map(|letter| (letter, letter)));
    Function { alphabet: Alphabet::from_classes(classes.iter().map(set).collect()), automaton }
}

#[test]
fn inverse_and_log() {
    let (budget, shear) = (budget(), matrix([[1, 2, 2], [0, 1, 2], [0, 0, 1]]));
    assert_eq!(shear.log(&budget).unwrap(), Some(matrix([[0, 2, 0], [0, 0, 2], [0, 0, 0]])));
    assert_eq!(matrix([[0, 1], [1, 0]]).log(&budget).unwrap(), None);
    let dense = matrix([[2, 7, 1], [3, 1, 4], [1, 5, 9]]);
    assert_eq!(dense.times(&dense.inverse(&budget).unwrap().unwrap(), &budget).unwrap(), Matrix::identity(3));
    assert_eq!(matrix([[1, 2], [2, 4]]).inverse(&budget).unwrap(), None);
}

#[test]
fn a_polynomial_tells_index_and_period() {
    // t² (t + 1)² (t² + t + 1)
    let polynomial = Polynomial::new([0, 0, 1, 3, 4, 3, 1].map(RBig::from).into());
    assert_eq!((polynomial.index(), polynomial.period(&budget()).unwrap()), (2, 6));
    assert_eq!(polynomial.radical(&budget()).unwrap(), Polynomial::new([1, 2, 2, 1].map(RBig::from).into()));
}

#[test]
fn the_minimal_form_has_the_values_and_the_rank_of_the_hankel_matrix() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (automaton, budget) = (random_automaton(&mut rng), budget());
        let series = Representation::of(&automaton, 2, &budget).unwrap();
        let thirds = [1, 2].map(|n| (RBig::from(n) / RBig::from(3), &series));
        let minimal = Representation::combination(2, thirds).minimal(&budget).unwrap();
        assert!(words(5).all(|word| minimal.value(word.clone()) == automaton.value(word).into()));
        let row =
            |u: Vec<Symbol>| words(4).map(|v| series.value([&u[..], &v].concat())).enumerate().collect();
        assert_eq!(minimal.dimension, Matrix::new(words(4).map(row).collect(), 31).rank(&budget).unwrap());
    }
}

#[test]
fn comparing_finds_a_shortest_difference() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let [left, right] = [(); 2].map(|()| function(&["a", "b"], random_automaton(&mut rng)));
        let first =
            words(9).find(|word| left.automaton.value(word.clone()) != right.automaton.value(word.clone()));
        let found = compare(&left, &right, &budget()).unwrap();
        assert_eq!(found.map(|difference| difference.word.len()), first.map(|word| word.len()));
        assert_eq!(compare(&left, &left, &budget()).unwrap(), None);
    }
}

#[test]
fn comparing_splits_the_classes_of_both() {
    let mut one_letter = Automaton::default();
    let [start, end] = [(); 2].map(|()| one_letter.add_state());
    one_letter.add_edge(start, 0, end, UBig::ONE);
    (one_letter.initial[0], one_letter.finals[1]) = (UBig::ONE, UBig::ONE);
    let wide = function(&["ab", "c"], one_letter.clone());
    let difference = compare(&wide, &function(&["a", "bc"], one_letter.clone()), &budget()).unwrap();
    assert_eq!(difference, Some(Difference { word: "b".into(), left: UBig::ONE, right: UBig::ZERO }));
    assert_eq!(compare(&wide, &function(&["a", "c"], one_letter), &budget()).unwrap(), None);
}
