//! Tells a circular arc from its control points.

use super::Curve;
use crate::bezier::mix;

/// Lengths and weights that differ by less than this share are meant to be equal.
const EQUAL: f64 = 1e-7;

/// A curve that is a part of a circle, in equal rational quadratic spans.
pub struct CircularArc<'a> {
    curve: &'a Curve,
    spans: usize,
    /// Half of the angle of each.
    half_angle: f64,
}

impl Curve {
    #[doc(hidden)]
    pub fn circular_arc(&self) -> Option<CircularArc<'_>> {
        let (points, weights, knots) = (self.points(), self.weights()?, self.knots.values());
        let is_near = |a: f64, b: f64| (a - b).abs() <= EQUAL * b;
        let is_in_spans = self.knots.degree() == 2
            && points.len() % 2 == 1
            && knots[1..knots.len() - 1].as_chunks().0.iter().all(|[a, b]| a == b);
        let [first, second] = is_in_spans.then(|| [points[1] - points[0], points[2] - points[1]])?;
        let (leg, half_angle) = (first.length(), first.cross(second).length().atan2(first.dot(second)) / 2.0);
        let (axis, weight) = (first.cross(second), half_angle.cos() * weights[0]);
        let is_alike = |index: usize| {
            let (before, after) = (points[index] - points[index - 1], points[index + 1] - points[index]);
            is_near(after.length(), leg)
                && match index % 2 {
                    1 => {
                        is_near(weights[index], weight)
                            && is_near(weights[index + 1], weights[0])
                            && before.cross(after).distance(axis) <= EQUAL * leg * leg
                    }
                    _ => before.distance(after) <= EQUAL * leg,
                }
        };
        let is_arc = half_angle > EQUAL && (1..points.len() - 1).all(is_alike);
        is_arc.then_some(CircularArc { curve: self, spans: points.len() / 2, half_angle })
    }
}

impl CircularArc<'_> {
    pub fn angle(&self) -> f64 {
        2.0 * self.half_angle * self.spans as f64
    }

    /// The curve's parameter at a share of that.
    pub fn parameter(&self, share: f64) -> f64 {
        let place = share.clamp(0.0, 1.0) * self.spans as f64;
        let (span, knots) = ((place as usize).min(self.spans - 1), self.curve.knots.values());
        let within = ((place - span as f64 - 0.5) * self.half_angle).tan() / (self.half_angle / 2.0).tan();
        mix(knots[2 * span + 2], knots[2 * span + 3], (0.5 + within / 2.0).clamp(0.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use crate::Arcs;

    #[test]
    fn equal_shares_of_an_arc_are_equal_angles_and_an_ellipse_is_no_arc() {
        for angle in [0.3, 1.5, 4.0, std::f64::consts::TAU] {
            let curve =
                |width: f64| Arcs::new([1.0, 1.0 + angle]).curve(DVec3::Z, DVec3::X * width, DVec3::Y * 2.0).unwrap();
            let circle = curve(2.0);
            let arc = circle.circular_arc().unwrap();
            for share in (0..=7).map(|step| f64::from(step) / 7.0) {
                let expected = (glam::DVec2::from_angle(1.0 + angle * share) * 2.0).extend(1.0);
                assert!(circle.point(arc.parameter(share)).distance(expected) < 1e-12);
            }
            assert!(curve(2.001).circular_arc().is_none());
        }
    }
}
