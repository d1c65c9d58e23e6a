//! The distance of a triangle from a cylinder, cone, sphere or torus.
//!
//! Each point is paired with the nearest point of its meridian. That map is continuous, and covers the subface
//! once the boundary's chords are shown to be near their edges, which is the caller's part.

use glam::{DVec2, DVec3};
use loftsman_space::nearest_on_triangle;

use crate::tessellate::analytic::{Meridian, Revolution};
use crate::tessellate::chart::Chart;
use crate::tessellate::estimator::{interior_peak, larger, smaller};
use crate::tessellate::kernel;
use crate::tessellate::sample::SurfacePoint;

/// A side that turns by less than half a turn is projected the way that it runs in the uv plane.
const WIDEST_TURN: f64 = 3.0;

/// With a tolerance above these shares of a torus's tube or of a whole subface, triangles may pass the centre of
/// curvature, where the nearest point jumps.
const SHARE_OF_TUBE: f64 = 0.25;
const SHARE_OF_SIZE: f64 = 0.5;

/// The spline must be within this share of the tolerance of its analytic surface.
const MOST_SLACK: f64 = 0.002;

/// A torus is taken on a lattice with this many steps a side, and then on a triangle's quarters, so often.
const STEPS: usize = 8;
const QUARTERINGS: usize = 3;

/// The last two barycentric coordinates of the lattice's points, and of the first corner until the vectors are full.
const LATTICE: [[f64; 48]; 2] = {
    let (mut table, mut cell, mut count) = ([[0.0; 48]; 2], 0, 0);
    while cell < (STEPS + 1) * (STEPS + 1) {
        let (i, j) = (cell / (STEPS + 1), cell % (STEPS + 1));
        if i + j <= STEPS {
            (table[0][count], table[1][count]) = (i as f64 / STEPS as f64, j as f64 / STEPS as f64);
            count += 1;
        }
        cell += 1;
    }
    table
};

/// The greatest distance that was found, and a bound on all.
#[derive(Clone, Copy)]
pub(super) struct Distance {
    pub seen: f64,
    pub bound: f64,
}

impl Distance {
    const UNKNOWN: Self = Self { seen: 0.0, bound: f64::INFINITY };

    fn exactly(distance: f64) -> Self {
        Self { seen: distance, bound: distance }
    }

    fn max(self, other: Self) -> Self {
        Self { seen: self.seen.max(other.seen), bound: self.bound.max(other.bound) }
    }
}

/// The chart's analytic surface, if it can be proved on that to this tolerance.
pub(in crate::tessellate) fn closed_form(chart: &Chart, tolerance: f64) -> Option<&Revolution> {
    chart.revolution.as_deref().filter(|surface| {
        let is_clear = match surface.meridian {
            Meridian::Circle { distance, radius } if distance != 0.0 => {
                tolerance <= SHARE_OF_TUBE * radius && !chart.has_pole()
            }
            _ => true,
        };
        is_clear && surface.slack <= MOST_SLACK * tolerance && tolerance <= SHARE_OF_SIZE * chart.extent.min_element()
    })
}

/// The bound is as tight as it takes to come within `target`, where that can be done.
#[inline]
pub(super) fn distance(surface: &Revolution, corners: [&SurfacePoint; 3], target: f64) -> Distance {
    let is_wide = |(a, b): (&SurfacePoint, &SurfacePoint)| {
        ((b.uv - a.uv).abs() * surface.turn).max_element() > WIDEST_TURN && !a.pole.exists() && !b.pole.exists()
    };
    if (0..3).map(|k| (corners[k], corners[(k + 1) % 3])).any(is_wide) {
        return Distance::UNKNOWN;
    }
    let local = corners.map(|corner| surface.local(corner.point));
    let found = match surface.meridian {
        Meridian::Line { normal, .. } => Distance::exactly(from_cone(&surface.meridian, normal, local)),
        Meridian::Circle { distance: 0.0, radius } => {
            Distance::exactly(radius - nearest_on_triangle(DVec3::ZERO, local).length())
        }
        Meridian::Circle { distance, radius } => from_torus([distance, radius], local, target, QUARTERINGS),
    };
    // The distance from a cone or a sphere is convex, so outside it is greatest at a corner.
    let residual = corners.iter().fold(0.0, |most, corner| larger(most, corner.residual.length_squared())).sqrt();
    let Distance { seen, bound } = found.max(Distance::exactly(residual));
    Distance { seen, bound: bound + surface.slack }
}

