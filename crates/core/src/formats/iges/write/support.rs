//! The surface under a face, with its normal on the face's front, and curves in its uv plane.

use std::f64::consts::TAU;

use glam::{DAffine2, DAffine3, DVec2, DVec3};
use loftsman_space::Bounds;
use loftsman_spline::{Knots, SplineError, Surface};

use super::sections::{Entry, Pointer, Record, Role, Sections};
use crate::model::exchange::{ConnectedFace, Elementary, ParameterMap, Path};
use crate::model::{Analytic, Coedge, Conic, CurveGeometry};

/// How the face's own parameters lead to those of the surface in the file.
pub(super) enum Support<'a> {
    /// From space to a plane whose parameters are lengths. Lines and circles are the same there.
    Plane(DAffine3),
    /// To the closed form's parameters, and from those.
    Revolved(ParameterMap<'a>, DAffine2),
    Spline(DAffine2),
}

impl Sections {
    /// A spline is cut to the face's ranges if `is_whole`.
    pub fn support<'a>(
        &mut self,
        face: &'a ConnectedFace,
        is_whole: bool,
        colour: Pointer,
    ) -> Result<(Pointer, Support<'a>), SplineError> {
        match face.elementary() {
            Some(Elementary { form: Analytic::Plane { frame }, same_sense, .. }) if !is_whole => {
                let sense = if same_sense == face.is_reversed() { -1.0 } else { 1.0 };
                return self.plane(face, frame * DAffine3::from_scale(DVec3::new(1.0, sense, sense)), colour);
            }
            Some(Elementary { form: Analytic::Plane { .. }, .. }) | None => {}
            Some(surface) => {
                if let Some(map) = ParameterMap::new(face, &surface) {
                    return Ok(self.revolved(face, &surface, map, colour));
                }
            }
        }
        let spline = if is_whole { face.spline_within_ranges() } else { face.spline() }?;
        Ok(match face.is_reversed() {
            true => {
                let exchange = DAffine2::from_cols(DVec2::Y, DVec2::X, DVec2::ZERO);
                (self.surface(&transposed(&spline)?, colour), Support::Spline(exchange))
            }
            false => (self.surface(&spline, colour), Support::Spline(DAffine2::IDENTITY)),
        })
    }

    /// The entity for a plane has no parameters to trim it in, so this is a flat spline.
    fn plane<'a>(
        &mut self,
        face: &ConnectedFace,
        frame: DAffine3,
        colour: Pointer,
    ) -> Result<(Pointer, Support<'a>), SplineError> {
        let flatten = DAffine3::from_scale(DVec3::new(1.0, 1.0, 0.0)) * frame.inverse();
        let edges = face.coedges().map(|(_, edge)| face.edge(edge));
        let points = edges.flat_map(|edge| {
            edge.curve.points().iter().copied().chain(edge.ends.map(|end| face.brep.vertices[end.index()]))
        });
        let Bounds { min, max } = Bounds::around(points.map(|point| flatten.transform_point3(point)));
        let [u, v] = [0, 1].map(|axis| Knots::new(1, [min[axis], min[axis], max[axis], max[axis]]));
        let corners = [min, min.with_x(max.x), min.with_y(max.y), max].map(|corner| frame.transform_point3(corner));
        Ok((self.surface(&Surface::new(u?, v?, corners)?, colour), Support::Plane(flatten)))
    }

    /// Its u is its line's or its arc's parameter, and its v the angle. Both start from 0.
    fn revolved<'a>(
        &mut self,
        face: &ConnectedFace,
        &Elementary { form, same_sense, .. }: &Elementary,
        map: ParameterMap<'a>,
        colour: Pointer,
    ) -> (Pointer, Support<'a>) {
        let [a, b] = face.corners().map(|corner| map.at(corner));
        let (low, high) = (a.min(b), a.max(b));
        // The closed form has its parameters in the other order, so its normal takes the opposite turn.
        let (start, sense) = if same_sense == face.is_reversed() { (low.x, 1.0) } else { (high.x, -1.0) };
        let at = |v: f64| form.point(DVec2::new(start, v));
        let (profile, frame, pace) = match form {
            Analytic::Sphere { frame, radius: minor_radius } | Analytic::Torus { frame, minor_radius, .. } => {
                let x = frame.matrix3 * DVec2::from_angle(start).extend(0.0) * minor_radius;
                let circle = CurveGeometry::Conic {
                    kind: Conic::Ellipse,
                    centre: at(0.0) - x,
                    x,
                    y: frame.z_axis * minor_radius,
                };
                (self.path(&circle, [low.y, high.y], true, Role::Dependent), frame, 1.0)
            }
            Analytic::Plane { frame } | Analytic::Cylinder { frame, .. } | Analytic::Cone { frame, .. } => {
                (self.line([low.y, high.y].map(at), Role::Dependent), frame, (high.y - low.y).recip())
            }
        };
        // As long as the face is far from its start, so that rounding hardly tilts it.
        let length = at(low.y).distance(frame.translation).max(at(high.y).distance(frame.translation));
        let axis = self.line([frame.translation, frame.translation + frame.z_axis * sense * length], Role::Dependent);
        let record = Record::default().with_all([axis, profile]).with_reals(&[0.0, (high.x - low.x).min(TAU)]);
        let to_file = DAffine2::from_cols(DVec2::Y * sense, DVec2::X * pace, DVec2::new(-low.y * pace, -start * sense));
        (self.add(Entry { colour, ..Entry::of(120) }, record), Support::Revolved(map, to_file))
    }

    /// Of a coedge with this path, or of a pole. It runs with the face on its left.
    pub fn pcurve(
        &mut self,
        support: &Support,
        face: &ConnectedFace,
        coedge: &Coedge,
        path: Option<&Path>,
    ) -> Result<Option<Pointer>, SplineError> {
        let forward = coedge.forward != face.is_reversed();
        let (map, to_file) = match (support, path) {
            (Support::Plane(_), None) => return Ok(None),
            (Support::Plane(flatten), Some(path)) => {
                return Ok(Some(self.path(
                    &path.geometry.clone().placed(flatten)?,
                    path.range,
                    forward,
                    Role::InUvPlane,
                )));
            }
            (Support::Revolved(map, to_file), _) => (Some(map), to_file),
            (Support::Spline(to_file), _) => (None, to_file),
        };
        let (curve, forward) = match coedge.edge.zip(path) {
            Some((edge, path)) => (face.pcurve(coedge, face.edge(edge), path, map)?, forward),
            None => (face.pcurve_at_pole(coedge, map)?, !face.is_reversed()),
        };
        let curve = curve.mapped(|uv| to_file.transform_point2(uv.truncate()).extend(0.0))?;
        Ok(Some(self.curve(&if forward { curve } else { curve.reversed() }, Role::InUvPlane)))
    }
}

/// With u and v exchanged, which turns its normal over and rounds nothing.
fn transposed(surface: &Surface) -> Result<Surface, SplineError> {
    fn by_v<T: Copy>(all: &[T], width: usize) -> Vec<T> {
        (0..width).flat_map(|u| all[u..].iter().step_by(width)).copied().collect()
    }
    let ([u, v], width) = (surface.axes().clone(), surface.axes()[0].point_count());
    let turned = Surface::new(v, u, by_v(surface.points(), width))?;
    match surface.weights() {
        Some(weights) => turned.with_weights(by_v(weights, width)),
        None => Ok(turned),
    }
}
