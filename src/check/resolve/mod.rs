//! What can be checked from names alone, in every definition whether or not it is ever called.

mod messages;

use super::modules::{DefinitionId, Modules, defined_twice};
use super::{Report, closest, library};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::hash::{Map, Set};
use crate::syntax::ast::*;
use messages::{argument_count, hidden_index, mixed_products, unused};

/// Names with a fixed meaning, and how many arguments each takes.
const BUILT_IN: [(&str, usize); 3] = [("w", 0), ("len", 0), ("star", 1)];

const MAX_PARAMETERS: usize = 255;

#[derive(Default)]
pub struct Names {
    /// The definition that each use of one means, by the span of the name.
    pub meanings: Map<Span, DefinitionId>,
    /// The uses in the program's statements and alphabet.
    pub roots: Vec<(Span, DefinitionId)>,
    /// The uses in each definition of the program, and in each definition that those need.
    pub uses: Map<DefinitionId, Vec<(Span, DefinitionId)>>,
    /// At least one definition of each cycle.
    pub recursive: Set<DefinitionId>,
    /// Every name of an index, a letter or a parameter.
    pub locals: Set<std::sync::Arc<str>>,
}

pub(super) fn resolve(modules: &Modules, report: &mut Report) -> Names {
    let mut resolver = Resolver {
        modules,
        report,
        names: Names::default(),
        uses: Vec::new(),
        locals: Vec::new(),
        blind: None,
        in_loop: false,
        misplaced_item: false,
    };
    for statement in &modules.module(0).statements {
        match &statement.kind {
            StatementKind::Alphabet(letters) => resolver.expr(letters),
            StatementKind::Use(_) | StatementKind::Def(_) => {}
            _ => resolver.statement(statement),
        }
    }
    resolver.names.roots = std::mem::take(&mut resolver.uses);
    for (_, id) in resolver.names.roots.clone() {
        resolver.definitions_from(id);
    }
    let needed = resolver.names.uses.len();
    for &id in modules.module(0).definitions.values() {
        resolver.definitions_from(id);
    }
    resolver.warn_of_definitions_after(needed);
    resolver.names
}

struct Local<'a> {
    name: &'a Name,
    is_index: bool,
    is_used: bool,
}

struct Resolver<'a> {
    modules: &'a Modules,
    report: &'a mut Report,
    names: Names,
    uses: Vec<(Span, DefinitionId)>,
    locals: Vec<Local<'a>>,
    /// The head of the innermost blind loop, and how many locals lie outside it.
    blind: Option<(Span, usize)>,
    in_loop: bool,
    /// An item has stood in a block, so an unknown name may be its echo.
    misplaced_item: bool,
}

impl<'a> Resolver<'a> {
    /// Visits a definition and all that it needs, depth first, with a stack of its own: a chain of
    /// definitions may be long.
    fn definitions_from(&mut self, root: DefinitionId) {
        let mut path: Map<DefinitionId, usize> = Map::default();
        let mut next = Some(root);
        loop {
            if let Some(id) = next.filter(|id| !self.names.uses.contains_key(id)) {
                self.definition(id);
                path.insert(id, 0);
            }
            let Some((id, followed)) = path.last_mut() else { return };
            next = self.names.uses[id].get(*followed).map(|&(_, used)| used);
            *followed += 1;
            match next.map(|used| path.get_index_of(&used)) {
                Some(Some(start)) => self.cycle(&path[start..]),
                Some(None) => {}
                None => drop(path.pop()),
            }
        }
    }

    fn cycle(&mut self, path: &indexmap::map::Slice<DefinitionId, usize>) {
        let name = |id| &self.modules.definition(id).name.text;
        let first = *path.first().expect("a cycle is not empty").0;
        let error = Diagnostic::new(Code::DefinitionCycle, format!("`{}` is defined by itself", name(first)))
            .because("a definition is written out where it is used, so it cannot be recursive")
            .help("repeat with `star(f)`, a loop or an `automaton`");
        let error = path.iter().take(8).fold(error, |error, (id, followed)| {
            let (span, used) = self.names.uses[id][followed - 1];
            error.at(span, format!("`{}` uses `{}`", name(*id), name(used)))
        });
        self.names.recursive.insert(first);
        self.report.add(error);
    }

