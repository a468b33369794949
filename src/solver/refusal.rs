//! A refused answer that the caller has ignored. C does not make it look, and its loop would be asked for the same
//! answer for ever.

use super::{Error, Result, Solver};

#[derive(Debug, Clone)]
pub struct Refusal {
    error: Error,
    /// The task that the answer was for; none in rounds.
    ticket: Option<usize>,
}

impl Solver {
    /// Runs a call that supplies an answer, under this ticket or else the selected one, and remembers a refusal.
    pub(crate) fn noting_refusal(
        &mut self,
        ticket: Option<usize>,
        answer: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        answer(self).inspect_err(|error| {
            let Some(run) = &mut self.run else { return };
            let ticket = ticket.or(run.tasks.selected.map(|task| task.number()));
            if ticket.map_or(run.asked && !run.tasks.active, |ticket| run.tasks.is_outstanding(ticket)) {
                run.refusal = Some(Refusal { error: error.clone(), ticket });
            }
        })
    }

    /// Repeats, once, the refusal of an answer that is still missing.
    pub(crate) fn recall_refusal(&mut self) -> Result<()> {
        let Some(run) = &mut self.run else { return Ok(()) };
        let Some(Refusal { error, ticket }) = run.refusal.take() else { return Ok(()) };
        let withdrawn = !run.asked || (self.changes.are_waiting() && !run.answers.is_begun());
        if ticket.map_or(withdrawn || run.answers.is_decided(), |ticket| !run.tasks.is_outstanding(ticket)) {
            return Ok(());
        }
        Err(Error::new(error.kind(), format!("an answer was refused, and none has taken its place: {error}")))
    }
}
