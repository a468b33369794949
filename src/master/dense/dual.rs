//! The active-set method for the dual of the master problem (after Kiwiel 1986 and Goldfarb–Idnani 1983):
//! minimise ½ λᵀQλ + bᵀλ over λ ≥ 0, with a given sum over each group of columns.
//!
//! The gradient is given at an anchor, and the method tracks its shift from there. A caller that anchors
//! at the last solution, with a gradient computed from the vectors themselves, gets iterative refinement:
//! the Gram matrix's rounding errors are then multiplied only by the small shift.

use super::basis::{Basis, Geometry};
use super::column::Column;
use crate::linalg::{OutOfMemory, VANISHING, dot, positions_where, reserve};
use crate::store::stored;

/// Rounding error in a gradient entry, relative to the terms that were summed for it.
const GRADIENT_NOISE: f64 = 4.0 * f64::EPSILON;
/// Pricing rounds allowed for each column: far more than are needed, unless rounding makes it cycle.
const ROUNDS_PER_COLUMN: usize = 4;

/// An unlimited step for an excess below this share of its terms comes from rounding: the opposite side of an
/// equality, as a rule.
const ROUNDED_EXCESS: f64 = 16e4 * f64::EPSILON;

/// The problem, apart from the Gram matrix.
#[derive(Clone, Copy)]
pub struct Linear<'a> {
    /// The gradient where the shift is zero.
    pub gradient: &'a [f64],
    /// The sum of the multipliers in each group.
    pub weights: &'a [f64],
}

#[derive(PartialEq)]
enum Entry {
    Moved,
    Stuck,
    /// Nothing limits the step, which has been made as long as rounding allows.
    Unbounded,
}

#[derive(Debug, Clone, Default)]
pub struct Dual {
    pub basis: Basis,
    /// λ, which is zero outside the basis.
    pub multipliers: Vec<f64>,
    /// λ less the anchor.
    pub shift: Vec<f64>,
    gradient: Vec<f64>,
    /// A search direction: the members' rates of change, and the keys' that follow from them.
    rates: Vec<f64>,
    key_rates: Vec<f64>,
    /// The most promising column of each group, then of the rays, with its merit.
    candidates: Vec<(usize, f64)>,
}

impl Dual {
    pub fn reserve(&mut self, groups: usize, columns: usize) -> Result<(), OutOfMemory> {
        for vector in [&mut self.multipliers, &mut self.shift, &mut self.gradient, &mut self.rates] {
            reserve(vector, columns)?;
        }
        self.key_rates.resize(groups, 0.0);
        reserve(&mut self.candidates, groups + columns)?;
        self.basis.reserve(groups, columns)
    }

    /// Forgets the warm start.
    pub fn clear(&mut self) {
        self.basis.clear();
        self.multipliers.fill(0.0);
    }

    /// Takes a column out of the basis. [`Self::restore`] makes up for its multiplier.
    pub fn withdraw(&mut self, geometry: Geometry, j: usize) {
        self.basis.withdraw(geometry, j);
        self.multipliers[j] = 0.0;
    }

    /// Puts a column into the basis with this multiplier, unless it depends on those there.
    pub fn admit(&mut self, geometry: Geometry, j: usize, multiplier: f64) {
        match geometry.columns[j].group() {
            Some(group) if self.basis.keys[group].is_none() => self.basis.keys[group] = Some(j),
            _ => {
                let pivot = self.basis.project(geometry, j);
                if pivot.dependent && !self.basis.stale {
                    return;
                }
                self.basis.push(geometry, j, pivot);
            }
        }
        self.multipliers[j] = multiplier;
    }

    /// Makes the multipliers feasible after columns or weights have changed, and anchors at zero.
    pub fn restore(&mut self, Geometry { gram, columns }: Geometry, Linear { gradient, weights }: Linear) {
        if self.basis.keys.contains(&None) {
            let cost = |j: usize, group: usize| gradient[j] + 0.5 * weights[group] * gram[(j, j)];
            for (j, group) in columns.iter().enumerate().filter_map(|(j, column)| Some((j, column.group()?)))
            {
                let key = &mut self.basis.keys[group];
                let unused = |key: usize| self.multipliers[key] == 0.0 && self.basis.members.is_empty();
                if key.is_none_or(|key| unused(key) && cost(j, group) < cost(key, group)) {
                    *key = Some(j);
                }
            }
        }
        let Self { basis: Basis { keys, members, .. }, multipliers, key_rates: sums, .. } = self;
        let grouped = || members.iter().filter_map(|&j| Some((j, columns[j].group()?)));
        sums.iter_mut().zip(&*keys).for_each(|(sum, key)| *sum = key.map_or(0.0, |key| multipliers[key]));
        add_by_group(sums, grouped().map(|(j, group)| (group, multipliers[j])));
        // From here on they are the factors that give each group its weight.
        for ((sum, key), &weight) in sums.iter_mut().zip(&*keys).zip(weights) {
            let is_empty = *sum <= 0.0 || sum.is_nan();
            *sum = if is_empty { 1.0 } else { weight / *sum };
            key.iter()
                .for_each(|&key| multipliers[key] = if is_empty { weight } else { *sum * multipliers[key] });
        }
        grouped().for_each(|(j, group)| multipliers[j] *= sums[group]);
        self.shift.clone_from(&self.multipliers);
    }

