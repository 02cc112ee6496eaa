//! A vector kernel for automata that are one line of states, as in counting a subsequence.
//!
//! A line of `n` states has a matrix of `n²/2` entries, too many for lanes. Here the vectors instead hold
//! the one row, and a letter adds a masked copy of it, shifted by one state. State `k` is in vector
//! `k % V`, so the shift only renames the vectors, and moves the last one over by one place.

use std::arch::x86_64::*;

use dashu_int::UBig;

use super::Machine;
use super::avx2::{Avx2, VECTOR, load};
use super::plain::Row;
use crate::automata::State;
use crate::marble::Components;

/// The 64-bit places in a vector.
const PLACES: usize = VECTOR / 8;
/// The numbers of vectors for which there is code.
const SIZES: [usize; 8] = [2, 3, 4, 6, 8, 12, 16, 32];
/// A letter at most doubles a weight. Reducing leaves under 4 times the modulus, and takes 2^31 times it.
const LETTERS_PER_REDUCTION: usize = 28;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Mask([[u8; 8]; PLACES]);

pub struct Chain {
    _proof: Avx2,
    modulus: u64,
    /// The states, along the line.
    line: Vec<State>,
    vectors: usize,
    /// For each symbol and vector: the states that the symbol enters, and those on which it loops.
    masks: Vec<[Mask; 2]>,
    always_loops: bool,
}

impl Chain {
    /// Needs weights of 1, and a modulus that fits 32 bits.
    pub fn new(machine: &Machine) -> Option<Self> {
        let Machine { automaton, symbols, modulus } = machine;
        let modulus = modulus.filter(|&modulus| modulus <= u32::MAX.into())?;
        let vectors = SIZES.into_iter().find(|size| size * PLACES >= automaton.len())?;
        let components = Components::of(automaton.len(), machine.arcs());
        let line: Vec<State> = (0..components.count()).map(|number| components.members(number)[0]).collect();
        let (mut masks, mut loops) = (vec![[Mask::default(); 2]; symbols * vectors], 0);
        for (from, &state) in line.iter().enumerate() {
            for edge in &automaton.edges[state as usize] {
                let to = components.number(edge.target);
                if !edge.weight.is_one() || to > from + 1 || line[to] != edge.target {
                    return None;
                }
                masks[edge.symbol as usize * vectors + to % vectors][usize::from(to == from)].0
                    [to / vectors] = [0xff; 8];
                loops += usize::from(to == from);
            }
        }
        let always_loops = loops == symbols * line.len();
        let chain = Chain { _proof: Avx2::detect()?, modulus, line, vectors, masks, always_loops };
        (chain.line.len() == automaton.len()).then_some(chain)
    }

    pub fn cycles_per_letter(&self) -> f64 {
        2.0 + self.vectors as f64 * if self.always_loops { 0.5 } else { 0.8 }
    }

    pub fn advance(&self, row: &mut Row, symbols: &[u8]) {
        let mut by_state = vec![0; self.line.len()];
        for (state, weight) in row.iter() {
            by_state[*state as usize] = u64::try_from(weight).expect("a remainder fits a word");
        }
        let mut cells = vec![[0; PLACES]; self.vectors];
        for (at, &state) in self.line.iter().enumerate() {
            cells[at % self.vectors][at / self.vectors] = by_state[state as usize];
        }
        let kernel = if self.always_loops { kernels::<false>() } else { kernels::<true>() };
        // SAFETY: a chain is only made on a processor with AVX2.
        unsafe { kernel[SIZES.partition_point(|&size| size < self.vectors)](self, &mut cells, symbols) };
        let weight = |at: usize| UBig::from(cells[at % self.vectors][at / self.vectors] % self.modulus);
        *row = (0..).zip(&self.line).map(|(at, &state)| (state, weight(at))).collect();
        row.retain(|(_, weight)| !weight.is_zero());
    }

    #[target_feature(enable = "avx2")]
    fn run<const V: usize, const DROPS: bool>(&self, cells: &mut [[u64; PLACES]], symbols: &[u8]) {
        let (masks, _) = self.masks.as_chunks::<V>();
        let mut row = [_mm256_setzero_si256(); V];
        for (vector, cell) in row.iter_mut().zip(&*cells) {
            *vector = load(cell.map(u64::to_le_bytes).as_flattened());
        }
        // Barrett's reduction, with a quotient that is too small by at most 3.
        let bits = self.modulus.ilog2();
        let inverse = ((1 << (bits + 32)) / self.modulus).min(u32::MAX.into());
        // If the compiler sees that the inverse is short, it makes three multiplications of each one.
        let inverse = _mm256_set1_epi64x(std::hint::black_box(inverse) as i64);
        let (modulus, bits) = (_mm256_set1_epi64x(self.modulus as i64), _mm256_set1_epi64x(bits.into()));
        let step = |row: &mut [__m256i; V], symbol: u8| {
            // What comes round to the first state is masked away, since no edge enters it.
            let mut before = _mm256_permute4x64_epi64::<0b10_01_00_11>(row[V - 1]);
            for (vector, [enters, loops]) in row.iter_mut().zip(&masks[usize::from(symbol)]) {
                let kept =
                    if DROPS { _mm256_and_si256(*vector, load(loops.0.as_flattened())) } else { *vector };
                let entering = _mm256_and_si256(before, load(enters.0.as_flattened()));
                before = std::mem::replace(vector, _mm256_add_epi64(kept, entering));
            }
        };
        for letters in symbols.chunks(LETTERS_PER_REDUCTION) {
            let (fours, rest) = letters.as_chunks::<4>();
            for &[a, b, c, d] in fours {
                step(&mut row, a);
                step(&mut row, b);
                step(&mut row, c);
                step(&mut row, d);
            }
            rest.iter().for_each(|&symbol| step(&mut row, symbol));
            for vector in &mut row {
                let quotient =
                    _mm256_srli_epi64::<32>(_mm256_mul_epu32(_mm256_srlv_epi64(*vector, bits), inverse));
                *vector = _mm256_sub_epi64(*vector, _mm256_mul_epu32(quotient, modulus));
            }
        }
        for (cell, vector) in cells.iter_mut().zip(row) {
            // SAFETY: both are 32 bytes, and any bytes are valid in either.
            *cell = unsafe { std::mem::transmute::<__m256i, [u64; PLACES]>(vector) };
        }
    }
}

type Kernel = unsafe fn(&Chain, &mut [[u64; PLACES]], &[u8]);

/// One for each of `SIZES`. `DROPS` is whether some letter takes a state's weight away.
fn kernels<const DROPS: bool>() -> [Kernel; SIZES.len()] {
    macro_rules! sized {
        ($($index:literal)*) => { [$(Chain::run::<{ SIZES[$index] }, DROPS>),*] };
    }
    sized!(0 1 2 3 4 5 6 7)
}
