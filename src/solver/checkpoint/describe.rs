//! From a solver to the portable part of its checkpoint.

use std::borrow::Cow;

use super::search;
use crate::linalg::{collected, copied};
use crate::problem::{FeasibleSet, Problem, Quadratic, Terms};
use crate::solver::checker::Checker;
use crate::solver::record::{self, List, Reals};
use crate::solver::run::{Counts, Run};
use crate::solver::waiting::AddedCut;
use crate::solver::{Result, Solver};

impl Solver {
    pub(super) fn describe(&self) -> Result<record::Solver<'_>> {
        let Self { options, problem, changes, run, waiting, journal: _ } = self;
        // Every field is named, so that a new one cannot be forgotten. The run and the options have the rest.
        let Problem {
            dimension,
            feasible,
            terms,
            scaling,
            margins: _,
            summands: _,
            objectives: _,
            constraints: _,
            convex: _,
            error_model: _,
        } = problem;
        let linear_term = match options.maximize {
            true => self.with_callers_sign(copied(&terms.linear)?).into(),
            false => Cow::from(&terms.linear),
        };
        let added = waiting.cuts.iter().map(|AddedCut { function, constant, slope, error, primal }| {
            record::AddedCut {
                function: *function,
                constant: *constant,
                index: Cow::from(&slope.index),
                value: Cow::from(&slope.value),
                error: *error,
                primal: primal.into(),
            }
        });
        Ok(record::Solver {
            options: Cow::Borrowed(options),
            dimension: *dimension,
            scaling: scaling.into(),
            region: region(feasible, self.applied_rows(), terms, linear_term)?,
            changes: record::Changes {
                region: changes
                    .region
                    .as_ref()
                    .map(|new| {
                        region(
                            &new.feasible,
                            new.feasible.rows.len(),
                            &new.terms,
                            Cow::from(&new.terms.linear),
                        )
                    })
                    .transpose()?,
                centre: changes.centre.as_ref().map(Cow::from),
                reopen: changes.reopen,
            },
            added: record::Added {
                cuts: List::of(added),
                is_last: waiting.is_open,
                left_out: waiting.left_out,
            },
            run: run.as_ref().map(|run| self.describe_run(run)).transpose()?,
        })
    }

    fn describe_run<'a>(&'a self, run: &'a Run) -> Result<record::Run<'a>> {
        let Counts { evaluations, serious_steps, null_steps, failed_evaluations } = run.counts;
        let rows = self.problem.feasible.rows[self.applied_rows()..].iter().zip(&self.problem.margins);
        let feasibility_cuts =
            run.domain.cuts.iter().zip(rows).map(|(cut, (row, &margin))| record::FeasibilityCut {
                function: cut.function,
                row: row.into(),
                margin,
                primal: Cow::from(&cut.primal),
            });
        // The selected task's answer may be the only one that has shown a size.
        let selected = run.tasks.selected_site().map_or(&run.answers, |site| &run.tasks.past[site].answers);
        let sizes = run.answers.primal_sizes().iter().zip(selected.primal_sizes());
        Ok(record::Run {
            summands: self.problem.summands,
            counts: record::Counts { evaluations, serious_steps, null_steps, failed_evaluations },
            solver_time: run.clock.solver,
            elapsed_time: run.clock.elapsed,
            status: run.ended,
            ending: run
                .ending()
                .map(|ending| {
                    self.certified_radius(run, run.search.ending())
                        .map(|radius| record::Ending { radius, ..ending })
                })
                .transpose()?,
            asked: run.asked,
            last_had_value: run.was_evaluated,
            primal_sizes: List::of(sizes.map(|(size, other)| size.or(*other))),
            answers: run.answers.describe(self.dimension()),
            feasibility_cuts: List::of(feasibility_cuts),
            tasks: run.tasks.describe(),
            checker: run.checker.as_ref().map(Checker::describe),
            search: search::describe(&run.search)?,
        })
    }
}

/// With the first so many `rows` of the set.
fn region<'a>(
    set: &'a FeasibleSet,
    rows: usize,
    terms: &'a Terms,
    linear_term: Reals<'a>,
) -> Result<record::Region<'a>> {
    Ok(record::Region {
        lower: Cow::from(&set.lower),
        upper: Cow::from(&set.upper),
        rows: List::of(set.rows[..rows].iter().map(record::Row::from)),
        ball: set
            .ball
            .as_ref()
            .map(|ball| record::Ball { centre: Cow::from(&ball.centre), radius: ball.radius }),
        linear_term,
        quadratic_term: terms.quadratic.as_ref().map(quadratic_term).transpose()?,
        absolute_term: terms.absolute.as_ref().map(|term| record::AbsoluteTerm {
            weight: Cow::from(&term.weight),
            centre: Cow::from(&term.centre),
        }),
    })
}

fn quadratic_term(term: &Quadratic) -> Result<record::QuadraticTerm<'_>> {
    let count = term.entries().count();
    Ok(record::QuadraticTerm {
        row: collected(term.entries().map(|entry| entry.0), count)?,
        column: collected(term.entries().map(|entry| entry.1), count)?,
        value: collected(term.entries().map(|entry| entry.2), count)?,
        least_curvature: Cow::from(&term.least_curvature),
    })
}
