//! The weighted automaton, written for other tools: Sage and Vcsn.

use std::fmt::{Formatter, Result};

use dashu_base::BitTest;
use dashu_int::UBig;
use itertools::Itertools;

use crate::automata::{Alphabet, Function, Symbol, support};

/// Up to so many letters, each is listed. In a larger alphabet one letter stands for each class.
const LISTED_LETTERS: usize = 256;

/// The letters that are written for each class, and whether they are all that there are.
fn listed(alphabet: &Alphabet) -> (Vec<Vec<char>>, bool) {
    let letters = alphabet.classes().iter().flat_map(|class| class.iter());
    let whole = letters.take(LISTED_LETTERS + 1).count() <= LISTED_LETTERS;
    let of = |symbol: Symbol| match whole {
        true => alphabet.classes()[symbol as usize].iter().collect(),
        false => vec![alphabet.representative(symbol)],
    };
    (alphabet.symbols().map(of).collect(), whole)
}

const SAGE_HEAD: &str = "\
# A linear representation: the value on a word is left * mu[first letter] * ... * mu[last letter] * right.
from sage.combinat.recognizable_series import RecognizableSeriesSpace
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
";

const SAGE_TAIL: &str = r#"space = RecognizableSeriesSpace(ZZ, list(mu))
series = space(mu, left, right)


def key(letter: str) -> str:
    """The letter of `mu` that stands for a letter of the input."""
    for name, ranges in classes.items():
        if any(low <= ord(letter) <= high for low, high in ranges):
            return letter if letter in mu else name
    raise ValueError(f"{letter!r} is not in the alphabet")


def value(word: str) -> Integer:
    return series[space.indices()([key(letter) for letter in word])]
"#;

pub fn sage(f: &mut Formatter<'_>, Function { alphabet, automaton }: &Function) -> Result {
    let ((letters, _), size) = (listed(alphabet), automaton.len());
    writeln!(f, "{SAGE_HEAD}\n# The code points that share each letter's matrix.\nclasses = {{")?;
    for (class, letters) in alphabet.classes().iter().zip(&letters) {
        let ranges = class.ranges().iter().map(|&(low, high)| format!("({}, {})", low as u32, high as u32));
        writeln!(f, "    {}: [{}],", python_letter(letters[0]), ranges.format(", "))?;
    }
    writeln!(f, "}}\nmu = {{}}")?;
    for (symbol, letters) in (0..).zip(&letters) {
        let edges =
            (0..size as u32).flat_map(|state| automaton.step(state, symbol).iter().map(move |e| (state, e)));
        let entries =
            edges.map(|(source, e)| format!("({source}, {}): {}", e.target, python_number(&e.weight)));
        letters.iter().try_for_each(|&letter| write!(f, "mu[{}] = ", python_letter(letter)))?;
        writeln!(f, "matrix(ZZ, {size}, {size}, {{{}}})", entries.format(", "))?;
    }
    for (name, vector) in [("left", &automaton.initial), ("right", &automaton.finals)] {
        writeln!(f, "{name} = vector(ZZ, [{}])", vector.iter().map(python_number).format(", "))?;
    }
    f.write_str(SAGE_TAIL)
}

fn python_letter(letter: char) -> String {
    match letter {
        ' '..='~' if !"\"'\\".contains(letter) => format!("\"{letter}\""),
        _ => format!("\"\\U{:08x}\"", letter as u32),
    }
}

/// Python refuses a decimal literal of some thousands of digits.
fn python_number(number: &UBig) -> String {
    if number.bit_len() < 2_000 { number.to_string() } else { format!("{number:#x}") }
}

pub fn daut(f: &mut Formatter<'_>, Function { alphabet, automaton }: &Function) -> Result {
    let (letters, whole) = listed(alphabet);
    let all = letters.iter().flatten().copied().sorted().collect_vec();
    // A letter of `lal_char` is one byte, and not zero.
    if all.iter().all(|letter| ('\x01'..='\x7f').contains(letter)) {
        writeln!(f, "context = lal_char({}), z", all.into_iter().map(vcsn_letter).format(""))?;
    } else {
        writeln!(f, "context = lal<string>, z")?;
    }
    for (class, letters) in
        alphabet.classes().iter().zip(&letters).filter(|(c, _)| !whole && c.only().is_none())
    {
        let ranges =
            class.ranges().iter().map(|&(low, high)| format!("U+{:04X}-U+{:04X}", low as u32, high as u32));
        writeln!(f, "// {} stands for {}", vcsn_letter(letters[0]), ranges.format(" "))?;
    }
    let weight = |weight: &UBig| if weight.is_one() { String::new() } else { format!("<{weight}>") };
    for (state, initial) in support(&automaton.initial) {
        writeln!(f, "{}", format!("$ -> {state} {}", weight(initial)).trim_end())?;
    }
    for (source, edges) in automaton.edges.iter().enumerate() {
        for (target, edges) in &edges.iter().sorted_by_key(|edge| edge.target).chunk_by(|edge| edge.target) {
            let labels = edges
                .flat_map(|edge| letters[edge.symbol as usize].iter().map(move |&letter| (edge, letter)));
            let labels = labels.map(|(edge, letter)| weight(&edge.weight) + &vcsn_letter(letter));
            writeln!(f, "{source} -> {target} {}", labels.format(", "))?;
        }
    }
    for (state, last) in support(&automaton.finals) {
        writeln!(f, "{}", format!("{state} -> $ {}", weight(last)).trim_end())?;
    }
    Ok(())
}

fn vcsn_letter(letter: char) -> String {
    match letter {
        _ if letter.is_ascii_alphanumeric() => letter.into(),
        '\x01'..='\x7f' => format!("\\x{:02x}", letter as u32),
        _ if letter.is_alphanumeric() => format!("'{letter}'"),
        _ => format!("'U+{:04X}'", letter as u32),
    }
}
