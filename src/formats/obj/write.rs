use std::io::{self, Write};

use crate::Mesh;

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
