//! Changing the metric under the columns. Each column keeps its image H aⱼ, so that a step needs only one
//! product with H: the new cut's.

use super::Dense;
use super::column::{Column, Side};
use super::gram::{PANEL, cached_rows, products};

use crate::linalg::{CHUNK, Rows, add_scaled, round_to_single, scale_rows};
use crate::master::query::Query;
use crate::problem::{FeasibleSet, slope_norm, step_norm};

/// Bounds' rays are a crowd when they outnumber the other columns by this many: computing the Gram matrix
/// anew is then the cheaper way.
const CROWD: usize = 16;

impl Dense {
    /// Whether H is the base metric, which is the identity in the scaled variables.
    pub fn metric_is_identity(&self) -> bool {
        self.metric.is_identity()
    }

    pub fn metric_has_room(&self, terms: usize) -> bool {
        self.metric.has_room(terms)
    }

    /// H times the last solution's aggregate, which is the step over −t where no bound holds it.
    pub fn aggregate_image(&self) -> &[f64] {
        if self.metric.is_unit() { &self.aggregate } else { &self.image }
    }

    /// The combination of the columns with these weights, and H times it.
    fn combine(&self, weights: &[f64], vector: &mut [f64], image: &mut [f64]) {
        vector.fill(0.0);
        self.vectors.rows().add_combination(weights, vector);
        if self.metric.is_identity() {
            image.copy_from_slice(vector);
            image.iter_mut().zip(self.metric.base()).for_each(|(image, entry)| *image *= entry);
        } else {
            self.images.combine(weights, image);
        }
    }

    /// The same for weights that mostly undo the last multipliers. It is taken from the aggregate if that is
    /// quicker. Uses up `weights`.
    pub fn combine_near_aggregate(&self, weights: &mut [f64], vector: &mut [f64], image: &mut [f64]) {
        let pairs = weights.iter().zip(&self.multipliers);
        let saved: isize = pairs.map(|(w, m)| isize::from(*w != 0.0) - isize::from(w + m != 0.0)).sum();
        if saved <= 2 {
            return self.combine(weights, vector, image);
        }
        add_scaled(weights, 1.0, &self.multipliers);
        self.combine(weights, vector, image);
        add_scaled(vector, -1.0, &self.aggregate);
        add_scaled(image, -1.0, self.aggregate_image());
    }

    /// `image` = H `vector`.
    pub(super) fn apply_metric(&mut self, vector: &[f64], image: &mut [f64]) {
        if self.metric.is_unit() {
            image.copy_from_slice(vector);
        } else {
            self.metric.apply(vector, &mut self.work.image);
            image.copy_from_slice(&self.work.image);
        }
    }

    /// gᵀHg, unless H = I.
    pub fn squared_length(&mut self, g: &[f64]) -> f64 {
        self.metric.apply(g, &mut self.work.image);
        crate::linalg::dot(g, &self.work.image)
    }

    /// The entries of H⁻¹d, for the step that has just been found.
    pub fn gradient_of_norm(&self) -> impl Iterator<Item = f64> {
        (0..self.dimension).map(|i| match self.sides.get(i) {
            Some(Side::Free | Side::Held) => self.step[i] / self.metric.uncoupled_entry(i),
            _ => -self.work.step_size * self.aggregate[i],
        })
    }

    /// `matrix` becomes the n × n entries of H, times `scale`.
    pub fn write_metric(&mut self, scale: f64, matrix: &mut Vec<f64>) {
        let n = self.dimension;
        matrix.clear();
        for i in 0..n {
            if self.metric.is_identity() {
                matrix.extend(
                    (0..n).map(|j| if i == j { scale * self.metric.uncoupled_entry(i) } else { 0.0 }),
                );
            } else {
                self.metric.column(i, scale, &mut self.work.image);
                matrix.extend_from_slice(&self.work.image);
            }
        }
    }

