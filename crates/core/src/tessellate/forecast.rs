//! Estimates how many triangles a subface will take before any is made, and so how many tiles.

use glam::{DVec2, DVec3};

use super::estimator::ErrorEstimator;
use super::sample::SurfacePoint;

/// The area of an average triangle in the metric. An equilateral one at an error ratio of 1 has 0.32 where
/// the surface is convex, and the best on a saddle has 0.56.
const TRIANGLE_AREA: f64 = 0.3;

/// Samples along each side of a span, for a chart of a few free-form spans and for any other.
const SAMPLES: [usize; 2] = [4, 2];

/// A subface is cut into tiles of about this many triangles. They can be filled at once, and each fits
/// in a processor's cache; the cuts cost about 1% more triangles.
const TILE: f64 = 12_000.0;

pub(super) struct Forecast {
    pub triangles: f64,
    /// How many segments it takes to cross the subface along u and along v.
    crossing: DVec2,
}

impl Forecast {
    pub const FLAT: Self = Self { triangles: 2.0, crossing: DVec2::ONE };

    /// `holds` tells the points of the unit square that are not trimmed away.
    pub fn of(estimator: &ErrorEstimator, holds: impl Fn(DVec2) -> bool) -> Self {
        let chart = estimator.chart;
        let samples =
            SAMPLES[usize::from(chart.patches.len() > 8 || chart.twist.is_some() || chart.revolution.is_some())];
        let (mut area, mut crossing) = (0.0, DVec2::ZERO);
        for span in 0..chart.patches.len() {
            let (_, low, width) = chart.span([span % chart.span_count(0), span / chart.span_count(0)]);
            let cell = width / samples as f64;
            for index in 0..samples * samples {
                let place = DVec2::new((index % samples) as f64, (index / samples) as f64) + 0.5;
                let (sample, jet) = SurfacePoint::with_jet(chart, low + cell * place, |sample, jet| (sample, *jet));
                let metric = estimator.vertex_from(sample, &jet, None).metric;
                let along = |tangent: DVec3, bend: DVec3, by_surface: f64| {
                    let speed = tangent.length();
                    (estimator.density(tangent.cross(bend).length() / speed.powi(3)) * speed * speed)
                        .max(by_surface)
                        .sqrt()
                };
                area += if holds(sample.uv) { metric.determinant().max(0.0).sqrt() * cell.x * cell.y } else { 0.0 };
                crossing += DVec2::new(along(jet.du, jet.duu, metric.uu), along(jet.dv, jet.dvv, metric.vv))
                    * (cell.x * cell.y);
            }
        }
        Self { triangles: area / TRIANGLE_AREA + crossing.element_sum(), crossing }
    }

    /// How many tiles to cut it into along u and along v, if it is large enough to need that.
    pub fn tiles(&self) -> Option<[usize; 2]> {
        let tiles = Some(self.triangles / TILE).filter(|&tiles| tiles >= 2.0)?;
        let along_u = (tiles * self.crossing.x / self.crossing.y).sqrt().clamp(1.0, tiles).round();
        Some([along_u, (tiles / along_u).round()].map(|count| (count as usize).max(1)))
    }
}
