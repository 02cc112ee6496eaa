//! From UTF-8 to the symbols that the kernels read, one byte each.
//!
//! One table lookup for each byte does the work of four passes: it classifies ASCII letters, and
//! marks whatever needs a second look (a carriage return, a foreign letter, a byte past ASCII).
//! Those are then mended in place, and the bytes that stand for no letter are squeezed out.

#[cfg(target_arch = "x86_64")]
mod avx2;

use crate::automata::{Alphabet, Automaton, State, Symbol};
use crate::hash::Map;

/// Symbols are below this. A larger alphabet is read as two digits in this base for each letter.
pub const RADIX: usize = 128;
/// Marks a byte that stands for no letter.
const SKIP: u8 = 0x80;
/// Marks a byte that the table cannot settle.
const LOOK: u8 = 0xff;

/// Which letters a text stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Verbatim,
    /// CRLF and CR are LF.
    Text,
    /// White space is nothing, and letters are in upper case unless their case is kept.
    Sequence {
        keep_case: bool,
    },
}

/// The first place where a text is not a word over the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flaw {
    /// The byte at which it starts.
    pub at: usize,
    /// The foreign letter, or nothing if the bytes are not UTF-8.
    pub letter: Option<char>,
}

impl Spelling {
    /// The letter, if any, that the character at byte `at` stands for, and its length in bytes.
    pub fn read(self, text: &[u8], at: usize) -> Result<(Option<char>, usize), Flaw> {
        let length = (text[at].leading_ones() as usize).max(1);
        let decoded = text.get(at..at + length).and_then(|bytes| str::from_utf8(bytes).ok());
        let written = decoded.and_then(|text| text.chars().next()).ok_or(Flaw { at, letter: None })?;
        let letter = match self {
            Spelling::Text if written == '\r' => (text.get(at + 1) != Some(&b'\n')).then_some('\n'),
            Spelling::Sequence { .. } if written.is_whitespace() => None,
            Spelling::Sequence { keep_case: false } if written.to_uppercase().len() == 1 => {
                written.to_uppercase().next()
            }
            _ => Some(written),
        };
        Ok((letter, length))
    }

    /// Gives `take` each letter of `text`, until it returns nothing, which makes that letter foreign.
    pub fn each_letter(self, text: &[u8], mut take: impl FnMut(char) -> Option<()>) -> Result<(), Flaw> {
        let mut at = 0;
        while at < text.len() {
            let (letter, length) = self.read(text, at)?;
            if let Some(letter) = letter {
                take(letter).ok_or(Flaw { at, letter: Some(letter) })?;
            }
            at += length;
        }
        Ok(())
    }
}

pub struct Classifier {
    alphabet: Alphabet,
    spelling: Spelling,
    table: [u8; 256],
    #[cfg(target_arch = "x86_64")]
    vector: Option<avx2::Table>,
}

impl Classifier {
    pub fn new(alphabet: &Alphabet, spelling: Spelling) -> Self {
        let table = std::array::from_fn(|byte| match spelling.read(&[byte as u8], 0) {
            _ if spelling == Spelling::Text && byte == usize::from(b'\r') => LOOK,
            Ok((Some(letter), _)) => alphabet.classify(letter).map_or(LOOK, |symbol| symbol as u8),
            Ok((None, _)) => SKIP,
            Err(_) => LOOK,
        });
        Classifier {
            alphabet: alphabet.clone(),
            spelling,
            table,
            #[cfg(target_arch = "x86_64")]
            vector: avx2::Table::new(&table),
        }
    }

    pub fn symbols_per_letter(&self) -> usize {
        if self.alphabet.len() > RADIX { 2 } else { 1 }
    }

    /// Appends the symbols of `text`, or nothing if it has a flaw.
    pub fn classify(&self, text: &[u8], symbols: &mut Vec<u8>) -> Result<(), Flaw> {
        let start = symbols.len();
        let outcome = if self.alphabet.len() > RADIX {
            self.spelling.each_letter(text, |letter| {
                self.alphabet.classify(letter).map(|symbol| symbols.extend(digits(symbol)))
            })
        } else if self.look_up(text, symbols) {
            self.mend(text, &mut symbols[start..]).map(|()| self.squeeze(symbols, start))
        } else {
            Ok(())
        };
        outcome.inspect_err(|_| symbols.truncate(start))
    }

    /// Appends the table's entry for each byte, and tells whether any was a mark.
    fn look_up(&self, text: &[u8], symbols: &mut Vec<u8>) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Some(marked) = self.vector.as_ref().and_then(|table| table.look_up(text, symbols)) {
            return marked;
        }
        let mut all = 0;
        symbols.extend(text.iter().map(|&byte| self.table[byte as usize]).inspect(|entry| all |= entry));
        all >= SKIP
    }

    fn mend(&self, text: &[u8], entries: &mut [u8]) -> Result<(), Flaw> {
        let mut at = 0;
        while at < entries.len() {
            if entries[at] != LOOK {
                let Some(distance) = memchr::memchr(LOOK, &entries[at..]) else { break };
                at += distance;
            }
            let (letter, length) = self.spelling.read(text, at)?;
            entries[at..at + length].fill(SKIP);
            if let Some(letter) = letter {
                entries[at] = self.alphabet.classify(letter).ok_or(Flaw { at, letter: Some(letter) })? as u8;
            }
            at += length;
        }
        Ok(())
    }

    /// Removes every `SKIP` from `start` on.
    fn squeeze(&self, symbols: &mut Vec<u8>, start: usize) {
        let entries = &mut symbols[start..];
        #[cfg(target_arch = "x86_64")]
        let (read, mut kept) = self.vector.as_ref().map_or((0, 0), |table| table.squeeze(entries));
        #[cfg(not(target_arch = "x86_64"))]
        let (read, mut kept) = (0, 0);
        for at in read..entries.len() {
            let entry = entries[at];
            entries[kept] = entry;
            kept += usize::from(entry != SKIP);
        }
        symbols.truncate(start + kept);
    }
}

fn digits(symbol: Symbol) -> [u8; 2] {
    [(symbol as usize / RADIX) as u8, (symbol as usize % RADIX) as u8]
}

/// The automaton that reads each symbol as its two digits.
pub fn in_digits(automaton: &Automaton) -> Automaton {
    let mut result = Automaton { edges: vec![Vec::new(); automaton.len()], ..automaton.clone() };
    for (source, edges) in (0..).zip(&automaton.edges) {
        let mut halfway: Map<u8, State> = Map::default();
        for edge in edges {
            let [high, low] = digits(edge.symbol);
            let middle = *halfway.entry(high).or_insert_with(|| result.add_state());
            result.add_edge(middle, low.into(), edge.target, edge.weight.clone());
        }
        for (high, middle) in halfway {
            result.add_edge(source, high.into(), middle, 1u8.into());
        }
    }
    result
}
