//! How accurate the oracle can be. Only errors that it does not get below limit a run: one poor answer, such as that
//! of a subproblem which timed out, does not.

use super::case::Case;
use crate::bundle::{Evaluation, Point};
use crate::linalg::{OutOfMemory, reserve};
use crate::problem::Problem;
use crate::store::stored;

/// An error that the oracle has not matched in so many answers is no longer expected of it. Fewer take a burst of
/// time-outs for the oracle's nature, and more waste calls on an oracle that has really got worse.
const WINDOW: u32 = 20;
/// So many answers make a habit.
const HABIT: u32 = WINDOW / 3;
/// An error up to this multiple of the least recent one is the oracle's usual.
const USUAL: f64 = 5.0;
/// So is one up to this multiple of the accuracy asked for.
const AS_ASKED: f64 = 2.0;
/// The errors are still falling while their least has lately shrunk by this factor in about every other answer.
const FALL: f64 = 0.999;
/// What is remembered of that at each answer. More waits longer for an oracle to improve.
const MEMORY: f64 = 0.8;

/// The least of the recent errors; +∞ while they are unknown.
#[derive(Debug, Clone, Copy)]
struct Least {
    level: f64,
    /// The least of those since `level` was last matched, their number, and how many of them were about as small.
    next: f64,
    age: u32,
    alike: u32,
    /// Another point has had just this error, which is thus a fixed bound.
    fixed: bool,
}

impl Default for Least {
    fn default() -> Self {
        Self::at(f64::INFINITY)
    }
}

impl Least {
    fn at(level: f64) -> Self {
        Self { level, next: f64::INFINITY, age: 0, alike: 0, fixed: false }
    }

    /// A point may be hard however often it is asked for, so only a `fresh` one speaks against it.
    fn observe(&mut self, error: f64, fresh: bool) {
        if error <= self.level {
            *self = Self { fixed: error == self.level && (fresh || self.fixed), ..Self::at(error) };
        } else if fresh {
            let earlier = if USUAL * error < self.next { 0 } else { self.alike };
            self.alike = earlier.saturating_add((error <= USUAL * self.next).into());
            (self.next, self.age) = (self.next.min(error), self.age + 1);
            // Errors of every size are those of time-outs, and no new level.
            if self.age >= WINDOW {
                *self = Self::at(if self.alike >= HABIT { self.next } else { self.level });
            }
        }
    }

