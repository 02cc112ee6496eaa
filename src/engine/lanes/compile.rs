//! From a graph to machine code: where each value lives.
//!
//! A loop's registers and busiest constants keep a `ymm` each for as long as there are enough to spare.
//! Other values share the rest, and the one that is needed last makes way.

use std::cmp::Reverse;

use itertools::Itertools;

use super::graph::{Bytes, Graph, Id, Node, Target};
use super::schedule::{Task, schedule};
use super::x86::{Assembler, Operand, YMM_COUNT, Ymm};

/// A value in memory is loaded, rather than read in place, if it is needed again within so many tasks.
const SOON: usize = 12;
/// However many values want a `ymm`, so many are kept across steps.
const MIN_PINNED: usize = 3;

/// The memory of a circuit's routines: registers, rings, outputs, then constants and spilled values.
pub struct Layout {
    /// What it holds before the first step.
    pub image: Vec<Bytes>,
    ring_starts: Vec<usize>,
    pub outputs: usize,
}

impl Layout {
    pub fn new(graph: &Graph, outputs: usize) -> Self {
        let mut layout = Layout { image: graph.registers.clone(), ring_starts: Vec::new(), outputs: 0 };
        layout.ring_starts = graph.rings.iter().map(|&length| layout.reserve(length)).collect();
        layout.outputs = layout.reserve(outputs);
        layout
    }

    fn reserve(&mut self, slots: usize) -> usize {
        self.image.resize(self.image.len() + slots, Bytes::default());
        self.image.len() - slots
    }
}

struct Allocator<'a> {
    graph: &'a Graph,
    layout: &'a mut Layout,
    assembler: Assembler,
    /// For each node, the tasks that have yet to use it, the last first.
    uses: Vec<Vec<usize>>,
    slots: Vec<Option<usize>>,
    held: [Option<Id>; YMM_COUNT],
    /// The `ymm` below this never change hands.
    pinned: usize,
}

/// The code of a loop that makes these writes at each step.
pub fn compile(graph: &Graph, writes: &[(Target, Id)], layout: &mut Layout) -> Vec<u8> {
    let tasks = schedule(graph, writes);
    let mut uses = vec![Vec::new(); graph.nodes.len()];
    for (time, task) in tasks.iter().enumerate().rev() {
        task.operands(graph).for_each(|operand| uses[operand].push(time));
    }
    let pins = pins(graph, &tasks, &uses);
    let (slots, held) = (vec![None; uses.len()], [None; YMM_COUNT]);
    let mut this =
        Allocator { graph, layout, assembler: Assembler::default(), uses, slots, held, pinned: pins.len() };
    for (ymm, &id) in (0..).zip(&pins) {
        this.load(ymm, id);
    }
    this.assembler.start_loop();
    let mut queue = tasks.iter().enumerate();
    while let Some((time, &task)) = queue.next() {
        match task {
            Task::Compute(id) => {
                let destination = this.destination(id, time, &tasks).inspect(|_| _ = queue.next());
                this.compute(id, time, destination);
            }
            Task::Write(target, value) => this.write(target, value),
        }
    }
    this.assembler.end_loop();
    for (ymm, &id) in (0..).zip(&pins) {
        if let Node::Register(index) = graph.nodes[id] {
            this.assembler.store(Operand::Slot(index), ymm);
        }
    }
    this.assembler.finish()
}

/// The nodes that keep a `ymm` across steps.
fn pins(graph: &Graph, tasks: &[Task], uses: &[Vec<usize>]) -> Vec<Id> {
    let mut changes = vec![0isize; tasks.len()];
    for (time, task) in tasks.iter().enumerate() {
        if let Task::Compute(id) = *task {
            changes[time] += 1;
            changes[uses[id][0]] -= 1;
        }
    }
    let alive = changes.iter().scan(0, |alive, change| Some(std::mem::replace(alive, *alive + change)));
    let wanted = alive.max().unwrap_or(0) as usize + 2;
    let worth = |id: Id| match graph.nodes[id] {
        _ if uses[id].is_empty() => None,
        // In memory, a register costs a store, and a wait for it at the next step.
        Node::Register(_) => Some(uses[id].len() + 4),
        Node::Constant(_) => Some(uses[id].len()),
        _ => None,
    };
    let ranked = (0..uses.len()).filter_map(|id| Some((Reverse(worth(id)?), id))).sorted();
    ranked.take(YMM_COUNT.saturating_sub(wanted.max(3)).max(MIN_PINNED)).map(|(_, id)| id).collect()
}

