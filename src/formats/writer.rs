//! Writes meshes, to a file or to any writer.

use std::io::{self, Write};
use std::path::Path;

use glam::DVec3;
use rayon::prelude::*;

use super::output::{self, OUTPUT, Sink, buffered};
use super::{ending, glb, obj, ply, stl, three_mf};
use crate::tessellate::Storage;
use crate::{Error, Instance, Mesh, Options, Progress};

/// A format that holds triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeshFormat {
    /// Text, with every digit, and an object for each instance. A file with colours gets an `.mtl` beside it.
    Obj,
    /// Binary, with positions in `f64`, and each triangle's face and colour.
    Ply,
    /// Binary, unless [`Writer::ascii`] is set.
    Stl,
    /// Binary glTF 2.0, with the tree, and each part stored once.
    Glb,
    /// 3MF, with each part stored once, and the unit.
    ThreeMf,
}

impl MeshFormat {
    /// The format that a file's name ends in.
    ///
    /// # Errors
    ///
    /// If it ends in none.
    pub fn of(path: impl AsRef<Path>) -> Result<Self, Error> {
        match ending(path.as_ref()).as_deref() {
            Some("obj") => Ok(Self::Obj),
            Some("ply") => Ok(Self::Ply),
            Some("stl") => Ok(Self::Stl),
            Some("glb") => Ok(Self::Glb),
            Some("3mf") => Ok(Self::ThreeMf),
            _ => Err(Error::Options(format!(
                "{}: the name of a mesh file must end in .3mf, .obj, .ply, .stl or .glb",
                path.as_ref().display()
            ))),
        }
    }
}

/// How a mesh is written. [`Mesh::write`] uses the default. Each format ignores what is not for it.
///
/// ```
/// use loftsman::{MeshFormat, Model, Options, Writer};
///
/// let (mut writer, mut bytes) = (Writer::default(), Vec::new());
/// writer.quantize = true;
/// let options = writer.options_for(MeshFormat::Glb, &Options::tolerance(0.01));
/// let mesh = Model::built_in("teapot").unwrap().tessellate(&options)?;
/// assert!(writer.write_to(&mesh, MeshFormat::Glb, &mut bytes)?.error_bound <= 0.01);
/// # Ok::<(), loftsman::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Writer {
    /// For glTF, the direction that the root turns to +y; by default [`Scene::up`](crate::Scene::up).
    pub up: Option<DVec3>,
    /// For glTF, whether to add the model's edges as lines.
    pub edges: bool,
    /// For glTF, whether to use `KHR_mesh_quantization`. A part keeps positions in `f32` if 16 bits would take it past
    /// the tolerance; [`Self::options_for`] leaves room for them.
    pub quantize: bool,
    /// For STL, whether to write text, with a solid for each name of a face, or else for each part.
    pub ascii: bool,
}

/// What became of a mesh when it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The farthest that a vertex moved: 0 unless the format is binary STL or glTF, which hold only `f32`.
    pub rounding: f64,
    /// Whether that took a mesh that was within its tolerance past it.
    pub lost_tolerance: bool,
    /// As [`Mesh::error_bound`], for what is in the file.
    pub error_bound: f64,
    /// How many parts were too large for positions of 16 bits, if those were asked for.
    pub unquantized_parts: usize,
}

impl Writer {
    /// These options, for a mesh that leaves as much of its tolerance as writing will take.
    pub fn options_for(&self, format: MeshFormat, options: &Options) -> Options {
        let storage = match format {
            MeshFormat::Stl if !self.ascii => Storage::InPlace,
            MeshFormat::Glb if self.quantize => Storage::Lattice,
            MeshFormat::Glb => Storage::ByPart,
            _ => Storage::Any,
        };
        Options { storage, ..options.clone() }
    }

    /// As [`Mesh::write`].
    ///
    /// # Errors
    ///
    /// As for [`Mesh::write`], or if [`Self::up`] is no direction.
    pub fn write(&self, mesh: &Mesh, path: impl AsRef<Path>) -> Result<Written, Error> {
        self.write_as(mesh, MeshFormat::of(&path)?, path.as_ref(), &Progress::default())
    }

    pub(crate) fn write_as(
        &self,
        mesh: &Mesh,
        format: MeshFormat,
        path: &Path,
        progress: &Progress,
    ) -> Result<Written, Error> {
        output::check_is_writable(path)?;
        let library = (format == MeshFormat::Obj && mesh.has_colours()).then(|| obj::library_name(path));
        if let Some(library) = &library {
            output::write_whole(&path.with_file_name(library), |sink| obj::write_materials(mesh, sink))?;
        }
        let encoder = Encoder::new(self, mesh, format, path)?;
        output::write_watched(path, progress, |sink| encoder.encode(library.as_deref(), sink)).map(|()| encoder.written)
    }

