//! Prints points as they are made, so that a long list takes no memory.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use loftsman_core::Error;
use loftsman_core::numbers::exact;

use crate::diagnostics;

#[derive(clap::Args)]
pub(super) struct Printing {
    /// Report as JSON
    #[arg(long)]
    pub json: bool,
}

/// A reader that has gone away is no failure. An error of `write` with no system cause is its own.
pub(super) fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() == io::ErrorKind::Other => Err(Error::Empty(cause.to_string())),
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::io(Path::new("standard output"), cause)),
        _ => Ok(()),
    }
}

/// A value that is not defined is `nan`.
pub(super) fn line(numbers: &[f64]) -> String {
    numbers
        .iter()
        .map(|&number| if number.is_nan() { "nan".into() } else { exact(number) })
        .collect::<Vec<_>>()
        .join(" ")
}

impl Printing {
    /// A row to a line, or a JSON object with the rows under `key`. A row may instead say why there is none.
    pub fn rows(&self, key: &str, rows: impl Iterator<Item = Result<Vec<f64>, String>>) -> Result<(), Error> {
        stream(|out| {
            let mut is_first = true;
            for row in rows {
                let row = row.map_err(io::Error::other)?;
                if self.json {
                    write!(
                        out,
                        "{}{}",
                        if is_first { format!("{{\"{key}\":[") } else { ",".into() },
                        serde_json::json!(row)
                    )?;
                } else {
                    writeln!(out, "{}", line(&row))?;
                }
                is_first = false;
            }
            if self.json { writeln!(out, "],\"diagnostics\":{}}}", diagnostics::json(0)) } else { Ok(()) }
        })
    }
}
