//! Words, multisets, multicontexts and forests, as people type them and as they are printed.
//!
//! Positions count from 1 here, as in the paper. A backslash makes the next character a letter.

use itertools::Itertools;

use super::forest::Forest;
use super::lowest::MAX_LETTERS;
use super::production::Multicontext;
use super::{Subject, Word};
use crate::bimachine::Element;

/// What is wrong with something typed.
pub type Typed<T> = Result<T, String>;

const FOREST_MARKS: &str = "()⟨⟩";
const MULTICONTEXT_MARKS: &str = "[]{}";

enum Token {
    Letter(char),
    Mark(char),
}

/// Each token with its place in the text, from 1.
fn tokens(text: &str, marks: &str) -> Typed<Vec<(usize, Token)>> {
    let (mut characters, mut tokens) = ((1..).zip(text.chars()), Vec::new());
    while let Some((place, character)) = characters.next() {
        let token = match character {
            '\\' => Token::Letter(characters.next().ok_or("the last backslash has no letter after it")?.1),
            mark if marks.contains(mark) => Token::Mark(mark),
            letter => Token::Letter(letter),
        };
        tokens.push((place, token));
    }
    Ok(tokens)
}

fn escaped(letter: char, marks: &str) -> String {
    if letter == '\\' || marks.contains(letter) { format!("\\{letter}") } else { letter.into() }
}

impl Subject<'_> {
    fn class(&self, letter: char, place: usize) -> Typed<u32> {
        let class = self.bimachine.classify(letter, false);
        class.ok_or_else(|| format!("{letter:?}, at character {place}, is not in the alphabet"))
    }

    pub fn read_word(&self, text: &str) -> Typed<Word> {
        (1..).zip(text.chars()).map(|(place, letter)| self.class(letter, place)).collect()
    }

    /// `k` positions or sets of them, such as `2,5` or `1-3,4+7`, in a word of `length` letters.
    pub fn read_sets(&self, text: &str, length: usize) -> Typed<Vec<Vec<usize>>> {
        let position = |text: &str| match text.trim().parse::<usize>() {
            Ok(position) if (1..=length).contains(&position) => Ok(position - 1),
            Ok(position) => {
                Err(format!("there is no position {position}: they count from 1, and the word has {length}"))
            }
            Err(_) => Err(format!("{text:?} is no position; write for example 2,5 or 1-3,4+7")),
        };
        let mut sets = Vec::new();
        for set in text.split(',') {
            let mut positions = Vec::new();
            for part in set.split('+') {
                let (first, last) = part.split_once('-').unwrap_or((part, part));
                let range = position(first)?..=position(last)?;
                if range.is_empty() {
                    return Err(format!("the range {} runs backwards", part.trim()));
                }
                positions.extend(range);
            }
            sets.push(positions.into_iter().sorted().dedup().collect());
        }
        self.expect_depth(sets.len(), "positions or sets")?;
        Ok(sets)
    }

    fn expect_depth(&self, count: usize, things: &str) -> Typed<()> {
        if count == self.depth {
            return Ok(());
        }
        Err(format!(
            "the number of {things} must be the bimachine's depth, {}, but it is {count}",
            self.depth
        ))
    }

    /// `ab[a]b[bb]`. A gap may also hold elements of the monoid, as in `{2}[a]{0}[b]`.
    pub fn read_multicontext(&self, text: &str) -> Typed<Multicontext> {
        let monoid = &self.bimachine.monoid;
        let (mut gaps, mut factors) = (Vec::new(), Vec::new());
        let (mut gap, mut tokens) = (monoid.identity, tokens(text, MULTICONTEXT_MARKS)?.into_iter());
        while let Some((place, token)) = tokens.next() {
            match token {
                Token::Letter(letter) => gap = monoid.times(gap, self.image(&[self.class(letter, place)?])),
                Token::Mark('[') => {
                    let letters = enclosed(&mut tokens, place, ']')?.into_iter();
                    factors.push(letters.map(|(place, letter)| self.class(letter, place)).try_collect()?);
                    gaps.push(std::mem::replace(&mut gap, monoid.identity));
                }
                Token::Mark('{') => {
                    let number: String = enclosed(&mut tokens, place, '}')?.iter().map(|(_, c)| c).collect();
                    gap = monoid.times(gap, self.read_element(&number)?);
                }
                Token::Mark(mark) => return Err(format!("the `{mark}` at character {place} closes nothing")),
            }
        }
        gaps.push(gap);
        self.expect_depth(factors.len(), "factors in brackets")?;
        Ok(Multicontext { gaps, factors })
    }

    fn read_element(&self, number: &str) -> Typed<Element> {
        let elements = self.bimachine.monoid.elements();
        let element = number.trim().parse().ok().filter(|element| elements.contains(element));
        element
            .ok_or_else(|| format!("{{{number}}} is no element: the monoid's are 0 to {}", elements.end - 1))
    }

    /// The form that [`Subject::read_multicontext`] reads.
    pub fn write_multicontext(&self, multicontext: &Multicontext) -> String {
        self.write_with(multicontext, |gap| format!("{{{gap}}}"))
    }

    /// The same, with a shortest word for each gap, which must be the image of one.
    pub fn write_in_words(&self, multicontext: &Multicontext) -> String {
        let words = self.shortest_words();
        self.write_with(multicontext, |gap| self.write_word(&words[gap]))
    }

    fn write_with(&self, multicontext: &Multicontext, gap: impl Fn(&Element) -> String) -> String {
        let factors = multicontext.factors.iter().map(|factor| format!("[{}]", self.write_word(factor)));
        multicontext.gaps.iter().map(gap).interleave(factors).collect()
    }

    fn write_word(&self, word: &[u32]) -> String {
        self.spell(word).chars().map(|letter| escaped(letter, MULTICONTEXT_MARKS)).collect()
    }

    /// `(aa)(c(a(cbbcb))bbc)`, with its word. Brackets around one letter or one tree add no node.
    pub fn read_forest(&self, text: &str) -> Typed<(Forest, String)> {
        let (mut word, mut spans) = (Vec::new(), Vec::new());
        let mut open = Vec::new();
        for (place, token) in tokens(text, FOREST_MARKS)? {
            match token {
                Token::Letter(letter) => {
                    self.class(letter, place)?;
                    spans.push(word.len()..word.len() + 1);
                    word.push(letter);
                }
                Token::Mark('(' | '⟨') => open.push((place, word.len())),
                Token::Mark(_) => match open.pop() {
                    Some((_, start)) if start < word.len() => spans.push(start..word.len()),
                    Some((place, _)) => return Err(format!("the brackets at character {place} are empty")),
                    None => return Err(format!("the bracket at character {place} closes nothing")),
                },
            }
        }
        if let Some((place, _)) = open.pop() {
            return Err(format!("the bracket at character {place} is never closed"));
        }
        if word.len() > MAX_LETTERS {
            return Err(format!("a forest has at most {MAX_LETTERS} letters, and this has {}", word.len()));
        }
        spans.extend((!word.is_empty()).then_some(0..word.len()));
        let (forest, word) = (nested(spans), String::from_iter(word));
        self.check_forest(&forest, &self.read_word(&word)?)?;
        Ok((forest, word))
    }

    /// Whether every node with three children or more has children of one idempotent image.
    pub fn check_forest(&self, forest: &Forest, word: &[u32]) -> Typed<()> {
        let images = self.images(forest, word);
        for node in forest.nodes.iter().filter(|node| node.children.len() >= 3) {
            let below = node.children.iter().map(|&child| images[child]).collect_vec();
            if !below.iter().all_equal() || !self.bimachine.monoid.is_idempotent(below[0]) {
                let (first, last, count) = (node.span.start + 1, node.span.end, below.len());
                return Err(format!(
                    "the node over positions {first} to {last} has {count} children, so they need one idempotent \
                     image, but theirs are {}",
                    below.iter().format(", ")
                ));
            }
        }
        Ok(())
    }
}

