//! Lengths in the scaled variables, each of which is measured by its size sᵢ. No sizes stand for all ones.

use crate::linalg::{View, larger, norm};

/// The sizes that a scaling may have: the squares of their ratios must stay far from overflow.
pub const SIZES: std::ops::RangeInclusive<f64> = 1e-50..=1e50;

/// The norm of the sᵢgᵢ: a subgradient's length in the scaled variables.
pub fn slope_norm<'a>(scale: &[f64], g: impl Into<View<'a>>) -> f64 {
    if scale.is_empty() {
        return g.into().norm();
    }
    let mut square = 0.0;
    g.into().for_each(|i, entry| square += (entry * scale[i]).powi(2));
    square.sqrt()
}

/// The norm of the dᵢ / sᵢ: a step's length in the scaled variables.
pub fn step_norm(scale: &[f64], d: &[f64]) -> f64 {
    if scale.is_empty() {
        norm(d)
    } else {
        d.iter().zip(scale).map(|(d, s)| (d / s).powi(2)).sum::<f64>().sqrt()
    }
}

/// The size, in the scaled variables, up to which an entry of a summand's subgradient is taken for a zero that a subproblem's
/// solver has rounded.
pub fn largest_speck(scale: &[f64], g: View) -> f64 {
    /// A share of the largest entry. More would hide the slopes of variables in small units.
    const DUST: f64 = 1e-11;
    let mut largest = 0.0;
    g.for_each(|i, entry| largest = larger(entry.abs() * size_of_variable(scale, i), largest));
    DUST * largest
}

/// sᵢ.
#[inline]
pub fn size_of_variable(scale: &[f64], i: usize) -> f64 {
    *scale.get(i).unwrap_or(&1.0)
}

/// The geometric mean, since only the ratios of the sizes matter.
pub fn typical_size(sizes: &[f64]) -> f64 {
    let mean = sizes.iter().map(|size| size.ln()).sum::<f64>() / sizes.len() as f64;
    mean.exp().clamp(*SIZES.start(), *SIZES.end())
}
