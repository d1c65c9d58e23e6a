//! The faces of a CAD file, each of which is connected and has its loops in order.

use std::f64::consts::TAU;

use glam::DVec2;
use loftsman_spline::bezier::mix;
use loftsman_spline::{QUADRATURE, SplineError, Surface};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::brep::{Brep, Coedge, Edge, EdgeId, Pcurve, Subface, VertexId};
use crate::model::{Face, Part};

/// Coedges whose ends are within this share of the subface's ranges meet at one place of its uv plane.
const SAME_PLACE: f64 = 1e-9;

/// The way that a coedge leaves a vertex is that of a chord over this share of it. Tangents would not tell
/// loops apart that touch.
const FIRST_STEP: f64 = 1e-3;

/// So many chords stand for each span of an outer loop, to find the holes in it.
const CHORDS: usize = 16;

/// A connected piece of a subface: for most faces, all of it.
pub(crate) struct ConnectedFace<'a> {
    pub face: &'a Face,
    pub subface: &'a Subface,
    pub brep: &'a Brep,
    /// The outer one first. The face is on their left in the uv plane.
    pub loops: Vec<Vec<&'a Coedge>>,
}

impl<'a> ConnectedFace<'a> {
    pub fn all_of(part: &'a Part, subface: &'a Subface) -> Vec<Self> {
        let (face, brep) = (&part.faces[subface.face.index()], part.brep());
        let mut loops = loops_of(brep, subface);
        if loops.len() < 2 {
            return loops.into_iter().map(|only| Self { face, subface, brep, loops: vec![only] }).collect();
        }
        let areas: Vec<_> = loops.iter().map(|coedges| area(subface, coedges)).collect();
        let mut order: Vec<_> = (0..loops.len()).collect();
        order.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
        let outer = &order[..areas.iter().filter(|&&area| area > 0.0).count().max(1)];
        let mut pieces: Vec<_> = outer.iter().map(|&index| vec![std::mem::take(&mut loops[index])]).collect();
        // The largest has whatever no other holds, and needs no outline.
        let outlines: Vec<_> = pieces[1..].iter().map(|piece| outline(subface, &piece[0])).collect();
        for (index, hole) in loops.into_iter().enumerate().filter(|(_, hole)| !hole.is_empty()) {
            let point = subface.uv(hole[0], hole[0].run[0].midpoint(hole[0].run[1]));
            let holds =
                |&piece: &usize| areas[outer[piece]] > -areas[index] && winds_round(&outlines[piece - 1], point);
            pieces[(1..outer.len()).rfind(holds).unwrap_or(0)].push(hole);
        }
        pieces.into_iter().map(|loops| Self { face, subface, brep, loops }).collect()
    }

    /// Whether its front is opposite to its spline's normal.
    pub fn is_reversed(&self) -> bool {
        self.brep.reversed[self.subface.face.index()]
    }

    /// With their edges, and so without the poles.
    pub fn coedges(&self) -> impl Iterator<Item = (&'a Coedge, EdgeId)> + Clone {
        self.loops.iter().flatten().filter_map(|&coedge| Some((coedge, coedge.edge?)))
    }

    pub fn edge(&self, id: EdgeId) -> &'a Edge {
        &self.brep.edges[id.index()]
    }

    /// The coedges that have this face on both sides of their edge.
    pub fn seams(&self) -> Vec<(&'a Coedge, EdgeId)> {
        let mut all: Vec<_> = self.coedges().collect();
        all.sort_by_key(|&(_, edge)| edge);
        all.chunk_by(|a, b| a.1 == b.1).filter(|uses| uses.len() > 1).flatten().copied().collect()
    }

    /// Its face's surface with the same parameters, or the part of that between its creases.
    pub fn spline(&self) -> Result<Surface, SplineError> {
        match self.brep.subfaces_of(self.subface.face.index()).len() {
            1 => super::conforming::surface(self.face.surface()),
            _ => self.spline_within_ranges(),
        }
    }

    /// No more of that than its subface's rectangle.
    pub fn spline_within_ranges(&self) -> Result<Surface, SplineError> {
        super::conforming::surface(&self.face.surface().part(self.subface.ranges)?)
    }

    /// Where its u and v are least, and where they are greatest.
    pub fn corners(&self) -> [DVec2; 2] {
        [0, 1].map(|end| DVec2::from(self.subface.ranges.map(|range| range[end])))
    }

    /// The point of its uv plane at these shares of its ranges.
    pub(super) fn uv_at(&self, shares: DVec2) -> DVec2 {
        DVec2::from([0, 1].map(|axis| mix(self.subface.ranges[axis][0], self.subface.ranges[axis][1], shares[axis])))
    }
}

