use glam::{DVec2, DVec3, DVec4};
use loftsman_space::Bounds;

use super::bezier::{mix, value_and_slope};
use super::control::Control;
use super::knots::Span;
use super::patch::Partials;
use super::{Curvature, Curve, Knots, Local, MAX_SURFACE_DEGREE, Patch, SplineError};

/// One of a surface's two parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The first parameter.
    U,
    /// The second parameter.
    V,
}

/// A rational B-spline surface, of degree 1 to 64 in each direction.
///
/// Control points and weights are listed with u running fastest.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Surface {
    pub(super) knots: [Knots; 2],
    pub(super) control: Control,
}

impl Surface {
    /// A B-spline surface with as many control points as the two knot vectors call for.
    pub fn new(u: Knots, v: Knots, points: impl Into<Vec<DVec3>>) -> Result<Self, SplineError> {
        check_degrees([u.degree(), v.degree()])?;
        let count = u.point_count().saturating_mul(v.point_count());
        if count > super::MAX_CONTROL_POINTS {
            return Err(SplineError::TooManyControlPoints { count });
        }
        let control = Control::new(points.into(), count)?;
        Ok(Self { knots: [u, v], control })
    }

    /// A Bézier patch over the unit square, with the given degrees in u and v.
    pub fn bezier(degrees: [usize; 2], points: impl Into<Vec<DVec3>>) -> Result<Self, SplineError> {
        check_degrees(degrees)?;
        Self::new(Knots::bezier(degrees[0]), Knots::bezier(degrees[1]), points)
    }

    /// A surface that is all one point.
    #[doc(hidden)]
    pub fn speck(point: DVec3) -> Self {
        Self { knots: [1, 1].map(Knots::bezier), control: Control { points: vec![point; 4], weights: None } }
    }

    /// Makes the surface rational, with one positive weight for each control point.
    pub fn with_weights(self, weights: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        Ok(Self { control: self.control.with_weights(weights.into())?, ..self })
    }

    /// The degree, the knots and the domain of one parameter.
    pub fn knots(&self, direction: Direction) -> &Knots {
        &self.knots[direction as usize]
    }

    #[doc(hidden)]
    pub fn axes(&self) -> &[Knots; 2] {
        &self.knots
    }

    /// The least and the greatest parameters in use.
    pub fn domain(&self) -> [DVec2; 2] {
        [0, 1].map(|end| DVec2::from(self.knots.each_ref().map(|knots| knots.domain()[end])))
    }

    /// The control points, not multiplied by their weights.
    pub fn points(&self) -> &[DVec3] {
        &self.control.points
    }

    /// The weights, if the surface is rational.
    pub fn weights(&self) -> Option<&[f64]> {
        self.control.weights.as_deref()
    }

