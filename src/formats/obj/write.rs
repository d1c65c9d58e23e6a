use std::io::{self, Write};

use crate::spline::Surface;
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

/// The polygons, and then each surface as a B-spline with its own control points.
pub(in crate::formats) fn write_model(model: &Model, out: &mut impl Write) -> io::Result<()> {
    write(&model.polygons, out)?;
    let mut first = model.polygons.weld().first_vertex.len() + 1;
    for surface in model.surfaces() {
        write_surface(surface, first, out)?;
        first += surface.points().len();
    }
    Ok(())
}

/// `first` is the index that its first control point gets.
fn write_surface(surface: &Surface, first: usize, out: &mut impl Write) -> io::Result<()> {
    for (index, point) in surface.points().iter().enumerate() {
        write!(out, "v {:?} {:?} {:?}", point.x, point.y, point.z)?;
        surface.weights().iter().try_for_each(|weights| write!(out, " {:?}", weights[index]))?;
        writeln!(out)?;
    }
    let ([u, v], [low, high]) = (surface.axes(), surface.domain());
    writeln!(out, "cstype {}bspline", if surface.weights().is_some() { "rat " } else { "" })?;
    writeln!(out, "deg {} {}", u.degree(), v.degree())?;
    write!(out, "surf {:?} {:?} {:?} {:?}", low.x, high.x, low.y, high.y)?;
    (first..first + surface.points().len()).try_for_each(|index| write!(out, " {index}"))?;
    for (name, knots) in [("u", u), ("v", v)] {
        write!(out, "\nparm {name}")?;
        knots.values().iter().try_for_each(|knot| write!(out, " {knot:?}"))?;
    }
    writeln!(out, "\nend")
}
