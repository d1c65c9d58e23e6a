//! Fills NumPy arrays with a function's values, on all cores.

use std::ops::Range;

use loftsman::{Error, Progress};
use numpy::{PyArray3, PyArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::threads;

/// So many values are one job, and fewer stay on the calling thread: for an evaluation, and for a search.
pub const QUICK: usize = 4096;
pub const SLOW: usize = 16;

/// A parameter may pass the end of its domain by this share of that, as rounding makes it.
const SLACK: f64 = 1e-9;

/// `TABLES` arrays of `count` × `WIDTH`, as one.
pub type Tables<'py> = Bound<'py, PyArray3<f64>>;

/// The range of one parameter.
#[derive(Clone, Copy)]
pub struct Domain {
    name: &'static str,
    ends: [f64; 2],
    allowed: [f64; 2],
}

/// A value that its domain refuses.
pub struct Outside(&'static str, f64, [f64; 2]);

impl Outside {
    #[cold]
    fn error(self) -> Error {
        let Self(name, t, [low, high]) = self;
        Error::Options(format!("{name} must be a number in the domain, from {low} to {high}, not {t}"))
    }
}

impl Domain {
    pub fn new(name: &'static str, ends @ [low, high]: [f64; 2]) -> Self {
        Self { name, ends, allowed: [low - SLACK * (high - low), high + SLACK * (high - low)] }
    }

    #[inline]
    pub fn check(&self, t: f64) -> Result<f64, Outside> {
        if self.allowed[0] <= t && t <= self.allowed[1] { Ok(t) } else { Err(Outside(self.name, t, self.ends)) }
    }
}

/// `rows` gives, for each of a range of places, its row of each table.
pub fn tabulate<'py, const TABLES: usize, const WIDTH: usize, Rows>(
    py: Python<'py>,
    count: usize,
    job_size: usize,
    rows: impl Fn(Range<usize>) -> Rows + Sync,
) -> PyResult<Tables<'py>>
where
    Rows: Iterator<Item = Result<[[f64; WIDTH]; TABLES], Outside>>,
{
    // NumPy raises `MemoryError` where Rust's allocator would end the process.
    let tables: Tables = py.import("numpy")?.call_method1("empty", ((TABLES, count, WIDTH),))?.cast_into()?;
    let mut guard = tables.try_readwrite()?;
    let mut rest = guard.as_slice_mut()?.as_chunks_mut::<WIDTH>().0;
    let mut chunks: [_; TABLES] =
        std::array::from_fn(|_| rest.split_off_mut(..count).unwrap_or_default().chunks_mut(job_size));
    let mut job = |first: usize| (first, chunks.each_mut().map(|chunks| chunks.next().unwrap_or_default()));
    let jobs: Vec<_> = (0..count).step_by(job_size).map(&mut job).collect();
    let fill = |(first, mut outputs): (usize, [&mut [[f64; WIDTH]]; TABLES]), progress: &Progress| {
        for (index, row) in rows(first..first + outputs[0].len()).enumerate() {
            if index.is_multiple_of(SLOW) && progress.is_cancelled() {
                return Err(Error::Cancelled);
            }
            outputs.iter_mut().zip(row.map_err(Outside::error)?).for_each(|(output, values)| output[index] = values);
        }
        Ok(())
    };
    if jobs.len() <= 1 {
        threads::run_here(py, || jobs.into_iter().try_for_each(|job| fill(job, &Progress::default())))?;
    } else {
        threads::run_to_end(py, |progress| {
            jobs.into_par_iter().with_max_len(1).try_for_each(|job| fill(job, progress))
        })?;
    }
    drop(guard);
    Ok(tables)
}
