//! A browser has no files to write, so what is written waits here to be downloaded.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::output::Sink;

/// A name, and the contents.
pub(crate) type Download = (String, Vec<u8>);

thread_local!(static WAITING: RefCell<Vec<Download>> = const { RefCell::new(Vec::new()) });

pub(super) fn add(path: &Path, contents: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let mut bytes = Vec::new();
    let mut sink: Sink = BufWriter::new(&mut bytes);
    contents(&mut sink).and_then(|()| sink.flush())?;
    drop(sink);
    WAITING.with_borrow_mut(|all| all.push((path.file_name().unwrap_or_default().to_string_lossy().into(), bytes)));
    Ok(())
}

pub(crate) fn take_downloads() -> Vec<Download> {
    WAITING.take()
}
