//! A primal-dual interior-point method (Mehrotra 1992) for a sparse convex quadratic program:
//!
//! minimise xᵀPx / 2 + qᵀx, subject to aⱼ·x + sⱼ = bⱼ, with sⱼ ≥ 0 for an inequality and sⱼ = 0 for an equation.
//!
//! Vectors have an entry for each variable and then for each constraint, as the matrix [P Aᵀ; A −S/Λ] of a step has.
//! The caller states the program, takes steps, and judges the iterates by its own measures.

use crate::linalg::{Ldl, Limits, OutOfMemory, Triangle, add_scaled, dot, reserve};
use crate::problem::FeasibleSet;

/// Steps go this share of the way to the boundary. More saves iterations, until it jams them there.
const TO_BOUNDARY: f64 = 0.995;
/// A step aims at no more than this share of the gap. Mehrotra's rule alone hardly moves where the predictor is short.
const MOST_CENTRING: f64 = 0.15;
/// The first gap is so many times what the guesses miss by. Less makes the steps short, and more makes them many.
const FIRST_GAP: f64 = 50.0;
/// More gives the start a larger residual in the gradient, and less in the constraints.
const FIRST_SHARE: f64 = 0.2;
/// Few programs need half as many, and those that need more are empty or beaten by rounding.
const MOST_ITERATIONS: usize = 150;
/// A residual of this share of its terms is rounding error.
const ROUNDING: f64 = 1e-15;
/// A gap of this share of the first leaves nothing to gain.
const EXHAUSTED: f64 = 1e-32;

/// The factor gets room for so many times the program's entries. Fuller ones are seldom worth their work.
const MOST_FILL: usize = 16;
/// The memory for each row of the matrix, each of its entries, and each of the factor's.
const WORDS_A_ROW: usize = Ldl::WORDS[0] + 9;
const WORDS_AN_ENTRY: usize = Ldl::WORDS[1] + 2;
const WORDS_A_FILL: usize = Ldl::WORDS[2];

/// The sizes of a program.
#[derive(Debug, Clone, Copy, Default)]
pub struct Extent {
    /// Variables and constraints.
    pub order: usize,
    /// In the constraints, and in P up to its diagonal.
    pub entries: usize,
}

impl Extent {
    /// That of the projection on the set's bounds and rows, if each side is a constraint.
    pub fn of(set: &FeasibleSet, n: usize) -> Self {
        let bounds = set.lower.iter().chain(&set.upper).filter(|bound| bound.is_finite()).count();
        set.rows.iter().fold(Self { order: n + bounds, entries: n + bounds }, |sum, row| {
            let sides = usize::from(row.lower.is_finite()) + usize::from(row.upper.is_finite());
            sum.plus(sides, sides * row.index.len())
        })
    }

    pub fn plus(self, order: usize, entries: usize) -> Self {
        Self { order: self.order + order, entries: self.entries + entries }
    }

    fn most_fill(self) -> usize {
        (MOST_FILL * self.entries).min(self.order.saturating_mul(self.order) / 2)
    }

    /// The entries that the factor may have within these words; none if the program alone takes more.
    pub fn fill_within(self, words: usize) -> Option<usize> {
        // Places are counted in 32 bits.
        let left = words
            .min(u32::MAX as usize)
            .checked_sub(WORDS_A_ROW * self.order + WORDS_AN_ENTRY * self.entries)?;
        Some(self.most_fill().min(left / WORDS_A_FILL))
    }
}

#[derive(Debug, Default)]
pub struct Interior {
    variables: usize,
    matrix: Triangle,
    /// P's, and then −s/λ.
    diagonal: Vec<f64>,
    /// −q and b.
    sides: Vec<f64>,
    /// x and λ.
    iterate: Vec<f64>,
    /// Positive for an inequality, and 0 for all else.
    slacks: Vec<f64>,
    /// Of the equations for the gradient and the constraints, and the size of their terms.
    residual: Vec<f64>,
    terms: Vec<f64>,
    /// The last direction, of the iterate and of the slacks.
    change: Vec<f64>,
    slack_change: Vec<f64>,
    factor: Ldl,
    iterations: usize,
    first_gap: f64,
    misfit: f64,
    /// Rows, entries, and entries of the factor.
    reserved: [usize; 3],
}

