//! One part's primitives, and their numbers in the buffer.

use std::borrow::Cow;
use std::ops::Range;

use glam::{DAffine3, DMat3, DVec3};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::atlas;
use super::buffer::Buffer;
use super::tree::{self, Residue, Shape};
use crate::mesh::Lattice;
use crate::{Bounds, Colour, Instance, Mesh, Scene, Triangles, Writer};

/// Where a primitive's colour comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Paint {
    Own(Colour),
    /// The instance.
    Inherited,
    Edges,
}

pub(super) struct Geometry {
    /// All but their materials.
    pub primitives: Vec<(Paint, Value)>,
    /// `None` if its positions are `f32`.
    pub lattice: Option<Lattice>,
    /// The farthest that a vertex has moved, in the model's units.
    pub rounding: f64,
}

impl Geometry {
    pub fn new(mesh: &Mesh, shape: &Shape, writer: &Writer, buffer: &mut Buffer) -> Self {
        let (part, per_metre) = (stretched(mesh, shape), tree::per_metre(mesh.scene()));
        let moved = |stored: &dyn Fn(DVec3) -> DVec3| {
            let Residue { scale, drift, shear } = shape.residue;
            let most = |of: &dyn Fn(DVec3) -> f64| part.positions.iter().map(|&point| of(point)).fold(0.0, f64::max);
            drift + scale * (most(&|point| point.distance(stored(point))) + shear * most(&DVec3::length))
        };
        let single = |point: DVec3| (point / per_metre).as_vec3();
        let lattice = writer.quantize.then(|| Lattice::over(Bounds::around(part.positions.iter().copied())));
        let lattice = lattice.map(|lattice| (lattice, moved(&|point| lattice.point(lattice.nearest(point)))));
        let lattice = lattice.filter(|&(lattice, moved)| lattice.step > 0.0 && has_room(mesh, shape, moved));
        let rounding = lattice.map_or_else(|| moved(&|point| single(point).as_dvec3() * per_metre), |(_, moved)| moved);
        let lattice = lattice.map(|(lattice, _)| lattice);
        let add_positions = |buffer: &mut Buffer, vertices: &[u32]| {
            let points = vertices.iter().map(|&vertex| part.positions[vertex as usize]);
            match lattice {
                Some(lattice) => buffer.add_positions(points.map(|point| lattice.nearest(point))),
                None => buffer.add_positions(points.map(|point| single(point).to_array())),
            }
        };

        let (uvs, mut primitives) = (atlas::texture_coordinates(&part), Vec::new());
        // 16 bits tell apart the texels of any picture, but not the vertices of a very fine mesh.
        let is_short = writer.quantize || (part.face_ends.len() > 1 && part.positions.len() <= usize::from(u16::MAX));
        let mut numbers = vec![u32::MAX; part.positions.len()];
        for (paint, runs) in by_colour(mesh, shape) {
            let corners = runs.into_iter().flat_map(|triangles| part.triangles[triangles].as_flattened());
            let (vertices, indices) = renumbered(corners.copied(), &mut numbers);
            let mut attributes = json!({ "POSITION": add_positions(buffer, &vertices) });
            let normals = vertices.iter().map(|&vertex| part.normals[vertex as usize].normalize_or(DVec3::Z));
            attributes["NORMAL"] = json!(match writer.quantize {
                true =>
                    buffer.add_vectors(normals.map(|normal| (normal * 127.0).round().to_array().map(|part| part as i8))),
                false => buffer.add_vectors(normals.map(|normal| normal.as_vec3().to_array())),
            });
            if let Some(uvs) = &uvs {
                let uvs = vertices.iter().map(|&vertex| uvs[vertex as usize].to_array());
                let fits = is_short && uvs.clone().flatten().all(|share| (0.0..=1.0).contains(&share));
                attributes["TEXCOORD_0"] = json!(match fits {
                    true =>
                        buffer.add_vectors(uvs.map(|uv| uv.map(|share| (share * f64::from(u16::MAX)).round() as u16))),
                    false => buffer.add_vectors(uvs.map(|uv| uv.map(|share| share.clamp(-1e30, 1e30) as f32))),
                });
            }
            primitives.push((paint, json!({ "attributes": attributes, "indices": buffer.add_indices(&indices) })));
        }
        let lines = if writer.edges { edges(&part) } else { Vec::new() };
        if !lines.is_empty() {
            let (vertices, indices) = renumbered(lines.into_iter().flatten(), &mut numbers);
            let attributes = json!({ "POSITION": add_positions(buffer, &vertices) });
            primitives
                .push((Paint::Edges, json!({ "attributes": attributes, "indices": buffer.add_indices(&indices) })));
        }
        Self { primitives, lattice, rounding }
    }
}

fn stretched<'a>(mesh: &'a Mesh, &Shape { part, stretch, .. }: &Shape) -> Cow<'a, Triangles> {
    let transform = DAffine3::from_mat3(stretch);
    let mut placed = mesh.placed(&Instance { node: Scene::ROOT, part, transform, colour: None });
    if stretch != DMat3::IDENTITY {
        placed.to_mut().face_ends.clone_from(&mesh.parts()[part.index()].face_ends);
    }
    placed
}

/// Whether a part may be moved so far. One that is past the tolerance in any case gives up a share of that.
fn has_room(mesh: &Mesh, shape: &Shape, moved: f64) -> bool {
    let bound = mesh.facts_of(shape.part).error_bound;
    mesh.tolerance().is_none_or(|tolerance| match bound <= tolerance {
        true => bound + moved <= tolerance,
        false => moved <= Lattice::MOST_OF_TOLERANCE * tolerance,
    })
}

fn by_colour(mesh: &Mesh, shape: &Shape) -> Vec<(Paint, Vec<Range<usize>>)> {
    let (mut groups, mut known) = (Vec::<(Paint, Vec<_>)>::new(), FxHashMap::default());
    for (triangles, looks) in mesh.facts_of(shape.part).filled_runs() {
        let group = *known.entry(looks.colour.map(Colour::rgba)).or_insert_with(|| {
            groups.push((looks.colour.map_or(Paint::Inherited, Paint::Own), Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push(triangles);
    }
    groups
}

/// The vertices that some corners use, and the corners as indices into those. `numbers` is all `u32::MAX` before and after.
fn renumbered(corners: impl Iterator<Item = u32>, numbers: &mut [u32]) -> (Vec<u32>, Vec<u32>) {
    let mut vertices = Vec::new();
    let number = |vertex: u32| {
        if numbers[vertex as usize] == u32::MAX {
            numbers[vertex as usize] = vertices.len() as u32;
            vertices.push(vertex);
        }
        numbers[vertex as usize]
    };
    let indices = corners.map(number).collect();
    vertices.iter().for_each(|&vertex| numbers[vertex as usize] = u32::MAX);
    (vertices, indices)
}

/// Where faces meet, end or fold, over one vertex for each position. A seam is no edge of the shape.
fn edges(part: &Triangles) -> Vec<[u32; 2]> {
    let (boundaries, weld) = (part.boundaries(), part.weld());
    let all = [boundaries.shared, boundaries.free, boundaries.creases].into_iter().flatten();
    let mut lines: Vec<_> =
        all.map(|ends| ends.map(|end| weld.first_vertex[weld.position_of[end as usize] as usize])).collect();
    lines.sort_unstable();
    lines
}
