//! Errors and warnings about source text, as values.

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
}
