//! What the run has explored: how far each variable has ranged, how steep f has been in it, and how far f has fallen.

use std::ops::Range;

use super::case::Case;
use crate::bundle::{Bundle, Evaluation, Point, Trial};
use crate::linalg::{OutOfMemory, STRIP, View, copied, larger, reserve, smaller, strip_of, vectorised};
use crate::problem::{Permutation, Problem, largest_speck, size_of_variable};
use crate::store::{Validity, require, stored};

/// A fall of this many times the first value is taken to have no end, and so is a journey of so many times the start's size.
const ENDLESS: f64 = 1e30;
/// A subgradient this many times as long as any on the way down is that of a wall.
const WALL: f64 = 10.0;
/// Steps and a fall of so many times the size of a point leave no digits for it.
const FLED: f64 = 1e8;

#[derive(Debug, Clone, Default)]
pub struct Ranges {
    /// The caller's start.
    origin: Vec<f64>,
    /// The least and the greatest value of each variable at the centres, and at the points of the search for them.
    low: Vec<f64>,
    high: Vec<f64>,
    /// The largest size of each entry of the objective's subgradients.
    peaks: Vec<f64>,
    /// The largest scaled norm of those at points no worse than the centre.
    steepest: f64,
    /// The scaled length of the longest serious step if `moved`, and else of the first step; 0 before that.
    reach: f64,
    moved: bool,
    /// That of the step which was answered last.
    step: f64,
    /// Σ |gᵢxᵢ| over the objective's parts at the centre: the size of what rounding x does to f.
    terms: f64,
    /// The size that f has been seen to have, or to change by near a centre.
    size: f64,
    /// The objective at the first centre, the most that it has fallen below that, and the most that any answer has
    /// differed from the centre's.
    first_value: Option<f64>,
    deepest_fall: f64,
    variation: f64,
}

stored!(Ranges {
    origin,
    low,
    high,
    peaks,
    steepest,
    size,
    reach,
    moved,
    step,
    terms,
    first_value,
    deepest_fall,
    variation,
});

/// What every release keeps of them.
pub struct Explored<'a> {
    pub start: &'a [f64],
    pub low: &'a [f64],
    pub high: &'a [f64],
    pub slopes: &'a [f64],
    pub longest_step: f64,
    pub first_value: Option<f64>,
    pub size: f64,
}

/// The entries of a summand's subgradient that say something of their variables' slopes.
fn without_dust<'a>(scale: &'a [f64], subgradient: View<'a>) -> impl Iterator<Item = (usize, f64)> {
    let size = |(i, entry): (usize, f64)| entry.abs() * size_of_variable(scale, i);
    let least = largest_speck(scale, subgradient);
    subgradient.nonzeros().filter(move |&entry| size(entry) > least)
}

