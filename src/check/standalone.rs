//! A program as one text that needs no other file, and the outline of such a text.

use std::sync::Arc;

use itertools::Itertools;

use super::modules::{DefinitionId, Modules};
use super::resolve::Names;
use crate::diagnostic::{Sources, Span};
use crate::hash::{Map, Set};
use crate::letters::LetterSet;
use crate::syntax::{self, ast::StatementKind};

/// The parsed files of a program, and what their names mean.
pub struct Links {
    pub(super) modules: Modules,
    pub(super) names: Names,
}

/// The items of the program's own file.
pub struct Outline {
    /// The whole `alphabet` item.
    pub alphabet: Option<Span>,
    pub definitions: Vec<OutlinedDefinition>,
    /// Each use of a definition outside the definitions, the prelude's too.
    pub uses: Vec<(Span, Arc<str>)>,
}

pub struct OutlinedDefinition {
    pub name: Arc<str>,
    /// The whole item.
    pub span: Span,
    /// The definitions that its body names.
    pub uses: Vec<Arc<str>>,
}

impl Links {
    pub fn outline(&self) -> Outline {
        let main = self.modules.module(0);
        let definitions = main.definitions.values().map(|&id| OutlinedDefinition {
            name: self.name(id),
            span: self.modules.item(id).span,
            uses: self.names.uses[&id].iter().map(|&(_, used)| self.name(used)).unique().collect(),
        });
        let alphabet = main.statements.iter().find(|item| matches!(item.kind, StatementKind::Alphabet(_)));
        Outline {
            alphabet: alphabet.map(|item| item.span),
            definitions: definitions.collect(),
            uses: self.names.roots.iter().map(|&(span, used)| (span, self.name(used))).collect(),
        }
    }

    /// The program's text with each `use` replaced by the definitions that are needed from there,
    /// and with `alphabet` declared, if the text does not declare it. The program has no errors.
    pub fn standalone(&self, sources: &Sources, alphabet: Option<&LetterSet>) -> String {
        let main = self.modules.module(0);
        let text = &sources.file(0).text;
        let names = self.imported_names();
        let mut edits = self.renamings(&self.names.roots, &names);
        for id in main.definitions.values() {
            edits.extend(self.renamings(&self.names.uses[id], &names));
        }
        let mut written = Set::default();
        for item in main.statements.iter().filter(|item| matches!(item.kind, StatementKind::Use(_))) {
            let first_new = written.len();
            self.follow(self.modules.prelude, &mut written);
            main.imports
                .iter()
                .filter(|(_, at)| *at == item.span)
                .for_each(|&(file, _)| self.follow(file, &mut written));
            let ids =
                written[first_new..].iter().flat_map(|&file| self.modules.module(file).definitions.values());
            let items = ids
                .filter(|id| names.contains_key(*id))
                .map(|&id| self.written_in(id, &names, sources))
                .join("\n");
            let drops_line = items.is_empty()
                && text[item.span.end as usize..].starts_with('\n')
                && text[..item.span.start as usize].chars().next_back().is_none_or(|letter| letter == '\n');
            edits.push((Span { end: item.span.end + u32::from(drops_line), ..item.span }, items));
        }
        let declaration = alphabet.filter(|_| self.outline().alphabet.is_none());
        let declaration =
            declaration.map(|letters| format!("alphabet {};\n", syntax::quote_letters(letters)));
        declaration.unwrap_or_default() + &edited(text, 0..text.len(), edits)
    }

    fn name(&self, id: DefinitionId) -> Arc<str> {
        self.modules.definition(id).name.text.clone()
    }

    /// Adds the file after those that it uses, leaving out the ones that are there already.
    fn follow(&self, file: u32, files: &mut Set<u32>) {
        if !files.contains(&file) {
            self.modules.module(file).imports.iter().for_each(|&(used, _)| self.follow(used, files));
            files.insert(file);
        }
    }

    /// A name for each definition that must be written in. Where two clash, the one that the program
    /// itself can see keeps its name.
    fn imported_names(&self) -> Map<DefinitionId, Arc<str>> {
        let main = self.modules.module(0);
        let prelude = self.modules.prelude;
        let is_free =
            |id: &DefinitionId| id.file == prelude && !main.definitions.contains_key(&self.name(*id));
        let needed = self.names.uses.keys().copied().filter(|id| id.file != 0 && !is_free(id));
        let needed = needed.sorted_by_key(|&id| (self.modules.lookup(0, &self.name(id)) != [id], id));

        let mut taken: Set<Arc<str>> = main.definitions.keys().cloned().collect();
        taken.extend(self.modules.module(prelude).definitions.keys().cloned());
        let mut mentioned = self.names.locals.clone();
        mentioned.extend(self.names.uses.keys().map(|&id| self.name(id)));
        let mut choose = |name: Arc<str>| {
            let numbered = (2..).map(|number| Arc::from(format!("{name}_{number}")));
            let mut candidates =
                [name.clone()].into_iter().chain(numbered.filter(|new| !mentioned.contains(new)));
            candidates.find(|candidate| taken.insert(candidate.clone())).expect("the numbers never run out")
        };
        needed.map(|id| (id, choose(self.name(id)))).collect()
    }

    fn renamings(
        &self,
        uses: &[(Span, DefinitionId)],
        names: &Map<DefinitionId, Arc<str>>,
    ) -> Vec<(Span, String)> {
        uses.iter().filter_map(|(span, id)| Some((*span, names.get(id)?.to_string()))).collect()
    }

    fn written_in(&self, id: DefinitionId, names: &Map<DefinitionId, Arc<str>>, sources: &Sources) -> String {
        let mut edits = self.renamings(&self.names.uses[&id], names);
        edits.push((self.modules.definition(id).name.span, names[&id].to_string()));
        edited(&sources.file(id.file).text, self.modules.item(id).span.bytes(), edits)
    }
}

/// These bytes of the text, with some stretches inside them replaced.
fn edited(text: &str, bytes: std::ops::Range<usize>, mut edits: Vec<(Span, String)>) -> String {
    edits.sort_by_key(|(span, _)| span.start);
    let (mut result, mut copied) = (String::new(), bytes.start);
    for (span, replacement) in edits {
        result += &text[copied..span.start as usize];
        result += &replacement;
        copied = span.end as usize;
    }
    result + &text[copied..bytes.end]
}
