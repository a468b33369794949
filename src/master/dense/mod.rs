//! The master problem for columns that are few or dense, with a full metric.
//!
//! [`dual`] solves its dual from the Gram matrix of the aⱼ alone. Around that, [`newton`] finds the variables
//! that sit at a bound, which leave the Gram matrix, and [`rays`] brings in violated rows. [`mirror`] keeps a column for
//! each cut of a bundle.

mod basis;
mod column;
mod columns;
mod conditioning;
mod dual;
mod gram;

mod metric;
mod mirror;
mod newton;
mod rays;
mod scale;
mod stored;
mod stretching;
mod sweep;
#[cfg(test)]
mod tests;

use super::room::Room;
use crate::linalg::{CHUNK, Images, OutOfMemory, Square, Stack, View, reserve};
use crate::problem::{size_of_variable, slope_norm};

pub use column::{Column, Side};
use dual::Dual;

use metric::Metric;
pub use metric::MetricEntries;

#[derive(Debug, Clone, Default)]
pub struct Dense {
    dimension: usize,
    columns: Vec<Column>,
    /// The aⱼ.
    vectors: Stack,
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

    metric: Metric,
    dual: Dual,
    /// The column of each of the bundle's slots, of the known terms, and of the zero in each group of constraints.
    column_of: Vec<Option<usize>>,
    linear_column: Option<usize>,
    zero_columns: Vec<usize>,

    /// The last solution's λ, aⱼ·d, Σ λⱼaⱼ, H times that (unless H = I), d and x + d.
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
    aggregate: Vec<f64>,
    image: Vec<f64>,
    step: Vec<f64>,
    trial: Vec<f64>,
    /// ‖d‖.
    step_length: f64,

    /// No slot below this one is vacant.
    first_vacancy: usize,
    cut_room: usize,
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
    column: Vec<f64>,
    sides: Vec<Side>,
    /// Over the columns.
    gradient: Vec<f64>,
    products: Vec<f64>,
    /// Over the groups.
    levels: Vec<f64>,
    /// Each chunk's sums.
    partial: Vec<f64>,
    panel: Vec<f64>,

    /// The t of the last sweep.
    step_size: f64,
}

impl Dense {
    /// Reserves all that later calls need, so that they do not allocate. The groups and the dimension may
    /// differ from before only while there are no columns.
    pub fn reserve(&mut self, room: Room) -> Result<(), OutOfMemory> {
        let n = room.dimension;
        let columns = (room.cuts + room.rays + 1).max(self.columns.len());

        self.vectors.reserve(columns, n)?;
        self.gram.reserve(columns)?;
        self.dual.reserve(room.groups + 1, columns)?;
        self.metric.reserve(n, room.metric)?;
        reserve(&mut self.columns, columns)?;
        let Work { vector, image, sides, gradient, products, levels, partial, panel, column, .. } =
            &mut self.work;
        let Self { costs, peaks, offsets, multipliers, slopes, dual, .. } = self;
        for list in [costs, peaks, offsets, multipliers, slopes, &mut dual.multipliers, &mut dual.shift] {
            reserve(list, columns)?;
        }

        reserve(gradient, columns)?;
        reserve(products, columns)?;
        reserve(partial, n.div_ceil(CHUNK) * (columns + sweep::SUMS))?;
        reserve(panel, gram::PANEL * columns)?;
        levels.resize(room.groups + 1, 0.0);
        self.images.reserve(if room.metric.is_none() { 0 } else { columns }, n)?;
        for list in [image, vector, column, &mut self.scale] {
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

        Ok(())
    }

    /// At least what a clone takes.
    pub fn bytes(&self) -> usize {
        let (n, m) = (self.dimension, self.columns.len());
        size_of::<f64>() * (self.images.len() + m * (n + 4 * m) + self.metric.words())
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
    pub fn free_slope(&mut self) -> (f64, f64) {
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
            weighted
                .map(|(slot, weight)| {
                    weight * slope_norm(&self.scale, self.vectors.read(slot, &mut self.work.column))
                })
                .sum(),
        )
    }

    pub fn step(&self) -> &[f64] {
        &self.step
    }

    pub fn step_length(&self) -> f64 {
        self.step_length
    }

    /// The product of a vector with the step.
    fn slope_of<'a>(&self, vector: impl Into<View<'a>>) -> f64 {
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
}
