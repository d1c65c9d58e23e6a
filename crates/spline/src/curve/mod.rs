mod circle;
mod flatten;
mod flatten_cubic;
mod intersect;
mod join;
mod methods;
mod piece;
mod shape;
mod subdivide;

use glam::{DVec3, DVec4};
pub use intersect::{Intersection, Intersections};
pub use join::{Continuity, Join};
use loftsman_space::Bounds;

use super::control::Control;
use super::knots::Span;
use super::{Knots, Local, SplineError, bezier};

/// How far rounding may put a point of a curve of this degree, whose control points are in `bounds`.
#[inline]
fn noise(bounds: &Bounds, degree: usize) -> f64 {
    (4 + degree) as f64 * bounds.resolution()
}

/// A rational B-spline curve of any degree.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Curve {
    knots: Knots,
    control: Control,
    /// The commonest kind of curve has quicker ways of its own.
    is_plain_cubic: bool,
}

impl Curve {
    /// A B-spline with as many control points as the knots call for.
    pub fn new(knots: Knots, points: impl Into<Vec<DVec3>>) -> Result<Self, SplineError> {
        let control = Control::new(points.into(), knots.point_count())?;
        Ok(Self::from_parts(knots, control))
    }

    /// A Bézier curve over [0, 1], of one degree less than it has points.
    pub fn bezier(points: impl Into<Vec<DVec3>>) -> Result<Self, SplineError> {
        let points = points.into();
        let degree = points.len().checked_sub(1).ok_or(SplineError::NoPoints)?;
        Self::new(Knots::bezier(degree), points)
    }

    /// Makes the curve rational, with one positive weight for each control point.
    pub fn with_weights(self, weights: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        Ok(Self::from_parts(self.knots, self.control.with_weights(weights.into())?))
    }

    pub(super) fn from_parts(knots: Knots, control: Control) -> Self {
        let is_plain_cubic = control.weights.is_none()
            && knots.values() == [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]
            && (knots.degree(), knots.domain()) == (3, [0.0, 1.0]);
        Self { knots, control, is_plain_cubic }
    }

    /// The degree, the knots and the domain.
    pub fn knots(&self) -> &Knots {
        &self.knots
    }

    /// The control points, not multiplied by their weights.
    #[inline]
    pub fn points(&self) -> &[DVec3] {
        &self.control.points
    }

    /// The weights, if the curve is rational.
    pub fn weights(&self) -> Option<&[f64]> {
        self.control.weights.as_deref()
    }

    /// Whether it is one knot span, of which the control points are the Bézier points.
    pub fn is_bezier(&self) -> bool {
        self.points().len() == self.knots.degree() + 1 && self.knots.is_bezier(self.knots.span_at(0.0))
    }

    /// Its kind and degree in words. Only the caller can know whether it was made to pass through points.
    pub fn description(&self, interpolates: bool) -> String {
        let kind = match (interpolates, self.weights().is_some(), self.is_bezier()) {
            (true, ..) => "Interpolating curve",
            (_, false, true) => "Bézier curve",
            (_, true, true) => "Rational Bézier curve",
            (_, false, false) => "B-spline",
            (_, true, false) => "Rational B-spline",
        };
        format!("{kind} of degree {}", self.knots.degree())
    }

    /// Whether it has a point at `t`. A Bézier curve goes on beyond its domain, but a B-spline has no one way to.
    ///
    /// # Errors
    ///
    /// If it is a B-spline, and `t` is outside its domain.
    pub fn check_parameter(&self, t: f64) -> Result<(), SplineError> {
        let domain @ [start, end] = self.knots.domain();
        if self.is_bezier() || (start..=end).contains(&t) { Ok(()) } else { Err(SplineError::NotInside { t, domain }) }
    }

    /// With its control points moved by `map`, which is exact for an affine map.
    #[doc(hidden)]
    pub fn mapped(&self, map: impl Fn(DVec3) -> DVec3) -> Result<Self, SplineError> {
        let points = Control::new(self.points().iter().copied().map(map).collect(), self.points().len())?.points;
        Ok(Self::from_parts(self.knots.clone(), Control { points, weights: self.control.weights.clone() }))
    }

    /// The first and the last control point, which are the ends of a clamped curve.
    #[doc(hidden)]
    pub fn ends(&self) -> [DVec3; 2] {
        [self.points()[0], self.points()[self.points().len() - 1]]
    }

    #[doc(hidden)]
    pub fn move_end(&mut self, end: usize, to: DVec3) {
        let last = self.points().len() - 1;
        self.control.points[end * last] = to;
    }

    /// They must stay in range.
    #[doc(hidden)]
    pub fn points_mut(&mut self) -> &mut [DVec3] {
        &mut self.control.points
    }

    #[doc(hidden)]
    pub fn seen_from_above(&self) -> Self {
        let mut flat = self.clone();
        flat.control.points.iter_mut().for_each(|point| point.z = 0.0);
        flat
    }

    /// The control points, if it is a cubic Bézier curve over [0, 1] without weights.
    #[inline(always)]
    fn plain_cubic(&self) -> Option<&[DVec3; 4]> {
        self.points().first_chunk().filter(|_| self.is_plain_cubic)
    }

    /// How far rounding may put a point of the curve.
    #[inline]
    fn noise(&self) -> f64 {
        noise(&self.control_bounds(), self.knots.degree())
    }

