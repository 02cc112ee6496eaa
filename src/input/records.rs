//! FASTA and FASTQ, as a state machine that may stop anywhere in a record.
//!
//! A FASTA sequence is not read line by line: it runs to the next `>` that starts a line, and the
//! classifier drops its white space. A FASTQ quality ends by its length, since it may start with `@`.

use memchr::{memchr2, memchr2_iter};

use super::error::Fault;
use super::reader::{Block, Part};

const MAX_NAME: usize = 1 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Expect {
    #[default]
    Header,
    /// The rest of a `;` line before a header.
    Remark,
    Name,
    Description,
    FastaSequence,
    /// The rest of a `;` line within a sequence.
    Comment,
    FastqSequence,
    /// The rest of the `+` line.
    Separator,
    Quality,
}

#[derive(Default)]
pub struct Records {
    expect: Expect,
    fastq: bool,
    name: String,
    /// Whether the last block ended within a line.
    mid_line: bool,
    letters: u64,
    qualities: u64,
    seen_one: bool,
}

impl Records {
    /// Lists the parts of records in the first `length` bytes of a block.
    pub fn frame(&mut self, block: &mut Block, length: usize, at_end: bool) {
        block.unfinished = false;
        if block.continues {
            self.open(block, 0);
        }
        if let Err(fault) = self.scan(block, length, at_end) {
            block.fault = Some(fault);
        }
        self.mid_line = !self.starts_line(&block.bytes, length);
    }

    fn scan(&mut self, block: &mut Block, length: usize, at_end: bool) -> Result<(), Fault> {
        let mut at = 0;
        while at < length {
            at = match self.expect {
                Expect::Header => self.header(block.bytes[at]).map(|()| at + 1)?,
                Expect::FastaSequence => self.fasta_sequence(block, at, length),
                _ => {
                    let line_end = memchr2(b'\n', b'\r', &block.bytes[at..length]).map(|end| at + end);
                    self.line(block, at..line_end.unwrap_or(length))?;
                    line_end.map_or(Ok(length), |end| self.end_line(block, end + 1).map(|()| end + 1))?
                }
            };
        }
        if at_end { self.end_input(block, length) } else { Ok(()) }
    }

    fn starts_line(&self, bytes: &[u8], at: usize) -> bool {
        if at == 0 { !self.mid_line } else { matches!(bytes[at - 1], b'\n' | b'\r') }
    }

    /// Starts a part of the current record.
    fn open(&mut self, block: &mut Block, at: usize) {
        let start = block.names.len();
        block.names.push_str(&self.name);
        block.parts.push(Part { text: at..at, name: start..block.names.len() });
        block.unfinished = true;
    }

    fn close(&mut self, block: &mut Block) {
        block.unfinished = false;
        self.expect = Expect::Header;
    }

    fn header(&mut self, byte: u8) -> Result<(), Fault> {
        match byte {
            b'>' | b'@' => {
                (self.expect, self.fastq, self.seen_one) = (Expect::Name, byte == b'@', true);
                (self.letters, self.qualities) = (0, 0);
                self.name.clear();
            }
            b';' => self.expect = Expect::Remark,
            _ if is_space(byte) => {}
            _ if self.seen_one => {
                let name = self.name.escape_debug();
                return Err(Fault::Record(format!("the line after record `{name}` should start with `@`")));
            }
            _ => {
                let what = "this is not FASTA or FASTQ: its first line should start with `>` or `@`";
                return Err(Fault::Record(what.into()));
            }
        }
        Ok(())
    }

    fn fasta_sequence(&mut self, block: &mut Block, at: usize, length: usize) -> usize {
        let mut marks = memchr2_iter(b'>', b';', &block.bytes[at..length]).map(|mark| at + mark);
        let mark = marks.find(|&mark| self.starts_line(&block.bytes, mark));
        extend_part(block, mark.unwrap_or(length));
        match mark.map(|mark| block.bytes[mark]) {
            Some(b'>') => self.close(block),
            Some(_) => self.expect = Expect::Comment,
            None => {}
        }
        mark.unwrap_or(length)
    }

