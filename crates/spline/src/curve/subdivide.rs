//! The same curve in other forms: in parts, on other parameters, or of a higher degree.

use glam::{DVec3, DVec4};

use super::Curve;
use super::piece::Piece;
use crate::{Local, SplineError, check_point_count};

impl Curve {
    /// The same curve with its parameter running from `interval[0]` to `interval[1]`.
    ///
    /// # Errors
    ///
    /// If the interval does not rise.
    pub fn on_interval(&self, interval: [f64; 2]) -> Result<Self, SplineError> {
        Ok(Self::from_parts(self.knots.moved_to(interval)?, self.control.clone()))
    }

    /// The parts before and after `t`. Those of a Bézier curve are Bézier curves over [0, 1], and `t`
    /// may lie outside its domain; those of a B-spline keep their parameters.
    ///
    /// # Errors
    ///
    /// If `t` is not inside a B-spline's domain, or so far outside a Bézier curve's that a point or
    /// a weight is out of range.
    pub fn split(&self, t: f64) -> Result<[Self; 2], SplineError> {
        let domain @ [start, end] = self.knots.domain();
        if self.is_bezier() {
            let (span, middle) = (self.knots.span_at(t), self.point_by_casteljau(t));
            // Each part is worked out about its far end, which so keeps its every digit.
            let [before, after] = [0, 1].map(|side| {
                let origin = self.points()[side * self.knots.degree()];
                let mut control = self.control.like(&self.piece(span, origin).split(span.local(t))[side].net, origin);
                control.points[(1 - side) * self.knots.degree()] = middle;
                let part = Self::bezier(control.points)?;
                control.weights.map_or(Ok(part.clone()), |weights| part.with_weights(weights))
            });
            return Ok([before?, after?]);
        }
        if !(start < t && t < end) {
            return Err(SplineError::NotInside { t, domain });
        }
        let (before, mut after) = (self.clamped([start, t]), self.clamped([t, end]));
        if self.knots.multiplicity(t) <= self.knots.degree() {
            after.control.points[0] = before.points()[before.points().len() - 1];
        }
        Ok([before, after])
    }

    /// The same curve run backwards, over the same domain.
    #[doc(hidden)]
    pub fn reversed(&self) -> Self {
        let recipe = (0..self.points().len()).rev().map(|index| (index, index, 0.0));
        Self::from_parts(self.knots.reversed(), self.control.blended(recipe))
    }

    /// Only the knots and control points that act on `range`, which becomes the domain.
    #[doc(hidden)]
    pub fn part(&self, range: [f64; 2]) -> Self {
        let (knots, first) = self.knots.part(range);
        let recipe = (first..first + knots.point_count()).map(|index| (index, index, 0.0));
        Self::from_parts(knots, self.control.blended(recipe))
    }

    /// The part over `range`, with knots that make it begin and end at control points.
    #[doc(hidden)]
    pub fn clamped(&self, range: [f64; 2]) -> Self {
        let mut curve = self.part(range);
        for t in range {
            while let Ok(finer) = curve.insert_knot(t) {
                curve = finer;
            }
        }
        let part = curve.part(range);
        Self::from_parts(part.knots.closed_at_ends(), part.control)
    }

    /// As [`Self::clamped`] over the whole domain, at no cost if it is so already.
    #[doc(hidden)]
    pub fn into_clamped(self) -> Self {
        let (values, degree, domain) = (self.knots.values(), self.knots.degree(), self.knots.domain());
        let last = values.len() - 1;
        let is_clamped = [values[0], values[last]] == domain
            && [values[degree], values[last - degree]] == domain
            && values[degree + 1] > domain[0]
            && values[last - degree - 1] < domain[1];
        if is_clamped { self } else { self.clamped(domain) }
    }

    /// The control points after `depth` rounds of halving: m·2ⁿ + 1 of them for a Bézier curve of
    /// degree m. A B-spline is first cut into its Bézier segments.
    ///
    /// # Errors
    ///
    /// If that is more than 20 million points.
    pub fn subdivide(&self, depth: u32) -> Result<Vec<DVec3>, SplineError> {
        self.nodes(depth, 1)
    }

    /// Those of the points of [`Self::subdivide`] that lie on the curve: 2ⁿ + 1 for a Bézier curve.
    ///
    /// # Errors
    ///
    /// If that is more than 20 million points.
    pub fn subdivide_on_curve(&self, depth: u32) -> Result<Vec<DVec3>, SplineError> {
        self.nodes(depth, self.knots.degree().max(1))
    }

    fn nodes(&self, depth: u32, stride: usize) -> Result<Vec<DVec3>, SplineError> {
        fn halve(piece: &Piece, depth: u32, visit: &mut impl FnMut(&Piece)) {
            match depth {
                0 => visit(piece),
                _ => piece.split(0.5).iter().for_each(|half| halve(half, depth - 1, visit)),
            }
        }
        let each = self.knots.degree().max(1) / stride;
        let count = check_point_count((self.knots.spans().count() * each) as f64 * f64::from(depth).exp2() + 1.0)?;
        let mut nodes = Vec::with_capacity(count);
        for mut piece in self.pieces(DVec3::ZERO) {
            if let [only] = piece.net[..] {
                piece.net.push(only);
            }
            nodes.pop();
            halve(&piece, depth, &mut |part| nodes.extend(part.hull().step_by(stride).take(each)));
            nodes.push(piece.ends()[1]);
        }
        Ok(nodes)
    }

    /// The same curve with a degree that is one higher, and as smooth at each knot as it was.
    pub fn elevate(&self) -> Self {
        let curve = self.clamped(self.knots.domain());
        let (degree, knots) = (curve.knots.degree(), curve.knots.elevated());
        let (last, origin) = (curve.points().len() - 1, curve.points()[0]);
        if curve.is_bezier() {
            let recipe = (0..=last + 1).map(|i| (i.wrapping_sub(1), i, 1.0 - i as f64 / (last + 1) as f64));
            return Self::from_parts(knots, curve.control.blended(recipe));
        }
        // A control point is the blossom at its knots, and the new blossom is a mean of old ones.
        let point = |index: usize| {
            let support = &knots.values()[index..=index + degree + 2];
            let widest = support.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            let span = curve.knots.span_at(widest.map_or(support[0], |pair| pair[0]));
            let blossom = |left_out: usize| {
                let mut points: Local<_> =
                    (0..=degree).map(|i| curve.control.homogeneous(span.first + i, origin)).collect();
                let arguments = (0..=degree).filter(|&k| k != left_out).map(|k| support[k + 1]);
                curve.knots.blossom(span, &mut points, arguments)
            };
            (0..=degree).map(blossom).sum::<DVec4>() / (degree + 1) as f64
        };
        let mut control = curve.control.like(&(0..knots.point_count()).map(point).collect::<Vec<_>>(), origin);
        control.points[knots.point_count() - 1] = curve.points()[last];
        Self::from_parts(knots, control)
    }
}
