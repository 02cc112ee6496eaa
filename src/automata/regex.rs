//! From a regex to an automaton over classes of letters, by Thompson's construction.

use dashu_int::UBig;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use super::{Alphabet, Automaton, State, Symbol};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::letters::LetterSet;

/// The sets of letters that a regex tells apart.
pub fn regex_letter_sets(hir: &Hir, sets: &mut Set<LetterSet>) {
    match hir.kind() {
        HirKind::Literal(literal) => {
            sets.extend(String::from_utf8_lossy(&literal.0).chars().map(LetterSet::single))
        }
        HirKind::Class(class) => sets.extend([class_letters(class)]),
        HirKind::Look(Look::Start | Look::End) => {}
        HirKind::Look(_) => {
            sets.extend(['\n', '\r'].map(LetterSet::single));
            let words = [r"\w", r"(?-u)\w"].into_iter().filter_map(|class| regex_syntax::parse(class).ok());
            words.for_each(|class| regex_letter_sets(&class, sets));
        }
        kind => kind.subs().iter().for_each(|sub| regex_letter_sets(sub, sets)),
    }
}

fn class_letters(class: &Class) -> LetterSet {
    match class {
        Class::Unicode(class) => LetterSet::from(class),
        Class::Bytes(class) => {
            LetterSet::from_ranges(class.iter().map(|r| (r.start().into(), r.end().into())))
        }
    }
}

enum Node {
    Accept,
    Read(Vec<Symbol>, usize),
    Look(Look, usize),
    Fork(Vec<usize>),
}

struct Thompson<'a> {
    nodes: Vec<Node>,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
}

impl Automaton {
    /// An automaton that is positive exactly on the words that the regex matches whole. The
    /// alphabet must tell apart the sets of [`regex_letter_sets`].
    pub fn regex(hir: &Hir, alphabet: &Alphabet, budget: &Budget) -> Bounded<Automaton> {
        let mut thompson = Thompson { nodes: vec![Node::Accept], alphabet, budget };
        let start = thompson.compile(hir, 0)?;
        let looks = !hir.properties().look_set().is_empty();
        // Assertions see the letters on both sides, so with them a state remembers the last letter.
        let mut states = Set::from_iter([(start, None)]);
        let mut automaton = Automaton::default();
        while let Some(&(node, last)) = states.get_index(automaton.len()) {
            budget.states(states.len())?;
            let source = automaton.add_state();
            let at_end = thompson.closure(node, last, None)?;
            automaton.finals[source as usize] = UBig::from(at_end.contains(&0));
            for symbol in alphabet.symbols() {
                let letter = looks.then(|| alphabet.classes()[symbol as usize].ranges()[0].0);
                let ahead = letter.map(|_| thompson.closure(node, last, letter)).transpose()?;
                for &reached in ahead.as_ref().unwrap_or(&at_end) {
                    if let Node::Read(symbols, next) = &thompson.nodes[reached]
                        && symbols.binary_search(&symbol).is_ok()
                    {
                        let target = states.insert_full((*next, letter)).0 as State;
                        automaton.add_edge(source, symbol, target, UBig::ONE);
                    }
                }
                budget.work(at_end.len())?;
            }
        }
        automaton.initial[0] = UBig::ONE;
        Ok(automaton.trimmed())
    }
}

impl Thompson<'_> {
    fn push(&mut self, node: Node) -> Bounded<usize> {
        self.budget.states(self.nodes.len())?;
        self.nodes.push(node);
        Ok(self.nodes.len() - 1)
    }

    /// The node that matches `hir` and goes on at `next`.
    fn compile(&mut self, hir: &Hir, next: usize) -> Bounded<usize> {
        self.budget.work(1)?;
        match hir.kind() {
            HirKind::Empty => Ok(next),
            HirKind::Literal(literal) => {
                String::from_utf8_lossy(&literal.0).chars().try_rfold(next, |next, letter| {
                    self.push(Node::Read(self.alphabet.classify(letter).into_iter().collect(), next))
                })
            }
            HirKind::Class(class) => {
                self.push(Node::Read(self.alphabet.symbols_in(&class_letters(class)).collect(), next))
            }
            HirKind::Look(look) => self.push(Node::Look(*look, next)),
            HirKind::Capture(capture) => self.compile(&capture.sub, next),
            HirKind::Concat(parts) => parts.iter().try_rfold(next, |next, part| self.compile(part, next)),
            HirKind::Alternation(choices) => {
                let starts =
                    choices.iter().map(|choice| self.compile(choice, next)).collect::<Bounded<_>>()?;
                self.push(Node::Fork(starts))
            }
            HirKind::Repetition(repetition) => {
                let tail = match repetition.max {
                    Some(max) => (repetition.min..max).try_fold(next, |more, _| {
                        let once = self.compile(&repetition.sub, more)?;
                        self.push(Node::Fork(vec![once, next]))
                    })?,
                    None => {
                        let again = self.push(Node::Fork(Vec::new()))?;
                        self.nodes[again] = Node::Fork(vec![self.compile(&repetition.sub, again)?, next]);
                        again
                    }
                };
                (0..repetition.min).try_fold(tail, |next, _| self.compile(&repetition.sub, next))
            }
        }
    }

    /// The nodes reached without reading, between the letters `last` and `next`.
    fn closure(&self, node: usize, last: Option<char>, next: Option<char>) -> Bounded<Set<usize>> {
        let mut reached = Set::from_iter([node]);
        let mut done = 0;
        while let Some(&node) = reached.get_index(done) {
            done += 1;
            match &self.nodes[node] {
                Node::Fork(targets) => reached.extend(targets),
                Node::Look(look, target) if look_holds(*look, last, next) => reached.extend([target]),
                _ => {}
            }
        }
        self.budget.work(done)?;
        Ok(reached)
    }
}

fn look_holds(look: Look, last: Option<char>, next: Option<char>) -> bool {
    let ascii = [last, next].map(|side| side.is_some_and(|c| c.is_ascii_alphanumeric() || c == '_'));
    let unicode = [last, next].map(|side| side.is_some_and(regex_syntax::is_word_character));
    let inside_crlf = (last, next) == (Some('\r'), Some('\n'));
    match look {
        Look::Start => last.is_none(),
        Look::End => next.is_none(),
        Look::StartLF => matches!(last, None | Some('\n')),
        Look::EndLF => matches!(next, None | Some('\n')),
        Look::StartCRLF => matches!(last, None | Some('\n' | '\r')) && !inside_crlf,
        Look::EndCRLF => matches!(next, None | Some('\n' | '\r')) && !inside_crlf,
        Look::WordAscii => ascii[0] != ascii[1],
        Look::WordAsciiNegate => ascii[0] == ascii[1],
        Look::WordUnicode => unicode[0] != unicode[1],
        Look::WordUnicodeNegate => unicode[0] == unicode[1],
        Look::WordStartAscii => ascii == [false, true],
        Look::WordEndAscii => ascii == [true, false],
        Look::WordStartUnicode => unicode == [false, true],
        Look::WordEndUnicode => unicode == [true, false],
        Look::WordStartHalfAscii => !ascii[0],
        Look::WordEndHalfAscii => !ascii[1],
        Look::WordStartHalfUnicode => !unicode[0],
        Look::WordEndHalfUnicode => !unicode[1],
    }
}
