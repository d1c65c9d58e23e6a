//! How far the points of edges are moved off them, for a mesh whose vertices may leave the surface.
//!
//! A point moves away from its edge's centre of curvature, and along the normals of the faces that gain by that. All its
//! faces take the same offset, so the mesh stays closed, and it lies in the plane of each flat one.

use glam::DVec3;
use loftsman_space::lie_in_plane;
use smallvec::SmallVec;

use crate::model::{EdgeId, VertexId};
use crate::tessellate::boundary::Offsets;
use crate::tessellate::chart::Chart;
use crate::tessellate::estimator::ErrorEstimator;
use crate::tessellate::job::Job;
use crate::tessellate::limits::Limits;
use crate::tessellate::vertex::Vertex;

/// A subface is flat if its control points are within this share of the tolerance of a plane.
const FLAT: f64 = 1e-3;

/// Unit normals that differ by less than this are those of one plane.
const SAME_PLANE: f64 = 1e-7;

/// Two offsets disagree if the cosine between them is below this.
const DISAGREEING: f64 = -0.01;

/// What is kept on the surface, since to move it did harm.
#[derive(Clone, PartialEq)]
pub(super) struct Pins {
    pub edges: Vec<bool>,
    /// For each subface, its inner vertices.
    pub insides: Vec<bool>,
}

pub(super) struct EdgeOffsets<'a> {
    job: &'a Job<'a>,
    pins: &'a Pins,
    /// For each subface, with the tolerance that its gap leaves.
    estimators: Vec<ErrorEstimator<'a>>,
    /// For each subface, its normal if it is flat.
    planes: Vec<Option<DVec3>>,
    at_vertices: Vec<DVec3>,
}

impl Pins {
    pub fn none(job: &Job) -> Self {
        Self { edges: vec![false; job.brep.edges.len()], insides: vec![false; job.brep.subfaces.len()] }
    }

    pub fn add_subface(&mut self, job: &Job, subface: usize) {
        self.insides[subface] = true;
        let edges = job.brep.subfaces[subface].boundary.iter().filter_map(|coedge| coedge.edge);
        edges.for_each(|edge| self.edges[edge.index()] = true);
    }
}

impl<'a> EdgeOffsets<'a> {
    pub fn new(job: &'a Job<'a>, limits: &Limits, pins: &'a Pins) -> Self {
        let estimator = |(subface, chart)| {
            let limits = job.attainable(subface, limits);
            ErrorEstimator::new(chart, &Limits { tolerance: limits.tolerance - job.boundary(subface).gap, ..limits })
        };
        let estimators: Vec<_> = job.atlas.charts.iter().enumerate().map(estimator).collect();
        let planes = estimators.iter().map(|estimator| plane_of(estimator.chart, estimator.tolerance())).collect();
        let mut offsets = Self { job, pins, estimators, planes, at_vertices: Vec::new() };

        let mut meeting = vec![SmallVec::<[_; 4]>::new(); job.brep.vertices.len()];
        for (index, edge) in job.brep.edges.iter().enumerate() {
            (0..2).for_each(|end| meeting[edge.ends[end].index()].push((index, edge.range[end])));
        }
        let poles =
            job.brep.subfaces.iter().flat_map(|subface| &subface.boundary).filter(|coedge| coedge.edge.is_none());
        poles.for_each(|coedge| meeting[coedge.start.index()].clear());
        offsets.at_vertices = meeting.iter().map(|ends| offsets.where_edges_meet(ends)).collect();
        offsets
    }

    /// Whether the inner vertices of a subface are moved.
    pub fn lifts_inside(&self, subface: usize) -> bool {
        self.planes[subface].is_none() && !self.pins.insides[subface]
    }

    pub fn is_flat(&self, subface: usize) -> bool {
        self.planes[subface].is_some()
    }

    fn where_edges_meet(&self, ends: &[(usize, f64)]) -> DVec3 {
        let subfaces = || ends.iter().flat_map(|&(edge, _)| &self.job.brep.edges[edge].uses).map(|at| at.0);
        if ends.iter().any(|&(edge, _)| self.pins.edges[edge]) {
            return DVec3::ZERO;
        }
        let wanted: SmallVec<[_; 4]> = ends.iter().map(|&(edge, t)| self.wanted(edge, t)).collect();
        let room = subfaces().map(|subface| self.estimators[subface].greatest_lift()).fold(f64::INFINITY, f64::min);
        let offset = agreed(&wanted).unwrap_or_default().clamp_length_max(room.min(f64::MAX));
        self.within_planes(offset, subfaces())
    }

