//! The point of a curve or a patch that is nearest to a given one.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;

use super::{Curve, Descent, Patch, Span, bezier};

/// A curve is halved until its control polygon keeps within the angle with this cosine of its chord.
const STRAIGHT: f64 = 0.94;
const MAX_HALVINGS: usize = 16;

/// With more spans than this, it pays to rule out the far ones first.
const FEW_SPANS: usize = 4;

/// Halving a bracket this often leaves less than the spacing of `f64`.
const BRACKET_STEPS: usize = 56;

/// A search from a hint takes at most so many steps, and ends at one below this share of what is near enough.
const LOCAL_STEPS: usize = 8;
const SETTLED: f64 = 1e-2;

impl Curve {
    /// The parameter in `range` whose point is nearest to `target`, and the distance. It is quick, and meant for
    /// targets within the radius of curvature; from farther off it may take the wrong crest, and [`super::Projector`] cannot.
    #[doc(hidden)]
    pub fn nearest(&self, target: DVec3, range: [f64; 2]) -> (f64, f64) {
        let mut best = (range[0], f64::INFINITY);
        let mut open: Vec<_> = self.knots().spans_in(range).map(|span| (span, 0)).collect();
        loftsman_space::work::count(open.len());
        if open.len() > FEW_SPANS {
            // The box of a span's control points costs far less than its Bézier form.
            let away = |span: Span| {
                let points = &self.points()[span.first..=span.first + self.knots().degree()];
                Bounds::around(points.iter().copied()).distance_squared(target)
            };
            let least = open.iter().map(|&(span, _)| (away(span), span)).min_by(|a, b| a.0.total_cmp(&b.0));
            let reach = least.map_or(f64::INFINITY, |(away, Span { range: [low, high], .. })| {
                self.point(low.midpoint(high)).distance_squared(target).max(away)
            });
            open.retain(|&(span, _)| away(span) <= reach);
        }
        while let Some((span, halvings)) = open.pop() {
            let part = self.segment(span);
            let (points, [low, high]) = (part.points(), span.range);
            if Bounds::around(points.iter().copied()).distance_squared(target) >= best.1 * best.1 {
                continue;
            }
            // A part that hardly turns has one nearest point.
            let chord = points[points.len() - 1] - points[0];
            let is_straight = points
                .windows(2)
                .map(|leg| leg[1] - leg[0])
                .all(|leg| leg.dot(chord) >= STRAIGHT * leg.length() * chord.length());
            if halvings < MAX_HALVINGS && !(is_straight && chord != DVec3::ZERO) {
                open.extend(
                    [[low, low.midpoint(high)], [low.midpoint(high), high]]
                        .map(|range| (Span { range, ..span }, halvings + 1)),
                );
                continue;
            }
            let (share, distance) = part.nearest_on_straight(target);
            if distance < best.1 {
                best = (bezier::mix(low, high, share), distance);
            }
        }
        best
    }

    /// As [`Self::nearest`], but a foot that is reached from `hint` will do if it is within `enough`.
    #[doc(hidden)]
    pub fn nearest_from(&self, target: DVec3, hint: f64, range: [f64; 2], enough: f64) -> (f64, f64) {
        let mut t = hint.clamp(range[0], range[1]);
        for _ in 0..LOCAL_STEPS {
            let (point, tangent) = self.point_and_tangent(t);
            let (gap, speed) = (target - point, tangent.length());
            let next = (t + gap.dot(tangent) / (speed * speed)).clamp(range[0], range[1]);
            if next.is_nan() {
                break;
            }
            if (next - t).abs() * speed <= SETTLED * enough {
                let distance = gap.length();
                return if distance <= enough { (next, distance) } else { self.nearest(target, range) };
            }
            t = next;
        }
        self.nearest(target, range)
    }

    /// Gauss–Newton over [0, 1], in a bracket that is halved whenever a step would leave it.
    fn nearest_on_straight(&self, target: DVec3) -> (f64, f64) {
        let (mut low, mut high, mut t) = (0.0, 1.0, 0.5);
        for _ in 0..BRACKET_STEPS {
            let (point, tangent) = self.point_and_tangent(t);
            let step = (target - point).dot(tangent) / tangent.length_squared();
            *(if step > 0.0 { &mut low } else { &mut high }) = t;
            if step.abs() <= f64::EPSILON || high - low <= f64::EPSILON {
                break;
            }
            // Halving would take all its steps to reach an end that the target lies beyond.
            let is_beyond = |end: f64| {
                let (point, tangent) = self.point_and_tangent(end);
                (target - point).dot(tangent) * step > 0.0
            };
            if (low == 0.0 && t + step <= 0.0 && is_beyond(0.0)) || (high == 1.0 && t + step >= 1.0 && is_beyond(1.0)) {
                break;
            }
            t = if low < t + step && t + step < high { t + step } else { low.midpoint(high) };
        }
        let [a, b, c] = [0.0, 1.0, t].map(|t| (t, self.point(t).distance(target)));
        [b, c].into_iter().fold(a, |best, other| if other.1 < best.1 { other } else { best })
    }

    /// Rising parameters inside `range`: one for each coefficient of each span.
    #[doc(hidden)]
    pub fn probes(&self, range: [f64; 2]) -> impl Iterator<Item = f64> + '_ {
        let count = self.knots().degree() + 1;
        self.knots().spans_in(range).flat_map(move |span| {
            (0..count).map(move |i| bezier::mix(span.range[0], span.range[1], (i as f64 + 0.5) / count as f64))
        })
    }
}

impl Patch {
    /// The uv and the point that are locally nearest to `target`, or any within `enough` of it, from the middle.
    pub fn project(&self, target: DVec3, enough: f64) -> (DVec2, DVec3) {
        let (uv, offset) = self.descend(&Descent { enough, ..Descent::DEFAULT }, DVec2::splat(0.5), target);
        (uv, target + offset)
    }

    /// Where a search by the tangents alone ends, and the offset from the target there.
    pub(super) fn descend(&self, descent: &Descent, start: DVec2, target: DVec3) -> (DVec2, DVec3) {
        let probe = |uv: DVec2| {
            let [point, du, dv] = self.point_and_tangents(uv);
            (uv, [point - target, du, dv])
        };
        let (uv, [offset, ..]) = descent.run(probe(start), probe);
        (uv, offset)
    }
}
