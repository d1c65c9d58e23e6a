//! Puts a face's closed form into the terms of ISO 10303-42, with its seam and poles where the face has them.

use std::f64::consts::PI;

use glam::{DAffine3, DVec2, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::bezier::mix;

use super::ConnectedFace;
use super::path::angle_near;
use crate::model::brep::EdgeId;
use crate::model::{Analytic, SurfaceGeometry, frame};

/// A closed form stands for a spline that is within this share of its size. It may be rounded to six digits.
const SAME_SURFACE: f64 = 1e-5;

/// Axes that differ by less than this angle are the same.
const PARALLEL: f64 = 1e-7;

/// Shares of a range that no symmetry makes special.
pub(super) const PROBES: [f64; 3] = [0.13, 0.46, 0.79];

/// A plane, quadric or torus with a right-handed frame and positive radii. A cone widens along its axis. A torus
/// has a negative major radius if the face is on its inner lobe.
pub(crate) struct Elementary {
    pub form: Analytic,
    /// Whether its normal is that of the face's spline.
    pub same_sense: bool,
    /// The parameters in the middle of the face, within half a turn of which all of it lies.
    pub(super) middle: DVec2,
}

impl Elementary {
    pub fn is_inner_lobe(&self) -> bool {
        matches!(self.form, Analytic::Torus { major_radius, .. } if major_radius < 0.0)
    }
}

impl ConnectedFace<'_> {
    /// `None` if it has no closed form.
    pub fn elementary(&self) -> Option<Elementary> {
        let surface = self.face.surface();
        let flat = || (surface.points().len() == 4).then(|| SurfaceGeometry::spline(surface.clone()).analytic())?;
        let mut form = self.standard_form(self.face.analytic().copied().or_else(flat)?)?;
        let uv = self.uv_at(DVec2::splat(0.5));
        let mut middle = DVec2::new(PI, parameters(&form, surface.point(uv)).y);
        if !matches!(form, Analytic::Plane { .. }) {
            let mut at_seam = parameters(&form, surface.point(uv)).x + PI;
            for (_, edge) in self.seams() {
                let [place, step] = self.place_and_step(&form, edge);
                match step.x.abs() < step.y.abs() * PARALLEL.sqrt() {
                    true => at_seam = place.x,
                    false if matches!(form, Analytic::Torus { .. }) => middle.y = angle_near(place.y, 0.0) + PI,
                    false => {}
                }
            }
            *frame_of(&mut form) *= DAffine3::from_rotation_z(at_seam);
        }
        let points = PROBES.map(|v| PROBES.map(|u| surface.point(self.uv_at(DVec2::new(u, v)))));
        let tolerance = self.tolerance();
        let is_on = |&point: &DVec3| form.point(parameters(&form, point)).distance(point) <= tolerance;
        let probe = self.uv_at(DVec2::splat(PROBES[1]));
        let same_sense = normal(&form, surface.point(probe)).dot(surface.normal(probe)?) > 0.0;
        points.as_flattened().iter().all(is_on).then_some(Elementary { form, same_sense, middle })
    }

    /// That within which a closed form has to keep to its spline.
    pub(super) fn tolerance(&self) -> f64 {
        SAME_SURFACE * Bounds::around(self.face.surface().points().iter().copied()).diagonal()
    }

    fn standard_form(&self, mut form: Analytic) -> Option<Analytic> {
        let given = *frame_of(&mut form);
        let point = self.face.surface().point(self.uv_at(DVec2::splat(PROBES[1])));
        let height = (point - given.translation).dot(given.z_axis);
        let about = |origin: DVec3, axis: DVec3| frame(origin, axis, Some(given.x_axis)).ok();
        let frame = about(given.translation, given.z_axis)?;
        Some(match form {
            Analytic::Plane { .. } => Analytic::Plane { frame },
            Analytic::Cylinder { radius, .. } => Analytic::Cylinder { frame, radius: radius.abs() },
            Analytic::Cone { radius, half_angle, .. } => {
                // Beyond the apex the face is on the other nappe, which is a cone of its own.
                let here = radius + height * half_angle.tan();
                let (height, radius) = if radius * here > 0.0 { (0.0, radius) } else { (height, here) };
                let axis = given.z_axis * (half_angle * here).signum();
                let frame = about(given.translation + given.z_axis * height, axis)?;
                Analytic::Cone { frame, radius: radius.abs(), half_angle: half_angle.abs() }
            }
            Analytic::Sphere { radius, .. } => {
                let axis = self.polar_axis().filter(|axis| axis.cross(given.z_axis).length() > PARALLEL);
                Analytic::Sphere {
                    frame: about(given.translation, axis.unwrap_or(given.z_axis))?,
                    radius: radius.abs(),
                }
            }
            Analytic::Torus { major_radius, minor_radius, .. } => {
                let lobe =
                    |major_radius: f64| Analytic::Torus { frame, major_radius, minor_radius: minor_radius.abs() };
                let residual = |form: &Analytic| form.point(parameters(form, point)).distance(point);
                let lobes = [major_radius.abs(), -major_radius.abs()].map(lobe);
                lobes[usize::from(residual(&lobes[1]) < residual(&lobes[0]))]
            }
        })
    }

    /// That of a sphere's spline, which the builder turns to keep its poles off the edges.
    fn polar_axis(&self) -> Option<DVec3> {
        let normal = |along: usize, across: f64| {
            let shares = |share: f64| if along == 0 { DVec2::new(share, across) } else { DVec2::new(across, share) };
            let [a, b, c] = PROBES.map(|share| self.face.surface().point(self.uv_at(shares(share))));
            (b - a).cross(c - a).try_normalize()
        };
        (0..2).find_map(|along| {
            let (a, b) = (normal(along, PROBES[0])?, normal(along, PROBES[1])?);
            (a.cross(b).length() <= PARALLEL.sqrt()).then_some(b)
        })
    }

    /// The parameters in the middle of an edge, and how they change over a short step along it.
    fn place_and_step(&self, form: &Analytic, edge: EdgeId) -> [DVec2; 2] {
        let edge = self.edge(edge);
        let at = |share: f64| parameters(form, edge.curve.point(mix(edge.range[0], edge.range[1], share)));
        [at(0.5), unwrapped(form, at(0.6), at(0.5)) - at(0.5)]
    }
}

