//! The offset of a spline, which is no spline itself, and the one that stands in for it.

use glam::{DVec2, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::{Fit, Inverse, Surface};

use crate::model::brep::Side;

/// It is made to the first share of its size. Where the normal jumps, the second will do.
const PRECISION: [f64; 2] = [1e-6, 1e-3];

/// A face needs the range of its edges' samples and this share more, since they bulge between those. The
/// second is tried if the surface has no normal somewhere within the first.
const MARGINS: [f64; 2] = [0.05, 0.005];

/// Within this share of the surface's size a side is a pole, two sides are a seam, or a point is on the offset.
const NEAR: f64 = 1e-3;

/// The offset of a surface, or of as much of it as a face with these points on its edges needs. Modellers
/// extend a surface before they offset it, often through an apex or a fold that no face comes near.
pub(crate) fn offset_fit(base: &Surface, distance: f64, points: &[DVec3]) -> Result<Fit, String> {
    let size = Bounds::around(base.points().iter().copied()).diagonal();
    let fit =
        |part: &Surface| part.offset(distance, PRECISION[0] * size).filter(|fit| fit.error <= PRECISION[1] * size);
    let fitted = match used_ranges(base, distance, points, NEAR * size) {
        Some(used) => MARGINS.into_iter().find_map(|margin| {
            let ranges = [0, 1].map(|axis| {
                let ([low, high], [start, end]) = (used[axis], base.axes()[axis].domain());
                [(low - margin * (high - low)).max(start), (high + margin * (high - low)).min(end)]
            });
            fit(&base.part(ranges).ok()?)
        }),
        None => fit(base),
    };
    fitted.ok_or_else(|| "its offset surface is not smooth".into())
}

/// Those of u and of v; `None` if the points do not tell.
fn used_ranges(base: &Surface, distance: f64, points: &[DVec3], near: f64) -> Option<[[f64; 2]; 2]> {
    let domain = base.axes().each_ref().map(|knots| knots.domain());
    let sides = Side::ALL.map(|side| side.curve(base, domain));
    let ends =
        [[Side::Left, Side::Right], [Side::Bottom, Side::Top]].map(|pair| pair.map(|side| &sides[side as usize]));
    let closed = [0, 1].map(|axis| {
        let [a, b] = ends[axis];
        a.probes(domain[1 - axis]).all(|t| a.point(t).distance(b.point(t)) <= near)
    });
    if points.is_empty() || closed == [true; 2] {
        return None;
    }
    let inverse = Inverse::new(base, PRECISION[0] * near);
    let (mut low, mut high, mut last) = (DVec2::INFINITY, DVec2::NEG_INFINITY, None);
    for &point in points {
        let is_under = |&uv: &DVec2| {
            base.normal(uv).is_some_and(|normal| (base.point(uv) + normal * distance).distance(point) <= near)
        };
        let foot = |hint| Some(inverse.foot(point, hint, distance.abs() + near).uv).filter(is_under);
        let uv = foot(last).or_else(|| foot(None))?;
        (low, high, last) = (low.min(uv), high.max(uv), Some(uv));
    }
    let ranges = [0, 1].map(|axis| {
        // A face may hold a pole that none of its edges reaches.
        let is_kept = |end: usize| closed[axis] || ends[axis][end].control_bounds().diagonal() <= near;
        [0, 1].map(|end| if is_kept(end) { domain[axis][end] } else { [low, high][end][axis] })
    });
    ranges.iter().all(|[from, to]| from < to).then_some(ranges)
}

#[cfg(test)]
mod tests {
    use loftsman_spline::Arcs;

    use super::*;

    #[test]
    fn the_error_of_a_fit_covers_its_distance_from_the_true_offset() {
        let arc = Arcs::new([0.0, 3.0]).curve(DVec3::ZERO, DVec3::X, DVec3::Y).unwrap();
        let fit = offset_fit(&Surface::extruded(&arc, DVec3::Z, [0.0, 1.0]).unwrap(), 1.0, &[]).unwrap();
        let radius = |step: i32| fit.surface.point(DVec2::new(f64::from(step) / 100.0, 0.5)).truncate().length();
        let worst = (0..=300).map(|step| (radius(step) - 2.0).abs()).fold(0.0, f64::max);
        assert!(0.0 < worst && worst <= fit.error && fit.error < 1e-5, "{worst}, {}", fit.error);
    }
}
