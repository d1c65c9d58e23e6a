//! The mesh's buffers, for one part or, with `None`, for every instance in place. JavaScript gets copies.

use loftsman::Triangles;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::with_mesh;

fn copy<T, const N: usize>(part: Option<usize>, buffer: fn(&Triangles) -> Vec<[T; N]>) -> Vec<T> {
    with_mesh(|mesh| buffer(part.map_or_else(|| mesh.flat(), |part| &mesh.parts()[part])).into_flattened())
}

/// Three numbers for each vertex.
#[wasm_bindgen]
pub fn positions(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::positions_f32)
}

/// Three numbers for each vertex.
#[wasm_bindgen]
pub fn normals(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::normals_f32)
}

/// Two numbers for each vertex.
#[wasm_bindgen]
pub fn uvs(part: Option<usize>) -> Vec<f32> {
    copy(part, Triangles::uvs_f32)
}

/// Three vertices for each triangle.
#[wasm_bindgen]
pub fn triangles(part: Option<usize>) -> Vec<u32> {
    copy(part, |buffers| buffers.triangles().to_vec())
}
