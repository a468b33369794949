//! Supplying feasibility cuts, and going on from a point that one of them has cut off.

use super::Exclusion;
use crate::linalg::collected;
use crate::master::Row;
use crate::method::{Search, Stop};
use crate::solver::region::merged_row;
use crate::solver::run::Phase;
use crate::solver::validate::{self, Index};
use crate::solver::vectors::grow;
use crate::solver::{Error, Result, Solver};

/// # Domains
impl Solver {
    /// Says that the requested `x` is outside a function's domain: `violation + gᵀ(y − x) ≤ 0` for every `y`
    /// inside it, and `violation > 0`. `maximize` changes no sign here.
    ///
    /// The other functions then need no answer, and those that they get are kept. The call may be repeated, for
    /// more such cuts. A primal vector that is attached counts in the recovery as a ray.
    ///
    /// ```
    /// use bundle::{Solver, Status};
    ///
    /// // Minimise x, which can be evaluated only from 3 up.
    /// let mut x = [0.0];
    /// let mut solver = Solver::new(&x)?;
    /// solver.set_int("convex", 1)?;
    /// while solver.step(&mut x)? == Status::Evaluate {
    ///     if x[0] < 3.0 {
    ///         solver.supply_infeasible(0, 3.0 - x[0], &[-1.0])?;
    ///     } else {
    ///         solver.supply(x[0], &[1.0], 0.0, 0.0)?;
    ///     }
    /// }
    /// assert!((x[0] - 3.0).abs() < 1e-6);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn supply_infeasible(&mut self, function: usize, violation: f64, g: &[f64]) -> Result<()> {
        validate::finite_vector("g", g, self.dimension())?;
        self.exclude(function, violation, &collected(0..g.len(), g.len())?, g)
    }

    /// As [`supply_infeasible`](Self::supply_infeasible), with `g[index[k]] = value[k]` and 0 elsewhere.
    pub fn supply_infeasible_sparse(
        &mut self,
        function: usize,
        violation: f64,
        index: &[usize],
        value: &[f64],
    ) -> Result<()> {
        self.exclude(function, violation, index, value)
    }

    pub(crate) fn exclude(
        &mut self,
        function: usize,
        violation: f64,
        index: &[impl Index],
        value: &[f64],
    ) -> Result<()> {
        validate::below("function", function, self.objective_functions() + self.options.constraints)?;
        validate::indices(index, self.dimension())?;
        validate::finite_vector("value", value, index.len())?;
        if !(violation > 0.0 && violation.is_finite()) {
            return Err(Error::argument(format!(
                "violation = {violation} is not a positive number; inside its domain, supply the function's value"
            )));
        }
        self.open_answers(Some(function))?;
        let mut row = merged_row(index, value, f64::NEG_INFINITY, 0.0)?;
        row.upper = row.activity(self.asked_point()?) - violation;
        if !row.upper.is_finite() {
            return Err(Error::argument("the feasibility cut overflows at this point; scale it down"));
        }
        let row = self.admitted(row)?;
        self.open_answers(Some(function))?.exclude(Exclusion { function, row, primal: Vec::new() })?;
        self.run.iter_mut().for_each(|run| run.tasks.close_selected());
        Ok(())
    }

    /// Gives the row back, if the method can work with it.
    fn admitted(&mut self, row: Row) -> Result<Row> {
        let rows = &mut self.problem.feasible.rows;
        grow(rows, 1)?;
        rows.push(row);
        let verdict = Search::check(&self.problem, &self.options.settings);
        let row = self.problem.feasible.rows.remove(self.problem.feasible.rows.len() - 1);
        verdict
            .map(|()| row)
            .map_err(|why| Error::unsupported(format!("a feasibility cut is a row, and {why}")))
    }

    /// Adds the feasibility cuts that have come in, at any point, to the feasible set. Returns whether the search
    /// must leave its request for them.
    pub(in crate::solver) fn absorb_exclusions(&mut self) -> Result<bool> {
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(false) };
        if run.answers.exclusions.is_empty() && !run.tasks.has_exclusions() {
            return Ok(false);
        }
        // The search cannot go on from a set that it has not seen.
        run.phase = Phase::Outdated;
        let requested = run.search.request().point;
        let point = run.checker.as_ref().and_then(|checker| checker.request()).unwrap_or(requested);
        run.domain.thin_out(&mut problem.feasible, &run.search.answer().point)?;
        run.domain.absorb(&mut problem.feasible, &mut run.answers.exclusions, point)?;
        for site in &mut run.tasks.past {
            run.domain.absorb(&mut problem.feasible, &mut site.answers.exclusions, &site.point)?;
        }
        run.search.reserve(problem, &options.settings)?;
        Ok(true)
    }

    /// A set that only the margins have emptied is not empty, but has no point that the oracle accepts.
    pub(in crate::solver) fn doubt_infeasibility(&mut self) -> Result<()> {
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(()) };
        let is_empty = run.phase == Phase::Stopped(Stop::Infeasible)
            && !problem.feasible.contains(run.search.request().point);
        if is_empty && run.domain.remove_margins(&mut problem.feasible) {
            run.phase = Phase::Outdated;
            let stop = run.search.begin(problem, &options.settings, None)?;
            run.phase = Phase::Stopped(stop.unwrap_or(Stop::OracleFailed));
        }
        Ok(())
    }
}
