//! Between tasks and the search's rounds: opening a point, and closing it with what has come in.

use super::Result;
use super::answers::Answers;
use super::run::Run;
use super::tasks::Site;
use super::vectors::grow;
use crate::linalg::{copied, reserve};
use crate::method::Settings;
use crate::problem::Problem;

impl Run {
    /// Lists what is to be handed out for the search's request, unless that has been done.
    pub(super) fn queue_tasks(&mut self, settings: &Settings) -> Result<()> {
        if self.tasks.active && self.tasks.queued {
            return Ok(());
        }
        let layout = self.answers.layout;
        self.tasks.schedule.reserve(layout.summands)?;
        reserve(&mut self.tasks.queue, layout.functions())?;
        let mut wanted = crate::linalg::filled(true, layout.functions())?;
        self.return_to_centre(settings);
        let Self { tasks, answers, tally, .. } = self;
        tasks
            .out
            .iter()
            .filter(|task| task.site == tasks.site)
            .for_each(|task| wanted[task.function] = false);
        tasks.queue.extend((0..layout.functions()).filter(|&k| wanted[k] && !answers.answered()[k]));
        let urgency = |function: usize| tasks.schedule.urgency(layout.part(function), !tally.has_floors());
        tasks.queue.sort_unstable_by(|&a, &b| urgency(a).total_cmp(&urgency(b)).then(b.cmp(&a)));
        (tasks.active, tasks.queued) = (true, true);
        Ok(())
    }

    /// A centre that was accepted on an estimate needs only the answers that it lacks.
    fn return_to_centre(&mut self, settings: &Settings) {
        let is_here =
            |site: &Site| Some(site.number) == self.tasks.centre && site.point == self.requested_point();
        let Some(place) = self.tasks.past.iter().position(is_here) else { return };
        self.tasks.centre = None;
        self.tasks.schedule.confirmations = self.tasks.schedule.confirmations.saturating_add(1);
        if settings.controllable_accuracy
            || self.answers.is_begun()
            || self.tasks.past[place].answers.is_spoilt()
        {
            return;
        }
        let Site { number, mut answers, .. } = self.tasks.past.remove(place);
        answers.adopt_primal_sizes(&self.answers);
        self.answers = answers;
        self.tasks
            .out
            .iter_mut()
            .filter(|task| task.site == number)
            .for_each(|task| task.site = self.tasks.site);
    }

    /// Whether the search is to have its answer now.
    pub fn is_due(&self, problem: &Problem, settings: &Settings) -> bool {
        let Self { tasks, answers, tally, .. } = self;
        if !tasks.active {
            return answers.is_begun();
        }
        // A group of components gives a cut only if all of them are evaluated at one point.
        let between_groups = tasks
            .queue
            .last()
            .is_none_or(|&next| answers.layout.members(answers.layout.part(next)).start == next);
        let late = || tasks.past.iter().map(|site| site.tally.finished.len()).sum();
        self.asked
            && (answers.is_decided()
                || (tally.has_floors()
                    && !answers.is_bottomless()
                    && self.checker.is_none()
                    && between_groups
                    && tasks.schedule.has_enough(tally, late(), self.search.is_far(problem, settings))))
    }

    /// Gives the search the cuts that have come in at earlier points.
    pub fn take_late_cuts(&mut self, problem: &Problem, settings: &Settings) -> Result<()> {
        let tasks = &mut self.tasks;
        if tasks.active {
            tasks.schedule.learn(tasks.past.iter().map(|site| &site.tally).chain([&self.tally]));
        }
        for Site { point, answers, tally, .. } in &mut tasks.past {
            self.search.add_cuts_at(
                problem,
                settings,
                point,
                &answers.cuts_of(&tally.finished, point.len())?,
            )?;
            tally.finished.clear();
        }
        Ok(())
    }

    /// Lets the model answer for the summands that are not finished. Returns false if it cannot.
    pub fn complete_round(&mut self, problem: &Problem) -> Result<bool> {
        let figures = (self.tally.miss, self.tasks.schedule.unseen_ratio(&self.tally));
        let Some((evaluation, whole)) = self.answers.incomplete(problem.dimension)? else { return Ok(false) };
        Ok(self.search.complete(problem, evaluation, |part| !whole[part], figures)?)
    }

    /// Readies a site for the search's request, if it needs one, so that [`Self::leave_request`] cannot fail.
    pub fn prepare_site(&mut self) -> Result<Option<Site>> {
        if !self.tasks.active || (self.answers.is_complete() && !self.answers.is_spoilt()) {
            return Ok(None);
        }
        grow(&mut self.tasks.past, 1)?;
        let point = copied(self.requested_point())?;
        let answers = Answers::new(self.answers.layout, point.len())?;
        Ok(Some(Site { number: self.tasks.site, point, answers, tally: Default::default() }))
    }

    /// The search has left its request, whose point has perhaps become the `centre`.
    pub fn leave_request(&mut self, site: Option<Site>, centre: bool) {
        let Self { tasks, answers, tally, .. } = self;
        if centre {
            tasks.centre = site.as_ref().map(|site| site.number);
        }
        if tasks.queued {
            tasks.schedule.move_on();
        }
        if let Some(mut site) = site {
            site.answers.adopt_primal_sizes(answers);
            std::mem::swap(answers, &mut site.answers);
            std::mem::swap(tally, &mut site.tally);
            tasks.past.push(site);
        }
        tasks.queue.clear();
        answers.clear();
        tally.clear();
        tasks.past.retain(|site| {
            let has_news = !(site.answers.exclusions.is_empty() && site.tally.finished.is_empty());
            has_news
                || tasks.centre == Some(site.number)
                || tasks.out.iter().any(|task| task.site == site.number)
        });
        (tasks.site, tasks.selected, tasks.queued) = (tasks.site + u64::from(tasks.active), None, false);
    }

    /// Voids every ticket, and forgets the answers that the search has not taken in.
    pub fn withdraw_tasks(&mut self) {
        self.tasks.out.clear();
        self.tasks.past.clear();
        self.leave_request(None, true);
    }
}
