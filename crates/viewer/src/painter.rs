//! Draws a frame: each pane into a texture of its own if it has changed, and the interface over them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{FullOutput, TextureId};
use loftsman_core::{Error, Method};
use loftsman_render::internal::{Camera, Capture, Gpu, Highlight, NO_COMPUTE, Scale, Shot, Target, Uploaded};
use loftsman_render::{Picture, Renderer};
use wgpu::{FilterMode, TextureFormat, TextureUsages};

use super::canvas::Canvas;
use super::platform::IS_BROWSER;
use super::state::{Mode, State, Tone};

/// egui numbers the textures that it is given from 0.
pub(super) const PANE_TEXTURES: [TextureId; 2] = [TextureId::User(0), TextureId::User(1)];

/// A software adapter draws a moving view at half size, until it has rested this long.
const REST: Duration = Duration::from_millis(350);

/// How soon the GPU is asked again for what had not come back.
const READBACK_INTERVAL: Duration = Duration::from_millis(50);

/// All that the panes' textures depend on, beside the scenes.
type Drawn = (Camera, Picture, Option<Scale>, Highlight);

pub(super) struct Painter {
    gpu: Arc<Gpu>,
    renderer: Renderer,
    interface: egui_wgpu::Renderer,
    is_software: bool,
    scenes: Vec<Uploaded>,
    textures: [wgpu::Texture; 2],
    drawn: Option<Drawn>,
    failure: Option<String>,
    screenshot: Option<(PathBuf, Capture)>,
}

fn pane_texture(gpu: &Gpu, size: [u32; 2]) -> wgpu::Texture {
    gpu.texture(size, TextureFormat::Rgba8Unorm, 1, TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING)
}

impl Painter {
    pub fn new(canvas: &Canvas) -> Self {
        let gpu = Arc::clone(&canvas.gpu);
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        let mut interface = egui_wgpu::Renderer::new(&gpu.device, canvas.format, options);
        let textures = PANE_TEXTURES.map(|_| pane_texture(&gpu, [1, 1]));
        for texture in &textures {
            interface.register_native_texture(
                &gpu.device,
                &texture.create_view(&Default::default()),
                FilterMode::Linear,
            );
        }
        Self {
            renderer: Renderer::on(Arc::clone(&gpu)),
            is_software: gpu.is_software(),
            gpu,
            interface,
            scenes: Vec::new(),
            textures,
            drawn: None,
            failure: None,
            screenshot: None,
        }
    }

