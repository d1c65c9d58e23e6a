//! The uniforms of one frame: `Frame` in frame.wgsl.

use std::f32::consts::PI;

use glam::{DMat4, DVec3, DVec4, Mat4, Vec2, Vec3, Vec4};

use super::Background;
use super::image::linear_from_srgb;
use super::scale::RAMP_STEPS;
use super::shot::{Shot, Target};
use super::sight::Sight;

/// The near plane's distance over the target's. Reversed depth leaves precision to spare.
const NEAR: f64 = 1e-4;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Frame {
    clip_from_place: Mat4,
    studio_from_scene: Mat4,
    origin: Vec4,
    eye: Vec4,
    half_width: Vec4,
    half_height: Vec4,
    target_place: Vec4,
    background: Vec4,
    stripes: Vec4,
    ramp: [[f32; 4]; RAMP_STEPS + 1],
    range: Vec2,
    size: Vec2,
    chosen_instances: [u32; 2],
    line_scale: f32,
    floor_height: f32,
    reach: f32,
    has_shadows: u32,
    wireframe: u32,
    target_is_srgb: u32,
    is_refined: u32,
    chosen_face: u32,
    padding: [u32; 2],
}

impl Frame {
    pub fn sight(&self, pixel_error: f32) -> Sight {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_place.row(row));
        let far = (self.eye - self.target_place).truncate().length();
        // Towards its corners a picture is stretched.
        let stretch = 1.0 + ((self.half_width + self.half_height) / far).length_squared();
        let pixel = 2.0 * self.half_height.length() / self.size.y;
        Sight {
            walls: [w + x, w - x, w + y, w - y].map(|wall| wall / wall.truncate().length()),
            eye: self.eye + self.origin,
            origin: self.origin.truncate(),
            error: pixel_error * if self.eye.w == 0.0 { pixel } else { pixel / (far * stretch) },
        }
    }

    pub fn new(&Shot { scene, camera, picture, scale, highlight }: &Shot, target: &Target) -> Self {
        let size = Vec2::new(target.texture.width() as f32, target.texture.height() as f32);
        let (axes, aspect) = (camera.axes(), f64::from(size.x / size.y));
        let (centre, distance) = (scene.placement.exact(camera.target), camera.distance / scene.placement.radius);
        let half_height = camera.half_height() / scene.placement.radius;
        let origin = centre.as_vec3();
        let target_place = centre - origin.as_dvec3();
        let view_from_place = DMat4::from_mat3(axes.transpose()) * DMat4::from_translation(-target_place);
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
        let (sine, cosine) = picture.stripe_angle.to_radians().sin_cos();
        let vector = |vector: DVec3, w: f32| vector.as_vec3().extend(w);
        Self {
            clip_from_place: (clip_from_view * view_from_place).as_mat4(),
            studio_from_scene: DMat4::from_mat3(scene.studio.transpose()).as_mat4(),
            origin: origin.extend(0.0),
            eye: if camera.orthographic {
                vector(axes.z_axis, 0.0)
            } else {
                vector(target_place + axes.z_axis * distance, 1.0)
            },
            half_width: vector(axes.x_axis * half_height * aspect, 0.0),
            half_height: vector(axes.y_axis * half_height, 0.0),
            target_place: vector(target_place, 1.0),
            background: match picture.background {
                Background::Colour(bytes) => {
                    Vec3::from(bytes.map(|byte| linear_from_srgb(f32::from(byte) / 255.0))).extend(1.0)
                }
                Background::Studio | Background::None => Vec4::ZERO,
            },
            stripes: vector(axes.y_axis * cosine - axes.x_axis * sine, picture.stripes as f32 / PI),
            ramp: std::array::from_fn(|step| {
                let colour = scale.map(|scale| scale.colour(step as f64 / RAMP_STEPS as f64)).unwrap_or_default();
                colour.map(|byte| f32::from(byte) / 255.0)
            }),
            range: scale.map_or(Vec2::Y, |scale| scale.in_units_of(scene.placement.radius)),
            size,
            line_scale: target.line_scale,
            floor_height: scene.floor_height,
            reach: scene.reach,
            has_shadows: u32::from(scene.has_shadows),
            chosen_instances: highlight.instances.map(|instance| instance as u32),
            chosen_face: highlight.face.map_or(u32::MAX, |face| face as u32),
            wireframe: u32::from(picture.wireframe && scene.has_wireframe),
            target_is_srgb: u32::from(target.texture.format().is_srgb()),
            is_refined: u32::from(scene.base.is_some()),
            padding: [0; 2],
        }
    }
}
