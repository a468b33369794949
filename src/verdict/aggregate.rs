//! The aggregate cut, formed from the stored cuts and the caller's rows. The method's multipliers are only a hint:
//! any that are not negative give a valid one, once those of each summand add up to 1.

use crate::bundle::{Bundle, Multipliers};
use crate::history::{ASSUMED_CURVATURE, Facts};
use crate::linalg::{OutOfMemory, View, reserve, vectorised};
use crate::problem::{Minorant, Problem};
use crate::store::{Validity, require, stored};

/// The curvature that is assumed where none has been seen. More needs cuts from closer by.
pub const LEAST_CURVATURE: f64 = 0.2 * ASSUMED_CURVATURE;

/// What the aggregate is a minorant of, on the feasible set.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Objective,
    /// A weighted mean of the nonsmooth constraints.
    Violation,
}

/// The function y ↦ height + slope·d + curvature ‖d‖² / 2 − tilt ‖d‖, where d = y − anchor.
#[derive(Debug, Clone, Default)]
pub struct Aggregate {
    /// Empty if there is no aggregate.
    pub anchor: Vec<f64>,
    pub height: f64,
    /// G, with the normals of the rows and the ball, but not of the bounds.
    pub slope: Vec<f64>,
    /// The size of the terms in each entry of G, and the share of that which rounding may have added.
    pub terms: Vec<f64>,
    pub rounding: f64,
    /// The ball's multiplier.
    pub curvature: f64,
    pub tilt: f64,
    /// The point from which the quadratic term curves away above it; empty without one.
    pub contact: Vec<f64>,
    /// How much lower it must be taken to be trusted near the anchor, where that does not follow from convexity.
    pub locality: f64,
    /// How far the curvature that has been seen may have turned G, on the way from the cuts' points to the anchor.
    pub turn: f64,
    /// The sum of those ways, each times its part's slope.
    pub exposure: f64,
    /// Every error bound in it is known.
    pub known: bool,
    /// The share in it of an earlier aggregate, and the weights that the cuts have beside that, by slot.
    pub inherited: f64,
    pub weights: Vec<f64>,
    /// The multipliers of each part and of each row.
    pub parts: Vec<f64>,
    pub rows: Vec<f64>,
}

stored!(Aggregate {
    anchor, height, slope, terms, rounding, curvature, tilt, contact, locality, turn, exposure, known,
    parts, rows
} scratch { inherited, weights });

impl Aggregate {
    pub fn reserve(&mut self, problem: &Problem, columns: usize) -> Result<(), OutOfMemory> {
        for list in [&mut self.anchor, &mut self.slope, &mut self.terms] {
            reserve(list, problem.dimension)?;
        }
        reserve(&mut self.contact, problem.terms.quadratic.as_ref().map_or(0, |_| problem.dimension))?;
        reserve(&mut self.weights, columns)?;
        reserve(&mut self.parts, problem.parts())?;
        reserve(&mut self.rows, problem.feasible.rows.len())
    }

    pub fn check(&self, problem: &Problem) -> Validity {
        let sized =
            [&self.anchor, &self.slope, &self.terms].iter().all(|list| list.len() == problem.dimension)
                && self.parts.len() == problem.parts()
                && self.rows.len() <= problem.feasible.rows.len();
        require(sized || !self.exists(), "the certificate has the wrong size")
    }

    pub fn exists(&self) -> bool {
        !self.anchor.is_empty()
    }

    /// The sum of a figure over these parts, each times its multiplier.
    pub fn weigh(&self, parts: std::ops::Range<usize>, figure: impl Fn(usize) -> f64) -> f64 {
        parts.filter(|&part| self.parts[part] > 0.0).map(|part| self.parts[part] * figure(part)).sum()
    }

    pub fn void(&mut self) {
        for list in [
            &mut self.anchor,
            &mut self.slope,
            &mut self.terms,
            &mut self.contact,
            &mut self.weights,
            &mut self.parts,
            &mut self.rows,
        ] {
            list.clear();
        }
    }

    /// Becomes the zero function at this point.
    pub fn start(&mut self, problem: &Problem, anchor: &[f64]) {
        self.void();
        self.anchor.extend_from_slice(anchor);
        self.slope.resize(anchor.len(), 0.0);
        self.terms.resize(anchor.len(), 0.0);
        self.parts.resize(problem.parts(), 0.0);
        self.rows.resize(problem.feasible.rows.len(), 0.0);
        (self.height, self.curvature, self.tilt, self.locality, self.known) = (0.0, 0.0, 0.0, 0.0, true);
        (self.rounding, self.turn, self.exposure, self.inherited) = (f64::EPSILON, 0.0, 0.0, 0.0);
    }

