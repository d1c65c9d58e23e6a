//! The passes that draw the control nets.

use glam::Vec3;

use super::gpu::Gpu;
use super::passes::Recipe;
use super::scene::Placement;
use crate::Model;

/// Legs are kept in buffers of this many.
const PART: usize = 1 << 22;

pub(super) const IN_FRONT: Recipe = Recipe {
    shader: concat!(include_str!("../../shaders/frame.wgsl"), include_str!("../../shaders/net.wgsl")),
    vertices: Some(wgpu::VertexBufferLayout {
        array_stride: size_of::<[Vec3; 2]>() as u64,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3],
    }),
    topology: wgpu::PrimitiveTopology::TriangleStrip,
    depth: wgpu::CompareFunction::GreaterEqual,
    is_solid: false,
    constants: &[("opacity", 1.0)],
};

pub(super) const HIDDEN: Recipe =
    Recipe { depth: wgpu::CompareFunction::Less, constants: &[("opacity", 0.14)], ..IN_FRONT };

pub(super) struct Net(Vec<(wgpu::Buffer, u32)>);

impl Net {
    pub fn new(gpu: &Gpu, model: &Model, placement: Placement) -> Self {
        let mut legs = Vec::new();
        for surface in model.surfaces() {
            let (width, points) = (surface.axes()[0].point_count(), surface.points());
            for (index, &point) in points.iter().enumerate() {
                let ends = [
                    Some(&point),
                    points.get(index + 1).filter(|_| (index + 1) % width != 0),
                    points.get(index + width),
                ];
                legs.extend(ends.into_iter().flatten().map(|&end| [placement.of(point), placement.of(end)]));
            }
        }
        Self(legs.chunks(PART).map(|legs| (gpu.buffer(wgpu::BufferUsages::VERTEX, legs), legs.len() as u32)).collect())
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass) {
        for (legs, count) in &self.0 {
            pass.set_vertex_buffer(0, legs.slice(..));
            pass.draw(0..4, 0..*count);
        }
    }
}
