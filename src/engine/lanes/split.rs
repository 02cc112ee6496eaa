//! One long word, cut into a stretch for each lane.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::circuit::{Brief, Builder, Circuit};
use super::guess::{Evidence, Guess, Seeding};
use super::network::Network;
use super::runner::Runner;
use super::seams::{Frame, Seam, Span};
use super::{LANES, MAX_LANE, OPERATIONS_PER_CYCLE, Workshop, cycles_per_step};
use crate::engine::Piece;

/// The most rows, since joining two lanes takes the cube of their number.
const MAX_ROWS: usize = 64;
/// The most links in all rows together, which bounds the time that a design takes.
const MAX_LINKS: usize = 100_000;

/// What each letter costs more when a block does not fit the second-level cache.
const FAR_CYCLES: f64 = 0.25;

/// A lane may be this much longer than planned, since a block may hold a few bytes more than it asked for.
const SLACK: usize = 1;

/// A circuit that has not been compiled yet.
struct Design {
    circuit: Circuit,
    frame: Frame,
    shape: Shape,
}

#[derive(Clone, Copy)]
struct Shape {
    /// The index of the network.
    network: usize,
    warm_up: usize,
    /// The symbols that must come before a lane's own.
    context: usize,
    max_lane: usize,
    step_cycles: f64,
    seam_cycles: f64,
}

impl Shape {
    /// For each letter, with lanes of this length.
    fn cycles(&self, lane: usize) -> f64 {
        let steps = (lane + self.warm_up) as f64;
        (steps * self.step_cycles / LANES as f64 + self.seam_cycles) / lane as f64
    }
}

pub struct Split {
    runner: Runner,
    frame: Arc<Frame>,
    seam: Seam,
    is_wary: bool,
    shape: Shape,
    /// The outputs of each lane after the warm-up, and of this lane and the last at their ends.
    bases: Vec<Vec<i64>>,
    ends: [Vec<i64>; 2],
}

impl Split {
    /// The cheapest way to act on `guess`, if it takes fewer cycles for a letter than `rival`.
    pub fn plan(shop: &Workshop, guess: &Guess, lane: usize, rival: f64) -> Option<Split> {
        let mut best: Option<(f64, Design)> = None;
        for network in (0..shop.networks.len()).rev() {
            for modulus in [None, shop.modulus].into_iter().dedup() {
                // Shorter lanes have smaller numbers, and longer ones fewer seams.
                let mut lengths = vec![lane];
                while let Some(length) = lengths.pop() {
                    let to_beat = best.as_ref().map_or(rival, |(cycles, _)| *cycles);
                    let design = design(shop, network, guess, modulus, length, to_beat);
                    let is_wide =
                        design.as_ref().is_none_or(|design| design.circuit.greatest > u32::MAX.into());
                    if length == lane && is_wide && modulus.is_none() {
                        lengths.extend([lane.div_ceil(8), lane.div_ceil(2)]);
                    }
                    let Some(design) = design else { continue };
                    if length == lane
                        && lane < MAX_LANE
                        && design.shape.seam_cycles > FAR_CYCLES * lane as f64
                    {
                        lengths.push(MAX_LANE);
                    }
                    let cycles = design.shape.cycles(length) + if length > lane { FAR_CYCLES } else { 0.0 };
                    if cycles < to_beat {
                        best = Some((cycles, design));
                    }
                }
            }
        }
        let (_, Design { circuit, frame, shape }) = best?;
        let (frame, outputs) = (Arc::new(frame), vec![0; circuit.outputs.len()]);
        Some(Split {
            runner: Runner::new(&circuit, shop.proof)?,
            seam: Seam::new(&frame),
            is_wary: shape.warm_up > 0 && *guess != Guess::first(&shop.networks[0]),
            frame,
            shape,
            bases: vec![outputs.clone(); LANES],
            ends: [outputs.clone(), outputs],
        })
    }

    pub fn network(&self) -> usize {
        self.shape.network
    }

    pub fn max_lane(&self) -> usize {
        self.shape.max_lane
    }

    pub fn cycles_per_letter(&self) -> f64 {
        self.shape.cycles(self.shape.max_lane)
    }

    /// Digests `stretch`, where the word's known symbols start at `known`.
    pub fn run(&mut self, symbols: &[u8], known: usize, stretch: Range<usize>, rival: f64, log: &mut Log) {
        let start = stretch.start.max(known + self.shape.context).min(stretch.end);
        let length = stretch.end - start;
        let rounds = length.div_ceil(LANES * (self.shape.max_lane + SLACK));
        if length < LANES || self.shape.cycles(length / (LANES * rounds)) >= rival {
            return log.pieces.push(Piece::Letters(stretch));
        }
        log.pieces.push(Piece::Letters(stretch.start..start));
        for (from, to) in (0..=rounds).map(|round| start + length * round / rounds).tuple_windows() {
            self.round(symbols, from..to, log);
        }
    }

