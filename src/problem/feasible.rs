//! The set over which the master problem is solved.

use super::scale::size_of_variable;
use crate::linalg::{OutOfMemory, collected};

/// The intersection of a box, linear rows and a ball, each optional.
#[derive(Debug, Clone, Default)]
pub struct FeasibleSet {
    /// Empty for no bounds on this side; else one per variable, −∞ where there is none.
    pub lower: Vec<f64>,
    /// As `lower`, with +∞.
    pub upper: Vec<f64>,
    pub rows: Vec<Row>,
    pub ball: Option<Ball>,
}

/// `lower ≤ Σ value[k] x[index[k]] ≤ upper`. Indices are distinct, and either side may be infinite.
#[derive(Debug, Clone)]
pub struct Row {
    pub index: Vec<usize>,
    pub value: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

/// `‖x − centre‖ ≤ radius`.
#[derive(Debug, Clone)]
pub struct Ball {
    pub centre: Vec<f64>,
    pub radius: f64,
}

impl FeasibleSet {
    pub fn has_bounds(&self) -> bool {
        !self.lower.is_empty() || !self.upper.is_empty()
    }

    #[inline]
    pub fn bounds(&self, i: usize) -> (f64, f64) {
        (*self.lower.get(i).unwrap_or(&f64::NEG_INFINITY), *self.upper.get(i).unwrap_or(&f64::INFINITY))
    }

    /// The box of the variables' bounds, with the infinite ones replaced where a row and the other bounds imply one.
    pub fn implied_bounds(&self, n: usize) -> Result<Self, OutOfMemory> {
        const PASSES: usize = 3;
        let (mut lower, mut upper) = (
            collected((0..n).map(|i| self.bounds(i).0), n)?,
            collected((0..n).map(|i| self.bounds(i).1), n)?,
        );
        let sides = self.rows.iter().flat_map(|row| [(row, 1.0, row.upper), (row, -1.0, -row.lower)]);
        for (row, sign, limit) in sides.cycle().take(2 * PASSES * self.rows.len()) {
            let entries =
                || row.index.iter().zip(&row.value).map(|(&i, a)| (i, sign * a)).filter(|(_, a)| *a != 0.0);
            let slack =
                limit - entries().map(|(i, a)| a * if a > 0.0 { lower[i] } else { upper[i] }).sum::<f64>();
            for (i, a) in entries().filter(|_| slack.is_finite()) {
                let (lower, upper) = (&mut lower[i], &mut upper[i]);
                if a > 0.0 && upper.is_infinite() {
                    *upper = *lower + slack / a;
                } else if a < 0.0 && lower.is_infinite() {
                    *lower = *upper + slack / a;
                }
            }
        }
        Ok(Self { lower, upper, ..Self::default() })
    }

    /// Moves `point` into the bounds.
    pub fn clamp(&self, point: &mut [f64]) {
        point.iter_mut().zip(&self.lower).for_each(|(x, &lower)| *x = x.max(lower));
        point.iter_mut().zip(&self.upper).for_each(|(x, &upper)| *x = x.min(upper));
    }
}

impl Row {
    /// Appends the nonzeros among the entries of the variables from `first` on.
    pub fn extend(&mut self, first: usize, entries: &[f64]) {
        for (i, &entry) in (first..).zip(entries).filter(|(_, entry)| **entry != 0.0) {
            self.index.push(i);
            self.value.push(entry);
        }
    }

    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.index.iter().copied().zip(self.value.iter().copied())
    }

    /// Σ aᵢxᵢ and Σ |aᵢxᵢ|.
    pub fn activity_and_terms(&self, point: &[f64]) -> (f64, f64) {
        self.entries()
            .map(|(i, entry)| entry * point[i])
            .fold((0.0, 0.0), |(sum, terms), term| (sum + term, terms + term.abs()))
    }

    /// ‖a‖ in the scaled variables.
    pub fn scaled_norm(&self, scale: &[f64]) -> f64 {
        self.entries().map(|(i, entry)| (entry * size_of_variable(scale, i)).powi(2)).sum::<f64>().sqrt()
    }

    /// What the rounding errors in its activity are in proportion to, at a point that was reached `from` another.
    pub fn rounding_scale(&self, scale: &[f64], point: &[f64], from: &[f64]) -> f64 {
        let (largest, sum) = self.entries().fold((0.0, 0.0), |(largest, sum), (i, entry)| {
            let unit = size_of_variable(scale, i);
            ((point[i].abs().max(from[i].abs()) / unit).max(largest), sum + entry.abs() * unit)
        });
        largest * sum
    }

    pub fn activity(&self, point: &[f64]) -> f64 {
        self.index.iter().zip(&self.value).map(|(&i, entry)| entry * point[i]).sum()
    }
}

impl Ball {
    pub fn distance(&self, point: &[f64]) -> f64 {
        self.centre.iter().zip(point).map(|(centre, x)| (x - centre) * (x - centre)).sum::<f64>().sqrt()
    }

    /// Allows for rounding, without which a ball that only touches the rest of the set would miss it.
    pub fn nearly_contains(&self, point: &[f64]) -> bool {
        const TOLERABLE: f64 = 1e-11;
        let scale = self.centre.iter().fold(0.0, |largest, entry| entry.abs().max(largest));
        self.distance(point) <= self.radius * (1.0 + TOLERABLE) + 4.0 * f64::EPSILON * scale
    }
}
