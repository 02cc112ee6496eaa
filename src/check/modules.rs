//! The program and the files that it uses, and which definition a name means in each.

use std::sync::Arc;

use itertools::Itertools;

use super::{Report, closest, library};
use crate::diagnostic::{Code, Diagnostic, SourceFile, Sources, Span};
use crate::hash::Map;
use crate::syntax::ast::{Definition, Name, Statement, StatementKind, UsePath};
use crate::syntax::{self, MAX_NESTING};

/// Finds the file that `use "path";` names.
pub trait Loader {
    /// The error says why the file cannot be read.
    fn load(&self, from: &SourceFile, path: &str) -> Result<SourceFile, String>;
}

/// Allows only the standard library.
pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, _: &SourceFile, _: &str) -> Result<SourceFile, String> {
        Err("only the standard library can be used here".into())
    }
}

/// A definition, by its file and its place among that file's statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DefinitionId {
    pub file: u32,
    pub statement: usize,
}

#[derive(Default)]
pub struct Module {
    pub statements: Vec<Statement>,
    pub definitions: Map<Arc<str>, DefinitionId>,
    /// The files that it uses, each with the first item that names it.
    pub imports: Vec<(u32, Span)>,
    /// A definition may be missing because of an error, so an unknown name proves nothing.
    pub is_incomplete: bool,
}

impl Module {
    fn imported_files(&self) -> impl Iterator<Item = u32> {
        self.imports.iter().map(|&(file, _)| file)
    }
}

#[derive(Default)]
pub struct Modules {
    pub sources: Sources,
    pub modules: Vec<Module>,
    pub prelude: u32,
    /// The files whose `use` items are being followed, each with the item that it is at.
    open: Vec<(u32, Span)>,
}

impl Modules {
    pub(super) fn load(source: SourceFile, loader: &dyn Loader, report: &mut Report) -> Self {
        let mut modules = Modules::default();
        modules.add(source, loader, report);
        let prelude = library::source(library::PRELUDE).expect("the library has a prelude");
        modules.prelude = modules.find(&prelude).unwrap_or_else(|| modules.add(prelude, loader, report));
        modules
    }

    pub fn module(&self, file: u32) -> &Module {
        &self.modules[file as usize]
    }

    pub fn item(&self, id: DefinitionId) -> &Statement {
        &self.module(id.file).statements[id.statement]
    }

    pub fn definition(&self, id: DefinitionId) -> &Definition {
        match &self.item(id).kind {
            StatementKind::Def(definition) => definition,
            _ => unreachable!("only definitions have an id"),
        }
    }

    /// What the name may mean in the file: its own definition, or else those of the files that it
    /// uses, or else the prelude's.
    pub fn lookup(&self, file: u32, name: &str) -> Vec<DefinitionId> {
        let defined_in = |files: &[u32]| -> Vec<_> {
            files.iter().filter_map(|&file| self.module(file).definitions.get(name).copied()).collect()
        };
        let imports: Vec<_> = self.module(file).imported_files().collect();
        let scopes = [&[file], &imports[..], &[self.prelude]];
        scopes.into_iter().map(defined_in).find(|found| !found.is_empty()).unwrap_or_default()
    }

    pub fn visible_names(&self, file: u32) -> impl Iterator<Item = &str> {
        let files = [file].into_iter().chain(self.module(file).imported_files()).chain([self.prelude]);
        files.flat_map(|file| self.module(file).definitions.keys().map(|name| &**name))
    }

    fn find(&self, source: &SourceFile) -> Option<u32> {
        let same = |known: &SourceFile| {
            known.path == source.path && (known.path.is_some() || known.name == source.name)
        };
        self.sources.files().iter().position(same).map(|file| file as u32)
    }

