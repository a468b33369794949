//! Matrix cuts: minorants y ↦ λmax(M + Σ (yᵢ − xᵢ) Sᵢ). Each stands for the ordinary cuts vᵀ(…)v of all unit vectors v.

use super::Bundle;
use super::evaluation::Linearization;
use crate::linalg::{
    Eigenpairs, OutOfMemory, Rows, add_row_products, append_quadratic_form, copied, dot, grow, packed_size,
    reserve,
};
use crate::problem::Problem;

/// The basis keeps so many vectors beyond the rank of the solution, and at most so many. The oracle's work grows with the
/// square of their number, and more save few calls.
const SPARE_VECTORS: usize = 5;
const MOST_VECTORS: usize = 25;

/// Its matrices are packed by the rows of their lower triangles.
#[derive(Debug, Clone, Default)]
pub struct MatrixCut {
    /// The caller's number for its function, and the evaluations before its own.
    pub function: usize,
    pub evaluation: usize,
    /// The part that it is a minorant of. It gives no cuts without one, as while it waits for its primal matrices.
    pub part: Option<usize>,
    pub order: usize,
    /// x, M, and the Sᵢ end to end. x and the Sᵢ are gone once the variables or the function have changed.
    pub point: Vec<f64>,
    pub value: Vec<f64>,
    pub slope: Vec<f64>,
    /// A matrix Bⱼ for each entry of a primal vector. That of v's cut has the entries vᵀBⱼv.
    pub primal: Vec<f64>,
    /// As in a [`Linearization`], for each v.
    pub value_error: f64,
    pub subgradient_error: f64,
}

/// Work space for [`MatrixCut::choose`] and [`MatrixCut::linearize`].
#[derive(Debug, Clone, Default)]
pub struct MatrixWork {
    eigenpairs: Eigenpairs,
    matrix: Vec<f64>,
    /// The quadratic forms of the chosen vectors, end to end.
    forms: Vec<f64>,
    entries: Vec<f64>,
}

impl MatrixWork {
    /// For so many cuts at a time, whose vectors are no longer than `length`.
    pub fn reserve(&mut self, order: usize, count: usize, length: usize) -> Result<(), OutOfMemory> {
        self.eigenpairs.reserve(order)?;
        reserve(&mut self.matrix, packed_size(order))?;
        reserve(&mut self.forms, count * packed_size(order))?;
        reserve(&mut self.entries, count * length)
    }

    /// The eigenvalues and eigenvectors of a cut's matrix at y, the largest first.
    fn eigenpairs_at(&mut self, cut: &MatrixCut, y: &[f64]) -> impl Iterator<Item = (f64, &[f64])> {
        self.entries.clear();
        self.entries.extend(y.iter().zip(&cut.point).map(|(y, x)| y - x));
        self.matrix.clone_from(&cut.value);
        Rows::new(&cut.slope, cut.value.len()).add_combination(&self.entries, &mut self.matrix);
        self.eigenpairs.of(cut.order, &self.matrix)
    }
}

impl MatrixCut {
    /// The length of its primal vectors.
    pub fn primal_size(&self) -> usize {
        self.primal.len() / self.value.len()
    }

    /// Chooses the eigenvectors at y whose eigenvalues are above the `floor`, up to the `most` highest. Returns how many.
    pub fn choose(&self, y: &[f64], floor: f64, most: usize, work: &mut MatrixWork) -> usize {
        let mut forms = std::mem::take(&mut work.forms);
        forms.clear();
        let chosen = work.eigenpairs_at(self, y).take(most).take_while(|(height, _)| *height > floor);
        let count = chosen.map(|(_, v)| append_quadratic_form(v, &mut forms)).count();
        work.forms = forms;
        count
    }

