//! The same surface on other knots, for what a file's form of it cannot be or say.

use glam::DVec4;

use super::bezier::mix;
use super::{Direction, Knots, SplineError, Surface};

/// The weights converge to the weight function as the square of the knots' spacing. One that is not
/// shown to be positive by this many halvings, or this many points along one side, is taken to vanish.
const HALVINGS: usize = 7;
const LONGEST_SIDE: usize = 300;

/// A weight below this share of the greatest is 0 but for rounding.
const NO_WEIGHT: f64 = 1e-12;

impl Surface {
    /// From points that are multiplied by their weights. Those may be 0 or negative, as in a half
    /// circle with a control point at infinity; knots are then added until all are positive.
    #[doc(hidden)]
    pub fn from_homogeneous(mut knots: [Knots; 2], mut net: Vec<DVec4>) -> Result<Self, SplineError> {
        Self::new(knots[0].clone(), knots[1].clone(), net.iter().map(|point| point.truncate()).collect::<Vec<_>>())?;
        for round in 0..=2 * HALVINGS {
            let heaviest = net.iter().map(|point| point.w).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
            if net.iter().all(|point| point.w / heaviest > NO_WEIGHT) {
                let ([u, v], (points, weights)): (_, (Vec<_>, Vec<_>)) =
                    (knots, net.iter().map(|h| (h.truncate() / h.w, h.w.abs())).unzip());
                return Self::new(u, v, points)?.with_weights(weights);
            }
            if knots.iter().any(|knots| knots.point_count() > LONGEST_SIDE) {
                break;
            }
            let axis = round % 2;
            for middle in knots[axis].spans().map(|span| span.range[0].midpoint(span.range[1])).collect::<Vec<_>>() {
                let (old_width, (finer, shares)) = (knots[0].point_count(), knots[axis].inserted(middle)?);
                knots[axis] = finer;
                let point = |index: usize| {
                    let at = [index % knots[0].point_count(), index / knots[0].point_count()];
                    let old = |index: usize| net.get(index).copied().unwrap_or_default();
                    let after = at[1] * old_width + at[0];
                    mix(old(after.wrapping_sub([1, old_width][axis])), old(after), shares[at[axis]])
                };
                net = (0..knots[0].point_count() * knots[1].point_count()).map(point).collect();
            }
        }
        Err(SplineError::WeightVanishes)
    }

    /// With knots that end where its domain does.
    #[doc(hidden)]
    pub fn clamped(&self) -> Self {
        let mut surface = self.clone();
        for direction in [Direction::U, Direction::V] {
            for t in self.knots(direction).domain() {
                while let Ok(finer) = surface.insert_knot(direction, t) {
                    surface = finer;
                }
            }
        }
        let [(u, left), (v, bottom)] = surface.knots.each_ref().map(|knots| knots.part(knots.domain()));
        let (width, kept) = (surface.knots[0].point_count(), u.point_count());
        let indices = (0..kept * v.point_count()).map(|index| (bottom + index / kept) * width + left + index % kept);
        Self {
            control: surface.control.blended(indices.map(|index| (index, index, 0.0))),
            knots: [u, v].map(Knots::closed_at_ends),
        }
    }
}
