//! The direction-finding problem and the feasible set.
//!
//! For a centre x and a step size t, the master problem is
//!
//! minimise Σ_k w_k max_{j in group k} (aⱼ·d − cⱼ) + dᵀH⁻¹d / 2t, over x + d in the feasible set.
//!
//! [`dual`] solves its dual from the Gram matrix of the aⱼ alone. Around that, [`newton`] finds the variables
//! that sit at a bound, which leave the Gram matrix; [`rays`] brings in violated rows; and [`ball`] finds
//! the ball's multiplier.
//!
//! For many sparse columns [`sparse`] takes the place of all but the last. [`Room`] says which form it is.

mod arrivals;
mod ball;
mod basis;
mod columns;
mod compression;
mod conditioning;
mod dual;
mod feasible;
mod gram;
mod images;
mod metric;
mod newton;
mod projection;
mod rays;
mod rounding;
mod scale;
mod simplex;
mod sparse;
mod stored;
mod stretching;
mod sweep;
#[cfg(test)]
mod tests;

use crate::linalg::{Aligned, CHUNK, OutOfMemory, Square, View, norm, nudge, reserve};
use arrivals::Arrivals;
pub use arrivals::ENTRIES_PER_NONZERO;
pub use columns::Column;
use dual::Dual;
pub use feasible::{Ball, FeasibleSet, Row};
pub use images::Images;
use metric::Metric;
pub use metric::MetricRoom;
pub use projection::linear_multipliers;
pub use scale::{size_of_variable, slope_norm, step_norm};
use sparse::Sparse;
pub use sparse::{Form, SparseRoom, Workload};
pub use sweep::Side;

/// The sizes that a master problem reserves memory for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Room {
    pub dimension: usize,
    pub groups: usize,
    pub cuts: usize,
    /// Rows, and bounds of variables that the metric couples, that can be active at once.
    pub rays: usize,
    pub bounded: bool,
    pub metric: MetricRoom,
    /// For the sparse form, which has no room for a metric and needs it for every row.
    pub sparse: Option<SparseRoom>,
    pub threads: usize,
}

impl Room {
    pub fn form(&self) -> Form {
        if self.sparse.is_some() { Form::Sparse } else { Form::Dense }
    }
}

/// What one solve is asked.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub centre: &'a [f64],
    pub feasible: &'a FeasibleSet,
    /// t.
    pub step_size: f64,
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
}

/// The figures of a solution.
#[derive(Debug, Clone, Copy, Default)]
pub struct Solution {
    /// δ: how far the aggregate cut lies below the centre's value at the trial point.
    pub decrease: f64,
    /// The aggregate linearization error, with the feasible set's share. δ less this is t‖G‖².
    pub error: f64,
    /// How far the model lies above the aggregate cut at the trial point: zero for an exact solution.
    pub gap: f64,
    /// The trial point is in the feasible set. It can only fail to be if the set is empty, if the rows
    /// need more room, or if the ball overrules a learned metric.
    pub feasible: bool,
    /// How many times a variable came to a bound or left one during the solve.
    pub churn: usize,
}

#[derive(Debug, Clone, Default)]
pub struct Master {
    dimension: usize,
    columns: Vec<Column>,
    /// The aⱼ, end to end.
    vectors: Aligned,
    /// The H aⱼ; none while H is the base metric.
    images: Images,
    /// The cⱼ. The caller sets those of its cuts before a solve.
    pub costs: Vec<f64>,
    /// The w_k, set by the caller, and last the ball's multiplier.
    pub weights: Vec<f64>,
    /// aᵢᵀH aⱼ, over the variables that are not held at a bound.
    gram: Square,
    /// Each column's largest diagonal entry since it was computed: the scale of its rounding errors.
    peaks: Vec<f64>,
    /// The held variables' share of aⱼ·d, as the next solve's first guess.
    offsets: Vec<f64>,
    /// Empty if there are no bounds.
    sides: Vec<Side>,
    /// The sizes of the variables; empty for all ones.
    scale: Vec<f64>,
    /// The sizes that the sparse form's metric gives them instead; empty if it gives none.
    diagonal: Vec<f64>,
    metric: Metric,
    dual: Dual,
    /// In the sparse form this has the aⱼ, and there is no Gram matrix.
    sparse: Option<Sparse>,

    /// The last solution's λ, aⱼ·d, Σ λⱼaⱼ, H times that (unless H = I), d and x + d.
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
    aggregate: Vec<f64>,
    image: Vec<f64>,
    step: Vec<f64>,
    trial: Vec<f64>,
    /// ‖d‖.
    step_length: f64,
    /// Why the last projection failed.
    farkas: Vec<f64>,

    /// No slot below this one is vacant.
    first_vacancy: usize,
    ray_room: usize,
    threads: usize,
    work: Work,
}

/// Buffers that carry nothing from one call to the next.
#[derive(Debug, Clone, Default)]
struct Work {
    /// Over the variables.
    vector: Vec<f64>,
    image: Vec<f64>,
    sides: Vec<Side>,
    /// Over the columns.
    gradient: Vec<f64>,
    products: Vec<f64>,
    /// Over the groups.
    levels: Vec<f64>,
    /// Each chunk's sums.
    partial: Vec<f64>,
    panel: Vec<f64>,
    arrivals: Arrivals,
}

