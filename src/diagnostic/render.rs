//! Diagnostics as text: by ariadne for a terminal, and by codespan-reporting otherwise.

use codespan_reporting::files::SimpleFiles;
use codespan_reporting::{diagnostic as codespan, term};
use serde_json::json;

use super::{Diagnostic, Label, Severity, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The source lines, drawn in colour.
    Colored,
    /// The source lines, drawn in ASCII.
    Plain,
    /// One line.
    Short,
    /// One line of JSON.
    Json,
}

/// A longer line is not shown: a generated program may be one line of some megabytes.
const LONGEST_SHOWN_LINE: usize = 400;

impl Diagnostic {
    /// The text ends with a line end.
    pub fn render(&self, sources: &Sources, style: Style) -> String {
        let drawable = self.labels.iter().all(|label| is_drawable(label, sources));
        match style {
            Style::Json => format!("{}\n", self.to_json(sources)),
            Style::Short => self.by_codespan(sources, term::DisplayStyle::Short),
            _ if !drawable || self.labels.is_empty() => self.by_codespan(sources, term::DisplayStyle::Medium),
            Style::Colored => self.by_ariadne(sources),
            Style::Plain => self.by_codespan(sources, term::DisplayStyle::Rich),
        }
    }

    fn by_codespan(&self, sources: &Sources, display_style: term::DisplayStyle) -> String {
        let mut files = SimpleFiles::new();
        for file in sources.files() {
            files.add(&file.name, printable(&file.text));
        }
        let mut report = codespan::Diagnostic::new(match self.severity {
            Severity::Error => codespan::Severity::Error,
            Severity::Warning => codespan::Severity::Warning,
            Severity::Note => codespan::Severity::Note,
        });
        report.message = printable(&self.message);
        report.code = self.code.map(|code| code.name().into());
        for (at, Label { span, text }) in self.labels.iter().enumerate() {
            let style = if at == 0 { codespan::LabelStyle::Primary } else { codespan::LabelStyle::Secondary };
            let label = codespan::Label::new(style, span.file as usize, span.bytes());
            report.labels.push(label.with_message(printable(text)));
        }
        report.notes.extend(self.cause.iter().map(|cause| format!("note: {}", printable(cause))));
        report.notes.extend(self.help.iter().map(|help| format!("help: {}", printable(help))));
        let config = term::Config { display_style, chars: term::Chars::ascii(), ..Default::default() };
        term::emit_into_string(&config, &files, &report).expect("labels lie inside their files")
    }

    fn by_ariadne(&self, sources: &Sources) -> String {
        use ariadne::{Color, Config, IndexType, Report, ReportKind};
        let (kind, color) = match self.severity {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
            Severity::Note => (ReportKind::Custom("Note", Color::Cyan), Color::Cyan),
        };
        let place = |label: &Label| (sources.file(label.span.file).name.clone(), label.span.bytes());
        let mut report = Report::build(kind, place(&self.labels[0]))
            .with_config(Config::new().with_index_type(IndexType::Byte))
            .with_message(printable(&self.message));
        if let Some(code) = self.code {
            report = report.with_code(code.name());
        }
        for (at, label) in self.labels.iter().enumerate() {
            let drawn = ariadne::Label::new(place(label)).with_message(printable(&label.text));
            report.add_label(drawn.with_color(if at == 0 { color } else { Color::Blue }));
        }
        report.with_notes(self.cause.as_deref().map(printable));
        report.with_helps(self.help.as_deref().map(printable));
        let files = sources.files().iter().map(|file| (file.name.clone(), printable(&file.text)));
        let mut text = Vec::new();
        report.finish().write(ariadne::sources(files), &mut text).expect("a vector takes every write");
        String::from_utf8_lossy(&text).into_owned()
    }

    fn to_json(&self, sources: &Sources) -> serde_json::Value {
        let labels = self.labels.iter().map(|Label { span, text }| {
            let file = sources.file(span.file);
            let ((line, column), (end_line, end_column)) = (file.place(span.start), file.place(span.end));
            json!({"file": file.name, "line": line, "column": column,
                   "end_line": end_line, "end_column": end_column, "text": text})
        });
        json!({"severity": self.severity.name(), "code": self.code.map(|code| code.name()),
               "message": self.message, "labels": labels.collect::<Vec<_>>(),
               "note": self.cause, "help": self.help})
    }
}

fn is_drawable(label: &Label, sources: &Sources) -> bool {
    let text = &sources.file(label.span.file).text;
    let bytes = label.span.bytes();
    let start = text[..bytes.start].rfind('\n').map_or(0, |at| at + 1);
    let end = text[bytes.end..].find('\n').map_or(text.len(), |at| bytes.end + at);
    text[start..end].lines().all(|line| line.len() <= LONGEST_SHOWN_LINE)
}

/// Hides control characters, which a terminal would obey, and keeps every byte offset.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        let hidden = letter.is_control() && !matches!(letter, '\n' | '\t');
        shown.push(match (hidden, letter.is_ascii()) {
            (false, _) => letter,
            (true, true) => '?',
            (true, false) => '¿',
        });
    }
    shown
}
