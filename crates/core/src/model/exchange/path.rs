//! Finds the line, circle or ellipse that a spline is exactly.

use std::f64::consts::{PI, TAU};

use glam::DVec3;
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, SplineError};

use super::conforming;
use crate::model::{Brep, Conic, CurveGeometry, Edge};
use crate::numbers::rounded;

/// A spline is a line or a conic if it is within this share of its size of one: the rounding of nine digits.
const EXACT: f64 = 1e-8;

/// A radius that is worked out from points is right to so many digits, and is more likely round than not.
const RADIUS_DIGITS: usize = 12;

/// Lengths that differ by less than this share differ by rounding.
const ROUND: f64 = 1e-13;

/// A curve reaches a vertex that is within this share of its size, which readers sew across.
const SAME_END: f64 = 1e-6;

/// Each gains about a digit.
const MOST_CORRECTIONS: usize = 32;

/// An edge's curve as it is written, between two of its own parameters.
pub(crate) struct Path {
    /// A line has a unit step, and a conic is an ellipse whose x is its major axis.
    pub geometry: CurveGeometry,
    pub range: [f64; 2],
    /// Parameters of the spline that it was found in, each with its own at that point. None for a spline.
    samples: Vec<[f64; 2]>,
}

impl Path {
    /// It runs as the curve does. A reader finds its range from `vertices`, which may lie off the curve's ends.
    pub fn of(curve: &Curve, vertices: [DVec3; 2]) -> Result<Self, SplineError> {
        let bounds = curve.control_bounds();
        let tolerance = EXACT * bounds.diagonal() + 8.0 * bounds.resolution();
        let forms: [fn(&Curve) -> Option<CurveGeometry>; 3] = [line, circle, ellipse];
        let mut fitting = forms.into_iter().filter_map(|form| Self::along(form(curve)?, curve, tolerance));
        match fitting.find(|path| path.is_bounded_by(vertices)) {
            Some(path) => Ok(path),
            None => conforming::curve(curve).map(Self::spline),
        }
    }

    /// For a file in which curves meet only by where they end. It is a line or a circle only if that reaches its
    /// vertices, and otherwise a spline whose ends are drawn to them.
    pub fn between_vertices(brep: &Brep, edge: &Edge) -> Result<Self, SplineError> {
        let (vertices, mut curve) = (edge.ends.map(|end| brep.vertices[end.index()]), conforming::curve(&edge.curve)?);
        let (path, near) = (Self::of(&curve, vertices)?, SAME_END * curve.control_bounds().diagonal());
        let reaches = (0..2).all(|end| curve.ends()[end].distance(vertices[end]) <= near);
        if reaches && (path.is_circle() || matches!(path.geometry, CurveGeometry::Line { .. })) {
            return Ok(path);
        }
        (0..2).for_each(|end| curve.move_end(end, vertices[end]));
        Ok(Self::spline(curve))
    }

    fn spline(curve: Curve) -> Self {
        Self { range: curve.knots().domain(), geometry: CurveGeometry::Spline(curve), samples: Vec::new() }
    }

    pub fn is_circle(&self) -> bool {
        matches!(self.geometry, CurveGeometry::Conic { x, y, .. } if x.length() - y.length() <= ROUND * x.length())
    }

    /// Whether its parameter is in proportion to that of the curve that it was found in.
    pub(super) fn keeps_pace_with(&self, curve: &Curve) -> bool {
        self.samples.is_empty() || (curve.points().len() == 2 && curve.weights().is_none())
    }

    /// Its parameters at the knots of that curve.
    pub(super) fn breaks(&self, curve: &Curve) -> Vec<f64> {
        match self.samples.is_empty() {
            true => curve.knots().breaks(),
            false => self.samples.iter().step_by(steps_in_span(curve)).map(|sample| sample[1]).collect(),
        }
    }

    /// The parameter of that curve at the point that it has at `s`.
    pub(super) fn parameter_on(&self, curve: &Curve, s: f64) -> f64 {
        if self.keeps_pace_with(curve) || self.range.contains(&s) {
            let [from, to] = curve.knots().domain();
            return mix(from, to, (s - self.range[0]) / (self.range[1] - self.range[0]));
        }
        let next = self.samples.partition_point(|sample| sample[1] < s).clamp(1, self.samples.len() - 1);
        let [[start, before], [end, after]] = [self.samples[next - 1], self.samples[next]];
        // The pace hardly changes between two samples, so the slope of their chord does for Newton's.
        let slope = (end - start) / (after - before);
        let mut t = start + (s - before) * slope;
        for _ in 0..MOST_CORRECTIONS {
            let miss = s - self.parameter_near(curve.point(t), s);
            t = (t + miss * slope).clamp(start, end);
            if miss.abs() <= ROUND * (self.range[1] - self.range[0]) {
                break;
            }
        }
        t
    }

