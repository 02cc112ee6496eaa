//! Names: locals, built-ins, and definitions with their arguments.

use std::mem;

use super::expand::Expander;
use super::linear::Linear;
use super::modules::DefinitionId;
use super::value::{IndexUse, Term, Value, ValueKind, amount_at};
use super::{Checking, Reported};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::letters::LetterSet;
use crate::program::{AmountKind, Base, Call, ConditionKind, Range};
use crate::syntax;
use crate::syntax::ast::{self, Expr, Name};

impl Expander<'_> {
    /// A wrong name or number of arguments has been reported by `resolve`.
    pub(super) fn name(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Checking<ValueKind> {
        if let Some(&id) = self.names.meanings.get(&name.span) {
            return self.call(id, arguments, span);
        }
        if let Some((_, local)) = self.locals.iter().rfind(|(local, _)| *local == name.text) {
            return Ok(self.use_local(local.clone(), span));
        }
        self.facts.varies = true;
        match (&*name.text, arguments) {
            ("w", []) => Ok(ValueKind::Slice(Range::WHOLE)),
            ("len", []) => Ok(ValueKind::position(Linear::base(Base::Len), span)),
            ("star", [factor]) => self.star(factor, span),
            ("alphabet", []) => {
                let alphabet = self.needed_alphabet("`alphabet` means nothing", span)?;
                let literal = syntax::quote_class(&alphabet);
                self.regex(&literal["re\"".len()..literal.len() - 1], span)
            }
            _ => Err(Reported),
        }
    }

    fn use_local(&mut self, local: Value, span: Span) -> ValueKind {
        let Value { mut kind, mut facts, span: origin } = local;
        if let Some(IndexUse { binding, span: used, .. }) = &mut facts.outer_index
            && binding.span == origin
            && let ValueKind::Term(Term { amount: Some(amount), .. }) = &mut kind
        {
            (*used, amount.span) = (span, span);
        }
        self.facts.absorb(&facts);
        kind
    }

    pub(super) fn needed_alphabet(&mut self, what: &str, span: Span) -> Checking<LetterSet> {
        self.alphabet.clone()?.ok_or_else(|| {
            let error = Diagnostic::new(Code::NoAlphabet, format!("{what} without an alphabet"))
                .at(span, "needs an alphabet")
                .because("this takes one case for each letter, and any Unicode scalar value may be a letter")
                .help("declare the letters, as in `alphabet \"abc\";`, or pass `--alphabet abc`");
            self.error(error)
        })
    }

    fn call(&mut self, id: DefinitionId, arguments: &[Expr], span: Span) -> Checking<ValueKind> {
        let ast::Definition { name, parameters, .. } = self.modules.definition(id);
        let arguments = self.each(arguments, Self::value)?;
        if arguments.len() != parameters.len() {
            return Err(Reported);
        }
        let call = (arguments.iter().map(Value::argument).collect::<Option<_>>())
            .map(|arguments| Call { name: name.text.clone(), arguments });
        self.calls.push((name.text.clone(), span));
        let body = self.body_of(id, arguments);
        self.calls.pop();
        let body = body?;
        self.facts.absorb(&body.facts);
        Ok(match (body.kind, call) {
            (ValueKind::Term(Term { amount: Some(amount), linear }), Some(call)) => ValueKind::Term(Term {
                amount: Some(amount_at(AmountKind::Call(call, amount), span)),
                linear,
            }),
            (ValueKind::Condition(condition), Some(call)) => {
                ValueKind::condition(ConditionKind::Call(call, condition), span)
            }
            (kind, _) => kind,
        })
    }

    pub(super) fn body_of(&mut self, id: DefinitionId, arguments: Vec<Value>) -> Checking<Value> {
        if self.names.recursive.contains(&id) {
            return Err(Reported);
        }
        if let Some(known) = self.expanded.get(&id) {
            return known.clone();
        }
        let ast::Definition { parameters, body, .. } = self.modules.definition(id);
        let scope = parameters.iter().map(|parameter| parameter.text.clone()).zip(arguments).collect();
        let callers = mem::replace(&mut self.locals, scope);
        let value = self.value(body);
        self.locals = callers;
        if parameters.is_empty() {
            self.expanded.insert(id, value.clone());
        }
        value
    }
}
