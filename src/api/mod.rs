//! The public interface. No type of the stages shows through it, so they are free to change.

mod answers;
mod error;

pub use answers::{Analysis, Class, Equivalence, Number, Optimized, Witness};
pub use error::{Error, ErrorKind};

use crate::automata::Function;
use crate::budget::{Budget, Limits};
use crate::check::{self, Checked, NoFiles};
use crate::diagnostic::{Diagnostic, SourceFile, Style};
use crate::lint::{self, Effort};
use crate::rewrite::{Form, rewrite};
use crate::{decide, engine, linear, lower, stack};

/// Compiles a program with the default [`Limits`]. It may `use` the standard library, but no file.
///
/// ```
/// assert!(nestc::compile("use std::dna; emit gc * cpg;").is_ok());
///
/// let error = nestc::compile("emit cont('a');").unwrap_err();
/// assert_eq!(error.kind(), nestc::ErrorKind::Program);
/// assert!(error.to_string().contains("did you mean `count`?"));
/// ```
pub fn compile(source: &str) -> Result<Program, Error> {
    compile_with(source, Limits::default())
}

/// Compiles a program. The limits hold for this call, and again for each later question about the program.
///
/// ```
/// let mut limits = nestc::Limits::default();
/// limits.states = 100;
/// let error = nestc::compile_with("if len % 1000 == 0 { emit 1; }", limits).unwrap_err();
/// assert_eq!(error.kind(), nestc::ErrorKind::Limit);
/// ```
pub fn compile_with(source: &str, limits: Limits) -> Result<Program, Error> {
    with_budget(limits, |budget| {
        let Checked { sources, links, program, mut diagnostics, .. } =
            check::check(SourceFile::new("<source>", source), None, &NoFiles);
        let render = |diagnostic: &Diagnostic| diagnostic.render(&sources, Style::Plain);
        let Some(program) = program else {
            let kind = if diagnostics.iter().all(Diagnostic::is_limit) {
                ErrorKind::Limit
            } else {
                ErrorKind::Program
            };
            return Err(Error::new(kind, diagnostics.iter().map(render).collect::<String>().trim_end()));
        };
        let function = lower::lower(&program, budget)?;
        diagnostics.extend(lint::lint(&program, Effort::Quick));
        let warnings = diagnostics.iter().map(render).collect();
        Ok(Program { source: links.standalone(&sources, None), core: program, function, warnings, limits })
    })
}

fn with_budget<T: Send>(
    limits: Limits,
    work: impl FnOnce(&Budget) -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let outcome = stack::with_room(|| work(&Budget::new(limits)));
    outcome.map_err(|error| Error::new(ErrorKind::Limit, format!("cannot start a thread: {error}")))?
}

/// A compiled program: a function from words to natural numbers.
#[derive(Clone)]
pub struct Program {
    /// It needs no other file.
    source: String,
    core: crate::program::Program,
    function: Function,
    warnings: Vec<String>,
    limits: Limits,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Program").field("source", &self.source).finish_non_exhaustive()
    }
}

impl Program {
    /// The warnings about the source, as text for people.
    ///
    /// ```
    /// let program = nestc::compile("for i { emit 1; }")?;
    /// assert!(program.warnings()[0].contains("`i` is never used"));
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The exact value on a word. For many words, one [`Stream`] is faster.
    ///
    /// ```
    /// let program = nestc::compile(r#"alphabet "abn"; emit count("ana");"#)?;
    /// assert_eq!(program.run("banana")?, 2.into());
    /// assert_eq!(program.run("bandana").unwrap_err().kind(), nestc::ErrorKind::Input);
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn run(&self, word: &str) -> Result<Number, Error> {
        let mut stream = self.stream();
        stream.feed(word)?;
        Ok(stream.finish())
    }

    /// Evaluates words that arrive in pieces, in memory that grows only with the value.
    ///
    /// ```
    /// let mut stream = nestc::compile(r#"emit count("ana");"#)?.stream();
    /// stream.feed("ban")?;
    /// stream.feed("ana")?;
    /// assert_eq!(stream.finish().to_string(), "2");
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn stream(&self) -> Stream {
        Stream(engine::Stream::new(&self.function, None))
    }

