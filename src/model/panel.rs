//! Cuts a face at its folds into panels, and gathers what stitching needs to know of each.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::arrangement::{Arrangement, Leg};
use super::moments::{Moments, Rule};
use super::{Course, Face, FaceId, Region, Side, folds};
use crate::space::{Bounds, BoxTree};
use crate::spline::{Curve, Surface};

/// Borders within this share of the model's size are the same: about the rounding of a file that
/// was saved with six digits or from single precision.
const STITCH_SHARE_OF_MODEL: f64 = 1e-6;

/// But never more than this share of a panel's width, or a small or thin one would be sewn shut.
const STITCH_SHARE_OF_WIDTH: f64 = 1e-3;

/// The same for a distance that the caller chose.
const CHOSEN_SHARE_OF_WIDTH: f64 = 0.1;

/// A panel narrower than this share of its length is a curve, up to rounding.
const NO_WIDTH: f64 = 1e-12;

/// A trim's curve in space is made to this share of its surface's size.
const TRIM_PRECISION: f64 = 1e-8;

/// A panel that is not yet joined to any other.
pub(super) struct LoosePanel {
    pub face: FaceId,
    pub ranges: [[f64; 2]; 2],
    /// Unless it is trimmed, its four sides in order.
    pub border: Vec<Stretch>,
    pub is_trimmed: bool,
    pub poles: [bool; 4],
    pub reach: f64,
    /// How far closing the gaps in its loops has moved its border.
    pub slack: f64,
    pub moments: Moments,
}

pub(super) struct Stretch {
    pub course: Course,
    /// In space, by the course's parameter.
    pub curve: Curve,
    /// Whether the border runs as that parameter rises.
    pub rises: bool,
    /// A stretch that starts where this one ends.
    pub next: usize,
}

impl Stretch {
    fn run(&self) -> (&Course, [f64; 2]) {
        let [from, to] = self.curve.knots().domain();
        (&self.course, if self.rises { [from, to] } else { [to, from] })
    }
}

impl LoosePanel {
    pub fn is_pole(&self, stretch: usize) -> bool {
        matches!(self.border[stretch].course, Course::Side(side) if self.poles[side as usize])
    }

    /// The part of this whole panel that `legs` go round. `None` if they do not close.
    fn trimmed(&self, surface: &Surface, legs: Vec<Leg>, moves: &[[DVec2; 2]]) -> Option<Self> {
        let starts: FxHashMap<_, _> = legs.iter().enumerate().map(|(index, leg)| (leg.vertices[0], index)).collect();
        let bounds = Bounds::around(surface.points().iter().copied());
        let precision = (TRIM_PRECISION * bounds.diagonal()).min(self.reach / 8.0).max(64.0 * bounds.resolution());
        let stretch = |Leg { course, run: [from, to], vertices }: Leg| {
            let curve = match &course {
                Course::Side(side) => self.border[*side as usize].curve.part([from.min(to), from.max(to)]),
                Course::Trim(trace) => surface.curve_over(&trace.curve, self.ranges, precision).ok()?,
            };
            Some(Stretch { course, curve, rises: from < to, next: *starts.get(&vertices[1])? })
        };
        let border: Vec<_> =
            legs.into_iter().filter(|leg| leg.run[0] != leg.run[1]).map(stretch).collect::<Option<_>>()?;
        let [low, high] = surface.domain();
        let moved =
            |ends: &[DVec2; 2]| ends.map(|at| surface.point(low + (high - low) * at.clamp(DVec2::ZERO, DVec2::ONE)));
        let slack = moves.iter().map(moved).map(|[from, to]| from.distance(to)).fold(0.0, f64::max);
        let moments = self.moments.within(surface, self.ranges, border.iter().map(Stretch::run), Rule::BySpan);
        border.iter().all(|stretch| stretch.next < border.len()).then_some(Self {
            border,
            is_trimmed: true,
            slack,
            moments,
            ..*self
        })
    }
}

