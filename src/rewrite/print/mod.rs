//! The core as source text, on one line. The formatter lays it out afterwards.
//!
//! A call of one of the source's definitions is printed as the user wrote it. A call that the
//! rewriter made up, which has no span, gets a definition and a name that is free.

mod amount;
mod condition;
pub mod literal;

use std::any::Any;
use std::sync::Arc;

use itertools::Itertools;

use crate::diagnostic::Span;
use crate::hash::{Map, Set};
use crate::letters::LetterSet;
use crate::program::{AmountKind, Argument, Base, Call, Index, Node, Point, Range, Statement, StatementKind};
use crate::syntax;

/// Stand-ins for the variables of `for c in …`. They are noncharacters, which text does not use.
pub const PLACEHOLDERS: [char; 6] = ['\u{FDD0}', '\u{FDD1}', '\u{FDD2}', '\u{FDD3}', '\u{FDD4}', '\u{FDD5}'];

/// How tightly an expression holds together, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Cauchy,
    Product,
    Power,
    Atom,
}

/// The node of a condition or of an amount.
type Shared = Arc<dyn Any>;

type Printed = (String, Level);

fn at_least((text, level): Printed, needed: Level) -> String {
    if level >= needed { text } else { format!("({text})") }
}

#[derive(Clone)]
pub struct Printer {
    universe: LetterSet,
    /// Sets of letters, such as Unicode's, that the source has a short regex or a name for.
    pub classes: Arc<[(LetterSet, String)]>,
    /// Names that the source defines, that the prelude does, or that we have made.
    taken: Set<String>,
    /// Names that are free for an index but not for a definition.
    index_names: Set<String>,
    scope: Vec<(Index, String)>,
    letter_names: Vec<(char, String)>,
    /// What follows the name in each definition that we made, and that name.
    made: Map<String, String>,
    /// The name of each of those, by the address of a call. The call is kept, so that its address stays its own.
    known: Map<usize, (Shared, String)>,
    /// The source's definitions that the text calls.
    called: Set<String>,
}

impl Printer {
    /// `named_letters` are those that the program tells from all others, and so cannot be placeholders.
    pub fn new(universe: LetterSet, named_letters: &LetterSet, taken: Set<String>) -> Self {
        let (scope, letter_names, made, known, called) = Default::default();
        let index_names = ["i", "j", "k", "m", "n"].map(String::from).into_iter().collect();
        let mut printer = Printer {
            universe,
            classes: Arc::default(),
            taken,
            index_names,
            scope,
            letter_names,
            made,
            known,
            called,
        };
        for (placeholder, wish) in PLACEHOLDERS.into_iter().zip(["c", "d", "e", "f", "g", "h"]) {
            if !named_letters.contains(placeholder) {
                printer.letter_names.push((placeholder, printer.free_name(wish)));
            }
        }
        printer
    }

    /// The definitions that were made, each after those that it uses.
    pub fn definitions(&self) -> impl Iterator<Item = String> {
        self.made.iter().map(|(rest, name)| format!("def {name}{rest};"))
    }

    pub fn called(&self) -> &Set<String> {
        &self.called
    }

    /// Keeps a name from definitions, since a loop of the source would hide it.
    pub fn reserve_index_name(&mut self, name: &str) {
        self.index_names.insert(name.into());
    }

    /// Prints what will stand inside a loop of the source.
    pub fn enter(&mut self, index: &Index) {
        self.scope.push((index.clone(), index.name().into()));
    }

    /// Whether a text holds the name of an index that is in scope.
    pub fn names_an_index(&self, text: &str) -> bool {
        words(text).any(|word| self.scope.iter().any(|(_, name)| name == word))
    }

    pub fn leave(&mut self) {
        self.scope.pop();
    }

    /// Keeps the names of the letter variables for them alone.
    pub fn reserve_letter_names(&mut self, count: usize) {
        self.taken.extend(self.letter_names.iter().take(count).map(|(_, name)| name.clone()));
    }

    pub fn letter(&self, letter: char) -> String {
        let variable = self.letter_names.iter().find(|(placeholder, _)| *placeholder == letter);
        variable.map_or_else(|| literal::letter(letter), |(_, name)| name.clone())
    }

    pub fn is_placeholder(&self, letter: char) -> bool {
        self.letter_names.iter().any(|(placeholder, _)| *placeholder == letter)
    }

    /// `for c in "abc"`, for the variable that `placeholder` stands for.
    pub fn letter_loop(&self, placeholder: char, letters: &LetterSet) -> String {
        let over = if *letters == self.universe { "alphabet".into() } else { literal::word(letters.iter()) };
        format!("for {} in {over}", self.letter(placeholder))
    }

    fn is_free(&self, name: &str) -> bool {
        name != "w" && !self.taken.contains(name) && self.scope.iter().all(|(_, used)| used != name)
    }

    fn free_name(&self, wish: &str) -> String {
        let numbered = (2..).map(|number| format!("{wish}{number}"));
        [wish.to_owned()].into_iter().chain(numbered).find(|name| self.is_free(name)).unwrap_or_default()
    }

    /// Prints with `index` in scope. `print` gets its name.
    fn binding<T>(&mut self, index: &Index, print: impl FnOnce(&mut Self, &str) -> T) -> T {
        let usual = [index.name(), "k", "m", "n"].into_iter().find(|name| self.is_free(name));
        let name = self.free_name(usual.unwrap_or(index.name()));
        self.scope.push((index.clone(), name.clone()));
        let printed = print(self, &name);
        self.scope.pop();
        printed
    }

