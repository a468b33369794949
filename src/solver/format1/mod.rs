//! The importer for format 1, which releases 0.1.0 to 0.2.0 wrote. It turns such a file into the portable part of
//! format 2, and nothing else knows of it.

mod answers;
mod ending;
mod keys;
mod search;

use std::borrow::Cow;

use super::record::{self, List, Loaded};
use super::vectors::negate;
use crate::method::MethodName;
use crate::store::{Reader, Stored, require};

pub fn import(reader: &mut Reader) -> Loaded<record::Solver<'static>> {
    let keys::File { mut options, mut problem, changes, run } = keys::File::load(reader)?;
    let run = run.map(|run| import_run(run, &mut problem)).transpose()?;
    // These two ignored the option, and now refuse it.
    options.settings.controllable_accuracy &=
        !matches!(options.settings.method, MethodName::Hare | MethodName::Hintermuller);
    if options.maximize {
        negate(&mut problem.linear_term);
    }
    Ok(record::Solver {
        options: Cow::Owned(options),
        dimension: problem.dimension,
        scaling: problem.scaling.into(),
        region: region(problem.feasible, problem.linear_term),
        changes: record::Changes {
            region: changes.region.map(|waiting| region(waiting.feasible, waiting.linear_term)),
            centre: changes.centre,
            reopen: changes.reopen,
        },
        added: record::Added::default(),
        run,
    })
}

fn region(set: keys::Feasible, linear_term: Vec<f64>) -> record::Region<'static> {
    record::Region {
        lower: set.lower.into(),
        upper: set.upper.into(),
        rows: List::Loaded(set.rows),
        ball: set.ball,
        linear_term: linear_term.into(),
        quadratic_term: None,
        absolute_term: None,
    }
}

/// Takes the feasibility cuts out of the problem, whose last rows they are.
fn import_run(mut run: keys::Run, problem: &mut keys::Problem) -> Loaded<record::Run<'static>> {
    let (rows, count) = (&mut problem.feasible.rows, run.domain.cuts.len());
    require(count <= rows.len() && count == problem.margins.len(), "a feasibility cut is malformed")?;
    let ending = ending::import(&run.phase, run.search.ending.take());
    let search = search::import(run.search, problem.dimension, rows.len())?;
    let cuts = run.domain.cuts.into_iter().zip(rows.drain(rows.len() - count..)).zip(&problem.margins);
    let feasibility_cuts = List::gather(cuts.map(|((cut, row), &margin)| {
        Ok(record::FeasibilityCut { function: cut.function, row, margin, primal: cut.primal.into() })
    }))?;
    Ok(record::Run {
        summands: problem.summands,
        counts: run.counts,
        solver_time: run.clock.solver,
        elapsed_time: run.clock.elapsed,
        status: run.ended,
        ending,
        asked: run.asked,
        last_had_value: run.was_evaluated,
        primal_sizes: answers::primal_sizes(&mut run.answers, &run.tasks),
        answers: answers::round(run.answers, problem.dimension)?,
        feasibility_cuts,
        tasks: answers::tasks(run.tasks, problem.dimension)?,
        checker: run.checker,
        search,
    })
}

/// A part of a list that the file points to.
fn span<T>(list: &[T], start: usize, count: usize) -> Loaded<&[T]> {
    Ok(list.get(start..).and_then(|rest| rest.get(..count)).ok_or("a vector lies outside its list")?)
}
