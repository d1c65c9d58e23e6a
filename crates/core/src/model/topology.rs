//! How a part's faces join: its vertices, its edges, and the faces on either side of each.
//!
//! It is the topology that the part is meshed from. A closed face, such as a cylinder, has a seam. An edge of a file is
//! cut into several where a seam or a crease ends on it, and each of those keeps its [`Edge::entity`].
//!
//! ```
//! # use loftsman_core as loftsman;
//! use loftsman::Model;
//!
//! let teapot = Model::built_in("teapot").unwrap();
//! let topology = teapot.parts()[0].topology();
//! assert_eq!(topology.edges().filter(|edge| edge.is_free()).count(), 16);
//! assert_eq!(topology.neighbours(4).len(), 4);
//! ```

use std::fmt;

use glam::DVec3;
use loftsman_spline::Curve;

use super::Part;
use super::brep::{self, Brep};

/// That of one part, in the part's coordinates. Faces are numbered as in [`Part::faces`].
#[derive(Clone, Copy, Debug)]
pub struct Topology<'a>(&'a Brep);

/// A curve along which one face or more ends.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    brep: &'a Brep,
    index: usize,
}

/// One use of an edge in the boundary of a face.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Coedge<'a> {
    /// The edge that is used.
    pub edge: Edge<'a>,
    /// Whether the face is on the left of the edge's curve, as seen from the face's front.
    pub is_forward: bool,
}

impl Part {
    /// Its vertices and edges. Faces that were given one by one are sewn when this is first needed.
    pub fn topology(&self) -> Topology<'_> {
        Topology(self.brep())
    }
}

impl<'a> Topology<'a> {
    /// Where edges end, and the poles at which a side of a face is collapsed to a point.
    pub fn vertices(self) -> &'a [DVec3] {
        &self.0.vertices
    }

    /// All, in the order of [`Edge::index`].
    pub fn edges(self) -> impl ExactSizeIterator<Item = Edge<'a>> + Clone {
        (0..self.0.edges.len()).map(move |index| Edge { brep: self.0, index })
    }

    /// `None` if there is no such edge.
    pub fn edge(self, index: usize) -> Option<Edge<'a>> {
        (index < self.0.edges.len()).then_some(Edge { brep: self.0, index })
    }

    /// The edges round a face and its holes. A seam or a crease comes twice. A face that has no area, could not be read
    /// or is not there has none.
    pub fn boundary(self, face: usize) -> impl Iterator<Item = Coedge<'a>> + Clone {
        let is_reversed = self.is_reversed(face);
        let coedges = self.0.subfaces[self.0.subfaces_of(face)].iter().flat_map(|subface| &subface.boundary);
        coedges.filter_map(move |coedge| {
            let edge = Edge { brep: self.0, index: coedge.edge?.index() };
            Some(Coedge { edge, is_forward: coedge.forward != is_reversed })
        })
    }

    /// The other faces that share an edge with this one, in order.
    pub fn neighbours(self, face: usize) -> Vec<usize> {
        let faces = self.boundary(face).flat_map(|coedge| coedge.edge.faces());
        let mut others: Vec<_> = faces.filter(|&other| other != face).collect();
        others.sort_unstable();
        others.dedup();
        others
    }

    /// Whether a face's front, which is the outside of a solid, is opposite to its surface's normal.
    pub fn is_reversed(self, face: usize) -> bool {
        self.0.reversed.get(face) == Some(&true)
    }
}

impl<'a> Edge<'a> {
    /// Its place in [`Topology::edges`].
    pub fn index(self) -> usize {
        self.index
    }

    /// Its shape, over the curve's whole domain.
    pub fn curve(self) -> &'a Curve {
        &self.stored().curve
    }

    /// Where it starts and ends, as places in [`Topology::vertices`].
    pub fn vertices(self) -> [usize; 2] {
        self.stored().ends.map(brep::VertexId::index)
    }

    /// The faces that end at it: two inside a shell, and one if it is free. A seam or a crease has its face twice.
    pub fn faces(self) -> impl ExactSizeIterator<Item = usize> + Clone + use<'a> {
        self.stored().uses.iter().map(move |&(subface, _)| self.brep.subfaces[subface].face.index())
    }

    /// Whether only one face ends at it.
    pub fn is_free(self) -> bool {
        self.stored().uses.len() == 1
    }

    /// Its number in a CAD file; `None` for a seam, a crease or the side of a patch.
    pub fn entity(self) -> Option<u64> {
        self.stored().entity
    }

    fn stored(self) -> &'a brep::Edge {
        &self.brep.edges[self.index]
    }
}

impl fmt::Debug for Edge<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let faces: Vec<_> = self.faces().collect();
        let mut fields = out.debug_struct("Edge");
        fields.field("index", &self.index).field("vertices", &self.vertices()).field("faces", &faces).finish()
    }
}
