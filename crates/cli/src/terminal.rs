//! Lines on standard output and standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use loftsman_core::Error;

use super::progress;

/// A name from a file or the command line must not be able to steer the terminal.
pub(super) fn printable(line: &str) -> String {
    line.chars().map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() }).collect()
}

pub(super) fn to_stderr(line: &str) {
    _ = progress::aside(|| writeln!(io::stderr(), "{}", printable(line)));
}

/// A reader that has gone away is no failure.
pub(super) fn to_stdout(text: impl Display) -> Result<(), Error> {
    match progress::aside(|| writeln!(io::stdout(), "{text}")) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::io(Path::new("standard output"), cause)),
        _ => Ok(()),
    }
}
