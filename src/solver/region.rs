//! The feasible set, the known terms and the centre.
//!
//! A change waits for the next step. So an answer that is on its way still meets the problem that it was
//! asked for, and the results stay those of one consistent problem.

use std::mem::swap;

use super::validate::{self, Index};
use super::vectors::{grow, negate};
use super::{Error, Result, Solver, infinity};
use crate::linalg::{OutOfMemory, collected, copied};
use crate::method::Search;
use crate::problem::{Ball, FeasibleSet, Row, SIZES, Terms};

#[derive(Debug, Clone, Default)]
pub struct Changes {
    pub region: Option<Region>,
    pub centre: Option<Vec<f64>>,
    /// A tolerance has changed, so a search that has stopped may have more to do.
    pub reopen: bool,
}

impl Changes {
    /// Whether the next step will withdraw a request that is unanswered.
    pub fn are_waiting(&self) -> bool {
        self.region.is_some() || self.centre.is_some()
    }
}

/// Its rows are the caller's own, without the feasibility cuts.
#[derive(Debug, Clone, Default)]
pub struct Region {
    pub feasible: FeasibleSet,
    /// The linear one has the caller's sign. The others are convex, and so have the sign that is minimised.
    pub terms: Terms,
}

/// # The problem
///
/// These calls may come at any time, and take effect at the next step. An answer supplied before that step
/// is used, a request left unanswered is withdrawn, and the cuts are kept. A run that had ended goes on.
impl Solver {
    /// Replaces the bounds. `None` is no bound on that side, and so is an entry of 1e20 or beyond. Every requested
    /// point satisfies the bounds exactly.
    pub fn set_bounds(&mut self, lower: Option<&[f64]>, upper: Option<&[f64]>) -> Result<()> {
        validate::bounds(lower, upper, self.dimension())?;
        let [lower, upper] = [lower, upper].map(|side| significant(side, f64::is_finite));
        let (set, settings) = (self.feasible(), &self.options.settings);
        let is_same = |old: &[f64], new: &[f64], side: f64| {
            let meant = |bounds: &[f64], i| {
                bounds.get(i).map_or(side * f64::INFINITY, |&bound| infinity::meant(settings, bound, side))
            };
            old == new
                || (self.run.is_some() && (0..self.dimension()).all(|i| meant(old, i) == meant(new, i)))
        };
        if is_same(&set.lower, lower, -1.0) && is_same(&set.upper, upper, 1.0) {
            return Ok(());
        }
        let (mut lower, mut upper) = (copied(lower)?, copied(upper)?);
        self.edit(|region| {
            swap(&mut region.feasible.lower, &mut lower);
            swap(&mut region.feasible.upper, &mut upper);
            Ok(())
        })
    }

    /// Replaces the ball `‖x − centre‖ ≤ radius`. `None` is the origin; an infinite radius removes the ball.
    pub fn set_ball(&mut self, centre: Option<&[f64]>, radius: f64) -> Result<()> {
        let n = self.dimension();
        centre.map_or(Ok(()), |centre| validate::finite_vector("centre", centre, n))?;
        if radius.is_nan() || radius <= 0.0 {
            return Err(Error::argument(format!(
                "radius = {radius} is not positive; use +infinity for no ball"
            )));
        }
        let mut ball = None;
        if radius.is_finite() {
            ball = Some(Ball {
                centre: collected((0..n).map(|i| centre.map_or(0.0, |centre| centre[i])), n)?,
                radius,
            });
        }
        self.edit(|region| {
            swap(&mut region.feasible.ball, &mut ball);
            Ok(())
        })
    }

    /// Adds the row `lower ≤ Σ value[k] x[index[k]] ≤ upper`. Either side may be infinite, and entries with
    /// one index are added up. Rows may be redundant, and are numbered from 0 in the order of adding.
    pub fn add_linear_constraint(
        &mut self,
        index: &[usize],
        value: &[f64],
        lower: f64,
        upper: f64,
    ) -> Result<()> {
        self.add_row(index, value, lower, upper)
    }

