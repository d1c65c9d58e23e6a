//! Reads and writes models and meshes. `docs/formats.md` describes each format.

mod bpt;
mod built_in;
pub(crate) mod curves;
mod glb;
mod newell;
mod numbers;
mod obj;
pub(crate) mod output;
mod ply;
mod stl;
mod text;

use std::io;
use std::path::Path;

use self::text::Fault;
use crate::{Error, Mesh, Model};

/// Reads a model: `.bpt`, Newell's format, or OBJ with untrimmed free-form surfaces and polygons.
/// The format is told from the contents.
///
/// # Errors
///
/// If the file cannot be read, or is not whole and consistent. The error names the line.
pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
    let path = path.as_ref();
    parse(&read_bytes(path)?, &path.display().to_string())
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    std::fs::read(path).map_err(|cause| Error::io(path, cause))
}

/// As [`read`], from bytes in memory. `name` stands for the file in errors and warnings.
///
/// # Errors
///
/// If the bytes are not a whole and consistent model.
pub fn parse(bytes: &[u8], name: &str) -> Result<Model, Error> {
    let mut model = model(bytes).map_err(|fault| fault.in_file(name))?;
    model.warnings.iter_mut().for_each(|warning| *warning = format!("{name}: {warning}"));
    Ok(model)
}

/// Whether it is in one of the formats of surfaces, each of which but OBJ starts with a count alone.
fn holds_model(text: &str) -> bool {
    let first = text::lines(text).find(|line| line.starts_with_number());
    obj::recognises(text)
        || first.is_some_and(|line| line.text.trim_end_matches([',', ';']).parse::<u32>().is_ok())
            && !curves::json::recognises(text)
}

/// `None` if the text does not look like points at all.
fn model_of_points(text: &str) -> Option<Result<Model, Fault>> {
    let is_saved = curves::json::recognises(text);
    let read = match curves::read(text, None) {
        Err(_)
            if !is_saved && text.chars().take(400).filter(|c| c.is_alphabetic()).count() * 3 > text.len().min(400) =>
        {
            return None;
        }
        Err(_) if numbers::words(text).and_then(|words| bpt::read(&words)).is_ok() => return None,
        read => read,
    };
    Some(read.and_then(|curves::Sketches { all, notes }| {
        let curves =
            all.iter().filter(|sketch| sketch.points.len() > 1).map(|sketch| sketch.curve().map_err(Fault::whole));
        let mut model = Model::new([]).with_curves(curves.collect::<Result<Vec<_>, _>>()?);
        model.warnings = notes;
        model.warnings.extend(
            (!is_saved).then(|| "this is a list of points, and is read as the control points of a curve".into()),
        );
        Ok(model)
    }))
}

fn model(bytes: &[u8]) -> Result<Model, Fault> {
    const KNOWN: &str = "Loftsman reads .bpt, Newell's format, OBJ and lists of points";
    let text = text::decode(bytes).map_err(|fault| Fault::whole(format!("{}; {KNOWN}", fault.cause)))?;
    let mut data = text::lines(&text).skip_while(|line| !line.starts_with_number());
    let fields = |line: Option<text::Line>| line.map(|line| line.fields().map(Iterator::count)).transpose();
    let (format, mut model) = if obj::recognises(&text) {
        ("obj", obj::read(&text)?)
    } else if text::lines(&text).next().is_none() {
        return Err(Fault::whole("the file is empty"));
    } else if let Some(read) = Some(&text).filter(|text| !holds_model(text)).and_then(|text| model_of_points(text)) {
        ("points", read?)
    } else {
        match (fields(data.next()).unwrap_or(None), fields(data.next()).unwrap_or(Some(2))) {
            (Some(1), Some(count)) if count > newell::INDICES / 2 => ("newell", newell::read(&numbers::words(&text)?)?),
            (Some(1), None | Some(1..=2)) => ("bpt", bpt::read(&numbers::words(&text)?)?),
            _ => (
                "bpt",
                numbers::words(&text)
                    .and_then(|words| bpt::read(&words))
                    .map_err(|_| Fault::whole(format!("the format is not known; {KNOWN}")))?,
            ),
        }
    };
    if model.faces().is_empty() && model.polygons.triangles.is_empty() && model.curves.is_empty() {
        return Err(Fault::whole("the file holds no surface, curve or polygon"));
    }
    model.format = Some(format);
    Ok(model)
}

