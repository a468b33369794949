//! A run of any method: what all of them share, around the rules that tell them apart.

mod partial;
mod results;
mod variables;

use super::choice::Method;
use super::protocol::{Progress, Request, Step};
use super::rules::{Context, Next, Rules};
use super::settings::Settings;
use super::sizing;
use super::structure::Structure;
use crate::linalg::{OutOfMemory, copied, dot, filled, nudge};
use crate::master::Room;
use crate::model::{Evaluation, Linearization, Model, Point, Problem};
use crate::store::{Validity, stored};
use crate::verdict::{Case, Ending, Finding, Help, Rest, Stop, Verdict};

/// Values and subgradients beyond this would overflow when squared and summed. Above, they count as a
/// failure to evaluate; a value as far below counts as −∞.
const HUGE: f64 = 1e100;
/// Points tried around a start that cannot be evaluated, each ten times as far as the last.
const START_TRIES: u32 = 5;
/// How far the first of them is, relative to each entry.
const FIRST_NUDGE: f64 = 1e-4;
/// Rests with no evaluation between them, after which the method is taken to have no check left to make.
const MOST_RESTS: usize = 8;

#[derive(Debug, Clone)]
pub struct Search {
    model: Model,
    method: Method,
    verdict: Verdict,
    /// Present while the run is ended, unless release 0.1 ended it.
    ending: Option<Ending>,
    /// The best point.
    answer: Point,
    accuracy: f64,
    cutoff: f64,
    /// Failures in a row while the centre has no value.
    failed_starts: u32,
    /// The centre's values are only lower estimates.
    estimated: bool,
    structure: Structure,
    /// What has been reserved; none after a lack of memory.
    room: Option<Room>,
}

stored!(Search {
    model: "model",
    method: "method",
    verdict: "verdict" = Verdict::default(),
    ending: "ending" = None,
    answer: "answer",
    accuracy: "accuracy",
    cutoff: "cutoff",
    failed_starts: "failed_starts",
    estimated: "estimated" = false,
    structure: "structure" = Structure::default(),
} scratch { room });

