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

fn value(series: &Representation, word: &[Symbol]) -> RBig {
    let step = |vector: Vector, &symbol: &Symbol| vector.times(&series.matrices[symbol as usize]);
    word.iter().fold(series.initial.clone(), step).dot(&series.finals)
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
    // Two stray terms, and then n times a sign, plus a sequence of period 3.
    let mut terms =
        (0..).map(|n: i32| if n < 2 { 1000 } else { n * (1 - n % 2 * 2) + [5, 9, -14][n as usize % 3] });
    let mut recurrence = Recurrence::new();
    while !recurrence.is_settled() {
        recurrence.push(Residue::of(&terms.next().unwrap().into()));
    }
    let polynomial = recurrence.polynomial();
    let lifted = |polynomial: &Polynomial| polynomial.coefficients().iter().map(|c| c.lifted()).collect_vec();
    assert_eq!(lifted(&polynomial), [0, 0, 1, 3, 4, 3, 1].map(RBig::from));
    assert_eq!((polynomial.index(), polynomial.period(&budget()).unwrap()), (2, 6));
    assert_eq!(lifted(&polynomial.radical(&budget()).unwrap()), [1, 2, 2, 1].map(RBig::from));
}

#[test]
fn the_minimal_form_has_the_values_and_the_rank_of_the_hankel_matrix() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let (automaton, budget) = (random_automaton(&mut rng), budget());
        let series = Representation::of(&automaton, 2, &budget).unwrap();
        let minimal = series.minimal(&budget).unwrap();
        assert!(words(5).all(|word| value(&minimal, &word) == automaton.value(word).into()));
        let row =
            |u: Vec<Symbol>| words(4).map(|v| value(&series, &[&u[..], &v].concat())).enumerate().collect();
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

#[test]
fn numbers_that_swell_on_the_way_do_not_change_the_answer() {
    let series = |source: &str| crate::testing::function(&format!("alphabet \"ab\"; emit {source};"));
    let product = r#"(count("a") / 3) * (count("b") / 5) * (len / 4)"#;
    for source in [product.to_owned(), format!("{product} + 4_000_000_007 * len ^ 2")] {
        let automaton = series(&source).automaton;
        let minimal = Representation::of(&automaton, 2, &budget()).unwrap().minimal(&budget()).unwrap();
        assert!(minimal.dimension < automaton.len());
        assert!(
            words(4).map(|word| word.repeat(9)).all(|w| value(&minimal, &w) == automaton.value(w).into())
        );
    }
    let ordered = series(&format!(r#"{product} * (1 . "a" . 1 . "b" . 1 + 1 . "b" . 1 . "a" . 1)"#));
    let counted = format!(r#"{product} * count("a") * count("b")"#);
    assert_eq!(compare(&ordered, &series(&counted), &budget()).unwrap(), None);
    let difference =
        compare(&ordered, &series(&format!(r#"{counted} + re"(ab){{20}}""#)), &budget()).unwrap();
    assert_eq!(difference.unwrap().word, "ab".repeat(20));
}

#[test]
fn a_dot_product_is_exact_on_both_sides_of_overflow() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut number = || {
        let numerator = rng.i128(..) >> rng.u32(60..128);
        RBig::from(numerator) / RBig::from(1 + u128::from(rng.u64(..) >> rng.u32(..64)))
    };
    for _ in 0..2000 {
        let [x, y]: [[RBig; 3]; 2] = [(); 2].map(|()| [(); 3].map(|()| number()));
        let expected = x.iter().zip(&y).fold(RBig::ZERO, |sum, (x, y)| sum + x * y);
        let [x, y]: [Vector; 2] = [x, y].map(|entries| entries.into_iter().enumerate().collect());
        assert_eq!(x.dot(&y), expected);
    }
}

#[test]
fn no_value_passes_its_bound() {
    let (mut rng, mut bounded) = (fastrand::Rng::with_seed(4), 0);
    for _ in 0..400 {
        let automaton = random_automaton(&mut rng);
        if let Some(bound) = crate::marble::value_bound(&automaton, 7, &budget()).unwrap() {
            assert!(words(7).all(|word| automaton.value(word) <= bound), "{automaton:?}");
            bounded += usize::from(!automaton.is_empty());
        }
    }
    assert!(bounded > 20, "{bounded}");
}

#[test]
fn a_difference_that_a_prime_divides_is_found() {
    let series = |source: &str| crate::testing::function(&format!("alphabet \"ab\"; emit {source};"));
    let large = r#"4_000_000_007 * (len / 3)"#;
    let ordered = series(&format!(r#"{large} * (1 . "a" . 1 . "b" . 1 + 1 . "b" . 1 . "a" . 1)"#));
    let counted = format!(r#"{large} * count("a") * count("b")"#);
    assert_eq!(compare(&ordered, &series(&counted), &budget()).unwrap(), None);
    for offsets in [&[1u64][..], &[1, 31], &[1, 31, 45, 229], &[residue::USUAL_OFFSET]] {
        let multiple: UBig = offsets.iter().map(|offset| UBig::from((1 << 61) - offset)).product();
        let other = series(&format!(r#"{counted} + {multiple} * re"(ab){{20}}""#));
        assert_eq!(compare(&ordered, &other, &budget()).unwrap().unwrap().word, "ab".repeat(20));
    }
}
