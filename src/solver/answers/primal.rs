//! The caller's primal vectors on their way in, and the rule that a function's all have one size.

use super::{Answers, Last, Place};
use crate::linalg::copied;
use crate::solver::{Error, Result, validate};

impl Answers {
    /// For any cut but a matrix cut.
    pub fn attach(&mut self, primal: &[f64]) -> Result<()> {
        let Some(Last { function, place, .. }) = self.last else {
            return Err(Error::order("there is no cut to attach a primal vector to; supply the cut first"));
        };
        if place == Place::Nowhere {
            return Ok(());
        }
        self.check_primal(primal, 1)?;
        match place {
            Place::Part => self.evaluation.parts[self.layout.part(function)].primal.set_dense(1.0, primal)?,
            Place::Extra(position) => self.evaluation.extra[position].1.primal.set_dense(1.0, primal)?,
            Place::Exclusion => {
                if let Some(cut) = self.exclusions.last_mut() {
                    cut.primal = copied(primal)?;
                }
            }
            Place::Piece | Place::Matrix | Place::Nowhere => self.pieces.attach_to_last(primal)?,
        }
        self.primal_sizes[function] = Some(primal.len());
        self.note_primal();
        Ok(())
    }

    /// Refuses what does not suit the last cut, which takes so many numbers for each entry of a primal vector.
    pub fn check_primal(&self, primal: &[f64], each: usize) -> Result<()> {
        let Some(Last { function, attached, .. }) = self.last else { return Ok(()) };
        validate::finite("primal", primal)?;
        let (name, size) = (|| self.layout.name(function), primal.len());
        match self.primal_sizes[function] {
            _ if attached => {
                Err(Error::order(format!("the last cut, of {}, has its primal vector already", name())))
            }
            Some(0) if size > 0 => {
                let rule = "attach one to every cut from the first on";
                Err(Error::order(format!("earlier cuts of {} have no primal vector; {rule}", name())))
            }
            Some(expected) if expected.saturating_mul(each) != size => {
                let matrices = if each > 1 {
                    format!(", and this matrix cut needs {each} numbers for each")
                } else {
                    String::new()
                };
                Err(Error::argument(format!(
                    "size = {size}, but the primal vectors of {} have {expected} entries{matrices}",
                    name()
                )))
            }
            _ => Ok(()),
        }
    }

    /// The last cut has its primal vector.
    pub fn note_primal(&mut self) {
        self.last.iter_mut().for_each(|last| last.attached = true);
    }

    /// The length of a function's primal vectors; 0 if it has none.
    pub fn primal_size(&self, function: usize) -> usize {
        self.primal_sizes[function].unwrap_or(0)
    }

    /// Refuses to go on while the last cut lacks its vector, since only the last cut can be given one.
    pub(super) fn check_last_primal(&self) -> Result<()> {
        match self.last {
            Some(Last { function, place, attached: false })
                if place != Place::Nowhere && self.primal_size(function) > 0 =>
            {
                Err(Error::order(format!(
                    "the last cut, of {}, lacks the primal vector that its earlier cuts have; attach it first",
                    self.layout.name(function)
                )))
            }
            _ => Ok(()),
        }
    }

    /// Moves on from the last cut. If it was its function's first and has no vector, none of them will.
    pub(super) fn replace_last(&mut self, next: Option<Last>) {
        if let Some(last) = std::mem::replace(&mut self.last, next)
            && last.place != Place::Nowhere
        {
            self.primal_sizes[last.function].get_or_insert(0);
        }
    }
}
