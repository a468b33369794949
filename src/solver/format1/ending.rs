//! The ending in a file of format 1. Release 0.2 stored its evidence, which is put into words here, and 0.1 only its
//! status.

use super::keys;
use crate::solver::record;
use crate::solver::status::Status;

/// Each kind of evidence, with `#` in the place of its figure.
const REASONS: [(&str, &str); 15] = [
    ("gap", "proved: the bounds on the optimum are # apart"),
    ("flat", "estimated: the cuts bound the gap by # far beyond the region explored"),
    (
        "checks",
        "estimated: the checks found no descent, and the cuts bound the gap by # in the region explored",
    ),
    ("contradicted", "the answers contradict each other by #, and allow no more progress"),
    ("farkas", "proved: a combination of the constraints is violated by at least # at every point"),
    (
        "least_violation",
        "estimated: a combination of the constraints is violated by at least # in the region explored",
    ),
    ("fall", "estimated: the objective has improved by # with no sign of a limit"),
    ("minus_infinity", "proved: the objective is infinitely good at a feasible point"),
    ("failures", "the oracle could not evaluate the start, or any point near the best one"),
    ("gap_remains", "no progress is possible, and the cuts bound the gap only by #"),
    ("no_proof", "the gap is estimated at # or less, but cannot be proved"),
    ("primal_residual", "the value is optimal, but the recovered primal solution has a residual of #"),
    ("no_feasible_point", "no feasible point was found, nor a proof that there is none"),
    ("no_slope", "the value changes though every subgradient is zero"),
    ("overflow", "the next point is beyond the range of a double"),
];

pub fn import(phase: &keys::Phase, ending: Option<keys::Ending>) -> Option<record::Ending> {
    let keys::Phase::Stopped(status) = *phase else { return None };
    let reason = ending.and_then(|ending| reason(status, ending)).unwrap_or_default();
    Some(record::Ending { status, proved: reason.starts_with("proved"), reason, radius: Vec::new() })
}

fn reason(status: Status, keys::Ending { evidence, noise }: keys::Ending) -> Option<String> {
    let (_, words) = REASONS.iter().find(|(name, _)| *name == evidence.name)?;
    let figure =
        evidence.value.and_then(|all| all.gap.or(all.excess).or(all.margin).or(all.fall).or(all.residual));
    let mut reason = words.replace('#', &format!("{:.1e}", figure.unwrap_or(0.0).max(0.0)));
    if status == Status::NoiseLimited && noise > 0.0 {
        reason += &format!("; the oracle's errors of {noise:.1e} hide the rest");
    }
    Some(reason)
}
