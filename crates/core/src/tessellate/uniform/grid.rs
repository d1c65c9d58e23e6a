//! One subface's grid, fitted to the points that its neighbours have on shared edges.

use glam::{DVec2, DVec3};
use loftsman_spline::Span;
use loftsman_spline::bezier::mix;
use smallvec::{SmallVec, smallvec};

use super::rows::{self, Table};
use super::trimmed::TrimDivisions;
use crate::model::{Edge, Side};
use crate::tessellate::Job;
use crate::tessellate::boundary::{Boundary, BoundaryPoint};
use crate::tessellate::chart::Chart;
use crate::tessellate::piece::{Piece, Slot};
use crate::tessellate::sample::SurfacePoint;

/// A vertex on the boundary.
#[derive(Clone, Copy)]
struct RingPoint {
    vertex: u32,
    uv: DVec2,
    position: DVec3,
    /// Whether the position is known to be the surface's point at `uv`, up to rounding.
    is_exact: bool,
}

pub(super) struct Grid<'a> {
    pub chart: &'a Chart,
    segments: usize,
    boundary: Boundary<'a>,
    /// The grid lines in the unit square.
    lines: [Vec<f64>; 2],
    /// Anticlockwise: the grid's own boundary vertices, and between them any that neighbours need.
    ring: Vec<RingPoint>,
    /// For each of the grid's own boundary vertices in turn, its place in `ring`.
    places: Vec<u32>,
    /// The triangles of the cells along the boundary, if any of them is not simply cut in two.
    edge_cells: Option<Vec<[u32; 3]>>,
    /// Whether a triangle was left out because two corners are one point that is not a pole, as when
    /// one cell goes right round a tube. The others then do not cover the subface.
    pub is_pinched: bool,
}

/// A grid with the tables to evaluate it.
pub(super) struct GridWithTables<'a>(pub &'a Grid<'a>, pub [&'a Table; 2]);

pub(super) fn grid_lines(chart: &Chart, axis: usize, segments: usize) -> impl Iterator<Item = f64> + '_ {
    let inside = move |span: &[f64]| {
        let (low, high) = (span[0], span[1]);
        (0..segments).map(move |line| mix(low, high, line as f64 / segments as f64))
    };
    chart.breaks[axis].windows(2).flat_map(inside).chain([1.0])
}

/// The parameters at which any subface's grid lines meet an edge, between its ends.
pub(super) fn division(job: &Job, edge: &Edge, segments: usize) -> Vec<f64> {
    if edge.is_exact {
        let inside = |span: Span| {
            (0..segments).map(move |line| mix(span.range[0], span.range[1], line as f64 / segments as f64))
        };
        return edge.curve.knots().spans().flat_map(inside).skip(1).collect();
    }
    let mut all = edge.range.to_vec();
    let same = 1e-12 * (edge.range[1] - edge.range[0]);
    for &at in &edge.uses {
        let (coedge, chart, tolerance) =
            (job.brep.coedge(at), &job.atlas.charts[at.0], job.brep.subfaces[at.0].tolerance);
        let (Some(axis), [from, to]) = (coedge.side().map(Side::along), coedge.run) else { continue };
        let on_side =
            grid_lines(chart, axis, segments).map(|line| mix(chart.ranges[axis][0], chart.ranges[axis][1], line));
        let is_new = |&t: &f64| {
            let after = all.partition_point(|&known| known < t).clamp(1, all.len() - 1);
            let (low, high) = (all[after - 1], all[after]);
            let gap = (t - low).min(high - t);
            let nearest = if t - low < high - t { low } else { high };
            gap > same
                && (gap > 0.001 * (high - low) || edge.curve.point(t).distance(edge.curve.point(nearest)) > tolerance)
        };
        let new: Vec<f64> = on_side
            .filter(|&s| from.min(to) < s && s < from.max(to))
            .map(|s| coedge.on_edge(edge, s))
            .filter(is_new)
            .collect();
        all.extend(new);
        all.sort_by(f64::total_cmp);
    }
    all.pop();
    all.remove(0);
    all
}

