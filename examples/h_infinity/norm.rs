//! The H∞ norm of a closed loop by the level-set iteration on its Hamiltonian, which can be stopped early.

use nalgebra::{Complex, DMatrix};

use crate::plant::ClosedLoop;

/// The relative accuracy of a norm that is computed to the end.
const FINEST: f64 = 1e-10;
/// An eigenvalue whose real part is within this share of its size lies on the imaginary axis.
const ON_AXIS: f64 = 1e-7;
/// Each of so many bisections halves the interval in which a lower peak is sought.
const BISECTIONS: usize = 8;

/// The gain at one frequency, which is a smooth function of K below the norm.
pub struct Peak {
    pub gain: f64,
    pub gradient: Vec<f64>,
    /// How far the norm may lie above the gain; none if the iteration was stopped.
    pub error: Option<f64>,
}

fn complex(matrix: &DMatrix<f64>) -> DMatrix<Complex<f64>> {
    matrix.map(Complex::from)
}

fn eigenvalues(matrix: DMatrix<f64>) -> Option<Vec<Complex<f64>>> {
    Some(matrix.try_schur(1e-14, 10_000)?.complex_eigenvalues().as_slice().to_vec())
}

impl ClosedLoop<'_> {
    /// The norm to within `accuracy`, or the first gain found above `cutoff`; none if the loop is unstable.
    /// Each Hamiltonian test is counted in `tests`.
    pub fn norm(&self, accuracy: f64, cutoff: f64, tests: &mut usize) -> Option<Peak> {
        let poles = eigenvalues(self.a.clone()).filter(|poles| poles.iter().all(|pole| pole.re < 0.0))?;
        let slowest = poles.iter().max_by(|a, b| a.re.total_cmp(&b.re))?;
        let mut peak = self.highest([0.0, slowest.im.abs()])?;
        while peak.gain <= cutoff {
            *tests += 1;
            let level = peak.gain + accuracy.max(FINEST * peak.gain);
            let crossings = self.crossings(level)?;
            match self.highest(crossings.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0)) {
                Some(higher) if higher.gain > level => peak = higher,
                _ => return Some(Peak { error: Some(level - peak.gain), ..peak }),
            }
        }
        Some(peak)
    }

    /// The top of each stretch of frequencies whose gain is above `level`, by one more Hamiltonian test.
    pub fn peaks_above(&self, level: f64, tests: &mut usize) -> Vec<Peak> {
        *tests += 1;
        let edges = [vec![0.0], self.crossings(level).unwrap_or_default()].concat();
        let top = |edges: &[f64]| {
            let (mut middle, mut reach) = (edges[0].midpoint(edges[1]), (edges[1] - edges[0]) / 2.0);
            let mut peak = self.at(middle).filter(|peak| peak.gain > level)?;
            for _ in 0..BISECTIONS {
                reach /= 2.0;
                let higher =
                    |frequency| Some((frequency, self.at(frequency).filter(|other| other.gain > peak.gain)?));
                (middle, peak) =
                    higher(middle - reach).or_else(|| higher(middle + reach)).unwrap_or((middle, peak));
            }
            Some(peak)
        };
        edges.windows(2).filter_map(top).collect()
    }

    /// The frequencies at which a singular value equals `level`: the Hamiltonian's imaginary eigenvalues.
    fn crossings(&self, level: f64) -> Option<Vec<f64>> {
        let (n, b) = (self.a.nrows(), &self.plant.b1);
        let blocks = [
            [self.a.clone(), b * b.transpose() / level],
            [self.c.transpose() * &self.c / -level, -self.a.transpose()],
        ];
        let spectrum =
            eigenvalues(DMatrix::from_fn(2 * n, 2 * n, |i, j| blocks[i / n][j / n][(i % n, j % n)]))?;
        let on_axis = spectrum.iter().filter(|value| value.im > 0.0 && value.re.abs() <= ON_AXIS * value.im);
        let mut frequencies: Vec<_> = on_axis.map(|value| value.im).collect();
        frequencies.sort_by(f64::total_cmp);
        Some(frequencies)
    }

    fn highest(&self, frequencies: impl IntoIterator<Item = f64>) -> Option<Peak> {
        frequencies
            .into_iter()
            .filter_map(|frequency| self.at(frequency))
            .max_by(|a, b| a.gain.total_cmp(&b.gain))
    }

    /// With X = (jω − A)⁻¹, the transfer matrix is G = C X B₁, and dG = (C X B₂ + D₁₂) dK C₂ X B₁.
    fn at(&self, frequency: f64) -> Option<Peak> {
        let (plant, n) = (self.plant, self.a.nrows());
        let shift = DMatrix::from_diagonal_element(n, n, Complex::new(0.0, frequency));
        let resolvent = (shift - complex(&self.a)).try_inverse()?;
        let (to_output, from_input) = (complex(&self.c) * &resolvent, resolvent * complex(&plant.b1));
        let transfer = &to_output * complex(&plant.b1);
        let spectrum = (transfer.adjoint() * &transfer).symmetric_eigen();
        let (top, square) = spectrum.eigenvalues.argmax();
        let input = DMatrix::from_fn(transfer.ncols(), 1, |i, _| spectrum.eigenvectors[(i, top)]);
        let left = (transfer * &input).adjoint() * (to_output * complex(&plant.b2) + complex(&plant.d12));
        let right = complex(&plant.c2) * from_input * input;
        let gain = square.sqrt();
        let gradient = right.iter().flat_map(|right| left.iter().map(move |left| (left * right).re / gain));
        Some(Peak { gain, gradient: gradient.collect(), error: None })
    }
}
