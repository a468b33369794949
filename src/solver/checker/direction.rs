//! Where the checker probes: short moves that stay in the feasible set.

use super::sample::Sample;
use crate::problem::FeasibleSet;
use crate::store::stored_enum;

#[derive(Debug, Clone)]
pub enum Direction {
    /// The variables `first..end` move together.
    Variables { first: usize, end: usize },
    /// Along the segment to another feasible point, which works even inside equality rows.
    Towards(Vec<f64>),
}

stored_enum!(Direction { Variables { first: "first", end: "end" }: "variables", Towards(point): "towards" });

impl Direction {
    pub fn fits(&self, dimension: usize) -> bool {
        match self {
            Self::Variables { first, end } => first < end && *end <= dimension,
            Self::Towards(point) => point.len() == dimension,
        }
    }

    /// The point at `share` of a move from `base` whose whole length is at most `reach` ≤ 1/2 times the
    /// variables' sizes. `None` if that move is not feasible either way.
    pub fn point(&self, set: &FeasibleSet, base: &Sample, reach: f64, share: f64) -> Option<Vec<f64>> {
        let (unit, base) = (base.unit(), &base.point[..]);
        let moved = |whole: &[f64], share: f64| -> Vec<f64> {
            let within = |i: usize, x: f64| x.max(interval(set, i).0).min(interval(set, i).1);
            (0..base.len()).map(|i| within(i, base[i] + share * whole[i])).collect()
        };
        let whole: Vec<f64> = match self {
            Self::Towards(other) => {
                let length =
                    base.iter().zip(other).map(|(x, y)| (y - x).abs() / (unit + x.abs())).fold(0.0, f64::max);
                base.iter().zip(other).map(|(x, y)| (y - x) * (reach / length).min(1.0)).collect()
            }
            Self::Variables { first, end } => [reach, -reach]
                .into_iter()
                .map(|reach| {
                    let entry = |i| {
                        if (*first..*end).contains(&i) { offset(set, i, base[i], unit, reach) } else { 0.0 }
                    };
                    (0..base.len()).map(entry).collect::<Vec<_>>()
                })
                .find(|whole| keeps_rows_and_ball(set, base, &moved(whole, 1.0)))?,
        };
        Some(moved(&whole, share)).filter(|point| point != base && point.iter().all(|x| x.is_finite()))
    }
}

fn interval(set: &FeasibleSet, i: usize) -> (f64, f64) {
    (
        set.lower.get(i).copied().unwrap_or(f64::NEG_INFINITY),
        set.upper.get(i).copied().unwrap_or(f64::INFINITY),
    )
}

/// The move of variable `i`, turned round if a bound is in the way. Multiples of the golden ratio give each
/// variable its own length, so that ties are broken and two errors do not cancel.
fn offset(set: &FeasibleSet, i: usize, x: f64, unit: f64, reach: f64) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let (lower, upper) = interval(set, i);
    let weight = 0.5 + 0.5 * ((i + 1) as f64 * GOLDEN_RATIO).fract();
    let offset = reach * weight * (unit + x.abs()).min(upper - lower);
    if (lower..=upper).contains(&(x + offset)) { offset } else { -offset }
}

/// Whether `point` is inside each of them, or no further out than rounding has left `base`.
fn keeps_rows_and_ball(set: &FeasibleSet, base: &[f64], point: &[f64]) -> bool {
    let kept = |measure: &dyn Fn(&[f64]) -> f64, lower: f64, upper: f64| {
        let before = measure(base);
        (lower.min(before)..=upper.max(before)).contains(&measure(point))
    };
    set.rows.iter().all(|row| kept(&|x| row.activity(x), row.lower, row.upper))
        && set.ball.iter().all(|ball| kept(&|x| ball.distance(x), 0.0, ball.radius))
}
