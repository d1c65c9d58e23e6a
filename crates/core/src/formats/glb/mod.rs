//! Binary glTF 2.0: the scene's tree, a mesh for each part, and a primitive for each of its colours.

mod atlas;
mod buffer;
mod geometry;
mod tree;

use std::io::{self, Write};

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use self::buffer::Buffer;
use self::geometry::{Geometry, Paint};
use self::tree::Tree;
use crate::{Colour, Mesh, Writer};

const LINES: u32 = 1;
const QUANTIZATION: &str = "KHR_mesh_quantization";
const EDGE_COLOUR: Colour = Colour { rgb: [32; 3], alpha: 1.0 };

pub(super) struct Document {
    json: Vec<u8>,
    buffer: Buffer,
    /// For each part, the farthest that a vertex has moved, in the model's units.
    pub rounding: Vec<f64>,
    pub unquantized_parts: usize,
}

impl Document {
    pub fn new(mesh: &Mesh, writer: &Writer) -> Self {
        let (tree, mut buffer) = (Tree::new(mesh, writer.up.unwrap_or(mesh.scene().up())), Buffer::default());
        let geometries: Vec<_> =
            tree.shapes.iter().map(|shape| Geometry::new(mesh, shape, writer, &mut buffer)).collect();
        let (mut rounding, mut is_unquantized) = (vec![0.0f64; mesh.parts().len()], vec![false; mesh.parts().len()]);
        for (shape, geometry) in tree.shapes.iter().zip(&geometries) {
            rounding[shape.part.index()] = rounding[shape.part.index()].max(geometry.rounding);
            is_unquantized[shape.part.index()] |= writer.quantize && geometry.lattice.is_none();
        }

        // Instances of other colours are other meshes over the same buffers.
        let (mut meshes, mut known, mut materials) = (Vec::new(), FxHashMap::default(), Materials::default());
        let mut json = br#"{"nodes":"#.to_vec();
        tree.write_nodes(&mut json, |shape, colour| {
            let geometry = &geometries[shape];
            let colour = colour.filter(|_| geometry.primitives.iter().any(|(paint, _)| *paint == Paint::Inherited));
            let index = *known.entry((shape, colour.map(Colour::rgba))).or_insert_with(|| {
                let name = &mesh.facts_of(tree.shapes[shape].part).name;
                meshes.push(json!({ "name": name[..], "primitives": materials.painted(geometry, colour) }));
                meshes.len() - 1
            });
            (index, geometry.lattice)
        });
        let mut rest = json!({
            "asset": { "version": "2.0", "generator": "Loftsman" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "bufferViews": buffer.views(),
            "buffers": [{ "byteLength": buffer.len() }],
        });
        (rest["meshes"], rest["materials"]) = (meshes.into(), materials.all.into());
        rest["accessors"] = std::mem::take(&mut buffer.accessors).into();
        if writer.quantize {
            (rest["extensionsUsed"], rest["extensionsRequired"]) = (json!([QUANTIZATION]), json!([QUANTIZATION]));
        }
        json.push(b',');
        json.extend(&rest.to_string().as_bytes()[1..]);
        json.resize(json.len().next_multiple_of(4), b' ');
        Self { json, buffer, rounding, unquantized_parts: is_unquantized.into_iter().filter(|&is| is).count() }
    }

    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let length = |bytes: usize| {
            u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| io::Error::other("a .glb file holds at most 4 GiB"))
        };
        let (json, buffer) = (self.json.len(), self.buffer.len());
        out.write_all(
            [*b"glTF", 2u32.to_le_bytes(), length(28 + json + buffer)?, length(json)?, *b"JSON"].as_flattened(),
        )?;
        out.write_all(&self.json)?;
        out.write_all([length(buffer)?, *b"BIN\0"].as_flattened())?;
        self.buffer.write(out)
    }
}

#[derive(Default)]
struct Materials {
    all: Vec<Value>,
    known: FxHashMap<Option<[u8; 4]>, usize>,
}

impl Materials {
    /// A geometry's primitives, for an instance of this colour.
    fn painted(&mut self, geometry: &Geometry, inherited: Option<Colour>) -> Vec<Value> {
        let paint = |(paint, primitive): &(Paint, Value)| {
            let (mut primitive, colour) = (
                primitive.clone(),
                match *paint {
                    Paint::Own(colour) => Some(colour),
                    Paint::Inherited => inherited,
                    Paint::Edges => Some(EDGE_COLOUR),
                },
            );
            if *paint == Paint::Edges {
                primitive["mode"] = LINES.into();
            }
            let index = self.known.entry(colour.map(Colour::rgba)).or_insert_with(|| {
                self.all.push(material(colour));
                self.all.len() - 1
            });
            primitive["material"] = (*index).into();
            primitive
        };
        geometry.primitives.iter().map(paint).collect()
    }
}

fn material(colour: Option<Colour>) -> Value {
    let mut material =
        json!({ "doubleSided": true, "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": 0.3 } });
    if let Some(Colour { rgb, alpha }) = colour {
        let linear = |share: f64| if share <= 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) };
        let [red, green, blue] = rgb.map(|byte| linear(f64::from(byte) / 255.0).min(1.0));
        let factor = [red, green, blue, f64::from(alpha)].map(|share| (share * 1e6).round() / 1e6);
        material["pbrMetallicRoughness"]["baseColorFactor"] = json!(factor);
        if alpha < 1.0 {
            material["alphaMode"] = "BLEND".into();
        }
    }
    material
}
