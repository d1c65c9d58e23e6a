//! The loops that trim a face, and which points of its uv plane they keep.

use glam::{DVec2, DVec3};
use loftsman_space::{Bounds, BoxTree};
use loftsman_spline::{Curve, SplineError};

/// A gap between two curves of a loop, as a share of the domain, that is taken for rounding.
pub(crate) const ROUNDING_GAP: f64 = 1e-4;

/// A closed path in a surface's uv plane, which may run either way round.
///
/// A face is what lies inside more of its outer loops than of its holes. With no outer loop, the
/// domain's boundary is one.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub struct Loop {
    curves: Vec<Curve>,
    is_hole: bool,
}

impl Loop {
    /// The curves have u as x and v as y, and follow each other. A gap between two is closed.
    pub fn outer(curves: impl IntoIterator<Item = Curve>) -> Self {
        Self { curves: curves.into_iter().map(|curve| curve.seen_from_above()).collect(), is_hole: false }
    }

    /// As [`Self::outer`], for a hole.
    pub fn hole(curves: impl IntoIterator<Item = Curve>) -> Self {
        Self { is_hole: true, ..Self::outer(curves) }
    }

    /// As they were given.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// Whether what is inside it is taken away.
    pub fn is_hole(&self) -> bool {
        self.is_hole
    }

    /// The curves over the unit square, each turned so that it goes on from the one before.
    fn in_order(&self, [low, high]: [DVec2; 2]) -> Result<Vec<Curve>, SplineError> {
        let to_unit = |point: DVec3| ((point.truncate() - low) / (high - low)).extend(0.0);
        let mut curves: Vec<_> = self
            .curves
            .iter()
            .map(|curve| curve.clamped(curve.knots().domain()).mapped(to_unit))
            .collect::<Result<_, _>>()?;
        if let [first, second, ..] = &mut curves[..] {
            let [from_start, from_end] = first
                .ends()
                .map(|end| second.ends().map(|other| other.distance(end)).into_iter().fold(f64::INFINITY, f64::min));
            if from_start + ROUNDING_GAP < from_end {
                *first = first.reversed();
            }
        }
        for index in 1..curves.len() {
            let [to_start, to_end] = curves[index].ends().map(|end| end.distance(curves[index - 1].ends()[1]));
            if to_end + ROUNDING_GAP < to_start {
                curves[index] = curves[index].reversed();
            }
        }
        Ok(curves)
    }

    /// The widest gap between its curves, as a share of the domain, if it is more than rounding.
    pub(crate) fn wide_gap(&self, domain: [DVec2; 2]) -> Option<f64> {
        let curves = self.in_order(domain).ok()?;
        let gaps = curves.iter().zip(curves.iter().cycle().skip(1)).map(|(a, b)| a.ends()[1].distance(b.ends()[0]));
        gaps.filter(|&gap| gap > ROUNDING_GAP).reduce(f64::max)
    }
}

/// A coedge of a loop along which u and v each only rise or only fall.
#[derive(Clone, Debug)]
struct Arc {
    curve: usize,
    range: [f64; 2],
    ends: [DVec2; 2],
}

#[derive(Clone, Debug)]
struct Ring {
    is_hole: bool,
    bounds: Bounds,
    arcs: Vec<Arc>,
    /// Over those.
    tree: BoxTree,
}

impl Ring {
    fn new(is_hole: bool, arcs: Vec<Arc>) -> Self {
        let boxes = arcs.iter().map(|arc| Bounds::around(arc.ends.map(|end| end.extend(0.0))));
        Self { is_hole, bounds: boxes.clone().fold(Bounds::EMPTY, Bounds::union), tree: BoxTree::new(boxes), arcs }
    }

    /// The axis along which a ray from a point leaves the ring's box soonest, whether it goes up that axis, and its box.
    fn way_out(&self, point: DVec2) -> (usize, bool, Bounds) {
        let (ahead, behind) = (self.bounds.max.truncate() - point, point - self.bounds.min.truncate());
        let axis = ahead.min(behind).min_position();
        let (rises, mut end) = (ahead[axis] <= behind[axis], point);
        end[axis] = if rises { self.bounds.max[axis] } else { self.bounds.min[axis] };
        (axis, rises, Bounds::around([point, end].map(|end| end.extend(0.0))))
    }
}

/// A face's loops over the unit square, closed exactly.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(super) curves: Vec<Curve>,
    rings: Vec<Ring>,
    /// Over those.
    tree: BoxTree,
    has_outer_loop: bool,
    /// Each end that was moved to close a gap, and where to.
    pub(super) moves: Vec<[DVec2; 2]>,
    domain: [DVec2; 2],
}

