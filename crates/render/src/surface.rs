//! The pass that draws the triangles.

use glam::{Vec2, Vec3};
use loftsman_core::{Mesh, Model};

use super::Picture;
use super::copies::Draw;
use super::placement::Placement;
use super::recipe::{Entry, Recipe};
use super::splines::unit_uv;
use super::visible::Visible;

/// A mesh is drawn in batches of this many triangles, so that no buffer passes any adapter's limit.
const BATCH: usize = 1 << 20;

/// The uv of a section's cap, which lies on no surface.
const ON_CAP: Vec2 = Vec2::splat(-1000.0);

/// Which faces a pass draws.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layer {
    Everything,
    Opaque,
    Clear,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Vertex {
    position: Vec3,
    normal: Vec3,
    /// From 0 to 1 over the face's domain.
    uv: Vec2,
    slot: u32,
    /// The first of its body.
    copy: u32,
}

const SHADER: &str = loftsman_shaders::SURFACE;

const ATTRIBUTES: [wgpu::VertexAttribute; 5] =
    wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Uint32, 4 => Uint32];

pub(super) fn recipe(picture: &Picture, side: wgpu::Face, layer: Layer, entry: Entry) -> Recipe {
    Recipe {
        name: "surface",
        shader: SHADER,
        entry,
        vertices: Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<Vertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &ATTRIBUTES,
        }),
        has_own_table: entry == Entry::Spread,
        side: Some(side),
        depth: wgpu::CompareFunction::Greater,
        is_solid: layer != Layer::Clear,
        constants: vec![
            ("shading", f64::from(picture.shading as u8)),
            ("normals", f64::from(picture.normals as u8)),
            ("layer", f64::from(layer as u8)),
        ],
    }
}

#[derive(Default)]
pub(super) struct Batch {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub draws: Vec<Draw>,
}

impl Batch {
    /// Whether its bodies have more than one instance each. It has either kind only.
    pub fn has_copies(&self) -> bool {
        self.draws.first().is_some_and(|draw| draw.copies.len() > 1)
    }
}

/// With `are_separate`, each triangle has its own three vertices, from which the shader can find its edges.
pub(super) fn batches(
    model: &Model,
    mesh: &Mesh,
    visible: &Visible,
    placement: Placement,
    are_separate: bool,
) -> Vec<Batch> {
    let (mut batches, mut batch) = (Vec::new(), Batch::default());
    for body in &visible.bodies {
        let (triangles, turn, winding) = (body.triangles(mesh), body.first.normal_matrix(), body.winding());
        // For each vertex, the last batch and run that it was put into, and its number there.
        let mut placed = vec![((usize::MAX, 0), 0); triangles.positions().len()];
        let caps = body.cut.iter().map(|cut| (cut.caps.clone(), true));
        for ((run, range), is_cap) in body.runs(mesh).enumerate().map(|run| (run, false)).chain(caps) {
            let surface = body.face(model, run).map(|face| face.surface());
            let vertex = |index: usize| Vertex {
                position: placement.of(body.first.place(triangles.positions()[index])),
                normal: (turn * triangles.normals()[index]).normalize_or_zero().as_vec3(),
                uv: if is_cap { ON_CAP } else { surface.map_or(Vec2::ZERO, |on| unit_uv(on, triangles.uvs()[index])) },
                slot: (body.first_slot + run) as u32,
                copy: body.copies.start,
            };
            for triangle in &triangles.triangles()[range] {
                let is_of_other_kind = !batch.draws.is_empty() && batch.has_copies() != (body.copies.len() > 1);
                if batch.indices.len() == 3 * BATCH || is_of_other_kind {
                    batches.push(std::mem::take(&mut batch));
                }
                for index in winding.map(|k| triangle[k] as usize) {
                    if are_separate || placed[index].0 != (batches.len(), run) {
                        placed[index] = ((batches.len(), run), batch.vertices.len() as u32);
                        batch.vertices.push(vertex(index));
                    }
                    batch.indices.push(placed[index].1);
                }
                Draw::extend(&mut batch.draws, 3, &body.copies);
            }
        }
    }
    batches.extend((!batch.draws.is_empty()).then_some(batch));
    batches
}