    fn definition(&mut self, id: DefinitionId) {
        let Definition { name, parameters, body } = self.modules.definition(id);
        self.refuse_built_in(name);
        if let Some(parameter) = parameters.get(MAX_PARAMETERS) {
            self.report.add(Diagnostic::limit(MAX_PARAMETERS, "parameters", parameter.span));
        }
        let mut earlier = Map::default();
        for parameter in parameters.iter().take(MAX_PARAMETERS) {
            if let Some(earlier) = earlier.insert(&parameter.text, parameter) {
                self.report.add(defined_twice(parameter, earlier));
            }
            self.declare(parameter, false);
        }
        self.expr(body);
        self.locals.clear();
        self.names.uses.insert(id, std::mem::take(&mut self.uses));
    }

    /// A file without statements is a library, whose definitions are there for others.
    fn warn_of_definitions_after(&mut self, needed: usize) {
        let is_item = |kind: &_| {
            matches!(kind, StatementKind::Alphabet(_) | StatementKind::Use(_) | StatementKind::Def(_))
        };
        if self.modules.module(0).statements.iter().all(|statement| is_item(&statement.kind)) {
            return;
        }
        for &id in self.names.uses.keys().skip(needed).filter(|id| id.file == 0) {
            let name = &self.modules.definition(id).name;
            self.report.extend(unused(Code::UnusedDefinition, name));
        }
    }

    fn refuse_built_in(&mut self, name: &Name) {
        if BUILT_IN.iter().any(|&(built_in, _)| built_in == &*name.text) {
            let error =
                Diagnostic::new(Code::NameClash, format!("`{}` cannot be given a new meaning", name.text));
            self.report.add(error.at(name.span, "a built-in name").help("choose another name"));
        }
    }

    fn declare(&mut self, name: &'a Name, is_index: bool) {
        self.refuse_built_in(name);
        self.names.locals.insert(name.text.clone());
        self.locals.push(Local { name, is_index, is_used: false });
    }

    fn bound(&mut self, binder: &'a Binder, body: impl FnOnce(&mut Self)) {
        binder.domain.iter().for_each(|domain| self.selection(domain));
        self.declare(&binder.name, binder.letters().is_none());
        body(self);
        if self.locals.pop().is_some_and(|local| !local.is_used) && binder.name.span.file == 0 {
            self.report.extend(unused(Code::UnusedIndex, &binder.name));
        }
    }

    fn block(&mut self, block: &'a Block, in_loop: bool) {
        let outer = std::mem::replace(&mut self.in_loop, in_loop);
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.in_loop = outer;
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::For { blind, head, binder, body } => {
                let outer = self.blind;
                if *blind {
                    self.blind = Some((*head, self.locals.len()));
                }
                self.bound(binder, |resolver| resolver.block(body, binder.letters().is_none()));
                self.blind = outer;
            }
            StatementKind::If { branches, otherwise } => {
                for (condition, body) in branches {
                    self.expr(condition);
                    self.block(body, self.in_loop);
                }
                otherwise.iter().for_each(|body| self.block(body, self.in_loop));
            }
            StatementKind::Emit(amount) => self.expr(amount),
            StatementKind::Break | StatementKind::Continue if !self.in_loop => {
                let error = Diagnostic::new(Code::JumpWithoutLoop, "this jump has no loop to act on")
                    .at(statement.span, "not in a loop")
                    .because("a jump cannot leave a `{ … }` series or a `for` over letters")
                    .help("put the statements that it should skip under an `if`");
                self.report.add(error);
            }
            StatementKind::Alphabet(_) | StatementKind::Use(_) | StatementKind::Def(_) => {
                let error = Diagnostic::new(Code::NestedItem, "this item cannot stand in a block")
                    .at(statement.span, "inside braces")
                    .because("`alphabet`, `use` and `def` belong to the whole file")
                    .help("move it out; a definition can take indices as arguments: `def f(p) = …;`");
                self.report.add(error);
                self.misplaced_item = true;
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Error => {}
        }
    }

