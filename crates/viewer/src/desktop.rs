//! How work is kept off the window's thread on a desktop: each task has a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};

use loftsman_core::{Error, Output, Progress};

use super::jobs::Job;

pub(super) const IS_BROWSER: bool = false;

/// Threads share their memory, so anything can go to one.
pub(super) trait Portable {}

impl<T> Portable for T {}

/// Its task's thread does it.
pub(super) async fn perform<J: Job>(job: J, progress: &Progress) -> Result<J::Output, Error> {
    job.run(progress)
}

/// Has a file written.
pub(super) fn store<T>(path: &Path, write: impl FnOnce(Output) -> Result<T, Error>) -> Result<T, Error> {
    write(Output::File(path))
}

/// Dropping a task cancels it, so putting a newer one in its place is all that it takes.
pub(super) struct Task<T> {
    outcome: Receiver<Result<T, Error>>,
    pub progress: Progress,
}

impl<T: Send + 'static> Task<T> {
    /// It wakes the window when it is done.
    pub fn start(
        window: &egui::Context,
        work: impl AsyncFnOnce(&Progress) -> Result<T, Error> + Send + 'static,
    ) -> Self {
        let ((sender, outcome), progress) = (mpsc::channel(), Progress::default());
        let (window, watched) = (window.clone(), progress.clone());
        std::thread::spawn(move || {
            // A bug in the work must not leave the window waiting, with edits that could still be saved.
            let crashed = |_| Err(Error::Graphics("a fault in Loftsman stopped the work; please report it".into()));
            let outcome = catch_unwind(AssertUnwindSafe(|| pollster::block_on(work(&watched))));
            if sender.send(outcome.unwrap_or_else(crashed)).is_ok() {
                window.request_repaint();
            }
        });
        Self { outcome, progress }
    }

    /// Takes the outcome, and with it the task, once there is one.
    pub fn finish(task: &mut Option<Self>) -> Option<Result<T, Error>> {
        let outcome = task.as_ref()?.outcome.try_recv().ok()?;
        *task = None;
        Some(outcome)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
