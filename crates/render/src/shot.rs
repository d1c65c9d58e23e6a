//! What a frame shows, and where it goes.

use super::camera::Camera;
use super::picture::Picture;
use super::scale::Scale;
use super::upload::Uploaded;

/// Lines are a pixel wide in a picture up to this tall, and in proportion in a taller one.
const LINE_SCALE_HEIGHT: f32 = 900.0;

/// A texture to draw into.
pub struct Target<'a> {
    pub texture: &'a wgpu::Texture,
    /// Physical pixels for each pixel of line width.
    pub line_scale: f32,
}

impl<'a> Target<'a> {
    pub(super) fn new(texture: &'a wgpu::Texture) -> Self {
        Self { texture, line_scale: (texture.height() as f32 / LINE_SCALE_HEIGHT).max(1.0) }
    }
}

/// What is drawn as chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Highlight {
    /// The first, and the one after the last.
    pub instances: [usize; 2],
    /// If it is only one face of those, as their part numbers it.
    pub face: Option<usize>,
}

/// What to draw.
#[derive(Clone, Copy)]
pub struct Shot<'a> {
    pub scene: &'a Uploaded,
    pub camera: &'a Camera,
    pub picture: &'a Picture,
    pub scale: Option<Scale>,
    pub highlight: Highlight,
}
