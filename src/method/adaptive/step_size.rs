//! The control of t, the scale of the step. Each rule gives the logarithm of its factor.

/// How a trial point bore out the model, in units of the predicted decrease.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    pub serious: bool,
    /// log(f − model) at the trial point: 0 where f did not fall at all, very negative for a perfect model.
    pub miss: f64,
    /// The log of the new cut's error at the centre: large if the step went far beyond where f turns.
    pub overshoot: f64,
    /// How much of the predicted decrease is t‖G‖², and so answers to t.
    pub share: f64,
    /// The new cut changes the model at the trial point.
    pub informative: bool,
    /// From 0 for one function to 1 for a sum with as many summands as variables, whose model learns much in a round.
    pub detail: f64,
}

// These were tuned together for the fewest calls, over many families with moved starts and random scales.

/// Every step shrinks t by this, which makes up for a full metric's expansions.
const DRIFT: f64 = 0.06;
/// Growth for each unit by which the miss lies below −`GOOD_MISS`.
const GROWTH: f64 = 0.75;
const GOOD_MISS: f64 = 0.7;
/// Growth for each serious step in a row beyond the second.
const STREAK_GROWTH: f64 = 0.3;
/// Either way. Larger finds the scale sooner, and overshoots it further.
const MOST_CHANGE: f64 = 2.3;
/// A null step shrinks it more for each unit of miss up to 1.
const MISS_SHRINK: f64 = 0.16;
/// Shrinkage for each unit of overshoot beyond `FAR`.
const FAR_SHRINK: f64 = 0.25;
const FAR: f64 = 1.0;
/// A detailed model learns so much in a round that a null step speaks more against t, by up to this multiple.
const DETAIL_SHRINK: f64 = 4.0;

/// Below this share, a longer t would change nothing but the conditioning.
const IRRELEVANT_SHARE: f64 = 1e-4;
/// After a cut that says nothing new, only a shorter step can help.
const UNINFORMATIVE_SHRINK: f64 = 1.2;

/// The factor on t. `streak` counts the serious steps in a row, this one included.
pub fn factor(outcome: Outcome, streak: u32, with_metric: bool) -> f64 {
    let Outcome { serious, miss, overshoot, share, informative, detail } = outcome;
    let beyond = |value: f64, threshold: f64| (value - threshold).max(0.0);
    let streak = f64::from(streak.saturating_sub(2));
    let drift = if with_metric { DRIFT } else { 0.0 };

    let change = if serious {
        GROWTH * beyond(-miss, GOOD_MISS) + STREAK_GROWTH * streak - drift
    } else {
        let shrink = drift + MISS_SHRINK * miss.min(1.0) + FAR_SHRINK * beyond(overshoot, FAR);
        -shrink * (1.0 + DETAIL_SHRINK * detail)
    };
    let most = if share < IRRELEVANT_SHARE { 0.0 } else { MOST_CHANGE };
    let change = change.max(-MOST_CHANGE).min(most);
    if informative { change.exp() } else { share.max(IRRELEVANT_SHARE) * (-UNINFORMATIVE_SHRINK).exp() }
}

/// A further factor for an oracle that works to a given accuracy. It needs a proof to have a point accepted, and only a
/// cut to have it rejected, so longer steps save it work. More adds calls, and saves no more.
pub fn on_demand(outcome: Outcome, is_on_demand: bool) -> f64 {
    const BOLDNESS: f64 = 1.22;
    if is_on_demand && outcome.serious && outcome.share >= IRRELEVANT_SHARE { BOLDNESS } else { 1.0 }
}

/// Limits a factor for the sparse form, whose passes grow as t's share of the prediction falls. Below `AFFORDABLE` t
/// shrinks, since it hardly changes the step any more.
pub fn for_passes(factor: f64, outcome: Outcome) -> f64 {
    const AFFORDABLE: f64 = 0.02;
    const STRICTNESS: f64 = 0.7;
    const DEEPEST: f64 = 0.3;
    factor.min((outcome.share / AFFORDABLE).powf(STRICTNESS).max(DEEPEST))
}

/// A step that had to be cut to the share `kept` is no reason for a longer one. t follows the cut at a
/// distance, since a failure may be chance.
pub fn after_shortening(factor: f64, kept: f64) -> f64 {
    const SLACK: f64 = 3.0;
    if kept < 1.0 { factor.min(1.0) * (SLACK * kept).min(1.0) } else { factor }
}

/// The factor in a run that `max_step` confines. Its best direction is the steepest descent of all its cuts, whatever their
/// errors, so t grows until a step is cut to a small share, and gives way only to null steps.
pub fn when_confined(outcome: Outcome, kept: f64) -> f64 {
    const LEAST_KEPT: f64 = 1e-3;
    if outcome.serious { (kept / LEAST_KEPT).min(2.0) } else { 0.5 }
}
