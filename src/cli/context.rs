//! The flags that every command takes: limits, and the form of messages.

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::time::Duration;

use clap::{ColorChoice, ValueEnum};

use super::failure::{ERROR, Failure, LIMIT};
use super::report;
use crate::budget::{Budget, Limits};
use crate::diagnostic::{Diagnostic, Severity, Sources, Style};

/// Work that takes longer than this shows its progress on a terminal.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(next_help_heading = "Limits and messages")]
pub struct Context {
    /// The most states in any one automaton
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().states)]
    max_states: usize,
    /// The most memory for compiling, in megabytes
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
    /// The most time for compiling, in seconds
    #[arg(long, global = true, value_name = "S", value_parser = seconds)]
    #[arg(default_value_t = Limits::default().time.as_secs_f64())]
    max_time: f64,
    /// When to colour messages; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    /// The form of errors and warnings
    #[arg(long, global = true, value_name = "FORM", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum MessageFormat {
    Human,
    Short,
    Json,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| seconds >= 0.0).ok_or("expected a number of seconds")
}

impl Context {
    /// A new budget, whose time runs from now.
    pub fn budget(&self) -> Budget {
        let budget = Budget::new(Limits {
            states: self.max_states,
            memory: self.max_memory.saturating_mul(1 << 20),
            time: Duration::try_from_secs_f64(self.max_time).unwrap_or(Duration::MAX),
        });
        if !self.shows_progress() {
            return budget;
        }
        budget.observed(Box::new(|stage, size, elapsed| {
            if elapsed > PATIENCE {
                super::output::show_progress(format_args!("{stage}: {size} states, {} s", elapsed.as_secs()));
            }
        }))
    }

    pub fn shows_progress(&self) -> bool {
        self.message_format == MessageFormat::Human && is_capable_terminal()
    }

    pub fn style(&self) -> Style {
        let wants_color = || std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        match (self.message_format, self.color) {
            (MessageFormat::Json, _) => Style::Json,
            (MessageFormat::Short, _) => Style::Short,
            (_, ColorChoice::Always) => Style::Colored,
            (_, ColorChoice::Auto) if is_capable_terminal() && wants_color() => Style::Colored,
            _ => Style::Plain,
        }
    }

    pub fn show(&self, diagnostic: &Diagnostic, sources: &Sources) {
        report(diagnostic.render(sources, self.style()));
    }

    /// Shows the errors of a program, and gives the failure that they amount to.
    pub fn refuse(&self, errors: &[Diagnostic], sources: &Sources) -> Failure {
        errors.iter().for_each(|error| self.show(error, sources));
        if let Some(code) = errors.first().and_then(|error| error.code)
            && self.message_format == MessageFormat::Human
        {
            report(format_args!("For an example, run `nestc explain {}`.\n", code.name()));
        }
        Failure::Silent(if errors.iter().all(Diagnostic::is_limit) { LIMIT } else { ERROR })
    }

    /// Does the same to several files, whether or not some fail. An error outranks a limit, and both outrank a no.
    pub fn for_each<T>(
        &self,
        items: impl IntoIterator<Item = T>,
        action: impl FnMut(T) -> Result<(), Failure>,
    ) -> Result<ExitCode, Failure> {
        let codes = items.into_iter().map(action).filter_map(Result::err).map(|failure| self.fail(failure));
        Ok(codes.max_by_key(|&code| (code == ERROR, code)).map_or(ExitCode::SUCCESS, ExitCode::from))
    }

    /// A warning that has no place in the source.
    pub fn warn(&self, message: impl Into<String>) {
        self.show(&Diagnostic::plain(Severity::Warning, message), &Sources::default());
    }

    /// Tells of the failure, and gives its exit code.
    pub fn fail(&self, failure: Failure) -> u8 {
        if let Failure::Error(message) | Failure::Limit(message) = &failure {
            self.show(&Diagnostic::plain(Severity::Error, message), &Sources::default());
        }
        failure.exit_code()
    }
}

fn is_capable_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
