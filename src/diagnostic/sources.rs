//! The texts that spans point into.

use std::path::PathBuf;

use super::Span;

#[derive(Clone, Debug)]
pub struct SourceFile {
    /// What messages call the file.
    pub name: String,
    /// Where the file really is, if it is on disk. Two files with one path are the same file.
    pub path: Option<PathBuf>,
    pub text: String,
    /// How its lines ended before all were made to end in LF.
    pub line_end: &'static str,
}

impl SourceFile {
    /// Drops a byte-order mark, and turns CRLF and CR into LF.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let line_end =
            ["\r\n", "\n", "\r"].into_iter().find(|line_end| text.contains(line_end)).unwrap_or("\n");
        SourceFile {
            name: name.into(),
            path: None,
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            line_end,
        }
    }

    /// The line and column of a byte, counted from 1. Columns count letters.
    pub fn place(&self, offset: u32) -> (usize, usize) {
        let before = &self.text[..offset as usize];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// The program, as file 0, and the files that it uses.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> u32 {
        self.files.push(file);
        self.files.len() as u32 - 1
    }

    pub fn file(&self, file: u32) -> &SourceFile {
        &self.files[file as usize]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.bytes()]
    }
}

impl From<SourceFile> for Sources {
    fn from(file: SourceFile) -> Self {
        Sources { files: vec![file] }
    }
}
