//! Reading and writing the text of literals.

use std::ops::Range;

use crate::letters::LetterSet;

/// What stands between a literal's quotes, and how many bytes come before it.
pub fn inside(literal: &str) -> (usize, &str) {
    let mut letters = literal.strip_prefix("re").unwrap_or(literal).chars();
    letters.next();
    let start = literal.len() - letters.as_str().len();
    letters.next_back();
    (start, letters.as_str())
}

/// Reads the escapes, or gives the bytes of the first one that is wrong.
pub fn unescape(text: &str) -> Result<String, Range<usize>> {
    let mut word = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escape)) = rest.split_once('\\') {
        word.push_str(plain);
        let (letter, length) = read_escape(escape);
        let start = text.len() - escape.len();
        word.push(letter.ok_or(start - 1..start + length)?);
        rest = &escape[length..];
    }
    Ok(word + rest)
}

/// The letter of the escape that follows a backslash, and its length in bytes.
fn read_escape(escape: &str) -> (Option<char>, usize) {
    if let Some((digits, _)) = escape.strip_prefix("u{").and_then(|rest| rest.split_once('}')) {
        let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
        return (code.and_then(char::from_u32), digits.len() + 3);
    }
    let first = escape.chars().next();
    let letter = match first {
        Some('n') => Some('\n'),
        Some('r') => Some('\r'),
        Some('t') => Some('\t'),
        Some('0') => Some('\0'),
        Some('\\' | '\'' | '"') => first,
        _ => None,
    };
    (letter, first.map_or(0, char::len_utf8))
}

/// The word as a literal.
pub fn quote_word(word: &str) -> String {
    let escaped = word.chars().map(|letter| match letter {
        '\'' => letter.to_string(),
        _ => letter.escape_debug().to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

/// The set as a literal that `alphabet` takes: a word if it is small, and otherwise a regex.
pub fn quote_letters(letters: &LetterSet) -> String {
    if letters.iter().nth(64).is_none() {
        return quote_word(&letters.iter().collect::<String>());
    }
    quote_class(letters)
}

/// The set, which is not empty, as a regex.
pub fn quote_class(letters: &LetterSet) -> String {
    let show = |letter: char| match letter.is_ascii_alphanumeric() {
        true => letter.to_string(),
        false => format!("\\x{{{:X}}}", u32::from(letter)),
    };
    let ranges = letters.ranges().iter().map(|&(low, high)| match low == high {
        true => show(low),
        false => format!("{}-{}", show(low), show(high)),
    });
    format!("re\"[{}]\"", ranges.collect::<String>())
}
