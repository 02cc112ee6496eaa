//! From an automaton to a short regex, by eliminating states.

use std::rc::Rc;

use itertools::Itertools;

use crate::automata::{Alphabet, Automaton, Symbol, support};
use crate::hash::Map;
use crate::rewrite::print::literal;

#[derive(Clone, PartialEq, Eq)]
pub enum Pattern {
    /// Sorted classes of letters.
    Class(Vec<Symbol>),
    /// With no parts, the empty word.
    Sequence(Vec<Rc<Pattern>>),
    Choice(Vec<Rc<Pattern>>),
    Star(Rc<Pattern>),
}

use Pattern::{Choice, Class, Sequence, Star};

fn empty_word() -> Rc<Pattern> {
    Rc::new(Sequence(Vec::new()))
}

pub fn parts(pattern: &Rc<Pattern>) -> Vec<Rc<Pattern>> {
    if let Sequence(parts) = &**pattern { parts.clone() } else { vec![pattern.clone()] }
}

fn sequence(items: impl IntoIterator<Item = Rc<Pattern>>) -> Rc<Pattern> {
    let mut all: Vec<Rc<Pattern>> = Vec::new();
    for part in items.into_iter().flat_map(|item| parts(&item)) {
        while all.last().is_some_and(|last| absorbs(&part, last)) {
            all.pop();
        }
        if !all.last().is_some_and(|last| absorbs(last, &part)) {
            all.push(part);
        }
    }
    if all.len() == 1 { all.remove(0) } else { Rc::new(Sequence(all)) }
}

/// Whether `star` beside `other`, on either side, is just `star`.
fn absorbs(star: &Pattern, other: &Pattern) -> bool {
    matches!(star, Star(body) if other.has_empty_word() && (star == other || other.is_over(body)))
}

fn star(body: Rc<Pattern>) -> Rc<Pattern> {
    match &*body {
        Star(_) => body,
        Sequence(parts) if parts.is_empty() => body,
        Choice(options) if options.contains(&empty_word()) => star(
            options
                .iter()
                .filter(|option| **option != empty_word())
                .cloned()
                .reduce(choice)
                .unwrap_or_else(empty_word),
        ),
        _ => Rc::new(Star(body)),
    }
}

fn choice(left: Rc<Pattern>, right: Rc<Pattern>) -> Rc<Pattern> {
    let options_of =
        |pattern: Rc<Pattern>| if let Choice(all) = &*pattern { all.clone() } else { vec![pattern] };
    let mut options = options_of(left);
    for mut new in options_of(right) {
        while let Some((at, both)) =
            options.iter().enumerate().find_map(|(at, old)| Some((at, merged(old, &new)?)))
        {
            options.remove(at);
            new = both;
        }
        options.extend(options_of(new));
    }
    if options.len() == 1 { options.remove(0) } else { Rc::new(Choice(options)) }
}

/// One pattern for two options, if it is shorter than both together.
fn merged(left: &Rc<Pattern>, right: &Rc<Pattern>) -> Option<Rc<Pattern>> {
    if let (Class(x), Class(y)) = (&**left, &**right) {
        return Some(Rc::new(Class(x.iter().merge(y).dedup().copied().collect())));
    }
    let (x, y) = (parts(left), parts(right));
    if x.is_empty() || y.is_empty() {
        let other = if x.is_empty() { right } else { left };
        return if other.has_empty_word() { Some(other.clone()) } else { as_plus(&parts(other)) };
    }
    let before = x.iter().zip(&y).take_while(|(p, q)| p == q).count();
    let after = x[before..].iter().rev().zip(y[before..].iter().rev()).take_while(|(p, q)| p == q).count();
    (before + after > 0).then(|| {
        let [ours, theirs] =
            [&x, &y].map(|parts| sequence(parts[before..parts.len() - after].iter().cloned()));
        sequence([&x[..before], &[choice(ours, theirs)], &x[x.len() - after..]].concat())
    })
}

/// `x*`, if the parts are `x x*` or `x* x`.
fn as_plus(all: &[Rc<Pattern>]) -> Option<Rc<Pattern>> {
    let mut ends = all.split_last().into_iter().chain(all.split_first());
    ends.find(|(end, rest)| matches!(&***end, Star(body) if parts(body) == *rest)).map(|(end, _)| end.clone())
}

