//! Each kernel against the plain one, and the plain one against the automaton's definition.

use dashu_int::UBig;
use fastrand::Rng;
use itertools::Itertools;

use super::census::Census;
use super::plain::{Plain, Row};
use super::sparse::Sparse;
use super::*;
use crate::automata::{Alphabet, State};
use crate::letters::LetterSet;
use crate::testing::{self, cases};

/// Moduli at the edges of each width.
pub const MODULI: [u64; 10] =
    [1, 2, 128, 129, 32_768, 32_769, 1_000_000_007, 1 << 31, (1 << 31) + 1, 1 << 63];

pub fn alphabet(symbols: usize) -> Alphabet {
    Alphabet::from_classes(('!'..).take(symbols).map(LetterSet::single).collect())
}

/// Stages in a row, with edges forwards: counters, runs, delays, small DFAs and, if `wild`, any cycles.
pub fn random_function(rng: &mut Rng, wild: bool) -> Function {
    let symbols = [1, 2, 2, 3, 4, 4, 5, 20, 40][rng.usize(..9)];
    let mut automaton = Automaton::default();
    let join = |automaton: &mut Automaton, rng: &mut Rng, source: State, target: State, weight: u32| {
        let (one, density) = (rng.u32(..symbols), rng.u8(..4));
        for symbol in (0..symbols).filter(|&s| [s == one, s != one, rng.bool(), true][usize::from(density)]) {
            automaton.add_edge(source, symbol, target, weight.into());
        }
    };
    for _ in 0..rng.usize(1..6) {
        let first = automaton.add_state();
        let kind = if first == 0 { rng.u8(..2) * 3 } else { rng.u8(..6) };
        let extra = [0, 0, rng.usize(1..12), rng.usize(1..4), rng.usize(..3), 0][usize::from(kind)];
        let stage = (0..extra).fold(first, |_, _| automaton.add_state()) + 1;
        for (state, symbol) in (first..stage).cartesian_product(0..symbols) {
            let target = match kind {
                0 => Some(state),
                2 => Some(state + 1).filter(|&next| next < stage),
                3 => Some(rng.u32(first..stage)),
                4 => Some(first + symbol % (stage - first)).filter(|&target| target == state),
                _ => None,
            };
            target.into_iter().for_each(|target| automaton.add_edge(state, symbol, target, UBig::ONE));
        }
        if kind == 1 || wild && rng.bool() {
            let weight = if wild { [1, 1, 2, 10][rng.usize(..4)] } else { 1 };
            join(&mut automaton, rng, stage - 1, first, weight);
        }
        for _ in 0..rng.usize(1..3) * usize::from(first > 0) {
            let (source, weight) =
                (rng.u32(first.saturating_sub(3)..first), [1, 1, 1, 3, 200][rng.usize(..5)]);
            let fans_out = rng.bool();
            for target in (first..stage).filter(|&target| fans_out || target == first) {
                join(&mut automaton, &mut rng.clone(), source, target, weight);
            }
        }
    }
    let last = automaton.len() - 1;
    for state in [0, rng.usize(..=last)] {
        automaton.initial[state] += rng.u8(1..3);
    }
    for state in [last, rng.usize(..=last)] {
        automaton.finals[state] += rng.u8(1..4);
    }
    Function { alphabet: alphabet(symbols as usize), automaton: automaton.trimmed() }
}

/// Stretches that are even, skewed, periodic or of one letter.
pub fn random_word(rng: &mut Rng, symbols: usize, length: usize) -> Vec<u8> {
    let (mut word, kinds) = (Vec::new(), rng.u8(1..=4));
    while word.len() < length {
        let (kind, period) =
            (rng.u8(..kinds), (0..rng.usize(1..4)).map(|_| rng.usize(..symbols)).collect_vec());
        for at in 0..rng.usize(1..=length) {
            word.push(match kind {
                0 => rng.usize(..symbols),
                1 if rng.u8(..) < 8 => rng.usize(..symbols),
                2 => period[at % period.len()],
                _ => period[0],
            } as u8);
        }
    }
    word.truncate(length);
    word
}

pub fn plain_for(machine: &Machine) -> Plain {
    Plain::new(machine.automaton.len(), machine.modulus)
}

pub fn plain_row(machine: &Machine, word: &[u8]) -> Row {
    let mut row = machine.start().row;
    plain_for(machine).advance(&machine.automaton, &mut row, word);
    sorted(row)
}

pub fn plain_value(machine: &Machine, word: &[u8]) -> UBig {
    plain_for(machine).value(&machine.automaton, &plain_row(machine, word))
}

pub fn sorted(mut row: Row) -> Row {
    row.sort();
    row
}

