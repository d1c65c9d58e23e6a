//! How far a subface's boundary is from the edges that stand for it.
//!
//! Between two knots of the edge, the pcurve or the surface, that distance is smooth and of low degree. So it is
//! taken several times in each such piece, however narrow, and followed up to its peaks wherever it matters.

use std::sync::OnceLock;

use glam::{DVec2, DVec3};
use loftsman_spline::Curve;
use loftsman_spline::bezier::mix;

use super::boundary::Boundary;
use crate::model::{Coedge, Edge, Pcurve};

/// A gap below this share of the detail that is looked after is not followed up, and counts twice instead.
const NEGLIGIBLE: f64 = 0.01;

/// Nor is one below this share of its subface's size, at any tolerance.
const ROUNDING: f64 = 1e-11;

/// Following up takes this many times as many samples, and climbs each peak that is this near to the highest.
const DENSER: usize = 4;
const RIVAL_PEAK: f64 = 0.7;

/// So many halvings come within this factor of a smooth peak.
const PEAK_STEPS: usize = 6;
const PEAK_MARGIN: f64 = 1.002;

/// A step along an edge is halved no more often than this to get into every knot span.
const MOST_HALVINGS: usize = 30;

#[derive(Clone, Copy)]
pub(super) struct Gap {
    /// The widest that was found.
    pub width: f64,
    /// With a margin for what lies between the samples.
    pub bound: f64,
    /// The number in its file of the edge that is farthest off.
    pub edge_entity: Option<u64>,
}

#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    /// Counted in knot spans.
    place: DVec2,
    distance: f64,
}

struct Sampler<'a> {
    boundary: Boundary<'a>,
    coedge: usize,
    edge: &'a Edge,
}

/// A subface's gaps as a first look finds them, whatever the tolerance.
pub(super) struct GapSurvey {
    /// Of all that needs no closer look.
    settled: Gap,
    /// The other coedges, each with the widest gap that was seen, and its peak once that has been needed.
    rough: Vec<(usize, f64, OnceLock<f64>)>,
}

impl Gap {
    fn take_in(&mut self, width: f64, bound: f64, edge: Option<&Edge>) {
        self.bound = self.bound.max(bound);
        if width > self.width {
            (self.width, self.edge_entity) = (width, edge.and_then(|edge| edge.entity));
        }
    }
}

impl GapSurvey {
    pub fn of(boundary: Boundary) -> Self {
        let rounding = boundary.chart.parameter_rounding();
        let mut settled = Gap { width: rounding, bound: rounding, edge_entity: None };
        let (mut rough, mut samples) = (Vec::new(), Vec::new());
        for index in 0..boundary.subface.boundary.len() {
            let (coedge, edge) = boundary.coedge(index);
            let start = boundary.brep.vertices[coedge.start.index()];
            let width = distance(boundary, boundary.chart.along(coedge, coedge.run[0]), start);
            settled.take_in(width, width, edge);
            let Some(edge) = edge.filter(|edge| !edge.is_exact) else { continue };
            let least = ROUNDING * boundary.chart.size + boundary.chart.rounding;
            let by_net = by_control_points(boundary, coedge, edge).filter(|&width| width <= least);
            match by_net.unwrap_or_else(|| Sampler { boundary, coedge: index, edge }.fill(1, &mut samples)) {
                width if width <= least => settled.take_in(width, 2.0 * width, Some(edge)),
                width => rough.push((index, width, OnceLock::new())),
            }
        }
        Self { settled, rough }
    }

    /// `detail` is the tolerance, or what takes its place.
    pub fn gap(&self, boundary: Boundary, detail: f64) -> Gap {
        let mut gap = self.settled;
        for (coedge, rough, peak) in &self.rough {
            let Some(edge) = boundary.coedge(*coedge).1 else { continue };
            if *rough <= NEGLIGIBLE * detail {
                gap.take_in(*rough, 2.0 * rough, Some(edge));
            } else {
                let climb = || Sampler { boundary, coedge: *coedge, edge }.highest_peak(&mut Vec::new()).max(*rough);
                let widest = *peak.get_or_init(climb);
                gap.take_in(widest, PEAK_MARGIN * widest, Some(edge));
            }
        }
        gap
    }
}

