//! The state of a run that has started.

use std::time::Instant;

use super::Status;
use super::answers::Answers;
use super::checker::Checker;
use super::domain::Domain;
use super::listing::Listing;
use super::record::Ending;
use super::refusal::Refusal;
use super::tally::Tally;
use super::tasks::Tasks;
use crate::method::{Search, Step};
use crate::verdict::{Reason, Stop};

#[derive(Clone)]
pub struct Run {
    pub search: Search,
    pub phase: Phase,
    /// The caller has the request, and may answer it.
    pub asked: bool,
    /// The last request was the search's own, and had a value.
    pub was_evaluated: bool,
    pub answers: Answers,
    /// With `check_oracle`. Its requests go before the search's, and before a stop.
    pub checker: Option<Checker>,
    pub tally: Tally,
    pub domain: Domain,
    pub tasks: Tasks,
    pub refusal: Option<Refusal>,
    pub listing: Listing,
    pub counts: Counts,
    pub clock: Clock,
    /// What the last step returned, if that ended the run.
    pub ended: Option<Status>,
    /// Why the search had stopped in the checkpoint that the run was loaded from.
    pub loaded_ending: Option<Ending>,
}

impl Run {
    pub fn new(search: Search, phase: Phase, answers: Answers, checker: Option<Checker>) -> Self {
        Self {
            search,
            phase,
            asked: false,
            answers,
            checker,
            was_evaluated: false,
            tally: Tally::default(),
            domain: Domain::default(),
            tasks: Tasks::default(),
            refusal: None,
            listing: Listing::default(),
            counts: Counts::default(),
            clock: Clock::default(),
            ended: None,
            loaded_ending: None,
        }
    }

    /// The point that the oracle checker wants evaluated.
    pub fn probe(&self) -> Option<&[f64]> {
        self.checker.as_ref()?.request()
    }

    /// Takes note that a function has been answered: with this value, or with a feasibility cut.
    pub fn note_answer(&mut self, function: usize, value: Option<f64>) {
        let part = self.answers.layout.part(function);
        let tally =
            self.tasks.selected_site().map_or(&mut self.tally, |site| &mut self.tasks.past[site].tally);
        value.into_iter().for_each(|value| tally.record(part, value));
        self.tasks.close_selected(part);
    }

    /// Why the search has stopped, if it has, without the radius.
    pub fn ending(&self) -> Option<Ending> {
        let ending = self.search.ending()?;
        let reason =
            self.ending_as_loaded().map_or_else(|| ending.to_string(), |loaded| loaded.reason.clone());
        Some(Ending {
            status: Status::of(ending.stop),
            proved: ending.is_proved(),
            reason,
            radius: Vec::new(),
        })
    }

    /// The present ending, if another release has found it.
    pub fn ending_as_loaded(&self) -> Option<&Ending> {
        let is_loaded = matches!(self.search.ending()?.reason, Reason::Loaded { .. });
        self.loaded_ending.as_ref().filter(|_| is_loaded)
    }

    /// Whether the pending request is for the point of the one before it.
    pub fn repeats_point(&self) -> bool {
        self.asked && self.was_evaluated && self.probe().is_none() && self.search.repeats_point()
    }

    pub fn requested_point(&self) -> &[f64] {
        self.probe().unwrap_or_else(|| self.search.request().point)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// The problem has changed, and the search lacked the memory to follow.
    Outdated,
    /// The search has a request.
    Ready,
    Stopped(Stop),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub evaluations: usize,
    pub serious_steps: usize,
    pub null_steps: usize,
    pub failed_evaluations: usize,
}

impl Counts {
    /// `None` is an evaluation for the oracle checker.
    pub fn record(&mut self, step: Option<Step>) {
        self.evaluations += 1;
        match step {
            Some(Step::Serious) => self.serious_steps += 1,
            Some(Step::Null) => self.null_steps += 1,
            Some(Step::Failed) => self.failed_evaluations += 1,
            Some(Step::Centre | Step::Probe) | None => {}
        }
    }
}

/// Seconds of wall-clock time. The clock stands still while the run is ended or lies in a checkpoint.
#[derive(Debug, Clone, Default)]
pub struct Clock {
    /// Inside steps.
    pub solver: f64,
    /// Inside steps and between them.
    pub elapsed: f64,
    /// When the last step returned a request.
    asked: Option<Instant>,
}

impl Clock {
    pub fn paused(solver: f64, elapsed: f64) -> Self {
        Self { solver, elapsed, asked: None }
    }

    /// Counts a step that was entered at `entered`, and the oracle's time before it.
    pub fn count_step(&mut self, entered: Instant) {
        let now = Instant::now();
        self.solver += (now - entered).as_secs_f64();
        self.elapsed += (now - self.asked.unwrap_or(entered)).as_secs_f64();
        self.asked = Some(now);
    }

    pub fn elapsed_now(&self) -> f64 {
        self.elapsed + self.asked.map_or(0.0, |asked| asked.elapsed().as_secs_f64())
    }

    pub fn pause(&mut self) {
        self.asked = None;
    }
}
