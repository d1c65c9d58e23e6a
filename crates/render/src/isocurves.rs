//! Lines of constant u and of constant v. They are traced over the mesh, so they end where a face is trimmed.

use glam::{DVec2, DVec3};
use loftsman_core::{Part, Triangles};

/// A face is parted into so many strips each way.
const STRIPS: usize = 8;

/// The way across each triangle is drawn in `steps` lines.
pub(super) fn of(part: &Part, mesh: &Triangles, steps: usize) -> Vec<[DVec3; 2]> {
    let mut lines = Vec::new();
    for (index, face) in part.faces().iter().enumerate().take(mesh.face_count()) {
        let triangles = mesh.triangles()[mesh.triangles_of(index..index + 1)].iter();
        let triangles = triangles.map(|triangle| triangle.map(|vertex| mesh.uvs()[vertex as usize]));
        let widen = |[low, high]: [DVec2; 2], uv: DVec2| [low.min(uv), high.max(uv)];
        let [low, high] = triangles.clone().flatten().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], widen);
        let levels =
            [0, 1].map(|axis| (1..STRIPS).map(move |line| (axis, low.lerp(high, line as f64 / STRIPS as f64)[axis])));
        for (axis, level) in levels.into_iter().flatten() {
            for [from, to] in triangles.clone().filter_map(|corners| crossing(corners, axis, level)) {
                let point = |step: usize| face.surface().point(from.lerp(to, step as f64 / steps as f64));
                lines.extend((0..steps).map(|step| [point(step), point(step + 1)]));
            }
        }
    }
    lines
}

fn crossing([a, b, c]: [DVec2; 3], axis: usize, level: f64) -> Option<[DVec2; 2]> {
    let crossed = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| (from[axis] < level) != (to[axis] < level));
    let mut points = crossed.map(|(from, to)| from.lerp(to, (level - from[axis]) / (to[axis] - from[axis])));
    Some([points.next()?, points.next()?])
}
