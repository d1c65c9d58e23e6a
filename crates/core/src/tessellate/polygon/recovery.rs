//! The quick way to a constrained triangulation: the Delaunay one of the points, in which each missing side is
//! then recovered by flips (Sloan, 1993). It gives up at anything degenerate, and all that it returns is checked.

use std::collections::VecDeque;

use delaunator::{EMPTY, next_halfedge as next, prev_halfedge as previous};
use glam::DVec2;
use loftsman_space::turn;

/// It gives up after this many steps for each point, so that it is never quadratic.
const STEPS_PER_POINT: usize = 64;

/// An edge is flipped only if it fails the circle test by more than this share of the terms, or rounding could undo it.
const CLEAR_FAILURE: f64 = 1e-10;

/// Half-edge `3t + k` runs from corner `k` of triangle `t` to the next, anticlockwise.
struct Mesh<'a> {
    points: &'a [DVec2],
    /// For each point of the loops, the next one.
    ahead: &'a [usize],
    corners: Vec<usize>,
    twins: Vec<usize>,
    /// For each point, a half-edge that starts there.
    spokes: Vec<usize>,
    steps_left: usize,
}

/// The corners of the triangles on the left of the loops, anticlockwise. `ahead` has the successor of each of the first
/// points, and the others are used if they lie inside.
pub(super) fn triangulate(points: &[DVec2], ahead: &[usize]) -> Option<Vec<u32>> {
    let mut mesh = Mesh::delaunay(points, ahead)?;
    let mut new = Vec::new();
    let mut sides: Vec<_> = vec![EMPTY; ahead.len()];
    mesh.find_sides(&mut sides);
    for from in (0..ahead.len()).filter(|&from| sides[from] == EMPTY) {
        mesh.recover([from, ahead[from]], &mut new)?;
    }
    if !new.is_empty() {
        mesh.legalise(new)?;
        mesh.find_sides(&mut sides);
    }
    mesh.inside(sides)
}

impl<'a> Mesh<'a> {
    fn delaunay(points: &'a [DVec2], ahead: &'a [usize]) -> Option<Self> {
        // Its triangles run clockwise, so it is given the mirror image.
        let mirrored: Vec<_> = points.iter().map(|point| delaunator::Point { x: point.x, y: -point.y }).collect();
        let delaunator::Triangulation { triangles: corners, halfedges: twins, .. } = delaunator::triangulate(&mirrored);
        let mut spokes = vec![EMPTY; points.len()];
        corners.iter().enumerate().for_each(|(half, &corner)| spokes[corner] = half);
        let is_sound = !spokes.contains(&EMPTY)
            && corners.as_chunks().0.iter().all(|&[a, b, c]| turn(points[a], points[b], points[c]) > 0.0);
        is_sound.then(|| Self {
            points,
            ahead,
            corners,
            twins,
            spokes,
            steps_left: STEPS_PER_POINT * (points.len() + 16),
        })
    }

