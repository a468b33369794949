//! The loop: an answer goes in, the waiting changes are applied, and a request or an end comes out.

use std::time::{Duration, Instant};

use super::answers::{Answers, Layout, Round};
use super::checker::Checker;
use super::listing::Listing;
use super::region::Changes;
use super::run::{Phase, Run};
use super::{Error, Result, Solver, Status, infinity, pool, validate};
use crate::method::{Progress, Search, Step};
use crate::verdict::{Ending, Stop};

/// The seconds that a step has however late it is, so that `time_limit` changes the course of few runs.
const GRACE: f64 = 0.25;

/// # The loop
impl Solver {
    /// Takes in the answer to the last request and decides what comes next. `x` is only written.
    ///
    /// With [`Status::Evaluate`], `x` is the point to evaluate: finite, and inside the bounds exactly. With
    /// no answer in between, the same request is repeated; with only some functions answered, the call is
    /// refused and those answers are kept.
    ///
    /// With any other status the run has ended, and `x` is the best point found. Further steps return the
    /// same, until a limit, a tolerance or the problem is changed.
    pub fn step(&mut self, x: &mut [f64]) -> Result<Status> {
        validate::length("x", x, self.dimension())?;
        if let Some(run) = self.run.as_ref().filter(|run| run.tasks.active && run.asked)
            && (run.tasks.outstanding() > 0 || run.answers.is_begun())
        {
            return Err(Error::order("tasks are under way; go on with bundle_next_task until the run ends"));
        }
        if let Some(run) = self.run.as_mut().filter(|run| run.tasks.active) {
            run.tasks.deselect(&mut run.answers)?;
        }
        let status = self.next_request(x)?;
        if let Some(run) = self.run.as_mut().filter(|run| run.tasks.active && run.asked) {
            run.withdraw_tasks();
            run.tasks.active = false;
        }
        if status == Status::Evaluate
            && self.options.settings.controllable_accuracy
            && self.options.components > 1
        {
            self.open_tally()?;
        }
        Ok(status)
    }

    /// A step, in rounds or in tasks.
    pub(super) fn next_request(&mut self, x: &mut [f64]) -> Result<Status> {
        let entered = Instant::now();
        let left = self.options.time_limit - self.run.as_ref().map_or(0.0, |run| run.clock.elapsed_now());
        self.options.settings.deadline =
            Duration::try_from_secs_f64(left.max(GRACE)).ok().and_then(|left| entered.checked_add(left));
        if self.run.is_none() {
            self.start()?;
        }
        self.group_if_due()?;
        self.take_waiting_cuts()?;
        self.take_answers()?;
        self.waiting.is_open = false;
        self.apply_changes()?;
        let confirming = self.confirm_before_limit()?;
        self.options.settings.deadline = None;

        let target_reached = self.target_reached();
        let Self { options, run: Some(run), .. } = self else { unreachable!("the run has started") };
        run.clock.count_step(entered);
        let status = match run.phase {
            _ if run.asked => Status::Evaluate,
            Phase::Stopped(stop @ (Stop::Infeasible | Stop::Unbounded)) if run.probe().is_none() => {
                Status::of(stop)
            }
            _ if target_reached => Status::TargetReached,
            Phase::Stopped(stop) if run.probe().is_none() => Status::of(stop),
            _ if run.counts.evaluations >= options.max_evaluations => Status::MaxEvaluations,
            _ if run.clock.elapsed >= options.time_limit && !confirming => Status::TimeLimit,
            _ if run.counts.serious_steps >= options.max_serious_steps
                && run.search.centre().is_evaluated() =>
            {
                Status::MaxSeriousSteps
            }
            _ => Status::Evaluate,
        };
        if status == Status::Evaluate {
            (run.asked, run.ended) = (true, None);
            x.copy_from_slice(run.requested_point());
            self.log_header();
        } else {
            run.clock.pause();
            x.copy_from_slice(&run.search.answer().point);
            if run.ended.replace(status) != Some(status) {
                self.log_summary(status);
            }
        }
        Ok(status)
    }

    fn start(&mut self) -> Result<()> {
        self.check_waiting_cuts()?;
        let bare = self.problem.clone();
        let is_implied = infinity::is_implied(&self.options.settings, self.feasible());
        let as_given = is_implied.then(|| self.copy_region()).transpose()?;
        let mut region = self.changes.region.take();
        self.describe_problem();
        region.iter_mut().for_each(|region| self.exchange_region(region));
        infinity::spell_out(&self.options.settings, &mut self.problem.feasible);
        match self.new_run() {
            Ok(run) => {
                self.run = Some(run);
                self.changes = Changes::default();
                Ok(())
            }
            Err(refusal) => {
                region.iter_mut().for_each(|region| self.exchange_region(region));
                (self.problem, self.changes.region) = (bare, as_given.or(region));
                Err(refusal)
            }
        }
    }

    fn new_run(&self) -> Result<Run> {
        let (problem, settings) = (&self.problem, &self.options.settings);
        Search::check(problem, settings).map_err(Error::unsupported)?;
        let answers = Answers::new(Layout::new(&self.options, problem), problem.dimension)?;
        let mut search = Search::new(problem, settings, self.changes.centre.as_deref().unwrap_or_default())?;
        let phase = search.begin(problem, settings, None)?.map_or(Phase::Ready, Phase::Stopped);
        let checker = self.options.check_oracle.then(Checker::default);
        Ok(Run::new(search, phase, answers, checker))
    }

