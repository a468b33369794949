//! The active columns of the dual problem, and the factor of their reduced Gram matrix.
//!
//! Each simplex is eliminated through one of its active columns, its key, whose multiplier is what the
//! others leave. The factor then holds only differences from keys, so its order is at most the dimension
//! however many simplices there are.

use super::column::Column;
use crate::linalg::{Cholesky, OutOfMemory, Square, dot, nonzero_positions, reserve};
use crate::store::{Validity, require, stored};

/// A squared pivot below this share of the squared lengths that went into it is rounding error.
const DEPENDENCE: f64 = 16.0 * f64::EPSILON;
/// A key whose squared length is this many times a member's would swamp their difference.
const HEAVY_KEY: f64 = 1e4;

/// What the dual problem knows of the columns.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub gram: &'a Square,
    pub columns: &'a [Column],
}

impl Geometry<'_> {
    pub fn length(self, j: usize) -> f64 {
        self.gram[(j, j)].max(0.0).sqrt()
    }

    /// The size of the terms in a combination of columns.
    pub fn reach(self, weights: &[f64]) -> f64 {
        nonzero_positions(weights).map(|j| weights[j].abs() * self.length(j)).sum()
    }
}

#[derive(Debug, Clone, Default)]
pub struct Basis {
    /// For each simplex; none while it has no active column.
    pub keys: Vec<Option<usize>>,
    /// The other active columns, in the factor's order.
    pub members: Vec<usize>,
    factor: Cholesky,
    /// The factor no longer fits the Gram matrix.
    pub stale: bool,
    /// The last result of [`Self::project`].
    projection: Vec<f64>,
    scratch: Vec<f64>,
}

/// The squared distance of a column from the span of the basis.
#[derive(Clone, Copy)]
pub struct Pivot {
    /// Raised to the level of rounding error, so it is positive.
    pub square: f64,
    pub dependent: bool,
}

impl Basis {
    pub fn reserve(&mut self, groups: usize, columns: usize) -> Result<(), OutOfMemory> {
        self.keys.resize(groups, None);
        reserve(&mut self.members, columns)?;
        reserve(&mut self.projection, columns)?;
        reserve(&mut self.scratch, columns)?;
        self.factor.reserve(columns)
    }

    pub fn clear(&mut self) {
        self.keys.fill(None);
        self.members.clear();
        self.factor.clear();
        self.stale = false;
    }

    #[inline]
    pub fn key_of(&self, columns: &[Column], j: usize) -> Option<usize> {
        self.keys[columns[j].group()?]
    }

    /// Entry `j` of a vector over the columns, less its key's.
    #[inline]
    pub fn reduced(&self, columns: &[Column], values: &[f64], j: usize) -> f64 {
        values[j] - self.key_of(columns, j).map_or(0.0, |key| values[key])
    }

    /// The same for many entries in turn, which as a rule share their key.
    #[inline(always)]
    pub fn reducer(&self, columns: &[Column], entry: impl Fn(usize) -> f64) -> impl FnMut(usize) -> f64 {
        let mut last = (None, 0.0);
        #[inline(always)]
        move |j| {
            let group = columns[j].group();
            if group != last.0 {
                last = (group, group.and_then(|group| self.keys[group]).map_or(0.0, &entry));
            }
            entry(j) - last.1
        }
    }

    /// Splits column `j` into its part in the span of the basis, which is kept, and the rest.
    pub fn project(&mut self, Geometry { gram, columns }: Geometry, j: usize) -> Pivot {
        let mut projection = std::mem::take(&mut self.projection);
        let key = self.key_of(columns, j);
        let (own, keys) = (gram.row(j), key.map(|key| gram.row(key)));
        let entry = |i: usize| own[i] - keys.map_or(0.0, |keys| keys[i]);
        let mut product = self.reducer(columns, entry);
        projection.clear();
        projection.extend(self.members[..self.factor.order()].iter().map(|&i| product(i)));
        self.factor.forward(&mut projection);
        let square = product(j) - dot(&projection, &projection);
        let floor = (DEPENDENCE * (gram[(j, j)] + key.map_or(0.0, |key| gram[(key, key)]))).max(1e-280);
        drop(product);
        self.projection = projection;
        Pivot { square: square.max(floor), dependent: square.is_nan() || square <= floor }
    }

