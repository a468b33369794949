//! The eigenvalues of a small symmetric matrix by Jacobi's rotations. nalgebra's routine allocates, which a
//! step must not.

/// Convergence is quadratic, so a handful of sweeps is the rule.
const MOST_SWEEPS: usize = 30;
/// An entry below this share of the geometric mean of its two diagonal entries counts as zero.
const NEGLIGIBLE: f64 = 1e-6;

/// Leaves the eigenvalues on the diagonal of the n × n `matrix`, and the eigenvectors in the rows of `vectors`.
pub fn diagonalise(n: usize, matrix: &mut [f64], vectors: &mut [f64]) {
    vectors.fill(0.0);
    vectors.iter_mut().step_by(n + 1).for_each(|entry| *entry = 1.0);
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
            let (first, second, entry) = (matrix[p * n + p], matrix[q * n + q], matrix[p * n + q]);
            if entry * entry > NEGLIGIBLE * NEGLIGIBLE * (first * second).abs() {
                settled = false;
                let cotangent = (second - first) / (2.0 * entry);
                let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
                rotate(n, vectors, (p, q), tangent);
                rotate(n, matrix, (p, q), tangent);
                (matrix[p * n + p], matrix[q * n + q]) = (first - tangent * entry, second + tangent * entry);
                (matrix[p * n + q], matrix[q * n + p]) = (0.0, 0.0);
                for k in 0..n {
                    (matrix[k * n + p], matrix[k * n + q]) = (matrix[p * n + k], matrix[q * n + k]);
                }
            }
        }
        if settled {
            break;
        }
    }
}

/// Rotates rows p < q.
fn rotate(n: usize, rows: &mut [f64], (p, q): (usize, usize), tangent: f64) {
    let cosine = (1.0 + tangent * tangent).sqrt().recip();
    let (sine, (before, after)) = (tangent * cosine, rows.split_at_mut(q * n));
    for (a, b) in before[p * n..][..n].iter_mut().zip(after) {
        (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
    }
}
