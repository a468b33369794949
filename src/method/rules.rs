//! What makes a method: the interface that each implements, and the list of them.

use super::adaptive::Adaptive;
use super::published::Published;
use super::{Report, Settings, Step, Stop};
use crate::linalg::OutOfMemory;
use crate::master::Room;
use crate::model::{Evaluation, Model, Point, Problem};
use crate::store::{Validity, stored_enum};

/// All that a method works on.
pub struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub model: &'a mut Model,
}

/// What is to happen after a method's move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Next {
    /// Ask the oracle about the model's trial point.
    Evaluate {
        accuracy: f64,
        cutoff: f64,
    },
    Stop(Stop),
}

pub trait Rules {
    /// Reserves the method's own memory, and adjusts the sizes proposed for the model.
    fn reserve(&mut self, problem: &Problem, settings: &Settings, room: &mut Room)
    -> Result<(), OutOfMemory>;

    /// Starts a run, or takes it up after a change. The trial point is the centre, which is feasible and
    /// may or may not have been evaluated; the model may hold cuts, and the dimension may have changed.
    fn begin(&mut self, context: &mut Context) -> Next;

    /// Variables have been added or removed; [`Self::reserve`] and [`Self::begin`] will follow.
    fn reshape(&mut self) {}

    /// About what a clone takes, if that is more than a few vectors.
    fn bytes(&self) -> usize {
        0
    }

    /// Sees an answer beside the best point before it, ahead of [`Self::advance`].
    fn compare(&mut self, _context: &mut Context, _best: &Point, _answer: &Evaluation) {}

    /// Takes the answer for the trial point: none if it could not be evaluated, which is never passed on
    /// while the centre itself has no value.
    fn advance(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> (Step, Next);

    /// The cuts are counted by the caller.
    fn report(&self, model: &Model) -> Report;

    /// Refuses, in plain words, error bounds that the method's theory excludes.
    fn check_answer(
        &self,
        _problem: &Problem,
        _value_error: f64,
        _subgradient_error: f64,
    ) -> Result<(), String> {
        Ok(())
    }

    /// Refuses loaded state that does not fit the problem and the model.
    fn check_loaded(&self, _problem: &Problem, _settings: &Settings, _model: &Model) -> Validity {
        Ok(())
    }

    fn figure(&self, _name: &str) -> Option<f64> {
        None
    }
}

#[derive(Debug, Clone)]
pub enum Method {
    Adaptive(Box<Adaptive>),
    Published(Box<Published>),
}

stored_enum!(Method { Adaptive(state): "adaptive", Published(state): "published" });

impl Method {
    /// Refuses, in plain words, a problem or a setting that the chosen method's theory excludes.
    pub fn check(problem: &Problem, settings: &Settings) -> Result<(), String> {
        Published::new(settings).map_or(Ok(()), |method| method.check(problem, settings))
    }

    pub fn new(settings: &Settings) -> Self {
        match Published::new(settings) {
            Some(method) => Self::Published(Box::new(method)),
            None => Self::Adaptive(Box::default()),
        }
    }

    pub fn rules(&self) -> &dyn Rules {
        match self {
            Self::Adaptive(method) => &**method,
            Self::Published(method) => &**method,
        }
    }

    pub fn rules_mut(&mut self) -> &mut dyn Rules {
        match self {
            Self::Adaptive(method) => &mut **method,
            Self::Published(method) => &mut **method,
        }
    }
}
