//! Expanding space along the way that the centre has lately come. In a single step a slow drift is hidden by the moves
//! among the kinks, but over many steps those cancel and the drift adds up. It is the evolution path of CMA-ES.

use crate::linalg::{OutOfMemory, dot, reserve};
use crate::master::{Dense, Side};
use crate::store::stored;

/// The share of the way that is forgotten with each answer, and more over the number of answers, since the first
/// steps soon lose their meaning. Less sees slower drifts, and later.
const FORGETTING: f64 = 0.04;
const EARLY_FORGETTING: f64 = 1.5;
/// The share of the way that the next step goes on for, if f still falls along it as it did.
const MOMENTUM: f64 = 1.5;
/// That is halved once there are fewer than so many variables for each answer. The metric has then met enough
/// directions by itself, and the trend only costs calls.
const VARIABLES_PER_ANSWER: f64 = 20.0;
/// Less than this saves no calls, and its outer product costs as much time as any other.
const LEAST_MOMENTUM: f64 = 0.03;

#[derive(Debug, Clone, Default)]
pub struct Trend {
    /// An average of the recent centres; empty at the start.
    anchor: Vec<f64>,
    /// How far f has fallen from the same average of its values.
    fall: f64,
    answers: u32,
    way: Vec<f64>,
}

stored!(Trend { anchor: "anchor", fall: "fall", answers: "answers" } scratch { way });

impl Trend {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.anchor, n)?;
        reserve(&mut self.way, n)
    }

    pub fn forget(&mut self) {
        self.anchor.clear();
    }

    /// Follows the centre after a step that lowered its merit by `fall`.
    pub fn record(&mut self, centre: &[f64], fall: f64) {
        if self.anchor.len() != centre.len() {
            self.anchor.clear();
            self.anchor.extend_from_slice(centre);
            (self.fall, self.answers) = (0.0, 1);
            return;
        }
        self.answers = self.answers.saturating_add(1);
        let share = (FORGETTING + EARLY_FORGETTING / (f64::from(self.answers) + 1.0)).min(0.5);
        self.anchor.iter_mut().zip(centre).for_each(|(anchor, x)| *anchor += share * (x - *anchor));
        self.fall = (1.0 - share) * (self.fall + fall);
    }

    /// Expands space along the way, as far as the aggregate subgradient says that f goes on falling there.
    pub fn expand(&mut self, master: &mut Dense, centre: &[f64], step_size: f64) {
        let n = centre.len() as f64;
        let most = MOMENTUM / (1.0 + (VARIABLES_PER_ANSWER * f64::from(self.answers) / n).powi(2));
        if most < LEAST_MOMENTUM {
            return;
        }
        self.way.clear();
        self.way.extend(centre.iter().zip(&self.anchor).map(|(x, anchor)| x - anchor));
        let uncoupled = self.way.iter_mut().zip(master.sides()).filter(|(_, side)| **side != Side::Coupled);
        uncoupled.for_each(|(entry, _)| *entry = 0.0);
        let slope = -dot(&self.way, master.aggregate());
        let momentum = most * (slope / self.fall).min(1.0);
        let weight = (momentum / (step_size * self.fall)).sqrt();
        if slope > 0.0 && momentum >= LEAST_MOMENTUM && weight.is_normal() && master.metric_has_room(1) {
            self.way.iter_mut().for_each(|entry| *entry *= weight);
            master.update_metric(&[1.0], &self.way);
        }
    }
}
