//! A scene on the GPU.

use glam::DMat3;
use wgpu::{BindingResource, BufferUsages, TextureFormat, TextureSampleType};

use super::base::Triangle;
use super::copies::Draw;
use super::draw_data::DrawData;
use super::gpu::Gpu;
use super::occlusion::{FLOOR_SIZE, MAP_SIZE, MAPS_ACROSS, Occlusion};
use super::overlay::Overlay;
use super::placement::Placement;
use super::refine::{self, BaseBuffer};
use super::surface::Batch;

pub(super) struct Buffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub draws: Vec<Draw>,
}

pub struct Uploaded {
    pub(super) placement: Placement,
    pub(super) studio: DMat3,
    pub(super) floor_height: f32,
    pub(super) has_shadows: bool,
    pub(super) has_wireframe: bool,
    pub(super) has_clear_faces: bool,
    pub(super) has_copies: bool,
    pub(super) reach: f32,
    pub(super) inexact: Option<String>,
    pub(super) bindings: wgpu::BindGroup,
    pub(super) batches: Vec<Buffers>,
    /// With this, the batches have only the bodies with several instances.
    pub(super) base: Option<BaseBuffer>,
    /// Why a mesh that was to be refined is not.
    pub(super) unrefined: Option<&'static str>,
    pub(super) lines: Vec<(Overlay, wgpu::BindGroup, Vec<Draw>)>,
}

impl Uploaded {
    pub fn new(gpu: &Gpu, scene: DrawData) -> Self {
        let occlusion = &scene.shadows.occlusion;
        let buffers = |Batch { vertices, indices, draws }| Buffers {
            vertices: gpu.buffer(BufferUsages::VERTEX, &vertices),
            indices: gpu.buffer(BufferUsages::INDEX, &indices),
            draws,
        };
        let lines = scene.lines.iter().map(|lines| {
            let table = gpu.table::<4>(bytemuck::cast_slice(&lines.all)).create_view(&Default::default());
            (lines.overlay, gpu.bind(&table_layout(gpu), [BindingResource::TextureView(&table)]), lines.draws.clone())
        });
        let tables = [
            gpu.table(&scene.splines.records),
            gpu.table::<4>(bytemuck::cast_slice(&scene.copies)),
            gpu.table(&vec![[0; 2]; scene.copies.len()]),
        ];
        let base = scene.base.as_ref().filter(|base| gpu.holds_base(base.triangles.len())).map(|base| BaseBuffer {
            // A binding must have room for one.
            triangles: match &base.triangles[..] {
                [] => gpu.blank(BufferUsages::STORAGE, size_of::<Triangle>() as u64),
                triangles => gpu.buffer(BufferUsages::STORAGE, triangles),
            },
            candidates: base.candidates.clone(),
            error: base.error,
            tables: tables.clone(),
        });
        Self {
            unrefined: (scene.base.is_some() && base.is_none()).then_some(refine::TOO_LARGE),
            placement: scene.placement,
            studio: scene.shadows.studio,
            floor_height: occlusion.floor_height,
            has_shadows: !occlusion.heights.is_empty(),
            has_wireframe: scene.has_wireframe,
            has_clear_faces: scene.has_clear_faces,
            has_copies: scene.has_copies,
            reach: scene.reach,
            inexact: scene.inexact(),
            bindings: bindings(gpu, occlusion, &tables),
            lines: lines.collect(),
            batches: scene
                .batches
                .into_iter()
                .filter(|batch| base.is_none() || batch.has_copies())
                .map(buffers)
                .collect(),
            base,
        }
    }

    /// If none is refined.
    pub(super) fn triangle_count(&self) -> usize {
        self.batches.iter().flat_map(|batch| &batch.draws).map(|draw| draw.items.len() / 3 * draw.copies.len()).sum()
    }

    pub(super) fn layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
        gpu.layout(&[
            Gpu::UNIFORM,
            texture(TextureSampleType::Float { filterable: false }),
            texture(TextureSampleType::Float { filterable: true }),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            texture(TextureSampleType::Uint),
            texture(TextureSampleType::Uint),
            texture(TextureSampleType::Uint),
        ])
    }
}

fn texture(sample_type: TextureSampleType) -> wgpu::BindingType {
    wgpu::BindingType::Texture { sample_type, view_dimension: wgpu::TextureViewDimension::D2, multisampled: false }
}

/// For a pass's own texture of integers.
pub(super) fn table_layout(gpu: &Gpu) -> wgpu::BindGroupLayout {
    gpu.layout(&[texture(TextureSampleType::Uint)])
}

fn bindings(gpu: &Gpu, occlusion: &Occlusion, tables: &[wgpu::Texture; 3]) -> wgpu::BindGroup {
    let [splines, copies, plan] = tables.each_ref().map(|table| table.create_view(&Default::default()));
    let axes = occlusion.views.map(|view| [view.x_axis, view.y_axis, view.z_axis].map(|axis| axis.extend(0.0)));
    let (mag_filter, min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor { mag_filter, min_filter, ..Default::default() });
    gpu.bind(
        &Uploaded::layout(gpu),
        [
            gpu.buffer(BufferUsages::UNIFORM, &axes).as_entire_binding(),
            BindingResource::TextureView(&gpu.image(
                MAPS_ACROSS * MAP_SIZE,
                TextureFormat::Rgba32Float,
                &occlusion.heights,
            )),
            BindingResource::TextureView(&gpu.image(FLOOR_SIZE, TextureFormat::Rg8Unorm, &occlusion.floor)),
            BindingResource::Sampler(&sampler),
            BindingResource::TextureView(&splines),
            BindingResource::TextureView(&copies),
            BindingResource::TextureView(&plan),
        ],
    )
}
