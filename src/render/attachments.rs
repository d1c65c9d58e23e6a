//! The textures that are drawn into on the way to a target.

use wgpu::{CommandEncoder, RenderPass, RenderPassTimestampWrites, TextureUsages, TextureView};

use super::gpu::Gpu;
use super::passes::{DEPTH_FORMAT, KEPT_FORMAT};
use super::upload::table_layout;

/// The target's size and format, the samples, and whether pixels are shaded beforehand.
pub(super) type Kind = (wgpu::Extent3d, wgpu::TextureFormat, u32, bool);

pub(super) struct Attachments {
    pub kind: Kind,
    depth: TextureView,
    multisampled: Option<TextureView>,
    kept: Option<Kept>,
}

/// For once.wgsl.
struct Kept {
    colour: TextureView,
    depth: TextureView,
    binding: wgpu::BindGroup,
}

impl Attachments {
    pub fn new(gpu: &Gpu, kind @ (size, format, samples, shades_once): Kind) -> Self {
        let view = |format, samples, usage| {
            let usage = TextureUsages::RENDER_ATTACHMENT | usage;
            gpu.texture([size.width, size.height], format, samples, usage).create_view(&Default::default())
        };
        let kept = || {
            let colour = view(KEPT_FORMAT, 1, TextureUsages::TEXTURE_BINDING);
            let binding = gpu.bind(&table_layout(gpu), [wgpu::BindingResource::TextureView(&colour)]);
            Kept { colour, depth: view(DEPTH_FORMAT, 1, TextureUsages::empty()), binding }
        };
        Self {
            kind,
            depth: view(DEPTH_FORMAT, samples, TextureUsages::empty()),
            multisampled: (samples > 1).then(|| view(format, samples, TextureUsages::empty())),
            kept: shades_once.then(kept),
        }
    }

    /// The pass that shades beforehand, if there is one.
    pub fn begin_keeping<'a>(
        &self,
        encoder: &'a mut CommandEncoder,
        times: Option<RenderPassTimestampWrites>,
    ) -> Option<RenderPass<'a>> {
        self.kept.as_ref().map(|kept| begin(encoder, &kept.colour, None, &kept.depth, times))
    }

    pub fn begin<'a>(
        &self,
        encoder: &'a mut CommandEncoder,
        target: &TextureView,
        times: Option<RenderPassTimestampWrites>,
    ) -> RenderPass<'a> {
        let (view, resolved) = self.multisampled.as_ref().map_or((target, None), |view| (view, Some(target)));
        let mut pass = begin(encoder, view, resolved, &self.depth, times);
        self.kept.iter().for_each(|kept| pass.set_bind_group(2, &kept.binding, &[]));
        pass
    }
}

fn begin<'a>(
    encoder: &'a mut CommandEncoder,
    view: &TextureView,
    resolve_target: Option<&TextureView>,
    depth: &TextureView,
    timestamp_writes: Option<RenderPassTimestampWrites>,
) -> RenderPass<'a> {
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT), store: wgpu::StoreOp::Store };
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        timestamp_writes,
        color_attachments: &[Some(wgpu::RenderPassColorAttachment { view, resolve_target, depth_slice: None, ops })],
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: depth,
            depth_ops,
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
