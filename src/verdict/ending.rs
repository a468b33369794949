//! An ending and its evidence. Only the verdict can make one.

use std::fmt;

use crate::store::{stored, stored_enum};

/// How a run has ended. Limits are the handle's business.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    Converged,
    NoiseLimited,
    Stalled,
    Unbounded,
    Infeasible,
    OracleFailed,
}

/// What an ending rests on, or what a stalled run lacks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// The proved bounds on the optimum are this far apart.
    Gap {
        gap: f64,
    },
    /// The aggregate cut bounds the gap so, far beyond the region explored.
    Flat {
        gap: f64,
    },
    /// It bounds the gap so within that region, and this many checks found no descent.
    Checks {
        gap: f64,
        checks: f64,
    },
    /// Under the noise that the answers' contradictions show, the run had come to rest.
    Contradicted {
        excess: f64,
    },
    /// A combination of the constraints is at least this far above 0 everywhere.
    Farkas {
        margin: f64,
    },
    /// It is so in the region explored, where this many checks found no smaller violation.
    LeastViolation {
        margin: f64,
        checks: f64,
    },
    /// f has fallen so far.
    Fall {
        fall: f64,
    },
    MinusInfinity,
    Failures,
    /// The best estimate of the gap is too large.
    GapRemains {
        gap: f64,
    },
    /// The gap is estimated to be small, and `require_proof` is set.
    NoProof {
        gap: f64,
    },
    /// The recovered primal solution's residual is this large.
    PrimalResidual {
        residual: f64,
    },
    /// No feasible point was found, nor any proof that there is none.
    NoFeasiblePoint,
    /// f varies, and its subgradients are all zero.
    NoSlope,
    Overflow,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ending {
    stop: Stop,
    evidence: Evidence,
    /// The errors that were allowed for.
    noise: f64,
}

stored_enum!(Stop {
    Converged: "converged",
    NoiseLimited: "noise_limited",
    Stalled: "stalled",
    Unbounded: "unbounded",
    Infeasible: "infeasible",
    OracleFailed: "oracle_failed",
});
stored_enum!(Evidence {
    Gap { gap: "gap" }: "gap",
    Flat { gap: "gap" }: "flat",
    Checks { gap: "gap", checks: "checks" }: "checks",
    Contradicted { excess: "excess" }: "contradicted",
    Farkas { margin: "margin" }: "farkas",
    LeastViolation { margin: "margin", checks: "checks" }: "least_violation",
    Fall { fall: "fall" }: "fall",
    MinusInfinity: "minus_infinity",
    Failures: "failures",
    GapRemains { gap: "gap" }: "gap_remains",
    NoProof { gap: "gap" }: "no_proof",
    PrimalResidual { residual: "residual" }: "primal_residual",
    NoFeasiblePoint: "no_feasible_point",
    NoSlope: "no_slope",
    Overflow: "overflow",
});
stored!(Ending { stop: "stop", evidence: "evidence", noise: "noise" });

impl Ending {
    /// The oracle gave −∞ at a feasible point.
    pub const MINUS_INFINITY: Self = Self::new(Stop::Unbounded, Evidence::MinusInfinity);
    /// The oracle could evaluate neither the start nor any point near it.
    pub const NO_START: Self = Self::new(Stop::OracleFailed, Evidence::Failures);
    /// The next point is beyond the range of a double.
    pub const OVERFLOW: Self = Self::new(Stop::Stalled, Evidence::Overflow);

    pub(super) const fn new(stop: Stop, evidence: Evidence) -> Self {
        Self { stop, evidence, noise: 0.0 }
    }

    pub(super) fn with_noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    pub fn stop(self) -> Stop {
        self.stop
    }

    /// Whether it follows from the caller's promises, and is no estimate.
    pub fn is_proved(self) -> bool {
        matches!(self.evidence, Evidence::Gap { .. } | Evidence::Farkas { .. } | Evidence::MinusInfinity)
    }
}

/// The result `stop_reason`.
impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ADVICE: &str =
            "loosen the tolerance, give a scaling, or test the subgradients with check_oracle";
        match self.evidence {
            Evidence::Gap { gap } => {
                write!(out, "proved: the bounds on the optimum are {:.1e} apart", gap.max(0.0))
            }
            Evidence::Flat { gap } => {
                write!(out, "estimated: the cuts bound the gap by {gap:.1e} far beyond the region explored")
            }
            Evidence::Checks { gap, checks } => write!(
                out,
                "estimated: {} found no descent, and the cuts bound the gap by {gap:.1e} in the region explored",
                counted(checks)
            ),
            Evidence::Contradicted { excess } => write!(
                out,
                "the answers contradict each other by {excess:.1e}, and allow no more progress; test the subgradients with check_oracle"
            ),
            Evidence::Farkas { margin } => write!(
                out,
                "proved: a combination of the constraints is violated by at least {margin:.1e} at every point"
            ),
            Evidence::LeastViolation { margin, checks } => write!(
                out,
                "estimated: a combination of the constraints is violated by at least {margin:.1e} in the region explored, \
                 and {} found no smaller violation",
                counted(checks)
            ),
            Evidence::Fall { fall } => write!(
                out,
                "estimated: the objective has improved by {fall:.1e} with no sign of a limit; check its sign and the bounds"
            ),
            Evidence::MinusInfinity => {
                write!(out, "proved: the objective is infinitely good at a feasible point")
            }
            Evidence::Failures => {
                write!(out, "the oracle could not evaluate the start, or any point near the best one")
            }
            Evidence::GapRemains { gap } if gap.is_finite() => {
                write!(out, "no progress is possible, and the cuts bound the gap only by {gap:.1e}; {ADVICE}")
            }
            Evidence::GapRemains { .. } => {
                write!(out, "no progress is possible, and the cuts bound no gap; {ADVICE}")
            }
            Evidence::NoProof { gap } => write!(
                out,
                "the gap is estimated at {gap:.1e} or less, but cannot be proved; give bounds or a radius, or unset require_proof"
            ),
            Evidence::PrimalResidual { residual } => write!(
                out,
                "the value is optimal, but the recovered primal solution has a residual of {residual:.1e}; raise primal_tolerance"
            ),
            Evidence::NoFeasiblePoint => {
                write!(
                    out,
                    "no feasible point was found, and no combination of the constraints shows that there is none"
                )
            }
            Evidence::NoSlope => {
                write!(out, "the value changes though every subgradient is zero; test them with check_oracle")
            }
            Evidence::Overflow => {
                write!(out, "the next point is beyond the range of a double; rescale the problem")
            }
        }?;
        match self.stop {
            Stop::NoiseLimited if self.noise > 0.0 => {
                write!(out, "; the oracle's errors of {:.1e} hide the rest", self.noise)
            }
            Stop::NoiseLimited => write!(out, "; the oracle's errors hide the rest"),
            _ => Ok(()),
        }
    }
}

fn counted(checks: f64) -> String {
    format!("{checks:.0} {}", if checks == 1.0 { "check" } else { "checks" })
}
