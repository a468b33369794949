//! Tasks: their protocol, and what they save.

use std::collections::VecDeque;

use bundle::{Assignment, ErrorKind, Solver, Status, Task};
use testbed::Random;
use testbed::vector::{dot, largest};

use crate::common::*;

const N: usize = 10;

/// A sum of maxima of affine functions. A piece's primal vector is its slope.
struct Sum(Vec<Vec<(f64, Vec<f64>)>>);

impl Sum {
    fn new(components: usize) -> Self {
        let random = &mut Random::new(components as u64);
        let centre = random.uniforms(N, -3.0, 3.0);
        let mut piece = || {
            let slope = random.normals(N);
            (random.normal() - dot(&slope, &centre), slope)
        };
        Self((0..components).map(|_| (0..30).map(|_| piece()).collect()).collect())
    }

    fn solver(&self, options: &[(&str, &str)]) -> Solver {
        let mut solver = solver_with(&[0.0; N], &[&[("convex", "1")], options].concat());
        solver.set_int("components", self.0.len() as i32).unwrap();
        solver
    }

    fn evaluate(&self, component: usize, x: &[f64]) -> (f64, &[f64]) {
        let (top, value) =
            largest(self.0[component].iter().map(|(constant, slope)| constant + dot(slope, x)));
        (value, &self.0[component][top].1)
    }

    fn value(&self, x: &[f64]) -> f64 {
        (0..self.0.len()).map(|component| self.evaluate(component, x).0).sum()
    }

    fn answer(&self, solver: &mut Solver, task: Task, x: &[f64]) {
        let (f, g) = self.evaluate(task.function, x);
        solver.supply_task(task.ticket, f, g, 0.0, 0.0).unwrap();
        solver.attach_primal(g).unwrap();
    }

    fn in_rounds(&self) -> Course {
        drive(&mut self.solver(&[]), |solver, x| {
            for component in 0..self.0.len() {
                let (f, g) = self.evaluate(component, x);
                solver.supply_component(component, f, g, 0.0, 0.0).unwrap();
                solver.attach_primal(g).unwrap();
            }
        })
    }

    /// Keeps so many tasks out, and answers the oldest.
    fn in_tasks(&self, solver: &mut Solver, workers: usize) -> (Status, Vec<f64>) {
        let (mut x, mut out) = (vec![0.0; N], VecDeque::new());
        loop {
            match if out.len() < workers { solver.next_task(&mut x).unwrap() } else { Assignment::Wait } {
                Assignment::Evaluate(task) => out.push_back((task, x.clone())),
                Assignment::Wait => out.pop_front().map(|(task, x)| self.answer(solver, task, &x)).unwrap(),
                Assignment::Ended(status) => return (status, x),
            }
        }
    }
}

fn take(solver: &mut Solver) -> (Task, Vec<f64>) {
    let mut x = vec![0.0; solver.dimension()];
    let Ok(Assignment::Evaluate(task)) = solver.next_task(&mut x) else { panic!("there is no task") };
    (task, x)
}

#[test]
fn tasks_reach_the_optimum_of_rounds_and_recover_the_primal() {
    for (components, workers) in [(60, 1), (60, 8), (700, 1), (700, 32)] {
        let sum = Sum::new(components);
        let (rounds, mut solver) = (sum.in_rounds(), sum.solver(&[]));
        let (status, x) = sum.in_tasks(&mut solver, workers);
        assert_eq!(status, Status::Converged);
        assert!((sum.value(&x) / sum.value(&rounds.x) - 1.0).abs() < 2e-6);
        assert!((solver.get_real("value").unwrap() / sum.value(&x) - 1.0).abs() < 1e-13);
        let residual =
            |i: usize| (0..components).map(|k| solver.get_primal(k).unwrap()[i]).sum::<f64>().abs();
        assert!((0..N).all(|i| residual(i) < 1e-2));
    }
}