    /// The point at `t`, by the quickest means that keeps its digits. Both ends are exact, and up to
    /// degree 7 nothing is allocated.
    #[inline]
    pub fn point(&self, t: f64) -> DVec3 {
        let Some(&[a, b, c, d]) = self.plain_cubic() else { return self.any_point(t) };
        let from = |a: DVec3, b: DVec3, c: DVec3, d: DVec3, t: f64| {
            a + (3.0 * (b - a) + (3.0 * ((c - b) - (b - a)) + ((d - a) - 3.0 * (c - b)) * t) * t) * t
        };
        if t <= 0.5 { from(a, b, c, d, t) } else { from(d, c, b, a, 1.0 - t) }
    }

    fn any_point(&self, t: f64) -> DVec3 {
        let (origin, [value]) = self.homogeneous_at(t);
        origin + value.truncate() / value.w
    }

    /// An origin, and about it the homogeneous value and for `N` = 2 its derivative.
    #[inline(always)]
    fn homogeneous_at<const N: usize>(&self, t: f64) -> (DVec3, [DVec4; N]) {
        let span = self.knots.span_at(t);
        let origin = self.nearer_end(span, t);
        let point = |index: usize| self.control.homogeneous(span.first + index, origin);
        let of_bezier = |points: &[DVec4]| {
            let (value, slope) = bezier::value_and_slope(points, span.local(t));
            std::array::from_fn(|order| if order == 0 { value } else { slope / span.width() })
        };
        // Lines and conics, of which CAD files are full, stay in registers.
        let found = match self.knots.degree() {
            _ if !self.knots.is_bezier(span) => std::array::from_fn(|order| {
                self.knots.basis(span, t, order).iter().enumerate().map(|(index, &share)| point(index) * share).sum()
            }),
            1 => of_bezier(&[point(0), point(1)]),
            2 => of_bezier(&[point(0), point(1), point(2)]),
            3 => of_bezier(&[point(0), point(1), point(2), point(3)]),
            _ => of_bezier(&self.local_points(span, t).1),
        };
        (origin, found)
    }

    /// The point and the first derivative at `t`, from one pass. At a knot the derivative is that
    /// of the span after it.
    pub fn point_and_tangent(&self, t: f64) -> (DVec3, DVec3) {
        let (origin, [value, slope]) = self.homogeneous_at(t);
        let point = value.truncate() / value.w;
        (origin + point, (slope.truncate() - point * slope.w) / value.w)
    }

    /// The derivative of the given order at `t`; order 0 is the point.
    pub fn derivative(&self, t: f64, order: usize) -> DVec3 {
        let degree = self.knots.degree();
        if order == 0 {
            return self.point(t);
        }
        if order > degree && self.weights().is_none() {
            return DVec3::ZERO;
        }
        let span = self.knots.span_at(t);
        let (_, points) = self.local_points(span, t);
        let mut homogeneous = Local::new();
        if self.knots.is_bezier(span) {
            let local = bezier::derivatives(&points, span.local(t), order.min(degree));
            homogeneous.extend(local.into_iter().zip(0..).map(|(d, k)| d / span.width().powi(k)));
        } else {
            homogeneous.extend((0..=order.min(degree)).map(|k| self.combine(span, &points, t, k)));
        }
        if self.weights().is_none() {
            return homogeneous[order].truncate();
        }
        // Leibniz's rule for A = w·r, solved for each derivative of r in turn.
        let mut found = Local::<DVec3>::new();
        for k in 0..=order {
            let known = (1..=k.min(degree)).map(|i| found[k - i] * (bezier::binomial(k, i) * homogeneous[i].w));
            let numerator = homogeneous.get(k).map_or(DVec3::ZERO, |h| h.truncate());
            found.push((numerator - known.sum::<DVec3>()) / homogeneous[0].w);
        }
        found[order]
    }

    /// The curvature |r′ × r″| / |r′|³ at `t`, or `None` where the tangent vanishes.
    pub fn curvature(&self, t: f64) -> Option<f64> {
        let (first, second) = (self.derivative(t, 1), self.derivative(t, 2));
        Some(first.try_normalize()?.cross(second / first.length_squared()).length())
    }

    /// The same curve with one more knot, at `t`, and one more control point.
    pub fn insert_knot(&self, t: f64) -> Result<Self, SplineError> {
        let (knots, shares) = self.knots.inserted(t)?;
        let recipe = shares.iter().enumerate().map(|(i, &share)| (i.wrapping_sub(1), i, share));
        Ok(Self::from_parts(knots, self.control.blended(recipe)))
    }

    /// One Bézier curve over [0, 1] for each knot span, in order.
    pub fn bezier_segments(&self) -> Vec<Self> {
        self.knots.spans().map(|span| self.segment(span)).collect()
    }

    #[doc(hidden)]
    pub fn segment(&self, span: Span) -> Self {
        let (origin, mut points) = self.local_points(span, span.range[0]);
        self.knots.extract(span, &mut points);
        Self::from_parts(Knots::bezier(self.knots.degree()), self.control.like(&points, origin))
    }

    /// The span's control point at the end nearer to `t`. With it as the origin, both ends are exact.
    #[inline]
    fn nearer_end(&self, span: Span, t: f64) -> DVec3 {
        self.control.points[span.first + if t - span.range[0] <= span.range[1] - t { 0 } else { self.knots.degree() }]
    }

    /// An origin, and the span's homogeneous points about it.
    fn local_points(&self, span: Span, t: f64) -> (DVec3, Local<DVec4>) {
        let origin = self.nearer_end(span, t);
        (origin, (0..=self.knots.degree()).map(|i| self.control.homogeneous(span.first + i, origin)).collect())
    }

    fn combine(&self, span: Span, points: &[DVec4], t: f64, order: usize) -> DVec4 {
        points.iter().zip(self.knots.basis(span, t, order)).map(|(&point, share)| point * share).sum()
    }
}
