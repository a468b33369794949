//! The cuts that the caller has added, until the search takes them in.

use std::ops::Range;

use super::answers::{Answers, Layout, Supplied};
use super::vectors::grow;
use super::{Result, validate};
use crate::bundle::{Linearization, UNKNOWN_BOUND};
use crate::linalg::{OutOfMemory, collected, filled};
use crate::problem::Row;
use crate::store::{Validity, require};

/// The rounding of a cut's value at a point, relative to its terms.
pub const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// y ↦ `constant` + `slope`·y, in the caller's sign.
#[derive(Debug, Clone)]
pub struct AddedCut {
    pub function: usize,
    pub constant: f64,
    /// Its sides mean nothing.
    pub slope: Row,
    /// How far it may cross its function, or [`UNKNOWN_BOUND`].
    pub error: f64,
    pub primal: Vec<f64>,
}

#[derive(Debug, Clone, Default)]
pub struct Waiting {
    pub cuts: Vec<AddedCut>,
    /// The last of them is the cut that a primal vector would go to.
    pub is_open: bool,
    /// How many have been left out, since they lacked the primal vector that their function's cuts have.
    pub left_out: usize,
}

/// Waiting cuts as answers at one point, which adds up those of grouped components.
pub struct Intake {
    answers: Answers,
    /// Those that are dealt with, and how many of them are left out.
    taken: Vec<bool>,
    left_out: usize,
}

impl Waiting {
    /// `known` has the sizes of the primal vectors, and `sign` takes the objective to the one that is minimised. A
    /// grouped component's cuts wait until every member of its group has one.
    pub fn intake(&self, known: &Answers, point: &[f64], sign: f64) -> Result<Intake> {
        let (layout, n) = (known.layout, point.len());
        let (mut answers, mut left_out) = (Answers::new(layout, n)?, 0);
        let mut taken = filled(true, self.cuts.len())?;
        for cut in &self.cuts {
            let sign = if cut.function < layout.objective_functions() { sign } else { 1.0 };
            let (supplied, size) = (cut.at(point, sign), known.primal_size(cut.function));
            if size > 0 && cut.primal.len() != size {
                left_out += 1;
            } else if supplied.value.is_finite() {
                let take = if answers.answered()[cut.function] { Answers::add_cut } else { Answers::answer };
                take(&mut answers, cut.function, &supplied, n)?;
                answers.attach(&cut.primal[..size])?;
            }
        }
        let is_whole = |part: usize| layout.members(part).all(|function| answers.answered()[function]);
        let whole = collected((0..layout.parts()).map(is_whole), layout.parts())?;
        for (taken, cut) in taken.iter_mut().zip(&self.cuts) {
            let size = known.primal_size(cut.function);
            *taken = !layout.is_grouped(cut.function)
                || whole[layout.part(cut.function)]
                || (size > 0 && cut.primal.len() != size);
        }
        Ok(Intake { answers, taken, left_out })
    }

    /// Follows an intake that the search has had.
    pub fn remove(&mut self, intake: &Intake) {
        let mut taken = intake.taken.iter();
        self.cuts.retain(|_| taken.next() == Some(&false));
        self.left_out = self.left_out.saturating_add(intake.left_out);
    }

    /// Makes room for [`Self::extend`].
    pub fn reserve_entries(&mut self, count: usize) -> std::result::Result<(), OutOfMemory> {
        self.cuts
            .iter_mut()
            .try_for_each(|cut| grow(&mut cut.slope.index, count).and(grow(&mut cut.slope.value, count)))
    }

    /// Gives each cut in turn its entries for the `added` variables. Without entries the cuts are dropped.
    pub fn extend(&mut self, added: Range<usize>, entries: Option<&[f64]>) {
        let mut entries = entries.unwrap_or_default().chunks(added.len());
        self.retain(|cut| entries.next().map(|entries| cut.slope.extend(added.start, entries)).is_some());
    }

    /// Lets `keep` change each cut in turn, or drop it.
    pub fn retain(&mut self, keep: impl FnMut(&mut AddedCut) -> bool) {
        self.cuts.retain_mut(keep);
        self.is_open = false;
    }

    pub fn bytes(&self) -> usize {
        self.cuts
            .iter()
            .map(|cut| size_of_val(cut) + 2 * size_of_val(&*cut.slope.value) + size_of_val(&*cut.primal))
            .sum()
    }

    /// There is a layout once the run has started.
    pub fn check_loaded(&self, layout: Option<Layout>, n: usize) -> Validity {
        let is_sound = |cut: &AddedCut| {
            layout.is_none_or(|layout| cut.function < layout.functions())
                && validate::is_row(&cut.slope, n)
                && validate::finite("", &cut.primal).is_ok()
                && (cut.error >= 0.0 || cut.error == UNKNOWN_BOUND)
        };
        require(self.cuts.iter().all(is_sound), "an added cut is malformed")
    }
}

impl AddedCut {
    /// Its constant once it has been moved by its known error, so that it does not cross a function with this `sign`.
    pub fn safe_constant(&self, sign: f64) -> f64 {
        self.constant - sign * self.error.max(0.0)
    }

    fn at(&self, point: &[f64], sign: f64) -> Supplied<'_, usize> {
        let (constant, (activity, terms)) = (self.safe_constant(sign), self.slope.activity_and_terms(point));
        Supplied {
            sign,
            value: constant + activity - sign * ROUNDING * (constant.abs() + terms),
            index: Some(&self.slope.index),
            entries: &self.slope.value,
            value_error: 0.0,
            subgradient_error: self.error.min(0.0),
        }
    }
}

impl Intake {
    /// By part. Those that lie deepest below their part's highest come first, since a full bundle loses its oldest.
    pub fn cuts(&mut self, n: usize) -> Result<Vec<(usize, &Linearization)>> {
        let parts = self.answers.layout.parts();
        let mut cuts = self.answers.cuts_of(&collected(0..parts, parts)?, n)?;
        let mut tops = filled(f64::NEG_INFINITY, parts)?;
        cuts.iter().for_each(|(part, cut)| tops[*part] = tops[*part].max(cut.value));
        cuts.sort_unstable_by(|a, b| {
            (a.1.value - tops[a.0]).total_cmp(&(b.1.value - tops[b.0])).then(a.0.cmp(&b.0))
        });
        Ok(cuts)
    }
}