#[test]
fn whole_rounds_give_the_bits_of_rounds_with_any_number_of_workers() {
    let sum = Sum::new(20);
    for workers in [1, 7, 50] {
        assert_eq!(sum.in_tasks(&mut sum.solver(&[("whole_rounds", "1")]), workers).1, sum.in_rounds().x);
    }
}

#[test]
fn a_straggler_holds_nobody_up_and_may_answer_after_the_end() {
    let (sum, mut stragglers) = (Sum::new(20), Vec::new());
    let mut solver = sum.solver(&[]);
    for k in 0..60 {
        let (task, x) = take(&mut solver);
        if k >= 20 && k % 10 == 0 { stragglers.push((task, x)) } else { sum.answer(&mut solver, task, &x) }
    }
    let end = sum.in_tasks(&mut solver, 1);
    assert_eq!((end.0, solver.get_int("tasks_outstanding")), (Status::Converged, Ok(4)));
    stragglers.iter().for_each(|(task, x)| sum.answer(&mut solver, *task, x));
    assert_eq!(sum.in_tasks(&mut solver, 1), end);
}

#[test]
fn a_limit_or_a_target_reports_the_progress_made_on_samples() {
    let sum = Sum::new(60);
    let (start, optimum) = (sum.value(&[0.0; N]), sum.value(&sum.in_rounds().x));
    let target = optimum + 0.05 * (start - optimum);
    let endings = [
        ("max_evaluations", "15".into(), Status::MaxEvaluations),
        ("target", target.to_string(), Status::TargetReached),
    ];
    for (option, value, ending) in endings {
        let mut solver = sum.solver(&[(option, &value)]);
        let (status, x) = sum.in_tasks(&mut solver, 1);
        assert!(status == ending && sum.value(&x) <= target && solver.get_int("evaluations").unwrap() <= 15);
        assert!((solver.get_real("value").unwrap() / sum.value(&x) - 1.0).abs() < 1e-13);
    }
}

#[test]
fn a_wrong_ticket_or_answer_is_refused_and_nothing_is_lost() {
    let sum = Sum::new(3);
    let mut solver = sum.solver(&[]);
    assert_eq!(solver.return_task(1).unwrap_err().kind(), ErrorKind::Order);
    let [(first, x), (second, _), (third, _)] = [(); 3].map(|()| take(&mut solver));
    sum.answer(&mut solver, first, &x);
    solver.return_task(third.ticket).unwrap();
    solver.select_task(second.ticket).unwrap();
    let (before, g) = (solver.save_memory().unwrap(), [0.0; N]);
    let refusals = [
        (solver.supply_task(first.ticket, 0.0, &g, 0.0, 0.0), ErrorKind::Order),
        (solver.supply_task(third.ticket, 0.0, &g, 0.0, 0.0), ErrorKind::Order),
        (solver.supply_task(third.ticket + 1, 0.0, &g, 0.0, 0.0), ErrorKind::Argument),
        (solver.select_task(usize::MAX), ErrorKind::Argument),
        (solver.supply_task(second.ticket, 0.0, &g, -2.0, 0.0), ErrorKind::Argument),
        (solver.supply_component(third.function, 0.0, &g, 0.0, 0.0), ErrorKind::Argument),
        (solver.step(&mut [0.0; N]).map(drop), ErrorKind::Order),
    ];
    refusals.into_iter().for_each(|(refusal, kind)| assert_eq!(refusal.unwrap_err().kind(), kind));
    assert!(solver.save_memory().unwrap() == before);
    sum.answer(&mut solver, second, &x);
    assert_eq!(sum.in_tasks(&mut solver, 2).0, Status::Converged);
}

