//! Knot vectors and their basis functions (Cox–de Boor), after Piegl and Tiller, *The NURBS Book*.

use super::bezier::{Coefficient, mix};
use super::{Local, SplineError};

/// As a share of the domain.
const SAME_KNOT: f64 = 1e-9;

/// A degree, a checked knot vector, and the part of its range that is in use.
///
/// The knots may be clamped, unclamped or unevenly spaced.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Knots {
    degree: usize,
    values: Vec<f64>,
    domain: [f64; 2],
}

/// The part of one knot span that lies in the domain.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The first of the `degree + 1` control points that act here.
    pub first: usize,
    /// Where it starts and ends.
    pub range: [f64; 2],
}

impl Knots {
    /// Checks that the knots are finite, never decrease, and leave a range to evaluate on.
    pub fn new(degree: usize, values: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        let values = values.into();
        if values.len() / 2 <= degree {
            return Err(SplineError::TooFewKnots { degree, knots: values.len() });
        }
        if let Some(index) = values.iter().position(|&knot| !(knot - values[0]).is_finite()) {
            return Err(SplineError::KnotNotFinite { index });
        }
        if let Some(pair) = values.windows(2).find(|pair| pair[1] < pair[0]) {
            return Err(SplineError::KnotsDecrease { before: pair[0], after: pair[1] });
        }
        let domain = [values[degree], values[values.len() - degree - 1]];
        if domain[0] == domain[1] {
            return Err(SplineError::EmptyDomain { at: domain[0] });
        }
        Ok(Self { degree, values, domain })
    }

    /// As [`Self::new`], with knots that differ only by rounding made equal. The tangents of a span
    /// between two such would be noise.
    #[doc(hidden)]
    pub fn tidied(degree: usize, values: impl Into<Vec<f64>>) -> Result<Self, SplineError> {
        let Self { mut values, domain, .. } = Self::new(degree, values)?;
        for index in 1..values.len() {
            if values[index] - values[index - 1] <= SAME_KNOT * (domain[1] - domain[0]) {
                values[index] = values[index - 1];
            }
        }
        Self::new(degree, values)
    }

    /// The parameter in the domain, or the knot that it differs from only by rounding.
    #[doc(hidden)]
    pub fn snapped(&self, t: f64) -> f64 {
        let near = |end: &f64| (end - t).abs() <= SAME_KNOT * (self.domain[1] - self.domain[0]);
        self.span_at(t).range.into_iter().find(near).unwrap_or(t.clamp(self.domain[0], self.domain[1]))
    }

    /// The knots of one Bézier span over [0, 1].
    #[doc(hidden)]
    pub fn bezier(degree: usize) -> Self {
        let values = (0..2 * degree + 2).map(|i| if i > degree { 1.0 } else { 0.0 }).collect();
        Self { degree, values, domain: [0.0, 1.0] }
    }

    /// Even knots over [0, 1] for so many control points, with which a curve starts and ends at those.
    pub fn clamped(degree: usize, points: usize) -> Result<Self, SplineError> {
        let spans = points.checked_sub(degree).filter(|&spans| spans > 0);
        let spans = spans.ok_or(SplineError::PointCount { expected: degree.saturating_add(1), found: points })?;
        let knot = |i: usize| i.saturating_sub(degree).min(spans) as f64 / spans as f64;
        Self::new(degree, (0..=points + degree).map(knot).collect::<Vec<_>>())
    }

    /// The knots that an even stretch of the domain onto `interval` makes of these.
    pub(super) fn moved_to(&self, interval @ [from, to]: [f64; 2]) -> Result<Self, SplineError> {
        if !(from < to && (to - from).is_finite()) {
            return Err(SplineError::Interval { interval });
        }
        let [start, end] = self.domain;
        let moved = |&knot: &f64| if knot == end { to } else { from + (to - from) * ((knot - start) / (end - start)) };
        Self::new(self.degree, self.values.iter().map(moved).collect::<Vec<_>>())?.restricted(interval)
    }

