//! The step as the passes see it: measured from an anchor, and in units that make the proximal term ½‖·‖².

use crate::linalg::{OutOfMemory, Shared, dot, reserve, vectorised};
use crate::problem::{Kink, Row};

#[derive(Debug, Clone, Default)]
pub struct Variables {
    /// The unit of each variable: the root of t times its entry of the metric.
    pub units: Vec<f64>,
    /// The step at the anchor.
    pub anchor: Vec<f64>,
    /// Where the step would be without bounds, now and before the last pass.
    pub free: Vec<f64>,
    previous: Vec<f64>,
    /// Empty if there are no bounds.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Those of the absolute term, which come with bounds; empty without one.
    pub kinks: Vec<Kink>,
    /// Work space.
    clipped: Vec<f64>,
}

impl Variables {
    pub fn reserve(&mut self, n: usize, bounded: bool, kinked: bool) -> Result<(), OutOfMemory> {
        let Self { units, anchor, free, previous, lower, upper, clipped, kinks } = self;
        reserve(kinks, if kinked { n } else { 0 })?;
        let bounds = if bounded { n } else { 0 };
        for (list, length) in [
            (units, n),
            (anchor, n),
            (free, n),
            (previous, n),
            (clipped, n),
            (lower, bounds),
            (upper, bounds),
        ] {
            reserve(list, length)?;
            list.resize(length, 0.0);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn bounds(&self, i: usize) -> (f64, f64) {
        if self.lower.is_empty() {
            (f64::NEG_INFINITY, f64::INFINITY)
        } else {
            (self.lower[i], self.upper[i])
        }
    }

    /// Where a variable is that would be at `free`, and whether nothing holds it.
    #[inline(always)]
    pub fn settle(&self, i: usize, free: f64) -> (f64, bool) {
        let ((lower, upper), kink) = (self.bounds(i), self.kinks.get(i).filter(|kink| kink.exists()));
        let wanted = kink.map_or(free, |kink| kink.shrink(free, 1.0));
        (
            clip(wanted, lower, upper),
            lower < wanted && wanted < upper && kink.is_none_or(|kink| wanted != kink.place),
        )
    }

    /// The `free` from which a variable that is held at `place` moves up, or down.
    pub fn release(&self, i: usize, place: f64, up: bool) -> f64 {
        let slope = |kink: &Kink| {
            if place > kink.place || (up && place == kink.place) { kink.right } else { kink.left }
        };
        place + self.kinks.get(i).map_or(0.0, slope)
    }

    pub fn is_free(&self, i: usize) -> bool {
        self.settle(i, self.free[i]).1
    }

    /// Follows this change of a row's multiplier.
    #[inline(always)]
    pub fn add_row(&mut self, row: &Row, change: f64) {
        if change != 0.0 {
            row.entries().for_each(|(i, entry)| self.free[i] -= change * (entry * self.units[i]));
        }
    }

    pub fn share(&mut self) -> Step<'_> {
        Step { free: Shared::new(&mut self.free), lower: &self.lower, upper: &self.upper, kinks: &self.kinks }
    }

    /// Goes on by `momentum` times the last pass's change.
    pub fn extrapolate(&mut self, momentum: f64) {
        if momentum == 0.0 {
            return self.previous.copy_from_slice(&self.free);
        }
        vectorised(
            #[inline(always)]
            || {
                for (free, previous) in self.free.iter_mut().zip(&mut self.previous) {
                    (*free, *previous) = (*free + momentum * (*free - *previous), *free);
                }
            },
        );
    }

    /// The variables' term of the dual function.
    pub fn dual_value(&mut self) -> f64 {
        if self.lower.is_empty() {
            return 0.5 * dot(&self.free, &self.free);
        }
        vectorised(
            #[inline(always)]
            || {
                let bounds = self.lower.iter().zip(&self.upper);
                for ((clipped, &free), (&lower, &upper)) in
                    self.clipped.iter_mut().zip(&self.free).zip(bounds)
                {
                    *clipped = clip(free, lower, upper);
                }
            },
        );
        let mut rise = 0.0;
        for (i, kink) in self.kinks.iter().enumerate() {
            self.clipped[i] = self.settle(i, self.free[i]).0;
            rise += kink.rise(self.clipped[i]) - kink.rise(0.0);
        }
        dot(&self.free, &self.clipped) - 0.5 * dot(&self.clipped, &self.clipped) - rise
    }

    /// The squared length of the whole step, as of the last [`Self::dual_value`].
    pub fn proximity(&self) -> f64 {
        let change = if self.lower.is_empty() { &self.free } else { &self.clipped };
        (dot(&self.anchor, &self.anchor) + 2.0 * dot(&self.anchor, change) + dot(change, change)).max(0.0)
    }
}

/// The variables as the blocks read and move them.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    free: Shared<'a>,
    lower: &'a [f64],
    upper: &'a [f64],
    kinks: &'a [Kink],
}

impl Step<'_> {
    #[inline(always)]
    pub fn gather(self, support: &[u32], out: &mut [f64]) {
        let entries = out.iter_mut().zip(support.iter().map(|&i| i as usize));
        if self.lower.is_empty() {
            entries.for_each(|(out, i)| *out = self.free.get(i));
        } else if self.kinks.is_empty() {
            entries.for_each(|(out, i)| *out = clip(self.free.get(i), self.lower[i], self.upper[i]));
        } else {
            entries.for_each(|(out, i)| {
                *out = clip(self.kinks[i].shrink(self.free.get(i), 1.0), self.lower[i], self.upper[i])
            });
        }
    }

    #[inline(always)]
    pub fn subtract(self, support: &[u32], changes: &[f64]) {
        for (i, change) in support.iter().map(|&i| i as usize).zip(changes) {
            self.free.set(i, self.free.get(i) - change);
        }
    }
}

#[inline(always)]
pub fn clip(value: f64, lower: f64, upper: f64) -> f64 {
    let value = if value < lower { lower } else { value };
    if value > upper { upper } else { value }
}