    fn wanted(&self, edge: usize, t: f64) -> DVec3 {
        let (brep, edge) = (&self.job.brep, &self.job.brep.edges[edge]);
        let estimators = edge.uses.iter().map(|at| &self.estimators[at.0]);
        let Some(tightest) = estimators.min_by(|a, b| a.tolerance().total_cmp(&b.tolerance())) else {
            return DVec3::ZERO;
        };
        let (first, second) = (edge.curve.derivative(t, 1), edge.curve.derivative(t, 2));
        let bend = second.reject_from(first) / first.length_squared();
        let lift = tightest.lift(bend.length(), edge.curve.control_bounds().diagonal()) * tightest.tolerance();
        let own = if bend.is_finite() { -bend.normalize_or_zero() * lift } else { DVec3::ZERO };

        let beside = |at: &(usize, usize)| {
            let (coedge, estimator) = (brep.coedge(*at), &self.estimators[at.0]);
            (estimator, estimator.vertex(estimator.chart.along(coedge, coedge.on_pcurve(edge, t))))
        };
        let curved: SmallVec<[_; 2]> = edge.uses.iter().filter(|at| !self.is_flat(at.0)).map(beside).collect();
        // Saddles use both sides of the tolerance as it is, so between them an edge only moves sideways.
        let saddles = curved.iter().filter(|(_, vertex)| vertex.sag.determinant() < 0.0 && vertex.sample.lift == 0.0);
        let own = match curved.first() {
            Some((_, vertex)) if saddles.count() == edge.uses.len() => own.reject_from_normalized(vertex.sample.normal),
            _ => own,
        };
        let of_face = |(estimator, Vertex { sample, .. }): &(&ErrorEstimator, Vertex)| {
            // A ruled face bends only as a curved edge of it does.
            let is_ruled = estimator.chart.is_linear.contains(&true);
            let share = if is_ruled { 1.0 - own.length() / tightest.greatest_lift() } else { 1.0 };
            sample.normal * (f64::from(sample.lift) * tightest.tolerance() * share / edge.uses.len() as f64)
        };
        let of_faces: SmallVec<[_; 2]> = curved.iter().map(of_face).collect();
        let of_faces = agreed(&of_faces).map_or(DVec3::ZERO, |offset| offset * of_faces.len() as f64);
        self.within_planes(agreed(&[own, of_faces]).unwrap_or(own), edge.uses.iter().map(|at| at.0))
    }

    fn within_planes(&self, offset: DVec3, subfaces: impl Iterator<Item = usize>) -> DVec3 {
        let mut normals = SmallVec::<[DVec3; 3]>::new();
        let reject = |vector: DVec3, normals: &[DVec3]| {
            normals.iter().fold(vector, |rest, &normal| rest.reject_from_normalized(normal))
        };
        for normal in subfaces.filter_map(|subface| self.planes[subface]) {
            let new = reject(normal, &normals);
            normals.extend((new.length() > SAME_PLANE).then(|| new.normalize()));
        }
        // What rounding leaves of an offset that is all taken away would only blur a straight edge.
        Some(reject(offset, &normals)).filter(|rest| rest.length() > SAME_PLANE * offset.length()).unwrap_or_default()
    }
}

impl Offsets for EdgeOffsets<'_> {
    fn at_vertex(&self, vertex: VertexId) -> DVec3 {
        self.at_vertices[vertex.index()]
    }

    fn on_edge(&self, id: EdgeId, t: f64) -> DVec3 {
        let edge = &self.job.brep.edges[id.index()];
        match edge.range.iter().position(|&end| end == t) {
            Some(end) => self.at_vertex(edge.ends[end]),
            None if self.pins.edges[id.index()] => DVec3::ZERO,
            None => self.wanted(id.index(), t),
        }
    }
}

/// The mean direction of some offsets, as long as the longest; `None` if it goes against one that counts.
fn agreed(offsets: &[DVec3]) -> Option<DVec3> {
    let longest = offsets.iter().map(|offset| offset.length()).fold(0.0, f64::max);
    let direction = offsets.iter().sum::<DVec3>().normalize_or_zero();
    let is_against = |a: &DVec3| offsets.iter().any(|b| a.dot(*b) < DISAGREEING * longest * longest);
    (!offsets.iter().any(is_against)).then_some(direction * longest)
}

fn plane_of(chart: &Chart, tolerance: f64) -> Option<DVec3> {
    let middle = chart.jet(glam::DVec2::new(0.47, 0.52));
    let normal = middle.du.cross(middle.dv).try_normalize()?;
    let net = chart.patches.iter().flat_map(|patch| patch.hull());
    lie_in_plane(net, middle.point, normal, FLAT * tolerance).then_some(normal)
}
