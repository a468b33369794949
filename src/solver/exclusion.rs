//! Supplying feasibility cuts, and going on from a point that one of them has cut off.

use super::answers::Exclusion;
use super::checker::Checker;
use super::domain::terms;
use super::region::merged_row;
use super::run::{Phase, Run};
use super::validate::{self, Index};
use super::vectors::grow;
use super::{Error, Result, Solver};
use crate::linalg::{collected, copied};
use crate::method::{Search, Settings};
use crate::problem::{Problem, Row};

/// The error of a cut's constant, relative to its terms: the oracle's rounding, and that of moving it to the origin.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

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
        let point = self.asked_point()?;
        // The two sides of an equation, found at distant points, must not come to exclude each other by rounding.
        row.upper = row.activity(point) - violation + ROUNDING * (terms(&row, point) + violation);
        if !row.upper.is_finite() {
            return Err(Error::argument("the feasibility cut overflows at this point; scale it down"));
        }
        let row = self.admitted(row)?;
        self.open_answers(Some(function))?.exclude(Exclusion { function, row, primal: Vec::new() })?;
        self.waiting.is_open = false;
        self.run.iter_mut().for_each(|run| run.note_answer(function, None));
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
}

impl Run {
    /// Adds the feasibility cuts that have come in, at any point, to the feasible set. Returns whether the search
    /// must leave its request for them.
    pub fn absorb_exclusions(&mut self, problem: &mut Problem, settings: &Settings) -> Result<bool> {
        if !self.answers.exclusions.is_empty() || self.tasks.has_exclusions() {
            let Self { search, checker, domain, answers, tasks, .. } = self;
            // The search cannot go on from a set that it has not seen.
            self.phase = Phase::Outdated;
            let point = checker.as_ref().and_then(Checker::request).unwrap_or(search.request().point);
            domain.absorb(problem, &mut answers.exclusions, point)?;
            for site in &mut tasks.past {
                domain.absorb(problem, &mut site.answers.exclusions, &site.point)?;
            }
            search.reserve(problem, settings)?;
            if !answers.is_spoilt() && search.lies_within(&problem.feasible) {
                self.phase = Phase::Ready;
            }
        }
        Ok(self.phase == Phase::Outdated)
    }

    /// Keeps the cuts of the functions that could be evaluated at a point that was cut off, and finds another.
    pub fn step_around(&mut self, problem: &mut Problem, settings: &Settings) -> Result<()> {
        let point = copied(self.requested_point())?;
        let parts = collected(0..problem.parts(), problem.parts())?;
        self.search.add_cuts_at(problem, settings, &point, &self.answers.cuts_of(&parts, point.len())?)?;
        let stop = match self.domain.thin_out(problem, &point)? {
            true => self.search.begin(problem, settings, None)?,
            false => self.search.step_around(problem, settings)?,
        };
        self.phase = stop.map_or(Phase::Ready, Phase::Stopped);
        Ok(())
    }
}
