//! When to stop. A small predicted decrease proves nothing, since a small t gives one anywhere. So t is raised
//! until the model promises a decrease that would matter, and the oracle is asked to refute it. A run ends
//! when no t makes such a promise, or when enough of them have been refuted with no progress in between.

use crate::store::stored;

/// The least decrease that a step aims for, in tolerances.
pub const LEVEL: f64 = 0.15;
/// A fall of this many tolerances is progress.
const PROGRESS: f64 = 0.2;
/// A step that promised more tolerances than this is part of the search, not of the check.
const CHECK_LEVEL: f64 = 3.0;
/// Refutations needed: a few, and a share of the calls so far, since slow runs have long pauses. More makes
/// false stops rarer, and every run longer.
const FEWEST_REFUTATIONS: f64 = 3.0;
const REFUTATIONS_PER_CALL: f64 = 0.15;
/// Until f has fallen by this many tolerances the run has shown nothing, and may have begun at a kink that
/// takes about n cuts to get round.
const REAL_DESCENT: f64 = 30.0;
const MOST_KINK_CUTS: usize = 200;

/// One check in so many is along the aggregate subgradient.
const DOUBT_PERIOD: u32 = 4;
/// At this level of confusion, cuts have said nothing new however short the step.
const MOST_CONFUSION: u32 = 40;

#[derive(Debug, Clone, Default)]
pub struct Ending {
    calls: u32,
    /// How far the merit has fallen since the start, and since the last progress.
    descent: f64,
    gain: f64,
    refutations: f64,
    /// Rises with each uninformative step, and falls with each other.
    confusion: u32,
}

stored!(Ending {
    calls: "calls",
    descent: "descent",
    gain: "gain",
    refutations: "refutations",
    confusion: "confusion"
});

impl Ending {
    /// After a change of the problem, earlier refutations are void.
    pub fn reopen(&mut self) {
        (self.gain, self.refutations, self.confusion) = (0.0, 0.0, 0);
    }

    /// Takes note of a step that promised `predicted` and lowered the centre's merit by `fall`. If it failed, it counts
    /// as `weight` refutations.
    pub fn record(&mut self, predicted: f64, weight: f64, fall: f64, informative: bool, tolerance: f64) {
        self.calls = self.calls.saturating_add(1);
        self.descent += fall;
        self.gain += fall;
        self.confusion =
            if informative { self.confusion.saturating_sub(1) } else { self.confusion.saturating_add(2) };
        if self.gain > PROGRESS * tolerance {
            self.reopen();
        } else if predicted <= CHECK_LEVEL * tolerance {
            self.refutations += weight;
        }
    }

    /// The share of the level to aim for: long steps that teach nothing must give way to short ones.
    pub fn ambition(&self) -> f64 {
        0.3f64.powi(self.confusion.min(200) as i32)
    }

    /// Whether this check should be along the aggregate subgradient itself, which the metric may have shut off.
    pub fn doubts_the_metric(&self) -> bool {
        self.refutations as u32 % DOUBT_PERIOD == 1
    }

    pub fn calls(&self) -> usize {
        self.calls as usize
    }

    pub fn descent(&self) -> f64 {
        self.descent
    }

    /// With noise as a ready explanation, it does not take as long.
    pub fn is_confused(&self, noisy: bool) -> bool {
        self.confusion >= if noisy { MOST_CONFUSION / 4 } else { MOST_CONFUSION }
    }

    pub fn is_refuted(&self, dimension: usize, tolerance: f64, patience: f64) -> bool {
        let kink =
            if self.descent < REAL_DESCENT * tolerance { (2 * dimension).min(MOST_KINK_CUTS) } else { 0 };
        let needed = FEWEST_REFUTATIONS + REFUTATIONS_PER_CALL * f64::from(self.calls) + kink as f64;
        self.refutations >= needed * patience
    }
}
