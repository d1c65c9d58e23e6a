//! The parts of an assembly: shells whose topology their file gives, each placed any number of times.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat3};
use rustc_hash::FxHashMap;

use super::{Edge, EdgeId, Face, FaceId, Model, Panel, Topology, VertexId};
use crate::mesh::Labels;

/// Placements that differ by no more than this from a rigid motion share a mesh.
const RIGID: f64 = 1e-12;

/// Joined faces in coordinates of their own.
pub(crate) struct Shell {
    pub faces: Vec<Face>,
    pub topology: Topology,
}

#[derive(Clone)]
pub(crate) struct Part {
    pub name: Arc<str>,
    pub faces: Range<usize>,
    shell: Arc<Shell>,
    /// If not, a face has been edited, and the part is stitched like loose faces.
    pub(super) is_as_read: bool,
    placement: DAffine3,
}

impl std::fmt::Debug for Part {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} ({:?})", self.name, self.faces)
    }
}

#[cfg(feature = "viewer")]
impl Part {
    pub(super) fn note_edit(&mut self, faces: &[Face]) {
        let placed =
            self.shell.faces.iter().map(|face| face.surface.mapped(|point| self.placement.transform_point3(point)));
        self.is_as_read = placed.zip(&faces[self.faces.clone()]).all(|(surface, face)| surface == face.surface);
    }
}

/// Faces that have no panels, because their mesh is that of some earlier ones, moved.
#[derive(Clone, Debug)]
pub(crate) struct Replica {
    pub faces: Range<usize>,
    /// The first of those earlier faces.
    pub source: usize,
    pub motion: DAffine3,
}

impl Model {
    pub(crate) fn labels(&self) -> Labels {
        Labels {
            parts: self.parts.iter().map(|part| (part.name.clone(), part.faces.clone())).collect(),
            colours: self.faces.iter().map(|face| face.colour).collect(),
            is_in_millimetres: self.is_in_millimetres,
        }
    }

    /// `colour` is for the faces that have none.
    pub(crate) fn place(&mut self, shell: &Arc<Shell>, placement: DAffine3, name: Arc<str>, colour: Option<[u8; 3]>) {
        let first = self.faces.len();
        let moved = |point| placement.transform_point3(point);
        self.faces.extend(shell.faces.iter().map(|face| Face {
            surface: face.surface.mapped(moved),
            loops: face.loops.clone(),
            fault: face.fault.clone(),
            outline: face.outline.iter().filter_map(|curve| curve.mapped(moved).ok()).collect(),
            colour: face.colour.or(colour),
            ..*face
        }));
        self.parts.push(Part {
            name,
            faces: first..self.faces.len(),
            shell: shell.clone(),
            is_as_read: true,
            placement,
        });
    }
}

impl Topology {
    /// Adds the parts to the topology of the loose faces. Unless `in_full`, a part that repeats an
    /// earlier one becomes a replica.
    pub(super) fn add_parts(&mut self, parts: &[Part], in_full: bool) {
        let mut originals = FxHashMap::<_, Vec<&Part>>::default();
        for (number, part) in parts.iter().enumerate().filter(|(_, part)| part.is_as_read) {
            let shell = &part.shell;
            let is_mirrored = part.placement.matrix3.determinant() < 0.0;
            for (face, (own, reversed)) in part.faces.clone().zip(shell.faces.iter().zip(&shell.topology.reversed)) {
                (self.reversed[face], self.losses[face]) = (*reversed != is_mirrored, own.fault.clone());
            }
            let earlier = originals.entry(Arc::as_ptr(shell)).or_default();
            let replica = |source: &&Part| {
                let motion = part.placement * source.placement.inverse();
                let is_rigid = (motion.matrix3.transpose() * motion.matrix3).abs_diff_eq(DMat3::IDENTITY, RIGID);
                let replica = Replica { faces: part.faces.clone(), source: source.faces.start, motion };
                (!in_full && is_rigid && motion.matrix3.determinant() > 0.0).then_some(replica)
            };
            if let Some(replica) = earlier.iter().take(8).find_map(replica) {
                self.replicas.push(replica);
            } else {
                earlier.push(part);
                self.add_shell(&shell.topology, part, number as u32);
            }
        }
        if !self.panels.is_sorted_by_key(|panel| panel.face) {
            let mut order: Vec<_> = (0..self.panels.len()).collect();
            order.sort_by_key(|&panel| self.panels[panel].face);
            let mut places = vec![0; order.len()];
            order.iter().enumerate().for_each(|(place, &panel)| places[panel] = place);
            self.edges.iter_mut().flat_map(|edge| &mut edge.uses).for_each(|at| at.0 = places[at.0]);
            self.panels.sort_by_key(|panel| panel.face);
        }
    }

    fn add_shell(&mut self, own: &Self, part: &Part, number: u32) {
        let (vertices, edges, panels) = (self.vertices.len() as u32, self.edges.len() as u32, self.panels.len());
        let (moved, scale) = (|point| part.placement.transform_point3(point), part.placement.x_axis.length());
        self.vertices.extend(own.vertices.iter().copied().map(moved));
        self.edges.extend(own.edges.iter().map(|edge| Edge {
            curve: edge.curve.mapped(moved).unwrap_or_else(|_| edge.curve.clone()),
            ends: edge.ends.map(|end| VertexId(end.0 + vertices)),
            uses: edge.uses.iter().map(|&(panel, place)| (panel + panels, place)).collect(),
            ..*edge
        }));
        self.panels.extend(own.panels.iter().map(|panel| {
            let mut border = panel.border.clone();
            for stretch in &mut border {
                stretch.start.0 += vertices;
                stretch.edge = stretch.edge.map(|edge| EdgeId(edge.0 + edges));
            }
            let face = FaceId(panel.face.0 + part.faces.start as u32);
            Panel { face, border, reach: panel.reach * scale, shell: Some(number), ..*panel }
        }));
    }
}
