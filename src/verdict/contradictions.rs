//! The detector of contradictions. A cut that lies above a value by more than their error bounds shows either
//! negative curvature, which grows with the square of the distance, or noise, which does not. Curvature lowers
//! distant cuts. Noise leaves them as they are (Kiwiel 2006), and sets the level below which a decrease means nothing.

use super::Case;
use super::accuracy::Accuracy;
use super::survey::Survey;
use crate::linalg::{OutOfMemory, reserve};
use crate::model::{ErrorModel, Evaluation, Model, Point, Problem};
use crate::store::stored;

/// The curvature assumed where none has been seen, in units of ‖g‖ over the distance travelled. Without it a
/// distant cut of a nonconvex function can hide a descent for ever; more of it wastes good cuts.
pub const ASSUMED_CURVATURE: f64 = 0.05;
/// A slope that would change f by more than this many times its size over that distance is a penalty's, and says
/// nothing of how f bends.
const STEEPEST: f64 = 1e4;
/// The curvature reckoned with, over the most that was seen.
const CURVATURE_MARGIN: f64 = 2.0;
/// What is kept of the curvature at each answer, and of the noise at each serious step. Cuts that still
/// contradict the values renew both.
const CURVATURE_MEMORY: f64 = 0.75;
const NOISE_MEMORY: f64 = 0.8;
/// The same for a constraint's noise, too little of which shuts out the optimum; and that over the most that was seen.
const CONSTRAINT_MEMORY: f64 = 0.97;
const CONSTRAINT_MARGIN: f64 = 1.25;
/// That has shown its size once so many answers in a row have not raised it by this factor.
const SETTLING: u32 = 12;
const UNSETTLING: f64 = 1.25;
/// A contradiction beyond this multiple of slope × distance is more than any bend between two points explains.
const STEEPEST_BEND: f64 = 2.0;
/// That holds within this share of the distance seen.
const SHORT_RANGE: f64 = 0.02;
/// The noise reckoned with, over such a contradiction.
const NOISE_MARGIN: f64 = 1.5;
/// The oracle's own rounding, relative to the terms in a cut's value.
const ROUNDING: f64 = 1e-11;
/// The same for an oracle that admits to unknown errors, and so cannot be blamed unjustly.
const LEAST_ROUNDING: f64 = 1e-14;
/// The same, relative to the largest terms that the run may have met.
const FAR_ROUNDING: f64 = 1e-13;
/// A share of the tolerance that is harmless, and covers the rounding of older values where all terms are now zero.
const NEGLIGIBLE: f64 = 1e-6;
/// The same before a promise counts as broken.
const BLAMELESS: f64 = 1e-3;
/// Contradictions can pass for noise while they are below this share of all that f has fallen.
const EXPLICABLE: f64 = 0.5;

/// How the oracle was seen to contradict what the caller said of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BrokenPromise {
    /// A cut lay this far above a value, beyond their error bounds, of a function declared convex.
    pub excess: f64,
}

/// What has been seen of one part.
#[derive(Debug, Clone, Copy, Default)]
struct Part {
    /// Its value at the centre, and the scaled norm of its subgradient there.
    value: f64,
    slope: f64,
    /// 1 plus the largest size of its value at any centre. Noise is not larger than that.
    size: f64,
    /// Beyond the known bounds.
    curvature: f64,
    noise: f64,
    /// A cut was exact away from its own point.
    linear: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Contradictions {
    parts: Vec<Part>,
    any: bool,
    /// The largest contradiction of a convex function's known bounds; 0 for none.
    pub(super) broken_by: f64,
    /// The promise of convexity is no longer relied on.
    disbelieved: bool,
    /// How far f had fallen when the noise was last made to show again.
    retested_at: Option<f64>,
    /// Taking the contradictions for noise led to a stop, at a level of noise that is believable.
    explained: bool,
    /// The answers since a constraint's noise last grew much.
    steady: u32,
    offset: Vec<f64>,
}

stored!(Part {
    value: "value",
    slope: "slope",
    size: "size",
    curvature: "curvature",
    noise: "noise",
    linear: "linear"
});
stored!(Contradictions {
    parts: "parts",
    any: "any",
    broken_by: "broken_by",
    disbelieved: "disbelieved",
    retested_at: "retested_at",
    explained: "explained",
    steady: "steady" = 0,
} scratch { offset });

/// A cut above a value of its part.
struct Crossing {
    part: usize,
    /// By how much, beyond the known bounds.
    above: f64,
    /// The scaled distance between the two points, at most.
    distance: f64,
    /// The larger subgradient's scaled norm.
    steepness: f64,
    /// All the bounds concerned are known.
    known: bool,
    /// The size of what was added up to find it.
    terms: f64,
}

impl Contradictions {
    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        reserve(&mut self.parts, problem.parts())?;
        self.parts.resize(problem.parts(), Part::default());
        reserve(&mut self.offset, if problem.convex { problem.dimension } else { 0 })
    }

