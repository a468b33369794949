//! Largest eigenvalues of affine matrices, with an oracle that gives matrix cuts in a subspace.

use bundle::Solver;
use nalgebra::DMatrix;
use testbed::Random;
use testbed::vector::scaled;

pub type Matrix = DMatrix<f64>;

/// The eigenvectors that an answer adds to the basis.
const FRESH: usize = 2;

pub fn symmetric(order: usize, random: &mut Random) -> Matrix {
    let half = Matrix::from_fn(order, order, |_, _| random.normal());
    (&half + half.transpose()) / 2.0
}

pub fn packed(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| matrix[(i, j)])).collect()
}

/// The eigenvectors of so many of the largest eigenvalues.
fn leading(matrix: Matrix, count: usize) -> Matrix {
    let spectrum = matrix.symmetric_eigen();
    let mut ranking = Vec::from_iter(0..spectrum.eigenvalues.len());
    ranking.sort_by(|&a, &b| spectrum.eigenvalues[b].total_cmp(&spectrum.eigenvalues[a]));
    spectrum.eigenvectors.select_columns(ranking.iter().take(count))
}

/// λmax(base + Σ xᵢ slopesᵢ).
#[derive(Clone)]
pub struct Pencil {
    pub base: Matrix,
    pub slopes: Vec<Matrix>,
    /// The oracle's factor on all that it says.
    pub sign: f64,
    /// Whether it attaches the entries of vvᵀ.
    pub has_primals: bool,
    basis: Matrix,
}

impl Pencil {
    pub fn new(base: Matrix, slopes: Vec<Matrix>) -> Self {
        Self { basis: Matrix::zeros(base.nrows(), 0), base, slopes, sign: 1.0, has_primals: false }
    }

    /// One that is least at the origin, where it is 0, and the primal matrix of this rank that shows it.
    pub fn planted(order: usize, n: usize, rank: usize, random: &mut Random) -> (Self, Matrix) {
        let frame = symmetric(order, random).qr().q();
        let mut with_spectrum = |is_used: &dyn Fn(usize) -> bool| {
            let weight =
                |i: usize, j: usize| if i == j && is_used(i) { random.uniform(0.5, 2.0) } else { 0.0 };
            &frame * Matrix::from_fn(order, order, weight) * frame.transpose()
        };
        let (primal, base) = (with_spectrum(&|i| i < rank), -with_spectrum(&|i| i >= rank));
        let primal = &primal / primal.trace();
        let orthogonal = |slope: Matrix| &slope - slope.dot(&primal) * Matrix::identity(order, order);
        (Self::new(base, (0..n).map(|_| orthogonal(symmetric(order, random))).collect()), primal)
    }

    fn at(&self, x: &[f64]) -> Matrix {
        self.slopes.iter().zip(x).fold(self.base.clone(), |sum, (slope, x)| sum + slope * *x)
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.at(x).symmetric_eigenvalues().max()
    }

    /// The value and the slopes in the span of these columns.
    fn restricted(&self, x: &[f64], basis: &Matrix) -> (Vec<f64>, Vec<f64>) {
        let restrict = |matrix: &Matrix| scaled(self.sign, &packed(&(basis.transpose() * matrix * basis)));
        (restrict(&self.at(x)), self.slopes.iter().flat_map(restrict).collect())
    }

    /// The matrix for the entry (i, j) of the primal matrix is the symmetric part of row i times row j.
    fn attach(&self, solver: &mut Solver, basis: &Matrix) {
        let entry = |(i, j): (usize, usize)| {
            let product = basis.row(i).transpose() * basis.row(j);
            packed(&((&product + product.transpose()) / 2.0))
        };
        if self.has_primals {
            let places = (0..basis.nrows()).flat_map(|i| (0..=i).map(move |j| (i, j)));
            solver.attach_primal(&places.flat_map(entry).collect::<Vec<_>>()).unwrap();
        }
    }

    /// Answers with the value and a subgradient alone.
    pub fn answer_plainly(&self, solver: &mut Solver, function: usize, x: &[f64]) {
        let top = leading(self.at(x), 1);
        let (value, g) = self.restricted(x, &top);
        solver.supply_sparse(function, value[0], &Vec::from_iter(0..g.len()), &g, 0.0, 0.0).unwrap();
        self.attach(solver, &top);
    }

    pub fn add_matrix_cut(&mut self, solver: &mut Solver, function: usize, x: &[f64]) {
        let (order, combinations) = (self.basis.ncols(), solver.get_matrix_basis(function).unwrap());
        assert_eq!(solver.get_matrix_order(function), Ok(order));
        let kept = &self.basis * Matrix::from_vec(order, combinations.len() / order.max(1), combinations);
        let fresh = leading(self.at(x), FRESH);
        self.basis =
            Matrix::from_columns(&Vec::from_iter(fresh.column_iter().chain(kept.column_iter()))).qr().q();
        let (value, slope) = self.restricted(x, &self.basis);
        solver.supply_matrix_cut(function, self.basis.ncols(), &value, &slope, 0.0, 0.0).unwrap();
        self.attach(solver, &self.basis);
    }

    pub fn answer(&mut self, solver: &mut Solver, function: usize, x: &[f64]) {
        self.answer_plainly(solver, function, x);
        self.add_matrix_cut(solver, function, x);
    }
}
