//! The surfaces of IGES, with the parameters that their trims are given in.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec2, DVec3};
use loftsman_spline::{Arcs, Fit, Knots, SplineError, Surface};

use super::curves::{from_powers, within};
use super::ruled::{self, Rail};
use super::sections::{File, Parameters, Pointer};
use crate::formats::assembly::{MAX_NESTING, TOO_DEEP};
use crate::formats::faces::weighted;
use crate::model::{CurveGeometry, SurfaceGeometry, frame, offset_fit};

pub(super) struct IgesSurface {
    /// With the normal that the file's parameters give.
    pub geometry: SurfaceGeometry,
    /// The point at the file's parameters.
    pub point: Box<dyn Fn(DVec2) -> DVec3>,
    /// All of it, if it has ends, and whether that has the other normal.
    pub whole: Option<(Fit, bool)>,
}

impl IgesSurface {
    fn of(surface: Surface) -> Self {
        let whole = Some((surface.clone().into(), false));
        Self { geometry: SurfaceGeometry::spline(surface.clone()), whole, point: Box::new(move |uv| surface.point(uv)) }
    }
}

impl File<'_> {
    pub fn surface(&self, pointer: Pointer, outer: DAffine3, depth: usize) -> Result<IgesSurface, String> {
        let (fields, placement) = (self.parameters(pointer)?, outer * self.transform(pointer)?);
        let failed = |error: SplineError| fields.complaint(&format!("is no surface: {error}"));
        let placed = |surface: Surface| IgesSurface::of(surface.mapped(|point| placement.transform_point3(point)));
        let bounded_curve = |index: usize| self.bounded_curve(fields.count(index)?, placement);
        Ok(match fields.kind {
            128 => placed(b_spline(&fields)?),
            114 => placed(bicubic(&fields)?.map_err(failed)?),
            118 => {
                let (is_by_length, is_crossed) = (self.entry(pointer)?.form == 0, fields.number(2)? == 1.0);
                let rail = |index: usize, is_reversed: bool| {
                    Rail::new(self.segments(fields.count(index)?, placement)?, is_by_length, is_reversed)
                };
                let rails = [rail(0, false)?, rail(1, is_crossed)?];
                let whole = ruled::surface(&rails).map_err(failed)?;
                IgesSurface {
                    geometry: SurfaceGeometry::fitted(whole.clone()),
                    point: Box::new(move |uv| ruled::point(&rails, uv)),
                    whole: Some((whole, false)),
                }
            }
            120 => {
                let (axis, profile, angles) =
                    (bounded_curve(0)?, bounded_curve(1)?, [fields.number(2)?, fields.number(3)?]);
                // A mirror makes it turn the other way.
                let direction = (axis.at_share(1.0) - axis.at_share(0.0)) * placement.matrix3.determinant().signum();
                let (axes, [start, end]) = (frame(axis.at_share(0.0), direction, None)?, profile.range);
                let angles = [angles[0], if angles[1] - angles[0] > TAU - 1e-6 { angles[0] + TAU } else { angles[1] }];
                let whole = Arcs::new(angles).revolve(&profile.curve()?, &axes).map_err(failed)?;
                let geometry = SurfaceGeometry::revolved(
                    profile.path.clone(),
                    Some(start.midpoint(end)),
                    axes.translation,
                    direction,
                )?;
                let point = move |uv: DVec2| {
                    axes.translation
                        + DQuat::from_axis_angle(axes.z_axis, uv.y) * (profile.path.point(uv.x) - axes.translation)
                };
                IgesSurface {
                    geometry: geometry.flipped_if(true),
                    point: Box::new(point),
                    whole: Some((whole.into(), true)),
                }
            }
            122 => {
                let profile = bounded_curve(0)?;
                let step = placement.transform_point3(fields.point(1)?) - profile.at_share(0.0);
                let whole = Surface::extruded(&profile.curve()?, step, [0.0, 1.0]).map_err(failed)?;
                let path = match &profile.path {
                    CurveGeometry::Spline(_) => CurveGeometry::Spline(profile.curve()?),
                    other => other.clone(),
                };
                let point = Box::new(move |uv: DVec2| profile.at_share(uv.x) + step * uv.y);
                IgesSurface {
                    geometry: SurfaceGeometry::extruded(path, step)?,
                    point,
                    whole: Some((whole.into(), false)),
                }
            }
            140 if depth < MAX_NESTING => {
                let (base, given) = (self.surface(fields.count(4)?, placement, depth + 1)?, fields.number(3)?);
                let distance = given * placement.x_axis.length() * placement.matrix3.determinant().signum();
                let offset = |(whole, is_turned): (Fit, bool)| {
                    let fit = offset_fit(&whole.surface, if is_turned { -distance } else { distance }, &[]).ok()?;
                    Some((Fit { error: fit.error + whole.error, ..fit }, is_turned))
                };
                let point = move |uv: DVec2| {
                    let tangent =
                        |direction: DVec2| (base.point)(uv + 1e-5 * direction) - (base.point)(uv - 1e-5 * direction);
                    (base.point)(uv) + tangent(DVec2::X).cross(tangent(DVec2::Y)).normalize_or_zero() * distance
                };
                IgesSurface {
                    geometry: base.geometry.offset(distance),
                    point: Box::new(point),
                    whole: base.whole.and_then(offset),
                }
            }
            140 => return Err(format!("surface {pointer}: {TOO_DEEP}")),
            _ => {
                let geometry = self.analytic(&fields, placement)?;
                let (mapped, degree) = (geometry.clone(), 1f64.to_radians());
                IgesSurface {
                    geometry,
                    point: Box::new(move |uv| mapped.point(uv, degree).unwrap_or(DVec3::NAN)),
                    whole: None,
                }
            }
        })
    }

    fn analytic(&self, fields: &Parameters, placement: DAffine3) -> Result<SurfaceGeometry, String> {
        let at = |index: usize| -> Result<_, String> {
            let pointer = fields.count(index)?;
            Ok((placement * self.transform(pointer)?, self.parameters(pointer)?.point(0)?))
        };
        let direction = |index: usize| at(index).map(|(placement, direction)| placement.transform_vector3(direction));
        let axes = |z: usize, x: usize| {
            let (placement, origin) = at(0)?;
            frame(placement.transform_point3(origin), direction(z).unwrap_or(DVec3::Z), direction(x).ok())
        };
        let length = |index: usize| Ok::<_, String>(fields.number(index)? * placement.x_axis.length());
        Ok(match fields.kind {
            108 => {
                let normal = fields.point(0)?;
                let origin = placement.transform_point3(normal * fields.number(3)? / normal.length_squared());
                SurfaceGeometry::plane(frame(origin, placement.transform_vector3(normal), None)?)
            }
            190 => SurfaceGeometry::plane(axes(1, 2)?),
            192 => SurfaceGeometry::cone(axes(1, 3)?, length(2)?, 0.0),
            194 => SurfaceGeometry::cone(axes(1, 4)?, length(2)?, fields.number(3)?.to_radians()),
            196 => SurfaceGeometry::torus(axes(2, 3)?, 0.0, length(1)?),
            198 => SurfaceGeometry::torus(axes(1, 4)?, length(2)?, length(3)?),
            _ => return Err(fields.complaint("is no surface that Loftsman reads")),
        }
        .flipped_if(placement.matrix3.determinant() < 0.0))
    }
}

