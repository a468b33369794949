//! What makes a method: the interface that each implements.

use super::context::Context;
use super::model::Model;
use super::protocol::Step;
use super::settings::Settings;
use crate::bundle::{Bundle, Cut, Evaluation};
use crate::linalg::OutOfMemory;
use crate::master::Room;
use crate::problem::Problem;
use crate::store::Validity;

/// What is to happen after a method's move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    /// Ask the oracle about the model's trial point.
    Evaluate { accuracy: f64, cutoff: f64 },
    /// Nothing is left to ask: the evidence supports an ending, or no answer would add to it.
    Rest,
    /// The oracle fails however near to the centre it is asked.
    GiveUp,
}

pub trait Rules {
    /// Reserves the method's own memory, and adjusts the sizes proposed for the model.
    fn reserve(&mut self, problem: &Problem, settings: &Settings, room: &mut Room)
    -> Result<(), OutOfMemory>;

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

    /// The t of its last master problem, and any noise that it reckons with beyond the history's.
    fn report(&self) -> (f64, f64) {
        (self.step_size(), 0.0)
    }

    /// Refuses, in plain words, error bounds that the method's theory excludes.
    fn check_answer(
        &self,
        _problem: &Problem,
        _value_error: f64,
        _subgradient_error: f64,
    ) -> Result<(), String> {
        Ok(())
    }

    /// The t of the proximal term.
    fn step_size(&self) -> f64;

    /// Where the cut in this slot was taken, if the method keeps that.
    fn site(&self, _bundle: &Bundle, _slot: usize) -> &[f64] {
        &[]
    }

    /// If the method has tilted this cut, gives it back its errors, and returns its subgradient as it came.
    fn untilt(&self, _bundle: &Bundle, _slot: usize, _cut: &mut Cut) -> Option<&[f64]> {
        None
    }

    /// Takes up another release's run, whose request is for the trial point and has this `accuracy`.
    fn resume(
        &mut self,
        context: &mut Context,
        step_size: f64,
        accuracy: f64,
        sites: &[Vec<f64>],
    ) -> Validity;

    /// Refuses loaded state that does not fit the problem and the model.
    fn check_loaded(&self, _problem: &Problem, _settings: &Settings, _model: &Model) -> Validity {
        Ok(())
    }

    /// One of its own results, about the best point.
    fn figure(&self, _name: &str, _model: &Model) -> Option<f64> {
        None
    }
}
