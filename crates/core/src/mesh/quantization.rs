//! Positions as three numbers of 16 bits.

use glam::DVec3;
use loftsman_space::Bounds;

/// Cubic, so that normals need no correction.
#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    pub origin: DVec3,
    pub step: f64,
}

impl Lattice {
    /// No more than this share of a tolerance is given up to a lattice: a third more triangles is what that costs.
    pub const MOST_OF_TOLERANCE: f64 = 0.25;

    pub fn over(bounds: Bounds) -> Self {
        Self { origin: bounds.min, step: (bounds.max - bounds.min).max_element().max(0.0) / f64::from(u16::MAX) }
    }

    /// The farthest that a point in the box is from the lattice.
    pub fn error(self) -> f64 {
        self.step * 3f64.sqrt() / 2.0
    }

    pub fn nearest(self, point: DVec3) -> [u16; 3] {
        ((point - self.origin) / self.step).round().to_array().map(|steps| steps as u16)
    }

    pub fn point(self, steps: [u16; 3]) -> DVec3 {
        self.origin + DVec3::from(steps.map(f64::from)) * self.step
    }
}
