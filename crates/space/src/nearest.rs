//! Nearest points on segments and triangles.

use glam::DVec3;

pub(super) fn nearest_on_segment(point: DVec3, a: DVec3, b: DVec3) -> DVec3 {
    let along = (point - a).dot(b - a) / (b - a).length_squared();
    if along > 0.0 { a + (b - a) * along.min(1.0) } else { a }
}

/// The triangle may have no area.
pub fn nearest_on_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let sides = [(a, b), (b, c), (c, a)];
    if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return point - normal * (normal.dot(point - a) / normal.length_squared());
    }
    let [p, q, r] = sides.map(|(from, to)| nearest_on_segment(point, from, to));
    let nearer = |x: DVec3, y: DVec3| if x.distance_squared(point) <= y.distance_squared(point) { x } else { y };
    nearer(nearer(p, q), r)
}
