//! All that is done so that the files which earlier releases saved still open whole. `tests/released` has such files.
//!
//! Release 67305a7 saved a CAD file's faces as OBJ or JSON with no list of its shells.

use loftsman_space::Bounds;

use crate::diagnostic::{Code, Diagnostic};
use crate::model::ROUNDING_GAP;
use crate::{Face, Loop, Model};

/// For a model that has just been read.
pub(super) fn apply(model: &mut Model) {
    let is_unlisted = |face: &Face| face.saved.is_none() && !face.loops().is_empty();
    if matches!(model.format(), Some("obj" | "json")) && model.faces().iter().any(is_unlisted) {
        restore_outer_loops(model);
        model.diagnostics.extend(guessed_sewing(model));
    }
}

/// That release saved a face's outer loop as a hole if it was one closed Bézier curve. Such a hole has control points
/// that reach all sides of the domain, and the model closes only if it is turned back.
fn restore_outer_loops(model: &mut Model) {
    let restored: Vec<_> = model.faces().iter().map(with_outer_loop).collect();
    let Some(first) = restored.iter().position(Option::is_some) else { return };
    let faces = restored.into_iter().zip(model.faces()).map(|(new, old)| new.unwrap_or_else(|| old.clone()));
    let repaired = model.parts()[0].with_faces(faces.collect());
    if repaired.brep().free_edges().next().is_none() {
        model.set_part(0, repaired);
        let detail = "a hole that fills its domain is read as the outer loop, which closes the model";
        model.diagnostics.push(Diagnostic::new(Code::Repaired, detail).on_face(first));
    }
}

/// Without that list, trimmed faces are sewn across the gaps that their pcurves leave. This says how wide those were.
fn guessed_sewing(model: &Model) -> Option<Diagnostic> {
    let widest = model.parts().iter().map(|part| part.brep().guessed_gap).fold(0.0, f64::max);
    let detail = format!(
        "trimmed faces that are up to {widest:.1e} apart are taken to meet; give a stitching distance to decide that yourself"
    );
    (widest > 0.0).then(|| Diagnostic::new(Code::Assumed, detail))
}

/// The face with that hole as its outer loop, if it has no other.
fn with_outer_loop(face: &Face) -> Option<Face> {
    let [low, high] = face.surface().domain();
    let fills_domain = |trim: &Loop| {
        let [curve] = trim.curves() else { return false };
        let Bounds { min, max } = curve.control_bounds();
        let off = (min.truncate() - low).abs().max((max.truncate() - high).abs());
        curve.is_bezier() && (off / (high - low)).max_element() <= ROUNDING_GAP
    };
    let is_suspect = face.saved.is_none() && face.loops().iter().all(Loop::is_hole);
    let outer = face.loops().iter().position(fills_domain).filter(|_| is_suspect)?;
    let mut loops = face.loops().to_vec();
    loops[outer] = Loop::outer(loops[outer].curves().to_vec());
    Some(Face::trimmed(face.surface().clone(), loops))
}
