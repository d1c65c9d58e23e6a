//! A constrained Delaunay triangulation of the convex hull of any points, with exact predicates.
//!
//! It starts from `delaunator`'s triangles, and each side that those lack is recovered by flips (Sloan, 1993).

use std::collections::VecDeque;

use glam::DVec2;

use crate::{turn, work};

/// Stands for the twin of a half-edge on the hull, and for the spoke of a point that is no vertex.
pub(super) const NONE: usize = delaunator::EMPTY;

/// The predicates multiply four coordinates, and are exact if that neither underflows nor overflows.
const SMALLEST: f64 = 1e-50;
const LARGEST: f64 = 1e70;

/// It has its triangle on its left. A flip keeps the numbers of all half-edges.
#[derive(Clone, Copy)]
pub(super) struct HalfEdge {
    pub from: usize,
    pub next: usize,
    pub twin: usize,
    /// How many sides run along it, less those that run against it. Unless that is 0, it is never flipped.
    pub count: i32,
}

/// A side of a polygon, and how many times it is there.
pub(super) type Side = ([usize; 2], i32);

/// What a straight line from a vertex meets first.
pub(super) enum Reach {
    /// Another vertex, by this half-edge.
    Vertex(usize),
    /// A side, which it crosses.
    Side(usize),
}

pub(super) struct Mesh {
    pub points: Vec<DVec2>,
    pub halves: Vec<HalfEdge>,
    /// Sides that were taken out to make room for a vertex, and have to be put back.
    pub released: Vec<Side>,
    /// For each point, the vertex at its place.
    pub vertex_of: Vec<usize>,
    /// For each vertex, a half-edge that starts there: on the hull, the one along it.
    spokes: Vec<usize>,
    /// Edges that may not be Delaunay.
    doubtful: Vec<usize>,
}

/// The corners of a triangle that has the points well inside it.
pub(super) fn enclosing_triangle(points: &[DVec2]) -> [DVec2; 3] {
    let reach = points.iter().map(|point| point.abs().max_element()).fold(SMALLEST, f64::max);
    [DVec2::new(-4.0, -2.0), DVec2::new(4.0, -2.0), DVec2::new(0.0, 4.0)].map(|corner| corner * reach)
}

fn without_underflow(point: DVec2) -> DVec2 {
    point.map(|coordinate| if coordinate.abs() < SMALLEST { 0.0 } else { coordinate })
}

impl Mesh {
    /// It may have more points than these. `None` if a coordinate is not a number, or is too large.
    pub fn delaunay(points: &[DVec2]) -> Option<Self> {
        if !points.iter().all(|point| point.abs().cmple(DVec2::splat(LARGEST)).all()) {
            return None;
        }
        let mut mesh = Self {
            points: points.iter().copied().map(without_underflow).collect(),
            halves: Vec::new(),
            released: Vec::new(),
            vertex_of: (0..points.len()).collect(),
            spokes: vec![NONE; points.len()],
            doubtful: Vec::new(),
        };
        if !mesh.start_from_delaunator() {
            mesh.start_by_insertion();
        }
        Some(mesh)
    }

    /// Whether the triangles are sound. Its circle test rounds, and it leaves out points that are too near to others.
    fn start_from_delaunator(&mut self) -> bool {
        let points: Vec<_> = self.points.iter().map(|point| point.to_array().into()).collect();
        let delaunator::Triangulation { triangles, halfedges, .. } = delaunator::triangulate(&points);
        // Its triangles run clockwise, so their corners are read backwards.
        let turned =
            |half: usize| if half == NONE { NONE } else { delaunator::prev_halfedge(triangles.len() - 1 - half) };
        self.halves = (0..triangles.len())
            .map(|half| HalfEdge {
                from: triangles[triangles.len() - 1 - half],
                next: delaunator::next_halfedge(half),
                twin: turned(halfedges[turned(half)]),
                count: 0,
            })
            .collect();
        for (index, half) in self.halves.iter().enumerate() {
            if self.spokes[half.from] == NONE || half.twin == NONE {
                self.spokes[half.from] = index;
            }
        }
        !triangles.is_empty()
            && !self.spokes.contains(&NONE)
            && triangles.as_chunks().0.iter().all(|&[a, b, c]| self.turn(c, b, a) > 0.0)
    }

    fn start_by_insertion(&mut self) {
        let count = self.points.len();
        self.points.extend(enclosing_triangle(&self.points));
        self.halves = (0..3).map(|k| HalfEdge { from: count + k, next: (k + 1) % 3, twin: NONE, count: 0 }).collect();
        self.spokes = std::iter::repeat_n(NONE, count).chain(0..3).collect();
        if count > 0 {
            self.vertex_of[0] = self.insert(0, count);
        }
        // From coarse to fine along the loops, which keeps the walks short and the flips few.
        for stride in (0..count.next_power_of_two().ilog2()).rev().map(|level| 1 << level) {
            for point in (stride..count).step_by(2 * stride) {
                self.vertex_of[point] = self.insert(point, self.vertex_of[point - stride]);
            }
        }
    }

