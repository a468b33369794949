//! What each paper has to say.

use super::frame::{Frame, unchanged};
use crate::bundle::{Bundle, Cut, Evaluation};
use crate::linalg::OutOfMemory;
use crate::master::Room;
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::{ErrorModel, Problem};
use crate::store::Validity;

/// What a paper does after solving the master problem.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Plan {
    /// Evaluate the solution.
    Trial { accuracy: f64, cutoff: f64 },
    /// Evaluate the centre again.
    Centre { accuracy: f64 },
    /// Solve again, with a parameter that has just changed.
    Again,
    /// The paper's stopping test holds.
    Stop,
    /// The paper's limit on iterations is reached.
    GiveUp,
}

impl Plan {
    /// For a paper that has no rule on accuracy and no use for a cutoff.
    pub const EXACT_TRIAL: Self = Self::Trial { accuracy: 0.0, cutoff: f64::INFINITY };
}

/// Refusals go on from "the method so-and-so".
pub trait Paper {
    fn scope(&self) -> Scope;

    /// Refuses what the scope does not.
    fn check(&self, _problem: &Problem, _settings: &Settings) -> Result<(), String> {
        Ok(())
    }

    fn check_answer(
        &self,
        _problem: &Problem,
        _value_error: f64,
        _subgradient_error: f64,
    ) -> Result<(), String> {
        Ok(())
    }

    fn check_loaded(&self, _problem: &Problem, _settings: &Settings) -> Validity {
        Ok(())
    }

    fn reserve(
        &mut self,
        _problem: &Problem,
        _settings: &Settings,
        _room: &mut Room,
    ) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// How many numbers the paper notes beside each cut. Without convexity they begin with the cut's site.
    fn note_length(&self, _dimension: usize) -> usize {
        0
    }

    /// Starts from a centre that has no value. Returns the accuracy to ask for there.
    fn begin(&mut self, settings: &Settings) -> f64;

    /// Takes up another release's run, from the step size in `frame.shared` and the `accuracy` of its request.
    fn resume(&mut self, frame: &mut Frame, accuracy: f64);

    /// Its t, if the master problem is solved with another.
    fn step_size(&self) -> Option<f64> {
        None
    }

    /// As [`Rules::untilt`](crate::method::rules::Rules::untilt), from the cut's note.
    fn untilt<'a>(&self, _bundle: &Bundle, _note: &'a [f64], _cut: &mut Cut) -> Option<&'a [f64]> {
        None
    }

    /// Takes an answer for the centre.
    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation);

    /// Solves the master problem, and says what follows. It may be asked again with no answer in between.
    fn plan(&mut self, frame: &mut Frame) -> Plan;

    /// Takes the answer for a trial point.
    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step;

    /// Forgets an inner iteration, whose step sizes no longer mean what they did.
    fn restart(&mut self) {}

    /// Follows a trial point that could not be evaluated. The next step is shortened in any case.
    fn step_back(&mut self) {
        self.restart();
    }

    /// The error in the values that the stopping test has made allowance for.
    fn noise(&self) -> f64 {
        0.0
    }

    /// The accuracy that it would ask for now.
    fn accuracy(&self) -> f64 {
        0.0
    }

    /// Comes before the verdict's checks, which need the cuts as the oracle gave them and no metric. The next plan
    /// must undo it.
    fn restore_cuts(&mut self, _frame: &mut Frame) {}

    /// Adds the cuts of a check that found no descent, and returns the slot of the first.
    fn take_check(&mut self, frame: &mut Frame, answer: &Evaluation) -> usize {
        frame.add_cuts(answer, unchanged)
    }

    /// One of its own results, for a best point this far from the centre.
    fn figure(&self, _name: &str, _distance: f64) -> Option<f64> {
        None
    }
}

/// The problems that a paper's theory covers. All have one objective and no nonsmooth constraints.
pub struct Scope {
    pub name: &'static str,
    /// The function is convex, and the subgradients are ε-subgradients.
    pub convex: bool,
    /// It works on a compact set, and the others on the whole space.
    pub compact: bool,
    /// It tells the oracle how accurate an answer must be.
    pub on_demand: bool,
    pub fewest_cuts: usize,
}

impl Scope {
    pub fn admit(&self, problem: &Problem, settings: &Settings) -> Result<(), String> {
        let set = &problem.feasible;
        let restricted = set.lower.iter().chain(&set.upper).any(|bound| bound.is_finite())
            || !set.rows.is_empty()
            || set.ball.is_some();
        let cause = if problem.objectives > 1 || problem.constraints > 0 {
            "takes one objective and no nonsmooth constraints; use adaptive"
        } else if !problem.terms.is_linear() {
            "takes no quadratic or absolute term; use adaptive, or let the oracle add the term"
        } else if self.convex && !problem.convex {
            "is for convex functions; set convex to 1 if yours is, or use adaptive, hare or noll"
        } else if self.convex && problem.error_model == ErrorModel::Distance {
            "needs epsilon-subgradients, which error_model distance does not give; use adaptive, hare or noll"
        } else if restricted && !self.compact {
            "takes no bounds, linear constraints or ball; use adaptive or hare"
        } else if settings.controllable_accuracy && !self.on_demand {
            "has no rule for the accuracy to ask for; unset controllable_accuracy, or use adaptive, kiwiel, solodov or noll"
        } else if (1..self.fewest_cuts).contains(&settings.bundle_size) {
            return Err(format!("needs a bundle_size of at least {}", self.fewest_cuts));
        } else {
            return Ok(());
        };
        Err(cause.into())
    }
}

/// Refuses parameters that are out of order.
pub fn in_order(smaller: (&str, f64), larger: (&str, f64)) -> Result<(), String> {
    if smaller.1 < larger.1 {
        return Ok(());
    }
    Err(format!("needs {} = {} to be below {} = {}", smaller.0, smaller.1, larger.0, larger.1))
}