    pub fn forget_estimates(&mut self) {
        self.parts.fill(Part::default());
        (self.any, self.disbelieved, self.retested_at, self.explained) = (false, false, None, false);
    }

    /// Measures the slopes anew, from each part's youngest cut.
    pub fn rescale(&mut self, model: &Model) {
        self.parts.iter_mut().for_each(|part| (part.slope, part.curvature) = (0.0, 0.0));
        for (slot, cut) in model.cuts() {
            let part = &mut self.parts[cut.part];
            if part.slope == 0.0 || cut.distance == 0.0 {
                part.slope = model.steepness(model.master.view(slot));
            }
            part.size = part.size.max(1.0 + model.reference(cut.part).abs());
        }
    }

    pub fn recentre(&mut self, problem: &Problem, model: &Model, answer: &Evaluation, has_moved: bool) {
        for (number, (part, new)) in self.parts.iter_mut().zip(&answer.parts).enumerate() {
            part.slope = model.steepness(&new.subgradient);
            part.value = new.value;
            part.noise *= match number < problem.objective_parts() {
                true => NOISE_MEMORY,
                false if has_moved => CONSTRAINT_MEMORY,
                false => 1.0,
            };
            part.size = part.size.max(1.0 + new.value.abs());
        }
    }

    /// Compares the answer for the trial point with the stored cuts, and its cuts with the centre and the best point.
    pub fn observe(
        &mut self,
        case: Case,
        answer: &Evaluation,
        accuracy: &Accuracy,
        survey: &Survey,
        abandoned: bool,
    ) {
        let Case { problem, model, best, .. } = case;
        self.parts.iter_mut().for_each(|part| part.curvature *= CURVATURE_MEMORY);
        self.steady = self.steady.saturating_add(1);
        // With an unknown error, such a value may lie any distance below the true one.
        let may_be_low = abandoned
            || (problem.error_model == ErrorModel::Lower && model.latest.value >= model.centre.value);
        let is_sound = |part: usize| {
            answer.parts[part].value_error >= 0.0
                || !(may_be_low || accuracy.surplus_at_latest(&model.latest, part).is_infinite())
        };
        self.test_cuts(case, answer, survey, is_sound);
        if model.centre.is_evaluated() {
            let is_sound = |part| accuracy.surplus_at_centre(&model.centre, part).is_finite();
            self.test_point(case, answer, &model.centre, model.master.step(), survey, is_sound);
        }
        // The best point is the centre as a rule.
        if problem.convex && best.value < model.centre.value {
            let mut offset = std::mem::take(&mut self.offset);
            offset.clear();
            offset.extend(model.trial().iter().zip(&best.point).map(|(trial, best)| trial - best));
            self.test_point(case, answer, best, &offset, survey, |_| true);
            self.offset = offset;
        }
    }

    /// The stored cuts against the values at the trial point.
    fn test_cuts(
        &mut self,
        case: Case,
        answer: &Evaluation,
        survey: &Survey,
        is_sound: impl Fn(usize) -> bool,
    ) {
        let model = case.model;
        let (length, scaled_length) = (model.master.step_length(), model.master.scaled_step_length());
        for (slot, cut) in model.cuts().filter(|(_, cut)| is_sound(cut.part)) {
            let (new, slope) = (&answer.parts[cut.part], model.master.slopes()[slot]);
            let rise = new.value - model.reference(cut.part);
            let above = slope - cut.error - rise - cut.excess - cut.tilt * length - new.value_error.max(0.0);
            let terms = slope.abs() + cut.error.abs();
            self.parts[cut.part].linear |= length > 0.0 && above.abs() <= ROUNDING * terms;
            let terms = terms + new.value.abs() + survey.terms();
            if above > LEAST_ROUNDING * terms {
                let (vector, distance) = (model.master.view(slot), cut.distance + scaled_length);
                let steepness = model.steepness(vector).max(model.steepness(&new.subgradient));
                let terms = terms + steepness * distance + model.terms_at_trial(vector);
                let known = !cut.uncertain && new.value_error >= 0.0;
                self.note(
                    case,
                    survey,
                    Crossing { part: cut.part, above, distance, steepness, known, terms },
                );
            }
        }
    }

