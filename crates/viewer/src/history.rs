//! Undo, redo, and whether what is there now has been saved.

/// Names one state of a document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Revision(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Undo,
    Redo,
}

/// A `T` is whatever brings back an earlier or a later state.
pub(super) struct History<T> {
    /// For undoing, and for redoing.
    stacks: [Vec<(Revision, T)>; 2],
    newest: u64,
    pub current: Revision,
    pub saved: Revision,
}

impl<T> History<T> {
    pub fn new() -> Self {
        Self { stacks: [Vec::new(), Vec::new()], newest: 0, current: Revision(0), saved: Revision(0) }
    }

    /// Notes a change that has just been made.
    pub fn record(&mut self, before: T) {
        self.stacks[Step::Undo as usize].push((self.current, before));
        self.stacks[Step::Redo as usize].clear();
        self.newest += 1;
        self.current = Revision(self.newest);
    }

    pub fn allows(&self, step: Step) -> bool {
        !self.stacks[step as usize].is_empty()
    }

    /// `swap` brings back the state that it is given, and returns the one that it replaced.
    pub fn take(&mut self, step: Step, swap: impl FnOnce(T) -> T) {
        if let Some((revision, other)) = self.stacks[step as usize].pop() {
            self.stacks[1 - step as usize].push((std::mem::replace(&mut self.current, revision), swap(other)));
        }
    }

    pub fn is_saved(&self) -> bool {
        self.current == self.saved
    }
}