impl<'a> Grid<'a> {
    pub fn new(job: &'a Job, subface: usize, segments: usize, trims: &TrimDivisions) -> Self {
        let boundary = job.boundary(subface);
        let chart = boundary.chart;
        let lines = [0, 1].map(|axis| grid_lines(chart, axis, segments).collect());
        let mut grid = Self {
            chart,
            boundary,
            segments,
            lines,
            ring: Vec::new(),
            places: Vec::new(),
            edge_cells: None,
            is_pinched: false,
        };
        let points = boundary.points(|edge| {
            trims.get(&edge).cloned().unwrap_or_else(|| division(job, &job.brep.edges[edge.index()], segments))
        });
        grid.ring.reserve(points.len());
        grid.places.reserve(points.len() + 1);
        let mut rest = &points[..];
        for side in Side::ALL {
            let count = rest.iter().take_while(|point| boundary.coedge(point.coedge).0.side() == Some(side)).count();
            let is_exact = boundary.coedge(rest[0].coedge).1.is_some_and(|edge| edge.is_exact);
            grid.fit_side(side, &rest[..count], rest.get(count).unwrap_or(&points[0]), is_exact);
            rest = &rest[count..];
        }
        grid.places.push(grid.ring.len() as u32);
        let has_collapsed_edge =
            grid.ring.iter().zip(grid.ring.iter().cycle().skip(1)).any(|(a, b)| a.position == b.position);
        if has_collapsed_edge || grid.added() > 0 {
            let (edge_cells, is_pinched) = grid.boundary_triangles();
            (grid.edge_cells, grid.is_pinched) = (Some(edge_cells), is_pinched);
        }
        grid
    }

    /// Gives each grid vertex of a side the nearest boundary point, and adds a vertex for each other.
    fn fit_side(&mut self, side: Side, points: &[BoundaryPoint], end: &BoundaryPoint, is_exact: bool) {
        let (axis, cells) = (side.along(), self.cells());
        let point = |index: usize| points.get(index).unwrap_or(end);
        let mut taken = 0;
        for step in 0..=cells[axis] {
            let mut at = [side.end() * cells[0], side.end() * cells[1]];
            at[axis] = if side.rises() { step } else { cells[axis] - step };
            let uv = side.point(self.lines[axis][at[axis]]);
            let off = |index: usize| (point(index).uv[axis] - uv[axis]).abs();
            let mut nearest = if step == cells[axis] { points.len() } else { taken };
            while step > 0 && nearest < points.len() && off(nearest + 1) <= off(nearest) {
                nearest += 1;
            }
            for extra in &points[(taken + 1).min(nearest)..nearest] {
                let vertex = (self.lines[0].len() * self.lines[1].len() + self.ring.len() - self.places.len()) as u32;
                self.ring.push(RingPoint { vertex, uv: extra.uv, position: extra.position, is_exact: false });
            }
            taken = nearest;
            if step < cells[axis] {
                self.places.push(self.ring.len() as u32);
                self.ring.push(RingPoint {
                    vertex: self.number(at),
                    uv,
                    position: point(nearest).position,
                    is_exact: is_exact && step > 0,
                });
            }
        }
    }

    fn cells(&self) -> [usize; 2] {
        [self.lines[0].len() - 1, self.lines[1].len() - 1]
    }

    /// How many vertices the boundary has beyond the grid's own.
    fn added(&self) -> usize {
        self.ring.len() + 1 - self.places.len()
    }

    fn number(&self, [i, j]: [usize; 2]) -> u32 {
        (j * self.lines[0].len() + i) as u32
    }

