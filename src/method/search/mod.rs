//! A run of any method: what all of them share, around the rules that tell them apart.

mod answers;
mod matrices;
mod partial;
mod results;
mod resumption;
mod variables;

use super::choice::Method;
use super::context::Context;
use super::model::Model;
use super::protocol::Request;
use super::rules::{Next, Rules};
use super::settings::{MethodName, Settings};
use super::sizing;
use super::structure::Structure;
use crate::bundle::{Bundle, Evaluation, Linearization, Point};
use crate::history::{Case, Facts, History};
use crate::linalg::{OutOfMemory, copied, dot};
use crate::master::Room;
use crate::problem::Problem;
use crate::store::{Validity, require, stored};
use crate::verdict::{self, Ending, Evidence, Reason, Stop};
pub use resumption::Resumption;

/// Values and subgradients beyond this would overflow when squared and summed. Above, they count as a
/// failure to evaluate; a value as far below counts as −∞.
pub const HUGE: f64 = 1e100;

#[derive(Debug, Clone)]
pub struct Search {
    pub model: Model,
    method: Method,
    pub history: History,
    pub evidence: Evidence,
    /// Present while the run is ended.
    ending: Option<Ending>,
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
    model, method, history, evidence, ending, accuracy, cutoff, failed_starts, estimated, structure
} scratch { room });

/// # Making a run
impl Search {
    /// Refuses a loaded run that does not fit its problem.
    pub fn check_loaded(&self, problem: &Problem, settings: &Settings) -> Validity {
        self.model.check(problem)?;
        self.history.ranges.check(problem.dimension)?;
        self.evidence.check(problem)?;
        require((0.0..=f64::INFINITY).contains(&self.step_size()), "the step size is impossible")?;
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
            history: History::new(start)?,
            evidence: Evidence::default(),
            ending: None,
            accuracy: 0.0,
            cutoff: f64::INFINITY,
            failed_starts: 0,
            estimated: false,
            structure: Structure::default(),
            room: None,
        };
        search.model.bundle = Bundle::new(start)?;
        search.reserve(problem, settings)?;
        Ok(search)
    }

    /// A new run from this point, whose `radius` still counts from the caller's start.
    fn afresh(&self, problem: &Problem, settings: &Settings, point: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self {
            history: History::new(self.history.ranges.origin())?,
            ..Self::new(problem, settings, point)?
        })
    }

    /// A new run whose first request is this one's present request; none if that point would have to be moved.
    pub fn restarted(&self, problem: &Problem, settings: &Settings) -> Result<Option<Self>, OutOfMemory> {
        let mut search = self.afresh(problem, settings, self.request().point)?;
        let stop = search.begin(problem, settings, None)?;
        Ok((stop.is_none() && search.request().point == self.request().point).then_some(search))
    }

    /// Reserves all the memory that steps need, as a clone or a loaded run has not.
    pub fn reserve(&mut self, problem: &Problem, settings: &Settings) -> Result<(), OutOfMemory> {
        let (wanted, most) =
            (self.wanted_room(problem, settings, true), self.wanted_room(problem, settings, false));
        let mut room = wanted;
        self.room = None;
        if room.form() != self.model.master.form() {
            self.method.rules_mut().leave_form(&mut self.model);
        }
        self.method.rules_mut().reserve(problem, settings, &mut room)?;
        let has_changed = self.history.progress.recent < self.history.progress.trials;
        // Growing later would copy what is held, and so take more than the limit. Pages cost nothing until they are written.
        for room in (most != wanted).then_some(most).into_iter().chain([room]) {
            let limits = sizing::limits(problem, settings, self.structure.adopted, room, has_changed);
            self.model.reserve(problem, room, limits)?;
        }
        self.model.finder.reserve(
            &problem.feasible,
            problem.dimension,
            sizing::words(settings) / sizing::POLISH_SHARE,
        )?;
        self.reserve_point_primals(&[])?;
        self.history.reserve(problem, &self.model.bundle)?;
        self.evidence.reserve(problem, self.model.most_slots())?;
        self.room = Some(wanted);
        Ok(())
    }

    /// Reserves what [`Self::advance`] needs for this answer.
    pub fn reserve_for(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: &Evaluation,
    ) -> Result<(), OutOfMemory> {
        if self.structure.review(answer) && self.room != Some(self.wanted_room(problem, settings, true)) {
            self.reserve(problem, settings)?;
        }

        self.reserve_point_primals(&answer.parts)?;
        self.model.reserve_for(problem, answer.cuts())
    }

    /// Lets each point take the primal vectors of these parts, or another point's.
    fn reserve_point_primals(&mut self, parts: &[Linearization]) -> Result<(), OutOfMemory> {
        let Bundle { best, centre, latest, start, .. } = &mut self.model.bundle;
        let slots = best.parts.len();
        let lists = [best, centre, latest, start].map(|point| &mut point.primals);
        if parts.iter().all(|part| part.primal.is_empty()) && lists.iter().all(|list| list.slots() == 0) {
            return Ok(());
        }
        let new: usize = parts.iter().map(|part| part.primal.view().values().len()).sum();
        let held = lists.iter().map(|list| list.entries()).fold(0, usize::max);
        lists.into_iter().try_for_each(|list| list.reserve(slots, new + held))
    }

    /// The mebibytes that the run needs, if that is more than the limit.
    pub fn shortfall(&self, problem: &Problem, settings: &Settings) -> Option<f64> {
        sizing::shortfall(problem, settings, self.structure.adopted, self.room?)
    }

    /// The room as it is due now, or else the most that it may grow to.
    fn wanted_room(&self, problem: &Problem, settings: &Settings, is_due: bool) -> Room {
        let present = (self.model.bundle.births() > 0).then(|| self.model.master.form());
        sizing::room(
            problem,
            settings,
            self.structure.adopted,
            is_due.then_some(self.structure.reviewed),
            present,
        )
    }

    /// About what a clone takes.
    pub fn bytes(&self) -> usize {
        /// The vectors over the variables and over the slots that a run keeps beside its cuts.
        const VECTORS: usize = 40;
        let bundle = &self.model.bundle;
        let vectors = size_of::<f64>() * VECTORS * (bundle.centre.point.len() + bundle.slots());
        vectors
            + bundle.subgradients().bytes()
            + bundle.primal_bytes()
            + bundle
                .matrices
                .iter()
                .map(|cut| size_of_val(&*cut.slope) + size_of_val(&*cut.primal))
                .sum::<usize>()
            + 3 * bundle.best.primals.bytes()
            + self.model.master.bytes()
            + self.method.rules().bytes()
    }

    fn parts<'a>(
        &'a mut self,
        problem: &'a Problem,
        settings: &'a Settings,
    ) -> (&'a mut dyn Rules, Context<'a>) {
        let Self { model, method, history, evidence, .. } = self;
        (method.rules_mut(), Context { problem, settings, model, history, evidence })
    }

    fn facts<'a>(&'a self, problem: &'a Problem, settings: &Settings) -> Facts<'a> {
        self.history.facts(Case { problem, criteria: settings.criteria(), bundle: &self.model.bundle })
    }
}

