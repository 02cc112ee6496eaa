//! Many short words, one in each lane. A lane starts from the initial weights, so there are no seams.

use std::ops::Range;

use dashu_int::UBig;
use itertools::Itertools;

use super::circuit::{Brief, Builder, Circuit};
use super::graph::Width;
use super::runner::Runner;
use super::{LANES, OPERATIONS_PER_CYCLE, Workshop, cycles_per_step};
use crate::automata::Automaton;

pub struct Batch {
    runner: Runner,
    step_cycles: f64,
}

impl Batch {
    /// For words of at most `steps` symbols, if it can take fewer cycles for a letter than `rival`.
    pub fn plan(
        shop: &Workshop,
        automaton: &Automaton,
        steps: usize,
        narrow: Option<Width>,
        rival: f64,
    ) -> Option<Self> {
        let network = &shop.networks[0];
        let by_cell = |weights: &[UBig]| -> Option<Vec<u64>> {
            network.cells.iter().map(|cell| u64::try_from(&weights[cell.states[0].0 as usize]).ok()).collect()
        };
        let (initial, finals) = (by_cell(&automaton.initial)?, by_cell(&automaton.finals)?);
        let lasting = network.groups.iter().map(|group| group.immortal || !group.unambiguous).collect_vec();
        let max_size = (rival * LANES as f64 * OPERATIONS_PER_CYCLE) as usize;
        let circuit = |modulus| -> Option<Circuit> {
            let mut builder =
                Builder::new(Brief { network, steps, modulus, narrow, lasting: &lasting, max_size });
            let row = builder.row(|cell| initial[cell])?;
            let value = builder.dot(&row, &finals);
            builder.finish(vec![value])
        };
        let circuits = [None, shop.modulus].into_iter().dedup().filter_map(circuit);
        let circuit = circuits.min_by_key(|circuit| circuit.graph.step_size())?;
        Some(Batch { runner: Runner::new(&circuit, shop.proof)?, step_cycles: cycles_per_step(&circuit) })
    }

    /// Whether it beats a kernel that takes `rival` cycles for each letter of these words.
    pub fn pays(&self, words: &[&Range<usize>], rival: f64) -> bool {
        /// What another kernel spends on starting and ending a word, as a number of letters.
        const OVERHEAD: usize = 32;
        let longest = words.last().map_or(0, |word| word.len());
        self.step_cycles * (longest as f64)
            < rival * words.iter().map(|word| word.len() + OVERHEAD).sum::<usize>() as f64
    }

    /// Gives `take` the value of each word, or nothing where the alarm was raised. There are at most
    /// `LANES` words, the shortest first.
    pub fn run(&mut self, symbols: &[u8], words: &[&Range<usize>], mut take: impl FnMut(usize, Option<u64>)) {
        self.runner.start(symbols, std::array::from_fn(|lane| words.get(lane).map_or(0, |word| word.start)));
        let (mut observed, mut value) = (None, [0]);
        for (lane, word) in words.iter().enumerate() {
            if observed.replace(word.len()) != Some(word.len()) {
                self.runner.run_until(symbols, word.len());
                self.runner.observe();
            }
            take(lane, self.runner.read(lane, &mut value).then_some(value[0] as u64));
        }
    }
}
