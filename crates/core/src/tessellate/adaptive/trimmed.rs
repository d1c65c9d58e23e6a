//! What a subface does differently when its boundary has trims.

use rustc_hash::FxHashMap;

use super::boundary_vertices::{BoundaryVertices, boundary_vertex};
use super::mesher::{Layout, Patience, SubfaceMesher, mean_scale};
use super::status::Status;
use super::triangulation::Triangulation;
use crate::mesh::Triangles;
use crate::model::EdgeId;
use crate::tessellate::boundary::{Boundary, BoundaryPoint, Divisions};
use crate::tessellate::budget::{Abort, Budget};
use crate::tessellate::estimator::ErrorEstimator;
use crate::tessellate::polygon::{BoundaryPolygon, Region, Splitting};
use crate::tessellate::sample::SurfacePoint;

/// A chord's distance from its trim counts this much more, for the strip of surface between the two.
const STRIP_MARGIN: f64 = 1.01;

/// Two loops that weave through each other take fewer tangled triangles than this for each point.
const MOST_TANGLED: usize = 4;

/// So many points of a boundary tell how its metric stretches the uv plane.
const SCALE_PROBES: usize = 8;

/// A trimmed subface's mesh on given points.
pub(in crate::tessellate) struct Gridded {
    pub mesh: Triangles,
    pub samples: Vec<SurfacePoint>,
    pub triangles: Vec<[u32; 3]>,
    /// A bound on the distance between the mesh's boundary and the subface's.
    pub boundary_error: f64,
    /// How far its triangles reach beyond that, where it has crossed itself.
    pub surplus: f64,
}

impl Gridded {
    pub fn new(boundary: Boundary, estimator: &ErrorEstimator, region: Region) -> Self {
        let mut mesher = SubfaceMesher::in_region(boundary, estimator, region);
        (0..mesher.mesh.triangle_count() as u32).for_each(|triangle| mesher.assess(triangle));
        let mut samples: Vec<_> = mesher.vertices.iter().map(|vertex| vertex.sample).collect();
        let mut triangles: Vec<_> = mesher.live_triangles().map(|triangle| mesher.mesh.triangle(triangle)).collect();
        for triangle in mesher.tangled_triangles() {
            triangles.push([0, 1, 2].map(|k| samples.len() as u32 + k));
            samples.extend(mesher.tangled_samples(triangle));
        }
        let widths = mesher.tangled_triangles().iter().map(|triangle| mesher.surplus_width(triangle));
        let surplus = widths.fold(0.0, f64::max);
        Self { mesh: mesher.to_mesh(), samples, triangles, boundary_error: mesher.boundary_error(), surplus }
    }
}

impl<'a> SubfaceMesher<'a> {
    /// The triangulation of any boundary, with the points that it takes to keep its chords apart.
    pub fn in_polygon(
        boundary: Boundary<'a>,
        estimator: &'a ErrorEstimator<'a>,
        divisions: &Divisions,
        patience: Patience,
    ) -> Option<Self> {
        let polygon = |splitting| {
            let splitting = if patience == Patience::None { Splitting::None } else { splitting };
            BoundaryPolygon::new(boundary, |edge| &divisions[edge.index()], splitting)
        };
        let mut plain = polygon(Splitting::Curved);
        let probes = plain.points.iter().step_by(plain.points.len().div_ceil(SCALE_PROBES).max(1));
        let scale = mean_scale(probes.map(|point| estimator.vertex(point.uv)));
        let splits = std::mem::take(&mut plain.splits);
        let (region, splits) = match plain.triangulate(boundary, &[], scale) {
            Ok(region) => (region, splits),
            Err(_) => {
                let mut crossed = polygon(Splitting::crossing(boundary.chart, estimator.detail()));
                let splits = std::mem::take(&mut crossed.splits);
                (crossed.triangulate_or_untangle(boundary, &[], scale)?, splits)
            }
        };
        let points = region.points.len() + region.tangle.as_ref().map_or(0, |tangle| tangle.chords.len());
        let mut mesher = Self::in_region(boundary, estimator, region);
        mesher.edge_splits = splits;
        // The tolerance is then missed in any case, and more points would only make more crossings.
        let tangled = mesher.tangled_triangles();
        let is_hopeless = tangled.len() > MOST_TANGLED * points || tangled.iter().any(|at| mesher.is_files_own(at));
        mesher.patience = if is_hopeless { Patience::None } else { patience };
        Some(mesher)
    }

