//! The master problem against Clarabel, and against its own optimality conditions, on seeded instances.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::{DMatrix, DVector};

use super::*;
use crate::bundle::{Bundle, Linearization, Multipliers, Trial};
use crate::linalg::dot;
use crate::master::sparse::{Columns, Sparse};
use crate::master::{Master, MetricRoom, Query, Solution, SparseRoom};
use crate::problem::{Ball, FeasibleSet, Problem, Row};

struct Random(u64);

impl Random {
    /// Uniform on (−1, 1).
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (((self.0 ^ (self.0 >> 29)).wrapping_mul(0xbf58476d1ce4e5b9) >> 11) as f64) / (1u64 << 52) as f64
            - 1.0
    }

    fn below(&mut self, count: usize) -> usize {
        (self.next().abs() * count as f64) as usize % count
    }

    fn vector(&mut self, n: usize) -> Vec<f64> {
        (0..n).map(|_| self.next()).collect()
    }
}

struct Instance {
    master: Dense,
    feasible: FeasibleSet,
    centre: Vec<f64>,
    metric: DMatrix<f64>,
    groups: usize,
    /// Cuts differ in scale by up to this power of ten, either way.
    spread: f64,
    /// The sparse form is to solve it, with this room.
    sparse: Option<SparseRoom>,
}

impl Instance {
    fn new(random: &mut Random, spread: f64, sparse: Option<SparseRoom>) -> Self {
        let (n, groups) = (1 + random.below(12), 1 + random.below(3));
        let centre = random.vector(n);
        let mut feasible = FeasibleSet::default();
        let room = |random: &mut Random| [0.0, f64::INFINITY, random.next().abs(), 0.01][random.below(4)];
        if random.below(2) == 0 {
            feasible.lower = centre.iter().map(|x| x - room(random)).collect();
            feasible.upper = centre.iter().map(|x| x + room(random)).collect();
        }
        for _ in 0..random.below(2) * random.below(6) {
            let mut row = Row { index: (0..n).collect(), value: random.vector(n), lower: 0.0, upper: 0.0 };
            if let Some(last) = feasible.rows.last().filter(|_| random.below(3) == 0) {
                row.value = last.value.iter().map(|entry| -3.0 * entry).collect();
            }
            let activity = row.activity(&centre);
            feasible.rows.push(Row { lower: activity - room(random), upper: activity + room(random), ..row });
        }
        if random.below(4) == 0 {
            let ball = Ball { centre: random.vector(n), radius: 0.0 };
            feasible.ball =
                Some(Ball { radius: ball.distance(&centre) + 0.01 + 0.2 * random.next().abs(), ..ball });
        }
        let mut master = Dense::default();
        let (bounded, metric) = (feasible.has_bounds(), MetricRoom { terms: 4, dense: true });
        master
            .reserve(Room {
                dimension: n,
                groups,
                cuts: 60,
                rays: 40,
                bounded,
                metric,
                sparse: None,
                threads: 1,
            })
            .unwrap();
        let mut instance =
            Self { master, feasible, centre, metric: DMatrix::identity(n, n), groups, spread, sparse };
        for group in 0..groups {
            instance.master.weights[group] = 0.1 + random.next().abs();
            instance.add_cut(random, group);
        }
        instance
    }

    fn cuts(&self, group: usize) -> Vec<usize> {
        (0..self.master.columns.len()).filter(|&j| self.master.columns[j].group() == Some(group)).collect()
    }

    fn add_cut(&mut self, random: &mut Random, group: usize) {
        let (n, cuts) = (self.centre.len(), self.cuts(group));
        let scale = 10f64.powf(self.spread * random.next());
        let mut cost = [0.0, scale * random.next().abs(), 1e-3 * random.next()][random.below(3)];
        let mut pick = || cuts[random.below(cuts.len())];
        let (a, b) = if cuts.is_empty() { (0, 0) } else { (pick(), pick()) };
        let vector = match random.below(if cuts.is_empty() { 5 } else { 8 }) {
            0 => vec![0.0; n],
            5 => {
                cost = self.master.costs[a];
                self.master.vector(a)
            }
            6 | 7 => self
                .master
                .vector(a)
                .iter()
                .zip(self.master.vector(b).iter())
                .map(|(a, b)| 0.3 * a + 0.7 * b)
                .collect(),
            _ => random.vector(n).iter().map(|entry| scale * entry).collect(),
        };
        let slot = self.master.insert(group, (&vector).into());
        self.master.costs[slot] = cost;
    }

