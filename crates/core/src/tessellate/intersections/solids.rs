//! Which subfaces bound the same solid.

use loftsman_space::{Bounds, DisjointSets};

use crate::mesh::Triangles;
use crate::model::Brep;

/// For each subface of a closed shell, a number that it shares with the rest of that, and with the shell's voids.
pub(super) fn of_subfaces(brep: &Brep, meshes: &[&Triangles]) -> Vec<Option<usize>> {
    let mut sets = DisjointSets::new(meshes.len());
    for edge in &brep.edges {
        edge.uses.array_windows().for_each(|[a, b]| sets.join(a.0, b.0));
    }
    let shells: Vec<_> = (0..meshes.len()).map(|subface| sets.root(subface)).collect();
    let mut solids: Vec<_> = (0..meshes.len()).map(|subface| (shells[subface] == subface).then_some(subface)).collect();
    brep.free_edges().for_each(|edge| solids[shells[edge.uses[0].0]] = None);
    let closed: Vec<_> = solids.iter().flatten().copied().collect();
    if closed.len() > 1 {
        let (mut boxes, mut volumes) = (vec![Bounds::EMPTY; meshes.len()], vec![0.0; meshes.len()]);
        for (subface, mesh) in meshes.iter().enumerate() {
            let (shell, origin) =
                (shells[subface], brep.vertices[brep.subfaces[shells[subface]].boundary[0].start.index()]);
            let volume: f64 = mesh.corners().map(|[a, b, c]| (a - origin).dot((b - a).cross(c - a))).sum();
            volumes[shell] += if brep.reversed[brep.subfaces[subface].face.index()] { -volume } else { volume };
            boxes[shell] = boxes[shell].union(Bounds::around(mesh.positions.iter().copied()));
        }
        // A void faces inward, and follows its solid in the order of the faces.
        let mut in_order = closed;
        in_order.sort_by_key(|&shell| brep.subfaces[shell].face);
        let mut outer = None;
        for shell in in_order {
            match outer.filter(|&outer: &usize| volumes[shell] < 0.0 && boxes[outer].overlaps(&boxes[shell])) {
                Some(outer) => solids[shell] = Some(outer),
                None => outer = Some(shell),
            }
        }
    }
    shells.iter().map(|&shell| solids[shell]).collect()
}