    /// Forms it at the centre; it is void if the multipliers are of no use. `sums` is work space.
    pub fn form(&mut self, facts: Facts, multipliers: &Multipliers, subject: Subject, sums: &mut Vec<f64>) {
        let Facts { problem, bundle, .. } = facts;
        if !bundle.centre.is_evaluated() {
            return self.void();
        }
        self.start(problem, &bundle.centre.point);
        let Some(unit) = self.normalise(facts, multipliers, subject, sums) else { return self.void() };
        self.rounding += 0.5 * f64::EPSILON * self.most_roundings(bundle);
        let mut size = 0.0;
        for (slot, _) in multipliers.active() {
            let (cut, weight, subgradient) = (bundle.cut(slot), self.weights[slot], bundle.subgradient(slot));
            if weight == 0.0 {
                continue;
            }
            let reference = bundle.reference(cut.part);
            self.height += weight * (reference - cut.error - cut.excess);
            size += weight * (reference.abs() + cut.error.abs());
            // A constraint's multiplier can make the oracle's own rounding of it count.
            if subject == Subject::Objective && cut.part >= problem.objective_parts() {
                size += weight * subgradient.absolute_dot(&self.anchor);
            }
            self.tilt += weight * cut.tilt;
            self.locality +=
                weight * (facts.local_error(cut, LEAST_CURVATURE) - cut.error - cut.excess).max(0.0);
            self.turn += weight * facts.curvature(cut.part, 0.0) * cut.distance;
            self.exposure += weight * facts.history.contradictions.slope(cut.part) * cut.distance;
            self.known &= !cut.uncertain;
            self.parts[cut.part] += weight;
            self.add_slope(weight, subgradient);
        }
        self.height -= 2.0 * f64::EPSILON * size;
        self.add_rows(problem, multipliers.rows.iter().map(|weight| unit * weight).enumerate());
        self.add_ball(problem, unit * multipliers.ball);
        if subject == Subject::Objective && !problem.terms.is_empty() {
            self.add_terms(problem, &multipliers.contact);
        }
        if !(self.height + self.locality + self.turn + self.terms.iter().sum::<f64>()).is_finite() {
            self.void();
        }
    }

    /// Sets the cuts' weights, and returns the factor on the other multipliers.
    fn normalise(
        &mut self,
        Facts { problem, bundle, .. }: Facts,
        multipliers: &Multipliers,
        subject: Subject,
        sums: &mut Vec<f64>,
    ) -> Option<f64> {
        let group = |slot: usize| problem.group_of(bundle.cut(slot).part);
        sums.clear();
        sums.resize(problem.groups(), 0.0);
        multipliers.active().for_each(|(slot, weight)| sums[group(slot)] += weight);
        let (summands, constraints) = sums.split_at(problem.summands);
        let unit = match subject {
            Subject::Objective => summands.iter().all(|&sum| sum > 0.0).then_some(1.0)?,
            Subject::Violation => {
                Some(constraints.iter().sum::<f64>().recip()).filter(|unit| unit.is_finite())?
            }
        };
        self.weights.resize(bundle.slots(), 0.0);
        for (slot, weight) in multipliers.active() {
            self.weights[slot] = weight
                * summands
                    .get(group(slot))
                    .map_or(unit, |sum| f64::from(subject == Subject::Objective) / sum);
        }
        Some(unit)
    }

    /// Keeps this share of itself, and takes the rest from the other, whose anchor it moves to.
    pub fn blend(&mut self, share: f64, other: &Self) {
        let (mut rise, mut size, mut square) = (0.0, 0.0, 0.0);
        for (((x, slope), terms), &to) in
            self.anchor.iter_mut().zip(&mut self.slope).zip(&self.terms).zip(&other.anchor)
        {
            let step = to - std::mem::replace(x, to);
            (rise, size, square) = (rise + *slope * step, size + terms * step.abs(), square + step * step);
            *slope += self.curvature * step;
        }
        self.height +=
            rise + 0.5 * self.curvature * square - self.tilt * square.sqrt() - self.rounding * size;
        let mix = |own: &mut f64, other: &f64| *own = other + share * (*own - other);
        for (own, other) in [
            (&mut self.slope, &other.slope),
            (&mut self.terms, &other.terms),
            (&mut self.contact, &other.contact),
            (&mut self.parts, &other.parts),
            (&mut self.rows, &other.rows),
            (&mut self.weights, &other.weights),
        ] {
            own.iter_mut().zip(other).for_each(|(own, other)| mix(own, other));
        }
        for (own, other) in [
            (&mut self.height, &other.height),
            (&mut self.curvature, &other.curvature),
            (&mut self.tilt, &other.tilt),
            (&mut self.locality, &other.locality),
            (&mut self.turn, &other.turn),
            (&mut self.exposure, &other.exposure),
            (&mut self.inherited, &other.inherited),
        ] {
            mix(own, other);
        }
        self.height -= f64::EPSILON * self.height.abs();
        self.rounding = self.rounding.max(other.rounding) + f64::EPSILON;
        self.known &= other.known;
    }