/// It is work space, so a copy starts empty.
impl Clone for Interior {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Interior {
    /// Reserves for every program up to this extent that fits these words.
    pub fn reserve(&mut self, extent: Extent, words: usize) -> Result<(), OutOfMemory> {
        let wanted = [
            (extent.order, WORDS_A_ROW),
            (extent.entries, WORDS_AN_ENTRY),
            (extent.most_fill(), WORDS_A_FILL),
        ];
        if wanted
            .iter()
            .zip(self.reserved)
            .all(|(&(count, each), reserved)| count.min(words / each) <= reserved)
        {
            return Ok(());
        }
        // Growing the old vectors would copy them, and so map all their pages. A quarter to spare makes it rare.
        *self = Self::default();
        let [order, entries, fill] = wanted.map(|(count, each)| (count + count / 4).min(words / each));
        self.matrix.reserve(order, entries)?;
        self.vectors().into_iter().try_for_each(|list| reserve(list, order))?;
        self.factor.reserve(order, entries, fill)?;
        self.reserved = [order, entries, fill];
        Ok(())
    }

    fn vectors(&mut self) -> [&mut Vec<f64>; 8] {
        let Self { diagonal, sides, iterate, slacks, residual, terms, change, slack_change, .. } = self;
        [diagonal, sides, iterate, slacks, residual, terms, change, slack_change]
    }

    pub fn clear(&mut self) {
        self.matrix.clear();
        self.vectors().into_iter().for_each(Vec::clear);
        self.variables = 0;
    }

    fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>, diagonal: f64, side: f64, guess: f64) {
        self.matrix.push(entries);
        self.diagonal.push(diagonal);
        self.sides.push(side);
        self.iterate.push(guess);
    }

    /// Adds a variable with its row of P, up to the diagonal, and its entry of q. Returns its number.
    pub fn add_variable(
        &mut self,
        row: impl Iterator<Item = (usize, f64)>,
        curvature: f64,
        cost: f64,
        guess: f64,
    ) -> usize {
        debug_assert!(self.variables == self.matrix.order() && curvature >= 0.0);
        self.push(row, curvature, -cost, guess);
        self.variables += 1;
        self.variables - 1
    }

    /// Adds lower ≤ a·x ≤ upper, with a guess of its multiplier, which is positive at the upper side.
    pub fn add_constraint(
        &mut self,
        a: impl Iterator<Item = (usize, f64)> + Clone,
        (lower, upper): (f64, f64),
        guess: f64,
    ) {
        if lower == upper {
            return self.push(a, 0.0, upper, guess);
        }
        for (sign, side) in [(1.0, upper), (-1.0, lower)].into_iter().filter(|(_, side)| side.is_finite()) {
            self.push(
                a.clone().map(|(i, entry)| (i, sign * entry)),
                -1.0,
                sign * side,
                (sign * guess).max(0.0),
            );
        }
    }

    pub fn point(&self) -> &[f64] {
        &self.iterate[..self.variables]
    }

    /// Given the sides of each constraint in turn, returns its multiplier; 0 if the iterates are leaving it, which
    /// shows in a multiplier that falls faster than its slack (El-Bakry, Tapia and Zhang 1994).
    pub fn multipliers(&self) -> impl FnMut((f64, f64)) -> f64 {
        let mut binding = (self.variables..self.iterate.len()).map(|j| {
            let is_leaving = self.change[j] * self.slacks[j] < self.slack_change[j] * self.iterate[j];
            if is_leaving { 0.0 } else { self.iterate[j] }
        });
        move |(lower, upper)| {
            let mut take = |exists: bool| if exists { binding.next().unwrap_or(0.0) } else { 0.0 };
            take(upper.is_finite()) - take(lower.is_finite() && lower != upper)
        }
    }

    /// Σ sⱼλⱼ: the duality gap, once the residuals have gone.
    pub fn gap(&self) -> f64 {
        dot(&self.slacks, &self.iterate)
    }

    /// Moves the guesses to the central path, at a gap that follows from what they miss by, which is at most `misfit`.
    /// Returns false if the factor would be beyond the limits.
    pub fn start(&mut self, limits: Limits, misfit: f64) -> bool {
        let (n, order) = (self.variables, self.matrix.order());
        if !self.factor.analyse(&self.matrix, &self.diagonal, limits) {
            return false;
        }
        self.vectors().into_iter().for_each(|list| list.resize(order, 0.0));
        self.measure();
        let mean = (FIRST_GAP * self.misfit_of_guesses().min(misfit) / (order - n).max(1) as f64)
            .max(f64::MIN_POSITIVE.sqrt());
        let Self { matrix, diagonal, iterate, slacks, residual, terms: forces, .. } = self;
        forces
            .iter_mut()
            .zip(&diagonal[..n])
            .for_each(|(force, curvature)| *force += (mean * curvature).sqrt());
        for j in (n..order).filter(|&j| diagonal[j] != 0.0) {
            // The multiplier of a constraint that is in doubt is a share of the one that would rival all else on its variables.
            let inverse = matrix.row(j).map(|(i, entry)| (entry / forces[i]).powi(2)).sum::<f64>().sqrt();
            let doubtful = if inverse > 0.0 { FIRST_SHARE / inverse } else { mean.sqrt() };
            // In that unit, this keeps the lead of the slack over the multiplier, and makes their product 1.
            let lead = 0.5 * (residual[j].max(0.0) * doubtful / mean - iterate[j] / doubtful);
            let larger = lead.abs() + lead.hypot(1.0);
            iterate[j] = if lead > 0.0 { doubtful / larger } else { doubtful * larger };
            slacks[j] = mean / iterate[j];
        }
        (self.iterations, self.first_gap) = (0, self.gap());
        self.measure();
        true
    }

