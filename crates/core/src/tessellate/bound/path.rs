//! The way that a straight line on the mesh takes through the uv plane.

use glam::{DVec2, DVec3};
use loftsman_spline::Descent;

use crate::tessellate::chart::Chart;
use crate::tessellate::sample::{SurfacePoint, shared_side};

/// Steps of Gauss–Newton that one projection may take.
const PROJECTION_STEPS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// It crosses a knot line, and has to be split there.
    Crossing,
    /// It lies in one span, and will be replaced by two better halves should it slide too much.
    Trial,
    Settled,
}

/// Everything about a path follows from its two ends and from how it was split, and is the same
/// in both directions. So the cells on its two sides agree on it without having to meet.
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// The Bézier point between the ends, in the same span as they are.
    pub control: DVec2,
    /// How many halvings led to it.
    pub depth: u8,
    pub stage: Stage,
}

impl Path {
    /// The parabola that best leaves both ends as the projection of the chord on the surface does.
    #[inline(always)]
    pub fn between(chart: &Chart, from: &SurfacePoint, to: &SurfacePoint, depth: u8) -> Self {
        let (span, fixed) = if chart.patches.len() == 1 {
            ([DVec2::ZERO, DVec2::ONE], shared_side(from.uv, to.uv))
        } else {
            let [u, v] = [0, 1].map(|axis| chart.breaks_around(axis, from.uv[axis], to.uv[axis]));
            if u.len() > 2 || v.len() > 2 {
                return Self { control: from.uv, depth, stage: Stage::Crossing };
            }
            let fixed = [u, v].iter().position(|breaks| breaks.len() == 1);
            ([DVec2::new(u[0], v[0]), DVec2::new(u[u.len() - 1], v[v.len() - 1])], fixed)
        };
        let control = (from.uv + to.uv) / 2.0 + (lead(chart, from, to, fixed) + lead(chart, to, from, fixed)) / 4.0;
        Self { control: control.max(span[0]).min(span[1]), depth, stage: Stage::Trial }
    }

    /// A surface point between the ends, and the two parts. Unless the path is settled, the surface point is found
    /// anew, to within `precision`.
    pub fn split(
        &self,
        chart: &Chart,
        from: &SurfacePoint,
        to: &SurfacePoint,
        precision: f64,
    ) -> (SurfacePoint, [Self; 2]) {
        let through = |middle: SurfacePoint, depth| {
            (middle, [Self::between(chart, from, &middle, depth), Self::between(chart, &middle, to, depth)])
        };
        if self.stage == Stage::Crossing {
            return through(crossing(chart, from, to, precision), self.depth);
        }
        let (before, after, depth) = ((from.uv + self.control) / 2.0, (self.control + to.uv) / 2.0, self.depth + 1);
        let middle = sample_for(chart, (before + after) / 2.0, (from.point + to.point) / 2.0);
        if self.stage == Stage::Settled {
            return (middle, [before, after].map(|control| Self { control, depth, stage: Stage::Settled }));
        }
        through(project(chart, middle, shared_side(from.uv, to.uv), precision), depth)
    }
}

/// The derivative at `from` of the chord's projection.
#[inline(always)]
fn lead(chart: &Chart, from: &SurfacePoint, to: &SurfacePoint, fixed: Option<usize>) -> DVec2 {
    let straight = to.uv - from.uv;
    let mut step = straight;
    if from.regular {
        step = from.pull_back_along(to.point - from.point, fixed);
        // Near a singular point the pull-back is wild. Held to the path's length, it shrinks with it.
        let size = |step: DVec2| (step.abs() * chart.extent).element_sum();
        if size(step - straight) > size(straight) {
            step = straight + (step - straight) * (size(straight) / size(step - straight));
        }
    }
    step
}

/// For a path that crosses knot lines, the parameter to split it in, and how many lines of that
/// parameter it crosses. Lines of u come first.
pub(super) fn crossed(chart: &Chart, from: DVec2, to: DVec2) -> (usize, usize) {
    let count = |axis: usize| chart.breaks_around(axis, from[axis], to[axis]).len().saturating_sub(2);
    if count(0) > 0 { (0, count(0)) } else { (1, count(1)) }
}

/// Where the chord passes over the middle one of the knot lines between its ends.
fn crossing(chart: &Chart, from: &SurfacePoint, to: &SurfacePoint, precision: f64) -> SurfacePoint {
    let (axis, _) = crossed(chart, from.uv, to.uv);
    let (from, to) = if from.uv[axis] < to.uv[axis] { (from, to) } else { (to, from) };
    let lines = chart.breaks_around(axis, from.uv[axis], to.uv[axis]);
    let room = chart.breaks_around(1 - axis, from.uv[1 - axis], to.uv[1 - axis]);
    let placed = |mut uv: DVec2, share: f64| {
        (uv[axis], uv[1 - axis]) = (lines[lines.len() / 2], uv[1 - axis].max(room[0]).min(room[room.len() - 1]));
        sample_for(chart, uv, from.point + (to.point - from.point) * share)
    };

    let mut share = (lines[lines.len() / 2] - from.uv[axis]) / (to.uv[axis] - from.uv[axis]);
    let (mut sample, mut stride) = (placed(from.uv + (to.uv - from.uv) * share, share), 1.0);
    let fixed = (room.len() == 1).then_some(1 - axis);
    for _ in 0..PROJECTION_STEPS {
        // Slide along the chord until its point lies over the line, and then along the line.
        let (along, back) =
            (sample.pull_back_along(to.point - from.point, fixed), sample.pull_back_along(-sample.residual, fixed));
        let slid = (share - stride * back[axis] / along[axis]).clamp(share / 8.0, 1.0 - (1.0 - share) / 8.0);
        if !(sample.residual.cross(sample.normal).length() > precision && slid.is_finite()) {
            break;
        }
        let moved = placed(sample.uv + back * stride + along * (slid - share), slid);
        let aside = |sample: &SurfacePoint| sample.residual.cross(sample.normal).length();
        if aside(&moved) < aside(&sample) - precision / 2.0 {
            (sample, share, stride) = (moved, slid, 1.0);
        } else if aside(&moved) < aside(&sample) + precision / 2.0 {
            break;
        } else {
            stride /= 4.0;
        }
    }
    sample
}

pub(super) fn sample_for(chart: &Chart, uv: DVec2, point: DVec3) -> SurfacePoint {
    SurfacePoint::at(chart, uv).paired_with(point)
}

/// Moves a surface point over the surface towards its point. Any result is sound; a near one is tight.
pub(super) fn project(chart: &Chart, sample: SurfacePoint, fixed: Option<usize>, precision: f64) -> SurfacePoint {
    let mut descent = Descent { precision, steps: PROJECTION_STEPS, ..Descent::DEFAULT };
    if let Some(axis) = fixed {
        descent.domain.iter_mut().for_each(|corner| corner[axis] = sample.uv[axis]);
    }
    sample.projected(chart, &descent)
}
