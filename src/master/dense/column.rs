//! What a column stands for, and where a variable stands.

use crate::store::stored_enum;

/// What a slot holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Column {
    #[default]
    Vacant,
    /// A piece of a group's maximum.
    Cut { group: usize },
    /// One side of a linear row.
    Row { row: usize, upper: bool },
    /// A bound of a variable that the metric couples to others.
    Bound { variable: usize, upper: bool },
}

impl Column {
    #[inline]
    pub fn group(self) -> Option<usize> {
        match self {
            Self::Cut { group } => Some(group),
            _ => None,
        }
    }

    pub fn is_bound(self) -> bool {
        matches!(self, Self::Bound { .. })
    }

    pub fn is_ray(self) -> bool {
        matches!(self, Self::Row { .. } | Self::Bound { .. })
    }
}

/// Where a variable stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Side {
    #[default]
    Free,
    /// Tied to others by the metric, so its bounds cannot be met by clipping; they enter as rays.
    Coupled,
    /// Held at one of its bounds, and so out of the Gram matrix.
    Held,
}

impl Side {
    #[inline(always)]
    pub fn is_held(self) -> bool {
        self == Self::Held
    }
}

stored_enum!(Column { Vacant, Cut { group }, Row { row, upper }, Bound { variable, upper } });
stored_enum!(Side { Free, Coupled, Held });
