//! Setting options, with the rules that concern more than one of them.

use std::path::Path;

use super::grouping::first_summands;
use super::options::{OptionError, Options, Value};
use super::{Error, ErrorKind, Result, Solver, results};
use crate::method::Search;

/// # Options
///
/// [`options`](crate::options) lists them. Tolerances, limits, the target and the log may change at any
/// time; the first step fixes what describes the problem and the method.
impl Solver {
    /// Sets an option that is a whole number, a real number, or a switch (0 or 1).
    pub fn set_int(&mut self, name: &str, value: i32) -> Result<()> {
        self.configure(|options, running| options.set(name, Value::Int(value.into()), running))
    }

    /// Sets an option that is a real number.
    pub fn set_real(&mut self, name: &str, value: f64) -> Result<()> {
        self.configure(|options, running| options.set(name, Value::Real(value), running))
    }

    /// Sets any option from its value as text.
    ///
    /// ```
    /// let mut solver = bundle::Solver::new(&[0.0])?;
    /// solver.set_string("tolerance", "1e-9")?;
    /// let refusal = solver.set_string("tolerence", "1e-9").unwrap_err();
    /// assert_eq!(refusal.message(), r#"unknown option "tolerence"; did you mean "tolerance"?"#);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn set_string(&mut self, name: &str, value: &str) -> Result<()> {
        self.configure(|options, running| options.set(name, Value::Text(value.to_owned()), running))
    }

    /// Sets options from a text file of `name = value` lines. If any line is wrong, none takes effect.
    pub fn read_options(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.configure(|options, running| options.read_file(path.as_ref(), running))
    }

    fn configure(
        &mut self,
        edit: impl FnOnce(&mut Options, bool) -> std::result::Result<(), OptionError>,
    ) -> Result<()> {
        let mut options = self.options.clone();
        edit(&mut options, self.run.is_some()).map_err(|refusal| match refusal {
            OptionError::Unknown { name } if results::names().any(|result| result == name) => {
                Error::new(ErrorKind::Option, format!("{name} is a result, which can be read but not set"))
            }
            refusal => refusal.into(),
        })?;
        if options.components > 1 && options.objectives > 1 {
            let cause = "components and objectives cannot both be above 1; add up each objective yourself";
            return Err(Error::new(ErrorKind::Option, cause));
        }
        if options.objectives > 1 && !self.terms().is_empty() {
            let cause = "objectives cannot be above 1 with a known term; remove the term first";
            return Err(Error::new(ErrorKind::Option, cause));
        }
        if options.maximize != self.options.maximize && !self.terms().is_linear() {
            let cause = "maximize cannot change under a quadratic or an absolute term; set it first";
            return Err(Error::new(ErrorKind::Option, cause));
        }
        // Before the first step the options may come in any order, so only that step can judge them.
        if self.run.is_some() {
            Search::check(&self.problem, &options.settings).map_err(Error::unsupported)?;
        }
        self.journal.log.open(&options)?;
        let stopping = |Options { settings, .. }: &Options| (settings.criteria(), settings.max_step);
        self.changes.reopen |= stopping(&options) != stopping(&self.options);
        if let Some(run) =
            self.run.as_mut().filter(|_| options.settings.radius > self.options.settings.radius)
        {
            run.search.forget_lower_bound();
        }
        self.options = options;
        Ok(())
    }

    /// Puts what the options say of the problem where the search looks for it.
    pub(super) fn describe_problem(&mut self) {
        let Self { options, problem, .. } = self;
        problem.summands = first_summands(options.components, problem.dimension, &options.settings);
        problem.objectives = options.objectives;
        problem.constraints = options.constraints;
        problem.convex = options.convex;
        problem.error_model = options.error_model;
    }
}
