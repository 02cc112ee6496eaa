//! Running the engine over an input, on several threads.
//!
//! Each thread takes the next block, works on it alone while it is warm in that core's cache, and
//! waits for its turn to report. Only reading and reporting are serial.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::error::Error;
use super::place::{Cursor, Extent};
use super::reader::{Block, Reader};
use super::turns::{Turns, lock};
use super::{Options, Printer, Sink, Source};
use crate::automata::Function;
use crate::engine::{Classifier, Digest, Flaw, Machine, Tally, Worker};

/// Evaluates one function on any number of inputs.
pub struct Pipeline {
    machine: Arc<Machine>,
    setup: Setup,
    threads: usize,
    /// One for each thread that has been needed so far.
    desks: Vec<Desk>,
}

struct Setup {
    options: Options,
    classifier: Classifier,
    /// Whether a foreign letter could come after a line end in its word.
    counts_lines: bool,
    /// Overrides the engine's choice, so that tests can put borders everywhere.
    block_size: Option<usize>,
}

/// What the threads on one input share.
struct Job<'a, 's> {
    setup: &'a Setup,
    printer: Printer<'a>,
    /// With the number of blocks that it has given out.
    reader: Mutex<(Reader<'s>, u64)>,
    ledger: Turns<Ledger<'a>>,
}

struct Ledger<'a> {
    tally: Tally,
    cursor: Cursor,
    sink: &'a mut dyn Sink,
    outcome: Result<(), Error>,
}

/// One thread's kernels and buffers.
struct Desk {
    worker: Worker,
    block: Block,
    symbols: Vec<u8>,
    /// The symbols of each part, up to the first that has a flaw.
    stretches: Vec<Range<usize>>,
    /// The output for the words that lie wholly in the block.
    lines: Vec<u8>,
}

/// The work on a block, but for what is on the desk.
struct Findings {
    /// The part of a word that started earlier.
    head: Option<(Digest, Extent)>,
    whole_words: usize,
    /// The start of a word that goes on.
    tail: Option<(Digest, Extent)>,
    flaw: Option<Flaw>,
}

impl Pipeline {
    pub fn new(function: &Function, modulus: Option<u64>, options: Options, threads: usize) -> Self {
        let letters = function.alphabet.letters_of(function.alphabet.symbols());
        let setup = Setup {
            options,
            classifier: Classifier::new(&function.alphabet, options.format.spelling()),
            counts_lines: letters.contains('\n') && letters != crate::letters::LetterSet::all(),
            block_size: None,
        };
        let machine = Machine::new(function, modulus);
        Pipeline { desks: vec![Desk::new(&machine, threads)], machine, setup, threads }
    }

    #[cfg(test)]
    pub fn with_block_size(mut self, size: usize) -> Self {
        self.setup.block_size = Some(size);
        self
    }

    /// Prints the value of each word in `source` after `prefix`, up to the first error.
    pub fn run(&mut self, source: Source<'_>, prefix: &str, sink: &mut dyn Sink) -> Result<(), Error> {
        let format = self.setup.options.format;
        let ledger =
            Ledger { tally: self.machine.start(), cursor: Cursor::new(format), sink, outcome: Ok(()) };
        let job = Job {
            setup: &self.setup,
            printer: Printer::new(prefix, format),
            reader: Mutex::new((Reader::open(source, self.setup.options)?, 0)),
            ledger: Turns::new(ledger),
        };
        // An input of one block starts no thread.
        if self.desks[0].step(&job) && !lock(&job.reader).0.ended() {
            self.desks.resize_with(self.threads.max(1), || Desk::new(&self.machine, self.threads));
            let (own, others) = self.desks.split_at_mut(1);
            std::thread::scope(|scope| {
                for desk in others {
                    if std::thread::Builder::new().spawn_scoped(scope, || desk.work(&job)).is_err() {
                        break;
                    }
                }
                own[0].work(&job);
            });
        }
        job.ledger.into_inner().outcome
    }
}

impl Desk {
    fn new(machine: &Arc<Machine>, threads: usize) -> Self {
        let (symbols, stretches, lines) = Default::default();
        Desk { worker: Worker::new(machine, threads), block: Block::default(), symbols, stretches, lines }
    }

