//! A conic or a line that crosses the axis it is turned about sweeps one surface on each side of it.
//! This finds the one that a face lies on.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3, Vec3Swizzles};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, SplineError};

use super::{Conic, CurveGeometry};

/// A point within this share of the path's size of the axis is on it.
pub(super) const ON_AXIS: f64 = 1e-5;

/// Crossings are looked for between this many even steps.
const STEPS: usize = 64;
const HALVINGS: usize = 52;

/// So many of a face's points tell which lobe it is on.
const LOBE_SAMPLES: usize = 6;

impl CurveGeometry {
    /// The part of `range` between two crossings of the frame's z that sweeps over `points`. Of two
    /// that both do, it is the one on the side of the frame's x.
    pub(super) fn lobe(&self, frame: &DAffine3, range: [f64; 2], points: &[DVec3]) -> Result<Curve, SplineError> {
        let (whole, inverse) = (self.part(range)?, frame.inverse());
        if let Self::Spline(_) = self {
            return Ok(whole);
        }
        let near = ON_AXIS * whole.control_bounds().diagonal();
        let local = |t: f64| inverse.transform_point3(self.point(t));
        let stops = if let &Self::Conic { kind: Conic::Ellipse, x, y, .. } = self {
            // From where it is farthest out, so that no crossing is at an end.
            let start = y.dot(frame.x_axis).atan2(x.dot(frame.x_axis));
            match crossings(local, [start, start + TAU], near)[..] {
                [first, second] => vec![second - TAU, first, second],
                _ => return Ok(whole),
            }
        } else {
            [range[0]].into_iter().chain(crossings(local, range, near)).chain([range[1]]).collect()
        };
        let rated = |&[from, to]: &[f64; 2]| {
            let (curve, side) = (self.part([from, to]).ok()?, local(from.midpoint(to)).x.signum());
            let residual = |&point: &DVec3| {
                let point = inverse.transform_point3(point);
                let turned = frame.transform_point3(DVec3::new(side * point.xy().length(), 0.0, point.z));
                curve.nearest(turned, curve.knots().domain()).1
            };
            let residual = near + points.iter().step_by(points.len() / LOBE_SAMPLES + 1).map(residual).sum::<f64>();
            Some((if side > 0.0 { residual } else { 2.0 * residual }, curve))
        };
        let lobes = stops.array_windows().filter(|_| stops.len() > 2).filter_map(rated);
        Ok(lobes.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(whole, |best| best.1))
    }
}

/// The parameters at which x changes its sign with y within `near` of 0.
fn crossings(point: impl Fn(f64) -> DVec3, [from, to]: [f64; 2], near: f64) -> Vec<f64> {
    let is_ahead = |t: f64| point(t).x > 0.0;
    let root = |[mut low, mut high]: [f64; 2]| {
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            *(if is_ahead(middle) == is_ahead(low) { &mut low } else { &mut high }) = middle;
        }
        low
    };
    let steps = (0..STEPS).map(|k| [k, k + 1].map(|k| mix(from, to, k as f64 / STEPS as f64)));
    steps.filter(|&[a, b]| is_ahead(a) != is_ahead(b)).map(root).filter(|&t| point(t).y.abs() <= near).collect()
}
