//! Large problems whose subgradients and rows are sparse.

use crate::Random;

/// One component's answer.
#[derive(Debug, Clone, Default)]
pub struct Entries {
    pub value: f64,
    pub index: Vec<usize>,
    pub slopes: Vec<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub tail: usize,
    pub head: usize,
    pub cost: f64,
    pub capacity: f64,
    pub fixed_cost: f64,
}

/// Multicommodity fixed-charge network design, with flow conservation relaxed. There is a price for each node and
/// commodity, and a component for each arc.
#[derive(Debug, Clone)]
pub struct Network {
    pub arcs: Vec<Arc>,
    pub demands: Vec<f64>,
    pub linear_term: Vec<f64>,
}

impl Network {
    /// The first arcs are a ring that can carry everything, at a high cost.
    pub fn new(nodes: usize, arcs: usize, commodities: usize, seed: u64) -> Self {
        let mut random = Random::new(seed);
        let demands: Vec<_> = (0..commodities).map(|_| random.uniform(5.0, 25.0).round()).collect();
        let total: f64 = demands.iter().sum();
        let other = |node: usize, random: &mut Random| (node + 1 + random.index(nodes - 1)) % nodes;
        let arc = |k: usize| {
            let (tail, cost) = (k % nodes, random.uniform(10.0, 50.0).round());
            let fixed_cost = random.uniform(300.0, 1500.0).round();
            if k < nodes {
                return Arc { tail, head: (tail + 1) % nodes, cost: 2.0 * cost, capacity: total, fixed_cost };
            }
            Arc {
                tail,
                head: other(tail, &mut random),
                cost,
                capacity: random.uniform(50.0, 300.0).round(),
                fixed_cost,
            }
        };
        let arcs = (0..arcs).map(arc).collect();
        let mut linear_term = vec![0.0; nodes * commodities];
        for (k, &demand) in demands.iter().enumerate() {
            let origin = random.index(nodes);
            linear_term[origin * commodities + k] = -demand;
            linear_term[other(origin, &mut random) * commodities + k] = demand;
        }
        Self { arcs, demands, linear_term }
    }

    pub fn dimension(&self) -> usize {
        self.linear_term.len()
    }

    /// Solves one arc's continuous knapsack. `solution` gets its flow of each commodity, and last whether it is open.
    pub fn evaluate(&self, arc: usize, prices: &[f64], answer: &mut Entries, solution: &mut Vec<f64>) {
        let (Arc { tail, head, cost, capacity, fixed_cost }, count) = (self.arcs[arc], self.demands.len());
        let gain = |k: usize| prices[tail * count + k] - prices[head * count + k] - cost;
        let mut offers: Vec<_> = (0..count).filter(|&k| gain(k) > 0.0).collect();
        offers.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));
        solution.clear();
        solution.resize(count + 1, 0.0);
        let (mut room, mut value) = (capacity, -fixed_cost);
        for &k in &offers {
            solution[k] = self.demands[k].min(room);
            room -= solution[k];
            value += gain(k) * solution[k];
        }
        answer.value = value.max(0.0);
        answer.index.clear();
        answer.slopes.clear();
        if value <= 0.0 {
            return solution.fill(0.0);
        }
        solution[count] = 1.0;
        for &k in offers.iter().filter(|&&k| solution[k] > 0.0) {
            answer.index.extend([tail * count + k, head * count + k]);
            answer.slopes.extend([solution[k], -solution[k]]);
        }
    }
}

/// A weighted 1-norm distance to a target, over variables that are not negative and add up to 1 in each run of
/// [`Self::WIDTH`].
#[derive(Debug, Clone)]
pub struct Simplices {
    weights: Vec<f64>,
    target: Vec<f64>,
}

impl Simplices {
    pub const WIDTH: usize = 4;

    pub fn new(count: usize, seed: u64) -> Self {
        let (n, mut random) = (Self::WIDTH * count, Random::new(seed));
        Self { weights: random.uniforms(n, 1.0, 10.0), target: random.uniforms(n, 0.0, 1.0) }
    }

    pub fn dimension(&self) -> usize {
        self.target.len()
    }

    /// The variables of each simplex.
    pub fn rows(&self) -> impl Iterator<Item = [usize; Self::WIDTH]> + use<> {
        (0..self.dimension()).step_by(Self::WIDTH).map(|first| std::array::from_fn(|k| first + k))
    }

    /// The term of variable `i`, and its slope.
    pub fn term(&self, i: usize, x: f64) -> (f64, f64) {
        let offset = x - self.target[i];
        (self.weights[i] * offset.abs(), self.weights[i] * offset.signum())
    }

    /// Each simplex is reached from the target by moving its cheapest variables first.
    pub fn optimum(&self) -> f64 {
        let least = |mut row: [usize; Self::WIDTH]| -> f64 {
            row.sort_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]));
            let mut excess = row.iter().map(|&i| self.target[i]).sum::<f64>() - 1.0;
            let cost = |i: usize| {
                let change = excess.min(self.target[i]);
                excess -= change;
                self.weights[i] * change.abs()
            };
            row.into_iter().map(cost).sum()
        };
        self.rows().map(least).sum()
    }
}
