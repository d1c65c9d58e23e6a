//! Points that lie in a plane, and their convex hull.

use glam::{DVec2, DVec3};

use super::Bounds;

/// Points within this share of their extent of a plane lie in it.
const THICKNESS: f64 = 1e-9;

/// A plane, by the two axes that show it best. Leaving out the third rounds nothing.
#[derive(Clone, Copy)]
pub struct Plane([usize; 2]);

impl Plane {
    /// The plane of x and y, if the box has no height.
    #[inline]
    pub fn level(bounds: &Bounds) -> Option<Self> {
        (bounds.min.z == bounds.max.z).then_some(Self([0, 1]))
    }

    /// `None` if the points lie in no plane.
    pub fn through(points: impl Iterator<Item = DVec3> + Clone) -> Option<Self> {
        let (bounds, first) = (Bounds::around(points.clone()), points.clone().next()?);
        let longest = |of: &dyn Fn(DVec3) -> DVec3| {
            points.clone().map(|point| of(point - first)).max_by(|a, b| a.length().total_cmp(&b.length()))
        };
        let along = longest(&|offset| offset)?.normalize_or(DVec3::X);
        let reach = THICKNESS * bounds.diagonal() + 8.0 * bounds.resolution();
        let across = longest(&|offset| along.cross(offset)).filter(|across| across.length() > reach);
        let normal = across.map_or_else(|| along.any_orthonormal_vector(), DVec3::normalize);
        let upright = normal.abs().max_position();
        let is_flat = lie_in_plane(points, first, normal, reach);
        Self::level(&bounds).or(is_flat.then_some(Self([(upright + 1) % 3, (upright + 2) % 3])))
    }

    /// A point's coordinates along the two axes.
    #[inline(always)]
    pub fn flatten(self, point: DVec3) -> DVec2 {
        if self.0 == [0, 1] { point.truncate() } else { DVec2::new(point[self.0[0]], point[self.0[1]]) }
    }
}

/// Whether all the points are within `reach` of the plane through `origin` that has this unit normal. If they are a
/// control net, so is its surface.
pub fn lie_in_plane(points: impl IntoIterator<Item = DVec3>, origin: DVec3, normal: DVec3, reach: f64) -> bool {
    points.into_iter().all(|point| (point - origin).dot(normal).abs() <= reach)
}

/// Positive if the three turn anticlockwise, and 0 only if they lie exactly in line.
pub fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    let [a, b, c] = [a, b, c].map(|DVec2 { x, y }| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

/// Whether two segments cross at a point that is inside both.
pub fn segments_cross([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> bool {
    let is_apart = |p: f64, q: f64| p != 0.0 && q != 0.0 && (p > 0.0) != (q > 0.0);
    is_apart(turn(a, b, c), turn(a, b, d)) && is_apart(turn(c, d, a), turn(c, d, b))
}

/// The corners by their indices, anticlockwise from the least, by Andrew's monotone chain.
pub fn convex_hull(points: &[DVec2]) -> Vec<usize> {
    let mut order: Vec<_> = (0..points.len()).collect();
    order
        .sort_by(|&a, &b| points[a].to_array().partial_cmp(&points[b].to_array()).unwrap_or(std::cmp::Ordering::Equal));
    order.dedup_by_key(|index| points[*index]);
    if order.len() < 3 {
        return order;
    }
    let chain = |order: &mut dyn Iterator<Item = &usize>| {
        let mut chain: Vec<usize> = Vec::new();
        for &next in order {
            while matches!(chain[..], [.., a, b] if turn(points[a], points[b], points[next]) <= 0.0) {
                chain.pop();
            }
            chain.push(next);
        }
        chain.pop();
        chain
    };
    [chain(&mut order.iter()), chain(&mut order.iter().rev())].concat()
}
