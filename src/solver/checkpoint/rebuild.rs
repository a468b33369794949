//! From the parts of a checkpoint to a solver.

use std::borrow::Cow;

use super::exact::Exact;
use super::resume;
use crate::linalg::grow;
use crate::method::Search;
use crate::problem::{Absolute, Ball, FeasibleSet, Quadratic, Terms};
use crate::solver::Solver;
use crate::solver::answers::{Answers, Layout};
use crate::solver::checker::Checker;
use crate::solver::domain::{Domain, DomainCut};
use crate::solver::record::{self, List, Loaded};
use crate::solver::region::{Changes, Region};
use crate::solver::run::{Clock, Counts, Phase, Run};
use crate::solver::tasks::Tasks;
use crate::solver::waiting::{AddedCut, Waiting};
use crate::store::require;

impl Solver {
    pub(super) fn rebuild(mut record: record::Solver, exact: Option<Exact>) -> Loaded<Self> {
        let mut solver = Self::without_start(record.dimension)?;
        solver.options = record.options.into_owned();
        solver.problem.scaling = record.scaling.into_owned();
        solver.exchange_region(&mut region(record.region, record.dimension)?);
        solver.changes = Changes {
            region: record.changes.region.map(|waiting| region(waiting, record.dimension)).transpose()?,
            centre: record.changes.centre.map(Cow::into_owned),
            reopen: record.changes.reopen,
        };
        solver.waiting = waiting(record.added)?;
        let cuts = record.run.as_mut().map(|run| std::mem::take(&mut run.feasibility_cuts));
        let domain = solver.rebuild_domain(cuts.unwrap_or_default())?;
        solver.check_loaded_problem(record.run.is_some())?;
        if let Some(run) = record.run {
            solver.rebuild_run(run, domain, exact)?;
        }
        solver.waiting.check_loaded(solver.run.as_ref().map(|run| run.answers.layout), solver.dimension())?;
        Ok(solver)
    }

    fn rebuild_domain(&mut self, cuts: List<record::FeasibilityCut>) -> Loaded<Domain> {
        let (rows, margins) = (&mut self.problem.feasible.rows, &mut self.problem.margins);
        let cuts = cuts.convert(|cut| {
            grow(rows, 1).and(grow(margins, 1))?;
            rows.push(cut.row.into());
            margins.push(cut.margin);
            Ok(DomainCut { function: cut.function, primal: cut.primal.into_owned() })
        })?;
        Ok(Domain { cuts, extra_room: 0 })
    }

    fn rebuild_run(&mut self, record: record::Run, domain: Domain, exact: Option<Exact>) -> Loaded<()> {
        self.describe_problem();
        self.problem.summands = record.summands;
        let Self { options, problem, .. } = &*self;
        let (settings, n) = (&options.settings, problem.dimension);
        require(
            (1..=options.components).contains(&problem.summands),
            "there are more summands than components",
        )?;
        require(Search::check(problem, settings).is_ok(), "the method refuses this problem")?;

        let (layout, sizes) = (Layout::new(options, problem), record.primal_sizes.into_vec());
        let round = |round: record::Round| Answers::rebuild(round, layout, &sizes, n);
        let answers = round(record.answers)?;
        let ending = record.ending.as_ref().map(resume::ending).transpose()?;
        let phase = ending.map_or(Phase::Ready, |ending| Phase::Stopped(ending.stop));
        let record::Counts { evaluations, serious_steps, null_steps, failed_evaluations } = record.counts;
        let trials = serious_steps.saturating_add(null_steps);
        let (search, handle) = match exact {
            Some(Exact { search, handle }) => (search.complete(record.search, problem)?, Some(handle)),
            None => (resume::search(record.search, problem, settings, trials, ending)?, None),
        };
        let mut run = Run {
            asked: record.asked,
            was_evaluated: record.last_had_value,
            domain,
            tasks: Tasks::rebuild(record.tasks, layout, round)?,
            counts: Counts { evaluations, serious_steps, null_steps, failed_evaluations },
            clock: Clock::paused(record.solver_time, record.elapsed_time),
            ended: record.status,
            loaded_ending: record.ending,
            ..Run::new(search, phase, answers, record.checker.map(Checker::rebuild))
        };
        let is_exact = handle.map(|handle| handle.install(&mut run)).transpose()?.is_some();
        self.run = Some(run);
        self.run.iter().try_for_each(|run| self.check_loaded_run(run))?;
        if is_exact { Ok(()) } else { self.recount_answers() }
    }

    /// Compares the answers that are under way with the model again, wherever that was being done.
    fn recount_answers(&mut self) -> Loaded<()> {
        let shares_accuracy = self.options.settings.controllable_accuracy && self.options.components > 1;
        if self.run.as_ref().is_some_and(|run| run.asked && (run.tasks.active || shares_accuracy)) {
            self.open_tally()?;
        }
        let Some(Run { answers, tally, tasks, .. }) = &mut self.run else { return Ok(()) };
        for site in &mut tasks.past {
            site.tally.open(&answers.layout, f64::INFINITY, |_| {})?;
        }
        let earlier = tasks.past.iter_mut().map(|site| (&site.answers, &mut site.tally));
        for (answers, tally) in earlier.chain([(&*answers, tally)]) {
            answers.for_each_value(|part, value| tally.record(part, value))?;
        }
        Ok(())
    }
}

fn waiting(record: record::Added) -> Loaded<Waiting> {
    let cuts =
        record.cuts.convert(|record::AddedCut { function, constant, index, value, error, primal }| {
            let slope = record::Row { index, value, lower: f64::NEG_INFINITY, upper: f64::INFINITY }.into();
            Ok(AddedCut { function, constant, slope, error, primal: primal.into_owned() })
        })?;
    Ok(Waiting { cuts, is_open: record.is_last, left_out: record.left_out })
}

fn region(record: record::Region, n: usize) -> Loaded<Region> {
    let feasible = FeasibleSet {
        lower: record.lower.into_owned(),
        upper: record.upper.into_owned(),
        rows: record.rows.convert(|row| Ok(row.into()))?,
        ball: record.ball.map(|ball| Ball { centre: ball.centre.into_owned(), radius: ball.radius }),
    };
    let terms = Terms {
        linear: record.linear_term.into_owned(),
        quadratic: record.quadratic_term.map(|term| quadratic_term(term, n)).transpose()?,
        absolute: record
            .absolute_term
            .map(|term| Absolute { weight: term.weight.into_owned(), centre: term.centre.into_owned() }),
    };
    Ok(Region { feasible, terms })
}

fn quadratic_term(record: record::QuadraticTerm, n: usize) -> Loaded<Quadratic> {
    let record::QuadraticTerm { row, column, value, least_curvature } = record;
    let entries = row.iter().zip(&column).zip(&value).map(|((&i, &j), &value)| (i, j, value));
    require(
        [column.len(), value.len(), least_curvature.len()] == [row.len(), row.len(), n]
            && entries.clone().all(|(i, j, _)| j <= i && i < n),
        "the quadratic term is malformed",
    )?;
    let mut term = Quadratic::new(n, entries)?;
    term.least_curvature = least_curvature.into_owned();
    Ok(term)
}
