//! One panel's mesh while it is being made: the triangulation, and how each triangle stands.

use std::cell::RefCell;
use std::collections::VecDeque;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::PASS;
use super::fit::Fitter;
use super::triangulation::{Triangulation, next, previous};
use crate::model::{EdgeId, Side};
use crate::spline::bezier::{Coefficient, mix};
use crate::tessellate::border::{Border, BorderPoint, Divisions};
use crate::tessellate::chart::Pole;
use crate::tessellate::form::Form;
use crate::tessellate::gauge::{Cure, Gauge, Vertex};
use crate::tessellate::site::Site;

/// A pole's side is moved this far out of the unit square for triangulating. Edges to it then run
/// along one parameter line, as they do on the surface.
const POLE_DISTANCE: f64 = 1e7;

/// Flips at the start stop after this many rounds: where the metric varies, they may cycle.
const FLIP_ROUNDS: usize = 40;

/// A leaning triangle stays if so many splits have led to one of its corners, and it is narrower
/// than this share of the tolerance.
const INCURABLE: [(u8, f64); 3] = [(8, 0.004), (16, 0.05), (48, f64::INFINITY)];

/// A side of a leaning triangle with this squared length in the metric goes round to a place that
/// only happens to be near, as across a seam.
const ROUND_TRIP: f64 = 9.0;

/// The search for the middle of an edge stops after this many steps, or this near to it.
const MIDDLE_STEPS: usize = 10;
const MIDDLE_SLACK: f64 = 0.2;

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

    const NEW: Self = Self { standing: Standing::Failing, load: f32::INFINITY, penalty: 0.0 };

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        matches!(self.standing, Standing::Failing | Standing::Leaning)
    }
}

/// An edge with work to do on one side.
#[derive(Clone, Copy)]
pub(super) enum Front {
    /// The far side of this half-edge.
    Beyond(u32),
    /// The border edge that starts at this vertex.
    Border(u32),
}

/// Which edges a new vertex may flip.
#[derive(Clone, Copy)]
pub(super) enum Flips {
    /// Those of triangles that are not done.
    OpenOnly,
    Any,
}

/// What is kept of a sheet between rounds. The vertices' frames are large and quick to find again.
#[derive(Default)]
pub(super) struct Layout {
    pub mesh: Triangulation,
    pub status: Vec<Status>,
    pub on_border: FxHashMap<u32, BorderPoint>,
}

pub(super) struct Sheet<'a> {
    pub border: Border<'a>,
    pub gauge: &'a Gauge<'a>,
    pub mesh: Triangulation,
    pub vertices: Vec<Vertex>,
    pub status: Vec<Status>,
    pub on_border: FxHashMap<u32, BorderPoint>,
    pub front: VecDeque<Front>,
    /// Points that this sheet added to edges, which its neighbours have yet to get.
    pub edge_splits: Vec<(EdgeId, f64)>,
    /// Whether a flip may join two border vertices.
    pub allows_chords: bool,
    pub fitter: RefCell<Fitter>,
    /// Room for lists of half-edges.
    scratch: Vec<u32>,
}

impl<'a> Sheet<'a> {
    /// The triangulation of the border alone; `None` if rounding has made two of its points one.
    pub fn start(
        border: Border<'a>,
        gauge: &'a Gauge<'a>,
        divisions: &Divisions,
        expected_triangles: usize,
    ) -> Option<Self> {
        let points = border.points(|edge| &divisions[edge.index()]);
        let mut vertices = Vec::with_capacity(points.len() + expected_triangles / 2);
        vertices.extend(points.iter().map(|point| border_vertex(gauge, point)));
        let plane: Vec<_> = vertices.iter().map(|vertex| in_plane(&vertex.site)).collect();
        let regular = || vertices.iter().filter(|vertex| vertex.site.regular);
        let scale =
            regular().map(|vertex| DVec2::new(vertex.metric.uu, vertex.metric.vv).map(f64::sqrt)).sum::<DVec2>();
        let scale = (scale / scale.max_element()).max(DVec2::splat(1e-6));
        let corners = Side::ALL
            .map(|side| points.iter().take_while(|point| border.stretch(point.stretch).0.side != side).count() as u32);
        let mut mesh = Triangulation::of_border(plane.clone(), scale)
            .or_else(|| Triangulation::of_border_by_fans(plane, corners))?;
        mesh.reserve(expected_triangles / 2);
        let mut status = Vec::with_capacity(points.len() + expected_triangles);
        status.resize(mesh.triangle_count(), Status::NEW);

        let mut sheet =
            Self::with(border, gauge, Layout { mesh, status, on_border: (0..).zip(points).collect() }, vertices);
        sheet.flip_to_metric();
        (0..sheet.mesh.triangle_count() as u32).for_each(|triangle| sheet.assess(triangle));
        Some(sheet)
    }

