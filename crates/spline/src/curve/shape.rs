//! What a curve is like as a whole: its hull, its boxes and its length.

use glam::DVec3;
use loftsman_space::{Bounds, Plane, convex_hull};

use super::Curve;
use super::piece::{MOST_HALVINGS, Piece};
use crate::{QUADRATURE, bezier};

/// Ends within this share of a curve's size are at one point.
pub(super) const SAME_POINT: f64 = 1e-9;

/// A length is refined until it changes by less than this share.
const LENGTH_PRECISION: f64 = 1e-13;

impl Curve {
    /// The corners of the control points' convex hull, in order round it: anticlockwise, if the
    /// curve lies level. `None` unless they lie in one plane.
    pub fn convex_hull(&self) -> Option<Vec<DVec3>> {
        let plane = Plane::through(self.points().iter().copied())?;
        let flat: Vec<_> = self.points().iter().map(|&point| plane.flatten(point)).collect();
        Some(convex_hull(&flat).into_iter().map(|corner| self.points()[corner]).collect())
    }

    /// The box of the control points, which holds the curve.
    #[inline]
    pub fn control_bounds(&self) -> Bounds {
        Bounds::around(self.points().iter().copied())
    }

    /// The least box that holds the curve.
    pub fn bounds(&self) -> Bounds {
        let noise = f64::EPSILON * self.control_bounds().diagonal();
        let parts = self.pieces(self.points()[0]).flat_map(|piece| piece.monotone_parts(8.0 * noise));
        // Both sides of each knot, since the curve may jump there.
        Bounds::around(
            parts.flat_map(|part| [part.range[0], part.range[1].next_down(), part.range[1]]).map(|t| self.point(t)),
        )
    }

    /// Rising parameters from the first to the last, between which no coordinate both rises and falls.
    #[doc(hidden)]
    pub fn monotone_breaks(&self) -> Vec<f64> {
        let noise = 8.0 * f64::EPSILON * self.control_bounds().diagonal();
        let parts = self.pieces(self.points()[0]).flat_map(|piece| piece.monotone_parts(noise));
        parts.map(|part| part.range[0]).chain([self.knots.domain()[1]]).collect()
    }

    /// The arc length, to about twelve digits.
    pub fn length(&self) -> f64 {
        let noise = 8.0 * f64::EPSILON * self.control_bounds().diagonal();
        let parts = self.pieces(self.points()[0]).flat_map(|piece| piece.monotone_parts(noise));
        parts.map(|part| length(&part, quadrature(&part), noise * part.net.len() as f64, 0)).sum()
    }

    /// Whether it ends where it starts, to 10⁻⁹ of its size.
    pub fn is_closed(&self) -> bool {
        let [start, end] = self.knots.domain().map(|t| self.point(t));
        start.distance(end) <= SAME_POINT * self.control_bounds().diagonal() + self.noise()
    }
}

fn quadrature(piece: &Piece) -> f64 {
    let speed = |t: f64| {
        let (value, slope) = bezier::value_and_slope(&piece.net, t);
        (slope.truncate() - value.truncate() * (slope.w / value.w)).length() / value.w
    };
    QUADRATURE.iter().map(|&(t, weight)| speed(t) * weight).sum()
}

/// The length lies between the chord's and the control polygon's, which unmasks an estimate that
/// has missed the place where uneven weights put all of the motion.
fn length(piece: &Piece, estimate: f64, noise: f64, halvings: usize) -> f64 {
    let ([start, end], polygon) = (piece.ends(), piece.legs().map(DVec3::length).sum::<f64>());
    let (chord, slack) = (start.distance(end), LENGTH_PRECISION * polygon + noise);
    if polygon - chord <= slack || halvings == 4 * MOST_HALVINGS {
        return chord.midpoint(polygon);
    }
    let halves = piece.split(0.5).map(|half| (quadrature(&half), half));
    let finer = halves[0].0 + halves[1].0;
    if (finer - estimate).abs() <= slack && (chord - slack..=polygon + slack).contains(&finer) {
        return finer;
    }
    halves.iter().map(|(estimate, half)| length(half, *estimate, noise, halvings + 1)).sum()
}