    pub(crate) fn add_row(
        &mut self,
        index: &[impl Index],
        value: &[f64],
        lower: f64,
        upper: f64,
    ) -> Result<()> {
        validate::indices(index, self.dimension())?;
        validate::finite_vector("value", value, index.len())?;
        validate::range(lower, upper, None)?;
        let mut row = Some(merged_row(index, value, lower, upper)?);
        self.edit(|region| {
            let rows = &mut region.feasible.rows;
            if row.is_some() {
                grow(rows, 1)?;
                rows.extend(row.take());
            } else {
                row = rows.pop();
            }
            Ok(())
        })
    }

    /// Replaces the two sides of a row. With both infinite it has no effect, and keeps its number.
    pub fn set_linear_constraint_bounds(&mut self, row: usize, mut lower: f64, mut upper: f64) -> Result<()> {
        validate::below("row", row, self.rows().len())?;
        validate::range(lower, upper, None)?;
        self.edit(|region| {
            swap(&mut region.feasible.rows[row].lower, &mut lower);
            swap(&mut region.feasible.rows[row].upper, &mut upper);
            Ok(())
        })
    }

    /// Gives each variable's typical size, which is positive; only the ratios matter. Without it, or with `None`, the
    /// default method finds the sizes from the bounds, the rows and the answers. It must come before the first step.
    pub fn set_scaling(&mut self, sizes: Option<&[f64]>) -> Result<()> {
        sizes.map_or(Ok(()), |sizes| validate::finite_vector("sizes", sizes, self.dimension()))?;
        let sizes = sizes.unwrap_or_default();
        if let Some(i) = sizes.iter().position(|size| !SIZES.contains(size)) {
            return Err(Error::argument(format!(
                "sizes[{i}] = {:e} is not between 1e-50 and 1e50",
                sizes[i]
            )));
        }
        if self.run.is_some() {
            return Err(Error::order(
                "the scaling cannot change once the run has started; set it before the first step",
            ));
        }
        self.problem.scaling = copied(sizes)?;
        Ok(())
    }

    /// Goes on from `x`, projected on the feasible set, even if it is worse than the best point so far.
    pub fn move_centre(&mut self, x: &[f64]) -> Result<()> {
        validate::finite_vector("x", x, self.dimension())?;
        self.changes.centre = Some(copied(x)?);
        Ok(())
    }

    /// The bounds and the ball as the caller last described them.
    pub(super) fn feasible(&self) -> &FeasibleSet {
        self.changes.region.as_ref().map_or(&self.problem.feasible, |region| &region.feasible)
    }

    /// The caller's own rows, as last described.
    pub(super) fn rows(&self) -> &[Row] {
        let applied = &self.problem.feasible.rows[..self.applied_rows()];
        self.changes.region.as_ref().map_or(applied, |region| &region.feasible.rows)
    }

    /// How many of the rows that the search has are the caller's. The feasibility cuts follow them.
    pub(super) fn applied_rows(&self) -> usize {
        self.problem.feasible.rows.len() - self.run.as_ref().map_or(0, |run| run.domain.cuts.len())
    }

    /// Gives the search the region that waits, with the feasibility cuts that it had.
    pub(super) fn adopt_region(&mut self) -> Result<()> {
        let first = self.applied_rows();
        if let Some(region) = &mut self.changes.region {
            grow(&mut region.feasible.rows, self.problem.feasible.rows.len() - first)?;
            if self.run.is_some() {
                infinity::spell_out(&self.options.settings, &mut region.feasible);
            }
            region.feasible.rows.extend(self.problem.feasible.rows.drain(first..));
        }
        self.changes.region.take().iter_mut().for_each(|region| self.exchange_region(region));
        Ok(())
    }

