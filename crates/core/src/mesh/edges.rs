//! Counts the edges at which a mesh fails to be a closed, oriented surface.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use loftsman_space::{Bounds, BoxTree, DisjointSets, position_key};
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::{Mesh, Triangles};
use crate::scene::Instance;

/// A mesh's edges by kind, after joining vertices whose positions are exactly equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeReport {
    /// Edges of one triangle only: the model's free boundaries, and any crack.
    pub open: usize,
    /// Edges of three triangles or more.
    pub non_manifold: usize,
    /// Edges whose two triangles face opposite ways.
    pub misoriented: usize,
}

impl Mesh {
    /// Counts open, non-manifold and misoriented edges.
    pub fn edge_report(&self) -> EdgeReport {
        self.count_positions_and_edges().1
    }

    /// How many distinct positions there are, and [`Self::edge_report`], which has to find them anyway. Only instances
    /// whose boxes meet can share a position, so the others are counted from their parts and never placed.
    pub fn count_positions_and_edges(&self) -> (usize, EdgeReport) {
        if let Some(only) = self.scene.only_part() {
            return self.parts[only.index()].count_positions_and_edges();
        }
        let (instances, of_parts): (_, Vec<OnceLock<_>>) =
            (self.scene.instances(), vec![OnceLock::new(); self.parts.len()]);
        let count = |cluster: Vec<usize>| {
            if let [only] = cluster[..] {
                let part = instances[only].part.index();
                return *of_parts[part].get_or_init(|| self.parts[part].count_positions_and_edges());
            }
            let mut placed = Triangles::default();
            for instance in cluster.into_iter().map(|index| &instances[index]) {
                let part = &self.parts[instance.part.index()];
                placed.append_placed(part, 0..part.triangles.len(), instance);
            }
            placed.count_positions_and_edges()
        };
        self.clusters().into_iter().map(count).fold(Default::default(), |(sum, all), (positions, edges)| {
            let (open, non_manifold) = (all.open + edges.open, all.non_manifold + edges.non_manifold);
            (sum + positions, EdgeReport { open, non_manifold, misoriented: all.misoriented + edges.misoriented })
        })
    }

    /// The instances, in sets whose boxes are apart from those of all other sets.
    fn clusters(&self) -> Vec<Vec<usize>> {
        let of_parts: Vec<_> = self.parts.iter().map(|part| Bounds::around(part.positions.iter().copied())).collect();
        let placed = |instance: &Instance| of_parts[instance.part.index()].transformed(&instance.transform);
        let boxes: Vec<_> = self.scene.instances().iter().map(placed).collect();
        let (tree, mut sets) = (BoxTree::new(boxes.iter().copied()), DisjointSets::new(boxes.len()));
        for (index, bounds) in boxes.iter().enumerate().filter(|(_, bounds)| !bounds.is_empty()) {
            tree.overlapping(&bounds.grown(4.0 * bounds.resolution()), |other| sets.join(index, other));
        }
        sets.into_sets()
    }
}

impl Triangles {
    /// As [`Mesh::edge_report`], for one part.
    pub fn edge_report(&self) -> EdgeReport {
        self.count_positions_and_edges().1
    }

    /// Whether as many triangles go along each edge as against it. The sides' hashes then cancel, which takes a
    /// fraction of the time of a report.
    #[doc(hidden)]
    pub fn is_balanced(&self) -> bool {
        let hashes: Vec<_> = self.positions.iter().map(|&at| FxBuildHasher.hash_one(position_key(at))).collect();
        let along = |from: u32, to: u32| hashes[from as usize].wrapping_mul(hashes[to as usize].swap_bytes() | 1);
        let sides = self.triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        sides.fold(0u64, |sum, (from, to)| sum.wrapping_add(along(from, to)).wrapping_sub(along(to, from))) == 0
    }

    fn count_positions_and_edges(&self) -> (usize, EdgeReport) {
        let weld = self.weld();
        let mut edges = Vec::with_capacity(3 * self.triangles.len());
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|vertex| weld.position_of[vertex as usize]);
            let sides = [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to);
            // The lowest bit is the direction, so that sorting brings an edge's uses together.
            edges.extend(
                sides.map(|(from, to)| {
                    u64::from(from.min(to)) << 33 | u64::from(from.max(to)) << 1 | u64::from(from < to)
                }),
            );
        }
        edges.par_sort_unstable();

        let mut report = EdgeReport::default();
        for uses in edges.chunk_by(|a, b| a >> 1 == b >> 1) {
            match uses {
                [_] => report.open += 1,
                [a, b] => report.misoriented += usize::from(a == b),
                _ => report.non_manifold += 1,
            }
        }
        (weld.first_vertex.len(), report)
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    fn report(triangles: &[[u32; 3]]) -> (usize, usize, usize) {
        // The last position repeats the first, as -0.
        let positions = vec![DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z, DVec3::ONE, -DVec3::ZERO];
        let mesh = Triangles { positions, triangles: triangles.to_vec(), ..Triangles::default() };
        let report = mesh.edge_report();
        assert_eq!(mesh.is_balanced(), report == EdgeReport::default());
        (report.open, report.non_manifold, report.misoriented)
    }

    #[test]
    fn each_defect_of_a_tetrahedron_is_counted() {
        assert_eq!(report(&[[5, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]), (0, 0, 0));
        assert_eq!(report(&[[0, 2, 1], [0, 1, 3], [0, 3, 2]]), (3, 0, 0));
        assert_eq!(report(&[[0, 2, 1], [0, 1, 3], [0, 3, 2], [3, 2, 1]]), (0, 0, 3));
        assert_eq!(report(&[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3], [1, 2, 4]]), (2, 1, 0));
    }
}
