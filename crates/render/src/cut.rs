//! What a section leaves of one part's mesh, with caps if that is closed.

use std::ops::Range;

use glam::{DVec2, DVec3};
use loftsman_core::Triangles;
use smallvec::SmallVec;

use super::Section;

/// All in the part's coordinates.
pub(super) struct Cut {
    pub section: Section,
    pub triangles: Triangles,
    /// What is left of each run. The caps follow the last.
    pub runs: Vec<Range<usize>>,
    /// The run whose colour they have, and their triangles.
    pub caps: (usize, Range<usize>),
    /// The lines along which the plane meets the mesh.
    pub outline: Vec<[DVec3; 2]>,
}

impl Cut {
    /// `runs` divide the triangles, and start with one for each face.
    pub fn new(whole: &Triangles, runs: impl Iterator<Item = Range<usize>>, section: Section) -> Self {
        let (triangles, outline) = Default::default();
        let mut cut = Self { section, triangles, runs: Vec::new(), caps: (0, 0..0), outline };
        let mut numbers = vec![None; whole.positions().len()];
        for (index, run) in runs.enumerate() {
            let start = cut.triangles.triangles().len();
            cut.caps.0 = if cut.outline.is_empty() { index } else { cut.caps.0 };
            whole.triangles()[run].iter().for_each(|triangle| cut.add(whole, triangle, &mut numbers));
            if cut.runs.len() < whole.face_count() {
                cut.triangles.end_face();
            }
            cut.runs.push(start..cut.triangles.triangles().len());
        }
        let start = cut.triangles.triangles().len();
        for corners in if !cut.outline.is_empty() && whole.is_balanced() { section.cap(&cut.outline) } else { vec![] } {
            let triangle = corners.map(|corner| cut.triangles.push_vertex(corner, section.normal, DVec2::ZERO));
            cut.triangles.push_triangle(triangle);
        }
        cut.caps.1 = start..cut.triangles.triangles().len();
        cut
    }

    /// `numbers` has those that the vertices of `whole` have got so far.
    fn add(&mut self, whole: &Triangles, triangle: &[u32; 3], numbers: &mut [Option<u32>]) {
        let (positions, normals, uvs) = (whole.positions(), whole.normals(), whole.uvs());
        let (section, kept) = (self.section, &mut self.triangles);
        let is_kept = |vertex: usize| section.height(positions[vertex]) <= 0.0;
        let (mut corners, mut line) = (SmallVec::<[u32; 4]>::new(), [None; 2]);
        for [a, b] in [0, 1, 2].map(|k| [triangle[k] as usize, triangle[(k + 1) % 3] as usize]) {
            if is_kept(a) {
                corners.push(*numbers[a].get_or_insert_with(|| kept.push_vertex(positions[a], normals[a], uvs[a])));
            }
            if is_kept(a) != is_kept(b) {
                // From the same end in both its triangles, so that they get the very same point.
                let (from, to) = if is_kept(a) { (a, b) } else { (b, a) };
                let share = section.share(positions[from], positions[to]);
                let point = positions[from].lerp(positions[to], share);
                let normal = normals[from].lerp(normals[to], share).normalize_or(normals[from]);
                corners.push(kept.push_vertex(point, normal, uvs[from].lerp(uvs[to], share)));
                line[usize::from(is_kept(a))] = Some(point);
            }
        }
        (2..corners.len()).for_each(|k| kept.push_triangle([corners[0], corners[k - 1], corners[k]]));
        if let [Some(from), Some(to)] = line {
            self.outline.push([from, to]);
        }
    }
}
