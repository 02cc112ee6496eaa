//! One step of a circuit, as a graph of operations on 32-byte vectors. Equal nodes are one node.

use crate::engine::avx2::VECTOR;
use crate::hash::Set;

pub type Id = usize;
pub type Bytes = [u8; VECTOR];

/// The size of a number in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Width {
    W8,
    W16,
    W32,
    W64,
}

impl Width {
    const ALL: [Width; 4] = [Width::W8, Width::W16, Width::W32, Width::W64];

    /// The least that holds `bound`.
    pub fn holding(bound: u64) -> Width {
        Width::ALL.into_iter().find(|width| bound <= width.max_value()).unwrap_or(Width::W64)
    }

    /// Also the number of vectors that hold one number for every lane.
    pub fn bytes(self) -> usize {
        1 << self as usize
    }

    pub fn max_value(self) -> u64 {
        u64::MAX >> (64 - 8 * self.bytes())
    }

    /// The widths from this one up to `end`, which is left out.
    pub fn up_to(self, end: Width) -> impl Iterator<Item = Width> {
        Width::ALL.into_iter().filter(move |width| (self..end).contains(width))
    }

    /// A vector with `value` in every place.
    pub fn splat(self, value: u64) -> Bytes {
        std::array::from_fn(|at| value.to_le_bytes()[at % self.bytes()])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    And,
    /// Of the complement of the first operand, and the second.
    AndNot,
    Or,
    Xor,
    /// All ones in each byte that is equal.
    Equal,
    /// The entry of the first operand that each byte of the second names, or 0 for a negative byte.
    LookUp,
    Add(Width),
    Subtract(Width),
    /// For 8 and 16 bits.
    AddSaturating(Width),
    /// For 8 and 16 bits.
    Max(Width),
    /// For up to 32 bits.
    Min(Width),
    /// All ones in each 64-bit place that is greater, with sign.
    Greater,
    /// Interleaves the low or the high places of each 16-byte half.
    Low(Width),
    High(Width),
}

impl Op {
    pub fn commutes(self) -> bool {
        use Op::*;
        matches!(self, And | Or | Xor | Equal | Add(_) | AddSaturating(_) | Max(_) | Min(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(Bytes),
    /// Each lane's symbol at this step, or the one before.
    Symbols {
        previous: bool,
    },
    /// What was written to a register at the last step.
    Register(usize),
    /// What was written to a ring so many steps ago.
    Tap {
        ring: usize,
        delay: usize,
    },
    Apply(Op, Id, Id),
}

/// Where a value is written.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Register(usize),
    Ring(usize),
    Output(usize),
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Set<Node>,
    /// What each register holds before the first step.
    pub registers: Vec<Bytes>,
    /// The number of vectors in each ring: a power of two, above its longest delay.
    pub rings: Vec<usize>,
    /// What a step writes.
    pub writes: Vec<(Target, Id)>,
    /// What is written after each run of at most a tile of steps.
    pub flushes: Vec<(Target, Id)>,
    /// The node that each ring is fed from.
    fed: Set<Id>,
}

impl Graph {
    pub fn node(&mut self, node: Node) -> Id {
        self.nodes.insert_full(node).0
    }

    pub fn constant(&mut self, width: Width, value: u64) -> Id {
        self.node(Node::Constant(width.splat(value)))
    }

    pub fn apply(&mut self, op: Op, left: Id, right: Id) -> Id {
        let swapped = op.commutes().then(|| self.nodes.get_index_of(&Node::Apply(op, right, left)));
        swapped.flatten().unwrap_or_else(|| self.node(Node::Apply(op, left, right)))
    }

    /// The two vectors that hold the numbers of `part` at twice their width.
    pub fn extend(&mut self, part: Id, width: Width) -> [Id; 2] {
        let Node::Constant(bytes) = self.nodes[part] else {
            let zero = self.constant(width, 0);
            return [Op::Low(width), Op::High(width)].map(|op| self.apply(op, part, zero));
        };
        // A constant number is the same in every lane.
        let size = width.bytes();
        let wide = std::array::from_fn(|at| if at % (2 * size) < size { bytes[at % size] } else { 0 });
        [self.node(Node::Constant(wide)); 2]
    }

    pub fn register(&mut self, initial: Bytes) -> Id {
        self.registers.push(initial);
        self.node(Node::Register(self.registers.len() - 1))
    }

    /// Says what a register takes at each step.
    pub fn feed(&mut self, register: Id, value: Id) {
        let write = self.write(register, value);
        self.writes.push(write);
    }

    pub fn feed_after_tile(&mut self, register: Id, value: Id) {
        let write = self.write(register, value);
        self.flushes.push(write);
    }

    fn write(&mut self, register: Id, mut value: Id) -> (Target, Id) {
        let Node::Register(index) = self.nodes[register] else { unreachable!("only registers are fed") };
        // Registers that trade values must each be read before either is written.
        if let Node::Register(_) = self.nodes[value] {
            value = self.apply(Op::Or, value, value);
        }
        (Target::Register(index), value)
    }

    /// What `value` was `delay` steps ago, or zero before the first step.
    pub fn tap(&mut self, value: Id, delay: usize) -> Id {
        let (ring, is_new) = self.fed.insert_full(value);
        if is_new {
            self.rings.push(0);
            self.writes.push((Target::Ring(ring), value));
        }
        self.rings[ring] = self.rings[ring].max((delay + 1).next_power_of_two());
        self.node(Node::Tap { ring, delay })
    }

    /// The number of operations and writes in a step.
    pub fn step_size(&self) -> usize {
        let mut needed = vec![false; self.nodes.len()];
        self.writes.iter().for_each(|&(_, value)| needed[value] = true);
        let mut size = self.writes.len();
        for id in (0..needed.len()).rev() {
            if let (true, Node::Apply(_, left, right)) = (needed[id], self.nodes[id]) {
                (needed[left], needed[right]) = (true, true);
                size += 1;
            }
        }
        size
    }
}
