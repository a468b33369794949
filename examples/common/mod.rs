//! What the examples of accuracy on demand share: each solves ten instances twice, and compares the oracle's work.

use bundle::{Result, Status};
use testbed::Random;

pub const INSTANCES: u64 = 10;

/// How a run went.
pub struct Outcome {
    pub status: Status,
    /// The true objective at the point returned, in the sign that is minimised.
    pub value: f64,
    pub calls: i32,
    pub work: usize,
}

/// Solves each instance with an exact oracle and with one on demand. Panics unless the second runs end as close to
/// the optimum, within `tolerance`, for at most `share` of the work on average.
pub fn compare<Instance>(
    make: impl Fn(&mut Random) -> Instance,
    solve: impl Fn(&Instance, bool) -> Result<Outcome>,
    tolerance: f64,
    share: f64,
) -> Result<()> {
    println!("{:4}{:>38}{:>38}", "seed", "exact: value, calls, work", "on demand: value, calls, work");
    let (mut mean, mut sound) = (0.0, true);
    for seed in 1..=INSTANCES {
        let instance = make(&mut Random::new(seed));
        let runs = [solve(&instance, false)?, solve(&instance, true)?];
        print!("{seed:4}");
        runs.iter().for_each(|Outcome { value, calls, work, .. }| print!("{value:22.6}{calls:6}{work:10}"));
        let [exact, on_demand] = runs;
        let ratio = on_demand.work as f64 / exact.work as f64;
        println!("{ratio:7.2}  {}", on_demand.status);
        mean += ratio / INSTANCES as f64;
        sound &= on_demand.status == Status::Converged
            && on_demand.value <= exact.value + 2.0 * tolerance * (1.0 + exact.value.abs());
    }
    println!("on demand takes {mean:.2} of the work");
    assert!(sound, "accuracy on demand must not cost accuracy in the end");
    assert!(mean <= share, "accuracy on demand should take at most {share} of the work");
    Ok(())
}
