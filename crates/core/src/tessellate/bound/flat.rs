//! A shortcut for subfaces that are flat, convex and straight-sided, however they are parametrised.
//!
//! If the control points lie in the polygon of the four corners, so does the surface, and so does any
//! mesh with its vertices on it. If each side's points lie on that side of the polygon, the boundaries
//! of both go once round it, so both cover it. Then any mesh at all is the surface.

use glam::{DVec2, DVec3};
use loftsman_space::nearest_on_triangle;

use crate::model::Side;
use crate::tessellate::chart::Chart;

/// How far the subface is from being that polygon, if it is less than `most`.
pub(super) fn distance_from_polygon(chart: &Chart, most: f64) -> Option<f64> {
    if let Some(twist) = chart.twist.filter(|&twist| twist < most) {
        return Some(twist);
    }
    if chart.revolution.is_some() {
        return None;
    }
    let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|uv| chart.jet(uv).point);
    let normal = (corners[2] - corners[0]).cross(corners[3] - corners[1]).try_normalize()?;
    // The polygon is made of the corners as they fall on one plane, so that it is convex in space.
    let corners @ [a, b, c, d] = corners.map(|corner| corner - normal * normal.dot(corner - corners[0]));
    let off = |point: DVec3, triangle: [DVec3; 3]| nearest_on_triangle(point, triangle).distance(point);
    let off_polygon = |point: DVec3| off(point, [a, b, c]).min(off(point, [a, c, d]));
    let is_convex = (0..4).all(|k| {
        (corners[(k + 1) % 4] - corners[k]).cross(corners[(k + 2) % 4] - corners[(k + 1) % 4]).dot(normal) >= 0.0
    });

    let inside = chart.patches.iter().flat_map(|patch| patch.hull()).map(off_polygon);
    let sides = Side::ALL.into_iter().flat_map(|side| {
        let (from, to, along) = (corners[side as usize], corners[(side as usize + 1) % 4], side.along());
        (0..chart.span_count(along)).flat_map(move |span| {
            let mut at = [side.end() * (chart.span_count(1 - along) - 1); 2];
            at[along] = span;
            let patch = chart.span(at).0;
            let point = move |k: usize| patch.at(1 - along, side.end() * patch.degree[1 - along], k);
            (0..=patch.degree[along]).map(move |k| off(point(k).truncate() / point(k).w, [from, to, to]))
        })
    });
    let mut distances = inside.chain(sides);
    is_convex
        .then(|| distances.try_fold(0.0, |worst: f64, distance| (distance < most).then_some(worst.max(distance))))?
}
