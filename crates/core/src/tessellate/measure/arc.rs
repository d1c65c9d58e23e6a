//! The boundary of a trimmed face: its pcurves on its surface, in arcs that are nearly straight.

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, nearest_on_triangle};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Span};

use crate::Face;

/// An arc is halved until its points keep within this share of its length of those of its chord.
const STRAIGHTNESS: f64 = 0.05;

/// A span of a pcurve is halved at most so often, which ends the halving at a cusp or a pole.
const MAX_HALVINGS: usize = 12;

/// The shares of an arc at which it is compared with its chord, and how much farther it may stray between them.
const PROBES: [f64; 3] = [0.21, 0.5, 0.79];
const SAG_MARGIN: f64 = 2.0;

/// Enough for a bracket that is only ever halved to shrink to the spacing of `f64`.
const MAX_STEPS: usize = 56;

/// A step below this share of the distance changes that by the square of the share.
const SETTLED: f64 = 1e-5;

/// A point of a loop is on the face if the face is beside it at both of these shares of the domain. Two loops that
/// run along each other, but for rounding, have no surface between them.
const BESIDE: [f64; 2] = [1e-5, 1e-8];

pub(super) struct Arc<'a> {
    face: &'a Face,
    /// Over the unit square.
    pcurve: &'a Curve,
    range: [f64; 2],
    /// Holds it in the unit square.
    pub uv_bounds: Bounds,
    ends: [DVec3; 2],
    /// How far it may be from its chord.
    sag: f64,
}

/// None if the face is not trimmed.
pub(super) fn arcs(face: &Face) -> Vec<Arc<'_>> {
    let mut arcs = Vec::new();
    for pcurve in face.region().into_iter().flat_map(|region| region.curves()) {
        let mut open: Vec<_> = pcurve.knots().spans().map(|span| (span, 0)).collect();
        while let Some((span, halvings)) = open.pop() {
            let (arc, is_straight) = Arc::new(face, pcurve, span);
            if halvings == MAX_HALVINGS || is_straight && !arc.crosses_a_span() {
                arcs.push(arc);
            } else {
                let [low, high] = span.range;
                let halves = [[low, low.midpoint(high)], [low.midpoint(high), high]];
                open.extend(halves.map(|range| (Span { range, ..span }, halvings + 1)));
            }
        }
    }
    arcs
}

impl<'a> Arc<'a> {
    /// With whether it is straight enough.
    fn new(face: &'a Face, pcurve: &'a Curve, span: Span) -> (Self, bool) {
        let uv_bounds = pcurve.segment(span).control_bounds();
        let mut arc = Self { face, pcurve, range: span.range, uv_bounds, ends: [DVec3::ZERO; 2], sag: 0.0 };
        arc.ends = [0.0, 1.0].map(|share| arc.point(share));
        let ([start, end], mut uneven) = (arc.ends, 0.0f64);
        for share in PROBES {
            let point = arc.point(share);
            uneven = uneven.max(point.distance(start.lerp(end, share)));
            arc.sag = arc.sag.max(SAG_MARGIN * arc.distance_to_chord(point));
        }
        // Along a pole, all that there is to see is rounding.
        let rounding = super::ROUNDING * Bounds::around(arc.ends).resolution();
        (arc, uneven <= STRAIGHTNESS * start.distance(end) + rounding)
    }

    /// Whether a whole knot span of the surface, with all that it may hide, could lie between two probes.
    fn crosses_a_span(&self) -> bool {
        let [low, high] = [self.uv_bounds.min, self.uv_bounds.max].map(|corner| self.uv(corner.truncate()));
        let axes = self.face.surface().axes();
        (0..2).any(|axis| axes[axis].spans_in([low[axis], high[axis]]).nth(2).is_some())
    }

    fn uv(&self, at: DVec2) -> DVec2 {
        let [low, high] = self.face.surface().domain();
        (low + (high - low) * at).clamp(low, high)
    }

    /// The point of the unit square at a share of the arc, and the derivative by that share.
    fn on_pcurve(&self, share: f64) -> [DVec2; 2] {
        let (at, tangent) = self.pcurve.point_and_tangent(mix(self.range[0], self.range[1], share));
        [at.truncate(), tangent.truncate() * (self.range[1] - self.range[0])]
    }

    pub fn point(&self, share: f64) -> DVec3 {
        self.face.surface().point(self.uv(self.on_pcurve(share)[0]))
    }

    fn point_and_tangent(&self, share: f64) -> [DVec3; 2] {
        let ([at, tangent], [low, high]) = (self.on_pcurve(share), self.face.surface().domain());
        let [point, du, dv] = self.face.surface().point_and_tangents(self.uv(at));
        // Outside the domain it slides along the side.
        let speed = DVec2::select(at.cmplt(DVec2::ZERO) | at.cmpgt(DVec2::ONE), DVec2::ZERO, tangent * (high - low));
        [point, du * speed.x + dv * speed.y]
    }

    pub fn borders_face(&self, share: f64) -> bool {
        let [at, tangent] = self.on_pcurve(share);
        let holds = |at: DVec2| at == at.clamp(DVec2::ZERO, DVec2::ONE) && self.face.holds(self.uv(at));
        let aside = tangent.normalize_or_zero().perp();
        [aside, -aside].into_iter().any(|aside| BESIDE.iter().all(|&step| holds(at + aside * step)))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.ends).grown(self.sag)
    }

    fn distance_to_chord(&self, point: DVec3) -> f64 {
        let [start, end] = self.ends.map(|end| end - point);
        nearest_on_triangle(DVec3::ZERO, [start, end, end]).length()
    }

    /// The distance to one of its points, most likely the nearest; infinite if that is clearly no less than `known`.
    pub fn distance(&self, point: DVec3, known: f64, enough: f64) -> f64 {
        if self.distance_to_chord(point) - self.sag >= known {
            return f64::INFINITY;
        }
        let [start, end] = self.ends;
        let share = (point - start).dot(end - start) / start.distance_squared(end).max(f64::MIN_POSITIVE);
        self.descend(point, [0.0, 1.0], share.clamp(0.0, 1.0), enough)
    }

    /// The same from a start in each quarter, for a point from which more than one foot is nearly as near.
    pub fn least_distance(&self, point: DVec3, enough: f64) -> f64 {
        let from = |low: f64| self.descend(point, [low, low + 0.25], low + 0.125, enough);
        let ends = self.ends.map(|end| end.distance(point));
        [0.0, 0.25, 0.5, 0.75].map(from).into_iter().chain(ends).fold(f64::INFINITY, f64::min)
    }

    /// Gauss–Newton in a bracket, which is halved whenever a step would leave it again.
    fn descend(&self, target: DVec3, range: [f64; 2], mut share: f64, enough: f64) -> f64 {
        let ([mut low, mut high], mut least) = (range, f64::INFINITY);
        for steps in 0..MAX_STEPS {
            let [point, tangent] = self.point_and_tangent(share);
            let step = (target - point).dot(tangent) / tangent.length_squared().max(f64::MIN_POSITIVE);
            least = least.min(target.distance(point));
            *(if step > 0.0 { &mut low } else { &mut high }) = share;
            if least <= enough || step.abs().min(high - low) * tangent.length() <= SETTLED * least {
                break;
            }
            let next = share + step;
            share = if steps == 0 || low < next && next < high { next.clamp(low, high) } else { low.midpoint(high) };
        }
        least
    }
}
