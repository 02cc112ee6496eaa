//! Letters, words and sets of letters as source text. Whatever the letter, it stays a letter.

use std::fmt::Write;

use crate::letters::{self, LetterSet};

pub fn letter(letter: char) -> String {
    format!("{letter:?}")
}

pub fn word(letters: impl IntoIterator<Item = char>) -> String {
    crate::syntax::quote_word(&letters.into_iter().collect::<String>())
}

fn regex_letter(letter: char, special: &str, text: &mut String) {
    match letter {
        '\n' | '\r' | '\t' => text.extend(letter.escape_debug()),
        _ if letter != '\'' && letter.escape_debug().len() > 1 => {
            let _ = write!(text, "\\x{{{:X}}}", letter as u32);
        }
        _ if special.contains(letter) => text.extend(['\\', letter]),
        _ => text.push(letter),
    }
}

/// The shortest regex that we know for the letters of `set` among those of `universe`.
pub fn class(set: &LetterSet, universe: &LetterSet) -> String {
    let (inside, outside) = (set.intersection(universe), universe.difference(set));
    if outside.is_empty() {
        return ".".into();
    }
    if let Some(only) = inside.only() {
        let mut text = String::new();
        regex_letter(only, ".+*?()|[]{}^$", &mut text);
        return text;
    }
    let (listed, excluded) = (bracketed("[", &inside), bracketed("[^", &outside));
    if inside.is_empty() || excluded.len() < listed.len() { excluded } else { listed }
}

fn bracketed(opening: &str, set: &LetterSet) -> String {
    const SPECIAL: &str = "[]^-&~";
    let mut text = String::from(opening);
    for &(low, high) in set.ranges() {
        regex_letter(low, SPECIAL, &mut text);
        if low != high {
            text.extend((letters::after(low) != Some(high)).then_some('-'));
            regex_letter(high, SPECIAL, &mut text);
        }
    }
    text + "]"
}