    /// H += Σ sign · uuᵀ. The result must be positive definite, and each u zero on the held variables.
    pub fn update_metric(&mut self, signs: &[f64], terms: &[f64]) {
        let (n, m) = (self.dimension, self.columns.len());
        if self.metric.is_identity() {
            let images = self.images.settled();
            images.clear();
            (0..m).for_each(|slot| images.extend_from_slice(self.vectors.read(slot, &mut self.work.column)));
            if !self.metric.base().is_empty() {
                scale_rows(images, self.metric.base());
            }
        }
        self.work.panel.resize(signs.len() * m, 0.0);
        let batch = if self.threads > 1 && n > CHUNK { m.max(1) } else { cached_rows(n) };
        for first in (0..m).step_by(batch) {
            let rows = self.vectors.rows().onwards(first);
            for (u, out) in terms.chunks_exact(n).zip(self.work.panel.chunks_exact_mut(m)) {
                products(
                    rows,
                    u,
                    &[],
                    self.threads,
                    &mut self.work.partial,
                    &mut out[first..m.min(first + batch)],
                );
            }
        }
        for (u, &sign) in terms.chunks_exact(n).zip(signs) {
            self.metric.add_term(u, sign);
            if sign > 0.0 {
                self.metric.add_traces(step_norm(&self.scale, u).powi(2), 0.0);
            }
            for (side, &entry) in self.sides.iter_mut().zip(u) {
                debug_assert!(entry == 0.0 || !side.is_held());
                *side = if entry == 0.0 { *side } else { Side::Coupled };
            }
        }
        debug_assert!(signs.len() <= PANEL);
        self.images.update(signs, terms, &self.work.panel);
        self.expect_updates(signs.len());
        self.add_panel(signs);
    }

    /// The same for terms that change H by a bounded factor. They need few digits, and are rounded to those in which H is read fastest.
    pub fn learn(&mut self, signs: &[f64], terms: &mut [f64]) {
        if self.metric.prefers_singles() {
            round_to_single(terms);
        }
        self.update_metric(signs, terms);
    }

    /// H += uuᵀ over the variables that are not held, if there is room and no ball binds. Returns whether it did.
    pub fn widen(&mut self, u: &mut [f64]) -> bool {
        u.iter_mut().zip(&self.sides).filter(|(_, side)| side.is_held()).for_each(|(entry, _)| *entry = 0.0);
        let widens =
            crate::linalg::dot(u, u).is_normal() && self.metric.has_room(1) && self.ball_multiplier() == 0.0;
        if widens {
            self.learn(&[1.0], u);
        }
        widens
    }

    /// Leaves room for `count` more outer products, by compressing the metric if need be.
    pub fn make_room_in_metric(&mut self, count: usize) {
        if self.metric.has_room(count) {
            return;
        }
        if self.metric.is_low_rank() && self.metric.compress(&mut self.work.vector) {
            self.metric.measure_traces(&self.scale);
            self.refresh();
            self.metric.apply(&self.aggregate, &mut self.image);
        } else {
            self.reset_metric();
        }
    }

    /// Turns to the factored form of the metric if this `size` = yᵀHy has too few digits left. Steep penalties lead
    /// to that, since H must shrink along their normals by the square of their weight.
    pub fn keep_metric_accurate(&mut self, y: &[f64], size: f64) {
        if self.metric.needs_factor(y, slope_norm(&self.scale, y), size) {
            self.metric.factor();
            self.refresh();
        }
    }

    /// Takes the variables that rest on a bound out of the metric, so that clipping holds them and their
    /// rays leave the factor. The rest of H becomes its Schur complement, which keeps the solution.
    pub fn uncouple_resting(&mut self, centre: &[f64], feasible: &FeasibleSet) {
        let n = self.dimension;
        for slot in 0..self.columns.len() {
            let Column::Bound { variable, upper } = self.columns[slot] else { continue };
            let bounds = feasible.bounds(variable);
            let slack = (centre[variable] - if upper { bounds.1 } else { bounds.0 }).abs();
            if !(self.multipliers[slot] > 0.0 && slack == 0.0 && self.metric.has_room(1)) {
                continue;
            }
            let image = &self.images.settled()[slot * n..][..n];
            let entry = image[variable].abs();
            if entry == 0.0 || entry.is_nan() {
                continue;
            }
            let mut term = std::mem::take(&mut self.work.vector);
            term.clear();
            term.extend(image.iter().map(|image| image / entry.sqrt()));
            self.remove_columns(
                |column| matches!(column, Column::Bound { variable: other, .. } if other == variable),
            );
            self.update_metric(&[-1.0], &term);
            self.work.vector = term;
            self.metric.isolate(variable, entry);
            self.sides[variable] = Side::Held;
            for (image, slope) in self.images.settled().chunks_exact_mut(n).zip(self.vectors.across(variable))
            {
                image[variable] = entry * slope;
            }
        }
    }

