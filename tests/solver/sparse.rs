//! Sums of many sparse components, and many rows: the problems of the sparse master problem.

use bundle::{Assignment, Solver, Status};
use testbed::Random;
use testbed::sparse::{Entries, Network, Simplices};
use testbed::vector::{dot, scaled};

use crate::common::*;
use crate::reference::{Maximum, Polyhedral};

const N: usize = 120;
const COMPONENTS: usize = 80;

/// A vector whose nonzeros lie among five neighbours.
fn narrow(first: usize, random: &mut Random) -> Vec<f64> {
    let mut vector = vec![0.0; N];
    (0..5).for_each(|k| vector[(first + k) % N] = random.normal());
    vector
}

/// Bit k of the seed gives it feature k. The origin is feasible.
fn polyhedral(seed: u64) -> Polyhedral {
    let (random, has) = (&mut Random::new(seed), |feature: u32| seed >> feature & 1 == 1);
    let mut maximum = |first: usize, highest: f64| {
        Maximum((0..8).map(|_| (narrow(first, random), random.uniform(highest - 2.0, highest))).collect())
    };
    let components = (0..COMPONENTS).map(|k| maximum(k * N / COMPONENTS, 1.0)).collect();
    let constraints = (0..if has(0) { 3 } else { 0 }).map(|k| maximum(30 * k, -0.05)).collect();
    let row = |k: usize| (narrow(6 * k, random), if k.is_multiple_of(3) { 0.0 } else { -0.1 }, 0.0);
    Polyhedral {
        components,
        constraints,
        rows: (0..if has(1) { 20 } else { 0 }).map(row).collect(),
        ball: has(2).then(|| (vec![0.05; N], 1.5)),
        linear_term: random.uniforms(N, -0.3, 0.3),
        lower: random.uniforms(N, -3.0, 0.0),
        upper: random.uniforms(N, 0.0, 3.0),
    }
}

fn solver_for(problem: &Polyhedral, options: &[(&str, &str)]) -> Solver {
    let mut solver = solver_with(&[0.7; N], &[&[("convex", "1")], options].concat());
    solver.set_int("components", problem.components.len() as i32).unwrap();
    solver.set_int("constraints", problem.constraints.len() as i32).unwrap();
    solver.set_linear_term(Some(&problem.linear_term)).unwrap();
    solver.set_bounds(Some(&problem.lower), Some(&problem.upper)).unwrap();
    for (row, lower, upper) in &problem.rows {
        let (index, value) = nonzeros(row);
        solver.add_linear_constraint(&index, &value, *lower, *upper).unwrap();
    }
    problem.ball.iter().for_each(|(centre, radius)| solver.set_ball(Some(centre), *radius).unwrap());
    solver
}

fn nonzeros(vector: &[f64]) -> (Vec<usize>, Vec<f64>) {
    vector.iter().copied().enumerate().filter(|(_, entry)| *entry != 0.0).unzip()
}

fn answer(solver: &mut Solver, problem: &Polyhedral, function: usize, x: &[f64]) {
    let maximum = problem.components.iter().chain(&problem.constraints).nth(function).unwrap();
    let (f, piece) = maximum.at(x);
    let (index, value) = nonzeros(&maximum.0[piece].0);
    solver.supply_sparse(function, f, &index, &value, 0.0, 0.0).unwrap();
}

fn finish(solver: &mut Solver, problem: &Polyhedral) -> Course {
    drive(solver, |solver, x| {
        (0..problem.components.len() + problem.constraints.len()).for_each(|k| answer(solver, problem, k, x))
    })
}

#[test]
fn sparse_sums_agree_with_clarabel_and_no_cut_is_stored_twice() {
    for seed in 0..16 {
        let problem = polyhedral(seed);
        let mut solver = solver_for(&problem, &[]);
        let (course, optimum) = (finish(&mut solver, &problem), problem.optimum().unwrap());
        assert_solved(&solver, &course, optimum);
        assert!(real(&solver, "lower_bound") <= optimum + 1e-6, "seed {seed}");
        assert!(count(&solver, "cuts") <= 8 * (COMPONENTS + 3), "seed {seed}");
    }
}

