//! How long the run has gone on, and how long without progress.

use crate::store::stored;

/// A fall of this many tolerances is progress.
const PROGRESS: f64 = 0.2;

#[derive(Debug, Clone, Default)]
pub struct Progress {
    /// The answers after the centre's first: in all, since the problem last changed, and since the last progress.
    pub trials: usize,
    pub recent: usize,
    pub idle: usize,
    /// Those of the last for points that the model promised nothing of.
    pub probes: usize,
    /// How far the merit has fallen since the problem last changed, and since the last progress.
    pub descent: f64,
    gain: f64,
}

stored!(Progress {
    trials, recent, idle, probes, descent, gain
} check |counts: &Progress| {
    crate::store::require(counts.probes <= counts.idle && counts.idle <= counts.recent && counts.recent <= counts.trials && counts.trials < 1 << 31, "the counts are impossible")
});

impl Progress {
    /// The problem has changed.
    pub fn begin(&mut self) {
        *self = Self { trials: self.trials, ..Self::default() };
    }

    /// The answers so far say nothing against further progress.
    pub fn reopen(&mut self) {
        (self.idle, self.probes, self.gain) = (0, 0, 0.0);
    }

    /// Follows an answer that has lowered the centre's merit by `fall`.
    pub fn record(&mut self, fall: f64, tolerance: f64, is_probe: bool) {
        self.probes += usize::from(is_probe);
        (self.trials, self.recent, self.idle) = (self.trials + 1, self.recent + 1, self.idle + 1);
        self.descent += fall;
        self.gain += fall;
        if self.gain > PROGRESS * tolerance {
            self.reopen();
        }
    }
}
