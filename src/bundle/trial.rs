//! A point that is to be evaluated, as seen from the centre.

use super::Bundle;
use crate::linalg::{OutOfMemory, View, norm, reserve};
use crate::problem::FeasibleSet;

#[derive(Debug, Clone, Default)]
pub struct Trial {
    pub point: Vec<f64>,
    /// The point less the centre, and the norm of that: as it is, and in the scaled variables.
    pub step: Vec<f64>,
    pub length: f64,
    pub scaled_length: f64,
    /// Each cut's subgradient times the step, by slot.
    pub slopes: Vec<f64>,
}

impl Trial {
    pub fn reserve(&mut self, n: usize, slots: usize) -> Result<(), OutOfMemory> {
        for list in [&mut self.point, &mut self.step] {
            reserve(list, n)?;
            list.resize(n, 0.0);
        }
        reserve(&mut self.slopes, slots)
    }

    /// Becomes the centre.
    pub fn stay(&mut self, bundle: &Bundle) {
        self.point.clone_from(&bundle.centre.point);
        self.step.fill(0.0);
        self.slopes.clear();
        self.slopes.resize(bundle.slots(), 0.0);
        (self.length, self.scaled_length) = (0.0, 0.0);
    }

    pub fn aim(&mut self, bundle: &Bundle, point: &[f64]) {
        self.point.copy_from_slice(point);
        self.measure(bundle);
    }

    /// Keeps this share of the step.
    pub fn shorten(&mut self, bundle: &Bundle, feasible: &FeasibleSet, share: f64) {
        for ((x, step), centre) in self.point.iter_mut().zip(&self.step).zip(&bundle.centre.point) {
            *x = centre + share * step;
        }
        feasible.clamp(&mut self.point);
        self.measure(bundle);
    }

    /// Brings the rest in line with the point.
    pub fn measure(&mut self, bundle: &Bundle) {
        self.measure_step(bundle);
        self.slopes.resize(bundle.slots(), 0.0);
        for (slot, _) in bundle.cuts() {
            self.slopes[slot] = self.slope_of(bundle.subgradient(slot));
        }
    }

    /// As [`Self::aim`], without the pass over the cuts for their slopes.
    pub fn place(&mut self, bundle: &Bundle, point: &[f64]) {
        self.point.copy_from_slice(point);
        self.measure_step(bundle);
    }

    fn measure_step(&mut self, bundle: &Bundle) {
        for ((step, x), centre) in self.step.iter_mut().zip(&self.point).zip(&bundle.centre.point) {
            *step = x - centre;
        }
        (self.length, self.scaled_length) = (norm(&self.step), bundle.scaled_length(&self.step));
    }

    /// The product of a vector with the step.
    pub fn slope_of(&self, vector: View) -> f64 {
        if self.length == 0.0 { 0.0 } else { vector.dot(&self.step) }
    }
}
