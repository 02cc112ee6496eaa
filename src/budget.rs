//! The one budget that every construction counts against.
//!
//! A stage names itself with [`Budget::enter`], reports each automaton as it grows with
//! [`Budget::states`], and calls [`Budget::work`] in every other loop that may run long. Only the
//! refusal depends on the clock: no stage may choose between two answers by it.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

/// How much one compilation, analysis or rewrite may use. Running a compiled program is not limited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most states in any one automaton, graph or monoid.
    pub states: usize,
    /// The most bytes by which the process may grow.
    pub memory: usize,
    /// The most time by the clock.
    pub time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { states: 500_000, memory: 1024 << 20, time: Duration::from_secs(8) }
    }
}

/// The limit that was reached, with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    States(usize),
    Memory(usize),
    Time(Duration),
    /// A limit that no flag raises: at most so many of the named thing.
    Fixed(usize, &'static str),
}

/// Why work stopped without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// A stated limit was reached.
    Exhausted { stage: &'static str, limit: Limit },
    /// An answer failed its own check, which is a fault in nestc.
    Internal(String),
}

pub type Bounded<T> = Result<T, Stop>;

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (stage, limit) = match self {
            Stop::Internal(what) => return write!(f, "internal error: {what}; this is a fault in nestc"),
            Stop::Exhausted { stage, limit } => (stage, limit),
        };
        write!(f, "{stage} reached the limit of ")?;
        match limit {
            Limit::States(most) => write!(f, "{most} states; raise it with --max-states"),
            Limit::Memory(most) => write!(f, "{} MB of memory; raise it with --max-memory", most >> 20),
            Limit::Time(most) => write!(f, "{} s; raise it with --max-time", most.as_secs_f64()),
            Limit::Fixed(most, what) => write!(f, "{most} {what}, which no flag raises"),
        }
    }
}

/// Told the stage, the size of what it builds, and the time so far, a few times a second.
pub type Observer = Box<dyn Fn(&'static str, usize, Duration)>;

pub struct Budget {
    limits: Limits,
    started: Instant,
    stage: Cell<&'static str>,
    size: Cell<usize>,
    steps: Cell<u64>,
    /// The step at which the innermost [`Budget::attempt`] gives up.
    last_step: Cell<u64>,
    next_clock: Cell<u64>,
    next_probe: Cell<Duration>,
    first_resident: Cell<Option<usize>>,
    observer: Option<Observer>,
}

/// Steps between two looks at the clock. A step is some tens of nanoseconds.
const CLOCK_STEPS: u64 = 4096;
const OUT_OF_STEPS: Limit = Limit::Fixed(0, "steps left for one attempt");
const PROBE_INTERVAL: Duration = Duration::from_millis(25);

/// Restores the outer stage's name when dropped.
#[must_use]
pub struct Stage<'a> {
    budget: &'a Budget,
    outer: &'static str,
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.budget.stage.set(self.outer);
    }
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Budget {
            limits,
            started: Instant::now(),
            stage: Cell::new("compiling"),
            size: Cell::new(0),
            steps: Cell::new(0),
            last_step: Cell::new(u64::MAX),
            next_clock: Cell::new(CLOCK_STEPS),
            next_probe: Cell::new(PROBE_INTERVAL),
            first_resident: Cell::new(None),
            observer: None,
        }
    }

    pub fn observed(self, observer: Observer) -> Self {
        Budget { observer: Some(observer), ..self }
    }

    /// Names the work under way, as the subject of "… reached the limit of".
    pub fn enter(&self, stage: &'static str) -> Stage<'_> {
        Stage { budget: self, outer: self.stage.replace(stage) }
    }

    pub fn exhausted(&self, limit: Limit) -> Stop {
        Stop::Exhausted { stage: self.stage.get(), limit }
    }

    /// Reports that the thing being built now has `count` states.
    pub fn states(&self, count: usize) -> Bounded<()> {
        self.size.set(count);
        if count > self.limits.states {
            return Err(self.exhausted(Limit::States(self.limits.states)));
        }
        self.work(8)
    }

    /// Asks before one large allocation.
    pub fn reserve(&self, bytes: usize) -> Bounded<()> {
        if bytes > self.limits.memory {
            return Err(self.exhausted(Limit::Memory(self.limits.memory)));
        }
        self.work(bytes / 64)
    }

    /// Counts roughly `steps` small operations.
    pub fn work(&self, steps: usize) -> Bounded<()> {
        let total = self.steps.get().saturating_add(steps as u64);
        self.steps.set(total);
        if total < self.next_clock.get() { Ok(()) } else { self.look_around() }
    }

    /// The steps counted so far.
    pub fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Tries work that has an alternative. `None` if it takes more than `steps` or grows too large.
    /// Steps are counted, not timed, so the outcome is the same on every run.
    pub fn attempt<T>(&self, steps: u64, work: impl FnOnce() -> Bounded<T>) -> Bounded<Option<T>> {
        let outer = self.last_step.get();
        self.last_step.set(outer.min(self.steps.get().saturating_add(steps)));
        let outcome = work();
        self.last_step.set(outer);
        match outcome {
            Err(Stop::Exhausted { limit: Limit::States(_) | Limit::Fixed(..), .. })
                if self.steps.get() <= outer =>
            {
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// As [`Budget::attempt`], but the steps do not count against the attempts around it.
    pub fn aside<T>(&self, steps: u64, work: impl FnOnce() -> Bounded<T>) -> Bounded<Option<T>> {
        let (outer, started) = (self.last_step.replace(u64::MAX), self.steps.get());
        let outcome = self.attempt(steps, work);
        self.last_step.set(outer.saturating_add(self.steps.get() - started));
        outcome
    }

    #[cold]
    fn look_around(&self) -> Bounded<()> {
        if self.steps.get() > self.last_step.get() {
            return Err(self.exhausted(OUT_OF_STEPS));
        }
        self.next_clock.set(self.steps.get().saturating_add(CLOCK_STEPS));
        let elapsed = self.started.elapsed();
        if elapsed > self.limits.time {
            return Err(self.exhausted(Limit::Time(self.limits.time)));
        }
        if elapsed < self.next_probe.get() {
            return Ok(());
        }
        self.next_probe.set(elapsed + PROBE_INTERVAL);
        if let Some(observer) = &self.observer {
            observer(self.stage.get(), self.size.get(), elapsed);
        }
        let resident = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
        let first = self.first_resident.get().unwrap_or(resident);
        self.first_resident.set(Some(first));
        if resident.saturating_sub(first) > self.limits.memory {
            return Err(self.exhausted(Limit::Memory(self.limits.memory)));
        }
        Ok(())
    }
}
