//! Finds the knot lines of a surface that a mesh has to follow.
//!
//! These tests sample, which is safe: a fold that they miss costs triangles, and the error bound
//! still counts it.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Span, Surface};

/// A jump in the tangent, as a share of its length, that is more than rounding in a file.
const KINK: f64 = 1e-6;

/// The cosine of the least turn of the normal that is a crease: 1°.
const CREASE: f64 = 0.999_85;

/// A tangent that moves less than this share of the surface's size over a span has stopped.
const STOPPED: f64 = 1e-11;

/// Places in a span with no symmetry that could make them special.
const PROBES: [f64; 4] = [0.381_966, 0.723_607, 0.105_573, 0.927_051];

/// For u and for v, the ends of the domain and the knots between them where the surface tears,
/// kinks or has no normal, or where one of those lines starts or ceases to be a single point.
pub(super) fn breaks(surface: &Surface) -> [Vec<f64>; 2] {
    let spans = surface.axes().each_ref().map(|knots| knots.spans().collect::<Vec<_>>());
    let mut breaks = surface.axes().each_ref().map(|knots| knots.domain().to_vec());
    if spans[0].len() + spans[1].len() == 2 {
        return breaks;
    }
    let bounds = Bounds::around(surface.points().iter().copied());
    let lines = Lines { surface, min_length: (STOPPED * bounds.diagonal()).max(16.0 * bounds.resolution()) };
    for axis in 0..2 {
        let folds = spans[axis].windows(2).filter(|pair| lines.folds(axis, [pair[0], pair[1]], &spans[1 - axis]));
        let folds: Vec<_> = folds.map(|pair| (pair[1], pair[1].range[0])).collect();
        breaks[axis].extend(folds.iter().map(|fold| fold.1));

        let (first, last) = (spans[axis][0], spans[axis][spans[axis].len() - 1]);
        for (span, t) in folds.into_iter().chain([(first, first.range[0]), (last, last.range[1])]) {
            let is_point = |along: Span| lines.is_point(axis, span, t, along);
            let changes = spans[1 - axis].windows(2).filter(|pair| is_point(pair[0]) != is_point(pair[1]));
            breaks[1 - axis].extend(changes.map(|pair| pair[1].range[0]));
        }
    }
    breaks
}

/// For u and for v, the ends of the domain and the knots between them where the normal jumps. CAD
/// surfaces often change only their parametrisation at a knot, and to cut them there would cost triangles.
pub(super) fn creases(surface: &Surface) -> [Vec<f64>; 2] {
    let (lines, spans) =
        (Lines { surface, min_length: 0.0 }, surface.axes().each_ref().map(|knots| knots.spans().collect::<Vec<_>>()));
    [0, 1].map(|axis| {
        let knots = &surface.axes()[axis];
        let is_crease = |pair: &&[Span; 2]| {
            let t = pair[1].range[0];
            let turns = |along: &Span| {
                let frames = pair.map(|span| lines.tangents(axis, span, t, *along, PROBES[0]));
                let [before, after] = frames.map(|[du, dv]| du.cross(dv).normalize_or_zero());
                before.dot(after) < CREASE
            };
            knots.multiplicity(t) >= knots.degree() && spans[1 - axis].iter().any(turns)
        };
        let inner = spans[axis].array_windows().filter(is_crease).map(|pair| pair[1].range[0]);
        [knots.domain()[0]].into_iter().chain(inner).chain([knots.domain()[1]]).collect()
    })
}

/// For each of some lines across an axis, whether it is inside the domain and no longer than `tolerance`.
pub(super) fn pinches(surface: &Surface, axis: usize, lines: &[f64], tolerance: f64) -> Vec<bool> {
    let is_pinched = |index: usize| {
        (1..lines.len() - 1).contains(&index)
            && line(surface, axis, lines[index]).control_bounds().diagonal() <= tolerance
    };
    (0..lines.len()).map(is_pinched).collect()
}

