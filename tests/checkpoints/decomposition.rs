//! The samples of a decomposition: a sum in the sparse form, with a primal mixture, feasibility cuts, and tasks
//! outstanding or a round half answered. Like a scenario, its problems may not be changed.

use std::collections::VecDeque;

use bundle::{Assignment, Solver, Status, Task};

use crate::samples::{open_whole, samples_of, write_sample};
use crate::{ledger, scenario};

/// Each component has so many variables, and shares the later half with the next.
const WIDTH: usize = 16;
/// Above every centre, so that each wall binds.
const WALL: f64 = 7.0;

struct Decomposition {
    name: &'static str,
    components: usize,
    /// Whether every sixth component can be evaluated only where its first variable is at least [`WALL`].
    has_walls: bool,
    in_tasks: bool,
    /// Brings a new solver to the moment of the sample.
    prepare: fn(&Self, &mut Solver),
}

const ALL: [Decomposition; 4] = [
    Decomposition {
        name: "decomposition",
        components: 24,
        has_walls: false,
        in_tasks: true,
        prepare: |problem, solver| {
            problem.solve_roughly(solver);
            (0..3).for_each(|_| drop(next_task(solver)));
        },
    },
    Decomposition {
        name: "stragglers",
        components: 42,
        has_walls: true,
        in_tasks: true,
        prepare: |problem, solver| {
            problem.solve_roughly(solver);
            // The first tasks stay out while the search moves on, and one of them is answered late.
            let mut slow: VecDeque<_> = (0..4).map(|_| next_task(solver)).collect();
            for _ in 0..problem.components + 3 {
                let (task, x) = next_task(solver);
                problem.answer_task(solver, task, &x);
            }
            slow.push_back(next_task(solver));
            slow.pop_front().into_iter().for_each(|(task, x)| problem.answer_task(solver, task, &x));
        },
    },
    Decomposition {
        name: "half_a_round",
        components: 42,
        has_walls: true,
        in_tasks: false,
        prepare: |problem, solver| {
            problem.solve_roughly(solver);
            problem.answer_half(solver);
        },
    },
    Decomposition {
        name: "outside_the_domain",
        components: 24,
        has_walls: true,
        in_tasks: false,
        prepare: Decomposition::answer_half,
    },
];

fn next_task(solver: &mut Solver) -> (Task, Vec<f64>) {
    let mut x = vec![0.0; solver.dimension()];
    match solver.next_task(&mut x).unwrap() {
        Assignment::Evaluate(task) => (task, x),
        other => panic!("there is work to do, but the solver says {other:?}"),
    }
}

impl Decomposition {
    fn dimension(&self) -> usize {
        self.components * WIDTH / 2
    }

    /// Component k is Σ |xᵢ − c| over these pairs, and its primal vector holds the signs.
    fn terms(&self, k: usize) -> impl Iterator<Item = (usize, f64)> {
        (0..WIDTH).map(move |j| ((k * WIDTH / 2 + j) % self.dimension(), ((5 * k + 3 * j * j) % 7) as f64))
    }

    fn is_walled(&self, k: usize) -> bool {
        self.has_walls && k.is_multiple_of(6)
    }

    /// Each variable is best at its wall, or else anywhere between its two centres.
    fn optimum(&self) -> f64 {
        let mut centres = vec![Vec::new(); self.dimension()];
        (0..self.components).flat_map(|k| self.terms(k)).for_each(|(i, centre)| centres[i].push(centre));
        let least = |(i, centres): (usize, &Vec<f64>)| {
            let is_walled = i.is_multiple_of(WIDTH / 2) && self.is_walled(i / (WIDTH / 2));
            let best = if is_walled { WALL } else { centres[0] };
            centres.iter().map(|centre| (best - centre).abs()).sum::<f64>()
        };
        centres.iter().enumerate().map(least).sum()
    }

    fn answer(&self, solver: &mut Solver, k: usize, x: &[f64]) {
        let (index, gaps): (Vec<_>, Vec<_>) = self.terms(k).map(|(i, centre)| (i, x[i] - centre)).unzip();
        let mut slopes: Vec<_> = gaps.iter().map(|gap| gap.signum()).collect();
        if self.is_walled(k) && x[index[0]] < WALL {
            slopes.fill(0.0);
            slopes[0] = -1.0;
            solver.supply_infeasible_sparse(k, WALL - x[index[0]], &index[..1], &slopes[..1]).unwrap();
        } else {
            solver
                .supply_sparse(k, gaps.iter().map(|gap| gap.abs()).sum(), &index, &slopes, 0.0, 0.0)
                .unwrap();
        }
        solver.attach_primal(&slopes).unwrap();
    }

