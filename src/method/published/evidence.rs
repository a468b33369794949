//! The errors that the answers have stated, as far as the papers' rules need them.

use crate::model::{ErrorModel, Evaluation, Problem};
use crate::store::stored;

#[derive(Debug, Clone, Default)]
pub struct Evidence {
    /// Whether any answer has admitted to an error.
    pub inexact: bool,
    /// The last stated distance from a true subgradient.
    pub slope_error: f64,
}

stored!(Evidence { inexact: "inexact", slope_error: "slope_error" });

impl Evidence {
    pub fn observe(&mut self, problem: &Problem, answer: &Evaluation) {
        let part = &answer.parts[0];
        self.inexact |= part.value_error != 0.0 || part.subgradient_error != 0.0;
        if problem.error_model == ErrorModel::Distance {
            self.slope_error = part.subgradient_error.max(0.0);
        }
    }
}
