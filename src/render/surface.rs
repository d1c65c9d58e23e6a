//! The pass that draws the triangles.

use glam::Vec3;

use super::gpu::Gpu;
use super::passes::Recipe;
use super::scene::Placement;
use crate::Mesh;

/// A mesh is drawn in parts of this many triangles, so that no buffer passes any adapter's limit.
const PART: usize = 1 << 20;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    face: u32,
}

pub(super) const RECIPE: Recipe = Recipe {
    shader: concat!(
        include_str!("../../shaders/frame.wgsl"),
        include_str!("../../shaders/studio.wgsl"),
        include_str!("../../shaders/surface.wgsl")
    ),
    vertices: Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint32],
    }),
    topology: wgpu::PrimitiveTopology::TriangleList,
    depth: wgpu::CompareFunction::Greater,
    is_solid: true,
    constants: &[],
};

struct Part {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    corners: u32,
}

pub(super) struct Triangles {
    parts: Vec<Part>,
    /// Whether each triangle has its own three vertices, from which the shader can find its edges.
    pub are_separate: bool,
}

impl Triangles {
    pub fn new(gpu: &Gpu, mesh: &Mesh, placement: Placement, are_separate: bool) -> Self {
        // For each vertex, the last part that it was put into and its number there.
        let mut placed = vec![(usize::MAX, 0); mesh.positions.len()];
        let mut face = 0;
        let part = |(part, triangles): (usize, &[[u32; 3]])| {
            let (mut vertices, mut indices) = (Vec::new(), Vec::with_capacity(3 * triangles.len()));
            for (corner, vertex) in triangles.as_flattened().iter().map(|&vertex| vertex as usize).enumerate() {
                while mesh.face_ends.get(face).is_some_and(|&end| end <= part * PART + corner / 3) {
                    face += 1;
                }
                if are_separate || placed[vertex].0 != part {
                    placed[vertex] = (part, vertices.len() as u32);
                    vertices.push(Vertex {
                        position: placement.of(mesh.positions[vertex]),
                        normal: mesh.normals[vertex].as_vec3(),
                        face: face as u32,
                    });
                }
                indices.push(placed[vertex].1);
            }
            Part {
                vertices: gpu.buffer(wgpu::BufferUsages::VERTEX, &vertices),
                indices: gpu.buffer(wgpu::BufferUsages::INDEX, &indices),
                corners: indices.len() as u32,
            }
        };
        Self { parts: mesh.triangles.chunks(PART).enumerate().map(part).collect(), are_separate }
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for part in &self.parts {
            pass.set_vertex_buffer(0, part.vertices.slice(..));
            pass.set_index_buffer(part.indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed(0..part.corners, 0, 0..1);
        }
    }
}
