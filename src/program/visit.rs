//! Walking the core, each shared node once.

use std::sync::Arc;

use super::{
    Amount, AmountKind, Argument, Base, Call, Condition, ConditionKind, Index, Point, Range, Statement,
    StatementKind,
};
use crate::hash::Set;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Condition(&'a Condition),
    Amount(&'a Amount),
}

impl Condition {
    /// The same for all that share this node, and for no other node while it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.kind) as usize
    }
}

impl Amount {
    /// The same for all that share this node, and for no other node while it lives.
    pub fn address(&self) -> usize {
        Arc::as_ptr(&self.kind) as usize
    }
}

impl Statement {
    /// Whether it holds a `break` or `continue` of a loop outside it.
    pub fn jumps(&self) -> bool {
        match self.kind {
            StatementKind::Break | StatementKind::Continue => true,
            StatementKind::For { .. } | StatementKind::Emit(_) => false,
            _ => Node::Statement(self)
                .children()
                .iter()
                .any(|node| matches!(node, Node::Statement(inner) if inner.jumps())),
        }
    }
}

impl<'a> Node<'a> {
    /// Every node below the roots and the roots themselves, parents first, in the source's order.
    pub fn all_under(roots: impl IntoIterator<Item = Node<'a>>) -> Vec<Node<'a>> {
        let mut todo: Vec<Node> = roots.into_iter().collect();
        todo.reverse();
        let (mut found, mut seen) = (Vec::new(), Set::default());
        while let Some(node) = todo.pop() {
            if node.address().is_none_or(|address| seen.insert(address)) {
                found.push(node);
                todo.extend(node.children().into_iter().rev());
            }
        }
        found
    }

    /// Of a node that may be shared.
    pub fn address(self) -> Option<usize> {
        match self {
            Node::Statement(_) => None,
            Node::Condition(condition) => Some(condition.address()),
            Node::Amount(amount) => Some(amount.address()),
        }
    }

    pub fn all_in(body: &'a [Statement]) -> Vec<Node<'a>> {
        Node::all_under(body.iter().map(Node::Statement))
    }

    pub fn children(self) -> Vec<Node<'a>> {
        let statements = |body: &'a [Statement]| body.iter().map(Node::Statement);
        match self {
            Node::Statement(statement) => match &statement.kind {
                StatementKind::For { body, .. } => statements(body).collect(),
                StatementKind::Letters(bodies) => {
                    bodies.iter().flat_map(|(_, body)| statements(body)).collect()
                }
                StatementKind::If { branches, otherwise } => branches
                    .iter()
                    .flat_map(|(condition, body)| {
                        [Node::Condition(condition)].into_iter().chain(statements(body))
                    })
                    .chain(statements(otherwise))
                    .collect(),
                StatementKind::Emit(amount) => vec![Node::Amount(amount)],
                StatementKind::Break | StatementKind::Continue => Vec::new(),
            },
            Node::Condition(condition) => match &*condition.kind {
                ConditionKind::Not(body)
                | ConditionKind::Quantified { body, .. }
                | ConditionKind::Call(_, body) => {
                    vec![Node::Condition(body)]
                }
                ConditionKind::All(parts) | ConditionKind::Any(parts) => {
                    parts.iter().map(Node::Condition).collect()
                }
                ConditionKind::Matches(_, amount) | ConditionKind::Value { amount, .. } => {
                    vec![Node::Amount(amount)]
                }
                _ => Vec::new(),
            },
            Node::Amount(amount) => match &*amount.kind {
                AmountKind::Sum(parts) | AmountKind::Hadamard(parts) | AmountKind::Cauchy(parts) => {
                    parts.iter().map(Node::Amount).collect()
                }
                AmountKind::Star(body)
                | AmountKind::Power(body, _)
                | AmountKind::Quotient(body, _)
                | AmountKind::On(body, _)
                | AmountKind::Call(_, body) => vec![Node::Amount(body)],
                AmountKind::Block(body) => statements(body).collect(),
                AmountKind::Transducer(transducer) => transducer.emitted().map(Node::Amount).collect(),
                _ => Vec::new(),
            },
        }
    }

    /// The points that this node names itself, its children aside.
    pub fn points(self) -> Vec<&'a Point> {
        let ends = |range: &'a Range| vec![&range.start, &range.end];
        match self {
            Node::Statement(Statement { kind: StatementKind::For { range, .. }, .. }) => ends(range),
            Node::Statement(_) => Vec::new(),
            Node::Condition(condition) => match &*condition.kind {
                ConditionKind::Quantified { range, .. } | ConditionKind::Matches(range, _) => ends(range),
                ConditionKind::Order(p, _, q) | ConditionKind::Letters(p, _, q) => vec![p, q],
                ConditionKind::Letter(point, _) => vec![point],
                _ => Vec::new(),
            },
            Node::Amount(amount) => match &*amount.kind {
                AmountKind::Distance(p, q) => vec![p, q],
                AmountKind::On(_, range) => ends(range),
                _ => Vec::new(),
            },
        }
    }

    /// The indices that this node names itself, its children aside.
    pub fn named(self) -> Vec<&'a Index> {
        if let Node::Condition(condition) = self
            && let ConditionKind::Remainder { terms, .. } = &*condition.kind
        {
            return terms
                .iter()
                .filter_map(|(base, _)| if let Base::Index(index) = base { Some(index) } else { None })
                .collect();
        }
        self.points().into_iter().filter_map(Point::index).collect()
    }

    /// Whether this node, which is `call`, has an argument that names an index which the body does not.
    pub fn has_idle_index(self, call: &Call) -> bool {
        let given = call.arguments.iter().flat_map(|argument| match argument {
            Argument::Amount(amount) => Node::Amount(amount).free(),
            Argument::Condition(condition) => Node::Condition(condition).free(),
            Argument::Point(point) => point.index().into_iter().collect(),
            Argument::Slice(range) => {
                [&range.start, &range.end].into_iter().filter_map(Point::index).collect()
            }
        });
        let mut given = given.peekable();
        given.peek().is_some() && {
            let free = self.free();
            given.any(|index| !free.contains(index))
        }
    }

    /// The index that this node binds.
    pub fn bound(self) -> Option<&'a Index> {
        match self {
            Node::Statement(Statement { kind: StatementKind::For { index, .. }, .. }) => Some(index),
            Node::Condition(condition) => match &*condition.kind {
                ConditionKind::Quantified { index, .. } => Some(index),
                _ => None,
            },
            _ => None,
        }
    }

    /// The indices that are named here and bound further out, in order of first mention.
    pub fn free(self) -> Set<&'a Index> {
        let nodes = Node::all_under([self]);
        let bound: Set<&Index> = nodes.iter().filter_map(|node| node.bound()).collect();
        nodes.iter().flat_map(|node| node.named()).filter(|index| !bound.contains(index)).collect()
    }
}
