//! The master problem with known terms against Clarabel, in each form.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use nalgebra::{DMatrix, DVector};
use testbed::Random;

use crate::bundle::{Bundle, Linearization, Multipliers, Trial};
use crate::linalg::dot;
use crate::master::{Candidate, Master, MetricRoom, Quality, Room, SparseRoom, Stabiliser, Task};
use crate::problem::{Absolute, Ball, Problem, Quadratic, Row};

const GROUPS: usize = 3;
const CUTS: usize = 12;

/// The seed's digits choose the features. The centre is feasible, and on some of the kinks.
fn instance(seed: u64, random: &mut Random) -> (Problem, Bundle) {
    let n = 2 + random.index(9);
    let (mut problem, centre) = (Problem { summands: GROUPS, ..Problem::new(n) }, random.normals(n));
    let rank = 1 + random.index(n + 2);
    let factor = DMatrix::from_vec(rank, n, random.normals(rank * n));
    let matrix = match seed % 4 {
        0 => DMatrix::identity(n, n) * 0.7,
        1 => DMatrix::from_diagonal(&DVector::from_vec(random.normals(n)).map(|entry| entry.max(0.0))),
        _ => factor.transpose() * factor,
    };
    if seed % 4 < 3 {
        let entries = (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|(i, j)| (i, j, matrix[(i, j)]));
        let term = Quadratic::new(n, entries.filter(|entry| entry.2 != 0.0)).unwrap();
        problem.terms.quadratic.insert(term).prove_convexity(1000).unwrap();
    }
    if seed % 4 == 3 || seed / 4 % 2 == 1 {
        let weight = (0..n).map(|_| random.uniform(-0.5, 3.0).max(0.0)).collect();
        let centre = centre.iter().map(|x| x + 0.3 * random.normal() * random.index(3) as f64).collect();
        problem.terms.absolute = Some(Absolute { weight, centre });
    }
    problem.terms.linear = random.normals(n);
    if seed / 8 % 2 == 1 {
        problem.feasible.lower = centre.iter().map(|x| x - random.uniform(-0.3, 1.0).max(0.0)).collect();
        let value = random.normals(n);
        let side = dot(&value, &centre);
        problem.feasible.rows.push(Row { index: (0..n).collect(), value, lower: side - 0.1, upper: side });
    }
    problem.feasible.ball = (seed / 16 % 3 == 2).then(|| Ball { centre: centre.clone(), radius: 0.4 });
    let mut bundle = Bundle::new(&centre).unwrap();
    bundle.reserve(&problem, CUTS, CUTS).unwrap();
    for k in 0..CUTS {
        let mut cut = Linearization::default();
        cut.subgradient.set_dense(1.0, &random.normals(n)).unwrap();
        bundle.add(&problem, k % GROUPS, &cut, &mut Trial { step: vec![0.0; n], ..Trial::default() });
    }
    (problem, bundle)
}

/// The least of the model's change plus dᵀMd / 2, over the step and a height for each group and each variable.
fn reference(Task { problem, bundle, costs, .. }: Task, mut proximal: DMatrix<f64>) -> Option<f64> {
    let (Problem { dimension: n, terms, feasible, .. }, x) = (problem, &bundle.centre.point);
    let (size, mut rows) = (2 * n + GROUPS, Vec::<(Vec<(usize, f64)>, f64)>::new());
    let mut cost = [&terms.linear[..], &vec![1.0; n + GROUPS]].concat();
    for (slot, cut) in bundle.cuts() {
        rows.push((
            bundle.subgradient(slot).nonzeros().chain([(2 * n + cut.part, -1.0)]).collect(),
            costs[slot],
        ));
    }
    for (i, sign) in (0..*n).flat_map(|i| [(i, 1.0), (i, -1.0)]) {
        let (weight, way) =
            terms.absolute.as_ref().map_or((0.0, 0.0), |term| (term.weight[i], x[i] - term.centre[i]));
        rows.push((vec![(i, sign * weight), (n + i, -1.0)], weight * (way.abs() - sign * way)));
    }
    rows.extend(feasible.lower.iter().enumerate().map(|(i, lower)| (vec![(i, -1.0)], x[i] - lower)));
    for row in &feasible.rows {
        rows.push((row.entries().collect(), row.upper - row.activity(x)));
        rows.push((row.entries().map(|(i, entry)| (i, -entry)).collect(), row.activity(x) - row.lower));
    }
    let mut cones = vec![SupportedConeT::NonnegativeConeT(rows.len())];
    if let Some(ball) = &feasible.ball {
        rows.extend([(Vec::new(), ball.radius)].into_iter().chain((0..*n).map(|i| (vec![(i, 1.0)], 0.0))));
        cones.push(SupportedConeT::SecondOrderConeT(n + 1));
    }
    for (i, j, value) in terms.quadratic.iter().flat_map(Quadratic::entries) {
        for (i, j) in [(i, j), (j, i)].into_iter().take(1 + usize::from(i != j)) {
            proximal[(i, j)] += value;
            cost[i] += value * x[j];
        }
    }
    let upper = |i: usize, j: usize| if i <= j && j < *n { proximal[(i, j)] } else { 0.0 };
    let square: Vec<Vec<_>> = (0..size).map(|i| (0..size).map(|j| upper(i, j)).collect()).collect();
    let (mut matrix, sides) =
        (vec![vec![0.0; size]; rows.len()], Vec::from_iter(rows.iter().map(|row| row.1)));
    matrix.iter_mut().zip(&rows).for_each(|(out, row)| row.0.iter().for_each(|&(i, entry)| out[i] = entry));
    let (square, matrix) = (CscMatrix::from(&square), CscMatrix::from(&matrix));
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let mut solver = DefaultSolver::new(&square, &cost, &matrix, &sides, &cones, settings).unwrap();
    solver.solve();
    (solver.solution.status == SolverStatus::Solved).then_some(solver.solution.obj_val)
}

