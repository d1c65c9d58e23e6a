//! Counts the steps of searches and refining, so that tests can see how work grows without a clock.

use std::cell::Cell;

thread_local!(static STEPS: Cell<usize> = const { Cell::new(0) });

/// Nothing is left of it in a build without debug assertions.
#[inline(always)]
pub fn count(steps: usize) {
    if cfg!(debug_assertions) {
        STEPS.set(STEPS.get().wrapping_add(steps));
    }
}

/// All that this thread has counted.
pub fn steps() -> usize {
    STEPS.get()
}
