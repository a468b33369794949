//! Reading the cuts as affine functions, and adding them to another run.

use bundle::{Assignment, ErrorKind, Solver, Status, UNKNOWN_BOUND};
use testbed::vector::{dot, scaled};
use testbed::{Noise, Oracle, Problem, Random, classic};

use crate::common::*;

/// The function, the constant, the slope and the primal vector.
type Cut = (usize, f64, Vec<f64>, Vec<f64>);

fn pool_of(solver: &Solver) -> Vec<Cut> {
    let cut = |(number, cut): (usize, bundle::Cut)| {
        let mut g = vec![0.0; solver.dimension()];
        (cut.function, solver.get_cut_terms(number, &mut g).unwrap(), g, cut.primal.to_vec())
    };
    solver.cuts().enumerate().map(cut).collect()
}

fn add_all(solver: &mut Solver, pool: &[Cut]) {
    for (function, constant, g, primal) in pool {
        solver.add_cut(*function, *constant, g, 0.0).unwrap();
        solver.attach_primal(primal).unwrap();
    }
}

/// Σₖ |aₖ·x − bₖ| in six variables, times a sign. A component's primal vector is the sign of its residual.
struct Fit {
    rows: Vec<(Vec<f64>, f64)>,
    sign: f64,
}

impl Fit {
    fn new(components: usize, sign: f64) -> Self {
        let mut random = Random::new(3);
        let row = |_| (random.uniforms(6, -1.0, 1.0), random.uniforms(1, -5.0, 5.0)[0]);
        Self { rows: (0..components).map(row).collect(), sign }
    }

    fn solver(&self) -> Solver {
        let (components, maximize) = (self.rows.len().to_string(), if self.sign < 0.0 { "1" } else { "0" });
        solver_with(&[0.0; 6], &[("convex", "1"), ("components", &components), ("maximize", maximize)])
    }

    fn answer(&self, solver: &mut Solver, k: usize, x: &[f64]) {
        let (a, b) = &self.rows[k];
        let side = (dot(a, x) - b).signum();
        solver
            .supply_component(k, self.sign * side * (dot(a, x) - b), &scaled(self.sign * side, a), 0.0, 0.0)
            .unwrap();
        solver.attach_primal(&[side]).unwrap();
    }

    fn solve(&self, solver: &mut Solver) -> Course {
        drive(solver, |solver, x| (0..self.rows.len()).for_each(|k| self.answer(solver, k, x)))
    }

    /// Both pieces of every component.
    fn pieces(&self) -> Vec<Cut> {
        let piece = |k: usize, side: f64| {
            (k, -self.sign * side * self.rows[k].1, scaled(self.sign * side, &self.rows[k].0), vec![side])
        };
        (0..self.rows.len()).flat_map(|k| [piece(k, 1.0), piece(k, -1.0)]).collect()
    }

    fn assert_recovered(&self, solver: &Solver) {
        let share = |i: usize, k: usize| solver.get_primal(k).unwrap()[0] * self.rows[k].0[i];
        let residual: Vec<f64> = (0..6).map(|i| (0..self.rows.len()).map(|k| share(i, k)).sum()).collect();
        assert_near(&residual, &[0.0; 6], 1e-3);
    }
}

#[test]
fn the_cuts_of_every_method_lie_below_the_function_despite_its_errors() {
    let (problem, mut random) = (classic::shor(), Random::new(1));
    let cases = [
        ("adaptive", Noise::TwoSided(1e-2)),
        ("kiwiel", Noise::Exact),
        ("hintermuller", Noise::Subgradient(1e-2)),
    ];
    for (method, noise) in
        cases.into_iter().chain(["solodov", "hare", "noll"].map(|method| (method, Noise::Exact)))
    {
        let mut solver =
            solver_with(&problem.start, &[("convex", "1"), ("method", method), ("max_evaluations", "15")]);
        solver.set_ball(None, if method == "hare" { 10.0 } else { INFINITY }).unwrap();
        let mut oracle = Oracle::new(&problem, noise, 1);
        let course = drive(&mut solver, |solver, x| {
            let mut g = vec![0.0; x.len()];
            let reply = oracle.answer(x, 0.0, &mut g);
            solver.supply(reply.value, &g, reply.value_error, reply.subgradient_error).unwrap();
        });
        let points: Vec<_> = (0..20).map(|_| random.uniforms(5, -3.0, 3.0)).chain(course.requests).collect();
        let depth = |y: &[f64], (_, constant, g, _): &Cut| evaluated(&problem, y).0 - constant - dot(g, y);
        let pool = pool_of(&solver);
        assert!(points.iter().all(|y| pool.iter().all(|cut| depth(y, cut) >= -1e-12)), "{method}");
        assert!(
            pool.iter().any(|cut| depth(&course.x, cut) <= 0.1),
            "{method} has no cut near its best point"
        );
    }
}

