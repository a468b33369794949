//! The smooth pieces that f is the maximum of, each known by one cut and an estimate of its Hessian.

use crate::bundle::Linearization;
use crate::linalg::{
    CANCELLED, OutOfMemory, Rows, add_scaled, distance, dot, dots, norm, reserve, subtract_each,
};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

/// The update is SR1 unless its vector has a smaller cosine with the step. It is then tilted towards the step
/// by as much, which bounds it.
const LEAST_COSINE: f64 = 0.002;
/// The multiple of the trapezoid rule's error that is added to the curvature along the step. With 2 the piece
/// takes the new value; with −6 it has a cubic's curvature at the new point, which is followed most of the way.
const MATCH_VALUE: f64 = 2.0;
const FOLLOW_CUBIC: f64 = -4.0;
/// Where that error is more than this share of the curvature, the piece is no cubic.
const NEARLY_QUADRATIC: f64 = 0.3;

#[derive(Debug, Clone, Default)]
pub struct Piece {
    pub part: usize,
    /// At its point.
    pub value: f64,
    /// Which of the last answer's further cuts it gave.
    pub place: Option<usize>,
    /// Its multiplier in the last step that the pieces chose.
    pub weight: f64,
    /// For how many answers it has neither been met nor had a multiplier.
    pub idle: u32,
    /// None while it is linear.
    hessian: Option<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Pieces {
    dimension: usize,
    pub list: Vec<Piece>,
    /// Where each cut was taken, its gradient, and the Hessians, each end to end.
    points: Vec<f64>,
    gradients: Vec<f64>,
    hessians: Vec<f64>,
    /// The two vectors of an update.
    terms: Vec<f64>,
}

stored!(Piece { part, value, place, weight, idle, hessian });
stored!(Pieces { dimension, list, points, gradients, hessians } scratch { terms });

/// The pieces as seen from one point.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    dimension: usize,
    /// From each piece's own point, and the gradient here of each that has a Hessian, in the order of those.
    offsets: Vec<f64>,
    gradients: Vec<f64>,
    /// The linear and the quadratic term of its value here.
    pub slopes: Vec<f64>,
    pub bends: Vec<f64>,
}

impl Sample {
    pub fn reserve(&mut self, n: usize, count: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.offsets, count * n)?;
        reserve(&mut self.gradients, count * n)?;
        reserve(&mut self.slopes, count)?;
        reserve(&mut self.bends, count)
    }

    pub fn offset(&self, k: usize) -> &[f64] {
        &self.offsets[k * self.dimension..][..self.dimension]
    }

    /// How far piece `k` lies above its value at its own point.
    pub fn rise(&self, k: usize) -> f64 {
        self.slopes[k] + self.bends[k]
    }
}

/// How a new cut stands to a piece, if both come from one smooth function.
#[derive(Debug, Clone, Copy)]
pub struct Secant {
    /// The change of the slope along the way from the piece's point.
    pub curvature: f64,
    /// The change of the value, less what the trapezoid rule makes of the two slopes: zero on a quadratic.
    pub residual: f64,
    /// What rounding and the oracle's errors can do to that.
    pub doubt: f64,
}

impl Secant {
    /// Whether the trapezoid rule holds to this share of the curvature.
    pub fn is_quadratic(self, share: f64) -> bool {
        self.residual.abs() + self.doubt < share * self.curvature.abs()
    }
}

impl Pieces {
    pub fn reserve(&mut self, n: usize, count: usize) -> Result<(), OutOfMemory> {
        self.dimension = n;
        reserve(&mut self.list, count)?;
        reserve(&mut self.points, count * n)?;
        reserve(&mut self.gradients, count * n)?;
        reserve(&mut self.hessians, count * n * n)?;
        reserve(&mut self.terms, count.min(2) * n)
    }

    pub fn check(&self, problem: &Problem) -> Validity {
        let (n, curved) = (problem.dimension, self.list.iter().filter_map(|piece| piece.hessian));
        let (size, count) = (self.list.len() * n, curved.clone().count());
        let sized = (self.list.is_empty() || self.dimension == n)
            && (self.points.len(), self.gradients.len()) == (size, size)
            && count.checked_mul(n * n) == Some(self.hessians.len());
        let owned = || (0..count).all(|index| curved.clone().any(|hessian| hessian == index));
        let placed = self.list.iter().all(|piece| piece.part < problem.parts());
        require(sized && placed && owned(), "the pieces do not fit the problem")
    }

    pub fn clear(&mut self) {
        self.list.clear();
        self.points.clear();
        self.gradients.clear();
        self.hessians.clear();
    }

    pub fn words(&self) -> usize {
        self.points.len() + self.gradients.len() + self.hessians.len()
    }

    pub fn any_curved(&self) -> bool {
        !self.hessians.is_empty()
    }

