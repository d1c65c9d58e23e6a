//! From contacts and stretches to the answer, with each place in it once.

use glam::DVec2;

use super::search::CLEAR_SINE;
use super::{Contact, Intersection, Intersections, Kind, Pair};
use crate::bezier::mix;

/// Clear crossings whose parameters differ by more than this share of a domain are not the same one.
const SAME_CROSSING: f64 = 1e-7;

/// Contacts between which the curves stay within this many times the noise are one. It is more than
/// 1, so that the edge of a cluster does not fray.
const COHESION: f64 = 3.0;

/// A contact may belong to any of the last so many clusters, since several branches may pass one point.
const OPEN_CLUSTERS: usize = 12;

/// Contacts that hang together, in the order of the first parameter.
struct Cluster {
    first: Contact,
    last: Contact,
    is_trivial: bool,
}

impl Pair<'_> {
    pub(super) fn gather(mut self) -> Intersections {
        if self.contacts.is_empty() && self.overlaps.is_empty() {
            return Intersections::default();
        }
        self.contacts.sort_by(|a, b| a.at.x.total_cmp(&b.at.x).then(a.at.y.total_cmp(&b.at.y)));
        let clusters = self.clusters();
        let single = clusters.iter().filter(|cluster| !cluster.is_trivial && !self.is_in_overlap(cluster));
        let mut points: Vec<_> = single.map(|cluster| self.settle(cluster)).collect();
        self.join_overlaps();
        self.drop_ends_of_closed_curves(&mut points);
        points.sort_by(|a, b| a.parameters.partial_cmp(&b.parameters).unwrap_or(std::cmp::Ordering::Equal));
        let overlaps = self.overlaps.iter().map(|ends| ends.map(|at| self.intersection(at, true))).collect();
        Intersections { points, overlaps }
    }

    fn intersection(&self, at: DVec2, is_tangent: bool) -> Intersection {
        Intersection { parameters: at.into(), point: self.curves[0].point(at.x), is_tangent }
    }

    fn clusters(&self) -> smallvec::SmallVec<[Cluster; 10]> {
        let mut clusters = smallvec::SmallVec::<[Cluster; 10]>::new();
        for &contact in &self.contacts {
            match clusters
                .iter_mut()
                .rev()
                .take(OPEN_CLUSTERS)
                .find(|cluster| self.hang_together(cluster.last, contact))
            {
                Some(cluster) => {
                    (cluster.last, cluster.is_trivial) = (contact, cluster.is_trivial || contact.kind == Kind::Trivial)
                }
                None => {
                    clusters.push(Cluster { first: contact, last: contact, is_trivial: contact.kind == Kind::Trivial })
                }
            }
        }
        clusters
    }

    #[inline]
    fn hang_together(&self, a: Contact, b: Contact) -> bool {
        let widths = DVec2::from(self.curves.map(|curve| curve.knots.domain()[1] - curve.knots.domain()[0]));
        let apart = ((a.at - b.at).abs() / widths).max_element();
        if apart <= 4.0 * f64::EPSILON || (a.kind, b.kind) == (Kind::Crossing, Kind::Crossing) && apart > SAME_CROSSING
        {
            return apart <= SAME_CROSSING;
        }
        let skips_loop = |joint: Contact, other: Contact| {
            joint.kind == Kind::Trivial && joint.at.x == joint.at.y && !(other.at.x..=other.at.y).contains(&joint.at.x)
        };
        // Where the curves are one, a way between two contacts can stay on both without being a tangency.
        if a.kind == Kind::Crossing || b.kind == Kind::Crossing || skips_loop(a, b) || skips_loop(b, a) {
            let reach = COHESION * self.noise
                / if a.kind == Kind::Crossing || b.kind == Kind::Crossing { CLEAR_SINE } else { 1.0 };
            return (0..2).all(|side| self.stays(side, [a.at[side], b.at[side]], reach));
        }
        let stays_near = |side: usize, share: f64| {
            let (point, other) = (self.curves[side].point(mix(a.at[side], b.at[side], share)), 1 - side);
            let is_near = |distance: f64| distance <= COHESION * self.noise;
            is_near(self.curves[other].point(mix(a.at[other], b.at[other], share)).distance(point))
                || is_near(self.nearest(other, point, [a.at[other], b.at[other]]).1)
        };
        [0.382, 0.93, 0.07].into_iter().all(|share| stays_near(0, share) && stays_near(1, 1.0 - share))
    }

    /// Before the stretches are joined, so that each corner within one is the end of a part.
    fn is_in_overlap(&self, cluster: &Cluster) -> bool {
        let is_near = |[from, to]: &&[DVec2; 2]| {
            cluster.first.at.x <= 2.0 * to.x - from.x && 2.0 * from.x - to.x <= cluster.last.at.x
        };
        self.overlaps.iter().filter(is_near).any(|&[from, to]| {
            [cluster.first, cluster.last].into_iter().any(|contact| {
                let is_at = |end: DVec2| {
                    self.is_short_way(contact.at, end)
                        || self.hang_together(contact, Contact { at: end, kind: Kind::Graze })
                };
                let is_inside = contact.at.clamp(from.min(to), from.max(to)) == contact.at;
                // A loop within the stretch is a crossing of its own, unless it is at an angle of 0.
                is_inside && contact.kind != Kind::Crossing || is_at(from) || is_at(to)
            })
        })
    }

    fn settle(&self, &Cluster { first, last, .. }: &Cluster) -> Intersection {
        if (first.kind, last.kind) == (Kind::Crossing, Kind::Crossing) {
            let is_inside = |side: usize| {
                let [low, high] = self.curves[side].knots.domain();
                (SAME_CROSSING..1.0 - SAME_CROSSING).contains(&((first.at[side] - low) / (high - low)))
            };
            let at = if is_inside(0) && is_inside(1) { first.at } else { self.snapped(first.at) };
            return self.intersection(at, false);
        }
        if (0..2).all(|side| self.stays(side, [first.at[side], last.at[side]], COHESION * self.noise))
            && first.at.distance(last.at) > SAME_CROSSING
        {
            // A curve that rests there is met where it arrives.
            return self.intersection(self.snapped(first.at), true);
        }
        let is_end = |at: &DVec2| (0..2).any(|side| self.curves[side].knots.domain().contains(&at[side]));
        let at_end = [first, last].into_iter().map(|contact| self.snapped(contact.at)).find(is_end);
        let at = at_end
            .map_or_else(|| self.centre_of_contact(first.at, last.at), |at| self.beside_end(at, [first.at, last.at]));
        let [u, v] = [0, 1].map(|side| self.curves[side].derivative(at[side], 1).normalize_or_zero());
        self.intersection(at, u.cross(v).length() <= CLEAR_SINE)
    }

    /// Each parameter is moved to its curve's end, if the curve is there already.
    fn snapped(&self, at: DVec2) -> DVec2 {
        let snap = |side: usize| {
            let ends = self.curves[side].knots.domain();
            ends.into_iter().find(|&end| self.stays(side, [at[side], end], COHESION * self.noise)).unwrap_or(at[side])
        };
        DVec2::new(snap(0), snap(1))
    }

    /// With one parameter at an end, the other is that of the nearest point.
    fn beside_end(&self, mut at: DVec2, cluster: [DVec2; 2]) -> DVec2 {
        if let Some(side) = (0..2).find(|&side| !self.curves[side].knots.domain().contains(&at[side])) {
            at[side] = self.nearest(side, self.curves[1 - side].point(at[1 - side]), cluster.map(|end| end[side])).0;
        }
        at
    }

    /// What is found at the end of a closed curve is found at its start too.
    fn drop_ends_of_closed_curves(&self, points: &mut Vec<Intersection>) {
        for (side, curve) in self.curves.into_iter().enumerate() {
            let [start, end] = curve.knots.domain();
            if points.iter().any(|point| point.parameters[side] == end) && curve.is_closed() {
                let is_same = std::ptr::eq(self.curves[0], self.curves[1]);
                let has_start = points.iter().any(|point| point.parameters[if is_same { 0 } else { side }] == start);
                let has_overlap = self.overlaps.iter().flatten().any(|at| at[side] == start || at[side] == end);
                points.retain(|point| point.parameters[side] != end || !(has_start || has_overlap));
            }
            if self.overlaps.iter().flatten().any(|at| at[side] == end) && curve.is_closed() {
                points.retain(|point| point.parameters[side] != start);
            }
        }
    }
}
