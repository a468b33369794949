//! A second model of f, for few variables: the maximum of quadratic pieces. Cuts are off by the square of the
//! step, which in a curved valley is as much as there is to gain. [`recognition`] sorts the cuts into the smooth
//! [`pieces`] that they came from, and [`descent`] finds the step that those suggest.
//!
//! Both models predict every answer, and the pieces choose the step while they predict better. They prove
//! nothing: the certificate and the stopping test rest on the cuts alone.

mod descent;
mod pieces;
mod recognition;

use super::descent_test::Test;
use crate::bundle::Evaluation;
use crate::linalg::{OutOfMemory, reserve};
use crate::master::Room;
use crate::method::model::Model;
use crate::problem::Problem;
use crate::store::{Validity, stored, stored_enum};
use descent::{Descent, Prospect};
use pieces::{Pieces, Sample};
use recognition::Recognition;

/// The credit that the first curved piece starts with.
const FIRST_CREDIT: f64 = 0.5;
/// Errors below this share of the predicted decrease are as good as none.
const NEGLIGIBLE_ERROR: f64 = 0.015;
/// After so many null steps of theirs at one centre, and one for each variable, they leave it to the cuts. A Hessian can
/// forget one answer in learning the next, so more might go round in a circle.
const MOST_NULL_STEPS: usize = 10;

/// What the pieces make of the next step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Advice {
    /// The trial point is theirs.
    Step,
    /// They see nothing left to gain.
    Exhausted,
    #[default]
    Silent,
}

stored_enum!(Advice { Step, Exhausted, Silent });

#[derive(Debug, Clone, Default)]
pub struct Curved {
    pieces: Pieces,
    /// The smoothed evidence for the pieces.
    credit: f64,
    /// Those that they have chosen at this centre.
    null_steps: usize,
    /// For how many pieces there is room; 0 for a problem that they are not used on.
    room: usize,
    recognition: Recognition,
    descent: Descent,
    sample: Sample,
    tops: Vec<f64>,
}

stored!(Curved { pieces, credit, null_steps, recognition }
    scratch { room,  descent, sample, tops });

impl Curved {
    /// Makes room for `count` pieces, beside a master problem with this room.
    pub fn reserve(&mut self, room: Room, count: usize) -> Result<(), OutOfMemory> {
        if self.pieces.list.len() > count {
            self.pieces.clear();
        }
        let n = room.dimension;
        self.room = count;
        self.pieces.reserve(n, count)?;
        if count > 0 {
            self.descent.reserve(room, count)?;
            self.recognition.reserve(count)?;
            self.sample.reserve(n, count)?;
            reserve(&mut self.tops, room.groups)?;
        }
        Ok(())
    }

    pub fn check(&self, problem: &Problem) -> Validity {
        self.pieces.check(problem)
    }

    /// At least what a clone takes.
    pub fn bytes(&self) -> usize {
        size_of::<f64>() * 4 * (self.pieces.words() + self.pieces.list.len().pow(2))
    }

    pub fn forget(&mut self) {
        self.pieces.clear();
    }

    pub fn take_centre(&mut self, model: &Model, answer: &Evaluation) {
        self.null_steps = 0;
        if self.room > 0 {
            self.pieces.sample(&model.trial().point, &mut self.sample);
            self.recognition.take(&mut self.pieces, &self.sample, model, answer, true);
            self.trust_supplied_hessian(answer);
        }
    }

    /// Pieces with the oracle's own Hessians need not earn their credit: where they predict badly, so would the cuts.
    fn trust_supplied_hessian(&mut self, answer: &Evaluation) {
        if !answer.curvature.is_empty() && self.recognition.believes_hessians() {
            self.credit = self.credit.max(FIRST_CREDIT);
        }
    }

    /// Takes the answer at a trial point, which the pieces have chosen if it `is_theirs`, before the centre moves.
    pub fn take_trial(
        &mut self,
        problem: &Problem,
        model: &Model,
        answer: &Evaluation,
        trial: Test,
        is_theirs: bool,
    ) {
        self.null_steps = if trial.serious { 0 } else { self.null_steps.saturating_add(is_theirs.into()) };
        if self.room == 0 {
            return;
        }
        self.pieces.sample(&model.trial().point, &mut self.sample);
        let evidence = self.pieces.any_curved().then(|| self.evidence(problem, model, trial));

        self.credit = evidence.map_or(FIRST_CREDIT, |evidence| self.credit.midpoint(evidence));
        self.trust_supplied_hessian(answer);
        self.recognition.take(&mut self.pieces, &self.sample, model, answer, trial.serious);
    }

    /// The logarithm of the cuts' error at the trial point over the pieces'.
    fn evidence(&mut self, problem: &Problem, model: &Model, trial: Test) -> f64 {
        let heights = self.pieces.list.iter().enumerate().map(|(k, piece)| {
            let own =
                piece.value - model.bundle.reference(piece.part) - model.bundle.slack(problem, piece.part);
            (piece.part, own + self.sample.rise(k))
        });
        let by_pieces = model.bundle.merit_of(problem, heights, &model.trial().step, &mut self.tops);
        let heights = model.bundle.cuts().map(|(slot, cut)| {
            (cut.part, model.trial().slopes[slot] - model.costs.get(slot).unwrap_or(&0.0))
        });
        let by_cuts = model.bundle.merit_of(problem, heights, &model.trial().step, &mut self.tops);
        let error = |forecast: f64| (trial.change - forecast).abs() + NEGLIGIBLE_ERROR * trial.predicted;
        let evidence = (error(by_cuts) / error(by_pieces)).ln();
        if evidence.is_finite() { evidence } else { 0.0 }
    }

    /// After a null step of theirs, whether the pieces still promise more than `most` there. They would then only
    /// ask again, and so lose their credit.
    pub fn persist(&mut self, problem: &Problem, model: &Model, most: f64) -> bool {
        let persist = self.room > 0 && self.descent.forecast(problem, model, &self.pieces) > most;
        if persist {
            self.credit = self.credit.min(0.0);
        }
        persist
    }

    /// Puts the pieces' step in place of the master problem's, if they have the credit and promise `least`.
    pub fn advise(&mut self, problem: &Problem, model: &mut Model, step_size: f64, least: f64) -> Advice {
        let credible = self.pieces.any_curved()
            && self.credit > 0.0
            && self.null_steps < MOST_NULL_STEPS + problem.dimension;
        if !credible || model.candidate.solution.decrease < least || model.candidate.multipliers.ball > 0.0 {
            return Advice::Silent;
        }
        match self.descent.run(problem, model, &mut self.pieces, step_size) {
            Some(Prospect { decrease, proximity }) if decrease >= least => {
                model.aim(self.descent.point());
                (model.candidate.solution.decrease, model.candidate.solution.error) =
                    (decrease, (decrease - proximity).max(0.0));
                Advice::Step
            }
            Some(_) => Advice::Exhausted,
            None => Advice::Silent,
        }
    }
}
