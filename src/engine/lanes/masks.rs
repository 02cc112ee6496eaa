//! Guards as vectors that are all ones in the lanes where they hold.

use super::graph::{Graph, Id, Node, Op, Width};
use super::network::{Guard, Symbols, bits};

/// The entries that one `LookUp` can reach.
const TABLE: usize = 16;
/// A table's answer that no other table gives.
const NONE: [u8; 2] = [0xfe, 0xff];

/// One vector for each part of a number. If `inverted`, the ones are where the guard does not hold.
#[derive(Clone)]
pub struct Mask {
    pub parts: Vec<Id>,
    pub inverted: bool,
}

pub fn mask(graph: &mut Graph, guard: &Guard, all: Symbols, width: Width) -> Mask {
    let mut tester = Tester { graph, all };
    // A test of one instruction is as cheap to repeat on wide symbols as its answer would be to widen.
    let (one_set, previous) = match guard.0[..] {
        [(last, set)] if last == all => (Some(set), false),
        [(last, set)] if set == all => (Some(last), true),
        _ => (None, false),
    };
    if let Some(set) = one_set.filter(|&set| tester.takes_one_instruction(set)) {
        let symbols = tester.symbols(previous);
        let tests = repeat(tester.graph, symbols, width).into_iter().map(|part| tester.is_in(part, set));
        let (parts, inversions): (Vec<Id>, Vec<bool>) = tests.unzip();
        return Mask { parts, inverted: inversions[0] };
    }
    let (bytes, inverted) = tester.test(guard);
    Mask { parts: repeat(graph, bytes, width), inverted }
}

/// Fills a wider place with copies of each byte.
fn repeat(graph: &mut Graph, bytes: Id, width: Width) -> Vec<Id> {
    Width::W8.up_to(width).fold(vec![bytes], |parts, narrow| {
        let ops = parts.into_iter().flat_map(|part| [(Op::Low(narrow), part), (Op::High(narrow), part)]);
        ops.map(|(op, part)| graph.apply(op, part, part)).collect()
    })
}

/// Builds tests on bytes. Each comes with whether it is inverted.
struct Tester<'a> {
    graph: &'a mut Graph,
    all: Symbols,
}

impl Tester<'_> {
    fn symbols(&mut self, previous: bool) -> Id {
        self.graph.node(Node::Symbols { previous })
    }

    fn takes_one_instruction(&self, set: Symbols) -> bool {
        set.is_power_of_two() || (self.all & !set).is_power_of_two() || self.all < 1 << TABLE
    }

    fn test(&mut self, guard: &Guard) -> (Id, bool) {
        let (last, this) = (self.symbols(true), self.symbols(false));
        match guard.0[..] {
            [(all, set)] if all == self.all => return self.is_in(this, set),
            [(set, all)] if all == self.all => return self.is_in(last, set),
            _ => {}
        }
        // "The same letter again" and "another letter" compare the numbers of the two sets.
        for inverted in [false, true] {
            let sets: Vec<Symbols> =
                guard.0.iter().map(|&(_, set)| if inverted { self.all & !set } else { set }).collect();
            if sets.iter().map(|set| set.count_ones()).sum::<u32>()
                == sets.iter().fold(0, |a, b| a | b).count_ones()
            {
                // A last symbol that is in no set leaves the cell empty or shuts the link.
                let lasts: Vec<Symbols> = guard.0.iter().map(|&(last, _)| last).collect();
                if !inverted || lasts.iter().fold(0, |a, b| a | b) == self.all {
                    let (last, this) =
                        (self.number(last, &lasts, NONE[0]), self.number(this, &sets, NONE[1]));
                    return (self.graph.apply(Op::Equal, last, this), inverted);
                }
            }
        }
        // Otherwise each pair of sets gets a bit, eight at a time.
        let mut shared = Vec::new();
        for pairs in guard.0.chunks(8) {
            let flags = |symbol: usize, side: fn(&(Symbols, Symbols)) -> Symbols| {
                pairs.iter().rev().fold(0, |flags, pair| flags << 1 | (side(pair) >> symbol & 1) as u8)
            };
            let last = self.look_up(last, |symbol| flags(symbol, |pair| pair.0));
            let this = self.look_up(this, |symbol| flags(symbol, |pair| pair.1));
            shared.push(self.graph.apply(Op::And, last, this));
        }
        let zero = self.graph.constant(Width::W8, 0);
        let any = shared.into_iter().reduce(|a, b| self.graph.apply(Op::Or, a, b)).unwrap_or(zero);
        (self.graph.apply(Op::Equal, any, zero), true)
    }

    fn is_in(&mut self, symbols: Id, set: Symbols) -> (Id, bool) {
        for (single, inverted) in [(set, false), (self.all & !set, true)] {
            if single.is_power_of_two() {
                let symbol = self.graph.constant(Width::W8, single.ilog2().into());
                return (self.graph.apply(Op::Equal, symbols, symbol), inverted);
            }
        }
        (self.look_up(symbols, |symbol| if set >> symbol & 1 == 1 { 0xff } else { 0 }), false)
    }

    /// Which of some disjoint sets holds each symbol, or `none`.
    fn number(&mut self, symbols: Id, sets: &[Symbols], none: u8) -> Id {
        if sets.iter().copied().eq(bits(self.all).map(|symbol| 1 << symbol)) {
            return symbols;
        }
        self.look_up(symbols, |symbol| {
            sets.iter().position(|set| set >> symbol & 1 == 1).map_or(none, |at| at as u8)
        })
    }

    /// A table of any size. Each further 16 entries correct the last for the symbols that reach them;
    /// lower symbols turn negative, and look up 0.
    fn look_up(&mut self, symbols: Id, entry: impl Fn(usize) -> u8) -> Id {
        let mut result = None;
        for start in (0..self.all.count_ones() as usize).step_by(TABLE) {
            let change = |at: usize| {
                entry(start + at) ^ start.checked_sub(TABLE).map_or(0, |before| entry(before + at))
            };
            let table = self.graph.node(Node::Constant(std::array::from_fn(|at| change(at % TABLE))));
            let offset = self.graph.constant(Width::W8, start as u64);
            let index =
                if start == 0 { symbols } else { self.graph.apply(Op::Subtract(Width::W8), symbols, offset) };
            let found = self.graph.apply(Op::LookUp, table, index);
            result = Some(result.map_or(found, |so_far| self.graph.apply(Op::Xor, so_far, found)));
        }
        result.expect("there is at least one symbol")
    }
}
