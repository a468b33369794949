//! The second-order term Q(x). It is held by its eigenvalues, since the algorithm bounds them by q, needs
//! the lowest, and inverts Q + τI for several τ.

use crate::bundle::Evaluation;
use crate::linalg::{OutOfMemory, Rows, Spectrum, add_scaled, dot, norm, reserve};
use crate::method::model::Model;
use crate::method::parameters::{Curvature, Noll};
use crate::store::{Validity, require, stored};

/// The n × n matrices that exist at once during an update.
const MATRICES: usize = 4;
/// A quasi-Newton pair is skipped unless its two vectors have this cosine: flatter ones blow Q up.
const LEAST_COSINE: f64 = 1e-3;

pub fn mebibytes(dimension: usize) -> f64 {
    ((MATRICES * size_of::<f64>()) as f64 * (dimension as f64).powi(2) / f64::from(1 << 20)).ceil()
}

#[derive(Debug, Clone, Default)]
pub struct SecondOrder {
    /// Both are empty while Q = 0. The eigenvectors lie end to end.
    eigenvalues: Vec<f64>,
    eigenvectors: Vec<f64>,
    /// The τ for which the master problem has (Q + τI)⁻¹, or 0.
    installed: f64,
    /// The last serious step, and the aggregate subgradient that gave it.
    last_step: Vec<f64>,
    last_aggregate: Vec<f64>,
    /// Work space, of n × n entries and of n.
    matrix: Vec<f64>,
    vector: Vec<f64>,
    spectrum: Spectrum,
}

stored!(SecondOrder { eigenvalues, eigenvectors, installed, last_step, last_aggregate }
    scratch { matrix, vector, spectrum });

impl SecondOrder {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        let Self { eigenvalues, eigenvectors, last_step, last_aggregate, matrix, vector, .. } = self;
        [eigenvalues, last_step, last_aggregate, vector].into_iter().try_for_each(|list| reserve(list, n))?;
        [eigenvectors, matrix].into_iter().try_for_each(|list| reserve(list, n * n))?;
        self.spectrum.reserve(n)
    }

    pub fn check(&self, n: usize) -> Validity {
        let (order, pair) = (self.eigenvalues.len(), self.last_step.len());
        let sized = [0, n].contains(&order) && [0, n].contains(&pair);
        let matched = self.eigenvectors.len() == order * order && self.last_aggregate.len() == pair;
        require(sized && matched, "the second-order term has the wrong size")
    }

    pub fn clear(&mut self) {
        let Self { eigenvalues, eigenvectors, last_step, last_aggregate, .. } = self;
        [eigenvalues, eigenvectors, last_step, last_aggregate].into_iter().for_each(Vec::clear);
    }

    /// Of Q, or 0 if that is lower.
    pub fn lowest_eigenvalue(&self) -> f64 {
        self.eigenvalues.iter().copied().fold(0.0, f64::min)
    }

    /// dᵀQd / 2.
    pub fn along(&self, step: &[f64]) -> f64 {
        let pairs = self.eigenvalues.iter().zip(self.eigenvectors.chunks_exact(step.len()));
        pairs.map(|(value, vector)| value * dot(vector, step).powi(2)).sum::<f64>() / 2.0
    }

    /// Leaves in `matrix` the one with Q's eigenvectors and `function` of its eigenvalues.
    fn map(&mut self, function: impl Fn(f64) -> f64) {
        let (n, Self { eigenvalues, eigenvectors, matrix, vector: weights, .. }) =
            (self.eigenvalues.len(), self);
        matrix.clear();
        matrix.resize(n * n, 0.0);
        for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
            weights.clear();
            weights.extend((0..n).map(|j| function(eigenvalues[j]) * eigenvectors[j * n + i]));
            Rows::new(eigenvectors, n).add_combination(weights, row);
        }
    }

    /// Makes the master problem's quadratic term Q + τI. Returns the step size to solve it with.
    pub fn install(&mut self, model: &mut Model, proximity: f64) -> f64 {
        if self.eigenvalues.is_empty() {
            return proximity.recip();
        }
        if self.installed != proximity {
            self.map(|value| (value + proximity).recip());
            model.master.dense().into_iter().for_each(|dense| dense.set_metric(&self.matrix));
            self.installed = proximity;
        }
        1.0
    }

    pub fn uninstall(&mut self, model: &mut Model) {
        model.reset_metric();
        self.installed = 0.0;
    }

    /// Finds Q for the trial point, which is about to become the centre. Without news, Q stays.
    pub fn update(&mut self, given: &Noll, model: &Model, answer: &Evaluation) {
        let n = model.trial().point.len();
        let matrix = match given.curvature {
            Curvature::QuasiNewton if self.quasi_newton(model) => &self.matrix,
            Curvature::Supplied if !answer.curvature.is_empty() => &answer.curvature,
            _ => return,
        };
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return;
        }
        let bound = given.largest_curvature;
        set_diagonal(&mut self.eigenvectors, n, 1.0);
        let values = self.spectrum.decompose(n, matrix, &mut self.eigenvectors);
        self.eigenvalues.clear();
        self.eigenvalues.extend(values.iter().map(|value| value.clamp(-bound, bound)));
        self.installed = 0.0;
    }

    /// Leaves in `matrix` the BFGS update along the last serious step, or returns false. It compares aggregate
    /// subgradients, since the jumps between single ones are kinks, which the planes describe already.
    fn quasi_newton(&mut self, model: &Model) -> bool {
        if !model.bundle.centre.is_evaluated() {
            return false;
        }
        let (step, aggregate) = (&model.trial().step, &model.candidate.aggregate);
        self.last_aggregate.iter_mut().zip(aggregate).for_each(|(change, new)| *change = new - *change);
        let (s, y) = (&self.last_step, &self.last_aggregate);
        let rise = dot(y, s);
        let is_curved = rise > LEAST_COSINE * norm(y) * norm(s);
        if is_curved {
            self.add_pair(rise);
        }
        step.clone_into(&mut self.last_step);
        aggregate.clone_into(&mut self.last_aggregate);
        is_curved
    }

    /// For the pair s = `last_step` and y = `last_aggregate`, whose product is `rise`.
    fn add_pair(&mut self, rise: f64) {
        let n = self.last_step.len();
        if self.eigenvalues.is_empty() {
            set_diagonal(&mut self.matrix, n, rise / dot(&self.last_step, &self.last_step));
        } else {
            self.map(|value| value);
        }
        let Self { last_step: s, last_aggregate: y, matrix, vector: image, .. } = self;
        image.clear();
        image.extend(matrix.chunks_exact(n).map(|row| dot(row, s)));
        let along = dot(image, s);
        for (i, row) in matrix.chunks_exact_mut(n).enumerate() {
            add_scaled(row, -image[i] / along, image);
            add_scaled(row, y[i] / rise, y);
        }
    }
}

fn set_diagonal(matrix: &mut Vec<f64>, n: usize, entry: f64) {
    matrix.clear();
    matrix.resize(n * n, 0.0);
    matrix.iter_mut().step_by(n + 1).for_each(|diagonal| *diagonal = entry);
}
