//! Results by name. They share one namespace with the options, and have the caller's sign.

use super::checker::Checker;
use super::options::{self, Value};
use super::record::Ending;
use super::run::{Counts, Phase, Run};
use super::vectors::ensure_available;
use super::{Error, ErrorKind, Result, Solver, Status};
use crate::bundle::Point;
use crate::history::BrokenPromise;
use crate::linalg::{collected, copied};
use crate::method::FIGURES;
use crate::verdict::{Certificate, Prices};

type Scalar = fn(&Solver) -> Result<Value>;
type Vector = fn(&Solver) -> Result<Vec<f64>>;

#[rustfmt::skip]
const SCALARS: &[(&str, Scalar)] = &[
    ("evaluations", |solver| int(solver.counts().evaluations)),
    ("serious_steps", |solver| int(solver.counts().serious_steps)),
    ("null_steps", |solver| int(solver.counts().null_steps)),
    ("failed_evaluations", |solver| int(solver.counts().failed_evaluations)),
    ("dimension", |solver| int(solver.dimension())),
    ("linear_constraints", |solver| int(solver.rows().len())),
    ("cuts", |solver| int(solver.cut_count())),
    ("feasibility_cuts", |solver| int(solver.domain_cuts().len())),
    ("repeated_point", |solver| int(solver.run.as_ref().is_some_and(Run::repeats_point).into())),
    ("tasks_answered", |solver| int(solver.run.as_ref().map_or(0, |run| run.tasks.answered as usize))),
    ("tasks_outstanding", |solver| int(solver.run.as_ref().map_or(0, |run| run.tasks.outstanding()))),
    ("certified", |solver| int(solver.certificate()?.is_some_and(|certificate| certificate.rigorous).into())),
    ("proved", |solver| int(solver.is_proved().into())),
    ("value", |solver| real(solver.answer().map(|answer| solver.sign() * answer.value))),
    ("value_error", |solver| real(solver.answer().map(|answer| answer.value_error))),
    ("violation", |solver| real(solver.answer().map(|answer| answer.violation))),
    ("aggregate_error", |solver| real(solver.certificate()?.map(|certificate| certificate.error))),
    ("aggregate_norm", |solver| real(solver.certificate()?.map(|certificate| certificate.norm))),
    ("lower_bound", |solver| solver.optimum_bound(!solver.options.maximize)),
    ("upper_bound", |solver| solver.optimum_bound(solver.options.maximize)),
    ("predicted_decrease", |solver| real(solver.current_run().map(|run| run.search.report(&solver.problem, &solver.options.settings).predicted_decrease))),
    ("noise_estimate", |solver| real(solver.current_run().map(|run| run.search.report(&solver.problem, &solver.options.settings).noise_estimate))),
    ("solver_time", |solver| real(Some(solver.run.as_ref().map_or(0.0, |run| run.clock.solver)))),
    ("elapsed_time", |solver| real(Some(solver.run.as_ref().map_or(0.0, |run| run.clock.elapsed)))),
    ("stop_reason", |solver| text(Some(&solver.stop_reason()))),
    ("warning", |solver| text(solver.warning().as_deref().or(solver.journal.log.failure()))),
    ("oracle_report", |solver| text(solver.checker().map(Checker::report).as_deref())),
];

#[rustfmt::skip]
const VECTORS: &[(&str, Vector)] = &[
    ("point", Solver::best_point),
    ("centre", |solver| solver.current_run().map_or_else(|| solver.best_point(), |run| Ok(copied(&run.search.centre().point)?))),
    ("requested_point", |solver| Ok(copied(solver.asked_point()?)?)),
    ("answered", |solver| {
        let answered = solver.asked_run()?.answers.answered();
        Ok(collected(answered.iter().map(|&done| f64::from(done)), answered.len())?)
    }),
    ("aggregate_subgradient", |solver| {
        Ok(solver.with_callers_sign(solver.certificate()?.ok_or_else(too_early)?.subgradient))
    }),
    ("certified_radius", |solver| {
        let run = solver.current_run().ok_or_else(too_early)?;
        solver.certified_radius(run, solver.ending().and(run.search.ending()))
    }),
    ("objective_values", |solver| {
        let answer = solver.answer().ok_or_else(too_early)?;
        let values = if solver.problem.objectives > 1 { &answer.parts[..solver.problem.objectives] } else { &[answer.value] };
        Ok(solver.with_callers_sign(copied(values)?))
    }),
    ("constraint_values", |solver| {
        Ok(copied(&solver.answer().ok_or_else(too_early)?.parts[solver.problem.objective_parts()..])?)
    }),
    ("bound_multipliers", |solver| Ok(solver.multipliers()?.bounds)),
    ("slacks", Solver::slacks),
    ("row_multipliers", |solver| padded(&solver.multipliers()?.rows[..solver.applied_rows()], solver.rows().len())),
    ("ball_multiplier", |solver| Ok(vec![solver.multipliers()?.ball])),
    ("constraint_multipliers", |solver| Ok(solver.multipliers()?.constraints)),
    ("objective_multipliers", |solver| Ok(solver.multipliers()?.objectives)),
];

