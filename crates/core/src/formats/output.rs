//! Where a writer puts what it makes. A file is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Progress};

/// What a file's contents are written to.
pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

/// Where a mesh, a model or a picture is written.
#[non_exhaustive]
pub enum Output<'a> {
    /// A file on disk, which appears whole or not at all.
    File(&'a Path),
    /// Any writer. What would go in a second file, such as an OBJ's materials, is left out.
    Stream(&'a mut dyn Write),
    /// A file of this name, which is added to the list as its name and its contents, as is any that goes with it.
    Memory(&'a Path, &'a mut Vec<(String, Vec<u8>)>),
}

impl<'a> Output<'a> {
    /// That of the file; a stream has none.
    pub fn path(&self) -> Option<&'a Path> {
        match *self {
            Self::File(path) | Self::Memory(path, _) => Some(path),
            Self::Stream(_) => None,
        }
    }

    /// What messages call it.
    pub fn name(&self) -> &'a Path {
        self.path().unwrap_or(Path::new("the output"))
    }

    /// Writing checks this too. Call it to find out before long work.
    ///
    /// # Errors
    ///
    /// If it is a file that is read-only. Putting a new one in its place would get round that.
    pub fn check(&self) -> Result<(), Error> {
        let Self::File(path) = self else { return Ok(()) };
        let Some(existing) = fs::metadata(path).ok().filter(fs::Metadata::is_file) else { return Ok(()) };
        let is_denied = || {
            File::options().append(true).open(path).is_err_and(|cause| cause.kind() == io::ErrorKind::PermissionDenied)
        };
        if existing.permissions().readonly() || is_denied() {
            return Err(Error::io(path, io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only")));
        }
        Ok(())
    }

    /// Writes a file that refers to a second one, whose name `contents` is given. Nobody chose that name, so it is the first
    /// of `names` that is free or holds `companion` already. If writing fails, neither file appears.
    pub(super) fn write_with_companion(
        self,
        mut names: impl Iterator<Item = String>,
        companion: &[u8],
        progress: &Progress,
        contents: impl FnOnce(Option<&str>, &mut Sink) -> io::Result<()>,
    ) -> Result<(), Error> {
        match self {
            Self::Stream(_) => self.write(progress, |sink| contents(None, sink)),
            Self::Memory(path, files) => {
                let name = names.next().unwrap_or_default();
                Output::Memory(path, files).write(progress, |sink| contents(Some(&name), sink))?;
                files.push((name, companion.into()));
                Ok(())
            }
            Self::File(path) => {
                let is_free = |file: &Path| file.symlink_metadata().is_err();
                let name = names.find(|name| {
                    let file = path.with_file_name(name);
                    is_free(&file) || holds(&file, companion)
                });
                let (file, mut is_made) = (path.with_file_name(name.as_deref().unwrap_or_default()), false);
                let written = self.write(progress, |sink| {
                    contents(name.as_deref(), sink).and_then(|()| sink.flush())?;
                    if is_free(&file) {
                        replace(&file, |out| out.write_all(companion))?;
                        is_made = true;
                    }
                    Ok(())
                });
                written.inspect_err(|_| _ = is_made.then(|| fs::remove_file(&file)))
            }
        }
    }

    /// Writes what `contents` makes, through a buffer.
    ///
    /// # Errors
    ///
    /// If `contents` or the writing fails, or the work is cancelled.
    pub fn write(
        self,
        progress: &Progress,
        contents: impl FnOnce(&mut BufWriter<&mut dyn Write>) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.check()?;
        let name = self.name();
        let fill = |out: &mut dyn Write| {
            let mut out = progress.guard(out);
            let mut sink: Sink = BufWriter::with_capacity(1 << 16, &mut out);
            contents(&mut sink)?;
            sink.flush()
        };
        let written = match self {
            Self::File(path) => replace(path, fill),
            Self::Stream(out) => fill(out),
            Self::Memory(path, files) => {
                let (name, mut bytes) = (path.file_name().unwrap_or_default().to_string_lossy(), Vec::new());
                fill(&mut bytes).map(|()| files.push((name.into(), bytes)))
            }
        };
        written.map_err(|cause| if progress.is_cancelled() { Error::Cancelled } else { Error::io(name, cause) })
    }
}

fn holds(file: &Path, contents: &[u8]) -> bool {
    file.metadata().is_ok_and(|found| found.is_file() && found.len() == contents.len() as u64)
        && fs::read(file).is_ok_and(|found| found == contents)
}

/// The contents go to a new file beside `path`, which takes its place only when it is complete.
fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device cannot be swapped for a file.
        return fill(&mut File::create(path)?);
    }
    // Through a link, it is the file behind it that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // Made as any new file is, and not with a temporary one's narrow permissions.
    let draft = tempfile::Builder::new()
        .prefix(".loftsman-")
        .make_in(path.parent().unwrap_or(&path), |draft| File::create_new(draft));
    let mut draft = draft.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::new(error.kind(), "its folder does not exist"),
        kind => kind.into(),
    })?;
    existing.iter().try_for_each(|existing| draft.as_file().set_permissions(existing.permissions()))?;
    fill(draft.as_file_mut())?;
    draft.persist(&path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("mesh.obj");
        fs::write(&path, "old").unwrap();
        let failed = Output::File(&path).write(&Progress::default(), |sink| {
            sink.write_all(&[0; 1 << 20]).and(Err(io::ErrorKind::StorageFull.into()))
        });
        assert!(failed.unwrap_err().to_string().contains("mesh.obj"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
