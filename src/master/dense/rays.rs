//! Linear rows, and bounds of coupled variables, as columns with multipliers on a ray. They enter when a
//! trial point violates them, so thousands of slack rows cost only their check.

use super::Dense;
use super::column::{Column, Side};
use crate::linalg::{CANCELLED, norm};
use crate::master::query::{Query, TOLERABLE};
use crate::problem::{FeasibleSet, size_of_variable};

/// Rows enter if their distance is this share of the largest: less saves rounds, more saves columns.
const ENTRY_SHARE: f64 = 0.1;
/// Idle rays that are kept in case they bind again.
const SPARE_RAYS: usize = 8;

pub struct Violation {
    /// How many rays entered.
    pub loaded: usize,
    pub negligible: bool,
    pub tolerable: bool,
}

/// A constraint a·x ≤ b at a point.
struct Slack {
    /// b − a·x.
    value: f64,
    /// The size of the terms in that.
    scale: f64,
}

/// ‖a‖ in the scaled variables.
fn length(column: Column, feasible: &FeasibleSet, scale: &[f64]) -> f64 {
    match column {
        Column::Row { row, .. } => feasible.rows[row].scaled_norm(scale),
        Column::Bound { variable, .. } => size_of_variable(scale, variable),
        _ => 1.0,
    }
}

fn slack(column: Column, feasible: &FeasibleSet, scale: &[f64], point: &[f64], from: &[f64]) -> Slack {
    let size = |i: usize| point[i].abs().max(from[i].abs());
    let (activity, (lower, upper), is_upper, scale) = match column {
        Column::Row { row, upper } => {
            let row = &feasible.rows[row];
            (row.activity(point), (row.lower, row.upper), upper, row.rounding_scale(scale, point, from))
        }
        Column::Bound { variable, upper } => {
            (point[variable], feasible.bounds(variable), upper, size(variable))
        }
        _ => (0.0, (0.0, 0.0), true, 0.0),
    };
    Slack { value: if is_upper { upper - activity } else { activity - lower }, scale }
}

impl Dense {
    /// The rays' costs are their slacks at the centre.
    fn price_ray(&mut self, slot: usize, query: Query) {
        let Slack { value, scale } =
            slack(self.columns[slot], query.feasible, &self.scale, query.centre, query.centre);
        // Redundant rows that rounding has set against each other would make the dual unbounded.
        self.costs[slot] = if value < -TOLERABLE * scale { value } else { value.max(0.0) };
    }

    pub(super) fn prepare_rays(&mut self, query: Query) {
        let (mut idle, mut active) = (0, 0);
        for slot in 0..self.columns.len() {
            if self.columns[slot].is_ray() {
                self.price_ray(slot, query);
                *(if self.is_active(slot) { &mut active } else { &mut idle }) += 1;
            }
        }
        if idle > active + SPARE_RAYS {
            self.remove_idle_rays();
        }
    }

    fn rays(&self) -> usize {
        self.columns.iter().filter(|column| column.is_ray()).count()
    }

    fn remove_idle_rays(&mut self) {
        for slot in 0..self.columns.len() {
            if self.columns[slot].is_ray() && !self.is_active(slot) {
                self.remove(slot);
            }
        }
    }

    /// Drops all that was derived from the feasible set, which is about to change.
    pub fn forget_feasible_set(&mut self) {
        let ball = Column::Cut { group: self.ball_group() };
        self.remove_columns(|column| column.is_ray() || column == ball);
        self.offsets.fill(0.0);
    }

    /// Constraint number `k`, on the side that the trial point may be beyond.
    fn candidate(&self, k: usize, feasible: &FeasibleSet) -> Option<Column> {
        let beyond = |value: f64, (lower, upper): (f64, f64)| {
            (value < lower || value > upper).then_some(value > upper)
        };
        match feasible.rows.get(k) {
            Some(row) => beyond(row.activity(&self.trial), (row.lower, row.upper))
                .map(|upper| Column::Row { row: k, upper }),
            None => {
                let variable = k - feasible.rows.len();
                beyond(self.trial[variable], feasible.bounds(variable))
                    .map(|upper| Column::Bound { variable, upper })
            }
        }
    }

    /// Checks the trial point against the rows and the coupled bounds, and brings in those it violates most.
    pub(super) fn load_violated_rays(&mut self, query: Query) -> Violation {
        let feasible = query.feasible;
        let count = feasible.rows.len() + if self.metric.is_identity() { 0 } else { self.sides.len() };
        let mut violation = Violation { loaded: 0, negligible: true, tolerable: true };
        if count == 0 {
            return violation;
        }
        // A step's rounding errors are in proportion to its longest entry.
        let reach = self
            .step
            .iter()
            .enumerate()
            .fold(0.0, |longest, (i, step)| (step.abs() / size_of_variable(&self.scale, i)).max(longest));
        let excess = |master: &Self, k: usize| {
            let column = master.candidate(k, feasible)?;
            let Slack { value, scale } = slack(column, feasible, &master.scale, &master.trial, query.centre);
            let length = length(column, feasible, &master.scale);
            // The centre's own rounding error is not this step's to mend.
            let inherited = slack(column, feasible, &master.scale, query.centre, query.centre).value.min(0.0);
            let inherited = if inherited < -TOLERABLE * scale { 0.0 } else { inherited };
            let scale = scale + length * reach;
            (value - inherited < -CANCELLED * scale).then_some((column, -value / length, -value / scale))
        };
        let mut farthest = 0.0f64;
        for (column, distance, relative) in (0..count).filter_map(|k| excess(self, k)) {
            violation.negligible = false;
            violation.tolerable &= relative <= TOLERABLE;
            if !self.columns.contains(&column) {
                farthest = farthest.max(distance);
            }
        }
        if farthest == 0.0 {
            return violation;
        }

        if self.rays() >= self.ray_room {
            self.remove_idle_rays();
        }
        let room = self.ray_room.saturating_sub(self.rays());
        for k in 0..count {
            if let Some((column, distance, _)) = excess(self, k)
                && violation.loaded < room
                && distance >= ENTRY_SHARE * farthest
                && !self.columns.contains(&column)
            {
                self.load_ray(column, query);
                violation.loaded += 1;
            }
        }
        violation
    }

    fn load_ray(&mut self, column: Column, query: Query) {
        let sign = |upper: bool| if upper { 1.0 } else { -1.0 };
        let slot = self.insert_with(column, |vector| {
            vector.fill(0.0);
            match column {
                Column::Row { row, upper } => {
                    let row = &query.feasible.rows[row];
                    row.index.iter().zip(&row.value).for_each(|(&i, entry)| vector[i] = sign(upper) * entry);
                }
                Column::Bound { variable, upper } => vector[variable] = sign(upper),
                _ => {}
            }
        });
        self.price_ray(slot, query);
    }

    /// Rays meet their bounds only to rounding error, and requests must meet them exactly.
    pub(super) fn clamp_coupled(&mut self, query: Query) {
        if self.metric.is_identity() {
            return;
        }
        for i in (0..self.dimension).filter(|&i| self.sides[i] == Side::Coupled) {
            let (lower, upper) = query.feasible.bounds(i);
            let change = self.trial[i].max(lower).min(upper) - self.trial[i];
            if change != 0.0 {
                self.trial[i] = self.trial[i].max(lower).min(upper);
                self.step[i] = self.trial[i] - query.centre[i];
                let entries = self.vectors.across(i);
                self.slopes.iter_mut().zip(entries).for_each(|(slope, entry)| *slope += change * entry);
            }
        }
        self.step_length = norm(&self.step);
    }
}
