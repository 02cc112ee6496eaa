//! The text of the source, and new texts made from it.

use std::ops::Range;

use itertools::Itertools;

use super::print::{Printer, words};
use super::visible::Edit;
use crate::budget::{Bounded, Limit, Stop};
use crate::check::{self, NoFiles, Outline};
use crate::diagnostic::{Diagnostic, SourceFile, Span};
use crate::hash::Set;
use crate::letters::LetterSet;
use crate::program::Program;
use crate::syntax;

const MOST_CLASSES: usize = 32;

/// A program that stands alone, and has no errors.
pub struct Source {
    pub text: String,
    pub program: Program,
    outline: Outline,
}

impl Source {
    pub fn read(text: &str) -> Bounded<Source> {
        let checked = check::check(SourceFile::new("<rewrite>", text), None, &NoFiles);
        let program = checked.program.ok_or_else(|| refusal(&checked.diagnostics))?;
        Ok(Source {
            text: checked.sources.file(0).text.to_string(),
            program,
            outline: checked.links.outline(),
        })
    }

    /// The names that a new definition must not take.
    pub fn names(&self) -> Set<String> {
        let defined = self.outline.definitions.iter().map(|definition| &*definition.name);
        defined.chain(["count"]).map(String::from).collect()
    }

    /// The sets of letters that the source writes as a regex, each with that regex or the name that it has.
    pub fn classes(&self) -> Vec<(LetterSet, String)> {
        let words = words(&self.text).collect_vec();
        let class = |(place, word): (usize, &&str)| {
            let text = word.strip_prefix("re\"")?.strip_suffix('"').filter(|text| text.contains('\\'))?;
            let name = match words[place.saturating_sub(3)..] {
                ["def", name, "=", _, ";", ..] => name,
                _ => word,
            };
            Some((check::class(text)?, name.to_owned()))
        };
        words.iter().enumerate().filter_map(class).take(MOST_CLASSES).collect()
    }

    /// The definitions that these names need, themselves included.
    fn needed<'a>(&'a self, names: impl Iterator<Item = &'a str>) -> Set<&'a str> {
        let mut needed: Set<&str> = names.collect();
        let mut done = 0;
        while let Some(&name) = needed.get_index(done) {
            let definition = self.outline.definitions.iter().find(|definition| *definition.name == *name);
            needed.extend(definition.into_iter().flat_map(|definition| &definition.uses).map(|name| &**name));
            done += 1;
        }
        needed
    }

    /// A new program with these statements. It keeps the comments that stand before the first of the
    /// source's, the alphabet, and the definitions that it calls with their comments.
    pub fn with_body(&self, body: &str, printer: &Printer) -> Bounded<String> {
        let head =
            self.program.body.first().map_or(self.text.len(), |statement| statement.span.start as usize);
        let needed = self.needed(printer.called().iter().map(String::as_str));
        let (mut text, mut copied) = (String::new(), 0);
        let alphabet = self.outline.alphabet.filter(|span| span.start as usize > head);
        let mut later = alphabet.map(|span| format!("{}\n", &self.text[span.bytes()])).unwrap_or_default();
        for definition in self.outline.definitions.iter().sorted_by_key(|definition| definition.span.start) {
            let bytes = self.with_comment(definition.span);
            match (needed.contains(&*definition.name), bytes.start < head) {
                (false, true) => {
                    text += &self.text[copied..bytes.start];
                    copied = bytes.end;
                }
                (true, false) => later += &format!("{}\n", self.text[bytes].trim_end()),
                _ => {}
            }
        }
        let made = printer.definitions().chain([body.into()]).join("\n");
        formatted(&format!("{text}{}\n{later}{made}", self.text[copied..head].trim_end()))
    }

    /// The source with these edits. New definitions stand before the first statement that is edited,
    /// and those that the edits leave unused go.
    pub fn edited(&self, edits: &[Edit], printer: &Printer) -> Bounded<String> {
        let is_edited =
            |span: &Span| edits.iter().any(|edit| edit.span.start <= span.start && span.end <= edit.span.end);
        let uses = || self.outline.uses.iter().map(|(span, name)| (span, &**name));
        let before = self.needed(uses().map(|(_, name)| name));
        let kept = uses().filter(|(span, _)| !is_edited(span)).map(|(_, name)| name);
        let unused = self
            .outline
            .definitions
            .iter()
            .map(|definition| &*definition.name)
            .filter(|name| !before.contains(name));
        let after = self.needed(kept.chain(unused).chain(printer.called().iter().map(String::as_str)));

        let mut changes = Vec::new();
        let edited_statement = self
            .program
            .body
            .iter()
            .find(|statement| edits.iter().any(|edit| edit.span.start < statement.span.end));
        if let Some(statement) = edited_statement.filter(|_| printer.definitions().next().is_some()) {
            changes.push((
                statement.span.start as usize..statement.span.start as usize,
                formatted(&printer.definitions().join("\n"))?,
            ));
        }
        for definition in
            self.outline.definitions.iter().filter(|definition| !after.contains(&*definition.name))
        {
            changes.push((self.with_comment(definition.span), String::new()));
        }
        for Edit { span, text } in edits {
            changes.push((span.bytes(), self.indented(text, *span)));
        }
        changes.sort_by_key(|(bytes, _)| (bytes.start, bytes.end));
        let (mut result, mut copied) = (String::new(), 0);
        for (bytes, text) in changes {
            result.extend([&self.text[copied..bytes.start], &text]);
            copied = bytes.end;
        }
        result += &self.text[copied..];
        Ok(if edits.is_empty() || result.ends_with('\n') { result } else { result + "\n" })
    }

    /// The bytes of an item, with its line end, a comment after it, and the one right above it unless that opens the file.
    fn with_comment(&self, span: Span) -> Range<usize> {
        let Range { start, end } = span.bytes();
        let above = self.text[..start].split_inclusive('\n').rev();
        let comment: usize = above.take_while(|line| line.starts_with("//")).map(str::len).sum();
        let start = if comment < start { start - comment } else { start };
        let after = self.text[end..].split_inclusive('\n').next().unwrap_or_default();
        start
            ..end
                + if after.trim().is_empty() || after.trim_start().starts_with("//") {
                    after.len()
                } else {
                    0
                }
    }

    /// Statements laid out to stand where `span` does, or at the margin if they start with a line end.
    /// Any other text stays on its line.
    fn indented(&self, text: &str, span: Span) -> String {
        if let Some(lines) = text.strip_prefix('\n') {
            return format!("\n{}", syntax::format(lines).unwrap_or(lines.into()).trim_end());
        }
        let line = self.text[..span.start as usize].rsplit('\n').next().unwrap_or_default();
        let margin = &line[..line.len() - line.trim_start().len()];
        let laid_out = syntax::format(text)
            .ok()
            .filter(|_| margin == line || line.trim_end().ends_with([';', '}']) && margin.is_empty());
        laid_out.map_or_else(|| text.into(), |laid_out| laid_out.lines().join(&format!("\n{margin}")))
    }
}

fn formatted(text: &str) -> Bounded<String> {
    syntax::format(text).map_err(|errors| refusal(&errors))
}

/// Our own text can fail to compile only by being too large.
fn refusal(errors: &[Diagnostic]) -> Stop {
    match errors.iter().find(|error| !error.is_limit()) {
        Some(error) => Stop::Internal(format!("the rewrite does not compile: {}", error.message)),
        None => Stop::Exhausted {
            stage: "the rewrite",
            limit: Limit::Fixed(syntax::MAX_SOURCE_BYTES, "bytes, or another limit on the size of a source"),
        },
    }
}
