//! What the Python package needs beyond the public interface, so that it does and says just what the command does.
//! None of it is promised to last.

use std::io::Write;
use std::path::Path;

use glam::DVec3;

pub use super::run;
pub use crate::spline::{Evaluator, Projector};

use super::{convert, looks, mesh, report, values};
use crate::render::{Background, Section};
use crate::{
    Colour, Diagnostic, Error, Instance, Mesh, MeshFormat, Model, ModelFormat, Progress, Tolerance, Triangles, Unit,
    Writer, Written,
};

/// As [`Model::built_in`], taken to be in a unit.
pub fn built_in(name: &str, unit: Option<Unit>) -> Option<Model> {
    let mut model = Model::built_in(name)?;
    model.assume_unit(unit);
    Some(model)
}

/// A model of just these triangles.
pub fn of_triangles(positions: Vec<DVec3>, triangles: &[[u32; 3]]) -> Result<Model, Error> {
    Ok(Model::new([]).with_polygons(&crate::formats::triangle_mesh(positions, triangles)?))
}

/// The name of the format that it was read from.
pub fn format(model: &Model) -> Option<&str> {
    model.format.as_deref()
}

/// Whether its pictures show face borders by default.
pub fn is_cad(model: &Model) -> bool {
    model.is_cad()
}

/// Whether there is something to draw, but nothing to mesh.
pub fn has_only_curves(model: &Model) -> bool {
    model.has_only_curves()
}

/// One for each face that could not be read.
pub fn unread_faces(model: &Model) -> Vec<Diagnostic> {
    report::unread(model).collect()
}

/// The triangles that belong to no face, in place.
pub fn polygons(model: &Model) -> Triangles {
    model.polygons().into_owned()
}

/// All instances' triangles, in place.
pub fn flat(mesh: &Mesh) -> &Triangles {
    mesh.flat()
}

/// For each vertex the number of its position, and for each position its first vertex.
pub fn weld(triangles: &Triangles) -> (Vec<u32>, Vec<u32>) {
    let weld = triangles.weld();
    (weld.position_of, weld.first_vertex)
}

/// The colour of each triangle of an instance; `None` if the mesh has no colour there.
pub fn colours(mesh: &Mesh, instance: &Instance) -> Option<Vec<[u8; 4]>> {
    let runs = mesh.facts_of(instance.part()).filled_runs().map(|(run, looks)| (run, looks.colour.or(instance.colour)));
    let repeated = runs.clone().flat_map(|(run, colour)| run.map(move |_| colour.unwrap_or(Colour::PLAIN).rgba()));
    runs.clone().any(|(_, colour)| colour.is_some()).then(|| repeated.collect())
}

/// Whether the work is to stop.
pub fn is_cancelled(progress: &Progress) -> bool {
    progress.is_cancelled()
}

/// As [`Model::deviation`].
pub fn deviation(model: &Model, mesh: &Triangles, progress: &Progress) -> Result<f64, Error> {
    model.deviation_from(mesh, progress)
}

/// Where a file's contents go.
pub enum Output<'a> {
    /// To a file that appears whole or not at all.
    Path(&'a Path),
    /// To a writer.
    Stream(&'a mut dyn Write),
}

/// Writes a mesh of a model, and gives what the command would say of that.
pub fn write_mesh(
    (model, mesh): (&Model, &Mesh),
    writer: &Writer,
    format: MeshFormat,
    output: Output,
    progress: &Progress,
) -> Result<(Written, Vec<Diagnostic>), Error> {
    let written = match output {
        Output::Path(path) => writer.write_as(mesh, format, path, progress)?,
        Output::Stream(out) => writer.write_to(mesh, format, progress.guard(out))?,
    };
    let of_model = [mesh::curves_left_out(model), mesh::unit_assumed(model, format)];
    let of_file = [mesh::ruinous_rounding(model, mesh, &written), mesh::unquantized(&written)];
    Ok((written, of_model.into_iter().chain(of_file).flatten().collect()))
}

/// Writes the exact model, and gives what the command would say of that.
pub fn write_model(
    model: &Model,
    format: ModelFormat,
    output: Output,
    progress: &Progress,
) -> Result<Vec<Diagnostic>, Error> {
    let name = if let Output::Path(path) = output { path } else { Path::new(crate::formats::output::OUTPUT) };
    let (patches, note) = convert::as_patches(model, format, name).unzip();
    let (mut said, model) = (unread_faces(model), patches.as_ref().unwrap_or(model));
    format.check(model, name)?;
    match output {
        Output::Path(path) => model.write_as(format, path, progress)?,
        Output::Stream(out) => model.write_to(format, progress.guard(out))?,
    }
    said.extend(note.into_iter().chain(format.diagnostics(model)));
    said.extend(convert::loss_on_reading_back(model, format, name, progress)?);
    Ok(said)
}

/// As `--tolerance` reads it.
pub fn tolerance(text: &str) -> Result<Tolerance, String> {
    values::tolerance(text)
}

/// As `--background` reads it.
pub fn background(text: &str) -> Result<Background, String> {
    looks::background(text)
}

/// As `--section` reads it.
pub fn section(text: &str) -> Result<Section, String> {
    looks::section(text)
}