/// On a parallelogram, a pcurve with its edge's knots and weights is as near to that as their control points are.
fn by_control_points(boundary: Boundary, coedge: &Coedge, edge: &Edge) -> Option<f64> {
    if !boundary.chart.is_parallelogram() || coedge.curve_on_surface.is_some() {
        return None;
    }
    let (chart, points, run) = (boundary.chart, edge.curve.points(), coedge.run_along_edge());
    let is_line = |curve: &Curve| curve.points().len() == 2 && curve.weights().is_none();
    match &coedge.pcurve {
        Pcurve::Trim(trim) if !is_line(&trim.curve) || !is_line(&edge.curve) => {
            let is_alike = run == edge.range
                && trim.curve.knots() == edge.curve.knots()
                && trim.curve.weights() == edge.curve.weights();
            let off = |(uv, &point): (&DVec3, &DVec3)| distance(boundary, chart.unit_uv(uv.truncate()), point);
            is_alike.then(|| trim.curve.points().iter().zip(points).map(off).fold(0.0, f64::max))
        }
        _ => is_line(&edge.curve).then(|| {
            (0..2).map(|end| distance(boundary, chart.along(coedge, run[end]), points[end])).fold(0.0, f64::max)
        }),
    }
}

fn distance(boundary: Boundary, uv: DVec2, position: DVec3) -> f64 {
    boundary.chart.jet(uv).point.distance(position - boundary.chart.origin)
}

impl Sampler<'_> {
    fn at(&self, t: f64) -> Sample {
        let point = self.boundary.point(self.coedge, self.edge, t);
        let distance = distance(self.boundary, point.uv, point.position);
        Sample { t, place: self.boundary.chart.in_spans(point.uv), distance }
    }

    /// Takes `density` samples for each coefficient of each piece, in their order, and gives the greatest.
    fn fill(&self, density: usize, samples: &mut Vec<Sample>) -> f64 {
        let (coedge, chart, edge) = (self.boundary.coedge(self.coedge).0, self.boundary.chart, self.edge);
        let mut stops: Vec<_> = edge.curve.probes(edge.range).chain([edge.range[1]]).collect();
        if let Pcurve::Trim(trim) = &coedge.pcurve
            && (density > 1 || !self.boundary.brep.has_given_edges)
            && trim.curve.points().len() > edge.curve.points().len()
        {
            let run = [coedge.run[0].min(coedge.run[1]), coedge.run[0].max(coedge.run[1])];
            stops.extend(trim.curve.probes(run).map(|s| coedge.on_edge(edge, s)));
            stops.sort_by(f64::total_cmp);
        }
        // Over four control points, the surface has no shape of its own that the edge could miss.
        let degrees = [0, 1].map(|axis| if chart.is_linear[axis] { 1 } else { chart.patches[0].degree[axis] });
        let coefficients = degrees.map(|degree| if chart.twist.is_some() { 0 } else { degree + 1 });
        let per_span = DVec2::from(coefficients.map(|count| (density * count) as f64));
        samples.clear();
        samples.push(self.at(edge.range[0]));
        let mut from = edge.range[0];
        for to in stops {
            for step in 1..=density {
                self.reach(self.at(mix(from, to, step as f64 / density as f64)), per_span, 0, samples);
            }
            from = to;
        }
        samples.iter().map(|sample| sample.distance).fold(0.0, f64::max)
    }

    /// Adds `next`, after as many as it takes on the way there.
    fn reach(&self, next: Sample, per_span: DVec2, halvings: usize, samples: &mut Vec<Sample>) {
        let last = samples[samples.len() - 1];
        if ((next.place - last.place).abs() * per_span).max_element() > 1.5 && halvings < MOST_HALVINGS {
            self.reach(self.at(last.t.midpoint(next.t)), per_span, halvings + 1, samples);
            return self.reach(next, per_span, halvings + 1, samples);
        }
        samples.push(next);
    }

    fn highest_peak(&self, samples: &mut Vec<Sample>) -> f64 {
        let highest = self.fill(DENSER, samples);
        let around = |index: usize| [index.saturating_sub(1), index, (index + 1).min(samples.len() - 1)];
        let is_peak = |[before, top, after]: &[Sample; 3]| {
            top.distance >= before.distance.max(after.distance).max(RIVAL_PEAK * highest)
                && top.distance > PEAK_MARGIN.sqrt() * before.distance.min(after.distance)
        };
        let climb = |[mut before, mut top, mut after]: [Sample; 3]| {
            for _ in 0..PEAK_STEPS {
                let [left, right] = [before, after].map(|end| self.at(end.t.midpoint(top.t)));
                (before, top, after) = match left.distance.max(right.distance) > top.distance {
                    false => (left, top, right),
                    true if left.distance > right.distance => (before, left, top),
                    true => (top, right, after),
                };
            }
            top.distance
        };
        let triples = (0..samples.len()).map(|index| around(index).map(|index| samples[index]));
        triples.filter(is_peak).map(climb).fold(highest, f64::max)
    }
}
