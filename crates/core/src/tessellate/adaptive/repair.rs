//! What is done about an open triangle when no new one is built on it: a flip, a move, or a split.

use glam::DVec2;
use smallvec::SmallVec;

use super::ACCEPTED_RATIO;
use super::boundary_vertices::halfway;
use super::fit::Wedge;
use super::mesher::{Flips, SubfaceMesher};
use super::plane::{distance_to_boundary, flattened};
use super::status::State;
use super::triangulation::{HalfEdges, next, previous};
use crate::tessellate::vertex::{FoldRepair, Vertex};

/// A triangle is improved in place if its error ratio is below this, by a move of at most this length in the metric.
const IMPROVABLE_RATIO: f64 = 1.5;
const MAX_SMOOTHING_MOVE: f64 = 0.3;

/// A vertex with more triangles than this is not moved: each of them might ask for that in turn.
pub(super) const WIDEST_STAR: usize = 24;

/// An edge is not split if it is shorter than this in the unit square and than so many roundings in
/// space. One that is long in the square may be a loop.
const SHORT_IN_UV: f64 = 1e-3;
const SHORTEST_IN_ROUNDINGS: f64 = 4.0;

/// A boundary side's squared length counts this many times. If it is the boundary that is off, splitting
/// the sides beside it would only make ever thinner slivers.
const BOUNDARY_FIRST: f64 = 3.0;

/// A new point this near to a boundary edge, over the edge's length in the metric, splits that instead.
const ENCROACHING: f64 = 0.1;

