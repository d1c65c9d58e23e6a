//! A chart's cylinder, cone, sphere or torus, as a signed distance.

use glam::{DMat3, DVec2, DVec3};

use crate::model::Analytic;

/// A spline is its analytic surface if its samples are within this share of its size of that, beside rounding.
const SAME_SURFACE: f64 = 1e-8;

/// The curve that is turned about z. Its points are a distance from that axis and a height along it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meridian {
    /// The points whose product with the unit normal is the offset. The normal points away from the axis.
    Line { normal: DVec2, offset: f64 },
    /// With its centre at height 0, and on the axis for a sphere.
    Circle { distance: f64, radius: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Revolution {
    /// Relative to the chart's origin.
    centre: DVec3,
    to_local: DMat3,
    pub meridian: Meridian,
    /// For u and for v, the most radians that the surface turns by in one unit of the chart.
    pub turn: DVec2,
    /// How far the chart may be from it, with the rounding of a distance.
    pub slack: f64,
}

impl Meridian {
    /// Positive on the side that it bends away from.
    #[inline(always)]
    pub fn distance(&self, local: DVec3) -> f64 {
        let flat = DVec2::new(local.truncate().length(), local.z);
        match *self {
            Self::Line { normal, offset } => normal.dot(flat) - offset,
            Self::Circle { distance, radius } => flat.with_x(flat.x - distance).length() - radius,
        }
    }

    /// Its image in the axis, which sweeps the cone's other nappe or the torus's other lobe.
    fn mirrored(self) -> Self {
        match self {
            Self::Line { normal, offset } => Self::Line { normal: normal.with_y(-normal.y), offset: -offset },
            Self::Circle { distance, radius } => Self::Circle { distance: -distance, radius },
        }
    }
}

impl Revolution {
    /// `samples` are points of the chart, whose size and rounding are given. `None` for a plane, and if they are off it.
    pub fn new(
        analytic: &Analytic,
        origin: DVec3,
        samples: [DVec3; 3],
        turn: DVec2,
        [size, rounding]: [f64; 2],
    ) -> Option<Self> {
        let line = |radius: f64, half_angle: f64| {
            let normal = DVec2::from_angle(-half_angle);
            Meridian::Line { normal, offset: normal.x * radius }
        };
        let (frame, meridian, radius) = match *analytic {
            Analytic::Plane { .. } => return None,
            Analytic::Cylinder { frame, radius } => (frame, line(radius, 0.0), radius),
            Analytic::Cone { frame, radius, half_angle } => (frame, line(radius, half_angle), radius),
            Analytic::Sphere { frame, radius } => (frame, Meridian::Circle { distance: 0.0, radius }, radius),
            Analytic::Torus { frame, major_radius: distance, minor_radius: radius } => {
                (frame, Meridian::Circle { distance, radius }, distance.abs() + radius)
            }
        };
        let (axis, centre) = (frame.z_axis.try_normalize()?, frame.translation - origin);
        let (x, y) = axis.any_orthonormal_pair();
        let to_local = DMat3::from_cols(x, y, axis).transpose();
        let rounding = rounding + 16.0 * f64::EPSILON * (centre.length() + radius.abs());
        [meridian, meridian.mirrored()].into_iter().find_map(|meridian| {
            let misses = samples.map(|point| meridian.distance(to_local * (point - centre)).abs());
            let is_convex = !matches!(meridian, Meridian::Line { normal, .. } if normal.x <= 0.0);
            let slack = 2.0 * misses.into_iter().fold(0.0, f64::max) + rounding;
            (is_convex && misses.iter().all(|&miss| miss <= SAME_SURFACE * size + rounding)).then_some(Self {
                centre,
                to_local,
                meridian,
                turn,
                slack,
            })
        })
    }

    #[inline(always)]
    pub fn local(&self, point: DVec3) -> DVec3 {
        self.to_local * (point - self.centre)
    }
}