    pub fn resume(border: Border<'a>, gauge: &'a Gauge<'a>, layout: Layout) -> Self {
        let vertex = |(&uv, index)| {
            layout.on_border.get(&index).map_or_else(|| gauge.vertex(uv), |point| border_vertex(gauge, point))
        };
        let vertices = layout.mesh.points.iter().zip(0..).map(vertex).collect();
        Self::with(border, gauge, layout, vertices)
    }

    fn with(
        border: Border<'a>,
        gauge: &'a Gauge<'a>,
        Layout { mesh, status, on_border }: Layout,
        vertices: Vec<Vertex>,
    ) -> Self {
        Self {
            border,
            gauge,
            mesh,
            vertices,
            status,
            on_border,
            front: VecDeque::new(),
            edge_splits: Vec::new(),
            allows_chords: true,
            fitter: RefCell::default(),
            scratch: Vec::new(),
        }
    }

    pub fn suspend(mut self) -> Layout {
        self.mesh.shrink_to_fit();
        self.status.shrink_to_fit();
        Layout { mesh: self.mesh, status: self.status, on_border: self.on_border }
    }

    #[inline(always)]
    pub fn vertex(&self, vertex: u32) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    #[inline(always)]
    pub fn site(&self, vertex: u32) -> &Site {
        &self.vertices[vertex as usize].site
    }

    #[inline(always)]
    pub fn sites(&self, [a, b, c]: [u32; 3]) -> [&Site; 3] {
        [self.site(a), self.site(b), self.site(c)]
    }

    /// Where a vertex is in the model.
    pub fn position(&self, vertex: u32) -> DVec3 {
        if self.mesh.is_on_border(vertex) {
            self.on_border[&vertex].position
        } else {
            self.gauge.chart.origin + self.site(vertex).point
        }
    }

    #[inline(always)]
    pub fn is_open(&self, half: u32) -> bool {
        self.status[half as usize / 3].is_open()
    }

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

    /// Judges a triangle that is new.
    #[inline]
    pub fn assess(&mut self, triangle: u32) {
        self.status[triangle as usize] = self.judge(self.mesh.triangle(triangle), 0.0);
    }

    /// Queues the edges of a triangle that have work on one side only.
    #[inline]
    pub fn queue_edges(&mut self, triangle: u32) {
        (0..3).for_each(|k| self.queue_edge(3 * triangle + k));
    }

    pub fn add_vertex(&mut self, vertex: Vertex) -> u32 {
        self.vertices.push(vertex);
        self.mesh.add_vertex(vertex.site.uv)
    }

    /// Flips edges round a vertex that was just joined in until they are Delaunay in the metric, and
    /// judges its triangles.
    pub fn settle(&mut self, vertex: u32, flips: Flips) {
        self.status.resize(self.mesh.triangle_count(), Status::NEW);
        let on_border = !self.allows_chords && self.mesh.is_on_border(vertex);
        let mut pending = std::mem::take(&mut self.scratch);
        pending.clear();
        pending.extend(self.mesh.star(vertex).map(next));
        while let Some(half) = pending.pop() {
            let Some(twin) = self.mesh.twin(half) else { continue };
            let yields = matches!(flips, Flips::Any)
                || self.is_open(twin)
                || self.status[twin as usize / 3].standing == Standing::Collapsed;
            if yields && !(on_border && self.mesh.is_on_border(self.mesh.apex(twin))) && self.prefers_flip(half, twin) {
                pending.extend_from_slice(&self.mesh.flip(half, twin));
            }
        }
        pending.extend(self.mesh.star(vertex));
        pending.iter().for_each(|half| self.assess(half / 3));
        for &half in &pending {
            // Each triangle answers for one spoke and its rim, so that no edge is queued twice.
            self.queue_edge(half);
            self.queue_edge(next(half));
        }
        if let Some(&last) = pending.last().filter(|&&last| self.mesh.twin(previous(last)).is_none()) {
            self.queue_edge(previous(last));
        }
        self.scratch = pending;
    }

