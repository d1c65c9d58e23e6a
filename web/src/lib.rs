//! The WebAssembly half of the npm package. Only `js/` calls it, with options as JSON whose types are already checked.
//!
//! It holds one model and one mesh of it at most, so nothing is left for JavaScript to free.

mod arrays;
mod failure;
mod host;
mod options;
mod report;

use std::cell::RefCell;

use loftsman::{Error, Mesh, MeshFormat, Model, Writer};
use serde_json::Value;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::failure::Failure;

thread_local! {
    static MODEL: RefCell<Option<Model>> = const { RefCell::new(None) };
    static MESH: RefCell<Option<Mesh>> = const { RefCell::new(None) };
}

fn with_model<T>(work: impl FnOnce(&Model) -> T) -> T {
    MODEL.with_borrow(|model| work(model.as_ref().expect("a model has been read")))
}

fn with_mesh<T>(work: impl FnOnce(&Mesh) -> T) -> T {
    MESH.with_borrow(|mesh| work(mesh.as_ref().expect("a mesh has been made")))
}

/// Drops the model and its mesh.
#[wasm_bindgen]
pub fn clear() {
    MESH.take();
    MODEL.take();
}

/// Reads a file as the model.
#[wasm_bindgen]
pub fn read(bytes: Vec<u8>, options: &str, is_watched: bool) -> Result<(), Failure> {
    let options = options::parse(options)?;
    let name = options["name"].as_str().unwrap_or("input");
    let progress = is_watched.then(host::progress).unwrap_or_default();
    let model = options::reader(&options)?.parse_with_progress(&bytes, name, &progress)?;
    MODEL.set(Some(model.select(&options::selection(&options))?));
    Ok(())
}

/// Takes a built-in model as the model.
#[wasm_bindgen(js_name = readBuiltIn)]
pub fn read_built_in(name: &str, options: &str) -> Result<(), Failure> {
    let options = options::parse(options)?;
    let model = options::reader(&options)?.built_in(name).ok_or_else(|| {
        let names = Model::BUILT_IN.join(", ");
        Error::Options(format!("a string must name a built-in model ({names}); give a file as its bytes"))
    })?;
    MODEL.set(Some(model.select(&options::selection(&options))?));
    Ok(())
}

/// The model's scene and diagnostics, as JSON.
#[wasm_bindgen(js_name = describeModel)]
pub fn describe_model() -> String {
    with_model(report::model).to_string()
}

/// Meshes the model.
#[wasm_bindgen]
pub fn tessellate(options: &str, is_watched: bool) -> Result<(), Failure> {
    MESH.take();
    let given = options::parse(options)?;
    let mut options = options::meshing(&given)?;
    options.progress = is_watched.then(host::progress);
    // The typed arrays round as glTF does, and need the same room.
    let options = options::writer(&given).options_for(MeshFormat::Glb, &options);
    MESH.set(Some(with_model(|model| model.tessellate(&options))?));
    Ok(())
}

/// All of the mesh but its buffers, as JSON.
#[wasm_bindgen(js_name = describeMesh)]
pub fn describe_mesh() -> String {
    with_model(|model| with_mesh(|mesh| report::mesh(model, mesh))).to_string()
}

/// The mesh as a file with this ending.
#[wasm_bindgen(js_name = writeMesh)]
pub fn write_mesh(ending: &str, options: &str) -> Result<Vec<u8>, Failure> {
    let (format, mut bytes) = (MeshFormat::of(format!("mesh.{ending}"))?, Vec::new());
    let writer: Writer = options::writer(&options::parse(options)?);
    with_mesh(|mesh| {
        let written = writer.write_to(mesh, format, &mut bytes)?;
        host::diagnose(&Value::from_iter(&written.diagnostics).to_string());
        Ok(bytes)
    })
}