    /// The same as [`Self::misfit`] before there are slacks, and with the squared distance to each violated constraint.
    fn misfit_of_guesses(&self) -> f64 {
        let Self { matrix, diagonal, residual, .. } = self;
        let violated = (self.variables..matrix.order()).filter(|&j| diagonal[j] == 0.0 || residual[j] < 0.0);
        let distances = violated.map(|j| {
            let square: f64 = matrix
                .row(j)
                .filter(|&(i, _)| diagonal[i] > 0.0)
                .map(|(i, entry)| entry * entry / diagonal[i])
                .sum();
            if square > 0.0 { residual[j] * residual[j] / square } else { 0.0 }
        });
        self.misfit() + distances.sum::<f64>()
    }

    /// Rounding errors are left out of the residual, since a step would magnify them.
    fn measure(&mut self) {
        let Self { variables, matrix, diagonal, sides, iterate, slacks, residual, terms, .. } = self;
        for (j, (residual, terms)) in residual.iter_mut().zip(&mut *terms).enumerate() {
            let own = if j < *variables { diagonal[j] * iterate[j] } else { slacks[j] };
            (*residual, *terms) = (sides[j] - own, sides[j].abs() + own.abs());
        }
        matrix.subtract_product(iterate, residual, terms);
        self.misfit = 0.0;
        for (((residual, terms), &curvature), entry) in
            residual.iter_mut().zip(&*terms).zip(&*diagonal).zip(&*iterate)
        {
            *residual = if residual.abs() <= ROUNDING * terms { 0.0 } else { *residual };
            self.misfit += (*residual * if curvature > 0.0 { *residual / curvature } else { *entry }).abs();
        }
    }

    /// What the residuals are worth in the units of the objective.
    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// xᵀPx / 2 + qᵀx.
    pub fn objective(&self) -> f64 {
        let x = self.point();
        let slope = |i: usize| {
            self.matrix.row(i).map(|(j, entry)| entry * x[j]).sum::<f64>() + 0.5 * self.diagonal[i] * x[i]
                - self.sides[i]
        };
        (0..x.len()).map(|i| x[i] * slope(i)).sum()
    }

    /// Takes the remaining steps with twice the digits.
    pub fn widen(&mut self) {
        self.factor.widen();
    }

    /// One iteration. Returns false, and stays where it is, if no more are of use.
    pub fn step(&mut self) -> bool {
        let (gap, misfit) = (self.gap(), self.misfit());
        let is_exhausted = if self.first_gap > 0.0 {
            gap <= EXHAUSTED * self.first_gap
        } else {
            self.residual.iter().all(|entry| *entry == 0.0)
        };
        if is_exhausted || self.iterations == MOST_ITERATIONS {
            return false;
        }
        let mut count = 0.0;
        for (j, slack) in self.slacks.iter().enumerate().filter(|(_, slack)| **slack > 0.0) {
            (self.diagonal[j], count) = (-slack / self.iterate[j], count + 1.0);
        }
        self.factor.factor(&self.diagonal, self.variables);
        let reach = self.find_direction(0.0, 0.0).min(1.0);
        let left = 1.0 - reach + reach * reach * dot(&self.slack_change, &self.change) / gap;
        let target = left.powi(3).clamp(0.0, MOST_CENTRING) * gap / count;
        // After a short predictor, the whole second-order term would mislead.
        let length = (TO_BOUNDARY * self.find_direction(target, reach.sqrt())).min(1.0);
        if !dot(&self.change, &self.slack_change).is_finite() {
            return false;
        }
        add_scaled(&mut self.iterate, length, &self.change);
        add_scaled(&mut self.slacks, length, &self.slack_change);
        self.iterations += 1;
        self.measure();
        // The equations are linear, so only a factor with too few digits fails to shrink their residuals.
        if length > 0.5 && self.misfit() > misfit.max(gap) {
            self.widen();
        }
        true
    }

