//! Going on after the functions themselves have changed.

use super::checker::Checker;
use super::run::Phase;
use super::{Error, Result, Solver, validate};
use crate::linalg::collected;

/// # Branching
impl Solver {
    /// Says that the functions have changed, as they do from a node of branch and bound to its child.
    ///
    /// `shift` has an entry for each of the [`cuts`](Self::cuts): 0 keeps the cut, any other finite number is
    /// added to its constant, and NaN drops it. `None` drops them all. What is kept must be a cut of the new
    /// function. All values are forgotten, so the centre is evaluated again, and every outstanding task is void.
    /// It may be called when [`add_variables`](Self::add_variables) may.
    pub fn revise_cuts(&mut self, shift: Option<&[f64]>) -> Result<()> {
        self.check_between_requests()?;
        if let Some(shift) = shift {
            validate::length("shift", shift, self.cut_count())?;
            if let Some(k) = shift.iter().position(|entry| entry.is_infinite()) {
                return Err(Error::argument(format!(
                    "shift[{k}] = {} is infinite; NaN drops a cut",
                    shift[k]
                )));
            }
        }
        let mut given = shift.unwrap_or_default().iter().copied().chain(std::iter::repeat(f64::NAN));
        // A group's cut is the sum of its components', and goes if one of them does.
        let by_part = self.stored_parts().map(|(_, members, _)| {
            let sign = self.sign_of(members.start);
            Some(sign * given.by_ref().take(members.len()).sum::<f64>()).filter(|sum| sum.is_finite())
        });
        let by_part = collected(by_part, self.stored_parts().count())?;
        self.waiting.retain(|cut| {
            cut.constant += given.next().unwrap_or(f64::NAN);
            cut.constant.is_finite()
        });
        let Self { problem, run: Some(run), .. } = self else { return Ok(()) };
        run.search.revise(by_part.into_iter());
        run.domain.retain(problem, |row| {
            row.upper -= given.next().unwrap_or(f64::NAN);
            row.upper.is_finite()
        });
        run.checker.iter_mut().for_each(Checker::forget);
        run.withdraw_tasks();
        run.phase = Phase::Outdated;
        // The functions have changed either way. A lack of memory here is met again, and reported, by the next step.
        let _ = self.apply_changes();
        Ok(())
    }
}
