//! Questions about the feasible set alone, answered by master problems with no cuts or one.

use super::{Column, FeasibleSet, Master, MetricRoom, Query, Room, slope_norm, step_norm};

/// A far point's projection carries rounding errors of its size, which another one removes.
const PASSES: usize = 4;

impl Master {
    /// Moves `point` to the nearest one of the set in the scaled variables, or to another if rounding hides that one.
    /// Returns false if it finds none. The cuts stay, but the metric is reset if rows or the ball are violated.
    pub fn project(&mut self, feasible: &FeasibleSet, point: &mut [f64]) -> bool {
        if feasible.rows.is_empty() && feasible.ball.is_none() {
            feasible.clamp(point);
            return true;
        }
        if self.approach(feasible, point) || self.approach_by_pivots(feasible, point) {
            return true;
        }
        // Seen from very far away, the set can be lost in rounding. Any point of it is better than none.
        match &feasible.ball {
            Some(ball) => point.copy_from_slice(&ball.centre),
            None => point.fill(0.0),
        }
        self.approach(feasible, point) || self.approach_by_pivots(feasible, point)
    }

    fn approach(&mut self, feasible: &FeasibleSet, point: &mut [f64]) -> bool {
        for _ in 0..PASSES {
            if feasible.contains(point) {
                break;
            }
            if self.has_learned() {
                self.reset_metric();
            }
            self.weights.fill(0.0);
            self.dual.clear();
            let found =
                self.solve(Query { centre: point, feasible, step_size: 1.0, precision: 1e-12 }).feasible;
            self.farkas = self.row_multipliers(feasible);
            self.dual.clear();
            self.multipliers.fill(0.0);
            self.recentre();
            if !found || self.trial.iter().any(|x| !x.is_finite()) {
                return false;
            }
            feasible.polish(&self.scale, point, &mut self.trial);
            point.copy_from_slice(&self.trial);
        }
        feasible.contains(point)
    }

    /// Meets the bounds and the rows by the simplex method, and from there the ball.
    fn approach_by_pivots(&mut self, feasible: &FeasibleSet, point: &mut [f64]) -> bool {
        feasible.clamp(point);
        if !feasible.meets_rows(point)
            && let Err(multipliers) = feasible.pivot_to_rows(&self.scale, point)
        {
            if !multipliers.is_empty() {
                self.farkas = multipliers;
            }
            return false;
        }
        self.approach(feasible, point)
    }

    /// After a projection that failed: a multiplier for each row, positive on its upper side, such that no point
    /// within the bounds and the ball should meet the combined row. It is a hint, for the caller to check.
    pub fn farkas(&self) -> &[f64] {
        &self.farkas
    }

    fn row_multipliers(&self, feasible: &FeasibleSet) -> Vec<f64> {
        let mut rows = vec![0.0; feasible.rows.len()];
        for (column, multiplier) in self.columns.iter().zip(&self.multipliers) {
            if let Column::Row { row, upper } = *column {
                rows[row] += if upper { *multiplier } else { -multiplier };
            }
        }
        rows
    }
}

/// The rows' multipliers, positive on their upper sides, at the minimum of g·y over the set, which contains x; none if
/// there is none or it cannot be found. Proximal steps solve a linear program in finitely many, and in one or two if
/// they are long.
pub fn linear_multipliers(feasible: &FeasibleSet, scale: &[f64], g: &[f64], x: &[f64]) -> Option<Vec<f64>> {
    const STEPS: usize = 11;
    const GROWTH: f64 = 30.0;
    /// Enough memory for the vertices of a thousand variables.
    const MOST_ENTRIES: usize = 1 << 21;
    let n = x.len();
    let rays = (2 * feasible.rows.len()).min(2 * n + 2).min(MOST_ENTRIES / n);
    let (mut master, bounded, metric) = (Master::default(), feasible.has_bounds(), MetricRoom::default());
    master
        .reserve(Room { dimension: n, groups: 1, cuts: 1, rays, bounded, metric, sparse: None, threads: 1 })
        .ok()?;
    master.set_scale(scale);
    master.insert(0, Some(g));
    master.weights[0] = 1.0;
    let (mut point, mut reach) = (x.to_vec(), 1.0 + step_norm(scale, x));
    let slope = slope_norm(scale, g);
    for _ in 0..STEPS {
        reach *= GROWTH;
        let query = Query { centre: &point, feasible, step_size: reach / slope, precision: 1e-12 };
        if !master.solve(query).feasible {
            return None;
        }
        if master.scaled_step_length() <= 1e-13 * reach {
            return Some(master.row_multipliers(feasible));
        }
        point.copy_from_slice(master.trial());
        master.recentre();
    }
    None
}
