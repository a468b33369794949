//! The two parts of a checkpoint: the portable one, and the one with which its own release goes on bit for bit.

use std::io;

use super::exact::Exact;
use crate::solver::record::{self, Loaded};
use crate::solver::{Result, Solver, format1};
use crate::store::{LoadError, Reader, Writer};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

pub struct Contents<'a> {
    portable: record::Solver<'a>,
    exact: Option<Exact<'a>>,
}

impl<'a> Contents<'a> {
    pub fn of(solver: &'a Solver) -> Result<Self> {
        Ok(Self { portable: solver.describe()?, exact: solver.run.as_ref().map(Exact::of) })
    }

    pub fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.record(|writer| {
            writer.field("portable", &self.portable)?;
            writer.key("exact")?;
            writer.record(|writer| self.exact.iter().try_for_each(|exact| writer.field(RELEASE, exact)))
        })
    }
}

pub fn load(reader: &mut Reader, version: u32) -> Loaded<Solver> {
    if version == 1 {
        return Solver::rebuild(format1::import(reader)?, None);
    }
    let (mut portable, mut exact) = (None, None);
    reader.record(|key, reader| match key {
        "portable" => reader.once(&mut portable),
        "exact" => reader.record(
            |release, reader| if release == RELEASE { reader.once(&mut exact) } else { reader.skip() },
        ),
        _ => reader.skip(),
    })?;
    Solver::rebuild(portable.ok_or_else(|| LoadError::missing("portable"))?, exact)
}