    fn take_answers(&mut self) -> Result<()> {
        let (accuracy, sign) = (self.whole_accuracy(), self.sign());
        let Self { options, problem, changes, run: Some(run), waiting, journal } = self else {
            return Ok(());
        };
        let settings = &options.settings;
        if !run.is_due(problem, settings) {
            return Ok(());
        }
        if !run.answers.exclusions.is_empty() {
            run.answers.settle()?;
        }
        let site = run.prepare_site()?;
        run.take_late_cuts(problem, settings)?;
        let cut_off = run.absorb_exclusions(problem, settings)?;
        if !cut_off && run.probe().is_none() {
            let cuts = run.answers.cuts_beside_failure()?;
            run.search.add_cuts_beside_failure(problem, settings, &cuts)?;
        }
        let is_first = !run.search.centre().is_evaluated();
        let intake = if is_first { pool::prepare(waiting, &run.answers, &run.search, sign)? } else { None };
        let round = if cut_off {
            run.step_around(problem, settings)?;
            Round::Failed
        } else if !run.tasks.active || run.answers.is_decided() {
            run.answers.finish(problem.dimension, settings.constraint_tolerance)?
        } else if run.complete_round(problem)? {
            run.answers.completed()
        } else {
            Round::Failed
        };
        let is_bottomless = matches!(round, Round::Bottomless);
        let mut evaluation = if let Round::Evaluated(evaluation) = round { Some(evaluation) } else { None };
        if let Some(evaluation) = evaluation.as_mut().filter(|_| run.checker.is_none()) {
            run.search.improve(problem, settings, evaluation)?;
        }
        let evaluation = evaluation.as_deref();
        if let Some(evaluation) = evaluation {
            run.search.reserve_for(problem, settings, evaluation)?;
            if intake.is_some() {
                // The bundle has its size only now, and the added cuts take the room that the answer's were given.
                pool::admit(intake, waiting, &mut run.search, problem, settings)?;
                run.listing = Listing::default();
                run.search.reserve_for(problem, settings, evaluation)?;
            }
        }

        // The checker forgets its point once it has the answer.
        let probe = run.checker.as_ref().and_then(Checker::request).map(<[f64]>::to_vec);
        let point = probe.as_deref().unwrap_or_else(|| run.search.request().point);
        let value = journal.log.wants_rows(options).then(|| {
            evaluation
                .filter(|known| known.unseen.is_none())
                .map_or(f64::NAN, |evaluation| sign * evaluation.value(problem, point))
        });
        if let Some(checker) = &mut run.checker {
            checker.observe(options, problem, point, evaluation);
        }
        let step = probe.is_none().then(|| {
            if cut_off {
                return Step::Failed;
            }
            let progress = match is_bottomless {
                true => Progress { step: Step::Probe, stop: run.search.end(Ending::MINUS_INFINITY) },
                false => run.search.advance(problem, settings, evaluation),
            };
            run.phase = progress.stop.map_or(Phase::Ready, Phase::Stopped);
            // The search has just judged by the present tolerances.
            changes.reopen = false;
            progress.step
        });
        run.tally.finished.clear();
        run.was_evaluated = !matches!(step, None | Some(Step::Failed));
        run.leave_request(site, matches!(step, Some(Step::Serious | Step::Centre)));
        (run.asked, run.listing) = (false, Listing::default());
        run.counts.record(step);
        if let Some(value) = value {
            self.log_row(step, value, accuracy);
        }
        self.log_warning();
        Ok(())
    }

    /// Call it with no answer on its way: the request that it was for is withdrawn.
    pub(super) fn apply_changes(&mut self) -> Result<()> {
        let changed = self.changes.are_waiting();
        let mut site = None;
        if let Some(run) = self.run.as_mut().filter(|run| changed && run.asked) {
            site = run.prepare_site()?;
        }
        self.adopt_region()?;
        let Self { options, problem, changes, run: Some(run), .. } = self else { return Ok(()) };
        let reopened = std::mem::take(&mut changes.reopen) && matches!(run.phase, Phase::Stopped(_));
        if changed || reopened || run.phase == Phase::Outdated {
            (run.phase, run.asked, run.ended) = (Phase::Outdated, false, None);
            run.leave_request(site, false);
            run.listing = Listing::default();
            run.checker.iter_mut().filter(|_| changed).for_each(Checker::forget);

            let stop = run.search.begin(problem, &options.settings, changes.centre.as_deref())?;
            run.phase = stop.map_or(Phase::Ready, Phase::Stopped);
            changes.centre = None;
        }
        Ok(())
    }

    /// A centre that was accepted on an estimate cannot be reported. So it is evaluated in full when it may have
    /// reached the target, or the run is about to meet a limit. Returns whether that is now the request.
    fn confirm_before_limit(&mut self) -> Result<bool> {
        let sign = self.sign();
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(false) };
        let due = run.search.estimated_centre().is_some_and(|value| {
            run.counts.evaluations + 1 == options.max_evaluations
                || run.clock.elapsed_now() >= options.time_limit
                || options.target().is_some_and(|target| value <= sign * target)
        });
        if due && !run.asked {
            run.phase =
                run.search.confirm_centre(problem, &options.settings).map_or(Phase::Ready, Phase::Stopped);
        }
        Ok(due)
    }

    fn target_reached(&self) -> bool {
        let (Some(target), Some(run)) = (self.options.target(), self.current_run()) else { return false };
        run.search.reaches(&self.problem, &self.options.settings, self.sign() * target)
    }
}