/// So few parts get the dense form, which takes their products entry by entry.
#[test]
fn short_sparse_sums_agree_with_clarabel() {
    for seed in 0..32 {
        let mut problem = polyhedral(seed);
        problem.components = problem.components.into_iter().step_by(3 + seed as usize / 8).collect();
        let mut solver = solver_for(&problem, &[]);
        if seed % 3 == 0 {
            solver.set_scaling(Some(&Random::new(seed).uniforms(N, 0.5, 2.0))).unwrap();
        }
        let (course, optimum) = (finish(&mut solver, &problem), problem.optimum().unwrap());
        assert_solved(&solver, &course, optimum);
        assert!(real(&solver, "lower_bound") <= optimum + 1e-6, "seed {seed}");
    }
}

/// Steep penalties need so many passes that the finish takes over.
#[test]
fn a_steep_sparse_sum_resumes_bit_for_bit_and_keeps_its_primal_vectors() {
    let mut problem = polyhedral(0);
    for Maximum(pieces) in problem.components.iter_mut().step_by(9) {
        *pieces = [1e5, -1e5].map(|weight| (scaled(weight, &pieces[0].0), 0.0)).into();
    }
    let run = |reloads: bool| {
        let mut solver = solver_for(&problem, &[]);
        let course = drive(&mut solver, |solver, x| {
            if reloads {
                *solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
            }
            for k in 0..COMPONENTS {
                answer(solver, &problem, k, x);
                solver.attach_primal(&[k as f64]).unwrap();
            }
        });
        assert_solved(&solver, &course, problem.optimum().unwrap());
        assert!((0..COMPONENTS).all(|k| (solver.get_primal(k).unwrap()[0] - k as f64).abs() < 1e-9));
        course
    };
    assert!(run(false) == run(true));
}

#[test]
fn the_published_methods_take_sparse_answers() {
    let problem = Polyhedral { lower: vec![-INFINITY; N], upper: vec![INFINITY; N], ..polyhedral(0) };
    for method in ["kiwiel", "hintermuller", "solodov", "hare", "noll"] {
        let run = |is_sparse: bool| {
            let mut solver = solver_for(&problem, &[("method", method), ("max_evaluations", "15")]);
            solver.set_ball(None, if method == "hare" { 20.0 } else { INFINITY }).unwrap();
            let densely = |solver: &mut Solver, x: &[f64]| {
                for (k, component) in problem.components.iter().enumerate() {
                    let (f, piece) = component.at(x);
                    solver.supply_component(k, f, &component.0[piece].0, 0.0, 0.0).unwrap();
                }
            };
            if is_sparse { finish(&mut solver, &problem) } else { drive(&mut solver, densely) }
        };
        assert!(run(true) == run(false), "{method}");
    }
}

#[test]
fn a_sparse_sum_follows_changes_to_its_problem() {
    let mut problem = polyhedral(2);
    let mut solver = solver_for(&problem, &[]);
    finish(&mut solver, &problem);

    problem.upper.iter_mut().step_by(3).for_each(|upper| *upper *= 0.1);
    solver.set_bounds(Some(&problem.lower), Some(&problem.upper)).unwrap();
    problem.rows.push((vec![1.0; N], 2.0, 3.0));
    solver.add_linear_constraint(&(0..N).collect::<Vec<_>>(), &[1.0; N], 2.0, 3.0).unwrap();
    let course = finish(&mut solver, &problem);
    assert_solved(&solver, &course, problem.optimum().unwrap());

    // The last variable goes, and comes back with no cut or row that knows of it.
    solver.remove_variables(&[N - 1]).unwrap();
    solver.add_variables(1, Some(&[0.0]), Some(&[0.0]), Some(&vec![0.0; count(&solver, "cuts")])).unwrap();
    (problem.lower[N - 1], problem.upper[N - 1]) = (0.0, 0.0);
    let course = finish(&mut solver, &problem);
    assert_solved(&solver, &course, problem.optimum().unwrap());
}