    fn rescale(&mut self, random: &mut Random) {
        let scale = DVector::from_vec(random.vector(self.centre.len())).map(|power| 10f64.powf(power));
        self.master.set_scale(scale.as_slice());
        self.metric = DMatrix::from_diagonal(&scale.component_mul(&scale));
    }

    /// One of the things that happen between two solves.
    fn change(&mut self, random: &mut Random) {
        let group = random.below(self.groups);
        let cuts = self.cuts(group);
        match random.below(8) {
            0 if cuts.len() > 1 => self.master.remove(cuts[random.below(cuts.len())]),
            1 if cuts.len() > 1 => {
                self.master.merge_columns(cuts[0], cuts[cuts.len() - 1], random.next().abs())
            }
            2 if self.feasible.ball.is_none() && self.sparse.is_none() => {
                let mut y = DVector::from_vec(random.vector(self.centre.len()));
                self.master
                    .sides
                    .iter()
                    .zip(y.iter_mut())
                    .filter(|(s, _)| s.is_held())
                    .for_each(|(_, y)| *y = 0.0);
                let down = &self.metric * &y * (0.8 / (y.dot(&(&self.metric * &y)) + 1e-9)).sqrt();
                self.metric += &y * y.transpose() - &down * down.transpose();
                self.master.update_metric(&[1.0, -1.0], &[y.as_slice(), down.as_slice()].concat());
            }
            _ => (0..=random.below(3)).for_each(|_| self.add_cut(random, group)),
        }
    }

    /// Returns the solution and its point.
    fn solve(&mut self, step_size: f64) -> (Solution, Vec<f64>) {
        let query = Query::new(&self.centre, &self.feasible, step_size, 1e-12);
        let Some(given) = self.sparse else {
            return (self.master.solve(query), self.master.trial().to_vec());
        };
        let ((problem, bundle, costs, room), mut sparse) = (self.as_bundle(), Sparse::default());
        let columns = Columns { problem: &problem, bundle: &bundle };
        sparse.reserve(columns, room, given).unwrap();
        let task = crate::master::Task {
            problem: columns.problem,
            bundle: columns.bundle,
            costs: &costs,
            violations: &[],
            precision: query.precision,
            deadline: None,
        };
        (sparse.solve(columns, Some((task, 0.0)), query, &mut Multipliers::default()), sparse.trial)
    }

    /// The same problem as a sum, with each group's weight in its cuts. Also returns their costs, and the room.
    fn as_bundle(&self) -> (Problem, Bundle, Vec<f64>, Room) {
        let problem = Problem {
            feasible: self.feasible.clone(),
            summands: self.groups,
            ..Problem::new(self.centre.len())
        };
        let (mut bundle, mut trial, mut costs) =
            (Bundle::new(&self.centre).unwrap(), Trial::default(), Vec::new());
        trial.reserve(self.centre.len(), 0).unwrap();
        bundle.reserve(&problem, 60, 0).unwrap();
        bundle.rescale(&self.master.scale);
        for (group, j) in
            (0..self.groups).flat_map(|group| self.cuts(group).into_iter().map(move |j| (group, j)))
        {
            // Different values keep equal subgradients apart.
            let (mut cut, weight) =
                (Linearization { value: j as f64, ..Linearization::default() }, self.master.weights[group]);
            cut.subgradient.set_dense(weight, &self.master.vector(j)).unwrap();
            bundle.add(&problem, group, &cut, &mut trial);
            costs.push(weight * self.master.costs[j]);
        }
        let (dimension, bounded, metric) =
            (problem.dimension, problem.feasible.has_bounds(), MetricRoom::default());
        let room = Room {
            dimension,
            groups: problem.groups(),
            cuts: 60,
            rays: 40,
            bounded,
            metric,
            sparse: self.sparse,
            threads: 1,
        };
        (problem, bundle, costs, room)
    }

