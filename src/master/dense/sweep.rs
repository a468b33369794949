//! From multipliers to the trial point and the cuts' slopes towards it, in one pass over the cuts.

use super::Dense;
use super::column::Side;
use super::gram::add_chunks;
use super::metric::Metric;
use crate::linalg::{BLOCK, CHUNK, dot, for_each, vectorised};
use crate::master::query::Query;

/// Sums that a sweep takes besides the slopes.
pub const SUMS: usize = 3;

static NO_LOWER: [f64; BLOCK] = [f64::NEG_INFINITY; BLOCK];
static NO_UPPER: [f64; BLOCK] = [f64::INFINITY; BLOCK];

/// One block of the variables.
struct Block<'a> {
    centre: &'a [f64],
    aggregate: &'a [f64],
    /// H times the aggregate.
    image: &'a [f64],
    step: &'a mut [f64],
    trial: &'a mut [f64],
}

impl Block<'_> {
    /// Leaves the step unrounded.
    #[inline(always)]
    fn move_freely(&mut self, step_size: f64) {
        for (((step, trial), image), centre) in
            self.step.iter_mut().zip(&mut *self.trial).zip(self.image).zip(self.centre)
        {
            *step = -step_size * image;
            *trial = centre + *step;
        }
    }

    /// Returns the bounds' share of the aggregate error.
    #[inline(always)]
    fn clip(&mut self, lower: &[f64], upper: &[f64], sides: &[Side], new_sides: &mut [Side]) -> f64 {
        let n = self.step.len();
        let (lower, upper, sides, new_sides) = (&lower[..n], &upper[..n], &sides[..n], &mut new_sides[..n]);
        let (centre, trial, mut moved) = (&self.centre[..n], &mut self.trial[..n], [0.0; BLOCK]);
        for (i, (step, moved)) in self.step.iter_mut().zip(&mut moved).enumerate() {
            let coupled = sides[i] == Side::Coupled;
            let (below, above) = (*step < lower[i] - centre[i], *step > upper[i] - centre[i]);
            let held = !coupled & (below | above);
            let bound = if below { lower[i] } else { upper[i] };
            let inside = if trial[i] < lower[i] { lower[i] } else { trial[i] };
            let inside = if inside > upper[i] { upper[i] } else { inside };
            let clipped = bound - centre[i];
            *moved = if held & (*step != 0.0) { clipped * (clipped / *step - 1.0) } else { 0.0 };
            *step = if held { clipped } else { *step };
            trial[i] = if coupled {
                trial[i]
            } else if held {
                bound
            } else {
                inside
            };
            new_sides[i] = if coupled {
                Side::Coupled
            } else if held {
                Side::Held
            } else {
                Side::Free
            };
        }
        dot(self.aggregate, &moved[..n])
    }

    /// The same where there are kinks too, from variable `start` on. Returns their rise first.
    fn shrink(
        &mut self,
        query: Query,
        metric: &Metric,
        start: usize,
        sides: &[Side],
        new: &mut [Side],
    ) -> (f64, f64) {
        let (mut rise, mut error) = (0.0, 0.0);
        for (k, (step, trial)) in self.step.iter_mut().zip(&mut *self.trial).enumerate() {
            new[k] = sides[k];
            if sides[k] != Side::Coupled {
                let step_size = query.step_size * metric.uncoupled_entry(start + k);
                let held = query.hold(start + k, *step, step_size);
                error += held.step * (*step - held.step) / step_size - held.rise;
                (*step, *trial, rise) = (held.step, held.point, rise + held.rise);
                new[k] = if held.is_held { Side::Held } else { Side::Free };
            }
        }
        (rise, error)
    }

    /// Makes the step the one that the rounded trial point really takes.
    #[inline(always)]
    fn round(&mut self) {
        for ((step, trial), centre) in self.step.iter_mut().zip(&*self.trial).zip(self.centre) {
            *step = trial - centre;
        }
    }
}

impl Dense {
    /// Sets the trial point, the step and the slopes, and leaves the variables' new sides in the work space.
    /// With `afresh` the aggregate is first formed from the multipliers. Returns how far the aggregate
    /// falls along the step, and how much of that is the bounds' share of the error.
    pub(super) fn sweep(&mut self, query: Query, afresh: bool) -> (f64, f64) {
        let (rows, m) = (self.vectors.rows(), self.columns.len());
        let identity = self.metric.is_unit();
        if afresh && !identity {
            self.aggregate.fill(0.0);
            rows.add_combination(&self.multipliers, &mut self.aggregate);
            if self.metric.is_identity() {
                self.metric.apply(&self.aggregate, &mut self.image);
            } else {
                self.images.combine(&self.multipliers, &mut self.image);
            }
        }
        self.work.step_size = query.step_size;
        let partial = &mut self.work.partial;
        partial.clear();
        partial.resize(self.dimension.div_ceil(CHUNK) * (m + SUMS), 0.0);

        let mut new_sides = self.work.sides.chunks_mut(CHUNK);
        let vectors = self
            .aggregate
            .chunks_mut(CHUNK)
            .zip(self.step.chunks_mut(CHUNK))
            .zip(self.trial.chunks_mut(CHUNK));
        let pieces = vectors.zip(partial.chunks_mut(m + SUMS)).map(|piece| (piece, new_sides.next()));
        let (image, sides, multipliers, metric) = (&self.image, &self.sides, &self.multipliers, &self.metric);
        for_each(
            self.threads,
            pieces.enumerate(),
            |(chunk, ((((aggregate, step), trial), sums), mut new_sides))| {
                let blocks =
                    aggregate.chunks_mut(BLOCK).zip(step.chunks_mut(BLOCK)).zip(trial.chunks_mut(BLOCK));
                for (block, ((aggregate, step), trial)) in blocks.enumerate() {
                    let start = chunk * CHUNK + block * BLOCK;
                    if afresh && identity {
                        aggregate.fill(0.0);
                        rows.skip(start).add_combination(multipliers, aggregate);
                    }
                    let image = if identity { &*aggregate } else { &image[start..] };
                    let mut part = Block { centre: &query.centre[start..], aggregate, image, step, trial };
                    vectorised(
                        #[inline(always)]
                        || part.move_freely(query.step_size),
                    );
                    if let (Some(new_sides), Some(_)) = (&mut new_sides, query.known.absolute) {
                        let (rise, error) = part.shrink(
                            query,
                            metric,
                            start,
                            &sides[start..],
                            &mut new_sides[block * BLOCK..],
                        );
                        (sums[m], sums[m + 1]) = (sums[m] - rise, sums[m + 1] + error);
                    } else if let Some(new_sides) = &mut new_sides {
                        let lower = query.feasible.lower.get(start..).filter(|side| !side.is_empty());
                        let upper = query.feasible.upper.get(start..).filter(|side| !side.is_empty());
                        let (lower, upper) = (lower.unwrap_or(&NO_LOWER), upper.unwrap_or(&NO_UPPER));
                        sums[m + 1] += vectorised(
                            #[inline(always)]
                            || part.clip(lower, upper, &sides[start..], &mut new_sides[block * BLOCK..]),
                        );
                    }
                    sums[m] -= dot(part.aggregate, part.step);
                    vectorised(
                        #[inline(always)]
                        || part.round(),
                    );
                    sums[m + 2] += dot(part.step, part.step);
                    rows.skip(start).add_products(part.step, &mut sums[..m]);
                }
            },
        );
        let totals = add_chunks(partial, m + SUMS);
        self.slopes.copy_from_slice(&totals[..m]);
        self.step_length = totals[m + 2].sqrt();
        (totals[m], totals[m + 1])
    }
}