fn b_spline(fields: &Parameters) -> Result<Surface, String> {
    let (counts, degrees) = ([fields.count(0)? + 1, fields.count(1)? + 1], [fields.count(2)?, fields.count(3)?]);
    let (lengths, count) = ([0, 1].map(|axis| counts[axis] + degrees[axis] + 1), counts[0].saturating_mul(counts[1]));
    let first = 9 + lengths[0] + lengths[1];
    let (weights, points) = (fields.run(first, count)?, fields.run(first + count, 3 * count)?);
    let ranges = fields.run(first + 4 * count, 4).unwrap_or(&[0.0; 4]);
    let knots = |axis: usize| {
        let knots = Knots::tidied(degrees[axis], fields.run(9 + axis * lengths[0], lengths[axis])?);
        knots.and_then(|knots| within(knots, &ranges[2 * axis..])).map_err(|error| error.to_string())
    };
    let points: Vec<_> = points.chunks(3).map(DVec3::from_slice).collect();
    if weights.iter().all(|&weight| weight == weights[0]) {
        return Surface::new(knots(0)?, knots(1)?, points).map_err(|error| error.to_string());
    }
    weighted(knots(0)?, knots(1)?, points, weights.into())
}

/// Each patch is given by its coefficients, and each row of them is followed by a patch that means nothing.
fn bicubic(fields: &Parameters) -> Result<Result<Surface, SplineError>, String> {
    let counts = [fields.count(2)?, fields.count(3)?];
    let breaks = [fields.run(4, counts[0] + 1)?, fields.run(5 + counts[0], counts[1] + 1)?];
    let first = 6 + counts[0] + counts[1];
    let all = fields.run(first, (counts[0] * (counts[1] + 1)).saturating_sub(1).saturating_mul(48))?;
    let width = 3 * counts[0] + 1;
    let mut points = vec![DVec3::ZERO; width * (3 * counts[1] + 1)];
    for (i, j) in (0..counts[0]).flat_map(|i| (0..counts[1]).map(move |j| (i, j))) {
        let (powers, steps) = (
            &all[48 * (i * (counts[1] + 1) + j)..],
            [breaks[0][i + 1] - breaks[0][i], breaks[1][j + 1] - breaks[1][j]],
        );
        let term = |a: usize, b: usize| {
            DVec3::from([0, 16, 32].map(|axis| powers[axis + 4 * b + a]))
                * steps[0].powi(a as i32)
                * steps[1].powi(b as i32)
        };
        let rows = [0, 1, 2, 3].map(|b| from_powers([0, 1, 2, 3].map(|a| term(a, b))));
        for (a, column) in (0..4).map(|a| (a, from_powers(rows.map(|row| row[a])))) {
            (0..4).for_each(|b| points[(3 * j + b) * width + 3 * i + a] = column[b]);
        }
    }
    let [u, v] = breaks.map(|breaks| {
        let knot = |index: usize| breaks[(index.saturating_sub(1) / 3).min(breaks.len() - 1)];
        Knots::new(3, (0..3 * breaks.len() + 2).map(knot).collect::<Vec<_>>())
    });
    Ok(u.and_then(|u| Surface::new(u, v?, points)))
}
