//! Areas and volumes by quadrature, which tell a shell's outside from its inside.

use glam::{DVec2, DVec3};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Knots, QUADRATURE, Surface};

use crate::model::brep::{Pcurve, Side};

/// Integrals over a subface, from which the volume behind it follows.
#[derive(Clone, Copy, Default)]
pub(super) struct Moments {
    origin: DVec3,
    pub area: f64,
    /// ∫ n dA.
    normal: DVec3,
    /// ∫ (x − origin)·n dA.
    flux: f64,
    /// The greatest distance across the subface, in its narrower direction.
    pub width: f64,
}

/// How closely an integral is taken.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    BySpan,
    /// With no regard for knots, which is many times quicker and may be some percent off.
    Rough,
}

/// Gauss's rules on the unit interval that are exact up to degree 1, 3 and 5.
const MIDPOINT: [(f64, f64); 1] = [(0.5, 1.0)];
const TWO_POINTS: [(f64, f64); 2] = [(0.211_324_865_405_187_1, 0.5), (0.788_675_134_594_812_9, 0.5)];
const THREE_POINTS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];

/// A surface of more spans than this is taken at one point in each: they are then small.
const MANY_SPANS: usize = 500;

impl Rule {
    /// Parameters with their weights. `exact` is a short rule that is known to be enough.
    fn nodes(
        self,
        knots: &Knots,
        range: [f64; 2],
        exact: Option<&'static [(f64, f64)]>,
    ) -> impl Iterator<Item = (f64, f64)> {
        let is_rough = matches!(self, Self::Rough);
        let rule = exact.unwrap_or(match knots.point_count() {
            ..=3 if is_rough => &THREE_POINTS,
            _ => &QUADRATURE,
        });
        let spans = knots.spans_in(range).take(if is_rough { 1 } else { usize::MAX });
        spans.map(move |span| if is_rough { range } else { span.range }).flat_map(move |[from, to]| {
            rule.iter().map(move |(share, weight)| (mix(from, to, *share), weight * (to - from)))
        })
    }
}

/// The rule that is exact along a direction in which a surface is one straight span, if it is.
fn along_lines(surface: &Surface, axis: usize) -> Option<&'static [(f64, f64)]> {
    match (surface.points(), surface.weights()) {
        (&[a, b, c, d], None) if (b - a).distance(d - c) <= 1e-9 * a.distance(d) => Some(&MIDPOINT),
        (points, weights) if surface.axes()[axis].point_count() == 2 => {
            let across = points.len() / 2;
            let pair = |line: usize| if axis == 0 { [2 * line, 2 * line + 1] } else { [line, line + across] };
            let is_even = weights.is_none_or(|weights| (0..across).map(pair).all(|[a, b]| weights[a] == weights[b]));
            is_even.then_some(&TWO_POINTS)
        }
        _ => None,
    }
}

impl Moments {
    /// The signed volume of the cone from `apex` to the subface.
    pub fn volume_from(&self, apex: DVec3) -> f64 {
        (self.flux + (self.origin - apex).dot(self.normal)) / 3.0
    }

    pub fn about(origin: DVec3) -> Self {
        Self { origin, ..Self::default() }
    }

    /// Those of the part of this subface inside a boundary, which is given by its pcurves and their runs.
    /// By Green's theorem each is an integral round the boundary, by v, of the integral by u up to it.
    pub fn within<'a>(
        &self,
        surface: &Surface,
        ranges: [[f64; 2]; 2],
        boundary: impl Iterator<Item = (&'a Pcurve, [f64; 2])>,
        rule: Rule,
    ) -> Self {
        let mut sum = Self { width: self.width, ..Self::about(self.origin) };
        let exact = [0, 1].map(|axis| along_lines(surface, axis));
        for (pcurve, [from, to]) in boundary {
            let (knots, outer) = match pcurve {
                Pcurve::Side(side) if side.along() == 0 => continue,
                Pcurve::Side(Side::Left) => continue,
                Pcurve::Side(_) => (&surface.axes()[1], exact[1]),
                Pcurve::Trim(trim) => {
                    let is_line = trim.curve.points().len() == 2 && trim.curve.weights().is_none();
                    (trim.curve.knots(), exact[0].filter(|rule| is_line && rule.len() == 1))
                }
            };
            for (t, weight) in rule.nodes(knots, [from.min(to), from.max(to)], outer) {
                let (uv, speed) = match pcurve {
                    Pcurve::Side(side) => (DVec2::new(ranges[0][side.end()], t), 1.0),
                    Pcurve::Trim(trim) => {
                        let (point, tangent) = trim.curve.point_and_tangent(t);
                        (point.truncate(), tangent.y)
                    }
                };
                let weight = weight * speed * (to - from).signum();
                for (u, along) in
                    rule.nodes(&surface.axes()[0], [ranges[0][0], uv.x], exact[0]).filter(|_| speed != 0.0)
                {
                    let [point, du, dv] = surface.point_and_tangents(uv.with_x(u));
                    sum.area += du.cross(dv).length() * (weight * along);
                    sum.normal += du.cross(dv) * (weight * along);
                    sum.flux += (point - self.origin).dot(du.cross(dv)) * (weight * along);
                }
            }
        }
        sum
    }

    pub fn of(surface: &Surface, ranges: [[f64; 2]; 2], origin: DVec3) -> Self {
        let [u, v] = surface.axes();
        let mut sum = Self { origin, ..Self::default() };
        let is_dense = u.spans_in(ranges[0]).count() * v.spans_in(ranges[1]).count() > MANY_SPANS;
        let rule = if is_dense { &MIDPOINT[..] } else { &QUADRATURE };
        for spans in v.spans_in(ranges[1]).flat_map(|v| u.spans_in(ranges[0]).map(move |u| [u, v])) {
            let patch = (!is_dense).then(|| surface.patch(spans, origin));
            let frame = |local: DVec2| {
                let without_patch = || {
                    let uv =
                        DVec2::from([0, 1].map(|axis| mix(spans[axis].range[0], spans[axis].range[1], local[axis])));
                    let [point, du, dv] = surface.point_and_tangents_in(spans, uv);
                    [point - origin, du * spans[0].width(), dv * spans[1].width()]
                };
                patch.as_ref().map_or_else(without_patch, |patch| patch.point_and_tangents(local))
            };
            let scale = [0, 1].map(|axis| (ranges[axis][1] - ranges[axis][0]) / spans[axis].width());
            for &(v, v_weight) in rule {
                for &(u, u_weight) in rule {
                    let [point, du, dv] = frame(DVec2::new(u, v));
                    let normal = du.cross(dv) * (u_weight * v_weight);
                    sum.area += normal.length();
                    sum.normal += normal;
                    sum.flux += point.dot(normal);
                    let (du, dv) = (du * scale[0], dv * scale[1]);
                    sum.width = sum
                        .width
                        .max((du.cross(dv).length_squared() / du.length_squared().max(dv.length_squared())).sqrt());
                }
            }
        }
        sum
    }
}
