//! The oracle's answers: each way of supplying one, checked and handed to the collector.

use super::answers::{Answers, Supplied};
use super::validate::{self, Index};
use super::{Error, MAX_DIMENSION, Result, Solver};
use crate::bundle::UNKNOWN_BOUND;
use crate::method::{Curvature, MethodName};
use crate::problem::ErrorModel;

/// # Answers
///
/// Where a call takes a `function`, that counts the components (or the objectives) first and then the
/// constraints. Each function is answered once for a request, in any order: it never changes a bit.
impl Solver {
    /// Answers the pending request with the objective's value `f` and a subgradient `g`.
    ///
    /// The errors are bounds: 0 for exact, or [`UNKNOWN_BOUND`]. The option `error_model` says what they mean:
    ///
    /// | `error_model` | `f_error` | `g_error` |
    /// |---|---|---|
    /// | `two_sided` | `f` is within it of f(x) | `g` is an ε-subgradient for this ε |
    /// | `lower` | the cut is a minorant, and f(x) ≤ `f` + it | unused |
    /// | `distance` | `f` is within it of f(x) | `g` is within this distance of a subgradient |
    ///
    /// NaN or +∞ for `f` (`g` may then be empty), or a `g` that is not finite, means that the point cannot be
    /// evaluated, and the solver steps back. −∞ at a feasible point ends the run as unbounded. Under
    /// `maximize` no sign is changed by the caller, and all of this is mirrored.
    pub fn supply(&mut self, f: f64, g: &[f64], f_error: f64, g_error: f64) -> Result<()> {
        match (self.options.components, self.options.objectives) {
            (1, 1) => self.supply_dense(0, f, g, f_error, g_error),
            (count, 1) => Err(Error::argument(format!(
                "the objective has {count} components; answer each with bundle_supply_component"
            ))),
            (_, count) => Err(Error::argument(format!(
                "there are {count} objectives; answer each with bundle_supply_objective"
            ))),
        }
    }

    /// As [`supply`](Self::supply), for one of the `components` whose sum is the objective.
    pub fn supply_component(
        &mut self,
        component: usize,
        f: f64,
        g: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        if self.options.objectives > 1 {
            return self.supply(f, g, f_error, g_error);
        }
        validate::below("component", component, self.options.components)?;
        self.supply_dense(component, f, g, f_error, g_error)
    }

    /// As [`supply`](Self::supply), for one of several `objectives`.
    pub fn supply_objective(
        &mut self,
        objective: usize,
        f: f64,
        g: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        if self.options.components > 1 {
            return self.supply(f, g, f_error, g_error);
        }
        validate::below("objective", objective, self.options.objectives)?;
        self.supply_dense(objective, f, g, f_error, g_error)
    }

