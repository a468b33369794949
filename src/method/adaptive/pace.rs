//! Noticing a crawl along a valley. If f keeps falling while the predicted decrease does not, that is far below
//! the gap, and t is too small whatever single steps say.

use super::step_size::Outcome;
use crate::store::stored;

/// The weight of one step in the smoothed prediction.
const SMOOTHING: f64 = 0.1;
/// The fall is forgotten as this power of the prediction, so that it stays small while the run converges.
const FORGETTING: f64 = 2.0;
/// A fall of this many predictions is a crawl. t then grows in proportion, by at most `HURRY` in the logarithm.
const CRAWL: f64 = 0.5;
const HURRY: f64 = 1.0;
/// A run may still be finding its scale and its metric for so many steps, and one more for each variable up to so many.
const YOUTH: usize = 15;
const MOST_DIRECTIONS: usize = 50;
/// With a smaller share of the prediction, t is not what limits the step.
const LEAST_SHARE: f64 = 0.2;
/// The sparse form has no metric to learn a valley, so t starts to grow sooner. It grows more gently, and not after a
/// step with a miss above this, since the cuts of a step that is far too long cost many passes.
const SPARSE_YOUTH: usize = 30;
const SPARSE_CRAWL: f64 = 0.45;
const SPARSE_HURRY: f64 = 0.4;
const SPARSE_MISS: f64 = 1.0;
/// A null step there uses up the fall by this power of t's growth. Else an old fall could keep t too large for hundreds of
/// them, since a larger t keeps the prediction up. More ends the hurry before it has paid.
const SPENDING: f64 = 0.3;
/// A sum that is still running after so many steps may be crawling at this smaller share. Earlier, its t is more often
/// too large than too small.
const LONG_RUN: usize = 60;
const LONG_RUN_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Default)]
pub struct Pace {
    /// The predicted decrease, smoothed.
    level: f64,
    /// How far f has fallen while that stayed about where it is.
    fall: f64,
}

stored!(Pace { level: "level", fall: "fall" });

impl Pace {
    pub fn record(&mut self, predicted: f64, fall: f64) {
        let change = if self.level > 0.0 { (predicted / self.level).powf(SMOOTHING) } else { 1.0 };
        self.level = if self.level > 0.0 { self.level * change } else { predicted };
        self.fall = self.fall * change.min(1.0).powf(FORGETTING) + fall;
    }

    /// The same for the sparse form, which does not wait long for a run to find its scale. Falls from that time are far above
    /// the smoothed prediction, and are no crawl.
    pub fn record_sparse(&mut self, predicted: f64, fall: f64) {
        self.record(predicted, 0.0);
        self.fall += fall.min(self.level);
    }

    /// A further factor on t, after this many calls.
    pub fn factor(&self, outcome: Outcome, calls: usize, dimension: usize) -> f64 {
        let free_to_hurry = outcome.informative
            && outcome.share > LEAST_SHARE
            && calls > dimension.min(MOST_DIRECTIONS) + YOUTH;
        let excess = self.fall / (CRAWL * self.level);
        if free_to_hurry && excess > 1.0 { excess.min(HURRY.exp()) } else { 1.0 }
    }

    /// The same for the sparse form.
    pub fn sparse_factor(&mut self, outcome: Outcome, calls: usize) -> f64 {
        let least_share = if calls > LONG_RUN && outcome.detail > 0.0 { LONG_RUN_SHARE } else { LEAST_SHARE };
        let free_to_hurry = outcome.informative
            && outcome.share > least_share
            && outcome.miss < SPARSE_MISS
            && calls > SPARSE_YOUTH;
        let excess = self.fall / (SPARSE_CRAWL * self.level);
        let factor = if free_to_hurry { excess.max(1.0).min(SPARSE_HURRY.exp()) } else { 1.0 };
        if !outcome.serious {
            self.fall /= factor.powf(SPENDING);
        }
        factor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NULL: Outcome =
        Outcome { serious: false, miss: 0.5, overshoot: 0.0, share: 0.5, informative: true, detail: 0.1 };

    #[test]
    fn the_falls_of_a_run_that_finds_its_scale_are_no_crawl() {
        let mut pace = Pace::default();
        [1.0, 1e1, 1e2, 1e3, 1e4].into_iter().for_each(|fall| pace.record_sparse(fall, fall));
        (0..30).for_each(|_| pace.record_sparse(1e3, 0.0));
        assert_eq!(pace.sparse_factor(NULL, 35), 1.0);
    }

    #[test]
    fn null_steps_use_up_an_old_fall() {
        let (mut pace, mut factors) = (Pace::default(), Vec::new());
        pace.record(1.0, 3.0);
        for calls in 50..100 {
            pace.record(1.0, 0.0);
            factors.push(pace.sparse_factor(NULL, calls));
        }
        assert!(factors[0] > 1.4 && factors[49] < 1.001, "{factors:?}");
    }
}
