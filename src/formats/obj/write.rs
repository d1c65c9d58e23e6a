use std::io::{self, Write};

use glam::DVec3;

use crate::spline::Knots;
use crate::{Mesh, Model};

/// Faces share their `v` lines, and each number is the shortest that reads back exactly.
pub(in crate::formats) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let weld = mesh.weld();
    writeln!(out, "# Written by Loftsman")?;
    for position in weld.first_vertex.iter().map(|&vertex| mesh.positions[vertex as usize] + 0.0) {
        writeln!(out, "v {:?} {:?} {:?}", position.x, position.y, position.z)?;
    }
    for uv in &mesh.uvs {
        writeln!(out, "vt {:?} {:?}", uv.x, uv.y)?;
    }
    for normal in mesh.normals.iter().map(|&normal| normal + 0.0) {
        writeln!(out, "vn {:?} {:?} {:?}", normal.x, normal.y, normal.z)?;
    }
    for triangle in &mesh.triangles {
        let [(a, i), (b, j), (c, k)] = triangle.map(|vertex| (weld.position_of[vertex as usize] + 1, vertex + 1));
        writeln!(out, "f {a}/{i}/{i} {b}/{j}/{j} {c}/{k}/{k}")?;
    }
    Ok(())
}

/// The polygons, and then each surface and curve as a B-spline with its own control points.
pub(in crate::formats) fn write_model(model: &Model, out: &mut impl Write) -> io::Result<()> {
    write(&model.polygons, out)?;
    let mut first = model.polygons.weld().first_vertex.len() + 1;
    for surface in model.surfaces() {
        write_spline("surf", surface.axes(), surface.points(), surface.weights(), &mut first, out)?;
    }
    for curve in model.curves() {
        write_spline("curv", std::slice::from_ref(curve.knots()), curve.points(), curve.weights(), &mut first, out)?;
    }
    Ok(())
}

/// `next` is the index that the next point gets.
fn write_spline(
    keyword: &str,
    axes: &[Knots],
    points: &[DVec3],
    weights: Option<&[f64]>,
    next: &mut usize,
    out: &mut impl Write,
) -> io::Result<()> {
    for (index, point) in points.iter().enumerate() {
        write!(out, "v {:?} {:?} {:?}", point.x, point.y, point.z)?;
        weights.iter().try_for_each(|weights| write!(out, " {:?}", weights[index]))?;
        writeln!(out)?;
    }
    write!(out, "cstype {}bspline\ndeg", if weights.is_some() { "rat " } else { "" })?;
    axes.iter().try_for_each(|knots| write!(out, " {}", knots.degree()))?;
    write!(out, "\n{keyword}")?;
    axes.iter().flat_map(Knots::domain).try_for_each(|end| write!(out, " {end:?}"))?;
    (*next..*next + points.len()).try_for_each(|index| write!(out, " {index}"))?;
    *next += points.len();
    for (name, knots) in ["u", "v"].into_iter().zip(axes) {
        write!(out, "\nparm {name}")?;
        knots.values().iter().try_for_each(|knot| write!(out, " {knot:?}"))?;
    }
    writeln!(out, "\nend")
}
