//! Quadratic forms on the uv plane: fundamental forms and the metrics made from them.

use std::ops::{Add, Mul};

use glam::DVec2;

/// A symmetric 2 × 2 matrix.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Form {
    pub uu: f64,
    pub uv: f64,
    pub vv: f64,
}

impl Form {
    #[inline(always)]
    pub fn times(self, d: DVec2) -> DVec2 {
        DVec2::new(self.uu * d.x + self.uv * d.y, self.uv * d.x + self.vv * d.y)
    }

    /// The squared length of `d`, if the form is a metric.
    #[inline(always)]
    pub fn of(self, d: DVec2) -> f64 {
        self.times(d).dot(d)
    }

    #[inline(always)]
    pub fn determinant(self) -> f64 {
        self.uu * self.vv - self.uv * self.uv
    }

    /// The inverse, times the determinant.
    #[inline(always)]
    pub fn adjugate(self) -> Self {
        Self { uu: self.vv, uv: -self.uv, vv: self.uu }
    }
}

impl Add for Form {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { uu: self.uu + other.uu, uv: self.uv + other.uv, vv: self.vv + other.vv }
    }
}

impl Mul<f64> for Form {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self { uu: self.uu * factor, uv: self.uv * factor, vv: self.vv * factor }
    }
}