fn frame_of(form: &mut Analytic) -> &mut DAffine3 {
    let (Analytic::Plane { frame }
    | Analytic::Cylinder { frame, .. }
    | Analytic::Cone { frame, .. }
    | Analytic::Sphere { frame, .. }
    | Analytic::Torus { frame, .. }) = form;
    frame
}

/// Those of a point on it, or nearly so.
pub(super) fn parameters(form: &Analytic, point: DVec3) -> DVec2 {
    let frame = *frame_of(&mut { *form });
    let local = frame.matrix3.transpose() * (point - frame.translation);
    let v = match *form {
        Analytic::Plane { .. } => return local.truncate(),
        Analytic::Cylinder { .. } | Analytic::Cone { .. } => local.z,
        Analytic::Sphere { .. } => local.z.atan2(local.truncate().length()),
        Analytic::Torus { major_radius, .. } => local.z.atan2(local.truncate().length() - major_radius),
    };
    DVec2::new(local.y.atan2(local.x), v)
}

/// The same point's parameters that are nearest to some others.
pub(super) fn unwrapped(form: &Analytic, uv: DVec2, near: DVec2) -> DVec2 {
    match form {
        Analytic::Plane { .. } => uv,
        Analytic::Torus { .. } => DVec2::new(angle_near(uv.x, near.x), angle_near(uv.y, near.y)),
        _ => uv.with_x(angle_near(uv.x, near.x)),
    }
}

fn normal(form: &Analytic, point: DVec3) -> DVec3 {
    let uv = parameters(form, point);
    let latitude = match *form {
        Analytic::Plane { frame } => return frame.z_axis,
        Analytic::Cylinder { .. } => 0.0,
        Analytic::Cone { half_angle, .. } => -half_angle,
        Analytic::Sphere { .. } | Analytic::Torus { .. } => uv.y,
    };
    frame_of(&mut { *form }).matrix3 * (DVec2::from_angle(uv.x) * latitude.cos()).extend(latitude.sin())
}
