//! What a request asks of the oracle: the accuracy and the cutoff, for the whole objective and for each component.

use super::run::Run;
use super::{Error, Result, Solver, validate};
use crate::method::Request;

/// # Accuracy on demand
impl Solver {
    /// The absolute error in the objective that the solver can afford at the requested point; of a selected task,
    /// in its function. It is 0 unless `controllable_accuracy` is set and a request is pending.
    pub fn requested_accuracy(&self) -> f64 {
        self.selected_task().map_or_else(|| self.whole_accuracy(), |task| task.accuracy)
    }

    /// The level above which the requested point will be rejected anyway, so that the oracle may stop at a
    /// cut this high; +∞ where there is none. It is for what the oracle supplies: all components, without
    /// the linear term, or the function of a selected task. Under `maximize`, read "below" and −∞.
    pub fn cutoff(&self) -> f64 {
        self.selected_task().map_or_else(|| self.sign() * self.whole_cutoff(), |task| task.cutoff)
    }

    /// One component's share of [`requested_accuracy`](Self::requested_accuracy).
    pub fn component_accuracy(&self, component: usize) -> Result<f64> {
        validate::below("component", component, self.options.components)?;
        Ok(self.share_of_accuracy(component))
    }

    /// The level above which this component alone has the point rejected, given the answers so far and the
    /// model of the rest. Under `maximize`, read "below".
    pub fn component_cutoff(&self, component: usize) -> Result<f64> {
        validate::below("component", component, self.options.components)?;
        Ok(self.share_of_cutoff(component))
    }

    /// Begins to compare the answers to the pending request with the model, unless that has been done.
    pub(super) fn open_tally(&mut self) -> Result<()> {
        if self.run.as_ref().is_some_and(|run| run.tally.is_open()) {
            return Ok(());
        }
        let cutoff = self.whole_cutoff();
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(()) };
        let search =
            Some(&run.search).filter(|search| search.takes_estimates(problem) && !options.whole_rounds);
        Ok(run.tally.open(&run.answers.layout, cutoff, |floors| {
            search.into_iter().for_each(|search| search.find_floors(floors))
        })?)
    }

    pub(super) fn whole_accuracy(&self) -> f64 {
        let request = self.request().filter(|_| self.options.settings.controllable_accuracy);
        request.map_or(0.0, |request| request.accuracy)
    }

    fn whole_cutoff(&self) -> f64 {
        let level = self.request().map(|request| request.cutoff - self.problem.terms.value(request.point));
        level.filter(|level| level.is_finite()).unwrap_or(f64::INFINITY)
    }

    pub(super) fn share_of_accuracy(&self, function: usize) -> f64 {
        let sharers = if function < self.options.components { self.options.components } else { 1 };
        self.whole_accuracy() / sharers as f64
    }

    pub(super) fn share_of_cutoff(&self, function: usize) -> f64 {
        match function < self.objective_functions() {
            true if self.options.components == 1 => self.sign() * self.whole_cutoff(),
            true => {
                let share = |run: &Run| run.tally.cutoff(run.answers.layout.part(function));
                self.sign() * self.run.as_ref().map_or(f64::INFINITY, share)
            }
            false => f64::INFINITY,
        }
    }

    /// The point of the selected task, or else of the pending request.
    pub(super) fn asked_point(&self) -> Result<&[f64]> {
        let run = self.run.as_ref();
        let late = run.and_then(|run| Some(&run.tasks.past[run.tasks.selected_site()?].point[..]));
        late.or_else(|| run.filter(|run| run.asked).map(Run::requested_point))
            .ok_or_else(|| Error::order("no request is pending"))
    }

    fn selected_task(&self) -> Option<super::tasks::Ticket> {
        self.run.as_ref()?.tasks.selected
    }

    /// The search's request, if that is the one that the caller has.
    fn request(&self) -> Option<Request<'_>> {
        self.run.as_ref().filter(|run| run.asked && run.probe().is_none()).map(|run| run.search.request())
    }
}
