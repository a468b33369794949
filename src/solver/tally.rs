//! How the answers so far at one point compare with the model there.

use super::answers::Layout;
use crate::linalg::{OutOfMemory, reserve};
use crate::store::{Validity, require, stored};

/// It is empty where nothing needs it: in rounds, without accuracy on demand.
#[derive(Debug, Clone, Default)]
pub struct Tally {
    /// By summand: the model's value, or −∞ where that says nothing; the sum of the answers; how many are missing.
    floors: Vec<f64>,
    sums: Vec<f64>,
    missing: Vec<usize>,
    /// The summands that are wholly answered, until the model has their cuts.
    pub finished: Vec<usize>,
    /// How far the answers may lie above the floors before the point is rejected; +∞ if that is not known.
    pub room: f64,
    /// How far those of whole summands do.
    pub miss: f64,
}

stored!(Tally {
    floors: "floors",
    sums: "sums",
    missing: "missing",
    finished: "finished",
    room: "room",
    miss: "miss"
});

impl Tally {
    /// Starts at a new point, where the components' sum is rejected above `cutoff`.
    pub fn open(
        &mut self,
        layout: &Layout,
        cutoff: f64,
        find_floors: impl FnOnce(&mut [f64]),
    ) -> Result<(), OutOfMemory> {
        self.clear();
        let summands = layout.summands;
        reserve(&mut self.floors, summands)?;
        reserve(&mut self.sums, summands)?;
        reserve(&mut self.missing, summands)?;
        reserve(&mut self.finished, summands)?;
        self.floors.resize(summands, f64::NEG_INFINITY);
        self.sums.resize(summands, 0.0);
        self.missing.extend((0..summands).map(|part| layout.members(part).len()));
        find_floors(&mut self.floors);
        self.room = cutoff - self.floors.iter().sum::<f64>();
        Ok(())
    }

    pub fn clear(&mut self) {
        self.floors.clear();
        self.sums.clear();
        self.missing.clear();
        self.finished.clear();
        (self.room, self.miss) = (f64::INFINITY, 0.0);
    }

    pub fn is_open(&self) -> bool {
        !self.floors.is_empty()
    }

    /// Whether the model can stand in for every summand.
    pub fn has_floors(&self) -> bool {
        self.is_open() && self.room.is_finite()
    }

    /// Takes a component's value, in the sign that is minimised.
    pub fn record(&mut self, part: usize, value: f64) {
        if self.missing.get(part).is_some_and(|&missing| missing > 0) {
            self.sums[part] += value;
            self.missing[part] -= 1;
            if self.missing[part] == 0 {
                self.finished.push(part);
                self.miss += self.miss_of(part);
            }
        }
    }

    /// How far a finished summand lies above its floor.
    pub fn miss_of(&self, part: usize) -> f64 {
        Some(self.sums[part] - self.floors[part])
            .filter(|miss| miss.is_finite())
            .map_or(0.0, |miss| miss.max(0.0))
    }

    /// The value above which the last missing component of a summand has the point rejected.
    pub fn cutoff(&self, part: usize) -> f64 {
        match self.has_floors() && self.missing[part] == 1 {
            true => self.floors[part] + (self.room - self.miss) - self.sums[part],
            false => f64::INFINITY,
        }
    }

    pub fn check_loaded(&self, layout: &Layout) -> Validity {
        let size = if self.is_open() { layout.summands } else { 0 };
        let sized = [self.floors.len(), self.sums.len(), self.missing.len()] == [size; 3];
        require(
            sized && self.finished.iter().all(|&part| part < size),
            "a round's tally does not fit the problem",
        )
    }
}