    fn in_region(boundary: Boundary<'a>, estimator: &'a ErrorEstimator<'a>, region: Region) -> Self {
        let Region { points, mut plane, mut triangles, tangle } = region;
        let mut vertices: Vec<_> = points.iter().map(|point| boundary_vertex(boundary, estimator, point)).collect();
        let (nodes, mut numbers) = (plane.split_off(points.len()), FxHashMap::default());
        for corner in triangles.corners.iter_mut().filter(|corner| **corner as usize >= points.len()) {
            let uv = nodes[*corner as usize - points.len()];
            *corner = *numbers.entry(*corner).or_insert_with(|| {
                plane.push(uv);
                vertices.push(estimator.vertex(uv));
                plane.len() as u32 - 1
            });
        }
        let (status, mesh) = (vec![Status::NEW; triangles.corners.len() / 3], Triangulation::new(plane, triangles));
        let layout =
            Layout { mesh, status, boundary_vertices: BoundaryVertices::new(points), tangle, ..Layout::default() };
        Self::with(boundary, estimator, layout, vertices)
    }

    /// A bound on the distance between a chord and its coedge. It may be a loose one if it is within `enough`.
    pub fn chord_error(&self, [start, end]: [&BoundaryPoint; 2], enough: f64) -> f64 {
        let Some((_, edge, [from, to])) = self.run_between(start, end) else { return 0.0 };
        let curve = &self.boundary.brep.edges[edge.index()].curve;
        let offsets = [start, end].map(|end| self.boundary.offset(end));
        let ends = [(start, from, offsets[0]), (end, to, offsets[1])]
            .map(|(end, t, offset)| offset + if self.boundary.ignores_gap { curve.point(t) } else { end.position });
        let at_ends = offsets[0].length_squared().max(offsets[1].length_squared()).sqrt();
        let with_margins =
            |error: f64| STRIP_MARGIN * error.max(at_ends) + self.boundary.gap + self.estimator.chart.rounding;
        if curve.points().len() == 2 {
            return with_margins(curve.point(from).distance(ends[0]).max(curve.point(to).distance(ends[1])));
        }
        // Two parts are exact for an arc, and quicker.
        let by_parts = |count| with_margins(curve.distance_from_chord([from.min(to), from.max(to)], ends, count));
        (enough > 0.0).then(|| by_parts(2)).filter(|&error| error <= enough).unwrap_or_else(|| by_parts(8))
    }

    /// The same for the boundary edge that starts at a vertex.
    fn error_from(&self, vertex: u32, enough: f64) -> f64 {
        self.chord_of(self.mesh.spoke(vertex)).map_or(0.0, |ends| self.chord_error(ends, enough))
    }

    /// 0 without trims, where the proof of the triangles takes in the boundary.
    pub fn boundary_error(&self) -> f64 {
        let vertices = self.boundary_vertices.vertices().filter(|_| self.boundary.subface.is_trimmed);
        let tangled =
            self.tangle.iter().flat_map(|tangle| &tangle.chords).map(|ends| self.chord_error(ends.each_ref(), 0.0));
        vertices.map(|vertex| self.error_from(vertex, 0.0)).chain(tangled).fold(0.0, f64::max)
    }

    /// Splits the boundary edges that are too far from their edges. If it splits none, gives the farthest.
    pub fn refine_boundary(&mut self, tolerance: f64, budget: &Budget) -> Result<Option<f64>, Abort> {
        let vertices = self.boundary_vertices.vertices();
        let errors: Vec<_> = vertices.map(|vertex| (vertex, self.error_from(vertex, tolerance))).collect();
        let too_far = errors.iter().filter(|(_, error)| *error > tolerance);
        let count = too_far.filter(|(vertex, _)| self.split_boundary(self.mesh.spoke(*vertex), None, None)).count();
        budget.spend(count).map(|()| (count == 0).then(|| errors.iter().map(|error| error.1).fold(0.0, f64::max)))
    }

    /// A point of a trim is off its chord, and there may be no room for it among the triangles as
    /// they are. It is then left to a new start.
    pub fn defer_split(&mut self, edge: EdgeId, t: f64) {
        if self.patience != Patience::None {
            self.edge_splits.push((edge, t));
            self.must_restart = true;
        }
    }
}
