//! How much distant cuts are lowered for the curvature that f is assumed to have, where it may not be convex. The full
//! amount is needed only near the end, and must never be the reason why a null step teaches nothing.

use crate::bundle::Cut;
use crate::history::{ASSUMED_CURVATURE, Facts};
use crate::master::{Quality, Stabiliser};
use crate::method::context::Context;
use crate::store::stored;
use crate::verdict::patience;

/// The duality gap allowed in the master problem, relative to the predicted decrease.
const PRECISION: f64 = 0.1;
/// With constraints, where a gap is a violation of their model, and for the plain method.
const FINE_PRECISION: f64 = 1e-7;
/// The assumed curvature lowers the cut of a null step by at most this share of the predicted decrease.
const SPARED: f64 = 0.3;
/// What is kept of that relief at each answer.
const RELIEF_MEMORY: f64 = 0.7;
/// A relief that leaves nothing of the assumed curvature, and wears off in some dozens of answers.
const FULL_RELIEF: f64 = 1e12;
/// The most relief with which the cuts are local enough for the verdict.
const CLOSE_RELIEF: f64 = 4.0;
/// For this share of a run's patience, linear pieces are trusted however far away they were met.
const TRUSTING: f64 = 0.6;

#[derive(Debug, Clone, Default)]
pub struct Locality {
    /// There has been a contradiction, or the run has been near its end.
    strict: bool,
    /// Since the last progress, far cuts of linear pieces have left no step, or have had their time to show a gentle descent.
    doubts: bool,
    /// Divides the assumed curvature, while it is above 1.
    relief: f64,
}

stored!(Locality { strict, doubts, relief });

impl Locality {
    /// The linearization error that a cut is given in the master problem.
    pub fn error(&self, facts: Facts, cut: &Cut) -> f64 {
        let is_trusted = !self.doubts
            && !facts.history.contradictions.any()
            && facts.history.contradictions.is_piecewise_linear(cut.part);
        facts.local_error(cut, if is_trusted { 0.0 } else { ASSUMED_CURVATURE / self.relief.max(1.0) })
    }

    /// Solves the master problem. The `plain` method takes the cuts of a convex function as they come.
    pub fn solve(&self, context: &mut Context, stabiliser: Stabiliser, plain: bool) -> Quality {
        let precision = if plain || context.problem.constraints > 0 { FINE_PRECISION } else { PRECISION };
        let as_they_come = plain && context.facts().is_convex();
        context.solve(
            stabiliser,
            precision,
            |facts, cut| if as_they_come { cut.error } else { self.error(facts, cut) },
        )
    }

    /// Follows an answer.
    pub fn fade(&mut self, context: &Context) {
        self.relief *= RELIEF_MEMORY;
        self.doubts &= context.history.progress.idle > 0;
        if context.history.contradictions.any() {
            self.come_near_end(context, false);
        }
    }

    /// Returns whether that changes the cuts' errors.
    pub fn come_near_end(&mut self, context: &Context, is_stuck: bool) -> bool {
        let turns = !self.strict || (is_stuck && self.relief > CLOSE_RELIEF);
        if turns {
            (self.strict, self.relief) = (true, 1.0);
        }
        let doubts = !self.doubts && (is_stuck || patience(context.facts()) >= TRUSTING);
        self.doubts |= doubts;
        (turns || doubts) && !context.facts().trusts_far_cuts()
    }

    /// Takes distant cuts as they come, as long as f looks convex. A run that only seemed near its end is so again
    /// as soon as the predicted decrease says so.
    pub fn trust_distant_cuts(&mut self, facts: Facts) {
        if !facts.history.contradictions.any() {
            (self.strict, self.doubts, self.relief) = (false, false, FULL_RELIEF);
        }
    }

    /// Spares a new cut with this `error`, whose step promised `predicted`, and which the assumed curvature would in
    /// full lower by `lowering`.
    pub fn spare(&mut self, facts: Facts, lowering: f64, error: f64, predicted: f64, serious: bool) {
        if !serious {
            self.relief = self.relief.max(lowering / (error.max(0.0) + SPARED * predicted));
        }
        if patience(facts) >= 1.0 {
            self.relief = self.relief.min(CLOSE_RELIEF);
        }
    }
}