    fn usual(self, asked: f64) -> f64 {
        (USUAL * self.level).max(AS_ASKED * asked)
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Part {
    /// Of the value's error, and of the cut's excess and tilt.
    value: Least,
    excess: Least,
    tilt: Least,
    /// Those three at the centre, as far as they are known.
    centre_error: f64,
    centre_excess: f64,
    centre_tilt: f64,
    /// The answers in a row that were less accurate than was asked for.
    unmet: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Errors {
    parts: Vec<Part>,
    /// What was asked for at the centre, and at the last point.
    centre_asked: f64,
    asked: f64,
    /// The centre's answer had an unknown bound.
    unknown: bool,
    /// The sum of the least errors, and the share of the recent answers that have lowered it.
    total: f64,
    falls: f64,
}

stored!(Least {
    level, next, age, alike, fixed
} check |least: &Least| {
    crate::store::require(least.age < WINDOW, "an error's record is too old")
});
stored!(Part { value, excess, tilt, centre_error, centre_excess, centre_tilt, unmet });
stored!(Errors { parts, centre_asked, asked, unknown, total, falls });

/// An oracle that was asked for an accuracy, and states none, is taken to have met it.
fn bound(error: f64, asked: f64) -> f64 {
    match error >= 0.0 {
        true => error,
        false if asked > 0.0 => asked,
        false => f64::INFINITY,
    }
}

impl Errors {
    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        reserve(&mut self.parts, problem.parts())?;
        self.parts.resize(problem.parts(), Part::default());
        Ok(())
    }

    pub fn observe(
        &mut self,
        Case { problem, bundle, .. }: Case,
        answer: &Evaluation,
        asked: f64,
        abandoned: bool,
    ) {
        self.asked = asked;
        if abandoned {
            return;
        }
        let (fresh, mut total) = (bundle.repeats == 0, 0.0);
        for (part, new) in self.parts.iter_mut().zip(&answer.parts) {
            let (excess, tilt) = new.excess_and_tilt(problem.error_model);
            part.value.observe(bound(new.value_error, asked), fresh);
            part.excess.observe(excess, fresh);
            part.tilt.observe(tilt, fresh);
            let is_met = bound(new.value_error, asked) + excess <= AS_ASKED * asked;
            part.unmet = if is_met { 0 } else { part.unmet.saturating_add(1) };
            total += if part.value.level.is_finite() { part.value.level } else { 0.0 } + part.excess.level;
        }
        self.falls = match self.total > 0.0 {
            true => MEMORY * self.falls + (1.0 - MEMORY) * f64::from(total < FALL * self.total),
            false => 1.0,
        };
        self.total = total;
    }

    /// The last answer has become the centre's.
    pub fn recentre(&mut self, problem: &Problem, centre: &Point, answer: &Evaluation) {
        for (part, new) in self.parts.iter_mut().zip(&answer.parts) {
            (part.centre_excess, part.centre_tilt) = new.excess_and_tilt(problem.error_model);
        }
        self.centre_asked = self.asked;
        self.unknown = answer.parts.iter().any(|new| new.subgradient_error < 0.0);
        self.follow_centre(centre);
    }

    /// Takes up a run whose centre, and whose request, were asked for with this accuracy.
    pub fn resume(&mut self, asked: f64) {
        (self.centre_asked, self.asked) = (asked, asked);
    }

    pub fn follow_centre(&mut self, centre: &Point) {
        for (part, error) in self.parts.iter_mut().zip(&centre.errors) {
            part.centre_error = error.max(0.0);
            self.unknown |= *error < 0.0;
        }
    }

    fn surplus(&self, point: &Point, part: usize, asked: f64) -> f64 {
        let (error, usual) = (bound(point.errors[part], asked), self.parts[part].value.usual(asked));
        if error > usual { error - usual } else { 0.0 }
    }

    /// The same, even if the error is no more than was asked for.
    pub fn unusual(&self, point: &Point, part: usize) -> f64 {
        self.surplus(point, part, if point.errors[part] < 0.0 { self.asked } else { 0.0 })
    }

    pub fn surplus_at_centre(&self, centre: &Point, part: usize) -> f64 {
        self.surplus(centre, part, self.centre_asked)
    }

    pub fn surplus_at_latest(&self, latest: &Point, part: usize) -> f64 {
        self.surplus(latest, part, self.asked)
    }

    /// The excess of the centre's cut, as far as it is usual.
    pub fn excess(&self, part: usize) -> f64 {
        let part = &self.parts[part];
        part.centre_excess.min(part.excess.usual(self.centre_asked))
    }

    /// That, and the error of the centre's value likewise.
    pub fn stated(&self, part: usize) -> f64 {
        self.parts[part].centre_error.min(self.parts[part].value.usual(self.centre_asked)) + self.excess(part)
    }

    /// The same, unless the oracle meets its requests, or has a fixed bound that is less, and so could do better.
    pub fn irreducible(&self, part: usize) -> f64 {
        let Part { value, excess, unmet, .. } = self.parts[part];
        let least = excess.level + if value.level.is_finite() { value.level } else { 0.0 };
        if self.centre_asked > 0.0 && (unmet < HABIT || least <= 3.0 * AS_ASKED * self.centre_asked) {
            0.0
        } else if value.fixed && value.level.is_normal() {
            self.stated(part).min(value.level + self.excess(part).min(excess.level))
        } else {
            self.stated(part)
        }
    }

    /// The distance from a true subgradient that the oracle does not get below.
    pub fn tilt(&self, part: usize) -> f64 {
        self.parts[part].centre_tilt.min(self.parts[part].tilt.usual(0.0))
    }

    /// The error that the centre's value was allowed, if the oracle states none.
    pub fn allowed_unseen(&self) -> f64 {
        if self.unknown { self.centre_asked } else { 0.0 }
    }

    pub fn is_unknown(&self) -> bool {
        self.unknown
    }

    /// Errors that are still falling are not the oracle's own, and another answer for the same point may well be better.
    pub fn are_falling(&self) -> bool {
        self.total > 0.0 && self.falls > 0.5
    }
}
