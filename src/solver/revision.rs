//! Going on after the functions themselves have changed.

use super::run::Phase;
use super::{Error, Result, Solver, validate};
use crate::method::Search;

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
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(()) };
        run.search = Search::new(problem, &options.settings, &run.search.answer().point)?;
        run.domain.retain(&mut problem.feasible, |_, _| false);
        run.tasks.withdraw(&mut run.answers);
        run.phase = Phase::Outdated;
        // The functions have changed either way. A lack of memory here is met again, and reported, by the next step.
        let _ = self.apply_changes();
        Ok(())
    }
}
