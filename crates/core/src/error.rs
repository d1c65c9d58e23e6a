use std::io;

/// Why a model could not be read, meshed, drawn or written. Each displays as one line.
#[derive(Debug, thiserror::Error)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Io {
        /// Its name.
        file: String,
        /// What the system said.
        #[cfg_attr(feature = "snapshot", serde(with = "crate::snapshot::io_error"))]
        cause: io::Error,
    },
    /// A file does not hold what its format calls for.
    #[error("{file}{}: {cause}", .line.map(|line| format!(":{line}")).unwrap_or_default())]
    #[non_exhaustive]
    Format {
        /// Its name.
        file: String,
        /// The line at fault, from 1, if it is one line.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// An option has a value that makes no sense.
    #[error("{0}")]
    Options(String),
    /// The limits call for far more triangles than the budget.
    #[error(
        "this would take about {needed:.0} triangles, and the budget is {budget}; loosen the limits or raise the budget"
    )]
    #[non_exhaustive]
    TooManyTriangles {
        /// An estimate.
        needed: f64,
        /// [`Options::max_triangles`](crate::Options::max_triangles).
        budget: usize,
    },
    /// Even the coarsest mesh of the model has more triangles than the budget.
    #[error("no mesh of this model fits in {budget} triangles; raise the budget")]
    #[non_exhaustive]
    BudgetTooSmall {
        /// [`Options::max_triangles`](crate::Options::max_triangles).
        budget: usize,
    },
    /// There is nothing to mesh or to measure.
    #[error("{0}")]
    Empty(String),
    /// The work was stopped by [`Progress::cancel`](crate::Progress::cancel).
    #[error("cancelled")]
    Cancelled,
    /// There is no graphics adapter, or it cannot draw what was asked.
    #[error("{0}")]
    Graphics(String),
}

impl Error {
    /// An [`Error::Format`] that is about no one line.
    pub fn format(file: &str, cause: impl ToString) -> Self {
        Self::Format { file: file.into(), line: None, cause: cause.to_string() }
    }

    /// An [`Error::Io`].
    pub fn io(path: &std::path::Path, cause: io::Error) -> Self {
        Self::Io { file: path.display().to_string(), cause }
    }
}
