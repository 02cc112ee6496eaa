//! The lanes against the other kernels, whatever their cost. Without AVX2 there is nothing to test.

use dashu_int::UBig;
use fastrand::Rng;

use super::*;
use crate::engine::sparse::Sparse;
use crate::engine::tests::*;
use crate::testing::{self, cases};

/// A rival so slow that lanes always pay, and any wrong guess is revised at once.
const SLOW: f64 = 5000.0;

/// Runs `word` in blocks, checks each against the sparse kernel, and returns how many letters were in lanes.
fn check(machine: &Machine, word: &[u8], block: usize, name: &str) -> usize {
    let Some(mut lanes) = Lanes::new(machine) else { return word.len() };
    let mut sparse = Sparse::new(&machine.automaton, machine.symbols, machine.modulus).unwrap();
    let (mut row, mut covered) = (machine.start().row, 0);
    for start in (0..word.len()).step_by(block) {
        let (mut at, end) = (start, word.len().min(start + block));
        for piece in lanes.digest(word, 0, start..end, SLOW) {
            let (Piece::Letters(stretch) | Piece::Span(Span { stretch, .. })) = &piece else {
                unreachable!()
            };
            assert_eq!(std::mem::replace(&mut at, stretch.end), stretch.start, "{name}");
            let mut by_lanes = row.clone();
            assert!(sparse.advance(&mut row, &word[stretch.clone()]), "{name}");
            if matches!(&piece, Piece::Span(span) if lanes.apply(span, &mut by_lanes, SLOW)) {
                assert_eq!(sorted(by_lanes), row, "{name}, {stretch:?}");
                covered += stretch.len();
            }
        }
        assert_eq!(at, end, "{name}");
    }
    covered
}

#[test]
fn random_automata() {
    let (mut covered, mut total) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let (machine, length) = (random_machine(rng), rng.usize(5000..40_000));
        let word = random_word(rng, machine.symbols, length);
        covered += check(&machine, &word, rng.usize(2000..20_000), &format!("seed {seed}"));
        total += length;
    }
    assert!(2 * covered > total, "{covered} of {total} letters were in lanes");
}

#[test]
fn lowered_programs() {
    let (mut covered, mut total) = (0, 0);
    let cases = cases::corpus().into_iter().step_by(8).chain(cases::rewrites());
    for (seed, case) in (0..).zip(cases) {
        let modulus = case.degree.is_none().then_some(MODULI[seed as usize % MODULI.len()]);
        let machine = Machine::new(&testing::function(&case.source), modulus);
        let word = random_word(&mut Rng::with_seed(seed), machine.symbols, 12_000);
        covered += check(&machine, &word, 5000, &case.name);
        total += word.len();
    }
    assert!(2 * covered > total, "{covered} of {total} letters were in lanes");
}

/// Lanes of full length, on words that push counters to their bounds and runs past each clipped width.
#[test]
fn worst_cases_for_each_width() {
    let programs = [
        "emit count(\"aa\");",
        "emit count(re\"a+\");",
        "emit count(re\"a+b\") * 255;",
        "emit count(re\"a+a+b\");",
        "emit count(re\"a.*a.*a\");",
        "emit count(re\"[ab]\" . 1 . 'a' . 1 . 'a' . 1 . 'a' . 1 . 'a');",
        "for i { for j in i + 1..=i + 255 { if w[i] == 'a' && w[j] == 'a' { emit 1; } } }",
        "for i { for j in i + 2..=i + 257 { if w[i] == 'a' { emit 1; } } }",
    ];
    for source in programs {
        let machine = Machine::new(&testing::function(&format!("alphabet \"ab\"; {source}")), None);
        let block = LANES * LANE + 3;
        // The sparse kernel is slow on long chains, whose bounds are reached early.
        let length = if machine.automaton.len() > 100 { 20_000 } else { 2 * block };
        let covered = [254, 255, 256, 70_000, usize::MAX - 1].map(|run| {
            let word = (0..length).map(|at| u8::from(at % (run + 1) == run)).collect_vec();
            check(&machine, &word, block, &format!("{source} on runs of {run}"))
        });
        assert!(covered.iter().sum::<usize>() > 3 * length, "{source}: {covered:?}");
    }
}

#[test]
fn a_delay_line_costs_the_same_at_any_length() {
    let cycles = [30, 200].map(|reach| {
        let source = format!(
            "for i {{ for j in i + 1..=i + {reach} {{ if w[i] == 'a' && w[j] == 'b' {{ emit 1; }} }} }}"
        );
        let lanes = Lanes::new(&Machine::new(&testing::function(&source), None))?;
        Some(Split::plan(&lanes.shop, &lanes.guess, LANE, SLOW).unwrap().cycles_per_letter())
    });
    assert!(cycles.into_iter().flatten().all(|cycles| cycles < 1.0), "{cycles:?}");
}

#[test]
fn short_words_side_by_side() {
    let (mut found, mut total) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (machine, longest) = (random_machine(rng), [3, 255, 600][rng.usize(..3)]);
        let ends = (0..rng.usize(1..50))
            .scan(0, |end, _| Some(std::mem::replace(end, *end + rng.usize(..=longest))));
        let words = ends.tuple_windows().map(|(start, end)| start..end).collect_vec();
        let symbols = random_word(rng, machine.symbols, words.last().map_or(0, |word| word.end));
        let Some(mut lanes) = Lanes::new(&machine) else { continue };
        for (word, value) in words.iter().zip(lanes.values(&machine, &symbols, &words, SLOW)) {
            total += 1;
            let Some(value) = value else { continue };
            let want = plain_value(&machine, &symbols[word.clone()]);
            assert_eq!(plain_for(&machine).reduce(UBig::from(value)), want, "seed {seed}");
            found += 1;
        }
    }
    assert!(2 * found >= total, "{found} of {total} words were in lanes");
}
