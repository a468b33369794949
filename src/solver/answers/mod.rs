//! Collects the answers to one request, in any order, into the evaluation that the search takes.

mod layout;
mod matrices;
mod partial;
mod pieces;
mod primal;
mod regrouping;
mod saved;
mod supplied;

pub use layout::Layout;
pub use partial::Exclusion;
use pieces::Pieces;
pub use supplied::Supplied;

use super::validate::Index;
use super::vectors::grow;
use super::{Error, Result};
use crate::bundle::{Evaluation, Linearization};
use crate::linalg::{OutOfMemory, filled, reserve};

#[derive(Debug, Clone)]
pub struct Answers {
    pub layout: Layout,
    evaluation: Evaluation,
    pieces: Pieces,
    /// The feasibility cuts, until the feasible set takes them.
    pub exclusions: Vec<Exclusion>,
    /// The functions that gave them, in rising order.
    excluded: Vec<usize>,
    /// Buffers of further cuts from earlier requests.
    spare: Vec<Linearization>,
    answered: Vec<bool>,
    /// How many of `answered` are true.
    count: usize,
    /// Some function could not be evaluated.
    failed: bool,
    /// The objective was −∞.
    bottomless: bool,
    last: Option<Last>,
    /// For each function, once its first cut has shown it.
    primal_sizes: Vec<Option<usize>>,
}

/// The cut that a primal vector would go to.
#[derive(Debug, Clone, Copy)]
struct Last {
    function: usize,
    place: Place,
    attached: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Part,
    Extra(usize),
    Piece,
    /// It is the last feasibility cut.
    Exclusion,
    /// It is its function's last matrix cut, which the search holds.
    Matrix,
    /// The answer gave no cut.
    Nowhere,
}

/// What came of a request.
pub enum Round<'a> {
    Evaluated(&'a mut Evaluation),
    Failed,
    /// The objective is −∞ at a feasible point.
    Bottomless,
}

impl Answers {
    pub fn new(layout: Layout, dimension: usize) -> Result<Self> {
        let mut answers = Self {
            layout,
            evaluation: Evaluation {
                parts: filled(Linearization::default(), layout.parts())?,
                ..Evaluation::default()
            },
            pieces: Pieces::default(),
            exclusions: Vec::new(),
            excluded: Vec::new(),
            spare: Vec::new(),
            answered: filled(false, layout.functions())?,
            count: 0,
            failed: false,
            bottomless: false,
            last: None,
            primal_sizes: filled(None, layout.functions())?,
        };
        answers.reserve(dimension)?;
        Ok(answers)
    }

    pub fn reserve(&mut self, dimension: usize) -> std::result::Result<(), OutOfMemory> {
        let room = self.room_for_a_cut(dimension);
        self.evaluation.parts.iter_mut().try_for_each(|part| part.subgradient.reserve(room))
    }

    /// Where dense cuts take little, room for them keeps every answer from allocating. Else it grows with the nonzeros.
    fn room_for_a_cut(&self, dimension: usize) -> usize {
        const LITTLE: usize = 1 << 18;
        let parts = self.layout.parts();
        if parts == 1 || parts.saturating_mul(dimension) <= LITTLE { dimension } else { 0 }
    }

    pub fn is_begun(&self) -> bool {
        self.count > 0
    }

    pub fn answered(&self) -> &[bool] {
        &self.answered
    }

    /// Takes a function's own value and subgradient.
    pub fn answer(&mut self, function: usize, cut: &Supplied<impl Index>, dimension: usize) -> Result<()> {
        self.check_unanswered(function)?;
        self.check_last_primal()?;
        // A constraint's cut says where else the oracle will fail.
        let is_of_use = !self.failed || self.outlasts_failure(function);
        let place = if !is_of_use || !cut.value.is_finite() {
            Place::Nowhere
        } else if self.layout.is_grouped(function) {
            if self.pieces.push(function, cut)? { Place::Piece } else { Place::Nowhere }
        } else if cut.write(&mut self.evaluation.parts[self.layout.part(function)], dimension)? {
            Place::Part
        } else {
            Place::Nowhere
        };
        self.replace_last(Some(Last { function, place, attached: false }));
        if place == Place::Nowhere {
            self.evaluation.parts[self.layout.part(function)].value = f64::NAN;
            let bottomless = cut.sign * cut.value == f64::NEG_INFINITY
                && function < self.layout.components
                && self.layout.objectives == 1
                && cut.entries.iter().all(|entry| entry.is_finite());
            *(if bottomless { &mut self.bottomless } else { &mut self.failed }) = true;
        }
        self.answered[function] = true;
        self.count += 1;
        Ok(())
    }

    fn check_unanswered(&self, function: usize) -> Result<()> {
        if self.answered[function] {
            return Err(Error::order(format!(
                "{} is already answered at this point; call bundle_step for the next, or add a cut with bundle_supply_cut",
                self.layout.name(function)
            )));
        }
        Ok(())
    }

    /// Refuses a further cut that is out of turn. Returns whether it would be of use.
    pub fn takes_further_cut(&self, function: usize) -> Result<bool> {
        if !self.answered[function] {
            let name = self.layout.name(function);
            return Err(Error::order(format!(
                "{name} is not answered yet; supply its value before a further cut"
            )));
        }
        self.check_last_primal()?;
        Ok(!self.failed && !self.is_excluded(function))
    }

