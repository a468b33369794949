//! The handle: it checks the caller's calls, collects answers, drives a search and reports results.

mod answers;
mod checker;
mod checkpoint;
mod configure;
mod cuts;
mod dispatch;
mod domain;
mod error;
mod exclusion;
mod format1;
mod grouping;
mod infinity;
mod journal;
mod listing;
mod log;
mod matrices;
mod minimize;
mod options;
mod pool;
mod record;
mod refusal;
mod region;
mod reordering;
mod results;
mod revision;
mod rounds;
mod run;
mod saved;
mod shares;
mod status;
mod step;
mod supply;
mod tally;
mod tasks;
mod terms;
mod validate;
mod variables;
mod vectors;
mod waiting;

use std::fmt;

pub use cuts::Cut;
pub use dispatch::{Assignment, Task};
pub use error::{Error, ErrorKind, Result};
use journal::Journal;
pub use minimize::{Solution, minimize};
use options::Options;
pub use options::{OptionInfo, list as options};
use region::Changes;
use run::Run;
pub use status::Status;
use waiting::Waiting;

use crate::problem::Problem;

/// The most variables, and the most entries in any one vector.
pub const MAX_DIMENSION: usize = 100_000_000;

/// One minimisation, driven by reverse communication: [`step`](Self::step) says where to evaluate, and
/// [`supply`](Self::supply) gives the answer.
///
/// A call that returns an [`Error`] has changed nothing. Solvers share no state, and can be sent to other
/// threads.
///
/// ```
/// use bundle::{Solver, Status};
///
/// // Minimise |x₀ − 1| + 2 |x₁| over x₀ ≥ 2.
/// let mut x = [5.0, 3.0];
/// let mut solver = Solver::new(&x)?;
/// solver.set_int("convex", 1)?;
/// solver.set_bounds(Some(&[2.0, f64::NEG_INFINITY]), None)?;
/// while solver.step(&mut x)? == Status::Evaluate {
///     let f = (x[0] - 1.0).abs() + 2.0 * x[1].abs();
///     let g = [(x[0] - 1.0).signum(), 2.0 * x[1].signum()];
///     solver.supply(f, &g, 0.0, 0.0)?;
/// }
/// assert_eq!(solver.step(&mut x)?, Status::Converged);
/// assert!((solver.get_real("value")? - 1.0).abs() < 1e-5);
/// # Ok::<(), bundle::Error>(())
/// ```
pub struct Solver {
    options: Options,
    /// As the search last saw it. Before the first step only the dimension means anything.
    problem: Problem,
    /// What the next step will apply. The start and the first feasible set arrive this way too.
    changes: Changes,
    /// Present from the first step on.
    run: Option<Run>,
    waiting: Waiting,
    journal: Journal,
}

impl Solver {
    /// A solver that starts from `x0`, which must be finite but need not be feasible.
    pub fn new(x0: &[f64]) -> Result<Self> {
        let mut solver = Self::without_start(x0.len())?;
        solver.changes.centre = Some(crate::linalg::copied(x0)?);
        validate::finite("x0", x0)?;
        Ok(solver)
    }

    fn without_start(dimension: usize) -> Result<Self> {
        validate::dimension(dimension)?;
        let problem = Problem::new(dimension);
        let changes = Changes::default();
        Ok(Self {
            options: Options::default(),
            problem,
            changes,
            run: None,
            waiting: Waiting::default(),
            journal: Journal::default(),
        })
    }

    /// An independent copy, made at any moment. Given the same calls, the two go on bit for bit alike.
    ///
    /// This stands in for [`Clone`], which could not report a lack of memory.
    pub fn try_clone(&self) -> Result<Self> {
        let run_bytes = self.run.as_ref().map_or(0, |run| {
            run.search.bytes() + run.answers.bytes() + run.tasks.bytes() + run.domain.bytes()
        });
        vectors::ensure_available(run_bytes + self.region_bytes() + self.waiting.bytes())?;
        let copy = Self {
            options: self.options.clone(),
            problem: self.problem.clone(),
            changes: self.changes.clone(),
            run: self.run.clone(),
            waiting: self.waiting.clone(),
            journal: self.journal.clone(),
        };
        copy.reserved()
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.problem.dimension
    }

    /// Takes back the spare capacity that a copy lacks, so that no later step needs memory.
    fn reserved(mut self) -> Result<Self> {
        if let Some(run) = &mut self.run {
            run.search.reserve(&self.problem, &self.options.settings)?;
            run.answers.reserve(self.problem.dimension)?;
            run.tasks.past.iter_mut().try_for_each(|site| site.answers.reserve(site.point.len()))?;
        }
        Ok(self)
    }

    /// The factor that takes the caller's objective to the one that is minimised, and back.
    fn sign(&self) -> f64 {
        if self.options.maximize { -1.0 } else { 1.0 }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Solver")
            .field("dimension", &self.dimension())
            .field("evaluations", &self.counts().evaluations)
            .field("ended", &self.run.as_ref().and_then(|run| run.ended))
            .finish_non_exhaustive()
    }
}