    /// A stream whose values are remainders. The modulus is from 1 to 2^63.
    ///
    /// ```
    /// let program = nestc::compile(r#"emit star(2 * re".");"#)?;
    /// let mut stream = program.stream_modulo(1000)?;
    /// stream.feed("ten pieces")?;
    /// assert_eq!(stream.finish().to_u128(), Some(24));
    /// assert!(program.stream_modulo(0).is_err());
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn stream_modulo(&self, modulus: u64) -> Result<Stream, Error> {
        if !(1..=engine::MAX_MODULUS).contains(&modulus) {
            return Err(Error::new(ErrorKind::Input, format!("the modulus {modulus} is not from 1 to 2^63")));
        }
        Ok(Stream(engine::Stream::new(&self.function, Some(modulus))))
    }

    /// The function's class and degree, and a witness if it is not blind.
    ///
    /// ```
    /// use nestc::{Class, Witness};
    ///
    /// let program = nestc::compile("emit count('a' . 1 . 'b');")?;
    /// let analysis = program.analyze()?;
    /// assert_eq!((analysis.class, analysis.degree), (Class::Polyregular, Some(2)));
    /// let Some(Witness::Pair { words, values, .. }) = analysis.witness else { panic!() };
    /// assert_eq!(program.run(&words[0])?, values[0]);
    /// assert_ne!(values[0], values[1]);
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn analyze(&self) -> Result<Analysis, Error> {
        with_budget(self.limits, |budget| {
            Ok(Analysis::new(
                &decide::analyze_program(&self.core, &self.function, budget)?,
                &self.function.alphabet,
            ))
        })
    }

    /// An equal loop program of least depth, which is blind if the function is. It has been proved
    /// equal. An exponential program comes back as it is.
    ///
    /// ```
    /// let optimized = nestc::compile("for i { for j in i.. { emit 2; } }")?.optimize()?;
    /// assert!(optimized.analysis.is_blind());
    /// assert_eq!(nestc::compile(&optimized.source)?.run("abc")?, 12.into());
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn optimize(&self) -> Result<Optimized, Error> {
        with_budget(self.limits, |budget| {
            let analysis = decide::analyze_program(&self.core, &self.function, budget)?;
            let source = rewrite(&self.source, &self.function, &analysis, Form::Loops, budget)?.text;
            Ok(Optimized { source, analysis: Analysis::new(&analysis, &self.function.alphabet) })
        })
    }

    /// Whether two programs agree on every word. One without an alphabet takes the other's, and
    /// two different alphabets are an error.
    ///
    /// ```
    /// use nestc::{Equivalence, compile};
    ///
    /// let length = compile("emit len;")?;
    /// assert!(length.equivalent(&compile("for _i { emit 1; }")?)?.is_equal());
    /// let other = compile(r#"alphabet "ab"; emit count('a');"#)?;
    /// let Equivalence::Different { word, .. } = length.equivalent(&other)? else { panic!() };
    /// assert_eq!(word, "b");
    /// # Ok::<(), nestc::Error>(())
    /// ```
    pub fn equivalent(&self, other: &Program) -> Result<Equivalence, Error> {
        if self
            .core
            .alphabet
            .as_ref()
            .zip(other.core.alphabet.as_ref())
            .is_some_and(|(ours, theirs)| ours != theirs)
        {
            return Err(Error::new(ErrorKind::Program, "the programs have different alphabets"));
        }
        with_budget(self.limits, |budget| {
            Ok(Equivalence::new(linear::compare(&self.function, &other.function, budget)?))
        })
    }
}

/// Reads one word after another. See [`Program::stream`].
pub struct Stream(engine::Stream);

impl std::fmt::Debug for Stream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl Stream {
    /// Appends to the word. If a letter is outside the alphabet, nothing is appended.
    pub fn feed(&mut self, text: &str) -> Result<(), Error> {
        let foreign =
            |letter| Error::new(ErrorKind::Input, format!("the letter {letter:?} is not in the alphabet"));
        self.0.feed(text).map_err(foreign)
    }

    /// The value of the word so far. The stream then starts a new word.
    pub fn finish(&mut self) -> Number {
        Number(self.0.finish())
    }
}
