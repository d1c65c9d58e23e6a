//! Writes the exact surfaces, to a file or to any writer.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;

use super::output::{self, OUTPUT, buffered};
use super::{bpt, ending, iges, nurbs_python, obj, step};
use crate::numbers::{exact, rounded};
use crate::{Diagnostic, Error, Model, Progress};

/// What a CAD file's header calls its writer.
pub(super) const PROGRAM: &str = concat!("Loftsman ", env!("CARGO_PKG_VERSION"));

/// The length of a vector is right to so many digits.
const LENGTH_DIGITS: usize = 15;

/// A number as STEP and IGES spell it: with a point, and with just the digits that read back as itself.
#[derive(Clone, Copy)]
pub(super) struct Real(pub f64);

impl Real {
    /// Without the rounding that a root leaves in the last digit.
    pub fn of_length(length: f64) -> Self {
        Self(rounded(length, LENGTH_DIGITS).parse().unwrap_or(length))
    }
}

impl fmt::Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = exact(self.0);
        let (digits, power) = text.split_once('e').map_or((&text[..], None), |(digits, power)| (digits, Some(power)));
        write!(out, "{digits}{}", if digits.contains('.') { "" } else { "." })?;
        power.iter().try_for_each(|power| write!(out, "E{power}"))
    }
}

/// A format that holds the exact surfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// OBJ free-form, which holds any model.
    Obj,
    /// NURBS-Python's, for surfaces with their trims, or for curves.
    Json,
    /// Plain Bézier patches.
    Bpt,
    /// STEP, AP242: solids with their edges and closed forms, and the tree with its names and colours.
    Step,
    /// IGES 5.3: trimmed surfaces, and the tree with its names and colours.
    Iges,
}

impl ModelFormat {
    /// The format that a file's name ends in.
    ///
    /// # Errors
    ///
    /// If it ends in none.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        match ending(path.as_ref()).as_deref() {
            Some("obj") => Ok(Self::Obj),
            Some("json") => Ok(Self::Json),
            Some("bpt") => Ok(Self::Bpt),
            Some("step" | "stp") => Ok(Self::Step),
            Some("iges" | "igs") => Ok(Self::Iges),
            _ => Err(Error::Options(format!(
                "{}: the name of a model file must end in .step, .stp, .iges, .igs, .obj, .json or .bpt",
                path.as_ref().display()
            ))),
        }
    }

    /// What a STEP or IGES file of this model has to assume, or lacks. The other formats have nothing to say: they
    /// refuse a shape that they cannot hold.
    ///
    /// ```
    /// use loftsman::{Code, Model, ModelFormat};
    /// let said = ModelFormat::Step.diagnostics(&Model::built_in("teapot").unwrap());
    /// assert_eq!(said[0].code, Code::AssumedUnit);
    /// ```
    pub fn diagnostics(self, model: &Model) -> Vec<Diagnostic> {
        match self {
            Self::Step => model.exchange_losses(),
            Self::Iges => model.exchange_losses().into_iter().chain(iges::write::losses(model)).collect(),
            Self::Obj | Self::Json | Self::Bpt => Vec::new(),
        }
    }

    /// Whether it can hold a model. `name` is the output's.
    pub(crate) fn check(self, model: &Model, name: &Path) -> Result<(), Error> {
        let (obstacle, ending) = match self {
            Self::Obj => (None, "obj"),
            Self::Json => (nurbs_python::obstacle(model), "json"),
            Self::Bpt => (bpt::obstacle(model), "bpt"),
            Self::Step | Self::Iges if model.has_anything_to_exchange() => return Ok(()),
            Self::Step | Self::Iges => {
                return Err(Error::Empty(format!(
                    "{}: the model has no face, polygon or curve to write",
                    name.display()
                )));
            }
        };
        obstacle.map_or(Ok(()), |obstacle| {
            Err(Error::io(name, io::Error::other(format!("{obstacle}, which .{ending} cannot hold; use .obj"))))
        })
    }

    fn encode(self, model: &Model, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Obj => obj::write_model(model, out),
            Self::Json => nurbs_python::write(model, out),
            Self::Bpt => bpt::write(model, out),
            Self::Step => step::write::write(model, out),
            Self::Iges => iges::write::write(model, out),
        }
    }
}

impl Model {
    /// Writes the exact surfaces in the [`ModelFormat`] that the name ends in: `.step`, `.stp`, `.iges`, `.igs`,
    /// `.obj`, `.json` or `.bpt`. A face that could not be read is left out, and [`ModelFormat::diagnostics`] tells
    /// what else is. The file appears whole or not at all.
    ///
    /// # Errors
    ///
    /// If the ending is none of those, the format cannot hold the model, or writing fails.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.write_as(self.format_for(path.as_ref())?, path.as_ref(), &Progress::default())
    }

    /// In a format that can hold it.
    pub(crate) fn write_as(&self, format: ModelFormat, path: &Path, progress: &Progress) -> Result<(), Error> {
        output::write_watched(path, progress, |sink| format.encode(self, sink))
    }

    /// As [`Self::write`], to any writer.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the model, or writing fails.
    pub fn write_to(&self, format: ModelFormat, mut out: impl Write) -> Result<(), Error> {
        format.check(self, Path::new(OUTPUT))?;
        buffered(&mut out, |sink| format.encode(self, sink))
    }

    /// The format that a name asks for, if that can hold this model.
    pub(crate) fn format_for(&self, path: &Path) -> Result<ModelFormat, Error> {
        ModelFormat::of(path).and_then(|format| format.check(self, path).map(|()| format))
    }
}
