//! A compiler for programs that count things in a word.
//!
//! [`compile`] turns nested loops, or a rational series, into a [`Program`]. It runs in one pass
//! over a word, and can be analyzed, rewritten, and compared with another on all words at once.
//!
//! ```
//! let pairs = nestc::compile(
//!     "for i { for j in i + 1.. {
//!          if w[i] == 'a' && w[j] == 'b' || w[i] == 'b' && w[j] == 'a' { emit 1; }
//!      } }",
//! )?;
//! assert_eq!(pairs.run("abba")?.to_string(), "4");
//! assert!(pairs.analyze()?.is_blind());
//! assert!(pairs.equivalent(&nestc::compile("emit count('a') * count('b');")?)?.is_equal());
//! # Ok::<(), nestc::Error>(())
//! ```
//!
//! The language is described in `docs/language.md`.
#![warn(missing_docs)]

mod budget;
mod hash;
mod letters;
mod stack;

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

mod api;

pub use api::{
    Analysis, Class, Equivalence, Error, ErrorKind, Number, Optimized, Program, Stream, Witness, compile,
    compile_with,
};
pub use budget::Limits;

#[doc(hidden)]
pub mod cli;

#[cfg(test)]
mod testing;
