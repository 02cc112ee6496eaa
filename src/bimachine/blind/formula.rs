//! A blind program as a formula over series of depth 0 or 1.
//!
//! What a blind loop holds cannot see its index. So the loop is a sum, over the emits and loops
//! directly in it, of the number of positions that reach one times that one's value.

use dashu_int::UBig;

use crate::budget::{Bounded, Budget};
use crate::hash::Map;
use crate::program::{Amount, AmountKind, Base, Statement, StatementKind};

/// The place of a term in its formula.
pub type TermId = usize;

pub enum Term {
    Atom(Amount),
    Sum(Vec<TermId>),
    Product(Vec<TermId>),
    Power(TermId, u32),
    Quotient(TermId, UBig),
}

impl Term {
    pub fn operands(&self) -> &[TermId] {
        match self {
            Term::Atom(_) => &[],
            Term::Sum(operands) | Term::Product(operands) => operands,
            Term::Power(operand, _) | Term::Quotient(operand, _) => std::slice::from_ref(operand),
        }
    }
}

/// Terms, each after its operands, and the one that is the whole. Some may be unused.
pub fn formula(body: &[Statement], budget: &Budget) -> Bounded<(Vec<Term>, TermId)> {
    let mut builder = Builder { terms: Vec::new(), depths: Vec::new(), seen: Map::default(), budget };
    let sum = builder.level(body, None)?;
    let whole = builder.push_or_atom(sum, || block(body.to_vec()));
    Ok((builder.terms, whole))
}

struct Builder<'a> {
    terms: Vec<Term>,
    depths: Vec<usize>,
    /// By the address of an amount.
    seen: Map<usize, TermId>,
    budget: &'a Budget,
}

impl Builder<'_> {
    fn push(&mut self, term: Term, depth: usize) -> TermId {
        self.terms.push(term);
        self.depths.push(depth);
        self.terms.len() - 1
    }

    fn depth(&self, term: &Term) -> usize {
        let depths = term.operands().iter().map(|&operand| self.depths[operand]);
        match term {
            Term::Product(_) => depths.fold(0, usize::saturating_add),
            Term::Power(base, exponent) => self.depths[*base].saturating_mul(*exponent as usize),
            _ => depths.max().unwrap_or(0),
        }
    }

    /// Adds the term or, if that is as good, the series that it stands for. Multiples and quotients
    /// of a counter stay terms, so that they keep their variable.
    fn push_or_atom(&mut self, term: Term, series: impl FnOnce() -> Amount) -> TermId {
        let depth = self.depth(&term);
        let whole = depth == 0 || depth == 1 && matches!(term, Term::Sum(_));
        self.push(if whole { Term::Atom(series()) } else { term }, depth)
    }

    fn series(&mut self, amount: &Amount) -> Bounded<TermId> {
        if let Some(&known) = self.seen.get(&amount.address()) {
            return Ok(known);
        }
        let mut all = |parts: &[Amount]| parts.iter().map(|part| self.series(part)).collect::<Bounded<_>>();
        let term = match &*amount.kind {
            AmountKind::Sum(parts) => Term::Sum(all(parts)?),
            AmountKind::Hadamard(parts) => Term::Product(all(parts)?),
            AmountKind::Power(base, exponent) => Term::Power(self.series(base)?, *exponent),
            AmountKind::Quotient(dividend, by) => Term::Quotient(self.series(dividend)?, by.clone()),
            AmountKind::Block(body) => self.level(body, None)?,
            AmountKind::Call(_, body) => return self.series(body),
            leaf => {
                let grows = matches!(leaf, AmountKind::Distance(from, _) if from.base == Base::Len);
                return Ok(self.push(Term::Atom(amount.clone()), usize::from(grows)));
            }
        };
        let id = self.push_or_atom(term, || amount.clone());
        self.seen.insert(amount.address(), id);
        Ok(id)
    }

    /// The value of the statements of a block, or of the body of the loop `around`.
    fn level(&mut self, body: &[Statement], around: Option<&Statement>) -> Bounded<Term> {
        let mut items = Vec::new();
        collect_items(body, &mut items);
        let mut products = Vec::new();
        for &item in &items {
            self.budget.work(items.len())?;
            let value = match &item.kind {
                StatementKind::For { body, .. } => {
                    let sum = self.level(body, Some(item))?;
                    self.push_or_atom(sum, || block(vec![item.clone()]))
                }
                StatementKind::Emit(amount) => self.series(amount)?,
                _ => continue,
            };
            let reach = block(wrapped(counting(body, item), around));
            let reach = self.push(Term::Atom(reach), usize::from(around.is_some()));
            let product = Term::Product(vec![reach, value]);
            let depth = self.depth(&product);
            products.push(self.push(product, depth));
        }
        Ok(Term::Sum(products))
    }
}

fn block(body: Vec<Statement>) -> Amount {
    AmountKind::Block(body).into()
}

/// The statements that are in no inner loop and are no mere choice between others.
fn collect_items<'s>(body: &'s [Statement], items: &mut Vec<&'s Statement>) {
    for statement in body {
        match &statement.kind {
            StatementKind::Letters(copies) => copies.iter().for_each(|(_, body)| collect_items(body, items)),
            StatementKind::If { branches, otherwise } => {
                branches.iter().for_each(|(_, body)| collect_items(body, items));
                collect_items(otherwise, items);
            }
            _ => items.push(statement),
        }
    }
}

/// The same choices and jumps, with `emit 1` in place of `item` and nothing else emitted.
fn counting(body: &[Statement], item: &Statement) -> Vec<Statement> {
    let mut kept = Vec::new();
    for statement in body {
        let mut keep = |kind| kept.push(Statement { kind, span: statement.span });
        match &statement.kind {
            _ if std::ptr::eq(statement, item) => {
                keep(StatementKind::Emit(AmountKind::Number(UBig::ONE).into()))
            }
            StatementKind::For { .. } | StatementKind::Emit(_) => {}
            StatementKind::Break | StatementKind::Continue => keep(statement.kind.clone()),
            StatementKind::Letters(copies) => kept.extend(copies.iter().flat_map(|(_, b)| counting(b, item))),
            StatementKind::If { branches, otherwise } => {
                let branches: Vec<_> = branches.iter().map(|(c, b)| (c.clone(), counting(b, item))).collect();
                let otherwise = counting(otherwise, item);
                if !otherwise.is_empty() || branches.iter().any(|(_, body)| !body.is_empty()) {
                    keep(StatementKind::If { branches, otherwise });
                }
            }
        }
    }
    kept
}

fn wrapped(body: Vec<Statement>, around: Option<&Statement>) -> Vec<Statement> {
    let Some(Statement { kind: StatementKind::For { blind, index, range, .. }, span }) = around else {
        return body;
    };
    let kind = StatementKind::For { blind: *blind, index: index.clone(), range: range.clone(), body };
    vec![Statement { kind, span: *span }]
}
