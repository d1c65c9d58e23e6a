//! The points round a subface. Every subface at an edge takes them from the edge's one list of
//! parameters, so their positions are equal to the last bit and no crack can open.

use glam::{DVec2, DVec3};
use loftsman_spline::Surface;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::Chart;
use super::sample::SurfacePoint;
use crate::model::{Brep, Coedge, Edge, EdgeId, Subface, VertexId};

/// For each edge, the rising parameters of its points, without those of its ends.
pub(super) type Divisions = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug)]
pub(super) struct BoundaryPoint {
    pub uv: DVec2,
    pub position: DVec3,
    /// The coedge that goes on from here.
    pub coedge: usize,
    /// The parameter on that coedge's edge.
    pub t: f64,
}

/// How far the points of a B-rep's edges are moved off them.
pub(super) trait Offsets: Sync {
    fn at_vertex(&self, vertex: VertexId) -> DVec3;

    fn on_edge(&self, edge: EdgeId, t: f64) -> DVec3;
}

/// One subface's boundary in its chart.
#[derive(Clone, Copy)]
pub(super) struct Boundary<'a> {
    pub brep: &'a Brep,
    pub subface: &'a Subface,
    pub chart: &'a Chart,
    /// About how far it is from the edges that stand for it.
    pub gap: f64,
    /// Whether its points count as lying on the surface, wherever their edges are.
    pub ignores_gap: bool,
    /// `None` for a mesh on the surface.
    pub offsets: Option<&'a dyn Offsets>,
    /// The face's own surface, if the chart is made from a stand-in.
    pub exact: Option<&'a Surface>,
}

impl<'a> Boundary<'a> {
    pub fn new(brep: &'a Brep, subface: &'a Subface, chart: &'a Chart) -> Self {
        Self { brep, subface, chart, gap: 0.0, ignores_gap: false, offsets: None, exact: None }
    }

    #[inline]
    pub fn offset(&self, point: &BoundaryPoint) -> DVec3 {
        let (Some(offsets), coedge) = (self.offsets, &self.subface.boundary[point.coedge]) else { return DVec3::ZERO };
        coedge.edge.map_or_else(|| offsets.at_vertex(coedge.start), |edge| offsets.on_edge(edge, point.t))
    }

    /// A place on the surface, standing for a point of an edge, which is given in the model's coordinates.
    pub fn on_edge(&self, sample: SurfacePoint, position: DVec3) -> SurfacePoint {
        if self.ignores_gap { sample } else { sample.paired_with(position - self.chart.origin) }
    }

    pub fn coedge(&self, coedge: usize) -> (&'a Coedge, Option<&'a Edge>) {
        let coedge = &self.subface.boundary[coedge];
        (coedge, coedge.edge.map(|edge| &self.brep.edges[edge.index()]))
    }

    /// All the points, coedge by coedge. A pole has one at each end of its side.
    pub fn points<D: AsRef<[f64]>>(&self, division: impl Fn(EdgeId) -> D) -> Vec<BoundaryPoint> {
        let mut points = Vec::with_capacity(4 * self.subface.boundary.len() + 48);
        for (index, coedge) in self.subface.boundary.iter().enumerate() {
            let edge = self.coedge(index).1;
            points.push(BoundaryPoint {
                uv: self.chart.along(coedge, coedge.run[0]),
                position: self.brep.vertices[coedge.start.index()],
                coedge: index,
                t: edge.map_or(0.0, |edge| edge.range[usize::from(!coedge.forward)]),
            });
            if let (Some(id), Some(edge)) = (coedge.edge, edge) {
                let first = points.len();
                points.extend(division(id).as_ref().iter().map(|&t| self.point(index, edge, t)));
                if !coedge.forward {
                    points[first..].reverse();
                }
            }
        }
        points
    }

    pub fn point(&self, coedge: usize, edge: &Edge, t: f64) -> BoundaryPoint {
        let used = &self.subface.boundary[coedge];
        BoundaryPoint { uv: self.chart.along(used, used.on_pcurve(edge, t)), position: edge.curve.point(t), coedge, t }
    }
}

/// For each edge, the fewest segments that keep it apart from itself and from other edges, and
/// that give a subface between two poles a vertex that is neither.
pub(super) fn least_segments(brep: &Brep) -> Vec<usize> {
    let ends = |edge: &Edge| (edge.ends[0].min(edge.ends[1]), edge.ends[0].max(edge.ends[1]));
    let mut between = FxHashMap::<_, usize>::default();
    brep.edges.iter().for_each(|edge| *between.entry(ends(edge)).or_default() += 1);
    let coedges = brep.subfaces.iter().flat_map(|subface| &subface.boundary);
    let poles: FxHashSet<_> = coedges.filter(|coedge| coedge.edge.is_none()).map(|coedge| coedge.start).collect();
    let least = |edge: &Edge| match edge.ends {
        [start, end] if start == end => 3,
        [start, end] if poles.contains(&start) && poles.contains(&end) => 2,
        _ => between[&ends(edge)].min(2),
    };
    brep.edges.iter().map(least).collect()
}
