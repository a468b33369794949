//! Sets of bounds and rows with a planted point, or a planted proof that there is none, in every kind of unit.

mod chains;

use std::cell::Cell;

use bundle::{Solver, Status};
use testbed::Random;

/// The share of its terms by which a requested point may miss a row.
const ROUNDING: f64 = 1e-11;

#[derive(Clone)]
struct Row {
    entries: Vec<f64>,
    lower: f64,
    upper: f64,
}

/// In units in which every number is near 1.
struct Set {
    planted: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    rows: Vec<Row>,
}

fn activity(entries: &[f64], x: &[f64]) -> f64 {
    entries.iter().zip(x).map(|(entry, x)| entry * x).sum()
}

/// None at all, some, or no limit.
fn slack(random: &mut Random) -> f64 {
    [0.0, 0.0, random.uniform(0.0, 3.0), f64::INFINITY][random.index(4)]
}

impl Set {
    /// Many more rows and bounds than variables may hold with equality at the planted point.
    fn around_a_point(random: &mut Random) -> Self {
        let most = [4, 12, 40][random.index(3)];
        let (n, whole, density) = (1 + random.index(most), random.index(2) == 0, random.uniform(0.1, 1.2));
        let number = |random: &mut Random| match random.uniform(-4.0, 4.0) {
            value if whole => value.round(),
            value => value,
        };
        let planted: Vec<f64> =
            (0..n).map(|_| if random.index(4) == 0 { 0.0 } else { number(random) }).collect();
        let boxed = random.uniform(-0.3, 1.3);
        let room = |random: &mut Random| {
            if random.uniform(0.0, 1.0) < boxed { slack(random) } else { f64::INFINITY }
        };
        let lower = planted.iter().map(|x| x - room(random)).collect();
        let upper = planted.iter().map(|x| x + room(random)).collect();
        let mut rows: Vec<Row> = Vec::new();
        for k in 0..=random.index(2 * n) {
            let mut entries: Vec<f64> = (0..n)
                .map(|_| if random.uniform(0.0, 1.0) < density { number(random) } else { 0.0 })
                .collect();
            if k > 0 && random.index(3) == 0 {
                // A combination of two others, exactly or nearly.
                let (a, b, own) = (random.index(k), random.index(k), [0.0, 0.0, 1e-4][random.index(3)]);
                let weights = [number(random), number(random)];
                for (i, entry) in entries.iter_mut().enumerate() {
                    *entry = own * *entry + weights[0] * rows[a].entries[i] + weights[1] * rows[b].entries[i];
                }
            }
            let value = activity(&entries, &planted);
            rows.push(Row { entries, lower: value - slack(random), upper: value + slack(random) });
        }
        Self { planted, lower, upper, rows }
    }

    /// Adds a row that asks for more than a combination of upper sides allows.
    fn empty(&mut self, random: &mut Random) {
        let (mut entries, mut most, mut terms) = (vec![0.0; self.planted.len()], 0.0, 1.0);
        for row in self.rows.iter().filter(|row| row.upper.is_finite()) {
            let weight = random.index(3) as f64;
            entries.iter_mut().zip(&row.entries).for_each(|(sum, entry)| *sum += weight * entry);
            most += weight * row.upper;
            terms += weight * row.entries.iter().map(|entry| entry.abs()).sum::<f64>();
        }
        for (entry, upper) in entries.iter_mut().zip(&self.upper).filter(|(_, upper)| upper.is_finite()) {
            let weight = random.index(2) as f64;
            (*entry, most) = (*entry + weight, most + weight * upper);
        }
        let lower = most + terms * 10f64.powf(random.uniform(-5.0, 0.0));
        self.rows.push(Row { entries, lower, upper: f64::INFINITY });
    }

    /// Changes every variable's unit and every row's, and returns the variables'.
    fn disguise(&mut self, random: &mut Random) -> Vec<f64> {
        let digits = [0.0, 1.5, 6.0][random.index(3)];
        let mut unit = || 10f64.powf(digits * random.uniform(-1.0, 1.0));
        let units: Vec<f64> = self.planted.iter().map(|_| unit()).collect();
        for list in [&mut self.planted, &mut self.lower, &mut self.upper] {
            list.iter_mut().zip(&units).for_each(|(x, unit)| *x *= unit);
        }
        for row in &mut self.rows {
            let own = unit();
            row.entries.iter_mut().zip(&units).for_each(|(entry, unit)| *entry *= own / unit);
            (row.lower, row.upper) = (own * row.lower, own * row.upper);
        }
        units
    }

