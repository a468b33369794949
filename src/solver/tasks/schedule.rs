//! Which summands are evaluated first, and when enough is known of a point.

use crate::linalg::{OutOfMemory, reserve};
use crate::solver::tally::Tally;
use crate::store::{Validity, require, stored};

/// The share of the summands on which a point may be accepted, far from the optimum. Less takes more master problems,
/// and judges steps less well.
const SAMPLE: f64 = 0.3;
/// The least share before a point is rejected, which keeps the master problems from outnumbering the answers.
const LEAST_SAMPLE: f64 = 0.1;
/// Late answers count towards a sample, but this share of it must be for the point itself.
const FRESH: f64 = 0.3;
/// Both shares grow by this factor with each estimate that had to be confirmed, and by this much of themselves with
/// each point. So a run that samples mislead comes to work in whole rounds.
const SETBACK_GROWTH: f64 = 1.3;
const STEADY_GROWTH: f64 = 0.001;
/// The factor on the miss that is expected of the summands left out. With less, steps that only seem to descend keep
/// the step size too large; more shortens good steps.
const CAUTION: f64 = 2.0;
/// The weight of the last miss in a summand's surprise: more follows a moving centre, and less averages out chance.
const LEARNING_RATE: f64 = 0.4;
/// Added to each surprise, whose mean is 1, so that a summand which the model has had right is still looked at.
const LEAST_SURPRISE: f64 = 0.05;

#[derive(Debug, Clone, Copy)]
struct Record {
    /// How far its answers have lain above the model, against the other summands'.
    surprise: f64,
    /// Points since it was last handed out.
    age: f64,
    /// It has been, at the present one.
    handed_out: bool,
    /// What its age made of its surprise when it was handed out.
    ageing: f64,
    /// How many other answers came while its last task was out.
    delay: u64,
}

#[derive(Debug, Clone, Default)]
pub struct Schedule {
    records: Vec<Record>,
    /// Centres that were accepted on an estimate, and had to be evaluated in full.
    pub confirmations: u32,
    points: u32,
}

stored!(Record {
    surprise: "surprise",
    age: "age",
    handed_out: "handed_out",
    ageing: "ageing",
    delay: "delay"
});
stored!(Schedule { records: "records", confirmations: "confirmations", points: "points" });

impl Record {
    fn ageing(&self) -> f64 {
        1.0 + self.age
    }

    /// In proportion to the miss that is expected of it.
    fn weight(&self) -> f64 {
        (self.surprise + LEAST_SURPRISE) * self.ageing()
    }
}

impl Schedule {
    pub fn reserve(&mut self, summands: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.records, summands)?;
        self.records
            .resize(summands, Record { surprise: 1.0, age: 0.0, handed_out: false, ageing: 1.0, delay: 0 });
        Ok(())
    }

    /// Summands with more go first. Where all are needed that is the slowest, and else the most telling.
    pub fn urgency(&self, part: usize, whole: bool) -> f64 {
        self.records
            .get(part)
            .map_or(f64::INFINITY, |record| if whole { record.delay as f64 } else { record.weight() })
    }

    pub fn note_delay(&mut self, part: usize, delay: u64) {
        self.records.get_mut(part).into_iter().for_each(|record| record.delay = record.delay / 2 + delay);
    }

    /// Whether the search should move on, with `late` summands finished at earlier points.
    pub fn has_enough(&self, tally: &Tally, late: usize, far: bool) -> bool {
        let all = self.records.len() as f64;
        let (fresh, news) = (tally.finished.len() as f64, (tally.finished.len() + late) as f64);
        let growth =
            SETBACK_GROWTH.powi(self.confirmations.min(100) as i32) + STEADY_GROWTH * f64::from(self.points);
        let sample = SAMPLE * growth * all;
        let rejected = tally.miss >= tally.room && news >= LEAST_SAMPLE * growth * all;
        rejected || (far && news >= sample && fresh >= FRESH * sample)
    }

    /// The miss that is expected of the summands that are not finished, over that of the others.
    pub fn unseen_ratio(&self, tally: &Tally) -> f64 {
        let seen: f64 = tally.finished.iter().map(|&part| self.records[part].weight()).sum();
        let all: f64 = self.records.iter().map(Record::weight).sum();
        if seen > 0.0 { CAUTION * (all / seen - 1.0).max(0.0) } else { 0.0 }
    }

    /// Learns from the summands that were finished while the search was at one point.
    pub fn learn<'a>(&mut self, tallies: impl Iterator<Item = &'a Tally> + Clone) {
        let misses = || {
            let compared = tallies.clone().filter(|tally| tally.has_floors() && tally.room > 0.0);
            compared
                .flat_map(|tally| tally.finished.iter().map(|&part| (part, tally.miss_of(part) / tally.room)))
        };
        let expected: f64 =
            misses().map(|(part, _)| self.records[part].surprise * self.records[part].ageing).sum();
        let level = misses().map(|(_, miss)| miss).sum::<f64>() / expected;
        for (part, miss) in misses().filter(|_| level > 0.0 && level.is_finite()) {
            let record = &mut self.records[part];
            record.surprise += LEARNING_RATE * (miss / (level * record.ageing) - record.surprise);
        }
    }

    /// Takes note that a summand is handed out.
    pub fn note_task(&mut self, part: usize) {
        self.records
            .get_mut(part)
            .into_iter()
            .for_each(|record| (record.ageing, record.handed_out) = (record.ageing(), true));
    }

    pub fn move_on(&mut self) {
        self.points = self.points.saturating_add(1);
        for record in &mut self.records {
            record.age = if std::mem::take(&mut record.handed_out) { 0.0 } else { record.age + 1.0 };
        }
    }

    pub fn check_loaded(&self, summands: usize, active: bool) -> Validity {
        let sized = self.records.len() == summands || (self.records.is_empty() && !active);
        require(
            sized && self.records.iter().all(|record| record.delay < u64::MAX / 2),
            "the tasks' schedule does not fit the problem",
        )
    }
}