    /// If the curve stays on the geometry, and never turns back.
    fn along(geometry: CurveGeometry, curve: &Curve, tolerance: f64) -> Option<Self> {
        let (first, steps) = (curve.knots().domain()[0], steps_in_span(curve));
        let start = geometry.parameter(curve.point(first));
        let mut path = Self { geometry, range: [start; 2], samples: vec![[first, start]] };
        for span in curve.knots().spans() {
            for t in (1..=steps).map(|step| mix(span.range[0], span.range[1], step as f64 / steps as f64)) {
                let point = curve.point(t);
                let next = path.parameter_near(point, path.range[1]);
                (next > path.range[1] && path.geometry.point(next).distance(point) <= tolerance).then_some(())?;
                path.range[1] = next;
                path.samples.push([t, next]);
            }
        }
        (path.geometry.cycle().is_none() || path.range[1] - start <= TAU * (1.0 + EXACT)).then_some(path)
    }

    /// Of a point on a line or a conic; on an ellipse, within half a turn of `near`.
    fn parameter_near(&self, point: DVec3, near: f64) -> f64 {
        let parameter = self.geometry.parameter(point);
        if self.geometry.cycle().is_some() { angle_near(parameter, near) } else { parameter }
    }

    /// Vertices that change places would make a short arc the rest of its circle.
    fn is_bounded_by(&self, vertices: [DVec3; 2]) -> bool {
        let ([from, to], length) =
            (vertices.map(|vertex| self.geometry.parameter(vertex)), self.range[1] - self.range[0]);
        let found = match self.geometry.cycle() {
            Some(_) if vertices[0] == vertices[1] => TAU,
            Some(_) => (to - from).rem_euclid(TAU),
            None => to - from,
        };
        (found - length).abs() <= length / 2.0
    }
}

/// A span that meets a conic at more points than twice its degree lies on it.
fn steps_in_span(curve: &Curve) -> usize {
    2 * curve.knots().degree() + 1
}

/// The same angle, within half a turn of `near`.
pub(super) fn angle_near(angle: f64, near: f64) -> f64 {
    angle + ((near - angle + PI) / TAU).floor() * TAU
}

fn line(curve: &Curve) -> Option<CurveGeometry> {
    let [origin, end] = curve.ends();
    Some(CurveGeometry::Line { origin, step: (end - origin).try_normalize()? })
}

/// Through three of its points, with x at its start.
fn circle(curve: &Curve) -> Option<CurveGeometry> {
    curve.weights()?;
    let [from, to] = curve.knots().domain();
    let [start, second, third] = [0.0, 0.375, 0.75].map(|share| curve.point(mix(from, to, share)));
    let (a, b) = (second - start, third - start);
    let normal = a.cross(b);
    let inward = loftsman_space::circumcentre(a, b);
    let x = -inward.try_normalize()? * rounded(inward.length(), RADIUS_DIGITS).parse::<f64>().ok()?;
    Some(CurveGeometry::Conic { kind: Conic::Ellipse, centre: start - x, x, y: normal.try_normalize()?.cross(x) })
}

/// From the Bézier form of a rational quadratic's most curved span, by two conjugate half diameters.
fn ellipse(curve: &Curve) -> Option<CurveGeometry> {
    curve.weights().filter(|_| curve.knots().degree() == 2)?;
    let standard = |segment: Curve| {
        let (&points, &[first, middle, last]) =
            (segment.points().first_chunk::<3>()?, segment.weights()?.first_chunk()?);
        Some((points, middle / (first * last).sqrt()))
    };
    let segments = curve.bezier_segments().into_iter().filter_map(standard);
    let ([start, corner, end], cosine) = segments.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 < 1.0)?;
    let sine_squared = 1.0 - cosine * cosine;
    let outward = (corner - start.midpoint(end)) / sine_squared;
    let (a, b) = (outward * cosine, (end - start) / (2.0 * sine_squared.sqrt()));
    let (sin, cos) = ((2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared()) / 2.0).sin_cos();
    let (x, y) = (a * cos + b * sin, b * cos - a * sin);
    Some(CurveGeometry::Conic { kind: Conic::Ellipse, centre: corner - outward, x, y })
}
