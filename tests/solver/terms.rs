//! The quadratic and the absolute term.

use bundle::ErrorKind::{Argument, Option as BadOption, Unsupported};
use bundle::{Solver, Status};
use testbed::vector::{dot, scaled};
use testbed::{Random, classic};

use crate::common::*;
use crate::reference::{Maximum, Polyhedral};

/// A sum of maxima with both terms, of which the solver is given `sign` times the objective.
struct Regularised {
    problem: Polyhedral,
    matrix: Vec<Vec<f64>>,
    /// Each variable's weight and centre.
    kinks: Vec<(f64, f64)>,
    sign: f64,
}

impl Regularised {
    /// Each component, and each row of Q's factor, has `width` neighbouring variables. Q is definite.
    fn new(random: &mut Random, n: usize, components: usize, width: usize) -> Self {
        let mut near = |first: usize| {
            let mut vector = vec![0.0; n];
            (0..width).for_each(|k| vector[(first + k) % n] = random.normal());
            vector
        };
        let factor: Vec<_> = (0..n).map(&mut near).collect();
        let entry = |i: usize, j: usize| {
            0.1 * (factor.iter().map(|row| row[i] * row[j]).sum::<f64>() + f64::from(i == j))
        };
        let maximum =
            |k: usize| Maximum((0..6).map(|j| (near(k * n / components), f64::from(j) / 4.0)).collect());
        let problem = Polyhedral {
            components: (0..components).map(maximum).collect(),
            constraints: Vec::new(),
            linear_term: random.normals(n),
            lower: vec![-INFINITY; n],
            upper: vec![INFINITY; n],
            rows: Vec::new(),
            ball: None,
        };
        let kinks = (0..n).map(|_| (random.uniform(-0.3, 2.0).max(0.0), 0.3 * random.normal())).collect();
        Self {
            problem,
            matrix: (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect(),
            kinks,
            sign: random.sign(),
        }
    }

    fn solver(&self) -> Solver {
        let mut solver = convex_solver(&vec![1.0; self.kinks.len()]);
        solver.set_int("components", self.problem.components.len() as i32).unwrap();
        solver.set_int("maximize", (self.sign < 0.0).into()).unwrap();
        solver.set_linear_term(Some(&scaled(self.sign, &self.problem.linear_term))).unwrap();
        self.give_terms(&mut solver);
        solver
    }

    fn give_terms(&self, solver: &mut Solver) {
        let (row, column): (Vec<_>, Vec<_>) =
            (0..self.kinks.len()).flat_map(|i| (0..=i).map(move |j| (i, j))).unzip();
        let value: Vec<_> = row.iter().zip(&column).map(|(&i, &j)| self.sign * self.matrix[i][j]).collect();
        solver.set_quadratic_term(&row, &column, &value).unwrap();
        let (weight, centre): (Vec<_>, Vec<_>) = self.kinks.iter().copied().unzip();
        solver.set_absolute_term(Some(&scaled(self.sign, &weight)), Some(&centre)).unwrap();
    }

    fn answer(&self, solver: &mut Solver, x: &[f64]) {
        for (k, component) in self.problem.components.iter().enumerate() {
            let (value, piece) = component.at(x);
            solver
                .supply_component(k, self.sign * value, &scaled(self.sign, &component.0[piece].0), 0.0, 0.0)
                .unwrap();
        }
    }

    /// Runs to the end, which must be a true proof.
    #[track_caller]
    fn solve(&mut self, solver: &mut Solver) -> Course {
        let course = drive(solver, |solver, x| self.answer(solver, x));
        let (n, count) = (self.kinks.len(), self.problem.components.len());
        for (i, &(weight, centre)) in self.kinks.iter().enumerate() {
            let piece = |slope: f64| ((0..n).map(|j| slope * f64::from(i == j)).collect(), -slope * centre);
            self.problem.components.push(Maximum(vec![piece(weight), piece(-weight)]));
        }
        let optimum = self.problem.optimum_with(&self.matrix).unwrap();
        let square: f64 = self.matrix.iter().zip(&course.x).map(|(row, x)| x * dot(row, &course.x)).sum();
        let (value, size) = (self.problem.value(&course.x) + 0.5 * square, 1.0 + optimum.abs());
        self.problem.components.truncate(count);
        assert_eq!((course.status, solver.get_int("proved")), (Status::Converged, Ok(1)));
        assert_near(&[self.sign * real(solver, "value")], &[value], 1e-12 * size);
        let bound = self.sign * real(solver, if self.sign > 0.0 { "lower_bound" } else { "upper_bound" });
        assert!(
            bound <= optimum + 3e-8 * size && value <= bound + 1.001e-6 * size,
            "{bound}, {optimum}, {value}"
        );
        course
    }

    /// Makes variable k the one that was `order[k]`, or a new one that is in no function and no term.
    fn rearrange(&mut self, order: &[usize]) {
        fn pick<T: Clone>(list: &mut Vec<T>, order: &[usize], new: T) {
            *list = order.iter().map(|&i| list.get(i).unwrap_or(&new).clone()).collect();
        }
        let Self { problem, matrix, kinks, .. } = self;
        pick(matrix, order, Vec::new());
        let slopes =
            problem.components.iter_mut().flat_map(|maximum| &mut maximum.0).map(|piece| &mut piece.0);
        let vectors = [&mut problem.linear_term, &mut problem.lower, &mut problem.upper];
        slopes.chain(matrix).chain(vectors).for_each(|vector| pick(vector, order, 0.0));
        pick(kinks, order, (0.0, 0.0));
    }
}

/// Small problems take the dense form, and the large ones the sparse.
#[test]
fn both_terms_give_a_true_proof_on_any_set() {
    for seed in 0..72 {
        let (random, is_large) = (&mut Random::new(seed), seed >= 64);
        let (n, components, width) =
            if is_large { (120, 80, 3) } else { (2 + random.index(14), 1 + random.index(3), 9) };
        let mut case = Regularised::new(random, n, components, width);
        if seed % 2 == 1 {
            case.matrix
                .iter_mut()
                .enumerate()
                .for_each(|(i, row)| (0..n).filter(|&j| j != i).for_each(|j| row[j] = 0.0));
        }
        let (mut solver, problem) = (case.solver(), &mut case.problem);
        if seed / 2 % 2 == 1 {
            (problem.lower, problem.upper) = (random.uniforms(n, -1.0, 0.0), random.uniforms(n, 0.0, 1.0));
            solver.set_bounds(Some(&problem.lower), Some(&problem.upper)).unwrap();
            problem.rows.push((random.normals(n), 0.0, 0.0));
            solver.add_linear_constraint(&Vec::from_iter(0..n), &problem.rows[0].0, 0.0, 0.0).unwrap();
        }
        if seed / 4 % 2 == 1 {
            let (centre, radius) = problem.ball.insert((vec![0.01; n], 0.3 * (n as f64).sqrt()));
            solver.set_ball(Some(centre), *radius).unwrap();
        }
        println!("seed {seed}");
        let x = case.solve(&mut solver).x;
        let gaps = || x.iter().zip(&case.kinks).map(|(x, (_, centre))| (x - centre).abs());
        assert!(gaps().all(|gap| gap == 0.0 || gap > 1e-8), "a variable is next to its centre");
        assert!(!is_large || gaps().filter(|gap| *gap == 0.0).count() > 10);
    }
}

#[test]
fn the_terms_follow_the_variables_and_can_be_replaced() {
    for seed in 0..8 {
        let random = &mut Random::new(seed);
        let mut case = Regularised::new(random, 6, 2, 6);
        let mut solver = case.solver();
        case.solve(&mut solver);
        solver.reorder_variables(&[3, 0, 5, 1, 4, 2]).unwrap();
        case.rearrange(&[3, 0, 5, 1, 4, 2]);
        case.solve(&mut solver);
        solver.remove_variables(&[4, 1]).unwrap();
        case.rearrange(&[0, 2, 3, 5]);
        case.solve(&mut solver);
        let entries = vec![0.0; solver.cuts().count()];
        solver.add_variables(1, Some(&[0.0]), Some(&[0.0]), Some(&entries)).unwrap();
        case.rearrange(&[0, 1, 2, 3, 4]);
        assert!(case.solve(&mut solver).requests.len() <= 1);
        let other = Regularised::new(random, 5, 1, 5);
        (case.matrix, case.kinks) = (other.matrix, other.kinks);
        case.give_terms(&mut solver);
        case.solve(&mut solver);
    }
}

#[test]
fn a_run_with_terms_resumes_bit_for_bit() {
    for (n, components, width) in [(12, 1, 12), (120, 80, 3)] {
        let case = Regularised::new(&mut Random::new(1), n, components, width);
        let plain = drive(&mut case.solver(), |solver, x| case.answer(solver, x));
        let reloaded = |solver: &Solver| Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
        let resumed = drive(&mut reloaded(&case.solver()), |solver, x| {
            case.answer(solver, x);
            *solver = reloaded(solver);
        });
        assert_eq!(plain, resumed);
    }
}

#[test]
fn terms_come_and_go_in_mid_run_and_need_no_slope_from_the_oracle() {
    let (problem, mut solver) = (distance_to(&[3.0, -1.0]), convex_solver(&[0.0, 0.0]));
    solve(&mut solver, &problem);
    solver.set_quadratic_term(&[0, 0], &[0, 0], &[0.25, 0.25]).unwrap();
    assert_near(&solve(&mut solver, &problem).x, &[2.0, -1.0], 1e-2);
    solver.set_absolute_term(Some(&[0.0, 1.5]), Some(&[0.0, 0.1])).unwrap();
    assert_eq!(solve(&mut solver, &problem).x[1], 0.1);
    solver.set_quadratic_term(&[], &[], &[]).and_then(|()| solver.set_absolute_term(None, None)).unwrap();
    assert_near(&solve(&mut solver, &problem).x, &[3.0, -1.0], 1e-5);

    let mut solver = convex_solver(&[5.0, 5.0]);
    solver.set_absolute_term(Some(&[1.0, 2.0]), Some(&[0.3, -0.7])).unwrap();
    let course = drive(&mut solver, |solver, _| solver.supply(1.0, &[0.0; 2], 0.0, 0.0).unwrap());
    assert_eq!((course.status, course.x), (Status::Converged, vec![0.3, -0.7]));
}

#[test]
fn a_function_that_is_not_convex_takes_the_terms_too() {
    let problem = classic::crescent();
    let mut solver = solver_with(&problem.start, &[]);
    solver.set_quadratic_term(&[0, 1, 1], &[0, 0, 1], &[2.0, 1.0, 2.0]).unwrap();
    let course = solve(&mut solver, &problem);
    assert_solved(&solver, &course, 0.0);
    assert_eq!(real(&solver, "lower_bound"), -INFINITY);
}

/// Σ (|xᵢ − 1| + wᵢ|xᵢ| + qᵢxᵢ² / 2) / n is least at min(1, (1 − wᵢ)₊ / qᵢ).
#[test]
fn a_diagonal_term_in_100_000_variables_is_routine() {
    let (n, unit) = (100_000, 1e-5);
    let (index, mut solver) = (Vec::from_iter(0..n), convex_solver(&vec![0.5; n]));
    let (weight, diagonal): (Vec<_>, Vec<_>) =
        (0..n).map(|i| (unit * [0.2, 1.5][i % 2], unit * (1 + i % 7) as f64)).unzip();
    solver.set_quadratic_term(&index, &index, &diagonal).unwrap();
    solver.set_absolute_term(Some(&weight), None).unwrap();
    let problem = distance_to(&vec![1.0; n]).rescaled_value(unit, 0.0);
    let course = solve(&mut solver, &problem);
    let gain: f64 = diagonal.iter().step_by(2).map(|entry| (0.8 * unit).powi(2) / (2.0 * entry)).sum();
    assert_solved(&solver, &course, 1.0 - gain);
    assert!(course.requests.len() < 15 && count(&solver, "proved") == 1, "{}", course.requests.len());
    assert!(course.x.iter().skip(1).step_by(2).all(|&x| x == 0.0));
}

#[test]
fn a_bad_term_is_refused_with_its_cause() {
    let (problem, solver) = (distance_to(&[1.0, 2.0, 3.0]), &mut convex_solver(&[0.0; 3]));
    solver.set_quadratic_term(&[0], &[0], &[1.0]).unwrap();
    assert_refused(solver, BadOption, "set it first", |s| s.set_int("maximize", 1));
    assert_refused(solver, BadOption, "known term", |s| s.set_int("objectives", 2));
    solve(solver, &problem);
    let (row, column) = ([0, 1, 2, 1, 2, 2], [0, 1, 2, 0, 0, 1]);
    for (words, value) in [
        ("Q[1][1] is negative", [1.0, -1e-30, 1.0, 0.0, 0.0, 0.0]),
        ("the square of Q[2][0]", [1.0, 1.0, 0.0, 0.0, 1e-9, 0.0]),
        ("a negative eigenvalue", [1.0, 1.0, 1.0, -0.500001, -0.5, -0.5]),
        ("value[2] = NaN", [1.0, 1.0, f64::NAN, 0.0, 0.0, 0.0]),
    ] {
        assert_refused(solver, Argument, words, |s| s.set_quadratic_term(&row, &column, &value));
    }
    assert_refused(solver, Argument, "lower triangle", |s| s.set_quadratic_term(&[0], &[1], &[1.0]));
    assert_refused(solver, Argument, "row[0] = 3", |s| s.set_quadratic_term(&[3], &[1], &[1.0]));
    assert_refused(solver, Argument, "weight[1] = -1", |s| {
        s.set_absolute_term(Some(&[1.0, -1.0, 0.0]), None)
    });
    assert_refused(solver, Argument, "centre has 1", |s| s.set_absolute_term(Some(&[1.0; 3]), Some(&[0.0])));
    // A singular matrix passes, and promises no bound.
    solver.set_quadratic_term(&row, &column, &[1.0, 1.0, 1.0, -0.5, -0.5, -0.5]).unwrap();
    assert_eq!((solve(solver, &problem).status, real(solver, "lower_bound")), (Status::Converged, -INFINITY));

    let solver = &mut solver_with(&[0.0], &[("maximize", "1")]);
    assert_refused(solver, Argument, "not negative semidefinite", |s| {
        s.set_quadratic_term(&[0], &[0], &[1.0])
    });
    assert_refused(solver, Argument, "must be concave", |s| s.set_absolute_term(Some(&[1.0]), None));
    let solver = &mut solver_with(&[0.0], &[("objectives", "2")]);
    assert_refused(solver, Unsupported, "several objectives", |s| s.set_quadratic_term(&[0], &[0], &[1.0]));
    assert_refused(solver, Unsupported, "several objectives", |s| s.set_absolute_term(Some(&[1.0]), None));
    let solver = &mut solver_with(&[0.0], &[("method", "noll")]);
    ask(solver);
    assert_refused(solver, Unsupported, "use adaptive", |s| s.set_absolute_term(Some(&[1.0]), None));
}
