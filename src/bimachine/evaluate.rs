//! The value of a bimachine, straight from the definition.

use dashu_int::UBig;

use super::{Action, Bimachine, Context, Kind};
use crate::hash::Map;

impl Bimachine {
    /// The value on a word, or the first letter that is not the machine's.
    pub fn value(&self, word: &[char]) -> Result<UBig, char> {
        if word.is_empty() {
            return Ok(self.empty.clone());
        }
        let classes = self.classify_word(word)?;
        Ok(Evaluation { bimachine: self, word, classes, known: Map::default() }.run(self.main, word.len()))
    }

    pub fn classify_word(&self, word: &[char]) -> Result<Vec<u32>, char> {
        word.iter().map(|&letter| self.classify(letter, false).ok_or(letter)).collect()
    }

    /// The context of each position in a word of classes.
    pub fn contexts(&self, word: &[u32]) -> Vec<Context> {
        let (mut left, mut right) = (self.monoid.identity, self.monoid.identity);
        let mut contexts = Vec::with_capacity(word.len());
        for &class in word {
            contexts.push(Context { left, class, right });
            left = self.monoid.times(left, self.image(class));
        }
        for context in contexts.iter_mut().rev() {
            context.right = right;
            right = self.monoid.times(self.image(context.class), right);
        }
        contexts
    }
}

struct Evaluation<'a> {
    bimachine: &'a Bimachine,
    word: &'a [char],
    /// The class of each position, with the pebbles that are down now.
    classes: Vec<u32>,
    /// Values by machine and length of prefix, for the kinds that have no pebbles.
    known: Map<(u32, usize), UBig>,
}

impl Evaluation<'_> {
    fn run(&mut self, machine: u32, length: usize) -> UBig {
        let bimachine = self.bimachine;
        let mut total = UBig::ZERO;
        for (position, context) in bimachine.contexts(&self.classes[..length]).into_iter().enumerate() {
            match (bimachine.action(machine, context), bimachine.kind) {
                (None, _) => {}
                (Some(Action::Emit(amount)), _) => total += amount,
                (Some(&Action::Call(callee)), Kind::Marble) => total += self.recall(callee, position + 1),
                (Some(&Action::Call(callee)), Kind::Blind) => total += self.recall(callee, length),
                (Some(&Action::Call(callee)), Kind::Pebble) => {
                    let marked = bimachine.classify(self.word[position], true);
                    self.classes[position] = marked.expect("a machine that calls has each letter marked");
                    total += self.run(callee, length);
                    self.classes[position] = context.class;
                }
            }
        }
        total
    }

    fn recall(&mut self, machine: u32, length: usize) -> &UBig {
        if !self.known.contains_key(&(machine, length)) {
            let value = self.run(machine, length);
            self.known.insert((machine, length), value);
        }
        &self.known[&(machine, length)]
    }
}
