//! The columns of the master problem. Each keeps its slot for life.

use super::Dense;
use super::basis::Geometry;
use super::column::Column;

use crate::linalg::{View, dot};

impl Dense {
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// For slopes that depend on the centre. The cut keeps its slot and its place in the warm start.
    /// [`Dense::refresh`] must follow.
    pub fn vector_mut(&mut self, slot: usize) -> &mut [f64] {
        self.vectors.widen(slot)
    }

    /// Whether the last solution, or the warm start, uses this column.
    pub fn is_active(&self, slot: usize) -> bool {
        (self.multipliers[slot] > 0.0) | (self.dual.multipliers[slot] > 0.0)
    }

    /// Adds a cut with this subgradient, and returns its slot.
    pub fn insert(&mut self, group: usize, subgradient: View) -> usize {
        self.insert_with(Column::Cut { group }, |vector| subgradient.write_to(vector))
    }

    /// Gives a column the first vacant slot.
    pub(super) fn occupy(&mut self, column: Column) -> usize {
        let mut later = self.first_vacancy..self.columns.len();
        let slot = later.find(|&slot| self.columns[slot] == Column::Vacant).unwrap_or(self.columns.len());
        if slot == self.columns.len() {
            self.resize(slot + 1);
        }
        (self.columns[slot], self.first_vacancy) = (column, slot + 1);
        slot
    }

    pub(super) fn vacate(&mut self, slot: usize) {
        (self.columns[slot], self.first_vacancy) = (Column::Vacant, self.first_vacancy.min(slot));
        (self.multipliers[slot], self.costs[slot]) = (0.0, 0.0);
    }

    /// `write` must set every entry.
    pub(super) fn insert_with(&mut self, column: Column, write: impl FnOnce(&mut [f64])) -> usize {
        let slot = self.occupy(column);
        if slot == self.gram.order() {
            self.gram.grow();
        }
        write(self.vectors.renew(slot));
        self.slopes[slot] =
            if self.step_length == 0.0 { 0.0 } else { dot(self.vectors.widen(slot), &self.step) };
        self.offsets[slot] = if self.sides.is_empty() || self.step_length == 0.0 {
            0.0
        } else {
            self.slopes[slot] - self.free_slope_of(slot)
        };
        self.compute_gram_column(slot);
        self.vectors.narrow(slot);
        slot
    }

    /// Starts afresh, with a zero cut in each of these groups. [`Dense::refresh`] must follow.
    pub fn lay_out(&mut self, groups: impl Iterator<Item = usize>) {
        self.dual.clear();
        self.resize(0);
        self.recentre();
        self.columns.extend(groups.map(|group| Column::Cut { group }));
        self.gram.reset(self.columns.len());
        self.resize(self.columns.len());
    }

    fn resize(&mut self, count: usize) {
        self.columns.resize(count, Column::Vacant);
        self.first_vacancy = self.first_vacancy.min(count);
        self.vectors.resize(count);
        self.images.resize(if self.metric.is_identity() { 0 } else { count }, self.dimension);
        let Self { costs, peaks, offsets, multipliers, slopes, dual, .. } = self;
        for list in [costs, peaks, offsets, multipliers, slopes, &mut dual.multipliers, &mut dual.shift] {
            list.resize(count, 0.0);
        }
    }

    pub fn remove(&mut self, slot: usize) {
        self.dual.withdraw(Geometry { gram: &self.gram, columns: &self.columns }, slot);
        self.vacate(slot);
    }

    pub fn remove_columns(&mut self, unwanted: impl Fn(Column) -> bool) {
        for slot in 0..self.columns.len() {
            if unwanted(self.columns[slot]) {
                self.remove(slot);
            }
        }
    }

    /// Gives up the vacant slots at the end, which every pass would otherwise go over.
    pub fn trim(&mut self) {
        let count =
            self.columns.iter().rposition(|&column| column != Column::Vacant).map_or(0, |last| last + 1);
        if count < self.columns.len() {
            self.resize(count);
            self.gram.truncate(count);
        }
    }

    /// Replaces cut `kept` by its combination with cut `gone`, which has weight `share` in it and leaves.
    /// With shares in proportion to the multipliers, the last solution stays the solution.
    pub(super) fn merge_columns(&mut self, kept: usize, gone: usize, share: f64) {
        let n = self.dimension;
        let mix = |kept: f64, gone: f64| (1.0 - share) * kept + share * gone;
        let multiplier = self.multipliers[kept] + self.multipliers[gone];
        let warm = self.dual.multipliers[kept] + self.dual.multipliers[gone];
        for list in [&mut self.costs, &mut self.offsets, &mut self.slopes, &mut self.peaks] {
            list[kept] = mix(list[kept], list[gone]);
        }
        self.dual.withdraw(Geometry { gram: &self.gram, columns: &self.columns }, kept);
        self.remove(gone);
        self.vectors.merge(kept, gone, mix);
        self.images.merge(n, kept, gone, mix);
        let row = &mut self.work.products;
        row.clear();
        row.extend(self.gram.row(kept).iter().zip(self.gram.row(gone)).map(|(&kept, &gone)| mix(kept, gone)));
        row[kept] = mix(row[kept], row[gone]);
        self.gram.set_cross(kept, row);
        self.multipliers[kept] = multiplier;
        if warm > 0.0 {
            self.dual.admit(Geometry { gram: &self.gram, columns: &self.columns }, kept, warm);
        }
    }
}
