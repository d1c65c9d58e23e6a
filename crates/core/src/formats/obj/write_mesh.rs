//! A mesh as OBJ, and its colours as MTL.

use std::io::{self, Write};
use std::path::Path;

use crate::formats::names::{self, Unique};
use crate::{Colour, Mesh, Triangles};

pub(super) const HEADER: &str = "# Written by Loftsman";

/// How many have been written.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub positions: usize,
    vertices: usize,
}

/// The numbers that an object's vertices have in the file.
pub(super) struct Numbering {
    before: Counts,
    position_of: Vec<u32>,
}

impl Counts {
    /// Faces share their `v` lines, and each number is the shortest that reads back exactly.
    pub fn write_vertices(&mut self, mesh: &Triangles, out: &mut impl Write) -> io::Result<Numbering> {
        let (weld, before) = (mesh.weld(), *self);
        for position in weld.first_vertex.iter().map(|&vertex| mesh.positions[vertex as usize] + 0.0) {
            writeln!(out, "v {:?} {:?} {:?}", position.x, position.y, position.z)?;
        }
        for uv in &mesh.uvs {
            writeln!(out, "vt {:?} {:?}", uv.x, uv.y)?;
        }
        for normal in mesh.normals.iter().map(|&normal| normal + 0.0) {
            writeln!(out, "vn {:?} {:?} {:?}", normal.x, normal.y, normal.z)?;
        }
        self.positions += weld.first_vertex.len();
        self.vertices += mesh.positions.len();
        Ok(Numbering { before, position_of: weld.position_of })
    }
}

impl Numbering {
    pub fn write_faces(&self, triangles: &[[u32; 3]], out: &mut impl Write) -> io::Result<()> {
        let Counts { positions, vertices } = self.before;
        for triangle in triangles {
            let numbers = |vertex: usize| (positions + self.position_of[vertex] as usize + 1, vertices + vertex + 1);
            let [(a, i), (b, j), (c, k)] = triangle.map(|vertex| numbers(vertex as usize));
            writeln!(out, "f {a}/{i}/{i} {b}/{j}/{j} {c}/{k}/{k}")?;
        }
        Ok(())
    }
}

/// The names that the materials beside an OBJ may have, from the best. Each is one word, since `mtllib` takes a list.
pub(in crate::formats) fn library_names(path: &Path) -> impl Iterator<Item = String> {
    let stem = names::word(&path.file_stem().unwrap_or_default().to_string_lossy());
    (1..).map(move |count| if count == 1 { format!("{stem}.mtl") } else { format!("{stem}-{count}.mtl") })
}

fn material(colour: Option<Colour>) -> String {
    colour.map_or("plain".into(), |colour| format!("colour_{}", colour.hex()))
}

/// Each instance is an object, and faces that have names are groups in that.
pub(in crate::formats) fn write(mesh: &Mesh, library: Option<&str>, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    library.iter().try_for_each(|library| writeln!(out, "mtllib {library}"))?;
    let (scene, has_colours) = (mesh.scene(), mesh.has_colours());
    let (mut counts, mut unique, mut group) = (Counts::default(), Unique::default(), None);
    for instance in scene.instances() {
        let (placed, label) = (mesh.placed(instance), scene.nodes()[instance.node().index()].label());
        if scene.instances().len() > 1 || !label.is_empty() {
            writeln!(out, "o {}", unique.numbered(&names::phrase(if label.is_empty() { "part" } else { label })))?;
        }
        let (numbering, mut in_use) = (counts.write_vertices(&placed, out)?, None);
        for (triangles, looks) in mesh.facts_of(instance.part()).filled_runs() {
            if std::mem::replace(&mut group, looks.name.as_deref()) != group {
                writeln!(out, "g {}", names::word(group.unwrap_or("default")))?;
            }
            let colour = looks.colour.or(instance.colour());
            if has_colours && in_use.replace(colour) != Some(colour) {
                writeln!(out, "usemtl {}", material(colour))?;
            }
            numbering.write_faces(&placed.triangles[triangles], out)?;
        }
    }
    Ok(())
}

pub(in crate::formats) fn write_materials(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    for colour in mesh.palette() {
        let Colour { rgb, alpha } = colour.unwrap_or(Colour::PLAIN);
        let [red, green, blue] = rgb.map(|byte| f64::from(byte) / 255.0);
        writeln!(out, "newmtl {}\nKd {red:.4} {green:.4} {blue:.4}\nd {alpha}", material(colour))?;
    }
    Ok(())
}
