//! Newton's method on the multipliers of a few rows that couple blocks with no variable in common, as in dual decomposition.
//!
//! One visit solves such blocks exactly, so the dual is a piecewise quadratic function of the rows' multipliers alone. Its
//! Hessian is RPRᵀ, where P projects on the directions that the blocks' faces leave open. A visit to a row takes P for the
//! identity, and crawls where the faces take up most of each move. The steps are damped as in Levenberg and Marquardt's method.

use super::packing::Blocks;
use super::rows::Price;
use super::variables::Variables;
use crate::linalg::{Cholesky, OutOfMemory, reserve, vectorised};
use crate::problem::Row;

/// With more rows the Hessian costs more passes than it saves.
const MOST_ROWS: usize = 64;
/// The damping, as a share of RRᵀ's diagonal: at first, and the factor by which it changes. At 1 a step is no better than a pass.
const FIRST_DAMPING: f64 = 1e-3;
const DAMPING_FACTOR: f64 = 3.0;

/// A row's entry for a free variable, and where that variable's next one is.
#[derive(Debug, Clone, Copy)]
struct Entry {
    row: usize,
    value: f64,
    next: usize,
}

/// A row at the best multipliers so far.
#[derive(Debug, Clone, Copy, Default)]
struct Standing {
    shift: f64,
    activity: f64,
    /// The squared norm of its entries.
    square: f64,
    /// The multiplier that a visit then gave it, whose sign tells the side that binds.
    multiplier: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Coupling {
    /// The rows by variable.
    firsts: Vec<usize>,
    entries: Vec<Entry>,
    standings: Vec<Standing>,
    hessian: Vec<f64>,
    damping: f64,
    /// Work space.
    damped: Vec<f64>,
    factor: Cholesky,
    vector: Vec<f64>,
}

impl Coupling {
    pub fn reserve(&mut self, n: usize, rows: &[Row]) -> Result<(), OutOfMemory> {
        if !(1..=MOST_ROWS).contains(&rows.len()) {
            return Ok(());
        }
        reserve(&mut self.firsts, n)?;
        reserve(&mut self.entries, rows.iter().map(|row| row.index.len()).sum())?;
        reserve(&mut self.standings, rows.len())?;
        for list in [&mut self.hessian, &mut self.damped, &mut self.vector] {
            reserve(list, rows.len() * rows.len())?;
        }
        self.factor.reserve(rows.len())
    }

    /// Returns whether the method applies.
    pub fn start(&mut self, blocks: &Blocks, rows: &[Row]) -> bool {
        self.damping = FIRST_DAMPING;
        (1..=MOST_ROWS).contains(&rows.len()) && blocks.are_disjoint()
    }

    /// Takes the multipliers with which the blocks have just been visited as the best so far.
    pub fn accept(&mut self, rows: &[Row], prices: &[Price], variables: &Variables) {
        self.damping /= DAMPING_FACTOR;
        self.standings.clear();
        self.standings.extend(prices.iter().zip(rows).map(|(price, row)| Standing {
            shift: price.shift,
            activity: super::rows::activity(row, variables, 0.0).value,
            square: row.entries().map(|(i, entry)| (entry * variables.units[i]).powi(2)).sum(),
            multiplier: 0.0,
        }));
    }

    /// Follows multipliers that were no better. Returns whether a shorter step is worth trying.
    pub fn reject(&mut self) -> bool {
        self.damping *= DAMPING_FACTOR * DAMPING_FACTOR;
        self.damping < 1.0
    }

    /// Forms the Hessian at the accepted multipliers, once the rows have been visited.
    pub fn linearise(&mut self, blocks: &mut Blocks, rows: &[Row], prices: &[Price], variables: &Variables) {
        let (Self { firsts, entries, standings, hessian, vector, .. }, m) = (self, rows.len());
        firsts.clear();
        firsts.resize(variables.units.len(), usize::MAX);
        entries.clear();
        hessian.clear();
        hessian.resize(m * m, 0.0);
        vector.resize(m, 0.0);
        for (row, price) in prices.iter().enumerate() {
            standings[row].multiplier = price.anchor + price.shift;
            for (i, value) in
                rows[row].entries().filter(|&(i, _)| standings[row].multiplier != 0.0 && variables.is_free(i))
            {
                let value = value * variables.units[i];
                entries.push(Entry { row, value, next: std::mem::replace(&mut firsts[i], entries.len()) });
                column(entries, firsts[i])
                    .for_each(|other| hessian[other.row * m + row] += value * other.value);
            }
        }
        vectorised(
            #[inline(always)]
            || {
                blocks.for_each_normal(
                    #[inline(always)]
                    |support, normal| {
                        vector.fill(0.0);
                        for (&i, share) in support.iter().zip(normal) {
                            column(entries, firsts[i as usize])
                                .for_each(|entry| vector[entry.row] += share * entry.value);
                        }
                        for (row, own) in hessian.chunks_exact_mut(m).zip(&*vector) {
                            row.iter_mut().zip(&*vector).for_each(|(entry, other)| *entry -= own * other);
                        }
                    },
                )
            },
        );
    }

    /// Puts the multipliers at a damped step from the accepted ones. Returns false if rounding leaves none.
    pub fn step(&mut self, rows: &[Row], prices: &mut [Price], variables: &mut Variables) -> bool {
        let (Self { standings, hessian, damping, damped, factor, vector, .. }, m) = (self, rows.len());
        damped.clone_from(hessian);
        for (k, (standing, price)) in standings.iter().zip(&*prices).enumerate() {
            damped[k * m + k] += (*damping * standing.square).max(f64::MIN_POSITIVE);
            vector[k] = if standing.multiplier == 0.0 {
                0.0
            } else {
                standing.activity - price.side(standing.multiplier)
            };
        }
        if !factor.factor(m, damped, 0.0) {
            return false;
        }
        factor.forward(vector);
        factor.backward(vector);
        for (((price, row), standing), change) in prices.iter_mut().zip(rows).zip(&*standings).zip(&*vector) {
            let shift = standing.shift + change;
            let binds = price.lower == price.upper || (price.anchor + shift) * standing.multiplier > 0.0;
            let shift = if binds { shift } else { -price.anchor };
            variables.add_row(row, shift - std::mem::replace(&mut price.shift, shift));
        }
        true
    }
}

#[inline(always)]
fn column(entries: &[Entry], first: usize) -> impl Iterator<Item = &Entry> {
    std::iter::successors(entries.get(first), |entry| entries.get(entry.next))
}