    fn selection(&mut self, selection: &'a Selection) {
        match selection {
            Selection::One(expr) => self.expr(expr),
            Selection::Range { start, end, .. } => start.iter().chain(end).for_each(|expr| self.expr(expr)),
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name, arguments) => {
                arguments.iter().flatten().for_each(|argument| self.expr(argument));
                self.name(name, arguments.as_ref().map_or(0, Vec::len), expr.span);
            }
            ExprKind::Slice(name, selection) => {
                self.name(name, 0, name.span);
                self.selection(selection);
            }
            ExprKind::Parenthesized(operand)
            | ExprKind::Negative(operand)
            | ExprKind::Not { operand, .. } => self.expr(operand),
            ExprKind::Chain(first, links) => {
                self.expr(first);
                links.iter().for_each(|link| self.expr(&link.operand));
                self.report.extend(mixed_products(links));
            }
            ExprKind::Quantified { binder, body, .. } => self.bound(binder, |resolver| resolver.expr(body)),
            ExprKind::Block(block) => self.block(block, false),
            ExprKind::Automaton(entries) | ExprKind::Transducer(entries) => {
                entries.iter().flat_map(Entry::expressions).for_each(|expr| self.expr(expr));
            }
            ExprKind::Number(_)
            | ExprKind::Word(_)
            | ExprKind::Regex(_)
            | ExprKind::Boolean(_)
            | ExprKind::Error => {}
        }
    }

    fn name(&mut self, name: &Name, given: usize, call: Span) {
        if self.report.is_full() {
            return;
        }
        if let Some(&(_, wanted)) = BUILT_IN.iter().find(|&&(built_in, _)| built_in == &*name.text) {
            return self.report.extend(argument_count(name, call, given, wanted, Span::NOWHERE));
        }
        if let Some(at) = self.locals.iter().rposition(|local| local.name.text == name.text) {
            let local = &mut self.locals[at];
            local.is_used = true;
            if let Some((head, _)) = self.blind.filter(|&(_, outside)| local.is_index && at < outside) {
                self.report.add(hidden_index(name, head, local.name));
            }
            return self.report.extend(argument_count(name, call, given, 0, local.name.span));
        }
        match self.modules.lookup(name.span.file, &name.text)[..] {
            [id] => {
                let definition = self.modules.definition(id);
                let wanted = definition.parameters.len();
                self.report.extend(argument_count(name, call, given, wanted, definition.name.span));
                self.names.meanings.insert(name.span, id);
                self.uses.push((name.span, id));
            }
            [first, second, ..] => {
                let error =
                    Diagnostic::new(Code::NameClash, format!("`{}` has two meanings here", name.text))
                        .at(name.span, "ambiguous")
                        .at(self.modules.definition(first).name.span, "one is defined here")
                        .at(self.modules.definition(second).name.span, "the other here")
                        .help("rename one of them, or define it in this file");
                self.report.add(error);
            }
            [] if &*name.text == "alphabet" => {
                self.report.extend(argument_count(name, call, given, 0, Span::NOWHERE));
            }
            [] if self.misplaced_item || self.modules.module(name.span.file).is_incomplete => {}
            [] => drop(self.report.add(self.unknown(name))),
        }
    }

    fn unknown(&self, name: &Name) -> Diagnostic {
        let error = Diagnostic::new(Code::UnknownName, format!("`{}` is not defined", name.text))
            .at(name.span, "unknown name");
        let locals = self.locals.iter().rev().map(|local| &*local.name.text);
        let others = self.modules.visible_names(name.span.file).chain(BUILT_IN.map(|(name, _)| name));
        if let Some(module) = library::module_that_defines(&name.text) {
            error.help(format!("the standard library defines it: add `use std::{module};`"))
        } else if let Some(meant) =
            closest(&name.text, locals.chain(others).chain(["true", "false", "alphabet"]))
        {
            error.help(format!("did you mean `{meant}`?"))
        } else if name.text.chars().count() == 1 {
            error.help(format!("an index needs a loop around it, and the letter is written '{}'", name.text))
        } else {
            error.help(format!("define it with `def {} = …;`", name.text))
        }
    }
}
