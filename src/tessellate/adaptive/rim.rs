//! A sheet's border: where its vertices are on the model's edges, and how it gains more.

use glam::DVec3;

use super::sheet::{Flips, Sheet};
use crate::model::EdgeId;
use crate::spline::bezier::{Coefficient, mix};
use crate::tessellate::border::{BorderPoint, Divisions};
use crate::tessellate::budget::{Budget, Halt};
use crate::tessellate::gauge::{Cure, Gauge, Vertex};

/// The search for the middle of an edge stops after this many steps, or this near to it.
const MIDDLE_STEPS: usize = 10;
const MIDDLE_SLACK: f64 = 0.2;

/// A border that is within this share of the tolerance of its chord needs no room.
const LEAST_BULGE: f64 = 1e-3;

/// The border vertices by rising number. Those that the sheet started with come first, from 0.
#[derive(Default)]
pub(super) struct Rim(Vec<(u32, BorderPoint)>);

impl Rim {
    pub fn new(points: Vec<BorderPoint>) -> Self {
        Self((0..).zip(points).collect())
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|entry| entry.0)
    }

    pub fn get(&self, vertex: u32) -> Option<&BorderPoint> {
        let first = self.0.get(vertex as usize).filter(|entry| entry.0 == vertex);
        first
            .or_else(|| self.0.binary_search_by_key(&vertex, |entry| entry.0).ok().map(|at| &self.0[at]))
            .map(|entry| &entry.1)
    }
}

impl Sheet<'_> {
    /// Splits a border edge at a parameter of its model edge, by default halfway along it.
    pub fn split_border(&mut self, half: u32, t: Option<f64>, cure: Option<Cure>) -> bool {
        let Some((stretch, id, [from, to])) = self.border_run(half) else { return false };
        let edge = &self.border.topology.edges[id.index()];
        // Both panels go from the lower parameter, so if both split here they make the same point.
        let t = t.unwrap_or_else(|| halfway(from.min(to), from.max(to), |t| edge.curve.point(t)));
        let mut point = self.border.point(stretch, edge, t);
        let (low, high) = (self.site(self.mesh.from(half)).uv, self.site(self.mesh.to(half)).uv);
        let is_trim = self.border.stretch(stretch).0.side().is_none();
        if !is_trim && (point.uv - low).dot(high - point.uv) <= 0.0 {
            point.uv = (low + high) / 2.0;
        }
        if t == from || t == to || point.uv == low || point.uv == high {
            return false;
        }
        if self.gauge.chart.pole_at(point.uv).exists() && is_trim || !self.mesh.can_split_edge(half, point.uv) {
            if is_trim {
                self.put_off(id, t);
            }
            return false;
        }
        let vertex = self.add_vertex(border_vertex(self.gauge, &point));
        self.vertices[vertex as usize].take(cure);
        self.rim.0.push((vertex, point));
        self.mesh.split_edge(half, vertex);
        self.settle(vertex, Flips::Any);
        self.edge_splits.push((id, t));
        true
    }

    /// The stretch and the model edge along a border half-edge, and the edge's parameters at the two ends.
    pub fn border_run(&self, half: u32) -> Option<(usize, EdgeId, [f64; 2])> {
        let (start, end) = (self.rim.get(self.mesh.from(half))?, self.rim.get(self.mesh.to(half))?);
        let (stretch, edge) = self.border.stretch(start.stretch);
        let last = if end.stretch == start.stretch && end.t != edge?.range[usize::from(!stretch.forward)] {
            end.t
        } else {
            edge?.range[usize::from(stretch.forward)]
        };
        Some((start.stretch, stretch.edge?, [start.t, last]))
    }

    /// Splits the border edges whose stretch of the border bulges out through the other sides of their
    /// triangle. Whether any was split.
    pub fn make_room(&mut self, tolerance: f64, budget: &Budget) -> Result<bool, Halt> {
        let is_cramped = |&vertex: &u32| {
            let half = self.mesh.spoke(vertex);
            let Some((_, edge, [from, to])) = self.border_run(half) else { return false };
            let curve = &self.border.topology.edges[edge.index()].curve;
            let [a, b, c] = self.mesh.around(half).map(|corner| self.position(corner));
            let (normal, middle) = ((b - a).cross(c - a), curve.point(from.midpoint(to)));
            let leaves = |start: DVec3, end: DVec3, share: f64| {
                (end - start).cross(curve.point(mix(from, to, share)) - start).dot(normal) < 0.0
            };
            (middle - a).reject_from(b - a).length() > LEAST_BULGE * tolerance
                && (leaves(c, a, 0.05) || leaves(b, c, 0.95))
        };
        let cramped: Vec<_> = self.rim.vertices().filter(is_cramped).collect();
        let count =
            cramped.into_iter().filter(|&vertex| self.split_border(self.mesh.spoke(vertex), None, None)).count();
        budget.spend(count).map(|()| count > 0)
    }

    /// Takes in the points that neighbours have added to shared edges.
    pub fn catch_up(&mut self, divisions: &Divisions) -> bool {
        // Each new point joins the list, and has its own edge looked at in turn.
        let mut index = 0;
        while let Some(&(vertex, _)) = self.rim.0.get(index) {
            let half = self.mesh.spoke(vertex);
            let missing = self.border_run(half).and_then(|(_, edge, [from, to])| {
                let all = &divisions[edge.index()];
                let between =
                    &all[all.partition_point(|&t| t <= from.min(to))..all.partition_point(|&t| t < from.max(to))];
                between.get(between.len() / 2).copied()
            });
            match missing {
                Some(t) if !self.split_border(half, Some(t), None) => return false,
                Some(_) => {}
                None => index += 1,
            }
        }
        self.edge_splits.clear();
        true
    }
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

pub(super) fn border_vertex(gauge: &Gauge, point: &BorderPoint) -> Vertex {
    let vertex = gauge.vertex(point.uv);
    Vertex { site: vertex.site.on_edge(gauge.chart, point.position), ..vertex }
}
