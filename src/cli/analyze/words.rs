//! A witness as words that people can check.

use itertools::Itertools;

use crate::automata::{Alphabet, Function, Symbol};
use crate::decide::{Analysis, Witness};
use crate::letters::superscript;
use crate::marble::Doubling;
use crate::syntax::quote_word;

/// A longer word is shown only with its powers.
const MOST_SPELLED: usize = 2000;

/// A word is shown beside its powers if it is no longer than this, and else above them.
const MOST_BESIDE: usize = 36;

pub fn witness(analysis: &Analysis, function: &Function) -> String {
    match analysis {
        Analysis::Blind { .. } => String::new(),
        Analysis::NotBlind { witness, .. } => pumped(witness, &function.alphabet),
        Analysis::Exponential(doubling) => doubled(doubling, function),
    }
}

fn pumped(witness: &Witness, alphabet: &Alphabet) -> String {
    let values = witness.values.each_ref().map(ToString::to_string);
    let width = values[0].len().max(values[1].len());
    let line = |side: usize| {
        let start = format!("  {:>width$}  on  ", values[side]);
        let powers = witness.parts(side).map(|(runs, times)| match times {
            0 => String::new(),
            1 => runs.iter().map(|&(word, times)| power(word, times, alphabet)).collect(),
            _ => format!(
                "({}){}",
                runs.iter().map(|&(word, n)| power(word, n, alphabet)).join(""),
                superscript(times)
            ),
        });
        let powers = powers.iter().filter(|part| !part.is_empty()).join(" ");
        let word: Vec<Symbol> = witness.word(side).take(MOST_SPELLED + 1).collect();
        if word.len() > MOST_SPELLED {
            return format!("{start}{powers}\n");
        }
        let gap =
            if word.len() > MOST_BESIDE { format!("\n{}", " ".repeat(width + 4)) } else { "  ".to_owned() };
        format!("{start}{}{gap}=   {powers}\n", quote_word(&alphabet.spell(&word)))
    };
    let moved = quote_word(&alphabet.spell(&witness.pattern.pumps[witness.moved].repeat(witness.omega)));
    format!(
        "Moving {moved} from one run to a like run further on changes the value:\n\n{}{}\n\
         It still does when the runs are as long as you like, and a blind program\n\
         cannot then tell which of the two holds more.\n",
        line(0),
        line(1),
    )
}

fn doubled(doubling: &Doubling, Function { alphabet, automaton }: &Function) -> String {
    let words = [1, 2, 3].map(|n| doubling.word(n));
    let values = words.each_ref().map(|word| automaton.value(word.iter().copied()).to_string());
    let width = values.iter().map(String::len).max().unwrap_or_default();
    let line = |(value, word): (&String, &Vec<Symbol>)| {
        format!("  {value:>width$}  on  {}\n", quote_word(&alphabet.spell(word)))
    };
    let place = [("after", &doubling.alpha), ("before", &doubling.beta)]
        .into_iter()
        .filter(|(_, word)| !word.is_empty());
    let place =
        place.map(|(side, word)| format!(" {side} {}", quote_word(&alphabet.spell(word)))).join(" and");
    format!(
        "With n copies of {} in a row{place}, the value is at least 2ⁿ:\n\n{}\nNo nest of loops grows so fast.\n",
        quote_word(&alphabet.spell(&doubling.pump)),
        values.iter().zip(&words).map(line).join(""),
    )
}

/// As `a`, `a⁴`, `(ab)⁴` or, with letters that could be misread, `" ("⁴`.
fn power(word: &[Symbol], times: usize, alphabet: &Alphabet) -> String {
    let text = alphabet.spell(word);
    let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric());
    match (is_plain, times) {
        (true, 1) => text,
        (true, _) if word.len() == 1 => text + &superscript(times),
        (true, _) => format!("({text}){}", superscript(times)),
        (false, 1) => quote_word(&text),
        (false, _) => quote_word(&text) + &superscript(times),
    }
}