    /// Takes a further cut, which is dense and finite.
    pub fn add_cut(&mut self, function: usize, cut: &Supplied<impl Index>, dimension: usize) -> Result<()> {
        let place = if !self.takes_further_cut(function)? {
            Place::Nowhere
        } else if self.layout.is_grouped(function) {
            self.pieces.push(function, cut)?;
            Place::Piece
        } else {
            let mut buffer = self.buffer(dimension)?;
            cut.write(&mut buffer, dimension)?;
            Place::Extra(self.insert_extra(self.layout.part(function), buffer))
        };
        self.replace_last(Some(Last { function, place, attached: false }));
        Ok(())
    }

    /// Keeps the symmetric part of `sign` times `matrix`.
    pub fn set_curvature(&mut self, matrix: &[f64], sign: f64, n: usize) -> Result<()> {
        let curvature = &mut self.evaluation.curvature;
        reserve(curvature, matrix.len())?;
        curvature.clear();
        curvature.extend((0..n * n).map(|k| sign * (0.5 * matrix[k] + 0.5 * matrix[k % n * n + k / n])));
        Ok(())
    }

    /// Closes the round, or names what is missing from it.
    pub fn finish(&mut self, dimension: usize, constraint_tolerance: f64) -> Result<Round<'_>> {
        if self.is_spoilt() {
            return Ok(Round::Failed);
        }
        self.check_last_primal()?;
        if self.count < self.answered.len() {
            let first = self.layout.name(self.answered.iter().take_while(|&&answered| answered).count());
            return Err(Error::order(match self.answered.len() - self.count - 1 {
                0 => format!("{first} is not answered; supply it, and call bundle_step again"),
                more => format!(
                    "{first} and {more} more are not answered; supply them, and call bundle_step again"
                ),
            }));
        }
        self.replace_last(None);
        self.evaluation.unseen = None;
        if self.bottomless {
            let constraints = &self.evaluation.parts[self.layout.summands..];
            let feasible = constraints.iter().all(|constraint| constraint.value <= constraint_tolerance);
            return Ok(if feasible { Round::Bottomless } else { Round::Failed });
        }
        let finite = !self.layout.is_grouped(0) || self.add_up_groups(dimension, |_| true)?;
        Ok(if finite { Round::Evaluated(&mut self.evaluation) } else { Round::Failed })
    }

    /// Forgets the round, and keeps its memory for the next.
    pub fn clear(&mut self) {
        for part in &mut self.evaluation.parts {
            part.subgradient.clear();
            part.primal.clear();
        }
        self.spare.extend(self.evaluation.extra.drain(..).map(|(_, buffer)| buffer));
        self.evaluation.curvature.clear();
        self.evaluation.unseen = None;
        self.pieces.clear();
        self.exclusions.clear();
        self.excluded.clear();
        self.answered.fill(false);
        (self.count, self.failed, self.bottomless, self.last) = (0, false, false, None);
    }

    pub fn bytes(&self) -> usize {
        let Evaluation { parts, extra, curvature, .. } = &self.evaluation;
        let cuts = parts.iter().chain(extra.iter().map(|(_, cut)| cut)).chain(&self.spare);
        let vectors: usize =
            cuts.map(|cut| size_of_val(cut) + cut.subgradient.bytes() + cut.primal.bytes()).sum();
        vectors
            + size_of_val(&**curvature)
            + self.pieces.bytes()
            + self.exclusions.iter().map(Exclusion::bytes).sum::<usize>()
            + self.answered.len()
            + size_of_val(&*self.primal_sizes)
    }

    /// Says whether every `wanted` summand is finite. It can be repeated after a lack of memory.
    fn add_up_groups(&mut self, dimension: usize, wanted: impl Fn(usize) -> bool) -> Result<bool> {
        self.pieces.sort();
        self.evaluation.extra.retain(|(part, _)| *part >= self.layout.summands);
        for part in (0..self.layout.summands).filter(|&part| wanted(part)) {
            let members = self.layout.members(part);
            if !self.pieces.add_up(members.clone(), 0, dimension, &mut self.evaluation.parts[part])? {
                return Ok(false);
            }
            for layer in 1..self.pieces.depth(members.clone()) {
                let mut buffer = self.buffer(dimension)?;
                if self.pieces.add_up(members.clone(), layer, dimension, &mut buffer)? {
                    self.insert_extra(part, buffer);
                }
            }
        }
        Ok(true)
    }

    /// Room for a further cut, in itself and in the lists that it will pass through.
    fn buffer(&mut self, dimension: usize) -> std::result::Result<Linearization, OutOfMemory> {
        grow(&mut self.evaluation.extra, 1)?;
        let mut buffer = self.spare.pop().unwrap_or_default();
        grow(&mut self.spare, self.evaluation.extra.len() + 1)?;
        buffer.subgradient.reserve(self.room_for_a_cut(dimension))?;
        Ok(buffer)
    }

    /// Keeps the further cuts in the order of their parts, whatever the order of the answers.
    fn insert_extra(&mut self, part: usize, cut: Linearization) -> usize {
        let position = self.evaluation.extra.partition_point(|(other, _)| *other <= part);
        self.evaluation.extra.insert(position, (part, cut));
        position
    }
}
