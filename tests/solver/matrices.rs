//! Matrix cuts, alone and with the other features.

use std::collections::VecDeque;

use bundle::ErrorKind::{Argument, Order, Unsupported};
use bundle::{Assignment, Solver, Status};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use testbed::Random;
use testbed::vector::scaled;

use crate::common::*;
use crate::pencil::{Pencil, packed, symmetric};

const N: usize = 24;

fn planted(seed: u64) -> Pencil {
    Pencil::planted(14, N, 4, &mut Random::new(seed)).0
}

fn drive_all(solver: &mut Solver, pencils: &mut [Pencil]) -> Course {
    drive(solver, |solver, x| {
        pencils.iter_mut().enumerate().for_each(|(k, pencil)| pencil.answer(solver, k, x))
    })
}

#[test]
fn matrix_cuts_save_most_of_the_calls_and_recover_the_primal_matrix() {
    for (seed, convex) in [(1, "1"), (2, "0")] {
        let (mut pencil, primal) = Pencil::planted(14, N, 4, &mut Random::new(seed));
        pencil.has_primals = true;
        let fresh = || solver_with(&[1.0; N], &[("convex", convex)]);
        let plain = drive(&mut fresh(), |solver, x| pencil.answer_plainly(solver, 0, x));
        let solver = &mut fresh();
        let course = drive_all(solver, &mut [pencil]);
        assert_solved(solver, &course, 0.0);
        assert!(3 * course.requests.len() < plain.requests.len(), "{} calls", course.requests.len());
        assert_near(&solver.get_primal(0).unwrap(), &packed(&primal), 1e-2);
    }
}

/// The least sum of the first `components`, where the others are at most 0, |xᵢ| ≤ 1 and Σ xᵢ ≥ `least_sum`.
///
/// The larger eigenvalue of [a, b; b, c] is at most s where (s − (a + c) / 2, (a − c) / 2, b) is in the second-order cone.
fn by_cones(pencils: &[Pencil], components: usize, least_sum: f64) -> f64 {
    let (n, width) = (pencils[0].slopes.len(), pencils[0].slopes.len() + components);
    let row = |entry: &dyn Fn(usize) -> f64| (0..width).map(entry).collect::<Vec<_>>();
    let (mut rows, mut limits) = (vec![row(&|j| -f64::from(j < n))], vec![-least_sum]);
    rows.extend((0..n).flat_map(|i| [-1.0, 1.0].map(|sign| row(&|j| sign * f64::from(i == j)))));
    limits.resize(rows.len(), 1.0);
    let mut cones = vec![SupportedConeT::NonnegativeConeT(rows.len())];
    for (k, pencil) in pencils.iter().enumerate() {
        for (side, [a, b, c]) in [[0.5, 0.0, 0.5], [0.5, 0.0, -0.5], [0.0, 1.0, 0.0]].into_iter().enumerate()
        {
            let mix = |matrix: &crate::pencil::Matrix| a * matrix[0] + b * matrix[1] + c * matrix[3];
            rows.push(row(&|j| pencil.slopes.get(j).map_or(-f64::from(side == 0 && j == n + k), mix)));
            limits.push(-mix(&pencil.base));
        }
        cones.push(SupportedConeT::SecondOrderConeT(3));
    }
    let (nothing, costs) = (CscMatrix::zeros((width, width)), row(&|j| f64::from(j >= n)));
    let quiet = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let mut truth =
        DefaultSolver::new(&nothing, &costs, &CscMatrix::from(&rows), &limits, &cones, quiet).unwrap();
    truth.solve();
    assert_eq!(truth.solution.status, SolverStatus::Solved);
    truth.solution.obj_val
}

