//! Builds the pipelines for one kind of target, each when it is first used.

use std::cell::OnceCell;

use super::gpu::Gpu;
use super::scene::Scene;
use super::{Background, Picture, net, surface};

pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;

/// What sets one pipeline apart from the others.
pub(super) struct Recipe {
    /// WGSL with the entry points `vertex` and `fragment`.
    pub shader: &'static str,
    pub vertices: Option<wgpu::VertexBufferLayout<'static>>,
    pub topology: wgpu::PrimitiveTopology,
    /// Depth is reversed: nearer is greater.
    pub depth: wgpu::CompareFunction,
    /// Whether it writes depth and covers what is behind, or blends with it.
    pub is_solid: bool,
    pub constants: &'static [(&'static str, f64)],
}

const BACKDROP: Recipe = Recipe {
    shader: concat!(include_str!("../../shaders/frame.wgsl"), include_str!("../../shaders/backdrop.wgsl")),
    vertices: None,
    topology: wgpu::PrimitiveTopology::TriangleList,
    depth: wgpu::CompareFunction::Always,
    is_solid: true,
    constants: &[],
};

pub(super) struct Passes {
    pub format: wgpu::TextureFormat,
    pub samples: u32,
    backdrop: OnceCell<wgpu::RenderPipeline>,
    surface: OnceCell<wgpu::RenderPipeline>,
    net: [OnceCell<wgpu::RenderPipeline>; 2],
}

impl Passes {
    pub fn new(format: wgpu::TextureFormat, samples: u32) -> Self {
        Self { format, samples, backdrop: OnceCell::new(), surface: OnceCell::new(), net: Default::default() }
    }

    pub fn record(&self, gpu: &Gpu, pass: &mut wgpu::RenderPass, scene: &Scene, picture: &Picture) {
        pass.set_bind_group(1, &scene.shadows, &[]);
        if picture.background != Background::None {
            pass.set_pipeline(self.backdrop.get_or_init(|| self.build(gpu, BACKDROP)));
            pass.draw(0..3, 0..1);
        }
        pass.set_pipeline(self.surface.get_or_init(|| self.build(gpu, surface::RECIPE)));
        scene.triangles.draw(pass);
        for (pipeline, recipe) in self.net.iter().zip([net::HIDDEN, net::IN_FRONT]).filter(|_| picture.control_net) {
            pass.set_pipeline(pipeline.get_or_init(|| self.build(gpu, recipe)));
            scene.net.draw(pass);
        }
    }

    fn build(&self, gpu: &Gpu, recipe: Recipe) -> wgpu::RenderPipeline {
        let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: None,
            source: wgpu::ShaderSource::Wgsl(recipe.shader.into()),
        });
        let groups = [gpu.layout(&[Gpu::UNIFORM]), Scene::layout(gpu)];
        let layout = wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups.each_ref().map(Some),
            immediate_size: 0,
        };
        let options = || wgpu::PipelineCompilationOptions { constants: recipe.constants, ..Default::default() };
        let blend = (!recipe.is_solid).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let buffers: Vec<_> = recipe.vertices.iter().cloned().map(Some).collect();
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: None,
            layout: Some(&gpu.device.create_pipeline_layout(&layout)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some("vertex"),
                compilation_options: options(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState { topology: recipe.topology, ..Default::default() },
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(recipe.is_solid),
                depth_compare: Some(recipe.depth),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: self.samples, ..Default::default() },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some("fragment"),
                compilation_options: options(),
                targets: &[Some(wgpu::ColorTargetState {
                    format: self.format,
                    blend,
                    write_mask: wgpu::ColorWrites::ALL,
                })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}
