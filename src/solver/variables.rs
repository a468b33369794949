//! Adding and removing variables.

use super::region::Region;
use super::validate::{self, Index};
use super::vectors::running_sums;
use super::{Error, Result, Solver};
use crate::linalg::{OutOfMemory, copied, filled, reserve};
use crate::problem::{Row, typical_size};

/// # Changing the variables
///
/// These take effect at once, and withdraw a request that is unanswered. Once any of a request is answered,
/// finish it and step first. With tasks they may come at any time, and void every outstanding ticket.
impl Solver {
    /// Appends `count` variables, which start at 0, and with which at 0 every function must be what it was.
    /// They have the given bounds, and 0 in the rows, the known terms and the ball's centre.
    ///
    /// `entries` holds, for each of the [`cuts`](Self::cuts) in turn, its `count` new subgradient entries.
    /// With `None` the cuts are dropped.
    pub fn add_variables(
        &mut self,
        count: usize,
        lower: Option<&[f64]>,
        upper: Option<&[f64]>,
        entries: Option<&[f64]>,
    ) -> Result<()> {
        self.check_between_requests()?;
        let (n, wider) = (self.dimension(), self.dimension().saturating_add(count));
        validate::dimension(wider)?;
        validate::bounds(lower, upper, count)?;
        let by_part = entries.map(|entries| self.entries_by_part(entries, count)).transpose()?;
        if count == 0 {
            return Ok(());
        }

        let mut region = self.copy_region()?;
        extend(&mut region.feasible.lower, n, wider, f64::NEG_INFINITY, lower)?;
        extend(&mut region.feasible.upper, n, wider, f64::INFINITY, upper)?;
        region.terms = region.terms.moved(wider, &Some)?;
        let mut centre = self.changes.centre.as_deref().map(copied).transpose()?;
        for point in centre.iter_mut().chain(region.feasible.ball.as_mut().map(|ball| &mut ball.centre)) {
            extend(point, n, wider, 0.0, None)?;
        }
        self.check_resized(&mut region, wider)?;
        let scaled = if self.problem.scaling.is_empty() { 0 } else { wider };
        reserve(&mut self.problem.scaling, scaled)?;
        self.waiting.reserve_entries(count)?;
        let first = self.domain_cuts().len() * count;
        if let Some(run) = &mut self.run {
            run.answers.reserve(wider)?;
            run.domain.reserve_entries(&mut self.problem.feasible, count)?;
            run.search.add_variables(count, by_part.as_deref())?;
            run.domain.extend(
                &mut self.problem,
                n..wider,
                entries.map(|entries| &entries[entries.len() - first..]),
            );
        }
        let of_waiting = first + self.waiting.cuts.len() * count;
        self.waiting.extend(n..wider, entries.map(|entries| &entries[entries.len() - of_waiting..]));
        let size = typical_size(&self.problem.scaling);
        self.problem.scaling.resize(scaled, size);
        self.resize(wider, region, centre);
        Ok(())
    }

    /// Fixes these distinct variables at 0 and removes them; the others keep their order. The cuts are kept.
    /// Their share of the absolute term goes with them.
    pub fn remove_variables(&mut self, index: &[usize]) -> Result<()> {
        self.remove_indexed(index)
    }

    pub(crate) fn remove_indexed(&mut self, index: &[impl Index]) -> Result<()> {
        self.check_between_requests()?;
        validate::indices(index, self.dimension())?;
        let mut keep = filled(true, self.dimension())?;
        for (k, i) in index.iter().enumerate() {
            if !std::mem::take(&mut keep[i.position()]) {
                return Err(Error::argument(format!("index[{k}] = {i} is given twice")));
            }
        }
        let narrower = self.dimension() - index.len();
        validate::dimension(narrower)?;
        if index.is_empty() {
            return Ok(());
        }

        let mut region = self.copy_region()?;
        restrict(&mut region, &keep)?;
        let mut centre = self.changes.centre.as_deref().map(copied).transpose()?;
        centre.iter_mut().for_each(|centre| retain(centre, &keep));
        self.check_resized(&mut region, narrower)?;
        let renumbered = running_sums(keep.iter().map(|&kept| kept.into()), keep.len())?;
        region.terms = region.terms.moved(narrower, &|i| keep[i].then(|| renumbered[i]))?;
        region.feasible.rows.iter_mut().for_each(|row| restrict_row(row, &keep, &renumbered));
        let first = self.applied_rows();
        if let Some(run) = &mut self.run {
            run.search.remove_variables(&keep)?;
            self.problem.feasible.rows[first..]
                .iter_mut()
                .for_each(|row| restrict_row(row, &keep, &renumbered));
        }
        self.waiting.cuts.iter_mut().for_each(|cut| restrict_row(&mut cut.slope, &keep, &renumbered));
        retain(&mut self.problem.scaling, &keep);
        self.resize(narrower, region, centre);
        Ok(())
    }

