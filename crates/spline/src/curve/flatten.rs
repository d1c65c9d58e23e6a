//! A polyline within a tolerance, with close to the fewest segments.
//!
//! A chord's error is ⅛ of its length squared times the curvature, so the vertices are spaced evenly
//! in ∫ √κ ds. That is only a plan: each segment is then proved from its own control points, and
//! one that fails is shortened.

use glam::DVec3;

use super::Curve;
use super::flatten_cubic::{self, FINEST};
use crate::bezier::mix;
use crate::{SplineError, check_point_count};

/// Segments are planned for this share of the tolerance, so that few fail.
const AIM: f64 = 0.94;

/// A segment that failed is shortened until it has at least this share of the tolerance squared.
const GOOD_ENOUGH: f64 = 0.8;
const SHORTENINGS: usize = 60;

/// The plan samples a span's curvature in this many cells for every two degrees, and up to the second number.
const CELLS: usize = 16;
const MOST_CELLS: usize = 256;

/// Parameters, each with ∫ √κ ds up to it.
type Plan = Vec<(f64, f64)>;

impl Curve {
    /// The vertices of a polyline that is within `tolerance` of the curve, both ways. They lie on the curve.
    ///
    /// # Errors
    ///
    /// If the tolerance is not positive, is finer than `f64` can tell, or takes more than 20 million points.
    pub fn flatten(&self, tolerance: f64) -> Result<Vec<DVec3>, SplineError> {
        let mut points = Vec::new();
        self.flatten_with(tolerance, |_, point| points.push(point)).map(|()| points)
    }

    /// As [`Self::flatten`], but hands each vertex to `visit` with its parameter. For most cubic Bézier
    /// curves nothing is allocated.
    ///
    /// # Errors
    ///
    /// As [`Self::flatten`].
    #[inline]
    pub fn flatten_with(&self, tolerance: f64, mut visit: impl FnMut(f64, DVec3)) -> Result<(), SplineError> {
        let bounds = self.control_bounds();
        let (least, size) = (4.0 * super::noise(&bounds, self.knots.degree()), (bounds.max - bounds.min).max_element());
        if !(tolerance > least && tolerance.is_finite()) {
            return Err(SplineError::Tolerance { tolerance, least });
        }
        // A straight one may take fewer segments than halving finds.
        if let Some(&points) = self.plain_cubic().filter(|&&[a, b, c, d]| {
            tolerance > FINEST * size && ((b - a).cross(c - a) != DVec3::ZERO || (c - b).cross(d - b) != DVec3::ZERO)
        }) {
            visit(0.0, points[0]);
            flatten_cubic::flatten(points, size, tolerance, &mut visit);
            visit(1.0, points[3]);
            return Ok(());
        }

        let plans = self.plans();
        check_point_count(plans.iter().map(|plan| segments(plan[plan.len() - 1].1, tolerance)).sum())?;
        let mut last = None;
        for plan in &plans {
            let stretch = Stretch { curve: self, end: plan[plan.len() - 1].0 };
            let start = stretch.vertex(plan[0].0);
            if last.is_none_or(|last: DVec3| last.distance(start) > least) {
                visit(plan[0].0, start);
            }
            march(&stretch, plan, tolerance, &mut visit);
            last = Some(stretch.vertex(stretch.end));
        }
        Ok(())
    }

    /// A bound on the distance from the curve over `range` to the chord between two points. It is
    /// taken from the control points of so many parts, which are nearer by the square of that number.
    #[doc(hidden)]
    pub fn distance_from_chord(&self, range: [f64; 2], [start, end]: [DVec3; 2], count: usize) -> f64 {
        let parts =
            (0..count).map(|part| [part, part + 1].map(|end| mix(range[0], range[1], end as f64 / count as f64)));
        let of_span = |span| {
            self.piece(span, start).hull().map(|point| off_chord(point, end - start).length()).fold(0.0, f64::max)
        };
        parts.flat_map(|part| self.knots.spans_in(part)).map(of_span).fold(0.0, f64::max)
    }

    /// Visits points whose convex hull holds the part over a rising range.
    #[doc(hidden)]
    pub fn hull_over(&self, range: [f64; 2], mut visit: impl FnMut(DVec3)) {
        for span in self.knots.spans_in(range) {
            let origin = self.points()[span.first];
            self.piece(span, origin).hull().for_each(|point| visit(origin + point));
        }
    }

    /// One for each stretch between knots at which the curve may have a corner.
    fn plans(&self) -> Vec<Plan> {
        let (degree, mut plans) = (self.knots.degree(), Vec::<Plan>::new());
        let cells = (CELLS * degree.div_ceil(2)).clamp(1, MOST_CELLS);
        for span in self.knots.spans() {
            let [low, high] = span.range;
            if plans.is_empty() || self.knots.multiplicity(low) >= degree {
                plans.push(vec![(low, 0.0)]);
            }
            let Some(plan) = plans.last_mut() else { continue };
            for cell in 0..cells {
                let [middle, end] = [0.5, 1.0].map(|offset| mix(low, high, (cell as f64 + offset) / cells as f64));
                let density = density(self.derivative(middle, 1), self.derivative(middle, 2));
                plan.push((end, plan[plan.len() - 1].1 + density * span.width() / cells as f64));
            }
        }
        plans
    }
}

