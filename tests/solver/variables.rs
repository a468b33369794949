//! Adding and removing variables, as relax-and-cut does.

use bundle::{ErrorKind, Solver, Status};
use testbed::duals::{Column, cover_columns};

use crate::common::*;

const ROWS: usize = 16;
const ADDED: usize = 12;

/// The dual of covering the first `solver.dimension()` rows, with a component for each column.
fn solve_dual(solver: &mut Solver, columns: &[Column]) -> Course {
    let n = solver.dimension();
    solver.set_linear_term(Some(&vec![1.0; n])).unwrap();
    drive(solver, |solver, prices| {
        for (k, column) in columns.iter().enumerate() {
            let rows: Vec<_> = column.rows.iter().copied().filter(|&row| row < n).collect();
            let reduced = column.cost - rows.iter().map(|&row| prices[row]).sum::<f64>();
            let taken = f64::from(reduced < 0.0);
            solver.supply_sparse(k, taken * reduced, &rows, &vec![-taken; rows.len()], 0.0, 0.0).unwrap();
            solver.attach_primal(&[taken]).unwrap();
        }
    })
}

fn dual_solver(rows: usize, columns: &[Column]) -> Solver {
    let components = columns.len().to_string();
    let options = [("convex", "1"), ("maximize", "1"), ("tolerance", "1e-8"), ("components", &components)];
    let mut solver = solver_with(&vec![0.0; rows], &options);
    solver.set_bounds(Some(&vec![0.0; rows]), None).unwrap();
    solver
}

#[test]
fn cuts_extended_from_their_primals_lead_to_the_whole_problems_solution() {
    // The second has more columns than the search has summands.
    for (columns, extends) in [(40, true), (40, false), (300, true)] {
        let columns = cover_columns(ROWS, columns, 2);
        let mut whole = dual_solver(ROWS, &columns);
        solve_dual(&mut whole, &columns);

        let mut solver = dual_solver(ROWS - ADDED, &columns);
        assert_eq!(solve_dual(&mut solver, &columns).status, Status::Converged);
        let part = real(&solver, "value");
        let entries: Vec<_> = solver
            .cuts()
            .flat_map(|cut| {
                let rows = &columns[cut.function].rows;
                (ROWS - ADDED..ROWS).map(move |row| -cut.primal[0] * f64::from(rows.contains(&row)))
            })
            .collect();
        solver.add_variables(ADDED, Some(&[0.0; ADDED]), None, extends.then_some(&entries)).unwrap();
        assert_eq!(count(&solver, "cuts") > 0, extends);
        let course = solve_dual(&mut solver, &columns);
        assert_solved(&solver, &course, real(&whole, "value"));
        assert!(real(&solver, "value") > part + 1e-3, "the new rows did not bind");
        assert_eq!(solver.get_string("warning").unwrap(), "");

        let (mut cost, mut cover) = (0.0, [0.0; ROWS]);
        for (k, column) in columns.iter().enumerate() {
            let share = solver.get_primal(k).unwrap()[0];
            cost += share * column.cost;
            column.rows.iter().for_each(|&row| cover[row] += share);
        }
        assert!(cover.iter().all(|&cover| cover > 1.0 - 1e-4), "{cover:?}");
        assert_near(&[cost / real(&solver, "value")], &[1.0], 1e-4);

        solver.remove_variables(&Vec::from_iter((ROWS - ADDED..ROWS).rev())).unwrap();
        let course = solve_dual(&mut solver, &columns);
        assert_solved(&solver, &course, part);
    }
}

#[test]
fn removing_variables_renumbers_the_bounds_rows_ball_and_linear_term() {
    let mut solver = convex_solver(&[1.0; 4]);
    solver.set_bounds(None, Some(&[9.0, 9.0, 9.0, 1.0])).unwrap();
    solver.add_linear_constraint(&[0, 1], &[5.0, 1.0], -INFINITY, 2.0).unwrap();
    solver.add_linear_constraint(&[0], &[1.0], -1.0, 1.0).unwrap();
    solver.set_ball(Some(&[4.0, 2.0, 0.0, 1.0]), 5.0).unwrap();
    solver.set_linear_term(Some(&[100.0, -9.0, 0.0, -9.0])).unwrap();
    solve(&mut solver, &distance_to(&[0.0, 9.0, 9.0, 9.0]));
    solver.remove_variables(&[0]).unwrap();
    let course = solve(&mut solver, &distance_to(&[9.0; 3]));
    assert_solved(&solver, &course, 21.0 - 27.0);
    assert_near(&course.x, &[2.0, 3.0, 1.0], 1e-3);

    solver.set_ball(Some(&[4.0, 0.0, 0.0]), 3.0).unwrap();
    assert_refused(&mut solver, ErrorKind::Argument, "the ball", |solver| solver.remove_variables(&[0]));
}

#[test]
fn variables_can_change_before_the_first_step_and_withdraw_a_request() {
    let mut solver = convex_solver(&[1.0, 2.0]);
    solver.add_variables(2, Some(&[-INFINITY, 3.0]), None, None).unwrap();
    solver.remove_variables(&[0]).unwrap();
    assert_eq!(ask(&mut solver), [2.0, 0.0, 3.0]);
    solver.add_variables(1, None, Some(&[-1.0]), Some(&[])).unwrap();
    assert_refused(&mut solver, ErrorKind::Order, "withdrawn", |solver| {
        solver.supply(0.0, &[0.0; 4], 0.0, 0.0)
    });
    let course = solve(&mut solver, &distance_to(&[0.0; 4]));
    assert_eq!(course.requests[0], [2.0, 0.0, 3.0, -1.0]);
    assert_solved(&solver, &course, 4.0);
}

#[test]
fn an_added_variable_is_sized_in_proportion_to_the_given_scaling() {
    for unit in [1e-12, 1e12] {
        let [given, added] = [3, 2].map(|n| {
            let mut solver = convex_solver(&vec![0.0; n]);
            solver.set_scaling(Some(&[unit, 4.0 * unit, 2.0 * unit][..n])).unwrap();
            solver.add_variables(3 - n, None, None, None).unwrap();
            let start = ask(&mut solver);
            supply(&mut solver, &distance_to(&[1.0, 2.0, 3.0]), &start);
            let step = ask(&mut solver);
            [step[1] / step[0], step[2] / step[0]]
        });
        assert_near(&added, &given, 1e-9);
    }
}