    fn objective(&self, step: &[f64], step_size: f64) -> f64 {
        let height = |j: usize| dot(&self.master.vector(j), step) - self.master.costs[j];
        let top = |group: usize| self.cuts(group).into_iter().map(height).fold(f64::NEG_INFINITY, f64::max);
        let d = DVector::from_column_slice(step);
        (0..self.groups).map(|group| self.master.weights[group] * top(group)).sum::<f64>()
            + d.dot(&(self.metric.clone().try_inverse().unwrap() * &d)) / (2.0 * step_size)
    }

    /// Clarabel's optimal value, over the step and one level for each group.
    fn reference(&self, step_size: f64) -> Option<f64> {
        let (n, size) = (self.centre.len(), self.centre.len() + self.groups);
        let (mut rows, mut sides) = (Vec::new(), Vec::new());
        let mut push = |entries: &[f64], scale: f64, level: Option<usize>, side: f64| {
            let mut row: Vec<f64> = entries.iter().map(|entry| scale * entry).collect();
            row.resize(size, 0.0);
            level.inspect(|group| row[n + group] = -1.0);
            if side.is_finite() {
                rows.push(row);
                sides.push(side);
            }
            rows.len()
        };
        let unit = |i: usize| (0..n).map(|j| f64::from(i == j)).collect::<Vec<_>>();
        let boxed = (0..n).map(|i| (unit(i), self.feasible.bounds(i)));
        let mut linear = 0;
        for (a, (lower, upper)) in
            boxed.chain(self.feasible.rows.iter().map(|r| (r.value.clone(), (r.lower, r.upper))))
        {
            push(&a, 1.0, None, (upper - dot(&a, &self.centre)).max(0.0));
            push(&a, -1.0, None, (dot(&a, &self.centre) - lower).max(0.0));
        }
        for (group, j) in
            (0..self.groups).flat_map(|group| self.cuts(group).into_iter().map(move |j| (group, j)))
        {
            linear = push(&self.master.vector(j), 1.0, Some(group), self.master.costs[j]);
        }
        let mut cones = vec![SupportedConeT::NonnegativeConeT(linear)];
        if let Some(ball) = &self.feasible.ball {
            push(&[], 1.0, None, ball.radius);
            (0..n).for_each(|i| _ = push(&unit(i), -1.0, None, self.centre[i] - ball.centre[i]));
            cones.push(SupportedConeT::SecondOrderConeT(n + 1));
        }
        let inverse = self.metric.clone().try_inverse().unwrap();
        let entry = |i: usize, j: usize| if i <= j && j < n { inverse[(i, j)] / step_size } else { 0.0 };
        let square: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        let cost = [&vec![0.0; n], &self.master.weights[..self.groups]].concat();
        let settings =
            DefaultSettings { verbose: false, tol_gap_abs: 1e-10, tol_feas: 1e-10, ..Default::default() };
        let mut solver = DefaultSolver::new(
            &CscMatrix::from(&square),
            &cost,
            &CscMatrix::from(&rows),
            &sides,
            &cones,
            settings,
        )
        .ok()?;
        solver.solve();
        (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
    }
}

/// The dense form, the sparse one, and that with room for only two cuts at a time.
const FORMS: [Option<SparseRoom>; 3] =
    [None, Some(SparseRoom { block_words: 1 << 20 }), Some(SparseRoom { block_words: 0 })];

#[test]
fn warm_started_solves_agree_with_clarabel() {
    compare_with_clarabel(FORMS[0], 400);
}

#[test]
fn the_sparse_form_agrees_with_clarabel() {
    compare_with_clarabel(FORMS[1], 200);
}

fn compare_with_clarabel(form: Option<SparseRoom>, seeds: u64) {
    let (mut compared, mut solves) = (0, 0);
    for seed in 0..seeds {
        let random = &mut Random(seed);
        let mut instance = Instance::new(random, [0.0, 1.0, 3.0][seed as usize % 3], form);
        for round in 0..12 {
            if seed % 2 == 1 && round % 7 == 1 {
                instance.rescale(random);
            }
            instance.change(random);
            let step_size = 10f64.powf(2.0 * random.next());
            let (solution, point) = instance.solve(step_size);
            assert!(solution.feasible, "seed {seed}, round {round}");
            assert!(instance.feasible.contains(&point), "seed {seed}, round {round}");
            solves += 1;
            if let Some(reference) = instance.reference(step_size) {
                let step: Vec<_> = point.iter().zip(&instance.centre).map(|(x, centre)| x - centre).collect();
                let ours = instance.objective(&step, step_size);
                let close = (ours - reference).abs() <= 1e-6 * (1.0 + reference.abs());
                assert!(
                    close,
                    "seed {seed}, round {round}: {ours} against {reference}, in {form:?}, {solution:?}"
                );
                compared += 1;
            }
        }
    }
    assert!(10 * compared > 9 * solves, "Clarabel solved only {compared} of {solves}");
}

/// Clarabel cannot follow this far, but a duality gap of zero proves the solution.
#[test]
fn wildly_scaled_cuts_leave_no_duality_gap() {
    for seed in 0..1000 {
        let random = &mut Random(seed);
        let mut instance = Instance::new(random, 8.0, None);
        (instance.feasible.rows, instance.feasible.ball) = (Vec::new(), None);
        for round in 0..12 {
            instance.change(random);
            let (solution, _) = instance.solve(1.0);
            let master = &instance.master;
            let size = |j: usize| master.multipliers[j] * crate::linalg::norm(&master.vector(j));
            let length =
                |j: usize| if master.is_active(j) { crate::linalg::norm(&master.vector(j)) } else { 0.0 };
            let slots = || 0..master.columns.len();
            let rounding =
                1e-14 * slots().map(size).sum::<f64>().max(1.0) * slots().map(length).fold(1.0, f64::max);
            assert!(
                solution.gap <= 1e-9 * solution.decrease.abs() + rounding,
                "seed {seed}, round {round}: {solution:?}"
            );
        }
    }
}

/// The cuts ±eᵢ about a point 1e-10 away, rotated: the step must land on that point.
#[test]
fn a_tiny_predicted_decrease_keeps_its_digits() {
    let (n, random) = (8, &mut Random(1));
    let rotation = DMatrix::from_vec(n, n, random.vector(n * n)).qr().q();
    let target: Vec<f64> = random.vector(n).iter().map(|entry| 1e-10 * entry).collect();
    let mut master = Dense::default();
    let metric = MetricRoom::default();
    master
        .reserve(Room {
            dimension: n,
            groups: 1,
            cuts: 2 * n,
            rays: 0,
            bounded: false,
            metric,
            sparse: None,
            threads: 1,
        })
        .unwrap();
    master.weights[0] = 1.0;
    for (column, sign) in rotation.column_iter().flat_map(|column| [(column, 1.0), (column, -1.0)]) {
        let vector = column * sign;
        let slot = master.insert(0, vector.as_slice().into());
        master.costs[slot] = 1e-9 + dot(vector.as_slice(), &target);
    }
    let feasible = &FeasibleSet::default();
    master.solve(Query::new(&vec![0.0; n], feasible, 1.0, 1e-14));
    for (step, target) in master.step().iter().zip(&target) {
        assert!((step - target).abs() < 1e-23, "{step} against {target}");
    }
}

#[test]
fn projection_finds_the_set_or_says_that_it_is_empty() {
    for seed in 0..1000 {
        let random = &mut Random(seed);
        let instance = Instance::new(random, 0.0, FORMS[usize::from(seed % 8 == 0)]);
        let ((mut problem, bundle, _, room), centre) = (instance.as_bundle(), instance.centre);
        let project = |problem: &Problem, point: &mut [f64]| {
            let mut master = Master::default();
            master.reserve(problem, &bundle, room).unwrap();
            master
                .find_point(problem, &bundle, 1 << 20, point, &mut Multipliers::default(), |_, _| Ok(false))
                .unwrap()
        };
        let scale = 10f64.powf(2.0 + 2.0 * random.next());
        let start: Vec<f64> = random.vector(centre.len()).iter().map(|x| scale * x).collect();
        let mut point = start.clone();
        assert!(project(&problem, &mut point), "seed {seed}");
        let feasible = &mut problem.feasible;
        assert!(feasible.contains(&point), "seed {seed}");
        let angle: f64 = (0..point.len()).map(|i| (start[i] - point[i]) * (centre[i] - point[i])).sum();
        assert!(angle <= 1e-7 * scale, "seed {seed}: {angle}");

        let Some(row) = feasible.rows.iter().find(|row| row.upper.is_finite()) else { continue };
        feasible.rows.push(Row { lower: row.upper + 1e-3, upper: f64::INFINITY, ..row.clone() });

        assert!(!project(&problem, &mut start.clone()), "seed {seed}");
    }
}

#[test]
fn a_dense_metric_has_room_however_few_terms_may_wait() {
    let instance = &mut Instance::new(&mut Random(3), 0.0, None);
    let (master, n) = (&mut instance.master, instance.centre.len());
    master.metric.reserve(n, MetricRoom { terms: 2, dense: true }).unwrap();
    for _ in 0..5 {
        master.update_metric(&[1.0], &vec![1.0; n]);
        master.make_room_in_metric(4);
    }
    let mut matrix = Vec::new();
    master.write_metric(1.0, &mut matrix);
    assert_eq!(matrix[0], 6.0);
}

impl Dense {
    fn vector(&self, slot: usize) -> Vec<f64> {
        self.vectors.read(slot, &mut Vec::new()).to_vec()
    }
}

/// Cuts of small integers and rounded terms are held in single precision, and the others are not.
#[test]
fn the_gram_matrix_is_true_whatever_precision_holds_the_vectors() {
    for (seed, n) in (0..6).zip([24, 500, 2500].into_iter().cycle()) {
        let (random, mut master) = (&mut Random(seed), Dense::default());
        let (metric, bounded) = (MetricRoom { terms: 40, dense: false }, seed % 2 == 0);
        let room =
            Room { dimension: n, groups: 9, cuts: 90, rays: 0, bounded, metric, sparse: None, threads: 1 };
        master.reserve(room).unwrap();
        master.sides.iter_mut().step_by(3).for_each(|side| *side = Side::Held);
        let free = |mut vector: Vec<f64>| {
            vector.iter_mut().step_by(3).filter(|_| bounded).for_each(|entry| *entry = 0.0);
            vector
        };
        let (mut cuts, mut terms) = (Vec::new(), Vec::new());
        for k in 0..75 {
            let entry = |entry: f64| if k % 5 == 4 { entry } else { (3.0 * entry).round() };
            cuts.push(Vec::from_iter(random.vector(n).into_iter().map(entry)));
            master.insert(k % 9, (&cuts[k]).into());
            if k % 3 == 2 {
                terms.push(free(random.vector(n)));
                master.learn(&[1.0], terms.last_mut().unwrap());
            }
        }
        for (i, cut) in cuts.iter().enumerate() {
            let (j, a) = (random.below(cuts.len()), free(cut.clone()));
            let expected =
                dot(&a, &cuts[j]) + terms.iter().map(|u| dot(u, &a) * dot(u, &cuts[j])).sum::<f64>();
            assert!((master.gram[(i, j)] - expected).abs() < 1e-12 * (n * n) as f64, "seed {seed}");
        }
    }
}
