//! `nestc run`.

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::builder::RangedU64ValueParser;
use dashu_int::UBig;
use encoding_rs::Encoding;

use super::load::is_standard_input;
use super::output::show_progress;
use super::{Context, Failure, Loaded, Origin, clear_progress, failure};
use crate::engine::{MAX_MODULUS, Stream};
use crate::input::{self, Error, Fault, Format, Options, Pipeline, Sink, Source, Warning};
use crate::naive;

/// Reading is serial, so more threads than this are of no use unless they are asked for.
const MAX_DEFAULT_THREADS: usize = 16;
const MAX_THREADS: usize = 256;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  nestc run pairs.nest --word abba
  nestc run -e 'count(\"GATC\")' --fasta genome.fa.gz
  nestc run tilings.nest --lines --mod 1000000007 < words.txt")]
pub struct Args {
    /// The program: a .nest file, a .json bimachine, or - for standard input. With -e, the first input
    #[arg(value_name = "FILE", required_unless_present = "expression")]
    file: Option<PathBuf>,
    /// The files to read, plain or gzip; - or none at all is standard input
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// The program, as a series on the command line
    #[arg(short, long, value_name = "SERIES")]
    expression: Option<String>,
    /// The letters of the input, for a program that declares none
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    alphabet: Option<String>,
    /// A word, taken as it is; may be repeated
    #[arg(long = "word", value_name = "WORD", allow_hyphen_values = true)]
    words: Vec<String>,
    /// Each line is a word
    #[arg(long, group = "format")]
    lines: bool,
    /// Each FASTA or FASTQ record is a word, in upper case
    #[arg(long, group = "format")]
    fasta: bool,
    /// Leave the case of FASTA and FASTQ letters as it is
    #[arg(long, requires = "fasta", conflicts_with_all = ["lines", "raw"])]
    keep_case: bool,
    /// Each byte is a letter, and nothing is dropped or unpacked
    #[arg(long, group = "format", conflicts_with = "encoding")]
    raw: bool,
    /// The encoding of inputs with no byte-order mark, such as latin1 or shift_jis [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// Print values modulo M, from 1 to 2^63
    #[arg(long = "mod", value_name = "M", value_parser = clap::value_parser!(u64).range(1..=MAX_MODULUS))]
    modulus: Option<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    threads: Option<usize>,
    /// How to run the program
    #[arg(long, value_name = "ENGINE", default_value = "one-pass")]
    engine: Engine,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Engine {
    /// Compile it to an automaton, and read each word once
    OnePass,
    /// Run the loops as written, with the word in memory
    Naive,
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    let dashed = name.replace('_', "-");
    let spellings = [name, &dashed, &dashed.replace('-', ""), &dashed.replace("16-", "16")];
    let known = spellings.into_iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()));
    known.ok_or("expected a name such as utf-8, utf-16le, latin1, windows-1251, macintosh, shift_jis or gbk")
}

impl Args {
    fn origin_and_inputs(&self) -> Result<(Origin, Vec<&Path>), Failure> {
        let mut paths = self.file.iter().chain(&self.inputs).map(PathBuf::as_path);
        let origin = match &self.expression {
            Some(series) => Origin::Expression(series.clone()),
            None => Origin::File(paths.next().unwrap_or(Path::new("-")).into()),
        };
        let mut inputs: Vec<&Path> = paths.collect();
        if inputs.is_empty() && self.words.is_empty() {
            inputs.push(Path::new("-"));
        }
        let is_piped = matches!(&origin, Origin::File(path) if is_standard_input(path));
        match inputs.iter().filter(|path| is_standard_input(path)).count() {
            1.. if is_piped => Err(Failure::error(
                "the program takes standard input, so give its words in a file or with --word",
            )),
            2.. => Err(Failure::error("standard input can be read only once")),
            _ => Ok((origin, inputs)),
        }
    }

    fn options(&self) -> Options {
        let format = match self {
            Args { lines: true, .. } => Format::Lines,
            Args { fasta: true, .. } => Format::Records { keep_case: self.keep_case },
            Args { raw: true, .. } => Format::Raw,
            _ => Format::Text,
        };
        Options { format, encoding: self.encoding }
    }

    fn threads(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get).min(MAX_DEFAULT_THREADS);
        self.threads.unwrap_or_else(cores).min(MAX_THREADS)
    }

    /// A bimachine is run as the paper defines it.
    fn evaluate_naively(&self, loaded: &Loaded, word: &[char]) -> Result<UBig, Trouble> {
        let value = match &loaded.bimachine {
            Some(bimachine) => bimachine.value(word).map_err(Trouble::Foreign)?,
            None => {
                naive::evaluate_within(&loaded.program, word, &naive::unlimited()).map_err(Failure::from)?
            }
        };
        Ok(self.modulus.map(|modulus| UBig::from(&value % modulus)).unwrap_or(value))
    }
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    let (origin, inputs) = args.origin_and_inputs()?;
    let loaded = context.load(&origin, args.alphabet.as_deref())?;
    let (letters, options) = (loaded.program.letters(), args.options());
    let mut session = Session { context, exit_code: 0 };
    match args.engine {
        Engine::Naive => {
            session.words(&args.words, |word| {
                let word: Vec<char> = word.chars().collect();
                match word.iter().find(|&&letter| !letters.contains(letter)) {
                    Some(&foreign) => Err(Trouble::Foreign(foreign)),
                    None => args.evaluate_naively(&loaded, &word),
                }
            })?;
            session.inputs(&inputs, |source, prefix, sink| {
                let evaluate = |word: &[char]| args.evaluate_naively(&loaded, word);
                input::each_word(source, options, &letters, prefix, sink, evaluate)
            })?;
        }
        Engine::OnePass => {
            let function = loaded.lower(&context.budget())?;
            let (mut stream, mut pipeline) = (None, None);
            session.words(&args.words, |word| {
                let stream = stream.get_or_insert_with(|| Stream::new(&function, args.modulus));
                stream.feed(word).map(|()| stream.finish()).map_err(Trouble::Foreign)
            })?;
            session.inputs(&inputs, |source, prefix, sink| {
                let start = || Pipeline::new(&function, args.modulus, options, args.threads());
                Ok(pipeline.get_or_insert_with(start).run(source, prefix, sink)?)
            })?;
        }
    }
    Ok(ExitCode::from(session.exit_code))
}

