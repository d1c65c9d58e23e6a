//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Progress};

/// What a file's contents are written to.
pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// What errors call a writer that has no name.
pub(crate) const OUTPUT: &str = "the output";

/// Through a buffer, and with one copy of the encoders' code for all writers.
pub(super) fn buffered(out: &mut dyn Write, encode: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Error> {
    let mut sink = BufWriter::new(out);
    encode(&mut sink).and_then(|()| sink.flush()).map_err(|cause| Error::io(Path::new(OUTPUT), cause))
}

/// Putting a new file in its place would get round a file's protection.
pub(crate) fn check_is_writable(path: &Path) -> Result<(), Error> {
    let Some(existing) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
    let is_denied =
        || File::options().append(true).open(path).is_err_and(|cause| cause.kind() == io::ErrorKind::PermissionDenied);
    if existing.permissions().readonly() || is_denied() {
        return Err(Error::io(path, io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only")));
    }
    Ok(())
}

/// The contents go to a new file beside `path`, which takes its place only when it is complete.
pub(crate) fn write_whole(path: &Path, contents: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Error> {
    write_watched(path, &Progress::default(), contents)
}

/// The same, unless it is cancelled first.
pub(super) fn write_watched(
    path: &Path,
    progress: &Progress,
    contents: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> Result<(), Error> {
    check_is_writable(path)?;
    #[cfg(all(target_arch = "wasm32", feature = "viewer"))]
    let replace = |path, _, contents| super::downloads::add(path, contents);
    replace(path, progress, contents).map_err(|cause| Error::io(path, cause))
}

#[cfg_attr(all(target_arch = "wasm32", feature = "viewer"), expect(dead_code))]
fn replace(path: &Path, progress: &Progress, contents: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let fill = |mut file: &File| {
        let mut file = progress.guard(&mut file);
        let mut sink: Sink = BufWriter::with_capacity(1 << 16, &mut file);
        contents(&mut sink)?;
        sink.flush()
    };
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device cannot be swapped for a file.
        return fill(&File::create(path)?);
    }
    // Through a link, it is the file behind it that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let (folder, mut builder) = (path.parent().unwrap_or(&path), tempfile::Builder::new());
    let names = builder.prefix(".loftsman-");
    let complete = |file: &File| {
        fill(file)?;
        existing.iter().try_for_each(|existing| file.set_permissions(existing.permissions()))
    };
    #[cfg(target_os = "linux")]
    if let Some(file) = nameless_file(folder) {
        use std::os::fd::AsRawFd;

        use rustix::fs::{AtFlags, CWD, linkat};
        complete(&file)?;
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        names
            .make_in(folder, |draft| Ok(linkat(CWD, &descriptor, CWD, draft, AtFlags::SYMLINK_FOLLOW)?))?
            .persist(&path)?;
        return Ok(());
    }
    let draft = names.make_in(folder, |draft| File::create_new(draft)).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::new(error.kind(), "its folder does not exist"),
        kind => kind.into(),
    })?;
    complete(draft.as_file())?;
    draft.persist(&path)?;
    Ok(())
}

/// A file that gets its name only when it is complete, so that not even a kill leaves any of it behind.
#[cfg(target_os = "linux")]
fn nameless_file(folder: &Path) -> Option<File> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))
        .ok()
        .filter(|_| Path::new("/proc/self/fd").is_dir())
        .map(File::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mesh.obj");
        fs::write(&path, "old").unwrap();
        let failed =
            write_whole(&path, |sink| sink.write_all(&[0; 1 << 20]).and(Err(io::ErrorKind::StorageFull.into())));
        assert!(failed.unwrap_err().to_string().contains("mesh.obj"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
