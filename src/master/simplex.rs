//! A point within the bounds and the rows by the first phase of the simplex method, or the proof that there is none.
//!
//! It stands behind the projection, whose Gram matrix squares the condition of the rows and depends on the variables'
//! units. The tableau is dense and equilibrated. The unknowns are changes from the given point, so a second call
//! refines the first.

use crate::linalg::{Rows, add_scaled, copied, filled};
use crate::problem::FeasibleSet;

/// Beyond this many entries the tableau would take too much memory and time.
const MOST_ENTRIES: usize = 1 << 21;
const EQUILIBRATION_ROUNDS: usize = 8;
/// Each row is widened by this share of its terms, so that rows which rounding has set against each other still meet.
const WIDENING: f64 = 2e-14;
/// A difference below this share of its terms is zero.
const CANCELLED: f64 = 1e-13;
/// No variable enters for a smaller gain than this share of the gain's terms.
const LEAST_GAIN: f64 = 1e-11;
/// A guard against cycling: about one pivot for each row is the rule.
const PIVOTS_PER_VARIABLE: usize = 20;

/// Each run of the simplex method refines the last.
const SIMPLEX_PASSES: usize = 4;

/// Moves `point`, which is within the bounds, until it meets the rows too. If it cannot, returns the rows'
/// multipliers where their violation is least, if any are known.
pub fn pivot_to_rows(set: &FeasibleSet, scale: &[f64], point: &mut [f64]) -> Result<(), Vec<f64>> {
    let (Ok(mut vertex), Ok(mut polished)) = (copied(point), copied(point)) else {
        return Err(Vec::new());
    };
    let mut multipliers = Vec::new();
    for _ in 0..SIMPLEX_PASSES {
        match least_violation(set, &mut vertex) {
            Some(found) if vertex.iter().all(|x| x.is_finite()) => multipliers = found,
            _ => break,
        }
        polished.copy_from_slice(&vertex);
        set.polish(scale, point, &mut polished);
        let met = [&polished, &vertex].into_iter().find(|candidate| set.meets_rows(candidate));
        point.copy_from_slice(met.unwrap_or(&vertex));
        if met.is_some() {
            return Ok(());
        }
    }
    Err(multipliers)
}

/// A variable of the problem or a row's activity, as its change in units of `unit`.
#[derive(Clone, Copy)]
struct Unknown {
    /// The variables come first.
    number: usize,
    unit: f64,
    value: f64,
    lower: f64,
    upper: f64,
}

impl Unknown {
    /// The slope of its violation.
    fn cost(&self) -> f64 {
        f64::from(self.value > self.upper) - f64::from(self.value < self.lower)
    }
}

/// The basic unknowns are `entries` times the others.
struct Tableau {
    entries: Vec<f64>,
    basic: Vec<Unknown>,
    others: Vec<Unknown>,
}

/// Moves `point`, which is within the bounds, to where the rows' violations have their least sum. Returns the rows'
/// multipliers there, which are zero if all are met; none if there is no memory for the tableau.
fn least_violation(set: &FeasibleSet, point: &mut [f64]) -> Option<Vec<f64>> {
    let mut tableau = Tableau::new(set, point)?;
    for _ in 0..PIVOTS_PER_VARIABLE * (set.rows.len() + point.len()) {
        let Some((column, gain)) = tableau.price() else { break };
        tableau.advance(column, gain);
    }
    for unknown in tableau.basic.iter().chain(&tableau.others) {
        let Some(x) = point.get_mut(unknown.number) else { continue };
        let (lower, upper) = set.bounds(unknown.number);
        *x = match unknown.value {
            value if value <= unknown.lower => lower,
            value if value >= unknown.upper => upper,
            value => difference(*x, -value * unknown.unit).max(lower).min(upper),
        };
    }
    Some(tableau.multipliers(set))
}

fn difference(a: f64, b: f64) -> f64 {
    if (a - b).abs() <= CANCELLED * a.abs() { 0.0 } else { a - b }
}

