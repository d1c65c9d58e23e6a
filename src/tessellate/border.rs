//! The points round a panel. Every panel at an edge takes them from the edge's one list of
//! parameters, so their positions are equal to the last bit and no crack can open.

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::Chart;
use crate::model::{Edge, EdgeId, EdgeUse, Panel, Topology};

/// For each edge, the rising parameters of its points, without those of its ends.
pub(super) type Divisions = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug)]
pub(super) struct BorderPoint {
    pub uv: DVec2,
    pub position: DVec3,
    /// The stretch of the panel's border that goes on from here.
    pub stretch: usize,
    /// The parameter on that stretch's edge.
    pub t: f64,
}

/// One panel's border in its chart.
#[derive(Clone, Copy)]
pub(super) struct Border<'a> {
    pub topology: &'a Topology,
    pub panel: &'a Panel,
    pub chart: &'a Chart,
    /// About how far it is from the edges that stand for it.
    pub gap: f64,
}

impl<'a> Border<'a> {
    pub fn stretch(&self, stretch: usize) -> (&'a EdgeUse, Option<&'a Edge>) {
        let stretch = &self.panel.border[stretch];
        (stretch, stretch.edge.map(|edge| &self.topology.edges[edge.index()]))
    }

    /// All the points, stretch by stretch. A pole has one at each end of its side.
    pub fn points<D: AsRef<[f64]>>(&self, division: impl Fn(EdgeId) -> D) -> Vec<BorderPoint> {
        let mut points = Vec::with_capacity(256);
        for (index, stretch) in self.panel.border.iter().enumerate() {
            let edge = self.stretch(index).1;
            points.push(BorderPoint {
                uv: self.chart.along(stretch, stretch.run[0]),
                position: self.topology.vertices[stretch.start.index()],
                stretch: index,
                t: edge.map_or(0.0, |edge| edge.range[usize::from(!stretch.forward)]),
            });
            if let (Some(id), Some(edge)) = (stretch.edge, edge) {
                let first = points.len();
                points.extend(division(id).as_ref().iter().map(|&t| self.point(index, edge, t)));
                if !stretch.forward {
                    points[first..].reverse();
                }
            }
        }
        points
    }

    pub fn point(&self, stretch: usize, edge: &Edge, t: f64) -> BorderPoint {
        let used = &self.panel.border[stretch];
        BorderPoint { uv: self.chart.along(used, used.on_side(edge, t)), position: edge.curve.point(t), stretch, t }
    }
}

/// For each edge, the fewest segments that keep it apart from itself and from other edges, and
/// that give a panel between two poles a vertex that is neither.
pub(super) fn least_segments(topology: &Topology) -> Vec<usize> {
    let ends = |edge: &Edge| (edge.ends[0].min(edge.ends[1]), edge.ends[0].max(edge.ends[1]));
    let mut between = FxHashMap::<_, usize>::default();
    topology.edges.iter().for_each(|edge| *between.entry(ends(edge)).or_default() += 1);
    let stretches = topology.panels.iter().flat_map(|panel| &panel.border);
    let poles: FxHashSet<_> = stretches.filter(|stretch| stretch.edge.is_none()).map(|stretch| stretch.start).collect();
    let least = |edge: &Edge| match edge.ends {
        [start, end] if start == end => 3,
        [start, end] if poles.contains(&start) && poles.contains(&end) => 2,
        _ => between[&ends(edge)].min(2),
    };
    topology.edges.iter().map(least).collect()
}
