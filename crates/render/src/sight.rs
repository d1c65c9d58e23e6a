//! What refining needs of a frame: `Sight` in refine.wgsl.

use glam::{Vec3, Vec4};

#[repr(C)]
#[derive(Clone, Copy, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Sight {
    pub walls: [Vec4; 4],
    pub eye: Vec4,
    pub origin: Vec3,
    pub error: f32,
}
