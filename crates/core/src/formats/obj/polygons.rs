//! The polygon statements. They are checked here, where their lines are known, and then given to
//! `tobj`, which pairs each point with its normals and texture coordinates.

use std::fmt::Write;

use glam::{DVec2, DVec3, DVec4};

use super::{index, references};
use crate::formats::text::{Fault, Word};
use crate::mesh::{Polygon, Triangles};

#[derive(Default)]
pub(super) struct Polygons {
    normals: Vec<DVec3>,
    textures: Vec<DVec2>,
    /// The `f` lines in plain form. Index 1 stands for a normal or texture pair that is not given.
    faces: String,
}

/// As C libraries print such a number: `nan`, `-nan(ind)`, `inf`, `1.#QNAN` and so on.
fn is_not_finite(word: &Word) -> bool {
    let text = word.text.trim_start_matches(['+', '-']);
    ["nan", "inf", "1.#"].iter().any(|mark| text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(mark)))
}

impl Polygons {
    pub fn normal(&mut self, keyword: &Word, rest: &[Word]) -> Result<(), Fault> {
        // Meshers write NaN at a pole, and that is no reason to refuse their triangles.
        if rest.iter().any(is_not_finite) {
            self.normals.push(DVec3::ZERO);
            return Ok(());
        }
        let [x, y, z] = rest else { return Err(keyword.fault("needs three numbers")) };
        self.normals.push(DVec3::new(x.number()?, y.number()?, z.number()?).normalize_or_zero());
        Ok(())
    }

    pub fn texture(&mut self, keyword: &Word, rest: &[Word]) -> Result<(), Fault> {
        if rest.iter().any(is_not_finite) {
            self.textures.push(DVec2::ZERO);
            return Ok(());
        }
        let u = rest.first().ok_or_else(|| keyword.fault("needs a number"))?.number()?;
        self.textures.push(DVec2::new(u, rest.get(1).map_or(Ok(0.0), |word| word.number())?));
        Ok(())
    }

    pub fn face(&mut self, keyword: &Word, rest: &[Word], points: usize) -> Result<(), Fault> {
        if rest.len() < 3 {
            return Err(keyword.fault("needs at least three corners"));
        }
        self.faces.push('f');
        for [point, texture, normal] in rest.iter().map(|&word| references(word)) {
            let optional = |word: Word, count, items| {
                if word.text.is_empty() { Ok(1) } else { Ok::<_, Fault>(index(word, count, items)? + 2) }
            };
            let point = index(point, points, "points")? + 1;
            let (texture, normal) = (
                optional(texture, self.textures.len(), "texture pairs")?,
                optional(normal, self.normals.len(), "normals")?,
            );
            _ = write!(self.faces, " {point}/{texture}/{normal}");
        }
        self.faces.push('\n');
        Ok(())
    }

    pub fn finish(self, points: &[DVec4]) -> Result<Triangles, Fault> {
        if self.faces.is_empty() {
            return Ok(Triangles::default());
        }
        let mut plain = String::from("vt 0 0\nvn 0 0 0\n");
        points.iter().for_each(|p| _ = writeln!(plain, "v {:e} {:e} {:e}", p.x, p.y, p.z));
        self.textures.iter().for_each(|t| _ = writeln!(plain, "vt {:e} {:e}", t.x, t.y));
        self.normals.iter().for_each(|n| _ = writeln!(plain, "vn {:e} {:e} {:e}", n.x, n.y, n.z));
        plain.push_str(&self.faces);
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let loaded = tobj::load_obj_buf(&mut plain.as_bytes(), &options, |_| Err(tobj::LoadError::OpenFileFailed));
        let Some(tobj::Model { mesh: read, .. }) = loaded.map_err(Fault::whole)?.0.pop() else {
            return Ok(Triangles::default());
        };

        let vertices = Triangles {
            positions: read.positions.chunks_exact(3).map(DVec3::from_slice).collect(),
            normals: read.normals.chunks_exact(3).map(DVec3::from_slice).collect(),
            uvs: read.texcoords.chunks_exact(2).map(DVec2::from_slice).collect(),
            ..Triangles::default()
        };
        // `tobj` lists no sizes when all are triangles.
        let mut sizes = read.face_arities.iter().map(|&size| size as usize).chain(std::iter::repeat(3));
        let mut rest = &read.indices[..];
        Ok(vertices.with_polygons(std::iter::from_fn(|| rest.split_off(..sizes.next()?).map(Polygon))))
    }
}
