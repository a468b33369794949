//! Notices a run that is getting nowhere, so that every run ends.

use crate::master::Solution;
use crate::method::protocol::Step;
use crate::store::stored;

/// Failures in a row before the oracle is given up. The k-th shortens the step 2ᵏ-fold.
const MOST_FAILURES: u32 = 20;
/// Null steps that may leave the master problem's value no lower. In theory each lowers it.
const PATIENCE: u32 = 20;
/// Restarts that cost evaluations and bring no progress. More confirm more stops, and end hopeless runs later.
const MOST_RESTARTS: u32 = 12;

#[derive(Debug, Clone)]
pub struct Watch {
    /// The longest step allowed next.
    pub reach: f64,
    failures: u32,
    /// The master problem's lowest value at this centre, the step size it had, and the requests since.
    lowest: f64,
    step_size: f64,
    idle_steps: u32,
    /// The centre's value at the last progress, and what has been tried since.
    milestone: f64,
    restarts: u32,
    doubted: bool,
    /// Whether there has been an answer since the last restart.
    answered: bool,
}

stored!(Watch { reach, failures, lowest, step_size, idle_steps, milestone, restarts, doubted, answered });

impl Default for Watch {
    fn default() -> Self {
        Self {
            reach: f64::INFINITY,
            failures: 0,
            lowest: f64::INFINITY,
            step_size: 0.0,
            idle_steps: 0,
            milestone: f64::INFINITY,
            restarts: 0,
            doubted: false,
            answered: false,
        }
    }
}

impl Watch {
    /// Progress is a fall of the centre's `value` by more than `margin`.
    pub fn note_answer(&mut self, step: Step, value: f64, margin: f64) {
        if value < self.milestone - margin {
            *self = Self { milestone: value, ..Self::default() };
        } else if matches!(step, Step::Serious | Step::Centre) {
            self.lowest = f64::INFINITY;
        }
        (self.reach, self.failures, self.answered) = (f64::INFINITY, 0, true);
    }

    /// Notes that a step of this length failed.
    pub fn note_failure(&mut self, length: f64) {
        self.failures = self.failures.saturating_add(1);
        self.reach = length * 0.5f64.powf(self.failures.into());
        (self.lowest, self.answered) = (f64::INFINITY, true);
    }

    pub fn has_given_up(&self) -> bool {
        self.failures >= MOST_FAILURES
    }

    pub fn is_failing(&self) -> bool {
        self.failures > 1
    }

    pub fn is_in_doubt(&self) -> bool {
        self.doubted
    }

    /// Whether the master problem was not really solved, or new cuts have stopped changing it.
    pub fn is_stuck(&mut self, solution: &Solution, step_size: f64) -> bool {
        let value = solution.decrease + solution.error;
        if value < self.lowest || step_size > self.step_size {
            (self.lowest, self.idle_steps) = (value, 0);
        } else {
            self.idle_steps = self.idle_steps.saturating_add(1);
        }
        self.step_size = step_size;
        let solved = solution.feasible && solution.gap <= 0.5 * solution.decrease && value.is_finite();
        !solved || self.idle_steps > PATIENCE
    }

    /// For a stop that the model does not back.
    pub fn may_restart(&mut self) -> bool {
        self.doubted = true;
        self.count_restart()
    }

    /// For a stuck run. Shorter steps are no way out if they have just been found too short.
    pub fn may_narrow(&mut self) -> bool {
        !self.doubted && self.count_restart()
    }

    fn count_restart(&mut self) -> bool {
        self.restarts = self.restarts.saturating_add(std::mem::take(&mut self.answered).into());
        self.lowest = f64::INFINITY;
        self.restarts <= MOST_RESTARTS
    }
}