/// √κ times the speed.
fn density(first: DVec3, second: DVec3) -> f64 {
    (first.cross(second).length_squared() / (first.length_squared() + f64::MIN_POSITIVE)).sqrt().sqrt()
}

/// Rounded up, and at least 1.
fn segments(integral: f64, tolerance: f64) -> f64 {
    ((integral / (8.0 * AIM * tolerance).sqrt()) as u64).saturating_add(1) as f64
}

/// Visits every vertex but the first.
fn march(stretch: &Stretch, plan: &[(f64, f64)], tolerance: f64, visit: &mut impl FnMut(f64, DVec3)) {
    let ((end, total), allowed) = (plan[plan.len() - 1], tolerance * tolerance);
    let (mut t, mut cell, mut passed) = (plan[0].0, 1, 0.0);
    let mut from = stretch.vertex(t);
    while t < end {
        let mut left = segments(total - passed, tolerance);
        let step = (total - passed) / left;
        while left > 0.0 {
            left -= 1.0;
            let goal = total - left * step;
            while cell + 1 < plan.len() && plan[cell].1 <= goal {
                cell += 1;
            }
            let ((t0, sum0), (t1, sum1)) = (plan[cell - 1], plan[cell]);
            let next = if left == 0.0 { end } else { t0 + (t1 - t0) * (goal - sum0) / (sum1 - sum0) };
            let to = stretch.vertex(next);
            let error = stretch.error_squared([t, next], [&from, &to]);
            if error <= allowed {
                (t, from) = (next, to);
            } else {
                t = shorten(stretch, [t, next], &from, error, allowed);
                cell = plan.partition_point(|sample| sample.0 <= t).min(plan.len() - 1);
                let ((t0, sum0), (t1, sum1)) = (plan[cell - 1], plan[cell]);
                (from, passed, left) = (stretch.vertex(t), mix(sum0, sum1, (t - t0) / (t1 - t0)).min(total), 0.0);
            }
            visit(t, from);
        }
    }
}

/// An end for the segment that passes, and is not much nearer than it need be.
fn shorten(stretch: &Stretch, [start, mut bad]: [f64; 2], from: &DVec3, mut error: f64, allowed: f64) -> f64 {
    let (mut good, mut tried) = (start, bad);
    for _ in 0..SHORTENINGS {
        // The error goes as the square of the length, except where the curve turns back.
        let guess = start + (tried - start) * (AIM * allowed / error).sqrt().sqrt();
        let is_sound = mix(good, bad, 0.2) < guess && guess < mix(good, bad, 0.999);
        tried = if is_sound { guess } else { good.midpoint(bad) };
        error = stretch.error_squared([start, tried], [from, &stretch.vertex(tried)]);
        *(if error <= allowed { &mut good } else { &mut bad }) = tried;
        if (GOOD_ENOUGH * allowed..=allowed).contains(&error) {
            break;
        }
    }
    good.max(start.next_up())
}

/// From the nearest point of a chord to a point, both given from the chord's start.
fn off_chord(point: DVec3, chord: DVec3) -> DVec3 {
    point - chord * (point.dot(chord) / (chord.length_squared() + f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// A stretch of curve with no corner knot.
struct Stretch<'a> {
    curve: &'a Curve,
    end: f64,
}

impl Stretch<'_> {
    /// The curve may jump at the stretch's end, so that is taken from before it.
    fn vertex(&self, t: f64) -> DVec3 {
        let is_torn = t == self.end
            && t < self.curve.knots.domain()[1]
            && self.curve.knots.multiplicity(t) > self.curve.knots.degree();
        self.curve.point(if is_torn { t.next_down() } else { t })
    }

    /// The square of a bound on the distance between the curve and its chord.
    fn error_squared(&self, range: [f64; 2], [&start, &end]: [&DVec3; 2]) -> f64 {
        let of_span = |span: crate::Span| {
            let piece = self.curve.piece(span, start);
            let distances = piece.hull().map(|point| off_chord(point, end - start).length());
            let of_hull = distances.clone().fold(0.0, f64::max);
            if span.range != range {
                return of_hull;
            }
            // The ends are on the chord, so t(1 − t) can be taken out, which is exact for a parabola.
            let (n, lightest) =
                (piece.net.len() - 1, piece.net.iter().map(|point| point.w).fold(f64::INFINITY, f64::min));
            let inner = distances.zip(&piece.net).enumerate().take(n).skip(1);
            let shares = inner
                .map(|(i, (distance, point))| distance * point.w * (n * (n - 1)) as f64 / (4 * i * (n - i)) as f64);
            of_hull.min(shares.fold(0.0, f64::max) / lightest)
        };
        self.curve.knots.spans_in(range).map(of_span).fold(0.0, f64::max).powi(2)
    }
}