    fn work(&mut self, job: &Job) {
        let _stop_on_panic = job.ledger.guard();
        while self.step(job) {}
    }

    /// Deals with one block, and tells whether to go on.
    fn step(&mut self, job: &Job) -> bool {
        let mut guard = lock(&job.reader);
        let (reader, given) = &mut *guard;
        let size = job.setup.block_size.unwrap_or(self.worker.appetite());
        if job.ledger.stopped() || !reader.next(&mut self.block, size) {
            return false;
        }
        let turn = std::mem::replace(given, *given + 1);
        // A thread that waits on a quiet pipe cannot be told of an error, so none may start to wait yet.
        let _kept = reader.caught_up().then_some(guard);
        let findings = self.examine(job);
        job.ledger.take(turn, |ledger| {
            ledger.outcome = self.report(job, findings, ledger);
            ledger.outcome.is_ok()
        })
    }

    fn classify(&mut self, classifier: &Classifier) -> Result<(), Flaw> {
        self.symbols.clear();
        self.stretches.clear();
        // The context only helps the engine guess, and any flaw in it is the last block's to report.
        _ = classifier.classify(&self.block.context, &mut self.symbols);
        for part in &self.block.parts {
            let start = self.symbols.len();
            classifier.classify(self.block.text(part), &mut self.symbols)?;
            self.stretches.push(start..self.symbols.len());
        }
        Ok(())
    }

    fn examine(&mut self, job: &Job) -> Findings {
        let flaw = self.classify(&job.setup.classifier).err();
        let mut whole = 0..self.stretches.len();
        let head = self.block.continues.then(|| whole.next()).flatten();
        let tail = (self.block.unfinished && flaw.is_none()).then(|| whole.next_back()).flatten();

        self.lines.clear();
        let values = self.worker.values(&self.symbols, &self.stretches[whole.clone()]);
        for (part, value) in self.block.parts[whole.clone()].iter().zip(&values) {
            job.printer.print(&mut self.lines, self.block.name(part), value);
        }
        Findings {
            head: head.map(|index| self.digest(job.setup, index, 0)),
            whole_words: whole.len(),
            tail: tail.map(|index| self.digest(job.setup, index, self.stretches[index].start)),
            flaw,
        }
    }

    /// Digests a part of a word whose known symbols start at `known`.
    fn digest(&mut self, setup: &Setup, index: usize, known: usize) -> (Digest, Extent) {
        let stretch = self.stretches[index].clone();
        let letters = stretch.len() / setup.classifier.symbols_per_letter();
        let extent = if setup.counts_lines {
            Extent::of(setup.options.format, self.block.text(&self.block.parts[index]), letters)
        } else {
            Extent::within_line(letters)
        };
        (self.worker.digest(&self.symbols, known, stretch), extent)
    }

    fn report(&mut self, job: &Job, findings: Findings, ledger: &mut Ledger) -> Result<(), Error> {
        let Ledger { tally, cursor, sink, .. } = ledger;
        self.block.warning.take().into_iter().for_each(|warning| sink.warn(warning));
        if let Some((digest, extent)) = findings.head {
            self.worker.absorb(tally, &self.symbols, digest);
            cursor.pass(extent);
            if self.block.closes(0) {
                let mut line = Vec::new();
                job.printer.print(
                    &mut line,
                    self.block.name(&self.block.parts[0]),
                    &self.worker.finish(tally),
                );
                self.lines.splice(..0, line);
                cursor.close(1);
            }
        }
        sink.write(&self.lines).map_err(Error::Output)?;
        cursor.close(findings.whole_words);
        if let Some(flaw) = findings.flaw {
            return Err(cursor.flaw(&self.block, &self.block.parts[self.stretches.len()], flaw));
        }
        if let Some((digest, extent)) = findings.tail {
            self.worker.absorb(tally, &self.symbols, digest);
            cursor.pass(extent);
        }
        self.block.fault.take().map_or(Ok(()), |fault| Err(cursor.fault(&self.block, fault)))
    }
}
