//! The list of the papers.

use super::paper::Paper;
use super::{hare::Hare, hintermuller::Hintermuller, kiwiel::Kiwiel, noll::Noll, solodov::Solodov};
use crate::method::settings::{MethodName, Settings};
use crate::store::stored_enum;

#[derive(Debug, Clone)]
pub enum Chosen {
    Kiwiel(Kiwiel),
    Hintermuller(Hintermuller),
    Solodov(Solodov),
    Hare(Hare),
    Noll(Noll),
}

stored_enum!(Chosen { Kiwiel(state), Hintermuller(state), Solodov(state), Hare(state), Noll(state) });

macro_rules! whichever {
    ($chosen:expr) => {
        match $chosen {
            Self::Kiwiel(paper) => paper,
            Self::Hintermuller(paper) => paper,
            Self::Solodov(paper) => paper,
            Self::Hare(paper) => paper,
            Self::Noll(paper) => paper,
        }
    };
}

impl Chosen {
    pub fn new(settings: &Settings) -> Option<Self> {
        Some(match settings.method {
            MethodName::Adaptive => return None,
            MethodName::Kiwiel => Self::Kiwiel(Kiwiel::default()),
            MethodName::Hintermuller => Self::Hintermuller(Hintermuller::default()),
            MethodName::Solodov => Self::Solodov(Solodov::default()),
            MethodName::Hare => Self::Hare(Hare::default()),
            MethodName::Noll => Self::Noll(Noll::default()),
        })
    }

    pub fn get(&self) -> &dyn Paper {
        whichever!(self)
    }

    pub fn get_mut(&mut self) -> &mut dyn Paper {
        whichever!(self)
    }
}
