//! Hands the faces of a B-rep to the builder, shell by shell.
//!
//! Faces that have neighbours are bounded by the edges in space that they share, so that solids are closed. A face
//! that is alone is bounded by its own trims where it can be, which leaves no gap to its edges.

use std::collections::BTreeMap;
use std::ops::Range;

use loftsman_space::DisjointSets;
use loftsman_spline::{Curve, MAX_COORDINATE};
use rustc_hash::FxHashMap;

use super::brep::{Brep, BrepFace, CurvePart, Entries, LoopKind, MISSING, Trim, TrimLoop};
use super::chunks::{File, Flaw, confined, unusable};
use super::curves::Path;
use super::surfaces::RhinoSurface;
use crate::model::{Builder, DraftFace, Loop, OrientedEdge, ShellKind, Support};

struct Shells<'a> {
    file: &'a File<'a>,
    brep: &'a Brep,
    entity: u64,
}

/// A builder, and what it has made of the B-rep's vertices and edges.
#[derive(Default)]
struct Shell {
    builder: Builder,
    vertices: FxHashMap<usize, usize>,
    edges: FxHashMap<usize, Range<usize>>,
}

/// One for each set of faces that edges join.
pub(super) fn builders<'a>(file: &'a File<'a>, brep: &'a Brep, entity: u64) -> Result<Vec<Builder>, Flaw> {
    check_indices(brep)?;
    let shells = Shells { file, brep, entity };
    let (mut sets, mut uses) = (DisjointSets::new(brep.faces.len()), vec![(0, 0); brep.edges.len()]);
    for (index, face) in brep.faces.iter().enumerate() {
        for edge in shells.trims(face).filter_map(|trim| trim.edge) {
            let (count, first) = &mut uses[edge];
            (*count, *first) = (*count + 1, if *count == 0 { index } else { *first });
            sets.join(*first, index);
        }
    }
    let is_closed = uses.iter().all(|&(count, _)| count == 0 || count == 2);
    let (mut firsts, mut groups) = (FxHashMap::default(), BTreeMap::<_, Vec<_>>::new());
    for (index, face) in brep.faces.iter().enumerate() {
        groups.entry(*firsts.entry(sets.root(index)).or_insert(index)).or_default().push(face);
    }
    let kind = if is_closed { ShellKind::Outer } else { ShellKind::Open };
    groups.values().map(|faces| shells.builder(faces, kind)).collect()
}

/// Each loop and each trim has one owner, which also keeps the work in step with the size of the file.
fn check_indices(brep: &Brep) -> Result<(), Flaw> {
    fn are_distinct<'a>(mut indices: impl Iterator<Item = &'a usize>, count: usize) -> bool {
        let mut is_free = vec![true; count];
        indices.all(|&index| is_free.get_mut(index).is_some_and(std::mem::take))
    }
    let is_sound = are_distinct(brep.faces.iter().flat_map(|face| &face.loops), brep.loops.len())
        && are_distinct(brep.loops.iter().flat_map(|given| &given.trims), brep.trims.len())
        && brep.trims.iter().filter_map(|trim| trim.edge).all(|edge| edge < brep.edges.len());
    match brep.faces.len() {
        0 => unusable("the B-rep has no face"),
        _ if is_sound => Ok(()),
        _ => unusable("the B-rep refers to a loop, a trim or an edge that it lacks, or that is another's"),
    }
}

fn entry<T>(entries: &Entries<T>, index: usize) -> Result<&T, Flaw> {
    entries.get(index).map_or_else(|| unusable(MISSING), |entry| entry.as_ref().or_else(unusable))
}

