//! Pictures with wgpu, and plots of curves. Use them through the `loftsman` crate.

#[doc(hidden)]
mod annotations;
mod attachments;
mod base;
#[doc(hidden)]
mod camera;
#[doc(hidden)]
mod capture;
mod copies;
mod cut;
#[doc(hidden)]
mod draw_data;
#[doc(hidden)]
pub mod figure;
mod frame;
#[doc(hidden)]
mod gpu;
mod image;
mod isocurves;
mod lines;
#[doc(hidden)]
mod occlusion;
#[doc(hidden)]
mod orbit;
mod overlay;
mod passes;
#[doc(hidden)]
mod pick;
mod picture;
mod placement;
mod plan;
pub mod plot;
mod recipe;
#[doc(hidden)]
mod refine;
mod renderer;
#[doc(hidden)]
mod scale;
mod section;
#[doc(hidden)]
mod shadows;
#[doc(hidden)]
mod shot;
mod sight;
mod splines;
mod stage;
mod statistics;
mod steps;
mod surface;
mod timer;
#[doc(hidden)]
mod upload;
#[doc(hidden)]
mod visible;

pub use image::Image;
pub use picture::{Background, Normals, Picture, Shading, View};
pub use renderer::Renderer;
pub use section::Section;
pub use stage::Stage;
pub use statistics::Statistics;
/// The version of wgpu whose devices and textures are taken.
pub use wgpu;

/// What the viewer needs besides. Like all that is hidden from the documentation, it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::annotations::{annotations, caption, covered};
    pub use crate::camera::Camera;
    pub use crate::capture::Capture;
    pub use crate::draw_data::DrawData;
    pub use crate::gpu::Gpu;
    pub use crate::occlusion::{Cloud, Occlusion};
    pub use crate::pick::{Hit, Picker, Ray};
    pub use crate::refine::NO_COMPUTE;
    pub use crate::renderer::Refined;
    pub use crate::scale::{Ranges, Scale};
    pub use crate::shadows::Shadows;
    pub use crate::shot::{Highlight, Shot, Target};
    pub use crate::upload::Uploaded;
    pub use crate::visible::{Body, Visible};
}
