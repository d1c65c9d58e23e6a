//! Drawing for another program: with its device, into its textures, frame after frame.

use std::sync::Arc;

use glam::DVec2;
use loftsman_core::{Error, Mesh, Model};

use super::camera::Camera;
use super::gpu::Gpu;
use super::scale::{Ranges, Scale};
use super::shot::{Shot, Target};
use super::upload::Uploaded;
use super::{Picture, Renderer, Statistics};

/// A model and its mesh on a [`Renderer`]'s device, ready to be drawn from any camera.
pub struct Stage {
    scene: Uploaded,
    camera: Camera,
    ranges: Option<Ranges>,
}

impl Renderer {
    /// A renderer on a device that the caller has. wgpu's errors go to that device's own handler.
    pub fn with_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::on(Arc::new(Gpu::of(device.clone(), queue.clone())))
    }

    /// Uploads a mesh of `model`. The picture sets what stays the same from frame to frame: the
    /// overlays, the section, the exploding, the up direction, the lamps, and the camera that is used where a frame gives no eye.
    ///
    /// # Errors
    ///
    /// If the picture's settings make no sense.
    pub fn stage(&self, model: &Model, mesh: &Mesh, picture: &Picture) -> Result<Stage, Error> {
        picture.check()?;
        let model = &*model.exploded(picture.explode);
        let (camera, mut ranges) = (Camera::new(picture, DVec2::ZERO, model, mesh), None);
        Scale::new(picture, || *ranges.insert(Ranges::of(model, &[mesh])));
        Ok(Stage { scene: self.upload(model, mesh, picture, &camera)?, camera, ranges })
    }

    /// Submits one frame to the queue, and does not wait for it, but for a software adapter with millions of triangles. The
    /// texture must be a render attachment with one sample, and its size takes the place of the picture's. No legend is
    /// drawn.
    ///
    /// # Errors
    ///
    /// If the picture's settings make no sense, or the adapter cannot draw it.
    pub fn draw_to(&mut self, stage: &Stage, picture: &Picture, texture: &wgpu::Texture) -> Result<(), Error> {
        picture.check()?;
        let camera = stage.camera.aimed(picture);
        let scale = stage.ranges.and_then(|ranges| Scale::new(picture, || ranges));
        self.render(
            &Shot { scene: &stage.scene, camera: &camera, picture, scale, highlight: Default::default() },
            &Target::new(texture),
        )
    }

    /// Waits for the last frame of a stage to be finished.
    ///
    /// # Errors
    ///
    /// If the device is lost.
    pub fn statistics(&mut self, stage: &Stage) -> Result<Statistics, Error> {
        self.statistics_of(&stage.scene)
    }
}
