//! Handing out tasks, and taking them back.

use super::run::Run;
use super::tasks::Ticket;
use super::{Error, Result, Solver, Status, validate};
use crate::linalg::OutOfMemory;

/// One function to evaluate, at the point that came with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Task {
    /// Components (or objectives) are counted first, then constraints.
    pub function: usize,
    /// What the answer is to be supplied under.
    pub ticket: usize,
}

/// What [`Solver::next_task`] has for an idle worker.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Assignment {
    /// Evaluate this function at `x`, and answer whenever you like.
    Evaluate(Task),
    /// There is nothing to hand out until an answer comes.
    Wait,
    /// The run has ended, and `x` is the best point found.
    Ended(Status),
}

/// # Tasks
///
/// In place of [`step`](Self::step), the functions can be asked for one at a time. Any number of tasks may be
/// outstanding, and they are answered in any order. The same calls in the same order give the same bits.
///
/// ```
/// use bundle::{Assignment, Solver};
///
/// // The median minimises a sum of distances.
/// let (data, mut x) = ([1.0, 2.0, 4.0, 8.0, 16.0], [0.0]);
/// let mut solver = Solver::new(&x)?;
/// solver.set_int("convex", 1)?;
/// solver.set_int("components", 5)?;
/// while let Assignment::Evaluate(task) = solver.next_task(&mut x)? {
///     let gap = x[0] - data[task.function];
///     solver.supply_task(task.ticket, gap.abs(), &[gap.signum()], 0.0, 0.0)?;
/// }
/// assert!((x[0] - 4.0).abs() < 1e-4);
/// # Ok::<(), bundle::Error>(())
/// ```
impl Solver {
    /// Takes in the answers so far, and finds work for an idle worker. The task that it hands out is
    /// [selected](Self::select_task). After a load, the outstanding tasks come first, under their old tickets.
    pub fn next_task(&mut self, x: &mut [f64]) -> Result<Assignment> {
        validate::length("x", x, self.dimension())?;
        if let Some(run) = &mut self.run {
            run.tasks.deselect(&mut run.answers)?;
        }
        let mut task = self.run.as_mut().and_then(Run::reissue);
        if task.is_none() {
            match self.open_round(x)? {
                Status::Evaluate => task = self.issue()?,
                status => return Ok(Assignment::Ended(status)),
            }
        }
        let Some(task) = task else { return Ok(Assignment::Wait) };
        self.started()?.select(task);
        x.copy_from_slice(self.asked_point()?);
        Ok(Assignment::Evaluate(Task { function: task.function, ticket: task.number() }))
    }

    /// Answers a task, as [`supply`](Self::supply) answers a request, and selects it.
    pub fn supply_task(
        &mut self,
        ticket: usize,
        f: f64,
        g: &[f64],
        f_error: f64,
        g_error: f64,
    ) -> Result<()> {
        let tasks = &self.started()?.tasks;
        let function = tasks.out[tasks.find(ticket)?].function;
        let cut = self.checked_dense(function, f, g, f_error, g_error)?;
        self.select_task(ticket)?;
        self.take_answer(function, &cut)
    }

    /// Turns the calls that concern a request to this outstanding task: every way of supplying an answer, further
    /// cuts, primal vectors, the accuracy and the cutoff. That lasts until another task is selected or asked for.
    pub fn select_task(&mut self, ticket: usize) -> Result<()> {
        let run = self.started()?;
        let task = run.tasks.out[run.tasks.find(ticket)?];
        run.tasks.deselect(&mut run.answers)?;
        run.select(task);
        Ok(())
    }

    /// Hands back a task that will not be answered. Its ticket is void, and the work is handed out again if it is
    /// still needed.
    pub fn return_task(&mut self, ticket: usize) -> Result<()> {
        let tasks = &mut self.started()?.tasks;
        let place = tasks.find(ticket)?;
        let task = tasks.out[place];
        if task.site == tasks.site {
            super::vectors::grow(&mut tasks.queue, 1)?;
            tasks.queue.push(task.function);
        }
        tasks.out.remove(place);
        tasks.selected.take_if(|selected| selected.serial == task.serial);
        Ok(())
    }

    fn started(&mut self) -> Result<&mut Run> {
        self.run
            .as_mut()
            .ok_or_else(|| Error::order("no task has been handed out; call bundle_next_task first"))
    }

    /// Brings the search to a request that needs answers, or returns how the run has ended.
    fn open_round(&mut self, x: &mut [f64]) -> Result<Status> {
        loop {
            let goes_on = |run: &Run| {
                run.asked
                    && run.tasks.active
                    && !run.is_due(&self.problem, &self.options.settings)
                    && !self.changes.are_waiting()
            };
            let half_answered =
                |run: &Run| !run.tasks.active && run.answers.is_begun() && !run.answers.is_decided();
            if self.run.as_ref().is_some_and(half_answered) {
                return Err(Error::order("a round is half answered; finish it before you turn to tasks"));
            }
            if !self.run.as_ref().is_some_and(goes_on) {
                let status = self.next_request(x)?;
                if status != Status::Evaluate {
                    return Ok(status);
                }
            }
            self.open_tally()?;
            let Self { options, run: Some(run), .. } = self else { unreachable!("the run has started") };
            run.queue_tasks(&options.settings)?;
            if !run.answers.is_decided() {
                return Ok(Status::Evaluate);
            }
        }
    }

    fn issue(&mut self) -> Result<Option<Ticket>> {
        let Some(&function) = self.started()?.tasks.queue.last() else { return Ok(None) };
        let (accuracy, cutoff) = (self.share_of_accuracy(function), self.share_of_cutoff(function));
        let Run { tasks, answers, .. } = self.started()?;
        tasks.out.try_reserve(1).map_err(|_| OutOfMemory { bytes: size_of::<Ticket>() * tasks.out.len() })?;
        tasks.queue.pop();
        tasks.schedule.note_task(answers.layout.part(function));
        tasks.issued += 1;
        tasks.reissued = tasks.issued;
        let task = Ticket {
            serial: tasks.issued,
            function,
            site: tasks.site,
            start: tasks.answered,
            accuracy,
            cutoff,
        };
        tasks.out.push_back(task);
        Ok(Some(task))
    }
}

impl Run {
    /// The next of the tasks that were outstanding in the checkpoint that this run was loaded from.
    fn reissue(&mut self) -> Option<Ticket> {
        let tasks = &mut self.tasks;
        let task = *tasks.out.get(tasks.out.partition_point(|task| task.serial <= tasks.reissued))?;
        tasks.reissued = task.serial;
        Some(task)
    }

    fn select(&mut self, task: Ticket) {
        self.tasks.selected = Some(task);
        if let Some(site) = self.tasks.selected_site() {
            self.tasks.past[site].answers.adopt_primal_size(&self.answers, task.function);
        }
    }
}
