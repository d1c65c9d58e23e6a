//! The curve in space that a curve in a surface's uv plane stands for.

use glam::DVec3;

use super::bezier::mix;
use super::{Curve, Interpolant, Knots, Parameters, SplineError, Surface};

/// The composition itself has a very high degree, and other knots. Quintics through these shares of
/// each piece, Chebyshev's extreme points, stand in for it, and are checked between them.
const NODES: [f64; 6] = [0.0, 0.095_491_5, 0.345_491_5, 0.654_508_5, 0.904_508_5, 1.0];
const CHECKS: [f64; 3] = [0.5, 0.2, 0.8];

/// Across a knot line that is only just smooth, halving gains slowly.
const MOST_HALVINGS: usize = 14;
const MOST_PIECES: usize = 4096;

impl Surface {
    /// Within about `precision` of this surface's point over `uv` at the same parameter. The uv
    /// points are held within `ranges`, and at its ends are taken from inside it.
    pub(crate) fn curve_over(&self, uv: &Curve, ranges: [[f64; 2]; 2], precision: f64) -> Result<Curve, SplineError> {
        let exact = |t: f64| {
            let uv =
                uv.point(t).truncate().clamp(ranges.map(|range| range[0]).into(), ranges.map(|range| range[1]).into());
            let spans = [0, 1].map(|axis| self.axes()[axis].span_at(uv[axis].min(ranges[axis][1].next_down())));
            self.point_and_tangents_in(spans, uv)[0]
        };
        let ([start, end], degree) = (uv.knots().domain(), NODES.len() - 1);
        let (mut knots, mut points, shares) = (vec![start], vec![exact(start)], Parameters::Given(NODES.into()));
        for span in uv.knots().spans() {
            let (mut open, most) = (vec![(span.range, 0)], points.len() + degree * MOST_PIECES);
            while let Some(([from, to], halvings)) = open.pop() {
                let nodes: [DVec3; 6] = NODES.map(|share| exact(mix(from, to, share)));
                let (piece, middle) = (Interpolant::new(nodes, &shares)?.to_curve()?, from.midpoint(to));
                let is_near = CHECKS
                    .into_iter()
                    .all(|share| piece.point(share).distance(exact(mix(from, to, share))) <= precision);
                if is_near || halvings == MOST_HALVINGS || points.len() > most || !(from < middle && middle < to) {
                    knots.extend([from; 5]);
                    points.extend(piece.points()[1..degree].iter().chain([&nodes[degree]]));
                } else {
                    open.extend([([middle, to], halvings + 1), ([from, middle], halvings + 1)]);
                }
            }
        }
        knots.extend([end; 6]);
        Curve::new(Knots::new(degree, knots)?, points)
    }
}
