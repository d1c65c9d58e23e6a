//! Runs the library's work on threads of our own, while the caller lets go of the GIL and listens for Ctrl-C.
//!
//! Rayon's global pool is never used. A forked child has none of its parent's threads, and would wait for them for ever.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use loftsman::{Error, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// That of a main thread, on which the command does its reading.
const STACK_BYTES: usize = 8 << 20;

/// Stands for a thread for each core, or as many as `RAYON_NUM_THREADS` says.
pub const ALL: usize = 0;

type Outcome<T> = Result<Result<T, Error>, Box<dyn Any + Send>>;

struct Pools {
    process: u32,
    /// Each with the count that was asked for: that of all cores, and the last other.
    kept: Vec<(usize, Arc<ThreadPool>)>,
}

/// They are locked only under the GIL, which a thread that forks holds, so a child never finds them locked.
fn pools(_: Python) -> MutexGuard<'static, Pools> {
    static POOLS: Mutex<Pools> = Mutex::new(Pools { process: 0, kept: Vec::new() });
    let (mut pools, process) = (POOLS.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if pools.process != process {
        // To drop a parent's pool would take locks that its threads may have held.
        std::mem::forget(std::mem::replace(&mut *pools, Pools { process, kept: Vec::new() }));
    }
    pools
}

fn pool(py: Python, threads: usize) -> PyResult<Arc<ThreadPool>> {
    let mut pools = pools(py);
    if let Some((_, pool)) = pools.kept.iter().find(|(count, _)| *count == threads) {
        return Ok(Arc::clone(pool));
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES);
    let built = builder.thread_name(|index| format!("loftsman-{index}")).build();
    let pool =
        Arc::new(built.map_err(|cause| PyRuntimeError::new_err(format!("no threads could be started: {cause}")))?);
    pools.kept.retain(|(count, _)| *count == ALL);
    pools.kept.push((threads, Arc::clone(&pool)));
    Ok(pool)
}

/// For a job that owns what it needs. Ctrl-C cancels it and returns at once, even from a step that cannot stop.
pub fn run<T: Send + 'static>(
    py: Python,
    job: impl FnOnce(&Progress) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    run_on(py, ALL, job)
}

pub fn run_on<T: Send + 'static>(
    py: Python,
    threads: usize,
    job: impl FnOnce(&Progress) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (progress, (sender, mut receiver)) = (Progress::default(), mpsc::channel());
    let watched = progress.clone();
    pool(py, threads)?.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(&watched)))));
    // The next call gets new threads, and so does not wait for these.
    raised(py, wait(py, &mut receiver, &progress).inspect_err(|_| pools(py).kept.clear())?)
}

/// For a job that borrows, or whose effects must not outlast the call. Ctrl-C cancels it, and waits for it to stop.
pub fn run_to_end<T: Send>(py: Python, job: impl FnOnce(&Progress) -> Result<T, Error> + Send) -> PyResult<T> {
    let (progress, (sender, mut receiver)) = (&Progress::default(), mpsc::channel());
    let outcome = pool(py, ALL)?.in_place_scope(|scope| {
        scope.spawn(move |_| _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(progress)))));
        wait(py, &mut receiver, progress).inspect_err(|_| py.detach(move || _ = receiver.recv()))
    });
    raised(py, outcome?)
}

/// For a job that is too short to be worth another thread, and has no parallel step.
pub fn run_here<T: Send>(py: Python, job: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    raised(py, py.detach(|| catch_unwind(AssertUnwindSafe(job))))
}

/// The error is what a signal's handler raised.
fn wait<T: Send>(py: Python, receiver: &mut Receiver<Outcome<T>>, progress: &Progress) -> PyResult<Outcome<T>> {
    loop {
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| progress.cancel())?,
            Err(RecvTimeoutError::Disconnected) => return Ok(Err(Box::new("a thread ended without a result"))),
        }
    }
}

fn raised<T>(py: Python, outcome: Outcome<T>) -> PyResult<T> {
    outcome.map_err(|panic| errors::of_panic(py, &*panic))?.map_err(|error| errors::of(py, error))
}