    /// The answer's cuts against the values at a point that lies `offset` behind the trial point.
    fn test_point(
        &mut self,
        case @ Case { problem, model, .. }: Case,
        answer: &Evaluation,
        point: &Point,
        offset: &[f64],
        survey: &Survey,
        is_sound: impl Fn(usize) -> bool,
    ) {
        let mut lengths = None;
        for (part, new) in answer.parts.iter().enumerate().filter(|(part, _)| is_sound(*part)) {
            let (excess, tilt) = new.excess_and_tilt(problem.error_model);
            let height = new.value - point.parts[part] - new.subgradient.view().dot(offset);
            let above = height - excess - point.errors[part].max(0.0);
            let terms = new.value.abs() + point.parts[part].abs() + survey.terms();
            if above > LEAST_ROUNDING * terms {
                let (length, distance) = *lengths
                    .get_or_insert_with(|| (crate::linalg::norm(offset), model.scaled_length(offset)));
                let steepness = model.steepness(&new.subgradient).max(self.parts[part].slope);
                let terms = terms + steepness * distance + model.terms_at_trial(&new.subgradient);
                let known = !new.has_unknown_bound() && point.errors[part] >= 0.0;
                let above = above - tilt * length;
                self.note(case, survey, Crossing { part, above, distance, steepness, known, terms });
            }
        }
    }

    /// Puts a crossing down to noise or to curvature.
    fn note(&mut self, Case { problem, criteria, .. }: Case, survey: &Survey, seen: Crossing) {
        let Crossing { part, above, distance, steepness, known, terms } = seen;
        if above <= if known { ROUNDING } else { LEAST_ROUNDING } * terms + NEGLIGIBLE * criteria.tolerance {
            return;
        }
        if problem.convex && known {
            let band = 1.0 + self.parts[part].value.abs();
            if above <= BLAMELESS * criteria.tolerance * band + FAR_ROUNDING * survey.farthest_terms(band) {
                return;
            }
            self.broken_by = self.broken_by.max(above);
        }
        self.any = true;
        let believable = above <= self.parts[part].size;
        self.disbelieved |= !believable;
        let (convex, curvature) =
            (self.is_convex(problem), self.curvature(part, ASSUMED_CURVATURE, survey.reach()));
        let (is_constraint, part) = (part >= problem.objective_parts(), &mut self.parts[part]);
        let before = part.noise;
        if convex && is_constraint {
            part.noise = part.noise.max(CONSTRAINT_MARGIN * above);
        } else if convex {
            let lowered = !known && problem.error_model != ErrorModel::Lower;
            part.noise = part.noise.max(above - if lowered { curvature * distance * distance } else { 0.0 });
        } else if above > part.noise {
            if believable
                && distance < SHORT_RANGE * survey.reach()
                && above > STEEPEST_BEND * steepness * distance
            {
                (part.noise, part.curvature) = (NOISE_MARGIN * above, 0.0);
            } else {
                part.curvature =
                    part.curvature.max(CURVATURE_MARGIN * (above - part.noise) / (distance * distance));
            }
        }
        if is_constraint && part.noise > UNSETTLING * before {
            self.steady = 0;
        }
    }

    /// Before noise that the oracle does not admit to ends a run, tries the other explanation. Without a promise of
    /// convexity a sharp bend can pass for noise, which must therefore show again; under a broken promise, f may
    /// not be convex. Returns whether there is one to try. f has fallen by `descent`, and `noise` exceeds the tolerance
    /// if `noisy`.
    pub fn reconsider(
        &mut self,
        problem: &Problem,
        admitted: bool,
        noise: f64,
        noisy: bool,
        descent: f64,
    ) -> bool {
        let inferred = self.parts.iter().map(|part| part.noise).fold(0.0, f64::max);
        let fresh = self.retested_at.is_none_or(|earlier| descent - earlier > inferred);
        if noisy && !problem.convex && !admitted && inferred > 0.0 && fresh {
            self.retested_at = Some(descent);
        } else if self.broken_by > 0.0 && !self.disbelieved {
            self.disbelieved = true;
        } else {
            return false;
        }
        self.explained = noise < EXPLICABLE * descent;
        self.parts.iter_mut().for_each(|part| part.noise = 0.0);
        true
    }

    /// Whether the constraints' noise has had the chance to show its size.
    pub fn is_settled(&self) -> bool {
        self.steady >= SETTLING
    }

    pub fn noise_explains(&self) -> bool {
        self.explained
    }

    pub fn is_convex(&self, problem: &Problem) -> bool {
        problem.convex && !self.disbelieved
    }

    pub fn any(&self) -> bool {
        self.any
    }

    pub fn is_piecewise_linear(&self, part: usize) -> bool {
        self.parts[part].linear
    }

    pub fn slope(&self, part: usize) -> f64 {
        self.parts[part].slope
    }

    pub fn noise(&self, part: usize) -> f64 {
        self.parts[part].noise
    }

    pub fn curvature(&self, part: usize, assumed: f64, reach: f64) -> f64 {
        let Part { curvature, slope, value, .. } = self.parts[part];
        curvature.max(assumed * slope.min(steepest_own_slope(value, reach)) / reach)
    }

    pub fn broken_promise(&self) -> Option<BrokenPromise> {
        (self.broken_by > 0.0).then_some(BrokenPromise { excess: self.broken_by })
    }
}

/// Beyond this, a slope is a penalty's.
pub fn steepest_own_slope(value: f64, reach: f64) -> f64 {
    STEEPEST * (1.0 + value.abs()) / reach
}
