//! Facts about a mesh, worked out from its buffers alone.

use std::collections::HashSet;

use loftsman::{DVec3, Mesh};

pub fn corners(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> + '_ {
    mesh.triangles().iter().map(|triangle| triangle.map(|vertex| mesh.positions()[vertex as usize]))
}

pub fn corner_normals(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> + '_ {
    mesh.triangles().iter().map(|triangle| triangle.map(|vertex| mesh.normals()[vertex as usize]))
}

pub fn longest_side([a, b, c]: [DVec3; 3]) -> f64 {
    a.distance(b).max(b.distance(c)).max(c.distance(a))
}

/// The widest angle between two normals of a triangle, in degrees.
pub fn widest_turn(mesh: &Mesh) -> f64 {
    2.0 * (corner_normals(mesh).map(longest_side).fold(0.0, f64::max) / 2.0).min(1.0).asin().to_degrees()
}

/// Positive if a closed mesh faces outward.
pub fn volume(mesh: &Mesh) -> f64 {
    let apex = mesh.positions().first().copied().unwrap_or_default();
    corners(mesh).map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)) / 6.0).sum()
}

/// Vertices less edges plus triangles: 2 for a sphere, 1 for a disc, 0 for a tube or a torus. A crack
/// changes it.
pub fn euler_characteristic(mesh: &Mesh) -> i64 {
    let (mut vertices, mut edges) = (HashSet::new(), HashSet::new());
    for triangle in corners(mesh) {
        let keys = triangle.map(|point| (point + 0.0).to_array().map(f64::to_bits));
        vertices.extend(keys);
        edges.extend((0..3).map(|k| (keys[k].min(keys[(k + 1) % 3]), keys[k].max(keys[(k + 1) % 3]))));
    }
    vertices.len() as i64 - edges.len() as i64 + mesh.triangles().len() as i64
}

pub fn zero_area_triangles(mesh: &Mesh) -> usize {
    corners(mesh).filter(|&[a, b, c]| (b - a).cross(c - a) == DVec3::ZERO).count()
}

/// Triangles longer than the tolerance, and wider than a tenth of it, that face away from the surface at all three corners.
pub fn folded_triangles(mesh: &Mesh, detail: f64) -> usize {
    let is_folded = |(corners @ [a, b, c], normals): &([DVec3; 3], [DVec3; 3])| {
        longest_side(*corners) > detail
            && (b - a).cross(c - a).length() > 0.1 * detail * longest_side(*corners)
            && normals.iter().all(|normal| normal.dot((b - a).cross(c - a)) <= 0.0)
    };
    corners(mesh).zip(corner_normals(mesh)).filter(is_folded).count()
}

pub fn has_unit_normals(mesh: &Mesh) -> bool {
    mesh.normals().iter().all(|normal| (normal.length() - 1.0).abs() < 1e-9)
}
