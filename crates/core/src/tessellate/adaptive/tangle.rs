//! The triangles that a boundary needs where it touches or crosses itself. They are never refined: one that is
//! too far off asks for another point on the boundary, and the subface starts again.

use super::boundary_vertices::boundary_vertex;
use super::mesher::{Patience, SubfaceMesher};
use crate::mesh::Triangles;
use crate::tessellate::bound::Prover;
use crate::tessellate::boundary::{BoundaryPoint, Divisions};
use crate::tessellate::job::Bound;
use crate::tessellate::polygon::TangledTriangle;
use crate::tessellate::sample::SurfacePoint;

/// A surplus triangle that is wider than this share of the tolerance is so in the file, and stays as it is.
const FILES_OWN_WIDTH: f64 = 0.6;

impl SubfaceMesher<'_> {
    pub fn tangled_triangles(&self) -> &[TangledTriangle] {
        self.tangle.as_ref().map_or(&[], |tangle| &tangle.triangles)
    }

    pub fn tangled_samples(&self, triangle: &TangledTriangle) -> [SurfacePoint; 3] {
        triangle.corners.map(|point| boundary_vertex(self.boundary, self.estimator, &point).sample)
    }

    /// How far a triangle may reach beyond the boundary, along the surface.
    pub fn surplus_width(&self, triangle: &TangledTriangle) -> f64 {
        let [a, b, c] = triangle.corners;
        let jet = self.estimator.chart.jet((a.uv + b.uv + c.uv) / 3.0);
        let longest =
            [(a, b), (b, c), (c, a)].map(|(p, q)| p.position.distance(q.position)).into_iter().fold(0.0, f64::max);
        let height = (b.uv - a.uv).perp_dot(c.uv - a.uv).abs() * jet.du.cross(jet.dv).length() / longest;
        if triangle.is_surplus { height.min(longest) } else { 0.0 }
    }

    pub fn is_files_own(&self, triangle: &TangledTriangle) -> bool {
        self.surplus_width(triangle) > FILES_OWN_WIDTH * self.estimator.detail()
    }

    /// Also asks for the splits that would bring the bound within the tolerance.
    pub fn bound_tangle(&mut self, prover: &mut Prover, tolerance: f64) -> Bound {
        let (mut bound, mut splits) = (Bound::default(), Vec::new());
        for triangle in self.tangled_triangles() {
            let (off, width) =
                (prover.bound_past_target(self.tangled_samples(triangle).each_ref()), self.surplus_width(triangle));
            splits.extend(triangle.split.filter(|_| off + width > tolerance && self.patience == Patience::Full));
            bound.mesh = bound.mesh.max(off);
            bound.surplus = bound.surplus.max(off + width);
        }
        for [start, end] in self.tangle.iter().flat_map(|tangle| &tangle.chords) {
            let error = self.chord_error([start, end], tolerance);
            let run = self.run_between(start, end).filter(|_| error > tolerance);
            splits.extend(run.map(|(_, edge, [from, to])| (edge, from.min(to).midpoint(from.max(to)))));
            bound.mesh = bound.mesh.max(error);
        }
        splits.into_iter().for_each(|(edge, t)| self.defer_split(edge, t));
        bound
    }

    /// Whether a neighbour has added a point to a chord that cannot take it.
    pub fn tangle_lacks_points(&self, divisions: &Divisions) -> bool {
        let lacks =
            |[start, end]: &[BoundaryPoint; 2]| self.missing_point(self.run_between(start, end), divisions).is_some();
        self.tangle.iter().flat_map(|tangle| &tangle.chords).any(lacks)
    }

    pub fn add_tangle_to(&self, mesh: &mut Triangles) {
        let chart = self.estimator.chart;
        for triangle in self.tangled_triangles() {
            let corner = |point: BoundaryPoint| {
                let normal = SurfacePoint::at(chart, point.uv).exact_normal(chart);
                mesh.push_vertex(point.position, normal, chart.surface_uv(point.uv))
            };
            let corners = triangle.corners.map(corner);
            mesh.triangles.push(corners);
        }
    }
}