    #[inline(always)]
    fn queue_edge(&mut self, half: u32) {
        let is_done = |half: u32| !self.is_open(half) && self.status[half as usize / 3].standing != Standing::Collapsed;
        let front = match self.mesh.twin(half) {
            None if self.is_open(half) => Front::Border(self.mesh.from(half)),
            Some(twin) if self.is_open(half) && is_done(twin) => Front::Beyond(twin),
            Some(twin) if self.is_open(twin) && is_done(half) => Front::Beyond(half),
            _ => return,
        };
        self.front.push_back(front);
    }

    fn flip_to_metric(&mut self) {
        for _ in 0..FLIP_ROUNDS {
            let mut flipped = false;
            for half in 0..self.mesh.half_edge_count() {
                if let Some(twin) = self.mesh.twin(half).filter(|&twin| half < twin && self.prefers_flip(half, twin)) {
                    self.mesh.flip(half, twin);
                    flipped = true;
                }
            }
            if !flipped {
                return;
            }
        }
    }

    /// Whether the apex of `twin` is inside the circle through the triangle of `half`, in the metric.
    #[inline]
    fn prefers_flip(&self, half: u32, twin: u32) -> bool {
        let ([a, b, c], d) = (self.mesh.around(half), self.mesh.apex(twin));
        let quad = [self.vertex(a), self.vertex(b), self.vertex(c), self.vertex(d)];
        let ([a, b, c, d], metric) =
            if quad[0].site.regular & quad[1].site.regular & quad[2].site.regular & quad[3].site.regular {
                (
                    [quad[0].site.uv, quad[1].site.uv, quad[2].site.uv, quad[3].site.uv],
                    quad[0].metric + quad[1].metric + quad[2].metric + quad[3].metric,
                )
            } else if self.mesh.is_flat(half / 3) {
                // Points on one line to a pole are in line with both ends of its side.
                return self.mesh.can_flip(half, twin);
            } else {
                flattened(&quad)
            };
        let (a, b, c) = (a - d, b - d, c - d);
        let terms = [metric.of(a) * b.perp_dot(c), metric.of(b) * c.perp_dot(a), metric.of(c) * a.perp_dot(b)];
        terms[0] + terms[1] + terms[2] > 1e-9 * (terms[0].abs() + terms[1].abs() + terms[2].abs())
            && self.mesh.can_flip(half, twin)
    }

    /// Splits a border edge at a parameter of its model edge, by default halfway along it.
    pub fn split_border(&mut self, half: u32, t: Option<f64>, cure: Option<Cure>) -> bool {
        let Some((id, [from, to])) = self.border_run(half) else { return false };
        let edge = &self.border.topology.edges[id.index()];
        // Both panels go from the lower parameter, so if both split here they make the same point.
        let t = t.unwrap_or_else(|| halfway(from.min(to), from.max(to), |t| edge.curve.point(t)));
        let start = self.on_border[&self.mesh.from(half)];
        let mut point = self.border.point(start.stretch, edge, t);
        let (low, high) = (self.site(self.mesh.from(half)).uv, self.site(self.mesh.to(half)).uv);
        if (point.uv - low).dot(high - point.uv) <= 0.0 {
            point.uv = (low + high) / 2.0;
        }
        if t == from || t == to || point.uv == low || point.uv == high || !self.mesh.can_split_edge(half, point.uv) {
            return false;
        }
        let vertex = self.add_vertex(border_vertex(self.gauge, &point));
        self.vertices[vertex as usize].take(cure);
        self.on_border.insert(vertex, point);
        self.mesh.split_edge(half, vertex);
        self.settle(vertex, Flips::Any);
        self.edge_splits.push((id, t));
        true
    }

