//! Finds edges that are distinct in their uv planes and the same in space.
//!
//! Two panels that share two edges may each join the same two border points, and a vertex may be
//! joined to both sides of a seam. Either would give an edge four triangles.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sheet::Sheet;
use super::status::Standing;
use super::triangulation::previous;
use crate::space::position_key;

/// A half-edge that could clash.
#[derive(Clone, Copy)]
pub(super) struct Suspect {
    /// A hash of its part and of its ends' positions, in either order. A collision only costs a needless split.
    key: u64,
    /// Its ends, unless it lies on the border and so has to stay.
    inner: Option<[u32; 2]>,
}

impl Sheet<'_> {
    pub fn suspects(&self) -> Vec<Suspect> {
        let hash = |vertex: u32| FxBuildHasher.hash_one(position_key(self.position(vertex)));
        let border: Vec<(u32, u64)> = self.rim.vertices().map(|vertex| (vertex, hash(vertex))).collect();
        let mut places = FxHashMap::<u64, usize>::default();
        border.iter().for_each(|&(_, place)| *places.entry(place).or_default() += 1);

        let mut suspects = Vec::with_capacity(border.len() + 8);
        for &(vertex, place) in &border {
            let has_alias = places[&place] > 1;
            for half in
                self.mesh.star(vertex).filter(|half| self.status[*half as usize / 3].standing != Standing::Collapsed)
            {
                let mut note = |half: u32, other: u32| {
                    let ends = [self.mesh.from(half), self.mesh.to(half)];
                    let key = FxBuildHasher.hash_one((
                        self.border.panel.shell,
                        place.min(hash(other)),
                        place.max(hash(other)),
                    ));
                    suspects.push(Suspect { key, inner: self.mesh.twin(half).map(|_| ends) });
                };
                let (ahead, behind) = (self.mesh.to(half), self.mesh.apex(half));
                if has_alias || self.mesh.is_on_border(ahead) {
                    note(half, ahead);
                }
                if has_alias && !self.mesh.is_on_border(behind) {
                    note(previous(half), behind);
                }
            }
        }
        suspects.shrink_to_fit();
        suspects
    }

    /// Splits the edge between two vertices, if it is still there.
    pub fn separate(&mut self, [from, to]: [u32; 2]) {
        let found = self.mesh.star(from).find(|&half| self.mesh.to(half) == to);
        found.map(|half| self.split(half, None));
    }
}

/// For each panel, the inner edges that more than two triangles share in space.
pub(super) fn clashes<'a>(panels: impl Iterator<Item = &'a [Suspect]> + Clone) -> Vec<Vec<[u32; 2]>> {
    let inner = panels.clone().flatten().filter(|suspect| suspect.inner.is_some());
    let mut uses: FxHashMap<u64, usize> = inner.map(|suspect| (suspect.key, 0)).collect();
    for suspect in panels.clone().flatten() {
        uses.entry(suspect.key).and_modify(|count| *count += 1);
    }
    let clashing = |suspects: &[Suspect]| {
        suspects.iter().filter_map(|suspect| suspect.inner.filter(|_| uses[&suspect.key] > 2)).collect()
    };
    panels.map(clashing).collect()
}