impl SubfaceMesher<'_> {
    /// Tries to make a triangle pass without a new vertex. Success leaves fewer triangles open.
    pub fn improve(&mut self, triangle: u32) -> bool {
        let (ratio, halves) = (f64::from(self.status[triangle as usize].ratio), [0, 1, 2].map(|k| 3 * triangle + k));
        ratio < IMPROVABLE_RATIO
            && (halves.into_iter().any(|half| self.improve_by_flip(half))
                || (ratio > ACCEPTED_RATIO && halves.into_iter().any(|half| self.improve_by_move(half))))
    }

    fn improve_by_flip(&mut self, half: u32) -> bool {
        let Some(twin) = self.mesh.twin(half).filter(|&twin| self.may_flip(half, twin)) else { return false };
        let ([a, b, c], d) = (self.mesh.around(half), self.mesh.apex(twin));
        let left = self.classify([c, a, d], 0.0);
        if left.is_open() {
            return false;
        }
        let right = self.classify([c, d, b], 0.0);
        if right.is_open() {
            return false;
        }
        // The penalty stays with the place, or a failed proof could be flipped to and fro for ever.
        let penalty = self.status[half as usize / 3].penalty.max(self.status[twin as usize / 3].penalty);
        let [left, right] = if penalty > 0.0 {
            [self.classify([c, a, d], penalty), self.classify([c, d, b], penalty)]
        } else {
            [left, right]
        };
        if left.is_open() || right.is_open() {
            return false;
        }
        self.mesh.flip(half, twin);
        (self.status[half as usize / 3], self.status[twin as usize / 3]) = (left, right);
        self.queue_edges(half / 3);
        self.queue_edges(twin / 3);
        true
    }

    /// Moves the vertex at which `spoke` starts.
    fn improve_by_move(&mut self, spoke: u32) -> bool {
        let vertex = self.mesh.from(spoke);
        if self.mesh.is_on_boundary(vertex) || self.grounded.contains(&vertex) {
            return false;
        }
        let star: HalfEdges = self.mesh.star(vertex).take(WIDEST_STAR + 1).collect();
        loftsman_space::work::count(star.len());
        if star.len() > WIDEST_STAR {
            return false;
        }
        let status = |half: u32| self.status[half as usize / 3];
        let wedge = |&half: &u32| Wedge {
            from: self.sample(self.mesh.to(half)),
            to: self.sample(self.mesh.apex(half)),
            penalty: f64::from(status(half).penalty),
        };
        let kept =
            |half: &&u32| **half == spoke || !(status(**half).is_open() || status(**half).state == State::Collapsed);
        let wedges: SmallVec<[Wedge; 10]> = star.iter().filter(kept).map(wedge).collect();
        let moved = self.fitter.borrow_mut().fit(self.estimator, self.vertex(vertex), &wedges, MAX_SMOOTHING_MOVE);
        drop(wedges);
        let Some(moved) = moved.filter(|moved| star.iter().all(|&half| self.mesh.faces(next(half), moved.sample.uv)))
        else {
            return false;
        };
        self.vertices[vertex as usize] = Vertex { generation: self.vertex(vertex).generation, ..moved };
        self.mesh.points[vertex as usize] = moved.sample.uv;
        for triangle in star.iter().map(|half| half / 3) {
            self.status[triangle as usize] =
                self.classify(self.mesh.triangle(triangle), self.status[triangle as usize].penalty);
        }
        // Rounding may differ with the order of the corners, and the move must count.
        self.status[spoke as usize / 3].state = State::Passing;
        star.iter().for_each(|half| self.queue_edges(half / 3));
        true
    }

    /// Splits the side that is most to blame, which always makes progress.
    pub fn bisect(&mut self, triangle: u32) {
        let is_tilted = self.status[triangle as usize].state == State::Tilted;
        self.repairs_left = self.repairs_left.saturating_sub(is_tilted.into());
        // Frames that are all borrowed tell nothing, and might blame the shortest side for ever.
        let has_metric = self.samples(self.mesh.triangle(triangle)).iter().any(|sample| sample.regular);
        let blame = |half: u32| {
            let (a, b) = (self.vertex(self.mesh.from(half)), self.vertex(self.mesh.to(half)));
            let ratio = self.estimator.chord(&a.sample, &b.sample).ratio();
            if a.sample.pole.exists() && b.sample.pole.exists() {
                return (2, 0.0);
            }
            if ratio > ACCEPTED_RATIO {
                return (1, ratio);
            }
            let ([from, to], metric) = flattened(&[a, b]);
            let length = match (is_tilted, has_metric) {
                (true, _) => a.sample.point.distance_squared(b.sample.point),
                (false, true) => metric.of(to - from),
                (false, false) => from.distance_squared(to),
            };
            (0, if self.mesh.twin(half).is_none() { BOUNDARY_FIRST * length } else { length })
        };
        let mut sides = [0, 1, 2].map(|k| (blame(3 * triangle + k), 3 * triangle + k));
        sides.sort_unstable_by(|a, b| b.0.0.cmp(&a.0.0).then(b.0.1.total_cmp(&a.0.1)));
        let half = sides[0].1;
        let corners = self.mesh.around(half);
        let repair = is_tilted.then(|| FoldRepair {
            longest: self.sample(corners[0]).point.distance(self.sample(corners[1]).point) / 2.0,
            generation: corners
                .iter()
                .map(|&vertex| self.vertex(vertex).generation)
                .max()
                .unwrap_or(0)
                .saturating_add(1),
        });
        for vertex in corners {
            self.vertices[vertex as usize].take(repair.map(|repair| FoldRepair { generation: 0, ..repair }));
        }
        if !self.split(half, repair) {
            self.status[triangle as usize].state = State::Stuck;
            self.queue_edges(triangle);
        }
    }

    pub fn may_flip(&self, half: u32, twin: u32) -> bool {
        let makes_chord = || [half, twin].iter().all(|&half| self.mesh.is_on_boundary(self.mesh.apex(half)));
        self.mesh.can_flip(half, twin) && (self.allows_chords || !makes_chord())
    }

    /// Splits an edge, or a boundary edge that its middle would lie right against.
    pub fn split(&mut self, half: u32, repair: Option<FoldRepair>) -> bool {
        self.split_unless(half, repair, |mesher, vertex| {
            let boundary = mesher.encroached(half, vertex)?;
            let is_split = mesher.split_side(boundary, repair);
            // Against a side that has to stay, splits would only make ever thinner triangles.
            let is_bridge = mesher.chord_of(boundary).is_none();
            let has_to_stay = is_bridge || !is_split && mesher.boundary_run(boundary).is_some() && !mesher.must_restart;
            (is_split || has_to_stay).then_some(is_split)
        })
    }

    /// `instead` may do something else about an inner edge, given the vertex that would split it, and say
    /// whether that worked.
    pub fn split_unless(
        &mut self,
        half: u32,
        repair: Option<FoldRepair>,
        instead: impl FnOnce(&mut Self, &Vertex) -> Option<bool>,
    ) -> bool {
        // An edge to a pole ends where it leaves the unit square.
        let [start, end] = [self.mesh.from(half), self.mesh.to(half)].map(|vertex| self.mesh.point(vertex));
        let inside =
            |end: DVec2, other: DVec2| other + (end - other) * distance_to_boundary(other, end - other).min(1.0);
        let (a, b) = (self.sample(self.mesh.from(half)), self.sample(self.mesh.to(half)));
        let (from, to) = match (a.pole.exists(), b.pole.exists()) {
            (true, false) => (inside(start, end), end),
            (false, true) => (start, inside(end, start)),
            (true, true) => {
                let axis = (end - start).abs().max_position();
                [0.0, 1.0].map(|side| start.lerp(end, (side - start[axis]) / (end[axis] - start[axis]))).into()
            }
            (false, false) => (start, end),
        };
        if a.point.distance(b.point) < SHORTEST_IN_ROUNDINGS * self.estimator.chart.rounding
            && from.distance(to) < SHORT_IN_UV
        {
            return false;
        }
        if self.mesh.twin(half).is_none() {
            return self.split_side(half, repair);
        }
        let middle = halfway(from, to, |uv| self.estimator.chart.jet(uv).point);
        if !(middle.min_element() > 0.0 && middle.max_element() < 1.0 && self.mesh.can_split_edge(half, middle)) {
            return false;
        }
        let mut vertex = self.estimator.vertex(middle);
        vertex.take(repair);
        if let Some(has_worked) = instead(self, &vertex) {
            self.queue_edges(half / 3);
            return has_worked;
        }
        let vertex = self.add_vertex(vertex);
        self.mesh.split_edge(half, vertex);
        self.settle(vertex, Flips::Any);
        true
    }

    /// Splits a boundary edge. A bridge across a crossing gets shorter with the next start instead.
    fn split_side(&mut self, half: u32, repair: Option<FoldRepair>) -> bool {
        if let Some(&Some((edge, t))) =
            self.tangle.as_ref().and_then(|tangle| tangle.bridges.get(&self.mesh.from(half)))
        {
            self.defer_split(edge, t);
        }
        self.split_boundary(half, None, repair)
    }

    /// A boundary edge beside `half` that a new vertex on it would lie right against.
    pub fn encroached(&self, half: u32, vertex: &Vertex) -> Option<u32> {
        let beside = [half].into_iter().chain(self.mesh.twin(half)).flat_map(|half| [next(half), previous(half)]);
        beside.filter(|&side| self.mesh.twin(side).is_none()).find(|&side| {
            let ([from, to], _) = flattened(&[self.vertex(self.mesh.from(side)), self.vertex(self.mesh.to(side))]);
            let (along, offset) = (to - from, vertex.sample.uv - from);
            let is_beside = (0.0..1.0).contains(&(along.dot(offset) / along.length_squared()));
            is_beside
                && along.perp_dot(offset).abs() * vertex.metric.determinant().sqrt()
                    < ENCROACHING * vertex.metric.of(along)
        })
    }
}
