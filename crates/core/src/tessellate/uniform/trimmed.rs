//! The uniform mesh of a trimmed subface: the grid's points that lie well inside it, and its boundary.

use glam::DVec2;
use loftsman_spline::bezier::mix;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::{division, grid_lines};
use crate::model::{Coedge, Edge, EdgeId, Pcurve, Side};
use crate::tessellate::Job;
use crate::tessellate::adaptive::Gridded;
use crate::tessellate::chart::Chart;
use crate::tessellate::estimator::ErrorEstimator;
use crate::tessellate::polygon::{BoundaryPolygon, Splitting};

/// A grid point nearer than this many cells to the boundary would make a sliver, and is left out.
const CLEARANCE: f64 = 0.4;

/// A trim is measured in this many steps for each of its knot spans.
const STEPS: usize = 24;

/// Neighbours' points can make a boundary polygon cross itself again, but hardly ever twice.
const ROUNDS: usize = 6;

/// The points of every edge that a trimmed subface has.
pub(super) type TrimDivisions = FxHashMap<EdgeId, Vec<f64>>;

pub(super) fn divisions(job: &Job, segments: usize) -> TrimDivisions {
    let (mut all, brep) = (TrimDivisions::default(), &*job.brep);
    let trimmed = || (0..brep.subfaces.len()).filter(|&subface| brep.subfaces[subface].is_trimmed);
    let least = &job.atlas.least_segments;
    for id in trimmed().flat_map(|subface| &brep.subfaces[subface].boundary).filter_map(|coedge| coedge.edge) {
        all.entry(id).or_insert_with(|| divide(job, &brep.edges[id.index()], segments, least[id.index()]));
    }
    let splitting = |subface: usize| Splitting::crossing(&job.atlas.charts[subface], job.detail);
    for _ in 0..ROUNDS {
        let splits: Vec<_> = trimmed()
            .flat_map(|subface| {
                BoundaryPolygon::new(job.boundary(subface), |edge| &all[&edge], splitting(subface)).splits
            })
            .collect();
        if splits.is_empty() {
            break;
        }
        splits.into_iter().for_each(|(edge, t)| all.entry(edge).or_default().push(t));
        for points in all.values_mut() {
            points.sort_by(f64::total_cmp);
            points.dedup();
        }
    }
    all
}

/// An edge that is a side of some subface is divided by the grid's lines, unless a trim needs more.
fn divide(job: &Job, edge: &Edge, segments: usize, least: usize) -> Vec<f64> {
    let is_beside_grid = edge.uses.iter().any(|at| !job.brep.subfaces[at.0].is_trimmed);
    let of_trims =
        edge.uses.iter().filter_map(|&at| along_trim(&job.atlas.charts[at.0], job.brep.coedge(at), edge, segments));
    let even = (1..least).map(|step| mix(edge.range[0], edge.range[1], step as f64 / least as f64)).collect();
    let (by_lines, mut parameters) =
        (division(job, edge, segments), of_trims.chain([even]).max_by_key(Vec::len).unwrap_or_default());
    if parameters.len() <= by_lines.len() {
        return by_lines;
    }
    // A plain grid must have its own points.
    parameters.retain(|t| {
        !is_beside_grid || by_lines.iter().all(|line| (line - t).abs() > 1e-6 * (edge.range[1] - edge.range[0]))
    });
    parameters.extend(by_lines.iter().filter(|_| is_beside_grid));
    parameters.sort_by(f64::total_cmp);
    parameters
}

/// Where a value lies among a chart's grid lines, counted in cells.
fn in_cells(chart: &Chart, uv: DVec2, segments: usize) -> DVec2 {
    chart.in_spans(uv) * segments as f64
}