#[test]
fn a_sparse_sum_is_solved_in_tasks_with_feasibility_cuts() {
    let mut problem = polyhedral(2);
    problem.rows.retain(|(_, lower, _)| *lower < 0.0);
    problem.rows.iter_mut().for_each(|(_, lower, _)| *lower = -INFINITY);
    let (optimum, domain) = (problem.optimum().unwrap(), std::mem::take(&mut problem.rows));
    let (mut solver, mut x) = (solver_for(&problem, &[]), vec![0.0; N]);
    let status = loop {
        let task = match solver.next_task(&mut x).unwrap() {
            Assignment::Evaluate(task) => task,
            Assignment::Ended(status) => break status,
            Assignment::Wait => panic!("no task is out"),
        };
        solver.select_task(task.ticket).unwrap();
        match domain.get(task.function).filter(|(row, ..)| dot(row, &x) > 1e-9) {
            Some((row, ..)) => solver.supply_infeasible(task.function, dot(row, &x), row).unwrap(),
            None => answer(&mut solver, &problem, task.function, &x),
        }
    };
    assert_solved(&solver, &Course { status, x, requests: Vec::new() }, optimum);
}

fn network_solver(network: &Network, options: &[(&str, &str)]) -> Solver {
    let mut solver = solver_with(&vec![0.0; network.dimension()], &[&[("convex", "1")], options].concat());
    solver.set_int("components", network.arcs.len() as i32).unwrap();
    solver.set_linear_term(Some(&network.linear_term)).unwrap();
    solver
}

fn answer_arcs(solver: &mut Solver, network: &Network, x: &[f64]) {
    let (mut answer, mut solution) = (Entries::default(), Vec::new());
    for arc in 0..network.arcs.len() {
        network.evaluate(arc, x, &mut answer, &mut solution);
        solver.supply_sparse(arc, answer.value, &answer.index, &answer.slopes, 0.0, 0.0).unwrap();
        solver.attach_primal(&solution).unwrap();
    }
}

#[test]
fn a_network_gets_its_flows_back_and_resumes_from_any_checkpoint() {
    let network = Network::new(10, 60, 70, 1);
    let mut solver = network_solver(&network, &[]);
    let mut saved = Vec::new();
    let course = drive(&mut solver, |solver, x| {
        answer_arcs(solver, &network, x);
        if [0, 3, 20].contains(&count(solver, "evaluations")) {
            saved.push((count(solver, "evaluations"), solver.save_memory().unwrap()));
        }
    });
    assert_eq!(course.status, Status::Converged);
    let with_zeros = size_of::<f64>() * count(&solver, "cuts") * network.dimension();
    assert!(solver.save_memory().unwrap().len() < with_zeros);
    for (evaluations, bytes) in saved {
        let rest =
            drive(&mut Solver::load_memory(&bytes).unwrap(), |solver, x| answer_arcs(solver, &network, x));
        assert!(rest.requests == course.requests[evaluations + 1..], "from round {evaluations}");
    }

    // Flows that meet the demands at the dual's value prove it optimal.
    let (commodities, mut balance, mut cost) = (network.demands.len(), network.linear_term.clone(), 0.0);
    for (number, arc) in network.arcs.iter().enumerate() {
        let solution = solver.get_primal(number).unwrap();
        cost += arc.fixed_cost * solution[commodities];
        for (k, flow) in solution[..commodities].iter().enumerate() {
            cost += arc.cost * flow;
            balance[arc.tail * commodities + k] += flow;
            balance[arc.head * commodities + k] -= flow;
        }
    }
    assert_near(&balance, &vec![0.0; balance.len()], 2e-3);
    assert_near(&[-cost / real(&solver, "value")], &[1.0], 2e-5);
    let is_flow =
        |primal: &[f64]| primal.len() == commodities + 1 && (0.0..=1.0 + 1e-9).contains(&primal[commodities]);
    assert!(solver.cuts().all(|cut| is_flow(cut.primal)));
}