/// Powers of two for the variables and the rows, in which the entries of each have a geometric mean near 1.
fn units(set: &FeasibleSet, n: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut variables, mut rows) = (vec![0.0; n], vec![0.0; set.rows.len()]);
    for _ in 0..EQUILIBRATION_ROUNDS {
        let mut sums = vec![(0.0, 0.0); n];
        for (row, power) in set.rows.iter().zip(&mut rows) {
            let entries = || row.entries().filter(|(_, a)| *a != 0.0).map(|(i, a)| (i, a.abs().log2()));
            *power =
                entries().map(|(i, size)| size + variables[i]).sum::<f64>() / entries().count().max(1) as f64;
            entries().for_each(|(i, size)| sums[i] = (sums[i].0 + *power - size, sums[i].1 + 1.0));
        }
        variables.iter_mut().zip(sums).for_each(|(power, (sum, count))| *power = sum / f64::max(count, 1.0));
    }
    variables
        .iter_mut()
        .chain(&mut rows)
        .for_each(|power| *power = power.round().clamp(-400.0, 400.0).exp2());
    (variables, rows)
}

impl Tableau {
    fn new(set: &FeasibleSet, point: &[f64]) -> Option<Self> {
        let n = point.len();
        let size = set.rows.len().checked_mul(n).filter(|size| *size <= MOST_ENTRIES)?;
        let (mut entries, (variables, rows)) = (filled(0.0, size).ok()?, units(set, n));
        let unknown = |number: usize, unit: f64, lower: f64, upper: f64| Unknown {
            number,
            unit,
            value: 0.0,
            lower: lower / unit,
            upper: upper / unit,
        };
        let mut basic = Vec::new();
        for (k, (row, unit)) in set.rows.iter().zip(rows).enumerate() {
            row.entries().for_each(|(i, entry)| entries[k * n + i] = entry * variables[i] / unit);
            let (activity, terms) = row.activity_and_terms(point);
            let (below, above) = (row.lower - activity, row.upper - activity);
            basic.push(unknown(n + k, unit, below - WIDENING * terms, above + WIDENING * terms));
        }
        let variable =
            |i: usize| unknown(i, variables[i], set.bounds(i).0 - point[i], set.bounds(i).1 - point[i]);
        Some(Self { entries, basic, others: (0..n).map(variable).collect() })
    }

    /// The slopes along the other unknowns of a sum of the basic ones with these costs.
    fn slopes(&self, costs: &[f64]) -> Vec<f64> {
        let mut slopes = vec![0.0; self.others.len()];
        Rows::new(&self.entries, slopes.len()).add_combination(costs, &mut slopes);
        slopes
    }

    /// The unknown along which the violation falls fastest, and the rate at which it falls as that grows.
    fn price(&self) -> Option<(usize, f64)> {
        let n = self.others.len();
        let (mut gains, mut terms) = (vec![0.0; n], vec![0.0; n]);
        for (row, unknown) in self.entries.chunks_exact(n).zip(&self.basic).filter(|(_, it)| it.cost() != 0.0)
        {
            add_scaled(&mut gains, -unknown.cost(), row);
            terms.iter_mut().zip(row).for_each(|(sum, entry)| *sum += entry.abs());
        }
        let can_gain = |&(j, gain): &(usize, f64)| {
            let Unknown { value, lower, upper, .. } = self.others[j];
            gain.abs() > LEAST_GAIN * terms[j].max(1.0)
                && if gain > 0.0 { value < upper } else { value > lower }
        };
        gains.into_iter().enumerate().filter(can_gain).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }

    /// Moves an unknown for as long as the violation falls. Basic unknowns may pass their bounds on the way, so a
    /// small pivot, which hardly changes the slope, is seldom the one that stops it.
    fn advance(&mut self, column: usize, gain: f64) {
        let (n, sign, entering) = (self.others.len(), gain.signum(), self.others[column]);
        let rates: Vec<f64> = self.entries.iter().skip(column).step_by(n).map(|entry| sign * entry).collect();
        let mut kinks = Vec::new();
        for (k, (unknown, &rate)) in
            self.basic.iter().zip(&rates).enumerate().filter(|(_, (_, rate))| **rate != 0.0)
        {
            let Unknown { value, lower, upper, .. } = *unknown;
            let ahead =
                if rate > 0.0 { [value < lower, value <= upper] } else { [value >= lower, value > upper] };
            let bounds =
                [lower, upper].into_iter().zip(ahead).filter(|(bound, ahead)| *ahead && bound.is_finite());
            kinks.extend(bounds.map(|(bound, _)| ((bound - value) / rate, k, bound)));
        }
        kinks.sort_by(|a, b| a.0.total_cmp(&b.0).then(rates[a.1].abs().total_cmp(&rates[b.1].abs())));
        let mut left = (1.0 - LEAST_GAIN) * gain.abs();
        let levelled = kinks.iter().find(|kink| {
            left -= rates[kink.1].abs();
            left <= 0.0
        });
        let own_bound = if sign > 0.0 { entering.upper } else { entering.lower };
        let room = (own_bound - entering.value).abs();
        let stop = levelled.or(kinks.last()).copied().filter(|kink| kink.0 < room);
        let length = stop.map_or(room, |kink| kink.0);
        for (unknown, rate) in self.basic.iter_mut().zip(&rates).filter(|(_, rate)| **rate != 0.0) {
            unknown.value += length * rate;
        }
        self.others[column].value = if stop.is_some() { entering.value + sign * length } else { own_bound };
        if let Some((_, row, bound)) = stop {
            self.basic[row].value = bound;
            self.pivot(row, column);
        }
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let n = self.others.len();
        let pivot = self.entries[row * n + column];
        let mut solved: Vec<f64> = self.entries[row * n..][..n].iter().map(|entry| -entry / pivot).collect();
        solved[column] = pivot.recip();
        for entries in self.entries.chunks_exact_mut(n).filter(|entries| entries[column] != 0.0) {
            let weight = std::mem::take(&mut entries[column]);
            entries
                .iter_mut()
                .zip(&solved)
                .for_each(|(entry, other)| *entry = difference(*entry, -weight * other));
        }
        self.entries[row * n..][..n].copy_from_slice(&solved);
        std::mem::swap(&mut self.basic[row], &mut self.others[column]);
    }

    /// The combination of rows that has the violation's slope in each basic variable. A second round removes what the
    /// tableau's rounding errors have left.
    fn multipliers(&self, set: &FeasibleSet) -> Vec<f64> {
        let n = self.others.len();
        let (mut multipliers, mut costs) = (vec![0.0; set.rows.len()], Vec::new());
        costs.extend(self.basic.iter().map(Unknown::cost));
        for _ in 0..2 {
            let slopes = self.slopes(&costs);
            let weights = costs.iter().copied().chain(slopes.iter().map(|slope| -slope));
            let rows = self.basic.iter().chain(&self.others).zip(weights).filter(|(it, _)| it.number >= n);
            for (unknown, weight) in rows {
                let multiplier = &mut multipliers[unknown.number - n];
                let sum = *multiplier * unknown.unit + weight;
                *multiplier = if sum.abs() > CANCELLED { sum / unknown.unit } else { 0.0 };
            }
            let mut combined = vec![0.0; n];
            for (row, multiplier) in set.rows.iter().zip(&multipliers) {
                row.entries().for_each(|(i, entry)| combined[i] += multiplier * entry);
            }
            for (cost, unknown) in costs.iter_mut().zip(&self.basic) {
                *cost =
                    combined.get(unknown.number).map_or(0.0, |entry| unknown.cost() + entry * unknown.unit);
            }
        }
        multipliers
    }
}