    /// The first and the last knot act on nothing in the domain, so they may be moved to its ends.
    pub(super) fn closed_at_ends(mut self) -> Self {
        let last = self.values.len() - 1;
        [self.values[0], self.values[last]] = self.domain;
        self
    }

    pub(super) fn reversed(&self) -> Self {
        let [start, end] = self.domain;
        let mirrored = |&knot: &f64| {
            if knot == end { start } else { (end - (knot - start)).max(if knot < end { start } else { f64::MIN }) }
        };
        Self { values: self.values.iter().rev().map(mirrored).collect(), ..*self }
    }

    /// One degree higher, with each knot once more.
    pub(super) fn elevated(&self) -> Self {
        let values = self.values.chunk_by(|a, b| a == b).flat_map(|same| same.iter().chain(&same[..1])).copied();
        Self { degree: self.degree + 1, values: values.collect(), domain: self.domain }
    }

    /// De Boor's algorithm on the control points of `span`, with another parameter at each level.
    pub(super) fn blossom<T: Coefficient>(
        &self,
        span: Span,
        points: &mut [T],
        arguments: impl Iterator<Item = f64>,
    ) -> T {
        let knots = &self.values[span.first..];
        for (level, t) in (1..).zip(arguments) {
            for i in 0..=self.degree - level {
                let (low, high) = (knots[i + level], knots[i + self.degree + 1]);
                points[i] = mix(points[i], points[i + 1], (t - low) / (high - low));
            }
        }
        points[0]
    }

    /// The same knots, used only from `range[0]` to `range[1]`.
    pub fn restricted(self, range: [f64; 2]) -> Result<Self, SplineError> {
        self.check_range(range).map(|()| Self { domain: range, ..self })
    }

    #[doc(hidden)]
    pub fn check_range(&self, range: [f64; 2]) -> Result<(), SplineError> {
        let is_part = self.domain[0] <= range[0] && range[0] < range[1] && range[1] <= self.domain[1];
        if is_part { Ok(()) } else { Err(SplineError::OutsideDomain { range, domain: self.domain }) }
    }

    /// Only the knots that act on `range`, and the first control point that goes with them.
    pub(crate) fn part(&self, range: [f64; 2]) -> (Self, usize) {
        let first = self.span_at(range[0]).first;
        let end = self.values.partition_point(|&knot| knot < range[1]) + self.degree + 1;
        (Self { degree: self.degree, values: self.values[first..end].to_vec(), domain: range }, first)
    }

    /// The degree of the basis functions.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The knots, repeats included.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The first and the last parameter in use.
    pub fn domain(&self) -> [f64; 2] {
        self.domain
    }

    /// How many basis functions there are, and so how many control points go with these knots.
    pub fn point_count(&self) -> usize {
        self.values.len() - self.degree - 1
    }

    #[doc(hidden)]
    pub fn multiplicity(&self, t: f64) -> usize {
        self.values.partition_point(|&knot| knot <= t) - self.values.partition_point(|&knot| knot < t)
    }

