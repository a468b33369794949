//! What the answers have shown of the problem's size, from which the model's form and sizes follow.

use crate::bundle::{Bundle, Evaluation};
use crate::linalg::{OutOfMemory, filled};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

/// The weight of an answer in the running means. The first answers are often far sparser or denser than the rest.
const LEARNING_RATE: f64 = 0.3;

/// The size of one answer, without its further cuts.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Size {
    /// The entries that its subgradients store: all of them, and the longest.
    pub entries: f64,
    pub widest: f64,
    pub primal_bytes: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Structure {
    answers: u32,
    mean: Size,
    /// The mean as the model was last sized for it; none before the first answer.
    pub adopted: Option<Size>,
    /// The answers up to then.
    pub reviewed: u32,
}

stored!(Size { entries, widest, primal_bytes } check Size::check);
stored!(Structure { answers, mean, adopted, reviewed });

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
    /// From the cuts of a run that has had so many trials. It may have taken all its room already.
    pub fn resumed(problem: &Problem, bundle: &Bundle, trials: usize) -> Result<Self, OutOfMemory> {
        let (mut counts, mut mean) = (filled(0.0, problem.parts())?, Size::default());
        bundle.cuts().for_each(|(_, cut)| counts[cut.part] += 1.0);
        for (slot, cut) in bundle.cuts() {
            let (entries, primal) = (bundle.subgradient(slot).values().len() as f64, bundle.primal(slot));
            mean.entries += entries / counts[cut.part];
            mean.widest = mean.widest.max(entries);
            mean.primal_bytes +=
                (size_of_val(primal.index()) + size_of_val(primal.values())) as f64 / counts[cut.part];
        }
        let adopted = bundle.cuts().next().map(|_| mean);
        let answers = adopted.map_or(0, |_| trials as u32 + 1);
        Ok(Self { answers, mean, adopted, reviewed: u32::MAX })
    }

    /// Adopts the mean with this answer, and returns true, if the model is due to follow it: after 1, 2, 4, 8, … answers, so that
    /// it cannot change its form often.
    pub fn review(&mut self, answer: &Evaluation) -> bool {
        let is_due = self.answers.wrapping_add(1).is_power_of_two();
        if is_due {
            (self.adopted, self.reviewed) =
                (Some(self.mean_with(answer)), self.reviewed.max(self.answers + 1));
        }
        is_due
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
        }
    }
}