    /// How many of the grid's own boundary vertices come before this one, if it is one.
    fn round_boundary(&self, [i, j]: [usize; 2]) -> Option<usize> {
        let [width, height] = self.cells();
        match (i, j) {
            (_, 0) => Some(i),
            _ if i == width => Some(width + j),
            _ if j == height => Some(2 * width + height - i),
            (0, _) => Some(2 * (width + height) - j),
            _ => None,
        }
    }

    /// A cell's two triangles. A diagonal ends in each corner of the subface: one that cut the corner
    /// off might be the neighbour's too, or have no area behind it.
    #[inline(always)]
    fn halves(&self, [i, j]: [usize; 2]) -> [[[usize; 2]; 3]; 2] {
        let ([width, height], [a, b, c, d]) = (self.cells(), [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]]);
        if b == [width, 0] || d == [0, height] { [[a, b, d], [b, c, d]] } else { [[a, b, c], [a, c, d]] }
    }

    /// The ranges of the cells that are simply cut in two.
    fn plain_cells(&self) -> [std::ops::Range<usize>; 2] {
        let margin = usize::from(self.edge_cells.is_some());
        self.cells().map(|cells| margin..(cells - margin).max(margin))
    }

    /// The boundary cells' triangles, as places in the ring or, past its length, grid vertices; and
    /// [`Self::is_pinched`].
    fn boundary_triangles(&self) -> (Vec<[u32; 3]>, bool) {
        let ([width, height], ring) = (self.cells(), self.ring.len() as u32);
        let columns = |j: usize| (0..width).step_by(if j == 0 || j + 1 == height { 1 } else { (width - 1).max(1) });
        let name = |at: [usize; 2]| self.round_boundary(at).map_or(ring + self.number(at), |count| self.places[count]);
        let (mut edge_cells, mut is_pinched) = (Vec::new(), false);
        for corners in (0..height).flat_map(|j| columns(j).map(move |i| [i, j])).flat_map(|cell| self.halves(cell)) {
            let mut parts: SmallVec<[[u32; 3]; 4]> = smallvec![corners.map(name)];
            for k in (0..3).filter(|_| self.added() > 0) {
                let (Some(from), Some(to)) =
                    (self.round_boundary(corners[k]), self.round_boundary(corners[(k + 1) % 3]))
                else {
                    continue;
                };
                if (from + 1) % (self.places.len() - 1) == to {
                    for extra in self.places[from] + 1..self.places[from + 1] {
                        split_side(&mut parts, [extra - 1, self.places[to]], extra);
                    }
                }
            }
            for part in parts {
                let ends =
                    |k: usize| Some((self.ring.get(part[k] as usize)?, self.ring.get(part[(k + 1) % 3] as usize)?));
                match (0..3).filter_map(ends).find(|(a, b)| a.position == b.position) {
                    Some((a, b)) => {
                        is_pinched |=
                            !self.chart.pole_at(a.uv).exists() || self.chart.pole_at(a.uv) != self.chart.pole_at(b.uv)
                    }
                    None => edge_cells.push(part),
                }
            }
        }
        (edge_cells, is_pinched)
    }

    fn ring_sample(&self, point: &RingPoint) -> SurfacePoint {
        self.boundary.on_edge(SurfacePoint::at(self.chart, point.uv), point.position)
    }

    fn sample(&self, at: [usize; 2]) -> SurfacePoint {
        match self.round_boundary(at) {
            Some(count) => self.ring_sample(&self.ring[self.places[count] as usize]),
            None => SurfacePoint::at(self.chart, DVec2::new(self.lines[0][at[0]], self.lines[1][at[1]])),
        }
    }

    /// The corners of every triangle.
    pub fn samples(&self) -> impl Iterator<Item = [SurfacePoint; 3]> + Clone + '_ {
        let [columns, rows] = self.plain_cells();
        let row = move |j: usize| {
            let mut left = [self.sample([columns.start, j]), self.sample([columns.start, j + 1])];
            columns.clone().flat_map(move |i| {
                let sides = [left, [self.sample([i + 1, j]), self.sample([i + 1, j + 1])]];
                left = sides[1];
                self.halves([i, j]).map(|half| half.map(|at| sides[at[0] - i][at[1] - j]))
            })
        };
        let named = |name: u32| match (name as usize).checked_sub(self.ring.len()) {
            Some(number) => self.sample([number % self.lines[0].len(), number / self.lines[0].len()]),
            None => self.ring_sample(&self.ring[name as usize]),
        };
        self.edge_cells.iter().flatten().map(move |triangle| triangle.map(named)).chain(rows.flat_map(row))
    }

    /// The farthest that a boundary vertex is from the surface's point at its uv.
    pub fn gap(&self) -> f64 {
        let off =
            |point: &RingPoint| (point.position - self.chart.origin).distance_squared(self.chart.jet(point.uv).point);
        self.ring
            .iter()
            .filter(|point| !point.is_exact && !self.boundary.ignores_gap)
            .map(off)
            .fold(0.0, f64::max)
            .sqrt()
            .max(self.boundary.gap)
    }

    pub fn triangle_count(&self) -> usize {
        let [columns, rows] = self.plain_cells();
        2 * columns.len() * rows.len() + self.edge_cells.as_ref().map_or(0, Vec::len)
    }
}

