//! Repairs loops in which an edge runs the wrong way.
//!
//! Some writers give an edge its two vertices in the wrong order. On a circle or an ellipse, it is then the other
//! arc between them that is meant.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use loftsman_spline::{Arcs, Curve};
use smallvec::SmallVec;

use super::{Builder, OrientedEdge};

/// A spline is an arc if it is within this share of its size of one.
const ON_ELLIPSE: f64 = 1e-6;

/// What the loops say of an edge's direction.
#[derive(Clone, Copy, Default)]
struct Votes {
    right: usize,
    wrong: usize,
}

impl Builder {
    /// It leaves alone a loop whose edges do not share their vertices.
    pub(super) fn repair_senses(&mut self) {
        let loops = || self.faces.iter().filter(|face| face.needs_projecting()).flat_map(|face| &face.loops);
        if loops().all(|coedges| self.is_closed(coedges)) {
            return;
        }
        let mut votes = vec![Votes::default(); self.edges.len()];
        for coedges in loops() {
            let runs = self.runs(coedges);
            // Two edges close a loop whichever way both run.
            let Some(backward) = self.backward_runs(&runs).filter(|_| runs.len() > 2) else { continue };
            for (run, is_backward) in runs.iter().zip(backward) {
                let votes = &mut votes[first_edge(run)];
                *(if is_backward { &mut votes.wrong } else { &mut votes.right }) += 1;
            }
        }
        // In such a loop, an edge can only be swapped if the other is too.
        for coedges in loops().filter(|coedges| self.is_closed(coedges)) {
            if let [a, b] = self.runs(coedges)[..] {
                let pair = [a, b].map(first_edge);
                let is_right = pair.iter().any(|&edge| votes[edge].wrong == 0);
                pair.iter().for_each(|&edge| votes[edge].right += usize::from(is_right));
            }
        }
        let mut faces = std::mem::take(&mut self.faces);
        let is_swapped = |edge: usize| votes[edge].wrong > 0 && votes[edge].right == 0;
        let mut is_turned = vec![false; votes.len()];
        for edge in (0..votes.len()).filter(|&edge| is_swapped(edge)) {
            match other_arc(&self.edges[edge].curve) {
                Some(arc) => {
                    self.edges[edge].curve = arc;
                    self.edges[edge].ends.reverse();
                }
                None => is_turned[edge] = true,
            }
            self.note_repair(self.edges[edge].entity, "this edge has its ends in the wrong order; they were swapped");
        }
        for face in faces.iter_mut().filter(|face| face.needs_projecting()) {
            for coedges in &mut face.loops {
                let runs = self.runs(coedges);
                *coedges = turned(&runs, runs.iter().map(|run| is_turned[first_edge(run)]));
                let runs = self.runs(coedges);
                let Some(mut backward) = self.backward_runs(&runs).filter(|_| !self.is_closed(coedges)) else {
                    continue;
                };
                if runs.len() == 2 && votes[first_edge(runs[1])].right > votes[first_edge(runs[0])].right {
                    backward.reverse();
                }
                *coedges = turned(&runs, backward);
                self.note_repair(face.entity, "an edge runs against its loop in this face, and was turned round");
            }
        }
        self.faces = faces;
    }

    /// Marks the faces whose one loop runs as their neighbours' do. A single neighbour may be the one at fault.
    pub(super) fn find_contrary_faces(&mut self) {
        let mut uses = vec![SmallVec::<[_; 2]>::new(); self.edges.len()];
        for (index, face) in self.faces.iter().enumerate() {
            let Some(reversed) = face.reversed else { continue };
            face.loops.iter().flatten().for_each(|used| uses[used.edge].push((index, used.forward != reversed)));
        }
        for (index, face) in self.faces.iter_mut().enumerate().filter(|(_, face)| face.loops.len() == 1) {
            let clashing = |used: &OrientedEdge| match uses[used.edge][..] {
                [a, b] if a.1 == b.1 => Some(if a.0 == index { b.0 } else { a.0 }),
                _ => None,
            };
            let neighbours: Option<Vec<_>> = face.loops[0].iter().map(clashing).collect();
            face.is_contrary = neighbours.is_some_and(|all| all.windows(2).any(|pair| pair[0] != pair[1]));
        }
    }