    /// Applies `exchange` to the waiting region. A second call of `exchange` must undo the first.
    pub(super) fn edit(&mut self, mut exchange: impl FnMut(&mut Region) -> Result<()>) -> Result<()> {
        let waiting = self.changes.region.take();
        let was_waiting = waiting.is_some();
        let mut region = waiting.map_or_else(|| self.copy_region(), Ok)?;
        let outcome = exchange(&mut region).and_then(|()| {
            self.check_region(&mut region).or_else(|refusal| exchange(&mut region).and(Err(refusal)))
        });
        self.changes.region = (outcome.is_ok() || was_waiting).then_some(region);
        outcome
    }

    /// Whether a method that is already running takes this region.
    pub(super) fn check_region(&mut self, region: &mut Region) -> Result<()> {
        if self.run.is_none() {
            return Ok(());
        }
        self.exchange_region(region);
        let verdict = Search::check(&self.problem, &self.options.settings);
        self.exchange_region(region);
        verdict.map_err(Error::unsupported)
    }

    pub(super) fn exchange_region(&mut self, region: &mut Region) {
        swap(&mut self.problem.feasible, &mut region.feasible);
        swap(&mut self.problem.terms, &mut region.terms);
        if self.options.maximize {
            negate(&mut self.problem.terms.linear);
            negate(&mut region.terms.linear);
        }
    }

    /// The region as the caller last described it.
    pub(super) fn copy_region(&self) -> Result<Region> {
        let mut terms = self.terms().try_clone()?;
        if self.changes.region.is_none() {
            terms.linear = self.with_callers_sign(terms.linear);
        }
        Ok(Region { feasible: copy_set(self.feasible(), self.rows())?, terms })
    }

    pub(super) fn with_callers_sign(&self, mut vector: Vec<f64>) -> Vec<f64> {
        if self.options.maximize {
            negate(&mut vector);
        }
        vector
    }

    /// The size of the problem and of the changes that wait.
    pub(super) fn region_bytes(&self) -> usize {
        let numbers = |set: &FeasibleSet, terms: &Terms| {
            let rows: usize =
                set.rows.iter().map(|row| 2 * row.index.len() + size_of::<Row>() / size_of::<f64>()).sum();
            set.lower.len()
                + set.upper.len()
                + set.ball.as_ref().map_or(0, |ball| ball.centre.len())
                + terms.words()
                + rows
        };
        let waiting =
            self.changes.region.as_ref().map_or(0, |region| numbers(&region.feasible, &region.terms));
        let centre = self.changes.centre.as_ref().map_or(0, Vec::len);
        (numbers(&self.problem.feasible, &self.problem.terms) + waiting + centre) * size_of::<f64>()
    }
}

/// The vector if any entry `matters`, and else nothing, which is cheaper for the search.
pub fn significant(vector: Option<&[f64]>, matters: fn(f64) -> bool) -> &[f64] {
    vector.filter(|vector| vector.iter().any(|&entry| matters(entry))).unwrap_or_default()
}

/// A row with rising indices and no zeros.
pub fn merged_row(index: &[impl Index], value: &[f64], lower: f64, upper: f64) -> Result<Row> {
    let entries = validate::added_up(index.iter().map(|i| i.position()), value, |i| format!("variable {i}"))?;
    Ok(Row {
        index: collected(entries.iter().map(|entry| entry.0), entries.len())?,
        value: collected(entries.iter().map(|entry| entry.1), entries.len())?,
        lower,
        upper,
    })
}

fn copy_set(set: &FeasibleSet, rows: &[Row]) -> std::result::Result<FeasibleSet, OutOfMemory> {
    let mut copy =
        FeasibleSet { lower: copied(&set.lower)?, upper: copied(&set.upper)?, ..FeasibleSet::default() };
    grow(&mut copy.rows, rows.len())?;
    for row in rows {
        copy.rows.push(Row { index: copied(&row.index)?, value: copied(&row.value)?, ..*row });
    }
    if let Some(ball) = &set.ball {
        copy.ball = Some(Ball { centre: copied(&ball.centre)?, ..*ball });
    }
    Ok(copy)
}
