//! The matrix H that turns an aggregate subgradient into a step.
//!
//! H is a diagonal, plus signed outer products, plus a dense matrix. Updates are kept as outer products
//! while that is the cheaper form, so a short run never pays for n × n, and a large problem never has to:
//! its outer products are [compressed](compression) when their room is full.

mod compression;

use crate::linalg::{Compression, OutOfMemory, SHORTEST_NARROW, Stack, Symmetric, copied, reserve};
use crate::master::room::MetricRoom;
use crate::store::{LoadError, Validity, require, stored};

/// Outer products that wait to be folded into an existing dense matrix: more save passes over it, and
/// lengthen each product.
const WAITING_TERMS: usize = 16;
/// Or one for every so many of its rows, if those are more.
const ORDER_PER_WAITING_TERM: usize = 80;
/// The same for a factored matrix, whose accuracy they would spoil.
const WAITING_FOR_FACTOR: usize = 3;
/// The dense matrix is factored once yᵀHy is less than this share of its terms. Less leaves fewer digits, and more
/// slows runs that do not need it.
const CANCELLED: f64 = 1e-9;
/// Beyond so many variables the factor is most of a step's time. That share then falls with their square, down to this.
const CHEAP_FACTOR: f64 = 100.0;
const LEAST_CANCELLED: f64 = 1e-12;

impl MetricRoom {
    pub fn is_none(self) -> bool {
        self.terms == 0 && !self.dense
    }

