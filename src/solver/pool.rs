//! Reading the stored cuts as affine functions, and adding cuts that come from elsewhere.

use super::answers::Answers;
use super::cuts::Place;
use super::region::merged_row;
use super::run::Phase;
use super::supply::bound;
use super::vectors::grow;
use super::waiting::{AddedCut, Intake, ROUNDING, Waiting};
use super::{Error, Result, Solver, validate};
use crate::linalg::{collected, copied, norm};
use crate::method::{HUGE, MethodName, Search, Settings};
use crate::problem::{Problem, Row};

/// # A pool of cuts
impl Solver {
    /// One of the [`cuts`](Self::cuts) as `y ↦ constant + gᵀy`. Writes `g`, and returns the constant.
    ///
    /// The cut has been moved by the errors that were stated, so it lies below a convex function, or above a concave
    /// objective under `maximize`. The linear term is no part of it. A feasibility cut is at most 0 on the domain.
    ///
    /// ```
    /// use bundle::{Solver, Status};
    ///
    /// // Two runs on |x − 3|. The second starts with the cuts of the first.
    /// let mut runs = [Solver::new(&[0.0])?, Solver::new(&[10.0])?];
    /// let mut pool: Vec<(f64, [f64; 1])> = Vec::new();
    /// for solver in &mut runs {
    ///     solver.set_int("convex", 1)?;
    ///     for (constant, g) in &pool {
    ///         solver.add_cut(0, *constant, g, 0.0)?;
    ///     }
    ///     let mut x = [0.0];
    ///     while solver.step(&mut x)? == Status::Evaluate {
    ///         solver.supply((x[0] - 3.0).abs(), &[(x[0] - 3.0).signum()], 0.0, 0.0)?;
    ///     }
    ///     assert!((x[0] - 3.0).abs() < 1e-5);
    ///     for cut in 0..solver.cuts().count() {
    ///         let mut g = [0.0];
    ///         pool.push((solver.get_cut_terms(cut, &mut g)?, g));
    ///     }
    /// }
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn get_cut_terms(&self, cut: usize, g: &mut [f64]) -> Result<f64> {
        validate::length("g", g, self.dimension())?;
        match self.find_cut(cut)? {
            Place::Model { run, slot, function } => {
                let members = run.answers.layout.members(run.answers.layout.part(function));
                if members.len() > 1 {
                    return Err(Error::unsupported(format!(
                        "components {} to {} are grouped, and only the sums of their cuts are stored; supply such a sum \
                         as one component to read its cuts",
                        members.start,
                        members.end - 1
                    )));
                }
                let ((stored, slope), centre) = (run.search.as_given(slot), &run.search.centre().point);
                let height = run.search.model.bundle.reference(stored.part) - stored.error - stored.excess;
                let (sign, terms) = (self.sign_of(function), height.abs() + slope.absolute_dot(centre));
                slope.write_to(g);
                g.iter_mut().for_each(|entry| *entry = sign * *entry + 0.0);
                Ok(sign * (height - slope.dot(centre) - ROUNDING * terms))
            }
            Place::Waiting(cut) => {
                write(&cut.slope, g);
                Ok(cut.safe_constant(self.sign_of(cut.function)))
            }
            Place::Domain(k) => {
                let row = &self.problem.feasible.rows[self.applied_rows() + k];
                write(row, g);
                Ok(-(row.upper + self.problem.margins[k]))
            }
        }
    }

    /// Adds the cut `y ↦ constant + gᵀy` of a function, at any time. It may lie above the function by `error` and no
    /// more, or below the objective under `maximize`. [`attach_primal`](Self::attach_primal) may follow.
    ///
    /// The first step that has a value for the centre takes it in. A run that had ended goes on.
    pub fn add_cut(&mut self, function: usize, constant: f64, g: &[f64], error: f64) -> Result<()> {
        validate::below("function", function, self.objective_functions() + self.options.constraints)?;
        validate::finite_vector("g", g, self.dimension())?;
        if !constant.is_finite() {
            return Err(Error::argument(format!("constant = {constant} is not a finite number")));
        }
        let error = bound("error", error)?;
        if constant.abs().max(norm(g)).max(error) > HUGE {
            return Err(Error::argument("the cut has terms beyond 1e100; scale the function down"));
        }
        refuse_published(&self.options.settings)?;
        let slope = merged_row(&collected(0..g.len(), g.len())?, g, f64::NEG_INFINITY, f64::INFINITY)?;
        grow(&mut self.waiting.cuts, 1)?;
        self.waiting.cuts.push(AddedCut { function, constant, slope, error, primal: Vec::new() });
        (self.waiting.is_open, self.changes.reopen) = (true, true);
        Ok(())
    }

