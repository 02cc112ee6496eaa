//! What `inspect` finds, for people and as JSON. Positions count from 1, as in the paper.

use std::fmt::{Formatter, Result};

use dashu_int::UBig;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::bimachine::Element;
use crate::inspect::{Breach, Multicontext, Subject};
use crate::syntax::{quote_class, quote_word};

pub trait Report {
    fn text(&self, out: &mut Formatter<'_>) -> Result;
    fn json(&self) -> Value;
}

/// Rows whose columns line up.
pub fn columns(out: &mut Formatter<'_>, rows: &[Vec<String>]) -> Result {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = (0..rows[0].len()).map(width).collect_vec();
    for row in rows {
        let line = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| cell.clone() + &" ".repeat(width - cell.chars().count()));
        writeln!(out, "{}", { line }.join("  ").trim_end())?;
    }
    Ok(())
}

pub fn from_one(positions: &[usize]) -> Vec<usize> {
    positions.iter().map(|position| position + 1).collect()
}

pub fn braced(positions: &[usize]) -> String {
    format!("{{{}}}", from_one(positions).iter().format(", "))
}

pub struct MonoidReport<'a>(pub &'a Subject<'a>);

/// A larger table is of no use on a screen.
const LARGEST_TABLE: usize = 30;

impl MonoidReport<'_> {
    fn idempotents(&self) -> Vec<Element> {
        let monoid = &self.0.bimachine.monoid;
        monoid.elements().filter(|&x| monoid.is_idempotent(x)).collect()
    }

    /// A shortest word for each element, if any has that image.
    fn words(&self) -> Vec<Option<String>> {
        let words = self.0.shortest_words();
        self.0.bimachine.monoid.elements().map(|x| words.get(&x).map(|word| self.0.spell(word))).collect()
    }
}

impl Report for MonoidReport<'_> {
    fn text(&self, out: &mut Formatter<'_>) -> Result {
        let (bimachine, monoid) = (self.0.bimachine, &self.0.bimachine.monoid);
        writeln!(out, "depth: {}\nelements: {}\nidentity: {}", self.0.depth, monoid.size(), monoid.identity)?;
        writeln!(out, "idempotents: {}", self.idempotents().iter().format(", "))?;
        let images = bimachine.classes.iter().map(|class| {
            let letters =
                class.letters.only().map_or_else(|| quote_class(&class.letters), |c| format!("{c:?}"));
            format!("{letters} → {}", class.image)
        });
        writeln!(out, "letters: {}\n", images.format(", "))?;
        let factors = if monoid.size() <= LARGEST_TABLE { monoid.elements() } else { 0..0 };
        let head = ["x".into(), "word".into()].into_iter().chain(factors.clone().map(|y| format!("x·{y}")));
        let mut rows = vec![head.collect()];
        for (x, word) in monoid.elements().zip(self.words()) {
            let word = word.map_or("none".into(), |word| quote_word(&word));
            let products = factors.clone().map(|y| monoid.times(x, y).to_string());
            rows.push([x.to_string(), word].into_iter().chain(products).collect());
        }
        columns(out, &rows)?;
        if factors.is_empty() {
            writeln!(out, "\n--json has the multiplication table.")?;
        }
        Ok(())
    }

    fn json(&self) -> Value {
        let (bimachine, monoid) = (self.0.bimachine, &self.0.bimachine.monoid);
        let letters = bimachine.classes.iter().map(|class| {
            let ranges = class.letters.ranges().iter().map(|&(low, high)| [low as u32, high as u32]);
            json!({"ranges": ranges.collect_vec(), "image": class.image})
        });
        json!({
            "depth": self.0.depth,
            "identity": monoid.identity,
            "idempotents": self.idempotents(),
            "words": self.words(),
            "letters": letters.collect_vec(),
            "table": monoid.table,
        })
    }
}

pub struct ProductionReport(pub UBig);

impl Report for ProductionReport {
    fn text(&self, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "{}", self.0)
    }

    fn json(&self) -> Value {
        json!({"production": self.0.to_string()})
    }
}

pub struct PermutabilityReport<'a> {
    pub subject: &'a Subject<'a>,
    /// The paper's `K`.
    pub longest: usize,
    pub breach: Option<Breach>,
}

impl Report for PermutabilityReport<'_> {
    fn text(&self, out: &mut Formatter<'_>) -> Result {
        let Some(Breach { block, idempotent, permutation, original, permuted }) = &self.breach else {
            return writeln!(out, "The bimachine is {}-permutable.", self.longest);
        };
        writeln!(out, "The bimachine is not {}-permutable, so its function is not blind.", self.longest)?;
        let order = permutation.iter().map(|at| block.start + at + 1).format(", ");
        writeln!(
            out,
            "Factors {} to {} lie in a block whose image is the idempotent {idempotent}.",
            block.start + 1,
            block.end
        )?;
        writeln!(
            out,
            "Giving each its own copy of the block, in the order {order}, changes the production:\n"
        )?;
        let row = |(multicontext, production): &(Multicontext, UBig)| {
            let (elements, words) =
                (self.subject.write_multicontext(multicontext), self.subject.write_in_words(multicontext));
            vec![elements, words, production.to_string()]
        };
        let head = ["multicontext", "in words", "production"].map(String::from).to_vec();
        columns(out, &[head, row(original), row(permuted)])
    }

    fn json(&self) -> Value {
        let side = |(multicontext, production): &(Multicontext, UBig)| {
            let factors = multicontext.factors.iter().map(|factor| self.subject.spell(factor));
            json!({"gaps": multicontext.gaps, "factors": factors.collect_vec(), "production": production.to_string()})
        };
        let breach = self.breach.as_ref().map(|breach| {
            json!({
                "block": [breach.block.start + 1, breach.block.end],
                "idempotent": breach.idempotent,
                "order": breach.permutation.iter().map(|at| breach.block.start + at + 1).collect_vec(),
                "original": side(&breach.original),
                "permuted": side(&breach.permuted),
            })
        });
        json!({"longest": self.longest, "permutable": breach.is_none(), "breach": breach})
    }
}
