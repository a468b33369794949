//! Polyhedral problems with every feature, and their optimal values as Clarabel finds them.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use testbed::vector::{dot, largest, scaled};

/// The largest of these affine functions, each a slope and a value at the origin.
pub struct Maximum(pub Vec<(Vec<f64>, f64)>);

impl Maximum {
    /// The value, and the piece that attains it.
    pub fn at(&self, x: &[f64]) -> (f64, usize) {
        let (piece, value) = largest(self.0.iter().map(|(slope, offset)| dot(slope, x) + offset));
        (value, piece)
    }
}

pub struct Polyhedral {
    pub components: Vec<Maximum>,
    pub constraints: Vec<Maximum>,
    pub linear_term: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Each a dense row with its two sides.
    pub rows: Vec<(Vec<f64>, f64, f64)>,
    pub ball: Option<(Vec<f64>, f64)>,
}

impl Polyhedral {
    pub fn value(&self, x: &[f64]) -> f64 {
        dot(&self.linear_term, x) + self.components.iter().map(|component| component.at(x).0).sum::<f64>()
    }

    /// +∞ if nothing is feasible, and `None` if Clarabel is unsure. Each component has a variable above it.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum_with(&[])
    }

    /// With xᵀQx / 2 added, for the Q with these rows.
    pub fn optimum_with(&self, square: &[Vec<f64>]) -> Option<f64> {
        let (n, width) = (self.lower.len(), self.lower.len() + self.components.len());
        let widened = |slope: &[f64]| [slope, &vec![0.0; width - n]].concat();
        let unit = |i: usize| (0..n).map(|j| f64::from(i == j)).collect::<Vec<_>>();
        let (mut matrix, mut limits) = (Vec::new(), Vec::new());
        for (k, function) in self.components.iter().chain(&self.constraints).enumerate() {
            for (slope, offset) in &function.0 {
                let mut row = widened(slope);
                row.get_mut(n + k).into_iter().for_each(|above| *above = -1.0);
                matrix.push(row);
                limits.push(-offset);
            }
        }
        let bounds = (0..n).map(|i| (unit(i), self.lower[i], self.upper[i]));
        for (row, lower, upper) in self.rows.iter().cloned().chain(bounds) {
            for (sign, side) in [(-1.0, lower), (1.0, upper)].into_iter().filter(|(_, side)| side.is_finite())
            {
                matrix.push(widened(&scaled(sign, &row)));
                limits.push(sign * side);
            }
        }
        let mut cones = vec![SupportedConeT::NonnegativeConeT(limits.len())];
        if let Some((centre, radius)) = &self.ball {
            matrix.extend([vec![0.0; width]].into_iter().chain((0..n).map(|i| widened(&unit(i)))));
            limits.extend([radius].into_iter().chain(centre));
            cones.push(SupportedConeT::SecondOrderConeT(n + 1));
        }
        let costs = [self.linear_term.clone(), vec![1.0; width - n]].concat();
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        let mut square: Vec<_> = square.iter().map(|row| widened(row)).collect();
        square.resize(width, vec![0.0; width]);
        let (quadratic, matrix) = (CscMatrix::from(&square).to_triu(), CscMatrix::from(&matrix));
        let mut solver = DefaultSolver::new(&quadratic, &costs, &matrix, &limits, &cones, settings).unwrap();
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved => Some(solver.solution.obj_val),
            SolverStatus::PrimalInfeasible => Some(f64::INFINITY),
            SolverStatus::DualInfeasible => Some(f64::NEG_INFINITY),
            _ => None,
        }
    }
}
