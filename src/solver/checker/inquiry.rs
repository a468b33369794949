//! Tests the subgradients at one point by probing around it.
//!
//! A wrong subgradient is wrong by the same rate however short the step. Noise, curvature and clusters of
//! kinks are not, so a surprise counts only if three steps of very different lengths agree on it.

use super::direction::Direction;
use super::sample::{Change, Sample};
use crate::problem::{FeasibleSet, Problem};
use crate::store::stored;

/// The three steps, as shares of the longest. The later two are taken only after a surprise. Whole
/// ratios would let rounded values agree by chance.
const SHARES: [f64; 3] = [0.0157, 0.1273, 1.0];
/// The longest step for an exact oracle, relative to the variables. Shorter meets fewer kinks, and more
/// rounding.
const LEAST_REACH: f64 = 1e-4;
const MOST_REACH: f64 = 0.5;
/// With stated errors, the shortest step is to change the value by this many times those errors.
const SIGNAL_TO_NOISE: f64 = 20.0;
/// The factor within which the three rates must agree.
const AGREEMENT: f64 = 2.0;
/// A sweep costs this many evaluations. With more variables, they move in blocks.
const MOST_BLOCKS: usize = 40;

#[derive(Debug, Clone)]
pub struct Inquiry {
    pub base: Sample,
    /// What is left to test; the last is under way.
    directions: Vec<Direction>,
    /// Which of `SHARES` comes next.
    stage: usize,
    /// The part that surprised at the first step, and at what rate.
    suspect: Option<(usize, f64)>,
}

stored!(Inquiry { base: "base", directions: "directions", stage: "stage", suspect: "suspect" });

/// A subgradient that does not fit the values between the base and the last probe.
pub struct Finding {
    pub part: usize,
    /// The one variable that moved, if only one did.
    pub variable: Option<usize>,
    pub change: Change,
}

impl Inquiry {
    /// Tests every variable.
    pub fn sweep(base: Sample) -> Self {
        let (dimension, blocks) = (base.point.len(), base.point.len().min(MOST_BLOCKS));
        let edge = |block: usize| (block as u64 * dimension as u64 / blocks as u64) as usize;
        let directions = (0..blocks).rev().map(|k| Direction::Variables { first: edge(k), end: edge(k + 1) });
        Self { base, directions: directions.collect(), stage: 0, suspect: None }
    }

    pub fn towards(base: Sample, other: Vec<f64>) -> Self {
        Self { base, directions: vec![Direction::Towards(other)], stage: 0, suspect: None }
    }

    pub fn fits(&self, problem: &Problem) -> bool {
        self.base.fits(problem)
            && self.directions.iter().all(|direction| direction.fits(problem.dimension))
            && self.stage < SHARES.len()
            && self.suspect.is_none_or(|(part, _)| part < problem.parts())
    }

    /// The next point to evaluate; directions in which nothing is feasible are dropped.
    pub fn next_probe(&mut self, set: &FeasibleSet) -> Option<Vec<f64>> {
        loop {
            match self.directions.last()?.point(set, &self.base, self.reach(), SHARES[self.stage]) {
                None => drop(self.close_direction()),
                probe => return probe,
            }
        }
    }

    /// Takes the answer at the last probe, or `None` if it could not be evaluated.
    pub fn judge(&mut self, probe: Option<&Sample>) -> Option<Finding> {
        let Some((part, rate, change)) = probe.and_then(|probe| self.surprise(probe)) else {
            self.close_direction();
            return None;
        };
        if self.stage + 1 < SHARES.len() {
            self.stage += 1;
            self.suspect.get_or_insert((part, rate));
            return None;
        }
        match self.close_direction()? {
            Direction::Towards(_) => Some(Finding { part, variable: None, change }),
            Direction::Variables { first, end } if end - first == 1 => {
                Some(Finding { part, variable: Some(first), change })
            }
            Direction::Variables { first, end } => {
                let middle = first.midpoint(end);
                self.directions.extend(
                    [(middle, end), (first, middle)].map(|(first, end)| Direction::Variables { first, end }),
                );
                None
            }
        }
    }

    /// A part that surprises, and its rate. After the first step only the suspect counts, at a like rate.
    fn surprise(&self, probe: &Sample) -> Option<(usize, f64, Change)> {
        let of = |part| {
            let change = self.base.change_to(probe, part);
            Some((part, change.surprise()? / SHARES[self.stage], change))
        };
        match self.suspect {
            None => (0..self.base.parts.len()).find_map(of),
            Some((part, first)) => {
                of(part).filter(|(_, rate, _)| (1.0 / AGREEMENT..=AGREEMENT).contains(&(rate / first)))
            }
        }
    }

    fn close_direction(&mut self) -> Option<Direction> {
        (self.stage, self.suspect) = (0, None);
        self.directions.pop()
    }

    fn reach(&self) -> f64 {
        let unit = self.base.unit();
        let needed = self
            .base
            .parts
            .iter()
            .filter(|part| part.has_known_errors() && part.height_error > 0.0)
            .map(|part| {
                let rises =
                    part.slope.iter().zip(&self.base.point).map(|(slope, x)| slope.abs() * (unit + x.abs()));
                SIGNAL_TO_NOISE * part.height_error / (SHARES[0] * rises.fold(0.0, f64::max))
            });
        needed.fold(LEAST_REACH, f64::max).min(MOST_REACH)
    }
}