/// # Results
///
/// Results and options can be read by name at any time. `docs/reference/interface.md` lists the results.
impl Solver {
    /// Reads an option or a result that is a whole number, such as `evaluations` or `serious_steps`.
    pub fn get_int(&self, name: &str) -> Result<i32> {
        let value = self.get(name)?;
        let number = value.as_int().ok_or_else(|| wrong_type(name, &value))?;
        Ok(i32::try_from(number).unwrap_or(i32::MAX))
    }

    /// Reads any number, such as `value`, `value_error`, `lower_bound` or `solver_time`. A figure that is not
    /// known yet is NaN.
    pub fn get_real(&self, name: &str) -> Result<f64> {
        let value = self.get(name)?;
        value.as_real().ok_or_else(|| wrong_type(name, &value))
    }

    /// Reads `stop_reason`, `warning` or `oracle_report`, or any option or number as text.
    pub fn get_string(&self, name: &str) -> Result<String> {
        Ok(self.get(name)?.to_string())
    }

    /// Reads a vector, such as `point`, `aggregate_subgradient` or `bound_multipliers`.
    pub fn get_vector(&self, name: &str) -> Result<Vec<f64>> {
        match find(VECTORS, name) {
            Some(vector) => vector(self),
            None => Err(wrong_type(name, &self.get(name)?)),
        }
    }

    fn get(&self, name: &str) -> Result<Value> {
        self.result(name).or_else(|| self.options.get(name).ok().map(Ok)).unwrap_or_else(|| {
            let message = if find(VECTORS, name).is_some() {
                format!("{name} is a vector; read it with bundle_get_vector")
            } else {
                format!("unknown name {name:?}{}", options::suggestion(name, names().chain(options::names())))
            };
            Err(Error::new(ErrorKind::Option, message))
        })
    }

    pub(super) fn result(&self, name: &str) -> Option<Result<Value>> {
        find(SCALARS, name).map(|scalar| scalar(self)).or_else(|| {
            let name = FIGURES.iter().find(|known| is_named(known, name))?;
            Some(real(self.current_run().and_then(|run| run.search.figure(name))))
        })
    }

    pub(super) fn counts(&self) -> Counts {
        self.run.as_ref().map(|run| run.counts).unwrap_or_default()
    }

    /// The run, if its search agrees with `self.problem`.
    pub(super) fn current_run(&self) -> Option<&Run> {
        self.run.as_ref().filter(|run| run.phase != Phase::Outdated)
    }

    pub(super) fn warning(&self) -> Option<String> {
        self.oracle_warning().or_else(|| self.size_warning()).or_else(|| self.waiting_warning()).or_else(|| {
            let settings = &self.options.settings;
            let needed = self.current_run()?.search.shortfall(&self.problem, settings)?;
            let smaller = if settings.bundle_size > 0 { ", or lower bundle_size" } else { "" };
            Some(format!(
                "memory_limit = {} is exceeded: the run needs at least {} MiB, and goes on with that; raise the limit{smaller}",
                settings.memory_limit,
                needed.ceil()
            ))
        })
    }

    fn size_warning(&self) -> Option<String> {
        let (given, needed) =
            (self.options.settings.bundle_size, self.current_run()?.search.model.capacity());
        (given > 0 && given < needed).then(|| format!("bundle_size = {given} is exceeded: the run needs two cuts for each function, and keeps up to {needed}"))
    }

    fn oracle_warning(&self) -> Option<String> {
        let fault = self.checker().and_then(Checker::fault).map(str::to_owned);
        fault.or_else(|| self.run.as_ref()?.search.broken_promise().map(broken_promise))
    }

    fn checker(&self) -> Option<&Checker> {
        self.run.as_ref()?.checker.as_ref()
    }

    fn asked_run(&self) -> Result<&Run> {
        self.run.as_ref().filter(|run| run.asked).ok_or_else(|| Error::order("no request is pending"))
    }

    /// The best point, once it has been evaluated.
    fn answer(&self) -> Option<&Point> {
        self.current_run().map(|run| run.search.answer()).filter(|answer| !answer.value.is_nan())
    }

    fn best_point(&self) -> Result<Vec<f64>> {
        let point = self.run.as_ref().map(|run| &run.search.answer().point).or(self.changes.centre.as_ref());
        Ok(copied(point.ok_or_else(too_early)?)?)
    }

    /// The run, if it has a model, and the memory is there for what is worked out from one.
    fn modelled_run(&self) -> Result<Option<&Run>> {
        /// The most vectors of n entries that a certificate or the multipliers take to work out.
        const VECTORS_NEEDED: usize = 5;
        let run = self.answer().and(self.current_run());
        ensure_available(run.map_or(0, |_| VECTORS_NEEDED * self.dimension() * size_of::<f64>()))?;
        Ok(run)
    }

    fn certificate(&self) -> Result<Option<Certificate>> {
        let certificate = |run: &Run| run.search.certificate(&self.problem, &self.options.settings);
        Ok(self.modelled_run()?.map(certificate).transpose()?.flatten())
    }

