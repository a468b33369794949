//! An ending, and its reason in words.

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

/// What an ending rests on, or what a stalled run lacks. A `reach` is in multiples of each variable's range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reason {
    /// The proved bounds on the optimum are this far apart.
    Gap {
        gap: f64,
    },
    /// No point within the reach is better by more than this gap.
    Radius {
        gap: f64,
        reach: f64,
    },
    /// A combination of the constraints is at least this far above 0 everywhere,
    Farkas {
        margin: f64,
    },
    /// or within the reach.
    LeastViolation {
        margin: f64,
        reach: f64,
    },
    /// f has fallen so far.
    Fall {
        fall: f64,
    },
    MinusInfinity,
    Failures,
    /// A cut lay this far above a value of a function that was declared convex.
    Contradicted {
        excess: f64,
    },
    /// The gap within the least reach is too large. The caller has given a scaling if `scaled`.
    GapRemains {
        gap: f64,
        scaled: bool,
    },
    /// There is an estimate, and `require_proof` is set. The minimiser's distance is bounded if `enclosed`.
    NoProof {
        enclosed: bool,
    },
    /// The recovered primal solution's residual is this large.
    PrimalResidual {
        residual: f64,
    },
    /// No feasible point was found, nor any evidence that there is none.
    NoFeasiblePoint,
    /// Points at this reach on either side of the centre have yet to be tried.
    Unprobed {
        reach: f64,
    },
    /// Every subgradient has been zero.
    NoSlope,
    Overflow,
    /// It was found by the release that wrote a checkpoint, whose words the handle keeps.
    Loaded {
        proved: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ending {
    pub stop: Stop,
    pub reason: Reason,
}

stored_enum!(Stop { Converged, NoiseLimited, Stalled, Unbounded, Infeasible, OracleFailed });
stored_enum!(Reason {
    Gap { gap }, Radius { gap, reach }, Farkas { margin }, LeastViolation { margin, reach },
    Fall { fall }, MinusInfinity, Failures, Contradicted { excess }, GapRemains { gap, scaled },
    NoProof { enclosed }, PrimalResidual { residual }, NoFeasiblePoint, Unprobed { reach }, NoSlope,
    Overflow, Loaded { proved }
});
stored!(Ending { stop, reason });

impl Reason {
    /// Whether a better solution of the master problem could make up for this lack.
    pub fn wants_cuts(self) -> bool {
        !matches!(self, Self::Unprobed { .. })
    }
}

impl Ending {
    /// The oracle gave −∞ at a feasible point.
    pub const MINUS_INFINITY: Self = Self { stop: Stop::Unbounded, reason: Reason::MinusInfinity };
    /// The oracle fails however near to the start, or to the best point, it is asked.
    pub const FAILURES: Self = Self { stop: Stop::OracleFailed, reason: Reason::Failures };
    /// The next point is beyond the range of a double.
    pub const OVERFLOW: Self = Self { stop: Stop::Stalled, reason: Reason::Overflow };

    /// Whether it follows from the caller's promises, and is no estimate.
    pub fn is_proved(self) -> bool {
        matches!(
            self.reason,
            Reason::Gap { .. }
                | Reason::Farkas { .. }
                | Reason::MinusInfinity
                | Reason::Loaded { proved: true }
        )
    }
}

/// The result `stop_reason`.
impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reason {
            Reason::Gap { gap } => {
                write!(out, "proved: the bounds on the optimum are {:.1e} apart", gap.max(0.0))
            }
            Reason::Radius { gap, reach } => write!(
                out,
                "estimated: no point within {reach:.1e} times the range explored is better by more than {gap:.1e}"
            ),
            Reason::Farkas { margin } => write!(
                out,
                "proved: a combination of the constraints is violated by at least {margin:.1e} at every point"
            ),
            Reason::LeastViolation { margin, reach } => write!(
                out,
                "estimated: a combination of the constraints is violated by at least {margin:.1e} \
                 within {reach:.1e} times the range explored, and cannot be lowered there"
            ),
            Reason::Fall { fall } => write!(
                out,
                "estimated: the objective has improved by {fall:.1e} with no sign of a limit; check its sign and the bounds"
            ),
            Reason::MinusInfinity => {
                write!(out, "proved: the objective is infinitely good at a feasible point")
            }
            Reason::Failures => {
                write!(out, "the oracle could not evaluate the start, or points very near the best one")
            }
            Reason::Contradicted { excess } => write!(
                out,
                "the answers contradict each other by {excess:.1e}, and allow no more progress; \
                 test the subgradients with check_oracle"
            ),
            Reason::GapRemains { gap, scaled } => {
                let advice = if scaled { "" } else { ", or give a scaling" };
                match gap.is_finite() {
                    true => write!(
                        out,
                        "no progress is possible, and a point nearby may still be better by {gap:.1e}"
                    ),
                    false => {
                        write!(out, "no progress is possible, and no cuts near the best point bound its gap")
                    }
                }?;
                write!(out, "; loosen the tolerance{advice}")
            }
            Reason::NoProof { enclosed } => {
                let advice = if enclosed { "loosen the tolerance" } else { "give bounds or a radius" };
                write!(
                    out,
                    "the gap is estimated to be within the tolerance, but cannot be proved; {advice}, or unset require_proof"
                )
            }
            Reason::PrimalResidual { residual } => write!(
                out,
                "the value is optimal, but the recovered primal solution has a residual of {residual:.1e}; \
                 raise primal_tolerance"
            ),
            Reason::NoFeasiblePoint => write!(
                out,
                "no feasible point was found, and no combination of the constraints shows that there is none"
            ),
            Reason::Unprobed { .. } => {
                write!(out, "the point looks stationary, but no points around it have been tried")
            }
            Reason::NoSlope => {
                write!(out, "the value changes though every subgradient is zero; test them with check_oracle")
            }
            Reason::Loaded { .. } => Ok(()),
            Reason::Overflow => {
                write!(out, "the next point is beyond the range of a double; rescale the problem")
            }
        }?;
        if self.stop == Stop::NoiseLimited {
            write!(out, "; the oracle's errors hide the rest")
        } else {
            Ok(())
        }
    }
}