    /// The most roundings that reach one entry of G: one for each cut with that variable, and for each that shares a part's
    /// weight. In a sparse sum that is far fewer than all cuts. It counts in the terms and the parts, and leaves them 0.
    fn most_roundings(&mut self, bundle: &Bundle) -> f64 {
        let (mut all, mut dense) = (0.0, 0.0);
        for slot in (0..self.weights.len()).filter(|&slot| self.weights[slot] != 0.0) {
            (all, self.parts[bundle.cut(slot).part]) = (all + 1.0, self.parts[bundle.cut(slot).part] + 1.0);
            match bundle.subgradient(slot) {
                vector if vector.as_dense().is_some() => dense += 1.0,
                vector => vector.for_each(|i, _| self.terms[i] += 1.0),
            }
        }
        let most = |counts: &mut [f64]| counts.iter_mut().map(std::mem::take).fold(0.0, f64::max);
        f64::min(all, dense + most(&mut self.terms) + most(&mut self.parts))
    }

    fn add_slope(&mut self, weight: f64, vector: View) {
        let Self { slope, terms, .. } = self;
        let Some(vector) = vector.as_dense() else {
            return vector.for_each(|i, entry| {
                slope[i] += weight * entry;
                terms[i] += weight * entry.abs();
            });
        };
        vectorised(
            #[inline(always)]
            || {
                for ((slope, terms), entry) in slope.iter_mut().zip(terms).zip(vector) {
                    *slope += weight * entry;
                    *terms += weight * entry.abs();
                }
            },
        );
    }

    /// Adds each row, less the side that the sign of its multiplier names, which is at most 0 on the set.
    pub fn add_rows(&mut self, problem: &Problem, multipliers: impl Iterator<Item = (usize, f64)>) {
        for (number, weight) in multipliers.filter(|(_, weight)| weight.abs() > 0.0) {
            let (Some(row), Some(total)) = (problem.feasible.rows.get(number), self.rows.get_mut(number))
            else {
                continue;
            };
            let side = if weight > 0.0 { row.upper + problem.margin(number) } else { row.lower };
            if !side.is_finite() {
                continue;
            }
            *total += weight;
            let (mut activity, mut size) = (-side, side.abs());
            for (&i, entry) in row.index.iter().zip(&row.value) {
                self.slope[i] += weight * entry;
                self.terms[i] += (weight * entry).abs();
                activity += entry * self.anchor[i];
                size += (entry * self.anchor[i]).abs();
            }
            self.height += weight * activity - 2.0 * f64::EPSILON * weight.abs() * size;
        }
    }

    /// Adds the known terms' tangents at `contact`, or at the anchor if that is empty.
    fn add_terms(&mut self, problem: &Problem, contact: &[f64]) {
        let Self { anchor, slope, terms, .. } = self;
        let contact = if contact.is_empty() { &anchor[..] } else { contact };
        let mut sum = Minorant { anchor, slope, terms, rounding: self.rounding, height: (self.height, 0.0) };
        problem.terms.add_minorant(contact, &mut sum);
        let height = sum.height.0 + sum.height.1;
        (self.height, self.rounding) = (height - f64::EPSILON * height.abs(), sum.rounding);
        if problem.terms.quadratic.is_some() {
            self.contact.extend_from_slice(contact);
        }
    }

    /// Adds `weight` (‖y − centre‖² − radius²) / 2.
    fn add_ball(&mut self, problem: &Problem, weight: f64) {
        let Some(ball) = problem.feasible.ball.as_ref().filter(|_| weight > 0.0) else { return };
        for (i, (x, centre)) in self.anchor.iter().zip(&ball.centre).enumerate() {
            self.slope[i] += weight * (x - centre);
            self.terms[i] += weight * (x - centre).abs();
        }
        let distance = ball.distance(&self.anchor);
        self.height +=
            0.5 * weight * (distance - ball.radius * (1.0 + 4.0 * f64::EPSILON)) * (distance + ball.radius);
        self.curvature = weight;
    }
}

/// The most that s·d + curvature d² / 2 falls for |d| ≤ room, where |s| = `slope`.
#[inline(always)]
pub fn fall(slope: f64, curvature: f64, room: f64) -> f64 {
    let distance = if slope < curvature * room { slope / curvature } else { room };
    let fall = distance * if curvature > 0.0 { slope - 0.5 * curvature * distance } else { slope };
    if slope == 0.0 { 0.0 } else { fall }
}
