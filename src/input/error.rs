//! What can be wrong with an input. The messages follow the input's name.

use std::fmt;
use std::io::{self, ErrorKind};

#[derive(Debug)]
pub enum Error {
    /// The input is wrong, here.
    Input(Fault, Place),
    /// The results could not be written.
    Output(io::Error),
}

#[derive(Debug)]
pub enum Fault {
    Unreadable(io::Error),
    Gzip(io::Error),
    /// Bytes that the named encoding does not allow, at an offset in the unpacked input.
    Undecodable {
        encoding: &'static str,
        offset: u64,
    },
    Utf32,
    Foreign(char),
    /// A broken FASTA or FASTQ record, and what is wrong with it.
    Record(String),
}

/// Lines, columns and records count from 1, and offsets from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    Unknown,
    Line(u64),
    Column { line: u64, column: u64 },
    Offset(u64),
    Record { name: String, number: u64, offset: Option<u64> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Warning {
    LooksLikeRecords,
    LooksLikeUtf16,
}

/// A fault travels through `Read` inside an `io::Error`, and comes out again here.
impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Fault::Unreadable)
    }
}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        io::Error::other(fault)
    }
}

impl std::error::Error for Fault {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (fault, place) = match self {
            Error::Input(fault, place) => (fault, place),
            Error::Output(error) => return write!(f, "cannot write the results: {error}"),
        };
        match place {
            Place::Unknown => {}
            Place::Line(line) => write!(f, "line {line}: ")?,
            Place::Column { line, column } => write!(f, "line {line}, column {column}: ")?,
            Place::Offset(offset) => write!(f, "offset {offset}: ")?,
            Place::Record { name, number, offset } => {
                write!(f, "record {number} (`{}`)", name.escape_debug())?;
                if let Some(offset) = offset {
                    write!(f, ", offset {offset} (letter {})", offset + 1)?;
                }
                write!(f, ": ")?;
            }
        }
        fault.fmt(f)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Unreadable(error) => write!(f, "cannot read it: {error}"),
            Fault::Gzip(error) if error.kind() == ErrorKind::UnexpectedEof => {
                write!(f, "the gzip data is cut short")
            }
            Fault::Gzip(error) => write!(f, "the gzip data is corrupt ({error})"),
            Fault::Undecodable { encoding, offset } => write!(
                f,
                "the bytes at offset {offset} are not {encoding}; name the encoding with --encoding, \
                 as in `--encoding latin1`, or read bytes with --raw"
            ),
            Fault::Utf32 => write!(f, "this is UTF-32, which nestc does not read; save it as UTF-8"),
            Fault::Foreign(letter) => {
                write!(f, "the letter {letter:?} (U+{:04X}) is not in the alphabet", u32::from(*letter))
            }
            Fault::Record(what) => f.write_str(what),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Warning::LooksLikeRecords => {
                "this looks like FASTA or FASTQ, but its headers are being read as letters; \
                 add --fasta to read the sequences"
            }
            Warning::LooksLikeUtf16 => {
                "this looks like UTF-16 with no byte-order mark, but it is being read as UTF-8; \
                 add `--encoding utf-16le` or `--encoding utf-16be`"
            }
        })
    }
}