/// Why a word has no value.
enum Trouble {
    Foreign(char),
    Input(Error),
    Fatal(Failure),
}

impl From<Error> for Trouble {
    fn from(error: Error) -> Self {
        Trouble::Input(error)
    }
}

impl From<Failure> for Trouble {
    fn from(failure: Failure) -> Self {
        Trouble::Fatal(failure)
    }
}

/// Goes through the words and the inputs. A bad file is reported, and the next is read all the same.
struct Session<'a> {
    context: &'a Context,
    exit_code: u8,
}

impl Session<'_> {
    /// Stops at a bad word, since nothing in the lines after it would tell which word they are for.
    fn words(
        &mut self,
        words: &[String],
        mut evaluate: impl FnMut(&str) -> Result<UBig, Trouble>,
    ) -> Result<(), Failure> {
        for (number, word) in (1..).zip(words) {
            match evaluate(word) {
                Ok(value) => writeln!(io::stdout(), "{value}")?,
                Err(trouble) => {
                    let column = |foreign| word.chars().take_while(|&letter| letter != foreign).count() + 1;
                    let place = match trouble {
                        Trouble::Foreign(letter) => format!("word {number}, column {}", column(letter)),
                        _ => format!("word {number}"),
                    };
                    self.complain(&place, trouble)?;
                    return Err(Failure::Silent(self.exit_code));
                }
            }
        }
        Ok(())
    }

    fn inputs(
        &mut self,
        paths: &[&Path],
        mut run: impl FnMut(Source, &str, &mut dyn Sink) -> Result<(), Trouble>,
    ) -> Result<(), Failure> {
        let started = Instant::now();
        for path in paths {
            let name = if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() };
            let prefix = if paths.len() > 1 { format!("{}\t", path.display()) } else { String::new() };
            let outcome = match open(path) {
                Ok((source, size)) => {
                    let is_typed = is_standard_input(path) && io::stdin().is_terminal();
                    let due = (self.context.shows_progress() && !is_typed).then(|| started + Meter::PATIENCE);
                    let source = Box::new(Meter { source, name: &name, read: 0, size, due });
                    run(source, &prefix, &mut Terminal { context: self.context, name: &name })
                }
                Err(error) => Err(Error::Input(Fault::Unreadable(error), input::Place::Unknown).into()),
            };
            outcome.or_else(|trouble| self.complain(&name, trouble))?;
        }
        Ok(())
    }

    /// Reports what is wrong with one input, and returns what is wrong with the whole run.
    fn complain(&mut self, place: &str, trouble: Trouble) -> Result<(), Failure> {
        let failure = match trouble {
            Trouble::Fatal(failure) => return Err(failure),
            Trouble::Input(Error::Output(_)) if self.exit_code != 0 => {
                return Err(Failure::Silent(self.exit_code));
            }
            Trouble::Input(Error::Output(error)) => return Err(error.into()),
            Trouble::Input(Error::Input(Fault::Unreadable(error), _)) => Failure::file("read", place, &error),
            Trouble::Input(error) => Failure::error(format_args!("{place}: {error}")),
            Trouble::Foreign(letter) => Failure::error(format_args!("{place}: {}", Fault::Foreign(letter))),
        };
        self.context.fail(failure);
        self.exit_code = failure::ERROR;
        Ok(())
    }
}

/// An input and its size in bytes, or 0 if that is not known.
fn open(path: &Path) -> io::Result<(Source<'static>, u64)> {
    if is_standard_input(path) {
        return Ok((Box::new(io::stdin()), 0));
    }
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    Ok((Box::new(file), size))
}

struct Terminal<'a> {
    context: &'a Context,
    name: &'a str,
}

impl Sink for Terminal<'_> {
    fn write(&mut self, lines: &[u8]) -> io::Result<()> {
        if !lines.is_empty() && io::stdout().is_terminal() {
            clear_progress();
        }
        io::stdout().write_all(lines)
    }

    fn warn(&mut self, warning: Warning) {
        self.context.warn(format!("{}: {warning}", self.name));
    }
}

/// Shows how much of an input has been read.
struct Meter<'a> {
    source: Source<'static>,
    name: &'a str,
    read: u64,
    size: u64,
    /// When to show it next, if ever.
    due: Option<Instant>,
}

impl Meter<'_> {
    const PATIENCE: Duration = Duration::from_secs(1);
    const INTERVAL: Duration = Duration::from_millis(100);
}

impl Read for Meter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.read(buffer)?;
        self.read += count as u64;
        if self.due.is_some_and(|due| due <= Instant::now()) {
            self.due = Some(Instant::now() + Self::INTERVAL);
            let share = (100 * self.read).checked_div(self.size).map(|percent| format!(", {percent}%"));
            let (name, megabytes) = (self.name.escape_debug(), self.read / 1_000_000);
            show_progress(format_args!("{name}: {megabytes} MB{}", share.unwrap_or_default()));
        }
        Ok(count)
    }
}
