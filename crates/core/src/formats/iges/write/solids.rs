//! Solids with their topology. Trimmed surfaces cannot say that a shell is a void, and these can.

use std::collections::BTreeSet;

use loftsman_spline::SplineError;

use super::Writer;
use super::sections::{Entry, Pointer, Record, Role};
use crate::model::exchange::{ConnectedFace, Path, Shell};
use crate::model::{Brep, Coedge, EdgeId};
use crate::scene::Colour;

/// The flag for a face or a shell that is used as it is.
const AS_IT_IS: usize = 1;

/// A list of edges in the file, and those that it has, in rising order.
struct EdgeList(Pointer, Vec<EdgeId>);

impl Writer {
    /// The outer shell comes first.
    pub fn solid(
        &mut self,
        shells: &[Shell],
        brep: &Brep,
        colour: Option<Colour>,
        role: Role,
    ) -> Result<Pointer, SplineError> {
        let edges: BTreeSet<_> = shells.iter().flatten().flat_map(ConnectedFace::coedges).map(|used| used.1).collect();
        let edges = self.edge_list(edges.into_iter().collect(), brep)?;
        let mut pointers = Vec::new();
        for shell in shells {
            let faces = shell.iter().map(|face| self.face(face, &edges, colour)).collect::<Result<Vec<_>, _>>()?;
            let record =
                Record::default().with(faces.len()).with_all(faces.into_iter().flat_map(|face| [face, AS_IT_IS]));
            pointers.push(self.sections.add(Entry { form: 1, ..Entry::of(514) }, record));
        }
        let voids = pointers[1..].iter().flat_map(|&void| [void, AS_IT_IS]);
        let record = Record::default().with_all([pointers[0], AS_IT_IS, pointers.len() - 1]).with_all(voids);
        let colour = self.colour(colour);
        Ok(self.sections.add(Entry { colour, role, ..Entry::of(186) }, record))
    }

    fn edge_list(&mut self, ids: Vec<EdgeId>, brep: &Brep) -> Result<EdgeList, SplineError> {
        let edges = || ids.iter().map(|id| &brep.edges[id.index()]);
        let vertices = Vec::from_iter(edges().flat_map(|edge| edge.ends).collect::<BTreeSet<_>>());
        let points = vertices.iter().map(|vertex| &brep.vertices[vertex.index()]);
        let list = self
            .sections
            .add(Entry { form: 1, ..Entry::of(502) }, Record::default().with(vertices.len()).with_points(points));
        let mut record = Record::default().with(ids.len());
        for edge in edges() {
            let [start, end] = edge.ends.map(|end| vertices.partition_point(|&vertex| vertex <= end));
            let path = Path::between_vertices(brep, edge)?;
            let curve = self.sections.path(&path.geometry, path.range, true, Role::Dependent);
            record = record.with_all([curve, list, start, list, end]);
        }
        Ok(EdgeList(self.sections.add(Entry { form: 1, ..Entry::of(504) }, record), ids))
    }

    fn face(&mut self, face: &ConnectedFace, edges: &EdgeList, colour: Option<Colour>) -> Result<Pointer, SplineError> {
        let colour = self.colour(face.face.colour().or(colour));
        let (surface, _) = self.sections.support(face, false, colour)?;
        let loops: Vec<_> =
            face.loops.iter().map(|coedges| self.edge_loop(coedges, face.is_reversed(), edges)).collect();
        let record = Record::default().with_all([surface, loops.len(), 1]).with_all(loops);
        Ok(self.named(Entry { form: 1, colour, ..Entry::of(510) }, record, face.face.name()))
    }

    fn edge_loop(&mut self, coedges: &[&Coedge], is_reversed: bool, EdgeList(list, ids): &EdgeList) -> Pointer {
        let fields = |coedge: &&Coedge| {
            let edge = coedge.edge?;
            Some([0, *list, ids.partition_point(|&other| other <= edge), usize::from(coedge.forward != is_reversed), 0])
        };
        let mut uses: Vec<_> = coedges.iter().filter_map(fields).collect();
        if is_reversed {
            uses.reverse();
        }
        self.sections
            .add(Entry { form: 1, ..Entry::of(508) }, Record::default().with(uses.len()).with_all(uses.as_flattened()))
    }
}
