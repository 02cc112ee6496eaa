//! The words in a file, and their values.
//!
//! Bytes become UTF-8 (`decode`), which is cut into blocks (`reader`) and framed as words (`reader`,
//! `records`). Threads take blocks as they come and report in order (`pipeline`), so memory does not
//! depend on the size of a file or a word.

mod buffer;
mod decode;
mod error;
mod pipeline;
mod place;
mod reader;
mod records;
#[cfg(test)]
mod tests;
mod turns;

use std::io::{self, Read};

use dashu_int::UBig;
use encoding_rs::Encoding;

use crate::engine::Spelling;
use crate::letters::LetterSet;
pub use error::{Error, Fault, Place, Warning};
pub use pipeline::Pipeline;
use place::{Cursor, Extent};
use reader::{Block, Reader};

/// What a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The whole text, without one final line end.
    Text,
    Lines,
    /// The sequence of a FASTA or FASTQ record.
    Records {
        keep_case: bool,
    },
    /// The whole file, with each byte a letter.
    Raw,
}

impl Format {
    fn spelling(self) -> Spelling {
        match self {
            Format::Text => Spelling::Text,
            Format::Lines | Format::Raw => Spelling::Verbatim,
            Format::Records { keep_case } => Spelling::Sequence { keep_case },
        }
    }
}

/// How to read an input.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub format: Format,
    /// The encoding of a text with no byte-order mark, if it is not UTF-8.
    pub encoding: Option<&'static Encoding>,
}

pub type Source<'a> = Box<dyn Read + Send + 'a>;

/// Where the results of one input go.
pub trait Sink: Send {
    /// Takes whole lines of output.
    fn write(&mut self, lines: &[u8]) -> io::Result<()>;
    fn warn(&mut self, warning: Warning);
}

/// Writes the line of output for a word.
#[derive(Clone, Copy)]
struct Printer<'a> {
    prefix: &'a str,
    named: bool,
}

impl<'a> Printer<'a> {
    fn new(prefix: &'a str, format: Format) -> Self {
        Printer { prefix, named: matches!(format, Format::Records { .. }) }
    }

    fn print(self, lines: &mut Vec<u8>, name: &str, value: &UBig) {
        if !self.prefix.is_empty() {
            lines.extend_from_slice(self.prefix.as_bytes());
        }
        if self.named {
            lines.extend_from_slice(name.as_bytes());
            lines.push(b'\t');
        }
        match u64::try_from(value) {
            Ok(small) => lines.extend_from_slice(itoa::Buffer::new().format(small).as_bytes()),
            Err(_) => lines.extend_from_slice(value.to_string().as_bytes()),
        }
        lines.push(b'\n');
    }
}

/// Prints the value of each word, for an evaluator that needs the whole word in memory.
pub fn each_word<E: From<Error>>(
    source: Source<'_>,
    options: Options,
    alphabet: &LetterSet,
    prefix: &str,
    sink: &mut dyn Sink,
    mut evaluate: impl FnMut(&[char]) -> Result<UBig, E>,
) -> Result<(), E> {
    const BLOCK: usize = 1 << 16;
    let (format, printer) = (options.format, Printer::new(prefix, options.format));
    let mut reader = Reader::open(source, options)?;
    let (mut block, mut cursor, mut word) = (Block::default(), Cursor::new(format), Vec::new());
    while reader.next(&mut block, BLOCK) {
        block.warning.take().into_iter().for_each(|warning| sink.warn(warning));
        for (index, part) in block.parts.iter().enumerate() {
            let (text, before) = (block.text(part), word.len());
            format
                .spelling()
                .each_letter(text, |letter| alphabet.contains(letter).then(|| word.push(letter)))
                .map_err(|flaw| cursor.flaw(&block, part, flaw))?;
            cursor.pass(Extent::of(format, text, word.len() - before));
            if block.closes(index) {
                let mut line = Vec::new();
                printer.print(&mut line, block.name(part), &evaluate(&word)?);
                sink.write(&line).map_err(Error::Output)?;
                word.clear();
                cursor.close(1);
            }
        }
        if let Some(fault) = block.fault.take() {
            return Err(cursor.fault(&block, fault).into());
        }
    }
    Ok(())
}
