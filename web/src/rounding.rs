//! What `f32` costs a mesh, in the typed arrays and in a file.

use loftsman::{Code, DVec3, Instance, Mesh, Model, Written};
use serde_json::Value;

use crate::report::remark;

/// Without a tolerance, a mesh is ruined if rounding moves it by this share of its size.
const RUINOUS_SHARE: f64 = 1e-3;

/// The farthest that a vertex moves, in its part's array or in the flat one.
pub fn in_arrays(mesh: &Mesh) -> f64 {
    let error = |point: DVec3| point - point.as_vec3().as_dvec3();
    let farthest = |instance: &Instance| {
        let transform = instance.transform();
        let moved = |&point: &DVec3| {
            let in_part = transform.transform_vector3(error(point)).length_squared();
            in_part.max(error(transform.transform_point3(point)).length_squared())
        };
        mesh.parts()[instance.part().index()].positions().iter().map(moved).fold(0.0, f64::max)
    };
    mesh.scene().instances().iter().map(farthest).fold(0.0, f64::max).sqrt()
}

pub fn of_arrays(model: &Model, mesh: &Mesh, moved: f64) -> Option<Value> {
    diagnostic(model, mesh, "the typed arrays hold", moved, mesh.error_bound() + moved)
}

pub fn of_file(model: &Model, mesh: &Mesh, written: &Written) -> Option<Value> {
    diagnostic(model, mesh, "this format holds", written.rounding, written.error_bound)
}

fn diagnostic(model: &Model, mesh: &Mesh, holder: &str, moved: f64, error_bound: f64) -> Option<Value> {
    let is_too_far = match mesh.tolerance() {
        Some(tolerance) => moved > tolerance || (mesh.error_bound() <= tolerance && error_bound > tolerance),
        None => moved > RUINOUS_SHARE * model.bounds().diagonal(),
    };
    is_too_far.then(|| {
        let cost = format!("moves vertices by up to {moved:.1e} and cannot keep the tolerance");
        remark(Code::Rounding, &format!("{holder} only f32, which {cost}; OBJ and PLY can"))
    })
}
