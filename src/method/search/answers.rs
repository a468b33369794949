//! From an answer to the next request.

use super::{HUGE, Search, is_usable_cut};
use crate::bundle::{Bundle, Evaluation, Point};
use crate::history::{Case, Facts, Question};
use crate::linalg::{copied, nudge};
use crate::method::protocol::{Progress, Step};
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::verdict::{Ending, Reason, Stop};

/// Points tried around a start that cannot be evaluated, each ten times as far as the last.
const START_TRIES: u32 = 5;
/// How far the first of them is, relative to each entry.
const FIRST_NUDGE: f64 = 1e-4;

impl Search {
    /// Takes the answer to the request: none if the point could not be evaluated.
    pub fn advance(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: Option<&Evaluation>,
    ) -> Progress {
        let answer = answer.filter(|answer| answer.cuts().all(is_usable_cut));
        let is_estimate = answer.is_some_and(|answer| answer.unseen.is_some());
        let is_probe = self.model.candidate.solution.decrease == 0.0;
        self.raise_centre(problem, settings, answer);
        if let Some(answer) = answer {
            self.observe(problem, settings, answer);
            let best = self.answer();
            if best.value < -HUGE && self.facts(problem, settings).is_feasible(best) {
                return Progress {
                    step: Step::Serious,
                    stop: self
                        .end(Ending { stop: Stop::Unbounded, reason: Reason::Fall { fall: -best.value } }),
                };
            }
        } else if !self.centre().is_evaluated() {
            return Progress { step: Step::Failed, stop: self.try_another_start(problem, settings) };
        }
        let (method, mut context) = self.parts(problem, settings);
        let step = method.learn(&mut context, answer);
        let moved = matches!(step, Step::Centre | Step::Serious);
        if moved {
            self.estimated = is_estimate;
        }
        if is_estimate {
            // An answer for the same point must not be compared with this one.
            self.model.bundle.latest.point.clear();
        } else if moved {
            self.consider_centre(problem, settings);
        }
        let case = Case { problem, criteria: settings.criteria(), bundle: &self.model.bundle };
        self.history.follow(case, answer, moved, is_probe);
        if moved {
            self.evidence.recentre(self.history.facts(case));
        }
        let next = match moved.then(|| self.evidence.judge_fall(self.history.facts(case))).flatten() {
            Some(_) if is_estimate => self.confirm(problem, settings),
            Some(ending) => return Progress { step, stop: self.end(ending) },
            None => {
                let (method, mut context) = self.parts(problem, settings);
                method.propose(&mut context)
            }
        };
        Progress { step, stop: self.follow(problem, settings, next) }
    }

    /// Puts the answer on record, and keeps its point if that is known to be the best.
    fn observe(&mut self, problem: &Problem, settings: &Settings, answer: &Evaluation) {
        let (bundle, candidate) = (&mut self.model.bundle, &self.model.candidate);
        self.structure.record(answer);
        bundle.record(problem, &candidate.trial, answer);
        // An oracle that stopped at the cutoff has said only that the value is at least this.
        let abandoned = settings.controllable_accuracy && bundle.latest.value >= self.cutoff;
        let question = Question {
            trial: &candidate.trial,
            multipliers: &candidate.multipliers,
            predicted: candidate.solution.decrease,
            accuracy: if settings.controllable_accuracy { self.accuracy } else { 0.0 },
            abandoned,
        };
        let case = Case { problem, criteria: settings.criteria(), bundle };
        if self.history.observe(case, question, answer) {
            self.evidence.forget_estimates();
        }
        if answer.unseen.is_none() {
            self.evidence.observe(problem, bundle);
        }
        let is_whole = !abandoned && answer.unseen.is_none();
        if is_whole && self.history.progress.trials == 0 && candidate.trial.length == 0.0 {
            bundle.start.assign(&bundle.latest);
        }
        let case = Case { problem, criteria: settings.criteria(), bundle };
        if !bundle.best.is_evaluated() || (is_whole && is_better(self.history.facts(case), &bundle.latest)) {
            let Bundle { best, latest, .. } = bundle;
            best.assign(latest);
        }
    }

    /// Where values cannot be compared, the method's judgement stands in for them.
    fn consider_centre(&mut self, problem: &Problem, settings: &Settings) {
        let (best, centre) = (self.answer(), self.centre());
        if !are_comparable(problem, best, centre)
            && (self.facts(problem, settings).is_feasible(centre) || centre.violation <= best.violation)
        {
            self.keep_centre();
        }
    }

    /// There is no centre to step back to, so this looks around the start.
    fn try_another_start(&mut self, problem: &Problem, settings: &Settings) -> Option<Stop> {
        let (Ok(start), Ok(mut point)) = (copied(&self.answer().point), copied(&self.answer().point)) else {
            return self.end(Ending::FAILURES);
        };
        let tries = self.failed_starts;
        if tries >= START_TRIES {
            self.model.place_centre(&start);
            return self.end(Ending::FAILURES);
        }
        self.failed_starts += 1;
        nudge(&mut point, FIRST_NUDGE * (-10f64).powi(tries as i32));
        let stop =
            self.settle(problem, settings, &mut point, true).unwrap_or_else(|_| self.end(Ending::FAILURES));
        if !self.answer().is_evaluated() {
            self.model.bundle.best.point = start;
        }
        stop
    }
}

fn are_comparable(problem: &Problem, a: &Point, b: &Point) -> bool {
    problem.objectives == 1 && a.value_error >= 0.0 && b.value_error >= 0.0
}

/// Whether a point is known to be better than the best one. Of two that are feasible within the tolerance, none gains by
/// using more of it.
pub fn is_better(facts: Facts, point: &Point) -> bool {
    let (Facts { problem, bundle, .. }, best) = (facts, &facts.bundle.best);
    if !(facts.is_feasible(point) && facts.is_feasible(best)) {
        return point.is_evaluated() && facts.violation(point) < facts.violation(best);
    }
    let merit = |point: &Point| point.at_most() + bundle.penalty_at(problem, point);
    point.value < -HUGE || (are_comparable(problem, point, best) && merit(point) < merit(best))
}
