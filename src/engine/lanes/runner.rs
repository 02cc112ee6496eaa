//! Running a compiled circuit over 32 stretches of symbols at once.

use std::arch::x86_64::*;

use memmap2::{Mmap, MmapMut};

use super::circuit::Circuit;
use super::compile::{Layout, compile};
use super::graph::{Bytes, Id, Target, Width};
use super::{LANES, TILE};
use crate::engine::avx2::{Avx2, VECTOR, store};

/// The bytes in half a vector. Most operations treat the two halves apart.
const HALF: usize = VECTOR / 2;
/// How far ahead of a lane its symbols are fetched.
const AHEAD: usize = 128;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Aligned(Bytes);

type Routine = unsafe extern "sysv64" fn(*mut Aligned, *const Aligned, usize, usize);

const STEP: usize = 0;
const FLUSH: usize = 1;
const OBSERVE: usize = 2;

pub struct Runner {
    _proof: Avx2,
    code: Mmap,
    /// Where the routines start that take steps, flush, and write the outputs.
    entries: [usize; 3],
    memory: Vec<Aligned>,
    /// The start of the memory, as it must be before the first step.
    fresh: Vec<Aligned>,
    /// The first slot and the width of each output, and of the alarm.
    outputs: Vec<(usize, Width)>,
    alarm: Option<(usize, Width)>,
    starts: [usize; LANES],
    time: usize,
    /// The symbols of the step before the tile, then those of each of its steps.
    tile: Vec<Aligned>,
    tile_steps: std::ops::Range<usize>,
}

impl Runner {
    /// Nothing, if the system does not let a process make code.
    pub fn new(circuit: &Circuit, proof: Avx2) -> Option<Self> {
        let numbers = circuit.outputs.iter().chain(&circuit.alarm);
        let parts: Vec<Id> = numbers.clone().flat_map(|number| number.parts.iter().copied()).collect();
        let mut layout = Layout::new(&circuit.graph, parts.len());

        let writes: Vec<_> = parts.into_iter().enumerate().map(|(at, id)| (Target::Output(at), id)).collect();
        let mut bytes = Vec::new();
        let entries = [&circuit.graph.writes, &circuit.graph.flushes, &writes].map(|writes| {
            let entry = bytes.len();
            bytes.extend(compile(&circuit.graph, writes, &mut layout));
            entry
        });
        let mut code = MmapMut::map_anon(bytes.len()).ok()?;
        code.copy_from_slice(&bytes);

        let place = |slot: &mut usize, width: Width| (std::mem::replace(slot, *slot + width.bytes()), width);
        let mut outputs: Vec<_> =
            numbers.scan(layout.outputs, |slot, number| Some(place(slot, number.width))).collect();
        let memory: Vec<Aligned> = layout.image.into_iter().map(Aligned).collect();
        Some(Runner {
            _proof: proof,
            code: code.make_exec().ok()?,
            entries,
            fresh: memory[..layout.outputs].to_vec(),
            memory,
            alarm: outputs.pop_if(|_| circuit.alarm.is_some()),
            outputs,
            starts: [0; LANES],
            time: 0,
            tile: vec![Aligned::default(); TILE + 2],
            tile_steps: 0..0,
        })
    }

    /// Starts each lane afresh at its place in `symbols`.
    pub fn start(&mut self, symbols: &[u8], starts: [usize; LANES]) {
        self.memory[..self.fresh.len()].copy_from_slice(&self.fresh);
        self.tile[0].0 = starts.map(|start| start.checked_sub(1).map_or(0, |before| symbols[before]));
        (self.starts, self.time, self.tile_steps) = (starts, 0, 0..0);
    }

    /// Takes steps until `time` have been taken. A lane that runs off the end of `symbols` reads zeros.
    pub fn run_until(&mut self, symbols: &[u8], time: usize) {
        while self.time < time {
            if self.time == self.tile_steps.end {
                self.next_tile(symbols, (time - self.time).next_multiple_of(HALF).min(TILE));
            }
            let steps = time.min(self.tile_steps.end) - self.time;
            self.call(STEP, steps);
            self.call(FLUSH, 1);
            self.time += steps;
        }
    }