/// Splits the triangle that has the side `from`–`to` at `middle`.
fn split_side(parts: &mut SmallVec<[[u32; 3]; 4]>, [from, to]: [u32; 2], middle: u32) {
    let sides = (0..parts.len()).rev().flat_map(|part| (0..3).map(move |k| (part, k)));
    if let Some((part, k)) =
        sides.into_iter().find(|&(part, k)| parts[part][k] == from && parts[part][(k + 1) % 3] == to)
    {
        parts.push([middle, to, parts[part][(k + 2) % 3]]);
        parts[part][(k + 1) % 3] = middle;
    }
}

impl Piece for GridWithTables<'_> {
    fn size(&self) -> (usize, usize) {
        (self.0.lines[0].len() * self.0.lines[1].len() + self.0.added(), self.0.triangle_count())
    }

    fn write(&self, slot: &mut Slot) {
        let Self(grid, tables) = *self;
        rows::evaluate(grid.chart, &grid.lines, grid.segments, tables, slot);
        for point in &grid.ring {
            let vertex = point.vertex as usize;
            slot.positions[vertex] = point.position;
            if vertex >= slot.positions.len() - grid.added() {
                slot.normals[vertex] = grid.ring_sample(point).exact_normal(grid.chart) * slot.sign();
                slot.uvs[vertex] = grid.chart.surface_uv(point.uv);
            }
        }

        let ([columns, rows], place) = (grid.plain_cells(), slot.placement());
        let (plain, edge_cells) = slot.triangles.split_at_mut(2 * columns.len() * rows.len());
        let above = grid.lines[0].len() as u32;
        for (j, row) in rows.zip(plain.as_chunks_mut::<2>().0.chunks_exact_mut(columns.len().max(1))) {
            let a = grid.number([columns.start, j]);
            let first = [place([a, a + 1, a + above + 1]), place([a, a + above + 1, a + above])];
            for (step, cell) in row.iter_mut().enumerate() {
                cell.as_flattened_mut()
                    .iter_mut()
                    .zip(first.as_flattened())
                    .for_each(|(vertex, first)| *vertex = first + step as u32);
            }
            for i in [columns.start, columns.end - 1] {
                row[i - columns.start] = grid.halves([i, j]).map(|half| place(half.map(|at| grid.number(at))));
            }
        }
        let vertex = |name: u32| {
            grid.ring.get(name as usize).map_or_else(|| name - grid.ring.len() as u32, |point| point.vertex)
        };
        edge_cells
            .iter_mut()
            .zip(grid.edge_cells.iter().flatten())
            .for_each(|(triangle, names)| *triangle = place(names.map(vertex)));
    }
}
