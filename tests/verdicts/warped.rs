//! Nonconvex problems with a known minimum. Each is a convex one in y, seen through a smooth invertible map from x to y. So
//! its only stationary points are minimisers, though its objective and its constraints bend both ways.

use bundle::{Solver, Status};
use testbed::Random;
use testbed::vector::dot;

use super::number;

const RUNS: u64 = 1000;

struct Warped {
    /// yᵢ = xᵢ / unitᵢ + bendᵢ sin(xᵢ₋₁ / unitᵢ₋₁) − aimᵢ, so that the minimum is 0, at y = 0.
    units: Vec<f64>,
    bends: Vec<f64>,
    aims: Vec<f64>,
    kinks: Vec<Vec<f64>>,
    curvature: f64,
    /// The normal of each constraint p·y ≤ 0, and its multiplier.
    constraints: Vec<(Vec<f64>, f64)>,
    size: f64,
}

impl Warped {
    fn draw(random: &mut Random) -> Self {
        let (n, digits) = (2 + random.index(11), [0.0, 0.0, 2.0][random.index(3)]);
        let (bend, kinks, constraints) =
            (random.uniform(0.1, 1.0), random.index(2 * n), random.index(3).min(n - 1));
        Self {
            units: (0..n).map(|_| 10f64.powf(random.uniform(-digits, digits))).collect(),
            bends: random.uniforms(n, -bend, bend),
            aims: random.normals(n),
            kinks: (0..kinks).map(|_| random.normals(n)).collect(),
            curvature: random.uniform(0.1, 2.0),
            constraints: (0..constraints).map(|_| (random.direction(n), random.uniform(0.0, 3.0))).collect(),
            size: [1.0, 1.0, 1e-9, 1e6][random.index(4)],
        }
    }

    fn image(&self, x: &[f64]) -> Vec<f64> {
        let own = |i: usize| x[i] / self.units[i];
        (0..x.len())
            .map(|i| own(i) + if i > 0 { self.bends[i] * own(i - 1).sin() } else { 0.0 } - self.aims[i])
            .collect()
    }

    fn source(&self, y: &[f64]) -> Vec<f64> {
        let mut last = 0f64;
        let next = |i: usize| {
            last = y[i] + self.aims[i] - self.bends[i] * last.sin();
            last * self.units[i]
        };
        (0..y.len()).map(next).collect()
    }

    /// A gradient in y as one in x.
    fn pull_back(&self, x: &[f64], slope: &[f64]) -> Vec<f64> {
        let coupling = |i: usize| {
            slope.get(i + 1).map_or(0.0, |next| next * self.bends[i + 1] * (x[i] / self.units[i]).cos())
        };
        (0..x.len()).map(|i| (slope[i] + coupling(i)) / self.units[i]).collect()
    }

    fn objective(&self, y: &[f64]) -> (f64, Vec<f64>) {
        let (mut value, mut slope) =
            (0.5 * self.curvature * dot(y, y), Vec::from_iter(y.iter().map(|y| self.curvature * y)));
        let kinks = self.kinks.iter().map(|normal| (normal, dot(normal, y).signum()));
        for (normal, weight) in
            kinks.chain(self.constraints.iter().map(|(normal, multiplier)| (normal, -multiplier)))
        {
            value += weight * dot(normal, y);
            slope.iter_mut().zip(normal).for_each(|(slope, entry)| *slope += weight * entry);
        }
        (self.size * value, slope.iter().map(|slope| self.size * slope).collect())
    }

    /// Also returns the largest size that the value or its terms have had.
    fn solve(&self, start: &[f64]) -> (Status, Solver, f64) {
        let mut seen = 0f64;
        let (mut solver, mut x) = (Solver::new(start).unwrap(), start.to_vec());
        solver.set_int("constraints", self.constraints.len() as i32).unwrap();
        loop {
            let status = solver.step(&mut x).unwrap();
            if status != Status::Evaluate {
                return (status, solver, seen);
            }
            let y = self.image(&x);
            let (value, slope) = self.objective(&y);
            let g = self.pull_back(&x, &slope);
            seen = seen.max(value.abs()).max(g.iter().zip(&x).map(|(g, x)| (g * x).abs()).sum());
            solver.supply(value, &g, 0.0, 0.0).unwrap();
            for (k, (normal, _)) in self.constraints.iter().enumerate() {
                solver.supply_constraint(k, dot(normal, &y), &self.pull_back(&x, normal), 0.0, 0.0).unwrap();
            }
        }
    }

    /// The most that is gained within the radius on the way to the minimum, which is straight in y.
    fn gain_within(&self, x: &[f64], radius: &[f64]) -> f64 {
        let y = self.image(x);
        let way = (0..200).map(|k| Vec::from_iter(y.iter().map(|y| y * (1.0 - 0.9f64.powi(k)))));
        let is_within =
            |y: &Vec<f64>| self.source(y).iter().zip(x).zip(radius).all(|((y, x), r)| (y - x).abs() <= *r);
        way.filter(is_within).map(|other| self.objective(&y).0 - self.objective(&other).0).fold(0.0, f64::max)
    }
}

#[test]
fn no_nonconvex_problem_ends_falsely() {
    let (first, runs) = (number("BUNDLE_FIRST").unwrap_or(0), number("BUNDLE_RUNS").unwrap_or(RUNS));
    let (mut wrong, mut undecided) = (Vec::new(), Vec::new());
    for seed in first..first + runs {
        let random = &mut Random::new(seed);
        let problem = Warped::draw(random);
        // Far, near, or warm.
        let reach = [10.0, 1.0, 1e-3][random.index(3)];
        let start = Vec::from_iter(random.normals(problem.aims.len()).iter().map(|y| reach * y));
        let (status, solver, seen) = problem.solve(&problem.source(&start));
        let [x, radius] = ["point", "certified_radius"].map(|name| solver.get_vector(name).unwrap());

        let (gap, tolerance) = (problem.objective(&problem.image(&x)).0, 1e-6 * seen.min(1.0));
        match status {
            Status::Converged
                if gap <= 100.0 * tolerance && problem.gain_within(&x, &radius) <= tolerance => {}
            Status::Stalled | Status::MaxEvaluations => undecided.push(seed),
            _ => wrong.push((seed, status, gap / tolerance)),
        }
    }
    println!("{} false and {} undecided, of {runs}", wrong.len(), undecided.len());
    assert!(wrong.is_empty(), "{wrong:?}");
    assert!(50 * undecided.len() as u64 <= runs, "{undecided:?}");
}