/// How deep inside it a triangle reaches. The depth is linear along the cone's lines, so it is greatest on a side.
#[inline(always)]
fn from_cone(meridian: &Meridian, normal: DVec2, corners: [DVec3; 3]) -> f64 {
    let mut deepest = 0.0;
    for k in 0..3 {
        let (start, step) = (corners[k], corners[(k + 1) % 3] - corners[k]);
        let (across, rise) = (step.truncate().length_squared(), normal.y * step.z);
        let excess = normal.x * normal.x * across - rise * rise;
        if excess > 0.0 {
            let aside = rise * start.truncate().perp_dot(step.truncate()).abs() / excess.sqrt();
            let share = (-(start.truncate().dot(step.truncate()) + aside) / across).clamp(0.0, 1.0);
            deepest = larger(-meridian.distance(start + step * share), deepest);
        }
    }
    deepest
}

fn from_torus(radii: [f64; 2], corners @ [a, b, c]: [DVec3; 3], target: f64, quarterings: usize) -> Distance {
    let whole = kernel::vectorised(
        #[inline(always)]
        || on_lattice(radii, corners),
    );
    if whole.bound <= target || whole.seen > target || quarterings == 0 {
        return whole;
    }
    let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
    let quarters = [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]];
    quarters
        .map(|quarter| from_torus(radii, quarter, target, quarterings - 1))
        .into_iter()
        .fold(Distance::exactly(0.0), Distance::max)
}

