//! How a triangle stands with its limits.

use super::PASS;
use super::sheet::Sheet;
use crate::tessellate::chart::Pole;
use crate::tessellate::gauge::Vertex;

/// A leaning triangle stays if so many splits have led to one of its corners, and it is narrower
/// than this share of the tolerance.
const INCURABLE: [(u8, f64); 3] = [(8, 0.004), (16, 0.05), (48, f64::INFINITY)];

/// A side of a leaning triangle with this squared length in the metric goes round to a place that
/// only happens to be near, as across a seam.
const ROUND_TRIP: f64 = 9.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// Too heavily loaded.
    Failing,
    /// Light enough, but leaning too far.
    Leaning,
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
    pub standing: Standing,
    /// The estimate, or once it is proved, the bound over the tolerance.
    pub load: f32,
    /// What a failed proof showed the estimate to be short of.
    pub penalty: f32,
}

impl Status {
    /// A penalty from which no triangle can pass.
    pub const MUST_SPLIT: f32 = 1.0;

    pub const NEW: Self = Self { standing: Standing::Failing, load: f32::INFINITY, penalty: 0.0 };

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        matches!(self.standing, Standing::Failing | Standing::Leaning)
    }
}

impl Sheet<'_> {
    #[inline]
    pub fn judge(&self, corners: [u32; 3], penalty: f32) -> Status {
        let [a, b, c] = self.sites(corners);
        let poles = u8::from(a.pole.exists()) + u8::from(b.pole.exists()) + u8::from(c.pole.exists());
        let same_pole = |a: Pole, b: Pole| a.exists() && a == b;
        if poles >= 2 && (same_pole(a.pole, b.pole) || same_pole(b.pole, c.pole) || same_pole(c.pole, a.pole)) {
            return Status { standing: Standing::Collapsed, load: 0.0, penalty: 0.0 };
        }
        let load = self.gauge.load(a, b, c) + f64::from(penalty);
        let standing = match load <= PASS && poles < 2 {
            true if self.gauge.leans(a, b, c) => return self.judge_lean(corners, load as f32, penalty),
            true => Standing::Passing,
            false => Standing::Failing,
        };
        Status { standing, load: load as f32, penalty }
    }

    #[cold]
    fn judge_lean(&self, corners: [u32; 3], load: f32, penalty: f32) -> Status {
        let vertices = corners.map(|vertex| self.vertex(vertex));
        let goes_round = |(a, b): (&Vertex, &Vertex)| {
            let step = b.site.uv - a.site.uv;
            a.site.regular
                && b.site.regular
                && a.generation.max(b.generation) == 0
                && a.metric.of(step).min(b.metric.of(step)) > ROUND_TRIP
        };
        if (0..3).map(|k| (vertices[k], vertices[(k + 1) % 3])).any(goes_round) {
            return Status { penalty, ..Status::NEW };
        }
        // Beside a cusp, curing one sliver can make two more without end. One without area has to go.
        let [a, b, c] = vertices.map(|vertex| vertex.site.point + self.gauge.chart.origin);
        let (area, generation) =
            ((b - a).cross(c - a).length(), vertices.iter().map(|vertex| vertex.generation).max().unwrap_or(0));
        let width = 2.0 * area / (a.distance(b) + b.distance(c) + c.distance(a)) / self.gauge.detail();
        let is_curable =
            area == 0.0 || !INCURABLE.iter().any(|&(splits, widest)| generation >= splits && width < widest);
        Status { standing: if is_curable { Standing::Leaning } else { Standing::Passing }, load, penalty }
    }
}