    /// Brings the outputs up to date.
    pub fn observe(&mut self) {
        self.call(OBSERVE, 1);
    }

    /// Copies a lane's outputs, and tells whether they are exact.
    pub fn read(&self, lane: usize, outputs: &mut [i64]) -> bool {
        let places = [Width::W8, Width::W16, Width::W32, Width::W64].map(|width| {
            let byte = lane % HALF * width.bytes();
            (byte / HALF, lane / HALF * HALF + byte % HALF, width.max_value())
        });
        let read = |&(slot, width): &(usize, Width)| {
            let (part, byte, mask) = places[width as usize];
            let word = self.memory[slot + part].0.as_chunks().0[byte / 8];
            u64::from_le_bytes(word) >> (8 * (byte % 8)) & mask
        };
        outputs.iter_mut().zip(&self.outputs).for_each(|(output, place)| *output = read(place) as i64);
        self.alarm.is_none_or(|alarm| read(&alarm) < alarm.1.max_value())
    }

    fn call(&mut self, routine: usize, steps: usize) {
        let row = self.time - self.tile_steps.start + 1;
        assert!(steps > 0 && row + steps <= self.tile.len());
        // SAFETY: `compile` made a routine at each entry, for a processor that we know has AVX2. It touches
        // the slots of `Layout`, which `memory` has, and the rows of the tile from `row - 1` for `steps`.
        unsafe {
            let routine: Routine = std::mem::transmute(self.code.as_ptr().add(self.entries[routine]));
            routine(self.memory.as_mut_ptr(), self.tile.as_ptr().add(row), steps, self.time * VECTOR);
        }
    }

    fn next_tile(&mut self, symbols: &[u8], steps: usize) {
        self.tile[0] = self.tile[self.tile_steps.len()];
        self.tile_steps = self.time..self.time + steps;
        let starts = self.starts.map(|start| start + self.time);
        let rows = &mut self.tile[1..=steps];
        let last = starts.into_iter().max().unwrap_or(0);
        let whole = symbols.len().saturating_sub(last).min(steps) / HALF * HALF;
        if whole > 0 {
            // SAFETY: the processor has AVX2, and each lane has `whole` symbols from its start.
            unsafe { transpose(&starts.map(|start| symbols.as_ptr().add(start)), &mut rows[..whole]) };
        }
        for (step, row) in rows.iter_mut().enumerate().skip(whole) {
            row.0 = starts.map(|start| symbols.get(start + step).copied().unwrap_or(0));
        }
    }
}

/// Fills each row with one symbol from each lane. Four rounds of interleaving transpose two squares of
/// 16 by 16 bytes, one in each half of the vectors.
///
/// # Safety
/// There must be as many symbols after each start as there are rows.
#[target_feature(enable = "avx2")]
#[inline(never)]
unsafe fn transpose(starts: &[*const u8; LANES], rows: &mut [Aligned]) {
    for (square, rows) in rows.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
        let mut vectors = [_mm256_setzero_si256(); HALF];
        for (lane, vector) in vectors.iter_mut().enumerate() {
            // SAFETY: this square is within the rows, so the caller has vouched for its symbols.
            *vector = unsafe {
                let at = |lane: usize| starts[lane].add(square * HALF).cast();
                _mm256_loadu2_m128i(at(lane + HALF), at(lane))
            };
        }
        // The processor does not follow this many streams by itself. A square takes a quarter of a cache
        // line from each lane, so it asks for a later line in a quarter of the lanes.
        for start in &starts[square % 4 * LANES / 4..][..LANES / 4] {
            _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(square * HALF + AHEAD).cast());
        }
        let vectors = interleave(interleave(interleave(interleave(vectors))));
        rows.iter_mut().zip(vectors).for_each(|(row, vector)| store(&mut row.0, vector));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn interleave(vectors: [__m256i; HALF]) -> [__m256i; HALF] {
    let mut mixed = vectors;
    for at in 0..HALF / 2 {
        mixed[2 * at] = _mm256_unpacklo_epi8(vectors[at], vectors[at + HALF / 2]);
        mixed[2 * at + 1] = _mm256_unpackhi_epi8(vectors[at], vectors[at + HALF / 2]);
    }
    mixed
}