/// A machine that is modular, and may then grow exponentially, half of the time.
pub fn random_machine(rng: &mut Rng) -> Arc<Machine> {
    let modulus = rng.bool().then(|| MODULI[rng.usize(..MODULI.len())]);
    let wild = modulus.is_some() && rng.bool();
    Machine::new(&random_function(rng, wild), modulus)
}

#[test]
fn every_case_has_its_values() {
    for case in cases::all() {
        let mut stream = Stream::new(&testing::function(&case.source), case.modulus);
        for (word, value) in &case.values {
            stream.feed(word).unwrap();
            assert_eq!(stream.finish(), *value, "{} on {word:?}", case.name);
        }
    }
}

#[test]
fn the_plain_kernel_follows_the_definition() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let function = random_function(rng, true);
        let word = random_word(rng, function.alphabet.len(), 40);
        let (value, modulus) =
            (function.automaton.value(word.iter().map(|&s| s.into())), MODULI[seed as usize % 10]);
        assert_eq!(plain_value(&Machine::new(&function, None), &word), value, "seed {seed}");
        assert_eq!(plain_value(&Machine::new(&function, Some(modulus)), &word), UBig::from(value % modulus));
    }
}

#[test]
fn the_sparse_kernel_agrees_or_declines() {
    let mut declined = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let machine =
            if seed % 2 == 0 { random_machine(rng) } else { Machine::new(&random_function(rng, true), None) };
        let length = rng.usize(1..1500);
        let word = random_word(rng, machine.symbols, length);
        let mut sparse = Sparse::new(&machine.automaton, machine.symbols, machine.modulus).unwrap();
        let mut row = machine.start().row;
        let done =
            word.chunks(500).take_while(|piece| sparse.advance(&mut row, piece)).map(<[u8]>::len).sum();
        assert_eq!(sorted(row), plain_row(&machine, &word[..done]), "seed {seed}");
        declined += usize::from(done < length);
    }
    assert!((1..100).contains(&declined), "only numbers past 1,024 bits are declined: {declined}");
}

#[test]
fn the_chain_kernel_agrees_on_lines_of_any_length() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (symbols, states) =
            (rng.u32(1..6), [rng.u32(1..30), rng.u32(30..=128)][usize::from(seed % 4 == 0)]);
        let mut automaton = Automaton::default();
        (0..states).for_each(|_| _ = automaton.add_state());
        (automaton.initial[states as usize - 1], automaton.finals[0]) = (UBig::from(u64::MAX), UBig::ONE);
        for (state, symbol) in (0..states).cartesian_product(0..symbols) {
            if seed % 2 == 0 || rng.u8(..8) > 0 {
                automaton.add_edge(state, symbol, state, UBig::ONE);
            }
            if state > 0 && (symbol == state % symbols || rng.bool()) {
                automaton.add_edge(state, symbol, state - 1, UBig::ONE);
            }
        }
        let modulus = [2, 7, 1 << 16, 1_000_000_007, (1 << 31) + 1, u32::MAX.into()][rng.usize(..6)];
        let machine =
            Machine::new(&Function { alphabet: alphabet(symbols as usize), automaton }, Some(modulus));
        let Some(chain) = chain::Chain::new(&machine) else {
            return assert!(lanes::Lanes::new(&machine).is_none(), "only the processor can be at fault");
        };
        let (word, mut row) = (random_word(rng, machine.symbols, 600), machine.start().row);
        word.chunks(250).for_each(|piece| chain.advance(&mut row, piece));
        assert_eq!(sorted(row), plain_row(&machine, &word), "seed {seed}");
    }
}

#[test]
fn a_census_is_taken_exactly_when_order_does_not_matter() {
    let programs = [
        ("emit count('a') * count('b') ^ 3 + 7 * len;", true),
        ("for i { for j in i + 1.. { if w[i] == 'a' && w[j] == 'a' { emit 1; } } }", true),
        ("alphabet re\"[a-z]\"; for i { for j in i + 1.. { if w[i] == w[j] { emit 1; } } }", true),
        ("for i { for j in i + 1.. { if w[i] == 'a' && w[j] == 'b' { emit 1; } } }", false),
        ("emit count(\"ab\");", false),
        ("emit star(2 * re\".\");", false),
    ];
    for ((source, commutes), modulus) in programs.into_iter().cartesian_product([None, Some(1000)]) {
        let machine = Machine::new(&testing::function(source), modulus);
        let mut plain = plain_for(&machine);
        let census = Census::new(&machine.automaton, machine.symbols, &mut plain);
        assert_eq!(census.is_some(), commutes, "{source}");
        let Some(census) = census else { continue };
        let (word, mut row) =
            (random_word(&mut Rng::with_seed(1), machine.symbols, 2001), machine.start().row);
        word.chunks(999).for_each(|piece| census.apply(&mut plain, &mut row, &census.count(piece)));
        assert_eq!(sorted(row), plain_row(&machine, &word), "{source}");
    }
}

