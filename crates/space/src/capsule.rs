//! A segment with a radius, which holds a slanting curve far more tightly than a box does.

use glam::DVec3;

use super::Bounds;
use super::nearest::nearest_on_segment;

/// All points within a distance of a segment.
#[derive(Clone, Copy)]
pub struct Capsule {
    start: DVec3,
    end: DVec3,
    radius: f64,
}

impl Capsule {
    /// From the first point to the last, with room for all of them and then the margin.
    pub fn around(points: impl DoubleEndedIterator<Item = DVec3> + Clone, margin: f64) -> Self {
        let [start, end] = [points.clone().next(), points.clone().next_back()].map(Option::unwrap_or_default);
        let farthest =
            points.map(|point| nearest_on_segment(point, start, end).distance_squared(point)).fold(0.0, f64::max);
        Self { start, end, radius: farthest.sqrt() + margin + 4.0 * Bounds::around([start, end]).resolution() }
    }

    /// False only if they are apart: along an axis, or across both that and the segment.
    #[inline]
    pub fn may_meet_box(&self, bounds: &Bounds) -> bool {
        let (half, room) = ((self.end - self.start) / 2.0, (bounds.max - bounds.min) / 2.0 + self.radius);
        let (offset, reach) = (self.start + half - bounds.centre(), half.abs());
        let rolled = |v: DVec3| DVec3::new(v.y, v.z, v.x);
        let across = rolled(room) * rolled(rolled(reach)) + rolled(rolled(room)) * rolled(reach);
        !bounds.is_empty() && !offset.abs().cmpgt(room + reach).any() && !offset.cross(half).abs().cmpgt(across).any()
    }

    /// False only if the other lies wholly to one side of this one.
    #[inline]
    pub fn may_meet(&self, other: &Self) -> bool {
        let aside = (other.start - self.start).reject_from(self.end - self.start);
        let clearance = (self.radius + other.radius) * aside.length();
        !(aside.length_squared() > clearance && aside.dot(other.end - self.start) > clearance)
    }
}
