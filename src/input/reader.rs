//! Cutting a text into blocks, and finding the words in each.

use std::io::ErrorKind;
use std::ops::Range;

use super::buffer::Buffer;
use super::error::{Error, Fault, Place, Warning};
use super::records::{self, Records};
use super::{Format, Options, Source, decode};

/// A block's context is at most this fraction of its size.
const CONTEXT_SHARE: usize = 128;

/// A stretch of the text that splits no letter and no CRLF.
#[derive(Default)]
pub struct Block {
    /// The stretch is at the start; the rest is room.
    pub bytes: Buffer,
    /// Where the stretch starts in the input.
    pub offset: u64,
    /// What the stretch holds of each word.
    pub parts: Vec<Part>,
    pub names: String,
    /// Whether the first part goes on with a word from the block before.
    pub continues: bool,
    /// If it does, some of the text just before it.
    pub context: Vec<u8>,
    /// Whether the last part's word does not end in this block.
    pub unfinished: bool,
    pub warning: Option<Warning>,
    /// What stopped the reading after these parts.
    pub fault: Option<Fault>,
}

pub struct Part {
    pub text: Range<usize>,
    pub name: Range<usize>,
}

impl Block {
    pub fn text(&self, part: &Part) -> &[u8] {
        &self.bytes[part.text.clone()]
    }

    pub fn name(&self, part: &Part) -> &str {
        &self.names[part.name.clone()]
    }

    /// Whether a part is the end of its word.
    pub fn closes(&self, index: usize) -> bool {
        index + 1 < self.parts.len() || !self.unfinished
    }
}

pub struct Reader<'a> {
    source: Source<'a>,
    format: Format,
    records: Records,
    offset: u64,
    /// Bytes whose meaning depends on what follows them.
    held: Vec<u8>,
    /// The end of the unfinished word, if there is one.
    open_word: Option<Vec<u8>>,
    may_warn: bool,
    may_lack_mark: bool,
    ended: bool,
    caught_up: bool,
}

impl<'a> Reader<'a> {
    pub fn open(source: Source<'a>, options: Options) -> Result<Self, Error> {
        let (source, offset) =
            decode::open(source, options).map_err(|fault| Error::Input(fault, Place::Unknown))?;
        Ok(Reader {
            source,
            format: options.format,
            records: Records::default(),
            offset,
            held: Vec::new(),
            open_word: None,
            may_warn: options.format != Format::Raw,
            may_lack_mark: options.encoding.is_none(),
            ended: false,
            caught_up: false,
        })
    }

    pub fn ended(&self) -> bool {
        self.ended
    }

    /// Whether the last block took all that the source had ready, so that the next may be long in coming.
    pub fn caught_up(&self) -> bool {
        self.caught_up
    }

    /// Reads about `size` more bytes into `block`, unless the input has ended.
    pub fn next(&mut self, block: &mut Block, size: usize) -> bool {
        if self.ended {
            return false;
        }
        let (filled, at_end) = self.fill(block, size);
        self.caught_up = filled < size;
        let text = &block.bytes[..filled];
        let length = if at_end { filled } else { self.safe_length(text) };
        self.held = text[length..].to_vec();
        block.warning = if std::mem::take(&mut self.may_warn) { self.warning(text) } else { None };
        block.offset = self.offset;
        self.offset += length as u64;

        block.continues = self.open_word.is_some();
        block.context = self.open_word.take().unwrap_or_default();
        self.frame(block, length, at_end);
        if let Some(part) = block.parts.last().filter(|_| block.unfinished) {
            self.open_word = Some(last_letters(block.text(part), size / CONTEXT_SHARE).to_vec());
        }
        self.ended = at_end || block.fault.is_some();
        true
    }

    /// Returns the number of bytes in the block, and whether the text ends with them.
    fn fill(&mut self, block: &mut Block, size: usize) -> (usize, bool) {
        let mut filled = self.held.len();
        let size = size + filled;
        block.bytes.prepare(size, self.offset);
        block.bytes[..filled].copy_from_slice(&self.held);
        block.fault = None;
        while filled < size {
            let room = &mut block.bytes[filled..size];
            match self.source.read(room) {
                Ok(0) => return (filled, true),
                Ok(count) => {
                    filled += count;
                    // A line from a live pipe gets its answer without waiting for the next.
                    if self.format == Format::Lines && room[count - 1] == b'\n' {
                        break;
                    }
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    block.fault = Some(error.into());
                    break;
                }
            }
        }
        (filled, false)
    }

    /// The length of `text` without what the next bytes could change.
    fn safe_length(&self, text: &[u8]) -> usize {
        let lead = text.iter().rev().take(4).position(|&byte| !is_continuation(byte));
        match (self.format, lead, text.last()) {
            (_, Some(back), Some(0x80..)) => text.len() - back - 1,
            (Format::Text, ..) => without_line_end(text).len(),
            (_, _, Some(b'\r')) => text.len() - 1,
            _ => text.len(),
        }
    }

    fn frame(&mut self, block: &mut Block, length: usize, at_end: bool) {
        block.parts.clear();
        block.names.clear();
        block.unfinished = !at_end;
        let text = &block.bytes[..length];
        match self.format {
            Format::Text if at_end => block.parts.push(unnamed(0..without_line_end(text).len())),
            Format::Text | Format::Raw => block.parts.push(unnamed(0..length)),
            Format::Lines => {
                let mut start = 0;
                for end in memchr::memchr2_iter(b'\n', b'\r', text) {
                    if text[end] == b'\r' || end == 0 || text[end - 1] != b'\r' {
                        block.parts.push(unnamed(start..end));
                    }
                    start = end + 1;
                }
                if start < length || block.continues && block.parts.is_empty() {
                    block.parts.push(unnamed(start..length));
                } else {
                    block.unfinished = false;
                }
            }
            Format::Records { .. } => self.records.frame(block, length, at_end),
        }
    }

    fn warning(&self, start: &[u8]) -> Option<Warning> {
        let start = &start[..start.len().min(4096)];
        let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        let (even, odd) = (zeros(0), zeros(1));
        if self.may_lack_mark && even.min(odd) == 0 && 4 * even.max(odd) > start.len() {
            return Some(Warning::LooksLikeUtf16);
        }
        let as_text = matches!(self.format, Format::Text | Format::Lines);
        (as_text && records::seem_to_start(start)).then_some(Warning::LooksLikeRecords)
    }
}

fn unnamed(text: Range<usize>) -> Part {
    Part { text, name: 0..0 }
}

fn without_line_end(text: &[u8]) -> &[u8] {
    let text = text.strip_suffix(b"\n").unwrap_or(text);
    text.strip_suffix(b"\r").unwrap_or(text)
}

pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The whole letters among the last `most` bytes.
fn last_letters(text: &[u8], most: usize) -> &[u8] {
    let tail = &text[text.len().saturating_sub(most)..];
    &tail[tail.iter().take_while(|&&byte| is_continuation(byte)).count()..]
}
