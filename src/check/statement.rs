//! Statements, and the binders that loops share with quantifiers.

use super::Checking;
use super::expand::Expander;
use super::linear::Linear;
use super::value::{Facts, IndexUse, Value, ValueKind};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::letters::LetterSet;
use crate::program::*;
use crate::syntax::ast::{self, Binder, Expr, Name};

impl Expander<'_> {
    pub(super) fn declared_alphabet(&mut self, statements: &[ast::Statement]) -> Checking<Option<LetterSet>> {
        let mut declarations = statements.iter().filter_map(|statement| match &statement.kind {
            ast::StatementKind::Alphabet(letters) => Some((letters, statement.span)),
            _ => None,
        });
        let Some((letters, first)) = declarations.next() else { return Ok(None) };
        if let Some((_, second)) = declarations.next() {
            let error = Diagnostic::new(Code::BadAlphabet, "the alphabet is declared twice")
                .at(second, "declared again here")
                .at(first, "first declared here");
            return Err(self.error(error.help("list all the letters in one declaration")));
        }
        let value = self.value(letters)?;
        let alphabet = self.as_letters(&value)?;
        if alphabet.is_empty() {
            let error =
                Diagnostic::new(Code::BadAlphabet, "the alphabet is empty").at(value.span, "no letters");
            return Err(self.error(error.help("list at least one letter")));
        }
        Ok(Some(alphabet))
    }

    /// Leaves out the statements that have errors.
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        let expanded = statements.iter().filter_map(|statement| {
            let span = statement.span;
            let (kind, _) = self.node(span, |expander| expander.statement(&statement.kind)).ok()?;
            Some(Statement { kind: kind?, span })
        });
        expanded.collect()
    }

    fn statement(&mut self, statement: &ast::StatementKind) -> Checking<Option<StatementKind>> {
        use ast::StatementKind::*;
        Ok(Some(match statement {
            For { blind, binder, body, .. } => match binder.letters() {
                Some(letters) => {
                    StatementKind::Letters(self.for_letters(&binder.name, letters, |expander| {
                        Ok(expander.statements(&body.statements))
                    })?)
                }
                None => {
                    let (index, range, body) =
                        self.for_index(binder, |expander| Ok(expander.statements(&body.statements)))?;
                    StatementKind::For { blind: *blind, index, range, body }
                }
            },
            If { branches, otherwise } => {
                let branches = self.each(branches, |expander, (condition, body)| {
                    let (condition, body) =
                        (expander.condition(condition), expander.statements(&body.statements));
                    Ok((condition?, body))
                });
                let otherwise = otherwise.as_ref().map(|body| self.statements(&body.statements));
                StatementKind::If { branches: branches?, otherwise: otherwise.unwrap_or_default() }
            }
            Emit(amount) => {
                let value = self.value(amount)?;
                StatementKind::Emit(self.as_amount(&value)?)
            }
            Break => StatementKind::Break,
            Continue => StatementKind::Continue,
            Alphabet(_) | Use(_) | Def(_) | Error => return Ok(None),
        }))
    }

    pub(super) fn block_series(&mut self, block: &ast::Block) -> Checking<ValueKind> {
        let statements = self.statements(&block.statements);
        // The block may be evaluated on the empty word, for which it must be whole.
        if !self.report.errors.is_empty() {
            return Err(super::Reported);
        }
        let kind = ValueKind::amount(AmountKind::Block(statements), block.span);
        let value = Value { kind, span: block.span, facts: self.facts.clone() };
        self.as_series(&value, "a `{ … }` series")?;
        Ok(value.kind)
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        binder: &Binder,
        body: &Expr,
        span: Span,
    ) -> Checking<ValueKind> {
        let Some(letters) = binder.letters() else {
            let (index, range, body) = self.for_index(binder, |expander| expander.condition(body))?;
            return Ok(ValueKind::condition(
                ConditionKind::Quantified { quantifier, index, range, body },
                span,
            ));
        };
        let cases = self.for_letters(&binder.name, letters, |expander| expander.condition(body))?;
        let cases = cases.into_iter().map(|(_, case)| case).collect();
        let kind = match quantifier {
            Quantifier::Exists => ConditionKind::Any(cases),
            Quantifier::Forall => ConditionKind::All(cases),
        };
        Ok(ValueKind::condition(kind, span))
    }

    fn for_index<T>(
        &mut self,
        binder: &Binder,
        body: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<(Index, Range, T)> {
        let range = binder.domain.as_ref().map_or(Ok(Range::WHOLE), |domain| self.range(domain));
        let (Name { text, span }, level) = (&binder.name, self.binders);
        let index = Index::fresh(text);
        let outer_index = Some(IndexUse { level, binding: binder.name.clone(), span: *span });
        let kind = ValueKind::position(Linear::base(Base::Index(index.clone())), *span);
        let facts = Facts { depth: 0, varies: true, outer_index };
        self.locals.push((text.clone(), Value { kind, span: *span, facts }));
        self.binders += 1;
        let body = body(self);
        self.binders -= 1;
        self.locals.pop();
        self.facts.outer_index.take_if(|used| used.level >= level);
        Ok((index, range?, body?))
    }

    fn for_letters<T>(
        &mut self,
        name: &Name,
        letters: &Expr,
        mut body: impl FnMut(&mut Self) -> Checking<T>,
    ) -> Checking<Vec<(char, T)>> {
        let letters = self.letters_in_turn(letters)?;
        let copies = letters.into_iter().map(|letter| {
            self.spend(1, name.span)?;
            let kind = ValueKind::amount(AmountKind::Word(letter.into()), name.span);
            let facts = Facts { varies: true, ..Facts::default() };
            self.locals.push((name.text.clone(), Value { kind, span: name.span, facts }));
            let copy = body(self);
            self.locals.pop();
            Ok((letter, copy?))
        });
        copies.collect()
    }

    fn letters_in_turn(&mut self, letters: &Expr) -> Checking<Vec<char>> {
        let value = self.value(letters)?;
        if let Some(word) = value.word() {
            return Ok(word.chars().collect());
        }
        if !matches!(value.literal(), Some(AmountKind::Regex(_))) {
            let help = "write `lo..hi` for positions, and \"abc\" or `alphabet` for letters";
            return Err(self.error(value.is_not("a range or some letters").help(help)));
        }
        let letters = self.as_letters(&value)?;
        Ok(match &self.alphabet {
            Ok(Some(alphabet)) => letters.intersection(alphabet).iter().collect(),
            _ => letters.iter().collect(),
        })
    }
}