    /// Writes the cuts of the chosen vectors, as taken at x.
    pub fn linearize(&self, work: &mut MatrixWork, cuts: &mut [Linearization]) -> Result<(), OutOfMemory> {
        let (MatrixWork { forms, entries, .. }, size) = (work, self.value.len());
        debug_assert_eq!(forms.len(), cuts.len() * size);
        for (is_primal, matrices) in [(false, &self.slope), (true, &self.primal)] {
            let length = matrices.len() / size;
            entries.clear();
            entries.resize(cuts.len() * length, 0.0);
            add_row_products(matrices, forms, size, |i, cut, sum| entries[cut * length + i] += sum);
            for (k, cut) in cuts.iter_mut().enumerate() {
                let vector = if is_primal { &mut cut.primal } else { &mut cut.subgradient };
                vector.set_dense(1.0, &entries[k * length..][..length])?;
            }
        }
        for (cut, form) in cuts.iter_mut().zip(forms.chunks_exact(size)) {
            // The terms may cancel, so their rounding is taken off here, where they are known.
            let terms: f64 = form.iter().zip(&self.value).map(|(weight, entry)| (weight * entry).abs()).sum();
            cut.value = dot(form, &self.value) - 2.0 * f64::EPSILON * terms;
            (cut.value_error, cut.subgradient_error) = (self.value_error, self.subgradient_error);
        }
        Ok(())
    }

    /// It is no minorant any more.
    pub fn retire(&mut self) {
        (self.part, self.point, self.slope, self.primal) = Default::default();
    }

    /// Whether a loaded one fits its problem.
    pub fn fits(&self, problem: &Problem) -> bool {
        let size = packed_size(self.order);
        self.order > 0
            && self.value.len() == size
            && self.slope.len() == self.point.len().saturating_mul(size)
            && self.primal.len().is_multiple_of(size)
            && (self.point.len() == problem.dimension || (self.point.is_empty() && self.part.is_none()))
            && self.part.is_none_or(|part| part < problem.parts())
            && [&self.point, &self.value, &self.slope, &self.primal]
                .into_iter()
                .flatten()
                .all(|x| x.is_finite())
    }
}

/// # Matrix cuts
impl Bundle {
    /// Puts a matrix cut last among its function's. Those of another answer give way to it.
    pub fn add_matrix(&mut self, cut: MatrixCut) -> Result<(), OutOfMemory> {
        grow(&mut self.matrices, 1)?;
        let is_outdated =
            |other: &MatrixCut| (other.evaluation, &other.point) != (cut.evaluation, &cut.point);
        self.matrices.retain(|other| other.function != cut.function || !is_outdated(other));
        self.matrices.insert(self.matrices.partition_point(|other| other.function <= cut.function), cut);
        Ok(())
    }

    /// The place of the matrix cut that a function was given last.
    pub fn last_matrix(&self, function: usize) -> Option<usize> {
        let place = self.matrices.partition_point(|cut| cut.function <= function).checked_sub(1)?;
        (self.matrices[place].function == function).then_some(place)
    }

    /// The vectors, end to end, whose span the next matrix cut should hold if it is taken at y. The solution of the master
    /// problem lies in the span of the leading eigenvectors there, and its rank r shows in the r (r + 1) / 2 cuts that it takes.
    pub fn basis_to_keep(
        &self,
        cut: &MatrixCut,
        y: &[f64],
        multipliers: &[f64],
    ) -> Result<Vec<f64>, OutOfMemory> {
        let active =
            cut.part.map_or(0, |part| self.slots_of(part).filter(|&slot| multipliers[slot] > 0.0).count());
        let rank = (2 * active).isqrt();
        let count = (rank + SPARE_VECTORS).min(MOST_VECTORS).min(cut.order);
        let (mut work, mut basis) = (MatrixWork::default(), copied(&[])?);
        work.reserve(cut.order, 1, cut.point.len())?;
        reserve(&mut basis, count * cut.order)?;
        work.eigenpairs_at(cut, y).take(count).for_each(|(_, v)| basis.extend_from_slice(v));
        Ok(basis)
    }
}