    /// Takes what this block holds of a line, without its end.
    fn line(&mut self, block: &mut Block, range: std::ops::Range<usize>) -> Result<(), Fault> {
        let first = self.starts_line(&block.bytes, range.start).then(|| block.bytes[range.start]);
        let line = &block.bytes[range.clone()];
        let decoded = || {
            str::from_utf8(line).map_err(|error| {
                let offset = block.offset + (range.start + error.valid_up_to()) as u64;
                Fault::Undecodable { encoding: "UTF-8", offset }
            })
        };
        match self.expect {
            Expect::Name => {
                let line = decoded()?;
                let end = line.find(char::is_whitespace).inspect(|_| self.expect = Expect::Description);
                self.name.push_str(&line[..end.unwrap_or(line.len())]);
                if self.name.len() > MAX_NAME {
                    return Err(Fault::Record(format!("a record's name is longer than {MAX_NAME} bytes")));
                }
            }
            Expect::FastqSequence if first == Some(b'+') => self.expect = Expect::Separator,
            Expect::FastqSequence if first == Some(b'@') => {
                return Err(Fault::Record("the next record starts before this one's `+` line".into()));
            }
            Expect::FastqSequence => {
                self.letters += count_letters(line);
                extend_part(block, range.end);
            }
            Expect::Quality => self.qualities += count_letters(line),
            Expect::Comment => block.bytes[range].fill(b' '),
            _ => _ = decoded()?,
        }
        Ok(())
    }

    /// Ends a line. The next starts at `next`.
    fn end_line(&mut self, block: &mut Block, next: usize) -> Result<(), Fault> {
        match self.expect {
            Expect::Name | Expect::Description => {
                self.open(block, next);
                self.expect = if self.fastq { Expect::FastqSequence } else { Expect::FastaSequence };
            }
            Expect::Separator | Expect::Quality if self.qualities == self.letters => self.close(block),
            Expect::Quality if self.qualities > self.letters => {
                let what = format!("the quality does not match the sequence's {} letters", self.letters);
                return Err(Fault::Record(what));
            }
            Expect::Separator => self.expect = Expect::Quality,
            Expect::Comment => self.expect = Expect::FastaSequence,
            Expect::Remark => self.expect = Expect::Header,
            _ => {}
        }
        Ok(())
    }

    fn end_input(&mut self, block: &mut Block, length: usize) -> Result<(), Fault> {
        self.end_line(block, length)?;
        let missing = match self.expect {
            Expect::FastqSequence => "its `+` line".into(),
            Expect::Quality => format!("{} of its {} qualities", self.letters - self.qualities, self.letters),
            _ => {
                self.close(block);
                return Ok(());
            }
        };
        Err(Fault::Record(format!("the file is cut short: this record lacks {missing}")))
    }
}

fn extend_part(block: &mut Block, end: usize) {
    if let Some(part) = block.parts.last_mut() {
        part.text.end = end;
    }
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn count_letters(line: &[u8]) -> u64 {
    // Sums that fit a byte let the compiler count 16 or more bytes at once.
    let count = |bytes: &[u8]| {
        bytes.iter().fold(0, |sum, &byte| sum + u8::from(byte as i8 >= -0x40 && !is_space(byte)))
    };
    line.chunks(224).map(|bytes| u64::from(count(bytes))).sum()
}

/// Whether a text starts with a header and a line that could be a sequence.
pub fn seem_to_start(text: &[u8]) -> bool {
    let mut lines =
        text.split(|byte| b"\n\r".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let is_sequence =
        |line: &[u8]| line.iter().all(|byte| byte.is_ascii_alphabetic() || b"*-".contains(byte));
    match lines.next() {
        Some([b'>', ..]) => lines.find(|line| !b">;".contains(&line[0])).is_some_and(is_sequence),
        Some([b'@', ..]) => lines.next().is_some_and(is_sequence) && lines.any(|line| line[0] == b'+'),
        _ => false,
    }
}
