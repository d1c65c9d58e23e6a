//! Shows a bar on a terminal, once work has taken a second.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::Progress;

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

/// Without a `progress` to follow, only the label and the time so far are shown.
pub(super) fn watching<T>(label: &str, progress: Option<&Progress>, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() {
        return work();
    }
    let (alive, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let template = if progress.is_some() {
                "{msg} [{bar:40}] {percent:>3}% {elapsed}"
            } else {
                "{msg} {spinner} {elapsed}"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar())
                .progress_chars("=> ");
            let bar = ProgressBar::new(STEPS).with_style(style).with_message(label.to_owned());
            let mut pause = PATIENCE;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((progress.map_or(0.0, Progress::fraction) * STEPS as f64) as u64);
                bar.tick();
                pause = REFRESH;
            }
            bar.finish_and_clear();
        });
        let result = work();
        drop(alive);
        result
    })
}