    /// The step that takes an answer in renumbers the cuts, which the caller must have seen.
    pub(super) fn check_between_requests(&self) -> Result<()> {
        if self.run.as_ref().is_some_and(|run| run.answers.is_begun() && !run.tasks.active) {
            return Err(Error::order(
                "the variables and the functions cannot change while an answer waits to be taken in; finish it and call bundle_step first",
            ));
        }
        Ok(())
    }

    /// The caller's entries, added up over each group, in the sign that is minimised.
    fn entries_by_part(&self, entries: &[f64], count: usize) -> Result<Vec<f64>> {
        validate::finite_vector("entries", entries, self.cut_count().saturating_mul(count))?;
        let mut sums = filled(0.0, self.stored_parts().count() * count)?;
        let mut rows = entries.chunks(count.max(1));
        for ((_, members, _), sum) in self.stored_parts().zip(sums.chunks_mut(count.max(1))) {
            let sign = self.sign_of(members.start);
            for row in rows.by_ref().take(members.len()) {
                sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += sign * entry);
            }
        }
        validate::finite("the sum over components of entries", &sums)?;
        Ok(sums)
    }

    fn check_resized(&mut self, region: &mut Region, dimension: usize) -> Result<()> {
        let before = std::mem::replace(&mut self.problem.dimension, dimension);
        let verdict = self.check_region(region);
        self.problem.dimension = before;
        verdict
    }

    pub(super) fn resize(&mut self, dimension: usize, region: Region, centre: Option<Vec<f64>>) {
        self.problem.dimension = dimension;
        self.changes.region = Some(region);
        self.changes.centre = centre;
        if let Some(run) = &mut self.run {
            run.withdraw_tasks();
            // The variables have changed either way. A lack of memory here is met again, and reported, by
            // the next step.
            let _ = self.apply_changes();
        }
    }
}

/// Lengthens a vector that is empty while all its entries are `neutral`, by `tail` or by more of those.
fn extend(
    vector: &mut Vec<f64>,
    n: usize,
    wider: usize,
    neutral: f64,
    tail: Option<&[f64]>,
) -> std::result::Result<(), OutOfMemory> {
    let tail = tail.filter(|tail| tail.iter().any(|&entry| entry != neutral)).unwrap_or_default();
    if !vector.is_empty() || !tail.is_empty() {
        reserve(vector, wider)?;
        vector.resize(n, neutral);
        vector.extend_from_slice(tail);
        vector.resize(wider, neutral);
    }
    Ok(())
}

fn retain<T>(vector: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    vector.retain(|_| keep.next() == Some(&true));
}

/// Cuts the region, but for its rows and terms, with the subspace where the variables that are not kept are 0.
fn restrict(region: &mut Region, keep: &[bool]) -> Result<()> {
    let set = &mut region.feasible;
    for vector in [&mut set.lower, &mut set.upper] {
        retain(vector, keep);
    }
    if let Some(ball) = &mut set.ball {
        let removed = ball.centre.iter().zip(keep).filter(|(_, kept)| !**kept);
        let left = 1.0 - removed.map(|(entry, _)| (entry / ball.radius).powi(2)).sum::<f64>();
        ball.radius *= left.max(0.0).sqrt();
        if ball.radius == 0.0 {
            return Err(Error::argument(
                "the ball has no inner point with these variables at 0; change the ball first",
            ));
        }
        retain(&mut ball.centre, keep);
    }
    Ok(())
}

fn restrict_row(row: &mut Row, keep: &[bool], renumbered: &[usize]) {
    let mut index = row.index.iter();
    row.value.retain(|_| index.next().is_some_and(|&i| keep[i]));
    row.index.retain(|&i| keep[i]);
    row.index.iter_mut().for_each(|i| *i = renumbered[*i]);
}
