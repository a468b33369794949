//! The default method's quadratic pieces: what they save, and that they cost little where they cannot help.

use bundle::{Solver, Status};
use testbed::vector::{along, dot, largest};
use testbed::{Problem, Random, classic};

const SEEDS: u64 = 20;

/// Which further cuts the oracle of a maximum gives.
#[derive(Clone, Copy, Debug)]
enum Further {
    None,
    /// Every function, in order.
    All,
    /// So many runners-up.
    Ranked(usize),
}

fn evaluate(function: &Problem, x: &[f64]) -> (f64, Vec<f64>) {
    let mut g = vec![0.0; x.len()];
    (function.evaluate(x, &mut g), g)
}

/// Minimises the largest function until the run has converged, and returns the requests. `between` gets the
/// solver after each answer.
fn minimise_maximum(
    solver: &mut Solver,
    functions: &[Problem],
    further: Further,
    between: impl Fn(&mut Solver),
) -> Vec<Vec<f64>> {
    let (mut x, mut requests) = (vec![0.0; solver.dimension()], Vec::new());
    while solver.step(&mut x).unwrap() == Status::Evaluate {
        let all: Vec<_> = functions.iter().map(|function| evaluate(function, &x)).collect();
        let mut ranked = all.clone();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        solver.supply(ranked[0].0, &ranked[0].1, 0.0, 0.0).unwrap();
        let cuts = match further {
            Further::None => &[],
            Further::All => &all[..],
            Further::Ranked(count) => &ranked[1..=count],
        };
        cuts.iter().for_each(|(value, g)| solver.supply_cut(0, *value, g, 0.0, 0.0).unwrap());
        requests.push(x.clone());
        between(solver);
    }
    assert_eq!(solver.step(&mut x), Ok(Status::Converged), "from {:?}", requests[0]);
    requests
}

/// From starts near the first function's, each run reaching the optimum. No point may be asked for twice.
fn mean_calls(functions: &[Problem], further: Further, optimum: f64, prepare: impl Fn(&mut Solver)) -> f64 {
    let calls = |seed: u64| {
        let mut solver = Solver::new(&functions[0].moved_start(0.05, seed).start).unwrap();
        prepare(&mut solver);
        let requests = minimise_maximum(&mut solver, functions, further, |_| {});
        let value = solver.get_real("value").unwrap();
        assert!((value - optimum).abs() <= 1e-5 * (1.0 + optimum.abs()), "seed {seed} ends at {value}");
        assert!(requests.windows(2).all(|pair| pair[0] != pair[1]), "seed {seed} repeats a point");
        requests.len()
    };
    (1..=SEEDS).map(calls).sum::<usize>() as f64 / SEEDS as f64
}

/// The pieces of (1 − x₀)² + 10 maxᵢ |xᵢ₊₁ − xᵢ²|.
fn valley(n: usize) -> Vec<Problem> {
    let piece = |(i, weight): (usize, f64)| {
        Problem::new("valley", vec![-0.5; n], move |x, g| {
            g.fill(0.0);
            (g[i], g[i + 1]) = (-2.0 * weight * x[i], weight);
            g[0] += 2.0 * (x[0] - 1.0);
            (1.0 - x[0]).powi(2) + weight * (x[i + 1] - x[i] * x[i])
        })
    };
    (0..n - 1).flat_map(|i| [(i, 10.0), (i, -10.0)]).map(piece).collect()
}

#[test]
fn a_curved_valley_is_followed_and_faster_with_all_its_pieces_listed() {
    let [alone, listed] =
        [Further::None, Further::All].map(|further| mean_calls(&valley(4), further, 0.0, |_| {}));
    assert!(alone <= 100.0 && listed <= 13.0, "{alone}, {listed}");
}

#[test]
fn an_ill_conditioned_quadratic_takes_little_more_than_a_call_for_each_variable() {
    let bowl = Problem::new("bowl", vec![1.0; 30], |x, g| {
        g.iter_mut().zip(x).enumerate().for_each(|(i, (g, x))| *g = 1.25f64.powi(i as i32) * x);
        0.5 * dot(g, x)
    });
    let functions = [bowl.rotated(1)];
    for seed in 1..=SEEDS {
        let mut solver = Solver::new(&functions[0].moved_start(0.05, seed).start).unwrap();
        solver.set_int("convex", 1).unwrap();
        let requests = minimise_maximum(&mut solver, &functions, Further::None, |_| {});
        let reached = requests.iter().position(|x| functions[0].value(x) <= 1e-6).unwrap();
        // The certificate needs cuts from all round the minimum, and then waits for two calls for each variable.
        assert!(reached < 35 && requests.len() <= reached + 60, "{reached} of {}", requests.len());
    }
}

#[test]
fn curved_constraints_are_learned_too() {
    let (parts, mut solver) = (classic::rosen_suzuki_parts(), Solver::new(&[0.0; 4]).unwrap());
    solver.set_int("constraints", 3).unwrap();
    let mut x = [0.0; 4];
    while solver.step(&mut x).unwrap() == Status::Evaluate {
        let [(f, g), constraints @ ..] = parts.each_ref().map(|part| evaluate(part, &x));
        solver.supply(f, &g, 0.0, 0.0).unwrap();
        for (j, (value, g)) in constraints.iter().enumerate() {
            solver.supply_constraint(j, *value, g, 0.0, 0.0).unwrap();
        }
    }
    let (value, calls) = (solver.get_real("value").unwrap(), solver.get_int("evaluations").unwrap());
    assert!((value + 44.0).abs() < 1e-4 && calls <= 11, "{value} in {calls} calls");
}