    /// The most that such a metric takes.
    pub fn words(self, n: usize) -> usize {
        self.terms * n + if self.dense { n * (n + 9) / 2 } else { Compression::words(self.terms) }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Metric {
    /// H, while it is the base metric: the squared sizes of the variables. Empty for all ones.
    base: Vec<f64>,
    /// At least what updates have added to the traces of H and of its inverse, in the scaled variables.
    added_trace: f64,
    added_inverse_trace: f64,
    /// Empty while H is the base metric.
    diagonal: Vec<f64>,
    /// The vectors of the outer products.
    terms: Stack,
    signs: Vec<f64>,
    /// Over the variables in `members`, which are those that folded terms have coupled.
    dense: Symmetric,
    members: Vec<usize>,
    room: MetricRoom,
    /// Over the terms, over the members twice, and over the variables.
    weights: Vec<f64>,
    gathered: Vec<f64>,
    product: Vec<f64>,
    inside: Vec<bool>,
    compression: Compression,
}

impl Metric {
    pub fn reserve(&mut self, n: usize, room: MetricRoom) -> Result<(), OutOfMemory> {
        self.room = room;
        reserve(&mut self.base, n)?;
        if room.is_none() {
            return Ok(());
        }
        reserve(&mut self.diagonal, n)?;
        self.terms.reserve(room.terms, n)?;
        reserve(&mut self.signs, room.terms)?;
        reserve(&mut self.weights, room.terms)?;
        // A loaded metric may hold more than this release would have given it room for.
        self.compression.reserve(if room.dense { 0 } else { room.terms.max(self.signs.len()) })?;
        let order = if room.dense { n } else { 0 };
        reserve(&mut self.members, order)?;
        reserve(&mut self.gathered, order)?;
        reserve(&mut self.product, order)?;
        reserve(&mut self.inside, order)?;
        self.dense.reserve(order)
    }

    /// Whether H is the base metric: the identity in the scaled variables.
    pub fn is_identity(&self) -> bool {
        self.diagonal.is_empty()
    }

    /// Whether H = I in the caller's variables too.
    pub fn is_unit(&self) -> bool {
        self.diagonal.is_empty() && self.base.is_empty()
    }

    pub fn base(&self) -> &[f64] {
        &self.base
    }

    /// Returns whether that changed it.
    pub fn set_base(&mut self, entries: impl Iterator<Item = f64> + Clone) -> bool {
        let changed = !entries.clone().eq(self.base.iter().copied());
        self.base.clear();
        self.base.extend(entries);
        changed
    }

    pub fn added_traces(&self) -> (f64, f64) {
        (self.added_trace, self.added_inverse_trace)
    }

    fn set_added_traces(&mut self, direct: f64, inverse: f64) {
        (self.added_trace, self.added_inverse_trace) = (direct, inverse);
    }

    pub fn add_traces(&mut self, direct: f64, inverse: f64) {
        self.added_trace += direct;
        self.added_inverse_trace += inverse;
    }

    pub fn words(&self) -> usize {
        self.diagonal.len() + self.terms.len() + self.dense.order().pow(2) / 2
    }

    pub fn reset(&mut self) {
        (self.added_trace, self.added_inverse_trace) = (0.0, 0.0);
        self.diagonal.clear();
        self.terms.resize(0);
        self.signs.clear();
        self.members.clear();
        self.dense.clear();
    }

    /// H becomes this n × n matrix.
    pub fn set_dense(&mut self, n: usize, matrix: &[f64]) {
        self.reset();
        self.add_traces(f64::INFINITY, f64::INFINITY);
        self.diagonal.resize(n, 0.0);
        self.members.extend(0..n);
        self.dense.assign(n, matrix);
    }

    /// Whether `count` more outer products fit. Any number does where they can be folded.
    pub fn has_room(&self, count: usize) -> bool {
        self.can_factor() || self.signs.len() + count <= self.room.terms
    }

    /// H += sign · uuᵀ.
    pub fn add_term(&mut self, u: &[f64], sign: f64) {
        if self.is_identity() {
            self.diagonal.extend_from_slice(&self.base);
            self.diagonal.resize(u.len(), 1.0);
        }
        let waiting = match self.members.is_empty() {
            _ if self.dense.is_factored() => WAITING_FOR_FACTOR,
            true => usize::MAX,
            false => WAITING_TERMS.max(self.members.len() / ORDER_PER_WAITING_TERM),
        };
        if self.room.dense && self.signs.len() >= waiting.min(self.room.terms) {
            self.fold();
        }
        self.terms.push(u);
        self.signs.push(sign);
    }

    /// Whether outer products stay as they come, and are long enough to be held in single precision.
    pub fn prefers_singles(&self) -> bool {
        self.members.is_empty() && self.diagonal.len() >= SHORTEST_NARROW
    }

    /// Whether H is a diagonal and outer products only, with the work space for such a one.
    pub fn is_low_rank(&self) -> bool {
        !self.is_identity() && !self.room.dense && self.members.is_empty()
    }

    /// Whether the dense matrix should be factored, since too few digits are left in this `size` = yᵀHy.
    /// `length` is the scaled norm of y.
    pub fn needs_factor(&self, y: &[f64], length: f64, size: f64) -> bool {
        let share = (CANCELLED * (CHEAP_FACTOR / y.len() as f64).powi(2)).clamp(LEAST_CANCELLED, CANCELLED);
        let most_terms = (1.0 + self.added_trace) * length * length;
        if !self.room.dense || self.dense.is_factored() || size >= share * most_terms {
            return false;
        }
        let uncoupled: f64 = self.diagonal.iter().zip(y).map(|(entry, y)| entry * y * y).sum();
        let coupled =
            self.members.iter().enumerate().map(|(k, &i)| self.dense.diagonal_entry(k) * y[i] * y[i]);
        size < share * (uncoupled + coupled.sum::<f64>())
    }

    pub fn is_factored(&self) -> bool {
        self.dense.is_factored()
    }

    pub fn can_factor(&self) -> bool {
        self.room.dense && self.room.terms > 0
    }

    /// Folds all outer products into the dense matrix, and holds that as its factor from now on.
    pub fn factor(&mut self) {
        self.fold();
        if !self.dense.is_factored() {
            let count = self.room.terms.clamp(1, Symmetric::PANEL);
            self.terms.resize(count);
            self.dense.factor(&mut self.gathered, &mut self.terms.widen_all()[..count * self.members.len()]);
            self.terms.resize(0);
        }
    }

    fn fold(&mut self) {
        let n = self.diagonal.len();
        if self.members.len() < n {
            self.admit_coupled();
        }
        let order = self.members.len();
        let moved = if self.is_in_order() { 0 } else { self.signs.len() };
        let terms = self.terms.widen_all();
        for r in 0..moved {
            self.gathered.clear();
            self.gathered.extend(self.members.iter().map(|&i| terms[r * n + i]));
            terms[r * order..][..order].copy_from_slice(&self.gathered);
        }
        self.dense.add_outer(terms, &self.signs);
        self.terms.resize(0);
        self.signs.clear();
    }

    /// Brings into the dense matrix, each with its diagonal entry, the variables that the terms touch.
    fn admit_coupled(&mut self) {
        let n = self.diagonal.len();
        self.inside.clear();
        self.inside.resize(n, false);
        self.members.iter().for_each(|&i| self.inside[i] = true);
        for i in (0..n).filter(|&i| !self.inside[i]) {
            if self.terms.across(i).any(|entry| entry != 0.0) {
                self.members.push(i);
                self.dense.push(std::mem::take(&mut self.diagonal[i]));
            }
        }
    }

    /// Whether the dense matrix has all the variables, in their own order.
    fn is_in_order(&self) -> bool {
        // With no early exit, it is vectorised.
        self.members.len() == self.diagonal.len()
            && self.members.iter().enumerate().fold(0, |differences, (k, i)| differences | (k ^ i)) == 0
    }

    fn place(&self, variable: usize) -> Option<usize> {
        self.members.iter().position(|&member| member == variable)
    }

    /// Hᵢᵢ, for a variable that is coupled to no other.
    pub fn uncoupled_entry(&self, i: usize) -> f64 {
        *self.diagonal.get(i).or(self.base.get(i)).unwrap_or(&1.0)
    }

    /// Hᵢᵢ.
    pub fn entry(&self, i: usize) -> f64 {
        let terms = self.terms.across(i).zip(&self.signs);
        let dense = self.place(i).map_or(0.0, |place| self.dense.diagonal_entry(place));
        self.diagonal[i] + dense + terms.map(|(entry, sign)| sign * entry * entry).sum::<f64>()
    }

    /// Clears row and column `i`, and sets Hᵢᵢ.
    pub fn isolate(&mut self, i: usize, entry: f64) {
        self.terms.clear_across(i);
        if let Some(place) = self.place(i) {
            self.dense.remove(place, &mut self.members, &mut self.gathered);
        }
        self.diagonal[i] = entry;
    }

    /// `out` = Hx, unless H = I.
    pub fn apply(&mut self, x: &[f64], out: &mut Vec<f64>) {
        out.clear();
        if self.is_identity() {
            return out.extend(self.base.iter().zip(x).map(|(entry, x)| entry * x));
        }
        out.extend(self.diagonal.iter().zip(x).map(|(entry, x)| entry * x));
        if self.is_in_order() {
            self.dense.add_product(x, out);
        } else if !self.members.is_empty() {
            self.gathered.clear();
            self.gathered.extend(self.members.iter().map(|&i| x[i]));
            self.product.clear();
            self.product.resize(self.members.len(), 0.0);
            self.dense.add_product(&self.gathered, &mut self.product);
            self.members.iter().zip(&self.product).for_each(|(&i, entry)| out[i] += entry);
        }
        self.terms.add_signed_projections(&self.signs, x, out);
    }

    /// `out` = `scale` times column `i` of H, unless H = I.
    pub fn column(&mut self, i: usize, scale: f64, out: &mut Vec<f64>) {
        let n = self.diagonal.len();
        out.clear();
        out.resize(n, 0.0);
        if let Some(place) = self.place(i) {
            self.dense.write_column(place, &mut self.product);
            self.members.iter().zip(&self.product).for_each(|(&j, entry)| out[j] = scale * entry);
        }
        out[i] += scale * self.diagonal[i];
        self.weights.clear();
        let entries = self.terms.across(i).zip(&self.signs);
        self.weights.extend(entries.map(|(entry, sign)| scale * entry * sign));
        self.terms.rows().add_combination(&self.weights, out);
    }
}

stored!(Metric {
    base, added_trace, added_inverse_trace
} scratch {
    diagonal, terms, signs, dense, members, room, weights, gathered, product, inside, compression
});

/// What a metric has learned, which a checkpoint holds only in its portable part.
#[derive(Clone, Copy, Default)]
pub struct MetricEntries<'a> {
    pub diagonal: &'a [f64],
    pub terms: &'a [f64],
    pub signs: &'a [f64],
    pub members: &'a [usize],
    pub triangle: &'a [f64],
    pub factored: bool,
}

impl Metric {
    /// The outer products' vectors come apart, as they are held.
    pub fn entries(&self) -> (MetricEntries<'_>, &Stack) {
        let Self { diagonal, terms, signs, members, dense, .. } = self;
        let (triangle, factored) = (dense.entries(), dense.is_factored());
        (MetricEntries { diagonal, terms: &[], signs, members, triangle, factored }, terms)
    }

    pub fn restore(&mut self, entries: MetricEntries, n: usize) -> Result<(), LoadError> {
        let dense =
            Symmetric::from_entries(entries.members.len(), copied(entries.triangle)?, entries.factored);
        self.dense = dense.ok_or("the metric has the wrong size")?;
        (self.diagonal, self.signs, self.members) =
            (copied(entries.diagonal)?, copied(entries.signs)?, copied(entries.members)?);
        require(
            entries.terms.len() == self.signs.len().saturating_mul(n) && n > 0,
            "the metric has the wrong size",
        )?;
        self.terms.reserve(self.signs.len(), n)?;
        entries.terms.chunks(n).for_each(|term| self.terms.push(term));
        Ok(self.check(n)?)
    }

    pub fn check(&self, n: usize) -> Validity {
        let size = self.diagonal.len();
        let sized = [0, n].contains(&size) && [0, n].contains(&self.base.len());
        let members = self.members.len() == self.dense.order() && self.members.iter().all(|&i| i < size);
        require(
            sized && members && self.members.len() <= size && (size > 0 || self.signs.is_empty()),
            "the metric has the wrong size",
        )
    }
}