/// # From a change to a request
impl Search {
    /// Makes a request ready, at the start or after any change. The cuts are kept, unless the run has followed f so far towards −∞
    /// that they have no digits left for where it goes on.
    pub fn begin(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        centre: Option<&[f64]>,
    ) -> Result<Option<Stop>, OutOfMemory> {
        self.history.progress.begin();
        self.reserve(problem, settings)?;
        let (stop, ranges) = (self.ending.map(|ending| ending.stop), &self.history.ranges);
        let start = Some(ranges.origin()).filter(|start| {
            stop == Some(Stop::Unbounded) && ranges.has_fled(self.model.bundle.scaled_length(start))
        });
        let mut point = copied(centre.or(start).unwrap_or(&self.model.bundle.centre.point))?;
        self.failed_starts = 0;
        self.forget_estimates();
        // The oracle may have improved since.
        if stop == Some(Stop::NoiseLimited) {
            self.model.bundle.centre.forget_values();
            self.history.contradictions.forget_noise();
        }
        self.settle(problem, settings, &mut point, centre.is_none())
    }

    /// Brings the run in line with the problem, with `point` as its centre once that is projected.
    fn settle(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        point: &mut [f64],
        keep_best: bool,
    ) -> Result<Option<Stop>, OutOfMemory> {
        let (method, mut context) = self.parts(problem, settings);
        method.prepare(&mut context);
        self.model.follow_problem(problem);
        self.evidence.forget();
        if !self.model.find_point(problem, sizing::words(settings), point)? {
            let ending = verdict::judge_empty_set(problem, point, &self.model.spare.rows)?;
            self.model.aim_at_centre();
            self.model.bundle.best.forget_values();
            return Ok(self.end(ending));
        }
        if self.history.ranges.has_fled(self.model.bundle.scaled_length(point)) {
            self.give_way_to(self.afresh(problem, settings, point)?);
            return self.begin(problem, settings, None);
        }
        self.model.place_centre(point);
        self.history.begin(&self.model.bundle);
        let Bundle { best, centre, .. } = &mut self.model.bundle;
        centre.total(problem);
        best.total(problem);
        let stands = keep_best && best.is_evaluated() && problem.feasible.contains(&best.point);
        if !stands || answers::is_better(self.facts(problem, settings), self.centre()) {
            self.keep_centre();
        }
        if keep_best && settings.method == MethodName::Adaptive {
            self.consider_start(problem, settings);
        }
        let (method, mut context) = self.parts(problem, settings);
        let next = method.begin(&mut context);
        Ok(self.follow(problem, settings, next))
    }

