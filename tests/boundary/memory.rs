//! Steps allocate nothing, and memory that cannot be had is an error from which the run recovers.

use bundle::{ErrorKind, Result, Solver, Status};

use crate::allocator::{account, within_budget};

/// Function k is a weighted distance, with no allocation of its own.
fn evaluate(k: usize, x: &[f64], g: &mut [f64]) -> f64 {
    let piece = |(i, (x, g)): (usize, (&f64, &mut f64))| {
        let (gap, weight) = (x - ((7 * i + 3 * k) % 11) as f64 / 5.0, 1.0 + (i % 9) as f64);
        *g = weight * (gap.signum() + 0.2 * gap);
        weight * (gap.abs() + 0.1 * gap * gap)
    };
    x.iter().zip(g).enumerate().map(piece).sum()
}

/// A curved valley in the first four variables, whose two pieces the default method learns.
fn valley(_: usize, x: &[f64], g: &mut [f64]) -> f64 {
    g.fill(0.0);
    let gap = x[1] - 0.1 * (x[0] * x[0] + x[2] * x[3]);
    g[..4].copy_from_slice(
        &[-0.2 * x[0], 1.0, -0.1 * x[3], -0.1 * x[2]].map(|slope| 100.0 * gap.signum() * slope),
    );
    g[0] += 1.0;
    100.0 * gap.abs() + x[0]
}

struct Setup {
    name: &'static str,
    components: usize,
    function: fn(usize, &[f64], &mut [f64]) -> f64,
    prepare: fn(&mut Solver) -> Result<()>,
    /// What follows each component's answer.
    then: fn(&mut Solver, usize, &[f64]) -> Result<()>,
}

const N: usize = 40;
const PLAIN: Setup =
    Setup { name: "plain", components: 1, function: evaluate, prepare: |_| Ok(()), then: |_, _, _| Ok(()) };

#[rustfmt::skip]
const SETUPS: [Setup; 15] = [
    PLAIN,
    Setup { name: "convex", prepare: |solver| solver.set_int("convex", 1), ..PLAIN },
    Setup { name: "bounds", prepare: |solver| solver.set_bounds(Some(&[0.5; N]), None), ..PLAIN },
    Setup { name: "row", prepare: |solver| solver.add_linear_constraint(&[0, 1], &[1.0; 2], 5.0, 5.0), ..PLAIN },
    Setup { name: "ball", prepare: |solver| solver.set_ball(None, 4.0), ..PLAIN },
    Setup { name: "valley", function: valley, prepare: |solver| solver.set_bounds(None, Some(&[60.0; N])), ..PLAIN },
    Setup { name: "primal vectors", then: |solver, _, g| solver.attach_primal(g), ..PLAIN },
    Setup { name: "further cuts", then: |solver, k, _| solver.supply_cut(k, 0.0, &[0.0; N], 0.0, 0.0), ..PLAIN },
    Setup { name: "components", components: 3, ..PLAIN },
    Setup { name: "grouped components", components: 300, then: |solver, _, g| solver.attach_primal(&g[..2]), ..PLAIN },
    Setup { name: "kiwiel", prepare: |solver| published(solver, "kiwiel"), ..PLAIN },
    Setup { name: "hintermuller", prepare: |solver| published(solver, "hintermuller"), ..PLAIN },
    Setup { name: "solodov", prepare: |solver| published(solver, "solodov"), ..PLAIN },
    Setup { name: "hare", prepare: |solver| published(solver, "hare").and(solver.set_ball(None, 500.0)), ..PLAIN },
    Setup { name: "noll", prepare: |solver| published(solver, "noll"), ..PLAIN },
];

fn published(solver: &mut Solver, method: &str) -> Result<()> {
    solver.set_real("max_step", f64::INFINITY)?;
    solver.set_int("convex", 1)?;
    solver.set_string("method", method)
}

#[test]
fn a_step_allocates_nothing_once_the_bundle_is_full() {
    let allocations = |setup: &Setup| -> Result<usize> {
        let (mut x, mut g) = ([50.0; N], [0.0; N]);
        let mut solver = Solver::new(&x)?;
        solver.set_int("components", setup.components as i32)?;
        solver.set_int("bundle_size", 5)?;
        solver.set_real("tolerance", 0.0)?;
        solver.set_real("max_step", 5.0)?;
        (setup.prepare)(&mut solver)?;
        let mut rounds = |count: usize| -> Result<usize> {
            let before = account().allocations;
            for _ in 0..count {
                assert_eq!(solver.step(&mut x)?, Status::Evaluate, "{}", setup.name);
                for k in 0..setup.components {
                    solver.supply_component(k, (setup.function)(k, &x, &mut g), &g, 0.0, 0.0)?;
                    (setup.then)(&mut solver, k, &g)?;
                }
            }
            Ok(account().allocations - before)
        };
        rounds(20)?;
        rounds(if setup.components > 3 { 10 } else { 70 })
    };
    let counts = SETUPS.map(|setup| (setup.name, allocations(&setup).unwrap()));
    assert!(counts.iter().all(|(_, count)| *count == 0), "{counts:?}");
}