    fn solver(&self, random: &mut Random, units: &[f64]) -> Solver {
        let reach = [0.0, 5.0, 1e3][random.index(3)];
        let start: Vec<f64> = units.iter().map(|unit| reach * unit * random.normal()).collect();
        let mut solver = Solver::new(&start).unwrap();
        solver.set_int("convex", 1).unwrap();
        solver.set_bounds(Some(&self.lower), Some(&self.upper)).unwrap();
        for row in &self.rows {
            let (index, value): (Vec<usize>, Vec<f64>) =
                row.entries.iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0).unzip();
            solver.add_linear_constraint(&index, &value, row.lower, row.upper).unwrap();
        }
        solver
    }

    fn contains(&self, x: &[f64]) -> bool {
        let meets = |row: &Row| {
            let allowed =
                ROUNDING * row.entries.iter().zip(x).map(|(entry, x)| (entry * x).abs()).sum::<f64>();
            (row.lower - allowed..=row.upper + allowed).contains(&activity(&row.entries, x))
        };
        self.rows.iter().all(meets) && (0..x.len()).all(|i| (self.lower[i]..=self.upper[i]).contains(&x[i]))
    }
}

fn assert_for_seeds(count: u64, trial: impl Fn(&mut Random) -> Result<(), String>) {
    let faults: Vec<_> =
        (0..count).filter_map(|seed| Some((seed, trial(&mut Random::new(seed)).err()?))).collect();
    assert!(faults.is_empty(), "{} of {count}: {:?}", faults.len(), &faults[..faults.len().min(12)]);
}

#[test]
fn a_point_is_found_whenever_there_is_one() {
    assert_for_seeds(3000, |random| {
        let mut set = Set::around_a_point(random);
        let mut x = set.disguise(random);
        match set.solver(random, &x).step(&mut x).unwrap() {
            Status::Evaluate if set.contains(&x) => Ok(()),
            status => Err(status.name().into()),
        }
    });
}

/// Nearly parallel rows can hide the proof in rounding, or be met to their rounding very far away.
#[test]
fn an_empty_set_is_nearly_always_proved_empty() {
    const SEEDS: u64 = 2000;
    let unproved = Cell::new(0);
    assert_for_seeds(SEEDS, |random| {
        let mut set = Set::around_a_point(random);
        set.empty(random);
        let mut x = set.disguise(random);
        let status = set.solver(random, &x).step(&mut x).unwrap();
        unproved.set(unproved.get() + u64::from(status != Status::Infeasible));
        match status {
            Status::Infeasible | Status::Stalled => Ok(()),
            Status::Evaluate if set.contains(&x) => Ok(()),
            status => Err(status.name().into()),
        }
    });
    assert!(unproved.get() <= SEEDS / 100, "{}", unproved.get());
}

/// f is the distance from the planted point, in the 1-norm of the original units.
#[test]
fn every_request_meets_the_rows_on_the_way_to_the_minimum() {
    assert_for_seeds(500, |random| {
        let mut set = Set::around_a_point(random);
        let units = set.disguise(random);
        let (mut solver, mut x) = (set.solver(random, &units), units.clone());
        loop {
            let status = solver.step(&mut x).unwrap();
            let offsets = || (0..x.len()).map(|i| (x[i] - set.planted[i]) / units[i]);
            let f: f64 = offsets().map(f64::abs).sum();
            let g: Vec<f64> = offsets().zip(&units).map(|(offset, unit)| offset.signum() / unit).collect();
            match status {
                _ if !set.contains(&x) => return Err(format!("{} outside", status.name())),
                Status::Evaluate => solver.supply(f, &g, 0.0, 0.0).unwrap(),
                Status::Converged if f < 1e-4 => return Ok(()),
                _ => return Err(format!("at {f:.1e}, {:?}", solver.get_string("stop_reason"))),
            }
        }
    });
}