impl Region {
    /// `snap` may move each control point a little, onto a line that it is meant to be on.
    pub(crate) fn new(loops: &[Loop], domain: [DVec2; 2], snap: impl Fn(DVec2) -> DVec2) -> Result<Self, SplineError> {
        let (curves, rings, moves) = Default::default();
        let mut region = Self { curves, rings, tree: BoxTree::new([]), has_outer_loop: false, moves, domain };
        for given in loops.iter().filter(|given| !given.curves.is_empty()) {
            let (first, snap) = (region.curves.len(), |point: DVec3| snap(point.truncate()).extend(0.0));
            let mut curves: Vec<_> =
                given.in_order(domain)?.iter().map(|curve| curve.mapped(snap)).collect::<Result<_, _>>()?;
            let mut bridges = Vec::new();
            for (before, after) in (0..curves.len()).map(|index| (index, (index + 1) % given.curves.len())) {
                let (end, start) = (curves[before].ends()[1], curves[after].ends()[0]);
                if end.distance(start) > ROUNDING_GAP {
                    bridges.push(Curve::bezier([end, start])?);
                } else if end != start {
                    let meeting = meeting(end, start);
                    region.moves.extend([end, start].map(|from| [from.truncate(), meeting.truncate()]));
                    curves[before].move_end(1, meeting);
                    curves[after].move_end(0, meeting);
                }
            }
            region.curves.extend(curves.into_iter().chain(bridges));
            let arcs: Vec<_> =
                (first..region.curves.len()).flat_map(|curve| arcs(curve, &region.curves[curve])).collect();
            region.rings.push(Ring::new(given.is_hole, arcs));
            region.has_outer_loop |= !given.is_hole;
        }
        region.tree = BoxTree::new(region.rings.iter().map(|ring| ring.bounds));
        Ok(region)
    }

    /// Those of all its loops, over the unit square.
    pub(crate) fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// Whether the loops keep this point of the surface's own uv plane.
    pub(crate) fn holds(&self, uv: DVec2) -> bool {
        self.contains((uv - self.domain[0]) / (self.domain[1] - self.domain[0]))
    }

    /// The same for a point of the unit square.
    pub(super) fn contains(&self, point: DVec2) -> bool {
        let mut count = isize::from(!self.has_outer_loop);
        self.tree.overlapping(&Bounds::around([point.extend(0.0)]), |ring| {
            if self.is_wound_by(&self.rings[ring], point) {
                count += if self.rings[ring].is_hole { -1 } else { 1 };
            }
        });
        count > 0
    }

    /// Counts the crossings of the shortest ray, each by its direction.
    fn is_wound_by(&self, ring: &Ring, point: DVec2) -> bool {
        let (along, rises, ray) = ring.way_out(point);
        let (is_below, is_before) =
            (|at: DVec2| at[1 - along] <= point[1 - along], |at: DVec2| at[along] <= point[along]);
        let crosses = |arc: &Arc| {
            let (mut range, [mut a, mut b]) = (arc.range, arc.ends);
            if is_below(a) == is_below(b) {
                return false;
            }
            while is_before(a) != is_before(b) && range[0].next_up() < range[1] && a.distance(b) > f64::EPSILON {
                let t = range[0].midpoint(range[1]);
                let middle = self.curves[arc.curve].point(t).truncate();
                if is_below(middle) == is_below(a) { (range[0], a) = (t, middle) } else { (range[1], b) = (t, middle) }
            }
            is_before(a) != rises
        };
        let mut winding = 0isize;
        ring.tree.overlapping(&ray, |arc| {
            loftsman_space::work::count(1);
            if crosses(&ring.arcs[arc]) {
                winding += if is_below(ring.arcs[arc].ends[0]) { 1 } else { -1 };
            }
        });
        winding != 0
    }
}

/// Midway, but on the domain's boundary if either end is.
fn meeting(a: DVec3, b: DVec3) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| {
        [a[axis], b[axis]].into_iter().find(|&t| t == 0.0 || t == 1.0).unwrap_or(a[axis].midpoint(b[axis]))
    }))
}

/// Each starts exactly where the one before ends, so that no ray slips between them.
fn arcs(index: usize, curve: &Curve) -> Vec<Arc> {
    let breaks = curve.monotone_breaks();
    let mut points: Vec<_> = breaks.iter().map(|&t| curve.point(t).truncate()).collect();
    [points[0], points[breaks.len() - 1]] = curve.ends().map(DVec3::truncate);
    breaks
        .array_windows()
        .zip(points.array_windows())
        .map(|(&range, &ends)| Arc { curve: index, range, ends })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_tried_against_few_of_a_long_loops_arcs() {
        const COUNT: usize = 2000;
        let at = |k: f64, radius: f64| 0.5 + DVec2::from_angle(std::f64::consts::TAU * k / COUNT as f64) * radius;
        let side = |k: usize| Curve::bezier([k, (k + 1) % COUNT].map(|k| at(k as f64, 0.4).extend(0.0))).unwrap();
        let region = Region::new(&[Loop::outer((0..COUNT).map(side))], [DVec2::ZERO, DVec2::ONE], |uv| uv).unwrap();
        let mut tried = 0;
        for (k, radius) in (0..COUNT).flat_map(|k| [(k as f64 + 0.5, 0.3999), (k as f64, 0.4001)]) {
            assert_eq!(region.contains(at(k, radius)), radius < 0.4);
            region.rings[0].tree.overlapping(&region.rings[0].way_out(at(k, radius)).2, |_| tried += 1);
        }
        assert!(tried <= 4 * COUNT, "{tried}");
    }
}
