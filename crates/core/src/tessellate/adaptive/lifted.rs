//! A subface's vertices off the surface. The mesher works on the surface, and only knows how much room each lift
//! gives; the proof and the finished mesh take the points that are moved.

use glam::DVec3;

use super::mesher::SubfaceMesher;
use crate::mesh::least_sine_squared;
use crate::model::EdgeId;
use crate::tessellate::limits::Limits;
use crate::tessellate::sample::SurfacePoint;

/// What has to go back onto the surface for a subface's mesh to be sound.
#[derive(Default)]
pub(super) enum Harm {
    #[default]
    None,
    Edges(Vec<EdgeId>),
    All,
}

impl SubfaceMesher<'_> {
    pub fn offset(&self, vertex: u32) -> DVec3 {
        match self.mesh.is_on_boundary(vertex).then(|| self.boundary_vertices.get(vertex)).flatten() {
            Some(point) => self.boundary.offset(point),
            None => self.sample(vertex).normal * (f64::from(self.sample(vertex).lift) * self.estimator.tolerance()),
        }
    }

    /// For each vertex, where it really is; none if the mesh is on the surface.
    pub fn lifted_samples(&self) -> Vec<SurfacePoint> {
        let lifted = |vertex: u32| self.sample(vertex).paired_with(self.sample(vertex).point + self.offset(vertex));
        (0..self.vertices.len() as u32).filter(|_| self.boundary.offsets.is_some()).map(lifted).collect()
    }

    /// A triangle's corners, from those.
    #[inline(always)]
    pub fn corners_in<'s>(&'s self, lifted: &'s [SurfacePoint], triangle: u32) -> [&'s SurfacePoint; 3] {
        let corners = self.mesh.triangle(triangle);
        if lifted.is_empty() { self.samples(corners) } else { corners.map(|vertex| &lifted[vertex as usize]) }
    }

    /// The corners of the triangles that only their lifts make tilted, too long or too sharp.
    fn harmful_vertices(&self, limits: &Limits) -> Vec<u32> {
        let (lifted, least) = (self.lifted_samples(), limits.min_angle.sin().powi(2));
        let faults = |[a, b, c]: [&SurfacePoint; 3]| {
            let is_long = [(a, b), (b, c), (c, a)].iter().any(|(from, to)| from.point.distance(to.point) > limits.edge);
            [self.estimator.is_tilted(a, b, c), is_long, least_sine_squared([a.point, b.point, c.point]) < least]
        };
        let is_harmed = |&triangle: &u32| {
            let (moved, still) = (self.corners_in(&lifted, triangle), self.corners_in(&[], triangle));
            let normal = |[a, b, c]: [&SurfacePoint; 3]| (b.point - a.point).cross(c.point - a.point);
            faults(moved).into_iter().zip(faults(still)).any(|(moved, still)| moved && !still)
                || normal(moved).dot(normal(still)) < 0.0
        };
        self.live_triangles().filter(is_harmed).flat_map(|triangle| self.mesh.triangle(triangle)).collect()
    }

    /// Puts such inner vertices back on the surface. Whether there were any.
    pub fn ground(&mut self, limits: &Limits) -> bool {
        let mut has_any = false;
        for vertex in self.boundary.offsets.map(|_| self.harmful_vertices(limits)).unwrap_or_default() {
            if !self.mesh.is_on_boundary(vertex) && self.sample(vertex).lift != 0.0 {
                self.vertices[vertex as usize].sample.lift = 0.0;
                self.grounded.insert(vertex);
                for triangle in self.mesh.star(vertex).map(|half| half / 3).collect::<Vec<_>>() {
                    self.assess(triangle);
                    self.queue_edges(triangle);
                }
                has_any = true;
            }
        }
        has_any
    }

    /// Of a finished mesh with this bound.
    pub fn harm(&self, limits: &Limits, bound: f64) -> Harm {
        if self.boundary.offsets.is_none() {
            return Harm::None;
        }
        if self.tangle.is_some() || bound > limits.tolerance {
            return Harm::All;
        }
        let points = self.harmful_vertices(limits).into_iter().filter_map(|vertex| self.boundary_vertices.get(vertex));
        let moved = points.filter(|point| self.boundary.offset(point) != DVec3::ZERO);
        Harm::Edges(moved.filter_map(|point| self.boundary.coedge(point.coedge).0.edge).collect())
    }
}