    fn add(&mut self, source: SourceFile, loader: &dyn Loader, report: &mut Report) -> u32 {
        let file = self.sources.add(source);
        let parsed = syntax::parse(&self.sources.file(file).text, file);
        let mut module = Module { is_incomplete: parsed.lost_text, ..Module::default() };
        for error in parsed.errors {
            report.add(error);
        }
        self.modules.push(Module::default());
        for (statement, Statement { kind, span }) in parsed.statements.iter().enumerate() {
            match kind {
                StatementKind::Def(Definition { name, .. }) => {
                    let id = DefinitionId { file, statement };
                    let first = *module.definitions.entry(name.text.clone()).or_insert(id);
                    if let StatementKind::Def(earlier) = &parsed.statements[first.statement].kind
                        && first != id
                    {
                        report.add(defined_twice(name, &earlier.name));
                    }
                }
                StatementKind::Use(path) if !report.is_full() => {
                    self.open.push((file, *span));
                    match self.import(file, path, loader, report) {
                        Ok(used) if module.imported_files().contains(&used) => {}
                        Ok(used) => module.imports.push((used, *span)),
                        Err(error) => {
                            report.add(*error);
                            module.is_incomplete = true;
                        }
                    }
                    self.open.pop();
                }
                _ => {}
            }
        }
        module.is_incomplete |= module.imports.iter().any(|&(used, _)| self.module(used).is_incomplete);
        self.modules[file as usize] = Module { statements: parsed.statements, ..module };
        file
    }

    fn import(
        &mut self,
        from: u32,
        path: &UsePath,
        loader: &dyn Loader,
        report: &mut Report,
    ) -> Result<u32, Box<Diagnostic>> {
        let source = match path {
            UsePath::Library { package, module } => (library::source(&module.text))
                .filter(|_| &*package.text == "std")
                .ok_or_else(|| no_such_module(package, module))?,
            UsePath::File { path, span } => loader.load(self.sources.file(from), path).map_err(|reason| {
                Diagnostic::new(Code::MissingFile, format!("cannot use {}", syntax::quote_word(path)))
                    .at(*span, reason)
                    .because("a path is relative to the file that names it")
            })?,
        };
        match self.find(&source) {
            Some(file) => self.cycle_through(file).map_or(Ok(file), |cycle| Err(cycle.into())),
            None if self.modules.len() >= MAX_NESTING => {
                Err(Diagnostic::limit(MAX_NESTING, "files", self.open[self.open.len() - 1].1).into())
            }
            None => Ok(self.add(source, loader, report)),
        }
    }

    fn cycle_through(&self, file: u32) -> Option<Diagnostic> {
        let cycle = &self.open[self.open.iter().position(|&(open, _)| open == file)?..];
        let name = &self.sources.file(file).name;
        let ((_, last), before) = cycle.split_last()?;
        let error = Diagnostic::new(Code::UseCycle, format!("{name} uses itself"))
            .at(*last, format!("this leads back to {name}"))
            .help("move the definitions that they share to a file of their own");
        Some(before.iter().take(8).fold(error, |error, &(_, item)| error.at(item, "the cycle passes here")))
    }
}

pub fn defined_twice(name: &Name, earlier: &Name) -> Diagnostic {
    Diagnostic::new(Code::NameClash, format!("`{}` is defined twice", name.text))
        .at(name.span, "defined again here")
        .at(earlier.span, "first defined here")
        .help("rename or remove one of them")
}

fn no_such_module(package: &Name, module: &Name) -> Diagnostic {
    let names = || library::MODULES.iter().map(|&(name, _)| name).filter(|&name| name != library::PRELUDE);
    let help = match closest(&module.text, names()) {
        Some(name) => format!("did you mean `std::{name}`?"),
        None => format!("the library has {}", names().map(|name| format!("`std::{name}`")).join(", ")),
    };
    Diagnostic::new(Code::MissingFile, format!("there is no module `{}::{}`", package.text, module.text))
        .at(package.span.to(module.span), "not in the standard library")
        .help(help)
}
