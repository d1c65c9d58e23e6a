//! Watching long work, and stopping it.

use std::fmt;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize};

/// Work that has no step to report still calls back once in this many checks, so that it can be stopped.
const CHECKS_PER_CALL: usize = 4096;

/// What the library is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Parsing a file.
    Reading,
    /// Joining a CAD file's faces into solids.
    Sewing,
    /// Making triangles.
    Meshing,
}

type Callback = dyn Fn(Phase, f64) -> ControlFlow<()> + Send + Sync;

/// A handle on one piece of work. Its clones refer to the same one.
#[derive(Clone, Default)]
pub struct Progress(Arc<State>);

#[derive(Default)]
struct State {
    phase: AtomicU8,
    done: AtomicUsize,
    expected: AtomicUsize,
    checks: AtomicUsize,
    finished: AtomicBool,
    cancelled: AtomicBool,
    /// It is only ever called, so a panic cannot leave it half changed.
    callback: Option<AssertUnwindSafe<Box<Callback>>>,
}

impl Progress {
    /// One that calls back with the phase and [`Self::fraction`] as the work goes on. To return `Break`
    /// cancels it. The calls come from the threads that do the work, often, so keep them short.
    ///
    /// ```
    /// # use loftsman_core as loftsman;
    /// use std::ops::ControlFlow;
    /// use loftsman::{Error, Model, Options, Progress};
    ///
    /// let mut options = Options::tolerance(0.001);
    /// options.progress = Some(Progress::with_callback(|_, fraction| {
    ///     if fraction < 0.1 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// }));
    /// let stopped = Model::built_in("teapot").unwrap().tessellate(&options);
    /// assert!(matches!(stopped, Err(Error::Cancelled)));
    /// ```
    pub fn with_callback(callback: impl Fn(Phase, f64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(State { callback: Some(AssertUnwindSafe(Box::new(callback))), ..State::default() }))
    }

    /// An estimate of the share of the present phase that is done: below 1 until all the work is. It falls
    /// back when the mesher has to start again.
    pub fn fraction(&self) -> f64 {
        if self.0.finished.load(Relaxed) {
            return 1.0;
        }
        (self.0.done.load(Relaxed) as f64 / self.0.expected.load(Relaxed).max(1) as f64).min(0.99)
    }

    /// Makes the work stop soon, with [`Error::Cancelled`](crate::Error::Cancelled).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether the work is to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// A writer that fails once the work is cancelled.
    pub(crate) fn guard<'a>(&'a self, out: &'a mut dyn Write) -> impl Write + 'a {
        Guarded(self, out)
    }

    pub(crate) fn start(&self, phase: Phase, expected: usize) {
        self.0.finished.store(false, Relaxed);
        self.0.phase.store(phase as u8, Relaxed);
        self.0.done.store(0, Relaxed);
        self.0.expected.store(expected, Relaxed);
        self.call_back();
    }

    pub(crate) fn advance(&self, steps: usize) {
        if steps > 0 {
            self.0.done.fetch_add(steps, Relaxed);
            self.call_back();
        } else if self.0.callback.is_some() && self.0.checks.fetch_add(1, Relaxed).is_multiple_of(CHECKS_PER_CALL) {
            self.call_back();
        }
    }

    /// Sets [`Self::fraction`], for work that is done elsewhere, such as in another process.
    pub fn set_fraction(&self, fraction: f64) {
        const STEPS: usize = 1000;
        self.0.expected.store(STEPS, Relaxed);
        self.0.done.store((fraction * STEPS as f64) as usize, Relaxed);
    }

    pub(crate) fn finish(&self) {
        self.0.finished.store(true, Relaxed);
        self.call_back();
    }

    fn call_back(&self) {
        let phase = [Phase::Reading, Phase::Sewing, Phase::Meshing][usize::from(self.0.phase.load(Relaxed))];
        if self.0.callback.as_ref().is_some_and(|callback| callback.0(phase, self.fraction()).is_break()) {
            self.cancel();
        }
    }
}

struct Guarded<'a>(&'a Progress, &'a mut dyn Write);

impl Write for Guarded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_cancelled() { Err(io::Error::other("cancelled")) } else { self.1.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Progress");
        fields.field("fraction", &self.fraction()).field("is_cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
