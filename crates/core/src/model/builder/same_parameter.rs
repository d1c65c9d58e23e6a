//! Ties a patch's pcurves to the edges that sewing has left it with.

use std::ops::Range;

use glam::DVec3;
use loftsman_spline::Curve;
use loftsman_spline::bezier::mix;

use super::assemble::{DraftCoedge, DraftSubface};
use super::edge::{are_equal, is_same_parameter};
use super::patch::{PatchCoedge, PatchSubface};
use super::tolerances::Tolerances;
use super::{Builder, OrientedEdge};

/// The search for the end of a piece starts with room for so many pieces, and grows by this factor.
const WINDOW: f64 = 8.0;

impl Builder {
    /// `sewn` is the subface's loop, and `parts` has, for each edge, those that it was then cut into.
    pub(super) fn tie_pcurves(
        &self,
        subface: &PatchSubface,
        sewn: &[OrientedEdge],
        parts: &[Range<usize>],
        tolerances: &Tolerances,
    ) -> DraftSubface {
        let pieces: Vec<_> = sewn.iter().flat_map(|used| used.onto(parts[used.edge].clone(), true)).collect();
        let pieces_of = |coedge: usize| {
            let from = |coedge: usize| pieces.partition_point(|used| used.pcurve < Some(coedge as u32));
            &pieces[from(coedge)..from(coedge + 1)]
        };
        let mut boundary = Vec::with_capacity(pieces.len());
        for (index, coedge) in subface.boundary.iter().enumerate() {
            if let Some(source) = coedge.edge {
                self.tie_pcurve(subface, coedge, source, pieces_of(index), tolerances, &mut boundary);
                continue;
            }
            // A pole is the vertex at which the next edge starts.
            let onward = std::iter::successors(Some(index), |&at| Some(subface.boundary[at].next));
            let next = onward.take(subface.boundary.len()).find_map(|at| pieces_of(at).first());
            boundary.extend(
                next.map(|&next| DraftCoedge::new(coedge.pcurve.clone(), coedge.run, self.ends(next)[0], None)),
            );
        }
        DraftSubface {
            ranges: subface.ranges,
            boundary,
            is_trimmed: subface.is_trimmed,
            poles: subface.poles,
            tolerance: subface.tolerance.of(tolerances.sewing),
            moments: Some(subface.moments),
        }
    }

    /// Adds a coedge for each of the edges that now stand for `source`, the one that was made for this pcurve.
    fn tie_pcurve(
        &self,
        subface: &PatchSubface,
        coedge: &PatchCoedge,
        source: usize,
        pieces: &[OrientedEdge],
        tolerances: &Tolerances,
        boundary: &mut Vec<DraftCoedge>,
    ) {
        let (curve, [mut from, end]) = (&self.edges[source].curve, coedge.run);
        for (index, &used) in pieces.iter().enumerate() {
            let edge = &self.edges[used.edge];
            let [first, last] = edge.curve.knots().domain();
            let along = if used.forward { [first, last] } else { [last, first] };
            let to = match pieces.get(index + 1) {
                None => end,
                Some(_) if edge.source == Some(source) => along[1],
                Some(next) if self.edges[next.edge].source == Some(source) => {
                    self.edges[next.edge].curve.knots().domain()[usize::from(!next.forward)]
                }
                Some(_) => {
                    let near = subface.tolerance.with(edge.tolerance, tolerances.sewing);
                    next_foot(curve, self.vertices[self.ends(used)[1]], [from, end], pieces.len() - index, near)
                }
            };
            // Each piece needs some of the pcurve, even if a vertex lies off its end.
            let is_inside = index + 1 == pieces.len() || (to - from) * (end - to) > 0.0;
            let to = if is_inside { to } else { mix(from, end, 1.0 / (pieces.len() - index) as f64) };
            let is_equal = pieces.len() == 1
                && (used.edge == source || are_equal(curve, &edge.curve, used.forward == (from < to)));
            let is_own_part = edge.source == Some(source) && along == [from, to];
            let tolerance = subface.tolerance.with(edge.tolerance, tolerances.rounding);
            let is_same =
                is_equal || is_own_part || is_same_parameter((curve, [from, to]), (&edge.curve, along), tolerance);
            boundary.push(DraftCoedge {
                curve_on_surface: (!is_same).then(|| Box::new(curve.clamped([from.min(to), from.max(to)]))),
                is_exact: is_equal && !subface.is_trimmed,
                ..DraftCoedge::new(
                    coedge.pcurve.clone(),
                    [from, to],
                    self.ends(used)[0],
                    Some((used.edge, used.forward)),
                )
            });
            from = to;
        }
    }
}

/// Where the first of some `pieces` along a run of a curve ends. To search all of the run for each would be quadratic.
fn next_foot(curve: &Curve, vertex: DVec3, [from, end]: [f64; 2], pieces: usize, near: f64) -> f64 {
    let up_to = |to: f64| curve.nearest(vertex, [from.min(to), from.max(to)]);
    let shares = std::iter::successors(Some(WINDOW / pieces as f64), |share| Some(share * WINDOW));
    let found = shares.take_while(|&share| share < 1.0).find_map(|share| {
        let (t, distance) = up_to(mix(from, end, share));
        (distance <= near && (t - from) / (end - from) < share / 2.0).then_some(t)
    });
    found.unwrap_or_else(|| up_to(end).0)
}