/// The runners-up of a combinatorial oracle change from call to call, and must not be taken for smooth pieces.
#[test]
fn a_ranking_of_linear_pieces_is_not_mistaken_for_curvature() {
    let mut random = Random::new(1);
    let plane = |slope: Vec<f64>| {
        Problem::new("plane", vec![3.0; 20], move |x, g| {
            g.copy_from_slice(&slope);
            dot(&slope, x)
        })
    };
    let planes: Vec<_> = (0..160).map(|_| plane(random.normals(20))).collect();
    let calls = mean_calls(&planes, Further::Ranked(2), 0.0, |solver| solver.set_int("convex", 1).unwrap());
    assert!(calls <= 11.5, "{calls}");
}

/// Near its pole no quadratic fits this function, and an answer can leave the pieces' promise as it was.
#[test]
fn pieces_that_cannot_learn_give_way_to_the_cuts() {
    let piece = |(linear, rational): (f64, f64)| {
        Problem::new("pole", vec![3.0, 1.0], move |x, g| {
            g.copy_from_slice(&[linear + rational / (x[0] + 0.1).powi(2), 4.0 * x[1]]);
            linear * x[0] + rational * 10.0 * x[0] / (x[0] + 0.1) + 2.0 * x[1] * x[1]
        })
    };
    let pieces = [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0)].map(piece);
    let calls =
        mean_calls(&pieces, Further::None, 0.0, |solver| solver.set_int("max_evaluations", 200).unwrap());
    assert!(calls <= 55.0, "{calls}");
}

/// Two pieces and a row meet at the optimum, where the step rounds to zero however large t is.
#[test]
fn a_run_that_ends_at_a_vertex_has_converged() {
    let pieces = [
        Problem::new("exp", vec![-1.0, 3.0], |x, g| {
            let value = (x[0] - x[1]).exp();
            g.copy_from_slice(&[-value, value]);
            -value
        }),
        Problem::new("sinh", vec![0.0; 2], |x, g| {
            g.copy_from_slice(&[(x[0] - 1.0).cosh(), 0.0]);
            (x[0] - 1.0).sinh() - 1.0
        }),
        Problem::new("log", vec![0.0; 2], |x, g| {
            g.copy_from_slice(&[0.0, -1.0 / x[1]]);
            -x[1].ln() - 1.0
        }),
    ];
    let calls = mean_calls(&pieces, Further::None, -0.42928061, |solver| {
        solver.set_bounds(Some(&[f64::NEG_INFINITY, 0.01]), None).unwrap();
        solver.add_linear_constraint(&[0, 1], &[-0.9, 1.0], 1.0, f64::INFINITY).unwrap();
        solver.set_real("tolerance", 5e-6).unwrap();
    });
    assert!(calls <= 15.0, "{calls}");
}

#[test]
fn a_run_with_listed_pieces_a_bound_and_a_row_resumes_bit_for_bit() {
    let requests = |between: fn(&mut Solver)| {
        let mut solver = Solver::new(&[-0.5; 5]).unwrap();
        solver.set_bounds(None, Some(&[0.9; 5])).unwrap();
        solver.add_linear_constraint(&[1, 4], &[1.0; 2], f64::NEG_INFINITY, 0.9).unwrap();
        minimise_maximum(&mut solver, &valley(5), Further::All, between)
    };
    let straight = requests(|_| {});
    assert!(straight.len() > 5);
    assert_eq!(
        straight,
        requests(|solver| *solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap())
    );
    assert_eq!(straight, requests(|solver| *solver = solver.try_clone().unwrap()));
}

/// Minimises the largest function, with `distort` applied to each entry of its Hessian, or with none. Returns the calls.
fn calls_with_hessians(functions: &[Problem], optimum: f64, distort: Option<fn(f64, usize) -> f64>) -> usize {
    const STEP: f64 = 1e-6;
    let calls = |seed: u64| {
        let mut x = functions[0].moved_start(0.05, seed).start;
        let mut solver = Solver::new(&x).unwrap();
        while solver.step(&mut x).unwrap() == Status::Evaluate {
            let (top, _) = largest(functions.iter().map(|function| evaluate(function, &x).0));
            let (f, g) = evaluate(&functions[top], &x);
            solver.supply(f, &g, 0.0, 0.0).unwrap();
            let Some(distort) = distort else { continue };
            let row = |i: usize| {
                let mut beside = x.clone();
                beside[i] += STEP;
                along(&evaluate(&functions[top], &beside).1, -1.0, &g)
            };
            let hessian = (0..x.len()).flat_map(row).enumerate().map(|(k, change)| distort(change / STEP, k));
            solver.supply_curvature(&hessian.collect::<Vec<_>>()).unwrap();
        }
        let value = solver.get_real("value").unwrap();
        assert_eq!(solver.step(&mut x), Ok(Status::Converged), "seed {seed}");
        assert!((value - optimum).abs() <= 1e-5 * (1.0 + optimum.abs()), "seed {seed} ends at {value}");
        solver.get_int("evaluations").unwrap() as usize
    };
    (1..=5).map(calls).sum()
}

#[test]
fn supplied_hessians_save_calls_and_wrong_ones_cost_few() {
    let functions = valley(4);
    let without = calls_with_hessians(&functions, 0.0, None);
    let with = calls_with_hessians(&functions, 0.0, Some(|entry, _| entry));
    assert!(4 * with < 3 * without, "{with} calls against {without}");
    let wrong: [fn(f64, usize) -> f64; 4] =
        [|_, _| 0.0, |entry, _| -entry, |entry, _| 1e6 * entry, |entry, k| entry + 30.0 * (k as f64).sin()];
    for distort in wrong {
        let calls = calls_with_hessians(&functions, 0.0, Some(distort));
        assert!(calls < 2 * without, "{calls} calls against {without}");
    }
}
