//! Putting the variables in another order.

use super::validate::{self, Index};
use super::vectors::ensure_available;
use super::{Error, Result, Solver};
use crate::linalg::{copied, filled};
use crate::problem::Permutation;

impl Solver {
    /// Makes variable k the one that was `order[k]`, which names each variable once. Nothing is lost but the learned
    /// metric. It may be called when [`add_variables`](Self::add_variables) may.
    pub fn reorder_variables(&mut self, order: &[usize]) -> Result<()> {
        self.reorder_indexed(order)
    }

    pub(crate) fn reorder_indexed(&mut self, order: &[impl Index]) -> Result<()> {
        self.check_between_requests()?;
        let n = self.dimension();
        let mut permutation = checked(order, n)?;
        if order.iter().enumerate().all(|(k, i)| k == i.position()) {
            return Ok(());
        }

        let mut region = self.copy_region()?;
        region.terms = region.terms.moved(n, &|i| Some(permutation.place(i)))?;
        let mut centre = self.changes.centre.as_deref().map(copied).transpose()?;
        let first = self.applied_rows();
        if let Some(run) = &mut self.run {
            ensure_available(run.search.bytes())?;
            run.search.reorder_variables(&mut permutation)?;
            self.problem.feasible.rows[first..].iter_mut().for_each(|row| permutation.apply_to_row(row));
        }
        self.waiting.cuts.iter_mut().for_each(|cut| permutation.apply_to_row(&mut cut.slope));
        let set = &mut region.feasible;
        set.rows.iter_mut().for_each(|row| permutation.apply_to_row(row));
        [&mut set.lower, &mut set.upper, &mut self.problem.scaling]
            .into_iter()
            .chain(set.ball.as_mut().map(|ball| &mut ball.centre))
            .chain(&mut centre)
            .for_each(|vector| permutation.apply(vector));
        self.resize(n, region, centre);
        Ok(())
    }
}

fn checked(order: &[impl Index], n: usize) -> Result<Permutation> {
    if order.len() != n {
        return Err(Error::argument(format!(
            "order has {} entries, and there are {n} variables",
            order.len()
        )));
    }
    let mut place = filled(n, n)?;
    for (k, i) in order.iter().enumerate() {
        validate::indices(&order[k..=k], n)
            .map_err(|_| Error::argument(format!("order[{k}] = {i} must be from 0 to {}", n - 1)))?;
        if std::mem::replace(&mut place[i.position()], k) != n {
            return Err(Error::argument(format!("order[{k}] = {i} is given twice")));
        }
    }
    Ok(Permutation::new(place)?)
}
