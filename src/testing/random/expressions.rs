//! Random positions, conditions, series and amounts.

use super::{Random, Scope};

impl Random {
    /// Safe as an operand of `&&`.
    pub(super) fn condition(&mut self, scope: Scope, depth: usize) -> String {
        if depth == 0 || self.rng.bool() {
            return self.atom(scope);
        }
        let first = self.condition(scope, depth - 1);
        match self.rng.u8(..6) {
            0 | 1 => format!("!({first})"),
            2 => format!("({first} && {})", self.condition(scope, depth - 1)),
            3 | 4 => format!("({first} || {})", self.condition(scope, depth - 1)),
            _ => {
                let (quantifier, range, index) =
                    (self.pick(&["exists", "forall"]), self.range(scope), self.name());
                let inner: Vec<_> = scope.last().into_iter().chain([&index, &index]).cloned().collect();
                format!("({quantifier} {index} in {range} {{ {} }})", self.condition(&inner, depth - 1))
            }
        }
    }

    fn atom(&mut self, scope: Scope) -> String {
        let (p, q, range) = (self.position(scope), self.position(scope), self.range(scope));
        let (letter, comparison) = (self.letter(), self.pick(&["<", "<=", "==", "!=", "!=", ">=", ">"]));
        let (equality, modulus) = (self.pick(&["==", "==", "!="]), self.rng.usize(2..=2 + self.size / 2));
        match self.rng.u8(..20) {
            0..=4 => format!("w[{p}] {equality} '{letter}'"),
            5 => format!("w[{p}] in \"{letter}{}\"", self.letter()),
            6 => format!("w[{p}] {comparison} '{letter}'"),
            7 | 8 => format!("w[{p}] {comparison} w[{q}]"),
            9 | 10 => format!("{p} {comparison} {q}"),
            11 => format!("({p}) % {modulus} {equality} {}", self.rng.usize(..modulus)),
            12 => format!("({p} {} ({q})) % {modulus} {comparison} 1", self.pick(&["+", "-"])),
            13 => format!("w[{range}] != \"{}\"", self.word(2)),
            14 => format!("{} on w[{range}] {comparison} {}", self.count(), self.rng.u8(1..3)),
            15 => format!("{} on w[{range}] % {modulus} {equality} 0", self.count()),
            16 => format!("w[{range}] matches {}", self.series(1)),
            _ => format!("w[{range}] matches {}", self.regex()),
        }
    }

    fn position(&mut self, scope: Scope) -> String {
        if scope.is_empty() || self.rng.u8(..12) == 0 {
            return self.pick(&["0", "1", "2", "len", "len - 1", "len - 2"]).to_owned();
        }
        let offset = self.pick(&["", "", "", "", "", "", " + 1", " + 1", " - 1", " + 2"]);
        format!("{}{offset}", scope[self.rng.usize(..scope.len())])
    }

    pub(super) fn range(&mut self, scope: Scope) -> String {
        let (start, end) = (self.position(scope), self.position(scope));
        match self.rng.u8(..8) {
            0..=2 if start != "len" => format!("{start}.."),
            3..=5 => format!("..{}{end}", self.pick(&["", "", "="])),
            _ if start == end || scope.is_empty() => "..".to_owned(),
            _ => format!("{start}..{}{end}", self.pick(&["", "="])),
        }
    }

    pub(super) fn amount(&mut self, scope: Scope) -> String {
        let (p, q) = (self.position(scope), self.position(scope));
        match self.rng.u8(..16) {
            0 => format!("({p})"),
            1 => format!("({p} - ({q}))"),
            2 | 3 => format!("{} on w[{}]", self.series(1), self.range(scope)),
            4 => self.series(1),
            5 => format!("({p}) / 2"),
            6 => format!("{} * {}", self.rng.u8(1..4), self.count()),
            7 => self.rng.u8(2..5).to_string(),
            _ => "1".to_owned(),
        }
    }

    /// Safe as an operand of any operator.
    pub(super) fn series(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.rng.u8(..10) {
                0 => self.rng.u8(1..3).to_string(),
                1 => "len".to_owned(),
                2 => format!("\"{}\"", self.word(2)),
                3..=5 => self.count(),
                _ => self.regex(),
            };
        }
        let (first, shallower) = (self.series(depth - 1), self.rng.usize(..depth));
        match self.rng.u8(..16) {
            0..=2 => format!("({first} + {})", self.series(shallower)),
            3..=6 => format!("({first} * {})", self.series(shallower)),
            7..=10 => format!("({first} . {})", self.series(shallower)),
            11 => format!("star(\"{}\" . {})", self.letter(), self.series(shallower)),
            12 => format!("({} ^ 2)", self.series(shallower.min(1))),
            13 => format!("({first} / {})", self.rng.u8(2..4)),
            14 => format!("({first} on w[{}])", self.range(&[])),
            _ => format!("({{ {} }})", self.statement(&[], 1, false)),
        }
    }

    fn count(&mut self) -> String {
        format!(
            "count(\"{}{}\")",
            self.letter(),
            if self.rng.u8(..4) == 0 { self.word(2) } else { String::new() }
        )
    }

    fn regex(&mut self) -> String {
        let common = [
            ".*X",
            "X.*",
            ".*X.*",
            ".*XY.*",
            "[^X]*",
            "(..)*",
            ".*X[^Y]*",
            "[^X]*(X[^X]*X[^X]*)*",
            "(X.)*.?",
        ];
        let text = if self.rng.bool() {
            self.pick(&common)
                .replace('X', &self.letter().to_string())
                .replace('Y', &self.letter().to_string())
        } else {
            format!("{}.*{}", self.regex_part(self.size), self.regex_part(self.size - 1))
        };
        format!("re\"{text}\"")
    }

    fn regex_part(&mut self, depth: usize) -> String {
        match if depth == 0 { self.rng.u8(..4) } else { self.rng.u8(..9) } {
            0 => String::new(),
            1 => format!("[^{}]", self.letter()),
            2 | 3 => self.letter().to_string(),
            4 | 5 => self.regex_part(depth - 1) + &self.regex_part(depth - 1),
            6 => format!("({}|{})", self.regex_part(depth - 1), self.regex_part(depth - 1)),
            _ => format!(
                "({}{}){}",
                self.letter(),
                self.regex_part(depth - 1),
                self.pick(&["*", "+", "?", "{2}"])
            ),
        }
    }
}
