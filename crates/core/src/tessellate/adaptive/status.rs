//! How a triangle stands with its limits.

use super::ACCEPTED_RATIO;
use super::mesher::{Patience, SubfaceMesher};
use crate::tessellate::chart::Pole;
use crate::tessellate::vertex::Vertex;

/// A tilted triangle stays if so many splits have led to one of its corners, and it is narrower
/// than this share of the tolerance.
const FOLD_REPAIR_LIMITS: [(u8, f64); 5] = [(0, 1e-6), (4, 1e-4), (8, 0.004), (16, 0.05), (48, f64::INFINITY)];

/// So does one that is narrower than this share, if its boundary touches itself, or its subface keeps
/// having to start again or has used up its repairs.
const EXCUSED_WIDTH: f64 = 1.0;

/// And one right across a part of its face that is narrower than this share. No split gives that room to lie flat.
const THIN_STRIP: f64 = 1.0 / 64.0;

/// A side of a tilted triangle with this squared length in the metric goes round to a place that
/// only happens to be near, as across a seam.
const ROUND_TRIP: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// Over its limits.
    Failing,
    /// Within its limits, but tilted too far from the surface.
    Tilted,
    /// Within its limits by the estimate.
    Passing,
    Proved,
    /// Not within its limits, and too small to split.
    Stuck,
    /// Two of its corners are one pole, so it has no area and is left out of the mesh.
    Collapsed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Status {
    pub state: State,
    /// The estimate, or once it is proved, the bound over the tolerance.
    pub ratio: f32,
    /// What a failed proof showed the estimate to be short of.
    pub penalty: f32,
}

impl Status {
    /// A penalty from which no triangle can pass.
    pub const MUST_SPLIT: f32 = 1.0;

    pub const NEW: Self = Self { state: State::Failing, ratio: f32::INFINITY, penalty: 0.0 };

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        matches!(self.state, State::Failing | State::Tilted)
    }
}

impl SubfaceMesher<'_> {
    #[inline]
    pub fn classify(&self, corners: [u32; 3], penalty: f32) -> Status {
        let [a, b, c] = self.samples(corners);
        let poles = u8::from(a.pole.exists()) + u8::from(b.pole.exists()) + u8::from(c.pole.exists());
        let same_pole = |a: Pole, b: Pole| a.exists() && a == b;
        if poles >= 2 && (same_pole(a.pole, b.pole) || same_pole(b.pole, c.pole) || same_pole(c.pole, a.pole)) {
            return Status { state: State::Collapsed, ratio: 0.0, penalty: 0.0 };
        }
        let ratio = self.estimator.ratio(a, b, c) + f64::from(penalty);
        let state = match ratio <= ACCEPTED_RATIO && poles < 2 {
            true if self.estimator.is_tilted(a, b, c) => return self.classify_tilted(corners, ratio as f32, penalty),
            true => State::Passing,
            false => State::Failing,
        };
        Status { state, ratio: ratio as f32, penalty }
    }

    #[cold]
    fn classify_tilted(&self, corners: [u32; 3], ratio: f32, penalty: f32) -> Status {
        let vertices = corners.map(|vertex| self.vertex(vertex));
        let goes_round = |(a, b): (&Vertex, &Vertex)| {
            let step = b.sample.uv - a.sample.uv;
            a.sample.regular
                && b.sample.regular
                && a.generation.max(b.generation) == 0
                && a.metric.of(step).min(b.metric.of(step)) > ROUND_TRIP
        };
        if (0..3).map(|k| (vertices[k], vertices[(k + 1) % 3])).any(goes_round) {
            return Status { penalty, ..Status::NEW };
        }
        // Beside a cusp, repairing one sliver can make two more without end. One without area has to go.
        let [a, b, c] = vertices.map(|vertex| vertex.sample.point + self.estimator.chart.origin);
        let (area, generation) =
            ((b - a).cross(c - a).length(), vertices.iter().map(|vertex| vertex.generation).max().unwrap_or(0));
        let width = 2.0 * area / (a.distance(b) + b.distance(c) + c.distance(a)) / self.estimator.detail();
        let is_excused = (self.tangle.is_some() || self.patience != Patience::Full || self.repairs_left == 0)
            && width < EXCUSED_WIDTH
            || self.spans_thin_strip(corners);
        let is_repairable = !is_excused
            && (area == 0.0
                || !FOLD_REPAIR_LIMITS.iter().any(|&(splits, widest)| generation >= splits && width < widest));
        Status { state: if is_repairable { State::Tilted } else { State::Passing }, ratio, penalty }
    }

    fn spans_thin_strip(&self, corners: [u32; 3]) -> bool {
        let along_boundary = |k: &usize| self.mesh.to(self.mesh.spoke(corners[*k])) == corners[(k + 1) % 3];
        let [a, b, c] = self.samples(corners);
        let is_across = self.boundary.subface.is_trimmed
            && corners.iter().all(|&corner| self.mesh.is_on_boundary(corner) && self.sample(corner).regular)
            && (0..3).filter(along_boundary).count() == 1;
        let area = (b.uv - a.uv).perp_dot(c.uv - a.uv) / a.gradients[0].cross(a.gradients[1]).length();
        let longest = a.point.distance(b.point).max(b.point.distance(c.point)).max(c.point.distance(a.point));
        is_across && area < THIN_STRIP * self.estimator.detail() * longest
    }
}
