//! How a run has ended, and what is proved about it: decided here for every method, from the evidence alone.
//!
//! A method proposes points, and at times asks for a review. The verdict takes the method's multipliers as a hint,
//! forms the [`aggregate`] cut again from the stored cuts, and weighs it against what it has recorded of the run:
//! the oracle's [`accuracy`], the answers' [`contradictions`], the [`survey`] of the region explored, the model's
//! [`floor`], and the [`checks`] that found no descent. [`judge`] then gives an [`Ending`], or the [`Help`] that might
//! lead to one.

mod accuracy;
mod aggregate;
mod bounds;
mod certificate;
mod checks;
mod contradictions;
mod ending;
mod feasibility;
mod floor;
mod judge;
mod keeping;
mod standing;
mod stored;
mod survey;

use crate::linalg::{OutOfMemory, reserve};
use crate::model::{Cut, Evaluation, Model, Point, Problem};
use accuracy::Accuracy;
use aggregate::Aggregate;
use bounds::Bounds;
pub use certificate::{Certificate, Multipliers};
use checks::Checks;
pub use checks::Coordinates;
use contradictions::Contradictions;
pub use contradictions::{ASSUMED_CURVATURE, BrokenPromise};
pub use ending::{Ending, Stop};
use feasibility::Obstruction;
pub use judge::{Finding, Help, Rest};
pub use stored::Inheritance;
use survey::Survey;

/// The least decrease that a check should promise, in tolerances.
pub const CHECK_LEVEL: f64 = 0.15;
/// The finest relative tolerance: a step's promise must stand clear of the rounding errors in f and in the cuts.
const FINEST: f64 = 1e-13;
/// A centre whose value is this many times as large as the best point's says nothing of the rounding there.
const STRAYED: f64 = 10.0;
/// A decrease below this share of the noise is not worth waiting for.
const NOISE_SHARE: f64 = 0.03;

/// What the caller asks of an ending. The option table describes each.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Criteria {
    pub tolerance: f64,
    pub constraint_tolerance: f64,
    pub primal_tolerance: f64,
    pub radius: f64,
    pub require_proof: bool,
    pub controllable_accuracy: bool,
}

/// What is put before the verdict.
#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub problem: &'a Problem,
    pub criteria: Criteria,
    pub model: &'a Model,
    /// The point that the caller would be given.
    pub best: &'a Point,
}

#[derive(Debug, Clone, Default)]
pub struct Verdict {
    accuracy: Accuracy,
    contradictions: Contradictions,
    survey: Survey,
    checks: Checks,
    bounds: Bounds,
    obstruction: Obstruction,
    /// The best aggregate cut that the run has had.
    kept: Aggregate,
    /// Work space: the aggregate of the last multipliers, and a number for each group.
    candidate: Aggregate,
    groups: Vec<f64>,
}

/// How often a point is asked for again while its answers stay poor. It may be a hard one, which a step leaves behind;
/// but each part keeps its best answer, and many parts need more tries until all have had a good one.
pub fn most_repeats(problem: &Problem) -> u32 {
    3 + 3 * problem.parts().max(1).ilog2() / 2
}

/// The least that |f| can be at a point. Tolerances are relative to that, or a very poor answer would widen them.
fn least_size(point: &Point) -> f64 {
    (point.value.abs() - point.value_error.max(0.0)).max(0.0)
}

