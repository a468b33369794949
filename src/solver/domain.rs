//! Feasibility cuts, which describe where the functions can be evaluated.
//!
//! Each is a row of the feasible set, after the caller's own and hidden from the caller's numbering. So the methods
//! and the verdict need nothing new: an empty domain is an empty set, and a ray's weight is a row's multiplier.

use std::ops::Range;

use super::answers::Exclusion;
use super::vectors::grow;
use crate::linalg::{OutOfMemory, collected, norm};
use crate::problem::{FeasibleSet, Problem, Row};
use crate::store::{Validity, require};

/// Rows that are kept beyond a few for each variable. More cost time in every step, and fewer must be found again.
const SPARE_ROWS: usize = 200;
const ROWS_PER_VARIABLE: usize = 4;
/// The room grows by one part in this many whenever it is cleared, so that a run cannot cycle among dropped rows.
const ROOM_GROWTH: usize = 8;
/// A row that only grazes the point it is to cut off moves inwards by steps that grow by this factor.
const MARGIN_GROWTH: f64 = 4.0;

/// What is known of a feasibility cut besides its row.
#[derive(Debug, Clone)]
pub struct DomainCut {
    pub function: usize,
    pub primal: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Domain {
    /// One for each of the feasible set's last rows.
    pub cuts: Vec<DomainCut>,
    /// How far the room has grown.
    pub extra_room: usize,
}

impl Domain {
    /// How many rows of `set` are the caller's.
    pub fn first_row(&self, set: &FeasibleSet) -> usize {
        set.rows.len() - self.cuts.len()
    }

    /// Moves the cuts that were found at `point` into the set. Of parallel rows, the tightest stays.
    pub fn absorb(
        &mut self,
        Problem { feasible: set, margins, .. }: &mut Problem,
        found: &mut Vec<Exclusion>,
        point: &[f64],
    ) -> Result<(), OutOfMemory> {
        let mut alone = FeasibleSet::default();
        grow(&mut alone.rows, 1)?;
        grow(&mut set.rows, found.len())?;
        grow(&mut self.cuts, found.len())?;
        grow(margins, found.len())?;
        // The order of the answers must not change the result.
        found.sort_by_key(|exclusion| exclusion.function);
        for Exclusion { function, row, primal } in found.drain(..) {
            alone.rows.push(row);
            let margin = cut_off(&mut alone, point);
            let (row, cut) = (alone.rows.remove(0), DomainCut { function, primal });
            let first = self.first_row(set);
            match set.rows[first..].iter().position(|old| old.value == row.value && old.index == row.index) {
                Some(k) if row.upper < set.rows[first + k].upper => {
                    (set.rows[first + k], self.cuts[k], margins[k]) = (row, cut, margin);
                }
                Some(_) => {}
                None => {
                    set.rows.push(row);
                    self.cuts.push(cut);
                    margins.push(margin);
                }
            }
        }
        Ok(())
    }

    /// If there are too many rows, drops those that `point` is farthest inside of. Returns whether it did.
    pub fn thin_out(&mut self, problem: &mut Problem, point: &[f64]) -> Result<bool, OutOfMemory> {
        let room = SPARE_ROWS + ROWS_PER_VARIABLE * point.len() + self.extra_room;
        if self.cuts.len() <= 2 * room {
            return Ok(false);
        }
        let depth = |row: &Row| (row.upper - row.activity(point)) / norm(&row.value);
        let rows = &problem.feasible.rows[self.first_row(&problem.feasible)..];
        let mut depths = collected(rows.iter().map(depth), self.cuts.len())?;
        let deepest = *depths.select_nth_unstable_by(room, f64::total_cmp).1;
        self.retain(problem, |row| depth(row).total_cmp(&deepest).is_le());
        self.extra_room += room / ROOM_GROWTH;
        Ok(true)
    }

    /// Lets `keep` change each cut in turn, or drop it.
    pub fn retain(&mut self, problem: &mut Problem, mut keep: impl FnMut(&mut Row) -> bool) {
        let Problem { feasible: set, margins, .. } = problem;
        let (first, mut kept) = (self.first_row(set), 0);
        for k in 0..self.cuts.len() {
            if keep(&mut set.rows[first + k]) {
                set.rows.swap(first + kept, first + k);
                self.cuts.swap(kept, k);
                margins.swap(kept, k);
                kept += 1;
            }
        }
        set.rows.truncate(first + kept);
        self.cuts.truncate(kept);
        margins.truncate(kept);
    }

    /// Makes room for [`Self::extend`].
    pub fn reserve_entries(&self, set: &mut FeasibleSet, count: usize) -> Result<(), OutOfMemory> {
        let first = self.first_row(set);
        set.rows[first..]
            .iter_mut()
            .try_for_each(|row| grow(&mut row.index, count).and(grow(&mut row.value, count)))
    }

    /// Gives each cut in turn its entries for the `added` variables. Without entries the cuts are dropped.
    pub fn extend(&mut self, problem: &mut Problem, added: Range<usize>, entries: Option<&[f64]>) {
        let mut entries = entries.unwrap_or_default().chunks(added.len());
        self.retain(problem, |row| entries.next().map(|entries| row.extend(added.start, entries)).is_some());
    }

    pub fn bytes(&self) -> usize {
        self.cuts.iter().map(|cut| size_of::<DomainCut>() + size_of_val(&*cut.primal)).sum()
    }

    /// `primal_size` gives none for a function that does not exist.
    pub fn check_loaded(&self, problem: &Problem, primal_size: impl Fn(usize) -> Option<usize>) -> Validity {
        require(
            self.cuts.len() <= problem.feasible.rows.len()
                && self.cuts.len() == problem.margins.len()
                && self.extra_room < usize::MAX / 8
                && problem.margins.iter().all(|margin| (0.0..f64::INFINITY).contains(margin))
                && self.cuts.iter().all(|cut| primal_size(cut.function) == Some(cut.primal.len())),
            "a feasibility cut is malformed",
        )
    }
}

/// Moves the one row of `set` inwards until `point` is outside by more than rounding, and returns how far. An
/// oracle without a tolerance refuses points on its boundary, which would otherwise be asked for again and again.
fn cut_off(set: &mut FeasibleSet, point: &[f64]) -> f64 {
    let (size, limit, mut margin) = (terms(&set.rows[0], point), set.rows[0].upper, 0.0);
    while set.contains(point) && margin < f64::MAX / (4.0 * MARGIN_GROWTH) {
        margin = (MARGIN_GROWTH * margin).max(f64::EPSILON * size).max(f64::MIN_POSITIVE);
        set.rows[0].upper = limit - margin;
    }
    margin
}

pub fn terms(row: &Row, point: &[f64]) -> f64 {
    row.index.iter().zip(&row.value).map(|(&i, entry)| (entry * point[i]).abs()).sum()
}
