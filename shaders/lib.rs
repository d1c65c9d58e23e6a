//! The renderer's WGSL programs. WGSL has no imports, so each is the files that it needs, one after another.

macro_rules! program {
    ($($file:literal),+) => { concat!($(include_str!($file)),+) };
}

/// The studio's wall and floor.
pub const BACKDROP: &str = program!("frame.wgsl", "backdrop.wgsl");

/// Lines and points.
pub const LINES: &str = program!("frame.wgsl", "copies.wgsl", "lines.wgsl");

/// Triangles, shaded from the exact surfaces.
pub const SURFACE: &str = program!(
    "frame.wgsl",
    "copies.wgsl",
    "spline.wgsl",
    "exact.wgsl",
    "studio.wgsl",
    "analysis.wgsl",
    "surface.wgsl",
    "once.wgsl"
);

/// The compute passes that refine a mesh for the camera.
pub const REFINE: &str = program!("frame.wgsl", "copies.wgsl", "spline.wgsl", "exact.wgsl", "refine.wgsl");

/// The functions that evaluate a spline, with no entry point.
pub const SPLINE: &str = program!("copies.wgsl", "spline.wgsl");
