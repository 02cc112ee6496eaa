//! Words that arrive in pieces, on one thread.

use dashu_int::UBig;

use super::{Classifier, Machine, Spelling, Tally, Worker};
use crate::automata::Function;

/// Evaluates a function on one word after another, in memory that does not grow with them.
pub struct Stream {
    classifier: Classifier,
    worker: Worker,
    tally: Tally,
    /// Short pieces wait here until there is enough for the kernels.
    waiting: Vec<u8>,
}

impl Stream {
    /// The modulus is from 1 to [`super::MAX_MODULUS`].
    pub fn new(function: &Function, modulus: Option<u64>) -> Self {
        let machine = Machine::new(function, modulus);
        Stream {
            classifier: Classifier::new(&function.alphabet, Spelling::Verbatim),
            worker: Worker::new(&machine, 1),
            tally: machine.start(),
            waiting: Vec::new(),
        }
    }

    /// Appends `text` to the word. If a letter is foreign, returns the first and appends nothing.
    pub fn feed(&mut self, text: &str) -> Result<(), char> {
        let size = self.worker.appetite();
        if text.len() > size {
            for piece in pieces(text, size) {
                let before = self.waiting.len();
                self.classify(piece)?;
                self.waiting.truncate(before);
            }
        }
        for piece in pieces(text, size) {
            self.classify(piece)?;
            if self.waiting.len() >= size / 2 {
                self.flush();
            }
        }
        Ok(())
    }

    /// The value of the word. The stream then starts a new one.
    pub fn finish(&mut self) -> UBig {
        self.flush();
        self.worker.finish(&mut self.tally)
    }

    fn classify(&mut self, piece: &str) -> Result<(), char> {
        let outcome = self.classifier.classify(piece.as_bytes(), &mut self.waiting);
        outcome.map_err(|flaw| flaw.letter.expect("a str is UTF-8"))
    }

    fn flush(&mut self) {
        let digest = self.worker.digest(&self.waiting, 0, 0..self.waiting.len());
        self.worker.absorb(&mut self.tally, &self.waiting, digest);
        self.waiting.clear();
    }
}

/// Cuts `text` between letters into pieces of about `size` bytes.
fn pieces(mut text: &str, size: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(text.ceil_char_boundary(size));
        Some(piece).filter(|piece| !piece.is_empty())
    })
}
