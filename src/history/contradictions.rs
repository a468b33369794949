//! The detector of contradictions. A cut that lies above a value by more than their error bounds shows either
//! negative curvature, which grows with the square of the distance, or noise, which does not. Curvature lowers
//! distant cuts. Noise leaves them as they are (Kiwiel 2006), and sets the level below which a decrease means nothing.

use super::case::Case;
use super::errors::Errors;
use super::ranges::Ranges;
use crate::bundle::{Bundle, Evaluation, Point, Trial};
use crate::linalg::{OutOfMemory, reserve};
use crate::problem::{ErrorModel, Problem};
use crate::store::stored;

/// The curvature assumed where none has been seen, in units of ‖g‖ over the distance travelled. Without it a
/// distant cut of a nonconvex function can hide a descent for ever; more of it wastes good cuts.
pub const ASSUMED_CURVATURE: f64 = 0.05;
/// A slope that would change f by more than this many times its size over that distance is a penalty's, and says
/// nothing of how f bends.
const STEEPEST: f64 = 100.0;
/// The curvature reckoned with, over the most that was seen.
const CURVATURE_MARGIN: f64 = 2.0;
/// What is kept of the curvature at each answer, and of the noise at each serious step. Cuts that still
/// contradict the values renew both.
const CURVATURE_MEMORY: f64 = 0.75;
const NOISE_MEMORY: f64 = 0.8;
/// The same for a constraint's noise, too little of which shuts out the optimum.
const CONSTRAINT_MEMORY: f64 = 0.97;
/// That has shown its size once so many answers in a row have hardly raised it.
const SETTLING: u32 = 12;
/// A contradiction beyond this multiple of slope × distance is more than any bend between two points explains.
const STEEPEST_BEND: f64 = 2.0;
/// That holds within this share of the distance seen.
const SHORT_RANGE: f64 = 0.02;
/// The oracle's own rounding, relative to the terms in a cut's value.
const ROUNDING: f64 = 1e-11;
/// The same for an oracle that has promised nothing, and so cannot be blamed unjustly.
const LEAST_ROUNDING: f64 = 1e-14;
/// The same, relative to the largest terms that the run may have met.
const FAR_ROUNDING: f64 = 1e-13;
/// The noise reckoned with, over the most that was seen. A constraint's has settled while it grows by less than that.
const NOISE_MARGIN: f64 = 1.3;
/// A contradiction below this share of the tolerance, as it would be for its own terms, is dust, such as an LP solver leaves. It shows no curvature, and up
/// to the second it breaks no promise.
const DUST: f64 = 0.01;
const BLAMELESS: f64 = 0.1;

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
    broken_by: f64,
    /// The promise of convexity is no longer relied on.
    disbelieved: bool,
    /// How far f had fallen when the noise was last made to show again.
    retested_at: Option<f64>,
    /// The answers since a constraint's noise last grew much.
    steady: u32,
    offset: Vec<f64>,
}

stored!(Part { value, slope, size, curvature, noise, linear });
stored!(Contradictions { parts, any, broken_by, disbelieved, retested_at, steady } scratch { offset });

/// An answer, with all that it is compared with.
#[derive(Clone, Copy)]
pub struct Comparison<'a> {
    pub case: Case<'a>,
    pub trial: &'a Trial,
    pub answer: &'a Evaluation,
    pub errors: &'a Errors,
    pub ranges: &'a Ranges,
    /// On the merit function.
    pub tolerance: f64,
    /// The oracle may have stopped at the cutoff.
    pub abandoned: bool,
}