    /// The spans that overlap `range`, cut to it.
    #[doc(hidden)]
    pub fn spans_in(&self, range: [f64; 2]) -> impl Iterator<Item = Span> + '_ {
        (self.span_at(range[0]).first..self.point_count() - self.degree)
            .map(move |first| Span { first, range: self.clip(first, range) })
            .take_while(move |span| span.range[0] < range[1])
            .filter(|span| span.range[0] < span.range[1])
    }

    #[doc(hidden)]
    pub fn spans(&self) -> impl Iterator<Item = Span> + '_ {
        self.spans_in(self.domain)
    }

    /// Where each span starts, and then where the last one ends.
    #[doc(hidden)]
    pub fn breaks(&self) -> Vec<f64> {
        self.spans().map(|span| span.range[0]).chain([self.domain[1]]).collect()
    }

    /// The span that holds `t`: at a knot the one after it, and outside the domain the nearest.
    #[inline]
    #[doc(hidden)]
    pub fn span_at(&self, t: f64) -> Span {
        if self.point_count() == self.degree + 1 {
            return Span { first: 0, range: self.domain };
        }
        let after = if t < self.domain[1] {
            self.values.partition_point(|&knot| knot <= t.max(self.domain[0]))
        } else {
            self.values.partition_point(|&knot| knot < self.domain[1])
        };
        let first = after - 1 - self.degree;
        Span { first, range: self.clip(first, self.domain) }
    }

    fn clip(&self, first: usize, range: [f64; 2]) -> [f64; 2] {
        let knots = &self.values[first + self.degree..];
        [knots[0].max(range[0]), knots[1].min(range[1])]
    }

    /// Whether the span's control points are already its Bézier points.
    #[inline]
    pub(crate) fn is_bezier(&self, span: Span) -> bool {
        let knots = &self.values[span.first + 1..][..2 * self.degree];
        knots.first().is_none_or(|&knot| knot == span.range[0] && knots[knots.len() - 1] == span.range[1])
    }

    /// The `order`-th derivatives at `t` of the basis functions that act on `span`.
    pub(crate) fn basis(&self, span: Span, t: f64, order: usize) -> Local<f64> {
        let mut basis = Local::from_elem(0.0, self.degree + 1);
        if order > self.degree {
            return basis;
        }
        let (values, knots) = (basis.as_mut_slice(), self.values.as_slice());
        values[0] = 1.0;
        let start = span.first + self.degree;
        for degree in 1..=self.degree {
            let mut carried = 0.0;
            for i in 0..degree {
                let (low, high) = (knots[start + i + 1 - degree], knots[start + i + 1]);
                // The last `order` steps of the recurrence differentiate where the others blend.
                let (left, next) =
                    if degree + order > self.degree { (-(degree as f64), degree as f64) } else { (high - t, t - low) };
                let value = values[i];
                values[i] = carried + value * (left / (high - low));
                carried = value * (next / (high - low));
            }
            values[degree] = carried;
        }
        basis
    }

    /// Replaces the control points of `span` by the Bézier points of its range.
    pub(crate) fn extract<T: Coefficient>(&self, span: Span, points: &mut [T]) {
        if self.is_bezier(span) {
            return;
        }
        let (degree, [from, to]) = (self.degree, span.range);
        let knots = &self.values[span.first + 1..];
        for level in 1..=degree {
            for i in 0..=degree - level {
                let (low, high) = (knots[i + level - 1], knots[i + degree]);
                points[i] = mix(points[i], points[i + 1], (from - low) / (high - low));
            }
        }
        for level in 1..=degree {
            for i in (level..=degree).rev() {
                let high = knots[degree + i - level];
                points[i] = mix(points[i - 1], points[i], (to - from) / (high - from));
            }
        }
    }

    /// The knots with `t` added, and for each new control point `i` the share `a` that makes it
    /// `(1 - a)·old[i - 1] + a·old[i]` (Boehm's algorithm).
    pub(crate) fn inserted(&self, t: f64) -> Result<(Self, Vec<f64>), SplineError> {
        if !(self.domain[0]..=self.domain[1]).contains(&t) {
            return Err(SplineError::OutsideDomain { range: [t, t], domain: self.domain });
        }
        if self.multiplicity(t) >= self.degree {
            return Err(SplineError::KnotFull { knot: t, degree: self.degree });
        }
        let share = |i: usize| match (self.values[i], self.values[i + self.degree]) {
            (low, _) if t <= low => 0.0,
            (_, high) if high <= t => 1.0,
            (low, high) => (t - low) / (high - low),
        };
        let shares = (0..=self.point_count()).map(share).collect();
        let mut knots = self.clone();
        knots.values.insert(self.values.partition_point(|&knot| knot <= t), t);
        Ok((knots, shares))
    }
}

impl Span {
    /// The length of its range.
    pub fn width(&self) -> f64 {
        self.range[1] - self.range[0]
    }

    /// Where `t` lies, with 0 at the span's start and 1 at its end.
    pub fn local(&self, t: f64) -> f64 {
        (t - self.range[0]) / self.width()
    }
}
