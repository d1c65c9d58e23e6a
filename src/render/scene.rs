//! A model and its mesh on the GPU.

use glam::{DMat3, DVec3, Vec3};

use super::gpu::Gpu;
use super::net::Net;
use super::occlusion::{FLOOR_SIZE, MAP_SIZE, MAPS_ACROSS, Occlusion};
use super::surface::Triangles;
use crate::{Mesh, Model};

/// The change to scene units, in which a model of any size and place suits `f32`.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    centre: DVec3,
    pub radius: f64,
}

impl Placement {
    pub fn exact(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.radius
    }

    pub fn of(&self, point: DVec3) -> Vec3 {
        self.exact(point).as_vec3()
    }
}

pub(crate) struct Scene {
    pub(super) placement: Placement,
    pub(super) studio_from_scene: DMat3,
    pub(super) floor_height: f32,
    pub(super) shadows: wgpu::BindGroup,
    pub(super) triangles: Triangles,
    pub(super) net: Net,
}

impl Scene {
    /// The lamps stand in the frame `studio`. Only a scene made with `wireframe` can show one.
    pub fn new(gpu: &Gpu, model: &Model, mesh: &Mesh, studio: DMat3, wireframe: bool) -> Self {
        let bounds = model.bounds();
        let placement = Placement { centre: bounds.centre(), radius: (bounds.diagonal() / 2.0).max(f64::MIN_POSITIVE) };
        let to_studio = studio.transpose().as_mat3();
        let points: Vec<Vec3> = mesh.positions().iter().map(|&point| to_studio * placement.of(point)).collect();
        let occlusion =
            Occlusion::of(mesh.triangles().iter().map(|triangle| triangle.map(|vertex| points[vertex as usize])));
        Self {
            placement,
            studio_from_scene: studio.transpose(),
            floor_height: occlusion.floor_height,
            shadows: shadows(gpu, &occlusion),
            triangles: Triangles::new(gpu, mesh, placement, wireframe),
            net: Net::new(gpu, model, placement),
        }
    }

    pub(super) fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        let texture = |filterable| wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable },
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        gpu.layout(&[
            Gpu::UNIFORM,
            texture(false),
            texture(true),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ])
    }
}

fn shadows(gpu: &Gpu, occlusion: &Occlusion) -> wgpu::BindGroup {
    let views = gpu.buffer(
        wgpu::BufferUsages::UNIFORM,
        &occlusion.views.map(|view| [view.x_axis, view.y_axis, view.z_axis].map(|axis| axis.extend(0.0))),
    );
    let heights = gpu.image(MAPS_ACROSS * MAP_SIZE, wgpu::TextureFormat::Rgba32Float, &occlusion.heights);
    let floor = gpu.image(FLOOR_SIZE, wgpu::TextureFormat::Rg8Unorm, &occlusion.floor);
    let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor { mag_filter, min_filter, ..Default::default() });
    let (heights, floor) = (wgpu::BindingResource::TextureView(&heights), wgpu::BindingResource::TextureView(&floor));
    gpu.bind(&Scene::layout(gpu), [views.as_entire_binding(), heights, floor, wgpu::BindingResource::Sampler(&sampler)])
}
