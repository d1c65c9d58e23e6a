//! A picture on its way back from the GPU, which a browser cannot wait for.

use loftsman_core::Error;

use super::Image;
use super::gpu::{Gpu, Readback};
use crate::figure::Figure;

#[derive(Default)]
pub struct Capture {
    /// From the left.
    panes: Vec<(wgpu::Texture, Readback)>,
    /// What is written over them, and its pixels to a point.
    pub(super) annotations: Option<(Figure, f32)>,
}

fn stride(texture: &wgpu::Texture) -> u32 {
    (4 * texture.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}

impl Capture {
    pub(super) fn add_pane(&mut self, gpu: &Gpu, texture: wgpu::Texture) {
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = gpu.blank(usage, u64::from(stride(&texture)) * u64::from(texture.height()));
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride(&texture)), ..Default::default() };
        let target = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), target, texture.size());
        gpu.queue.submit([encoder.finish()]);
        self.panes.push((texture, Readback::start(buffer)));
    }

    pub fn has_arrived(&self) -> bool {
        self.panes.iter().all(|pane| pane.1.has_arrived())
    }

    /// Once it has arrived.
    pub fn image(&self) -> Result<Image, Error> {
        let pane = |(texture, bytes): &(wgpu::Texture, Readback)| {
            let size = [texture.width(), texture.height()];
            Ok::<_, Error>(Image::of_rows(size, &bytes.contents()?, stride(texture), texture.format().is_srgb()))
        };
        let mut image = pane(&self.panes[0])?;
        for right in &self.panes[1..] {
            image = image.beside(&pane(right)?);
        }
        self.annotations.iter().for_each(|(figure, scale)| image.paint(figure, *scale));
        Ok(image)
    }
}
