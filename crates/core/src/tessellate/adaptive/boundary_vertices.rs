//! A subface's boundary: where its vertices are on the model's edges, and how it gains more.

use glam::DVec3;
use loftsman_spline::bezier::{Coefficient, mix};

use super::mesher::{Flips, Patience, SubfaceMesher};
use crate::model::{Edge, EdgeId};
use crate::tessellate::boundary::{Boundary, BoundaryPoint, Divisions};
use crate::tessellate::budget::{Abort, Budget};
use crate::tessellate::estimator::ErrorEstimator;
use crate::tessellate::vertex::{FoldRepair, Vertex};

/// The search for the middle of an edge stops after this many steps, or this near to it.
const MIDDLE_STEPS: usize = 10;
const MIDDLE_SLACK: f64 = 0.2;

/// So many halvings find a point at a given distance, to a millionth of the chord.
const SHELL_STEPS: usize = 20;

/// A boundary that is within this share of the tolerance of its chord needs no room.
const LEAST_BULGE: f64 = 1e-3;

/// The coedge and the model edge along a chord, and the edge's parameters at the chord's ends.
pub(super) type Run = (usize, EdgeId, [f64; 2]);

/// The boundary vertices by rising number. Those that the subface started with come first, from 0.
#[derive(Default)]
pub(super) struct BoundaryVertices(Vec<(u32, BoundaryPoint)>);

impl BoundaryVertices {
    pub fn new(points: Vec<BoundaryPoint>) -> Self {
        Self((0..).zip(points).collect())
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|entry| entry.0)
    }

    pub fn get(&self, vertex: u32) -> Option<&BoundaryPoint> {
        let first = self.0.get(vertex as usize).filter(|entry| entry.0 == vertex);
        first
            .or_else(|| self.0.binary_search_by_key(&vertex, |entry| entry.0).ok().map(|at| &self.0[at]))
            .map(|entry| &entry.1)
    }
}

