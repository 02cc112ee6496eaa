//! Putting a graph's operations in an order that keeps few values alive.
//!
//! The order is depth first, but the last uses of a value run as soon as they can.
//! So all the work on one letter's mask stays together, although it feeds many sums.

use super::graph::{Graph, Id, Node, Target};

/// The most operations that are brought forward to be done with one value.
const FEW: usize = 2;

#[derive(Clone, Copy, Debug)]
pub enum Task {
    Compute(Id),
    Write(Target, Id),
}

impl Task {
    pub fn operands(self, graph: &Graph) -> impl Iterator<Item = Id> + use<> {
        let operands = match self {
            Task::Write(_, value) => [Some(value), None],
            Task::Compute(id) => match graph.nodes[id] {
                Node::Apply(_, left, right) => [Some(left), Some(right)],
                _ => [None, None],
            },
        };
        operands.into_iter().flatten()
    }
}

/// Tasks are numbered: first one for each node, then the writes.
struct Scheduler<'a> {
    graph: &'a Graph,
    writes: &'a [(Target, Id)],
    done: Vec<bool>,
    users: Vec<Vec<usize>>,
    uses_left: Vec<usize>,
    /// For each register, its node and the task that overwrites it.
    registers: Vec<(Id, Option<usize>)>,
    order: Vec<Task>,
}

/// The tasks that `writes` need. A register is written only after its last use.
pub fn schedule(graph: &Graph, writes: &[(Target, Id)]) -> Vec<Task> {
    let mut scheduler = Scheduler::new(graph, writes);
    for write in (0..writes.len()).rev() {
        let mut path = vec![graph.nodes.len() + write];
        while let Some(&task) = path.last() {
            match scheduler.task(task).operands(graph).find(|&operand| !scheduler.done[operand]) {
                Some(operand) => path.push(operand),
                None => scheduler.run(path.pop()),
            }
        }
    }
    scheduler.order
}

impl<'a> Scheduler<'a> {
    fn new(graph: &'a Graph, writes: &'a [(Target, Id)]) -> Self {
        let nodes = graph.nodes.len();
        let mut this = Scheduler {
            graph,
            writes,
            done: vec![false; nodes + writes.len()],
            users: vec![Vec::new(); nodes],
            uses_left: vec![0; nodes],
            registers: vec![(0, None); graph.registers.len()],
            order: Vec::new(),
        };
        for task in (0..this.done.len()).rev() {
            match (this.task(task), graph.nodes.get_index(task)) {
                (Task::Write(Target::Register(index), _), _) => this.registers[index].1 = Some(task),
                (_, Some(&Node::Register(index))) => {
                    (this.registers[index].0, this.done[task]) = (task, true)
                }
                (_, Some(Node::Apply(..)) | None) => {}
                _ => this.done[task] = true,
            }
            if task >= nodes || this.uses_left[task] > 0 {
                for operand in this.task(task).operands(graph) {
                    this.users[operand].push(task);
                    this.uses_left[operand] += 1;
                }
            }
        }
        this
    }

    fn task(&self, number: usize) -> Task {
        match number.checked_sub(self.graph.nodes.len()).map(|write| self.writes[write]) {
            Some((target, value)) => Task::Write(target, value),
            None => Task::Compute(number),
        }
    }

    fn is_ready(&self, task: usize) -> bool {
        let overwrites_early = match self.task(task) {
            Task::Write(Target::Register(index), _) => self.uses_left[self.registers[index].0] > 0,
            _ => false,
        };
        !self.done[task] && !overwrites_early && self.task(task).operands(self.graph).all(|id| self.done[id])
    }

    /// Runs a task if it is ready, and then whatever that makes urgent.
    fn run(&mut self, task: Option<usize>) {
        let mut urgent = Vec::from_iter(task);
        while let Some(task) = urgent.pop() {
            if !self.is_ready(task) {
                continue;
            }
            self.done[task] = true;
            self.order.push(self.task(task));
            for operand in self.task(task).operands(self.graph) {
                self.uses_left[operand] -= 1;
                if let (0, Node::Register(index)) = (self.uses_left[operand], self.graph.nodes[operand]) {
                    urgent.extend(self.registers[index].1);
                }
                self.finish_off(operand, &mut urgent);
            }
            for &user in self.users.get(task).into_iter().flatten() {
                self.task(user)
                    .operands(self.graph)
                    .for_each(|operand| self.finish_off(operand, &mut urgent));
                urgent.extend(Some(user).filter(|&user| user >= self.graph.nodes.len()));
            }
        }
    }

    /// Makes the last few uses of a value urgent, if they can all run.
    fn finish_off(&self, id: Id, urgent: &mut Vec<usize>) {
        if (1..=FEW).contains(&self.uses_left[id])
            && matches!(self.graph.nodes[id], Node::Apply(..) | Node::Register(_))
        {
            let left = self.users[id].iter().filter(|&&user| !self.done[user]);
            if left.clone().all(|&user| self.is_ready(user)) {
                urgent.extend(left);
            }
        }
    }
}
