//! Factors on a paper's parameters. They have no effect until something happens that the paper does not
//! foresee; with them changed, the run is the paper's again, from the same centre with other parameters.

use crate::store::{require, stored};

/// What one restart changes a factor by. Larger takes fewer restarts, and overshoots the right scale further.
const RESTART_FACTOR: f64 = 10.0;

#[derive(Debug, Clone)]
pub struct Units {
    /// Multiplies step sizes and divides curvatures, as measuring x in other units would.
    pub scale: f64,
    /// Multiplies the threshold of the stopping test.
    pub strictness: f64,
    /// Multiplies step sizes after a failure, or to keep within `max_step`.
    pub damping: f64,
}

stored!(Units {
    scale, strictness, damping
} check |units: &Units| {
    require(units.scale >= 0.0 && units.damping >= 0.0, "the units are impossible")
});

impl Default for Units {
    fn default() -> Self {
        Self { scale: 1.0, strictness: 1.0, damping: 1.0 }
    }
}

impl Units {
    /// A paper's charge on a cut's squared distance, in these units.
    pub fn curvature(&self, given: f64) -> f64 {
        given / self.scale
    }

    /// Follows an answer: undoes over half the damping's digits, so that failures at random do not add up.
    pub fn recover(&mut self) {
        self.damping = (2.0 * self.damping.sqrt()).min(1.0);
    }

    /// For a master problem that is beyond its precision, which shorter steps restore.
    pub fn narrow(&mut self) {
        self.scale /= RESTART_FACTOR;
    }

    /// For a stop after which a check found descent: the steps were too short, or the test too loose.
    pub fn remedy(&mut self) {
        // Steps that are being damped cannot be made longer.
        if self.damping == 1.0 && self.scale * self.strictness <= 1.0 {
            self.scale *= RESTART_FACTOR;
        } else {
            self.strictness /= RESTART_FACTOR;
        }
    }

    /// Whether a stop has been found premature.
    pub fn are_remedied(&self) -> bool {
        self.scale > 1.0 || self.strictness < 1.0
    }
}
