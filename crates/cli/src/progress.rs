//! Shows a bar on a terminal, once work has taken a second.

use std::io::{IsTerminal, stderr};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use loftsman_core::Progress;

const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);
const STEPS: u64 = 1000;

/// The bar for a run through many files, which takes the place of all others.
static FILES: OnceLock<ProgressBar> = OnceLock::new();

pub(super) struct Files(&'static ProgressBar);

impl Files {
    pub fn start(count: usize) -> Self {
        let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {elapsed} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = FILES.get_or_init(|| ProgressBar::new(count as u64).with_style(style.progress_chars("=> ")));
        bar.enable_steady_tick(REFRESH);
        Self(bar)
    }

    pub fn turn_to(&self, name: String) {
        self.0.inc(u64::from(!self.0.message().is_empty()));
        self.0.set_message(name);
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Takes that bar off the terminal while something is printed.
pub(super) fn aside<T>(print: impl FnOnce() -> T) -> T {
    match FILES.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Without a `progress` to follow, only the label and the time so far are shown.
pub(super) fn watching<T>(label: &str, progress: Option<&Progress>, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() || FILES.get().is_some() {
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