    /// As [`Mesh::write_to`].
    ///
    /// # Errors
    ///
    /// As for [`Mesh::write_to`], or if [`Self::up`] is no direction.
    pub fn write_to(&self, mesh: &Mesh, format: MeshFormat, mut out: impl Write) -> Result<Written, Error> {
        let encoder = Encoder::new(self, mesh, format, Path::new(OUTPUT))?;
        buffered(&mut out, |sink| encoder.encode(None, sink)).map(|()| encoder.written)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.up.filter(|up| up.try_normalize().is_none()) {
            Some(up) => Err(Error::Options(format!("up must be a direction, not {},{},{}", up.x, up.y, up.z))),
            None => Ok(()),
        }
    }
}

/// A mesh that is known to fit its format.
struct Encoder<'a> {
    mesh: &'a Mesh,
    format: MeshFormat,
    is_text: bool,
    document: Option<glb::Document>,
    written: Written,
}

impl<'a> Encoder<'a> {
    /// `name` is the output's.
    fn new(writer: &Writer, mesh: &'a Mesh, format: MeshFormat, name: &Path) -> Result<Self, Error> {
        writer.check()?;
        let document = (format == MeshFormat::Glb).then(|| glb::Document::new(mesh, writer));
        let moved = match &document {
            Some(document) => document.rounding.clone(),
            None if format == MeshFormat::Stl && !writer.ascii => rounding_in_place(mesh),
            None => Vec::new(),
        };
        let rounding = moved.iter().copied().fold(0.0, f64::max);
        if !moved.iter().all(|moved| moved.is_finite()) {
            let cause = "the coordinates are too large for this format; use .obj or .ply";
            return Err(Error::io(name, io::Error::other(cause)));
        }
        let bounds = mesh.facts.iter().zip(moved).map(|(part, moved)| part.error_bound + moved);
        let error_bound = bounds.fold(mesh.error_bound, f64::max);
        let is_lost = |tolerance: f64| mesh.error_bound <= tolerance && error_bound > tolerance;
        let unquantized_parts = document.as_ref().map_or(0, |document| document.unquantized_parts);
        let written =
            Written { rounding, lost_tolerance: mesh.tolerance.is_some_and(is_lost), error_bound, unquantized_parts };
        Ok(Self { mesh, format, is_text: writer.ascii, document, written })
    }

    /// `library` names an OBJ's file of materials.
    fn encode(&self, library: Option<&str>, out: &mut Sink) -> io::Result<()> {
        match self.format {
            MeshFormat::Obj => obj::write(self.mesh, library, out),
            MeshFormat::Ply => ply::write(self.mesh, out),
            MeshFormat::Stl if self.is_text => stl::write_text(self.mesh, out),
            MeshFormat::Stl => stl::write_binary(self.mesh, out),
            MeshFormat::Glb => self.document.iter().try_for_each(|document| document.write(out)),
            MeshFormat::ThreeMf => three_mf::write(self.mesh, out),
        }
    }
}

/// For each part, the farthest that `f32` moves a vertex of any of its instances.
fn rounding_in_place(mesh: &Mesh) -> Vec<f64> {
    let farthest = |instance: &Instance| {
        let placed = mesh.parts[instance.part().index()].positions.iter().map(|&point| instance.place(point));
        placed.map(|point| point.distance_squared(point.as_vec3().as_dvec3())).fold(0.0, f64::max).sqrt()
    };
    let (instances, mut of_parts) = (mesh.scene().instances(), vec![0.0f64; mesh.parts.len()]);
    for (instance, moved) in instances.iter().zip(instances.par_iter().map(farthest).collect::<Vec<_>>()) {
        of_parts[instance.part().index()] = of_parts[instance.part().index()].max(moved);
    }
    of_parts
}

impl Mesh {
    /// Writes OBJ, binary PLY, binary STL, binary glTF or 3MF, as the name ends in `.obj`, `.ply`, `.stl`, `.glb` or
    /// `.3mf`. The file appears whole or not at all. [`Writer`] has more choices.
    ///
    /// # Errors
    ///
    /// If the ending is none of those, the format cannot hold the coordinates, the file is read-only, or writing fails.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Written, Error> {
        Writer::default().write(self, path)
    }

    /// As [`Self::write`], to any writer. An OBJ then names its materials, by their colours, and has no file of them.
    ///
    /// ```
    /// use loftsman::{MeshFormat, Model, Options};
    ///
    /// let (mesh, mut bytes) = (Model::built_in("patch").unwrap().tessellate(&Options::segments(1))?, Vec::new());
    /// mesh.write_to(MeshFormat::Stl, &mut bytes)?;
    /// assert_eq!(bytes.len(), 84 + 2 * 50);
    /// # Ok::<(), loftsman::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the format cannot hold the coordinates, or writing fails.
    pub fn write_to(&self, format: MeshFormat, out: impl Write) -> Result<Written, Error> {
        Writer::default().write_to(self, format, out)
    }
}