impl Comparison<'_> {
    /// The tolerance in the units of a part.
    fn tolerance_of(&self, part: usize) -> f64 {
        let Case { problem, criteria, bundle } = self.case;
        let of_constraint =
            |group: usize| (self.tolerance / bundle.penalties[group]).min(criteria.constraint_tolerance);
        problem.constraint_group_of(part).map_or(self.tolerance, of_constraint)
    }
}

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

    /// Takes up a run of which only the largest contradiction is known.
    pub fn resume(&mut self, bundle: &Bundle, broken_by: f64) {
        self.rescale(bundle);
        self.parts.iter_mut().enumerate().for_each(|(number, part)| part.value = bundle.reference(number));
        (self.broken_by, self.any) = (broken_by, broken_by > 0.0);
    }

    /// Measures the slopes anew, from each part's youngest cut.
    pub fn rescale(&mut self, bundle: &Bundle) {
        self.parts.iter_mut().for_each(|part| (part.slope, part.curvature) = (0.0, 0.0));
        for (slot, cut) in bundle.cuts() {
            let part = &mut self.parts[cut.part];
            if part.slope == 0.0 || cut.distance == 0.0 {
                part.slope = bundle.steepness(bundle.subgradient(slot));
            }
            part.size = part.size.max(1.0 + bundle.reference(cut.part).abs());
        }
    }

    pub fn recentre(&mut self, problem: &Problem, bundle: &Bundle, answer: &Evaluation, has_moved: bool) {
        for (number, (part, new)) in self.parts.iter_mut().zip(&answer.parts).enumerate() {
            part.slope = bundle.steepness(&new.subgradient);
            part.value = new.value;
            part.noise *= match number < problem.objective_parts() {
                true => NOISE_MEMORY,
                false if has_moved => CONSTRAINT_MEMORY,
                false => 1.0,
            };
            part.size = part.size.max(1.0 + new.value.abs());
        }
    }

    /// Compares the answer for the trial point with the stored cuts, and its cuts with the centre and the best point. Returns
    /// whether that showed more curvature than was reckoned with.
    pub fn observe(&mut self, new: Comparison) -> bool {
        let Comparison { case: Case { problem, bundle, .. }, trial, answer, errors, ranges, .. } = new;
        for (number, part) in self.parts.iter_mut().enumerate().filter(|(_, part)| part.curvature > 0.0) {
            // A step too short for the curvature to show says nothing against it.
            let unseen = new.tolerance_of(number).max(LEAST_ROUNDING * ranges.terms() / DUST);
            part.curvature *=
                if part.curvature * trial.scaled_length.powi(2) > unseen { CURVATURE_MEMORY } else { 1.0 };
        }
        let before: f64 = self.parts.iter().map(|part| part.curvature).sum();
        self.steady = self.steady.saturating_add(1);
        // With an unknown error, such a value may lie any distance below the true one.
        let may_be_low = new.abandoned
            || (problem.error_model == ErrorModel::Lower && bundle.latest.value >= bundle.centre.value);
        self.test_cuts(new, |part| {
            answer.parts[part].value_error >= 0.0
                || !(may_be_low || errors.surplus_at_latest(&bundle.latest, part).is_infinite())
        });
        if bundle.centre.is_evaluated() {
            self.test_point(new, &bundle.centre, &trial.step, |part| {
                errors.surplus_at_centre(&bundle.centre, part).is_finite()
            });
        }
        // The best point is the centre as a rule.
        if problem.convex && bundle.best.value < bundle.centre.value {
            let mut offset = std::mem::take(&mut self.offset);
            offset.clear();
            offset.extend(trial.point.iter().zip(&bundle.best.point).map(|(trial, best)| trial - best));
            self.test_point(new, &bundle.best, &offset, |_| true);
            self.offset = offset;
        }
        self.parts.iter().map(|part| part.curvature).sum::<f64>() > before
    }

    /// The stored cuts against the values at the trial point.
    fn test_cuts(&mut self, comparison: Comparison, is_sound: impl Fn(usize) -> bool) {
        let Comparison { case: Case { bundle, .. }, trial, answer, ranges, .. } = comparison;
        let Trial { length, scaled_length, .. } = *trial;
        for (slot, cut) in bundle.cuts().filter(|(_, cut)| is_sound(cut.part)) {
            let (new, slope) = (&answer.parts[cut.part], trial.slopes[slot]);
            let rise = new.value - bundle.reference(cut.part);
            let above = slope - cut.error - rise - cut.excess - cut.tilt * length - new.value_error.max(0.0);
            let terms = slope.abs() + cut.error.abs();
            self.parts[cut.part].linear |= length > 0.0 && above.abs() <= ROUNDING * terms;
            let terms = terms + new.value.abs() + ranges.terms();
            if above > LEAST_ROUNDING * terms {
                let (vector, distance) = (bundle.subgradient(slot), cut.distance + scaled_length);
                let steepness = bundle.steepness(vector).max(bundle.steepness(&new.subgradient));
                let terms = terms + steepness * distance + vector.absolute_dot(&trial.point);
                let known = !cut.uncertain && new.value_error >= 0.0;
                self.note(comparison, Crossing { part: cut.part, above, distance, steepness, known, terms });
            }
        }
    }

    /// The answer's cuts against the values at a point that lies `offset` behind the trial point.
    fn test_point(
        &mut self,
        comparison: Comparison,
        point: &Point,
        offset: &[f64],
        is_sound: impl Fn(usize) -> bool,
    ) {
        let Comparison { case: Case { problem, bundle, .. }, trial, answer, ranges, .. } = comparison;
        let mut lengths = None;
        for (part, new) in answer.parts.iter().enumerate().filter(|(part, _)| is_sound(*part)) {
            let (excess, tilt) = new.excess_and_tilt(problem.error_model);
            let height = new.value - point.parts[part] - new.subgradient.view().dot(offset);
            let above = height - excess - point.errors[part].max(0.0);
            let terms = new.value.abs() + point.parts[part].abs() + ranges.terms();
            if above > LEAST_ROUNDING * terms {
                let (length, distance) = *lengths
                    .get_or_insert_with(|| (crate::linalg::norm(offset), bundle.scaled_length(offset)));
                let steepness = bundle.steepness(&new.subgradient).max(self.parts[part].slope);
                let terms = terms + steepness * distance + new.subgradient.view().absolute_dot(&trial.point);
                let known = !new.has_unknown_bound() && point.errors[part] >= 0.0;
                let above = above - tilt * length;
                self.note(comparison, Crossing { part, above, distance, steepness, known, terms });
            }
        }
    }

    /// Puts a crossing down to noise or to curvature.
    fn note(&mut self, comparison: Comparison, seen: Crossing) {
        let Crossing { part: number, above, distance, steepness, known, terms } = seen;
        let (problem, ranges, tolerance) =
            (comparison.case.problem, comparison.ranges, comparison.tolerance_of(number));
        if above <= if known && problem.convex { ROUNDING } else { LEAST_ROUNDING } * terms {
            return;
        }
        if !problem.convex && above <= DUST * tolerance {
            return;
        }
        // A bound must still allow for it.
        if problem.convex
            && above <= (BLAMELESS * tolerance).max(DUST * comparison.case.criteria.tolerance * terms)
        {
            let part = &mut self.parts[number];
            part.noise = part.noise.max(above);
            return;
        }
        if problem.convex && known {
            if above <= FAR_ROUNDING * ranges.farthest_terms(ranges.unit() + self.parts[number].value.abs()) {
                return;
            }
            self.broken_by = self.broken_by.max(above);
        }
        self.any = true;
        let believable = above <= self.parts[number].size;
        self.disbelieved |= !believable;
        let (convex, curvature) =
            (self.is_convex(problem), self.curvature(number, ASSUMED_CURVATURE, ranges.reach()));
        let (is_constraint, part) = (number >= problem.objective_parts(), &mut self.parts[number]);
        let before = part.noise;
        if convex && is_constraint {
            part.noise = part.noise.max(NOISE_MARGIN * above);
        } else if convex {
            let lowered = !known && problem.error_model != ErrorModel::Lower;
            part.noise = part.noise.max(above - if lowered { curvature * distance * distance } else { 0.0 });
        } else if above > part.noise {
            let is_sudden =
                distance < SHORT_RANGE * ranges.reach() && above > STEEPEST_BEND * steepness * distance;
            // Errors of unknown size may well be somewhat larger than they have been seen to be.
            if believable
                && (is_sudden
                    || (!known && above < 2.0 * part.noise && distance < SHORT_RANGE * ranges.reach()))
            {
                (part.noise, part.curvature) = (NOISE_MARGIN * above, 0.0);
            } else {
                part.curvature =
                    part.curvature.max(CURVATURE_MARGIN * (above - part.noise) / (distance * distance));
            }
        }
        if is_constraint && part.noise > NOISE_MARGIN * before {
            self.steady = 0;
        }
    }

    /// Before contradictions that the oracle does not admit to end a run, tries the other explanation: a function that has
    /// broken its promise may not be convex, and a sharp bend can pass for noise, which must therefore show again. Returns
    /// whether there is one to try. The merit has fallen by `descent`, and such noise matters if `noisy`.
    pub fn reconsider(&mut self, problem: &Problem, noisy: bool, descent: f64) -> bool {
        let inferred = self.parts.iter().map(|part| part.noise).fold(0.0, f64::max);
        if self.broken_by > 0.0 && !self.disbelieved {
            self.disbelieved = true;
        } else if noisy
            && !problem.convex
            && inferred > 0.0
            && self.retested_at.is_none_or(|earlier| descent - earlier > inferred)
        {
            self.retested_at = Some(descent);
        } else {
            return false;
        }
        self.forget_noise();
        true
    }

    pub fn forget_noise(&mut self) {
        self.parts.iter_mut().for_each(|part| part.noise = 0.0);
    }

    /// Whether the constraints' noise has had the chance to show its size.
    pub fn is_settled(&self) -> bool {
        self.steady >= SETTLING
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

    /// What has been seen, or `assumed` times the slope over the reach if that is more.
    pub fn curvature(&self, part: usize, assumed: f64, reach: f64) -> f64 {
        let Part { curvature, slope, value, .. } = self.parts[part];
        curvature.max(assumed * slope.min(STEEPEST * (1.0 + value.abs()) / reach) / reach)
    }

    pub fn broken_promise(&self) -> Option<BrokenPromise> {
        (self.broken_by > 0.0).then_some(BrokenPromise { excess: self.broken_by })
    }
}
