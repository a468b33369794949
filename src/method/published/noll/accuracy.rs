//! Section 9: the accuracy that the oracle is asked for.
//!
//! Axiom (42) lets the centre's value be too low by o(‖x − y‖) more than that of a trial point y. So the errors at both
//! are kept below a multiple of ‖x − y‖², which is τ♯ throughout an inner loop.

use crate::method::published::frame::Frame;
use crate::store::stored;

/// The error allowed at the centre, over τ♯‖x − y‖². Where Q = 0, that is at most the predicted decrease.
const ALLOWED: f64 = 0.3;
/// The share of that which is asked for. Less costs the oracle work, and more has it evaluate more centres twice.
const ASKED: f64 = 0.1;
/// No error below this share of the tolerance is asked for.
const FINEST: f64 = 0.01;

#[derive(Debug, Clone, Default)]
pub struct Accuracy {
    /// That of the pending request, and that which the centre's value has.
    pub asked: f64,
    pub at_centre: f64,
    /// τ♯.
    pub curvature: f64,
}

stored!(Accuracy { asked, at_centre, curvature });

impl Accuracy {
    /// Chooses it for the trial point. Returns whether the centre must first be evaluated to it.
    pub fn choose(&mut self, frame: &Frame) -> bool {
        self.choose_finest(frame);
        let allowed =
            ALLOWED * self.curvature / frame.shared.units.scale * frame.model.trial().length.powi(2);
        if frame.settings.controllable_accuracy {
            self.asked = self.asked.max(ASKED * allowed);
        }
        // The tolerance follows f, and a small change of it is not worth an evaluation.
        self.at_centre > allowed.max(2.0 * self.asked)
    }

    pub fn choose_finest(&mut self, frame: &Frame) {
        self.asked = if frame.settings.controllable_accuracy { FINEST * frame.tolerance() } else { 0.0 };
    }

    /// The last answer has become the centre's. One that is less accurate than was asked would be no better again.
    pub fn recentre(&mut self, frame: &Frame) {
        let stated = frame.model.bundle.centre.value_error;
        self.at_centre = if stated >= 0.0 { stated.min(self.asked) } else { self.asked };
    }
}
