//! What all readers of surfaces share: weights that need care, and faces that cannot be read.

use glam::{DVec3, DVec4};
use loftsman_spline::{Knots, Surface};

use super::text::Fault;
use crate::diagnostic::{Code, Diagnostic};
use crate::{Face, Model};

/// A surface from points with their weights, which may be 0 or negative as long as the weight function is not.
pub(super) fn weighted(u: Knots, v: Knots, points: Vec<DVec3>, weights: Vec<f64>) -> Result<Surface, String> {
    if weights.len() != points.len() || weights.iter().all(|&weight| weight > 0.0) {
        return Surface::new(u, v, points)
            .and_then(|surface| surface.with_weights(weights))
            .map_err(|error| error.to_string());
    }
    let net: Vec<DVec4> = points.into_iter().zip(weights).map(|(point, weight)| point.extend(1.0) * weight).collect();
    Surface::from_homogeneous([u, v], net).map_err(|error| error.to_string())
}

/// A face that could not be read keeps its number, and is named when the model is meshed. If there is
/// nothing else in the file, as `has_more` tells, its fault is the file's.
pub(super) fn model(mut faces: Vec<Result<Face, Fault>>, has_more: bool) -> Result<Model, Fault> {
    let sound = faces.iter().flatten().next().map(|face| face.surface().points()[0]);
    if sound.is_none() && !has_more && !faces.is_empty() {
        return faces.swap_remove(0).map(|_| Model::new([]));
    }
    let stand_in = |Fault { line, cause }| {
        let fault = line.map(|line| format!("line {line}: {cause}")).unwrap_or(cause);
        Face::unreadable(fault, sound.unwrap_or_default(), Vec::new())
    };
    let mut model = Model::of_faces(faces.into_iter().map(|face| face.unwrap_or_else(stand_in)));
    let gap = |(index, face): (usize, &Face)| {
        let widest = face.loops().iter().filter_map(|trim| trim.wide_gap(face.surface().domain())).reduce(f64::max)?;
        let detail =
            format!("a trim loop has a gap of {:.2}% of the domain, which a straight line closes", 100.0 * widest);
        Some(Diagnostic::new(Code::Repaired, detail).on_face(index))
    };
    model.diagnostics = model.faces().iter().enumerate().filter_map(gap).collect();
    Ok(model)
}