/// # Recording
impl Verdict {
    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self { survey: Survey::new(start)?, ..Self::default() })
    }

    pub fn reserve(&mut self, problem: &Problem, model: &Model, columns: usize) -> Result<(), OutOfMemory> {
        self.accuracy.reserve(problem)?;
        self.contradictions.reserve(problem)?;
        self.survey.reserve(problem, &model.centre.point)?;
        self.bounds.reserve(problem)?;
        self.kept.reserve(problem, columns)?;
        self.candidate.reserve(problem, columns)?;
        reserve(&mut self.groups, problem.groups() + 1)
    }

    /// The run starts, or goes on after a change, which voids all that was shown before.
    pub fn begin(&mut self, Case { model, .. }: Case) {
        self.checks.begin(model.cuts().next().is_some());
        self.bounds.forget();
        self.obstruction = Obstruction::default();
        self.kept.void();
        self.survey.begin(&model.centre.point);
        self.accuracy.follow_centre(&model.centre);
    }

    pub fn start(&self) -> &[f64] {
        self.survey.origin()
    }

    /// The caller has taken back a `radius`, and with it the lower bounds that rested on it.
    pub fn forget_lower_bound(&mut self) {
        self.bounds.lower = f64::NEG_INFINITY;
    }

    /// For [`Self::reshape`] to this many variables.
    pub fn make_room(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        self.survey.make_room(dimension)
    }

    /// Keeps the variables marked, and appends `added` at zero.
    pub fn reshape(&mut self, keep: &[bool], added: usize) {
        self.kept.void();
        self.bounds.forget();
        self.checks.reshaped = true;
        self.survey.reshape(keep, added);
    }

    /// Forgets a run that fled towards −∞, since all its scales are wrong.
    pub fn forget_journey(&mut self, centre: &[f64]) {
        self.survey.forget(centre);
        self.contradictions.forget_estimates();
        self.checks = Checks::default();
    }

    /// The variables have a new scale, in which distances and slopes are measured from now on.
    pub fn rescale(&mut self, model: &Model) {
        self.survey.rescale();
        self.contradictions.rescale(model);
    }

    /// Takes the answer for the trial point, before the method does. It was asked for with this `accuracy`, and
    /// `abandoned` if the oracle may have stopped at the cutoff.
    pub fn observe(&mut self, case: Case, answer: &Evaluation, accuracy: f64, abandoned: bool) {
        let Case { problem, model, .. } = case;
        let is_estimate = answer.unseen.is_some();
        self.accuracy.observe(case, answer, accuracy, abandoned || is_estimate);
        self.accuracy.follow_centre(&model.centre);
        self.survey.observe(case, answer);
        if !is_estimate {
            self.bounds.observe(problem, &model.latest);
        }
        self.contradictions.observe(case, answer, &self.accuracy, &self.survey, abandoned);
        self.weigh_check(case, answer);
    }

    /// Follows the method's decision on that answer: whether the trial point is now the centre.
    pub fn follow(&mut self, case: Case, answer: &Evaluation, moved: bool) {
        let Case { problem, model, .. } = case;
        if moved {
            self.accuracy.recentre(problem, &model.centre, answer);
            self.survey.recentre(case, answer);
            self.obstruction.recentre();
            self.contradictions.recentre(problem, model, answer, self.survey.has_stepped());
            // Without convexity an aggregate speaks only of the point that it was formed at.
            if !self.is_convex(problem) || problem.objectives > 1 || self.has_left_kept_behind(case) {
                self.kept.void();
            }
        }
        self.checks.follow(moved, self.resolution(case));
    }
}

/// # What a method may know
impl Verdict {
    /// The absolute tolerance on the merit function, raised to what doubles can resolve.
    pub fn tolerance(&self, Case { problem, criteria, model, best }: Case) -> f64 {
        let size = if best.is_evaluated() && self.is_feasible(problem, criteria, best) {
            least_size(best)
        } else {
            least_size(&model.centre) + model.centre_penalty(problem)
        };
        (criteria.tolerance * (1.0 + size)).max(self.rounding(model, size)).max(1e-200)
    }

    /// What rounding does to an f of this size, in itself and through x.
    fn rounding(&self, model: &Model, size: f64) -> f64 {
        // The terms are the centre's, which a false value can have led far from the best point.
        let share = (STRAYED * (1.0 + size) / (1.0 + model.centre.value.abs())).min(1.0);
        (2.0 * f64::EPSILON * share * self.survey.terms()).max(FINEST * size)
    }

    /// The tolerance, or as much as the noise lets a decrease be told from none.
    pub fn resolution(&self, case: Case) -> f64 {
        self.tolerance(case).max(NOISE_SHARE * self.merit_noise(case))
    }

    /// The errors in the merit function that the oracle does not get below.
    fn merit_noise(&self, case: Case) -> f64 {
        let irreducible = |part| self.accuracy.irreducible(part) + self.contradictions.noise(part);
        let Case { problem, model, .. } = case;
        let mut noise = problem.over_objective(irreducible);
        if problem.constraints > 0 && model.is_solved() {
            let constraints = model.cuts().filter(|(_, cut)| cut.part >= problem.objective_parts());
            noise += constraints
                .map(|(slot, cut)| model.master.multipliers()[slot] * irreducible(cut.part))
                .sum::<f64>();
        }
        noise
    }