impl Search {
    /// Refuses a loaded run that does not fit its problem.
    pub fn check_loaded(&self, problem: &Problem, settings: &Settings) -> Validity {
        self.model.check(problem)?;
        self.answer.check(problem)?;
        self.verdict.check(problem)?;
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
            verdict: Verdict::new(start)?,
            ending: None,
            answer: Point::new(start)?,
            accuracy: 0.0,
            cutoff: f64::INFINITY,
            failed_starts: 0,
            estimated: false,
            structure: Structure::default(),
            room: None,
        };
        search.model.centre = Point::new(start)?;
        search.reserve(problem, settings)?;
        Ok(search)
    }

    /// A new run from the origin, whose `radius` still counts from the caller's start.
    pub fn afresh(&self, problem: &Problem, settings: &Settings) -> Result<Self, OutOfMemory> {
        let mut search = Self::new(problem, settings, &filled(0.0, problem.dimension)?)?;
        search.verdict = Verdict::new(self.verdict.start())?;
        Ok(search)
    }

    /// A new run whose first request is this one's present request; none if that point would have to be moved.
    pub fn restarted(&self, problem: &Problem, settings: &Settings) -> Result<Option<Self>, OutOfMemory> {
        let mut search = Self::new(problem, settings, self.model.trial())?;
        search.verdict = Verdict::new(self.verdict.start())?;
        let stop = search.begin(problem, settings, None)?;
        Ok((stop.is_none() && search.model.trial() == self.model.trial()).then_some(search))
    }

    /// Reserves all the memory that steps need, as a clone or a loaded run has not.
    pub fn reserve(&mut self, problem: &Problem, settings: &Settings) -> Result<(), OutOfMemory> {
        let wanted = self.wanted_room(problem, settings);
        let mut room = wanted;
        let was_reserved = self.room.take().is_some();
        if room.form() != self.model.master.form() {
            self.method.rules_mut().leave_form(&mut self.model);
            if was_reserved && self.model.master.is_sparse() {
                self.model.shrink(room.cuts);
            }
        }
        self.method.rules_mut().reserve(problem, settings, &mut room)?;
        self.answer.reserve(problem)?;
        self.model.reserve(problem, room)?;
        self.model.limit_vectors(sizing::vector_bytes(problem, settings, self.structure.adopted, room));
        self.reserve_point_primals(&[])?;
        self.verdict.reserve(problem, &self.model, room.cuts + room.rays + problem.groups() + 2)?;
        if let Some(inheritance) = self.method.rules_mut().bequeath() {
            self.verdict.inherit(&self.model, inheritance);
        }
        self.room = Some(wanted);
        Ok(())
    }

    /// The mebibytes that the run needs, if that is more than the limit.
    pub fn shortfall(&self, problem: &Problem, settings: &Settings) -> Option<f64> {
        sizing::shortfall(problem, settings, self.structure.adopted, self.room?)
    }

    fn wanted_room(&self, problem: &Problem, settings: &Settings) -> Room {
        let present = (!self.model.master.columns().is_empty()).then(|| self.model.master.form());
        sizing::room(problem, settings, self.structure.adopted, present)
    }

    /// About what a clone takes.
    pub fn bytes(&self) -> usize {
        self.model.master.bytes()
            + self.method.rules().bytes()
            + 3 * self.answer.primals.bytes()
            + self.model.primal_bytes()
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
        self.forget_estimates();
        Ok(self.settle(problem, settings, &mut point, centre.is_none()))
    }

    fn parts<'a>(
        &'a mut self,
        problem: &'a Problem,
        settings: &'a Settings,
    ) -> (&'a mut dyn Rules, Context<'a>) {
        let Self { model, method, verdict, answer, .. } = self;
        (method.rules_mut(), Context { problem, settings, model, best: answer, verdict })
    }

    fn case<'a>(&'a self, problem: &'a Problem, settings: &Settings) -> Case<'a> {
        Case { problem, criteria: settings.criteria(), model: &self.model, best: &self.answer }
    }

    fn settle(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        point: &mut [f64],
        keep_answer: bool,
    ) -> Option<Stop> {
        let (method, mut context) = self.parts(problem, settings);
        method.prepare(&mut context);
        let found = context.model.settle(problem, point);
        let (verdict, case) = context.hearing();
        verdict.begin(case);
        if !found {
            self.answer.forget_values();
            let ending = self.verdict.judge_empty_set(problem, point, self.model.master.farkas());
            return self.end(ending);
        }
        let stands =
            keep_answer && self.answer.is_evaluated() && problem.feasible.contains(&self.answer.point);
        if stands {
            self.answer.total(problem);
        }
        if !stands || self.is_better(problem, settings, &self.model.centre) {
            self.answer.assign(&self.model.centre);
        }
        let (method, mut context) = self.parts(problem, settings);
        let next = method.begin(&mut context);
        self.follow(problem, settings, next)
    }

    /// Passes between the method and the verdict until there is a request or an ending.
    fn follow(&mut self, problem: &Problem, settings: &Settings, mut next: Next) -> Option<Stop> {
        next = self.confirm_if_due(problem, settings, next);
        for rests in 0.. {
            let rest = match next {
                Next::Evaluate { .. } if self.has_overflowed() => break,
                Next::Evaluate { accuracy, cutoff } => {
                    self.model.master.polish_trial(&self.model.centre.point, &problem.feasible);
                    self.structure.note_work(self.model.master.take_work() / sizing::dense_work(problem));
                    (self.accuracy, self.cutoff, self.ending) = (accuracy, cutoff, None);
                    return None;
                }
                Next::Rest(_) if rests >= MOST_RESTS => Rest::Final,
                Next::Rest(rest) => rest,
            };
            let (method, mut context) = self.parts(problem, settings);
            let (verdict, case) = context.hearing();
            match verdict.judge(case, rest) {
                Finding::Ends(ending) => return self.end(ending),
                Finding::NotShown(help) => {
                    next = method.resume(&mut context, help);
                    if help == Help::Restart && self.model.master.is_sparse() {
                        self.structure.note_stall();
                    }
                }
            }
        }
        self.end(Ending::OVERFLOW)
    }

    fn has_overflowed(&self) -> bool {
        // A step of ordinary length cannot overflow, which saves a pass over the point.
        let ordinary = (f64::MIN_POSITIVE..HUGE).contains(&self.model.master.step_length());
        !ordinary && !dot(self.model.trial(), self.model.trial()).is_finite()
    }

    pub fn end(&mut self, ending: Ending) -> Option<Stop> {
        if self.has_overflowed() {
            self.model.aim_at_centre();
        }
        self.ending = Some(ending);
        Some(ending.stop())
    }

    pub fn request(&self) -> Request<'_> {
        Request { point: self.model.trial(), accuracy: self.accuracy, cutoff: self.cutoff }
    }

    /// Whether the request is for the point that was answered last.
    pub fn repeats_point(&self) -> bool {
        self.model.latest.point == self.model.trial()
    }

    /// Reserves what [`Self::advance`] needs for this answer.
    pub fn reserve_for(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: &Evaluation,
    ) -> Result<(), OutOfMemory> {
        if let Some(size) = self.structure.review(answer) {
            self.structure.adopted = Some(size);
            if self.room != Some(self.wanted_room(problem, settings)) {
                self.reserve(problem, settings)?;
            }
        }
        self.method.rules_mut().reserve_for(answer)?;
        self.reserve_point_primals(&answer.parts)?;
        self.model.reserve_for(answer.cuts())
    }

    /// Lets each point take the primal vectors of these parts, or another point's.
    fn reserve_point_primals(&mut self, parts: &[Linearization]) -> Result<(), OutOfMemory> {
        let slots = self.answer.parts.len();
        let lists = [&mut self.answer, &mut self.model.centre, &mut self.model.latest]
            .map(|point| &mut point.primals);
        if parts.iter().all(|part| part.primal.is_empty()) && lists.iter().all(|list| list.slots() == 0) {
            return Ok(());
        }
        let new: usize = parts.iter().map(|part| part.primal.view().values().len()).sum();
        let held = lists.iter().map(|list| list.entries()).fold(0, usize::max);
        lists.into_iter().try_for_each(|list| list.reserve(slots, new + held))
    }

    /// Takes the answer to the request: none if the point could not be evaluated.
    pub fn advance(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: Option<&Evaluation>,
    ) -> Progress {
        let answer = answer.filter(|answer| is_usable(answer));
        let is_estimate = answer.is_some_and(|answer| answer.unseen.is_some());
        self.raise_centre(problem, settings, answer);
        if let Some(answer) = answer {
            self.observe(problem, settings, answer);
            let bottomless = self.answer.value < -HUGE;
            if let Some(ending) =
                self.verdict.judge_abyss(self.case(problem, settings)).filter(|_| bottomless)
            {
                return Progress { step: Step::Serious, stop: self.end(ending) };
            }
        } else if !self.model.centre.is_evaluated() {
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
            self.model.latest.point.clear();
        } else if moved {
            self.consider_centre(problem, settings);
        }
        let (method, mut context) = self.parts(problem, settings);
        let (verdict, case) = context.hearing();
        answer.iter().for_each(|answer| verdict.follow(case, answer, moved));
        let next = match moved.then(|| verdict.judge_fall(case)).flatten() {
            None => method.propose(&mut context),
            Some(_) if is_estimate => self.confirm(problem, settings),
            Some(ending) => return Progress { step, stop: self.end(ending) },
        };
        Progress { step, stop: self.follow(problem, settings, next) }
    }

    /// Puts the answer on record, and keeps its point if that is known to be the best.
    fn observe(&mut self, problem: &Problem, settings: &Settings, answer: &Evaluation) {
        self.structure.record(answer);
        self.model.record(problem, answer);
        let latest = &self.model.latest;
        // An oracle that stopped at the cutoff has said only that the value is at least this.
        let abandoned = settings.controllable_accuracy && latest.value >= self.cutoff;
        let case = Case { problem, criteria: settings.criteria(), model: &self.model, best: &self.answer };
        self.verdict.observe(
            case,
            answer,
            if settings.controllable_accuracy { self.accuracy } else { 0.0 },
            abandoned,
        );
        let is_whole = !abandoned && answer.unseen.is_none();
        if !self.answer.is_evaluated() || (is_whole && self.is_better(problem, settings, latest)) {
            self.answer.assign(latest);
        }
    }

    /// Whether a point is known to be better than the best one.
    fn is_better(&self, problem: &Problem, settings: &Settings, point: &Point) -> bool {
        let best = &self.answer;
        let is_feasible = |point| self.verdict.is_feasible(problem, settings.criteria(), point);
        if !(is_feasible(point) && is_feasible(best)) {
            return point.is_evaluated()
                && self.verdict.violation(problem, point) < self.verdict.violation(problem, best);
        }
        let comparable = problem.objectives == 1 && point.value_error >= 0.0 && best.value_error >= 0.0;
        point.value < -HUGE || (comparable && point.at_most() < best.at_most())
    }

    /// Where values cannot be compared, the method's judgement stands in for them.
    fn consider_centre(&mut self, problem: &Problem, settings: &Settings) {
        let (best, centre) = (&self.answer, &self.model.centre);
        let comparable = problem.objectives == 1 && centre.value_error >= 0.0 && best.value_error >= 0.0;
        let is_feasible = self.verdict.is_feasible(problem, settings.criteria(), centre);
        if !comparable && (is_feasible || centre.violation <= best.violation) {
            self.answer.assign(centre);
        }
    }

    /// There is no centre to step back to, so this looks around the start.
    fn try_another_start(&mut self, problem: &Problem, settings: &Settings) -> Option<Stop> {
        let (Ok(start), Ok(mut point)) = (copied(&self.answer.point), copied(&self.answer.point)) else {
            return self.end(Ending::NO_START);
        };
        let tries = self.failed_starts;
        if tries >= START_TRIES {
            self.model.settle(problem, &mut point);
            return self.end(Ending::NO_START);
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
    pub fn answer(&self) -> &Point {
        &self.answer
    }

    pub fn centre(&self) -> &Point {
        &self.model.centre
    }

    /// The point that was answered last.
    pub fn latest(&self) -> &Point {
        &self.model.latest
    }
}

fn is_usable(answer: &Evaluation) -> bool {
    answer.cuts().all(is_usable_cut)
}

fn is_usable_cut(cut: &Linearization) -> bool {
    cut.value <= HUGE && cut.subgradient.view().squared_norm() <= HUGE * HUGE
}
