//! Finds where a face's edges meet the lines at which its subfaces end.

use loftsman_spline::Curve;

use super::domain::FaceDomain;
use super::sampling::Sample;
use super::{Builder, OrientedEdge};

/// A step near a line is halved until it is straight, or this often.
const MOST_HALVINGS: usize = 8;

/// An edge runs along a line if it stays on it for this many times the snap.
const ALONG: f64 = 30.0;

const ROOT_STEPS: usize = 50;

/// An edge, and a parameter on it.
pub(super) type Cut = (usize, f64);

impl FaceDomain {
    /// Counts lines and the strips between them along one axis, on through the periods: even on a line,
    /// and odd between two. The ends of an open domain do not count, since nothing lies beyond.
    fn level(&self, axis: usize, value: f64) -> i64 {
        let (lines, snap) = (&self.lines[axis], self.snap[axis]);
        let strips = lines.len() as i64 - 1;
        let turns = if self.closed[axis] { ((value - lines[0]) / self.projector.periods[axis]).floor() } else { 0.0 };
        let value = value - turns * self.projector.periods[axis];
        let after = lines.partition_point(|&line| line < value - snap);
        let level = 2 * after as i64 - i64::from(lines.get(after).is_none_or(|&line| line > value + snap));
        if self.closed[axis] { level + 2 * strips * turns as i64 } else { level.clamp(1, 2 * strips - 1) }
    }

    fn line(&self, axis: usize, level: i64) -> f64 {
        let strips = self.lines[axis].len() as i64 - 1;
        self.lines[axis][(level / 2).rem_euclid(strips) as usize]
            + (level / 2).div_euclid(strips) as f64 * self.projector.periods[axis]
    }

    /// Where edges have to be cut. Sampled pcurves gain samples where they near a line.
    pub fn cuts(&mut self, builder: &Builder) -> Vec<Cut> {
        let (mut cuts, mut pcurves) = (Vec::new(), std::mem::take(&mut self.pcurves));
        for sampled in &mut pcurves {
            let OrientedEdge { edge, .. } = sampled.used;
            let curve = &builder.edges[edge].curve;
            cuts.extend(Some(sampled.samples[0].t).filter(|&t| t != curve.knots().domain()[0]).map(|t| (edge, t)));
            for axis in (0..2).filter(|&axis| self.closed[axis] || self.lines[axis].len() > 2) {
                let mut finer = vec![sampled.samples[0]];
                sampled.samples.array_windows().for_each(|[a, b]| self.refine(curve, axis, [a, b], 0, &mut finer));
                cuts.extend(self.meetings(curve, axis, &finer).into_iter().map(|t| (edge, t)));
                sampled.samples = finer;
            }
        }
        self.pcurves = pcurves;
        cuts
    }

    /// Adds the samples after `a`, so that no crossing hides between two.
    fn refine(&self, curve: &Curve, axis: usize, [a, b]: [&Sample; 2], halvings: usize, finer: &mut Vec<Sample>) {
        let ([from, to], t) = ([a.foot.uv[axis], b.foot.uv[axis]], a.t.midpoint(b.t));
        let is_near = |bulge: f64| {
            let [low, high] = [from.min(to) - bulge, from.max(to) + bulge].map(|value| self.level(axis, value));
            low != high
        };
        // No step bulges by more than its length.
        let length = (b.foot.uv - a.foot.uv).abs().dot(a.foot.speed) / a.foot.speed.max(b.foot.speed)[axis];
        if halvings < MOST_HALVINGS
            && a.t < t
            && t < b.t
            && is_near(length.min(self.ranges[axis][1] - self.ranges[axis][0]))
        {
            let middle = self.projector.sample_between(curve, [a, b], t);
            let bulge = (middle.foot.uv[axis] - from.midpoint(to)).abs();
            if bulge > self.snap[axis].max((to - from).abs() / 8.0) && is_near(2.0 * bulge) {
                self.refine(curve, axis, [a, &middle], halvings + 1, finer);
                return self.refine(curve, axis, [&middle, b], halvings + 1, finer);
            }
        }
        finer.push(*b);
    }

    fn meetings(&self, curve: &Curve, axis: usize, samples: &[Sample]) -> Vec<f64> {
        let levels: Vec<_> = samples.iter().map(|sample| self.level(axis, sample.foot.uv[axis])).collect();
        let (mut found, mut first) = (Vec::new(), 0);
        for run in levels.chunk_by(|a, b| a == b) {
            let (level, last) = (run[0], first + run.len() - 1);
            // Where it reaches and leaves a line that it runs along, or else where it only meets it.
            let progress = (samples[last].foot.uv - samples[first].foot.uv).abs() / self.snap;
            let ends = if progress[1 - axis] > ALONG { vec![first, last] } else { vec![first.midpoint(last)] };
            let is_inside = |index: &usize| {
                if ends.len() == 2 {
                    *index > 0 && index + 1 < samples.len()
                } else {
                    first > 0 && last + 1 < samples.len()
                }
            };
            found.extend(
                ends.iter().copied().filter(|index| level % 2 == 0 && is_inside(index)).map(|index| samples[index].t),
            );
            if let Some(&next) = levels.get(last + 1) {
                let over =
                    (level.min(next) + 1..level.max(next)).filter(|level| level % 2 == 0).take(self.lines[axis].len());
                found.extend(
                    over.map(|level| {
                        self.root(curve, axis, [samples[last], samples[last + 1]], self.line(axis, level))
                    }),
                );
            }
            first = last + 1;
        }
        found
    }

    fn root(&self, curve: &Curve, axis: usize, mut ends: [Sample; 2], line: f64) -> f64 {
        let mut t = ends[0].t;
        for step in 0..ROOT_STEPS {
            let [from, to] = ends.map(|end| end.foot.uv[axis] - line);
            // False position, with every third step a halving so that neither end can stall.
            t = ends[0].t + (ends[1].t - ends[0].t) * if step % 3 == 2 { 0.5 } else { from / (from - to) };
            let sample = self.projector.sample_between(curve, ends.each_ref(), t);
            let residual = sample.foot.uv[axis] - line;
            if residual.abs() <= 1e-3 * self.snap[axis] || !(ends[0].t < t && t < ends[1].t) {
                break;
            }
            ends[usize::from((residual > 0.0) != (from > 0.0))] = sample;
        }
        t
    }
}
