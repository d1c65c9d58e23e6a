//! Lays all of a shell's faces on their surfaces, and tries again in other ways for those that come out flawed.

use std::ops::Range;

use rayon::prelude::*;

use super::clip::Clipped;
use super::crossing::Cut;
use super::domain::{FaceDomain, Loss};
use super::tolerances::Tolerances;
use super::{Builder, DraftEdge, DraftFace, Support};
use crate::progress::Progress;

/// One way to lay a face on its surface.
#[derive(Clone, Copy)]
pub(super) struct Attempt {
    /// Times the usual distance from which a boundary is drawn onto a line.
    pub snap: f64,
    /// If a seam is to keep clear of the vertices and of other faces' seams, where among the places that are
    /// tried for it they start, as a share of their spacing.
    pub seam: Option<f64>,
    /// Times the usual distance from which a point is at a pole.
    pub pole: f64,
    /// Whether openings are forced shut, by drawing together what is at one vertex or near a pole.
    pub is_forced: bool,
}

/// From the one that gives the fewest edges to the one that moves the boundary most. The last is for a vertex that
/// falls short of the tip of a face, as at the end of a fillet, and would leave a crack along both its sides.
const ATTEMPTS: [Attempt; 6] = [
    Attempt { snap: 1.0, seam: None, pole: 1.0, is_forced: false },
    Attempt { snap: 1.0, seam: Some(0.61), pole: 1.0, is_forced: false },
    Attempt { snap: 1.0 / 16.0, seam: Some(0.83), pole: 1.0, is_forced: false },
    Attempt { snap: 1.0 / 1024.0, seam: Some(0.13), pole: 1.0, is_forced: false },
    Attempt { snap: 16.0, seam: Some(0.29), pole: 16.0, is_forced: true },
    Attempt { snap: 1.0, seam: None, pole: 16.0, is_forced: false },
];

/// A face on its surface, with the cuts that it asks for. `None` for a patch.
type Projection = Option<Result<(Vec<Cut>, FaceDomain), Loss>>;

/// A face with its boundary closed. `None` for a patch.
pub(super) type Laid = Option<Result<(FaceDomain, Clipped), Loss>>;

impl Builder {
    /// Also gives, for each edge as it was, the edges that it was cut into.
    pub(super) fn lay_faces(&mut self, tolerances: &Tolerances, progress: &Progress) -> (Vec<Laid>, Vec<Range<usize>>) {
        let mut projections = self.project_all(progress);
        let at_poles = projections.iter().flatten().flatten().flat_map(|(_, domain)| domain.edges_at_poles(self));
        let at_poles: Vec<_> = at_poles.collect();
        if !at_poles.is_empty() {
            self.collapse(&at_poles);
        }
        if self.drop_slivers(&projections, tolerances) || !at_poles.is_empty() {
            projections = self.project_all(progress);
        }
        let uncut = [self.vertices.len(), self.edges.len()];
        let mut parts = self.cut_edges(uncut, &projections);
        let mut clipped = self.clip_all(&projections, &parts);
        let counts = clipped.iter().map(|clipped| clipped.as_ref().map_or(0, flaws)).enumerate();
        let flawed: Vec<_> = counts.filter(|&(_, flaws)| flaws > 0).collect();
        if !flawed.is_empty() && !progress.is_cancelled() {
            self.try_again(flawed, &mut projections, uncut, progress);
            parts = self.cut_edges(uncut, &projections);
            clipped = self.clip_all(&projections, &parts);
        }
        for (face, projection) in projections.iter().enumerate() {
            if matches!(projection, Some(Ok((_, domain))) if domain.is_turned) {
                self.note_repair(
                    self.faces[face].entity,
                    "a loop of this face runs the wrong way, and was turned round",
                );
            }
        }
        let laid = |(projection, clipped): (Projection, Option<_>)| {
            projection.map(|projection| Ok((projection?.1, clipped.unwrap_or(Err(Loss::Sliver))?)))
        };
        (projections.into_iter().zip(clipped).map(laid).collect(), parts)
    }

    /// Leaves each of these faces, which come with their counts of flaws, as the attempt with the fewest has it.
    fn try_again(
        &mut self,
        mut flawed: Vec<(usize, usize)>,
        projections: &mut [Projection],
        uncut: [usize; 2],
        progress: &Progress,
    ) {
        for attempt in &ATTEMPTS[1..] {
            // Force is only for a face that would be lost.
            let is_due = |least: usize| least > 0 && (!attempt.is_forced || least == usize::MAX);
            let due: Vec<_> = flawed.iter_mut().filter(|(_, least)| is_due(*least)).collect();
            if due.is_empty() {
                continue;
            }
            let faces: Vec<_> = due.iter().map(|(face, _)| *face).collect();
            let tried = faces.iter().zip(self.project(&faces, *attempt, progress));
            let kept: Vec<_> = tried.map(|(&face, tried)| std::mem::replace(&mut projections[face], tried)).collect();
            let parts = self.cut_edges(uncut, projections);
            for ((face, least), kept) in due.into_iter().zip(kept) {
                let count = self.clip_one(&projections[*face], &parts).as_ref().map_or(usize::MAX, flaws);
                if count >= *least {
                    projections[*face] = kept;
                    continue;
                }
                *least = count;
                if attempt.is_forced {
                    let detail =
                        "this face's edges do not quite close round it on its surface, and were drawn together";
                    self.note_repair(self.faces[*face].entity, detail);
                }
            }
        }
    }

