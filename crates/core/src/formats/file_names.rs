//! Names for the files that a batch of models or parts is written to.

use std::path::{Path, PathBuf};

use super::ending;
use super::names::{Unique, replaced};

/// Gives each output of a batch a path of its own in one folder. A part's name comes from its file, so it is made safe:
/// it cannot lead out of the folder, or be a device's on Windows.
///
/// ```
/// # use loftsman_core as loftsman;
/// use std::path::Path;
///
/// let mut names = loftsman::FileNames::new("meshes", "stl", &[]);
/// assert_eq!(names.next(Path::new("robot.step"), "../arm"), Path::new("meshes/_arm.stl"));
/// assert_eq!(names.next(Path::new("robot.step"), ""), Path::new("meshes/robot.stl"));
/// assert_eq!(names.next(Path::new("old/Robot.igs"), ""), Path::new("meshes/Robot-2.stl"));
/// ```
pub struct FileNames {
    folder: PathBuf,
    ending: String,
    given: Unique,
}

impl FileNames {
    /// For files with this ending, such as `stl`. None will be one of the inputs.
    pub fn new(folder: impl AsRef<Path>, ending: &str, inputs: &[PathBuf]) -> Self {
        let (place, mut given) = (folder.as_ref().canonicalize().ok(), Unique::default());
        for input in inputs.iter().flat_map(|input| input.canonicalize()) {
            let name = input.file_name().filter(|_| input.parent() == place.as_deref());
            name.into_iter().for_each(|name| given.reserve(&name.to_string_lossy()));
        }
        Self { folder: folder.as_ref().into(), ending: ending.into(), given }
    }

    /// The part's name, or else the input's stem, with a number if that is taken. Letter case does not set names apart,
    /// since on some file systems it would not.
    pub fn next(&mut self, input: &Path, part: &str) -> PathBuf {
        let is_packed = ending(input).is_some_and(|ending| ending == "gz" || ending == "zip");
        let unpacked = input.file_stem().filter(|_| is_packed).map_or(input, Path::new);
        let of_input = unpacked.file_stem().filter(|&stem| stem != "-").unwrap_or("model".as_ref());
        let (of_part, ending) = (file_stem(part), &self.ending);
        let stem = if of_part.is_empty() { of_input } else { of_part.as_ref() };
        let shown = stem.to_string_lossy();
        let spell = |count| if count == 1 { format!("{shown}.{ending}") } else { format!("{shown}-{count}.{ending}") };
        // An input's name may be no Unicode, and keeps its bytes.
        let mut name = stem.to_owned();
        name.push(&self.given.next(spell)[shown.len()..]);
        self.folder.join(name)
    }
}

/// The stem of a file that is in its folder, on any system, and is neither hidden nor taken for a flag.
fn file_stem(name: &str) -> String {
    /// File systems allow 255, and a number and an ending are still to come.
    const MOST_BYTES: usize = 200;
    let safe = replaced(&name[..name.floor_char_boundary(MOST_BYTES)], |c| "/\\:*?\"<>|".contains(c));
    let safe = safe.trim_matches(['.', ' ']);
    let device = safe.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port = device.strip_suffix(|c: char| c.is_ascii_digit()).is_some_and(|kind| matches!(kind, "COM" | "LPT"));
    let is_device = is_port || matches!(&device[..], "CON" | "PRN" | "AUX" | "NUL");
    if is_device || safe.starts_with('-') { format!("_{safe}") } else { safe.into() }
}
