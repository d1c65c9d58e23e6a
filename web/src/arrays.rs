//! The mesh's buffers, for one part or, with `None`, for every instance in place. JavaScript gets copies.

use loftsman::{DVec3, Mesh, Triangles};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::with_mesh;

fn copy<T, U, const N: usize>(
    part: Option<usize>,
    of_part: fn(&Triangles) -> &[T],
    of_all: fn(&Mesh) -> &[T],
    convert: impl Fn(&T) -> [U; N],
) -> Vec<U> {
    with_mesh(|mesh| {
        let items = part.map_or_else(|| of_all(mesh), |part| of_part(&mesh.parts()[part]));
        items.iter().map(convert).collect::<Vec<_>>().into_flattened()
    })
}

fn single(vector: &DVec3) -> [f32; 3] {
    vector.as_vec3().to_array()
}

/// Three numbers for each vertex.
#[wasm_bindgen]
pub fn positions(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::positions, Mesh::positions, single)
}

/// Three numbers for each vertex.
#[wasm_bindgen]
pub fn normals(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::normals, Mesh::normals, single)
}

/// Two numbers for each vertex.
#[wasm_bindgen]
pub fn uvs(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::uvs, Mesh::uvs, |uv| uv.as_vec2().to_array())
}

/// Three vertices for each triangle.
#[wasm_bindgen]
pub fn triangles(part: Option<usize>) -> Vec<u32> {
    copy(part, Triangles::triangles, Mesh::triangles, |&corners| corners)
}
