//! What the solver tells the log, and when.

use std::sync::Arc;

use super::log::{Log, Row};
use super::options::Value;
use super::{Solver, Status};
use crate::method::Step;

#[derive(Clone, Default)]
pub struct Journal {
    pub log: Log,
    /// The warning that was logged last.
    warned: String,
}

/// The summary's labels, each with its result. One that is not known, or is always 0, is left out.
const SUMMARY: [(&str, &str); 13] = [
    ("value", "value"),
    ("error of the value", "value_error"),
    ("constraint violation", "violation"),
    ("lower bound", "lower_bound"),
    ("upper bound", "upper_bound"),
    ("aggregate error", "aggregate_error"),
    ("aggregate norm", "aggregate_norm"),
    ("evaluations", "evaluations"),
    ("serious steps", "serious_steps"),
    ("null steps", "null_steps"),
    ("failed evaluations", "failed_evaluations"),
    ("seconds in the solver", "solver_time"),
    ("seconds in all", "elapsed_time"),
];

/// # The log
impl Solver {
    /// Sends the log's lines to `callback` in place of standard output. The option `log_level` says how much
    /// is logged, and is 0 at first. A clone shares the callback, and a checkpoint has none.
    pub fn set_log_callback(&mut self, callback: impl Fn(&str) + Send + Sync + 'static) {
        self.journal.log.set_callback(Some(Arc::new(callback)));
    }

    /// Undoes [`set_log_callback`](Self::set_log_callback).
    pub fn clear_log_callback(&mut self) {
        self.journal.log.set_callback(None);
    }

    pub(super) fn log_header(&mut self) {
        self.journal.log.header(&self.options, &self.problem);
    }

    pub(super) fn log_row(&mut self, step: Option<Step>, value: f64, accuracy: f64) {
        let Some(run) = &self.run else { return };
        let (answer, report) =
            (run.search.answer(), run.search.report(&self.problem, &self.options.settings));
        let row = Row {
            evaluation: run.counts.evaluations,
            step,
            value,
            best: self.sign() * answer.value,
            violation: answer.violation,
            accuracy,
            predicted_decrease: report.predicted_decrease,
            step_size: report.step_size,
            cuts: report.cuts,
            seconds: run.clock.elapsed,
        };
        self.journal.log.row(&self.options, &row);
    }

    pub(super) fn log_warning(&mut self) {
        if self.options.log_level > 0
            && let Some(warning) = self.warning().filter(|warning| *warning != self.journal.warned)
        {
            self.journal.log.warning(&self.options, &warning);
            self.journal.warned = warning;
        }
    }

    pub(super) fn log_summary(&mut self, status: Status) {
        let mut figures = Vec::new();
        if self.options.log_level > 0 {
            // A run that ends before its first request has had no header.
            self.log_header();
            let attained = if self.options.maximize { "lower_bound" } else { "upper_bound" };
            for (label, name) in SUMMARY {
                match (name, self.result(name)) {
                    (_, Some(Ok(Value::Real(number)))) if !number.is_finite() || name == attained => {}
                    ("violation", _) if self.options.constraints == 0 => {}
                    ("value_error", Some(Ok(Value::Real(..=0.0))))
                    | ("failed_evaluations", Some(Ok(Value::Int(0)))) => {}
                    ("solver_time" | "elapsed_time", Some(Ok(Value::Real(seconds)))) => {
                        figures.push((label, Value::Text(format!("{seconds:.3}"))));
                    }
                    (_, found) => figures.extend(found.and_then(Result::ok).map(|value| (label, value))),
                }
            }
        }
        let reason = if self.options.log_level > 0 { self.stop_reason() } else { String::new() };
        self.journal.log.summary(&self.options, status.name(), &reason, &figures);
    }
}
