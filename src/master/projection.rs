//! Questions about the feasible set alone, answered by master problems with no cuts or one.

use super::{Column, FeasibleSet, Master, MetricRoom, Query, Room, slope_norm, step_norm};
use crate::linalg::dot;

impl Master {
    /// Moves `point` to the nearest one of the set in the scaled variables. Returns false if it finds none. The cuts stay, but the
    /// metric is reset if rows or the ball are violated.
    pub fn project(&mut self, feasible: &FeasibleSet, point: &mut [f64]) -> bool {
        if feasible.rows.is_empty() && feasible.ball.is_none() {
            feasible.clamp(point);
            return true;
        }
        if self.approach(feasible, point) {
            return true;
        }
        // Seen from very far away, the set can be lost in rounding. Any point of it is better than none.
        match &feasible.ball {
            Some(ball) => point.copy_from_slice(&ball.centre),
            None => point.fill(0.0),
        }
        self.approach(feasible, point)
    }

    fn approach(&mut self, feasible: &FeasibleSet, point: &mut [f64]) -> bool {
        /// A far point's projection carries rounding errors of its size, which another one removes.
        const PASSES: usize = 4;
        for _ in 0..PASSES {
            if feasible.contains_scaled(&self.scale, point) {
                break;
            }
            if !self.metric.is_identity() {
                self.reset_metric();
            }
            self.weights.fill(0.0);
            self.dual.clear();
            let found =
                self.solve(Query { centre: point, feasible, step_size: 1.0, precision: 1e-12 }).feasible;
            self.farkas = self.row_multipliers(feasible);
            self.dual.clear();
            self.multipliers.fill(0.0);
            if !found || self.trial.iter().any(|x| !x.is_finite()) {
                return false;
            }
            point.copy_from_slice(&self.trial);
            self.recentre();
        }
        feasible.contains_scaled(&self.scale, point)
    }

    /// After a projection that failed: a multiplier for each row, positive on its upper side, such that no point
    /// within the bounds and the ball should meet the combined row. It is a hint, for the caller to check.
    #[allow(dead_code)]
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

/// The solution of a linear program.
#[allow(dead_code)]
#[derive(Debug, Clone)]
pub struct LinearMinimum {
    pub value: f64,
    /// A multiplier for each row, positive on its upper side: g + Σ rows[k] aₖ is the normal of the bounds and the
    /// ball at the minimum.
    pub rows: Vec<f64>,
}

pub fn lowest_value(feasible: &FeasibleSet, g: &[f64], x: &[f64]) -> Option<f64> {
    linear_minimum(feasible, &[], g, x).map(|minimum| minimum.value)
}

/// The minimum of g·(y − x) over the set, which contains x; none if there is none or it cannot be found.
/// Proximal steps solve a linear program in finitely many, and in one or two if they are long.
pub fn linear_minimum(feasible: &FeasibleSet, scale: &[f64], g: &[f64], x: &[f64]) -> Option<LinearMinimum> {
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
    let (mut point, mut value, mut reach) = (x.to_vec(), 0.0, 1.0 + step_norm(scale, x));
    let slope = slope_norm(scale, g);
    for _ in 0..STEPS {
        reach *= GROWTH;
        let query = Query { centre: &point, feasible, step_size: reach / slope, precision: 1e-12 };
        if !master.solve(query).feasible {
            return None;
        }
        value += dot(g, master.step());
        if master.scaled_step_length() <= 1e-13 * reach {
            let value = value - slope * master.scaled_step_length();
            return Some(LinearMinimum { value, rows: master.row_multipliers(feasible) });
        }
        point.copy_from_slice(master.trial());
        master.recentre();
    }
    None
}
