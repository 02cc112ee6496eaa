//! A function that is not blind keeps its source, edited only where that gains something: a blind
//! summand or inner loop is made blind, and what is too deep, or is no loop, is written anew.

mod cauchy;
mod layers;
mod lift;

use itertools::Itertools;

use super::blind::Goal;
use super::build;
use super::polynomial::LetterLoops;
use super::print::{Printer, can_print, words};
use super::workshop::Workshop;
use super::write::{Draft, Form};

use crate::budget::Bounded;

use crate::diagnostic::Span;
use crate::lower::{Emit, flatten};
use crate::marble::Marble;
use crate::program::{Amount, AmountKind, Index, Node, Shape, Statement, StatementKind};

/// Text to put in the place of a span.
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// A part that takes more steps than this to judge by itself is left as it is.
const STEPS_FOR_A_PART: u64 = 8_000_000;

/// In a longer program, statements are judged only one by one.
const MOST_PAIRED: usize = 8;

pub struct Editor<'a, 'b> {
    shop: &'a mut Workshop<'b>,
    text: &'a str,
    pub printer: Printer,
    pub edits: Vec<Edit>,
    /// The variables of the loops over letters around what is being edited.
    letters: Vec<&'a str>,
}

/// A statement or an amount that names no outer index and jumps nowhere.
#[derive(Clone, Copy)]
enum Part<'p> {
    Statement { statement: &'p Statement, in_loop: bool },
    Amount(&'p Amount),
}

impl<'a, 'b> Editor<'a, 'b> {
    pub fn new(shop: &'a mut Workshop<'b>, text: &'a str) -> Self {
        let mut printer = shop.printer.clone();
        words(text)
            .tuple_windows()
            .filter(|(word, _)| *word == "for")
            .for_each(|(_, name)| printer.reserve_index_name(name));
        Editor { printer, shop, text, edits: Vec::new(), letters: Vec::new() }
    }

    /// Edits the whole program, whose function is known not to be blind, down to depth `degree`.
    pub fn program(&mut self, body: &[Statement], degree: usize) -> Bounded<()> {
        let paired = self.pairs(body)?;
        for (_, statement) in body.iter().enumerate().filter(|(place, _)| !paired.contains(place)) {
            let part = Part::Statement { statement, in_loop: false };
            let depth =
                if body.len() == 1 { self.visible(part, degree, degree)? } else { self.part(part, degree)? };
            if depth.is_none_or(|depth| depth > degree) {
                self.replace(part, degree)?;
            }
        }
        body.iter().try_for_each(|statement| self.lift(statement))
    }

    /// Rewrites each two statements that are blind only together, and gives their places.
    fn pairs(&mut self, body: &[Statement]) -> Bounded<Vec<usize>> {
        let (mut visible, mut paired) = (Vec::new(), Vec::new());
        for (place, statement) in body.iter().enumerate().filter(|_| (3..=MOST_PAIRED).contains(&body.len()))
        {
            let emits = flatten(std::slice::from_ref(statement));
            let (_, shape) = self.shop.judge(&emits)?;
            visible.extend(shape.is_none_or(|shape| !shape.blind).then_some((place, emits)));
        }
        for ((first, ours), (second, theirs)) in
            visible.iter().tuple_combinations().filter(|_| visible.len() > 2)
        {
            let emits = [&ours[..], theirs].concat();
            if !paired.contains(first)
                && !paired.contains(second)
                && let (function, Some(Shape { depth: degree, blind: true })) = self.shop.judge(&emits)?
            {
                let terms = self.shop.polynomial(Goal { emits: &emits, function: &function, degree })?;
                let draft = self.shop.draft(&terms, Form::Loops)?;
                self.put(Part::Statement { statement: &body[*first], in_loop: false }, &draft);
                self.edits.push(Edit { span: body[*second].span, text: String::new() });
                paired.extend([*first, *second]);
            }
        }
        Ok(paired)
    }

    /// Whether a node means the same wherever the loops around it are.
    fn is_closed(&self, node: Node, span: Span) -> bool {
        node.free().is_empty()
            && (self.letters.is_empty()
                || !words(&self.text[span.bytes()]).any(|word| self.letters.contains(&word)))
    }

    // The methods below give the depth after their edits, or `None` for what is still no loop program.
    // `room` is the depth that would do no harm.

    fn block(&mut self, body: &[Statement], in_loop: bool, room: usize) -> Bounded<Option<usize>> {
        let mut deepest = Some(0);
        for statement in body {
            let is_closed = self.is_closed(Node::Statement(statement), statement.span) && !statement.jumps();
            let part = Part::Statement { statement, in_loop };
            deepest = deepest
                .zip(if is_closed { self.part(part, room)? } else { self.inside(part, room)? })
                .map(|(x, y)| x.max(y));
        }
        Ok(deepest)
    }

    fn amount(&mut self, amount: &Amount, room: usize) -> Bounded<Option<usize>> {
        if self.is_closed(Node::Amount(amount), amount.span) {
            self.part(Part::Amount(amount), room)
        } else {
            self.inside(Part::Amount(amount), room)
        }
    }

    fn part(&mut self, part: Part, room: usize) -> Bounded<Option<usize>> {
        let (shape, emits, budget) = (part.shape(), part.emits(), self.shop.budget);
        if shape.is_some_and(|shape| shape.depth == 0) {
            return Ok(Some(0));
        }
        let judged = budget.attempt(STEPS_FOR_A_PART, || self.shop.judge(&emits))?;
        match judged.and_then(|(function, least)| Some((least?, function))) {
            Some((least @ Shape { depth: degree, blind: true }, _)) if shape == Some(least) => {
                if let Part::Statement { statement, in_loop: true } = part {
                    self.mark_blind(statement);
                }
                Ok(Some(degree))
            }
            Some((Shape { depth: degree, blind: true }, function)) => {
                let goal = Goal { emits: &emits, function: &function, degree };
                let Some(terms) = budget.attempt(STEPS_FOR_A_PART, || self.shop.polynomial(goal))? else {
                    return self.visible(part, degree, room);
                };
                let draft = self
                    .shop
                    .draft(&terms, if let Part::Amount(_) = part { Form::Series } else { Form::Loops })?;
                self.put(part, &draft);
                Ok(Some(degree))
            }
            Some((Shape { depth: degree, blind: false }, _)) => self.visible(part, degree, room),
            None => self.inside(part, room),
        }
    }

    /// Edits inside a part of this degree, and writes it anew if that is not enough.
    fn visible(&mut self, part: Part, degree: usize, room: usize) -> Bounded<Option<usize>> {
        let (room, before) = (room.max(degree), (self.edits.len(), self.printer.clone()));
        if let Some(depth) = self.inside(part, room)?.filter(|&depth| depth <= room) {
            return Ok(Some(depth));
        }
        self.edits.truncate(before.0);
        self.printer = before.1;
        self.replace(part, degree)?;
        Ok(Some(degree))
    }

    fn inside(&mut self, part: Part, room: usize) -> Bounded<Option<usize>> {
        let unedited = part.shape().map(|shape| shape.depth);
        match part {
            Part::Statement { statement, in_loop } => match &statement.kind {
                StatementKind::For { index, body, .. } => {
                    self.printer.enter(index);
                    let depth = self.block(body, true, room.saturating_sub(1));
                    self.printer.leave();
                    Ok(depth?.map(|depth| depth + 1))
                }
                StatementKind::If { branches, .. }
                    if !branches.iter().all(|(test, _)| can_print(Node::Condition(test))) =>
                {
                    Ok(None)
                }
                StatementKind::If { branches, otherwise } => {
                    let bodies = branches.iter().map(|(_, body)| body).chain([otherwise]);
                    let depths: Vec<_> = bodies.map(|body| self.block(body, in_loop, room)).try_collect()?;
                    Ok(depths.into_iter().try_fold(0, |deepest, depth| Some(depth?.max(deepest))))
                }
                StatementKind::Emit(amount) if self.is_closed(Node::Amount(amount), amount.span) => {
                    self.inside(Part::Amount(amount), room)
                }
                StatementKind::Emit(amount) => self.amount(amount, room),
                StatementKind::Letters(bodies) => {
                    // The bodies have one text, so what does not name the letter is edited in the first for all.
                    let (Some((_, body)), Some(name)) =
                        (bodies.first(), words(&self.text[statement.span.bytes()]).nth(1))
                    else {
                        return Ok(unedited);
                    };
                    self.letters.push(name);
                    self.printer.enter(&Index::fresh(name));
                    let depth = self.block(body, in_loop, room);
                    self.printer.leave();
                    self.letters.pop();
                    depth
                }
                _ => Ok(unedited),
            },
            Part::Amount(amount) => match &*amount.kind {
                AmountKind::Sum(parts) => {
                    let depths: Vec<_> = parts.iter().map(|part| self.amount(part, room)).try_collect()?;
                    Ok(depths.into_iter().try_fold(0, |deepest, depth| Some(depth?.max(deepest))))
                }
                AmountKind::Hadamard(parts) => parts.iter().map(|part| self.amount(part, 0)).sum(),
                AmountKind::Power(base, exponent) => {
                    Ok(self.amount(base, 0)?.map(|depth| depth * *exponent as usize))
                }
                AmountKind::Quotient(inner, _) | AmountKind::On(inner, _) => self.amount(inner, room),
                AmountKind::Block(body) => self.block(body, false, room),
                _ => Ok(unedited),
            },
        }
    }

    /// Says of the outermost loops of a blind statement that they do not see the loops around it.
    fn mark_blind(&mut self, statement: &Statement) {
        match &statement.kind {
            // An index may stand in the text and cancel out, as in `i - i`.
            StatementKind::For { blind: false, .. }
                if !self.printer.names_an_index(&self.text[statement.span.bytes()]) =>
            {
                self.edits.push(Edit {
                    span: Span { end: statement.span.start, ..statement.span },
                    text: "blind ".into(),
                });
            }
            StatementKind::If { branches, otherwise } => {
                branches
                    .iter()
                    .flat_map(|(_, body)| body)
                    .chain(otherwise)
                    .for_each(|inner| self.mark_blind(inner));
            }
            _ => {}
        }
    }

    /// Writes a part anew with at most this depth.
    fn replace(&mut self, part: Part, depth: usize) -> Bounded<()> {
        let emits = part.emits();
        let draft = self.shop.focused(&emits, |shop| shop.anew(&emits, depth))?;
        self.put(part, &draft);
        Ok(())
    }

    fn put(&mut self, part: Part, draft: &Draft) {
        let (span, text) = match part {
            Part::Statement { statement, .. } => (statement.span, draft.print(&mut self.printer)),
            Part::Amount(amount) => (amount.span, draft.print_operand(&mut self.printer)),
        };
        self.edits.retain(|edit| edit.span.start < span.start || edit.span.end > span.end);
        self.edits.push(Edit { span, text });
    }
}

impl Workshop<'_> {
    /// Emits at this depth: in their own structure if that is possible, unless their layers are far shorter.
    fn anew(&mut self, emits: &[Emit], depth: usize) -> Bounded<Draft> {
        let budget = self.budget;
        let each = || {
            emits.iter().map(|emit| self.in_own_structure(emit, depth)).collect::<Bounded<Option<Vec<_>>>>()
        };
        let own = budget.attempt(STEPS_FOR_A_PART, each)?.flatten().map(Draft);
        let marble = Marble::of(&self.lowering.emits(emits)?, budget)?;
        let Some(own) = own else { return Ok(self.by_layers(&marble, Form::Loops)?.into()) };
        let layered =
            budget.attempt(STEPS_FOR_A_PART / 100, || self.by_layers(&marble, Form::Loops))?.map(Draft::from);
        let size = |draft: &Draft| self.measure(|printer| draft.print(printer));
        let is_series = emits.iter().all(|emit| emit.loops.is_empty());
        Ok(layered
            .filter(|layered| size(layered) * if is_series { 1 } else { 2 } < size(&own))
            .unwrap_or(own))
    }

    fn in_own_structure(
        &mut self,
        emit: &Emit,
        depth: usize,
    ) -> Bounded<Option<(LetterLoops, Vec<Statement>)>> {
        let as_loops = if emit.loops.is_empty() { None } else { self.with_least_series(&emit.amount)? };
        let emit = &Emit { amount: as_loops.unwrap_or_else(|| emit.amount.clone()), ..emit.clone() };
        if let Some(shallow) = self.shallower(emit, depth)? {
            return Ok(Some((Vec::new(), build::nest(&shallow))));
        }
        if emit.loops.is_empty() && emit.guards.is_empty() {
            return Ok(self.by_cut(&emit.amount, depth)?.map(|body| (Vec::new(), body)));
        }
        let found = if self.may_split_on_letters(emit, depth) {
            self.shallower_by_letters(emit, depth)?
        } else {
            None
        };
        Ok(found.map(|(letters, shallow)| (letters, build::nest(&shallow))))
    }
}

impl Part<'_> {
    fn shape(self) -> Option<Shape> {
        match self {
            Part::Statement { statement, .. } => {
                Shape::of(std::slice::from_ref(statement)).filter(|_| can_print(Node::Statement(statement)))
            }
            Part::Amount(amount) => Shape::of_amount(amount).filter(|_| can_print(Node::Amount(amount))),
        }
    }

    fn emits(self) -> Vec<Emit> {
        match self {
            Part::Statement { statement, .. } => flatten(std::slice::from_ref(statement)),
            Part::Amount(amount) => flatten(&build::emit(amount.clone())),
        }
    }
}
