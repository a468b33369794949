//! What makes a method: the interface that each implements.

use super::protocol::{Report, Step};
use super::settings::Settings;
use crate::linalg::OutOfMemory;
use crate::master::Room;
use crate::model::{Evaluation, Model, Point, Problem};
use crate::store::Validity;
use crate::verdict::{Case, Help, Inheritance, Rest, Verdict};

/// All that a method works on.
pub struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub model: &'a mut Model,
    /// The point that the caller would be given.
    pub best: &'a Point,
    pub verdict: &'a mut Verdict,
}

impl Context<'_> {
    pub fn case(&self) -> Case<'_> {
        Case { problem: self.problem, criteria: self.settings.criteria(), model: self.model, best: self.best }
    }

    /// The same, with the verdict to put it to.
    pub fn hearing(&mut self) -> (&mut Verdict, Case<'_>) {
        let criteria = self.settings.criteria();
        (self.verdict, Case { problem: self.problem, criteria, model: self.model, best: self.best })
    }

    /// The absolute tolerance on the merit function.
    pub fn tolerance(&self) -> f64 {
        self.verdict.tolerance(self.case())
    }

    /// Shows the verdict the last master problem's multipliers.
    pub fn show_multipliers(&mut self) {
        let Self { problem, settings, model, best, verdict } = self;
        let case = Case { problem, criteria: settings.criteria(), model, best };
        if let Some((share, weights)) = verdict.consider(case) {
            model.mix(share, weights);
        }
    }

    /// Shows it those of ever longer steps, whose aggregate subgradients are shorter, for as long as they are of use.
    /// `solve` gets the factor on the step size.
    pub fn show_longer_steps(&mut self, mut solve: impl FnMut(&mut Self, f64)) {
        const GROWTH: f64 = 10.0;
        const MOST_POWER: i32 = 9;
        // In the sparse form each of these is among the longest solves of a run.
        let stride = if self.model.master.is_sparse() { 2 } else { 1 };
        for power in (1..=MOST_POWER).step_by(stride) {
            solve(self, GROWTH.powi(power));
            self.show_multipliers();
            self.model.master.shorten_aggregate();
            self.show_multipliers();
            let solution = self.model.solution;
            let (verdict, case) = self.hearing();
            let is_wanted = verdict.seeks_floor(case) || solution.error <= verdict.affordable_error(case);
            // Under noise the decrease can be negative.
            if !(is_wanted && solution.gap <= 0.5 * solution.decrease.abs()) {
                break;
            }
        }
    }
}

/// What is to happen after a method's move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    /// Ask the oracle about the model's trial point.
    Evaluate { accuracy: f64, cutoff: f64 },
    /// Ask the verdict whether the run has ended.
    Rest(Rest),
}

pub trait Rules {
    /// Reserves the method's own memory, and adjusts the sizes proposed for the model.
    fn reserve(&mut self, problem: &Problem, settings: &Settings, room: &mut Room)
    -> Result<(), OutOfMemory>;

    /// Reserves what only an answer like this one needs.
    fn reserve_for(&mut self, _answer: &Evaluation) -> Result<(), OutOfMemory> {
        Ok(())
    }

    /// The master problem is about to change its form, and to lose its metric.
    fn leave_form(&mut self, _model: &mut Model) {}

    /// Comes before the centre is projected on a feasible set that is new or has changed.
    fn prepare(&mut self, _context: &mut Context) {}

    /// Starts a run, or takes it up after a change. The trial point is the centre, which is feasible and
    /// may or may not have been evaluated; the model may hold cuts, and the dimension may have changed.
    fn begin(&mut self, context: &mut Context) -> Next;

    /// Takes the answer for the trial point: none if it could not be evaluated, which is never passed on
    /// while the centre itself has no value.
    fn learn(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> Step;

    /// Follows [`Self::learn`].
    fn propose(&mut self, context: &mut Context) -> Next;

    /// Goes on after a rest at which the verdict found no ending.
    fn resume(&mut self, context: &mut Context, help: Help) -> Next;

    /// Finds another request, since the last one lies outside the rows that have just been added.
    fn step_around(&mut self, context: &mut Context) -> Next {
        self.begin(context)
    }

    /// Whether it can use an answer whose values are only lower estimates.
    fn takes_estimates(&self) -> bool {
        false
    }

    /// Variables have been added or removed; [`Self::reserve`] and [`Self::begin`] will follow.
    fn reshape(&mut self) {}

    /// About what a clone takes, if that is more than a few vectors.
    fn bytes(&self) -> usize {
        0
    }

    /// Its step size and predicted decrease, and any noise that it reckons with beyond the verdict's.
    fn report(&self, model: &Model) -> Report;

    /// Refuses, in plain words, error bounds that the method's theory excludes.
    fn check_answer(
        &self,
        _problem: &Problem,
        _value_error: f64,
        _subgradient_error: f64,
    ) -> Result<(), String> {
        Ok(())
    }

    /// Refuses loaded state that does not fit the problem and the model.
    fn check_loaded(&self, _problem: &Problem, _settings: &Settings, _model: &Model) -> Validity {
        Ok(())
    }

    /// Gives up the evidence that it was loaded with, from a checkpoint that has no verdict.
    fn bequeath(&mut self) -> Option<Inheritance>;

    /// One of its own results, about the `best` point.
    fn figure(&self, _name: &str, _model: &Model, _best: &Point) -> Option<f64> {
        None
    }
}
