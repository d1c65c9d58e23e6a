//! Cuts a face at its folds into panels, and gathers what stitching needs to know of each.

use glam::{DVec2, DVec3};

use super::{FaceId, Side, folds};
use crate::space::{Bounds, BoxTree};
use crate::spline::{Curve, QUADRATURE, Surface};

/// Borders within this share of the model's size are the same: about the rounding of a file that
/// was saved with six digits or from single precision.
const STITCH_SHARE_OF_MODEL: f64 = 1e-6;

/// But never more than this share of a panel's width, or a small or thin one would be sewn shut.
const STITCH_SHARE_OF_WIDTH: f64 = 1e-3;

/// A panel narrower than this share of its length is a curve, up to rounding.
const NO_WIDTH: f64 = 1e-12;

/// A panel that is not yet joined to any other.
pub(super) struct LoosePanel {
    pub face: FaceId,
    pub ranges: [[f64; 2]; 2],
    /// In the order of [`Side::ALL`], each by its rising parameter.
    pub sides: [Curve; 4],
    pub reach: f64,
    pub moments: Moments,
}

impl LoosePanel {
    pub fn is_pole(&self, side: Side) -> bool {
        Bounds::around(self.sides[side as usize].points().iter().copied()).diagonal() <= self.reach
    }
}

/// Integrals over a panel, from which the volume behind it follows.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    origin: DVec3,
    pub area: f64,
    /// ∫ n dA.
    normal: DVec3,
    /// ∫ (x − origin)·n dA.
    flux: f64,
    /// The greatest distance across the panel, in its narrower direction.
    width: f64,
}

impl Moments {
    /// The signed volume of the cone from `apex` to the panel.
    pub fn volume_from(&self, apex: DVec3) -> f64 {
        (self.flux + (self.origin - apex).dot(self.normal)) / 3.0
    }

    fn of(surface: &Surface, ranges: [[f64; 2]; 2], origin: DVec3) -> Self {
        let [u, v] = surface.axes();
        let mut sum = Self { origin, ..Self::default() };
        for spans in v.spans_in(ranges[1]).flat_map(|v| u.spans_in(ranges[0]).map(move |u| [u, v])) {
            let patch = surface.patch(spans, origin);
            let stretch = [0, 1].map(|axis| (ranges[axis][1] - ranges[axis][0]) / spans[axis].width());
            for (v, v_weight) in QUADRATURE {
                for (u, u_weight) in QUADRATURE {
                    let [point, du, dv] = patch.point_and_tangents(DVec2::new(u, v));
                    let normal = du.cross(dv) * (u_weight * v_weight);
                    sum.area += normal.length();
                    sum.normal += normal;
                    sum.flux += point.dot(normal);
                    let (du, dv) = (du * stretch[0], dv * stretch[1]);
                    sum.width = sum
                        .width
                        .max((du.cross(dv).length_squared() / du.length_squared().max(dv.length_squared())).sqrt());
                }
            }
        }
        sum
    }
}

/// The panels of a face, less those without area; and whether one of those strays from the others.
pub(super) fn cut(
    face: FaceId,
    surface: &Surface,
    cuts: Option<&[Vec<f64>; 2]>,
    model_size: f64,
) -> (Vec<LoosePanel>, bool) {
    let mut breaks = folds::breaks(surface);
    for (axis, breaks) in breaks.iter_mut().enumerate() {
        breaks.extend(cuts.into_iter().flat_map(|cuts| &cuts[axis]));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
    }
    let bounds = Bounds::around(surface.points().iter().copied());
    let rounding = (NO_WIDTH * bounds.diagonal()).max(16.0 * bounds.resolution());
    let rectangles = breaks[1].windows(2).flat_map(|v| breaks[0].windows(2).map(move |u| [[u[0], u[1]], [v[0], v[1]]]));
    let panel = |ranges: [[f64; 2]; 2]| {
        let moments = Moments::of(surface, ranges, surface.point(DVec2::new(ranges[0][0], ranges[1][0])));
        let reach = (STITCH_SHARE_OF_MODEL * model_size).min(STITCH_SHARE_OF_WIDTH * moments.width).max(rounding);
        let sides = Side::ALL.map(|side| side_curve(surface, ranges, side));
        LoosePanel { face, ranges, sides, reach, moments }
    };
    let has_area = |panel: &LoosePanel| panel.moments.width > 4.0 * rounding;
    let mut panels = Vec::new();
    for whole in rectangles.map(panel) {
        if has_area(&whole) && Side::ALL.into_iter().all(|side| whole.is_pole(side)) {
            // A border that is all one point has no edge to start a mesh from, and its quarters do.
            let [u, v] = whole.ranges.map(|[low, high]| [[low, low.midpoint(high)], [low.midpoint(high), high]]);
            let quarters = [[u[0], v[0]], [u[1], v[0]], [u[0], v[1]], [u[1], v[1]]];
            panels.extend(quarters.into_iter().filter(|ranges| ranges.iter().all(|[low, high]| low < high)).map(panel));
        } else {
            panels.push(whole);
        }
    }
    let (kept, dropped): (Vec<_>, Vec<_>) = panels.into_iter().partition(has_area);
    let strays = strays(surface, &dropped, &kept, (STITCH_SHARE_OF_MODEL * bounds.diagonal()).max(16.0 * rounding));
    (kept, strays)
}

/// Whether a panel without area is anywhere off the borders of the others. Repeated rows of control
/// points give one that lies between its neighbours, and it is no loss.
fn strays(surface: &Surface, dropped: &[LoosePanel], kept: &[LoosePanel], reach: f64) -> bool {
    if dropped.is_empty() {
        return false;
    }
    let sides: Vec<&Curve> = kept.iter().flat_map(|panel| &panel.sides).collect();
    let tree = BoxTree::new(sides.iter().map(|side| Bounds::around(side.points().iter().copied())));
    let is_off = |point: DVec3| {
        tree.nearest(point, reach, |side| sides[side].nearest(point, sides[side].knots().domain()).1) > reach
    };
    dropped.iter().any(|panel| {
        let probes = |axis: usize| panel.sides[axis].probes(panel.ranges[axis]).chain(panel.ranges[axis]);
        probes(1).any(|v| probes(0).any(|u| is_off(surface.point(DVec2::new(u, v)))))
    })
}

fn side_curve(surface: &Surface, ranges: [[f64; 2]; 2], side: Side) -> Curve {
    let across = 1 - side.along();
    let t = ranges[across][side.end()];
    let inside = if side.end() == 0 { t } else { t.next_down() };
    surface.iso_curve(across, surface.axes()[across].span_at(inside), t, ranges[side.along()])
}