/// A run through most of the interface, which gives every call to `attempt`.
fn tour(mut attempt: impl FnMut(&mut dyn FnMut() -> Result<()>)) -> Vec<f64> {
    const WIDE: usize = 3000;
    let (ones, index): (_, Vec<_>) = (vec![1.0; WIDE + 1], (0..WIDE).collect());
    let (mut x, mut g, mut made) = (vec![3.0; WIDE + 1], vec![0.0; WIDE + 1], None);
    attempt(&mut || Solver::new(&x[..WIDE]).map(|solver| made = Some(solver)));
    let (mut solver, reversed) = (made.unwrap(), Vec::from_iter((0..WIDE).rev()));
    for (name, value) in [("bundle_size", 6), ("memory_limit", 1), ("components", 2), ("convex", 1)] {
        solver.set_int(name, value).unwrap();
    }
    attempt(&mut || solver.set_bounds(Some(&ones[..WIDE]), None));
    attempt(&mut || solver.set_linear_term(Some(&ones[..WIDE])));
    let band = |shift: usize| Vec::from_iter((0..2 * WIDE - 1).map(|k| (k + shift) / 2));
    let (row, column, value) = (band(1), band(0), [1.0, -0.4].repeat(WIDE));
    attempt(&mut || solver.set_quadratic_term(&row, &column, &value[..row.len()]));
    attempt(&mut || solver.set_absolute_term(Some(&ones[..WIDE]), None));
    for round in 0..9 {
        let n = solver.dimension();
        attempt(&mut || solver.step(&mut x[..n]).map(|status| assert_eq!(status, Status::Evaluate)));
        if round == 3 {
            attempt(&mut || solver.add_variables(1, None, None, None));
            continue;
        } else if round == 6 {
            attempt(&mut || solver.remove_variables(&[WIDE]));
            continue;
        } else if round == 7 {
            attempt(&mut || solver.reorder_variables(&reversed));
            continue;
        }
        for k in 0..2 {
            let f = evaluate(k, &x[..n], &mut g[..n]);
            attempt(&mut || solver.supply_component(k, f, &g[..n], 0.0, 0.0));
            attempt(&mut || solver.attach_primal(&g[..WIDE]));
            attempt(&mut || solver.supply_cut(k, f - 1.0, &g[..n], 0.0, 0.0));
            attempt(&mut || solver.attach_primal(&g[..WIDE]));
            let slope: Vec<_> = g[..n].iter().flat_map(|g| [*g, 0.0, 0.0]).collect();
            attempt(&mut || solver.get_matrix_basis(k).map(drop));
            attempt(&mut || solver.supply_matrix_cut(k, 2, &[f, 0.0, 0.0], &slope, 0.0, 0.0));
            attempt(&mut || solver.attach_primal(&slope[..3 * WIDE]));
        }
        match round {
            1 => attempt(&mut || solver.add_linear_constraint(&index, &ones[..WIDE], 4000.0, 9000.0)),
            2 => attempt(&mut || solver.try_clone().map(|copy| solver = copy)),
            4 => attempt(&mut || Solver::load_memory(&solver.save_memory()?).map(|copy| solver = copy)),
            5 => attempt(&mut || solver.set_ball(None, 1000.0)),
            _ => {}
        }
    }
    for name in ["point", "aggregate_subgradient", "bound_multipliers"] {
        attempt(&mut || solver.get_vector(name).map(drop));
    }
    attempt(&mut || solver.get_primal(1).map(drop));
    attempt(&mut || solver.get_primal_at("candidate", 1).map(drop));
    x
}

