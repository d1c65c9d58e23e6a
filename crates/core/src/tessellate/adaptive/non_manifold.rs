//! Finds edges that are distinct in their uv planes and the same in space.
//!
//! Two subfaces that share two edges may each join the same two boundary points, and a vertex may be
//! joined to both sides of a seam. Either would give an edge four triangles.

use std::hash::BuildHasher;

use loftsman_space::position_key;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::mesher::SubfaceMesher;
use super::status::State;

/// An edge that could coincide with another in space.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    /// A hash of its ends' positions, in either order. A collision only costs a needless split.
    key: u64,
    /// Its ends, unless it lies on the boundary and so has to stay.
    inner: Option<[u32; 2]>,
    /// How many it has in its subface.
    triangles: u8,
}

fn key(a: u64, b: u64) -> u64 {
    FxBuildHasher.hash_one((a.min(b), a.max(b)))
}

impl SubfaceMesher<'_> {
    /// In a shell that `touches` itself, distinct edges may have the same points.
    pub fn candidates(&self, touches: bool) -> Vec<Candidate> {
        let hash = |vertex: u32| FxBuildHasher.hash_one(position_key(self.position(vertex)));
        let (mut places, count) = (vec![0; self.vertices.len()], self.boundary_vertices.vertices().count());
        let mut uses = FxHashMap::<u64, bool>::with_capacity_and_hasher(count, FxBuildHasher);
        for vertex in self.boundary_vertices.vertices() {
            places[vertex as usize] = hash(vertex);
            uses.entry(places[vertex as usize]).and_modify(|is_repeated| *is_repeated = true).or_default();
        }
        let has_aliases = uses.len() < count;

        let mut candidates = Vec::new();
        for vertex in self.boundary_vertices.vertices() {
            let place = places[vertex as usize];
            let has_alias = has_aliases && uses[&place];
            let is_live = |half: u32| self.status[half as usize / 3].state != State::Collapsed;
            for half in self.mesh.star(vertex) {
                let (ahead, twin) = (self.mesh.to(half), self.mesh.twin(half));
                let other = match self.mesh.is_on_boundary(ahead) {
                    true if twin.is_some() && ahead < vertex => continue,
                    true if touches || has_alias || (has_aliases && uses[&places[ahead as usize]]) => {
                        places[ahead as usize]
                    }
                    true if self.may_share([vertex, ahead], twin.is_some()) => places[ahead as usize],
                    true => continue,
                    false if has_alias => hash(ahead),
                    false => continue,
                };
                let triangles = u8::from(is_live(half)) + u8::from(twin.is_some_and(is_live));
                let inner = twin.map(|_| [vertex, ahead]);
                candidates.extend((triangles > 0).then(|| Candidate { key: key(place, other), inner, triangles }));
            }
        }
        for triangle in self.tangled_triangles() {
            let places = triangle.corners.map(|point| FxBuildHasher.hash_one(position_key(point.position)));
            let side = |k: usize| Candidate { key: key(places[k], places[(k + 1) % 3]), inner: None, triangles: 1 };
            candidates.extend((0..3).map(side));
        }
        candidates.shrink_to_fit();
        candidates
    }

    /// Whether another subface may have an edge between two boundary vertices, and one of the two edges be an inner one.
    fn may_share(&self, ends: [u32; 2], is_inner: bool) -> bool {
        let inside_of = |vertex: u32| {
            let point = self.boundary_vertices.get(vertex)?;
            self.boundary.coedge(point.coedge).1.filter(|edge| !edge.range.contains(&point.t))
        };
        match ends.map(inside_of) {
            [None, None] => true,
            [Some(a), Some(b)] if is_inner => {
                let shared = a.uses.iter().filter(|at| b.uses.iter().any(|other| other.0 == at.0));
                shared.count() > 1
            }
            _ => is_inner || self.tangle.is_some(),
        }
    }

    /// Splits the edge between two vertices, if it is still there.
    pub fn separate(&mut self, [from, to]: [u32; 2]) {
        let found = self.mesh.star(from).find(|&half| self.mesh.to(half) == to);
        found.map(|half| self.split_unless(half, None, |_, _| None));
    }
}

/// For each subface, the inner edges that more than two triangles share in space; nothing if none has any.
pub(super) fn non_manifold_edges<'a>(subfaces: impl Iterator<Item = &'a [Candidate]> + Clone) -> Vec<Vec<[u32; 2]>> {
    let inner = subfaces.clone().flatten().filter(|candidate| candidate.inner.is_some());
    let mut uses = FxHashMap::<u64, u8>::with_capacity_and_hasher(inner.clone().count(), FxBuildHasher);
    uses.extend(inner.map(|candidate| (candidate.key, 0)));
    let mut most = 0;
    for candidate in subfaces.clone().flatten() {
        if let Some(count) = uses.get_mut(&candidate.key) {
            *count = count.saturating_add(candidate.triangles);
            most = most.max(*count);
        }
    }
    if most <= 2 {
        return Vec::new();
    }
    let overused = |candidates: &[Candidate]| {
        candidates.iter().filter_map(|candidate| candidate.inner.filter(|_| uses[&candidate.key] > 2)).collect()
    };
    subfaces.map(overused).collect()
}
