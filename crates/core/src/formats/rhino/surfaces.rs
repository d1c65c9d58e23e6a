//! Rhino's surfaces, each as an exact spline and, where it has one, in closed form.

use std::f64::consts::TAU;

use glam::DVec3;
use loftsman_spline::{Arcs, Knots, Surface};

use super::chunks::{Cursor, Flaw, unusable};
use super::classes::{Class, Object};
use super::curves::{self, Path};
use super::extrusion::Extrusion;
use crate::model::{CurveGeometry, DraftFace, Face, Loop, Support, SurfaceGeometry, frame};

pub(super) struct RhinoSurface {
    /// All of it.
    pub whole: Surface,
    /// Whether the file's normal is opposite to that of the spline.
    is_flipped: bool,
    /// With the file's normal.
    closed_form: Option<SurfaceGeometry>,
    /// Whether the spline has the file's own parameters, in which trims are given.
    has_file_parameters: bool,
}

impl RhinoSurface {
    pub fn read(object: Object) -> Result<Self, Flaw> {
        object.parse(|cursor| match object.class {
            Class::NurbsSurface => nurbs(cursor),
            Class::Plane => plane(cursor),
            Class::Revolution => revolution(cursor),
            Class::Sum => sum(cursor),
            Class::Extrusion => {
                let extrusion = Extrusion::read(cursor)?;
                Ok(Self::new(extrusion.wall()?, None, extrusion.is_transposed))
            }
            _ => unusable("its surface is of a class that is not read"),
        })
    }

    /// `general` has the spline's normal, and is kept if it proves to be a plane, a quadric or a torus.
    fn new(whole: Surface, general: Option<SurfaceGeometry>, is_flipped: bool) -> Self {
        let closed_form = general.filter(|geometry| geometry.analytic().is_some());
        let closed_form = closed_form.map(|geometry| geometry.flipped_if(is_flipped));
        Self { whole, is_flipped, closed_form, has_file_parameters: false }
    }

    /// For a face that is bounded by edges in space.
    pub fn geometry(&self) -> SurfaceGeometry {
        let spline = || SurfaceGeometry::spline(self.whole.clone()).flipped_if(self.is_flipped);
        self.closed_form.clone().unwrap_or_else(spline)
    }

    /// Whether a face on it can be bounded by the file's trims, and loses no closed form by that.
    pub fn takes_trims(&self) -> bool {
        self.has_file_parameters && self.geometry().is_spline()
    }

    /// The face that is all of it.
    pub fn untrimmed(&self, entity: u64, is_reversed: bool) -> DraftFace {
        self.patch(self.geometry().patch(self.whole.clone().into()), entity, is_reversed)
    }

    /// The face within loops in the file's uv plane.
    pub fn trimmed(&self, loops: Vec<Loop>, entity: u64, is_reversed: bool) -> DraftFace {
        self.patch(Face::trimmed(self.whole.clone(), loops), entity, is_reversed)
    }

    fn patch(&self, face: Face, entity: u64, is_reversed: bool) -> DraftFace {
        DraftFace { reversed: Some(is_reversed != self.is_flipped), ..DraftFace::new(entity, Support::Patch(face)) }
    }
}

pub(super) fn nurbs(cursor: &mut Cursor) -> Result<RhinoSurface, Flaw> {
    cursor.minor_version()?;
    let (dimension, is_rational) = (cursor.index()?, cursor.integer()? != 0);
    let orders = [cursor.index()?, cursor.index()?];
    // The counts of points, which the knots tell too, and two spare integers.
    cursor.skip(16)?;
    cursor.skip_box()?;
    let (u, v) = (cursor.list(Cursor::number)?, cursor.list(Cursor::number)?);
    let given = curves::control_points(cursor, dimension, is_rational)?;
    let (u, v) = (curves::knots(orders[0], u)?, curves::knots(orders[1], v)?);
    let [width, height] = [&u, &v].map(Knots::point_count);
    if width.checked_mul(height) != Some(given.len()) {
        return unusable(format!("its knots call for {width} × {height} control points, and it has {}", given.len()));
    }
    // Rhino's run along v first.
    let net: Vec<_> = (0..given.len()).map(|index| given[index % width * height + index / width]).collect();
    let whole = match curves::projected(&net) {
        _ if net.iter().any(|point| point.w <= 0.0) => Surface::from_homogeneous([u, v], net)?,
        (points, Some(weights)) => Surface::new(u, v, points)?.with_weights(weights)?,
        (points, None) => Surface::new(u, v, points)?,
    };
    Ok(RhinoSurface { has_file_parameters: true, ..RhinoSurface::new(whole, None, false) })
}