impl Pattern {
    /// The words with an accepting path in a trim automaton that is not empty, unless some pattern
    /// on the way passes `most` in size.
    pub fn of(automaton: &Automaton, most: usize) -> Option<Rc<Pattern>> {
        let (start, end) = (automaton.len(), automaton.len() + 1);
        let mut arcs: Map<(usize, usize), Rc<Pattern>> = Map::default();
        let add = |arcs: &mut Map<_, Rc<Pattern>>, key, new: Rc<Pattern>| {
            let both = arcs.get(&key).map_or(new.clone(), |old| choice(old.clone(), new));
            (both.size() <= most).then(|| arcs.insert(key, both))
        };
        arcs.extend(support(&automaton.initial).map(|(state, _)| ((start, state as usize), empty_word())));
        arcs.extend(support(&automaton.finals).map(|(state, _)| ((state as usize, end), empty_word())));
        for (source, edges) in automaton.edges.iter().enumerate() {
            for edge in edges {
                add(&mut arcs, (source, edge.target as usize), Rc::new(Class(vec![edge.symbol])))?;
            }
        }
        let mut left: Vec<usize> = (0..automaton.len()).collect();
        while let Some(at) = cheapest(&left, &arcs, end) {
            let state = left.remove(at);
            let around = arcs.shift_remove(&(state, state)).map_or_else(empty_word, star);
            let (touching, others): (Map<_, _>, _) =
                arcs.into_iter().partition(|((s, t), _)| *s == state || *t == state);
            arcs = others;
            for (&(source, _), entering) in touching.iter().filter(|((_, target), _)| *target == state) {
                for (&(_, target), leaving) in touching.iter().filter(|((source, _), _)| *source == state) {
                    add(&mut arcs, (source, target), sequence([entering, &around, leaving].map(Rc::clone)))?;
                }
            }
        }
        arcs.swap_remove(&(start, end))
    }

    fn size(&self) -> usize {
        match self {
            Class(_) => 1,
            Sequence(parts) => parts.iter().map(|part| part.size()).sum(),
            Choice(options) => options.iter().map(|option| option.size() + 1).sum(),
            Star(body) => body.size() + 1,
        }
    }

    fn has_empty_word(&self) -> bool {
        match self {
            Class(_) => false,
            Sequence(parts) => parts.iter().all(|part| part.has_empty_word()),
            Choice(options) => options.iter().any(|option| option.has_empty_word()),
            Star(_) => true,
        }
    }

    /// Whether `class` is a class that holds every letter of this pattern.
    fn is_over(&self, class: &Pattern) -> bool {
        match self {
            Class(symbols) => {
                matches!(class, Class(all) if symbols.iter().all(|symbol| all.contains(symbol)))
            }
            Sequence(parts) | Choice(parts) => parts.iter().all(|part| part.is_over(class)),
            Star(body) => body.is_over(class),
        }
    }

    /// The text between the quotes.
    pub fn text(&self, alphabet: &Alphabet) -> String {
        match self {
            Choice(options) if !options.contains(&empty_word()) => {
                options.iter().map(|option| option.text(alphabet)).join("|")
            }
            Sequence(all) => sequence_text(all, alphabet),
            _ => self.tight_text(alphabet),
        }
    }

    /// Text that may stand in a sequence.
    fn tight_text(&self, alphabet: &Alphabet) -> String {
        match self {
            Class(symbols) => literal::class(
                &alphabet.letters_of(symbols.iter().copied()),
                &alphabet.letters_of(alphabet.symbols()),
            ),
            Star(body) => body.atom_text(alphabet) + "*",
            Choice(options) if options.contains(&empty_word()) => {
                let others = options.iter().filter(|option| **option != empty_word()).cloned().collect_vec();
                let others = if let [only] = &others[..] { only.clone() } else { Rc::new(Choice(others)) };
                others.atom_text(alphabet) + "?"
            }
            _ => format!("({})", self.text(alphabet)),
        }
    }

    /// Text that may stand before `*`.
    fn atom_text(&self, alphabet: &Alphabet) -> String {
        if let Class(_) = self { self.text(alphabet) } else { format!("({})", self.text(alphabet)) }
    }
}

/// The state whose elimination writes the least new text.
fn cheapest(states: &[usize], arcs: &Map<(usize, usize), Rc<Pattern>>, last: usize) -> Option<usize> {
    let [mut entering, mut leaving, mut around] = [(); 3].map(|()| vec![(0usize, 0usize); last + 1]);
    for (&(source, target), pattern) in arcs {
        let size = pattern.size();
        let count = |(arcs, total): &mut (usize, usize)| (*arcs, *total) = (*arcs + 1, *total + size);
        if source == target {
            count(&mut around[source]);
        } else {
            count(&mut leaving[source]);
            count(&mut entering[target]);
        }
    }
    states.iter().position_min_by_key(|&&state| {
        let ((ins, in_size), (outs, out_size)) = (entering[state], leaving[state]);
        in_size * outs.saturating_sub(1)
            + out_size * ins.saturating_sub(1)
            + around[state].1 * (ins * outs).saturating_sub(1)
    })
}

/// Writes `x x*` as `x+`, and a long run of one part with its count.
fn sequence_text(all: &[Rc<Pattern>], alphabet: &Alphabet) -> String {
    let (mut text, mut rest) = (String::new(), all);
    while let Some(first) = rest.first() {
        let plus = (2..=rest.len().min(8)).find_map(|length| Some((length, as_plus(&rest[..length])?)));
        let run = rest.iter().take_while(|part| *part == first).count();
        let (length, piece) = match plus.as_ref().map(|(length, star)| (*length, &**star)) {
            Some((length, Star(body))) => (length, body.atom_text(alphabet) + "+"),
            _ if run > 4 => (run, format!("{}{{{run}}}", first.atom_text(alphabet))),
            _ => (1, first.tight_text(alphabet)),
        };
        text += &piece;
        rest = &rest[length..];
    }
    text
}
