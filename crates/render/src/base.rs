//! A base mesh in the form that refine.wgsl takes: each triangle on its own, with the edges that its sides lie on.

use glam::{DVec3, Vec2, Vec3};
use loftsman_core::internal::{Brep, Edge};
use loftsman_core::{Mesh, Method, Model, Triangles};
use loftsman_space::{Bounds, BoxTree, position_key};
use loftsman_spline::Surface;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::copies::Record;
use super::placement::Placement;
use super::plan::Candidate;
use super::splines::unit_uv;
use super::visible::{Body, Visible};

const INSIDE: u32 = u32::MAX;

/// A vertex of the mesh lies on an edge if it is within this share of the edge's size, besides rounding.
const ON_EDGE: f64 = 1e-9;

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Corner {
    position: Vec3,
    gap: f32,
    normal: Vec3,
    free: u32,
    uv: Vec2,
    run: Vec2,
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Triangle {
    corners: [Corner; 3],
    edges: [u32; 3],
    slot: u32,
    /// Filled in by the shader, with room to align the next.
    copy: [u32; 4],
}

pub(super) struct Base {
    pub triangles: Vec<Triangle>,
    /// The curved edges, as surfaces of no width. Their slots follow those of the bodies.
    pub edges: Vec<Surface>,
    pub candidates: Vec<Candidate>,
    /// In scene units.
    pub error: f32,
}

/// The sides that lie on edges, by their ends: the edge's slot, and how far through its range those are.
type Sides = FxHashMap<[[u64; 3]; 2], (u32, Vec2)>;

impl Base {
    /// `None` unless the mesh was made by [`Method::Gpu`]. Each copy is told where its triangles start.
    pub fn new(
        model: &Model,
        mesh: &Mesh,
        visible: &Visible,
        placement: Placement,
        copies: &mut [Record],
    ) -> Option<Self> {
        (mesh.method() == Method::Gpu).then_some(())?;
        let (error, candidates) = ((mesh.error_bound() / placement.radius) as f32, vec![Candidate::default()]);
        let mut base = Self { triangles: Vec::new(), edges: Vec::new(), candidates, error };
        let stops =
            model.parts().par_iter().zip(mesh.parts()).map(|(part, triangles)| stops_on_edges(part.brep(), triangles));
        let stops: Vec<_> = stops.collect();
        for body in &visible.bodies {
            let (part, first) = (body.first.part().index(), base.triangles.len() as u32);
            let sides = base.add_edges(model.parts()[part].brep(), &stops[part], body, visible.slots);
            base.add_triangles(model, mesh, body, &sides, placement);
            base.add_candidates(model, mesh, body, placement);
            body.copies.clone().for_each(|copy| copies[copy as usize].first_triangle = first);
        }
        Some(base)
    }

    fn add_edges(&mut self, brep: &Brep, stops: &[Vec<(f32, DVec3)>], body: &Body, first_slot: usize) -> Sides {
        let mut sides = Sides::default();
        for (edge, stops) in brep.edges.iter().zip(stops) {
            let curved = Some(&edge.curve).filter(|curve| curve.points().len() > 2);
            let placed = curved.and_then(|curve| curve.mapped(|point| body.first.place(point)).ok());
            let flat = placed.and_then(|curve| Surface::extruded(&curve, DVec3::ZERO, [0.0, 1.0]).ok());
            // A straight edge has the blank slot, and so is never halved.
            let slot = flat.as_ref().map_or(0, |_| first_slot + self.edges.len()) as u32;
            self.edges.extend(flat);
            for [a, b] in stops.array_windows().flat_map(|&[a, b]| [[a, b], [b, a]]) {
                sides.insert([a.1, b.1].map(position_key), (slot, Vec2::new(a.0, b.0)));
            }
        }
        sides
    }

    fn add_triangles(&mut self, model: &Model, mesh: &Mesh, body: &Body, sides: &Sides, placement: Placement) {
        let (brep, mut poles) = (model.parts()[body.first.part().index()].brep(), FxHashMap::default());
        for subface in &brep.subfaces {
            for coedge in subface.boundary.iter().filter(|coedge| coedge.edge.is_none()) {
                let place = (subface.face.index(), position_key(brep.vertices[coedge.start.index()]));
                poles.extend(coedge.side().map(|side| (place, 1 + side.along() as u32)));
            }
        }
        let (whole, ends) = (body.whole(mesh), body.runs(mesh).map(|run| run.end).collect::<Vec<_>>());
        let (turn, scale, winding) = (body.first.normal_matrix(), body.first.scale(), body.winding());
        let triangle = |(index, vertices): (usize, &[u32; 3])| {
            let (run, vertices) = (ends.partition_point(|&end| end <= index), winding.map(|k| vertices[k]));
            let (surface, keys) =
                (body.face(model, run).map(loftsman_core::Face::surface), whole.corners_of(vertices).map(position_key));
            let on_edges =
                [0, 1, 2].map(|k| sides.get(&[keys[k], keys[(k + 1) % 3]]).copied().unwrap_or((INSIDE, Vec2::ZERO)));
            let corner = |k: usize| {
                let vertex = vertices[k] as usize;
                let (position, uv) = (whole.positions()[vertex], whole.uvs()[vertex]);
                let gap = surface.map_or(0.0, |surface| surface.point(uv).distance(position));
                Corner {
                    position: placement.of(body.first.place(position)),
                    gap: (scale * gap / placement.radius) as f32,
                    normal: (turn * whole.normals()[vertex]).normalize_or_zero().as_vec3(),
                    free: poles.get(&(run, keys[k])).copied().unwrap_or(0),
                    uv: surface.map_or(Vec2::ZERO, |surface| unit_uv(surface, uv)),
                    run: on_edges[k].1,
                }
            };
            Triangle {
                corners: [0, 1, 2].map(corner),
                edges: on_edges.map(|side| side.0),
                slot: (body.first_slot + run) as u32,
                copy: [0; 4],
            }
        };
        self.triangles.par_extend(whole.triangles().par_iter().enumerate().with_min_len(1024).map(triangle));
    }

    fn add_candidates(&mut self, model: &Model, mesh: &Mesh, body: &Body, placement: Placement) {
        let (whole, error) = (body.whole(mesh), mesh.facts_of(body.first.part()).error_bound);
        let bounds = Bounds::around(whole.positions().iter().copied());
        let instances = body.instances.iter().map(|&instance| &model.scene().instances()[instance]);
        self.candidates.extend(instances.map(|instance| Candidate {
            centre: placement.of(instance.place(bounds.centre())),
            radius: ((instance.scale() * bounds.diagonal() / 2.0 + error) / placement.radius) as f32,
            error: (error / placement.radius) as f32,
            triangles: whole.triangles().len() as u32,
            is_only: body.instances.len() == 1,
        }));
    }
}

/// For each edge, the vertices of the mesh along it, each with how far it is through the edge's range.
fn stops_on_edges(brep: &Brep, mesh: &Triangles) -> Vec<Vec<(f32, DVec3)>> {
    let ends = |edge: &Edge| [0, 1].map(|end| (end as f32, brep.vertices[edge.ends[end].index()])).to_vec();
    let mut stops: Vec<_> = brep.edges.iter().map(ends).collect();
    let tree = BoxTree::new(brep.edges.iter().map(|edge| edge.curve.control_bounds()));
    let mut seen: FxHashSet<_> = brep.vertices.iter().copied().map(position_key).collect();
    let on_boundary = mesh.unpaired_sides().into_keys().map(|[from, _]| mesh.positions()[from as usize]);
    for point in on_boundary.filter(|&point| seen.insert(position_key(point))) {
        let mut best = (f64::INFINITY, 0, 0.0);
        tree.nearest(point, 0.0, |index| {
            let (t, distance) = brep.edges[index].curve.nearest(point, brep.edges[index].range);
            best = if distance < best.0 { (distance, index, t) } else { best };
            distance
        });
        let (distance, index, t) = best;
        let Some(Edge { curve, range: [from, to], .. }) = brep.edges.get(index) else { continue };
        let bounds = curve.control_bounds();
        if distance <= ON_EDGE * bounds.diagonal() + 64.0 * bounds.resolution() {
            stops[index].push((((t - from) / (to - from)) as f32, point));
        }
    }
    stops.iter_mut().for_each(|stops| stops.sort_by(|a, b| a.0.total_cmp(&b.0)));
    stops
}
