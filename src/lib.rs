//! A compiler for programs that count things in a word.
#![allow(dead_code, unused_imports)]

mod budget;
mod hash;
mod letters;

mod diagnostic;
mod program;

mod naive;

mod syntax;

mod check;

mod automata;
mod lower;

mod lint;

mod marble;

mod linear;

mod decide;

mod bimachine;
mod inspect;
mod rewrite;

mod engine;
mod input;

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;
