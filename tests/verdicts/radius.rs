//! The statement that every success makes, checked by a search of our own for a better point within `certified_radius`.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use testbed::vector::{along, dot};

use crate::function::Function;
use crate::planted::Planted;

/// Clarabel takes too long beyond this, and the way to the planted point must do.
const LARGEST: usize = 40;

/// By how much the best point that is found within the radius of x is better. It may violate the constraints as far as x does.
pub fn gain_within(planted: &Planted, x: &[f64], radius: &[f64]) -> f64 {
    let (value, violation) = planted.values(x);
    // A convex function falls all the way to its minimiser.
    let way = along(&planted.minimizer, -1.0, x);
    let share = way.iter().zip(radius).map(|(way, radius)| radius / way.abs()).fold(1.0, f64::min);
    let mut points = vec![along(x, share, &way)];
    points.extend((share < 1.0 && x.len() <= LARGEST).then(|| minimise_in_box(planted, x, radius)).flatten());
    let values = points.iter().map(|y| planted.values(y));
    values
        .filter(|(_, worst)| *worst <= violation.max(0.0))
        .map(|(lower, _)| value - lower)
        .fold(0.0, f64::max)
}

/// Rows a·z ≤ b, and cones of them.
#[derive(Default)]
struct Conic {
    size: usize,
    rows: Vec<Vec<f64>>,
    sides: Vec<f64>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Conic {
    /// A further unknown.
    fn unknown(&mut self) -> usize {
        self.size += 1;
        self.size - 1
    }

    fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, side: f64) {
        let mut row = vec![0.0; self.size];
        entries.into_iter().for_each(|(i, entry)| row[i] += entry);
        self.rows.push(row);
        self.sides.push(side);
    }

    fn at_most(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, side: f64) {
        if side.is_finite() {
            self.push(entries, side);
            self.cones.push(SupportedConeT::NonnegativeConeT(1));
        }
    }

    /// The entries and the constant of a function, without its factor, over the offsets from the planted point and new unknowns.
    fn epigraph(&mut self, function: &Function) -> (Vec<(usize, f64)>, f64) {
        let square = self.unknown();
        self.push([(square, -1.0)], 0.5);
        self.push([(square, -1.0)], -0.5);
        function.support.clone().for_each(|i| self.push([(i, -1.0)], 0.0));
        self.cones.push(SupportedConeT::SecondOrderConeT(2 + function.support.len()));
        let mut entries: Vec<_> = function.linear.iter().copied().enumerate().collect();
        for pieces in &function.maxima {
            let top = self.unknown();
            for piece in pieces {
                self.at_most(
                    piece.slope.iter().copied().enumerate().chain([(square, piece.curvature), (top, -1.0)]),
                    -piece.constant,
                );
            }
            entries.push((top, 1.0));
        }
        (entries, function.constant)
    }
}

/// None unless Clarabel's point meets the rows and the ball.
fn minimise_in_box(planted: &Planted, x: &[f64], radius: &[f64]) -> Option<Vec<f64>> {
    let (n, Planted { units, minimizer, .. }) = (x.len(), planted);
    let bounds = |i: usize| (planted.lower[i].max(x[i] - radius[i]), planted.upper[i].min(x[i] + radius[i]));
    let mut conic = Conic { size: n, ..Conic::default() };
    for i in 0..n {
        conic.at_most([(i, 1.0)], (bounds(i).1 - minimizer[i]) / units[i]);
        conic.at_most([(i, -1.0)], (minimizer[i] - bounds(i).0) / units[i]);
    }
    for (row, sign) in planted.rows.iter().flat_map(|row| [(row, 1.0), (row, -1.0)]) {
        let side = if sign > 0.0 { row.upper } else { row.lower };
        conic.at_most(
            (0..n).map(|i| (i, sign * row.value[i] * units[i])),
            sign * (side - dot(&row.value, minimizer)),
        );
    }
    if let Some((centre, radius)) = &planted.ball {
        conic.push([], 1.0);
        (0..n).for_each(|i| conic.push([(i, -units[i] / radius)], (minimizer[i] - centre[i]) / radius));
        conic.cones.push(SupportedConeT::SecondOrderConeT(n + 1));
    }
    let (components, constraints) =
        planted.functions.split_at(planted.functions.len() - planted.multipliers.len());
    for constraint in constraints {
        let (entries, constant) = conic.epigraph(constraint);
        conic.at_most(entries, -constant - 1e-9);
    }
    let terms: Vec<_> = components.iter().flat_map(|component| conic.epigraph(component).0).collect();
    let mut cost = vec![0.0; conic.size];
    terms.into_iter().for_each(|(i, entry)| cost[i] += entry);
    conic.rows.iter_mut().for_each(|row| row.resize(cost.len(), 0.0));
    let (square, settings) = (
        CscMatrix::zeros((cost.len(), cost.len())),
        DefaultSettings { verbose: false, ..Default::default() },
    );
    let mut solver = DefaultSolver::new(
        &square,
        &cost,
        &CscMatrix::from(&conic.rows),
        &conic.sides,
        &conic.cones,
        settings,
    )
    .ok()?;
    solver.solve();
    let y: Vec<_> = (0..n)
        .map(|i| (minimizer[i] + units[i] * solver.solution.x[i]).max(bounds(i).0).min(bounds(i).1))
        .collect();
    let meets = |row: &crate::planted::Row| {
        let (activity, slack) =
            (dot(&row.value, &y), 1e-10 * (0..n).map(|i| (row.value[i] * units[i]).abs()).sum::<f64>());
        (row.lower - slack..=row.upper + slack).contains(&activity)
    };
    let inside = planted.ball.iter().all(|(centre, radius)| testbed::vector::distance(centre, &y) <= *radius);
    (inside && planted.rows.iter().all(meets)).then_some(y)
}
