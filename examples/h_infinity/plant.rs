//! A structure to be damped, and its closed loop under static output feedback.

use nalgebra::DMatrix;
use testbed::Random;

const MASSES: usize = 3;
const DAMPING: f64 = 0.05;
/// What a unit of control force costs, against a unit of displacement.
const CONTROL_COST: f64 = 1.0;

/// ẋ = A x + B₁ w + B₂ u, with the performance z = C₁ x + D₁₂ u and the measurement y = C₂ x.
pub struct Plant {
    a: DMatrix<f64>,
    pub b1: DMatrix<f64>,
    pub b2: DMatrix<f64>,
    c1: DMatrix<f64>,
    pub d12: DMatrix<f64>,
    pub c2: DMatrix<f64>,
}

/// The plant under u = K y: ẋ = A x + B₁ w and z = C x.
pub struct ClosedLoop<'a> {
    pub plant: &'a Plant,
    pub a: DMatrix<f64>,
    pub c: DMatrix<f64>,
}

impl Plant {
    /// Unit masses hang from a wall in a chain of random springs, and a disturbance pushes each. The state
    /// is their positions, then their velocities. A force acts on the first mass, and the first and the last are measured.
    pub fn chain(random: &mut Random) -> Self {
        let springs = random.uniforms(MASSES, 0.5, 1.5);
        let (n, driven, measured) = (2 * MASSES, [0], [0, 2]);
        let stiffness = |i: usize, j: usize| match i.abs_diff(j) {
            0 => springs[i] + springs.get(i + 1).unwrap_or(&0.0),
            1 => -springs[i.max(j)],
            _ => 0.0,
        };
        let dynamics = |i: usize, j: usize| match (i.checked_sub(MASSES), j.checked_sub(MASSES)) {
            (None, _) => f64::from(j == i + MASSES),
            (Some(i), None) => -stiffness(i, j),
            (Some(i), Some(j)) => -DAMPING * stiffness(i, j),
        };
        let outputs = MASSES + driven.len();
        Self {
            a: DMatrix::from_fn(n, n, dynamics),
            b1: DMatrix::from_fn(n, MASSES, |i, j| f64::from(i == MASSES + j)),
            b2: DMatrix::from_fn(n, driven.len(), |i, j| f64::from(i == MASSES + driven[j])),
            c1: DMatrix::from_fn(outputs, n, |i, j| f64::from(i == j && i < MASSES)),
            d12: DMatrix::from_fn(outputs, driven.len(), |i, j| CONTROL_COST * f64::from(i == MASSES + j)),
            c2: DMatrix::from_fn(2 * measured.len(), n, |i, j| {
                f64::from(j == measured[i / 2] + i % 2 * MASSES)
            }),
        }
    }

    /// The number of entries in K.
    pub fn gains(&self) -> usize {
        self.b2.ncols() * self.c2.nrows()
    }

    /// `gains` is K, column by column.
    pub fn closed_by(&self, gains: &[f64]) -> ClosedLoop<'_> {
        let feedback = DMatrix::from_column_slice(self.b2.ncols(), self.c2.nrows(), gains) * &self.c2;
        ClosedLoop { plant: self, a: &self.a + &self.b2 * &feedback, c: &self.c1 + &self.d12 * feedback }
    }
}
