//! Telling which piece a new cut belongs to. The oracle does not say, and a wrong guess spoils a Hessian, while
//! a missed one only adds a piece.

use super::pieces::{Pieces, Sample, Secant};
use crate::bundle::{Evaluation, Linearization};
use crate::linalg::{OutOfMemory, distance, distances, dots, norm, reserve};
use crate::method::model::Model;
use crate::store::stored;

/// A cut belongs to a piece if the trapezoid rule holds to the first of these shares of the curvature, or if its
/// gradient was foreseen to the second. Across a kink the first share is anywhere from 0 to ½, so it is divided
/// among the pieces that could meet it by chance.
const ALONE: (f64, f64) = (3e-4, 0.02);
/// The same for an oracle that lists all its pieces as further cuts, so that each was probably met before.
const LISTED: (f64, f64) = (0.15, 0.55);
/// With the oracle's Hessian it also does if the trapezoid rule gives the change of its gradient to this share. More
/// merges pieces across a kink, and less keeps stale copies of one piece.
const BY_HESSIANS: f64 = 0.2;
/// Between two cuts of one quadratic, a Hessian that misses this share of the gradient's change is wrong.
const WRONG_HESSIAN: f64 = 0.5;
/// The oracle's Hessians are ignored while the wrong ones lead by so many, since a kink can pass for a quadratic.
const MOST_WRONG_HESSIANS: u32 = 2;
/// A piece counts as this much nearer to the further cut in the place that it had the last time.
const SAME_PLACE: f64 = 0.002;
/// The oracle's own rounding, relative to the terms in a cut's value.
const ROUNDING: f64 = 1e-13;
/// A piece is dropped after so many idle answers, and two more for each variable, since its Hessian may be wrong.
const IDLE_ANSWERS: usize = 10;

/// One cut of an answer.
#[derive(Debug, Clone, Copy)]
struct Arrival {
    part: usize,
    /// Among the further cuts, where a part's own cut may stand too.
    place: Option<usize>,
    /// It belongs to a piece that was there before.
    known: bool,
}

impl Arrival {
    fn cut(self, answer: &Evaluation) -> &Linearization {
        self.place.map_or(&answer.parts[self.part], |place| &answer.extra[place].1)
    }

    /// The oracle's, which belongs to the objective's own cut.
    fn hessian(self, answer: &Evaluation) -> Option<&[f64]> {
        Some(&answer.curvature[..]).filter(|hessian| {
            !hessian.is_empty() && self.part == 0 && self.cut(answer).repeats(&answer.parts[0])
        })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Recognition {
    arrivals: Vec<Arrival>,
    /// The places of the further cuts that are used.
    highest: Vec<usize>,
    /// For each piece, whether one of them belongs to it.
    claimed: Vec<bool>,
    /// The pieces that a cut is compared with, how far its gradient is from each one's, and its slope from each one's point.
    fellows: Vec<usize>,
    surprises: Vec<f64>,
    slopes: Vec<f64>,
    /// The most pieces that there is room for.
    room: usize,
    /// A part's own cut has stood among its further cuts, and not first. That tells a list of all the pieces in a
    /// fixed order from a ranking of the best few.
    listed: bool,
    /// The oracle's Hessians that were found wrong, less those found right since.
    wrong_hessians: u32,
}

stored!(Recognition { listed, wrong_hessians }
    scratch { highest, arrivals, claimed, fellows, surprises, slopes, room });

impl Recognition {
    pub fn reserve(&mut self, count: usize) -> Result<(), OutOfMemory> {
        self.room = count;
        reserve(&mut self.highest, 2 * count)?;
        reserve(&mut self.arrivals, count)?;
        reserve(&mut self.fellows, count)?;
        reserve(&mut self.surprises, count)?;
        reserve(&mut self.slopes, count)?;
        reserve(&mut self.claimed, count)
    }

    /// Takes an answer into the pieces, which `sample` shows from its point. With `recentres` that is about to
    /// become the centre. An answer of unknown accuracy says nothing of curvature.
    pub fn take(
        &mut self,
        pieces: &mut Pieces,
        sample: &Sample,
        model: &Model,
        answer: &Evaluation,
        recentres: bool,
    ) {
        self.gather(answer);
        if self.arrivals.iter().any(|arrival| arrival.cut(answer).has_unknown_bound()) {
            return;
        }
        self.claimed.clear();
        self.claimed.resize(pieces.list.len(), false);
        let (point, size) = (&model.trial().point, norm(&model.trial().point));
        for j in 0..self.arrivals.len() {
            let (arrival, cut) = (self.arrivals[j], self.arrivals[j].cut(answer));
            if let Some((k, secant)) = self.identify(pieces, sample, arrival, answer, size) {
                // A piece is most needed near the centre, so it keeps whichever cut is nearer to that.
                let nearer =
                    recentres || distance(pieces.point(k), &model.bundle.centre.point) > model.trial().length;
                if let Some(hessian) = arrival.hessian(answer).filter(|_| secant.is_quadratic(ALONE.0)) {
                    self.score_hessian(pieces.missed_share(k, sample, cut, hessian, 1.0) >= WRONG_HESSIAN);
                }
                pieces.absorb(k, sample, cut, secant, nearer.then_some(point));
                if let Some(hessian) = self.believed_hessian(arrival, answer).filter(|_| nearer) {
                    pieces.set_hessian(k, hessian);
                }
                (pieces.list[k].place, pieces.list[k].idle) = (arrival.place, 0);
                (self.claimed[k], self.arrivals[j].known) = (true, true);
            }
        }
        self.make_room(
            pieces,
            sample,
            model,
            answer,
            if recentres { point } else { &model.bundle.centre.point },
        );
        for arrival in self.arrivals.iter().filter(|arrival| !arrival.known) {
            pieces.push(arrival.part, arrival.place, point, arrival.cut(answer));
            if let Some(hessian) = self.believed_hessian(*arrival, answer) {
                pieces.set_hessian(pieces.list.len() - 1, hessian);
            }
        }
    }

    pub fn believes_hessians(&self) -> bool {
        self.wrong_hessians < MOST_WRONG_HESSIANS
    }

    fn believed_hessian<'a>(&self, arrival: Arrival, answer: &'a Evaluation) -> Option<&'a [f64]> {
        arrival.hessian(answer).filter(|_| self.believes_hessians())
    }

