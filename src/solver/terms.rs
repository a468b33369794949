//! The terms of the objective that the caller states, and the oracle leaves out.

use std::mem::swap;

use super::region::significant;
use super::validate::{self, Index};
use super::{Error, Result, Solver};
use crate::linalg::{collected, copied};
use crate::method::words;
use crate::problem::{Absolute, Doubt, Quadratic, Terms};

/// # Known terms
///
/// The objective is the oracle's function plus these terms, which `value` and `target` include. They may be set at any
/// time, and take effect at the next step with all cuts kept. They cannot go with several objectives.
impl Solver {
    /// Makes the objective `f(x) + coefficientsᵀx`, where the oracle answers for `f` alone. `None` removes
    /// the term.
    pub fn set_linear_term(&mut self, coefficients: Option<&[f64]>) -> Result<()> {
        if let Some(coefficients) = coefficients {
            validate::finite_vector("coefficients", coefficients, self.dimension())?;
            self.admit_term("a linear")?;
        }
        let mut term = copied(significant(coefficients, |entry| entry != 0.0))?;
        self.edit_terms(|terms| swap(&mut terms.linear, &mut term))
    }

    /// Adds `xᵀQx / 2` to the objective, in place of any such term. Q is given by the entries of its lower triangle, and
    /// those for one place are added up. It must be positive semidefinite, or under `maximize` negative. No entries
    /// remove the term.
    ///
    /// If Q is definite and `convex` is set, `lower_bound` is finite without a `radius`.
    ///
    /// ```
    /// // |x₀ − 3| + |x₁ − 3| + x₀² + x₀x₁ + x₁²
    /// let mut solver = bundle::Solver::new(&[0.0, 0.0])?;
    /// solver.set_int("convex", 1)?;
    /// solver.set_quadratic_term(&[0, 1, 1], &[0, 0, 1], &[2.0, 1.0, 2.0])?;
    /// let mut x = [0.0; 2];
    /// while solver.step(&mut x)? == bundle::Status::Evaluate {
    ///     let slopes: Vec<f64> = x.iter().map(|x| (x - 3.0).signum()).collect();
    ///     solver.supply(x.iter().map(|x| (x - 3.0).abs()).sum(), &slopes, 0.0, 0.0)?;
    /// }
    /// assert!((solver.get_real("lower_bound")? - 17.0 / 3.0).abs() < 1e-5);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn set_quadratic_term(&mut self, row: &[usize], column: &[usize], value: &[f64]) -> Result<()> {
        self.set_quadratic_indexed(row, column, value)
    }

    pub(crate) fn set_quadratic_indexed<I: Index>(
        &mut self,
        row: &[I],
        column: &[I],
        value: &[f64],
    ) -> Result<()> {
        let entries = lower_triangle(row, column, value, self.dimension())?;
        let mut term = None;
        if !entries.is_empty() {
            self.admit_term("a quadratic")?;
            let minimised = entries.iter().map(|&((i, j), value)| (i, j, self.sign() * value));
            let quadratic = term.insert(Quadratic::new(self.dimension(), minimised)?);
            quadratic.prove_convexity(words(&self.options.settings)).map_err(|doubt| self.explain(doubt))?;
        }
        self.edit_terms(|terms| swap(&mut terms.quadratic, &mut term))
    }

    /// Adds `Σ weight[i] |x[i] − centre[i]|` to the objective, in place of any such term. No weight may be negative, or
    /// under `maximize` positive. A `centre` of `None` is 0, and a `weight` of `None` removes the term.
    ///
    /// A variable that the term holds is requested and returned exactly at its centre.
    pub fn set_absolute_term(&mut self, weight: Option<&[f64]>, centre: Option<&[f64]>) -> Result<()> {
        let (n, sign) = (self.dimension(), self.sign());
        for (name, vector) in [("weight", weight), ("centre", centre)] {
            vector.map_or(Ok(()), |vector| validate::finite_vector(name, vector, n))?;
        }
        let weight = significant(weight, |entry| entry != 0.0);
        if let Some(i) = weight.iter().position(|weight| sign * weight < 0.0) {
            let cause = match self.options.maximize {
                true => "is positive, and under maximize the term must be concave",
                false => "is negative; to maximise, set maximize first",
            };
            return Err(Error::argument(format!("weight[{i}] = {} {cause}", weight[i])));
        }
        let mut term = None;
        if !weight.is_empty() {
            self.admit_term("an absolute")?;
            term = Some(Absolute {
                weight: collected(weight.iter().map(|weight| weight.abs()), n)?,
                centre: collected((0..n).map(|i| centre.map_or(0.0, |centre| centre[i])), n)?,
            });
        }
        self.edit_terms(|terms| swap(&mut terms.absolute, &mut term))
    }

    /// As the caller last described them. Only the linear one's sign depends on whether they wait.
    pub(super) fn terms(&self) -> &Terms {
        self.changes.region.as_ref().map_or(&self.problem.terms, |region| &region.terms)
    }

    fn edit_terms(&mut self, mut exchange: impl FnMut(&mut Terms)) -> Result<()> {
        self.edit(|region| {
            exchange(&mut region.terms);
            Ok(())
        })
    }

    fn admit_term(&self, kind: &str) -> Result<()> {
        if self.options.objectives == 1 {
            return Ok(());
        }
        Err(Error::unsupported(format!("{kind} term cannot go with several objectives; add it to each")))
    }

    fn explain(&self, doubt: Doubt) -> Error {
        let (definite, wrong) =
            if self.options.maximize { ("negative", "positive") } else { ("positive", "negative") };
        let cause = match doubt {
            Doubt::Memory(lack) => return lack.into(),
            Doubt::TooFull => {
                return Error::unsupported(
                    "the factor that would show the quadratic term to be semidefinite does not fit; raise memory_limit",
                );
            }
            Doubt::Minor(i, j) if i == j => format!("Q[{i}][{i}] is {wrong}"),
            Doubt::Minor(i, j) => format!("the square of Q[{i}][{j}] is above Q[{j}][{j}] times Q[{i}][{i}]"),
            Doubt::Indefinite => format!("it has a {wrong} eigenvalue"),
        };
        Error::argument(format!("the quadratic term is not {definite} semidefinite: {cause}"))
    }
}

/// The nonzeros that the caller's entries add up to, by row and column.
fn lower_triangle<I: Index>(
    row: &[I],
    column: &[I],
    value: &[f64],
    n: usize,
) -> Result<Vec<((usize, usize), f64)>> {
    validate::length("column", column, row.len())?;
    validate::finite_vector("value", value, row.len())?;
    validate::variables("row", row, n)?;
    validate::variables("column", column, n)?;
    let places = row.iter().zip(column).map(|(i, j)| (i.position(), j.position()));
    if let Some(k) = places.clone().position(|(i, j)| j > i) {
        return Err(Error::argument(format!(
            "column[{k}] = {} is above row[{k}] = {}; give only the lower triangle",
            column[k], row[k]
        )));
    }
    validate::added_up(places, value, |(i, j)| format!("Q[{i}][{j}]"))
}
