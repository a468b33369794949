//! Tasks: the functions are asked for one at a time, under tickets, and answered in any order.
//!
//! The search still sees rounds. The answers at its trial point gather in the run's own collector. When the search
//! moves on, a point that still has tasks out becomes a [`Site`], where their answers arrive.

mod saved;
mod schedule;

use std::collections::VecDeque;

pub use saved::Dispatch;
use schedule::Schedule;

use super::answers::Answers;
use super::tally::Tally;
use super::{Error, Result};

/// Tickets are serial numbers modulo this, so that they fit C's `int`.
const TICKETS: u64 = 1 << 31;

#[derive(Debug, Clone, Default)]
pub struct Tasks {
    /// The caller takes requests as tasks.
    pub active: bool,
    /// Numbers the point of the search's request.
    pub site: u64,
    /// The functions that are still to be handed out there, the next one last.
    pub queue: Vec<usize>,
    pub queued: bool,
    pub schedule: Schedule,
    /// Handed out and not answered, by rising serial number.
    pub out: VecDeque<Ticket>,
    pub past: Vec<Site>,
    /// The site of a centre that was accepted on an estimate.
    pub centre: Option<u64>,
    /// The task that answers go to. It stays selected after its answer, for further cuts and primal vectors.
    pub selected: Option<Ticket>,
    pub issued: u64,
    pub answered: u64,
    /// Tickets up to this serial number have gone out since the solver was loaded, or never needed to.
    pub reissued: u64,
}

#[derive(Debug, Clone, Copy)]
pub struct Ticket {
    pub serial: u64,
    pub function: usize,
    pub site: u64,
    /// How many tasks had been answered when it was handed out.
    pub start: u64,
    /// What the task was told, as the caller reads it.
    pub accuracy: f64,
    pub cutoff: f64,
}

/// An earlier point, with its answers.
#[derive(Debug, Clone)]
pub struct Site {
    pub number: u64,
    pub point: Vec<f64>,
    pub answers: Answers,
    pub tally: Tally,
}

impl Ticket {
    pub fn number(&self) -> usize {
        (self.serial % TICKETS) as usize
    }
}

impl Tasks {
    pub fn outstanding(&self) -> usize {
        self.out.len()
    }

    /// The place among the outstanding tasks of the one with this ticket.
    pub fn find(&self, ticket: usize) -> Result<usize> {
        let age = self.issued.wrapping_sub(ticket as u64) % TICKETS;
        let serial = self.issued.checked_sub(age).filter(|&serial| serial > 0 && (ticket as u64) < TICKETS);
        let serial = serial.ok_or_else(|| {
            Error::argument(format!("ticket {ticket} is unknown; use the one that bundle_next_task gave"))
        })?;
        self.out.binary_search_by_key(&serial, |task| task.serial).map_err(|_| {
            Error::order(format!(
                "ticket {ticket} is already answered, or was handed back, or was withdrawn when the functions changed"
            ))
        })
    }

    pub fn is_outstanding(&self, ticket: usize) -> bool {
        self.find(ticket).is_ok()
    }

    /// The place among the earlier points of the selected task's; none if that is the search's request.
    pub fn selected_site(&self) -> Option<usize> {
        let site = self.selected.filter(|task| task.site != self.site)?.site;
        self.past.iter().position(|past| past.number == site)
    }

    /// Where the selected task's answers go. It must be for `function`, if that is given.
    pub fn selected_answers<'a>(
        &'a mut self,
        current: &'a mut Answers,
        function: Option<usize>,
    ) -> Result<&'a mut Answers> {
        let task = self.selected.ok_or_else(|| {
            Error::order(
                "no task is selected; answer with bundle_supply_task, or call bundle_select_task first",
            )
        })?;
        if let Some(function) = function.filter(|&function| function != task.function) {
            let [wanted, given] = [task.function, function].map(|function| current.layout.name(function));
            return Err(Error::argument(format!(
                "ticket {} is for {wanted}, not for {given}",
                task.number()
            )));
        }
        Ok(self.selected_site().map_or(current, |site| &mut self.past[site].answers))
    }

    /// Takes note that the selected task, if there is one, has its answer.
    pub fn close_selected(&mut self, part: usize) {
        if let Some(place) = self.selected.and_then(|task| self.find(task.number()).ok()) {
            self.schedule.note_delay(part, self.answered.saturating_sub(self.out[place].start));
            self.out.remove(place);
            self.answered += 1;
        }
    }

    /// Ends the selected task's chance of further cuts.
    pub fn deselect(&mut self, current: &mut Answers) -> Result<()> {
        if let (Some(site), Some(task)) = (self.selected_site(), self.selected) {
            self.past[site].answers.settle()?;
            current.adopt_primal_size(&self.past[site].answers, task.function);
        }
        current.settle()?;
        self.selected = None;
        Ok(())
    }

    /// The components now make up this many summands. No task is outstanding.
    pub fn regroup(&mut self, summands: usize) -> Result<()> {
        let mut schedule = Schedule::default();
        schedule.reserve(if self.active { summands } else { 0 })?;
        self.past.clear();
        (self.schedule, self.centre, self.selected) = (schedule, None, None);
        Ok(())
    }

    pub fn has_exclusions(&self) -> bool {
        self.past.iter().any(|site| !site.answers.exclusions.is_empty())
    }

    pub fn bytes(&self) -> usize {
        let sites: usize =
            self.past.iter().map(|site| size_of_val(&*site.point) + site.answers.bytes()).sum();
        sites + size_of_val(&*self.queue) + self.out.len() * size_of::<Ticket>()
    }
}
