//! Sews patches that were once a CAD file's faces. Their pcurves' images differ by the gaps of that file, so edges
//! that are still free are matched at ever wider tolerances, tightest first.

use loftsman_space::{Bounds, BoxTree, DisjointSets};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::sew::FreeEdge;
use super::tolerances::Tolerances;
use super::{Builder, DraftEdge, OrientedEdge, Support};
use crate::model::brep::Side;

/// Each tolerance is so many times the one before.
const WIDENING: f64 = 3.0;

/// A vertex near the end of another face's edge either divides that edge, or is its end and has been moved by a gap.
/// The first is tried first. If edges stay free, whole edges get a lead of so many steps before any is split.
const LEADS: [usize; 3] = [0, 2, 5];

/// An end moves by no more than this share of its edge's size, so that a short edge is not taken for the next.
const SHARE_OF_EDGE: f64 = 0.4;

/// An edge is compared with so many others. More than that lie on each other in a heap.
const MAX_CANDIDATES: usize = 16;

/// All that sewing changes.
#[derive(Clone)]
struct Seams {
    ends: Vec<[usize; 2]>,
    loops: Vec<Vec<Vec<OrientedEdge>>>,
}

impl Builder {
    /// Whether its patches may have come from a CAD file.
    pub(super) fn may_have_gaps(&self) -> bool {
        self.saved_free_edges.is_some() || (0..self.faces.len()).any(|face| self.is_trimmed_patch(face))
    }

    fn is_trimmed_patch(&self, face: usize) -> bool {
        matches!(&self.faces[face].support, Support::Patch(patch) if !patch.loops().is_empty())
    }

    /// Goes on from the joining of whole edges that are the same.
    pub(super) fn sew_across_gaps(&mut self, tolerances: &Tolerances, widest: f64) {
        let unsplit = self.seams();
        self.join_parts_of_edges(tolerances.sewing);
        let (expected, mut free) = (self.saved_free_edges.unwrap_or(0), self.free_edges().len());
        if free <= expected {
            return;
        }
        let (may_move, mut best, at_first) = (self.faces_that_may_move(widest), self.seams(), free);
        let steps = std::iter::successors(Some(widest), |tolerance| Some(tolerance / WIDENING));
        let mut steps: Vec<_> = steps.take_while(|&tolerance| tolerance > tolerances.sewing).collect();
        steps.push(tolerances.sewing);
        steps.reverse();
        for lead in LEADS {
            self.restore(unsplit.clone());
            let (gap, left) = (self.widen(&steps, lead, &may_move), self.free_edges().len());
            // A sheet's gaps may be meant. Only a solid that has come apart loses most of its free edges.
            let is_solid = self.saved_free_edges.is_some() || 2 * left <= at_first;
            if gap > 0.0 && left < free && is_solid {
                (best, free, self.sewn_gap) = (self.seams(), left, gap);
            }
            // Where nothing was near enough to join, another order finds no more.
            if free <= expected || gap == 0.0 {
                break;
            }
        }
        self.restore(best);
    }

    /// Whole edges are joined `lead` steps ahead of the splitting of others. Gives the widest gap that it sewed.
    fn widen(&mut self, steps: &[f64], lead: usize, may_move: &[bool]) -> f64 {
        let loose = |builder: &Self| {
            let free = Some(builder.free_edges()).filter(|free| free.len() > builder.saved_free_edges.unwrap_or(0));
            free.into_iter().flatten().filter(|&(_, face)| may_move[face]).collect::<Vec<_>>()
        };
        let mut gap = 0.0f64;
        for step in 0..steps.len() + lead {
            let whole = steps[step.min(steps.len() - 1)];
            if (1..steps.len()).contains(&step) {
                gap = gap.max(self.join_across_gaps(&loose(self), whole));
            }
            if step == lead {
                self.join_parts_of_edges(steps[0]);
            } else if step > lead {
                let edges = loose(self).into_iter().map(|(edge, _)| edge).collect();
                if !self.split_edges(vec![edges], steps[step - lead], true) {
                    continue;
                }
            }
            if step >= lead.max(1) {
                gap = gap.max(self.join_across_gaps(&loose(self), whole));
            }
        }
        gap
    }

    fn seams(&self) -> Seams {
        Seams {
            ends: self.edges.iter().map(|edge| edge.ends).collect(),
            loops: self.faces.iter().map(|face| face.loops.clone()).collect(),
        }
    }

    /// Edges that were made since stay, unused.
    fn restore(&mut self, Seams { ends, loops }: Seams) {
        self.edges.iter_mut().zip(ends).for_each(|(edge, ends)| edge.ends = ends);
        self.faces.iter_mut().zip(loops).for_each(|(face, loops)| face.loops = loops);
    }

    /// Plain patches mean their gaps, unless they are sewn to a trimmed face or end beside one.
    fn faces_that_may_move(&self, widest: f64) -> Vec<bool> {
        if self.saved_free_edges.is_some() {
            return vec![true; self.faces.len()];
        }
        let (mut shells, mut users) = (DisjointSets::new(self.faces.len()), FxHashMap::default());
        for (index, face) in self.faces.iter().enumerate() {
            face.loops.iter().flatten().for_each(|used| shells.join(index, *users.entry(used.edge).or_insert(index)));
        }
        let mut may_move = vec![false; self.faces.len()];
        for face in (0..self.faces.len()).filter(|&face| self.is_trimmed_patch(face)) {
            may_move[shells.root(face)] = true;
        }
        let (trimmed, plain): (Vec<_>, Vec<_>) =
            self.free_edges().into_iter().partition(|&(_, face)| may_move[shells.root(face)]);
        let corners = trimmed.iter().flat_map(|&(edge, _)| self.edges[edge].curve.ends());
        let tree = BoxTree::new(corners.map(|corner| Bounds::around([corner]).grown(widest)));
        for (edge, face) in plain {
            let start = Bounds::around([self.edges[edge].curve.ends()[0]]);
            tree.overlapping(&start, |_| may_move[shells.root(face)] = true);
        }
        (0..self.faces.len()).map(|face| may_move[shells.root(face)]).collect()
    }

