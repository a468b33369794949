//! The linear rows, each with one signed multiplier that is minimised exactly, bounds and all.

use super::variables::{Variables, clip};
use crate::problem::Row;

/// Steps of the search for one multiplier. Each crosses a bound of a variable at least, and most cross many.
const MOST_STEPS: usize = 60;
/// The search ends at this share of the row's tolerance, which leaves the rest for its neighbours to spoil.
const AIM: f64 = 0.01;

/// A row's multiplier is positive at its upper side, and negative at its lower.
#[derive(Debug, Clone, Copy, Default)]
pub struct Price {
    pub anchor: f64,
    /// The change since the anchor, now and before the last visit.
    pub shift: f64,
    pub previous: f64,
    /// The row's sides, less its activity at the anchor.
    pub lower: f64,
    pub upper: f64,
    /// A violation of this size is rounding error.
    pub tolerance: f64,
}

/// The change of a row's activity since the anchor, if its multiplier moved by some amount.
pub struct Activity {
    pub value: f64,
    /// How fast it falls as the multiplier goes on rising.
    slope: f64,
}

#[inline(always)]
pub fn activity(row: &Row, variables: &Variables, change: f64) -> Activity {
    let (mut value, mut slope) = (0.0, 0.0);
    for (&i, entry) in row.index.iter().zip(&row.value) {
        let entry = entry * variables.units[i];
        let (place, is_free) = variables.settle(i, variables.free[i] - change * entry);
        value += entry * place;
        slope += if is_free { entry * entry } else { 0.0 };
    }
    Activity { value, slope }
}

/// Where every variable is held, the change that frees the first one and has it remove `excess` by itself.
fn next_release(row: &Row, variables: &Variables, change: f64, excess: f64) -> Option<f64> {
    let distances = row.index.iter().zip(&row.value).filter_map(|(&i, entry)| {
        let (entry, (lower, upper)) = (entry * variables.units[i], variables.bounds(i));
        let (free, rate) = (variables.free[i] - change * entry, -entry * excess.signum());
        let place = variables.settle(i, free).0;
        let near = variables.release(i, place, rate > 0.0);
        let can_move = if rate > 0.0 { place < upper } else { rate < 0.0 && place > lower };
        can_move.then(|| ((near - free) / rate).max(0.0) + excess.abs() / (entry * entry))
    });
    distances.reduce(f64::min).map(|distance| change + distance.copysign(excess))
}

impl Price {
    /// The side that binds with such a multiplier.
    pub fn side(&self, multiplier: f64) -> f64 {
        if multiplier > 0.0 { self.upper } else { self.lower }
    }

    /// The row's share of the duality gap and its violation, after this change of activity.
    pub fn gap_and_violation(&self, activity: f64) -> (f64, f64) {
        let multiplier = self.anchor + self.shift;

        let gap =
            if multiplier == 0.0 { 0.0 } else { (multiplier * (self.side(multiplier) - activity)).abs() };
        (gap, (activity - self.upper).max(self.lower - activity).max(0.0))
    }

    pub fn measure(&self, row: &Row, variables: &Variables) -> (f64, f64) {
        self.gap_and_violation(activity(row, variables, 0.0).value)
    }

    /// Minimises over this multiplier, from where `momentum` has taken it. Returns its term of the dual function.
    #[inline(always)]
    pub fn visit(&mut self, row: &Row, variables: &mut Variables, momentum: f64) -> f64 {
        let ahead = self.shift + momentum * (self.shift - self.previous);
        self.previous = self.shift;
        let to_zero = -(self.anchor + ahead);
        let unpriced =
            if self.lower < self.upper { activity(row, variables, to_zero).value } else { f64::NAN };
        let change = if self.lower <= unpriced && unpriced <= self.upper {
            self.shift = -self.anchor;
            to_zero
        } else {
            let (side, bracket) = match (unpriced > self.upper, unpriced < self.lower) {
                (true, _) => (self.upper, (to_zero, f64::INFINITY)),
                (_, true) => (self.lower, (f64::NEG_INFINITY, to_zero)),
                _ => (self.upper, (f64::NEG_INFINITY, f64::INFINITY)),
            };
            let change = self.meet(row, variables, side, bracket);
            self.shift = if change == to_zero { -self.anchor } else { ahead + change };
            change
        };
        variables.add_row(row, change);
        self.dual_value()
    }

    /// The change of its term of the dual function since the anchor.
    pub fn dual_value(&self) -> f64 {
        let term = |multiplier: f64| {
            Some(multiplier * self.side(multiplier)).filter(|x| x.is_finite()).unwrap_or(0.0)
        };
        match self.anchor + self.shift {
            multiplier if multiplier * self.anchor > 0.0 => self.shift * self.side(multiplier),
            multiplier => term(multiplier) - term(self.anchor),
        }
    }

    /// The change within the bracket that takes the activity to `side`, or as near as the bounds allow: Newton's
    /// method on a falling piecewise linear function, with bisection as its safeguard.
    #[inline(always)]
    fn meet(&self, row: &Row, variables: &Variables, side: f64, (mut low, mut high): (f64, f64)) -> f64 {
        let (mut change, mut last) = (clip(0.0, low, high), (f64::NAN, f64::NAN));
        for _ in 0..MOST_STEPS {
            let Activity { value, slope } = activity(row, variables, change);
            let excess = value - side;
            // A Newton step that stayed on its piece has left only rounding error.
            let settled = slope == last.0 && excess.abs() < 1e-8 * last.1;
            if excess.abs() <= AIM * self.tolerance || settled || excess.is_nan() {
                break;
            }
            *(if excess > 0.0 { &mut low } else { &mut high }) = change;
            let next = if slope > 0.0 {
                Some(change + excess / slope)
            } else {
                next_release(row, variables, change, excess)
            };
            let next = match next {
                Some(next) if low < next && next < high => next,
                Some(next) if next != change => 0.5 * (low + high),
                _ => break,
            };
            if !(low < next && next < high) {
                break;
            }
            (change, last) = (next, (slope, excess.abs()));
        }
        change
    }
}
