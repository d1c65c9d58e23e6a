//! The lines of the overlays, as lines.wgsl reads them.

use std::ops::Range;

use glam::{DVec3, Vec3};
use loftsman_core::{Bounds, Mesh, Method, Model, Shortfall};
use loftsman_spline::{Curve, Surface};
use rayon::prelude::*;

use super::copies::{Draw, LOOSE};
use super::overlay::Overlay;
use super::placement::Placement;
use super::visible::{Body, Visible};
use super::{Picture, Section, isocurves};

/// No more normals are drawn than about this many, and each is this long in scene units.
const MOST_NORMALS: usize = 4000;
const NORMAL_LENGTH: f64 = 0.04;

/// Curves are drawn within this share of the model's size.
const CURVE_TOLERANCE: f64 = 1e-5;

/// An isocurve crosses a triangle of the GPU's coarse base mesh in this many lines.
const STEPS_ON_BASE: usize = 16;

/// Lines are kept in tables of this many.
const BATCH: usize = 1 << 22;

/// One of no length is a dot.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Line {
    start: Vec3,
    first_copy: u32,
    end: Vec3,
    /// That of its body, if it is to fade where that looks small; or else 0.
    size: f32,
}

pub(super) struct Lines {
    pub overlay: Overlay,
    pub all: Vec<Line>,
    pub draws: Vec<Draw>,
}

type Segments = Vec<[DVec3; 2]>;

/// The overlays of a picture, in the order in which they are drawn. If `net` has faces, only their control net is.
pub(super) fn of(
    model: &Model,
    mesh: &Mesh,
    visible: &Visible,
    picture: &Picture,
    net: &[usize],
    placement: Placement,
) -> Vec<Lines> {
    let vertices = visible.bodies.iter().map(|body| body.instances.len() * body.whole(mesh).positions().len());
    let normal_stride = vertices.sum::<usize>().div_ceil(MOST_NORMALS).max(1);
    let overlays = Overlay::all().filter(|overlay| overlay.is_in(picture)).collect();
    let tracer = Tracer { model, mesh, picture, overlays, net, placement, normal_stride };
    let of_bodies: Vec<_> = visible.bodies.par_iter().map(|body| tracer.of_body(body)).collect();

    let mut batches = Vec::<Lines>::new();
    for (index, &overlay) in tracer.overlays.iter().enumerate() {
        let (loose, first) = (clipped(tracer.loose(overlay, visible), overlay, visible.section), batches.len());
        let fades = matches!(overlay, Overlay::FaceBorders | Overlay::Cut);
        let owned = visible.bodies.iter().zip(&of_bodies).map(|(body, (size, lines))| {
            (&body.copies, if fades { (size / placement.radius) as f32 } else { 0.0 }, &lines[index])
        });
        for (copies, size, segments) in [(&LOOSE, 0.0, &loose)].into_iter().chain(owned) {
            for ends in segments {
                if batches[first..].last().is_none_or(|last| last.all.len() == BATCH) {
                    batches.push(Lines { overlay, all: Vec::new(), draws: Vec::new() });
                }
                let last = batches.len() - 1;
                batches[last].push(ends.map(|end| placement.of(end)), copies, size);
            }
        }
    }
    batches
}

impl Lines {
    fn push(&mut self, [start, end]: [Vec3; 2], copies: &Range<u32>, size: f32) {
        self.all.push(Line { start, first_copy: copies.start, end, size });
        Draw::extend(&mut self.draws, 1, copies);
    }
}

struct Tracer<'a> {
    model: &'a Model,
    mesh: &'a Mesh,
    picture: &'a Picture,
    overlays: Vec<Overlay>,
    net: &'a [usize],
    placement: Placement,
    normal_stride: usize,
}