    /// [`attach_primal`](Self::attach_primal) for the cut that was added last.
    pub(super) fn attach_to_added(&mut self, primal: &[f64]) -> Result<()> {
        validate::finite("primal", primal)?;
        let Some(cut) = self.waiting.cuts.last_mut().filter(|cut| cut.primal.is_empty()) else {
            return Err(Error::order("the cut that was added last has its primal vector already"));
        };
        let size = self.run.as_ref().map_or(0, |run| run.answers.primal_size(cut.function));
        if size > 0 {
            validate::length("primal", primal, size)?;
        }
        cut.primal = copied(primal)?;
        Ok(())
    }

    /// The options may have changed since the cuts were added.
    pub(super) fn check_waiting_cuts(&self) -> Result<()> {
        let functions = self.objective_functions() + self.options.constraints;
        let verdict = self.waiting.cuts.iter().try_for_each(|cut| {
            refuse_published(&self.options.settings)
                .and_then(|()| validate::below("function", cut.function, functions))
        });
        verdict.map_err(|cause| {
            Error::new(cause.kind(), format!("{cause}; bundle_revise_cuts can drop the cuts that were added"))
        })
    }

    /// Gives the search the cuts that wait, unless the step will be refused. Those for a centre without a value go in
    /// with its answer.
    pub(super) fn take_waiting_cuts(&mut self) -> Result<()> {
        let sign = self.sign();
        let Self { options, problem, waiting, run: Some(run), .. } = self else { return Ok(()) };
        let is_half_answered = !run.tasks.active && run.answers.is_begun() && !run.answers.is_decided();
        if !(waiting.cuts.is_empty() || is_half_answered)
            && run.phase != Phase::Outdated
            && run.search.centre().is_evaluated()
        {
            let intake = prepare(waiting, &run.answers, &run.search, sign)?;
            admit(intake, waiting, &mut run.search, problem, &options.settings)?;
            run.listing = Default::default();
        }
        Ok(())
    }

    pub(super) fn waiting_warning(&self) -> Option<String> {
        (self.waiting.left_out > 0).then(|| {
            format!(
                "{} of the cuts from bundle_add_cut were left out, since they lacked the primal vector that their \
                 function's other cuts have; call bundle_attach_primal after each",
                self.waiting.left_out
            )
        })
    }
}

/// The waiting cuts at the centre; none if there are none, so that such a step needs no memory.
pub fn prepare(waiting: &Waiting, answers: &Answers, search: &Search, sign: f64) -> Result<Option<Intake>> {
    (!waiting.cuts.is_empty()).then(|| waiting.intake(answers, &search.centre().point, sign)).transpose()
}

pub fn admit(
    intake: Option<Intake>,
    waiting: &mut Waiting,
    search: &mut Search,
    problem: &Problem,
    settings: &Settings,
) -> Result<()> {
    let Some(mut intake) = intake else { return Ok(()) };
    let centre = copied(&search.centre().point)?;
    search.add_cuts_at(problem, settings, &centre, &intake.cuts(centre.len())?)?;
    waiting.remove(&intake);
    Ok(())
}

fn refuse_published(settings: &Settings) -> Result<()> {
    if settings.method == MethodName::Adaptive {
        return Ok(());
    }
    Err(Error::unsupported(
        "a published method takes only the cuts of the points that it asks for; use adaptive to add others",
    ))
}

fn write(row: &Row, g: &mut [f64]) {
    g.fill(0.0);
    row.entries().for_each(|(i, entry)| g[i] = entry);
}
