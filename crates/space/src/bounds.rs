use glam::{DAffine3, DVec3};

/// A box with its sides along the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub min: DVec3,
    /// The corner with the greatest coordinates.
    pub max: DVec3,
}

impl Bounds {
    /// It holds no point, and adds nothing to a union.
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    /// The smallest that holds these points.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let mut bounds = Self::EMPTY;
        points.into_iter().for_each(|point| bounds.take_in(point));
        bounds
    }

    /// In place, which saves two copies for each point where code is compiled for size.
    #[inline]
    fn take_in(&mut self, point: DVec3) {
        (self.min, self.max) = (self.min.min(point), self.max.max(point));
    }

    /// The smallest that holds this box and the point.
    #[inline]
    pub fn with(mut self, point: DVec3) -> Self {
        self.take_in(point);
        self
    }

    /// The smallest that holds both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// With a margin on every side.
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Whether it holds no point.
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    /// The box round its image.
    pub fn transformed(&self, transform: &DAffine3) -> Self {
        let corner = |k: usize| DVec3::from([0, 1, 2].map(|axis| [self.min, self.max][k >> axis & 1][axis]));
        Self::around((0..8).filter(|_| !self.is_empty()).map(|k| transform.transform_point3(corner(k))))
    }

    /// Whether all of the other is inside it.
    pub fn contains(&self, other: &Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    /// Whether the two have a point in common.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// From the point to the nearest one in the box; 0 inside it.
    pub fn distance_squared(&self, point: DVec3) -> f64 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO).length_squared()
    }

    /// The spacing of `f64` values at the box's farthest corner.
    #[inline]
    pub fn resolution(&self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element() * f64::EPSILON
    }

    /// The point midway between the corners.
    pub fn centre(&self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    /// The distance between the corners; 0 for a box around nothing.
    pub fn diagonal(&self) -> f64 {
        (self.max - self.min).max(DVec3::ZERO).length()
    }
}
