//! A run of any method: what all of them share, around the rules that tell them apart.

use super::rules::{Context, Method, Next};
use super::{Answer, Progress, Report, Request, Settings, Step, Stop, sizing};
use crate::linalg::{OutOfMemory, copied, dot, filled, nudge};
use crate::model::{Certificate, Evaluation, Model, Multipliers, Problem};
use crate::store::{Validity, stored};

/// Values and subgradients beyond this would overflow when squared and summed. Above, they count as a
/// failure to evaluate; a value as far below counts as −∞.
const HUGE: f64 = 1e100;
/// Points tried around a start that cannot be evaluated, each ten times as far as the last.
const START_TRIES: u32 = 5;
/// How far the first of them is, relative to each entry.
const FIRST_NUDGE: f64 = 1e-4;

#[derive(Debug, Clone)]
pub struct Search {
    model: Model,
    method: Method,
    answer: Answer,
    accuracy: f64,
    cutoff: f64,
    /// Failures in a row while the centre has no value.
    failed_starts: u32,
}

stored!(Search {
    model: "model",
    method: "method",
    answer: "answer",
    accuracy: "accuracy",
    cutoff: "cutoff",
    failed_starts: "failed_starts",
});

impl Search {
    /// Refuses a loaded run that does not fit its problem.
    pub fn check_loaded(&self, problem: &Problem, settings: &Settings) -> Validity {
        self.model.check(problem)?;
        self.answer.check(problem)?;
        self.method.rules().check_loaded(problem, settings, &self.model)
    }
    /// Refuses, in plain words, a problem or a setting that the chosen method's theory excludes.
    pub fn check(problem: &Problem, settings: &Settings) -> Result<(), String> {
        Method::check(problem, settings)
    }

    /// The same for the error bounds of an answer.
    pub fn check_answer(
        &self,
        problem: &Problem,
        value_error: f64,
        subgradient_error: f64,
    ) -> Result<(), String> {
        self.method.rules().check_answer(problem, value_error, subgradient_error)
    }

    pub fn new(problem: &Problem, settings: &Settings, start: &[f64]) -> Result<Self, OutOfMemory> {
        let mut search = Self {
            model: Model::default(),
            method: Method::new(settings),
            answer: Answer::new(start)?,
            accuracy: 0.0,
            cutoff: f64::INFINITY,
            failed_starts: 0,
        };
        search.model.centre = Answer::new(start)?;
        search.reserve(problem, settings)?;
        Ok(search)
    }

    /// Reserves all the memory that steps need, as a clone or a loaded run has not.
    pub fn reserve(&mut self, problem: &Problem, settings: &Settings) -> Result<(), OutOfMemory> {
        let mut room = sizing::room(problem, settings);
        self.method.rules_mut().reserve(problem, settings, &mut room)?;
        self.answer.reserve(problem)?;
        self.model.reserve(problem, room)
    }

    /// About what a clone takes.
    pub fn bytes(&self) -> usize {
        self.model.master.bytes()
            + self.method.rules().bytes()
            + self.model.cuts().map(|(_, cut)| size_of_val(&cut.primal[..])).sum::<usize>()
    }

    /// Makes a request ready, at the start or after any change; the cuts are kept.
    pub fn begin(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        centre: Option<&[f64]>,
    ) -> Result<Option<Stop>, OutOfMemory> {
        self.reserve(problem, settings)?;
        let mut point = copied(centre.unwrap_or(&self.model.centre.point))?;
        self.failed_starts = 0;
        Ok(self.settle(problem, settings, &mut point, centre.is_none()))
    }

    fn settle(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        point: &mut [f64],
        keep_answer: bool,
    ) -> Option<Stop> {
        if !self.model.settle(problem, point) {
            // With rows left out for lack of memory, the set has not been shown to be empty.
            return Some(if self.model.master.is_short_of_rays(&problem.feasible) {
                Stop::Stalled
            } else {
                Stop::Infeasible
            });
        }
        if keep_answer && self.answer.is_evaluated() && problem.feasible.contains(&self.answer.point) {
            self.answer.total(problem);
        } else {
            self.answer.assign(&self.model.centre);
        }
        let next = self.method.rules_mut().begin(&mut Context { problem, settings, model: &mut self.model });
        self.follow(next)
    }

    fn follow(&mut self, next: Next) -> Option<Stop> {
        // A step of ordinary length cannot overflow, which saves a pass over the point.
        let ordinary = (f64::MIN_POSITIVE..HUGE).contains(&self.model.master.step_length());
        let overflowed = !ordinary && !dot(self.model.trial(), self.model.trial()).is_finite();
        if overflowed {
            self.model.aim_at_centre();
        }
        match next {
            Next::Stop(stop) => Some(stop),
            Next::Evaluate { .. } if overflowed => Some(Stop::Stalled),
            Next::Evaluate { accuracy, cutoff } => {
                (self.accuracy, self.cutoff) = (accuracy, cutoff);
                None
            }
        }
    }

