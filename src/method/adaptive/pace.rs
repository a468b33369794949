//! Noticing a crawl along a valley. If f keeps falling while the predicted decrease does not, that is far below
//! the gap, and t is too small whatever single steps say.

use super::step_size::Outcome;
use crate::store::stored;

/// The weight of one step in the smoothed prediction.
const SMOOTHING: f64 = 0.1;
/// A fall of this many predictions is a crawl. t then grows in proportion, by at most the factor `HURRY`.
const CRAWL: f64 = 0.45;
const HURRY: f64 = 1.5;
/// A run may still be finding its scale and its metric for so many steps, and must then fall further.
const YOUTH: usize = 50;
/// With a smaller share of the prediction, t is not what limits the step. That is at the end of its youth; a longer run has more
/// kinks, whose errors take more of the prediction.
const LEAST_SHARE: f64 = 0.17;

#[derive(Debug, Clone, Default)]
pub struct Pace {
    /// The predicted decrease, smoothed.
    level: f64,
    /// How far f has fallen while that stayed about where it is.
    fall: f64,
}

stored!(Pace { level, fall });

impl Pace {
    /// A fall is forgotten as the square of the prediction, so that it stays small while the run converges. One that is far
    /// above the prediction is from a run that is finding its scale, and no crawl.
    pub fn record(&mut self, predicted: f64, fall: f64) {
        let change = if self.level > 0.0 { (predicted / self.level).powf(SMOOTHING) } else { 1.0 };
        self.level = if self.level > 0.0 { self.level * change } else { predicted };
        self.fall = self.fall * change.min(1.0).powi(2) + fall.min(self.level);
    }

    /// A further factor on t, after this many calls.
    pub fn factor(&mut self, outcome: Outcome, calls: usize) -> f64 {
        let youth = YOUTH as f64 / calls as f64;
        if !(outcome.informative && outcome.share > LEAST_SHARE * youth.min(1.0).sqrt()) {
            return 1.0;
        }
        let factor = HURRY.min(f64::max(self.fall / (CRAWL * (1.0 + youth * youth) * self.level), 1.0));
        // Else an early fall could keep t too large for hundreds of null steps, since a larger t keeps the prediction up.
        if !outcome.serious {
            self.fall /= factor.powf(0.5 * youth.min(1.0));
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
        [1.0, 1e1, 1e2, 1e3, 1e4].into_iter().for_each(|fall| pace.record(fall, fall));
        (0..50).for_each(|_| pace.record(1e3, 0.0));
        assert_eq!(pace.factor(NULL, 55), 1.0);
    }

    #[test]
    fn null_steps_use_up_an_old_fall() {
        let (mut pace, mut factors) = (Pace::default(), Vec::new());
        (0..3).for_each(|_| pace.record(1.0, 1.0));
        for calls in 100..150 {
            pace.record(1.0, 0.0);
            factors.push(pace.factor(NULL, calls));
        }
        assert!(factors[0] > 1.4 && factors[49] < 1.01, "{factors:?}");
    }
}