impl Shells<'_> {
    fn boundaries(&self, face: &BrepFace) -> impl Iterator<Item = &TrimLoop> {
        face.loops.iter().map(|&index| &self.brep.loops[index]).filter(|given| given.kind != LoopKind::NoBoundary)
    }

    fn trims(&self, face: &BrepFace) -> impl Iterator<Item = &Trim> {
        self.boundaries(face).flat_map(|given| &given.trims).map(|&index| &self.brep.trims[index])
    }

    fn builder(&self, faces: &[&BrepFace], kind: ShellKind) -> Result<Builder, Flaw> {
        let mut shell = Shell::default();
        for &face in faces {
            let patch = if faces.len() == 1 { confined(self.patch(face))?.ok().flatten() } else { None };
            shell.builder.is_unsewn |= patch.is_some();
            let mut draft = patch.map_or_else(|| self.bounded_by_edges(face, &mut shell), Ok)?;
            draft.looks.colour = face.colour;
            shell.builder.faces.push(draft);
        }
        shell.builder.kind = kind;
        Ok(shell.builder)
    }

    fn surface(&self, face: &BrepFace) -> Result<&RhinoSurface, Flaw> {
        let surface = entry(&self.brep.surfaces, face.surface)?;
        self.file.spend_points(surface.whole.points().len()).map(|()| surface)
    }

    fn curve(&self, path: &Path, part: CurvePart) -> Result<Curve, Flaw> {
        self.file.spend_points(path.point_count())?;
        path.part(part.range).map(|curve| if part.is_reversed { curve.reversed() } else { curve })
    }

    /// The face as bounded in its own uv plane, if it can be.
    fn patch(&self, face: &BrepFace) -> Result<Option<DraftFace>, Flaw> {
        let surface = self.surface(face)?;
        if self.boundaries(face).count() == 1 && self.trims(face).all(|trim| trim.is_on_side) {
            return Ok(Some(surface.untrimmed(self.entity, face.is_reversed)));
        } else if !surface.takes_trims() {
            return Ok(None);
        }
        let pcurve = |&trim: &usize| {
            let part = self.brep.trims[trim].part;
            self.curve(entry(&self.brep.pcurves, part.curve)?, part)
        };
        let of = |given: &TrimLoop| {
            let curves = given.trims.iter().map(pcurve).collect::<Result<Vec<_>, _>>()?;
            Ok(if given.kind == LoopKind::Hole { Loop::hole(curves) } else { Loop::outer(curves) })
        };
        let loops = self.boundaries(face).map(of).collect::<Result<_, Flaw>>()?;
        Ok(Some(surface.trimmed(loops, self.entity, face.is_reversed)))
    }

    /// If it cannot be read, it keeps those of its edges that can, for its outline.
    fn bounded_by_edges(&self, face: &BrepFace, shell: &mut Shell) -> Result<DraftFace, Flaw> {
        let geometry = confined(self.surface(face).map(RhinoSurface::geometry))?;
        let mut draft =
            DraftFace { is_oriented: true, reversed: Some(face.is_reversed), ..DraftFace::new(self.entity, geometry) };
        for given in self.boundaries(face) {
            let mut coedges = Vec::new();
            for trim in given.trims.iter().map(|&index| &self.brep.trims[index]) {
                let Some(edge) = trim.edge else { continue };
                match confined(self.edges(edge, shell))? {
                    Ok(run) => {
                        self.file.spend_points(run.len())?;
                        coedges.extend(OrientedEdge::along(run, trim.is_forward));
                    }
                    Err(cause) => draft.support = Support::Unreadable(cause),
                }
            }
            draft.loops.push(coedges);
        }
        Ok(draft)
    }

    /// Those that the builder has for one of the file's.
    fn edges(&self, index: usize, shell: &mut Shell) -> Result<Range<usize>, Flaw> {
        if let Some(known) = shell.edges.get(&index) {
            return Ok(known.clone());
        }
        let edge = &self.brep.edges[index];
        let curve = self.curve(entry(&self.brep.curves, edge.part.curve)?, edge.part)?;
        let [start, end] = edge.vertices.map(|vertex| match self.brep.vertices.get(vertex) {
            Some(&point) if point.abs().cmple(glam::DVec3::splat(MAX_COORDINATE)).all() => {
                Ok(*shell.vertices.entry(vertex).or_insert_with(|| shell.builder.add_vertex(point)))
            }
            _ => unusable(MISSING),
        });
        let run = shell.builder.add_edges(curve, [start?, end?], None);
        shell.edges.insert(index, run.clone());
        Ok(run)
    }
}
