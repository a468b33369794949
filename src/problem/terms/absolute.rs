//! The term Σ weightᵢ |xᵢ − centreᵢ|.

use super::{Minorant, Places, is_within, moved};
use crate::linalg::OutOfMemory;
use crate::problem::polish::ROW_PRECISION;
use crate::problem::scale::size_of_variable;

/// Each has an entry for every variable, and no weight is negative.
#[derive(Debug, Clone)]
pub struct Absolute {
    pub weight: Vec<f64>,
    pub centre: Vec<f64>,
}

/// One variable's share of the term as a function of a step, less its tangent at no step. Like a bound, it does nothing until
/// the step gets there.
#[derive(Debug, Clone, Copy, Default)]
pub struct Kink {
    /// The step that reaches it.
    pub place: f64,
    /// The slopes to its left and right. One of them is 0, unless the step starts on it.
    pub left: f64,
    pub right: f64,
}

impl Kink {
    #[inline(always)]
    pub fn exists(self) -> bool {
        self.left < self.right
    }

    /// That of the tangent.
    pub fn slope(self) -> f64 {
        -0.5 * (self.left + self.right)
    }

    #[inline(always)]
    pub fn rise(self, step: f64) -> f64 {
        (step - self.place) * if step > self.place { self.right } else { self.left }
    }

    /// The step that minimises the rise plus (step − `free`)² / 2 `step_size`: soft thresholding.
    #[inline(always)]
    pub fn shrink(self, free: f64, step_size: f64) -> f64 {
        self.place.max(free - step_size * self.right).min(free - step_size * self.left)
    }
}

impl Absolute {
    /// For steps from `x`.
    #[inline(always)]
    pub fn kink(&self, i: usize, x: f64) -> Kink {
        let (weight, place) = (self.weight[i], self.centre[i] - x);
        let slope = if place == 0.0 { 0.0 } else { weight.copysign(-place) };
        Kink { place, left: -weight - slope, right: weight - slope }
    }

    /// Whether the term has a kink at this value of a variable.
    pub fn holds(&self, i: usize, x: f64) -> bool {
        self.weight[i] > 0.0 && x == self.centre[i]
    }

    /// Puts a variable on its kink if only rounding keeps it off, as when cuts lead there too. Returns whether any moved.
    pub fn snap(&self, scale: &[f64], point: &mut [f64]) -> bool {
        let size = |i: usize| size_of_variable(scale, i);
        let noise = ROW_PRECISION * (0..point.len()).map(|i| point[i].abs() / size(i)).fold(0.0, f64::max);
        let mut moved = false;
        for (i, (x, &centre)) in point.iter_mut().zip(&self.centre).enumerate() {
            if self.weight[i] > 0.0 && (*x - centre).abs() <= noise * size(i) {
                moved |= std::mem::replace(x, centre) != centre;
            }
        }
        moved
    }

    pub(super) fn value(&self, x: &[f64]) -> f64 {
        self.weight
            .iter()
            .zip(&self.centre)
            .zip(x)
            .map(|((weight, centre), x)| weight * (x - centre).abs())
            .sum()
    }

    pub(super) fn change(&self, x: &[f64], step: &[f64]) -> f64 {
        let kinks = x.iter().enumerate().map(|(i, &x)| self.kink(i, x));
        kinks.zip(step).map(|(kink, &step)| kink.slope() * step + kink.rise(step)).sum()
    }

    /// At a kink it takes the slope that leaves the least of the sum's.
    pub(super) fn add_minorant(&self, contact: &[f64], sum: &mut Minorant) {
        for (i, (&weight, &centre)) in self.weight.iter().zip(&self.centre).enumerate() {
            let wanted =
                if contact[i] == centre { -sum.slope[i] } else { weight.copysign(contact[i] - centre) };
            let (slope, doubt) = (wanted.clamp(-weight, weight), sum.rounding * sum.terms[i]);
            sum.add(i, (slope, slope.abs(), doubt), sum.anchor[i] - centre);
            // Whatever rounding has done to the sum's slope, the term then has one that cancels it exactly.
            if slope.abs() + 2.0 * doubt < weight {
                (sum.slope[i], sum.terms[i]) = (0.0, 0.0);
            }
        }
        sum.rounding += 0.5 * f64::EPSILON;
    }

    pub(super) fn moved(&self, n: usize, place: Places) -> Result<Self, OutOfMemory> {
        Ok(Self { weight: moved(&self.weight, n, place)?, centre: moved(&self.centre, n, place)? })
    }

    pub(super) fn fits(&self, n: usize) -> bool {
        is_within(&self.weight, n, 0.0) && is_within(&self.centre, n, f64::MIN)
    }
}