    /// Whether as many coedges leave each vertex as arrive, since a file may list them in any order.
    pub(super) fn is_closed(&self, coedges: &[OrientedEdge]) -> bool {
        let pairs = || coedges.iter().zip(coedges.iter().cycle().skip(1));
        let sorted = |end: usize| {
            let mut vertices: Vec<_> = coedges.iter().map(|&used| self.ends(used)[end]).collect();
            vertices.sort_unstable();
            vertices
        };
        pairs().all(|(&a, &b)| self.ends(a)[1] == self.ends(b)[0]) || sorted(0) == sorted(1)
    }

    /// The coedges of each of the file's edges, which have been cut at their corners.
    fn runs<'a>(&self, coedges: &'a [OrientedEdge]) -> Vec<&'a [OrientedEdge]> {
        let goes_on = |a: &OrientedEdge, b: &OrientedEdge| {
            a.edge.abs_diff(b.edge) == 1
                && self.edges[a.edge].entity.is_some_and(|entity| self.edges[b.edge].entity == Some(entity))
                && self.ends(*a)[1] == self.ends(*b)[0]
        };
        coedges.chunk_by(goes_on).collect()
    }

    /// Which have to be turned round for all to follow each other as they are listed, if that can be done.
    fn backward_runs(&self, runs: &[&[OrientedEdge]]) -> Option<Vec<bool>> {
        let ends = |run: &[OrientedEdge]| [self.ends(run[0])[0], self.ends(run[run.len() - 1])[1]];
        let from = |start: usize| {
            let mut reached = start;
            let follow = |run: &&[OrientedEdge]| {
                let end = ends(run).iter().position(|&end| end == reached)?;
                reached = ends(run)[1 - end];
                Some(end == 1)
            };
            let backward: Vec<_> = runs.iter().map(follow).collect::<Option<_>>()?;
            (reached == start).then_some(backward)
        };
        let count = |backward: &Vec<bool>| backward.iter().filter(|&&is_backward| is_backward).count();
        ends(runs.first()?).into_iter().filter_map(from).min_by_key(count)
    }
}

fn first_edge(run: &[OrientedEdge]) -> usize {
    run[0].edge.min(run[run.len() - 1].edge)
}

fn turned(runs: &[&[OrientedEdge]], which: impl IntoIterator<Item = bool>) -> Vec<OrientedEdge> {
    let mut coedges = runs.concat();
    let mut first = 0;
    for (run, is_turned) in runs.iter().zip(which) {
        if is_turned {
            OrientedEdge::reverse(&mut coedges[first..first + run.len()]);
        }
        first += run.len();
    }
    coedges
}

/// If a curve is an arc of an ellipse, the rest of that, on from its end to its start.
fn other_arc(curve: &Curve) -> Option<Curve> {
    let (&[a, corner, b, ..], &[first, middle, last, ..]) = (curve.points(), curve.weights()?) else { return None };
    // The first span turns through twice this angle, between conjugate half axes.
    let cosine = middle / (first * last).sqrt();
    let (sine_squared, chord) = (1.0 - cosine * cosine, a.midpoint(b));
    let centre = corner + (chord - corner) / sine_squared;
    let (x, y) = ((chord - centre) / cosine, (b - chord) / sine_squared.sqrt());
    let flat = |point: DVec3| {
        let (normal, offset) = (x.cross(y), point - centre);
        DVec2::new(offset.cross(y).dot(normal), x.cross(offset).dot(normal)) / normal.length_squared()
    };
    let is_on = |t: f64| {
        let on = flat(curve.point(t)).normalize_or_zero();
        curve.point(t).distance(centre + x * on.x + y * on.y) <= ON_ELLIPSE * x.length()
    };
    if curve.knots().degree() != 2 || !curve.probes(curve.knots().domain()).all(is_on) {
        return None;
    }
    let [start, end] = curve.ends();
    let [to, from] = [start, end].map(|point| flat(point).to_angle());
    let mut arc = Arcs::new([from, from + (to - from).rem_euclid(TAU)]).curve(centre, x, y).ok()?;
    arc.move_end(0, end);
    arc.move_end(1, start);
    Some(arc)
}