#[test]
fn a_worker_agrees_however_the_word_is_cut() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let machine = random_machine(rng);
        let word = random_word(rng, machine.symbols, 12_000);
        let (mut workers, mut tally) =
            ([Worker::new(&machine, 1), Worker::new(&machine, 1)], machine.start());
        let cuts = (0..rng.usize(..4)).map(|_| rng.usize(..word.len())).chain([0, word.len()]).sorted();
        for (start, end) in cuts.tuple_windows() {
            let worker = &mut workers[rng.usize(..2)];
            let digest = worker.digest(&word, rng.usize(..=start), start..end);
            worker.absorb(&mut tally, &word, digest);
        }
        assert_eq!(workers[0].finish(&mut tally), plain_value(&machine, &word), "seed {seed}");
    }
}

#[test]
fn long_exact_values_go_through_the_tree() {
    let function = testing::function("alphabet \"01\"; emit 1 . '1' . star(1000 * re\".\");");
    let word = random_word(&mut Rng::with_seed(3), 2, 20_000);
    let machine = Machine::new(&function, None);
    let (mut worker, mut tally) = (Worker::new(&machine, 1), machine.start());
    let digest = worker.digest(&word, 0, 0..word.len());
    worker.absorb(&mut tally, &word, digest);
    assert!(tally.tree.wants(&machine.automaton, &Row::new()), "matrices are pending");
    assert_eq!(
        worker.finish(&mut tally),
        word.iter().fold(UBig::ZERO, |number, &bit| number * 1000u32 + bit)
    );
}

#[test]
fn the_classifier_agrees_with_reading_letter_by_letter() {
    let pool: Vec<char> = "ACGTacgt \t\r\n\r\n\0\x7fßé\u{a0}’😀".chars().collect();
    let spellings = [
        Spelling::Verbatim,
        Spelling::Text,
        Spelling::Sequence { keep_case: false },
        Spelling::Sequence { keep_case: true },
    ];
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let foreign = pool[rng.usize(..pool.len())];
        let letters =
            pool.iter().copied().chain(['É']).chain((0..rng.usize(..100)).map(|_| rng.char('\0'..'\x7f')));
        let classes = letters.unique().filter(|&letter| seed % 4 > 0 || letter != foreign).collect_vec();
        let alphabet = Alphabet::from_classes(
            classes.chunks(rng.usize(1..5)).map(|c| c.iter().copied().collect()).collect(),
        );
        let common = rng.usize(1..=pool.len());
        let mut text =
            (0..rng.usize(..300)).map(|_| pool[rng.usize(..common)]).collect::<String>().into_bytes();
        if seed % 7 == 0 {
            text.insert(rng.usize(..=text.len()), rng.u8(0x80..));
        }
        let (spelling, mut want, mut got) = (spellings[rng.usize(..4)], vec![5], vec![5]);
        let outcome =
            spelling.each_letter(&text, |letter| alphabet.classify(letter).map(|s| want.push(s as u8)));
        assert_eq!(Classifier::new(&alphabet, spelling).classify(&text, &mut got), outcome, "seed {seed}");
        assert_eq!(got, if outcome.is_ok() { want } else { vec![5] }, "seed {seed}");
    }
}

#[test]
fn an_alphabet_may_have_more_classes_than_a_byte() {
    let letters: Vec<char> = ('一'..).take(300).collect();
    let source = format!(
        "alphabet \"{}\"; for i {{ if w[i] == w[i + 1] {{ emit 1; }} }}",
        letters.iter().collect::<String>()
    );
    let rng = &mut Rng::with_seed(0);
    let word = (0..5000).map(|_| letters[[0, 127, 128, 256, 299][rng.usize(..5)]]).collect_vec();
    let mut stream = Stream::new(&testing::function(&source), None);
    stream.feed(&word.iter().collect::<String>()).unwrap();
    assert_eq!(stream.finish(), UBig::from(word.windows(2).filter(|pair| pair[0] == pair[1]).count()));
}

#[test]
fn a_stream_takes_nothing_from_a_piece_with_a_foreign_letter() {
    let mut stream = Stream::new(&testing::function("alphabet \"aé\"; emit len;"), None);
    let long = "aé".repeat(200_000);
    stream.feed(&long).unwrap();
    assert_eq!(stream.feed("ab"), Err('b'));
    assert_eq!(stream.feed(&format!("{long}c")), Err('c'));
    assert_eq!(stream.finish(), UBig::from(400_000u32));
    assert_eq!(stream.finish(), UBig::ZERO);
}