/// The curve on which one parameter has a value.
pub(super) fn line(surface: &Surface, axis: usize, t: f64) -> Curve {
    surface.iso_curve(axis, surface.axes()[axis].span_at(t), t, surface.axes()[1 - axis].domain())
}

/// Without the knot spans at its ends that have no area, such as a turned profile has where it lies on the axis.
pub(super) fn without_idle_ends(surface: Surface) -> Surface {
    let domain = surface.axes().each_ref().map(|knots| knots.domain());
    let ranges = [0, 1].map(|axis| {
        let is_used = |span: &&Span| has_area(&surface, [0, 1].map(|k| if k == axis { span.range } else { domain[k] }));
        let spans: Vec<_> = surface.axes()[axis].spans().collect();
        let ends = spans.iter().find(is_used).zip(spans.iter().rfind(is_used));
        ends.map_or(domain[axis], |(first, last)| [first.range[0], last.range[1]])
    });
    let restricted = || {
        let [u, v] = [0, 1].map(|axis| surface.axes()[axis].clone().restricted(ranges[axis]).ok());
        let part = Surface::new(u?, v?, surface.points()).ok()?;
        if let Some(weights) = surface.weights() { part.with_weights(weights).ok() } else { Some(part) }
    };
    if ranges == domain { surface } else { restricted().unwrap_or(surface) }
}

/// Whether its tangents span a plane at some probe within these ranges of u and v.
pub(super) fn has_area(surface: &Surface, ranges: [[f64; 2]; 2]) -> bool {
    let [low, high] = [0, 1].map(|end| DVec2::new(ranges[0][end], ranges[1][end]));
    let size = Bounds::around(surface.points().iter().copied()).diagonal();
    PROBES.iter().flat_map(|&u| PROBES.map(|v| DVec2::new(u, v))).any(|share| {
        let [_, du, dv] = surface.point_and_tangents(low + (high - low) * share);
        du.cross(dv).length() * (high - low).element_product() > STOPPED * size * size
    })
}

struct Lines<'a> {
    surface: &'a Surface,
    min_length: f64,
}

impl Lines<'_> {
    fn folds(&self, axis: usize, [before, after]: [Span; 2], alongs: &[Span]) -> bool {
        let t = after.range[0];
        let knots = &self.surface.axes()[axis];
        let multiplicity = knots.multiplicity(t);
        let kinks = |along: Span| {
            PROBES.iter().any(|&share| {
                let [left, right] = [before, after].map(|span| self.tangents(axis, span, t, along, share)[axis]);
                left.distance(right) > KINK * left.length() + self.min_length / before.width().min(after.width())
            })
        };
        multiplicity > knots.degree()
            || alongs.iter().any(|&along| {
                (multiplicity == knots.degree() && kinks(along)) || self.has_no_normal(axis, after, t, along)
            })
    }

    /// Whether, all along one span of the line, a tangent vanishes or the two are parallel.
    fn has_no_normal(&self, axis: usize, span: Span, t: f64, along: Span) -> bool {
        PROBES.iter().all(|&share| {
            let tangents = self.tangents(axis, span, t, along, share);
            let (across, along) = (tangents[axis] * span.width(), tangents[1 - axis] * along.width());
            across.cross(along).length() <= self.min_length * across.length().max(along.length())
        })
    }

    fn is_point(&self, axis: usize, span: Span, t: f64, along: Span) -> bool {
        PROBES.iter().all(|&share| {
            self.tangents(axis, span, t, along, share)[1 - axis].length() * along.width() <= self.min_length
        })
    }

    fn tangents(&self, axis: usize, span: Span, t: f64, along: Span, share: f64) -> [DVec3; 2] {
        let (mut spans, mut uv) = ([along; 2], DVec2::splat(mix(along.range[0], along.range[1], share)));
        (spans[axis], uv[axis]) = (span, t);
        let [_, du, dv] = self.surface.point_and_tangents_in(spans, uv);
        [du, dv]
    }
}
