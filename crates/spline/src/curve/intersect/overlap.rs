//! Stretches along which two curves lie on each other.
//!
//! Polynomial curves that share a stretch share all that they can, so between two monotone arcs a
//! stretch can begin and end only where one of the arcs does.

use glam::DVec2;

use super::Pair;
use crate::bezier::mix;
use crate::curve::piece::Piece;
use crate::curve::shape::SAME_POINT;

/// A stretch shorter than this share of the curves' size is a tangency.
const SHORTEST: f64 = 1e-6;

/// A stretch is tried at this many places more than the curves' degrees add up to.
const SPARE_PROBES: usize = 3;

impl Pair<'_> {
    pub(super) fn overlap_reach(&self) -> f64 {
        SAME_POINT * self.size + 4.0 * self.noise
    }

    pub(super) fn overlap(&self, arcs: [&Piece; 2]) -> Option<[DVec2; 2]> {
        let mut ends = Vec::new();
        for (side, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (point, mut at) = (self.origin + arcs[side].ends()[end], DVec2::splat(arcs[side].range[end]));
            let (t, distance) = self.nearest(1 - side, point, arcs[1 - side].range);
            // Ends that meet are taken as they are: where a curve turns back, its parameter is vague.
            let own_end =
                (0..2).find(|&k| (self.origin + arcs[1 - side].ends()[k]).distance(point) <= 4.0 * self.noise);
            at[1 - side] = own_end.map_or(t, |k| arcs[1 - side].range[k]);
            ends.extend((distance <= self.overlap_reach()).then_some(at));
        }
        ends.sort_by(|a, b| a.x.total_cmp(&b.x));
        let stretch @ [from, to] = [*ends.first()?, *ends.last()?];
        let share = self.curves[0].point(from.x).distance(self.curves[0].point(to.x)) / self.size;
        // Any tangency stays close for a short way, so a shorter stretch has to stay closer.
        let reach = SAME_POINT * self.size * share * share + 4.0 * self.noise;
        let count = arcs[0].net.len() + arcs[1].net.len() + SPARE_PROBES;
        let probe = |k: usize| self.curves[0].point(mix(from.x, to.x, k as f64 / count as f64));
        (share > SHORTEST && (1..count).all(|k| self.nearest(1, probe(k), arcs[1].range).1 <= reach)).then_some(stretch)
    }

    /// Joins the stretches that go on from each other in the same direction.
    pub(super) fn join_overlaps(&mut self) {
        let mut parts = std::mem::take(&mut self.overlaps);
        parts.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
        for part in parts {
            let rises = |[from, to]: &[DVec2; 2]| from.y < to.y;
            match self
                .overlaps
                .iter()
                .rposition(|last| rises(last) == rises(&part) && self.is_short_way(last[1], part[0]))
            {
                Some(last) => self.overlaps[last][1] = part[1],
                None => self.overlaps.push(part),
            }
        }
    }

    /// Whether neither curve goes any way to speak of between two pairs of parameters.
    pub(super) fn is_short_way(&self, from: DVec2, to: DVec2) -> bool {
        let reach = 2.0 * SHORTEST * self.size + self.noise;
        (0..2).all(|side| self.stays(side, [from[side], to[side]], reach))
    }

    /// Whether one curve stays within `reach` of one point over a range.
    pub(super) fn stays(&self, side: usize, [from, to]: [f64; 2], reach: f64) -> bool {
        let (curve, start) = (self.curves[side], self.curves[side].point(from));
        [1.0, 0.382, 0.707].into_iter().all(|share| curve.point(mix(from, to, share)).distance(start) <= reach)
    }
}