    /// The half-edges of a triangle, from this one on.
    pub fn round(&self, half: usize) -> [usize; 3] {
        let next = self.halves[half].next;
        [half, next, self.halves[next].next]
    }

    pub fn ends(&self, half: usize) -> [usize; 2] {
        [self.halves[half].from, self.halves[self.halves[half].next].from]
    }

    /// The corner opposite a half-edge.
    fn apex(&self, half: usize) -> usize {
        self.halves[self.round(half)[2]].from
    }

    /// The half-edges with the same start, anticlockwise from this one.
    pub fn star(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), move |&half| {
            Some(self.halves[self.round(half)[2]].twin).filter(|&half| half != NONE && half != first)
        })
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> f64 {
        turn(self.points[a], self.points[b], self.points[c])
    }

    /// Makes a vertex at a place inside the hull, unless there is one. The search for it starts at `near`.
    pub fn vertex_at(&mut self, point: DVec2, near: usize) -> usize {
        self.points.push(without_underflow(point));
        self.spokes.push(NONE);
        self.insert(self.points.len() - 1, near)
    }

    fn insert(&mut self, point: usize, near: usize) -> usize {
        let rim = self.locate(point, near);
        let corners = rim.map(|half| self.halves[half].from);
        if let Some(same) = corners.into_iter().find(|&corner| self.points[corner] == self.points[point]) {
            return same;
        }
        let under = (0..3).find(|&k| self.turn(corners[k], corners[(k + 1) % 3], point) == 0.0);
        let first = self.halves.len();
        let outward = |k: usize| first + 2 * (k % 3);
        for k in 0..3 {
            self.halves.push(HalfEdge { from: point, next: rim[k], twin: outward(k) + 1, count: 0 });
            self.halves.push(HalfEdge { from: corners[k], next: outward(k + 2), twin: outward(k), count: 0 });
            self.halves[rim[k]].next = outward(k + 1) + 1;
        }
        self.spokes[point] = first;
        self.doubtful.extend(rim);
        // On an edge, one of the three triangles has no area.
        if let Some(k) = under {
            let ends = self.ends(rim[k]);
            let count = self.release(rim[k]);
            self.released.extend((count != 0).then_some((ends, count)));
            self.flip(rim[k]);
        }
        self.make_delaunay();
        point
    }

    /// The triangle that holds a point. A walk that takes its exits at random cannot go round for ever (Devillers,
    /// Pion and Teillaud, 2002).
    fn locate(&self, point: usize, near: usize) -> [usize; 3] {
        let (mut half, mut random) = (self.spokes[near], 0u64);
        loop {
            work::count(1);
            // Knuth's linear congruential generator.
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let rim = self.round(self.round(half)[(random >> 33) as usize % 3]);
            let is_exit = |&half: &usize| self.turn(self.ends(half)[0], self.ends(half)[1], point) < 0.0;
            match rim.into_iter().find(is_exit) {
                Some(exit) => half = self.halves[exit].twin,
                None => return rim,
            }
        }
    }

    /// Swaps an inner edge for the other diagonal of its two triangles.
    fn flip(&mut self, half: usize) {
        let ([ab, bc, ca], [ba, ad, db]) = (self.round(half), self.round(self.halves[half].twin));
        for (old, new) in [(ab, ad), (ba, bc)] {
            let spoke = &mut self.spokes[self.halves[old].from];
            *spoke = if *spoke == old { new } else { *spoke };
        }
        (self.halves[ab].from, self.halves[ba].from) = (self.halves[db].from, self.halves[ca].from);
        for (half, next) in [(ab, ca), (ca, ad), (ad, ab), (ba, db), (db, bc), (bc, ba)] {
            self.halves[half].next = next;
        }
        self.doubtful.extend([ad, db, bc, ca]);
    }

    /// Lawson's flips, from the doubtful edges.
    fn make_delaunay(&mut self) {
        while let Some(half) = self.doubtful.pop() {
            work::count(1);
            let HalfEdge { twin, count, .. } = self.halves[half];
            if twin == NONE || count != 0 {
                continue;
            }
            let [from, to] = self.ends(half);
            let [a, b, c, d] = [from, to, self.apex(half), self.apex(twin)]
                .map(|corner| robust::Coord { x: self.points[corner].x, y: self.points[corner].y });
            if robust::incircle(a, b, c, d) > 0.0 {
                self.flip(half);
            }
        }
    }

    fn add_to_count(&mut self, half: usize, count: i32) {
        self.halves[half].count += count;
        let twin = self.halves[half].twin;
        if twin != NONE {
            self.halves[twin].count -= count;
        }
    }

    /// Lays `count` sides along a half-edge.
    pub fn fix(&mut self, half: usize, count: i32) {
        self.add_to_count(half, count);
        self.make_delaunay();
    }

    /// Takes the sides off a half-edge, and gives their count.
    pub fn release(&mut self, half: usize) -> i32 {
        let count = self.halves[half].count;
        self.add_to_count(half, -count);
        self.doubtful.push(half);
        count
    }

    /// Lets [`Self::reach`] find at once each edge that there is already from a point to its successor. On a large mesh,
    /// one pass in order is several times as quick as a search round each vertex.
    pub fn point_spokes_at(&mut self, next: &[usize]) {
        for half in 0..self.halves.len() {
            let [from, to] = self.ends(half);
            if next.get(from) == Some(&to) && self.halves[self.spokes[from]].twin != NONE {
                self.spokes[from] = half;
            }
        }
    }

    /// Makes an edge from one vertex to the first on the line to another, unless a side is in the way. `None` if the
    /// line runs clockwise along the hull.
    pub fn reach(&mut self, from: usize, to: usize) -> Option<Reach> {
        if let Some(half) = self.star(self.spokes[from]).find(|&half| self.ends(half)[1] == to) {
            return Some(Reach::Vertex(half));
        }
        let (start, along) = (self.points[from], self.points[to] - self.points[from]);
        let is_exit = |&half: &usize| match self.turn(from, to, self.ends(half)[1]) {
            0.0 => along.dot(self.points[self.ends(half)[1]] - start) > 0.0,
            side => side < 0.0 && self.turn(from, to, self.apex(half)) > 0.0,
        };
        let exit = self.star(self.spokes[from]).find(is_exit)?;
        if self.turn(from, to, self.ends(exit)[1]) == 0.0 {
            return Some(Reach::Vertex(exit));
        }
        // Each crossed half-edge runs from the right of the line to its left.
        let (mut half, mut crossed) = (self.halves[exit].next, VecDeque::new());
        let end = loop {
            if self.halves[half].count != 0 {
                return Some(Reach::Side(half));
            }
            crossed.push_back(half);
            let [twin, right, left] = self.round(self.halves[half].twin);
            half = match self.turn(from, to, self.apex(twin)) {
                0.0 => break self.apex(twin),
                side if side > 0.0 => right,
                _ => left,
            };
        };
        self.flip_away(crossed, [from, end]);
        self.reach(from, end)
    }

    /// Of the edges that cross a line between two vertices, there is always one that can be flipped.
    fn flip_away(&mut self, mut crossed: VecDeque<usize>, [from, to]: [usize; 2]) {
        while let Some(half) = crossed.pop_front() {
            work::count(1);
            let ([a, b], c, d) = (self.ends(half), self.apex(half), self.apex(self.halves[half].twin));
            if self.turn(c, a, d) > 0.0 && self.turn(c, d, b) > 0.0 {
                self.flip(half);
                self.doubtful.push(half);
                if self.turn(from, to, c) * self.turn(from, to, d) >= 0.0 {
                    continue;
                }
            }
            crossed.push_back(half);
        }
    }

    /// The half-edges of each triangle that the sides wind round once, without visiting the others. `None` if they wind
    /// round any place clockwise or twice. `open` has all the sides.
    pub fn left_of(&self, mut open: Vec<usize>) -> Option<Vec<usize>> {
        let (mut is_seen, mut found) = (vec![false; self.halves.len()], Vec::with_capacity(self.halves.len()));
        while let Some(entry) = open.pop() {
            if *is_seen.get(entry)? {
                continue;
            }
            for half in self.round(self.round(entry).into_iter().min()?) {
                is_seen[half] = true;
                found.push(half);
                match self.halves[half].count {
                    0 => open.push(self.halves[half].twin),
                    1 => {}
                    _ => return None,
                }
            }
        }
        // In this order, neighbours are near each other in memory, which a mesher gains from on a plate with many holes.
        // A convex polygon keeps `delaunator`'s order, on which the meshes of untrimmed faces depend.
        if found.len() == self.halves.len() {
            found.as_chunks_mut::<3>().0.sort_unstable();
        }
        Some(found)
    }

    /// For each half-edge, how often the sides wind round its triangle. `None` unless they are closed loops.
    pub fn winding_numbers(&self) -> Option<Vec<i32>> {
        const UNKNOWN: i32 = i32::MIN;
        let mut windings = vec![UNKNOWN; self.halves.len()];
        let first = self.halves.iter().position(|half| half.twin == NONE)?;
        self.round(first).into_iter().for_each(|half| windings[half] = self.halves[first].count);
        let mut open = vec![first];
        while let Some(entry) = open.pop() {
            for half in self.round(entry) {
                let HalfEdge { twin, count, .. } = self.halves[half];
                let beyond = windings[half] - count;
                match windings.get(twin).copied().unwrap_or(0) {
                    UNKNOWN => {
                        self.round(twin).into_iter().for_each(|half| windings[half] = beyond);
                        open.push(twin);
                    }
                    known if known != beyond => return None,
                    _ => {}
                }
            }
        }
        Some(windings)
    }

    /// The half-edges of each triangle whose winding number is not 0.
    pub fn enclosed(&self, windings: &[i32]) -> impl Iterator<Item = [usize; 3]> {
        let halves = (0..self.halves.len()).filter(|&half| windings[half] != 0);
        halves.map(|half| self.round(half)).filter(|&[first, second, third]| first < second.min(third))
    }
}