    fn score_hessian(&mut self, is_wrong: bool) {
        self.wrong_hessians = self.wrong_hessians.saturating_add_signed(if is_wrong { 1 } else { -1 });
    }

    /// Lists each part's cut, and then the highest of the further cuts that there is room for.
    fn gather(&mut self, answer: &Evaluation) {
        let parts = answer.parts.len();
        self.arrivals.clear();
        self.arrivals.extend((0..parts).map(|part| Arrival { part, place: None, known: false }));
        answer.highest_further_cuts(self.room - 2 * parts, &mut self.highest);
        for &place in &self.highest {
            let (part, cut) = &answer.extra[place];
            if cut.repeats(&answer.parts[*part]) {
                self.arrivals[*part].place = Some(place);
                self.listed |= place > 0 && answer.extra[place - 1].0 == *part;
            } else {
                self.arrivals.push(Arrival { part: *part, place: Some(place), known: false });
            }
        }
    }

    fn lists(&self, answer: &Evaluation, part: usize) -> bool {
        self.listed && answer.has_further_cuts(part)
    }

    /// Of the unclaimed pieces that the cut may belong to, the one that foresaw its gradient best.
    fn identify(
        &mut self,
        pieces: &Pieces,
        sample: &Sample,
        arrival: Arrival,
        answer: &Evaluation,
        size: f64,
    ) -> Option<(usize, Secant)> {
        let (cut, listed) = (arrival.cut(answer), self.lists(answer, arrival.part));
        let (gradient, hessian) = (cut.subgradient.short(), self.believed_hessian(arrival, answer));
        let Self { claimed, fellows, surprises, slopes, .. } = self;
        fellows.clear();
        fellows.extend((0..claimed.len()).filter(|&k| pieces.list[k].part == arrival.part));
        let (exact, close) = if listed { LISTED } else { (ALONE.0 / fellows.len() as f64, ALONE.1) };
        fellows.retain(|&k| !claimed[k]);
        distances(fellows.iter().map(|&k| (gradient, pieces.gradient_at(sample, k))), surprises);
        dots(fellows.iter().map(|&k| (gradient, sample.offset(k))), slopes);

        let (length, mut best, mut least) = (norm(gradient), None, f64::INFINITY);
        for ((&k, &surprise), &slope) in fellows.iter().zip(&*surprises).zip(&*slopes) {
            let piece = &pieces.list[k];
            let in_place = listed && piece.place.is_some() && piece.place == arrival.place;
            let rank = if in_place { SAME_PLACE * surprise } else { surprise };
            if rank < least {
                let secant = Secant {
                    curvature: slope - sample.slopes[k],
                    residual: cut.value - piece.value - 0.5 * (slope + sample.slopes[k]),
                    doubt: ROUNDING * (cut.value.abs() + piece.value.abs() + length * size)
                        + 2.0 * cut.value_error,
                };
                let explains = |hessian| pieces.missed_share(k, sample, cut, hessian, 0.5) <= BY_HESSIANS;
                // A linear piece's gradient is no longer than the cut's and the surprise together.
                let may_be_close = pieces.is_curved(k) || surprise <= close * (2.0 * length + surprise);
                if secant.is_quadratic(exact)
                    || hessian.is_some_and(explains)
                    || (may_be_close && surprise <= close * (length + norm(pieces.gradient(k))))
                {
                    (best, least) = (Some((k, secant)), rank);
                }
            }
        }
        best
    }

    /// Drops the pieces that have had their day, and then the idlest, until the new ones fit.
    fn make_room(
        &self,
        pieces: &mut Pieces,
        sample: &Sample,
        model: &Model,
        answer: &Evaluation,
        centre: &[f64],
    ) {
        for k in (0..self.claimed.len()).rev() {
            let piece = &mut pieces.list[k];
            piece.idle = piece.idle.saturating_add(u32::from(!self.claimed[k]));
            // An oracle that lists the pieces has shown that this one is none of them.
            let missed = !self.claimed[k] && self.lists(answer, piece.part);
            let is_stale = missed || piece.idle as usize >= IDLE_ANSWERS + 2 * centre.len();
            if (is_stale && pieces.point(k) != centre) || !sample.rise(k).is_finite() {
                pieces.remove(k);
            }
        }
        let further = self.arrivals.len() - answer.parts.len();
        let new = self.arrivals.iter().filter(|arrival| !arrival.known).count();
        for _ in (model.capacity() + 2 * further).min(self.room)..pieces.list.len() + new {
            let depth = |k: usize| model.bundle.reference(pieces.list[k].part) - pieces.list[k].value;
            let rank = |k: usize| (pieces.point(k) != centre, pieces.list[k].idle);
            let worst = (0..pieces.list.len())
                .max_by(|&a, &b| rank(a).cmp(&rank(b)).then(depth(a).total_cmp(&depth(b))));
            worst.into_iter().for_each(|k| pieces.remove(k));
        }
    }
}
