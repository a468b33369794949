//! The answers at one point in a checkpoint, where they are listed as the caller supplied them.

use std::borrow::Cow;

use super::{Answers, Exclusion, Last, Layout, Place, Supplied};
use crate::bundle::{Linearization, UNKNOWN_BOUND};
use crate::linalg::{OutOfMemory, copied, filled};
use crate::solver::record::{self, List, Loaded, Vector};
use crate::solver::{MAX_DIMENSION, validate};
use crate::store::require;

impl Answers {
    pub fn primal_sizes(&self) -> &[Option<usize>] {
        &self.primal_sizes
    }

    pub fn describe(&self, n: usize) -> record::Round<'_> {
        let feasibility_cuts =
            self.exclusions.iter().map(|Exclusion { function, row, primal }| record::FeasibilityCut {
                function: *function,
                row: row.into(),
                margin: 0.0,
                primal: primal.into(),
            });
        record::Round {
            answered: List::of(self.answered.iter().copied()),
            failed: self.failed,
            minus_infinity: self.bottomless,
            cuts: List::of(self.supplied(n)),
            feasibility_cuts: List::of(feasibility_cuts),
            outside: Cow::from(&self.excluded),
            curvature: Cow::from(&self.evaluation.curvature),
            last: self.last.filter(|last| !last.attached).map(|last| match last.place {
                Place::Exclusion => record::Last::FeasibilityCut(last.function),
                Place::Matrix => record::Last::MatrixCut(last.function),
                Place::Nowhere => record::Last::Failure(last.function),
                Place::Part | Place::Extra(_) | Place::Piece => record::Last::Cut(last.function),
            }),
        }
    }

    /// A group's cuts are made afresh from its pieces, and a round that has failed keeps only those of constraints.
    fn supplied(&self, n: usize) -> impl Iterator<Item = record::Answer<'_>> + Clone {
        let further = self.evaluation.extra.iter().map(|(part, cut)| (*part, cut));
        let own = self.evaluation.parts.iter().enumerate().chain(further).filter_map(|(part, cut)| {
            let Linearization { value, value_error, subgradient_error, .. } = *cut;
            let function = self.layout.members(part).start;
            let is_given =
                self.answered[function] && !self.is_excluded(function) && !cut.subgradient.is_empty();
            let (subgradient, primal) = (cut.subgradient.view().into(), cut.primal.view().into());
            (is_given && !self.layout.is_grouped(function)).then_some(record::Answer {
                function,
                value,
                subgradient,
                value_error,
                subgradient_error,
                primal,
            })
        });
        let pieces = &self.pieces;
        let grouped = pieces.pieces.iter().map(move |piece| {
            let span = piece.entries.0..piece.entries.1;
            record::Answer {
                function: piece.component,
                value: piece.value,
                subgradient: Vector {
                    length: n,
                    index: pieces.index[span.clone()].into(),
                    values: pieces.entries[span].into(),
                },
                value_error: piece.value_error,
                subgradient_error: piece.subgradient_error,
                primal: Cow::from(&pieces.primals[piece.primal.0..piece.primal.1]).into(),
            }
        });
        own.chain(grouped)
            .filter(|cut| cut.value.is_finite() && (!self.failed || self.outlasts_failure(cut.function)))
    }

    /// Calls `visit` with the part and the value of each function's own answer.
    pub fn for_each_value(&self, mut visit: impl FnMut(usize, f64)) -> Result<(), OutOfMemory> {
        let mut is_new = filled(true, self.answered.len())?;
        for cut in self.supplied(0).filter(|cut| std::mem::take(&mut is_new[cut.function])) {
            visit(self.layout.part(cut.function), cut.value);
        }
        Ok(())
    }

    pub fn rebuild(
        record: record::Round,
        layout: Layout,
        primal_sizes: &[Option<usize>],
        n: usize,
    ) -> Loaded<Self> {
        let (answered, curvature) = (record.answered.into_vec(), record.curvature.into_owned());
        let sized = [answered.len(), primal_sizes.len()] == [layout.functions(); 2]
            && primal_sizes.iter().flatten().all(|&size| size <= MAX_DIMENSION)
            && (curvature.is_empty() || validate::finite_vector("", &curvature, n.saturating_mul(n)).is_ok());
        require(sized, "the answers do not fit the problem")?;
        let exclusion = |cut: record::FeasibilityCut| {
            Ok(Exclusion { function: cut.function, row: cut.row.into(), primal: cut.primal.into_owned() })
        };
        let mut answers = Self {
            count: answered.iter().filter(|&&answered| answered).count(),
            answered,
            primal_sizes: copied(primal_sizes)?,
            failed: record.failed,
            bottomless: record.minus_infinity,
            exclusions: record.feasibility_cuts.convert(exclusion)?,
            excluded: record.outside.into_owned(),
            ..Self::new(layout, n)?
        };
        answers.evaluation.curvature = curvature;
        answers.take_cuts(record.cuts.into_vec(), record.last, n)?;
        answers.take_exclusions(record.last, n)?;
        let is_answered = |last: Last| answers.answered.get(last.function) == Some(&true);
        require(
            record.last.is_none() || answers.last.is_some_and(is_answered),
            "the last cut is not among the answers",
        )?;
        Ok(answers)
    }

    fn take_cuts(&mut self, cuts: Vec<record::Answer>, last: Option<record::Last>, n: usize) -> Loaded<()> {
        let waiting = match last {
            Some(record::Last::Cut(function)) => cuts.iter().rposition(|cut| cut.function == function),
            _ => None,
        };
        let (mut has_cut, count) = (filled(false, self.answered.len())?, cuts.len());
        for (k, cut) in cuts.into_iter().enumerate() {
            let function = cut.function;
            require(
                self.answered.get(function) == Some(&true) && is_sound(&cut, n),
                "an answer is malformed",
            )?;
            let size = if waiting == Some(k) { Some(0) } else { self.primal_sizes[function] };
            require(size == Some(cut.primal.length), "an answer's primal vector has the wrong size")?;
            let place = self.take_cut(cut, std::mem::replace(&mut has_cut[function], true), n)?;
            if waiting == Some(k) && (place != Place::Piece || k + 1 == count) {
                self.last = Some(Last { function, place, attached: false });
            }
        }
        require(
            self.evaluation.extra.is_sorted_by_key(|(part, _)| *part),
            "the further cuts are out of order",
        )?;
        let lacks_cut =
            |function: usize| self.answered[function] && !has_cut[function] && !self.is_excluded(function);
        Ok(require(
            self.failed || self.bottomless || !(0..has_cut.len()).any(lacks_cut),
            "an answer has no cut",
        )?)
    }

    fn take_cut(&mut self, answer: record::Answer, is_further: bool, n: usize) -> Loaded<Place> {
        let record::Answer { function, value, subgradient, value_error, subgradient_error, primal } = answer;
        if self.layout.is_grouped(function) {
            let (index, entries) =
                ((!subgradient.is_dense()).then_some(&*subgradient.index), &*subgradient.values);
            self.pieces.push(
                function,
                &Supplied { sign: 1.0, value, index, entries, value_error, subgradient_error },
            )?;
            self.pieces
                .attach_to_last(primal.view()?.as_dense().ok_or("a component's primal vector is sparse")?)?;
            return Ok(Place::Piece);
        }
        let mut cut = Linearization { value, value_error, subgradient_error, ..Linearization::default() };
        cut.subgradient.reserve(self.room_for_a_cut(n))?;
        cut.subgradient.assign(subgradient.view()?)?;
        cut.primal.assign(primal.view()?)?;
        let part = self.layout.part(function);
        if !is_further {
            self.evaluation.parts[part] = cut;
            return Ok(Place::Part);
        }
        self.buffer(0)?;
        self.evaluation.extra.push((part, cut));
        Ok(Place::Extra(self.evaluation.extra.len() - 1))
    }

    fn take_exclusions(&mut self, last: Option<record::Last>, n: usize) -> Loaded<()> {
        let newest = self.exclusions.last().map(|cut| cut.function);
        let (function, place) = match last {
            Some(record::Last::FeasibilityCut(function)) if newest == Some(function) => {
                (function, Some(Place::Exclusion))
            }
            Some(record::Last::MatrixCut(function)) => (function, Some(Place::Matrix)),
            Some(record::Last::Failure(function)) => (function, Some(Place::Nowhere)),
            _ => (0, None),
        };
        self.last = place.map(|place| Last { function, place, attached: false }).or(self.last);
        let is_whole = |(k, cut): (usize, &Exclusion)| {
            let waits = place == Some(Place::Exclusion) && k + 1 == self.exclusions.len();
            self.is_excluded(cut.function)
                && validate::is_row(&cut.row, n)
                && Some(cut.primal.len()) == if waits { Some(0) } else { self.primal_sizes[cut.function] }
        };
        let sound = self.excluded.is_sorted()
            && self.excluded.iter().all(|&function| self.answered.get(function) == Some(&true))
            && self.exclusions.iter().enumerate().all(is_whole);
        Ok(require(sound, "a feasibility cut is malformed")?)
    }
}

fn is_sound(cut: &record::Answer, n: usize) -> bool {
    let is_bound = |error: f64| error == UNKNOWN_BOUND || (0.0..f64::INFINITY).contains(&error);
    let Vector { length, index, values } = &cut.subgradient;
    cut.value.is_finite()
        && is_bound(cut.value_error)
        && is_bound(cut.subgradient_error)
        && *length == n
        && (cut.subgradient.is_dense() || index.len() == values.len())
        && validate::indices(index, n).and(validate::finite("", values)).is_ok()
}