    /// The model edge along a border half-edge, and its parameters at the two ends.
    fn border_run(&self, half: u32) -> Option<(EdgeId, [f64; 2])> {
        let (start, end) = (self.on_border[&self.mesh.from(half)], self.on_border[&self.mesh.to(half)]);
        let (stretch, edge) = self.border.stretch(start.stretch);
        let last = if end.stretch == start.stretch { end.t } else { edge?.range[usize::from(stretch.forward)] };
        Some((stretch.edge?, [start.t, last]))
    }

    /// Takes in the points that neighbours have added to shared edges.
    pub fn catch_up(&mut self, divisions: &Divisions) -> bool {
        let mut vertex = 0;
        loop {
            let half = self.mesh.spoke(vertex);
            let missing = self.border_run(half).and_then(|(edge, [from, to])| {
                let all = &divisions[edge.index()];
                let between =
                    &all[all.partition_point(|&t| t <= from.min(to))..all.partition_point(|&t| t < from.max(to))];
                between.get(between.len() / 2).copied()
            });
            match missing {
                Some(t) if !self.split_border(half, Some(t), None) => return false,
                Some(_) => continue,
                None => vertex = self.mesh.to(half),
            }
            if vertex == 0 {
                self.edge_splits.clear();
                return true;
            }
        }
    }
}

/// A parameter between two whose point is about equally far from both of theirs.
pub(super) fn halfway<T: Coefficient>(mut low: T, mut high: T, point: impl Fn(T) -> DVec3) -> T {
    let (start, end) = (point(low), point(high));
    for _ in 0..MIDDLE_STEPS {
        let middle = point(mix(low, high, 0.5));
        let (before, after) = (middle.distance(start), middle.distance(end));
        if (before - after).abs() <= MIDDLE_SLACK * (before + after) {
            break;
        }
        *(if before < after { &mut low } else { &mut high }) = mix(low, high, 0.5);
    }
    mix(low, high, 0.5)
}

fn border_vertex(gauge: &Gauge, point: &BorderPoint) -> Vertex {
    let vertex = gauge.vertex(point.uv);
    Vertex { site: vertex.site.standing_for(point.position - gauge.chart.origin), ..vertex }
}

fn in_plane(site: &Site) -> DVec2 {
    site.uv + site.pole.outward(site.uv) * POLE_DISTANCE
}

/// Where a vertex seems to be from `viewer`: for a pole, where the edge to it leaves the unit square.
pub(super) fn as_seen_from(site: &Site, viewer: DVec2) -> DVec2 {
    let outward = site.pole.outward(site.uv);
    if site.pole.exists() { viewer + outward * distance_to_border(viewer, outward) } else { site.uv }
}

/// How far from `start` a ray leaves the unit square, in steps of `direction`.
pub(super) fn distance_to_border(start: DVec2, direction: DVec2) -> f64 {
    let along = |start: f64, step: f64| if step > 0.0 { 1.0 - start } else { start } / step.abs();
    along(start.x, direction.x).min(along(start.y, direction.y))
}

/// Places and a metric for some vertices of which not all are regular. A pole stands opposite the
/// middle of the others.
#[cold]
pub(super) fn flattened<const N: usize>(vertices: &[&Vertex; N]) -> ([DVec2; N], Form) {
    let others = || vertices.iter().filter(|vertex| !vertex.site.pole.exists());
    let middle = others().map(|vertex| vertex.site.uv).sum::<DVec2>() / others().count().max(1) as f64;
    let any_regular = vertices.iter().any(|vertex| vertex.site.regular);
    let trusted = vertices.iter().filter(|vertex| vertex.site.regular || !any_regular);
    let metric =
        trusted.clone().fold(Form::default(), |sum, vertex| sum + vertex.metric) * (1.0 / trusted.count() as f64);
    (vertices.map(|vertex| as_seen_from(&vertex.site, middle)), metric)
}
