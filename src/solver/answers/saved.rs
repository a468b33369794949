//! The stored form of a request that is partly answered.

use super::pieces::{Piece, Pieces};
use super::{Answers, Exclusion, Last, Layout, Place};
use crate::bundle::{Linearization, UNKNOWN_BOUND};
use crate::solver::{MAX_DIMENSION, validate};
use crate::store::{Validity, require, stored, stored_enum};

stored!(Answers {
    layout: "layout",
    evaluation: "evaluation",
    pieces: "pieces",
    exclusions: "exclusions" = Vec::new(),
    excluded: "excluded" = Vec::new(),
    answered: "answered",
    count: "count",
    failed: "failed",
    bottomless: "bottomless",
    last: "last",
    primal_sizes: "primal_sizes",
} scratch { spare });
stored!(Layout {
    components: "components",
    summands: "summands",
    objectives: "objectives",
    constraints: "constraints"
});
stored!(Exclusion { function: "function", row: "row", primal: "primal" });
stored!(Last { function: "function", place: "place", attached: "attached" });
stored_enum!(Place { Part: "part", Extra(position): "extra", Piece: "piece", Exclusion: "exclusion", Nowhere: "nowhere" });
stored!(Pieces { pieces: "pieces", index: "index", entries: "entries", primals: "primals" } scratch { terms, joined });
stored!(Piece {
    component: "component",
    arrival: "arrival",
    value: "value",
    value_error: "value_error",
    subgradient_error: "subgradient_error",
    entries: "entries",
    primal: "primal",
});

impl Answers {
    /// The layout has been checked against the options already.
    pub fn check_loaded(&self, n: usize) -> Validity {
        let (layout, evaluation) = (&self.layout, &self.evaluation);
        require(
            self.answered.len() == layout.functions()
                && self.primal_sizes.len() == layout.functions()
                && self.primal_sizes.iter().flatten().all(|&size| size <= MAX_DIMENSION)
                && evaluation.parts.len() == layout.parts()
                && self.count == self.answered.iter().filter(|&&answered| answered).count()
                && (evaluation.curvature.is_empty()
                    || validate::finite_vector("", &evaluation.curvature, n.saturating_mul(n)).is_ok()),
            "the answers do not fit the problem",
        )?;
        require(self.last.is_none_or(|last| self.holds(last)), "the last cut is not among the answers")?;
        require(
            self.pieces.is_sound(n, |function| layout.is_grouped(function) && self.answered[function]),
            "a component's answer is malformed",
        )?;
        require(self.exclusions_are_sound(n), "a feasibility cut is malformed")?;
        // The cuts of a round that has failed, or found no bottom, are never looked at.
        require(self.failed || self.bottomless || self.cuts_are_whole(n), "an answer is malformed")
    }

    fn holds(&self, Last { function, place, .. }: Last) -> bool {
        self.answered.get(function) == Some(&true)
            && match place {
                Place::Part => !self.layout.is_grouped(function),
                Place::Extra(position) => self
                    .evaluation
                    .extra
                    .get(position)
                    .is_some_and(|(part, _)| *part == self.layout.part(function)),
                Place::Piece => self.pieces.pieces.last().is_some_and(|piece| piece.component == function),
                Place::Exclusion => self.exclusions.last().is_some_and(|cut| cut.function == function),
                Place::Nowhere => true,
            }
    }

    fn cuts_are_whole(&self, n: usize) -> bool {
        let layout = &self.layout;
        // The last cut may still be waiting for its primal vector.
        let primal_size = |function, place| match self.last {
            Some(last) if (last.function, last.place, last.attached) == (function, place, false) => Some(0),
            _ => self.primal_sizes[function],
        };
        let is_whole = |cut: &Linearization, function, place| {
            is_sound(cut.value, cut.value_error, cut.subgradient_error)
                && cut.subgradient.len() == n
                && cut.subgradient.view().is_finite()
                && Some(cut.primal.len()) == primal_size(function, place)
        };
        let mut has_piece = vec![false; self.answered.len()];
        let pieces_fit = self.pieces.pieces.iter().enumerate().all(|(k, piece)| {
            has_piece[piece.component] = true;
            let place = if k + 1 == self.pieces.pieces.len() { Place::Piece } else { Place::Nowhere };
            Some(piece.primal.1 - piece.primal.0) == primal_size(piece.component, place)
        });
        let answers_fit = (0..layout.functions())
            .filter(|&function| self.answered[function] && !self.is_excluded(function))
            .all(|function| match layout.is_grouped(function) {
                true => has_piece[function],
                false => is_whole(&self.evaluation.parts[layout.part(function)], function, Place::Part),
            });
        let extras_fit = self.evaluation.extra.iter().enumerate().all(|(k, (part, cut))| {
            // A group's further cuts are made afresh from its pieces.
            let function = (*part < layout.parts()).then(|| layout.members(*part).start);
            function.is_some_and(|function| {
                layout.is_grouped(function) || is_whole(cut, function, Place::Extra(k))
            })
        });
        pieces_fit && answers_fit && extras_fit
    }
}

impl Pieces {
    fn is_sound(&self, n: usize, is_answered: impl Fn(usize) -> bool) -> bool {
        self.index.len() == self.entries.len()
            && self.index.iter().all(|&i| (i as usize) < n)
            && self.pieces.iter().all(|piece| {
                is_answered(piece.component)
                    && is_sound(piece.value, piece.value_error, piece.subgradient_error)
                    && self.entries.get(piece.entries.0..piece.entries.1).is_some()
                    && self.primals.get(piece.primal.0..piece.primal.1).is_some()
            })
    }
}

fn is_sound(value: f64, value_error: f64, subgradient_error: f64) -> bool {
    let is_bound = |error: f64| error == UNKNOWN_BOUND || (0.0..f64::INFINITY).contains(&error);
    value.is_finite() && is_bound(value_error) && is_bound(subgradient_error)
}
