//! The textures that are drawn into on the way to a target.

use wgpu::{CommandEncoder, LoadOp, RenderPass, RenderPassTimestampWrites, StoreOp, TextureUsages, TextureView};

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

    /// Without a target, it is the pass that shades beforehand. `ends` says whether this slice of the pass is its first,
    /// and whether it is its last.
    pub fn begin<'a>(
        &self,
        encoder: &'a mut CommandEncoder,
        target: Option<&TextureView>,
        [is_first, is_last]: [bool; 2],
        timestamp_writes: Option<RenderPassTimestampWrites>,
    ) -> RenderPass<'a> {
        let (view, resolve_target, depth) = match (target, &self.kept, &self.multisampled) {
            (Some(target), _, Some(view)) => (view, is_last.then_some(target), &self.depth),
            (Some(target), _, None) => (target, None, &self.depth),
            (None, Some(kept), _) => (&kept.colour, None, &kept.depth),
            (None, None, _) => unreachable!("only a kind that shades once has that pass"),
        };
        let load = if is_first { LoadOp::Clear(wgpu::Color::TRANSPARENT) } else { LoadOp::Load };
        let ops = wgpu::Operations { load, store: StoreOp::Store };
        let depth_ops = Some(wgpu::Operations {
            load: if is_first { LoadOp::Clear(0.0) } else { LoadOp::Load },
            store: if is_last { StoreOp::Discard } else { StoreOp::Store },
        });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            timestamp_writes,
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view,
                resolve_target,
                depth_slice: None,
                ops,
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depth,
                depth_ops,
                stencil_ops: None,
            }),
            ..Default::default()
        });
        self.kept.iter().filter(|_| target.is_some()).for_each(|kept| pass.set_bind_group(2, &kept.binding, &[]));
        pass
    }
}