    pub fn point(&self, k: usize) -> &[f64] {
        &self.points[k * self.dimension..][..self.dimension]
    }

    pub fn gradient(&self, k: usize) -> &[f64] {
        &self.gradients[k * self.dimension..][..self.dimension]
    }

    /// At the point of `sample`. Pieces that have changed since it was taken give nothing of use.
    #[inline(always)]
    pub fn gradient_at<'a>(&'a self, sample: &'a Sample, k: usize) -> &'a [f64] {
        let n = self.dimension;
        let curved = self.list[k].hessian.and_then(|index| sample.gradients.get(index * n..index * n + n));
        curved.unwrap_or_else(|| self.gradient(k))
    }

    pub fn is_curved(&self, k: usize) -> bool {
        self.list[k].hessian.is_some()
    }

    fn hessian(&self, k: usize) -> Option<&[f64]> {
        let size = self.dimension * self.dimension;
        self.list[k].hessian.map(|index| &self.hessians[index * size..][..size])
    }

    /// Adds a linear piece.
    pub fn push(&mut self, part: usize, place: Option<usize>, point: &[f64], cut: &Linearization) {
        self.list.push(Piece { part, value: cut.value, place, ..Piece::default() });
        self.points.extend_from_slice(point);
        self.gradients.extend_from_slice(cut.subgradient.short());
    }

    /// The last piece takes its index.
    pub fn remove(&mut self, k: usize) {
        let n = self.dimension;
        swap_remove(&mut self.points, k, n);
        swap_remove(&mut self.gradients, k, n);
        if let Some(freed) = self.list.swap_remove(k).hessian {
            let moved = swap_remove(&mut self.hessians, freed, n * n);
            let owners = self.list.iter_mut().filter(|piece| piece.hessian == Some(moved));
            owners.for_each(|piece| piece.hessian = Some(freed));
        }
    }

    pub fn sample(&self, point: &[f64], sample: &mut Sample) {
        let n = self.dimension;
        let Sample { dimension, offsets, gradients, slopes, bends } = sample;
        *dimension = n;
        offsets.resize(self.points.len(), 0.0);
        gradients.resize(self.hessians.len() / n, 0.0);
        subtract_each(offsets, point, &self.points);
        dots(self.gradients.chunks_exact(n).zip(offsets.chunks_exact(n)), slopes);
        bends.clear();
        bends.resize(slopes.len(), 0.0);
        for (k, index) in self.list.iter().enumerate().filter_map(|(k, piece)| Some((k, piece.hessian?))) {
            let (gradient, offset) = (&mut gradients[index * n..][..n], &offsets[k * n..][..n]);
            gradient.copy_from_slice(self.gradient(k));
            Rows::new(&self.hessians[index * n * n..], n).add_combination(offset, gradient);
            bends[k] = 0.5 * (dot(gradient, offset) - slopes[k]);
        }
    }

    /// The Lagrangian's Hessian.
    pub fn weigh_hessians(&self, out: &mut [f64]) {
        out.fill(0.0);
        for (k, piece) in self.list.iter().enumerate().filter(|(_, piece)| piece.weight > 0.0) {
            self.hessian(k).into_iter().for_each(|hessian| add_scaled(out, piece.weight, hessian));
        }
    }

    /// Learns the curvature between piece `k` and a cut of it, taken at the point of `sample`. With `new_point`
    /// the cut becomes the piece's own.
    pub fn absorb(
        &mut self,
        k: usize,
        sample: &Sample,
        cut: &Linearization,
        Secant { curvature, residual, doubt }: Secant,
        new_point: Option<&[f64]>,
    ) {
        let (n, step) = (self.dimension, sample.offset(k));
        let correction = match new_point {
            _ if residual.abs() <= doubt => 0.0,
            None => MATCH_VALUE * residual,
            Some(_) if residual.abs() < NEARLY_QUADRATIC * curvature.abs() => FOLLOW_CUBIC * residual,
            Some(_) => 0.0,
        };
        let mut terms = std::mem::take(&mut self.terms);
        terms.resize(n, 0.0);
        subtract_each(&mut terms, cut.subgradient.short(), self.gradient_at(sample, k));
        self.terms = terms;
        add_scaled(&mut self.terms, correction / dot(step, step), step);
        if norm(&self.terms) > CANCELLED * norm(cut.subgradient.short()) {
            self.update_hessian(k, step);
        }
        if let Some(point) = new_point {
            self.list[k].value = cut.value;
            self.points[k * n..][..n].copy_from_slice(point);
            self.gradients[k * n..][..n].copy_from_slice(cut.subgradient.short());
        }
    }

