//! The count of triangles that all threads share, and the reasons to stop early.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::progress::{Phase, Progress};

/// Why meshing was broken off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Abort {
    OverBudget,
    Cancelled,
}

/// The count only rises within a round, so whether it passes the limit does not depend on the threads' timing.
pub(super) struct Budget<'a> {
    limit: usize,
    spent: AtomicUsize,
    progress: Option<&'a Progress>,
}

impl<'a> Budget<'a> {
    /// `steps` is how much work is expected, in the units of [`Self::advance`].
    pub fn new(limit: usize, steps: usize, progress: Option<&'a Progress>) -> Self {
        progress.inspect(|progress| progress.start(Phase::Meshing, steps));
        Self { limit, spent: AtomicUsize::new(0), progress }
    }

    /// A count of its own for a part with so many instances, whose rounds do not keep step with the others'.
    pub fn for_part(&self, repeats: usize) -> Self {
        Self { limit: self.limit / repeats.max(1), spent: AtomicUsize::new(0), progress: self.progress }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Counts new triangles, which are also steps of progress.
    pub fn spend(&self, triangles: usize) -> Result<(), Abort> {
        self.advance(triangles)?;
        self.count(triangles)
    }

    /// Counts triangles that took no work of their own.
    pub fn count(&self, triangles: usize) -> Result<(), Abort> {
        if self.spent.fetch_add(triangles, Relaxed) + triangles > self.limit { Err(Abort::OverBudget) } else { Ok(()) }
    }

    /// For triangles that are thrown away between two rounds.
    pub fn refund(&self, triangles: usize) {
        self.spent.fetch_sub(triangles, Relaxed);
    }

    pub fn advance(&self, steps: usize) -> Result<(), Abort> {
        let Some(progress) = self.progress else { return Ok(()) };
        progress.advance(steps);
        if progress.is_cancelled() { Err(Abort::Cancelled) } else { Ok(()) }
    }
}