    /// As [`supply`](Self::supply), for one of the `constraints` c(x) ≤ 0, which `maximize` does not affect.
    ///
    /// ```
    /// use bundle::{Solver, Status};
    ///
    /// // Minimise x₀ + x₁ subject to |x₀| + 2 |x₁| ≤ 1.
    /// let mut x = [3.0, 3.0];
    /// let mut solver = Solver::new(&x)?;
    /// solver.set_int("constraints", 1)?;
    /// while solver.step(&mut x)? == Status::Evaluate {
    ///     solver.supply(x[0] + x[1], &[1.0, 1.0], 0.0, 0.0)?;
    ///     let c = x[0].abs() + 2.0 * x[1].abs() - 1.0;
    ///     solver.supply_constraint(0, c, &[x[0].signum(), 2.0 * x[1].signum()], 0.0, 0.0)?;
    /// }
    /// assert!((x[0] + 1.0).abs() < 1e-3 && x[1].abs() < 1e-3);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn supply_constraint(
        &mut self,
        constraint: usize,
        c: f64,
        g: &[f64],
        c_error: f64,
        g_error: f64,
    ) -> Result<()> {
        validate::below("constraint", constraint, self.options.constraints)?;
        self.supply_dense(self.objective_functions() + constraint, c, g, c_error, g_error)
    }

    /// As [`supply`](Self::supply), for any function, with `g[index[k]] = value[k]` and 0 elsewhere. Entries
    /// with one index are added up.
    pub fn supply_sparse(
        &mut self,
        function: usize,
        f: f64,
        index: &[usize],
        value: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        self.supply_entries(function, f, index, value, f_error, g_error)
    }

    /// Adds the cut `y ↦ value + gᵀ(y − x)` for a function that has been answered at the requested `x`. Its
    /// value may be below the function's by any amount, which is no error.
    ///
    /// If the function is the largest of a few hundred smooth ones or fewer, give them all, the largest too, in the
    /// same order each time: the default method then learns the curvature of each.
    pub fn supply_cut(
        &mut self,
        function: usize,
        value: f64,
        g: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        let n = self.dimension();
        validate::finite_vector("g", g, n)?;
        if !value.is_finite() {
            return Err(Error::argument(format!(
                "value = {value} is not a finite number; leave this cut out"
            )));
        }
        let cut = self.checked::<usize>(function, value, None, g, f_error, g_error)?;
        self.open_answers(Some(function))?.add_cut(function, &cut, n)?;
        self.waiting.is_open = false;
        Ok(())
    }

    /// Gives a second-order term at the requested point: n × n entries, of which the symmetric part is used.
    ///
    /// For the default method it is the Hessian of the smooth piece that gave the objective's subgradient. It
    /// guides the steps for up to 50 variables, without `controllable_accuracy`, and no ending rests on it. For
    /// `noll` it is Q(x), and `noll_curvature` must be `supplied`.
    pub fn supply_curvature(&mut self, matrix: &[f64]) -> Result<()> {
        validate::finite_vector("matrix", matrix, self.curvature_size()?)?;
        let (sign, n) = (self.sign(), self.dimension());
        self.open_answers(None)?.set_curvature(matrix, sign, n)
    }

    /// Attaches a vector to the cut supplied or added last, for [`get_primal`](Self::get_primal). A function's first
    /// cut decides: all its cuts have a vector of that size, or none has.
    pub fn attach_primal(&mut self, primal: &[f64]) -> Result<()> {
        if self.waiting.is_open {
            return self.attach_to_added(primal);
        }
        let answers = self.open_answers(None)?;
        match answers.function_of_last_matrix_cut() {
            Some(function) => self.attach_to_matrix_cut(function, primal),
            None => answers.attach(primal),
        }
    }

    pub(crate) fn curvature_size(&self) -> Result<usize> {
        let settings = &self.options.settings;
        let is_taken = match settings.method {
            MethodName::Adaptive => self.objective_functions() == 1,
            MethodName::Noll => settings.published.noll.curvature == Curvature::Supplied,
            _ => false,
        };
        if !is_taken {
            return Err(Error::unsupported(
                "a curvature matrix needs method = adaptive with one component and one objective, \
                 or method = noll and noll_curvature = supplied",
            ));
        }
        match self.dimension().saturating_mul(self.dimension()) {
            size if size <= MAX_DIMENSION => Ok(size),
            _ => Err(Error::argument(format!(
                "a curvature matrix cannot have more than {MAX_DIMENSION} entries"
            ))),
        }
    }

    pub(crate) fn supply_entries(
        &mut self,
        function: usize,
        f: f64,
        index: &[impl Index],
        value: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        let n = self.dimension();
        validate::length("value", value, index.len())?;
        validate::indices(index, n)?;
        let cut = self.checked(function, f, Some(index), value, f_error, g_error)?;
        self.take_answer(function, &cut)
    }

    /// The exact answer of a callback, which may have answered by itself, or withdrawn the request.
    pub(crate) fn supply_unless_answered(&mut self, f: f64, g: &[f64]) -> Result<()> {
        let is_open = |answers: &Answers| !answers.answered()[0];
        match &self.run {
            Some(run) if run.asked && is_open(&run.answers) => self.supply(f, g, 0.0, 0.0),
            _ => Ok(()),
        }
    }

    pub(super) fn objective_functions(&self) -> usize {
        self.options.components.max(self.options.objectives)
    }

    /// The factor that takes a function to the one that the search sees.
    pub(super) fn sign_of(&self, function: usize) -> f64 {
        if function < self.objective_functions() { self.sign() } else { 1.0 }
    }

    fn supply_dense(&mut self, function: usize, f: f64, g: &[f64], f_error: f64, g_error: f64) -> Result<()> {
        let cut = self.checked_dense(function, f, g, f_error, g_error)?;
        self.take_answer(function, &cut)
    }

    pub(super) fn checked_dense<'a>(
        &self,
        function: usize,
        f: f64,
        g: &'a [f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<Supplied<'a, usize>> {
        if f.is_finite() || !g.is_empty() {
            validate::length("g", g, self.dimension())?;
        }
        self.checked(function, f, None, g, f_error, g_error)
    }

    pub(super) fn take_answer(&mut self, function: usize, cut: &Supplied<impl Index>) -> Result<()> {
        let n = self.dimension();
        self.open_answers(Some(function))?.answer(function, cut, n)?;
        self.waiting.is_open = false;
        self.run.iter_mut().for_each(|run| run.note_answer(function, Some(cut.sign * cut.value)));
        Ok(())
    }

    pub(super) fn checked<'a, I>(
        &self,
        function: usize,
        value: f64,
        index: Option<&'a [I]>,
        entries: &'a [f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<Supplied<'a, I>> {
        validate::below("function", function, self.objective_functions() + self.options.constraints)?;
        let sign = self.sign_of(function);
        let mut cut = Supplied { sign, value, index, entries, value_error: 0.0, subgradient_error: 0.0 };
        let bounds = || {
            let unused = self.options.error_model == ErrorModel::Lower;
            let bounds = (bound("f_error", f_error)?, if unused { 0.0 } else { bound("g_error", g_error)? });
            if let Some(run) = &self.run {
                run.search.check_answer(&self.problem, bounds.0, bounds.1).map_err(Error::unsupported)?;
            }
            Ok(bounds)
        };
        match bounds() {
            Ok(bounds) => (cut.value_error, cut.subgradient_error) = bounds,
            // The bounds of an oracle that failed mean nothing, and are often NaN themselves.
            Err(_) if !value.is_finite() || entries.iter().any(|entry| !entry.is_finite()) => {}
            Err(refusal) => return Err(refusal),
        }
        Ok(cut)
    }

    /// Where the answers go: to the selected task, which must be for this function, or to the pending request.
    pub(super) fn open_answers(&mut self, function: Option<usize>) -> Result<&mut Answers> {
        let run =
            self.run.as_mut().ok_or_else(|| Error::order("no request is pending; call bundle_step first"))?;
        if run.tasks.active {
            return run.tasks.selected_answers(&mut run.answers, function);
        }
        if run.asked {
            return Ok(&mut run.answers);
        }
        Err(Error::order(match run.ended {
            Some(status) => format!("no request is pending: the last bundle_step ended the run as {status}"),
            None => "the request was withdrawn when the problem changed; call bundle_step for a new one"
                .to_owned(),
        }))
    }
}

pub fn bound(name: &str, error: f64) -> Result<f64> {
    if error == UNKNOWN_BOUND || error == f64::INFINITY {
        Ok(UNKNOWN_BOUND)
    } else if error >= 0.0 {
        Ok(error)
    } else {
        Err(Error::argument(format!(
            "{name} = {error} is no error bound; give 0 or more, or BUNDLE_UNKNOWN_BOUND"
        )))
    }
}