impl Tracer<'_> {
    /// The size of the body's first instance, and its lines of each overlay.
    fn of_body(&self, body: &Body) -> (f64, Vec<Segments>) {
        let (part, triangles) = (&self.model.parts()[body.first.part().index()], body.whole(self.mesh));
        let is_base = self.mesh.method() == Method::Gpu;
        let has_borders = (self.picture.face_borders || self.picture.free_edges) && !is_base;
        let boundaries = if has_borders { triangles.boundaries() } else { Default::default() };
        let joins = if self.picture.joins { part.default_joins() } else { Default::default() };
        let (scale, side) = (body.first.scale(), |ends: &[u32; 2]| ends.map(|at| triangles.positions()[at as usize]));
        let along = |curve| segments(polyline(curve, CURVE_TOLERANCE * self.model.bounds().diagonal() / scale));
        let lines = |&overlay: &Overlay| {
            let lines = match overlay {
                Overlay::Normals => {
                    let vertices = triangles.positions().iter().zip(triangles.normals()).step_by(self.normal_stride);
                    let length = NORMAL_LENGTH * self.placement.radius / scale;
                    vertices.map(|(&position, &normal)| [position, position + normal * length]).collect()
                }
                Overlay::Isocurves => isocurves::of(part, triangles, if is_base { STEPS_ON_BASE } else { 1 }),
                Overlay::Cut => body.cut.iter().flat_map(|cut| &cut.outline).copied().collect(),
                Overlay::Joins(kind) => {
                    let edges = joins.iter().filter(|join| join.smoothness == kind).flat_map(|join| &join.edges);
                    edges.flat_map(|&edge| along(&part.brep().edges[edge].curve)).collect()
                }
                Overlay::FaceBorders if is_base => {
                    part.brep().edges.iter().flat_map(|edge| along(&edge.curve)).collect()
                }
                Overlay::FreeEdges if is_base => part.brep().free_edges().flat_map(|edge| along(&edge.curve)).collect(),
                Overlay::FaceBorders => {
                    [&boundaries.shared, &boundaries.seams, &boundaries.free].into_iter().flatten().map(side).collect()
                }
                Overlay::FreeEdges => boundaries.free.iter().map(side).collect(),
                Overlay::ControlNet if self.net.is_empty() => {
                    part.faces().iter().flat_map(|face| net_of(face.surface())).collect()
                }
                Overlay::ControlNet | Overlay::Curves | Overlay::Outlines => Vec::new(),
            };
            let mut lines = clipped(lines, overlay, body.cut.as_ref().map(|cut| cut.section));
            lines.as_flattened_mut().iter_mut().for_each(|end| *end = body.first.place(*end));
            lines
        };
        (
            scale * Bounds::around(triangles.positions().iter().copied()).diagonal(),
            self.overlays.iter().map(lines).collect(),
        )
    }

    /// Those that belong to no body, or to just one instance of it.
    fn loose(&self, overlay: Overlay, visible: &Visible) -> Segments {
        let (model, tolerance) = (self.model, CURVE_TOLERANCE * self.model.bounds().diagonal());
        let shows = |&face: &usize| model.scene().locate(face).is_some_and(|(instance, _)| visible.shows(instance));
        match overlay {
            Overlay::ControlNet => {
                let faces = self.net.iter().copied().filter(shows).flat_map(|face| net_of(model.face(face).surface()));
                faces.chain(model.curves().iter().flat_map(|curve| net(curve.points().len(), curve.points()))).collect()
            }
            Overlay::Curves => polylines(model, CURVE_TOLERANCE).flat_map(segments).collect(),
            Overlay::Outlines => {
                let skipped = self.mesh.shortfalls().iter().filter_map(|shortfall| match shortfall {
                    Shortfall::SkippedFace { face, .. } => Some(*face),
                    _ => None,
                });
                let curves = skipped.filter(shows).flat_map(|face| model.outline(face));
                curves.flat_map(|curve| segments(polyline(&curve, tolerance))).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn clipped(lines: Segments, overlay: Overlay, section: Option<Section>) -> Segments {
    match section.filter(|_| !matches!(overlay, Overlay::Cut | Overlay::ControlNet)) {
        Some(section) => lines.into_iter().filter_map(|ends| section.clip(ends)).collect(),
        None => lines,
    }
}

/// The model's curves, within this share of its size.
pub(super) fn polylines(model: &Model, share: f64) -> impl Iterator<Item = Vec<DVec3>> {
    model.curves().iter().map(move |curve| polyline(curve, share * model.bounds().diagonal()))
}

fn polyline(curve: &Curve, tolerance: f64) -> Vec<DVec3> {
    let least = 16.0 * (4 + curve.knots().degree()) as f64 * curve.control_bounds().resolution();
    curve.flatten(tolerance.max(least)).unwrap_or_default()
}

fn segments(points: Vec<DVec3>) -> Segments {
    points.array_windows().copied().collect()
}

fn net_of(surface: &Surface) -> Segments {
    net(surface.axes()[0].point_count(), surface.points())
}

/// A dot at each point, and a line to the next in its row and in its column.
fn net(width: usize, points: &[DVec3]) -> Segments {
    let mut legs = Vec::new();
    for (index, &point) in points.iter().enumerate() {
        let ends =
            [Some(&point), points.get(index + 1).filter(|_| (index + 1) % width != 0), points.get(index + width)];
        legs.extend(ends.into_iter().flatten().map(|&end| [point, end]));
    }
    legs
}