/// Each function's only matrix cut is the whole of it, so the model's minimum is the problem's.
#[test]
fn the_minimum_of_the_model_is_that_of_clarabel() {
    for seed in 0..24 {
        let (random, n, components, constraints) =
            (&mut Random::new(seed), 10, 1 + seed as usize % 5, seed as usize % 3);
        let mut pencils: Vec<_> = (0..components + constraints)
            .map(|_| Pencil::new(symmetric(2, random), (0..n).map(|_| symmetric(2, random)).collect()))
            .collect();
        let sign = if seed % 2 == 0 { 1.0 } else { -1.0 };
        pencils[..components].iter_mut().for_each(|pencil| pencil.sign = sign);
        let optimum = by_cones(&pencils, components, 0.5);

        let solver = &mut convex_solver(&random.uniforms(n, -1.0, 1.0));
        for (name, value) in
            [("components", components), ("constraints", constraints), ("maximize", seed as usize % 2)]
        {
            solver.set_int(name, value as i32).unwrap();
        }
        solver.set_int("require_proof", 1).unwrap();
        solver.set_bounds(Some(&[-1.0; 10]), Some(&[1.0; 10])).unwrap();
        solver.add_linear_constraint(&Vec::from_iter(0..n), &[1.0; 10], 0.5, INFINITY).unwrap();
        let course = drive(solver, |solver, x| {
            for (k, pencil) in pencils.iter_mut().enumerate() {
                pencil.answer_plainly(solver, k, x);
                if count(solver, "evaluations") == 0 {
                    pencil.add_matrix_cut(solver, k, x);
                }
            }
        });
        assert_solved(solver, &course, sign * optimum);
        let bound = sign * real(solver, if sign > 0.0 { "lower_bound" } else { "upper_bound" });
        assert!(bound <= optimum + 1e-7 * (1.0 + optimum.abs()), "seed {seed}: {bound} is above {optimum}");
        assert!(course.requests.len() <= 30, "seed {seed} takes {} calls", course.requests.len());
    }
}

#[test]
fn an_answer_may_have_several_matrix_cuts() {
    // The largest of the distances from the corners of a square.
    let solver = &mut convex_solver(&[5.0, 3.0]);
    let course = drive(solver, |solver, x| {
        let offsets = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|[a, b]| [x[0] - a, x[1] - b]);
        let (far, f) = testbed::vector::largest(offsets.map(|[a, b]| a.hypot(b)));
        solver.supply(f, &scaled(1.0 / f, &offsets[far]), 0.0, 0.0).unwrap();
        for [a, b] in offsets {
            solver.supply_matrix_cut(0, 2, &[a, b, -a], &[1.0, 0.0, -1.0, 0.0, 1.0, 0.0], 0.0, 0.0).unwrap();
        }
    });
    assert_solved(solver, &course, 2f64.sqrt());
}

#[test]
fn a_run_is_the_same_from_any_checkpoint_and_on_any_threads() {
    let mut pencils = [planted(3), planted(4)];
    pencils[1].has_primals = true;
    let options =
        |threads| [("convex", "1"), ("components", "2"), ("max_evaluations", "8"), ("threads", threads)];
    let whole = drive_all(&mut solver_with(&[1.0; N], &options("1")), &mut pencils.clone());
    let reload = |solver: &mut Solver| *solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
    let resumed = drive(&mut solver_with(&[1.0; N], &options("2")), |solver, x| {
        for (k, pencil) in pencils.iter_mut().enumerate().rev() {
            reload(solver);
            pencil.answer(solver, k, x);
        }
        *solver = solver.try_clone().unwrap();
    });
    assert!(resumed == whole);
}

#[test]
fn late_tasks_keep_their_bases() {
    let (mut pencils, mut x) = ([planted(5), planted(6), planted(7)], [1.0; N]);
    let (solver, mut out) = (&mut solver_with(&x, &[("convex", "1"), ("components", "3")]), VecDeque::new());
    let status = loop {
        match solver.next_task(&mut x).unwrap() {
            Assignment::Evaluate(task) => out.push_back((task, x)),
            Assignment::Wait => {
                // One component is always the last to come back.
                let place = out.iter().position(|(task, _)| task.function != 0).unwrap_or(0);
                let (task, x) = out.remove(place).unwrap();
                solver.select_task(task.ticket).unwrap();
                pencils[task.function].answer(solver, task.function, &x);
            }
            Assignment::Ended(status) => break status,
        }
    };
    assert!(status == Status::Converged && real(solver, "value") < 2e-5, "{solver:?}");
}