/// An LP solver leaves rounding errors in every entry that its solution could have, the zeros included.
#[test]
fn dust_in_a_sum_costs_no_rounds() {
    let network = Network::new(10, 60, 70, 1);
    let rounds = |dust: f64| {
        let (mut solver, random) =
            (network_solver(&network, &[("max_evaluations", "300")]), &mut Random::new(1));
        let (mut answer, mut solution, commodities) = (Entries::default(), Vec::new(), network.demands.len());
        let course = drive(&mut solver, |solver, x| {
            for (number, arc) in network.arcs.iter().enumerate() {
                network.evaluate(number, x, &mut answer, &mut solution);
                let (mut g, largest) =
                    (vec![0.0; x.len()], answer.slopes.iter().copied().fold(0.0, f64::max));
                answer.index.iter().zip(&answer.slopes).for_each(|(&i, slope)| g[i] = *slope);
                for k in (random.index(10)..commodities).step_by(10) {
                    g[arc.tail * commodities + k] += dust * largest * random.uniform(-1.0, 1.0);
                }
                solver.supply_component(number, answer.value, &g, 0.0, 0.0).unwrap();
            }
        });
        assert_eq!((course.status, &*solver.get_string("warning").unwrap()), (Status::Converged, ""));
        course.requests.len()
    };
    assert!(2 * rounds(1e-12) <= 3 * rounds(0.0));
}

#[test]
fn threads_change_no_bit_of_a_sparse_sum() {
    let network = Network::new(100, 1000, 60, 2);
    let run = |threads: &str| {
        let mut solver = network_solver(&network, &[("threads", threads), ("max_evaluations", "30")]);
        drive(&mut solver, |solver, x| answer_arcs(solver, &network, x))
    };
    assert!(run("1") == run("3"));
}

#[test]
fn three_hundred_simplices_are_solved_as_one_function_and_as_a_sum() {
    let problem = Simplices::new(300, 1);
    let n = problem.dimension();
    for components in [1, n / Simplices::WIDTH] {
        let mut solver = convex_solver(&vec![0.0; n]);
        solver.set_int("components", components as i32).unwrap();
        solver.set_bounds(Some(&vec![0.0; n]), None).unwrap();
        problem.rows().for_each(|row| solver.add_linear_constraint(&row, &[1.0; 4], 1.0, 1.0).unwrap());
        let all: Vec<_> = (0..n).collect();
        let course = drive(&mut solver, |solver, x| {
            assert!(x.chunks(4).all(|run| (run.iter().sum::<f64>() - 1.0).abs() < 1e-10));
            for (k, index) in all.chunks(n / components).enumerate() {
                let (values, slopes): (Vec<_>, Vec<_>) = index.iter().map(|&i| problem.term(i, x[i])).unzip();
                solver.supply_sparse(k, values.iter().sum(), index, &slopes, 0.0, 0.0).unwrap();
            }
        });
        assert_solved(&solver, &course, problem.optimum());
        assert!(course.requests.len() < 1000 && Solver::load_memory(&solver.save_memory().unwrap()).is_ok());
    }
}

