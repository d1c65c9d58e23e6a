//! Boxes, searches and triangulations, with no knowledge of what they hold. It is a part of the `loftsman` crate.

mod bounds;
mod box_tree;
mod capsule;
mod disjoint_sets;
mod nearest;
mod plane;
mod triangulation;
pub mod work;

pub use bounds::Bounds;
pub use box_tree::BoxTree;
pub use capsule::Capsule;
pub use disjoint_sets::DisjointSets;
pub use nearest::nearest_on_triangle;
pub use plane::{Plane, convex_hull, lie_in_plane, segments_cross, turn};
pub use triangulation::{Layers, Triangulated, fill};

/// The centre of the circle through the origin and two other points.
pub fn circumcentre(a: glam::DVec3, b: glam::DVec3) -> glam::DVec3 {
    let normal = a.cross(b);
    (b * a.length_squared() - a * b.length_squared()).cross(normal) / (2.0 * normal.length_squared())
}

/// A hash key that is equal exactly when the coordinates are, 0 and −0 included.
pub fn position_key(point: glam::DVec3) -> [u64; 3] {
    (point + 0.0).to_array().map(f64::to_bits)
}