    /// Goes back to the start if the change has made that the best point. Else each problem of a sequence would begin where the
    /// last one has drifted to along its optimal face, and the drift would compound.
    fn consider_start(&mut self, problem: &Problem, settings: &Settings) {
        let start = &mut self.model.bundle.start;
        if start.point.len() != problem.dimension || !problem.feasible.contains(&start.point) {
            return;
        }
        start.total(problem);
        if self.answer().is_evaluated()
            && answers::is_better(self.facts(problem, settings), &self.model.bundle.start)
        {
            let Bundle { best, start, .. } = &mut self.model.bundle;
            best.assign(start);
            self.model.move_to_best();
        }
    }

    /// Makes the centre the best point.
    fn keep_centre(&mut self) {
        let Bundle { best, centre, .. } = &mut self.model.bundle;
        best.assign(centre);
    }

    /// Turns the method's move into a request or an ending.
    fn follow(&mut self, problem: &Problem, settings: &Settings, next: Next) -> Option<Stop> {
        let ending = match self.confirm_if_due(problem, settings, next) {
            Next::Evaluate { .. } if self.has_overflowed() => Ending::OVERFLOW,
            Next::Evaluate { accuracy, cutoff } => {
                self.model.polish(problem);
                (self.accuracy, self.cutoff, self.ending) = (accuracy, cutoff, None);
                return None;
            }
            Next::GiveUp => Ending::FAILURES,
            Next::Rest if settings.published.confirm_stop && self.reconsider(problem, settings) => {
                let (method, mut context) = self.parts(problem, settings);
                let next = method.begin(&mut context);
                return self.follow(problem, settings, next);
            }
            Next::Rest => {
                let facts = self.facts(problem, settings);
                self.evidence.judge(facts).unwrap_or_else(|lack| verdict::stall(facts, lack))
            }
        };
        // That statement is about the centre.
        if matches!(ending.reason, Reason::LeastViolation { .. }) {
            self.keep_centre();
        }
        self.end(ending)
    }

    /// Whether what has been taken for noise is now to be taken for curvature, so that the search may go on.
    fn reconsider(&mut self, problem: &Problem, settings: &Settings) -> bool {
        let facts = self.facts(problem, settings);
        let (tolerance, history) = (facts.tolerance(), &self.history);
        let (noisy, descent) =
            (facts.merit_noise() > tolerance && !history.errors.is_unknown(), history.progress.descent);
        let goes_on = self.history.contradictions.reconsider(problem, noisy, descent);
        if goes_on {
            self.history.progress.reopen();
            self.evidence.forget_estimates();
            // The cuts that were taken for noise would only repeat their evidence.
            self.model.retain(|cut| problem.convex || cut.error >= -tolerance);
        }
        goes_on
    }

    fn has_overflowed(&self) -> bool {
        // A step of ordinary length cannot overflow, which saves a pass over the point.
        let trial = self.model.trial();
        !(f64::MIN_POSITIVE..HUGE).contains(&trial.length) && !dot(&trial.point, &trial.point).is_finite()
    }

    pub fn end(&mut self, ending: Ending) -> Option<Stop> {
        if self.has_overflowed() {
            self.model.aim_at_centre();
        }
        self.ending = Some(ending);
        Some(ending.stop)
    }

    pub fn request(&self) -> Request<'_> {
        Request { point: &self.model.trial().point, accuracy: self.accuracy, cutoff: self.cutoff }
    }

    /// Whether the request is for the point that was answered last.
    pub fn repeats_point(&self) -> bool {
        self.latest().point == self.model.trial().point
    }

    /// The best point so far. Before the first answer it is the projected start, with NaN for its values.
    pub fn answer(&self) -> &Point {
        &self.model.bundle.best
    }

    pub fn centre(&self) -> &Point {
        &self.model.bundle.centre
    }

    /// The point that was answered last.
    pub fn latest(&self) -> &Point {
        &self.model.bundle.latest
    }
}

fn is_usable_cut(cut: &Linearization) -> bool {
    cut.value <= HUGE && cut.subgradient.view().squared_norm() <= HUGE * HUGE
}
