//! A stitched model with a chart for each panel: what both meshers start from.

use rayon::prelude::*;

use super::border::Border;
use super::chart::Chart;
use super::forecast::Forecast;
use super::gauge::Gauge;
use super::limits::Limits;
use crate::model::{Model, Panel, Topology};

/// No panel is meshed more finely than this many times its rounding and its gap to its edges.
const PRECISION_MARGIN: f64 = 8.0;
const GAP_MARGIN: f64 = 2.0;

/// If the tolerance is finer than that, it will be missed anyway, and this share of the panel's size
/// takes its place.
const CONSOLATION: f64 = 1e-6;

/// In sizes of a panel.
const LOOSEST: f64 = 1e3;

pub(super) struct Job<'a> {
    pub topology: &'a Topology,
    pub charts: Vec<Chart>,
    /// For each panel, about how far its border is from the edges that stand for it.
    gaps: Vec<f64>,
    /// The widest of those that a CAD file has, whether or not it is counted.
    pub widest_gap: f64,
}

impl<'a> Job<'a> {
    pub fn new(model: &Model, topology: &'a Topology, limits: &Limits) -> Self {
        let prepare = |panel: &Panel| {
            let mut chart = Chart::new(model.surface(panel.face), panel);
            let gap = gap(Border { topology, panel, chart: &chart, gap: 0.0 });
            // No refining closes a gap that the file has, so a wide one is reported on its own.
            chart.ignores_gap =
                panel.shell.is_some() && PRECISION_MARGIN * chart.rounding + GAP_MARGIN * gap > limits.tolerance;
            (chart, gap)
        };
        let (charts, mut gaps): (Vec<_>, Vec<_>) = topology.panels.par_iter().with_min_len(8).map(prepare).unzip();
        let of_parts = gaps.iter().zip(&topology.panels).filter(|(_, panel)| panel.shell.is_some());
        let widest_gap = of_parts.map(|(gap, _)| *gap).fold(0.0, f64::max);
        gaps.iter_mut().zip(&charts).filter(|(_, chart)| chart.ignores_gap).for_each(|(gap, _)| *gap = 0.0);
        Self { topology, charts, gaps, widest_gap }
    }

    pub fn border(&self, panel: usize) -> Border<'_> {
        Border {
            topology: self.topology,
            panel: &self.topology.panels[panel],
            chart: &self.charts[panel],
            gap: self.gaps[panel],
        }
    }

    /// The limits, with a tolerance that refining this panel can reach.
    pub fn attainable(&self, panel: usize, limits: &Limits) -> Limits {
        let finest = PRECISION_MARGIN * self.charts[panel].rounding + GAP_MARGIN * self.gaps[panel];
        let tolerance = if limits.tolerance < finest {
            finest.max(CONSOLATION * self.charts[panel].size)
        } else {
            limits.tolerance
        };
        // A tolerance larger than the panel asks for nothing more, and would drown the bound's digits.
        let tolerance =
            if tolerance.is_finite() { tolerance.min(finest + self.charts[panel].size * LOOSEST) } else { tolerance };
        Limits {
            tolerance,
            detail: limits.detail.max(if tolerance.is_finite() { tolerance } else { finest }),
            angle_floor: limits.angle_floor.max(finest),
            ..*limits
        }
    }

    /// The same for the chords of its border, which have to leave room for its gap.
    pub fn attainable_on_border(&self, panel: usize, limits: &Limits) -> Limits {
        let own = self.attainable(panel, limits);
        Limits {
            tolerance: own.tolerance - if self.topology.panels[panel].is_trimmed { self.gaps[panel] } else { 0.0 },
            ..own
        }
    }

    pub fn forecasts(&self, limits: &Limits) -> Vec<Forecast> {
        let forecast = |(panel, chart): (usize, &Chart)| {
            let own = &self.topology.panels[panel];
            let region = self.topology.regions[own.face.index()].as_ref().filter(|_| own.is_trimmed);
            Forecast::of(
                &Gauge::new(
                    chart,
                    &Limits { tolerance: limits.tolerance.max(chart.rounding), ..self.attainable(panel, limits) },
                ),
                |uv| region.is_none_or(|region| region.holds(chart.surface_uv(uv))),
            )
        };
        self.charts.par_iter().enumerate().with_min_len(8).map(forecast).collect()
    }
}

fn gap(border: Border) -> f64 {
    let off = |uv, position: glam::DVec3| border.chart.jet(uv).point.distance(position - border.chart.origin);
    let mut gap = border.chart.parameter_rounding();
    for index in 0..border.panel.border.len() {
        let (stretch, edge) = border.stretch(index);
        gap =
            gap.max(off(border.chart.along(stretch, stretch.run[0]), border.topology.vertices[stretch.start.index()]));
        if let Some(edge) = edge.filter(|edge| !edge.is_exact) {
            let points = edge.curve.probes(edge.range).map(|t| border.point(index, edge, t));
            gap = points.fold(gap, |gap, point| gap.max(off(point.uv, point.position)));
        }
    }
    gap
}