    /// The first lanes take one letter fewer than the others.
    fn round(&mut self, symbols: &[u8], stretch: Range<usize>, log: &mut Log) {
        let (length, warm_up) = (stretch.len() / LANES, self.shape.warm_up);
        let short_lanes = LANES - stretch.len() % LANES;
        let start = |lane: usize| stretch.start + lane * length + lane.saturating_sub(short_lanes);
        self.runner.start(symbols, std::array::from_fn(|lane| start(lane) - warm_up));
        self.runner.run_until(symbols, warm_up);
        self.runner.observe();
        let sound: [bool; LANES] = std::array::from_fn(|lane| self.runner.read(lane, &mut self.bases[lane]));
        for (lane, started_sound) in sound.into_iter().enumerate() {
            let own = start(lane)..start(lane + 1);
            if lane == 0 || lane == short_lanes {
                self.runner.run_until(symbols, warm_up + own.len());
                self.runner.observe();
            }
            self.ends.swap(0, 1);
            let is_sound = self.runner.read(lane, &mut self.ends[1]) && started_sound;
            self.join(lane, own, is_sound, log);
        }
    }

    fn join(&mut self, lane: usize, own: Range<usize>, is_sound: bool, log: &mut Log) {
        let (basis, [last_ends, ends]) = (&self.bases[lane], &self.ends);
        let follows = std::mem::replace(&mut log.last_was_sound, is_sound);
        let fit = if is_sound && follows { self.seam.fit(last_ends, basis) } else { Ok(()) };
        log.evidence.seams += 1;
        log.evidence.alarms += usize::from(!is_sound);
        if !is_sound || fit.is_err() {
            log.evidence.strays.extend(fit.err().into_iter().flatten().unique());
            log.wasted += own.len();
            return log.pieces.push(Piece::Letters(own));
        }
        // If a span's first basis fails, all its work is lost. After a wrong guess, one lane stands apart.
        let stands_apart = self.is_wary && lane == 1;
        let joined = match log.pieces.last_mut() {
            Some(Piece::Span(span)) if !stands_apart => span.extend(&self.seam, own.end, ends),
            _ => None,
        };
        if joined.is_none() {
            log.pieces.push(Piece::Span(Span::new(&self.frame, own, basis, ends)));
        }
    }
}

/// The results of one run.
pub struct Log<'a> {
    pub pieces: Vec<Piece>,
    /// The letters that are left to another kernel because the guess was wrong.
    pub wasted: usize,
    evidence: &'a mut Evidence,
    last_was_sound: bool,
}

impl<'a> Log<'a> {
    pub fn new(evidence: &'a mut Evidence) -> Self {
        Log { pieces: Vec::new(), wasted: 0, evidence, last_was_sound: false }
    }
}

fn design(
    shop: &Workshop,
    index: usize,
    guess: &Guess,
    modulus: Option<u64>,
    max_lane: usize,
    to_beat: f64,
) -> Option<Design> {
    let network = &shop.networks[index];
    let seedings = network.groups.iter().map(|group| guess.seeding(network, group)).collect_vec();
    let seeds = seeds(network, &seedings);
    let links: usize = network.cells.iter().map(|cell| cell.links.len()).sum();
    if seeds.len() > MAX_ROWS
        || seeds.len() * links > MAX_LINKS
        || modulus.is_none() && network.groups.iter().any(|group| !group.unambiguous)
    {
        return None;
    }
    let warm_up = if seeds.len() == network.cells.len() { 0 } else { guess.warm_up };
    let lasting = seedings.iter().map(|&seeding| seeding != Seeding::None).collect_vec();
    let max_size = (to_beat * LANES as f64 * OPERATIONS_PER_CYCLE) as usize;
    let brief = Brief {
        network,
        steps: warm_up + max_lane + SLACK,
        modulus,
        narrow: guess.narrow,
        lasting: &lasting,
        max_size,
    };
    let mut builder = Builder::new(brief);
    let rows: Vec<_> =
        seeds.iter().map(|seed| builder.row(|cell| (cell == *seed).into())).collect::<Option<_>>()?;

    let state_count = network.cells.iter().map(|cell| cell.states.len()).sum();
    let mut frame = Frame {
        states: Vec::new(),
        rows: Vec::new(),
        pivots: Vec::new(),
        state_count,
        modulus: shop.modulus,
    };
    let mut outputs = Vec::new();
    for (row, seed) in rows.iter().zip(seeds) {
        let start = outputs.len();
        for (group, state, weight) in builder.weights(row)? {
            frame.pivots.push(!group.immortal || group.cells.contains(&seed));
            frame.states.push(state);
            outputs.push(weight);
        }
        frame.rows.push(start..outputs.len());
    }
    let circuit = builder.finish(outputs)?;
    let (entries, rows) = (frame.states.len(), frame.rows.len());
    let seam_cycles = (100 + 12 * entries + rows * (state_count / 4 + 6 * entries.min(rows * rows))) as f64;
    let context = warm_up.max(network.packed.into());
    let shape = Shape {
        network: index,
        warm_up,
        context,
        max_lane,
        step_cycles: cycles_per_step(&circuit),
        seam_cycles,
    };
    Some(Design { circuit, frame, shape })
}

/// The cell where each row starts.
fn seeds(network: &Network, seedings: &[Seeding]) -> Vec<usize> {
    let mut seeds = Vec::new();
    for (group, seeding) in network.groups.iter().zip(seedings) {
        let count = match seeding {
            Seeding::None => 0,
            Seeding::One => 1,
            Seeding::Every => group.cells.len(),
        };

        seeds.extend(group.cells.clone().take(count));
    }
    seeds
}