    /// The combination of members that is nearest to the column projected last.
    pub fn coefficients(&self, out: &mut Vec<f64>) {
        out.clone_from(&self.projection);
        self.factor.backward(out);
    }

    /// Multiplies by the inverse of the reduced Gram matrix.
    pub fn solve(&self, x: &mut [f64]) {
        self.factor.forward(x);
        self.factor.backward(x);
    }

    /// Adds the column that was projected last.
    pub fn push(&mut self, Geometry { gram, columns }: Geometry, j: usize, pivot: Pivot) {
        self.members.push(j);
        self.factor.push(&self.projection, pivot.square.sqrt());
        let swamped = |key: usize| gram[(key, key)] > HEAVY_KEY * gram[(j, j)];
        self.stale |= self.key_of(columns, j).is_some_and(swamped);
    }

    /// Takes out a column, if it is active. The first other member of its simplex succeeds a key.
    pub fn withdraw(&mut self, Geometry { gram, columns }: Geometry, j: usize) {
        let Some(group) = columns[j].group().filter(|&group| self.keys[group] == Some(j)) else {
            if let Some(position) = self.members.iter().position(|&member| member == j) {
                self.remove_member(position);
            }
            return;
        };
        let in_group = |member: usize| columns[member].group() == Some(group);
        let first = self.members.iter().position(|&member| in_group(member));
        self.keys[group] = first.map(|position| self.members[position]);
        let Some(first) = first else { return };
        let key = self.members[first];
        for position in first + 1..self.members.len() {
            let member = self.members[position];
            if in_group(member) {
                self.factor.subtract(position, first);
                self.stale |= gram[(key, key)].max(gram[(j, j)]) > HEAVY_KEY * gram[(member, member)];
            }
        }
        self.remove_member(first);
    }

    fn remove_member(&mut self, position: usize) {
        self.members.remove(position);
        self.factor.remove(position, &mut self.scratch);
    }

    /// Follows the Gram matrix as `sign · uuᵀ` is added to it.
    pub fn modify(&mut self, columns: &[Column], u: &[f64], sign: f64) {
        if !self.stale {
            let mut reduced = std::mem::take(&mut self.scratch);
            reduced.clear();
            reduced.extend(self.members.iter().copied().map(self.reducer(columns, |j| u[j])));
            self.stale = !self.factor.modify(&mut reduced, sign);
            self.scratch = reduced;
        }
    }

    /// Factors anew, with the shortest column of each simplex as its key. Columns that turn out to depend
    /// on the others leave, and are passed to `dropped` with their key.
    pub fn rebuild(&mut self, geometry: Geometry, mut dropped: impl FnMut(usize, Option<usize>)) {
        let Geometry { gram, columns } = geometry;
        for member in &mut self.members {
            if let Some(key) = columns[*member].group().and_then(|group| self.keys[group].as_mut())
                && gram[(*member, *member)] < gram[(*key, *key)]
            {
                std::mem::swap(member, key);
            }
        }
        self.factor.clear();
        while let Some(&j) = self.members.get(self.factor.order()) {
            let pivot = self.project(geometry, j);
            if pivot.dependent {
                self.members.remove(self.factor.order());
                dropped(j, self.key_of(columns, j));
            } else {
                self.factor.push(&self.projection, pivot.square.sqrt());
            }
        }
        self.stale = false;
    }
}

stored!(Basis { keys, members, factor, stale } scratch { projection, scratch });

impl Basis {
    pub fn check(&self, columns: &[Column], groups: usize) -> Validity {
        let keyed = |(group, key): (usize, &Option<usize>)| {
            key.is_none_or(|key| columns.get(key).and_then(|column| column.group()) == Some(group))
        };
        require(
            self.keys.len() == groups && self.keys.iter().enumerate().all(keyed),
            "a key is not in its group",
        )?;
        let sound = |(position, &j): (usize, &usize)| {
            columns
                .get(j)
                .is_some_and(|column| column.is_ray() || self.key_of(columns, j).is_some_and(|key| key != j))
                && !self.members[..position].contains(&j)
        };
        let fits = self.members.len() == self.factor.order();
        require(fits && self.members.iter().enumerate().all(sound), "the basis does not fit the columns")
    }
}
