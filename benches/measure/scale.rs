//! The cost of a step with 30 cuts and up to a million variables, against one plain read of those cuts.

use std::hint::black_box;
use std::time::Instant;

use bundle::{Result, Solver, Status};

use crate::process;

/// The first argument of a case's process.
pub const CHILD: &str = "scale-case";
const CUTS: usize = 30;
const WARM_UP: usize = 50;
const TIMED: usize = 40;

/// Spread evenly over (0, 1), with no table that would count as the solver's memory.
fn scattered(i: usize, stride: f64) -> f64 {
    (stride * (i + 1) as f64).fract()
}

/// A weighted distance to a point, plus a term that chains neighbours. It has about n kinks at its minimum.
pub fn oracle(x: &[f64], g: &mut [f64]) -> f64 {
    let mut f = 0.0;
    for (i, (x, g)) in x.iter().zip(g.iter_mut()).enumerate() {
        let (weight, offset) = (0.2 + scattered(i, 0.754877666), x - (2.0 * scattered(i, 0.569840291) - 0.5));
        f += weight * offset.abs();
        *g = weight * offset.signum();
    }
    for i in 1..x.len() {
        let difference = x[i] - x[i - 1];
        f += 0.1 * difference * difference;
        g[i] += 0.2 * difference;
        g[i - 1] -= 0.2 * difference;
    }
    f
}

/// The seconds that it takes to add these up.
fn plain_read(entries: &[f64]) -> f64 {
    let (start, mut lanes) = (Instant::now(), [0.0; 16]);
    for chunk in black_box(entries).as_chunks::<16>().0 {
        (0..16).for_each(|l| lanes[l] += chunk[l]);
    }
    black_box(lanes);
    start.elapsed().as_secs_f64()
}

/// Takes n, whether there are bounds, and the threads. Prints the mean seconds of a step and of a read, the peak
/// bytes once the bundle is full, the fewest cuts held while timing, and the last value.
pub fn measure_one(arguments: &[String]) -> Result<()> {
    let [n, bounded, threads] = process::numbers(arguments);
    let (mut x, mut g) = (vec![0.5; n], vec![0.0; n]);
    let mut solver = Solver::new(&x)?;
    solver.set_int("convex", 1)?;
    solver.set_int("bundle_size", CUTS as i32)?;
    solver.set_int("threads", threads as i32)?;
    // The default limit at a million variables, in proportion: it leaves no room for a metric.
    solver.set_real("memory_limit", 256e-6 * n as f64)?;
    if bounded == 1 {
        // About half of the variables end at a bound.
        x.fill(1.0);
        solver.set_bounds(Some(&g), Some(&x))?;
    }
    solver.step(&mut x)?;
    let mut step = |solver: &mut Solver| -> Result<f64> {
        let f = oracle(&x, &mut g);
        let start = Instant::now();
        solver.supply(f, &g, 0.0, 0.0)?;
        assert_eq!(solver.step(&mut x)?, Status::Evaluate);
        Ok(start.elapsed().as_secs_f64())
    };
    (0..WARM_UP).try_for_each(|_| step(&mut solver).map(drop))?;
    let peak = process::peak_bytes();
    // Reads and steps take turns, so that both meet the same traffic from the rest of the machine.
    let (entries, mut steps, mut reads, mut cuts) = (vec![1.0; CUTS * n], 0.0, 0.0, CUTS as i32);
    for _ in 0..TIMED {
        reads += plain_read(&entries) / TIMED as f64;
        steps += step(&mut solver)? / TIMED as f64;
        cuts = cuts.min(solver.get_int("cuts")?);
    }
    println!("{steps} {reads} {peak} {cuts} {}", solver.get_real("value")?);
    Ok(())
}

pub fn run() {
    println!(
        "\n{:>9}{:>8}{:>9}{:>6}{:>10}{:>13}{:>15}",
        "n", "bounds", "threads", "cuts", "step, ms", "step / read", "peak / cuts"
    );
    for bounded in [false, true] {
        let [small, large, threaded] = [(100_000, 1), (1_000_000, 1), (1_000_000, 2)].map(|(n, threads)| {
            let figures @ [step, read, peak, cuts, _] =
                process::figures(CHILD, &[n, bounded.into(), threads]);
            let (milliseconds, stored) = (1e3 * step, (8 * CUTS * n) as f64);
            println!(
                "{n:>9}{bounded:>8}{threads:>9}{cuts:>6}{milliseconds:>10.2}{:>13.2}{:>15.2}",
                step / read,
                peak / stored
            );
            figures
        });
        let [step, read, peak, ..] = std::array::from_fn::<_, 5, _>(|k| large[k] / small[k]);
        let same = if large[4] == threaded[4] { "the same" } else { "ANOTHER" };
        println!(
            "tenfold n: step {step:.1}x, read {read:.1}x, peak memory {peak:.1}x; two threads reach {same} value"
        );
    }
}
