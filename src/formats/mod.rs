//! Reads and writes models and meshes. `docs/formats.md` describes each format.

mod assembly;
mod bez;
mod bpt;
mod built_in;
pub(crate) mod bytes;
mod bzs;
mod cad;
mod code_page;
pub(crate) mod curves;
mod detect;
#[cfg(all(target_arch = "wasm32", feature = "viewer"))]
pub(crate) mod downloads;
mod faces;
pub(crate) mod folder;
mod foreign;
mod geomview;
mod glb;
mod iges;
mod left_out;
pub(crate) mod names;
mod newell;
mod numbers;
mod nurbs_python;
mod obj;
pub(crate) mod output;
mod ply;
mod reader;
mod rhino;
mod step;
mod stl;
mod text;
mod three_mf;
mod write;
mod writer;

use std::path::Path;

use glam::{DVec2, DVec3};

pub use self::reader::{Reader, parse, read};
pub use self::write::ModelFormat;
pub use self::writer::{MeshFormat, Writer, Written};

use self::text::Fault;
use crate::mesh::{Polygon, Triangles};
use crate::spline::MAX_COORDINATE;

/// A point of a curve costs the square of its degree, and a trim has many taken.
const MAX_CURVE_DEGREE: usize = 128;

/// How many curves a composite one may be made of, at all levels together.
const MAX_CURVE_PARTS: usize = 100_000;

/// Vertices with no normals, and polygons of their indices.
fn polygon_mesh<'a>(
    positions: Vec<DVec3>,
    polygons: impl Iterator<Item = &'a [u32]> + Clone,
) -> Result<Triangles, Fault> {
    let count = positions.len();
    if let Some(bad) = positions.iter().position(|point| !point.abs().cmple(DVec3::splat(MAX_COORDINATE)).all()) {
        return Err(Fault::whole(format!("vertex {bad} lacks a coordinate, or has one that is out of range")));
    }
    if let Some(bad) =
        polygons.clone().position(|corners| corners.len() < 3 || corners.iter().any(|&corner| corner as usize >= count))
    {
        return Err(Fault::whole(format!("polygon {bad} needs three corners or more, among the {count} vertices")));
    }
    let vertices = Triangles {
        positions,
        normals: vec![DVec3::ZERO; count],
        uvs: vec![DVec2::ZERO; count],
        ..Triangles::default()
    };
    Ok(vertices.with_polygons(polygons.map(Polygon)))
}

/// As a mesh file with these vertices and triangles is read.
#[cfg(feature = "python")]
pub(crate) fn triangle_mesh(positions: Vec<DVec3>, triangles: &[[u32; 3]]) -> Result<Triangles, crate::Error> {
    polygon_mesh(positions, triangles.iter().map(|corners| &corners[..])).map_err(|fault| fault.in_file("the mesh"))
}

pub(crate) fn ending(path: &Path) -> Option<String> {
    path.extension()?.to_str().map(str::to_ascii_lowercase)
}
