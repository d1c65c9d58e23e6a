//! Texture coordinates for a part: its faces side by side in the unit square, all at one scale and none mirrored.

use glam::{DVec2, DVec3};

use crate::Triangles;

/// The room round each face, as a share of the side of a middling one.
const MARGIN: f64 = 0.05;

/// The box round one face in its uv plane.
struct Island {
    face: usize,
    low: DVec2,
    extent: DVec2,
    /// On the surface, by its mean speeds.
    size: DVec2,
    /// Whether its triangles run anticlockwise in uv.
    is_anticlockwise: bool,
}

impl Island {
    fn of(part: &Triangles, face: usize) -> Option<Self> {
        let (mut low, mut high) = (DVec2::INFINITY, DVec2::NEG_INFINITY);
        let (mut lengths, mut area, mut turn) = (DVec2::ZERO, 0.0, 0.0);
        for &triangle in &part.triangles[part.triangles_of(face..face + 1)] {
            let ([a, b, c], uvs) = (part.corners_of(triangle), triangle.map(|vertex| part.uvs[vertex as usize]));
            let (first, second) = (uvs[1] - uvs[0], uvs[2] - uvs[0]);
            // The derivatives by u and by v, each times twice the triangle's area in uv.
            let speeds: [DVec3; 2] = [(b - a) * second.y - (c - a) * first.y, (c - a) * first.x - (b - a) * second.x];
            lengths += DVec2::from(speeds.map(DVec3::length));
            (area, turn) = (area + first.perp_dot(second).abs(), turn + first.perp_dot(second));
            (low, high) = uvs.iter().fold((low, high), |(low, high), &uv| (low.min(uv), high.max(uv)));
        }
        let (extent, size) = (high - low, (high - low) * lengths / area);
        (size.is_finite() && size.min_element() > 0.0).then_some(Self {
            face,
            low,
            extent,
            size,
            is_anticlockwise: turn > 0.0,
        })
    }

    /// Where a point is in its box. glTF's v runs down the picture.
    fn shares(&self, uv: DVec2) -> DVec2 {
        let shares = (uv - self.low) / self.extent;
        if self.is_anticlockwise { shares.with_y(1.0 - shares.y) } else { shares }
    }
}

/// One for each vertex. Polygons keep their file's, and `None` means that there are only polygons that have none.
pub(super) fn texture_coordinates(part: &Triangles) -> Option<Vec<DVec2>> {
    let mut islands: Vec<_> = (0..part.face_ends.len()).filter_map(|face| Island::of(part, face)).collect();
    if islands.is_empty() && part.uvs.iter().all(|&uv| uv == DVec2::ZERO) {
        return None;
    }
    let mut uvs = vec![DVec2::ZERO; part.uvs.len()];
    for &vertex in part.triangles[part.polygon_triangles()].as_flattened() {
        uvs[vertex as usize] = part.uvs[vertex as usize].with_y(1.0 - part.uvs[vertex as usize].y);
    }
    islands.sort_by(|a, b| b.size.y.total_cmp(&a.size.y));
    let (corners, side) = shelved(&islands);
    for (island, corner) in islands.iter().zip(corners) {
        for &vertex in part.triangles[part.triangles_of(island.face..island.face + 1)].as_flattened() {
            let shares = island.shares(part.uvs[vertex as usize]);
            // A face that is alone takes the whole picture.
            uvs[vertex as usize] = if islands.len() == 1 { shares } else { (corner + shares * island.size) / side };
        }
    }
    Some(uvs)
}

/// Puts islands of falling height in rows. Gives their corners, and the side of a square that holds all.
fn shelved(islands: &[Island]) -> (Vec<DVec2>, f64) {
    let area = |margin: f64| islands.iter().map(|island| (island.size + margin).element_product()).sum::<f64>();
    let margin = MARGIN * (area(0.0) / islands.len() as f64).sqrt();
    let width = islands.iter().map(|island| island.size.x + margin).fold(area(margin).sqrt(), f64::max);
    let (mut next, mut reach) = (DVec2::ZERO, DVec2::ZERO);
    let place = |island: &Island| {
        if next.x + island.size.x + margin > width {
            next = DVec2::new(0.0, reach.y);
        }
        let corner = next + margin / 2.0;
        reach = reach.max(next + island.size + margin);
        next.x += island.size.x + margin;
        corner
    };
    let corners = islands.iter().map(place).collect();
    (corners, reach.max_element())
}