    /// All zero if no master problem has been solved since the model changed.
    pub(super) fn multipliers(&self) -> Result<Prices> {
        self.modelled_run()?.ok_or_else(too_early)?;
        Ok(self.certificate()?.map_or_else(|| Prices::zero(&self.problem), |found| Ok(found.prices))?)
    }

    /// The multipliers belong to the next step, which may reach bounds that the best point has not.
    fn slacks(&self) -> Result<Vec<f64>> {
        let (mut slacks, set) = (self.multipliers()?.bounds, &self.problem.feasible);
        for (i, (slack, x)) in slacks.iter_mut().zip(&self.answer().ok_or_else(too_early)?.point).enumerate()
        {
            let side = if *slack < 0.0 { &set.lower } else { &set.upper };
            *slack = if side.get(i) == Some(x) { 0.0 - *slack } else { 0.0 };
        }
        Ok(slacks)
    }

    /// A bound on the optimal value: from the model on the side where better points could lie, and from a feasible
    /// point on the other.
    fn optimum_bound(&self, from_model: bool) -> Result<Value> {
        let (problem, settings) = (&self.problem, &self.options.settings);
        let bound = match self.modelled_run()? {
            Some(run) if from_model => run.search.lower_bound(problem, settings)?,
            Some(run) => run.search.upper_bound(problem, settings),
            None if from_model => f64::NEG_INFINITY,
            None => f64::INFINITY,
        };
        Ok(Value::Real(self.sign() * bound))
    }

    /// The verdict's ending, if that is what the last step returned.
    fn ending(&self) -> Option<Ending> {
        let run = self.run.as_ref()?;
        run.ending().filter(|ending| run.ended == Some(ending.status))
    }

    pub(super) fn certified_radius(
        &self,
        run: &Run,
        ending: Option<crate::verdict::Ending>,
    ) -> Result<Vec<f64>> {
        Ok(
            match ending.and(run.ending_as_loaded()).filter(|loaded| loaded.radius.len() == self.dimension())
            {
                Some(loaded) => copied(&loaded.radius)?,
                None => run.search.radius(&self.problem, &self.options.settings, ending)?,
            },
        )
    }

    fn is_proved(&self) -> bool {
        let reached_target = self.run.as_ref().is_some_and(|run| run.ended == Some(Status::TargetReached));
        reached_target || self.ending().is_some_and(|ending| ending.proved)
    }

    pub(super) fn stop_reason(&self) -> String {
        let by_status = || self.run.as_ref().and_then(|run| run.ended).map_or("", Status::reason).to_owned();
        self.ending()
            .map(|ending| ending.reason)
            .filter(|reason| !reason.is_empty())
            .unwrap_or_else(by_status)
    }
}

/// The name of every result.
pub fn names() -> impl Iterator<Item = &'static str> {
    SCALARS.iter().map(|row| row.0).chain(FIGURES.iter().copied()).chain(VECTORS.iter().map(|row| row.0))
}

fn is_named(known: &str, name: &str) -> bool {
    known.eq_ignore_ascii_case(name.trim())
}

fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|row| is_named(row.0, name)).map(|row| row.1)
}

fn int(count: usize) -> Result<Value> {
    Ok(Value::Int(count as i64))
}

fn real(number: Option<f64>) -> Result<Value> {
    Ok(Value::Real(number.unwrap_or(f64::NAN)))
}

fn text(words: Option<&str>) -> Result<Value> {
    Ok(Value::Text(words.unwrap_or_default().to_owned()))
}

/// Rows that no step has seen have the multiplier 0.
fn padded(multipliers: &[f64], length: usize) -> Result<Vec<f64>> {
    Ok(collected(multipliers.iter().copied().chain(std::iter::repeat(0.0)).take(length), length)?)
}

fn broken_promise(BrokenPromise { excess }: BrokenPromise) -> String {
    format!(
        "a cut crosses the function by {excess:.1e} more than the error bounds allow: the function is not \
         convex, the errors are larger than stated, or a subgradient is wrong (check_oracle finds those)"
    )
}

fn too_early() -> Error {
    Error::order("that result needs an evaluation of the current point; supply one, and call bundle_step")
}

fn wrong_type(name: &str, value: &Value) -> Error {
    let (kind, reader) = match value {
        Value::Int(_) => ("a whole number", "int"),
        Value::Real(_) => ("a real number", "real"),
        Value::Text(_) => ("a string", "string"),
    };
    Error::new(ErrorKind::Option, format!("{name} is {kind}; read it with bundle_get_{reader}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_is_documented_recorded_and_no_option() {
        let page = include_str!("../../docs/reference/interface.md");
        let header = include_str!("../../include/bundle.h");
        let record = include_str!("../../tests/boundary/abi.txt");
        for name in names() {
            assert!(record.contains(&format!("result {name} ")), "add {name} to tests/boundary/abi.txt");
            assert!(options::names().all(|option| option != name), "{name} is an option too");
            let is_listed = page.contains(&format!("`{name}`")) && header.contains(&format!("*   {name} "));
            assert!(
                is_listed || FIGURES.contains(&name),
                "{name} is not in docs/reference/interface.md and bundle.h"
            );
        }
    }
}
