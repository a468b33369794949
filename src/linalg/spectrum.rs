//! The eigenvalues of a symmetric matrix of up to some hundreds of rows, without allocating: Householder's reduction, and
//! then QR steps with Wilkinson's shift.

use super::blocks::transpose;
use super::cholesky::Rotation;
use super::lanes::with_lanes;
use super::{OutOfMemory, Outer, Rows, Shape, Symmetric, add_scaled, dot, norm, reserve};

/// Each eigenvalue takes two or three steps as a rule.
const MOST_STEPS: usize = 60;
/// The reflections that are applied to the rows together.
const BATCH: usize = 32;
/// The entries of work space for each row.
pub const SPECTRUM_SCRATCH: usize = 3 * BATCH + 1;

/// The work space for [`decompose`], for callers that have a full matrix and no memory to lend.
#[derive(Debug, Clone, Default)]
pub struct Spectrum {
    triangle: Symmetric,
    values: Vec<f64>,
    scratch: Vec<f64>,
}

impl Spectrum {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        self.triangle.reserve(n)?;
        reserve(&mut self.values, n)?;
        reserve(&mut self.scratch, SPECTRUM_SCRATCH * n)
    }

    /// For the n × n `matrix` = QΛQᵀ, returns Λ in no order, and multiplies the n × n `rows` by Qᵀ. So the rows of the
    /// identity become the eigenvectors.
    pub fn decompose(&mut self, n: usize, matrix: &[f64], rows: &mut [f64]) -> &[f64] {
        let Self { triangle, values, scratch } = self;
        triangle.assign(n, matrix);
        // The reduction squares the entries.
        let unit = triangle.entries.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
        triangle.entries.iter_mut().for_each(|entry| *entry /= unit);
        values.resize(n, 0.0);
        scratch.resize(SPECTRUM_SCRATCH * n, 0.0);
        decompose(triangle, rows, values, scratch);
        values.iter_mut().for_each(|value| *value *= unit);
        values
    }
}

/// For the `matrix` = QΛQᵀ of order n, which is used up, leaves Λ in `values`, and multiplies the n × n `rows` by Qᵀ.
pub fn decompose(matrix: &mut Symmetric, rows: &mut [f64], values: &mut [f64], scratch: &mut [f64]) {
    let n = values.len();
    let (links, scratch) = scratch.split_at_mut(n);
    let (normals, work) = scratch.split_at_mut(BATCH * n);
    for order in (1..=n).rev().step_by(BATCH) {
        let normals = &mut normals[..BATCH.min(order) * order];
        normals.fill(0.0);
        for (normal, last) in normals.chunks_exact_mut(order).zip((0..order).rev()) {
            normal[..last].copy_from_slice(&matrix.row(last)[..last]);
            values[last] = matrix.diagonal_entry(last);
            matrix.truncate(last);
            links[last] = reflect(matrix, &mut normal[..last], work);
        }
        reflect_rows(normals, order, &mut rows[..order * n], work);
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

/// Reflects `normal`, the row below the block `above`, onto its last entry, which is returned. It becomes the v of the
/// reflection I − vvᵀ.
fn reflect(above: &mut Symmetric, normal: &mut [f64], work: &mut [f64]) -> f64 {
    let (order, length) = (normal.len(), norm(normal));
    if length < 1e-150 {
        normal.fill(0.0);
        return 0.0;
    }
    let link = -length.copysign(normal[order - 1]);
    normal[order - 1] -= link;
    let factor = 2f64.sqrt() / norm(normal);
    normal.iter_mut().for_each(|entry| *entry *= factor);

    // The block loses vpᵀ + pvᵀ, and the work space holds p, v and p.
    let product = &mut work[..order];
    product.fill(0.0);
    above.add_product(normal, product);
    add_scaled(product, -0.5 * dot(normal, product), normal);
    work[order..2 * order].copy_from_slice(normal);
    work.copy_within(..order, 2 * order);
    let terms = Rows::new(work, order);
    Outer::signed(&[-1.0; 2], terms, terms.onwards(1)).add_to(&mut above.entries, Shape::Triangle(order));
    link
}

/// Applies reflections in turn to so many `rows`, in two passes over them.
fn reflect_rows(normals: &[f64], order: usize, rows: &mut [f64], work: &mut [f64]) {
    let (count, n, normals) = (normals.len() / order, rows.len() / order, Rows::new(normals, order));
    let (products, transposed) = work.split_at_mut(count * n);
    transpose(normals, count, &mut transposed[..count * order]);
    products.fill(0.0);
    Outer::new(order, Rows::new(transposed, count), Rows::new(rows, n))
        .add_to(products, Shape::packed(count, n));
    // Each reflection meets the rows as the earlier ones have left them.
    for r in 1..count {
        let (earlier, own) = products.split_at_mut(r * n);
        let overlaps = &mut [0.0; BATCH][..r];
        normals.add_products(normals.row(r, order), overlaps);
        overlaps.iter_mut().for_each(|overlap| *overlap = -*overlap);
        Rows::new(earlier, n).add_combination(overlaps, &mut own[..n]);
    }
    Outer::signed(&[-1.0; BATCH][..count], normals, Rows::new(products, n))
        .add_to(rows, Shape::packed(order, n));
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
        with_lanes!(|lanes| Rotation::plane(cosine, sine).apply(lanes, upper, lower));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nalgebra::{DMatrix, DVector};

    #[test]
    fn the_eigenvectors_rebuild_the_matrix() {
        let sizes = [(1, 1), (2, 2), (7, 0), (30, 4), (40, 40), (65, 20)];
        for ((n, rank), unit) in
            sizes.into_iter().flat_map(|size| [1.0, 1e-200, 1e200].map(|unit| (size, unit)))
        {
            let factor = DMatrix::from_fn(n, rank, |i, j| ((i * i * (j + 1) + j) as f64).sin());
            let signs = DVector::from_fn(rank, |j, _| if j % 3 == 0 { -1.0 } else { 1.0 });
            let matrix = &factor * DMatrix::from_diagonal(&signs) * factor.transpose();
            let (mut q, mut spectrum) = (DMatrix::identity(n, n), Spectrum::default());
            let values = spectrum.decompose(n, (&matrix * unit).as_slice(), q.as_mut_slice());
            let values = DVector::from_column_slice(values) / unit;
            assert!((&q * DMatrix::from_diagonal(&values) * q.transpose() - matrix).amax() < 1e-12, "{n}");
            assert!((&q * q.transpose() - DMatrix::identity(n, n)).amax() < 1e-13, "{n}");
        }
    }
}