/// What becomes of a face.
#[derive(Default)]
pub(super) struct Cut {
    /// Less those without area.
    pub panels: Vec<LoosePanel>,
    pub loss: Option<String>,
    pub region: Option<Region>,
}

pub(super) fn cut(id: FaceId, face: &Face, cuts: Option<&[Vec<f64>; 2]>, model_size: f64, stitch: Option<f64>) -> Cut {
    let (surface, lost) = (&face.surface, |cause: &str| Cut { loss: Some(cause.into()), ..Cut::default() });
    if let Some(fault) = &face.fault {
        return lost(fault);
    }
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
        let usual = (STITCH_SHARE_OF_MODEL * model_size).min(STITCH_SHARE_OF_WIDTH * moments.width);
        let reach = stitch.map_or(usual, |chosen| chosen.min(CHOSEN_SHARE_OF_WIDTH * moments.width)).max(rounding);
        let side = |side: Side| Stretch {
            course: Course::Side(side),
            curve: side_curve(surface, ranges, side),
            rises: side.rises(),
            next: (side as usize + 1) % 4,
        };
        let border = Side::ALL.map(side);
        let poles = border.each_ref().map(|side| side.curve.control_bounds().diagonal() <= reach);
        LoosePanel { face: id, ranges, border: border.into(), is_trimmed: false, poles, reach, slack: 0.0, moments }
    };
    let has_area = |panel: &LoosePanel| panel.moments.width > 4.0 * rounding;
    if !face.loops.is_empty() {
        let Ok(Arrangement { region, borders }) = Arrangement::new(&face.loops, &breaks) else {
            return lost("its trims lie far outside its domain");
        };
        let kept =
            rectangles.zip(borders).filter(|(_, legs)| !legs.is_empty()).map(|(ranges, legs)| (panel(ranges), legs));
        let trimmed = kept.filter(|(whole, _)| has_area(whole)).map(|(whole, legs)| {
            if legs.iter().any(|leg| matches!(leg.course, Course::Trim(_))) {
                whole.trimmed(surface, legs, &region.moves)
            } else {
                Some(whole)
            }
        });
        return match trimmed.collect() {
            Some(panels) => Cut { panels, loss: None, region: Some(region) },
            None => lost("its trims run too close together to tell what they keep"),
        };
    }
    let mut panels = Vec::new();
    for whole in rectangles.map(panel) {
        if has_area(&whole) && whole.poles == [true; 4] {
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
    Cut {
        panels: kept,
        loss: strays.then(|| "only a part of it, which is a curve and has no area".into()),
        region: None,
    }
}

/// Whether a panel without area is anywhere off the borders of the others. Repeated rows of control
/// points give one that lies between its neighbours, and it is no loss.
fn strays(surface: &Surface, dropped: &[LoosePanel], kept: &[LoosePanel], reach: f64) -> bool {
    if dropped.is_empty() {
        return false;
    }
    let sides: Vec<&Curve> = kept.iter().flat_map(|panel| &panel.border).map(|side| &side.curve).collect();
    let tree = BoxTree::new(sides.iter().map(|side| Bounds::around(side.points().iter().copied())));
    let is_off = |point: DVec3| {
        tree.nearest(point, reach, |side| sides[side].nearest(point, sides[side].knots().domain()).1) > reach
    };
    dropped.iter().any(|panel| {
        let probes = |axis: usize| panel.border[axis].curve.probes(panel.ranges[axis]).chain(panel.ranges[axis]);
        probes(1).any(|v| probes(0).any(|u| is_off(surface.point(DVec2::new(u, v)))))
    })
}

pub(super) fn side_curve(surface: &Surface, ranges: [[f64; 2]; 2], side: Side) -> Curve {
    let across = 1 - side.along();
    let t = ranges[across][side.end()];
    let inside = if side.end() == 0 { t } else { t.next_down() };
    surface.iso_curve(across, surface.axes()[across].span_at(inside), t, ranges[side.along()])
}
