//! Adding up neighbouring components of a sum, where a model for each would cost more time than it saves rounds.
//!
//! A run starts with a summand for each component, as far as memory allows. Grouping sparse cuts would lose their
//! detail and leave as many entries, so it waits for an answer which shows that the components overlap.

use super::{Result, Solver};
use crate::method::{MethodName, Settings, most_summands};

/// Dense components are grouped into so many summands, with so many entries in an answer. The dense master problem's
/// work grows with the square of the summands, and the rounds that more of them save level off.
const DENSE_SUMMANDS: usize = 256;
const DENSE_ENTRIES: usize = 1 << 18;
/// Components count as dense if they have one entry in so many, or if grouping would leave one in so many.
const DENSE_RATIO: usize = 8;
const OVERLAP: usize = 4;

/// How many summands a run starts with.
pub fn first_summands(components: usize, dimension: usize, settings: &Settings) -> usize {
    match settings.method {
        MethodName::Adaptive => components.min(most_summands(settings).max(dense_summands(dimension))),
        // To a published method a sum is one function, which is all that its theory knows.
        _ => 1,
    }
}

fn dense_summands(dimension: usize) -> usize {
    DENSE_SUMMANDS.min(DENSE_ENTRIES / dimension).max(1)
}

/// Whether grouping pays for components that have this many entries in all.
fn overlap(components: usize, dimension: usize, entries: usize) -> bool {
    entries >= components.saturating_mul(dimension) / DENSE_RATIO
        || entries >= (OVERLAP * DENSE_SUMMANDS).saturating_mul(dimension)
}

impl Solver {
    /// Groups the components if the answers to the pending request call for it. The search then starts again, with
    /// those answers as its first.
    pub(super) fn group_if_due(&mut self) -> Result<()> {
        let Self { options, problem, run: Some(run), .. } = self else { return Ok(()) };
        let (n, summands) = (problem.dimension, dense_summands(problem.dimension));
        let has_value = run.answers.is_complete() && !run.answers.is_spoilt() && !run.answers.is_bottomless();
        let is_quiet = || run.tasks.outstanding() == 0 && !run.tasks.has_exclusions();
        if !(problem.summands > summands && run.asked && has_value && is_quiet()) {
            return Ok(());
        }
        let entries = run.answers.objective_entries();
        // Later on the cuts are lost, which only large answers are worth, and only at a new best point.
        let is_in_time = || match run.counts.evaluations == run.counts.failed_evaluations {
            true => run.probe().is_none(),
            false => {
                let value = run.answers.feasible_value(problem, run.requested_point());
                entries > DENSE_ENTRIES
                    && value.is_some_and(|value| value < run.search.answer().value)
                    && !options.settings.controllable_accuracy
                    && run.checker.is_none()
                    && run.search.broken_promise().is_none()
            }
        };
        if !(overlap(options.components, n, entries) && is_in_time()) {
            return Ok(());
        }

        run.answers.settle()?;
        let answers = run.answers.regrouped(summands, n)?;
        let before = std::mem::replace(&mut problem.summands, summands);
        let search = run.search.restarted(problem, &options.settings);
        problem.summands = before;
        let Some(search) = search? else { return Ok(()) };
        run.tasks.regroup(summands)?;
        run.search.give_way_to(search);
        (problem.summands, run.answers) = (summands, answers);
        run.tally.clear();
        run.listing = Default::default();
        Ok(())
    }
}
