//! The eigenvalues of a symmetric matrix of some hundreds of rows, without allocating: Householder's reduction, and
//! then QR steps with Wilkinson's shift.

use super::{Rows, add_scaled, dot, norm, vectorised};

/// Each eigenvalue takes two or three steps as a rule.
const MOST_STEPS: usize = 60;

/// For the n × n `matrix` = QΛQᵀ, which is used up, leaves Λ in `values`, and multiplies the n × n `rows` by Qᵀ.
/// `scratch` has 2n entries.
pub fn decompose(matrix: &mut [f64], rows: &mut [f64], values: &mut [f64], scratch: &mut [f64]) {
    let n = values.len();
    let (links, product) = scratch.split_at_mut(n);
    for last in (0..n).rev() {
        let (above, row) = matrix.split_at_mut(last * n);
        values[last] = row[last];
        links[last] = reflect(above, &mut row[..last], rows, &mut product[..n]);
    }
    for last in (1..n).rev() {
        for _ in 0..MOST_STEPS {
            let is_cut =
                |k: &usize| links[*k].abs() <= f64::EPSILON * (values[*k].abs() + values[k - 1].abs());
            let first = (1..=last).rev().find(is_cut).unwrap_or(0);
            if first == last {
                break;
            }
            chase(first, last, values, links, rows);
        }
    }
}

/// Reflects `normal`, the row below the block `above`, onto its last entry, which is returned.
fn reflect(above: &mut [f64], normal: &mut [f64], rows: &mut [f64], product: &mut [f64]) -> f64 {
    let (n, order, length) = (product.len(), normal.len(), norm(normal));
    if length < 1e-150 {
        return 0.0;
    }
    let link = -length.copysign(normal[order - 1]);
    normal[order - 1] -= link;
    let factor = 2f64.sqrt() / norm(normal);
    normal.iter_mut().for_each(|entry| *entry *= factor);

    product.fill(0.0);
    Rows::new(rows, n).add_combination(normal, product);
    rows.chunks_exact_mut(n).zip(&*normal).for_each(|(row, weight)| add_scaled(row, -weight, product));

    let product = &mut product[..order];
    product.fill(0.0);
    Rows::new(above, n).add_products(normal, product);
    add_scaled(product, -0.5 * dot(normal, product), normal);
    for (i, row) in above.chunks_exact_mut(n).enumerate() {
        add_scaled(&mut row[..order], -normal[i], product);
        add_scaled(&mut row[..order], -product[i], normal);
    }
    link
}

/// One QR step on a part of the tridiagonal matrix, in which `links[k]` joins k − 1 and k.
fn chase(first: usize, last: usize, values: &mut [f64], links: &mut [f64], rows: &mut [f64]) {
    let n = values.len();
    let length = |a: f64, b: f64| (a * a + b * b).sqrt().max(f64::MIN_POSITIVE);
    let half = 0.5 * (values[last - 1] - values[last]);
    let shift = values[last] - links[last] * links[last] / (half + length(half, links[last]).copysign(half));
    let (mut entry, mut bulge) = (values[first] - shift, links[first + 1]);
    for k in first..last {
        let radius = length(entry, bulge);
        let (cosine, sine) = if radius > 1e-150 { (entry / radius, bulge / radius) } else { (1.0, 0.0) };
        if k > first {
            links[k] = radius;
        }
        let turn = sine * (values[k + 1] - values[k]) + 2.0 * cosine * links[k + 1];
        (values[k], values[k + 1]) = (values[k] + sine * turn, values[k + 1] - sine * turn);
        entry = cosine * turn - links[k + 1];
        links[k + 1] = entry;
        if k + 1 < last {
            (bulge, links[k + 2]) = (sine * links[k + 2], cosine * links[k + 2]);
        }
        let (upper, lower) = rows[k * n..][..2 * n].split_at_mut(n);
        vectorised(
            #[inline(always)]
            || {
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn the_eigenvectors_rebuild_the_matrix() {
        for (n, rank) in [(1, 1), (2, 2), (7, 0), (30, 4), (40, 40)] {
            let factor = DMatrix::from_fn(n, rank, |i, j| ((i * i * (j + 1) + j) as f64).sin());
            let signs = DVector::from_fn(rank, |j, _| if j % 3 == 0 { -1.0 } else { 1.0 });
            let matrix = &factor * DMatrix::from_diagonal(&signs) * factor.transpose();
            let (mut q, mut values) = (DMatrix::identity(n, n), DVector::zeros(n));
            decompose(
                matrix.clone().as_mut_slice(),
                q.as_mut_slice(),
                values.as_mut_slice(),
                &mut vec![0.0; 2 * n],
            );
            assert!((&q * DMatrix::from_diagonal(&values) * q.transpose() - matrix).amax() < 1e-12, "{n}");
            assert!((&q * q.transpose() - DMatrix::identity(n, n)).amax() < 1e-13, "{n}");
        }
    }
}