    /// How much of the gradient's change, from piece `k` to a cut at the point of `sample`, is missed by a mixture of
    /// their Hessians in which the cut's has this `weight`.
    pub fn missed_share(
        &self,
        k: usize,
        sample: &Sample,
        cut: &Linearization,
        hessian: &[f64],
        weight: f64,
    ) -> f64 {
        let (old, foreseen, new) = (self.gradient(k), self.gradient_at(sample, k), cut.subgradient.short());
        let miss = |i: usize, row: &[f64]| {
            new[i] - weight * (old[i] + dot(row, sample.offset(k))) - (1.0 - weight) * foreseen[i]
        };
        let squares: f64 =
            hessian.chunks_exact(self.dimension).enumerate().map(|(i, row)| miss(i, row).powi(2)).sum();
        squares.sqrt() / distance(new, old)
    }

    /// Puts the oracle's own Hessian in the place of the estimate.
    pub fn set_hessian(&mut self, k: usize, hessian: &[f64]) {
        self.hessian_mut(k).copy_from_slice(hessian);
    }

    /// That of a linear piece starts at zero.
    fn hessian_mut(&mut self, k: usize) -> &mut [f64] {
        let size = self.dimension * self.dimension;
        let count = self.hessians.len() / size;
        let index = *self.list[k].hessian.get_or_insert(count);
        self.hessians.resize(count.max(index + 1) * size, 0.0);
        &mut self.hessians[index * size..][..size]
    }

    /// Adds uvᵀ + vuᵀ to a Hessian, so that its product with `step` grows by the vector in `terms`.
    fn update_hessian(&mut self, k: usize, step: &[f64]) {
        let n = self.dimension;
        let mut terms = std::mem::take(&mut self.terms);
        terms.extend_from_within(..);
        let (u, v) = terms.split_at_mut(n);
        let (along, sizes) = (dot(u, step), (norm(u), norm(step)));
        if along.abs() < LEAST_COSINE * sizes.0 * sizes.1 {
            add_scaled(v, LEAST_COSINE.copysign(along) * sizes.0 / sizes.1, step);
        }
        let scale = dot(v, step).recip();
        v.iter_mut().for_each(|entry| *entry *= scale);
        add_scaled(u, -0.5 * along, v);
        if (norm(u) * norm(v)).is_finite() {
            for (i, row) in self.hessian_mut(k).chunks_exact_mut(n).enumerate() {
                row.iter_mut()
                    .zip(u.iter().zip(&*v))
                    .for_each(|(entry, (uj, vj))| *entry += u[i] * vj + v[i] * uj);
            }
        }
        self.terms = terms;
    }
}

/// Moves the last block of this size into the place of block `k`, and returns the index that it had.
fn swap_remove(blocks: &mut Vec<f64>, k: usize, size: usize) -> usize {
    let start = blocks.len() - size;
    blocks.copy_within(start.., k * size);
    blocks.truncate(start);
    start / size
}

#[cfg(test)]
mod tests {
    use super::*;

    const N: usize = 5;

    /// An indefinite quadratic, which differs for each `k`.
    fn quadratic(k: usize, x: &[f64]) -> Linearization {
        let row = |i: usize| (0..N).map(|j| (((i + 1) * (j + 1) * (k + 1)) as f64).cos() * x[j]).sum::<f64>();
        let subgradient: Vec<_> = (0..N).map(row).collect();
        Linearization {
            value: 0.5 * dot(&subgradient, x),
            subgradient: subgradient.into(),
            ..Linearization::default()
        }
    }

    fn point(seed: usize) -> Vec<f64> {
        (1..=N).map(|i| ((i * i * seed + seed * seed) as f64).sin()).collect()
    }

    #[test]
    fn n_cuts_teach_a_quadratic_and_the_loss_of_other_pieces_leaves_it_alone() {
        let (mut pieces, mut sample) = (Pieces::default(), Sample::default());
        pieces.reserve(N, 3).unwrap();
        (0..3).for_each(|k| pieces.push(k, None, &point(1), &quadratic(k, &point(1))));
        for (seed, k) in (2..=N + 1).flat_map(|seed| [(seed, 1), (seed, 2), (seed, 0)]) {
            let (x, exact) = (point(seed), Secant { curvature: 1.0, residual: 0.0, doubt: 0.0 });
            pieces.sample(&x, &mut sample);
            pieces.absorb(k, &sample, &quadratic(k, &x), exact, (seed % 2 == 0).then_some(&x));
        }
        for gone in [1, 0] {
            pieces.remove(gone);
            pieces.sample(&point(20), &mut sample);
            for (k, piece) in pieces.list.iter().enumerate() {
                let expected = quadratic(piece.part, &point(20));
                assert!((piece.value + sample.rise(k) - expected.value).abs() < 1e-9);
                assert!(
                    pieces
                        .gradient_at(&sample, k)
                        .iter()
                        .zip(expected.subgradient.short())
                        .all(|(a, b)| (a - b).abs() < 1e-9)
                );
            }
        }
    }
}
