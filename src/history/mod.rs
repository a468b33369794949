//! What the run has seen: the oracle's [`errors`], the answers' [`contradictions`], the variables' [`ranges`] and the
//! [`progress`]. It is written here, once for each answer. The verdict and the methods read it as [`Facts`].

mod case;
mod contradictions;
mod errors;
mod facts;
mod progress;
mod ranges;

use crate::bundle::{Bundle, Evaluation, Multipliers, Trial};
use crate::linalg::OutOfMemory;
use crate::problem::Problem;
use crate::store::{LoadError, stored};
pub use case::Case;
pub use contradictions::{ASSUMED_CURVATURE, BrokenPromise};
use contradictions::{Comparison, Contradictions};
use errors::Errors;
pub use facts::{Facts, most_repeats};
use progress::Progress;
pub use ranges::Explored;
use ranges::Ranges;

/// A step that promises more tolerances than this is part of the search, and explores. The others only test its result.
const EXPLORING: f64 = 3.0;

#[derive(Debug, Clone, Default)]
pub struct History {
    pub errors: Errors,
    pub contradictions: Contradictions,
    pub ranges: Ranges,
    pub progress: Progress,
    /// The constraints' noise, each times its multiplier in the last step.
    constraint_noise: f64,
    /// The change of the merit by the answer that is being taken in, unless that is the centre's first.
    change: Option<f64>,
}

stored!(History { errors, contradictions, ranges, progress, constraint_noise } scratch { change });

/// What was asked of the oracle.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub trial: &'a Trial,
    /// Those of the master problem that led there, and its predicted decrease.
    pub multipliers: &'a Multipliers,
    pub predicted: f64,
    /// 0 unless the oracle can be asked for one.
    pub accuracy: f64,
    /// The oracle may have stopped at the cutoff.
    pub abandoned: bool,
}

impl History {
    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self { ranges: Ranges::new(start)?, ..Self::default() })
    }

    /// From what every release keeps of it. The errors and the noise are learned anew.
    pub fn restored(
        problem: &Problem,
        bundle: &Bundle,
        explored: Explored,
        trials: usize,
        contradiction: f64,
    ) -> Result<Self, LoadError> {
        let mut history = Self { ranges: Ranges::restored(explored, &bundle.centre)?, ..Self::default() };
        history.ranges.check(problem.dimension)?;
        history.reserve(problem, bundle)?;
        history.errors.follow_centre(&bundle.centre);
        history.contradictions.resume(bundle, contradiction);
        history.progress.trials = trials.min(i32::MAX as usize / 2);
        Ok(history)
    }

    pub fn reserve(&mut self, problem: &Problem, bundle: &Bundle) -> Result<(), OutOfMemory> {
        self.errors.reserve(problem)?;
        self.contradictions.reserve(problem)?;
        self.ranges.reserve(problem, &bundle.centre.point)
    }

    pub fn facts<'a>(&'a self, Case { problem, criteria, bundle }: Case<'a>) -> Facts<'a> {
        Facts { problem, criteria, bundle, history: self }
    }

    /// The run starts, or goes on after a change.
    pub fn begin(&mut self, bundle: &Bundle) {
        self.progress.begin();
        self.ranges.begin(&bundle.centre.point);
        self.errors.follow_centre(&bundle.centre);
    }

    /// The variables have a new scale, in which distances and slopes are measured from now on.
    pub fn rescale(&mut self, bundle: &Bundle) {
        self.ranges.rescale();
        // The curvature that has been seen is lost, and must have the time to show again.
        self.progress.reopen();
        self.contradictions.rescale(bundle);
    }

    /// Takes an answer, before the method does. Returns whether it showed more curvature than was reckoned with.
    pub fn observe(&mut self, case: Case, question: Question, answer: &Evaluation) -> bool {
        let (Case { problem, bundle, .. }, Question { trial, abandoned, .. }) = (case, question);
        let facts = self.facts(case);
        let (tolerance, explores) =
            (facts.tolerance(), question.predicted > EXPLORING * (facts.tolerance() + facts.merit_noise()));
        let of_constraints = question
            .multipliers
            .active()
            .map(|(slot, weight)| (bundle.cut(slot).part, weight))
            .filter(|(part, _)| *part >= problem.objective_parts());
        self.constraint_noise = if problem.constraints > 0 {
            of_constraints.map(|(part, weight)| weight * facts.noise(part)).sum()
        } else {
            0.0
        };
        self.errors.observe(case, answer, question.accuracy, abandoned || answer.unseen.is_some());
        self.errors.follow_centre(&bundle.centre);
        self.ranges.observe(case, trial, answer);
        if explores {
            self.ranges.include(&trial.point);
        }
        let surplus = problem.over_objective(|part| self.errors.surplus_at_latest(&bundle.latest, part));
        self.change = bundle.centre.is_evaluated().then(|| {
            if trial.length > 0.0 { bundle.merit_change(problem, &trial.step, answer) + surplus } else { 0.0 }
        });
        self.contradictions.observe(Comparison {
            case,
            trial,
            answer,
            errors: &self.errors,
            ranges: &self.ranges,
            tolerance,
            abandoned,
        })
    }

    /// Follows the method's decision on that answer, or on a failure: whether its point is now the centre.
    pub fn follow(&mut self, case: Case, answer: Option<&Evaluation>, moved: bool, is_probe: bool) {
        if let Some(answer) = answer.filter(|_| moved) {
            self.errors.recentre(case.problem, &case.bundle.centre, answer);
            self.ranges.recentre(case, answer);
            self.contradictions.recentre(case.problem, case.bundle, answer, self.ranges.has_stepped());
        }
        if let Some(change) = self.change.take().or(answer.is_none().then_some(0.0)) {
            let resolution = self.facts(case).resolution();
            self.progress.record(if moved { (-change).max(0.0) } else { 0.0 }, resolution, is_probe);
        }
    }
}
