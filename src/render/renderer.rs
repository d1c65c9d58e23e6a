use std::sync::Arc;

use super::camera::Camera;
use super::frame::Frame;
use super::gpu::Gpu;
use super::passes::{DEPTH_FORMAT, Passes};
use super::scene::Scene;
use super::{Image, Picture, Shading};
use crate::{Error, Mesh, Model};

/// Lines are a pixel wide in a picture up to this tall, and in proportion in a taller one.
const LINE_SCALE_HEIGHT: f32 = 900.0;

/// A texture to draw into.
pub(crate) struct Target<'a> {
    pub texture: &'a wgpu::Texture,
    /// Physical pixels for each pixel of line width.
    pub line_scale: f32,
}

/// The textures that are drawn into on the way to a target.
struct Attachments {
    depth: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
}

/// A graphics device, ready to draw. Making one is slow, so keep it for many pictures.
pub struct Renderer {
    gpu: Arc<Gpu>,
    uniforms: wgpu::Buffer,
    bindings: wgpu::BindGroup,
    /// Both are for the last target, and are made again when the next is unlike it.
    passes: Option<Passes>,
    attachments: Option<Attachments>,
}

impl Renderer {
    /// Takes the best adapter there is; a software one will do, and no display is needed. The
    /// environment variable `WGPU_BACKEND` can choose `vulkan`, `gl`, `metal` or `dx12`.
    ///
    /// # Errors
    ///
    /// If there is no adapter. The message says what to install.
    pub fn new() -> Result<Self, Error> {
        Ok(Self::on(Arc::new(Gpu::headless()?)))
    }

    pub(crate) fn on(gpu: Arc<Gpu>) -> Self {
        let uniforms = gpu.buffer(wgpu::BufferUsages::UNIFORM, &[0u8; size_of::<Frame>()]);
        let bindings = gpu.bind(&gpu.layout(&[Gpu::UNIFORM]), [uniforms.as_entire_binding()]);
        Self { gpu, uniforms, bindings, passes: None, attachments: None }
    }

    /// The adapter's name and backend, for a report.
    pub fn adapter(&self) -> String {
        let info = self.gpu.adapter.get_info();
        format!("{} ({})", info.name, info.backend)
    }

    /// Draws a mesh of `model`.
    ///
    /// # Errors
    ///
    /// If the picture's settings make no sense, or the adapter cannot draw it.
    pub fn draw(&mut self, model: &Model, mesh: &Mesh, picture: &Picture) -> Result<Image, Error> {
        picture.check()?;
        self.draw_from(&Camera::new(picture, model, mesh), model, mesh, picture)
    }

    pub(crate) fn draw_from(
        &mut self,
        camera: &Camera,
        model: &Model,
        mesh: &Mesh,
        picture: &Picture,
    ) -> Result<Image, Error> {
        let longest = self.gpu.device.limits().max_texture_dimension_2d;
        if picture.size.iter().any(|&side| side > longest) {
            return Err(Error::Graphics(format!("this graphics adapter draws at most {longest} pixels a side")));
        }
        let scene = Scene::new(&self.gpu, model, mesh, camera.studio(), picture.wireframe);
        // Normals are data, and the way through linear light and back would round them.
        let format = if picture.shading == Shading::Normals {
            wgpu::TextureFormat::Rgba8Unorm
        } else {
            wgpu::TextureFormat::Rgba8UnormSrgb
        };
        let texture = self.gpu.texture(
            picture.size,
            format,
            1,
            wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        );
        self.render(
            &scene,
            camera,
            picture,
            &Target { texture: &texture, line_scale: (picture.size[1] as f32 / LINE_SCALE_HEIGHT).max(1.0) },
        )?;
        Image::read(&self.gpu, &texture)
    }

    pub(crate) fn render(
        &mut self,
        scene: &Scene,
        camera: &Camera,
        picture: &Picture,
        target: &Target,
    ) -> Result<(), Error> {
        let (gpu, format, samples) = (&*self.gpu, target.texture.format(), if picture.multisample { 4 } else { 1 });
        if self.passes.take_if(|passes| (passes.format, passes.samples) != (format, samples)).is_some() {
            self.attachments = None;
        }
        self.attachments.take_if(|attachments| attachments.depth.texture().size() != target.texture.size());
        let passes = self.passes.get_or_insert_with(|| Passes::new(format, samples));
        let attachments = self.attachments.get_or_insert_with(|| {
            let size = [target.texture.width(), target.texture.height()];
            let attachment = |format| {
                gpu.texture(size, format, samples, wgpu::TextureUsages::RENDER_ATTACHMENT)
                    .create_view(&Default::default())
            };
            Attachments {
                depth: attachment(DEPTH_FORMAT),
                multisampled: picture.multisample.then(|| attachment(format)),
            }
        });

        gpu.queue.write_buffer(&self.uniforms, 0, bytemuck::bytes_of(&Frame::new(scene, camera, picture, target)));
        let view = target.texture.create_view(&Default::default());
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: attachments.multisampled.as_ref().unwrap_or(&view),
                resolve_target: attachments.multisampled.as_ref().map(|_| &view),
                depth_slice: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
                    store: wgpu::StoreOp::Store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &attachments.depth,
                depth_ops: Some(wgpu::Operations { load: wgpu::LoadOp::Clear(0.0), store: wgpu::StoreOp::Discard }),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_bind_group(0, &self.bindings, &[]);
        passes.record(gpu, &mut pass, scene, picture);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
        gpu.check()
    }
}
