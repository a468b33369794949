//! The terms of the objective that the caller has stated, and the oracle does not answer for.
//!
//! Each gives its value, its slope and its minorant. Its share of the master problem is its slope at the centre, and what
//! it has above that tangent: nothing, a matrix, or a [`Kink`] in each variable.

mod absolute;
mod convexity;
mod minorant;
mod quadratic;

use super::scale::size_of_variable;
use crate::linalg::{OutOfMemory, View, copied, dot, filled};
pub use absolute::{Absolute, Kink};
pub use convexity::Doubt;
pub use minorant::Minorant;
pub use quadratic::Quadratic;

#[derive(Debug, Clone, Default)]
pub struct Terms {
    /// Empty for none.
    pub linear: Vec<f64>,
    pub quadratic: Option<Quadratic>,
    pub absolute: Option<Absolute>,
}

/// # As a function
impl Terms {
    pub fn is_empty(&self) -> bool {
        self.linear.is_empty() && self.is_linear()
    }

    pub fn is_linear(&self) -> bool {
        self.quadratic.is_none() && self.absolute.is_none()
    }

    fn linear_value(&self, x: &[f64]) -> f64 {
        if self.linear.is_empty() { 0.0 } else { dot(&self.linear, x) }
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        self.linear_value(x)
            + self.quadratic.as_ref().map_or(0.0, |term| term.value(x))
            + self.absolute.as_ref().map_or(0.0, |term| term.value(x))
    }

    /// The value at `x + step` less that at `x`, with rounding errors in proportion to the step.
    pub fn change(&self, x: &[f64], step: &[f64]) -> f64 {
        self.linear_value(step)
            + self.quadratic.as_ref().map_or(0.0, |term| term.change(x, step))
            + self.absolute.as_ref().map_or(0.0, |term| term.change(x, step))
    }

    /// What the rounding errors in the value are in proportion to.
    pub fn size(&self, x: &[f64]) -> f64 {
        (if self.linear.is_empty() { 0.0 } else { View::from(&self.linear).absolute_dot(x) })
            + self.quadratic.as_ref().map_or(0.0, |term| term.size(x))
            + self.absolute.as_ref().map_or(0.0, |term| term.value(x))
    }

    /// The entries of a subgradient; none if there are no terms.
    pub fn slopes<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (0..if self.is_empty() { 0 } else { x.len() }).map(move |i| {
            self.linear.get(i).unwrap_or(&0.0)
                + self.quadratic.as_ref().map_or(0.0, |term| term.slope(i, x))
                + self.absolute.as_ref().map_or(0.0, |term| term.kink(i, x[i]).slope())
        })
    }

    /// Its norm in the scaled variables.
    pub fn steepness(&self, scale: &[f64], x: &[f64]) -> f64 {
        self.slopes(x)
            .enumerate()
            .map(|(i, slope)| (slope * size_of_variable(scale, i)).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// Adds an affine minorant, which touches the terms at `contact`.
    pub fn add_minorant(&self, contact: &[f64], sum: &mut Minorant) {
        for (i, &slope) in self.linear.iter().enumerate() {
            sum.add(i, (slope, slope.abs(), 0.0), sum.anchor[i]);
        }
        sum.rounding += 0.5 * f64::EPSILON;
        self.quadratic.iter().for_each(|term| term.add_minorant(contact, sum));
        // It comes last, since it has a choice of slopes with which to cancel the others.
        self.absolute.iter().for_each(|term| term.add_minorant(contact, sum));
    }

    /// The terms lie above that minorant by at least Σ cᵢ (yᵢ − contactᵢ)² / 2, with these cᵢ.
    pub fn least_curvature(&self, i: usize) -> f64 {
        self.quadratic.as_ref().map_or(0.0, |term| term.least_curvature[i])
    }
}

/// # As data
impl Terms {
    pub fn try_clone(&self) -> Result<Self, OutOfMemory> {
        Ok(Self {
            linear: copied(&self.linear)?,
            quadratic: self
                .quadratic
                .as_ref()
                .map(|term| term.moved(term.diagonal.len(), &Some))
                .transpose()?,
            absolute: self.absolute.as_ref().map(|term| term.moved(term.weight.len(), &Some)).transpose()?,
        })
    }

    /// The terms over `n` variables, where each old one has this place or none. The new ones are in no term.
    pub fn moved(&self, n: usize, place: Places) -> Result<Self, OutOfMemory> {
        Ok(Self {
            linear: if self.linear.is_empty() { Vec::new() } else { moved(&self.linear, n, place)? },
            quadratic: self.quadratic.as_ref().map(|term| term.moved(n, place)).transpose()?,
            absolute: self.absolute.as_ref().map(|term| term.moved(n, place)).transpose()?,
        })
    }

    pub fn words(&self) -> usize {
        self.linear.len()
            + self.quadratic.as_ref().map_or(0, Quadratic::words)
            + self.absolute.as_ref().map_or(0, |term| 2 * term.weight.len())
    }

    /// Whether the calls that set them could have left these.
    pub fn fit(&self, n: usize) -> bool {
        (self.linear.is_empty() || is_within(&self.linear, n, f64::MIN))
            && self.quadratic.iter().all(|term| term.fits(n))
            && self.absolute.iter().all(|term| term.fits(n))
    }
}

type Places<'a> = &'a dyn Fn(usize) -> Option<usize>;

fn moved(vector: &[f64], n: usize, place: Places) -> Result<Vec<f64>, OutOfMemory> {
    let mut new = filled(0.0, n)?;
    vector.iter().enumerate().for_each(|(i, &entry)| place(i).into_iter().for_each(|i| new[i] = entry));
    Ok(new)
}

/// Whether it has `n` finite entries, from `least` up.
fn is_within(vector: &[f64], n: usize, least: f64) -> bool {
    vector.len() == n && vector.iter().all(|entry| (least..=f64::MAX).contains(entry))
}