/// Many ill-conditioned rows that the start violates, and then one more that leaves no point.
fn tour_of_rows(mut attempt: impl FnMut(&mut dyn FnMut() -> Result<()>)) -> Vec<f64> {
    const ROWS: usize = 600;
    let (mut x, mut g) = (vec![0.0; ROWS + 2], vec![0.0; ROWS + 2]);
    let mut solver = Solver::new(&x).unwrap();
    solver.set_int("convex", 1).unwrap();
    for i in 0..ROWS {
        solver.add_linear_constraint(&[i, i + 1, i + 2], &[1.0, -2.0, 1.0], 1e-5, f64::INFINITY).unwrap();
    }
    for _ in 0..4 {
        attempt(&mut || solver.step(&mut x).map(|status| assert_eq!(status, Status::Evaluate)));
        let f = evaluate(0, &x, &mut g);
        attempt(&mut || solver.supply(f, &g, 0.0, 0.0));
    }
    attempt(&mut || solver.get_real("lower_bound").map(drop));
    attempt(&mut || {
        solver.add_linear_constraint(&[0, ROWS / 2, ROWS], &[1.0, -2.0, 1.0], f64::NEG_INFINITY, 0.0)
    });
    attempt(&mut || solver.step(&mut g).map(|status| assert_eq!(status, Status::Infeasible)));
    x
}

#[test]
fn a_call_that_is_short_of_memory_can_be_repeated_and_the_run_is_the_same() {
    assert_repeatable(|attempt| tour(attempt));
    assert_repeatable(|attempt| tour_of_rows(attempt));
}

type Attempt<'a> = &'a mut dyn FnMut(&mut dyn FnMut() -> Result<()>);

fn assert_repeatable(tour: impl Fn(Attempt) -> Vec<f64>) {
    let mut refusals = 0;
    let starved = tour(&mut |call| {
        // Each try gets further into the call than the last.
        for budget in (0..).map(|k: usize| k * k * 2000) {
            match within_budget(budget, &mut *call) {
                Ok(()) => break,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Memory, "{error}"),
            }
            refusals += 1;
        }
    });
    assert!(refusals > 50);
    assert!(starved == tour(&mut |call| call().unwrap()));
}

/// Runs itself again under the limit, since that holds for a whole process.
#[test]
fn bounds_rows_and_a_ball_count_towards_the_memory_limit() {
    const N: usize = 6000;
    const ROWS: usize = 12;
    let held = |mebibytes: i32, [bounds, rows, ball]: [bool; 3]| -> Result<f64> {
        let (mut x, mut g, ones) = (vec![0.0; N], vec![0.0; N], vec![1.0; N]);
        let before = account().live_bytes;
        let mut solver = Solver::new(&x)?;
        solver.set_int("memory_limit", mebibytes)?;
        solver.set_int("max_evaluations", 20)?;
        solver.set_bounds(None, bounds.then_some(&ones))?;
        for k in 0..if rows { ROWS } else { 0 } {
            let index = Vec::from_iter((k..N).step_by(ROWS));
            solver.add_linear_constraint(&index, &ones[..index.len()], 0.0, 0.0)?;
        }
        if ball {
            solver.set_ball(None, 30.0)?;
        }
        while solver.step(&mut x)? == Status::Evaluate {
            solver.supply(evaluate(0, &x, &mut g), &g, 0.0, 0.0)?;
        }
        assert_eq!(solver.get_string("warning")?, "");
        Ok((account().live_bytes - before) as f64 / f64::from(mebibytes << 20))
    };
    for (mebibytes, kind) in [8, 16].into_iter().flat_map(|limit| (0..8).map(move |kind| (limit, kind))) {
        let share = held(mebibytes, [1, 2, 4].map(|bit| kind & bit > 0)).unwrap();
        // This counts what is reserved: a column for each side of a row, of which at most one is ever written.
        assert!(
            share <= if kind & 2 > 0 { 1.15 } else { 1.05 },
            "kind {kind} holds {share} of {mebibytes} MiB"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn under_ulimit_a_run_that_is_too_large_is_refused_and_a_smaller_one_goes_on() {
    const LIMITED: &str = "BUNDLE_TEST_IS_LIMITED";
    if std::env::var_os(LIMITED).is_none() {
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", r#"ulimit -v 500000 && exec "$0" under_ulimit"#])
            .arg(std::env::current_exe().unwrap());
        let output = shell.env(LIMITED, "1").output().unwrap();
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1 passed"),
            "{output:?}"
        );
        return;
    }
    let mut x = vec![1.0; 200_000];
    let mut solver = Solver::new(&x).unwrap();
    solver.set_int("bundle_size", 1000).unwrap();
    assert_eq!(solver.step(&mut x).unwrap_err().kind(), ErrorKind::Memory);
    solver.set_int("bundle_size", 5).unwrap();
    solver.set_int("memory_limit", 50).unwrap();
    assert_eq!(solver.step(&mut x), Ok(Status::Evaluate));
    let mut clones = Vec::new();
    let refusal = loop {
        match solver.try_clone() {
            Ok(clone) => clones.push(clone),
            Err(refusal) => break refusal,
        }
    };
    assert!(refusal.kind() == ErrorKind::Memory && !clones.is_empty());
}
