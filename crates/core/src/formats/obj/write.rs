//! OBJ free-form.

use std::io::{self, Write};

use glam::DVec3;
use loftsman_spline::Knots;

use super::SHELL;
use super::write_mesh::{Counts, HEADER};
use crate::Model;

/// The polygons, and then each surface and curve as a B-spline with its own control points.
pub(in crate::formats) fn write_model(model: &Model, out: &mut impl Write) -> io::Result<()> {
    let polygons = model.polygons();
    writeln!(out, "{HEADER}")?;
    let mut counts = Counts::default();
    counts.write_vertices(&polygons, out)?.write_faces(&polygons.triangles, out)?;
    model.saved_shells().iter().try_for_each(|shell| writeln!(out, "{SHELL}{shell}"))?;
    let mut first = counts.positions + 1;
    let (mut first_uv, mut trims) = (1, 0);
    for face in model.sound_faces() {
        for curve in face.loops().iter().flat_map(|trim| trim.curves()) {
            spline(TRIM, std::slice::from_ref(curve.knots()), curve.points(), curve.weights(), &mut first_uv, out)?;
            writeln!(out, "end")?;
        }
        spline(SURFACE, face.surface().axes(), face.surface().points(), face.surface().weights(), &mut first, out)?;
        for trim in face.loops().iter().filter(|trim| !trim.curves().is_empty()) {
            write!(out, "{}", if trim.is_hole() { "hole" } else { "trim" })?;
            for [from, to] in trim.curves().iter().map(|curve| curve.knots().domain()) {
                trims += 1;
                write!(out, " {from:?} {to:?} {trims}")?;
            }
            writeln!(out)?;
        }
        writeln!(out, "end")?;
    }
    for curve in model.curves() {
        spline(CURVE, std::slice::from_ref(curve.knots()), curve.points(), curve.weights(), &mut first, out)?;
        writeln!(out, "end")?;
    }
    Ok(())
}

/// The keyword of a spline, that of its points, and how many coordinates those have.
type Kind = (&'static str, &'static str, usize);
const SURFACE: Kind = ("surf", "v", 3);
const CURVE: Kind = ("curv", "v", 3);
const TRIM: Kind = ("curv2", "vp", 2);

/// All but its `end`. `next` is the index that the next point gets.
fn spline(
    kind: Kind,
    axes: &[Knots],
    points: &[DVec3],
    weights: Option<&[f64]>,
    next: &mut usize,
    out: &mut impl Write,
) -> io::Result<()> {
    for (index, point) in points.iter().enumerate() {
        write!(out, "{}", kind.1)?;
        point.to_array()[..kind.2]
            .iter()
            .chain(weights.map(|weights| &weights[index]))
            .try_for_each(|value| write!(out, " {value:?}"))?;
        writeln!(out)?;
    }
    write!(out, "cstype {}bspline\ndeg", if weights.is_some() { "rat " } else { "" })?;
    axes.iter().try_for_each(|knots| write!(out, " {}", knots.degree()))?;
    write!(out, "\n{}", kind.0)?;
    axes.iter().filter(|_| kind != TRIM).flat_map(Knots::domain).try_for_each(|end| write!(out, " {end:?}"))?;
    (*next..*next + points.len()).try_for_each(|index| write!(out, " {index}"))?;
    *next += points.len();
    for (name, knots) in ["u", "v"].into_iter().zip(axes) {
        write!(out, "\nparm {name}")?;
        knots.values().iter().try_for_each(|knot| write!(out, " {knot:?}"))?;
    }
    writeln!(out)
}
