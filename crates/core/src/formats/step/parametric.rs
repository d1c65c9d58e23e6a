//! STEP's surfaces with the parameters that the file gives them, in which rectangular trims and pcurves are.
//!
//! A [`SurfaceGeometry`](crate::model::SurfaceGeometry) has only the shape: a revolved line is a cone there.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DQuat, DVec2, DVec3};
use loftsman_spline::{Arcs, Fit, Surface};

use super::entity::Fields;
use super::geometry::{Reader, spline};
use crate::model::{Conic, CurveGeometry, offset_fit};

/// A range that passes a whole period, or a sphere's pole, by less than this share does so by rounding.
const ROUNDING: f64 = 1e-6;

pub(super) struct Parametric {
    shape: Shape,
    /// What the file's u and v are multiplied by, since angles may be in degrees.
    units: DVec2,
    /// Those of u and of v, where it has ends, with angles in radians.
    ranges: [Option<[f64; 2]>; 2],
    /// Whether the file's normal is opposite to that of the parameters.
    pub is_flipped: bool,
}

enum Shape {
    Extruded(CurveGeometry, DVec3),
    /// About the frame's z, by the angle u.
    Revolved(CurveGeometry, DAffine3),
    Spline(Surface),
    Offset(Box<Shape>, f64),
}

impl Shape {
    fn point_and_normal(&self, uv: DVec2) -> [DVec3; 2] {
        match self {
            Self::Extruded(path, step) => [path.point(uv.x) + step * uv.y, path.tangent(uv.x).cross(*step)],
            Self::Revolved(path, frame) => {
                let (turn, arm) = (DQuat::from_axis_angle(frame.z_axis, uv.x), path.point(uv.y) - frame.translation);
                [frame.translation + turn * arm, turn * frame.z_axis.cross(arm).cross(path.tangent(uv.y))]
            }
            Self::Spline(surface) => {
                // A curve on a closed surface may run on over its seam.
                let wrapped = |axis: usize| {
                    let ([start, end], t) = (surface.axes()[axis].domain(), uv[axis]);
                    let is_over = (start - t).max(t - end) > ROUNDING * (end - start) && surface.is_closed(axis);
                    if is_over { start + (t - start).rem_euclid(end - start) } else { t }
                };
                let [point, du, dv] = surface.point_and_tangents(DVec2::new(wrapped(0), wrapped(1)));
                [point, du.cross(dv)]
            }
            Self::Offset(base, distance) => {
                let [point, normal] = base.point_and_normal(uv);
                [point + normal.normalize_or_zero() * distance, normal]
            }
        }
    }

    /// The range after which a parameter comes round to its start, if it does.
    fn cycle(&self, axis: usize) -> Option<[f64; 2]> {
        match (self, axis) {
            (Self::Extruded(path, _), 0) | (Self::Revolved(path, _), 1) => path.cycle(),
            (Self::Extruded(..), _) => None,
            (Self::Revolved(..), _) => Some([0.0, TAU]),
            (Self::Spline(surface), _) => surface.is_closed(axis).then(|| surface.axes()[axis].domain()),
            (Self::Offset(base, _), _) => base.cycle(axis),
        }
    }

    fn part(&self, [u, v]: [[f64; 2]; 2]) -> Result<Fit, String> {
        let exact = match self {
            Self::Extruded(path, step) => path.part(u).and_then(|curve| Surface::extruded(&curve, *step, v)),
            Self::Revolved(path, frame) => path.part(v).and_then(|curve| Arcs::new(u).revolve(&curve, frame)),
            Self::Spline(surface) => surface.part([u, v]),
            Self::Offset(base, distance) => {
                let base = base.part([u, v])?;
                return offset_fit(&base.surface, *distance, &[])
                    .map(|fit| Fit { error: fit.error + base.error, ..fit });
            }
        };
        spline(exact).map(Fit::from)
    }
}

impl Parametric {
    pub fn point(&self, uv: DVec2) -> DVec3 {
        self.shape.point_and_normal(uv * self.units)[0]
    }

    pub fn is_bounded(&self) -> bool {
        !self.ranges.contains(&None)
    }

    /// All of it, with the normal of its parameters; `None` if it has no ends.
    pub fn whole(&self) -> Option<Result<Fit, String>> {
        Some(self.shape.part([self.ranges[0]?, self.ranges[1]?]))
    }

    /// From the fields of a rectangular trimmed surface.
    fn trimmed(mut self, fields: &Fields) -> Result<Self, String> {
        for axis in 0..2 {
            let (from, to) = (fields.number(1 + 2 * axis)?, fields.number(2 + 2 * axis)?);
            let ends = if fields.flag(5 + axis) { [from, to] } else { [to, from] }.map(|t| t * self.units[axis]);
            // A sphere's latitude ends at its poles, though its profile goes on round.
            let cycle = self.shape.cycle(axis).filter(|_| self.ranges[axis] != Some([-FRAC_PI_2, FRAC_PI_2]));
            let range = rising(ends, cycle, self.ranges[axis]);
            self.ranges[axis] = Some(range.ok_or_else(|| fields.complaint("keeps nothing of its surface"))?);
            self.is_flipped ^= !fields.flag(5 + axis);
        }
        Ok(self)
    }
}

