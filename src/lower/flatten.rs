//! Statements as a plain sum: each `emit`, with the loops and the conditions around it.

use crate::hash::Map;
use crate::program::{
    Amount, AmountKind, Comparison, Condition, Index, Node, Point, Range, Statement, StatementKind,
};

#[derive(Clone)]
pub struct Loop {
    pub index: Index,
    pub range: Range,
}

/// The sum of `amount` over all values of the loops' indices that pass the guards.
#[derive(Clone)]
pub struct Emit {
    /// Outermost first.
    pub loops: Vec<Loop>,
    pub guards: Vec<Condition>,
    pub amount: Amount,
}

impl Loop {
    /// What its range asks of the index, beyond being a position.
    pub fn bounds(&self) -> impl Iterator<Item = Condition> {
        let (at, Range { start, end }) = (Point::at(&self.index), &self.range);
        let low = (*start != Point::ZERO).then(|| Condition::order(&at, Comparison::GreaterOrEqual, start));
        low.into_iter().chain((*end != Point::LEN).then(|| Condition::order(&at, Comparison::Less, end)))
    }
}

impl Emit {
    /// All that must hold, the loops' ranges included, with each `&&` taken apart.
    pub fn conditions(&self) -> Vec<Condition> {
        self.guards
            .iter()
            .flat_map(Condition::conjuncts)
            .chain(self.loops.iter().flat_map(Loop::bounds))
            .collect()
    }
}

/// The emits of a block. Jumps become guards: what follows a `continue` needs it not to be reached,
/// and all of a loop needs that no earlier index reached a `break`.
pub fn flatten(body: &[Statement]) -> Vec<Emit> {
    let mut walk = Walk::default();
    walk.block(body);
    walk.emits
}

/// The emits in groups by the series that they emit. Those of a number or of an amount that names an
/// index are one group, with none.
pub fn by_series(emits: Vec<Emit>) -> Vec<(Option<Amount>, Vec<Emit>)> {
    let mut groups: Map<Option<usize>, (Option<Amount>, Vec<Emit>)> = Map::default();
    for emit in emits {
        let amount = emit.amount.unwrapped();
        let is_series =
            !matches!(*amount.kind, AmountKind::Number(_)) && Node::Amount(amount).free().is_empty();
        let group = groups.entry(is_series.then(|| amount.address()));
        group.or_insert_with(|| (is_series.then(|| emit.amount.clone()), Vec::new())).1.push(emit);
    }
    groups.into_values().collect()
}

/// About how much memory the emits of a block take, if each has `around` bytes from further out.
pub(super) fn bytes_for(body: &[Statement], mut around: usize) -> usize {
    let mut total = 0usize;
    for statement in body {
        total = total.saturating_add(match &statement.kind {
            StatementKind::For { body, .. } => bytes_for(body, around + size_of::<Loop>()),
            StatementKind::Letters(bodies) => bodies.iter().map(|(_, body)| bytes_for(body, around)).sum(),
            StatementKind::If { branches, otherwise } => {
                let bodies = branches.iter().map(|(_, body)| body).chain([otherwise]);
                (1..)
                    .zip(bodies)
                    .map(|(tests, body)| bytes_for(body, around + tests * size_of::<Condition>()))
                    .sum()
            }
            StatementKind::Emit(_) | StatementKind::Break | StatementKind::Continue => {
                around + size_of::<Emit>()
            }
        });
        around += if statement.jumps() { size_of::<Condition>() } else { 0 };
    }
    total
}

#[derive(Default)]
struct Walk {
    loops: Vec<Loop>,
    guards: Vec<Condition>,
    emits: Vec<Emit>,
}

/// When some statements, once entered, end in a jump of either kind, and when in a `break`.
#[derive(Default)]
struct Exits {
    jumps: Vec<Condition>,
    breaks: Vec<Condition>,
}

impl Walk {
    fn block<'a>(&mut self, body: impl IntoIterator<Item = &'a Statement>) -> Exits {
        let outer = self.guards.len();
        let mut exits = Exits::default();
        for statement in body {
            let Exits { jumps, breaks } = self.statement(statement);
            exits.breaks.extend(self.reached(outer, breaks));
            if !jumps.is_empty() {
                let jumps = Condition::any(jumps);
                self.guards.push(jumps.negated());
                exits.jumps.push(jumps);
            }
        }
        self.guards.truncate(outer);
        exits
    }

    /// That the guards from `outer` on hold, and one of the `cases`.
    fn reached(&self, outer: usize, cases: Vec<Condition>) -> Option<Condition> {
        let guards = self.guards[outer..].iter().cloned();
        (!cases.is_empty()).then(|| Condition::all(guards.chain([Condition::any(cases)])))
    }

    fn statement(&mut self, statement: &Statement) -> Exits {
        let always = || vec![Condition::all([])];
        match &statement.kind {
            StatementKind::Emit(amount) => {
                let (loops, guards) = (self.loops.clone(), self.guards.clone());
                self.emits.push(Emit { loops, guards, amount: amount.clone() });
                Exits::default()
            }
            StatementKind::Continue => Exits { jumps: always(), breaks: Vec::new() },
            StatementKind::Break => Exits { jumps: always(), breaks: always() },
            StatementKind::Letters(bodies) => self.block(bodies.iter().flat_map(|(_, body)| body)),
            StatementKind::If { branches, otherwise } => self.branches(branches, otherwise),
            StatementKind::For { index, range, body, .. } => {
                self.repeat(index, range, body);
                Exits::default()
            }
        }
    }

    fn branches(&mut self, branches: &[(Condition, Vec<Statement>)], otherwise: &[Statement]) -> Exits {
        let outer = self.guards.len();
        let mut exits = Exits::default();
        let conditional = branches.iter().map(|(condition, body)| (Some(condition), &body[..]));
        for (condition, body) in conditional.chain([(None, otherwise)]) {
            self.guards.extend(condition.cloned());
            let Exits { jumps, breaks } = self.block(body);
            exits.jumps.extend(self.reached(outer, jumps));
            exits.breaks.extend(self.reached(outer, breaks));
            if let Some(condition) = condition {
                self.guards.pop();
                self.guards.push(condition.negated());
            }
        }
        self.guards.truncate(outer);
        exits
    }

    fn repeat(&mut self, index: &Index, range: &Range, body: &[Statement]) {
        let first = self.emits.len();
        self.loops.push(Loop { index: index.clone(), range: range.clone() });
        let breaks = self.block(body).breaks;
        self.loops.pop();
        if breaks.is_empty() {
            return;
        }
        let earlier = Index::fresh("k");
        let broke = Condition::any(breaks).renamed(index, &earlier);
        let before = Range { start: range.start.clone(), end: Point::at(index) };
        let unbroken = Condition::exists(&earlier, before, broke).negated();
        self.emits[first..].iter_mut().for_each(|emit| emit.guards.push(unbroken.clone()));
    }
}
