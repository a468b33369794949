//! The second-order term Q(x). It is held by its eigenvalues, since the algorithm bounds them by q, needs
//! the lowest, and inverts Q + τI for several τ.

use nalgebra::{DMatrix, DMatrixView, DVector, DVectorView};

use crate::linalg::{OutOfMemory, dot, reserve};
use crate::method::parameters::{Curvature, Noll};
use crate::model::{Evaluation, Model};
use crate::store::{Validity, require, stored};

/// The n × n matrices that exist at once during an update.
const MATRICES: usize = 6;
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
}

stored!(SecondOrder {
    eigenvalues: "eigenvalues",
    eigenvectors: "eigenvectors",
    installed: "installed",
    last_step: "last_step",
    last_aggregate: "last_aggregate",
});

impl SecondOrder {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        // nalgebra aborts if it cannot allocate, so its share is tried here, where failing is an error.
        reserve(&mut Vec::<f64>::new(), MATRICES.saturating_mul(n * n))?;
        reserve(&mut self.eigenvectors, n * n)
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

    /// The matrix with Q's eigenvectors and `function` of its eigenvalues.
    fn mapped(&self, function: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let n = self.eigenvalues.len();
        let vectors = DMatrixView::from_slice(&self.eigenvectors, n, n);
        DMatrix::from_fn(n, n, |i, j| vectors[(i, j)] * function(self.eigenvalues[j])) * vectors.transpose()
    }

    /// Makes the master problem's quadratic term Q + τI. Returns the step size to solve it with.
    pub fn install(&mut self, model: &mut Model, proximity: f64) -> f64 {
        if self.eigenvalues.is_empty() {
            return proximity.recip();
        }
        if self.installed != proximity {
            model.master.set_metric(self.mapped(|value| (value + proximity).recip()).as_slice());
            self.installed = proximity;
        }
        1.0
    }

    pub fn uninstall(&mut self, model: &mut Model) {
        model.master.reset_metric();
        self.installed = 0.0;
    }

    /// Finds Q for the trial point, which is about to become the centre. Without news, Q stays.
    pub fn update(&mut self, given: &Noll, model: &Model, answer: &Evaluation) {
        let n = model.trial().len();
        let matrix = match given.curvature {
            Curvature::QuasiNewton => self.quasi_newton(model),
            Curvature::Supplied if !answer.curvature.is_empty() => {
                Some(DMatrix::from_column_slice(n, n, &answer.curvature))
            }
            _ => None,
        };
        let finite = matrix.filter(|matrix| matrix.iter().all(|entry| entry.is_finite()));
        let Some(spectrum) = finite.and_then(|matrix| matrix.try_symmetric_eigen(f64::EPSILON, 100 * n))
        else {
            return;
        };
        let bound = given.largest_curvature;
        self.eigenvalues.clear();
        self.eigenvalues.extend(spectrum.eigenvalues.iter().map(|value| value.clamp(-bound, bound)));
        self.eigenvectors.clear();
        self.eigenvectors.extend_from_slice(spectrum.eigenvectors.as_slice());
        self.installed = 0.0;
    }

    /// The BFGS update along the last serious step. It compares aggregate subgradients, since the jumps
    /// between single ones are kinks, which the planes describe already.
    fn quasi_newton(&mut self, model: &Model) -> Option<DMatrix<f64>> {
        let (step, aggregate) = (model.master.step(), model.master.aggregate());
        if !model.centre.is_evaluated() {
            return None;
        }
        let s = DVector::from_vec(std::mem::replace(&mut self.last_step, step.to_vec()));
        let before = DVector::from_vec(std::mem::replace(&mut self.last_aggregate, aggregate.to_vec()));
        if s.is_empty() {
            return None;
        }
        let y = DVectorView::from(aggregate) - before;
        let rise = y.dot(&s);
        if rise <= LEAST_COSINE * y.norm() * s.norm() {
            return None;
        }
        let mut matrix = if self.eigenvalues.is_empty() {
            DMatrix::from_diagonal_element(s.len(), s.len(), rise / s.norm_squared())
        } else {
            self.mapped(|value| value)
        };
        let image = &matrix * &s;
        matrix.ger(-1.0 / image.dot(&s), &image, &image, 1.0);
        matrix.ger(1.0 / rise, &y, &y, 1.0);
        Some(matrix)
    }
}