    /// Goes back to the anchor, or as near as a basis allows.
    pub fn restart(&mut self, geometry: Geometry, linear: Linear, anchor: &[f64]) {
        self.clear();
        for (j, &multiplier) in anchor.iter().enumerate().filter(|(_, multiplier)| **multiplier > 0.0) {
            self.admit(geometry, j, multiplier);
        }
        self.restore(geometry, linear);
        self.shift.iter_mut().zip(anchor).for_each(|(shift, anchor)| *shift -= anchor);
    }

    /// Goes from feasible multipliers to optimal ones, as nearly as rounding allows.
    pub fn solve(&mut self, geometry: Geometry, linear: Linear) {
        let mut stationary = false;
        for _ in 0..ROUNDS_PER_COLUMN * (geometry.columns.len() + 4) {
            if self.basis.stale {
                self.rebuild(geometry);
                stationary = false;
            }
            if !stationary {
                self.update_gradient(geometry, linear);
                self.minimise_on_basis(geometry);
                if self.basis.stale {
                    continue;
                }
                stationary = true;
            }
            self.update_gradient(geometry, linear);
            self.price(geometry, linear);
            let mut entered = false;
            for k in 0..self.candidates.len() {
                let (j, merit) = self.candidates[k];
                if merit > 0.0 && !self.basis.stale {
                    let excess =
                        if entered { self.excess(geometry, linear, j) } else { self.priced(geometry, j) };
                    if excess > 0.0 {
                        match self.enter(geometry, j, excess) {
                            Entry::Unbounded => return,
                            entry => entered |= entry == Entry::Moved,
                        }
                    }
                }
            }
            if !entered {
                return;
            }
        }
    }

    /// Anchors at the present multipliers, and minimises over the active columns alone.
    pub fn refine(&mut self, geometry: Geometry, linear: Linear) {
        self.shift.fill(0.0);
        if self.basis.stale {
            self.rebuild(geometry);
        }
        self.update_gradient(geometry, linear);
        self.minimise_on_basis(geometry);
    }

    fn rebuild(&mut self, geometry: Geometry) {
        let Self { basis, multipliers, shift, .. } = self;
        basis.rebuild(geometry, |j, key| {
            let multiplier = std::mem::take(&mut multipliers[j]);
            shift[j] -= multiplier;
            if let Some(key) = key {
                multipliers[key] += multiplier;
                shift[key] += multiplier;
            }
        });
    }

    fn update_gradient(&mut self, geometry: Geometry, linear: Linear) {
        self.gradient.clear();
        self.gradient.extend_from_slice(linear.gradient);
        geometry.gram.rows().add_combination(&self.shift, &mut self.gradient);
    }

    /// How fast the objective falls as column `j` enters, by the gradient last computed.
    fn priced(&self, geometry: Geometry, j: usize) -> f64 {
        -self.basis.reduced(geometry.columns, &self.gradient, j)
    }

    /// The same, at the present multipliers.
    fn excess(&self, Geometry { gram, columns }: Geometry, linear: Linear, j: usize) -> f64 {
        let entry = |j: usize| linear.gradient[j] + dot(gram.row(j), &self.shift);
        self.basis.key_of(columns, j).map_or(0.0, entry) - entry(j)
    }

    /// Lists the columns worth entering: the steepest of each group, and every ray.
    fn price(&mut self, geometry: Geometry, linear: Linear) {
        let (columns, mut reach) = (geometry.columns, None);
        let length = |j: usize| geometry.length(j);
        let mut noise = |j: usize| {
            let reach = *reach.get_or_insert_with(|| geometry.reach(&self.shift));
            GRADIENT_NOISE * (linear.gradient[j].abs() + reach * length(j))
        };
        self.candidates.clear();
        self.candidates.resize(linear.weights.len(), (0, 0.0));
        // Only an idle column below its key can gain, or a ray below 0.
        let ceiling =
            self.basis.keys.iter().flatten().fold(0.0, |ceiling, &key| self.gradient[key].max(ceiling));
        let may_gain = |entry: f64, multiplier: f64| (entry < ceiling) & (multiplier <= 0.0);
        for j in positions_where(&self.gradient, &self.multipliers, may_gain) {
            let (column, excess) = (columns[j], -self.basis.reduced(columns, &self.gradient, j));
            if excess <= 0.0
                || column == Column::Vacant
                || column.group().is_some_and(|k| linear.weights[k] == 0.0)
            {
                continue;
            }
            let key = self.basis.key_of(columns, j);
            if excess <= noise(j) + key.map_or(0.0, &mut noise) || self.basis.members.contains(&j) {
                continue;
            }
            let merit = excess / (length(j) + key.map_or(0.0, length)).max(VANISHING);
            match column.group() {
                Some(group) if merit > self.candidates[group].1 => self.candidates[group] = (j, merit),
                Some(_) => {}
                None => self.candidates.push((j, merit)),
            }
        }
    }