/// Where loops touch, each takes the sharpest turn to the left, and so stays with one connected piece.
fn loops_of<'a>(brep: &Brep, subface: &'a Subface) -> Vec<Vec<&'a Coedge>> {
    let boundary = &subface.boundary;
    if !subface.is_trimmed && is_in_order(brep, boundary) {
        return vec![boundary.iter().collect()];
    }
    let mut leaving = FxHashMap::<_, SmallVec<[usize; 2]>>::default();
    boundary.iter().enumerate().for_each(|(place, coedge)| leaving.entry(coedge.start).or_default().push(place));
    let extent = DVec2::from(subface.ranges.map(|[low, high]| high - low));
    let at = |place: usize, share: f64| {
        let coedge @ Coedge { run: [from, to], .. } = &boundary[place];
        subface.uv(coedge, mix(*from, *to, share)) / extent
    };
    let (mut is_used, mut loops) = (vec![false; boundary.len()], Vec::new());
    for first in 0..boundary.len() {
        let (mut coedges, mut next) = (Vec::new(), Some(first));
        while let Some(place) = next.filter(|&place| !std::mem::replace(&mut is_used[place], true)) {
            coedges.push(&boundary[place]);
            let (end, back) = (at(place, 1.0), at(place, 1.0 - FIRST_STEP) - at(place, 1.0));
            let rank = |other: usize| {
                let clockwise = (at(other, FIRST_STEP) - at(other, 0.0)).angle_to(back).rem_euclid(TAU);
                let is_return = boundary[other].edge == boundary[place].edge && other != place;
                (at(other, 0.0).distance(end).max(SAME_PLACE), if is_return { TAU } else { clockwise })
            };
            let onward = leaving.get(&end_of(brep, &boundary[place])).into_iter().flatten().copied();
            let ranked = onward.filter(|&other| other == first || !is_used[other]).map(|other| (rank(other), other));
            next = ranked.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|best| best.1);
        }
        loops.extend(coedges.iter().any(|coedge| coedge.edge.is_some()).then_some(coedges));
    }
    loops
}

fn end_of(brep: &Brep, coedge: &Coedge) -> VertexId {
    coedge.edge.map_or(coedge.start, |edge| brep.edges[edge.index()].ends[usize::from(coedge.forward)])
}

fn is_in_order(brep: &Brep, coedges: &[Coedge]) -> bool {
    coedges.iter().zip(coedges.iter().cycle().skip(1)).all(|(coedge, next)| end_of(brep, coedge) == next.start)
        && coedges.iter().any(|coedge| coedge.edge.is_some())
}

/// The runs of its parameter within which it is smooth, as the boundary goes.
fn spans(coedge: &Coedge) -> Vec<[f64; 2]> {
    let (Pcurve::Trim(trim), [from, to]) = (&coedge.pcurve, coedge.run) else { return vec![coedge.run] };
    let rising = trim.curve.knots().spans_in([from.min(to), from.max(to)]).map(|span| span.range);
    if from < to { rising.collect() } else { Vec::from_iter(rising).into_iter().rev().map(|[a, b]| [b, a]).collect() }
}

/// Twice that on the left of a loop, in the uv plane.
fn area(subface: &Subface, coedges: &[&Coedge]) -> f64 {
    let origin = subface.uv(coedges[0], coedges[0].run[0]);
    let swept = |coedge: &Coedge, [from, to]: [f64; 2]| -> f64 {
        let at = |&(share, weight): &(f64, f64)| {
            let s = mix(from, to, share);
            let tangent = match &coedge.pcurve {
                Pcurve::Side(side) => DVec2::AXES[side.along()],
                Pcurve::Trim(trim) => trim.curve.point_and_tangent(s).1.truncate(),
            };
            (subface.uv(coedge, s) - origin).perp_dot(tangent) * weight * (to - from)
        };
        QUADRATURE.iter().map(at).sum()
    };
    coedges.iter().flat_map(|coedge| spans(coedge).into_iter().map(|span| swept(coedge, span))).sum()
}

fn outline(subface: &Subface, coedges: &[&Coedge]) -> Vec<DVec2> {
    let steps = |[from, to]: [f64; 2]| (0..CHORDS).map(move |step| mix(from, to, step as f64 / CHORDS as f64));
    coedges.iter().flat_map(|coedge| spans(coedge).into_iter().flat_map(steps).map(|s| subface.uv(coedge, s))).collect()
}

fn winds_round(corners: &[DVec2], point: DVec2) -> bool {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let crosses = |(a, b): &(&DVec2, &DVec2)| {
        (a.y <= point.y) != (b.y <= point.y) && point.x < mix(a.x, b.x, (point.y - a.y) / (b.y - a.y))
    };
    sides.filter(crosses).count() % 2 == 1
}
