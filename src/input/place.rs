//! Keeping track of where the reading has got to, for the sake of error messages.

use super::Format;
use super::error::{Error, Fault, Place};
use super::reader::{Block, Part, is_continuation};
use crate::engine::Flaw;

/// How far a text moves the cursor.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    lines: u64,
    /// The letters after the last line end.
    letters: u64,
}

impl Extent {
    /// Of `text`, which spells `letters` letters.
    pub fn of(format: Format, text: &[u8], letters: usize) -> Self {
        let last_end = if format == Format::Text { memchr::memrchr2(b'\n', b'\r', text) } else { None };
        let Some(last_end) = last_end else { return Extent::within_line(letters) };
        let lone_returns = memchr::memchr_iter(b'\r', text).filter(|at| text.get(at + 1) != Some(&b'\n'));
        Extent {
            lines: (memchr::memchr_iter(b'\n', text).count() + lone_returns.count()) as u64,
            letters: text[last_end + 1..].iter().filter(|&&byte| !is_continuation(byte)).count() as u64,
        }
    }

    pub fn within_line(letters: usize) -> Self {
        Extent { lines: 0, letters: letters as u64 }
    }
}

#[derive(Clone, Copy)]
pub struct Cursor {
    format: Format,
    words: u64,
    in_word: Extent,
}

impl Cursor {
    pub fn new(format: Format) -> Self {
        Cursor { format, words: 0, in_word: Extent::default() }
    }

    pub fn pass(&mut self, extent: Extent) {
        let before = if extent.lines == 0 { self.in_word.letters } else { 0 };
        self.in_word = Extent { lines: self.in_word.lines + extent.lines, letters: before + extent.letters };
    }

    /// Passes the ends of some words.
    pub fn close(&mut self, words: usize) {
        if words > 0 {
            (self.words, self.in_word) = (self.words + words as u64, Extent::default());
        }
    }

    /// The error for a flaw in the part that starts at the cursor.
    pub fn flaw(mut self, block: &Block, part: &Part, flaw: Flaw) -> Error {
        let Some(letter) = flaw.letter else {
            let offset = block.offset + (part.text.start + flaw.at) as u64;
            return Error::Input(Fault::Undecodable { encoding: "UTF-8", offset }, self.word(block, part));
        };
        let (mut before, mut letters) = (&block.text(part)[..flaw.at], 0);
        if self.format == Format::Text && block.text(part)[flaw.at] == b'\n' {
            before = before.strip_suffix(b"\r").unwrap_or(before);
        }
        let counted = self.format.spelling().each_letter(before, |_| Some(()).inspect(|()| letters += 1));
        debug_assert!(counted.is_ok(), "a flaw is the first in its part");
        self.pass(Extent::of(self.format, before, letters));
        let Extent { lines, letters } = self.in_word;
        let place = match self.format {
            Format::Text | Format::Lines => {
                Place::Column { line: self.words + lines + 1, column: letters + 1 }
            }
            Format::Raw => Place::Offset(letters),
            Format::Records { .. } => self.record(block, part, Some(letters)),
        };
        Error::Input(Fault::Foreign(letter), place)
    }

    /// The error for a fault that follows a block, which the cursor has passed.
    pub fn fault(self, block: &Block, fault: Fault) -> Error {
        let place = match (block.parts.last().filter(|_| block.unfinished), &fault) {
            (Some(part), Fault::Gzip(_) | Fault::Unreadable(_)) if self.format == Format::Text => {
                Place::Offset(block.offset + part.text.end as u64)
            }
            (Some(part), _) => self.word(block, part),
            (None, _) if self.format == Format::Lines => Place::Line(self.words + 1),
            (None, _) => Place::Unknown,
        };
        Error::Input(fault, place)
    }

    fn word(self, block: &Block, part: &Part) -> Place {
        match self.format {
            Format::Text | Format::Raw => Place::Unknown,
            Format::Lines => Place::Line(self.words + 1),
            Format::Records { .. } => self.record(block, part, None),
        }
    }

    fn record(self, block: &Block, part: &Part, offset: Option<u64>) -> Place {
        Place::Record { name: block.name(part).into(), number: self.words + 1, offset }
    }
}