/// Solves each instance at three step sizes, and requires the objective within this share of the predicted decrease.
fn check(sparse: Option<SparseRoom>, learns: bool, allowed: f64) {
    let mut checked = 0;
    // A learned metric only approximates the ball.
    for seed in (0..96).filter(|seed| !learns || seed / 16 % 3 < 2) {
        let random = &mut Random::new(seed);
        let (problem, bundle) = instance(seed, random);
        let (n, bounded) = (problem.dimension, problem.may_hold_variables());
        let metric = if learns { MetricRoom { terms: 4, dense: true } } else { MetricRoom::default() };
        let room = Room {
            dimension: n,
            groups: problem.groups(),
            cuts: CUTS,
            rays: 30,
            bounded,
            metric,
            sparse,
            threads: 1,
        };
        let (mut master, mut candidate) = (Master::default(), Candidate::default());
        master.reserve(&problem, &bundle, room).unwrap();
        candidate.reserve(&problem, CUTS).unwrap();
        candidate.trial.stay(&bundle);
        master.widen(&bundle, &mut random.normals(if learns { n } else { 0 }), &[]);
        let costs = [vec![0.0; GROUPS], random.uniforms(CUTS - GROUPS, 0.0, 1.0)].concat();
        let task = Task {
            problem: &problem,
            bundle: &bundle,
            costs: &costs,
            violations: &[],
            precision: 1e-8,
            deadline: None,
        };
        for step_size in [0.3, 0.02, 1.0] {
            master.solve(
                task,
                Stabiliser::Proximal(step_size),
                &mut candidate,
                &mut Multipliers::default(),
                &mut |_, _| false,
            );
            let is_optimal_already = candidate.solution.decrease.abs() < 1e-20;
            assert!(
                candidate.quality == Quality::Good || is_optimal_already,
                "seed {seed}: {:?}",
                candidate.solution
            );
            let mut entries =
                DMatrix::<f64>::identity(n, n).as_slice().iter().map(|entry| step_size * entry).collect();
            master
                .dense()
                .filter(|_| learns)
                .into_iter()
                .for_each(|dense| dense.write_metric(step_size, &mut entries));
            let proximal = DMatrix::from_vec(n, n, entries).try_inverse().unwrap();
            let (step, decrease) = (&candidate.trial.step, candidate.solution.decrease);
            let height = |slot: usize| bundle.subgradient(slot).dot(step) - costs[slot];
            let tops = (0..GROUPS).map(|part| bundle.slots_of(part).map(height).fold(f64::MIN, f64::max));
            let change = tops.sum::<f64>() + problem.terms.change(&bundle.centre.point, step);
            let found = change + 0.5 * dot(step, (&proximal * DVector::from_column_slice(step)).as_slice());
            let Some(best) = reference(task, proximal) else { continue };
            let slack = allowed * decrease + 1e-6;
            assert!((found - best).abs() <= slack, "seed {seed}, t = {step_size}: {found} against {best}");
            assert!(
                (decrease + change).abs() <= slack,
                "seed {seed}: {decrease} is predicted, and the model gives {change}"
            );
            checked += 1;
        }
    }
    assert!(checked > 180, "{checked}");
}

#[test]
fn the_dense_form_agrees_with_clarabel() {
    check(None, false, 1e-6);
}

#[test]
fn it_does_under_a_learned_metric_too() {
    check(None, true, 1e-6);
}

/// It is never asked for more than a few digits. Without room for a factor, the passes do all the work.
#[test]
fn the_sparse_form_agrees_with_clarabel() {
    for block_words in [1 << 20, 600] {
        check(Some(SparseRoom { block_words }), false, 0.07);
    }
}
