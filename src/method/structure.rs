//! What the answers have shown of the problem's size, from which the model's form and sizes follow.

use crate::bundle::{Bundle, Evaluation};
use crate::linalg::{OutOfMemory, filled};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

/// The weight of an answer in the running means. The first answers are often far sparser or denser than the rest.
const LEARNING_RATE: f64 = 0.3;
/// The sparse form is given up once it has done the work of so many dense rounds, beyond so many for each of its own.
const MOST_DEBT: f64 = 30.0;
const ALLOWANCE: f64 = 3.0;
/// Cheap rounds save up so many for the last checks. Those are dear, but a change of form then loses most of the cuts.
const MOST_CREDIT: f64 = 200.0;

/// The size of one answer, without its further cuts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Size {
    /// The entries that its subgradients store: all of them, and the longest.
    pub entries: f64,
    pub widest: f64,
    pub primal_bytes: f64,
    /// The sparse form has stalled on answers like it, or has been slower than the dense one.
    pub is_stubborn: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Structure {
    answers: u32,
    mean: Size,
    /// The sparse form's work beyond its allowance, in dense rounds.
    debt: f64,
    /// The mean as the model was last sized for it; none before the first answer.
    pub adopted: Option<Size>,
}

stored!(Size { entries: "entries", widest: "widest", primal_bytes: "primal_bytes", is_stubborn: "stubborn" } check Size::check);
stored!(Structure { answers: "answers", mean: "mean", debt: "debt", adopted: "adopted" });

impl Size {
    fn check(&self) -> Validity {
        let is_size = |size: f64| (0.0..1e30).contains(&size);
        require(
            [self.entries, self.widest, self.primal_bytes].into_iter().all(is_size),
            "an answer's size is impossible",
        )
    }
}

impl Structure {
    /// From the cuts of a run that has had so many trials. One that has a full metric stays with the dense form.
    pub fn resumed(
        problem: &Problem,
        bundle: &Bundle,
        trials: usize,
        is_dense: bool,
    ) -> Result<Self, OutOfMemory> {
        let (mut counts, mut mean) =
            (filled(0.0, problem.parts())?, Size { is_stubborn: is_dense, ..Size::default() });
        bundle.cuts().for_each(|(_, cut)| counts[cut.part] += 1.0);
        for (slot, cut) in bundle.cuts() {
            let (entries, primal) = (bundle.subgradient(slot).values().len() as f64, bundle.primal(slot));
            mean.entries += entries / counts[cut.part];
            mean.widest = mean.widest.max(entries);
            mean.primal_bytes +=
                (size_of_val(primal.index()) + size_of_val(primal.values())) as f64 / counts[cut.part];
        }
        let adopted = bundle.cuts().next().map(|_| mean);
        Ok(Self { answers: adopted.map_or(0, |_| trials as u32 + 1), mean, debt: 0.0, adopted })
    }

    /// The mean with this answer, if the model is due to follow it: after 1, 2, 4, 8, … answers, so that it cannot
    /// change its form often, and after a stall.
    pub fn review(&self, answer: &Evaluation) -> Option<Size> {
        let has_stalled = self.mean.is_stubborn && !self.adopted.is_some_and(|size| size.is_stubborn);
        (has_stalled || self.answers.wrapping_add(1).is_power_of_two()).then(|| self.mean_with(answer))
    }

    /// Follows a round in which the sparse form did the work of so many dense ones.
    pub fn note_work(&mut self, dense_rounds: f64) {
        self.debt = (self.debt + dense_rounds - ALLOWANCE).max(-MOST_CREDIT);
        self.mean.is_stubborn |= self.debt > MOST_DEBT;
    }

    pub fn record(&mut self, answer: &Evaluation) {
        (self.mean, self.answers) = (self.mean_with(answer), self.answers.saturating_add(1));
    }

    fn mean_with(&self, answer: &Evaluation) -> Size {
        let weight = (f64::from(self.answers) + 1.0).recip().max(LEARNING_RATE);
        let mix = |mean: f64, new: usize| mean + weight * (new as f64 - mean);
        let parts = || answer.parts.iter();
        let entries = || parts().map(|part| part.subgradient.view().values().len());
        Size {
            entries: mix(self.mean.entries, entries().sum()),
            widest: mix(self.mean.widest, entries().max().unwrap_or(0)),
            primal_bytes: mix(self.mean.primal_bytes, parts().map(|part| part.primal.bytes()).sum()),
            ..self.mean
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_dear_rounds_give_up_the_sparse_form_only_if_it_was_never_cheap() {
        let gives_up = |rounds: &[(usize, f64)]| {
            let mut structure = Structure::default();
            rounds.iter().for_each(|&(count, work)| (0..count).for_each(|_| structure.note_work(work)));
            structure.mean.is_stubborn
        };
        assert!(gives_up(&[(2, 40.0)]) && gives_up(&[(1000, 0.1), (10, 40.0)]));
        assert!(!gives_up(&[(100, 0.1), (4, 40.0)]));
    }
}
