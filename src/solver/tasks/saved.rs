//! The tasks in a checkpoint. The tickets and the answers are portable, and the order of handing out is not.

use std::borrow::Cow;

use super::schedule::Schedule;
use super::{Site, Tasks, Ticket};
use crate::solver::answers::{Answers, Layout};
use crate::solver::record::{self, List, Loaded};
use crate::solver::tally::Tally;
use crate::solver::validate;
use crate::store::{Validity, record, require};

record! {
    pub struct Dispatch<'a> {
        queue: Cow<'a, [usize]>,
        queued: bool,
        schedule: Cow<'a, Schedule>,
        /// Of the earlier points.
        tallies: List<'a, Cow<'a, Tally>>,
    }
}

impl Tasks {
    pub fn describe(&self) -> record::Tasks<'_> {
        let task = |&Ticket { serial, function, site, start, accuracy, cutoff }: &Ticket| {
            let earlier = self.past.iter().position(|past| past.number == site);
            record::Task { serial, function, earlier, answered_before: start, accuracy, cutoff }
        };
        let earlier = self.past.iter().map(|site| record::Earlier {
            point: Cow::from(&site.point),
            is_centre: self.centre == Some(site.number),
            answers: site.answers.describe(site.point.len()),
        });
        record::Tasks {
            active: self.active,
            issued: self.issued,
            answered: self.answered,
            outstanding: List::of(self.out.iter().map(task)),
            selected: self.selected.as_ref().map(task),
            earlier: List::of(earlier),
        }
    }

    /// The earlier points are numbered from 1, and that of the request comes after them.
    pub fn rebuild(
        record: record::Tasks,
        layout: Layout,
        round: impl Fn(record::Round) -> Loaded<Answers>,
    ) -> Loaded<Self> {
        let record::Tasks { active, issued, answered, .. } = record;
        let mut tasks = Self { active, issued, answered, site: 1, ..Self::default() };
        tasks.regroup(layout.summands)?;
        tasks.past = record.earlier.convert(|earlier| {
            let number = tasks.site;
            (tasks.site, tasks.centre) = (number + 1, earlier.is_centre.then_some(number).or(tasks.centre));
            Ok(Site {
                number,
                point: earlier.point.into_owned(),
                answers: round(earlier.answers)?,
                tally: Tally::default(),
            })
        })?;
        let ticket = |record::Task { serial, function, earlier, answered_before, accuracy, cutoff }| {
            let site =
                earlier.map_or(Some(tasks.site), |place| tasks.past.get(place).map(|site| site.number));
            Ok(Ticket {
                serial,
                function,
                site: site.ok_or("a task has no point")?,
                start: answered_before,
                accuracy,
                cutoff,
            })
        };
        (tasks.out, tasks.selected) =
            (record.outstanding.convert(ticket)?.into(), record.selected.map(ticket).transpose()?);
        Ok(tasks)
    }

    pub fn dispatch(&self) -> Dispatch<'_> {
        Dispatch {
            queue: Cow::from(&self.queue),
            queued: self.queued,
            schedule: Cow::Borrowed(&self.schedule),
            tallies: List::of(self.past.iter().map(|site| Cow::Borrowed(&site.tally))),
        }
    }

    pub fn install(&mut self, Dispatch { queue, queued, schedule, tallies }: Dispatch) -> Loaded<()> {
        (self.queue, self.queued, self.schedule) = (queue.into_owned(), queued, schedule.into_owned());
        let tallies = tallies.into_vec();
        require(tallies.len() == self.past.len(), "a task's point has no tally")?;
        self.past.iter_mut().zip(tallies).for_each(|(site, tally)| site.tally = tally.into_owned());
        Ok(())
    }

    /// The caller has the search's request if it is `asked`.
    pub fn check_loaded(&self, layout: &Layout, asked: bool, n: usize) -> Validity {
        self.schedule.check_loaded(layout.summands, self.active)?;
        for site in &self.past {
            require(validate::finite_vector("", &site.point, n).is_ok(), "a task's point is malformed")?;
            site.tally.check_loaded(layout)?;
        }
        let is_sound = |task: &Ticket| {
            let is_asked = self.active && (asked || task.site != self.site);
            is_asked && task.function < layout.functions() && (1..=self.issued).contains(&task.serial)
        };
        require(
            self.out.iter().chain(&self.selected).all(is_sound)
                && self.out.iter().is_sorted_by(|a, b| a.serial < b.serial)
                && self.queue.iter().all(|&function| function < layout.functions())
                && self.issued.max(self.answered) < u64::MAX / 2,
            "a task is malformed",
        )
    }
}
