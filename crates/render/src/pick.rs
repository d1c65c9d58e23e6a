//! What lies under the pointer.

use glam::{DVec2, DVec3};
use loftsman_core::{Mesh, Model, Triangles};
use loftsman_space::Bounds;
use loftsman_spline::{Descent, Surface};

use crate::visible::{Body, Visible};

/// A ray is tried against the box of each run of this many triangles first.
const RUN: usize = 256;

/// Through the point at the camera's target depth, away from the eye.
#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: DVec3,
    pub direction: DVec3,
    /// Where along it the eye is: below 0.
    pub start: f64,
}

/// Where a ray meets a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    pub point: DVec3,
    /// The face and the uv, unless it is a polygon or a cap.
    pub on_face: Option<(usize, DVec2)>,
    pub instance: Option<usize>,
}

/// For each body, its box and those of its runs.
pub struct Picker(Vec<(Bounds, Vec<Bounds>)>);

impl Picker {
    pub fn new(mesh: &Mesh, visible: &Visible) -> Self {
        let boxes = |body: &Body| {
            let mesh = body.triangles(mesh);
            let bounds = |run: &[[u32; 3]]| Bounds::around(run.iter().flat_map(|&triangle| mesh.corners_of(triangle)));
            let runs: Vec<_> = mesh.triangles().chunks(RUN).map(bounds).collect();
            (runs.iter().copied().fold(Bounds::EMPTY, Bounds::union), runs)
        };
        Self(visible.bodies.iter().map(boxes).collect())
    }

    pub fn hit(&self, model: &Model, mesh: &Mesh, visible: &Visible, ray: Ray) -> Option<Hit> {
        let bodies = visible.bodies.iter().zip(&self.0);
        let instances = bodies.flat_map(|(body, boxes)| body.instances.iter().map(move |&at| (at, body, boxes)));
        let hits = instances.filter_map(|(instance, body, (whole, runs))| {
            let back = model.scene().instances()[instance].transform().inverse();
            let (origin, direction) = (back.transform_point3(ray.origin), back.transform_vector3(ray.direction));
            let scale = direction.length();
            let own = Ray { origin, direction: direction / scale, start: ray.start * scale };
            let (along, on_face) = own.meets(whole).then(|| own.first_on(body.triangles(mesh), runs))??;
            Some((along / scale, instance, on_face))
        });
        let (along, instance, on_face) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let on_face = on_face.and_then(|(face, uv)| Some((model.scene().number_of(instance, face)?, uv)));
        Some(Hit { point: ray.origin + ray.direction * along, on_face, instance: Some(instance) })
    }
}

impl Ray {
    /// How far along it the nearest triangle is, and that one's face and uv.
    fn first_on(&self, mesh: &Triangles, boxes: &[Bounds]) -> Option<(f64, Option<(usize, DVec2)>)> {
        let runs = mesh.triangles().chunks(RUN).zip(boxes).enumerate().filter(|(_, (_, bounds))| self.meets(bounds));
        let triangles = runs.flat_map(|(run, (triangles, _))| (run * RUN..).zip(triangles));
        let crossings =
            triangles.filter_map(|(index, &triangle)| Some((index, self.cross(mesh.corners_of(triangle))?)));
        let (index, (along, shares)) = crossings.min_by(|a, b| a.1.0.total_cmp(&b.1.0))?;
        let uv = (0..3).map(|k| mesh.uvs()[mesh.triangles()[index][k] as usize] * shares[k]).sum();
        Some((along, Some((mesh.face_of(index), uv)).filter(|on| on.0 < mesh.face_count())))
    }

    /// By the box's sphere, which is generous and cannot divide by 0.
    fn meets(&self, bounds: &Bounds) -> bool {
        (bounds.centre() - self.origin).cross(self.direction).length() <= 0.501 * bounds.diagonal()
    }

    /// How far along the ray it meets a triangle, and each corner's share there.
    fn cross(&self, corners: [DVec3; 3]) -> Option<(f64, DVec3)> {
        let [a, b, c] = corners.map(|corner| corner - self.origin);
        // Two triangles give their common edge the same volume, so no ray slips between them.
        let volumes = DVec3::from([b.cross(c), c.cross(a), a.cross(b)].map(|area| area.dot(self.direction)));
        let shares = volumes / volumes.element_sum();
        let along = (a * shares.x + b * shares.y + c * shares.z).dot(self.direction);
        (shares.cmpge(DVec3::ZERO).all() && along > self.start).then_some((along, shares))
    }

    /// From a hit on a mesh to where the ray meets the surface itself, or comes nearest to it.
    pub fn refine(&self, model: &Model, hit: Hit) -> Hit {
        let Some((face, start)) = hit.on_face else { return hit };
        let placed = model.face(face);
        let surface = placed.surface();
        let uv = self.nearest_on(surface, start);
        Hit { point: surface.point(uv), on_face: Some((face, uv)), ..hit }
    }

    /// Seen along the ray, the surface is flat and the ray is a point.
    fn nearest_on(&self, surface: &Surface, start: DVec2) -> DVec2 {
        let (x, y) = self.direction.any_orthonormal_pair();
        let probe = |uv: DVec2| {
            let [point, du, dv] = surface.point_and_tangents(uv);
            (uv, [point - self.origin, du, dv].map(|vector| DVec3::new(vector.dot(x), vector.dot(y), 0.0)))
        };
        let descent = Descent { domain: surface.domain(), ..Descent::DEFAULT };
        descent.run(probe(descent.inside(start)), probe).0
    }
}
