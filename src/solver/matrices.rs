//! Matrix cuts on their way in, and the basis that the next one should keep.

use super::run::Run;
use super::{Error, MAX_DIMENSION, Result, Solver, validate};
use crate::bundle::{Linearization, MatrixCut, MatrixWork};
use crate::linalg::{collected, copied, filled, packed_size};
use crate::method::MethodName;

/// So many leading eigenvectors of a matrix cut become further cuts of its answer. The metric learns from them, and they are
/// all that a grouped component gets of it. More crowd the bundle.
const LEADING_CUTS: usize = 5;

/// # Matrix cuts
impl Solver {
    /// Adds the cut `y ↦ λmax(value + Σ (yᵢ − xᵢ) slopeᵢ)` for a function that has been answered at the requested `x`.
    ///
    /// Each matrix is symmetric, of this `order`, and packed by the rows of its lower triangle. `slope` holds one for
    /// each variable. For f = λmax(A(x)) they are PᵀA(x)P and its derivatives, for any orthonormal P. Under `maximize`
    /// the objective's cut is the least eigenvalue. The errors are those of [`supply_cut`](Self::supply_cut), and hold for
    /// each cut vᵀ(…)v with a unit vector v.
    ///
    /// An answer may have several matrix cuts. They replace those of the function's earlier answers. If the function has
    /// primal vectors, [`attach_primal`](Self::attach_primal) must follow, with a packed matrix Bⱼ for each of their
    /// entries: the cut of v has the entries vᵀBⱼv.
    ///
    /// ```
    /// use bundle::{Solver, Status};
    ///
    /// // The larger eigenvalue of [x₀ − 1, x₁; x₁, 1 − x₀] is the distance from (1, 0).
    /// let mut x = [4.0, 4.0];
    /// let mut solver = Solver::new(&x)?;
    /// solver.set_int("convex", 1)?;
    /// while solver.step(&mut x)? == Status::Evaluate {
    ///     let (a, b) = (x[0] - 1.0, x[1]);
    ///     let angle = b.atan2(a);
    ///     solver.supply(a.hypot(b), &[angle.cos(), angle.sin()], 0.0, 0.0)?;
    ///     solver.supply_matrix_cut(0, 2, &[a, b, -a], &[1.0, 0.0, -1.0, 0.0, 1.0, 0.0], 0.0, 0.0)?;
    /// }
    /// assert!((x[0] - 1.0).hypot(x[1]) < 1e-5);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn supply_matrix_cut(
        &mut self,
        function: usize,
        order: usize,
        value: &[f64],
        slope: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        let size = self.matrix_size(order)?;
        validate::finite_vector("value", value, size)?;
        validate::finite_vector("slope", slope, size * self.dimension())?;
        let bounds = self.checked::<usize>(function, 0.0, None, &[], f_error, g_error)?;
        let answers = self.open_answers(Some(function))?;
        let is_used = answers.takes_further_cut(function)?;
        let (layout, primal_size) = (answers.layout, answers.primal_size(function));
        let signed =
            |entries: &[f64]| collected(entries.iter().map(|entry| bounds.sign * entry), entries.len());
        let mut cut = MatrixCut {
            function,
            evaluation: self.run.as_ref().map_or(0, |run| run.counts.evaluations),
            part: layout.own_part(function).filter(|_| primal_size == 0),
            order,
            point: copied(self.asked_point()?)?,
            value: signed(value)?,
            slope: signed(slope)?,
            primal: Vec::new(),
            value_error: bounds.value_error,
            subgradient_error: bounds.subgradient_error,
        };
        if !is_used {
            cut.retire();
        }
        let leading = if primal_size == 0 { leading_cuts(&cut)? } else { Vec::new() };
        self.open_answers(None)?.reserve_for(function, &leading)?;
        let Self { problem, run: Some(run), .. } = self else { unreachable!("a request is pending") };
        run.search.add_matrix_cut(problem, cut)?;
        self.waiting.is_open = false;
        let answers = self.open_answers(None)?;
        answers.note_matrix_cut(function, is_used);
        answers.add_cuts(function, leading)
    }

    /// The combinations of the last matrix cut's basis that the function's next one should keep: orthonormal vectors of
    /// [that cut's order](Self::get_matrix_order), end to end. With them as the columns of C, let the next basis span PC and
    /// the new eigenvectors. There are none before the first matrix cut.
    pub fn get_matrix_basis(&self, function: usize) -> Result<Vec<f64>> {
        Ok(self
            .last_matrix_cut(function)?
            .map_or(Ok(Vec::new()), |(run, cut)| run.search.matrix_basis(cut))?)
    }

    /// The order of the last matrix cut that a function was given, or 0.
    pub fn get_matrix_order(&self, function: usize) -> Result<usize> {
        Ok(self.last_matrix_cut(function)?.map_or(0, |(_, cut)| cut.order))
    }

    /// The entries of one matrix of a cut.
    pub(crate) fn matrix_size(&self, order: usize) -> Result<usize> {
        if self.options.settings.method != MethodName::Adaptive {
            return Err(Error::unsupported(
                "a matrix cut needs method = adaptive; give a published method ordinary cuts",
            ));
        }
        match packed_size(order).saturating_mul(self.dimension()) {
            0 => Err(Error::argument("order = 0, but a matrix cut needs a row at least")),
            1..=MAX_DIMENSION => Ok(packed_size(order)),
            _ => {
                Err(Error::argument(format!("order = {order} gives slope more than {MAX_DIMENSION} entries")))
            }
        }
    }

    /// Gives a function's last matrix cut, which is the cut supplied last, its matrices for the primal vectors.
    pub(super) fn attach_to_matrix_cut(&mut self, function: usize, primal: &[f64]) -> Result<()> {
        let size = packed_size(self.get_matrix_order(function)?);
        let answers = self.open_answers(None)?;
        answers.check_primal(primal, size)?;
        let part = answers.layout.own_part(function);
        let Self { problem, run: Some(run), .. } = self else { unreachable!("a request is pending") };
        run.search.complete_matrix_cut(problem, function, part, copied(primal)?)?;
        let leading = run.search.matrix_cut(function).map_or(Ok(Vec::new()), leading_cuts)?;
        let answers = self.open_answers(None)?;
        answers.reserve_for(function, &leading)?;
        answers.note_primal();
        answers.add_cuts(function, leading)
    }

    fn last_matrix_cut(&self, function: usize) -> Result<Option<(&Run, &MatrixCut)>> {
        validate::below("function", function, self.objective_functions() + self.options.constraints)?;
        Ok(self.run.as_ref().and_then(|run| Some((run, run.search.matrix_cut(function)?))))
    }
}

/// The cuts of the leading eigenvectors at a matrix cut's own point.
fn leading_cuts(matrix: &MatrixCut) -> Result<Vec<Linearization>> {
    let (mut work, most) = (MatrixWork::default(), if matrix.slope.is_empty() { 0 } else { LEADING_CUTS });
    work.reserve(matrix.order, LEADING_CUTS, matrix.point.len().max(matrix.primal_size()))?;
    let count = matrix.choose(&matrix.point, f64::NEG_INFINITY, most, &mut work);
    let mut cuts = filled(Linearization::default(), count)?;
    matrix.linearize(&mut work, &mut cuts)?;
    Ok(cuts)
}