#[test]
fn yesterdays_cuts_shorten_a_run_and_keep_its_primal_solution() {
    for sign in [1.0, -1.0] {
        let fit = Fit::new(30, sign);
        let (mut cold, mut warm) = (fit.solver(), fit.solver());
        let first = fit.solve(&mut cold);
        let pool = pool_of(&cold);
        warm.move_centre(&first.x).unwrap();
        add_all(&mut warm, &pool);
        assert_eq!(pool_of(&warm), pool);
        let second = fit.solve(&mut warm);
        assert_solved(&warm, &second, real(&cold, "value"));
        assert!(second.requests.len() <= 2, "{} calls", second.requests.len());
        fit.assert_recovered(&warm);
    }
}

#[test]
fn grouped_components_take_cuts_and_give_none() {
    let fit = Fit::new(600, 1.0);
    let (mut cold, mut warm) = (fit.solver(), fit.solver());
    let first = fit.solve(&mut cold);
    assert_refused(&mut cold, ErrorKind::Unsupported, "are grouped", |solver| {
        solver.get_cut_terms(0, &mut [0.0; 6])
    });
    let at_optimum = |cut: &Cut| cut.1 + dot(&cut.2, &first.x) >= 0.0;
    add_all(&mut warm, &fit.pieces().into_iter().filter(at_optimum).collect::<Vec<_>>());
    let x = ask(&mut warm);
    (0..600).for_each(|k| fit.answer(&mut warm, k, &x));
    ask(&mut warm);
    assert!(
        count(&warm, "cuts") > 600 && warm.get_cut_terms(count(&warm, "cuts") - 1, &mut [0.0; 6]).is_err()
    );

    // One member's cut is not enough for a cut of its group.
    add_all(&mut warm, &fit.pieces()[..1]);
    let second = fit.solve(&mut warm);
    assert_solved(&warm, &second, real(&cold, "value"));
    assert_eq!(warm.get_cut_terms(count(&warm, "cuts") - 1, &mut [0.0; 6]), Ok(fit.pieces()[0].1));
    fit.assert_recovered(&warm);
}

#[test]
fn cuts_may_come_while_tasks_are_out_and_survive_a_checkpoint() {
    let fit = Fit::new(12, -1.0);
    let mut cold = fit.solver();
    fit.solve(&mut cold);
    let run = |is_saved: bool| {
        let (mut solver, mut x, mut pieces) = (fit.solver(), [0.0; 6], fit.pieces());
        while let Assignment::Evaluate(task) = solver.next_task(&mut x).unwrap() {
            add_all(&mut solver, pieces.pop().as_slice());
            if is_saved {
                solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
                assert_eq!(solver.next_task(&mut x), Ok(Assignment::Evaluate(task)));
            }
            fit.answer(&mut solver, task.function, &x);
        }
        assert_eq!(solver.step(&mut x), Ok(Status::Converged));
        fit.assert_recovered(&solver);
        assert_near(&[real(&solver, "value")], &[real(&cold, "value")], 1e-4);
        (x, count(&solver, "tasks_answered"))
    };
    assert_eq!(run(false), run(true));
}

#[test]
fn an_error_lowers_the_cut_so_that_bounds_stay_true() {
    let problem = distance_to(&[1.0]);
    for error in [0.5, UNKNOWN_BOUND] {
        let mut solver = convex_solver(&[5.0]);
        solver.set_bounds(Some(&[-10.0]), Some(&[10.0])).unwrap();
        solver.add_cut(0, if error > 0.0 { 0.5 } else { 1e-9 }, &[0.0], error).unwrap();
        let course = solve(&mut solver, &problem);
        assert_near(&course.x, &[1.0], 1e-5);
        assert!(real(&solver, "lower_bound") <= 0.0 && solver.get_string("warning").unwrap().is_empty());
    }
}

