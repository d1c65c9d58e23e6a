//! The ruled surface, entity 118. It pairs the points of its rails by their own parameters or by arc length,
//! and neither need be the parameter of a rail's spline.

use glam::{DVec2, DVec3};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Fit, QUADRATURE, SplineError, Surface};

use super::curves::BoundedCurve;
use crate::model::CurveGeometry;

/// The rails are followed to this share of their size.
const PRECISION: f64 = 1e-7;

/// Each smooth piece of a rail is measured in so many steps, which holds its length to about 10⁻¹².
const STEPS: usize = 16;
const NEWTON_STEPS: usize = 4;

/// Knots of the two rails that are nearer than this share are one.
const SAME_KNOT: f64 = 1e-9;

/// So many rulings tell whether the rails' splines pair the right points.
const RULINGS_TRIED: usize = 23;

/// A part of a rail that is short enough to be measured at once.
struct Step {
    segment: usize,
    range: [f64; 2],
    /// How far along the rail it starts and ends.
    reach: [f64; 2],
}

pub(super) struct Rail {
    segments: Vec<BoundedCurve>,
    steps: Vec<Step>,
    is_by_length: bool,
    is_reversed: bool,
}

fn length(path: &CurveGeometry, [from, to]: [f64; 2]) -> f64 {
    QUADRATURE.iter().map(|&(share, weight)| path.tangent(mix(from, to, share)).length() * weight * (to - from)).sum()
}

impl Rail {
    pub fn new(segments: Vec<BoundedCurve>, is_by_length: bool, is_reversed: bool) -> Result<Self, String> {
        let (mut steps, mut reached) = (Vec::new(), 0.0);
        for (segment, bounded) in segments.iter().enumerate() {
            for &[from, to] in bounded.curve()?.knots().breaks().array_windows() {
                for step in 0..STEPS {
                    let range = [step, step + 1].map(|step| mix(from, to, step as f64 / STEPS as f64));
                    let start = reached;
                    reached += if is_by_length { length(&bounded.path, range) } else { range[1] - range[0] };
                    steps.push(Step { segment, range, reach: [start, reached] });
                }
            }
        }
        match reached.is_normal() {
            true => Ok(Self { segments, steps, is_by_length, is_reversed }),
            // A rail may be a single point.
            false if is_by_length => Self::new(segments, false, is_reversed),
            false => Err("a rail has no curve".into()),
        }
    }

    fn total(&self) -> f64 {
        self.steps.last().map_or(0.0, |last| last.reach[1])
    }

    fn turned(&self, share: f64) -> f64 {
        if self.is_reversed { 1.0 - share } else { share }
    }

    fn point(&self, share: f64) -> DVec3 {
        let target = self.turned(share) * self.total();
        let index = self.steps.partition_point(|step| step.reach[1] < target).min(self.steps.len() - 1);
        let Step { segment, range: [from, to], reach: [start, end] } = self.steps[index];
        let path = &self.segments[segment].path;
        let mut t = if start < end { mix(from, to, (target - start) / (end - start)) } else { from };
        for _ in (0..NEWTON_STEPS).filter(|_| self.is_by_length) {
            let change = (target - start - length(path, [from, t])) / path.tangent(t).length();
            t = if change.is_finite() { (t + change).max(from).min(to) } else { t };
        }
        path.point(t)
    }

    /// The shares at which it may not be smooth.
    fn breaks(&self) -> impl Iterator<Item = f64> {
        self.steps.iter().step_by(STEPS).map(|step| self.turned(step.reach[0] / self.total()))
    }

    /// Over [0, 1].
    fn spline(&self) -> Result<Curve, SplineError> {
        let parts = self.segments.iter().map(|segment| segment.path.part(segment.range));
        let curve = Curve::joined(&parts.collect::<Result<Vec<_>, _>>()?)?;
        if self.is_reversed { curve.reversed() } else { curve }.on_interval([0.0, 1.0])
    }
}

/// At the file's parameters.
pub(super) fn point(rails: &[Rail; 2], uv: DVec2) -> DVec3 {
    mix(rails[0].point(uv.x), rails[1].point(uv.x), uv.y)
}

/// Exact where the rails' splines have the same rulings, as two lines or two like arcs do.
pub(super) fn surface(rails: &[Rail; 2]) -> Result<Fit, SplineError> {
    let splines = [rails[0].spline()?, rails[1].spline()?];
    let precision = PRECISION * splines[0].control_bounds().union(splines[1].control_bounds()).diagonal();
    let is_ruling = |share: f64| {
        [[0, 1], [1, 0]].into_iter().any(|[one, other]| {
            let t = splines[one].nearest(rails[one].point(share), [0.0, 1.0]).0;
            splines[other].point(t).distance(rails[other].point(share)) <= precision
        })
    };
    let inner = rails.iter().flat_map(Rail::breaks).filter(|share| (SAME_KNOT..1.0 - SAME_KNOT).contains(share));
    let mut breaks: Vec<_> = inner.chain([0.0, 1.0]).collect();
    breaks.sort_by(f64::total_cmp);
    breaks.dedup_by(|later, earlier| *later - *earlier < SAME_KNOT);
    if (0..RULINGS_TRIED).map(|index| (index as f64 + 0.5) / RULINGS_TRIED as f64).all(is_ruling) {
        return Surface::ruled(&splines[0], &splines[1]).map(Fit::from);
    }
    let [from, to] = rails.each_ref().map(|rail| {
        let curve = Curve::following(&breaks, |share| (rail.point(share), DVec3::splat(precision)))?;
        let misses = curve.probes([0.0, 1.0]).map(|share| curve.point(share).distance(rail.point(share)));
        let error = misses.fold(2.0 * precision, f64::max);
        Ok::<_, SplineError>((curve, error))
    });
    let (from, to) = (from?, to?);
    Ok(Fit { surface: Surface::ruled(&from.0, &to.0)?, error: from.1.max(to.1) })
}