    /// Sews the neighbours of the faces that have no area to each other. Whether there were any.
    fn drop_slivers(&mut self, projections: &[Projection], tolerances: &Tolerances) -> bool {
        let mut has_any = false;
        for (face, projection) in self.faces.iter_mut().zip(projections) {
            let mut edges: Vec<_> = face.loops.iter().flatten().map(|used| used.edge).collect();
            edges.sort_unstable();
            if matches!(projection, Some(Err(Loss::Sliver))) && edges.chunk_by(usize::eq).any(|uses| uses.len() == 1) {
                (face.loops, face.is_degenerate, has_any) = (Vec::new(), true, true);
            }
        }
        if has_any {
            self.sew(tolerances);
        }
        has_any
    }

    fn project_all(&self, progress: &Progress) -> Vec<Projection> {
        self.project(&Vec::from_iter(0..self.faces.len()), ATTEMPTS[0], progress)
    }

    fn project(&self, faces: &[usize], attempt: Attempt, progress: &Progress) -> Vec<Projection> {
        let faces: Vec<_> = faces.iter().map(|&face| &self.faces[face]).collect();
        let mut is_needed = vec![false; self.edges.len()];
        let coedges = faces.iter().filter(|face| face.needs_projecting()).flat_map(|face| &face.loops).flatten();
        coedges.for_each(|used| is_needed[used.edge] = true);
        let sample = |(edge, is_needed): (&DraftEdge, bool)| {
            if is_needed { edge.edge_samples(&self.vertices) } else { Vec::new() }
        };
        let edge_samples: Vec<_> = self.edges.par_iter().zip(is_needed).with_min_len(64).map(sample).collect();
        let project = |face: &DraftFace| match &face.support {
            Support::Patch(_) => None,
            Support::Unreadable(cause) => Some(Err(Loss::Fault(cause.clone()))),
            Support::Surface(_) if progress.is_cancelled() => Some(Err(Loss::Sliver)),
            Support::Surface(geometry) => {
                let domain = FaceDomain::new(self, face, geometry, &edge_samples, attempt);
                Some(domain.map(|mut domain| (domain.cuts(self), domain)))
            }
        };
        faces.into_par_iter().map(project).collect()
    }

    fn clip_all(&self, projections: &[Projection], parts: &[Range<usize>]) -> Vec<Option<Result<Clipped, Loss>>> {
        projections.par_iter().map(|projection| self.clip_one(projection, parts)).collect()
    }

    fn clip_one(&self, projection: &Projection, parts: &[Range<usize>]) -> Option<Result<Clipped, Loss>> {
        let (_, domain) = projection.as_ref()?.as_ref().ok()?;
        Some(domain.clip(&self.edges, parts).map_err(Loss::Fault))
    }

    /// Gives, for each edge as it was, the edges that it became. `uncut` is how many vertices and edges there
    /// were before any earlier cutting, which is undone.
    fn cut_edges(&mut self, uncut: [usize; 2], projections: &[Projection]) -> Vec<Range<usize>> {
        self.vertices.truncate(uncut[0]);
        self.edges.truncate(uncut[1]);
        let cuts = projections.iter().flatten().flatten();
        let mut cuts: Vec<_> = cuts.flat_map(|(cuts, domain)| cuts.iter().map(|&cut| (cut, domain.reach))).collect();
        let mut parts: Vec<_> = (0..self.edges.len()).map(|edge| edge..edge + 1).collect();
        cuts.sort_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for cuts in cuts.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let (index, mut stops) = (cuts[0].0.0, Vec::<(f64, usize)>::new());
            let (edge, tolerance) =
                (&self.edges[index], cuts.iter().map(|cut| cut.1).fold(f64::INFINITY, f64::min) / 4.0);
            let [start, end] = edge.curve.knots().domain();
            for &((_, t), _) in cuts {
                let (point, before) = (edge.curve.point(t), stops.last().map_or(start, |stop| stop.0));
                let is_apart = |other: f64| {
                    [other, other.midpoint(t)].iter().any(|&s| edge.curve.point(s).distance(point) > tolerance)
                };
                if before < t && t < end && is_apart(before) && is_apart(end) {
                    self.vertices.push(point);
                    stops.push((t, self.vertices.len() - 1));
                }
            }
            let (new, first) = (edge.parts(stops), self.edges.len());
            self.edges.extend(new);
            parts[index] = first..self.edges.len();
        }
        parts
    }
}

/// The most there can be for a face that is lost.
fn flaws(clipped: &Result<Clipped, Loss>) -> usize {
    clipped.as_ref().map_or(usize::MAX, Clipped::flaws)
}
