//! The two textbook ways to a point: de Casteljau's algorithm, and the Bernstein sum.

use glam::{DVec3, DVec4};

use super::Curve;
use crate::bezier::mix;

impl Curve {
    /// The point at `t` by de Casteljau's algorithm, which on a B-spline is de Boor's. It takes time
    /// in the square of the degree.
    pub fn point_by_casteljau(&self, t: f64) -> DVec3 {
        self.blend(t, |_, _| ())
    }

    /// That algorithm's points on the way: first the control points that act at `t`, then one fewer
    /// in each shell, and last the curve's point alone.
    pub fn shells(&self, t: f64) -> Vec<Vec<DVec3>> {
        let first = self.knots.span_at(t).first;
        let mut shells = vec![self.points()[first..=first + self.knots.degree()].to_vec()];
        self.blend(t, |origin, shell| shells.push(shell.iter().map(|h| origin + h.truncate() / h.w).collect()));
        shells
    }

    #[inline]
    fn blend(&self, t: f64, mut visit: impl FnMut(DVec3, &[DVec4])) -> DVec3 {
        let (span, degree) = (self.knots.span_at(t), self.knots.degree());
        let ((origin, mut points), knots) = (self.local_points(span, t), &self.knots.values()[span.first..]);
        let (shell, even) = (&mut points[..], self.knots.is_bezier(span).then(|| span.local(t)));
        for level in 1..=degree {
            for i in 0..=degree - level {
                let share = even.unwrap_or_else(|| (t - knots[i + level]) / (knots[i + degree + 1] - knots[i + level]));
                shell[i] = mix(shell[i], shell[i + 1], share);
            }
            visit(origin, &shell[..=degree - level]);
        }
        origin + shell[0].truncate() / shell[0].w
    }

    /// The point at `t` as the sum of the Bézier points times the Bernstein polynomials. On a Bézier
    /// curve it takes time in proportion to the degree, and it overflows at no degree.
    pub fn point_by_bernstein(&self, t: f64) -> DVec3 {
        let span = self.knots.span_at(t);
        let (origin, degree, t) = (self.nearer_end(span, t), self.knots.degree(), span.local(t));
        let sum = if self.knots.is_bezier(span) {
            bernstein_sum(degree, t, |i| self.control.homogeneous(span.first + i, origin))
        } else {
            let piece = self.piece(span, origin);
            bernstein_sum(degree, t, |i| piece.net[i])
        };
        origin + sum
    }
}

/// No binomial or power is formed. The greatest polynomial counts as 1, each of the others follows
/// from its neighbour, and dividing by their sum puts the scale right.
fn bernstein_sum(degree: usize, t: f64, point: impl Fn(usize) -> DVec4) -> DVec3 {
    let (s, reach) = (1.0 - t, t.abs() + (1.0 - t).abs());
    let peak = (((degree + 1) as f64 * t.abs() / reach) as usize).min(degree);
    let (mut sum, mut magnitude) = (point(peak), 1.0);
    let mut add = |share: &mut f64, factor: f64, index: usize| {
        *share *= factor;
        (sum, magnitude) = (sum + point(index) * *share, magnitude + share.abs());
        // Smaller terms add nothing, and subnormal ones are slow.
        share.abs() > 1e-200
    };
    let (mut up, mut down) = (1.0, 1.0);
    (peak + 1..=degree).all(|i| add(&mut up, t * (degree + 1 - i) as f64 / (s * i as f64), i));
    (0..peak).rev().all(|i| add(&mut down, s * (i + 1) as f64 / (t * (degree - i) as f64), i));
    // Outside [0, 1] the terms alternate and their sum cancels, but that of their sizes is known.
    let is_polynomial = || (0..=degree).all(|i| point(i).w == 1.0);
    if !(0.0..=1.0).contains(&t) && is_polynomial() {
        let sign = if (if t < 0.0 { peak } else { degree - peak }) % 2 == 0 { 1.0 } else { -1.0 };
        return sum.truncate() * (sign * reach.powi(degree as i32) / magnitude);
    }
    sum.truncate() / sum.w
}
