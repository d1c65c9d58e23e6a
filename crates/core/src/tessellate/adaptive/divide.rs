//! Divides an edge into segments of equal error ratio, as its curve and the faces beside it call for.

use glam::DVec3;
use loftsman_spline::bezier::mix;
use smallvec::SmallVec;

use super::{ACCEPTED_RATIO, TARGET_RATIO};
use crate::model::{Coedge, Edge, EdgeId};
use crate::tessellate::boundary::Offsets;
use crate::tessellate::budget::{Abort, Budget};
use crate::tessellate::chart::Chart;
use crate::tessellate::estimator::ErrorEstimator;
use crate::tessellate::sample::SurfacePoint;
use crate::tessellate::vertex::Vertex;

/// The table of lengths is refined until no entry holds more segments than this.
const COARSEST_ENTRY: f64 = 2.0;
const MAX_HALVINGS: usize = 40;

/// How often segments that came out too long are corrected. What is left, the faces split.
const CORRECTIONS: usize = 6;

/// Where the surface is convex, the best triangles' sides have this much less than an error ratio of 1. On a
/// saddle they are longer in the metric, by this much.
const CONVEX_MARGIN: f64 = 0.2;
const SADDLE_BONUS: f64 = 0.3;

/// A circle is tried with chords of this many radians, and looks alike all along if their lengths differ by no more than
/// this share. The search starts this share below what they suggest, and from chords that are no wider than the last.
const TRIAL_ANGLE: f64 = 0.2;
const ALIKE: f64 = 1e-3;
const FEWER_THAN_TRIED: f64 = 0.006;
const WIDEST_CHORD: f64 = 2.8;

/// The edge as one of its faces sees it at one parameter.
struct View {
    vertex: Vertex,
    tangent: DVec3,
}

struct EdgeSample {
    t: f64,
    offset: DVec3,
    views: SmallVec<[View; 2]>,
}