#[test]
fn a_constraints_cut_keeps_its_sign_and_so_does_a_feasibility_cut() {
    // Maximise −x subject to 1 − x ≤ 0, on the domain x ≥ ½.
    let mut solver = solver_with(&[0.0], &[("convex", "1"), ("maximize", "1"), ("constraints", "1")]);
    solver.add_cut(1, 1.25, &[-1.0], 0.25).unwrap();
    let course = drive(&mut solver, |solver, x| {
        if x[0] < 0.5 {
            return solver.supply_infeasible(0, 0.5 - x[0], &[-1.0]).unwrap();
        }
        solver.supply(-x[0], &[-1.0], 0.0, 0.0).unwrap();
        solver.supply_constraint(0, 1.0 - x[0], &[-1.0], 0.0, 0.0).unwrap();
    });
    assert_solved(&solver, &course, -1.0);
    let pool = pool_of(&solver);
    for (number, (function, constant, g, _)) in pool.iter().enumerate() {
        let expected = if number + 1 == pool.len() { 0.5 } else { *function as f64 };
        assert_near(&[*constant, g[0]], &[expected, -1.0], 1e-9);
    }
}

#[test]
fn waiting_cuts_follow_the_variables_and_a_revision() {
    let mut solver = convex_solver(&[0.0; 3]);
    solver.add_cut(0, 1.0, &[1.0, 2.0, 3.0], 0.0).unwrap();
    solver.add_cut(0, 2.0, &[4.0, 5.0, 6.0], 0.0).unwrap();
    solver.add_variables(1, None, None, Some(&[7.0, 8.0])).unwrap();
    solver.remove_variables(&[1]).unwrap();
    solver.reorder_variables(&[2, 0, 1]).unwrap();
    solver.revise_cuts(Some(&[f64::NAN, -3.0])).unwrap();
    assert_eq!(pool_of(&solver), [(0, -1.0, vec![8.0, 4.0, 6.0], Vec::new())]);
    solver.add_variables(1, None, None, None).unwrap();
    assert_eq!(count(&solver, "cuts"), 0);
}

#[test]
fn of_more_cuts_than_the_bundle_holds_the_highest_stay() {
    let problem: Problem = classic::maxquad();
    let mut solver = solver_with(&problem.start, &[("convex", "1"), ("bundle_size", "20")]);
    let (value, g) = evaluated(&problem, &problem.start);
    let constant = value - dot(&g, &problem.start);
    (0..200).for_each(|k| solver.add_cut(0, constant - f64::from(1 + k * 37 % 200), &g, 0.0).unwrap());
    let x = ask(&mut solver);
    supply(&mut solver, &problem, &x);
    ask(&mut solver);
    assert!(pool_of(&solver).iter().all(|cut| cut.1 >= constant - 20.5) && count(&solver, "cuts") > 10);
}

#[test]
fn a_cut_without_the_primal_vector_that_it_needs_is_left_out_with_a_warning() {
    let fit = Fit::new(12, 1.0);
    let mut solver = fit.solver();
    solver.add_cut(0, 0.0, &[0.0; 6], 0.0).unwrap();
    assert_eq!(fit.solve(&mut solver).status, Status::Converged);
    assert!(solver.get_string("warning").unwrap().starts_with("1 of the cuts"));
    fit.assert_recovered(&solver);
    solver.add_cut(0, 0.0, &[0.0; 6], 0.0).unwrap();
    assert_refused(&mut solver, ErrorKind::Argument, "needs 1", |solver| solver.attach_primal(&[0.0; 2]));
}

#[test]
fn bad_cuts_and_published_methods_are_refused() {
    let mut solver = convex_solver(&[0.0; 2]);
    let cases: [(&str, usize, f64, &[f64], f64); 6] = [
        ("no function 1", 1, 0.0, &[0.0; 2], 0.0),
        ("constant = NaN", 0, f64::NAN, &[0.0; 2], 0.0),
        ("g has 1 entries", 0, 0.0, &[0.0], 0.0),
        ("g[1] = inf", 0, 0.0, &[0.0, INFINITY], 0.0),
        ("error = -0.5", 0, 0.0, &[0.0; 2], -0.5),
        ("beyond 1e100", 0, 0.0, &[1e200; 2], 0.0),
    ];
    for (words, function, constant, g, error) in cases {
        assert_refused(&mut solver, ErrorKind::Argument, words, |solver| {
            solver.add_cut(function, constant, g, error)
        });
    }
    assert_refused(&mut solver, ErrorKind::Argument, "no cut 0", |solver| {
        solver.get_cut_terms(0, &mut [0.0; 2])
    });
    solver.add_cut(0, 0.0, &[0.0; 2], 0.0).unwrap();
    solver.set_string("method", "noll").unwrap();
    assert_refused(&mut solver, ErrorKind::Unsupported, "use adaptive", |solver| {
        solver.add_cut(0, 0.0, &[0.0; 2], 0.0)
    });
    assert_refused(&mut solver, ErrorKind::Unsupported, "bundle_revise_cuts", |solver| {
        solver.step(&mut [0.0; 2])
    });
    solver.revise_cuts(None).unwrap();
    ask(&mut solver);
}
