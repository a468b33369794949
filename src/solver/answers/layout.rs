//! How the caller's functions map to the parts that the search sees.

use std::ops::Range;

use crate::problem::Problem;
use crate::solver::options::Options;

/// Functions are the components or the objectives, and then the constraints. Where the search has fewer
/// summands than there are components, neighbours are grouped, as evenly as can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub components: usize,
    pub summands: usize,
    pub objectives: usize,
    pub constraints: usize,
}

impl Layout {
    pub fn new(options: &Options, problem: &Problem) -> Self {
        let Options { components, objectives, constraints, .. } = *options;
        Self { components, summands: problem.summands, objectives, constraints }
    }

    /// How many functions come before the constraints.
    pub fn objective_functions(&self) -> usize {
        self.components.max(self.objectives)
    }

    pub fn functions(&self) -> usize {
        self.objective_functions() + self.constraints
    }

    pub fn parts(&self) -> usize {
        self.functions() - self.merged()
    }

    pub fn is_grouped(&self, function: usize) -> bool {
        self.merged() > 0 && function < self.components
    }

    pub fn part(&self, function: usize) -> usize {
        if self.is_grouped(function) {
            (function as u64 * self.summands as u64 / self.components as u64) as usize
        } else {
            function - self.merged()
        }
    }

    /// A function's part, unless it has only a share in one.
    pub fn own_part(&self, function: usize) -> Option<usize> {
        (!self.is_grouped(function)).then(|| self.part(function))
    }

    /// The functions that add up to a part.
    pub fn members(&self, part: usize) -> Range<usize> {
        if part < self.summands {
            let first =
                |part: usize| (part as u64 * self.components as u64).div_ceil(self.summands as u64) as usize;
            first(part)..first(part + 1)
        } else {
            part + self.merged()..part + self.merged() + 1
        }
    }

    /// What the caller calls a function.
    pub fn name(&self, function: usize) -> String {
        match function.checked_sub(self.objective_functions()) {
            Some(constraint) => format!("constraint {constraint}"),
            None if self.components > 1 => format!("component {function}"),
            None if self.objectives > 1 => format!("objective {function}"),
            None => "the objective".to_owned(),
        }
    }

    fn merged(&self) -> usize {
        self.components - self.summands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_share_out_the_functions_in_order() {
        for (components, summands, objectives) in
            [(1, 1, 1), (1, 1, 3), (7, 7, 1), (7, 3, 1), (7, 1, 1), (1000, 256, 1)]
        {
            let layout = Layout { components, summands, objectives, constraints: 2 };
            let shared: Vec<_> = (0..layout.parts())
                .flat_map(|part| layout.members(part).map(move |function| (function, part)))
                .collect();
            let expected: Vec<_> =
                (0..layout.functions()).map(|function| (function, layout.part(function))).collect();
            assert_eq!(shared, expected);
            assert!((0..layout.parts()).all(|part| !layout.members(part).is_empty()));
        }
    }
}