pub(super) struct Divider<'a> {
    pub edge: &'a Edge,
    pub uses: SmallVec<[(&'a Coedge, &'a ErrorEstimator<'a>); 2]>,
    /// With the edge's number; `None` for a mesh on the surface.
    pub offsets: Option<(&'a dyn Offsets, EdgeId)>,
    pub budget: &'a Budget<'a>,
}

impl Divider<'_> {
    /// The parameters between the ends, for at least `least` segments.
    pub fn divide(&self, least: usize) -> Result<Vec<f64>, Abort> {
        if let Some(points) = self.evenly(least) {
            return Ok(points);
        }
        let mut table = self.table()?;
        let mut corrections = 0;
        loop {
            let total = table[table.len() - 1].1;
            let count = ((total - 1e-6).ceil() as usize).max(least);
            let marks: Vec<_> = (0..=count).map(|i| mark(&table, total * (i as f64 / count as f64))).collect();
            let mut last = self.sample_at(marks[0].0);
            let lengths: Vec<f64> = marks[1..]
                .iter()
                .map(|mark| {
                    let from = std::mem::replace(&mut last, self.sample_at(mark.0));
                    self.length(&from, &last)
                })
                .collect();
            let longest = lengths.iter().copied().fold(0.0, f64::max);
            if corrections == CORRECTIONS || longest * longest * TARGET_RATIO <= ACCEPTED_RATIO {
                let mut inner: Vec<f64> = marks.iter().map(|mark| mark.0).collect();
                inner.retain(|&t| self.edge.range[0] < t && t < self.edge.range[1]);
                inner.dedup();
                return Ok(inner);
            }
            table = corrected(&table, &marks, &lengths);
            corrections += 1;
        }
    }

    /// The same for a circle that all its faces look alike along: a few chords then tell how many it takes.
    fn evenly(&self, least: usize) -> Option<Vec<f64>> {
        let is_simple = |chart: &Chart| chart.is_parallelogram() || chart.revolution.is_some();
        let may_be = self.offsets.is_none() && self.uses.iter().all(|(_, estimator)| is_simple(estimator.chart));
        let arc = may_be.then(|| self.edge.curve.circular_arc())??;
        let length = |share: f64, step: f64| {
            self.length(&self.sample_at(arc.parameter(share)), &self.sample_at(arc.parameter(share + step)))
        };
        let trial = TRIAL_ANGLE / arc.angle().max(2.0 * TRIAL_ANGLE);
        let [first, middle] = [0.0, 0.5].map(|share| length(share, trial) / trial);
        let estimate = Some(first.max(middle))
            .filter(|&most| most < self.budget.limit() as f64 && (first - middle).abs() <= ALIKE * most)?;
        let fewest = ((estimate * (1.0 - FEWER_THAN_TRIED)).ceil() as usize)
            .max(least)
            .max((arc.angle() / WIDEST_CHORD).ceil() as usize);
        let is_enough = |&count: &usize| {
            length(1.0 - 1.0 / count as f64, 1.0 / count as f64).powi(2) * TARGET_RATIO <= ACCEPTED_RATIO
        };
        let count = (fewest..).step_by(1 + fewest / 256).take(CORRECTIONS).find(is_enough)?;
        Some((1..count).map(|point| arc.parameter(point as f64 / count as f64)).collect())
    }

    /// Parameters with the length up to each, in segments.
    fn table(&self) -> Result<Vec<(f64, f64)>, Abort> {
        let [start, end] = self.edge.range;
        let mut table = vec![(start, 0.0)];
        let mut last = self.sample_at(start);
        let mut ahead = Vec::new();
        for t in self.edge.curve.probes(self.edge.range).chain([end]) {
            ahead.push(self.sample_at(t));
            while let Some(next) = ahead.pop() {
                let (length, middle) = (self.length(&last, &next), (last.t + next.t) / 2.0);
                if length > COARSEST_ENTRY && ahead.len() < MAX_HALVINGS && last.t < middle && middle < next.t {
                    ahead.extend([next, self.sample_at(middle)]);
                    continue;
                }
                // A trace of the parameter itself spaces the points of an edge that asks for none.
                let total =
                    table[table.len() - 1].1 + length.min(COARSEST_ENTRY) + 1e-9 * (next.t - last.t) / (end - start);
                if total > self.budget.limit() as f64 {
                    return Err(Abort::OverBudget);
                }
                self.budget.advance(0)?;
                table.push((next.t, total));
                last = next;
            }
        }
        Ok(table)
    }

    fn sample_at(&self, t: f64) -> EdgeSample {
        let offset = self.offsets.map_or(DVec3::ZERO, |(offsets, edge)| offsets.on_edge(edge, t));
        let view = |(coedge, estimator): &(&Coedge, &ErrorEstimator)| {
            let ([from, to], s) = (coedge.run_along_edge(), coedge.on_pcurve(self.edge, t));
            let (uv, direction) = (estimator.chart.along(coedge, s), estimator.chart.direction(coedge, s));
            SurfacePoint::with_jet(
                estimator.chart,
                uv,
                #[inline(always)]
                |sample, jet| View {
                    vertex: estimator.vertex_from(sample, jet, Some(offset)),
                    tangent: (jet.du * direction.x + jet.dv * direction.y).normalize_or_zero() * (to - from).signum(),
                },
            )
        };
        EdgeSample { t, offset, views: self.uses.iter().map(view).collect() }
    }

    /// How many segments the chord between two stations is worth.
    fn length(&self, from: &EdgeSample, to: &EdgeSample) -> f64 {
        let mut ratio = 0.0f64;
        for (((_, estimator), a), b) in self.uses.iter().zip(&from.views).zip(&to.views) {
            let (start, end) = (&a.vertex.sample, &b.vertex.sample);
            ratio = ratio
                .max(estimator.boundary_ratio(
                    end.point - start.point,
                    [a.tangent, b.tangent],
                    [from.offset, to.offset],
                ))
                .max(estimator.chord(start, end).ratio());
            // Even a straight boundary needs points if the surface twists or bulges beside it.
            let step = end.uv - start.uv;
            let room = |view: &View| {
                let Vertex { metric, sag, sample, .. } = &view.vertex;
                let convexity = (sag.determinant() / metric.determinant()).clamp(-1.0, 1.0);
                sample.regular.then(|| {
                    (metric.of(step) / (1.0 - convexity * if convexity < 0.0 { SADDLE_BONUS } else { CONVEX_MARGIN }))
                        .sqrt()
                })
            };
            let room = match (room(a), room(b)) {
                (Some(a), Some(b)) => ((a + b) / 2.0).min(2.0 * a.min(b)),
                (a, b) => a.or(b).unwrap_or(0.0),
            };
            ratio = ratio.max(room * room);
        }
        (ratio / TARGET_RATIO).sqrt()
    }
}

/// The parameter at which the table reaches `length`, and that length.
fn mark(table: &[(f64, f64)], length: f64) -> (f64, f64) {
    let after = table.partition_point(|entry| entry.1 < length).clamp(1, table.len() - 1);
    let (low, high) = (table[after - 1], table[after]);
    (mix(low.0, high.0, ((length - low.1) / (high.1 - low.1)).clamp(0.0, 1.0)), length)
}

/// The table with the part between each two marks scaled to the length that was found for it. A
/// part shrinks only a little, since the table may know of a feature that the marks straddle.
fn corrected(table: &[(f64, f64)], marks: &[(f64, f64)], lengths: &[f64]) -> Vec<(f64, f64)> {
    let mut entries = table[1..].iter().peekable();
    let mut new = vec![table[0]];
    for (pair, length) in marks.windows(2).zip(lengths) {
        let (start, assumed) = (new[new.len() - 1].1, pair[1].1 - pair[0].1);
        let scale = (length / assumed).clamp(0.9, 2.0);
        while let Some(entry) = entries.next_if(|entry| entry.0 < pair[1].0) {
            if entry.0 > pair[0].0 {
                new.push((entry.0, start + (entry.1 - pair[0].1) * scale));
            }
        }
        new.push((pair[1].0, start + assumed * scale));
    }
    new
}