    /// What cannot be drawn is reported in the window. Only a window that is lost is an error.
    pub fn paint(&mut self, canvas: &mut Canvas, state: &mut State, mut output: FullOutput) -> Result<(), Error> {
        let outcome = self
            .paint_panes(state, output.pixels_per_point)
            .and_then(|()| self.take_screenshot(state))
            .and_then(|()| self.write_screenshot(state))
            .and_then(|()| self.ask_for_count(state));
        // The first failure names the cause, and those after it only that.
        if let Err(error) = outcome
            && !state.notices.iter().any(|notice| Some(&notice.1) == self.failure.as_ref())
        {
            self.failure = Some(error.to_string());
            state.complain(error);
            state.window.request_repaint();
        }
        let Gpu { device, queue, .. } = &*self.gpu;
        for (&id, changes) in &output.textures_delta.set {
            changes.iter().for_each(|change| self.interface.update_texture(device, queue, id, change));
        }
        let primitives = state.window.tessellate(output.shapes, output.pixels_per_point);
        let outcome = canvas.draw(|texture| {
            let size_in_pixels = [texture.width(), texture.height()];
            let screen = egui_wgpu::ScreenDescriptor { size_in_pixels, pixels_per_point: output.pixels_per_point };
            let mut encoder = device.create_command_encoder(&Default::default());
            let uploads = self.interface.update_buffers(device, queue, &mut encoder, &primitives, &screen);
            let attachment = wgpu::RenderPassColorAttachment {
                view: &texture.create_view(&Default::default()),
                resolve_target: None,
                depth_slice: None,
                ops: wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store },
            };
            let pass = wgpu::RenderPassDescriptor { color_attachments: &[Some(attachment)], ..Default::default() };
            self.interface.render(&mut encoder.begin_render_pass(&pass).forget_lifetime(), &primitives, &screen);
            queue.submit(uploads.into_iter().chain([encoder.finish()]));
        });
        output.textures_delta.free.iter().for_each(|id| self.interface.free_texture(id));
        output.textures_delta.clear();
        outcome
    }

    fn paint_panes(&mut self, state: &mut State, pixels_per_point: f32) -> Result<(), Error> {
        if let Some(scenes) = state.fresh_scenes.take() {
            self.scenes.clear();
            self.scenes.extend(scenes.into_iter().map(|scene| Uploaded::new(&self.gpu, scene)));
            self.drawn = None;
        }
        let (Some(camera), mut picture) =
            (state.camera.filter(|_| state.mode == Mode::Surfaces), state.picture.clone())
        else {
            return Ok(());
        };
        let is_moving = state.window.input(|input| input.time) - state.moved_at < REST.as_secs_f64();
        let is_hurried = self.is_software && (is_moving || state.document.is_editing());
        if is_hurried {
            (picture.size, picture.multisample) = (picture.size.map(|side| side.div_ceil(2)), false);
        }
        if is_hurried && is_moving {
            state.window.request_repaint_after(REST);
        }
        let (scale, highlight) = (state.scale(), state.highlight());
        let wanted = Some((camera, picture.clone(), scale, highlight));
        if std::mem::replace(&mut self.drawn, wanted) == self.drawn {
            return Ok(());
        }

        let line_scale = if is_hurried { pixels_per_point / 2.0 } else { pixels_per_point };
        for ((scene, texture), id) in self.scenes.iter().zip(&mut self.textures).zip(PANE_TEXTURES) {
            if [texture.width(), texture.height()] != picture.size {
                *texture = pane_texture(&self.gpu, picture.size);
                let view = texture.create_view(&Default::default());
                self.interface.update_egui_texture_from_wgpu_texture(&self.gpu.device, &view, FilterMode::Linear, id);
            }
            let shot = Shot { scene, camera: &camera, picture: &picture, scale, highlight };
            self.renderer.render(&shot, &Target { texture, line_scale })?;
        }
        Ok(())
    }

    fn ask_for_count(&mut self, state: &mut State) -> Result<(), Error> {
        if state.settings.method == Method::Gpu && !self.gpu.can_refine() {
            (state.settings.method, state.notices) = (Method::Adaptive, vec![(Tone::Warning, NO_COMPUTE.into())]);
            state.window.request_repaint();
        }
        let Some(scene) = self.scenes.first() else { return Ok(()) };
        match self.renderer.refined(scene)? {
            Some(refined) if std::mem::replace(&mut state.refined, refined) == refined => {}
            _ => state.window.request_repaint_after(READBACK_INTERVAL),
        }
        Ok(())
    }

    /// The panes with their captions and legend, as `render` and `compare` would draw them.
    fn take_screenshot(&mut self, state: &mut State) -> Result<(), Error> {
        let (Some(path), Some(camera)) = (state.files.screenshot.take(), &state.camera) else { return Ok(()) };
        let mut picture = state.picture.clone();
        picture.size[0] *= self.scenes.len() as u32;
        let shot =
            |scene| Shot { scene, camera, picture: &picture, scale: state.scale(), highlight: Default::default() };
        let shots: Vec<_> = self.scenes.iter().map(shot).collect();
        self.screenshot = Some((path, self.renderer.start_capture(&shots, &state.captions(), |_, _| Ok(()))?));
        Ok(())
    }

    fn write_screenshot(&mut self, state: &mut State) -> Result<(), Error> {
        let Some((path, capture)) = self.screenshot.take() else { return Ok(()) };
        self.gpu.poll(!IS_BROWSER)?;
        if capture.has_arrived() {
            state.write_screenshot(path, capture.image()?);
        } else {
            self.screenshot = Some((path, capture));
            state.window.request_repaint_after(READBACK_INTERVAL);
        }
        Ok(())
    }

    #[cfg(target_arch = "wasm32")]
    pub fn adapter(&self) -> String {
        self.renderer.adapter()
    }
}