    /// If more coupled variables are at or beyond a bound than rays could hold cheaply, or in their room, takes them out of the
    /// metric all at once, with those within `margin` times their step of one. The rest of H stays as it is.
    /// Returns whether it did, after which the solve must begin again.
    pub(super) fn uncouple_crowd(&mut self, Query { centre, feasible, .. }: Query, margin: f64) -> bool {
        if self.metric.is_identity() || self.sides.is_empty() {
            return false;
        }
        let Self { sides, step, columns, ray_room, .. } = self;
        let near = |i: usize, step: f64, margin: f64| {
            let ((lower, upper), reach) = (feasible.bounds(i), margin * step.abs());
            centre[i] + step - reach <= lower || centre[i] + step + reach >= upper
        };
        let rays = columns.iter().filter(|column| column.is_bound()).count();
        let crowd = (0..sides.len()).filter(|&i| sides[i] == Side::Coupled && near(i, step[i], 0.0)).count();
        let fits = *ray_room >= sides.len() || crowd + feasible.rows.len() <= *ray_room;
        if fits && crowd.max(rays) <= CROWD + columns.len() - rays {
            return false;
        }
        self.uncouple(|i, step| near(i, step, margin))
    }

    /// The same if a coupled variable has gone over its kink, for which there are no rays.
    pub(super) fn uncouple_at_kinks(&mut self, query: Query, margin: f64) -> bool {
        let crosses = |i: usize, step: f64| query.kink(i).rise(step) > 0.0;
        let is_due = |(i, side): (usize, &Side)| *side == Side::Coupled && crosses(i, self.step[i]);
        query.known.absolute.is_some()
            && self.sides.iter().enumerate().any(is_due)
            && self.uncouple(|i, step| {
                crosses(i, step + margin * step.abs()) || crosses(i, step - margin * step.abs())
            })
    }

    /// Takes the variables out of the metric that are `chosen` by their step. Returns whether there were any.
    fn uncouple(&mut self, chosen: impl Fn(usize, f64) -> bool) -> bool {
        let mut any = false;
        for (i, side) in self.sides.iter_mut().enumerate() {
            if *side == Side::Coupled && chosen(i, self.step[i]) {
                self.metric.isolate(i, self.metric.entry(i).max(f64::MIN_POSITIVE));
                (*side, any) = (Side::Free, true);
            }
        }
        if any {
            self.remove_columns(Column::is_bound);
            self.trim();
            self.refresh();
        }
        any
    }

    /// H becomes this symmetric positive definite n × n matrix.
    pub fn set_metric(&mut self, matrix: &[f64]) {
        let n = self.dimension;
        self.metric.set_dense(n, matrix);
        self.sides.fill(Side::Coupled);
        self.offsets.fill(0.0);
        self.images.renew(self.vectors.len());
        for slot in 0..self.columns.len() {
            let image = &mut self.images.settled()[slot * n..][..n];
            image.fill(0.0);
            Rows::new(matrix, n).add_combination(self.vectors.widen(slot), image);
        }
        self.measure_gram();
    }

    /// H becomes the base metric.
    pub fn reset_metric(&mut self) {
        self.remove_columns(Column::is_bound);
        self.metric.reset();

        self.metric.set_base(self.scale.iter().map(|size| size * size));
        self.image.clear();
        self.image.extend(self.aggregate.iter().enumerate().map(|(i, g)| self.metric.uncoupled_entry(i) * g));
        self.sides.iter_mut().filter(|side| **side == Side::Coupled).for_each(|side| *side = Side::Free);
        self.refresh();
    }

    /// Computes anew all that has been kept by updates, and forgets the warm start.
    pub fn recover(&mut self) {
        self.refresh();
        self.dual.clear();
        self.offsets.fill(0.0);
    }
}