    /// Newton steps to the minimum over the basis, dropping each column that reaches zero on the way.
    fn minimise_on_basis(&mut self, geometry: Geometry) {
        loop {
            let Self { basis, gradient, rates, .. } = self;
            rates.clear();
            rates
                .extend(basis.members.iter().copied().map(basis.reducer(geometry.columns, |j| -gradient[j])));
            basis.solve(rates);
            let (length, blocker) = self.ratio_test(geometry.columns, None, 1.0);
            self.advance(None, length, blocker);
            let Some(blocker) = blocker else { return };
            // Along a Newton step the reduced gradient shrinks in proportion.
            let keys = self.basis.keys.iter().flatten();
            for &j in self.basis.members.iter().chain(keys) {
                self.gradient[j] *= 1.0 - length;
            }
            self.basis.withdraw(geometry, blocker);
            if self.basis.stale {
                return;
            }
        }
    }

    /// Raises the multiplier of `j`, keeping the basis stationary, until its excess is gone.
    fn enter(&mut self, geometry: Geometry, j: usize, mut excess: f64) -> Entry {
        loop {
            let pivot = self.basis.project(geometry, j);
            self.basis.coefficients(&mut self.rates);
            self.rates.iter_mut().for_each(|rate| *rate = -*rate);
            let longest = (excess / pivot.square).clamp(0.0, 1e100);
            let (length, blocker) = self.ratio_test(geometry.columns, Some(j), longest);
            let endless = blocker.is_none() && pivot.dependent && geometry.columns[j].is_ray();
            if endless
                && self.multipliers[j] == 0.0
                && excess < ROUNDED_EXCESS * geometry.length(j) * geometry.reach(&self.multipliers)
            {
                return Entry::Stuck;
            }
            self.advance(Some(j), length, blocker);
            let Some(blocker) = blocker else {
                self.basis.push(geometry, j, pivot);
                return if endless {
                    Entry::Unbounded
                } else if length > 0.0 {
                    Entry::Moved
                } else {
                    Entry::Stuck
                };
            };
            excess -= length * pivot.square;
            self.basis.withdraw(geometry, blocker);
            if let Some(group) = geometry.columns[j].group().filter(|&group| self.basis.keys[group].is_none())
            {
                self.basis.keys[group] = Some(j);
                return Entry::Moved;
            }
        }
    }

    /// The columns that move in the direction `rates`, with the entering one at rate 1.
    fn moving<'a>(
        basis: &'a Basis,
        rates: &'a [f64],
        entering: Option<usize>,
    ) -> impl Iterator<Item = (usize, f64)> {
        basis.members.iter().copied().zip(rates.iter().copied()).chain(entering.map(|j| (j, 1.0)))
    }

    fn moving_keys<'a>(basis: &'a Basis, key_rates: &'a [f64]) -> impl Iterator<Item = (usize, f64)> {
        basis.keys.iter().zip(key_rates).filter_map(|(key, &rate)| Some(((*key)?, rate)))
    }

    /// How far to go in that direction: `longest`, or until the column returned reaches zero.
    fn ratio_test(
        &mut self,
        columns: &[Column],
        entering: Option<usize>,
        longest: f64,
    ) -> (f64, Option<usize>) {
        let Self { basis, multipliers, rates, key_rates, .. } = self;
        key_rates.fill(0.0);
        let falls =
            Self::moving(basis, rates, entering).filter_map(|(j, rate)| Some((columns[j].group()?, -rate)));
        add_by_group(key_rates, falls);
        let moving = Self::moving(basis, rates, entering).chain(Self::moving_keys(basis, key_rates));
        moving.fold((longest, None), |(length, blocker), (j, rate)| {
            if multipliers[j] + length * rate < 0.0 {
                (multipliers[j] / -rate, Some(j))
            } else {
                (length, blocker)
            }
        })
    }

    fn advance(&mut self, entering: Option<usize>, length: f64, blocker: Option<usize>) {
        let Self { basis, multipliers, shift, rates, key_rates, .. } = self;
        Self::moving(basis, rates, entering).chain(Self::moving_keys(basis, key_rates)).for_each(
            |(j, rate)| {
                let change =
                    if blocker == Some(j) { -multipliers[j] } else { (length * rate).max(-multipliers[j]) };
                multipliers[j] += change;
                shift[j] += change;
            },
        );
    }
}

/// Adds each number to its group's sum. A run of one group is added up in a register, which is far quicker.
#[inline(always)]
fn add_by_group(sums: &mut [f64], numbers: impl Iterator<Item = (usize, f64)>) {
    let (last, sum) = numbers.fold((0, 0.0), |(last, sum), (group, number)| {
        if group == last {
            return (last, sum + number);
        }
        sums[last] += sum;
        (group, number)
    });
    sums[last] += sum;
}

stored!(Dual { basis, multipliers } scratch { shift, gradient, rates, key_rates, candidates });