    fn ends(&self, half: usize) -> [usize; 2] {
        [self.corners[half], self.corners[next(half)]]
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> f64 {
        turn(self.points[a], self.points[b], self.points[c])
    }

    fn is_side(&self, [from, to]: [usize; 2]) -> bool {
        self.ahead.get(from) == Some(&to)
    }

    fn is_fixed(&self, [a, b]: [usize; 2]) -> bool {
        self.is_side([a, b]) || self.is_side([b, a])
    }

    fn find_sides(&self, sides: &mut [usize]) {
        (0..self.corners.len())
            .filter(|&half| self.is_side(self.ends(half)))
            .for_each(|half| sides[self.corners[half]] = half);
    }

    fn step(&mut self) -> Option<()> {
        self.steps_left.checked_sub(1).map(|left| self.steps_left = left)
    }

    /// A half-edge from a point that passes the test. The outer `None` is for giving up.
    fn spoke(&mut self, point: usize, is_wanted: impl Fn(&Self, usize) -> bool) -> Option<Option<usize>> {
        let first = self.spokes[point];
        for anticlockwise in [true, false] {
            let mut half = first;
            while half != EMPTY {
                self.step()?;
                if is_wanted(self, half) {
                    return Some(Some(half));
                }
                half = match self.twins[if anticlockwise { previous(half) } else { half }] {
                    twin if anticlockwise || twin == EMPTY => twin,
                    twin => next(twin),
                };
                if half == first {
                    return Some(None);
                }
            }
        }
        Some(None)
    }

    fn between(&mut self, [from, to]: [usize; 2]) -> Option<Option<usize>> {
        self.spoke(from, |mesh, half| mesh.corners[next(half)] == to)
    }

    /// The ends of an inner half-edge, its apex and its twin's.
    fn quadrilateral(&self, half: usize) -> [usize; 4] {
        [half, next(half), previous(half), previous(self.twins[half])].map(|half| self.corners[half])
    }

    fn is_convex(&self, [a, b, c, d]: [usize; 4]) -> bool {
        self.turn(c, a, d) > 0.0 && self.turn(c, d, b) > 0.0
    }

    fn flip(&mut self, half: usize) {
        let (twin, [a, b, c, d]) = (self.twins[half], self.quadrilateral(half));
        let (ca, db) = (self.twins[previous(half)], self.twins[previous(twin)]);
        (self.corners[half], self.corners[twin]) = (d, c);
        for (one, other) in [(half, db), (twin, ca), (previous(half), previous(twin))] {
            self.twins[one] = other;
            if other != EMPTY {
                self.twins[other] = one;
            }
        }
        (self.spokes[a], self.spokes[b], self.spokes[c], self.spokes[d]) = (next(twin), next(half), twin, half);
    }

    /// Flips away the edges that cross a side, and adds those that take their place to `new`.
    fn recover(&mut self, side @ [from, to]: [usize; 2], new: &mut Vec<[usize; 2]>) -> Option<()> {
        if self.between(side)?.is_some() {
            return Some(());
        }
        let is_exit = |mesh: &Self, half: usize| {
            let [right, left] = mesh.ends(next(half));
            mesh.turn(from, to, right) < 0.0 && mesh.turn(from, to, left) > 0.0
        };
        let (mut half, mut crossing) = (next(self.spoke(from, is_exit)??), VecDeque::new());
        loop {
            self.step()?;
            let twin = Some(self.twins[half]).filter(|&twin| twin != EMPTY && !self.is_fixed(self.ends(half)))?;
            crossing.push_back(self.ends(half));
            half = match self.corners[previous(twin)] {
                apex if apex == to => break,
                apex if self.turn(from, to, apex) > 0.0 => next(twin),
                apex => (self.turn(from, to, apex) < 0.0).then_some(previous(twin))?,
            };
        }
        while let Some(ends) = crossing.pop_front() {
            let half = self.between(ends)??;
            let corners @ [a, b, c, d] = self.quadrilateral(half);
            if !self.is_convex(corners) {
                crossing.push_back(ends);
                continue;
            }
            self.flip(half);
            new.extend([[a, d], [d, b], [b, c], [c, a]]);
            match self.turn(from, to, c) * self.turn(from, to, d) < 0.0 {
                true => crossing.push_back([c, d]),
                false => new.push([c, d]),
            }
        }
        Some(())
    }

    /// Lawson's flips, from some edges that may not be Delaunay.
    fn legalise(&mut self, mut doubtful: Vec<[usize; 2]>) -> Option<()> {
        while let Some(ends) = doubtful.pop() {
            let found = self.between(ends)?;
            let is_free = |&half: &usize| self.twins[half] != EMPTY && !self.is_fixed(ends);
            let Some(half) = found.filter(is_free) else { continue };
            let corners @ [a, b, c, d] = self.quadrilateral(half);
            let [p, q, r] = [a, b, c].map(|corner| self.points[corner] - self.points[d]);
            let terms = [(p, q, r), (q, r, p), (r, p, q)].map(|(p, q, r)| p.length_squared() * q.perp_dot(r));
            if terms.iter().sum::<f64>() > CLEAR_FAILURE * terms.iter().map(|term| term.abs()).sum::<f64>()
                && self.is_convex(corners)
            {
                self.flip(half);
                doubtful.extend([[a, d], [d, b], [b, c], [c, a]]);
            }
        }
        Some(())
    }

    /// The triangles that are reached from the left of the sides; `None` if that leads out, or to a side's right.
    fn inside(&self, mut open: Vec<usize>) -> Option<Vec<u32>> {
        let (mut is_seen, mut corners) = (vec![false; self.corners.len() / 3], Vec::with_capacity(self.corners.len()));
        while let Some(entry) = open.pop() {
            if std::mem::replace(is_seen.get_mut(entry / 3)?, true) {
                continue;
            }
            for half in entry / 3 * 3..entry / 3 * 3 + 3 {
                let [from, to] = self.ends(half);
                corners.push(from as u32);
                if self.is_side([to, from]) {
                    return None;
                }
                open.extend((!self.is_side([from, to])).then_some(self.twins[half]));
            }
        }
        Some(corners)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jagged_ring_is_filled_with_just_its_area_and_a_crossed_one_is_refused() {
        let mut rng = fastrand::Rng::with_seed(4);
        for _ in 0..200 {
            let counts = [rng.usize(12..60), rng.usize(6..30)];
            let mut ring = |count: usize, least: f64, sense: f64| -> Vec<_> {
                let at = |k| DVec2::from_angle(sense * std::f64::consts::TAU * k as f64 / count as f64);
                (0..count).map(|k| at(k) * (least + 5.0 * rng.f64())).collect()
            };
            let mut points = [ring(counts[0], 6.0, 1.0), ring(counts[1], 0.1, -1.0)].concat();
            let outer = (0..counts[0]).map(|k| (k + 1) % counts[0]);
            let ahead: Vec<_> = outer.chain((0..counts[1]).map(|k| counts[0] + (k + 1) % counts[1])).collect();
            let corners = triangulate(&points, &ahead).unwrap();
            let areas = corners.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| points[at as usize]));
            let area: f64 = areas.map(|[a, b, c]| (b - a).perp_dot(c - a).abs()).sum();
            let shoelace: f64 = ahead.iter().enumerate().map(|(from, &to)| points[from].perp_dot(points[to])).sum();
            assert!(corners.len() == 3 * points.len() && (area / shoelace - 1.0).abs() < 1e-12);

            points[counts[0]] = DVec2::new(20.0, 0.1);
            assert!(triangulate(&points, &ahead).is_none());
        }
    }
}
