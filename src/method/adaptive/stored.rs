//! The stored form of the default method, and the upgrade of release 0.1's.

use super::{Accuracy, Adaptive, Advice, Curved, Penalties, Pending, StepLimit};
use crate::store::stored;
use crate::verdict::Inheritance;

stored!(Pending {
    at_centre: "at_centre",
    probe: "probe",
    accuracy: "accuracy",
    kept: "kept",
    retreated: "retreated",
    advice: "advice" = Advice::Silent,
});

stored!(Adaptive {
    step_size: "step_size",
    streak: "streak",
    pace: "pace",
    pending: "pending",
    learner: "learner",
    trend: "trend" = Default::default(),
    diagonal: "diagonal" = Default::default(),
    curved: "curved" = Curved::default(),
    accuracy: "accuracy" = Default::default(),
    flat: "flat" = Default::default(),
    level: "level" = Default::default(),
    limit: "limit" = Default::default(),
    locality: "locality" = Default::default(),
    penalties: "penalties" = Default::default(),
    safeguard: "safeguard" = Default::default(),
} scratch { learns, scaling, ray, inheritance } retired {
    trust: "trust",
    ending: "ending",
    centre_accuracy: "centre_accuracy",
    radius: "radius",
    failures: "failures",
    seen_a_bend: "seen_a_bend",
    halvings: "halvings",
} by upgrade);

struct Trust {
    reach: f64,
    broken_by: f64,
}

struct Ending {
    calls: u32,
    descent: f64,
}

stored!(Trust { reach: "reach", broken_by: "broken_by" });
stored!(Ending { calls: "calls", descent: "descent" });

type Retired =
    (Option<Trust>, Option<Ending>, Option<f64>, Option<f64>, Option<u32>, Option<bool>, Option<u32>);

fn upgrade(method: Adaptive, retired: Retired) -> Adaptive {
    let (Some(trust), Some(ending), Some(accuracy), Some(radius), Some(failures), Some(bent), Some(halvings)) =
        retired
    else {
        return method;
    };
    let inheritance = Inheritance {
        broken_by: trust.broken_by,
        reach: trust.reach,
        trials: ending.calls,
        descent: ending.descent,
    };
    Adaptive {
        inheritance: Some(inheritance),
        accuracy: Accuracy { at_centre: accuracy, ..Accuracy::default() },
        limit: StepLimit { radius, failures, bent, ..StepLimit::default() },
        penalties: Penalties { halvings },
        ..method
    }
}