/// The letters up to `closing`.
fn enclosed(
    tokens: &mut impl Iterator<Item = (usize, Token)>,
    from: usize,
    closing: char,
) -> Typed<Vec<(usize, char)>> {
    let mut letters = Vec::new();
    loop {
        match tokens.next() {
            Some((place, Token::Letter(letter))) => letters.push((place, letter)),
            Some((_, Token::Mark(mark))) if mark == closing => return Ok(letters),
            _ => return Err(format!("the bracket at character {from} has no `{closing}`")),
        }
    }
}

/// The tree of spans that are nested or disjoint.
fn nested(mut spans: Vec<std::ops::Range<usize>>) -> Forest {
    spans.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    spans.dedup();
    let (mut forest, mut previous) = (Forest::default(), None);
    for span in spans {
        let parent =
            previous.and_then(|node| forest.ancestors(node).find(|&n| span.end <= forest.nodes[n].span.end));
        previous = Some(forest.push(span, parent));
    }
    forest
}

impl Forest {
    /// A node is named by the positions below it, as in `4-9` or `5`.
    pub fn name(&self, node: usize) -> String {
        let span = &self.nodes[node].span;
        if span.len() == 1 { span.end.to_string() } else { format!("{}-{}", span.start + 1, span.end) }
    }

    /// Names of nodes, with commas between them.
    pub fn read_nodes(&self, text: &str) -> Typed<Vec<usize>> {
        let find = |name: &str| {
            let node = (0..self.nodes.len()).find(|&node| self.name(node) == name.trim());
            node.ok_or_else(|| {
                format!("the forest has no node {name:?}; a node is named by its positions, as in 4-9")
            })
        };
        text.split(',').map(find).collect()
    }

    /// The tree under `node`, in the form that [`Subject::read_forest`] reads.
    pub fn brackets(&self, node: usize, word: &[char]) -> String {
        let node = &self.nodes[node];
        if node.children.is_empty() {
            return escaped(word[node.span.start], FOREST_MARKS);
        }
        let child = |&child: &usize| match self.nodes[child].children.is_empty() {
            true => self.brackets(child, word),
            false => format!("({})", self.brackets(child, word)),
        };
        node.children.iter().map(child).collect()
    }
}
