//! What a step returns.

use std::ffi::CStr;
use std::fmt;

use crate::verdict::Stop;

/// A request for an evaluation, or the reason why the run has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Evaluate at `x`, supply the answer, and step again.
    Evaluate,
    /// The stopping test holds at `tolerance`. Without convexity the point is only stationary.
    Converged,
    /// The point is optimal as far as the oracle's errors let anyone tell.
    NoiseLimited,
    /// A feasible point is as good as `target`, allowing for its stated error.
    TargetReached,
    /// `max_evaluations` requests were answered. Raise the limit to go on.
    MaxEvaluations,
    /// `time_limit` has passed. Raise the limit to go on.
    TimeLimit,
    /// No progress is possible, yet the stopping test does not hold.
    Stalled,
    /// The objective improves without limit.
    Unbounded,
    /// The feasible set is empty, or the constraints' violation has a positive (local) minimum.
    Infeasible,
    /// The oracle could not evaluate the start, or kept failing however short the step.
    OracleFailed,
    /// `max_serious_steps` have been made. Raise the limit to go on.
    MaxSeriousSteps,
}

impl Status {
    pub(crate) const ALL: [Self; 11] = [
        Self::Evaluate,
        Self::Converged,
        Self::NoiseLimited,
        Self::TargetReached,
        Self::MaxEvaluations,
        Self::TimeLimit,
        Self::Stalled,
        Self::Unbounded,
        Self::Infeasible,
        Self::OracleFailed,
        Self::MaxSeriousSteps,
    ];

    /// The name that C and the log use, such as `"noise_limited"`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn c_name(self) -> &'static CStr {
        match self {
            Self::Evaluate => c"evaluate",
            Self::Converged => c"converged",
            Self::NoiseLimited => c"noise_limited",
            Self::TargetReached => c"target_reached",
            Self::MaxEvaluations => c"max_evaluations",
            Self::TimeLimit => c"time_limit",
            Self::Stalled => c"stalled",
            Self::Unbounded => c"unbounded",
            Self::Infeasible => c"infeasible",
            Self::OracleFailed => c"oracle_failed",
            Self::MaxSeriousSteps => c"max_serious_steps",
        }
    }

    /// The result `stop_reason`, where the verdict has given no evidence.
    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::Evaluate => "",
            Self::Converged => "the stopping test holds at the requested tolerance",
            Self::NoiseLimited => "the point is optimal as far as the oracle's errors let anyone tell",
            Self::TargetReached => "proved: a feasible point is as good as the target",
            Self::MaxEvaluations => "the limit on evaluations was reached; raise max_evaluations to go on",
            Self::TimeLimit => "the time is up; raise time_limit to go on",
            Self::Stalled => {
                "no progress is possible, yet the stopping test does not hold; loosen the tolerance, \
                 or test the subgradients with check_oracle"
            }
            Self::Unbounded => "the objective improves without limit; check its sign and the bounds",
            Self::Infeasible => "no point was found that satisfies all the constraints",
            Self::OracleFailed => "the oracle could not evaluate the start, or any point near the best one",
            Self::MaxSeriousSteps => {
                "the limit on serious steps was reached; raise max_serious_steps to go on"
            }
        }
    }

    /// The inverse of [`Self::of`].
    pub(crate) fn stop(self) -> Option<Stop> {
        use Stop::*;
        [Converged, NoiseLimited, Stalled, Unbounded, Infeasible, OracleFailed]
            .into_iter()
            .find(|&stop| Self::of(stop) == self)
    }

    pub(crate) fn of(stop: Stop) -> Self {
        match stop {
            Stop::Converged => Self::Converged,
            Stop::NoiseLimited => Self::NoiseLimited,
            Stop::Stalled => Self::Stalled,
            Stop::Unbounded => Self::Unbounded,
            Stop::Infeasible => Self::Infeasible,
            Stop::OracleFailed => Self::OracleFailed,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