/// Between the lattice's points the distance bends by no more than the two principal curvatures allow.
#[inline(always)]
fn on_lattice([major, minor]: [f64; 2], corners @ [a, b, c]: [DVec3; 3]) -> Distance {
    let radii = corners.map(|corner| corner.truncate().length());
    let outward = DVec2::new(radii[0] + radii[1] + radii[2] - 3.0 * major, a.z + b.z + c.z).normalize_or_zero();
    // In four lanes: the least and the greatest squared distance from the tube's middle, the least distance from
    // the axis, and the least height above the tube's middle towards the triangle.
    let [mut inner, mut outer, mut near, mut low] = [[f64::MAX; 4], [0.0; 4], [f64::MAX; 4], [f64::MAX; 4]];
    for (second, third) in LATTICE[0].as_chunks::<4>().0.iter().zip(LATTICE[1].as_chunks::<4>().0) {
        for lane in 0..4 {
            let point = a + (b - a) * second[lane] + (c - a) * third[lane];
            let radius = point.truncate().length();
            let offset = DVec2::new(radius - major, point.z);
            inner[lane] = smaller(offset.length_squared(), inner[lane]);
            outer[lane] = larger(offset.length_squared(), outer[lane]);
            near[lane] = smaller(radius, near[lane]);
            low[lane] = smaller(offset.dot(outward), low[lane]);
        }
    }
    let least = |[a, b, c, d]: [f64; 4]| smaller(smaller(a, b), smaller(c, d));
    let (inside, outside) = (minor - least(inner).sqrt(), (-least(outer.map(|x| -x))).sqrt() - minor);

    // For each side, its squared length round the axis, and the greatest that it has in a plane through that.
    let sides = [b - a, c - b, a - c];
    let round = sides.map(|side| side.truncate().length_squared());
    let in_meridian = [0, 1, 2].map(|k| {
        let (side, mut radial, mut ahead) = (sides[k].truncate(), 0.0, 0);
        for corner in 0..3 {
            radial = larger((side.dot(corners[corner].truncate()) / radii[corner]).powi(2), radial);
            ahead += usize::from(side.perp_dot(corners[corner].truncate()) > 0.0);
        }
        sides[k].z * sides[k].z + if ahead % 3 == 0 { radial } else { round[k] }
    });
    let step = |[a, b, c]: [f64; 3]| larger(larger(a, b), c).sqrt() / STEPS as f64;
    let (from_axis, from_middle) = (least(near) - step(round), least(low) - step(in_meridian));
    if !(from_axis > 0.0 && from_middle > 0.0) {
        return Distance { seen: larger(inside, outside), bound: f64::INFINITY };
    }
    let farthest = larger(larger(radii[0], radii[1]), radii[2]);
    let [convex, concave] =
        [farthest - major, major - from_axis].map(|way| (way / from_middle).clamp(0.0, 1.0) / from_axis);
    let rise = |bends: [f64; 3]| {
        let peak = interior_peak(bends).map_or(0.0, |(height, _)| height);
        larger(larger(peak, bends[0]), larger(bends[1], bends[2])) / (8 * STEPS * STEPS) as f64
    };
    let deeper = rise([0, 1, 2].map(|k| in_meridian[k] / from_middle + round[k] * convex));
    Distance {
        seen: larger(inside, outside),
        bound: larger(inside + deeper, outside + rise(round.map(|side| side * concave))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least and the greatest signed distance on a fine lattice.
    fn sampled(meridian: &Meridian, [a, b, c]: [DVec3; 3]) -> [f64; 2] {
        let shares = (0..=100).flat_map(|i| (0..=100 - i).map(move |j| [i, j].map(|k| f64::from(k) / 100.0)));
        let distances = shares.map(|[s, t]| meridian.distance(a + (b - a) * s + (c - a) * t));
        distances.fold([f64::MAX, f64::MIN], |[least, most], distance| [least.min(distance), most.max(distance)])
    }

    #[test]
    fn the_depth_in_a_cone_is_that_of_the_deepest_point() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let normal = DVec2::from_angle(2.8 * (rng.f64() - 0.5));
            let meridian = Meridian::Line { normal, offset: 3.0 * normal.x };
            let corners = [(); 3].map(|()| {
                let flat = DVec2::X * 3.0 + normal.perp() * (4.0 * rng.f64() - 2.0);
                (DVec2::from_angle(1.5 * rng.f64()) * flat.x).extend(flat.y)
            });
            let (found, least) = (from_cone(&meridian, normal, corners), sampled(&meridian, corners)[0]);
            assert!(-least <= found + 1e-12 && found <= -least * 1.001 + 1e-12, "{found} {least}");
        }
    }

    #[test]
    fn no_point_of_a_triangle_is_farther_from_a_torus_than_its_bound() {
        let (mut rng, mut tight) = (fastrand::Rng::with_seed(6), 0);
        for _ in 0..600 {
            let (major, first, width) = (1.2 + 20.0 * rng.f64().powi(3), 6.3 * rng.f64(), rng.f64());
            let corners = [(); 3].map(|()| {
                let flat = DVec2::X * major + DVec2::from_angle(first + width * rng.f64());
                (DVec2::from_angle(width * rng.f64() / major.sqrt()) * flat.x).extend(flat.y)
            });
            let [least, most] = sampled(&Meridian::Circle { distance: major, radius: 1.0 }, corners);
            let (farthest, bound) = (most.max(-least), on_lattice([major, 1.0], corners).bound);
            assert!(farthest <= bound, "{farthest} {bound}");
            tight +=
                usize::from(from_torus([major, 1.0], corners, 1.01 * farthest, QUARTERINGS).bound <= 1.01 * farthest);
        }
        assert!(tight > 570, "{tight}");
    }
}
