//! What a sheet does differently when its border has trims.

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::rim::{Rim, border_vertex};
use super::sheet::{Layout, Sheet, mean_scale};
use super::status::Status;
use super::triangulation::Triangulation;
use crate::mesh::Mesh;
use crate::model::EdgeId;
use crate::tessellate::border::Border;
use crate::tessellate::budget::{Budget, Halt};
use crate::tessellate::gauge::Gauge;
use crate::tessellate::outline::Outline;
use crate::tessellate::site::Site;

/// A chord's distance from its trim counts this much more, for the strip of surface between the two.
const STRIP_MARGIN: f64 = 1.01;

/// A trimmed panel's mesh on given points.
pub(in crate::tessellate) struct Gridded {
    pub mesh: Mesh,
    pub sites: Vec<Site>,
    pub triangles: Vec<[u32; 3]>,
    /// A bound on the distance between the mesh's border and the panel's.
    pub rim_error: f64,
}

impl Gridded {
    /// Those `nodes` of the unit square that lie inside the outline are the inner vertices.
    pub fn new(border: Border, gauge: &Gauge, outline: Outline, nodes: Vec<DVec2>, scale: DVec2) -> Option<Self> {
        let mut sheet = Sheet::in_outline(border, gauge, outline, nodes, Some(scale))?;
        (0..sheet.mesh.triangle_count() as u32).for_each(|triangle| sheet.assess(triangle));
        Some(Self {
            mesh: sheet.to_mesh(),
            sites: sheet.vertices.iter().map(|vertex| vertex.site).collect(),
            triangles: sheet.live_triangles().map(|triangle| sheet.mesh.triangle(triangle)).collect(),
            rim_error: sheet.rim_error(),
        })
    }
}

impl<'a> Sheet<'a> {
    /// Without a `scale`, it is that of the metric along the border.
    pub fn in_outline(
        border: Border<'a>,
        gauge: &'a Gauge<'a>,
        outline: Outline,
        nodes: Vec<DVec2>,
        scale: Option<DVec2>,
    ) -> Option<Self> {
        let mut vertices: Vec<_> = outline.points.iter().map(|point| border_vertex(gauge, point)).collect();
        let mut plane: Vec<_> =
            outline.points.iter().map(|point| border.chart.in_plane(point.uv)).chain(nodes).collect();
        let mut corners = outline.triangulate(&plane, scale.unwrap_or_else(|| mean_scale(&vertices)))?;
        let (nodes, mut numbers) = (plane.split_off(vertices.len()), FxHashMap::default());
        for corner in corners.iter_mut().filter(|corner| **corner as usize >= outline.points.len()) {
            let uv = nodes[*corner as usize - outline.points.len()];
            *corner = *numbers.entry(*corner).or_insert_with(|| {
                plane.push(uv);
                vertices.push(gauge.vertex(uv));
                plane.len() as u32 - 1
            });
        }
        let (status, mesh) = (vec![Status::NEW; corners.len() / 3], Triangulation::of_corners(plane, corners));
        let mut sheet = Self::with(border, gauge, Layout { mesh, status, rim: Rim::new(outline.points) }, vertices);
        sheet.edge_splits = outline.splits;
        Some(sheet)
    }

    /// A bound on the distance between the border edge that starts at a vertex and its stretch of the border.
    /// It may be a loose one if it is within `enough`.
    fn chord_error(&self, vertex: u32, enough: f64) -> f64 {
        let half = self.mesh.spoke(vertex);
        let Some((_, edge, [from, to])) = self.border_run(half) else { return 0.0 };
        let curve = &self.border.topology.edges[edge.index()].curve;
        let ends = [(vertex, from), (self.mesh.to(half), to)]
            .map(|(end, t)| if self.gauge.chart.ignores_gap { curve.point(t) } else { self.position(end) });
        let with_margins = |error: f64| STRIP_MARGIN * error + self.border.gap + self.gauge.chart.rounding;
        if curve.points().len() == 2 {
            return with_margins(curve.point(from).distance(ends[0]).max(curve.point(to).distance(ends[1])));
        }
        // Two parts are exact for an arc, and quicker.
        let by_parts = |count| with_margins(curve.distance_from_chord([from.min(to), from.max(to)], ends, count));
        (enough > 0.0).then(|| by_parts(2)).filter(|&error| error <= enough).unwrap_or_else(|| by_parts(8))
    }

    /// 0 without trims, where the proof of the triangles takes in the border.
    pub fn rim_error(&self) -> f64 {
        self.rim
            .vertices()
            .filter(|_| self.border.panel.is_trimmed)
            .map(|vertex| self.chord_error(vertex, 0.0))
            .fold(0.0, f64::max)
    }

    /// Splits the border edges that are too far from their trims. If it splits none, gives [`Self::rim_error`].
    pub fn tighten_rim(&mut self, tolerance: f64, budget: &Budget) -> Result<Option<f64>, Halt> {
        let vertices = self.rim.vertices().filter(|_| self.border.panel.is_trimmed);
        let errors: Vec<_> = vertices.map(|vertex| (vertex, self.chord_error(vertex, tolerance))).collect();
        let loose = errors.iter().filter(|(_, error)| *error > tolerance);
        let count = loose.filter(|(vertex, _)| self.split_border(self.mesh.spoke(*vertex), None, None)).count();
        budget.spend(count).map(|()| (count == 0).then(|| errors.iter().map(|own| own.1).fold(0.0, f64::max)))
    }

    /// A point of a trim is off its chord, and there may be no room for it among the triangles as
    /// they are. It is then left to a new start.
    pub fn put_off(&mut self, edge: EdgeId, t: f64) {
        self.edge_splits.push((edge, t));
        self.must_restart = true;
    }
}
