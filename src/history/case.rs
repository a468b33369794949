//! The problem and what has been paid for, as everything above the bundle reads them.

use crate::bundle::Bundle;
use crate::problem::{Criteria, Problem};

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub problem: &'a Problem,
    pub criteria: Criteria,
    pub bundle: &'a Bundle,
}
