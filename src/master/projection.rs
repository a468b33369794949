//! Questions about the feasible set alone, answered by master problems with no cuts or one.

use super::Master;
use super::dense::Dense;
use super::feasibility::{PENALTIES, PointFinder};
use super::query::Query;
use super::room::{MetricRoom, Room};
use super::sparse::Columns;
use crate::bundle::{Bundle, Multipliers, Trial};
use crate::linalg::{OutOfMemory, copied, reserve};
use crate::problem::{FeasibleSet, Problem, slope_norm, step_norm};

/// A far point's projection carries rounding errors of its size, which another one removes.
const PASSES: usize = 4;

impl Master {
    /// Moves `point` to the nearest one of the set in the scaled variables, or to another if rounding hides that one, with at
    /// most so many further words of memory.
    ///
    /// If it finds none, it returns false, and `hint` has multipliers for the rows such that no point within the bounds and
    /// the ball should meet their combination. The search ends as soon as that `is_proof`, which is given a point too.
    pub fn find_point(
        &mut self,
        problem: &Problem,
        bundle: &Bundle,
        words: usize,
        point: &mut [f64],
        hint: &mut Multipliers,
        is_proof: impl Fn(&[f64], &[f64]) -> Result<bool, OutOfMemory>,
    ) -> Result<bool, OutOfMemory> {
        let feasible = &problem.feasible;
        if feasible.rows.is_empty() && feasible.ball.is_none() || feasible.contains(point) {
            return Ok(self.project(problem, bundle, true, point, hint));
        }
        let mut finder = PointFinder::default();
        finder.reserve(feasible, point.len(), words)?;
        for is_last in [false, true] {
            if self.project(problem, bundle, true, point, hint) {
                return Ok(true);
            }
            for penalty in PENALTIES {
                if is_proof(point, &hint.rows)? {
                    return Ok(false);
                }
                if finder.approach(feasible, penalty, point, &mut hint.rows) {
                    if self.project(problem, bundle, true, point, hint) {
                        return Ok(true);
                    }
                    break;
                }
            }
            if is_last || is_proof(point, &hint.rows)? {
                break;
            }
            // Seen from very far away, the set can be lost in rounding. Any point of it is better than none.
            match &feasible.ball {
                Some(ball) => point.copy_from_slice(&ball.centre),
                None => point.fill(0.0),
            }
        }
        Ok(false)
    }

    /// The same by the master problem alone, which allocates nothing and may fail. Unless it `is_exact`, a point nearby will do.
    /// The metric is reset if rows or the ball are violated.
    pub fn project(
        &mut self,
        problem: &Problem,
        bundle: &Bundle,
        is_exact: bool,
        point: &mut [f64],
        hint: &mut Multipliers,
    ) -> bool {
        let (feasible, columns) = (&problem.feasible, Columns { problem, bundle });
        if feasible.rows.is_empty() && feasible.ball.is_none() {
            feasible.clamp(point);
        }
        for _ in 0..PASSES {
            if feasible.contains(point) {
                break;
            }
            if self.has_learned() {
                self.reset_metric(bundle, point);
            }
            let query = Query::new(point, feasible, 1.0, 1e-12);
            hint.cuts.clear();
            hint.rows.clear();
            hint.ball = 0.0;
            let (found, nearest) = match self {
                Self::Dense(dense) => dense.project(query, hint),
                Self::Sparse(sparse) => {
                    let query = if is_exact { query } else { Query { precision: 1.0, ..query } };
                    (sparse.solve(columns, None, query, hint).feasible, &mut sparse.trial[..])
                }
            };
            if !found || nearest.iter().any(|x| !x.is_finite()) {
                return false;
            }
            feasible.polish(bundle.scale(), point, nearest, |_, _| false);
            point.copy_from_slice(nearest);
        }
        feasible.contains(point)
    }
}

/// Makes the trial point meet each row to its own rounding error, if it can without the variables that are at a kink.
pub fn polish(
    Problem { feasible, terms, .. }: &Problem,
    bundle: &Bundle,
    trial: &mut Trial,
    finder: &mut PointFinder,
    spare: &mut Multipliers,
) {
    let held = |i: usize, x: f64| terms.absolute.as_ref().is_some_and(|term| term.holds(i, x));
    if trial.length == 0.0 {
        return;
    }
    if terms.absolute.as_ref().is_some_and(|term| term.snap(bundle.scale(), &mut trial.point)) {
        feasible.clamp(&mut trial.point);
        trial.measure(bundle);
    }
    if feasible.polish(bundle.scale(), &bundle.centre.point, &mut trial.point, held) {
        // The step is about to be measured anew, and is work space until then.
        trial.step.copy_from_slice(&trial.point);
        if finder.find(feasible, &mut trial.step, &mut spare.rows) {
            trial.point.copy_from_slice(&trial.step);
        }
        trial.measure(bundle);
    }
}

/// The rows' multipliers, positive on their upper sides, at the minimum of g·y over the set, which contains x; none if
/// there is none or it cannot be found. Proximal steps solve a linear program in finitely many, and in one or two if
/// they are long.
pub fn linear_multipliers(
    feasible: &FeasibleSet,
    scale: &[f64],
    g: &[f64],
    x: &[f64],
) -> Result<Option<Vec<f64>>, OutOfMemory> {
    const STEPS: usize = 11;
    const GROWTH: f64 = 30.0;
    /// Enough memory for the vertices of a thousand variables.
    const MOST_ENTRIES: usize = 1 << 21;
    let n = x.len();
    let rays = (2 * feasible.rows.len()).min(2 * n + 2).min(MOST_ENTRIES / n);
    let (mut master, bounded, metric) = (Dense::default(), feasible.has_bounds(), MetricRoom::default());
    master.reserve(Room {
        dimension: n,
        groups: 1,
        cuts: 1,
        rays,
        bounded,
        metric,
        sparse: None,
        threads: 1,
    })?;
    master.set_scale(scale);
    master.insert(0, g.into());
    master.weights[0] = 1.0;
    let (mut point, mut reach) = (copied(x)?, 1.0 + step_norm(scale, x));
    let slope = slope_norm(scale, g);
    for _ in 0..STEPS {
        reach *= GROWTH;
        let query = Query::new(&point, feasible, reach / slope, 1e-12);
        if !master.solve(query).feasible {
            break;
        }
        if step_norm(scale, master.step()) <= 1e-13 * reach {
            let mut multipliers = Multipliers::default();
            reserve(&mut multipliers.rows, feasible.rows.len())?;
            master.write_multipliers(feasible.rows.len(), false, &mut multipliers);
            return Ok(Some(multipliers.rows));
        }
        point.copy_from_slice(master.trial());
        master.recentre();
    }
    Ok(None)
}
