//! The automaton and the marble bimachine, written for people. The text is itself a program.

use std::fmt::{Formatter, Result};

use dashu_int::UBig;
use itertools::Itertools;

use crate::automata::{Function, State};
use crate::bimachine::literal_of;
use crate::letters::LetterSet;
use crate::marble::Marble;
use crate::program::{AutomatonLiteral, Transition};
use crate::syntax::{quote_class, quote_letters};

pub fn automaton(f: &mut Formatter<'_>, function: &Function) -> Result {
    let literal = literal_of(function);
    let (states, transitions) =
        (counted(literal.states.len(), "state"), counted(literal.transitions.len(), "transition"));
    writeln!(f, "// A weighted automaton with {states} and {transitions}.")?;
    let listing = Listing::open(f, function, &literal)?;
    listing.ends(f, |_| true)?;
    listing.transitions(f, "", literal.transitions.iter())?;
    writeln!(f, "}};")
}

pub fn marble(f: &mut Formatter<'_>, function: &Function, marble: &Marble) -> Result {
    let literal = literal_of(function);
    let (depth, states) = (marble.degree().max(1), counted(literal.states.len(), "state"));
    let layers = counted(marble.degree() + 1, "layer");
    writeln!(f, "// A marble bimachine of depth {depth}, by its generators: {states} in {layers}.")?;
    writeln!(f, "// The steps inside a layer generate a finite monoid. Where a run enters a layer, that")?;
    writeln!(f, "// layer's machine calls a lower one on the prefix.")?;
    let listing = Listing::open(f, function, &literal)?;
    let layer_of = |state: usize| marble.layer(state as State);
    let entering = literal.transitions.iter().into_group_map_by(|transition| layer_of(transition.target));
    for layer in 0..=marble.degree() {
        let growth = match layer {
            0 => "bounded".into(),
            1 => "O(len)".into(),
            _ => format!("O(len^{layer})"),
        };
        writeln!(f, "{}    // Layer {layer}: {growth}", if layer == 0 { "" } else { "\n" })?;
        listing.ends(f, |state| layer_of(state) == layer)?;
        let own = || entering.get(&layer).into_iter().flatten().copied();
        listing.transitions(f, " // call", own().filter(|transition| layer_of(transition.source) < layer))?;
        listing.transitions(f, "", own().filter(|transition| layer_of(transition.source) == layer))?;
    }
    writeln!(f, "}};")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

struct Listing<'a> {
    literal: &'a AutomatonLiteral,
    letters: LetterSet,
}

impl<'a> Listing<'a> {
    fn open(
        f: &mut Formatter<'_>,
        function: &Function,
        literal: &'a AutomatonLiteral,
    ) -> std::result::Result<Self, std::fmt::Error> {
        let letters = function.alphabet.letters_of(function.alphabet.symbols());
        if letters != LetterSet::all() {
            writeln!(f, "alphabet {};", quote_letters(&letters))?;
        }
        writeln!(f, "emit automaton {{")?;
        Ok(Listing { literal, letters })
    }

    fn ends(&self, f: &mut Formatter<'_>, wanted: impl Fn(usize) -> bool) -> Result {
        for (role, entries) in [("initial", &self.literal.initial), ("final", &self.literal.finals)] {
            for (state, weight) in entries.iter().filter(|(state, _)| wanted(*state)) {
                writeln!(f, "    {role} {}{};", self.literal.states[*state], weighted(weight))?;
            }
        }
        Ok(())
    }

    fn transitions(
        &self,
        f: &mut Formatter<'_>,
        note: &str,
        mut all: impl Iterator<Item = &'a Transition>,
    ) -> Result {
        all.try_for_each(|Transition { source, target, letters, weight }| {
            let (source, target) = (&self.literal.states[*source], &self.literal.states[*target]);
            writeln!(
                f,
                "    {source} -> {target} on {}{};{note}",
                label(letters, &self.letters),
                weighted(weight)
            )
        })
    }
}

fn weighted(weight: &UBig) -> String {
    if weight.is_one() { String::new() } else { format!(" weight {weight}") }
}

/// Some of the alphabet's letters, as the label of a transition.
pub fn label(letters: &LetterSet, alphabet: &LetterSet) -> String {
    let others = alphabet.difference(letters);
    match letters.only() {
        Some(letter) => format!("{letter:?}"),
        None if others.is_empty() => "re\".\"".into(),
        None => {
            let (listed, negated) = (quote_class(letters), quote_class(&others).replacen('[', "[^", 1));
            if negated.len() < listed.len() { negated } else { listed }
        }
    }
}

/// Graphviz. The layers of a marble bimachine are boxes, and its calls are dashed.
pub fn dot(f: &mut Formatter<'_>, function: &Function, marble: Option<&Marble>) -> Result {
    let literal = literal_of(function);
    let letters = function.alphabet.letters_of(function.alphabet.symbols());
    writeln!(f, "digraph {{\n    rankdir = LR;\n    node [shape = circle];")?;
    for (marble, layer) in marble.into_iter().flat_map(|m| (0..=m.degree()).map(move |layer| (m, layer))) {
        let states = marble.states_in(layer).map(|state| format!(" q{state};")).format("");
        writeln!(f, "    subgraph cluster_{layer} {{ label = \"layer {layer}\";{states} }}")?;
    }
    let shown = |weight: &UBig| if weight.is_one() { String::new() } else { weight.to_string() };
    for (state, weight) in &literal.initial {
        writeln!(
            f,
            "    in{state} [shape = point];\n    in{state} -> q{state} [label = \"{}\"];",
            shown(weight)
        )?;
    }
    for Transition { source, target, letters: own, weight } in &literal.transitions {
        let calls = marble.is_some_and(|m| m.layer(*source as State) != m.layer(*target as State));
        let style = if calls { ", style = dashed" } else { "" };
        let text = dot_string(&(label(own, &letters) + &weighted(weight)));
        writeln!(f, "    q{source} -> q{target} [label = {text}{style}];")?;
    }
    for (state, weight) in &literal.finals {
        writeln!(
            f,
            "    out{state} [shape = point];\n    q{state} -> out{state} [label = \"{}\"];",
            shown(weight)
        )?;
    }
    writeln!(f, "}}")
}

/// A quoted string that Graphviz shows as it is.
pub fn dot_string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}