/// A segment for each cell that it passes, and `segments` of them for each quarter turn that it makes.
fn along_trim(chart: &Chart, coedge: &Coedge, edge: &Edge, segments: usize) -> Option<Vec<f64>> {
    let Pcurve::Trim(trim) = &coedge.pcurve else { return None };
    let spans = trim.curve.knots().spans_in([coedge.run[0].min(coedge.run[1]), coedge.run[0].max(coedge.run[1])]);
    let mut places: Vec<_> = spans
        .flat_map(|span| (0..=STEPS).map(move |step| mix(span.range[0], span.range[1], step as f64 / STEPS as f64)))
        .collect();
    places.dedup();
    let (mut table, mut direction) = (vec![(*places.first()?, 0.0)], None);
    for &[from, to] in places.array_windows() {
        let [a, b] = [from, to].map(|s| chart.along(coedge, s));
        let step = (b - a) * chart.extent;
        let turn =
            direction.replace(step).map_or(0.0, |before: DVec2| before.perp_dot(step).atan2(before.dot(step)).abs());
        let cells = in_cells(chart, a, segments).distance(in_cells(chart, b, segments));
        table.push((
            to,
            table[table.len() - 1].1 + cells.max(segments as f64 * turn / std::f64::consts::FRAC_PI_2) + 1e-12,
        ));
    }
    let total = table[table.len() - 1].1;
    let count = (total - 1e-6).ceil().max(1.0);
    let at = |step: usize| {
        let goal = total * step as f64 / count;
        let after = table.partition_point(|entry| entry.1 < goal).clamp(1, table.len() - 1);
        let (low, high) = (table[after - 1], table[after]);
        coedge.on_edge(edge, mix(low.0, high.0, (goal - low.1) / (high.1 - low.1)))
    };
    let mut found: Vec<_> = (1..count as usize).map(at).filter(|&t| edge.range[0] < t && t < edge.range[1]).collect();
    found.sort_by(f64::total_cmp);
    found.dedup();
    Some(found)
}

/// A pole is joined to the points nearest to it. Where a trim has one nearer than the grid's first row,
/// a row is put level with it; otherwise one triangle would span the whole angle.
fn row_at_pole(chart: &Chart, side: Side, polygon: &BoundaryPolygon, lines: &[Vec<f64>; 2]) -> Vec<DVec2> {
    let (along, across, end) = (side.along(), 1 - side.along(), side.end() as f64);
    let at = |place: f64, level: f64| if along == 0 { DVec2::new(place, level) } else { DVec2::new(level, place) };
    if !chart.pole_at(at(0.5, end)).exists() {
        return Vec::new();
    }
    let depth = |level: f64| (level - end).abs();
    let first_row = depth(lines[across][if side.end() == 0 { 1 } else { lines[across].len() - 2 }]);
    let points = polygon.points.iter().map(|point| point.uv);
    let near: Vec<_> = points.filter(|uv| uv[across] != end && depth(uv[across]) < 0.999 * first_row).collect();
    let Some(level) = near.iter().map(|uv| uv[across]).min_by(|&a, &b| depth(a).total_cmp(&depth(b))) else {
        return Vec::new();
    };
    let is_clear = |&&[before, line, after]: &&[f64; 3]| {
        let room = CLEARANCE * (line - before).min(after - line);
        near.iter().all(|uv| (uv[along] - line).abs() >= room || depth(uv[across]) > 2.0 * depth(level))
    };
    lines[along].array_windows().filter(is_clear).map(|three| at(three[1], level)).collect()
}

/// `None` if its boundary bounds no region.
pub(super) fn mesh(job: &Job, subface: usize, segments: usize, divisions: &TrimDivisions) -> Option<Gridded> {
    let (boundary, chart) = (job.boundary(subface), &job.atlas.charts[subface]);
    let polygon = BoundaryPolygon::new(boundary, |edge| &divisions[&edge], Splitting::None);
    let mut crowded = FxHashSet::default();
    for ends in polygon.chords() {
        let [from, to] = ends.map(|uv| in_cells(chart, uv.clamp(DVec2::ZERO, DVec2::ONE), segments));
        let steps = (from.distance(to) / CLEARANCE * 2.0) as usize + 1;
        let passed = (0..=steps).map(|step| from.lerp(to, step as f64 / steps as f64));
        crowded.extend(
            passed
                .filter(|at| at.distance(at.round()) < CLEARANCE)
                .map(|at| at.round().to_array().map(|cell| cell as usize)),
        );
    }
    let lines = [0, 1].map(|axis| grid_lines(chart, axis, segments).collect::<Vec<_>>());
    let inner = (1..lines[1].len() - 1).flat_map(|j| (1..lines[0].len() - 1).map(move |i| [i, j]));
    let nodes = inner.filter(|at| !crowded.contains(at)).map(|[i, j]| DVec2::new(lines[0][i], lines[1][j]));
    let nodes: Vec<_> =
        nodes.chain(Side::ALL.into_iter().flat_map(|side| row_at_pole(chart, side, &polygon, &lines))).collect();
    // In its cells a flat strip's holes would be slivers, which are slow to triangulate.
    let scale =
        if chart.is_parallelogram() { chart.extent } else { DVec2::from(lines.map(|lines| lines.len() as f64)) };
    let region = polygon.triangulate_or_untangle(boundary, &nodes, scale)?;
    Some(Gridded::new(boundary, &ErrorEstimator::for_distance(chart), region))
}