    /// Newton's direction towards sⱼλⱼ = `target`, less this share of the last direction's second-order term. Returns
    /// how far it is to the boundary.
    fn find_direction(&mut self, target: f64, share: f64) -> f64 {
        let Self { diagonal, iterate, slacks, residual, change, slack_change, factor, .. } = self;
        for (j, &slack) in slacks.iter().enumerate() {
            if slack > 0.0 {
                slack_change[j] = (target - share * slack_change[j] * change[j]) / iterate[j] - slack;
            }
            change[j] = residual[j] - slack_change[j];
        }
        factor.solve(change);
        let mut fastest: f64 = 0.0;
        for (j, &slack) in slacks.iter().enumerate().filter(|(_, slack)| **slack > 0.0) {
            slack_change[j] += diagonal[j] * change[j];
            fastest = fastest.max(-slack_change[j] / slack).max(-change[j] / iterate[j]);
        }
        fastest.recip()
    }
}

#[cfg(test)]
mod tests {
    use clarabel::algebra::CscMatrix;
    use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus};
    use testbed::Random;

    use super::*;

    /// A tridiagonal P, absolute terms by their epigraphs, and constraints of every kind around a point, some of them twice.
    #[test]
    fn random_programs_agree_with_clarabel() {
        for seed in 0..200 {
            let random = &mut Random::new(seed);
            let (n, mut interior) = (1 + random.index(30), Interior::default());
            let (mut p, mut q, mut constraints) = (vec![vec![0.0; 2 * n]; 2 * n], Vec::new(), Vec::new());
            let (weight, planted) = (10f64.powf(random.uniform(-3.0, 1.0)), random.normals(n));
            for (i, column) in p.iter_mut().enumerate() {
                let (curvature, cost) =
                    if i < n { (2.0 * weight, random.normal()) } else { (0.0, random.uniform(0.1, 1.0)) };
                let coupling = (1..n).contains(&i).then(|| (i - 1, weight * random.uniform(-1.0, 1.0)));
                interior.add_variable(coupling.into_iter(), curvature, cost, 0.0);
                coupling.into_iter().chain([(i, curvature)]).for_each(|(j, entry)| column[j] = entry);
                q.push(cost);
            }
            for (i, centre) in random.normals(n).into_iter().enumerate() {
                constraints.push((vec![(i, 1.0), (n + i, -1.0)], (f64::NEG_INFINITY, centre)));
                constraints.push((vec![(i, 1.0), (n + i, 1.0)], (centre, f64::INFINITY)));
            }
            for _ in 0..random.index(n) {
                let entries = Vec::from_iter(
                    (random.index(n)..n).step_by(1 + random.index(9)).map(|i| (i, random.normal())),
                );
                let activity: f64 = entries.iter().map(|&(i, entry)| entry * planted[i]).sum();
                let [below, above] = [(); 2].map(|()| [0.0, 0.5, f64::INFINITY][random.index(3)]);
                constraints
                    .extend(vec![(entries, (activity - below, activity + above)); 1 + random.index(2)]);
            }
            let (mut a, mut b) = (Vec::new(), Vec::new());
            for (entries, (lower, upper)) in constraints {
                interior.add_constraint(entries.iter().copied(), (lower, upper), 0.0);
                for (sign, side) in
                    [(1.0, upper), (-1.0, lower)].into_iter().filter(|(_, side)| side.is_finite())
                {
                    let mut row = vec![0.0; 2 * n];
                    entries.iter().for_each(|&(i, entry)| row[i] = sign * entry);
                    a.push(row);
                    b.push(sign * side);
                }
            }
            assert!(interior.start(Limits { entries: 1 << 20, work: f64::INFINITY }, f64::INFINITY));
            while interior.step() && interior.gap() + interior.misfit() > 1e-13 {}
            let p = Vec::from_iter((0..2 * n).map(|j| Vec::from_iter(p.iter().map(|column| column[j]))));
            let (cones, settings) = (
                [NonnegativeConeT(b.len())],
                DefaultSettings { verbose: false, ..DefaultSettings::default() },
            );
            let mut reference =
                DefaultSolver::new(&CscMatrix::from(&p), &q, &CscMatrix::from(&a), &b, &cones, settings)
                    .unwrap();
            reference.solve();
            let optimum = reference.solution.obj_val;
            assert_eq!(reference.solution.status, SolverStatus::Solved, "seed {seed}");
            assert!((interior.objective() - optimum).abs() < 1e-6 * (1.0 + optimum.abs()), "seed {seed}");
            assert!(
                a.iter().zip(&b).all(|(row, side)| dot(row, interior.point()) <= side + 1e-10),
                "seed {seed}"
            );
        }
    }
}
