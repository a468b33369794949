//! The stored form of the tasks.

use super::{Site, Tasks, Ticket};
use crate::solver::answers::Answers;
use crate::solver::validate;
use crate::store::{Validity, require, stored};

stored!(Tasks {
    active: "active",
    site: "site",
    queue: "queue",
    queued: "queued",
    schedule: "schedule",
    centre: "centre",
    out: "out",
    past: "past",
    selected: "selected",
    issued: "issued",
    answered: "answered",
} scratch { reissued });
stored!(Ticket {
    serial: "serial",
    function: "function",
    site: "site",
    start: "start",
    accuracy: "accuracy",
    cutoff: "cutoff"
});
stored!(Site { number: "number", point: "point", answers: "answers", tally: "tally" });

impl Tasks {
    /// `current` has the answers to the search's request, which the caller has if it is `asked`.
    pub fn check_loaded(&self, current: &Answers, asked: bool, n: usize) -> Validity {
        let functions = current.answered().len();
        self.schedule.check_loaded(current.layout.summands, self.active)?;
        for site in &self.past {
            let fits = site.answers.layout == current.layout && site.number != self.site;
            require(
                fits && validate::finite_vector("", &site.point, n).is_ok(),
                "a task's point is malformed",
            )?;
            site.answers.check_loaded(n)?;
            site.tally.check_loaded(&current.layout)?;
            require(
                site.answers.primal_sizes_agree(current, self.selected.map(|task| task.function)),
                "a task's primal vector has the wrong size",
            )?;
        }
        let is_sound = |task: &Ticket| {
            let placed =
                self.past.iter().any(|site| site.number == task.site) || (task.site == self.site && asked);
            self.active && placed && task.function < functions && (1..=self.issued).contains(&task.serial)
        };
        require(
            self.out.iter().chain(&self.selected).all(is_sound)
                && self.out.iter().is_sorted_by(|a, b| a.serial < b.serial)
                && self.queue.iter().all(|&function| function < functions)
                && self.site.max(self.issued).max(self.answered) < u64::MAX / 2,
            "a task is malformed",
        )
    }
}
