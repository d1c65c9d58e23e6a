//! How the viewer meshes. Of the tolerance and the segments, the one that was set last rules.

use loftsman_core::{Equal, Method, Options, Tolerance};

/// The tolerance slider's range, as shares of the model's size.
pub(super) const TOLERANCES: [f64; 2] = [1e-6, 0.1];
pub(super) const PIXEL_ERRORS: [f64; 2] = [0.1, 32.0];
pub(super) const MOST_SEGMENTS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    pub method: Method,
    pub comparison: Option<Equal>,
    pub tolerance: Option<Tolerance>,
    pub max_angle: Option<f64>,
    pub max_edge: Option<f64>,
    segments: Option<usize>,
    max_triangles: usize,
    allow_self_intersections: bool,
    /// These two apply while the mesh is adaptive.
    min_angle: Option<f64>,
    off_surface: bool,
}

impl Settings {
    pub fn new(options: &Options) -> Self {
        let &Options {
            method, tolerance, max_angle, max_edge, segments, max_triangles, allow_self_intersections, ..
        } = options;
        Self {
            method,
            comparison: None,
            tolerance,
            max_angle,
            max_edge,
            segments,
            max_triangles,
            allow_self_intersections,
            min_angle: options.min_angle,
            off_surface: options.off_surface,
        }
    }

    pub fn options(&self) -> Options {
        let Self { method, tolerance, max_angle, max_edge, max_triangles, allow_self_intersections, .. } = *self;
        let mut options = Options::default();
        (options.method, options.max_triangles) = (method, max_triangles);
        if self.is_on_gpu() {
            return options;
        }
        (options.tolerance, options.max_angle, options.max_edge) = (tolerance, max_angle, max_edge);
        (options.segments, options.allow_self_intersections) = (self.segments(), allow_self_intersections);
        if method == Method::Adaptive || self.comparison.is_some() {
            (options.min_angle, options.off_surface) = (self.min_angle, self.off_surface);
        }
        options
    }

    /// The limits are then kept for later, and do not apply.
    pub fn is_on_gpu(&self) -> bool {
        self.method == Method::Gpu && self.comparison.is_none()
    }

    pub fn has_grid(&self) -> bool {
        self.method == Method::Uniform || self.comparison.is_some()
    }

    pub fn segments(&self) -> Option<usize> {
        self.segments.filter(|_| self.has_grid())
    }

    pub fn set_segments(&mut self, segments: usize) {
        (self.segments, self.tolerance, self.max_angle, self.max_edge) = (Some(segments), None, None, None);
    }

    pub fn set_tolerance(&mut self, tolerance: Tolerance) {
        (self.segments, self.tolerance) = (None, Some(tolerance));
    }

    /// About `factor` times fewer triangles.
    pub fn coarsen(&mut self, factor: f64) {
        if !self.options().has_limit() && self.segments().is_none() {
            self.tolerance = Some(Tolerance::DEFAULT);
        }
        self.tolerance = self.tolerance.map(|tolerance| tolerance.times(factor));
        self.max_angle = self.max_angle.map(|angle| angle * factor.sqrt());
        self.max_edge = self.max_edge.map(|length| length * factor.sqrt());
        let scaled = |count: usize| count as f64 / factor.sqrt();
        self.segments = self.segments.map(|count| {
            if factor < 1.0 { (scaled(count).round() as usize).max(count + 1) } else { (scaled(count) as usize).max(1) }
        });
    }

    /// Lets go of lengths that were meant for a model of this size, which another may be far from.
    pub fn leave(&mut self, size: f64) {
        if let Some(Tolerance::Absolute(distance)) = self.tolerance {
            self.tolerance = Some(Tolerance::Relative(distance / size));
        }
        self.max_edge = None;
    }
}