    /// Joins those that are the same within the tolerance, in pairs, and so their ends. Gives the widest gap, or 0.
    fn join_across_gaps(&mut self, free: &[FreeEdge], tolerance: f64) -> f64 {
        let middle = |&(edge, _): &FreeEdge| {
            let [start, end] = self.edges[edge].ends.map(|end| self.vertices[end]);
            Bounds::around([start.midpoint(end)])
        };
        let tree = BoxTree::new(free.iter().map(middle));
        let matches = |(index, edge): (usize, &FreeEdge)| {
            let mut near = Vec::new();
            tree.overlapping(&middle(edge).grown(tolerance), |other| near.extend((other > index).then_some(other)));
            near.sort_unstable();
            near.truncate(MAX_CANDIDATES);
            let fit = |other: usize| Some((self.fit(*edge, free[other], tolerance)?, index, other));
            near.into_iter().filter_map(fit).collect::<Vec<_>>()
        };
        let mut pairs: Vec<_> = free.par_iter().enumerate().with_min_len(16).flat_map_iter(matches).collect();
        pairs.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        let (mut is_taken, mut joins) = (vec![false; free.len()], FxHashMap::default());
        let (mut sets, mut widest) = (DisjointSets::new(self.vertices.len()), 0.0);
        for ((gap, same_sense), a, b) in pairs {
            if !is_taken[a] && !is_taken[b] {
                (is_taken[a], is_taken[b], widest) = (true, true, gap.max(f64::MIN_POSITIVE));
                let (gone, kept) = (free[b].0, free[a].0);
                for end in 0..2 {
                    sets.join(self.edges[gone].ends[end], self.edges[kept].ends[end ^ usize::from(!same_sense)]);
                }
                joins.insert(gone, (kept..kept + 1, same_sense));
            }
        }
        self.merge_vertices(sets);
        self.apply_joins(&joins);
        widest
    }

    /// How far apart two edges are and whether they run the same way, if they may be joined.
    fn fit(&self, (a, a_face): FreeEdge, (b, b_face): FreeEdge, tolerance: f64) -> Option<(f64, bool)> {
        let (a, b) = (&self.edges[a], &self.edges[b]);
        // The two sides of a thin face are not its seam.
        let tolerance = if a_face == b_face { a.tolerance.across_gaps().of(tolerance) } else { tolerance };
        if a_face == b_face && !self.may_have_seam(a_face, tolerance) {
            return None;
        }
        let size = a.curve.control_bounds().diagonal().min(b.curve.control_bounds().diagonal());
        let point = |edge: &DraftEdge, end: usize| edge.curve.ends()[end];
        let apart = |same_sense: bool| {
            let ends = [0, 1].map(|end| (end, end ^ usize::from(!same_sense)));
            let open = ends.into_iter().filter(|&(i, j)| a.ends[i] != b.ends[j]);
            open.map(|(i, j)| point(a, i).distance(point(b, j))).fold(0.0, f64::max)
        };
        let at_ends = apart(true).min(apart(false));
        if at_ends > tolerance.min(SHARE_OF_EDGE * size) {
            return None;
        }
        let (distance, runs_along) = a.distance_within(b, tolerance)?;
        // The ends of a closed edge do not tell its sense.
        let is_closed = apart(true).max(apart(false)) <= tolerance.min(SHARE_OF_EDGE * size);
        Some((distance.max(at_ends), if is_closed { runs_along } else { apart(true) < apart(false) }))
    }

    /// Whether two opposite sides of a patch's surface meet.
    fn may_have_seam(&self, face: usize, tolerance: f64) -> bool {
        let Support::Patch(patch) = &self.faces[face].support else { return true };
        let [low, high] = patch.surface().domain();
        let at = |side: Side| patch.surface().point(low + (high - low) * side.point(0.5));
        at(Side::Left).distance(at(Side::Right)).min(at(Side::Bottom).distance(at(Side::Top))) <= tolerance
    }

    /// Where solids touch, four or more faces are sewn to one edge. A solid's faces follow each other in a file, so
    /// each two in turn get an edge of their own.
    pub(super) fn part_touching_solids(&mut self) {
        let mut uses = vec![0usize; self.edges.len()];
        self.faces.iter().flat_map(|face| &face.loops).flatten().for_each(|used| uses[used.edge] += 1);
        let mut seen = FxHashMap::<usize, (usize, usize)>::default();
        let coedges = self.faces.iter_mut().flat_map(|face| &mut face.loops).flatten();
        for used in coedges.filter(|used| uses[used.edge] > 2 && uses[used.edge].is_multiple_of(2)) {
            let (count, copy) = seen.entry(used.edge).or_insert((0, used.edge));
            if *count > 0 && count.is_multiple_of(2) {
                *copy = self.edges.len();
                self.edges.push(DraftEdge { curve: self.edges[used.edge].curve.clone(), ..self.edges[used.edge] });
            }
            (used.edge, *count) = (*copy, *count + 1);
        }
    }
}