    fn base(&self, base: &Base) -> Option<String> {
        match base {
            Base::Zero => None,
            Base::Len => Some("len".into()),
            Base::Index(index) => {
                let bound = self.scope.iter().rfind(|(known, _)| known == index);
                Some(bound.map_or(index.name(), |(_, name)| name).to_owned())
            }
        }
    }

    fn point(&self, point: &Point) -> String {
        match (self.base(&point.base), point.offset) {
            (None, offset @ 0..) => offset.to_string(),
            (base, 0) => base.unwrap_or_default(),
            (base, offset) => {
                let sign = if offset < 0 { '-' } else { '+' };
                format!("{} {sign} {}", base.as_deref().unwrap_or("0"), offset.unsigned_abs())
            }
        }
    }

    fn range(&self, Range { start, end }: &Range) -> String {
        let start = if *start == Point::ZERO { String::new() } else { self.point(start) };
        match end {
            _ if *end == Point::LEN => format!("{start}.."),
            Point { base: Base::Index(_), offset: 1 } => format!("{start}..={}", self.point(&end.plus(-1))),
            _ => format!("{start}..{}", self.point(end)),
        }
    }

    /// What follows the index in a loop or a quantifier.
    fn domain(&self, range: &Range) -> String {
        if *range == Range::WHOLE { String::new() } else { format!(" in {}", self.range(range)) }
    }

    fn slice(&self, range: &Range) -> String {
        match range {
            _ if *range == Range::WHOLE => "w".into(),
            _ if *range == Range::letter(&range.start) => format!("w[{}]", self.point(&range.start)),
            _ => format!("w[{}]", self.range(range)),
        }
    }

    fn arguments(&mut self, call: &Call) -> String {
        let mut printed = call.arguments.iter().map(|argument| match argument {
            Argument::Amount(amount) => self.amount(amount),
            Argument::Condition(condition) => self.condition(condition),
            Argument::Point(point) => self.point(point),
            Argument::Slice(range) => self.slice(range),
        });
        if call.arguments.is_empty() { String::new() } else { format!("({})", printed.join(", ")) }
    }

    /// A call. If it is one of ours, each argument is a placeholder or the body's own index.
    fn call(
        &mut self,
        call: &Call,
        span: Span,
        node: Shared,
        body: impl FnOnce(&mut Self) -> String,
    ) -> Printed {
        let address = Arc::as_ptr(&node).cast::<()>() as usize;
        if span != Span::NOWHERE {
            self.called.insert(call.name.to_string());
            return (format!("{}{}", call.name, self.arguments(call)), Level::Atom);
        }
        if !self.known.contains_key(&address) {
            let name = self.define(call, body);
            self.known.insert(address, (node, name));
        }
        (format!("{}{}", self.known[&address].1.clone(), self.arguments(call)), Level::Atom)
    }

    /// The name of a definition with this body, which is made unless there is one.
    fn define(&mut self, call: &Call, body: impl FnOnce(&mut Self) -> String) -> String {
        let outer = std::mem::take(&mut self.scope);
        for argument in &call.arguments {
            if let Argument::Point(Point { base: Base::Index(index), .. }) = argument {
                self.scope.push((index.clone(), self.free_name("i")));
            }
        }
        let rest = format!("{} = {}", self.arguments(call), body(self));
        self.scope = outer;
        if !self.made.contains_key(&rest) {
            let is_index = self.index_names.contains(&*call.name) || &*call.name == "w";
            let name = self.free_name(&format!("{}{}", if is_index { "count_" } else { "" }, call.name));
            self.taken.insert(name.clone());
            self.made.insert(rest.clone(), name);
        }
        self.made[&rest].clone()
    }

    pub fn statements(&mut self, body: &[Statement]) -> String {
        body.iter().map(|statement| self.statement(statement)).join(" ")
    }

    fn statement(&mut self, statement: &Statement) -> String {
        match &statement.kind {
            StatementKind::For { blind, index, range, body } => {
                let (keyword, domain) = (if *blind { "blind for" } else { "for" }, self.domain(range));
                self.binding(index, |this, name| {
                    format!("{keyword} {name}{domain} {{ {} }}", this.statements(body))
                })
            }
            StatementKind::Letters(bodies) => bodies.iter().map(|(_, body)| self.statements(body)).join(" "),
            StatementKind::If { branches, otherwise } => {
                let mut parts = Vec::new();
                for (condition, body) in branches {
                    parts.push(format!("if {} {{ {} }}", self.condition(condition), self.statements(body)));
                }
                parts
                    .extend((!otherwise.is_empty()).then(|| format!("{{ {} }}", self.statements(otherwise))));
                parts.join(" else ")
            }
            StatementKind::Emit(amount) => format!("emit {};", self.amount(amount)),
            StatementKind::Break => "break;".into(),
            StatementKind::Continue => "continue;".into(),
        }
    }
}

/// Whether a rewrite may hold this. A transducer is left out, so that any release can read the output.
pub fn can_print(node: Node) -> bool {
    let is_transducer = |node: &Node| matches!(node, Node::Amount(amount) if matches!(*amount.kind, AmountKind::Transducer(_)));
    !Node::all_under([node]).iter().any(is_transducer)
}

/// The tokens of a text.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    syntax::lex(text, 0).tokens.into_iter().map(|(_, span)| &text[span.bytes()])
}

/// The length of a text in tokens, with a regex counted by its characters.
pub fn size(text: &str) -> usize {
    words(text)
        .map(|word| word.strip_prefix("re\"").map_or(1, |regex| regex.chars().count().max(2) - 1))
        .sum()
}