#[test]
fn late_answers_keep_their_point_and_outlive_new_bounds_but_not_new_functions() {
    let sum = Sum::new(4);
    let mut solver = sum.solver(&[]);
    let [(late, x), (void, _)] = [(); 2].map(|()| take(&mut solver));
    solver.set_bounds(Some(&[1.0; N]), None).unwrap();
    let (task, moved) = take(&mut solver);
    assert_eq!(moved, [1.0; N]);
    solver.select_task(late.ticket).unwrap();
    assert_eq!(solver.get_vector("requested_point").unwrap(), x);
    let (f, g) = sum.evaluate(late.function, &x);
    solver.supply_sparse(late.function, f, &(0..N).collect::<Vec<_>>(), g, 0.0, 0.0).unwrap();
    solver.attach_primal(&[7.0; N]).unwrap();
    let (constant, slope) = &sum.0[late.function][0];
    solver.supply_cut(late.function, *constant, slope, 0.0, 0.0).unwrap();
    solver.attach_primal(&[8.0; N]).unwrap();
    solver.supply_task(task.ticket, f64::NAN, &[], 0.0, 0.0).unwrap();
    take(&mut solver);
    assert_eq!(solver.cuts().map(|cut| cut.primal[0]).sum::<f64>(), 15.0);

    solver.revise_cuts(None).unwrap();
    assert_eq!(solver.select_task(void.ticket).unwrap_err().kind(), ErrorKind::Order);
    assert_eq!(sum.in_tasks(&mut solver, 3).0, Status::Converged);
}

#[test]
fn a_components_cutoff_is_what_the_others_leave() {
    assert!((3..9).map(early_stops).sum::<usize>() > 0);
}

/// How often a component before the last passes its cutoff.
fn early_stops(components: usize) -> usize {
    let sum = Sum::new(components);
    let mut solver = sum.solver(&[("controllable_accuracy", "1"), ("error_model", "lower")]);
    let (mut stopped_early, mut rejected_at) = (0, None);
    let course = drive(&mut solver, |solver, x| {
        let serious = solver.get_int("serious_steps").unwrap();
        assert!(
            rejected_at.take().is_none_or(|before| before == serious),
            "a point above a cutoff was accepted"
        );
        let shares: f64 = (0..components).map(|k| solver.component_accuracy(k).unwrap()).sum();
        assert!((shares - solver.requested_accuracy()).abs() <= 1e-12 * shares);
        for k in 0..components {
            let (f, g) = sum.evaluate(k, x);
            if f > solver.component_cutoff(k).unwrap() {
                assert!(sum.value(x) > solver.cutoff() - 1e-9);
                (stopped_early, rejected_at) =
                    (stopped_early + usize::from(k + 1 < components), Some(serious));
            }
            solver.supply_component(k, f, g, 0.0, 0.0).unwrap();
        }
    });
    assert_eq!(course.status, Status::Converged);
    stopped_early
}

/// With slopes as primal vectors, the recovered ones must add up to the certificate's subgradient: at any moment, and
/// whichever cuts have been dropped or merged since it was formed.
#[test]
fn the_recovered_solution_is_always_the_certificates() {
    for seed in 0..60 {
        let (random, components) = (&mut Random::new(seed), 1 + seed as usize % 6);
        let (sum, workers) = (Sum::new(components), 1 + random.index(4));
        let cuts = (random.index(3) * 6 * components).to_string();
        let mut solver = sum.solver(&[("bundle_size", &cuts), ("max_evaluations", "400")]);
        let (mut out, mut x) = (Vec::new(), vec![0.0; N]);
        loop {
            let assignment = solver.next_task(&mut x).unwrap();
            if solver.get_real("value").is_ok_and(f64::is_finite) {
                let primals: Vec<_> = (0..components).map(|k| solver.get_primal(k).unwrap()).collect();
                if solver.get_real("aggregate_norm").is_ok_and(f64::is_finite) {
                    for (i, entry) in solver.get_vector("aggregate_subgradient").unwrap().iter().enumerate() {
                        let total: f64 = primals.iter().map(|primal| primal[i]).sum();
                        assert!((total - entry).abs() < 1e-9, "seed {seed}: {total} against {entry}");
                    }
                }
            }
            match assignment {
                Assignment::Ended(_) => break,
                Assignment::Evaluate(task) => out.push((task, x.clone())),
                Assignment::Wait => {}
            }
            if out.len() >= workers || assignment == Assignment::Wait {
                let (task, x) = out.swap_remove(random.index(out.len()));
                sum.answer(&mut solver, task, &x);
            }
        }
    }
}
