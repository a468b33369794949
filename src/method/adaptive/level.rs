//! The least decrease that a step must promise. Long steps whose cuts say nothing new give way to shorter ones.

use super::step_size::Outcome;
use crate::method::rules::Context;
use crate::store::stored;
use crate::verdict::CHECK_LEVEL;

/// The factor on the level for each unit of `uninformative`.
const RETREAT: f64 = 0.3;
/// At this many units, cuts have said nothing new however short the step. An oracle that has broken its promise is
/// given a quarter as many.
const MOST_UNINFORMATIVE: u32 = 40;

#[derive(Debug, Clone, Default)]
pub struct Level {
    /// Rises by 2 with each uninformative step, and falls by 1 with each other.
    uninformative: u32,
    /// How often cuts have been given up to reach the level, since the last progress.
    pub sacrifices: u32,
}

stored!(Level { uninformative: "uninformative", sacrifices: "sacrifices" = 0 });

impl Level {
    pub fn record(&mut self, outcome: Outcome) {
        self.uninformative = if outcome.informative {
            self.uninformative.saturating_sub(1)
        } else {
            self.uninformative.saturating_add(2)
        };
    }

    /// The level for the next step. The `plain` method's is fixed.
    pub fn aim(&mut self, context: &Context, plain: bool) -> f64 {
        let (_, since_progress) = context.verdict.trials();
        if since_progress == 0 || plain {
            *self = Self::default();
        }
        let level = if plain {
            CHECK_LEVEL * context.tolerance()
        } else {
            context.verdict.check_level(context.case())
        };
        level * RETREAT.powi(self.uninformative.min(MOST_UNINFORMATIVE) as i32)
    }

    pub fn is_spent(&self, context: &Context) -> bool {
        self.uninformative
            >= MOST_UNINFORMATIVE / if context.verdict.broken_promise().is_some() { 4 } else { 1 }
    }
}
