//! What a seed draws besides the problem's traits.

use std::fmt;

use testbed::Random;

use crate::traits::{Chance, Traits};

#[derive(Debug, Clone)]
pub struct Habits {
    /// How many tasks may be out; 0 for rounds.
    pub workers: usize,
    /// The chance that a task is handed back.
    pub losses: f64,
    /// The chance that a row, or the ball, is known only to a subproblem.
    pub hidden: f64,
    /// The run starts on other functions, and comes to the planted ones by branching.
    pub branches: bool,
    pub checkpoints: bool,
}

impl Habits {
    /// Sums and rows are more common here than among the plain traits.
    pub fn draw(seed: u64) -> (Traits, Self) {
        let (mut traits, random) = (Traits::draw(seed), &mut Random::new(seed ^ 0x27d4_eb2f));
        let takes_rows = traits.method == "adaptive";
        let habits = Self {
            workers: random.pick(&[0, 0, 1, 1, 2, 5, 32]),
            losses: random.pick(&[0.0, 0.0, 0.1]),
            hidden: if takes_rows { random.pick(&[0.0, 0.5, 1.0]) } else { 0.0 },
            branches: random.chance(0.3),
            checkpoints: random.chance(0.3),
        };
        traits.n = if traits.sparse { traits.n } else { traits.n.min(30) };
        traits.convex |= random.chance(0.6);
        traits.components = match random.uniform(0.0, 1.0) {
            _ if traits.sparse => traits.components,
            ..0.2 => traits.components,
            share if share < 0.99 || !takes_rows => 2 + random.index(24),
            _ => 300,
        };
        if habits.hidden > 0.0 {
            traits.rows = 1 + random.index(traits.n.min(20));
        }
        (traits, habits)
    }
}

impl fmt::Display for Habits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "workers={} losses={} hidden={}", self.workers, self.losses, self.hidden)?;
        write!(out, "{}", if self.branches { " branches" } else { "" })
    }
}