#[test]
fn components_are_grouped_once_they_turn_out_to_overlap() {
    // At the origin every subgradient is zero, and further on none has a zero.
    let (n, components) = (1000, 300);
    let threshold = |k: usize| 0.5 + k as f64 / components as f64;
    let mut solver = convex_solver(&vec![0.0; n]);
    solver.set_int("components", components as i32).unwrap();
    solver.set_linear_term(Some(&vec![-200.5 / n as f64; n])).unwrap();
    let course = drive(&mut solver, |solver, x| {
        let mean = x.iter().sum::<f64>() / n as f64;
        for k in 0..components {
            let slope = f64::from(mean > threshold(k));
            solver
                .supply_component(k, slope * (mean - threshold(k)), &vec![slope / n as f64; n], 0.0, 0.0)
                .unwrap();
            solver.attach_primal(&[slope]).unwrap();
        }
    });
    let best = threshold(200);
    assert_solved(&solver, &course, (0..200).map(|k| best - threshold(k)).sum::<f64>() - 200.5 * best);
    assert_near(&[0, 200, 299].map(|k| solver.get_primal(k).unwrap()[0]), &[1.0, 0.5, 0.0], 1e-2);
}

#[test]
fn primal_vectors_count_towards_the_memory_limit() {
    let problem = distance_to(&Random::new(1).uniforms(40, -1.0, 1.0));
    let run = |size: usize| {
        let mut solver = solver_with(&problem.start, &[("memory_limit", "4"), ("max_evaluations", "60")]);
        drive(&mut solver, |solver, x| {
            supply(solver, &problem, x);
            solver.attach_primal(&vec![1.0 + x[0].abs(); size]).unwrap();
        });
        (size_of::<f64>() * size * count(&solver, "cuts"), solver.get_string("warning").unwrap())
    };
    let (bytes, warning) = run(15_000);
    assert!(bytes < 2 << 20 && warning.is_empty(), "{bytes}, {warning}");
    assert!(run(50_000).1.starts_with("memory_limit = 4 is exceeded"));
}

#[test]
fn a_sparse_sum_keeps_within_a_tight_memory_limit() {
    let network = Network::new(12, 100, 80, 3);
    let run = |limit: &str| {
        let mut solver = network_solver(&network, &[("memory_limit", limit), ("max_evaluations", "60")]);
        drive(&mut solver, |solver, x| answer_arcs(solver, &network, x));
        assert_eq!(solver.get_string("warning").unwrap(), "");
        (count(&solver, "cuts"), real(&solver, "value"))
    };
    let (tight, ample) = (run("0.8"), run("256"));
    assert!(tight.0 < ample.0 && (tight.1 / ample.1 - 1.0).abs() < 0.02, "{tight:?}, {ample:?}");
}

/// Free prices for each scenario, and rows that make them sum to zero. Each scenario picks the best of all sets of sites.
#[test]
fn dual_decomposition_with_free_prices_converges() {
    const SITES: usize = 2;
    const SCENARIOS: usize = N / SITES;
    for seed in 0..20 {
        let random = &mut Random::new(seed);
        let among = |variables: &mut dyn Iterator<Item = usize>, value: f64| {
            let mut vector = vec![0.0; N];
            variables.for_each(|i| vector[i] = value);
            vector
        };
        let mut scenario = |s: usize| {
            let open = |set: usize| {
                among(&mut (0..SITES).filter(|j| set >> j & 1 == 1).map(|j| s * SITES + j), -0.1)
            };
            Maximum((0..1 << SITES).map(|set| (open(set), random.uniform(0.0, 5.0))).collect())
        };
        let problem = Polyhedral {
            components: (0..SCENARIOS).map(&mut scenario).collect(),
            constraints: Vec::new(),
            rows: (0..SITES).map(|j| (among(&mut (j..N).step_by(SITES), 1.0), 0.0, 0.0)).collect(),
            ball: None,
            linear_term: vec![0.0; N],
            lower: vec![-INFINITY; N],
            upper: vec![INFINITY; N],
        };

        let mut solver = solver_for(&problem, &[]);
        let course = finish(&mut solver, &problem);
        assert_solved(&solver, &course, problem.optimum().unwrap());
    }
}