    fn answer_task(&self, solver: &mut Solver, task: Task, x: &[f64]) {
        solver.select_task(task.ticket).unwrap();
        self.answer(solver, task.function, x);
    }

    fn answer_half(&self, solver: &mut Solver) {
        let mut x = vec![0.0; self.dimension()];
        assert_eq!(solver.step(&mut x), Ok(Status::Evaluate));
        (0..self.components / 2).for_each(|k| self.answer(solver, k, &x));
    }

    /// A rough ending leaves a mixture, and work to do.
    fn solve_roughly(&self, solver: &mut Solver) {
        solver.set_real("tolerance", 0.1).unwrap();
        solver.set_real("primal_tolerance", 1.0).unwrap();
        self.finish(solver);
        ask_for_digits(solver);
    }

    /// With one worker. Returns the ending, and the answers that it took in units of whole rounds.
    fn finish(&self, solver: &mut Solver) -> (Status, usize) {
        let (mut x, mut answers) = (vec![0.0; self.dimension()], 0usize);
        let status = loop {
            if self.in_tasks {
                match solver.next_task(&mut x).unwrap() {
                    Assignment::Evaluate(task) => self.answer_task(solver, task, &x),
                    Assignment::Ended(status) => break status,
                    Assignment::Wait => panic!("nothing is outstanding, but the solver waits"),
                }
                answers += 1;
            } else if let Some(k) = first_unanswered(solver) {
                let x = solver.get_vector("requested_point").unwrap();
                self.answer(solver, k, &x);
                answers += 1;
            } else if let Some(end) =
                Some(solver.step(&mut x).unwrap()).filter(|end| *end != Status::Evaluate)
            {
                break end;
            }
        };
        (status, answers.div_ceil(self.components))
    }
}

fn first_unanswered(solver: &Solver) -> Option<usize> {
    solver.get_vector("answered").ok()?.iter().position(|flag| *flag == 0.0)
}

fn ask_for_digits(solver: &mut Solver) {
    solver.set_real("tolerance", 1e-7).unwrap();
    solver.set_real("primal_tolerance", 1e-5).unwrap();
}

fn facts(solver: &Solver) -> Vec<String> {
    let mut facts = scenario::facts(solver);
    let counts = ["tasks_answered", "tasks_outstanding", "feasibility_cuts"];
    facts.extend(counts.map(|name| format!("{name} = {}", solver.get_int(name).unwrap())));
    facts.extend(
        (0..solver.get_int("components").unwrap() as usize)
            .filter_map(|k| Some(format!("primal {k} = {:.6?}", solver.get_primal(k).ok()?))),
    );
    facts
}

#[test]
#[ignore = "writes into the source tree"]
fn write_samples() {
    for problem in &ALL {
        let mut solver = Solver::new(&vec![0.0; problem.dimension()]).unwrap();
        solver.set_int("convex", 1).unwrap();
        solver.set_int("components", problem.components as i32).unwrap();
        ask_for_digits(&mut solver);
        (problem.prepare)(problem, &mut solver);
        write_sample(problem.name, &solver, facts, |solver| problem.finish(solver).1);
    }
}

#[test]
fn each_sample_opens_whole_and_resumes_to_both_solutions() {
    let mut total = ledger::Calls::default();
    for problem in &ALL {
        for path in samples_of(problem.name) {
            let mut solver = open_whole(&path, facts);
            let (status, calls) = problem.finish(&mut solver);
            assert_eq!(status, Status::Converged, "{path:?}");
            let optimum = problem.optimum();
            assert!((solver.get_real("value").unwrap() - optimum).abs() <= 1e-6 * optimum, "{path:?}");
            let mut residual = vec![0.0; problem.dimension()];
            for k in 0..problem.components {
                problem
                    .terms(k)
                    .zip(solver.get_primal(k).unwrap())
                    .for_each(|((i, _), sign)| residual[i] += sign);
            }
            assert!(residual.iter().all(|entry| entry.abs() <= 1e-4), "{path:?}");
            total.add(&path, calls);
        }
    }
    total.assert_similar();
}
