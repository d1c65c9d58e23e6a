//! Makes a mesh of polygons that have no surface behind them.

use glam::DVec3;
use loftsman_space::position_key;
use rustc_hash::FxHashMap;

use super::Triangles;

/// Triangles whose normals have at least this cosine between them are shaded as one surface: 35°.
const SMOOTH: f64 = 0.82;

/// A point with more triangles than this is left sharp, since smoothing it costs their square.
const MOST_SMOOTHED: usize = 256;

/// The vertices of a polygon, in order.
pub(crate) struct Polygon<'a>(pub &'a [u32]);

impl Triangles {
    /// Adds the polygons' triangles, and gives a normal to each vertex whose own is zero.
    pub(crate) fn with_polygons<'a>(mut self, polygons: impl Iterator<Item = Polygon<'a>>) -> Self {
        let (mut cutter, mut cut) = (earcut::Earcut::new(), Vec::<u32>::new());
        for Polygon(corners) in polygons {
            cut.clear();
            if corners.len() > 3 {
                let offset = |corner: &u32| self.positions[*corner as usize] - self.positions[corners[0] as usize];
                let normal = corners.windows(2).map(|pair| offset(&pair[0]).cross(offset(&pair[1]))).sum::<DVec3>();
                let (x, y) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
                cutter.earcut(corners.iter().map(offset).map(|p| [p.dot(x), p.dot(y)]), &[], &mut cut);
            }
            if cut.is_empty() {
                cut.extend((2..corners.len() as u32).flat_map(|k| [0, k - 1, k]));
            }
            self.triangles.extend(cut.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|k| corners[k as usize])));
        }
        if self.normals.contains(&DVec3::ZERO) { self.with_missing_normals() } else { self }
    }

    fn with_missing_normals(&self) -> Self {
        let weld = self.weld();
        let areas: Vec<DVec3> = self.corners().map(|[a, b, c]| (b - a).cross(c - a)).collect();
        let mut around = vec![smallvec::SmallVec::<[u32; 6]>::new(); weld.first_vertex.len()];
        for (triangle, corners) in (0..).zip(&self.triangles) {
            corners.iter().for_each(|&vertex| around[weld.position_of[vertex as usize] as usize].push(triangle));
        }
        let smoothed = |vertex: usize, facing: DVec3| {
            let neighbours = &around[weld.position_of[vertex] as usize];
            let neighbours = if neighbours.len() > MOST_SMOOTHED { &[] } else { &neighbours[..] };
            let alike = neighbours
                .iter()
                .map(|&other| areas[other as usize])
                .filter(|area| area.dot(facing) >= SMOOTH * area.length());
            alike.sum::<DVec3>().normalize_or(facing)
        };

        let (mut mesh, mut made) = (Self::default(), FxHashMap::default());
        for (corners, area) in self.triangles.iter().zip(&areas) {
            let triangle = corners.map(|vertex| {
                let (vertex, facing) = (vertex as usize, area.normalize_or(DVec3::Z));
                let normal = Some(self.normals[vertex])
                    .filter(|&given| given != DVec3::ZERO)
                    .unwrap_or_else(|| smoothed(vertex, facing));
                *made
                    .entry((vertex, position_key(normal)))
                    .or_insert_with(|| mesh.push_vertex(self.positions[vertex], normal, self.uvs[vertex]))
            });
            mesh.triangles.push(triangle);
        }
        mesh
    }
}