impl Master {
    /// Reserves all that later calls need, so that they do not allocate. The groups and the dimension may
    /// differ from before only while there are no columns.
    pub fn reserve(&mut self, room: Room) -> Result<(), OutOfMemory> {
        let n = room.dimension;
        let columns = (room.cuts + room.rays + 1).max(self.columns.len());
        let dense = if room.sparse.is_some() { 0 } else { columns };
        self.vectors.reserve(dense.saturating_mul(n))?;
        self.gram.reserve(dense)?;
        self.dual.reserve(room.groups + 1, dense)?;
        self.metric.reserve(n, room.metric)?;
        reserve(&mut self.columns, columns)?;
        let Work { vector, image, sides, gradient, products, levels, partial, panel, arrivals } =
            &mut self.work;
        let Self { costs, peaks, offsets, multipliers, slopes, dual, .. } = self;
        for list in [costs, peaks, offsets, multipliers, slopes, &mut dual.multipliers, &mut dual.shift] {
            reserve(list, columns)?;
        }
        arrivals.reserve(n, if dense > 0 { room.groups } else { 0 })?;
        reserve(gradient, dense)?;
        reserve(products, dense)?;
        reserve(partial, n.div_ceil(CHUNK) * (dense + sweep::SUMS))?;
        reserve(panel, gram::PANEL * dense)?;
        levels.resize(room.groups + 1, 0.0);
        self.images.reserve(if room.metric.is_none() { 0 } else { columns }, n)?;
        for list in [image, vector, &mut self.scale] {
            reserve(list, n)?;
        }
        for list in [&mut self.image, &mut self.aggregate, &mut self.step, &mut self.trial] {
            reserve(list, n)?;
            list.resize(n, 0.0);
        }
        if room.bounded && self.sides.is_empty() {
            reserve(&mut self.sides, n)?;
            self.sides.resize(n, if self.metric.is_identity() { Side::Free } else { Side::Coupled });
        }
        reserve(sides, self.sides.len())?;
        sides.resize(self.sides.len(), Side::Free);
        self.weights.resize(room.groups + 1, 0.0);
        (self.dimension, self.ray_room, self.threads) = (n, room.rays, room.threads);
        match room.sparse {
            Some(given) => return self.reserve_sparse(room, given, columns),
            None if self.is_sparse() => self.densify(),
            None => {}
        }
        Ok(())
    }

    /// At least what a clone takes, with the vectors that a run keeps beside it.
    pub fn bytes(&self) -> usize {
        const OTHER_VECTORS: usize = 32;
        let (n, m) = (self.dimension, self.columns.len());
        if self.is_sparse() {
            return self.sparse_bytes() + size_of::<f64>() * OTHER_VECTORS * (n + m);
        }
        size_of::<f64>() * (self.images.len() + (m + OTHER_VECTORS) * (n + 4 * m) + self.metric.words())
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// aⱼ·d for every column.
    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    /// Σ λⱼaⱼ, without the normals of the bounds.
    pub fn aggregate(&self) -> &[f64] {
        &self.aggregate
    }

    /// The aggregate's norm over the scaled variables that are not held, and the size of the terms in it.
    pub fn free_slope(&self) -> (f64, f64) {
        let free = |(i, _): &(usize, &f64)| !self.sides.get(*i).is_some_and(|side| side.is_held());
        // The ball's column is its normal at the centre, and this turns it into the one at the trial point.
        let entry = |(i, entry): (usize, &f64)| {
            (entry + self.ball_multiplier() * self.step[i]) * size_of_variable(&self.scale, i)
        };
        let square: f64 =
            self.aggregate.iter().enumerate().filter(free).map(|pair| entry(pair).powi(2)).sum();
        let weighted = self.multipliers.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        (
            square.sqrt(),
            weighted.map(|(slot, weight)| weight * slope_norm(&self.scale, self.view(slot))).sum(),
        )
    }

    pub fn step(&self) -> &[f64] {
        &self.step
    }

    pub fn step_length(&self) -> f64 {
        self.step_length
    }

    /// The product of a vector with the step.
    pub fn slope_of<'a>(&self, vector: impl Into<View<'a>>) -> f64 {
        if self.step_length == 0.0 { 0.0 } else { vector.into().dot(&self.step) }
    }

    pub fn trial(&self) -> &[f64] {
        &self.trial
    }

    /// Where each variable stands; empty if there are no bounds.
    pub fn sides(&self) -> &[Side] {
        &self.sides
    }

    /// Notes that the centre has moved to the trial point.
    pub fn recentre(&mut self) {
        self.offsets.fill(0.0);
        self.slopes.fill(0.0);
        self.step.fill(0.0);
        self.step_length = 0.0;
    }

    /// Makes the centre the trial point.
    pub fn aim_at(&mut self, centre: &[f64]) {
        self.trial.copy_from_slice(centre);
        self.recentre();
    }

    /// Makes the trial point a neighbour of the centre within the bounds, `reach` away relative to each entry.
    pub fn nudge(&mut self, centre: &[f64], feasible: &FeasibleSet, reach: f64) {
        self.trial.copy_from_slice(centre);
        nudge(&mut self.trial, reach);
        feasible.clamp(&mut self.trial);
        self.measure_step(centre);
    }

    /// Keeps this share of the step.
    pub fn shorten(&mut self, centre: &[f64], feasible: &FeasibleSet, share: f64) {
        for ((trial, step), centre) in self.trial.iter_mut().zip(&self.step).zip(centre) {
            *trial = centre + share * step;
        }
        feasible.clamp(&mut self.trial);
        self.measure_step(centre);
    }

    /// Makes `point` the trial point, in place of the solution's.
    pub fn aim(&mut self, centre: &[f64], point: &[f64]) {
        self.trial.copy_from_slice(point);
        self.measure_step(centre);
    }

    fn measure_step(&mut self, centre: &[f64]) {
        for ((step, point), centre) in self.step.iter_mut().zip(&self.trial).zip(centre) {
            *step = point - centre;
        }
        self.step_length = norm(&self.step);
        self.measure_slopes();
    }
}
