//! Checkpoints of a solver: its stored form, and what a loaded one must satisfy.

use std::path::Path;

use super::answers::Layout;
use super::region::{Changes, Region};
use super::run::{Counts, Phase, Run};
use super::{Error, Result, Solver, Status, checkpoint, validate};
use crate::linalg::filled;
use crate::method::Search;
use crate::problem::{FeasibleSet, SIZES};
use crate::store::{Validity, require, stored, stored_enum};

stored!(Solver { options: "options", problem: "problem", changes: "changes", run: "run" }
    scratch { journal } check Solver::check_loaded);
stored!(Changes { region: "region", centre: "centre", reopen: "reopen" });
stored!(Region { feasible: "feasible", linear_term: "linear_term" });
stored!(Run {
    search: "search",
    phase: "phase",
    asked: "asked",
    answers: "answers",
    checker: "checker",
    counts: "counts",
    clock: "clock",
    ended: "ended",
    was_evaluated: "was_evaluated" = false,
    tally: "tally" = Default::default(),
    domain: "domain" = Default::default(),
    tasks: "tasks" = Default::default(),
} scratch { listing, refusal });
stored_enum!(Phase { Outdated: "outdated", Ready: "ready", Stopped(stop): "stopped" });
stored!(Counts {
    evaluations: "evaluations",
    serious_steps: "serious_steps",
    null_steps: "null_steps",
    failed_evaluations: "failed_evaluations",
});
stored_enum!(Status {
    Evaluate: "evaluate",
    Converged: "converged",
    NoiseLimited: "noise_limited",
    TargetReached: "target_reached",
    MaxEvaluations: "max_evaluations",
    TimeLimit: "time_limit",
    Stalled: "stalled",
    Unbounded: "unbounded",
    Infeasible: "infeasible",
    OracleFailed: "oracle_failed",
    MaxSeriousSteps: "max_serious_steps",
});

/// # Checkpoints
///
/// A solver can be saved at any moment, even with a request half answered. The loaded one goes on bit for bit
/// as the saved one would have. Where the log goes is not saved.
///
/// ```
/// use bundle::Solver;
///
/// let mut x = [4.0];
/// let mut solver = Solver::new(&x)?;
/// solver.step(&mut x)?;
/// solver.supply(x[0].abs(), &[x[0].signum()], 0.0, 0.0)?;
///
/// let mut resumed = Solver::load_memory(&solver.save_memory()?)?;
/// let mut y = [0.0];
/// assert_eq!(resumed.step(&mut y)?, solver.step(&mut x)?);
/// assert_eq!(x, y);
/// # Ok::<(), bundle::Error>(())
/// ```
impl Solver {
    /// Writes a checkpoint. The file is replaced atomically: a kill or a full disk leaves the old one whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        checkpoint::save_file(path.as_ref(), self.whole()?)
    }

    /// Reads a checkpoint of this or an earlier release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        checkpoint::load_file(path.as_ref()).and_then(Self::reserved)
    }

    /// The bytes that [`save`](Self::save) would write.
    pub fn save_memory(&self) -> Result<Vec<u8>> {
        let mut bytes = filled(0, self.checkpoint_size())?;
        self.save_into(&mut bytes)?;
        Ok(bytes)
    }

    /// As [`load`](Self::load), from a checkpoint's bytes.
    pub fn load_memory(bytes: &[u8]) -> Result<Self> {
        checkpoint::load_memory(bytes).and_then(Self::reserved)
    }

    pub(crate) fn checkpoint_size(&self) -> usize {
        checkpoint::size(self)
    }

    pub(crate) fn save_into(&self, buffer: &mut [u8]) -> Result<()> {
        checkpoint::save_memory(self.whole()?, buffer).map(drop)
    }

    /// A change that stopped halfway would not load, and must not replace a checkpoint that does.
    fn whole(&self) -> Result<&Self> {
        if self.run.is_some() && self.current_run().is_none() {
            return Err(Error::order(
                "a change to the problem is waiting for memory; call bundle_step first",
            ));
        }
        Ok(self)
    }

    fn check_loaded(&self) -> Validity {
        let Self { options, problem, changes, .. } = self;
        let n = problem.dimension;
        require(validate::dimension(n).is_ok(), "the dimension is out of range")?;
        require(
            options.components == 1 || options.objectives == 1,
            "there are both components and objectives",
        )?;
        require(options.objectives == 1 || !self.has_linear_term(), "several objectives have a linear term")?;
        let waiting = changes.region.iter().map(|region| (&region.feasible, &region.linear_term));
        let mut regions = waiting.chain([(&problem.feasible, &problem.linear_term)]);
        require(
            regions.all(|(set, term)| fits(set, term, n)),
            "the feasible set or the linear term is malformed",
        )?;
        let is_scaling =
            problem.scaling.len() == n && problem.scaling.iter().all(|size| SIZES.contains(size));
        require(problem.scaling.is_empty() || is_scaling, "the scaling is malformed")?;
        require(changes.centre.iter().all(|centre| is_point(centre, n)), "the new centre is malformed")?;
        let Some(run) = &self.run else {
            let is_bare = problem.feasible.rows.is_empty()
                && problem.margins.is_empty()
                && problem.linear_term.is_empty();
            return require(
                changes.centre.is_some() && is_bare,
                "a solver that has not started lacks its start",
            );
        };

        let described = (problem.objectives, problem.constraints, problem.convex, problem.error_model);
        require(
            described == (options.objectives, options.constraints, options.convex, options.error_model)
                && (1..=options.components).contains(&problem.summands)
                && run.answers.layout == Layout::new(options, problem),
            "the problem is not the one that the options describe",
        )?;
        require(Search::check(problem, &options.settings).is_ok(), "the method refuses this problem")?;
        run.search.check_loaded(problem, &options.settings)?;
        run.checker.iter().try_for_each(|checker| checker.check_loaded(problem))?;
        run.answers.check_loaded(n)?;
        run.tally.check_loaded(&run.answers.layout)?;
        run.tasks.check_loaded(&run.answers, run.asked, n)?;
        run.domain.check_loaded(problem, |function| {
            (function < run.answers.layout.functions()).then(|| run.answers.primal_size(function))
        })?;
        let has_request = run.phase == Phase::Ready || run.probe().is_some();
        require(
            if run.asked { has_request } else { !run.answers.is_begun() },
            "there is an answer without a request",
        )?;
        let primals_fit = self.stored_parts().all(|(_, members, primal)| {
            primal.len() == members.map(|function| run.answers.primal_size(function)).sum::<usize>()
        });
        require(primals_fit, "a cut's primal vector has the wrong size")?;
        let Counts { evaluations, serious_steps, null_steps, failed_evaluations } = run.counts;
        let most = serious_steps.max(null_steps).max(failed_evaluations);
        require(most <= evaluations && evaluations < usize::MAX / 2, "the counts are impossible")
    }
}

fn is_point(vector: &[f64], n: usize) -> bool {
    validate::finite_vector("", vector, n).is_ok()
}

/// Whether the calls that set a region could have left this one.
fn fits(set: &FeasibleSet, linear_term: &[f64], n: usize) -> bool {
    let [lower, upper] = [&set.lower, &set.upper].map(|side| (!side.is_empty()).then_some(side.as_slice()));
    validate::bounds(lower, upper, n).is_ok()
        && (linear_term.is_empty() || is_point(linear_term, n))
        && set
            .ball
            .iter()
            .all(|ball| is_point(&ball.centre, n) && ball.radius > 0.0 && ball.radius.is_finite())
        && set.rows.iter().all(|row| validate::is_row(row, n))
}
