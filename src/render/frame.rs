//! The uniforms of one frame: `Frame` in frame.wgsl.

use glam::{DMat4, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4};

use super::camera::Camera;
use super::image::linear_from_srgb;
use super::renderer::Target;
use super::scene::Scene;
use super::{Background, Normals, Picture};

/// The near plane's distance over the target's. Reversed depth leaves precision to spare.
const NEAR: f64 = 1e-4;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Frame {
    clip_from_scene: Mat4,
    studio_from_scene: Mat4,
    eye: Vec4,
    half_width: Vec4,
    half_height: Vec4,
    target_point: Vec4,
    background: Vec4,
    size: Vec2,
    line_scale: f32,
    floor_height: f32,
    shading: u32,
    flat_normals: u32,
    wireframe: u32,
    target_is_srgb: u32,
}

impl Frame {
    pub fn new(scene: &Scene, camera: &Camera, picture: &Picture, target: &Target) -> Self {
        let size = Vec2::new(target.texture.width() as f32, target.texture.height() as f32);
        let (axes, aspect) = (camera.axes(), f64::from(size.x / size.y));
        let (centre, distance) = (scene.placement.exact(camera.target), camera.distance / scene.placement.radius);
        let half_height = camera.half_height() / scene.placement.radius;
        let view_from_scene = DMat4::from_mat3(axes.transpose()) * DMat4::from_translation(-centre);
        let (x, y) = (DVec4::X / (half_height * aspect), DVec4::Y / half_height);
        let clip_from_view = if camera.orthographic {
            // Wide enough for control points well outside the model's box.
            let depth = 2.0 * (centre.length() + 8.0);
            DMat4::from_cols(x, y, DVec4::Z / depth, DVec4::new(0.0, 0.0, 0.5, 1.0))
        } else {
            DMat4::from_cols(
                x,
                y,
                -DVec4::W / distance,
                DVec4::new(0.0, 0.0, NEAR.min(0.1 / distance).max(1e-3 * NEAR), 1.0),
            )
        };
        let vector = |vector: DVec3, w: f32| vector.as_vec3().extend(w);
        Self {
            clip_from_scene: (clip_from_view * view_from_scene).as_mat4(),
            studio_from_scene: DMat4::from_mat3(scene.studio_from_scene).as_mat4(),
            eye: if camera.orthographic {
                vector(axes.z_axis, 0.0)
            } else {
                vector(centre + axes.z_axis * distance, 1.0)
            },
            half_width: vector(axes.x_axis * half_height * aspect, 0.0),
            half_height: vector(axes.y_axis * half_height, 0.0),
            target_point: vector(centre, 1.0),
            background: match picture.background {
                Background::Colour(bytes) => {
                    Vec3::from(bytes.map(|byte| linear_from_srgb(f32::from(byte) / 255.0))).extend(1.0)
                }
                Background::Studio | Background::None => Vec4::ZERO,
            },
            size,
            line_scale: target.line_scale,
            floor_height: scene.floor_height,
            shading: picture.shading as u32,
            flat_normals: u32::from(picture.normals == Normals::Flat),
            wireframe: u32::from(picture.wireframe && scene.triangles.are_separate),
            target_is_srgb: u32::from(target.texture.format().is_srgb()),
        }
    }
}
