//! What a loaded solver must satisfy, so that no file can make it panic or hang.

use crate::problem::{FeasibleSet, SIZES, Terms};
use crate::solver::run::{Counts, Phase, Run};
use crate::solver::{Solver, validate};
use crate::store::{Validity, require};

impl Solver {
    pub(super) fn check_loaded_problem(&self, has_started: bool) -> Validity {
        let Self { options, problem, changes, .. } = self;
        let n = problem.dimension;
        require(
            options.components == 1 || options.objectives == 1,
            "there are both components and objectives",
        )?;
        require(options.objectives == 1 || self.terms().is_empty(), "several objectives have a known term")?;
        let waiting = changes.region.iter().map(|region| (&region.feasible, &region.terms));
        let mut regions = waiting.chain([(&problem.feasible, &problem.terms)]);
        require(
            regions.all(|(set, term)| fits(set, term, n)),
            "the feasible set or a known term is malformed",
        )?;
        let is_scaling =
            problem.scaling.len() == n && problem.scaling.iter().all(|size| SIZES.contains(size));
        require(problem.scaling.is_empty() || is_scaling, "the scaling is malformed")?;
        require(changes.centre.iter().all(|centre| is_point(centre, n)), "the new centre is malformed")?;
        let is_bare = problem.feasible.rows.is_empty() && problem.terms.is_empty();
        require(
            has_started || (changes.centre.is_some() && is_bare),
            "a solver that has not started lacks its start",
        )
    }

    pub(super) fn check_loaded_run(&self, run: &Run) -> Validity {
        let (problem, n) = (&self.problem, self.dimension());
        run.search.check_loaded(problem, &self.options.settings)?;
        run.checker.iter().try_for_each(|checker| checker.check_loaded(problem))?;
        run.tally.check_loaded(&run.answers.layout)?;
        run.tasks.check_loaded(&run.answers.layout, run.asked, n)?;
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
        let (layout, matrices) = (&run.answers.layout, &run.search.model.bundle.matrices);
        let matrices_fit = matrices.iter().filter_map(|cut| Some((cut, cut.part?))).all(|(cut, part)| {
            layout.members(part).eq([cut.function])
                && cut.primal_size() == run.answers.primal_size(cut.function)
        });
        require(matrices_fit, "a matrix cut does not fit its function")?;
        let Counts { evaluations, serious_steps, null_steps, failed_evaluations } = run.counts;
        let most = serious_steps.max(null_steps).max(failed_evaluations);
        require(most <= evaluations && evaluations < usize::MAX / 2, "the counts are impossible")
    }
}

fn is_point(vector: &[f64], n: usize) -> bool {
    validate::finite_vector("", vector, n).is_ok()
}

/// Whether the calls that set a region could have left this one.
fn fits(set: &FeasibleSet, terms: &Terms, n: usize) -> bool {
    let [lower, upper] = [&set.lower, &set.upper].map(|side| (!side.is_empty()).then_some(side.as_slice()));
    validate::bounds(lower, upper, n).is_ok()
        && terms.fit(n)
        && set
            .ball
            .iter()
            .all(|ball| is_point(&ball.centre, n) && ball.radius > 0.0 && ball.radius.is_finite())
        && set.rows.iter().all(|row| validate::is_row(row, n))
}
