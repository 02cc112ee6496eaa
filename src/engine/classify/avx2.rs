//! The classifier's two passes, 32 bytes at a time.

use std::arch::x86_64::*;

use itertools::Itertools;

use crate::engine::avx2::{Avx2, VECTOR, load, store};

/// A table of ASCII as its commonest entry and the exceptions to it. A byte shuffle looks up 16
/// entries, so each round settles one exception for each value of the low four bits.
pub struct Table {
    _proof: Avx2,
    usual: u8,
    rounds: Vec<Round>,
}

#[derive(Clone, Copy, Default)]
struct Round {
    bytes: [u8; VECTOR],
    /// The byte's entry, exclusive-or the usual one.
    changes: [u8; VECTOR],
}

impl Table {
    pub fn new(table: &[u8; 256]) -> Option<Self> {
        let ascii = &table[..128];
        let (_, &usual) = ascii.iter().sorted().dedup_with_count().max()?;
        let mut rounds: Vec<Round> = Vec::new();
        for low in 0..16 {
            for (round, byte) in (low..128).step_by(16).filter(|&byte| ascii[byte] != usual).enumerate() {
                rounds.resize(rounds.len().max(round + 1), Round::default());
                for place in [low, low + 16] {
                    rounds[round].bytes[place] = byte as u8;
                    rounds[round].changes[place] = ascii[byte] ^ usual;
                }
            }
        }
        let unrolled = rounds.len().next_power_of_two();
        rounds.resize(unrolled, Round::default());
        Some(Table { _proof: Avx2::detect()?, usual, rounds })
    }

    /// Appends each byte's entry and tells whether any was a mark, unless `text` is under one vector.
    pub fn look_up(&self, text: &[u8], symbols: &mut Vec<u8>) -> Option<bool> {
        // SAFETY: a table is only made on a processor with AVX2.
        (text.len() >= VECTOR).then(|| unsafe {
            match self.rounds.len() {
                1 => self.look_up_in::<1>(text, symbols),
                2 => self.look_up_in::<2>(text, symbols),
                4 => self.look_up_in::<4>(text, symbols),
                _ => self.look_up_in::<8>(text, symbols),
            }
        })
    }

    #[target_feature(enable = "avx2")]
    fn look_up_in<const ROUNDS: usize>(&self, text: &[u8], symbols: &mut Vec<u8>) -> bool {
        let rounds: [_; ROUNDS] =
            std::array::from_fn(|round| (load(&self.rounds[round].bytes), load(&self.rounds[round].changes)));
        let usual = _mm256_set1_epi8(self.usual as i8);
        symbols.reserve(text.len());
        let spare = symbols.spare_capacity_mut().as_mut_ptr();
        let mut all = _mm256_setzero_si256();
        let mut convert = |at: usize, bytes: &[u8]| {
            let bytes = load(bytes);
            let mut entries = usual;
            for (exceptions, changes) in rounds {
                let hits = _mm256_cmpeq_epi8(bytes, _mm256_shuffle_epi8(exceptions, bytes));
                entries =
                    _mm256_xor_si256(entries, _mm256_and_si256(hits, _mm256_shuffle_epi8(changes, bytes)));
            }
            entries = _mm256_or_si256(entries, _mm256_cmpgt_epi8(_mm256_setzero_si256(), bytes));
            all = _mm256_or_si256(all, entries);
            // SAFETY: `text` has a whole vector at `at`, and as much room as `text` was reserved.
            unsafe { _mm256_storeu_si256(spare.add(at).cast(), entries) };
        };
        for (index, bytes) in text.chunks_exact(VECTOR).enumerate() {
            convert(index * VECTOR, bytes);
        }
        convert(text.len() - VECTOR, &text[text.len() - VECTOR..]);
        // SAFETY: the stores above covered every one of the new bytes.
        unsafe { symbols.set_len(symbols.len() + text.len()) };
        _mm256_movemask_epi8(all) != 0
    }

    /// Closes up the marked entries in all but a short tail. Returns how many were read and kept.
    pub fn squeeze(&self, entries: &mut [u8]) -> (usize, usize) {
        // SAFETY: a table is only made on a processor with AVX2.
        unsafe { squeeze(entries) }
    }
}

/// Read from `VECTOR - n`, this selects all bytes but the first `n`.
const FROM: [[u8; VECTOR]; 2] = [[0; VECTOR], [0xff; VECTOR]];

#[target_feature(enable = "avx2,bmi1")]
fn squeeze(entries: &mut [u8]) -> (usize, usize) {
    let (mut read, mut kept) = (0, 0);
    while let Some(window) = entries[read..].first_chunk::<{ 2 * VECTOR }>() {
        // Closes one more gap: from there on, the bytes come from one place further.
        let close = |vector, gap: u32, dropped: usize| {
            let later = load(&FROM.as_flattened()[VECTOR - gap as usize..]);
            _mm256_blendv_epi8(vector, load(&window[dropped + 1..]), later)
        };
        let mut marks = _mm256_movemask_epi8(load(window)) as u32;
        // With no mark, the gap is past the end. So the usual cases take no branch.
        let mut vector = close(load(window), marks.trailing_zeros(), 0);
        let mut dropped = usize::from(marks != 0);
        marks &= marks.wrapping_sub(1);
        while marks != 0 {
            vector = close(vector, marks.trailing_zeros() - dropped as u32, dropped);
            (dropped, marks) = (dropped + 1, marks & (marks - 1));
        }
        store(&mut entries[kept..], vector);
        (read, kept) = (read + VECTOR, kept + VECTOR - dropped);
    }
    (read, kept)
}
