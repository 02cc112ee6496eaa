//! Errors and warnings about source text, as values.

mod code;
mod render;
mod sources;

pub use code::Code;
pub use render::Style;
pub use sources::{SourceFile, Sources};

/// Bytes `start..end` of one source file. File 0 is the program itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of a node that the compiler made.
    pub const NOWHERE: Span = Span { file: u32::MAX, start: 0, end: 0 };

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// The given bytes of this span, counted from its start.
    pub fn part(self, bytes: std::ops::Range<usize>) -> Span {
        Span { start: self.start + bytes.start as u32, end: self.start + bytes.end as u32, ..self }
    }

    pub fn bytes(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Option<Code>,
    pub message: String,
    /// The first label is the place of the diagnostic. The others say what led to it.
    pub labels: Vec<Label>,
    pub cause: Option<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Diagnostic { code: Some(code), ..Self::plain(code.severity(), message) }
    }

    /// A diagnostic without a code, about something other than a mistake in the source.
    pub fn plain(severity: Severity, message: impl Into<String>) -> Self {
        let message = message.into();
        Diagnostic { severity, code: None, message, labels: Vec::new(), cause: None, help: None }
    }

    /// A refusal to go past `most` of the named thing.
    pub fn limit(most: usize, what: &str, span: Span) -> Self {
        Self::new(Code::Limit, format!("the program passes the limit of {most} {what}"))
            .at(span, "the limit is reached here")
            .because("no flag raises this limit")
    }

    /// Adds a label, unless the span is nowhere.
    pub fn at(mut self, span: Span, text: impl Into<String>) -> Self {
        if span != Span::NOWHERE {
            self.labels.push(Label { span, text: text.into() });
        }
        self
    }

    pub fn because(self, cause: impl Into<String>) -> Self {
        Diagnostic { cause: Some(cause.into()), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Diagnostic { help: Some(help.into()), ..self }
    }

    pub fn span(&self) -> Span {
        self.labels.first().map_or(Span::NOWHERE, |label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub fn is_limit(&self) -> bool {
        self.code == Some(Code::Limit)
    }
}
