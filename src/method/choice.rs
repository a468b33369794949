//! The list of the methods.

use super::adaptive::Adaptive;
use super::published::Published;
use super::rules::Rules;
use super::settings::Settings;
use crate::problem::Problem;
use crate::store::stored_enum;

#[derive(Debug, Clone)]
pub enum Method {
    Adaptive(Box<Adaptive>),
    Published(Box<Published>),
}

stored_enum!(Method { Adaptive(state), Published(state) });

impl Method {
    /// Refuses, in plain words, a problem or a setting that the chosen method's theory excludes.
    pub fn check(problem: &Problem, settings: &Settings) -> Result<(), String> {
        if settings.require_proof && !(problem.convex && problem.objectives == 1) {
            return Err(
                "require_proof needs one objective and convex = 1, as nothing else can be proved".into()
            );
        }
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