    pub fn request(&self) -> Request<'_> {
        Request { point: self.model.trial(), accuracy: self.accuracy, cutoff: self.cutoff }
    }

    /// Reserves what [`Self::advance`] needs for this answer.
    pub fn reserve_for(&mut self, answer: &Evaluation) -> Result<(), OutOfMemory> {
        self.model.reserve_primals(answer)
    }

    /// Takes the answer to the request: none if the point could not be evaluated.
    pub fn advance(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: Option<&Evaluation>,
    ) -> Progress {
        let answer = answer.filter(|answer| is_usable(answer));
        if let Some(answer) = answer {
            let context = &mut Context { problem, settings, model: &mut self.model };
            self.method.rules_mut().compare(context, &self.answer, answer);
            self.consider_trial(problem, settings, answer);
            if self.answer.value < -HUGE && self.answer.violation <= settings.constraint_tolerance {
                return Progress { step: Step::Serious, stop: Some(Stop::Unbounded) };
            }
        } else if !self.model.centre.is_evaluated() {
            return Progress { step: Step::Failed, stop: self.try_another_start(problem, settings) };
        }
        let (step, next) = self
            .method
            .rules_mut()
            .advance(&mut Context { problem, settings, model: &mut self.model }, answer);
        if matches!(step, Step::Centre | Step::Serious) {
            self.consider_centre(problem, settings);
        }
        Progress { step, stop: self.follow(next) }
    }

    /// Keeps the trial point as the answer if it is known to be better.
    fn consider_trial(&mut self, problem: &Problem, settings: &Settings, evaluation: &Evaluation) {
        let best = &mut self.answer;
        let (value, error) = (evaluation.value(problem, self.model.trial()), evaluation.value_error(problem));
        let violation = evaluation.violation(problem);
        let better = if violation.max(best.violation) > settings.constraint_tolerance {
            violation < best.violation
        } else {
            // An oracle that stopped at the cutoff has said only that the value is at least this.
            let abandoned = settings.controllable_accuracy && value >= self.cutoff;
            let comparable = problem.objectives == 1 && error >= 0.0 && best.value_error >= 0.0;
            value < -HUGE || (comparable && !abandoned && value + error < best.value + best.value_error)
        };
        if better || !best.is_evaluated() {
            best.point.copy_from_slice(self.model.trial());
            best.record(problem, evaluation);
        }
    }

    /// Where values cannot be compared, the method's judgement stands in for them.
    fn consider_centre(&mut self, problem: &Problem, settings: &Settings) {
        let (best, centre) = (&self.answer, &self.model.centre);
        let comparable = problem.objectives == 1 && centre.value_error >= 0.0 && best.value_error >= 0.0;
        if !comparable && centre.violation <= best.violation.max(settings.constraint_tolerance) {
            self.answer.assign(centre);
        }
    }

    /// There is no centre to step back to, so this looks around the start.
    fn try_another_start(&mut self, problem: &Problem, settings: &Settings) -> Option<Stop> {
        let (Ok(start), Ok(mut point)) = (copied(&self.answer.point), copied(&self.answer.point)) else {
            return Some(Stop::OracleFailed);
        };
        let tries = self.failed_starts;
        if tries >= START_TRIES {
            self.model.settle(problem, &mut point);
            return Some(Stop::OracleFailed);
        }
        self.failed_starts += 1;
        nudge(&mut point, FIRST_NUDGE * (-10f64).powi(tries as i32));
        let stop = self.settle(problem, settings, &mut point, true);
        if !self.answer.is_evaluated() {
            self.answer.point = start;
        }
        stop
    }

    /// The best point so far. Before the first answer it is the projected start, with NaN for its values.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// Appends variables at zero. `entries` has `count` for each stored cut; without it the cuts are dropped.
    pub fn add_variables(&mut self, count: usize, entries: Option<&[f64]>) -> Result<(), OutOfMemory> {
        let keep = filled(true, self.answer.point.len())?;
        crate::linalg::reserve(&mut self.answer.point, keep.len() + count)?;
        self.model.reshape(&keep, count, entries)?;
        self.answer.reshape(&keep, count);
        self.method.rules_mut().reshape();
        Ok(())
    }

    /// Restricts the function to where the variables not marked are zero.
    pub fn remove_variables(&mut self, keep: &[bool]) -> Result<(), OutOfMemory> {
        self.model.reshape(keep, 0, None)?;
        self.answer.reshape(keep, 0);
        self.method.rules_mut().reshape();
        Ok(())
    }

    pub fn report(&self) -> Report {
        Report { cuts: self.model.cuts().count(), ..self.method.rules().report(&self.model) }
    }

    pub fn figure(&self, name: &str) -> Option<f64> {
        self.method.rules().figure(name)
    }

    /// About the answer's point.
    pub fn certificate(&self, problem: &Problem) -> Option<Certificate> {
        let certificate = self.model.certificate(problem, &self.answer)?;
        Some(match self.report().broken_promise {
            Some(_) => Certificate { rigorous: false, lower_bound: f64::NEG_INFINITY, ..certificate },
            None => certificate,
        })
    }

    pub fn multipliers(&self, problem: &Problem) -> Result<Multipliers, OutOfMemory> {
        self.model.multipliers(problem)
    }

    pub fn primal(&self, part: usize) -> Vec<f64> {
        self.model.primal(part)
    }

    /// Each cut's part and primal vector.
    pub fn stored_cuts(&self) -> impl Iterator<Item = (usize, &[f64])> {
        self.model.cuts().map(|(_, cut)| (cut.part, &cut.primal[..]))
    }
}

fn is_usable(answer: &Evaluation) -> bool {
    let mut cuts = answer.parts.iter().chain(answer.extra.iter().map(|(_, cut)| cut));
    cuts.all(|cut| cut.value <= HUGE && dot(&cut.subgradient, &cut.subgradient) <= HUGE * HUGE)
}