#[test]
fn a_matrix_cut_does_not_outlive_its_function() {
    type Change = fn(&mut Solver, &mut Pencil);
    let changes: [Change; 5] = [
        |solver, pencil| {
            pencil.base -= 50.0 * crate::pencil::Matrix::identity(14, 14);
            solver.revise_cuts(None).unwrap();
        },
        |solver, pencil| {
            pencil.slopes.push(pencil.slopes[0].clone());
            solver.add_variables(1, None, None, None).unwrap();
        },
        |solver, pencil| {
            pencil.slopes.remove(2);
            solver.remove_variables(&[2]).unwrap();
        },
        |solver, pencil| {
            pencil.slopes.reverse();
            solver.reorder_variables(&Vec::from_iter((0..N).rev())).unwrap();
        },
        |solver, _| solver.set_ball(None, 1.0).unwrap(),
    ];
    for change in changes {
        let (mut pencil, solver) = (planted(8), &mut convex_solver(&[1.0; N]));
        for _ in 0..4 {
            let x = ask(solver);
            pencil.answer(solver, 0, &x);
        }
        ask(solver);
        change(solver, &mut pencil);
        let optimum = pencil.value(&[0.0; N]);
        let course = drive_all(solver, &mut [pencil]);
        assert_solved(solver, &course, optimum);
        assert_eq!(solver.get_string("warning").unwrap(), "");
    }
}

#[test]
fn grouped_components_take_matrix_cuts_too() {
    let random = &mut Random::new(9);
    let mut pencils: Vec<_> = (0..260).map(|_| Pencil::planted(2, 3, 2, random).0).collect();
    pencils[..100].iter_mut().for_each(|pencil| pencil.has_primals = true);
    let solver = &mut solver_with(&[1.0; 3], &[("convex", "1"), ("components", "260")]);
    let course = drive_all(solver, &mut pencils);
    assert_solved(solver, &course, 0.0);
    for primal in (0..100).map(|k| solver.get_primal(k).unwrap()) {
        assert_near(&[primal[0] + primal[2]], &[1.0], 1e-9);
    }
}

#[test]
fn the_basis_follows_a_matrix_cut_whose_round_has_failed() {
    let (mut pencil, solver) = (planted(10), &mut convex_solver(&[1.0; N]));
    let course = drive(solver, |solver, x| {
        if count(solver, "evaluations") % 5 == 2 {
            solver.supply(f64::NAN, &[], 0.0, 0.0).unwrap();
            pencil.add_matrix_cut(solver, 0, x);
        } else {
            pencil.answer(solver, 0, x);
        }
    });
    assert_solved(solver, &course, 0.0);
}

#[test]
fn a_bad_matrix_cut_is_refused() {
    const ONES: [f64; 6] = [1.0; 6];
    let good = |solver: &mut Solver| solver.supply_matrix_cut(0, 2, &ONES[..3], &ONES, 0.0, 0.0);
    let solver = &mut convex_solver(&[0.0; 2]);
    assert_refused(solver, Order, "no request is pending", good);
    ask(solver);
    assert_refused(solver, Order, "not answered yet", good);
    solver.supply(2.0, &[2.0, 2.0], 0.0, 0.0).unwrap();
    solver.attach_primal(&[1.0, 2.0]).unwrap();
    let with_nan = [1.0, 1.0, 1.0, 1.0, f64::NAN, 1.0];
    for (words, function, order, value, slope, error) in [
        ("no function 1", 1, 2, &ONES[..3], &ONES[..], 0.0),
        ("order = 0", 0, 0, &[], &[], 0.0),
        ("more than 100000000 entries", 0, usize::MAX, &[], &[], 0.0),
        ("value has 4 entries, but needs 3", 0, 2, &ONES[..4], &ONES, 0.0),
        ("slope has 3 entries, but needs 6", 0, 2, &ONES[..3], &ONES[..3], 0.0),
        ("value[1] = NaN", 0, 2, &with_nan[3..], &ONES, 0.0),
        ("slope[4] = NaN", 0, 2, &ONES[..3], &with_nan, 0.0),
        ("f_error = -2", 0, 2, &ONES[..3], &ONES, -2.0),
    ] {
        assert_refused(solver, Argument, words, |s| {
            s.supply_matrix_cut(function, order, value, slope, error, 0.0)
        });
    }
    assert_refused(solver, Argument, "no function 1", |s| s.get_matrix_basis(1));
    good(solver).unwrap();
    assert_refused(solver, Order, "lacks the primal vector", |s| s.step(&mut [0.0; 2]));
    assert_refused(solver, Argument, "needs 3 numbers for each", |s| s.attach_primal(&[1.0, 2.0]));
    solver.attach_primal(&ONES).unwrap();
    ask(solver);

    let published = &mut solver_with(&[0.0; 2], &[("convex", "1"), ("method", "kiwiel")]);
    ask(published);
    published.supply(2.0, &[2.0, 2.0], 0.0, 0.0).unwrap();
    assert_refused(published, Unsupported, "method = adaptive", good);
}