    /// How far a cut can lie above the centre's value for noise alone.
    pub fn allowance(&self, part: usize) -> f64 {
        self.accuracy.stated(part) + self.contradictions.noise(part)
    }

    /// The noise in the objective's model at the centre, stated or seen.
    pub fn noise(&self, problem: &Problem) -> f64 {
        problem.over_objective(|part| self.allowance(part))
    }

    /// The stated share of that.
    pub fn stated_noise(&self, problem: &Problem) -> f64 {
        problem.over_objective(|part| self.accuracy.stated(part))
    }

    /// The centre's answer had a bound that is unknown.
    pub fn has_unknown_errors(&self) -> bool {
        self.accuracy.is_unknown()
    }

    /// By how much a part's error at the centre exceeds what the oracle usually achieves: +∞ for an unknown
    /// error among known ones.
    pub fn surplus_at_centre(&self, model: &Model, part: usize) -> f64 {
        self.accuracy.surplus_at_centre(&model.centre, part)
    }

    /// The same at the point that was answered last.
    pub fn surplus_at_latest(&self, model: &Model, part: usize) -> f64 {
        self.accuracy.surplus_at_latest(&model.latest, part)
    }

    /// The caller has promised convexity, and the answers have not refuted it.
    pub fn is_convex(&self, problem: &Problem) -> bool {
        self.contradictions.is_convex(problem)
    }

    pub fn has_seen_a_contradiction(&self) -> bool {
        self.contradictions.any()
    }

    /// A cut of this part has been exact away from its own point, so the part has linear pieces.
    pub fn is_piecewise_linear(&self, part: usize) -> bool {
        self.contradictions.is_piecewise_linear(part)
    }

    /// The scaled norm of a part's subgradient at the centre.
    pub fn slope(&self, part: usize) -> f64 {
        self.contradictions.slope(part)
    }

    /// Whether a cut is as good far from its point as near it.
    pub fn trusts_far_cuts(&self, problem: &Problem) -> bool {
        self.is_convex(problem) && !self.has_unknown_errors()
    }

    /// Whether so steep a slope, where f has this value, can only be a penalty's.
    pub fn is_penalty(&self, slope: f64, value: f64) -> bool {
        slope >= contradictions::steepest_own_slope(value, self.reach())
    }

    /// The scaled distance over which the run has seen the function: its longest serious step, once there is one.
    pub fn reach(&self) -> f64 {
        self.survey.reach()
    }

    /// The largest size of each entry of the objective's subgradients, among points that are not far worse than
    /// the centre.
    pub fn peaks(&self) -> &[f64] {
        self.survey.peaks()
    }

    /// The share that counts of a subgradient with this scaled norm: less than all if it is a steep wall's.
    pub fn wall_discount(&self, problem: &Problem, model: &Model, slope: f64) -> f64 {
        self.survey.wall_discount(problem, model, slope)
    }

    /// Trial points answered: in all, and since the merit last fell by a share of the tolerance.
    pub fn trials(&self) -> (usize, usize) {
        self.checks.trials()
    }

    /// A cut's linearization error, raised so that the cut can be trusted near the centre. One that is less accurate
    /// than the centre's is lowered by the difference. Without convexity its error is at least γr² at the distance r,
    /// where γ is the curvature that has been seen, or `assumed` times the slope over the reach if that is more.
    #[inline]
    pub fn local_error(&self, problem: &Problem, cut: &Cut, assumed: f64) -> f64 {
        let error = cut.error + (cut.excess - self.accuracy.excess(cut.part)).max(0.0);
        if self.is_convex(problem) && !cut.uncertain {
            return error;
        }
        let curvature = self.contradictions.curvature(cut.part, assumed, self.reach());
        let allowance = self.allowance(cut.part);
        (error + allowance).abs().max(curvature * cut.distance * cut.distance) - allowance
    }

    /// Whether f has ever been this far below its first value.
    pub fn has_fallen_by(&self, fall: f64) -> bool {
        self.survey.deepest_fall() > fall
    }

    pub fn broken_promise(&self) -> Option<BrokenPromise> {
        self.contradictions.broken_promise()
    }
}