fn plane(cursor: &mut Cursor) -> Result<RhinoSurface, Flaw> {
    let (minor, [origin, x, y]) = (cursor.minor_version()?, curves::plane(cursor)?);
    let domain = [cursor.interval()?, cursor.interval()?];
    let [across, along] = if minor >= 1 { [cursor.interval()?, cursor.interval()?] } else { domain };
    let corners = along.map(|v| across.map(|u| origin + x * u + y * v));
    let normal = x.cross(y) * ((across[1] - across[0]) * (along[1] - along[0])).signum();
    let geometry = frame(origin, normal, Some(x)).map(SurfaceGeometry::plane).map_err(Flaw::Unusable)?;
    Ok(RhinoSurface::new(Surface::bezier([1, 1], corners.concat())?, Some(geometry), false))
}

fn revolution(cursor: &mut Cursor) -> Result<RhinoSurface, Flaw> {
    let major = match cursor.version()? {
        (major @ (1 | 2), _) => major,
        (major, _) => return Err(cursor.unknown_version(major)),
    };
    let (origin, tip, [from, to]) = (cursor.point()?, cursor.point()?, cursor.interval()?);
    let _domain = (major == 2).then(|| cursor.interval()).transpose()?;
    cursor.skip_box()?;
    let (is_transposed, has_profile) = (cursor.integer()? != 0, cursor.flag()?);
    if !has_profile {
        return unusable("its surface of revolution has no profile");
    }
    let profile = Path::read(Object::read(cursor)?)?;
    let axes = frame(origin, tip - origin, None).map_err(Flaw::Unusable)?;
    let whole = Arcs::new([from, to.min(from + TAU)]).revolve(&profile.whole()?, &axes)?;
    let general = profile.only().and_then(|segment| {
        let middle = segment.range[0].midpoint(segment.range[1]);
        SurfaceGeometry::revolved(segment.geometry.clone(), Some(middle), origin, axes.z_axis).ok()
    });
    Ok(RhinoSurface::new(whole, general, is_transposed))
}

/// One curve moved along another.
fn sum(cursor: &mut Cursor) -> Result<RhinoSurface, Flaw> {
    let (_minor, base) = (cursor.minor_version()?, cursor.point()?);
    cursor.skip_box()?;
    let paths = [Path::read(Object::read(cursor)?)?, Path::read(Object::read(cursor)?)?];
    let (u, v) = (paths[0].whole()?, paths[1].whole()?);
    cursor.file().spend_points(u.points().len().saturating_mul(v.points().len()))?;
    let points: Vec<_> = v.points().iter().flat_map(|b| u.points().iter().map(move |a| base + a + b)).collect();
    let mut whole = Surface::new(u.knots().clone(), v.knots().clone(), points)?;
    if u.weights().or(v.weights()).is_some() {
        let [u, v] = [u, v].map(|curve| curve.weights().map_or(vec![1.0; curve.points().len()], Vec::from));
        whole = whole.with_weights(v.iter().flat_map(|b| u.iter().map(move |a| a * b)).collect::<Vec<_>>())?;
    }
    let general = extruded(&paths[0], &paths[1], base);
    Ok(RhinoSurface::new(
        whole,
        general.or_else(|| Some(extruded(&paths[1], &paths[0], base)?.flipped_if(true))),
        false,
    ))
}

/// If `along` is a line.
fn extruded(profile: &Path, along: &Path, base: DVec3) -> Option<SurfaceGeometry> {
    let CurveGeometry::Line { origin, step } = along.only()?.geometry else { return None };
    let placed = profile.only()?.geometry.clone().placed(&glam::DAffine3::from_translation(base + origin)).ok()?;
    SurfaceGeometry::extruded(placed, step).ok()
}