pub(crate) fn ending(path: &Path) -> Option<String> {
    path.extension()?.to_str().map(str::to_ascii_lowercase)
}

type ModelWriter = fn(&Model, &mut output::Sink) -> io::Result<()>;

impl Model {
    /// Writes the exact surfaces as OBJ free-form or `.bpt`, as the name ends in `.obj` or `.bpt`.
    /// Reading the file gives the same numbers again. It appears whole or not at all.
    ///
    /// # Errors
    ///
    /// If the ending is neither, the format cannot hold the model, or writing fails.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let write = self.writer_for(path.as_ref())?;
        output::write_whole(path.as_ref(), |sink| write(self, sink))
    }

    pub(crate) fn writer_for(&self, path: &Path) -> Result<ModelWriter, Error> {
        match ending(path).as_deref() {
            Some("obj") => Ok(|model, sink| obj::write_model(model, sink)),
            Some("bpt") => match bpt::obstacle(self) {
                Some(obstacle) => {
                    Err(Error::io(path, io::Error::other(format!("{obstacle}, which .bpt cannot hold; use .obj"))))
                }
                None => Ok(|model, sink| bpt::write(model, sink)),
            },
            _ => Err(Error::Options(format!("{}: the name of a model file must end in .obj or .bpt", path.display()))),
        }
    }
}

/// A format that meshes are written in.
#[derive(Clone, Copy)]
pub(crate) enum MeshFormat {
    Obj,
    Ply,
    Stl,
    Glb,
}

impl MeshFormat {
    pub fn of(path: &Path) -> Result<Self, Error> {
        match ending(path).as_deref() {
            Some("obj") => Ok(Self::Obj),
            Some("ply") => Ok(Self::Ply),
            Some("stl") => Ok(Self::Stl),
            Some("glb") => Ok(Self::Glb),
            _ => Err(Error::Options(format!(
                "{}: the name of a mesh file must end in .obj, .ply, .stl or .glb",
                path.display()
            ))),
        }
    }
}

/// What became of a mesh when it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The farthest that a vertex moved: 0 for OBJ and PLY, but STL and glTF hold only `f32`.
    pub rounding: f64,
    /// Whether that took a mesh that was within its tolerance past it.
    pub lost_tolerance: bool,
}

impl Mesh {
    /// Writes OBJ, binary PLY, binary STL or binary glTF, as the name ends in `.obj`, `.ply`, `.stl`
    /// or `.glb`. The file appears whole or not at all.
    ///
    /// # Errors
    ///
    /// If the ending is none of those, the format cannot hold the coordinates, or writing fails.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Written, Error> {
        let path = path.as_ref();
        let format = MeshFormat::of(path)?;
        let rounding = match format {
            MeshFormat::Obj | MeshFormat::Ply => 0.0,
            MeshFormat::Stl | MeshFormat::Glb => {
                self.positions.iter().map(|p| p.distance_squared(p.as_vec3().as_dvec3())).fold(0.0, f64::max).sqrt()
            }
        };
        if rounding.is_infinite() {
            return Err(Error::io(
                path,
                io::Error::other("the coordinates are too large for this format; use .obj or .ply"),
            ));
        }
        output::write_whole(path, |sink| match format {
            MeshFormat::Obj => obj::write(self, sink),
            MeshFormat::Ply => ply::write(self, sink),
            MeshFormat::Stl => stl::write(self, sink),
            MeshFormat::Glb => glb::write(self, sink),
        })?;
        let lost_tolerance = self
            .tolerance
            .is_some_and(|tolerance| self.error_bound <= tolerance && self.error_bound + rounding > tolerance);
        Ok(Written { rounding, lost_tolerance })
    }
}