impl Allocator<'_> {
    fn write(&mut self, target: Target, value: Id) {
        let (target, source) = (self.place(target), self.fetch(value, None));
        self.assembler.store(target, source);
        self.release(value);
    }

    fn place(&self, target: Target) -> Operand {
        match target {
            Target::Register(index) => {
                let pin =
                    self.graph.nodes.get_index_of(&Node::Register(index)).and_then(|id| self.ymm_of(id));
                pin.filter(|&ymm| usize::from(ymm) < self.pinned).map_or(Operand::Slot(index), Operand::Ymm)
            }
            Target::Ring(ring) => self.ring(ring, 0),
            Target::Output(index) => Operand::Slot(self.layout.outputs + index),
        }
    }

    /// The `ymm` that the task after `time` would copy a value to, if that is the value's only use.
    fn destination(&self, id: Id, time: usize, tasks: &[Task]) -> Option<Ymm> {
        match (&self.uses[id][..], tasks.get(time + 1)) {
            ([_], Some(&Task::Write(target, value))) if value == id => match self.place(target) {
                Operand::Ymm(ymm) => Some(ymm),
                _ => None,
            },
            _ => None,
        }
    }

    fn compute(&mut self, id: Id, time: usize, destination: Option<Ymm>) {
        let Node::Apply(op, mut left, mut right) = self.graph.nodes[id] else {
            unreachable!("only operations are scheduled")
        };
        if op.commutes() && self.ymm_of(left).is_none() {
            std::mem::swap(&mut left, &mut right);
        }
        let first = self.fetch(left, self.ymm_of(right));
        let again_soon = self.uses[right].iter().rev().nth(1).is_some_and(|&next| next < time + SOON);
        let second = match self.ymm_of(right) {
            None if !again_soon => self.home(right),
            _ => Operand::Ymm(self.fetch(right, Some(first))),
        };
        self.release(left);
        self.release(right);
        let result = destination.unwrap_or_else(|| {
            let ymm = self.vacate(None);
            self.held[usize::from(ymm)] = Some(id);
            ymm
        });
        self.assembler.apply(op, result, first, second);
    }

    fn ymm_of(&self, id: Id) -> Option<Ymm> {
        self.held.iter().position(|&held| held == Some(id)).map(|ymm| ymm as Ymm)
    }

    /// Brings a value into a `ymm` other than `keep`, unless it is in one.
    fn fetch(&mut self, id: Id, keep: Option<Ymm>) -> Ymm {
        self.ymm_of(id).unwrap_or_else(|| {
            let ymm = self.vacate(keep);
            self.load(ymm, id);
            ymm
        })
    }

    fn load(&mut self, ymm: Ymm, id: Id) {
        let home = self.home(id);
        self.assembler.load(ymm, home);
        self.held[usize::from(ymm)] = Some(id);
    }

    fn release(&mut self, id: Id) {
        self.uses[id].pop();
        if self.uses[id].is_empty() {
            self.held[self.pinned..].iter_mut().for_each(|held| _ = held.take_if(|held| *held == id));
        }
    }

    /// Empties a `ymm` other than `keep`, and saves its value if that is nowhere else.
    fn vacate(&mut self, keep: Option<Ymm>) -> Ymm {
        let next_use =
            |ymm: &Ymm| self.held[usize::from(*ymm)].map_or(Some(&usize::MAX), |id| self.uses[id].last());
        let candidates = (self.pinned as Ymm..YMM_COUNT as Ymm).filter(|&ymm| Some(ymm) != keep);
        let ymm = candidates.max_by_key(next_use).expect("three ymm are never pinned");
        if let Some(id) = self.held[usize::from(ymm)].take()
            && matches!(self.graph.nodes[id], Node::Apply(..))
            && self.slots[id].is_none()
        {
            let home = self.home(id);
            self.assembler.store(home, ymm);
        }
        ymm
    }

    /// A value's place in memory.
    fn home(&mut self, id: Id) -> Operand {
        let initial = match self.graph.nodes[id] {
            Node::Symbols { previous } => return Operand::Symbols { previous },
            Node::Register(index) => return Operand::Slot(index),
            Node::Tap { ring, delay } => return self.ring(ring, delay),
            Node::Constant(bytes) => bytes,
            Node::Apply(..) => Bytes::default(),
        };
        Operand::Slot(*self.slots[id].get_or_insert_with(|| {
            self.layout.image.push(initial);
            self.layout.image.len() - 1
        }))
    }

    fn ring(&self, ring: usize, delay: usize) -> Operand {
        Operand::Ring { start: self.layout.ring_starts[ring], length: self.graph.rings[ring], delay }
    }
}