impl Ranges {
    pub fn explored(&self) -> Explored<'_> {
        let Self { origin: start, low, high, peaks: slopes, .. } = self;
        Explored {
            start,
            low,
            high,
            slopes,
            longest_step: self.reach,
            first_value: self.first_value,
            size: self.size,
        }
    }

    pub fn restored(explored: Explored, centre: &Point) -> Result<Self, OutOfMemory> {
        let Explored { longest_step: reach, first_value, size, .. } = explored;
        let (low, high, peaks) = (copied(explored.low)?, copied(explored.high)?, copied(explored.slopes)?);
        let deepest_fall = first_value.map_or(0.0, |first| (first - centre.value).max(0.0));
        Ok(Self {
            low,
            high,
            peaks,
            reach,
            moved: reach > 0.0,
            size,
            first_value,
            deepest_fall,
            ..Self::new(explored.start)?
        })
    }

    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self { origin: copied(start)?, ..Self::default() })
    }

    /// What has no record yet starts from the centre.
    pub fn reserve(&mut self, problem: &Problem, centre: &[f64]) -> Result<(), OutOfMemory> {
        for list in [&mut self.origin, &mut self.low, &mut self.high] {
            reserve(list, problem.dimension)?;
            list.extend_from_slice(&centre[list.len()..]);
        }
        reserve(&mut self.peaks, problem.dimension)?;
        self.peaks.resize(problem.dimension, 0.0);
        Ok(())
    }

    pub fn check(&self, n: usize) -> Validity {
        let lists = [&self.origin, &self.low, &self.high, &self.peaks];
        require(
            lists.iter().all(|list| [0, n].contains(&list.len())),
            "the record of the run has the wrong size",
        )
    }

    /// A start that had to be projected is no part of what was explored.
    pub fn begin(&mut self, centre: &[f64]) {
        if self.first_value.is_none() {
            self.forget(centre);
        }
    }

    fn forget(&mut self, centre: &[f64]) {
        self.low.copy_from_slice(centre);
        self.high.copy_from_slice(centre);
        self.peaks.fill(0.0);
        (self.reach, self.moved, self.first_value) = (0.0, false, None);
        (self.deepest_fall, self.variation, self.steepest, self.size) = (0.0, 0.0, 0.0, 0.0);
    }

    pub fn make_room(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        let lists = [&mut self.origin, &mut self.low, &mut self.high, &mut self.peaks];
        lists.into_iter().try_for_each(|list| reserve(list, dimension))
    }

    pub fn reshape(&mut self, keep: &[bool], added: usize) {
        for list in [&mut self.origin, &mut self.low, &mut self.high, &mut self.peaks] {
            let mut keep = keep.iter();
            list.retain(|_| keep.next() != Some(&false));
            list.resize(list.len() + added, 0.0);
        }
    }

    pub fn reorder(&mut self, order: &mut Permutation) {
        [&mut self.origin, &mut self.low, &mut self.high, &mut self.peaks]
            .into_iter()
            .for_each(|list| order.apply(list));
    }

    pub fn rescale(&mut self) {
        (self.reach, self.moved, self.steepest) = (0.0, false, 0.0);
    }

    /// Widens the ranges to this point.
    pub fn include(&mut self, point: &[f64]) {
        vectorised(
            #[inline(always)]
            || {
                for ((low, high), &x) in self.low.iter_mut().zip(&mut self.high).zip(point) {
                    (*low, *high) = (smaller(x, *low), larger(x, *high));
                }
            },
        );
    }

    pub fn observe(&mut self, Case { problem, bundle, .. }: Case, trial: &Trial, answer: &Evaluation) {
        // Far up a steep wall, a subgradient says little of the slopes near the solution.
        let (rise, band) =
            (bundle.latest.value - bundle.centre.value, self.unit() + bundle.centre.value.abs());
        let slope = problem.over_objective(|part| bundle.steepness(&answer.parts[part].subgradient));
        if rise.is_nan() || rise <= 0.0 {
            self.steepest = self.steepest.max(slope);
        }
        if self.first_value.is_none() {
            let terms = terms_of(problem, answer, &trial.point);
            self.size = if terms > 0.0 {
                terms
            } else {
                slope + problem.terms.steepness(bundle.scale(), &trial.point)
            };
        }
        let discount =
            (if rise > band { band / rise } else { 1.0 }).min(self.wall_discount(problem, bundle, slope));
        let peaks = &mut self.peaks;
        vectorised(
            #[inline(always)]
            || {
                let parts =
                    answer.parts[..problem.objective_parts()].iter().map(|part| part.subgradient.view());
                let raise = |peak: &mut f64, entry: f64| *peak = larger(discount * entry.abs(), *peak);
                peaks
                    .iter_mut()
                    .zip(problem.terms.slopes(&trial.point))
                    .for_each(|(peak, entry)| raise(peak, entry));
                for subgradient in parts {
                    match subgradient.as_dense() {
                        _ if problem.summands > 1 => without_dust(bundle.scale(), subgradient)
                            .for_each(|(i, entry)| raise(&mut peaks[i], entry)),
                        Some(entries) => {
                            peaks.iter_mut().zip(entries).for_each(|(peak, &entry)| raise(peak, entry))
                        }
                        None => subgradient.for_each(|i, entry| raise(&mut peaks[i], entry)),
                    }
                }
            },
        );
        self.step = trial.scaled_length;
        self.variation = self.variation.max(rise.abs());
        if self.reach == 0.0 && self.step > 0.0 {
            self.reach = self.step;
            self.size = self.size.max(bundle.latest.least_size());
            self.include(&trial.point);
        }
    }

    /// The share that counts of a subgradient with this scaled norm.
    pub fn wall_discount(&self, problem: &Problem, bundle: &Bundle, slope: f64) -> f64 {
        let usual = WALL * (self.steepest + bundle.known_steepness(problem));
        if usual > 0.0 { (usual / slope).min(1.0) } else { 1.0 }
    }

    /// The last answer has become the centre's.
    pub fn recentre(&mut self, Case { problem, bundle, .. }: Case, answer: &Evaluation) {
        let centre = &bundle.centre;
        if self.step > 0.0 {
            self.reach = if self.moved { self.reach.max(self.step) } else { self.step };
            self.moved = true;
        }
        let first = *self.first_value.get_or_insert(centre.value);
        self.deepest_fall = self.deepest_fall.max(first - centre.value);
        self.terms = terms_of(problem, answer, &centre.point);
        self.size = self.size.max(centre.least_size());
        self.include(&centre.point);
    }

    /// What the tolerance is relative to where f is near 0. It is 1, unless f has never been so large.
    pub fn unit(&self) -> f64 {
        if self.size > 0.0 { self.size.min(1.0) } else { 1.0 }
    }

    /// Whether the last answer was for another point than the centre.
    pub fn has_stepped(&self) -> bool {
        self.step > 0.0
    }

    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    pub fn peaks(&self) -> &[f64] {
        &self.peaks
    }

    pub fn deepest_fall(&self) -> f64 {
        self.deepest_fall
    }

    pub fn terms(&self) -> f64 {
        self.terms
    }

    /// The size that the oracle's own terms may have had at the farthest points, for a function of the size `band`. Along
    /// a flat direction they cancel, and no subgradient shows them.
    pub fn farthest_terms(&self, band: f64) -> f64 {
        let share = band / self.origin.len() as f64;
        let term =
            |i: usize| self.peaks[i].max(share / (1.0 + self.origin[i].abs())) * (self.high[i] - self.low[i]);
        (0..self.origin.len()).map(term).sum()
    }

    pub fn reach(&self) -> f64 {
        if self.reach > 0.0 { self.reach } else { 1.0 }
    }

    /// The range of each variable of a strip. As it may hardly have been moved, that is at least the distance in which its steepest
    /// slope would change f by `share`. One that has shown neither is taken to range as far as a step has gone.
    #[inline(always)]
    pub fn of_strip(&self, scale: &[f64], strip: &Range<usize>, share: f64) -> [f64; STRIP] {
        let (low, high, peaks) = (
            strip_of(&self.low, strip, 0.0),
            strip_of(&self.high, strip, 0.0),
            strip_of(&self.peaks, strip, 0.0),
        );
        let (mut ranges, reach) = (strip_of(scale, strip, 1.0), self.reach());
        for k in 0..STRIP {
            let range = larger(high[k] - low[k], if peaks[k] > 0.0 { share / peaks[k] } else { 0.0 });
            ranges[k] = if range > 0.0 { range } else { reach * ranges[k] };
        }
        ranges
    }

    pub fn has_seen_a_slope(&self) -> bool {
        self.peaks.iter().any(|&peak| peak > 0.0)
    }

    /// The most that any answer has differed from the centre's.
    pub fn variation(&self) -> f64 {
        self.variation
    }

    /// Whether the run has followed f so far down that its cuts and scales mean nothing at a point of this scaled length.
    pub fn has_fled(&self, length: f64) -> bool {
        self.reach > FLED * (1.0 + length) && self.deepest_fall > FLED * (1.0 + length)
    }

    /// Whether f, or the centre in its wake, has gone beyond every scale of the start.
    pub fn is_endless(&self, bundle: &Bundle) -> bool {
        let Some(first) = self.first_value else { return false };
        let size = |point: &[f64]| point.iter().fold(1.0, |largest, x| x.abs().max(largest));
        first - bundle.centre.at_most() > ENDLESS * (1.0 + first.abs())
            || (first > bundle.centre.at_most()
                && self.reach > ENDLESS.sqrt()
                && size(&bundle.centre.point) > ENDLESS * size(&self.origin))
    }
}

/// Σ |gᵢxᵢ| over the objective's parts.
fn terms_of(problem: &Problem, answer: &Evaluation, point: &[f64]) -> f64 {
    let terms = |g: View| g.absolute_dot(point);
    problem.terms.size(point) + problem.over_objective(|part| terms(answer.parts[part].subgradient.view()))
}
