//! The iteration log and the CSV trace: where they go, and when. `text` has what they look like.

mod output;
mod text;

use std::io::{self, Write};
use std::sync::Arc;

use super::error::Error;
use super::options::{Options, Value};
use crate::method::Step;
use crate::problem::Problem;
use output::Output;

/// Receives one line of the log, without its line end.
pub type Callback = Arc<dyn Fn(&str) + Send + Sync>;

/// The least `log_level` that shows each thing.
const SUMMARY: usize = 1;
const MOVES: usize = 2;
const EVERY_EVALUATION: usize = 3;

/// So that the column titles are always on the screen.
const ROWS_PER_HEADING: usize = 25;

/// What one evaluation led to. Values have the caller's sign, and what is not known is NaN.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub evaluation: usize,
    /// `None` for a point that the oracle checker asked for.
    pub step: Option<Step>,
    /// The objective at the evaluated point.
    pub value: f64,
    pub best: f64,
    pub violation: f64,
    /// What was requested for this evaluation.
    pub accuracy: f64,
    pub predicted_decrease: f64,
    pub step_size: f64,
    pub cuts: usize,
    pub seconds: f64,
}

/// A failed write never stops a run: it is remembered, and the run goes on.
#[derive(Clone, Default)]
pub struct Log {
    callback: Option<Callback>,
    file: Option<Output>,
    trace: Option<Output>,
    header_shown: bool,
    rows_shown: usize,
    failure: Option<String>,
}

impl Log {
    /// Opens the files that `options` name, or changes nothing.
    pub fn open(&mut self, options: &Options) -> Result<(), Error> {
        let file = Output::open(self.file.as_ref(), "log_file", &options.log_file, None)?;
        self.trace =
            Output::open(self.trace.as_ref(), "trace_file", &options.trace_file, Some(text::CSV_HEADING))?;
        self.file = file;
        Ok(())
    }

    pub fn set_callback(&mut self, callback: Option<Callback>) {
        self.callback = callback;
    }

    /// The first write that failed.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    pub fn wants_rows(&self, options: &Options) -> bool {
        options.log_level >= MOVES || self.trace.is_some()
    }

    /// Shows the header, unless it has been shown since the last summary.
    pub fn header(&mut self, options: &Options, problem: &Problem) {
        if options.log_level >= SUMMARY && !self.header_shown {
            self.show(&text::header(options, problem));
            (self.header_shown, self.rows_shown) = (true, 0);
        }
    }

    pub fn row(&mut self, options: &Options, row: &Row) {
        if let Some(Err(failure)) = self.trace.as_ref().map(|trace| trace.append(&text::csv_row(row))) {
            self.failure.get_or_insert(failure);
        }
        let moved = matches!(row.step, Some(Step::Centre | Step::Serious));
        if options.log_level >= if moved { MOVES } else { EVERY_EVALUATION } {
            if self.rows_shown.is_multiple_of(ROWS_PER_HEADING) {
                self.show(&text::heading(options, row));
            }
            self.show(&text::row(options, row));
            self.rows_shown += 1;
        }
    }

    pub fn warning(&mut self, options: &Options, warning: &str) {
        if options.log_level >= SUMMARY {
            self.show(&text::paragraph(&format!("warning: {warning}")));
        }
    }

    pub fn summary(&mut self, options: &Options, status: &str, reason: &str, figures: &[(&str, Value)]) {
        if options.log_level >= SUMMARY {
            self.show(&text::summary(status, reason, figures));
        }
        self.header_shown = false;
    }

    /// `lines` ends with a line end.
    fn show(&mut self, lines: &str) {
        if let Some(callback) = &self.callback {
            lines.lines().for_each(|line| callback(line));
        }
        let written = match &self.file {
            Some(file) => file.append(lines),
            None if self.callback.is_some() => Ok(()),
            // `print!` would panic on a closed stream.
            None => io::stdout()
                .write_all(lines.as_bytes())
                .map_err(|cause| format!("cannot print the log: {cause}")),
        };
        if let Err(failure) = written {
            self.failure.get_or_insert(failure);
        }
    }
}
