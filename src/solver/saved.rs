//! The calls that save and load a solver.

use std::path::Path;

use super::{Error, Result, Solver, checkpoint};
use crate::linalg::filled;

/// # Checkpoints
///
/// A solver can be saved at any moment, even with a request half answered. The loaded one goes on bit for bit
/// as the saved one would have. Where the log goes is not saved.
///
/// ```
/// use bundle::Solver;
///
/// let mut x = [4.0];
/// let mut solver = Solver::new(&x)?;
/// solver.step(&mut x)?;
/// solver.supply(x[0].abs(), &[x[0].signum()], 0.0, 0.0)?;
///
/// let mut resumed = Solver::load_memory(&solver.save_memory()?)?;
/// let mut y = [0.0];
/// assert_eq!(resumed.step(&mut y)?, solver.step(&mut x)?);
/// assert_eq!(x, y);
/// # Ok::<(), bundle::Error>(())
/// ```
impl Solver {
    /// Writes a checkpoint. The file is replaced atomically: a kill or a full disk leaves the old one whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        checkpoint::save_file(path.as_ref(), self.whole()?)
    }

    /// Reads a checkpoint of this or an earlier release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        checkpoint::load_file(path.as_ref()).and_then(Self::reserved)
    }

    /// The bytes that [`save`](Self::save) would write.
    pub fn save_memory(&self) -> Result<Vec<u8>> {
        let mut bytes = filled(0, self.checkpoint_size()?)?;
        self.save_into(&mut bytes)?;
        Ok(bytes)
    }

    /// As [`load`](Self::load), from a checkpoint's bytes.
    pub fn load_memory(bytes: &[u8]) -> Result<Self> {
        checkpoint::load_memory(bytes).and_then(Self::reserved)
    }

    pub(crate) fn checkpoint_size(&self) -> Result<usize> {
        checkpoint::size(self.whole()?)
    }

    pub(crate) fn save_into(&self, buffer: &mut [u8]) -> Result<()> {
        checkpoint::save_memory(self.whole()?, buffer).map(drop)
    }

    /// A change that stopped halfway would not load, and must not replace a checkpoint that does.
    fn whole(&self) -> Result<&Self> {
        if self.run.is_some() && self.current_run().is_none() {
            return Err(Error::order(
                "a change to the problem is waiting for memory; call bundle_step first",
            ));
        }
        Ok(self)
    }
}
