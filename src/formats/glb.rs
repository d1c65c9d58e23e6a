//! Binary glTF 2.0: one mesh, in the model's own coordinates.

use std::io::{self, Write};

use serde_json::json;

use crate::Mesh;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) fn write(mesh: &Mesh, out: &mut impl Write) -> io::Result<()> {
    let (vertices, indices) = (mesh.positions.len(), 3 * mesh.triangles.len());
    let lengths = [12 * vertices, 12 * vertices, 8 * vertices, 4 * indices];
    let view = |index: usize| {
        let (offset, target) =
            (lengths[..index].iter().sum::<usize>(), if index < 3 { ARRAY_BUFFER } else { ELEMENT_ARRAY_BUFFER });
        json!({ "buffer": 0, "byteOffset": offset, "byteLength": lengths[index], "target": target })
    };
    let (bounds, total) = (mesh.bounds(), lengths.iter().sum::<usize>());
    let [min, max] = [bounds.min, bounds.max].map(|corner| corner.as_vec3().as_dvec3().to_array());
    let mut description = json!({
        "asset": { "version": "2.0", "generator": "Loftsman" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0 }] }],
        "materials": [{ "doubleSided": true, "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": 0.3 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "count": vertices, "type": "VEC3", "min": min, "max": max },
            { "bufferView": 1, "componentType": FLOAT, "count": vertices, "type": "VEC3" },
            { "bufferView": 2, "componentType": FLOAT, "count": vertices, "type": "VEC2" },
            { "bufferView": 3, "componentType": UNSIGNED_INT, "count": indices, "type": "SCALAR" },
        ],
        "bufferViews": [view(0), view(1), view(2), view(3)],
        "buffers": [{ "byteLength": total }],
    })
    .to_string()
    .into_bytes();
    description.resize(description.len().next_multiple_of(4), b' ');

    let length = |bytes: usize| {
        u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| io::Error::other("a .glb file holds at most 4 GiB"))
    };
    out.write_all(
        [*b"glTF", 2u32.to_le_bytes(), length(28 + description.len() + total)?, length(description.len())?, *b"JSON"]
            .as_flattened(),
    )?;
    out.write_all(&description)?;
    out.write_all([length(total)?, *b"BIN\0"].as_flattened())?;
    for vector in mesh.positions.iter().chain(&mesh.normals) {
        out.write_all(vector.as_vec3().to_array().map(f32::to_le_bytes).as_flattened())?;
    }
    for uv in &mesh.uvs {
        out.write_all(uv.as_vec2().to_array().map(f32::to_le_bytes).as_flattened())?;
    }
    mesh.triangles.iter().try_for_each(|triangle| out.write_all(triangle.map(u32::to_le_bytes).as_flattened()))
}
