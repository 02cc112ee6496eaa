//! Damaged programs, for the tests that nothing panics.

use super::cases;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "(", ")", "{", "}", "[", "]", ";", ",", "..", "..=", ".", "*", "/", "%", "^", "-", "+", "!", "=", "==", "<", "&&",
    "||", "->", "::", "'", "\"", "re\"", "\\", "“", "’", "é", "\u{0}", "\n", "//", "/*", "*/", "$", " 0 ", " 1 ",
    " 99999999999999999999 ", " w ", " len ", " i ", " j ", " star(", " count(", " on ", " in ", " matches ", " blind ",
    " for ", " if ", " else ", " emit ", " def ", " use ", " break; ", " exists ", " alphabet ", " automaton ", " true ",
    " w[i] ", " w[..j] ", " 'a' ", " \"\" ", " re\".\" ", " + i ", " - len ", " % 2 ", "\\u{", " use std::words; ",
    " transducer ", " call ", " left ", " if pebble ", " weight ", " initial p; ",
];

/// How many rounds a test makes. `NESTC_FUZZ=100` makes a hundred times as many.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("NESTC_FUZZ").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

/// Programs of `tests/cases`, each with a few random edits.
pub fn programs(seed: u64, count: usize) -> impl Iterator<Item = String> {
    let code = |case: cases::Case| {
        case.source.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    let written: Vec<_> = cases::rewrites().into_iter().chain(cases::problems()).map(code).collect();
    let generated: Vec<_> = cases::corpus().into_iter().map(code).collect();
    let mut random = fastrand::Rng::with_seed(seed);
    (0..rounds(count)).map(move |_| {
        let sources = if random.bool() { &written } else { &generated };
        let mut letters: Vec<char> = sources[random.usize(..sources.len())].chars().collect();
        for _ in 0..random.usize(1..4) {
            let mut stretch = |most: usize| {
                let start = random.usize(..=letters.len());
                start..letters.len().min(start + random.usize(..=most))
            };
            let (replaced, copied) = (stretch(3), stretch(12));
            let new: Vec<char> = match random.usize(..4) {
                0 => Vec::new(),
                1 => letters[copied].to_vec(),
                _ => PIECES[random.usize(..PIECES.len())].chars().collect(),
            };
            letters.splice(replaced, new);
        }
        letters.into_iter().collect()
    })
}