/// The range from one parameter up to another, which goes over the end of a cycle if it must.
fn rising([low, high]: [f64; 2], cycle: Option<[f64; 2]>, limits: Option<[f64; 2]>) -> Option<[f64; 2]> {
    let range = if let Some([start, end]) = cycle {
        let period = end - start;
        let length = if high > low { high - low } else { period - (low - high).rem_euclid(period) };
        let low = start + (low - start).rem_euclid(period);
        let low = if end - low < ROUNDING * period { start } else { low };
        let is_whole = length > (1.0 - ROUNDING) * period || (high <= low && length < ROUNDING * period);
        [low, low + if is_whole { period } else { length }]
    } else {
        let [start, end] = limits.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        [low.min(high).max(start), low.max(high).min(end)]
    };
    (range[0] < range[1]).then_some(range)
}

impl Reader<'_, '_> {
    pub fn parametric(self, id: u64) -> Result<Parametric, String> {
        let (entity, inner) = (self.file.entity(id)?, self.deeper()?);
        if let Some(surface) = self.b_spline_surface(&entity).transpose()? {
            let ranges = surface.axes().each_ref().map(|knots| Some(knots.domain()));
            return Ok(Parametric { shape: Shape::Spline(surface), units: DVec2::ONE, ranges, is_flipped: false });
        }
        let fields = entity.main();
        let frame = || self.placement(fields.reference(0)?);
        let revolved = |path: CurveGeometry, frame: DAffine3, range: Option<[f64; 2]>| Parametric {
            units: DVec2::new(self.angle, self.unit_of(&path)),
            shape: Shape::Revolved(path, frame),
            ranges: [Some([0.0, TAU]), range],
            is_flipped: false,
        };
        let extruded = |path: CurveGeometry, step: DVec3, range: Option<[f64; 2]>| Parametric {
            units: DVec2::new(self.unit_of(&path), 1.0),
            shape: Shape::Extruded(path, step),
            ranges: [range, None],
            is_flipped: false,
        };
        let cone = |frame: DAffine3, radius: f64, half_angle: f64| {
            let (origin, step) = (frame.translation + frame.x_axis * radius, frame.x_axis * half_angle.tan());
            revolved(CurveGeometry::Line { origin, step: step + frame.z_axis }, frame, None)
        };
        let torus = |frame: DAffine3, distance: f64, radius: f64, range: [f64; 2]| {
            let (centre, x, y) = (frame.translation + frame.x_axis * distance, frame.x_axis, frame.z_axis);
            let tube = CurveGeometry::Conic { kind: Conic::Ellipse, centre, x: x * radius, y: y * radius };
            revolved(tube, frame, Some(range))
        };
        Ok(match fields.kind {
            "PLANE" => {
                let frame = frame()?;
                extruded(CurveGeometry::Line { origin: frame.translation, step: frame.x_axis }, frame.y_axis, None)
            }
            "CYLINDRICAL_SURFACE" => cone(frame()?, fields.number(1)?, 0.0),
            "CONICAL_SURFACE" => cone(frame()?, fields.number(1)?, fields.number(2)? * self.angle),
            "SPHERICAL_SURFACE" => torus(frame()?, 0.0, fields.number(1)?, [-FRAC_PI_2, FRAC_PI_2]),
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                let (distance, radius) = (fields.number(1)?, fields.number(2)?);
                let on_axis = (-distance / radius).acos();
                let range = match fields.flag(3) {
                    _ if on_axis.is_nan() => [0.0, TAU],
                    true => [-on_axis, on_axis],
                    false => [on_axis, TAU - on_axis],
                };
                Parametric { is_flipped: !fields.flag(3), ..torus(frame()?, distance, radius, range) }
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let (path, range, same) = inner.swept_curve(fields.reference(0)?)?;
                Parametric { is_flipped: !same, ..extruded(path, self.vector(fields.reference(1)?)?, range) }
            }
            "SURFACE_OF_REVOLUTION" => {
                let (path, range, same) = inner.swept_curve(fields.reference(0)?)?;
                Parametric { is_flipped: !same, ..revolved(path, self.placement(fields.reference(1)?)?, range) }
            }
            "OFFSET_SURFACE" => {
                let (base, distance) = (inner.parametric(fields.reference(0)?)?, fields.number(1)?);
                let distance = if base.is_flipped { -distance } else { distance };
                let shape = match base.shape {
                    Shape::Offset(first, before) => Shape::Offset(first, before + distance),
                    first => Shape::Offset(Box::new(first), distance),
                };
                Parametric { shape, ..base }
            }
            "RECTANGULAR_TRIMMED_SURFACE" => inner.parametric(fields.reference(0)?)?.trimmed(&fields)?,
            "CURVE_BOUNDED_SURFACE" => inner.parametric(fields.reference(0)?)?,
            _ => return Err(fields.complaint("is no surface that Loftsman reads")),
        })
    }

    /// Its path, the range of that if it has ends, and whether it runs as the path does.
    fn swept_curve(self, id: u64) -> Result<(CurveGeometry, Option<[f64; 2]>, bool), String> {
        let ((path, same), entity) = (self.path(id)?, self.file.entity(id)?);
        let domain = if let CurveGeometry::Spline(curve) = &path { Some(curve.knots().domain()) } else { path.cycle() };
        if entity.main().kind != "TRIMMED_CURVE" {
            return Ok((path, domain, same));
        }
        let range = self
            .trims(&entity.main(), &path)
            .ok()
            .and_then(|[from, to]| rising(if same { [from, to] } else { [to, from] }, path.cycle(), domain));
        Ok((path, range.or(domain), same))
    }
}