    /// The point at `uv`.
    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.point_and_tangents(uv)[0]
    }

    /// The point and its derivatives by u and by v, from one pass. On a knot line the derivatives
    /// are those of the span after it.
    pub fn point_and_tangents(&self, uv: DVec2) -> [DVec3; 3] {
        let (spans, local, origin) = self.locate(uv);
        if let ([a, b, c, d], None) = (self.points(), self.weights())
            && self.knots[0].is_bezier(spans[0])
            && self.knots[1].is_bezier(spans[1])
        {
            let [a, b, c, d] = [a, b, c, d].map(|point| point - origin);
            let (low, high) = (mix(a, b, local.x), mix(c, d, local.x));
            return [
                origin + mix(low, high, local.y),
                mix(b - a, d - c, local.y) / spans[0].width(),
                (high - low) / spans[1].width(),
            ];
        }
        if self.knots[0].is_bezier(spans[0]) && self.knots[1].is_bezier(spans[1]) {
            let [point, du, dv] = match self.knots.each_ref().map(Knots::degree) {
                [2, 1] => self.small_patch::<3, 2>(spans, origin, local),
                [2, 2] => self.small_patch::<3, 3>(spans, origin, local),
                [3, 3] => self.small_patch::<4, 4>(spans, origin, local),
                _ => self.patch(spans, origin).point_and_tangents(local),
            };
            return [origin + point, du / spans[0].width(), dv / spans[1].width()];
        }
        self.point_and_tangents_in(spans, uv)
    }

    /// What the spans' [`Patch`] would give, with no allocation.
    fn small_patch<const COLUMNS: usize, const ROWS: usize>(
        &self,
        spans: [Span; 2],
        origin: DVec3,
        local: DVec2,
    ) -> [DVec3; 3] {
        let (mut values, mut slopes) = ([DVec4::ZERO; ROWS], [DVec4::ZERO; ROWS]);
        for j in 0..ROWS {
            let first = self.index(spans, [0, j]);
            let row: [_; COLUMNS] = std::array::from_fn(|i| self.control.homogeneous(first + i, origin));
            (values[j], slopes[j]) = value_and_slope(&row, local.x);
        }
        let (value, along_v) = value_and_slope(&values, local.y);
        let point = value.truncate() / value.w;
        let tangent = |slope: DVec4| (slope.truncate() - point * slope.w) / value.w;
        [point, tangent(value_and_slope(&slopes, local.y).0), tangent(along_v)]
    }

    /// As [`Self::point_and_tangents`], with the choice of which side of a knot line to be on.
    #[doc(hidden)]
    pub fn point_and_tangents_in(&self, spans: [Span; 2], uv: DVec2) -> [DVec3; 3] {
        let origin = self.control_point_of(spans);
        let basis = |axis: usize, order: usize| self.knots[axis].basis(spans[axis], uv[axis], order);
        let (along_u, by_u, [mut value, mut du, mut dv]) = (basis(0, 0), basis(0, 1), [DVec4::ZERO; 3]);
        for (j, (&share, &slope)) in basis(1, 0).iter().zip(basis(1, 1).iter()).enumerate() {
            let (first, [mut row, mut row_by_u]) = (self.index(spans, [0, j]), [DVec4::ZERO; 2]);
            for (i, (&share, &slope)) in along_u.iter().zip(by_u.iter()).enumerate() {
                let point = self.control.homogeneous(first + i, origin);
                (row, row_by_u) = (row + point * share, row_by_u + point * slope);
            }
            (value, du, dv) = (value + row * share, du + row_by_u * share, dv + row * slope);
        }
        let point = value.truncate() / value.w;
        [origin + point, (du.truncate() - point * du.w) / value.w, (dv.truncate() - point * dv.w) / value.w]
    }

    /// The partial derivative taken `orders[0]` times by u and `orders[1]` times by v.
    pub fn derivative(&self, uv: DVec2, orders: [usize; 2]) -> DVec3 {
        if orders == [0, 0] {
            return self.point(uv);
        }
        let (spans, _, origin) = self.locate(uv);
        if self.weights().is_none() {
            return self.combine(spans, origin, uv, orders).truncate();
        }
        Partials::of_quotient(orders[0] + orders[1], |a, b| self.combine(spans, origin, uv, [a, b]))
            .get(orders[0], orders[1])
    }

    /// The unit normal, along the cross product of the u and v tangents. Where that vanishes, as at
    /// a pole, its limit from inside the span. `None` only where the surface has no area.
    pub fn normal(&self, uv: DVec2) -> Option<DVec3> {
        let (spans, local, origin) = self.locate(uv);
        self.patch(spans, origin).normal(local, Bounds::around([origin]).resolution())
    }

    /// The curvatures, signed by [`Self::normal`]. At a pole, their limit from inside the span;
    /// `None` where that is not finite, as at the apex of a cone.
    pub fn curvature(&self, uv: DVec2) -> Option<Curvature> {
        let (spans, local, origin) = self.locate(uv);
        self.patch(spans, origin).curvature(local, Bounds::around([origin]).resolution())
    }

    /// The same surface with one more knot, at `t`, and one more line of control points.
    pub fn insert_knot(&self, direction: Direction, t: f64) -> Result<Self, SplineError> {
        let axis = direction as usize;
        let (inserted, shares) = self.knots[axis].inserted(t)?;
        let mut knots = self.knots.clone();
        knots[axis] = inserted;
        let (old_width, width) = (self.knots[0].point_count(), knots[0].point_count());
        let recipe = (0..width * knots[1].point_count()).map(|index| {
            let at = [index % width, index / width];
            let after = at[1] * old_width + at[0];
            (after.wrapping_sub([1, old_width][axis]), after, shares[at[axis]])
        });
        Ok(Self { control: self.control.blended(recipe), knots })
    }

    /// One Bézier patch over the unit square for each pair of knot spans, with u running fastest.
    pub fn bezier_patches(&self) -> Vec<Self> {
        let extract = |spans| {
            let origin = self.control_point_of(spans);
            let patch = self.patch(spans, origin);
            Self { knots: patch.degree.map(Knots::bezier), control: self.control.like(&patch.net, origin) }
        };
        self.span_pairs().map(extract).collect()
    }

    #[doc(hidden)]
    pub fn span_pairs(&self) -> impl Iterator<Item = [Span; 2]> + '_ {
        self.knots[1].spans().flat_map(|v| self.knots[0].spans().map(move |u| [u, v]))
    }

    /// The first control point that acts on a pair of spans: a nearby origin for them.
    #[doc(hidden)]
    pub fn control_point_of(&self, spans: [Span; 2]) -> DVec3 {
        self.control.points[self.index(spans, [0, 0])]
    }

    /// The control points that act on a pair of spans.
    pub(super) fn points_of(&self, spans: [Span; 2]) -> impl Iterator<Item = DVec3> {
        let row = move |j: usize| &self.control.points[self.index(spans, [0, j])..][..=self.knots[0].degree()];
        (0..=self.knots[1].degree()).flat_map(row).copied()
    }

    /// The Bézier form of one pair of spans, about `origin`.
    #[doc(hidden)]
    pub fn patch(&self, spans: [Span; 2], origin: DVec3) -> Patch {
        let degree = [self.knots[0].degree(), self.knots[1].degree()];
        let mut net = Vec::with_capacity((degree[0] + 1) * (degree[1] + 1));
        for j in 0..=degree[1] {
            net.extend((0..=degree[0]).map(|i| self.control.homogeneous(self.index(spans, [i, j]), origin)));
        }
        let mut patch = Patch { degree, net };
        for axis in (0..2).filter(|&axis| !self.knots[axis].is_bezier(spans[axis])) {
            patch.change_lines(axis, |line| self.knots[axis].extract(spans[axis], line));
        }
        patch
    }

    /// The curve on which parameter `axis` is `t`, as `span` has it, over `range` of the other one.
    #[doc(hidden)]
    pub fn iso_curve(&self, axis: usize, span: Span, t: f64, range: [f64; 2]) -> Curve {
        let (knots, first) = self.knots[1 - axis].part(range);
        let shares = self.knots[axis].basis(span, t, 0);
        let width = self.knots[0].point_count();
        let index = |across: usize, along: usize| match axis {
            0 => (first + along) * width + span.first + across,
            _ => (span.first + across) * width + first + along,
        };
        let heaviest = (0..shares.len()).fold(0, |best, i| if shares[i] > shares[best] { i } else { best });
        let (points, weights): (_, Vec<f64>) = (0..knots.point_count())
            .map(|along| {
                let origin = self.control.points[index(heaviest, along)];
                let terms = shares
                    .iter()
                    .enumerate()
                    .map(|(i, &share)| self.control.homogeneous(index(i, along), origin) * share);
                let sum: DVec4 = terms.sum();
                (origin + sum.truncate() / sum.w, sum.w)
            })
            .unzip();
        Curve::from_parts(knots, Control { points, weights: self.weights().map(|_| weights) })
    }

    /// The surface with its control points moved by `map`, which is exact for an affine map.
    #[doc(hidden)]
    pub fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Self {
        let mut moved = self.clone();
        moved.control.points.iter_mut().for_each(|point| *point = map(*point));
        moved
    }

    fn index(&self, spans: [Span; 2], offset: [usize; 2]) -> usize {
        (spans[1].first + offset[1]) * self.knots[0].point_count() + spans[0].first + offset[0]
    }

    /// The spans at `uv`, the place within them, and their control point at the nearest corner.
    fn locate(&self, uv: DVec2) -> ([Span; 2], DVec2, DVec3) {
        let spans = [self.knots[0].span_at(uv.x), self.knots[1].span_at(uv.y)];
        let local = DVec2::new(spans[0].local(uv.x), spans[1].local(uv.y));
        let corner = [0, 1].map(|axis| if local[axis] <= 0.5 { 0 } else { self.knots[axis].degree() });
        (spans, local, self.control.points[self.index(spans, corner)])
    }

    /// A partial derivative of the homogeneous surface, from the basis functions.
    fn combine(&self, spans: [Span; 2], origin: DVec3, uv: DVec2, orders: [usize; 2]) -> DVec4 {
        let [along_u, along_v]: [Local<f64>; 2] =
            [0, 1].map(|axis| self.knots[axis].basis(spans[axis], uv[axis], orders[axis]));
        let row = |j: usize| -> DVec4 {
            let point = |i: usize| self.control.homogeneous(self.index(spans, [i, j]), origin);
            along_u.iter().enumerate().map(|(i, &share)| point(i) * share).sum()
        };
        along_v.iter().enumerate().map(|(j, &share)| row(j) * share).sum()
    }
}

fn check_degrees(degrees: [usize; 2]) -> Result<(), SplineError> {
    match degrees.into_iter().find(|degree| !(1..=MAX_SURFACE_DEGREE).contains(degree)) {
        Some(degree) => Err(SplineError::SurfaceDegree { degree }),
        None => Ok(()),
    }
}
