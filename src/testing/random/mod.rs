//! Seeded random programs and words. Every program is valid.

mod expressions;
#[cfg(test)]
mod tests;

use itertools::{Itertools, iproduct};

/// Size 1 gives a loop or two with one test, size 2 is about the corpus's, and size 3 is larger.
pub struct Random {
    rng: fastrand::Rng,
    size: usize,
    letters: Vec<char>,
    names: usize,
}

/// The indices that an expression may name.
type Scope<'a> = &'a [String];

impl Random {
    /// Over two or three letters.
    pub fn new(seed: u64, size: usize) -> Self {
        let letters = if fastrand::Rng::with_seed(!seed).bool() { "ab" } else { "abc" };
        Self::over(letters, seed, size)
    }

    pub fn over(letters: &str, seed: u64, size: usize) -> Self {
        Random { rng: fastrand::Rng::with_seed(seed), size, letters: letters.chars().collect(), names: 0 }
    }

    pub fn word(&mut self, longest: usize) -> String {
        (0..self.rng.usize(..=longest)).map(|_| self.letter()).collect()
    }

    /// A program of any of the kinds below.
    pub fn program(&mut self) -> String {
        let body = match self.rng.u8(..10) {
            0..=2 => self.statements(&[], self.size + 1, false),
            3 | 4 => self.nest(),
            5 => format!("emit {};", self.series(self.size)),
            6 | 7 => self.layered(),
            8 => self.disguised(),
            _ => self.with_definitions(),
        };
        self.declared(&body)
    }

    /// A body with the alphabet before it.
    pub fn declared(&self, body: &str) -> String {
        format!("alphabet \"{}\";\n{body}\n", self.letters.iter().join(""))
    }

    /// Loops around one test.
    pub fn nest(&mut self) -> String {
        let scope: Vec<_> = (0..self.rng.usize(2..=2 + self.size / 2)).map(|_| self.name()).collect();
        let tests = (0..self.rng.usize(1..=self.size + 2)).map(|_| self.condition(&scope, 1)).join(" && ");
        nested(&scope, &format!("if {tests} {{ emit 1; }}"))
    }

    /// A chain of small deterministic automata, which gives growth with no structure to help.
    pub fn layered(&mut self) -> String {
        let sizes: Vec<_> =
            (0..self.rng.usize(3..=3 + self.size / 2)).map(|_| self.rng.usize(1..=self.size + 1)).collect();
        let mut lines = vec!["initial q0_0;".to_owned()];
        for (layer, &size) in sizes.iter().enumerate() {
            for (source, letter) in iproduct!(0..size, self.letters.clone()) {
                if self.rng.u8(..8) > 0 {
                    lines.push(format!(
                        "q{layer}_{source} -> q{layer}_{} on '{letter}';",
                        self.rng.usize(..size)
                    ));
                }
            }
            for _ in 0..self.rng.usize(1..=3) {
                let source = format!("q{layer}_{}", self.rng.usize(..size));
                let weight = self.pick(&["", "", "", " weight 2"]);
                lines.push(match sizes.get(layer + 1) {
                    Some(&next) => {
                        format!(
                            "{source} -> q{}_{} on '{}'{weight};",
                            layer + 1,
                            self.rng.usize(..next),
                            self.letter()
                        )
                    }
                    None => format!("final {source}{weight};"),
                });
            }
        }
        format!("emit automaton {{ {} }};", lines.join(" "))
    }

    /// A sum of products of one-loop programs, written as loops that look at each other's indices.
    pub fn disguised(&mut self) -> String {
        (0..self.rng.usize(1..=self.size.div_ceil(2))).map(|_| self.disguised_product()).join("\n")
    }

    fn disguised_product(&mut self) -> String {
        let scope: Vec<_> = (0..self.rng.usize(2..=2 + self.size / 2)).map(|_| self.name()).collect();
        let tests: Vec<_> = scope.iter().map(|_| self.condition(&["@".to_owned()], self.size / 2)).collect();
        let all = |order: &[String]| {
            tests.iter().zip(order).map(|(test, index)| test.replace('@', index)).join(" && ")
        };
        let [i, j] = [&scope[0], &scope[1]];
        let mut swapped = scope.clone();
        swapped.swap(0, 1);
        let (straight, crossed, cut) = (all(&scope), all(&swapped), self.condition(&scope, 1));
        let body = format!(
            "if {i} <= {j} && {straight} && {cut} {{ emit 1; }}\n\
             if {i} < {j} && {crossed} {{ emit 1; }}\n\
             if {i} <= {j} && !({cut}) && {straight} {{ emit 1; }}"
        );
        nested(&scope, &body)
    }

    fn with_definitions(&mut self) -> String {
        let (series, test) = (self.series(1), self.condition(&["x".to_owned(), "y".to_owned()], 1));
        let [i, j] = [self.name(), self.name()];
        let range = self.range(&[i.clone(), j.clone()]);
        let amount = self.pick(&["1", "f", "f on w[@]"]).replace('@', &range);
        let body =
            format!("for c in alphabet {{ if w[{i}] == c && t({j}, {i} + 1) {{ emit {amount}; }} }} emit f;");
        format!("def f = {series};\ndef t(x, y) = {test};\n{}", nested(&[i, j], &body))
    }

    /// With loops nested at most `depth` deep.
    fn statements(&mut self, scope: Scope, depth: usize, in_loop: bool) -> String {
        let count = 1 + usize::from(self.rng.usize(..6) < self.size);
        (0..count).map(|_| self.statement(scope, depth.min(3), in_loop)).join(" ")
    }

    fn statement(&mut self, scope: Scope, depth: usize, in_loop: bool) -> String {
        if depth > 0 && (!in_loop || self.rng.usize(..4) < depth) {
            let (blind, visible) = if self.rng.u8(..6) == 0 { ("blind ", &[][..]) } else { ("", scope) };
            let range = if self.rng.bool() { format!(" in {}", self.range(visible)) } else { String::new() };
            let index = self.name();
            let body = self.statements(&[visible, std::slice::from_ref(&index)].concat(), depth - 1, true);
            return format!("{blind}for {index}{range} {{ {body} }}");
        }
        let test = self.condition(scope, self.size / 2);
        match self.rng.u8(..8) {
            0 | 1 if in_loop => {
                let jump = self.pick(&["break", "break", "continue"]);
                format!("if {test} {{ {jump}; }} {}", self.statement(scope, depth, in_loop))
            }
            2 => {
                let (one, other) = (self.amount(scope), self.amount(scope));
                format!(
                    "if {test} {{ emit {one}; }} else if {} {{ emit {other}; }}",
                    self.condition(scope, 0)
                )
            }
            3 => format!("if {test} {{ {} }} else {{ emit 1; }}", self.statement(scope, depth, in_loop)),
            _ => format!("if {test} {{ emit {}; }}", self.amount(scope)),
        }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("i{}", self.names)
    }

    fn letter(&mut self) -> char {
        self.letters[self.rng.usize(..self.letters.len())]
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.rng.usize(..choices.len())]
    }
}

fn nested(scope: Scope, body: &str) -> String {
    scope.iter().rev().fold(body.to_owned(), |body, index| format!("for {index} {{ {body} }}"))
}
