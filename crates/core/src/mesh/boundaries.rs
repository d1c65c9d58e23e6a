//! The edges of a mesh at which a face ends.

use loftsman_space::position_key;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Triangles;

/// The cosine of the least angle that shows as a line: 5°.
const CREASE: f64 = 0.996;

/// Each edge as its two vertices.
#[derive(Default)]
pub struct Boundaries {
    /// Where two faces meet.
    pub shared: Vec<[u32; 2]>,
    /// Where a face meets itself.
    pub seams: Vec<[u32; 2]>,
    /// Where a face is folded, or polygons meet at an angle.
    pub creases: Vec<[u32; 2]>,
    /// Those of one triangle only.
    pub free: Vec<[u32; 2]>,
}

impl Triangles {
    /// The sides that no other triangle has by the same two vertices, each with its triangle.
    #[doc(hidden)]
    pub fn unpaired_sides(&self) -> FxHashMap<[u32; 2], usize> {
        // An inner edge comes twice, and takes itself out again.
        let mut open = FxHashMap::default();
        for (triangle, &[a, b, c]) in self.triangles.iter().enumerate() {
            for [from, to] in [[a, b], [b, c], [c, a]] {
                if open.remove(&[to, from]).is_none() {
                    open.insert([from, to], triangle);
                }
            }
        }
        open
    }

    #[doc(hidden)]
    pub fn boundaries(&self) -> Boundaries {
        let key = |vertex: u32| position_key(self.positions[vertex as usize]);
        let mut by_place = FxHashMap::<_, SmallVec<[_; 2]>>::default();
        for (mut ends, triangle) in self.unpaired_sides() {
            ends.sort_by_key(|&vertex| key(vertex));
            by_place.entry(ends.map(key)).or_default().push((self.face_of(triangle), ends));
        }

        let mut boundaries = Boundaries::default();
        for uses in by_place.values() {
            let (face, ends) = uses[0];
            // At a fold both ends keep their uv, and beside a pole one does.
            let is_seam = |other: [u32; 2]| {
                face < self.face_ends.len() && (0..2).all(|k| self.uvs[ends[k] as usize] != self.uvs[other[k] as usize])
            };
            if uses.len() == 1 {
                boundaries.free.push(ends);
            } else if uses[1..].iter().any(|&(other_face, _)| other_face != face) {
                boundaries.shared.push(ends);
            } else {
                let normal = |vertex: u32| self.normals[vertex as usize];
                let is_crease = |other: [u32; 2]| (0..2).all(|k| normal(ends[k]).dot(normal(other[k])) < CREASE);
                boundaries.seams.extend(uses[1..].iter().any(|&(_, other)| is_seam(other)).then_some(ends));
                boundaries.creases.extend(uses[1..].iter().any(|&(_, other)| is_crease(other)).then_some(ends));
            }
        }
        boundaries
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use crate::{Model, Options};

    #[test]
    fn a_sphere_has_one_seam_and_a_patch_four_free_sides() {
        let sphere = crate::parse(include_bytes!("../../../../tests/cases/sphere.obj"), "sphere").unwrap();
        for options in [Options::tolerance(1e-3), Options::segments(16)] {
            let mesh = sphere.tessellate(&options).unwrap();
            let boundaries = mesh.flat().boundaries();
            let length = |[a, b]: &[u32; 2]| mesh.positions()[*a as usize].distance(mesh.positions()[*b as usize]);
            assert!((boundaries.seams.iter().map(length).sum::<f64>() - PI).abs() < 0.01);
            assert!(boundaries.free.is_empty() && boundaries.shared.is_empty() && boundaries.creases.is_empty());
        }
        let boundaries =
            Model::built_in("patch").unwrap().tessellate(&Options::segments(5)).unwrap().flat().boundaries();
        assert_eq!((boundaries.free.len(), boundaries.shared.len()), (20, 0));
    }
}