impl SubfaceMesher<'_> {
    /// Splits a boundary edge at a parameter of its model edge, by default halfway along it.
    pub fn split_boundary(&mut self, half: u32, t: Option<f64>, repair: Option<FoldRepair>) -> bool {
        let may_split = t.is_some() || self.patience != Patience::None;
        let Some((coedge, id, [from, to])) = self.boundary_run(half).filter(|_| may_split) else { return false };
        let edge = &self.boundary.brep.edges[id.index()];
        // Both subfaces go from the lower parameter, so if both split here they make the same point.
        let range = [from.min(to), from.max(to)];
        let t = t.or_else(|| (self.estimator.min_angle() > 0.0).then(|| on_shell(edge, range))?);
        let t = t.unwrap_or_else(|| halfway(range[0], range[1], |t| edge.curve.point(t)));
        let mut point = self.boundary.point(coedge, edge, t);
        let (low, high) = (self.sample(self.mesh.from(half)).uv, self.sample(self.mesh.to(half)).uv);
        let is_trim = self.boundary.coedge(coedge).0.side().is_none();
        if !is_trim && (point.uv - low).dot(high - point.uv) <= 0.0 {
            point.uv = (low + high) / 2.0;
        }
        if t == from || t == to || point.uv == low || point.uv == high {
            return false;
        }
        if self.estimator.chart.pole_at(point.uv).exists() && is_trim || !self.mesh.can_split_edge(half, point.uv) {
            if is_trim || self.tangle.is_some() {
                self.defer_split(id, t);
            }
            return false;
        }
        let vertex = self.add_vertex(boundary_vertex(self.boundary, self.estimator, &point));
        self.vertices[vertex as usize].take(repair);
        self.boundary_vertices.0.push((vertex, point));
        self.mesh.split_edge(half, vertex);
        self.settle(vertex, Flips::Any);
        self.edge_splits.push((id, t));
        true
    }

    /// The ends of a boundary half-edge, unless it is a bridge across a crossing.
    pub fn chord_of(&self, half: u32) -> Option<[&BoundaryPoint; 2]> {
        let (from, to) = (self.mesh.from(half), self.mesh.to(half));
        let is_bridge = self.tangle.as_ref().is_some_and(|tangle| tangle.bridges.contains_key(&from));
        Some([self.boundary_vertices.get(from)?, self.boundary_vertices.get(to)?]).filter(|_| !is_bridge)
    }

    pub fn boundary_run(&self, half: u32) -> Option<Run> {
        self.chord_of(half).and_then(|[start, end]| self.run_between(start, end))
    }

    pub fn run_between(&self, start: &BoundaryPoint, end: &BoundaryPoint) -> Option<Run> {
        let (coedge, edge) = self.boundary.coedge(start.coedge);
        let last = if end.coedge == start.coedge && end.t != edge?.range[usize::from(!coedge.forward)] {
            end.t
        } else {
            edge?.range[usize::from(coedge.forward)]
        };
        Some((start.coedge, coedge.edge?, [start.t, last]))
    }

    /// The middle one of the points that neighbours have added within a run.
    pub fn missing_point(&self, run: Option<Run>, divisions: &Divisions) -> Option<f64> {
        let (_, edge, [from, to]) = run?;
        let all = &divisions[edge.index()];
        let between =
            all.get(all.partition_point(|&t| t <= from.min(to))..all.partition_point(|&t| t < from.max(to)))?;
        between.get(between.len() / 2).copied()
    }

    /// Splits the boundary edges whose coedge bulges out through the other sides of their
    /// triangle. Whether any was split.
    pub fn make_room(&mut self, tolerance: f64, budget: &Budget) -> Result<bool, Abort> {
        let is_cramped = |&vertex: &u32| {
            let half = self.mesh.spoke(vertex);
            let Some((_, edge, [from, to])) = self.boundary_run(half) else { return false };
            let curve = &self.boundary.brep.edges[edge.index()].curve;
            let [a, b, c] = self.mesh.around(half).map(|corner| self.position(corner));
            let (normal, middle) = ((b - a).cross(c - a), curve.point(from.midpoint(to)));
            let leaves = |start: DVec3, end: DVec3, share: f64| {
                (end - start).cross(curve.point(mix(from, to, share)) - start).dot(normal) < 0.0
            };
            (middle - a).reject_from(b - a).length() > LEAST_BULGE * tolerance
                && (leaves(c, a, 0.05) || leaves(b, c, 0.95))
        };
        let cramped: Vec<_> = self.boundary_vertices.vertices().filter(is_cramped).collect();
        let count =
            cramped.into_iter().filter(|&vertex| self.split_boundary(self.mesh.spoke(vertex), None, None)).count();
        budget.spend(count).map(|()| count > 0)
    }

    /// Takes in the points that neighbours have added to shared edges.
    pub fn insert_neighbours_points(&mut self, divisions: &Divisions) -> bool {
        // Each new point joins the list, and has its own edge looked at in turn.
        let mut index = 0;
        while let Some(&(vertex, _)) = self.boundary_vertices.0.get(index) {
            let half = self.mesh.spoke(vertex);
            match self.missing_point(self.boundary_run(half), divisions) {
                Some(t) if !self.split_boundary(half, Some(t), None) => return false,
                Some(_) => {}
                None => index += 1,
            }
        }
        self.edge_splits.clear();
        !self.tangle_lacks_points(divisions)
    }
}

/// For a chord from one end of its edge, the parameter near its middle whose distance from there is a power of two.
/// The edges at a sharp corner are then cut alike, and do not split each other for ever.
fn on_shell(edge: &Edge, range: [f64; 2]) -> Option<f64> {
    let [mut near, mut far] = match [0, 1].map(|end| range[end] == edge.range[end]) {
        [true, false] => range,
        [false, true] => [range[1], range[0]],
        _ => return None,
    };
    let corner = edge.curve.point(near);
    let radius = (edge.curve.point(far).distance(corner) / 1.5).log2().floor().exp2();
    for _ in 0..SHELL_STEPS {
        let middle = near.midpoint(far);
        *(if edge.curve.point(middle).distance(corner) < radius { &mut near } else { &mut far }) = middle;
    }
    Some(near.midpoint(far))
}

/// A parameter between two whose point is about equally far from both of theirs.
pub(super) fn halfway<T: Coefficient>(mut low: T, mut high: T, point: impl Fn(T) -> DVec3) -> T {
    let (start, end) = (point(low), point(high));
    for _ in 0..MIDDLE_STEPS {
        let middle = point(mix(low, high, 0.5));
        let (before, after) = (middle.distance(start), middle.distance(end));
        if (before - after).abs() <= MIDDLE_SLACK * (before + after) {
            break;
        }
        *(if before < after { &mut low } else { &mut high }) = mix(low, high, 0.5);
    }
    mix(low, high, 0.5)
}

pub(super) fn boundary_vertex(boundary: Boundary, estimator: &ErrorEstimator, point: &BoundaryPoint) -> Vertex {
    let vertex = estimator.offset_vertex(point.uv, boundary.offset(point));
    Vertex { sample: boundary.on_edge(vertex.sample, point.position), ..vertex }
}
