use std::path::PathBuf;

use loftsman_core::numbers::exact;
use loftsman_core::{Code, DVec2, Diagnostic, Error};
use loftsman_spline::Direction;
use serde_json::json;

use super::{Done, diagnostics, input, report, values};

#[derive(clap::Args)]
#[command(after_help = "The normal is along du × dv. A curvature is positive where the surface bends away from it.")]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", help = input::MODEL_HELP)]
    model: PathBuf,
    /// Which face, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: usize,
    /// The place, in the face's own domain
    #[arg(long, value_name = "U,V", value_parser = values::uv, allow_hyphen_values = true)]
    uv: DVec2,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: super::flags::Reading,
}

pub(super) fn run(&Arguments { ref model, face, uv, json, ref reading }: &Arguments) -> Result<Done, Error> {
    let (name, model) = (model.display(), input::load(model, reading)?);
    let count = model.face_count();
    if face >= count {
        return Err(Error::Options(format!("{name}: there is no face {face}; it has {count}, counted from 0")));
    }
    let placed = model.face(face);
    if let Some(fault) = placed.fault() {
        return Err(Error::Empty(format!("{name}: face {face} could not be read: {fault}")));
    }
    let surface = placed.surface();
    for (direction, t, letter) in [(Direction::U, uv.x, 'u'), (Direction::V, uv.y, 'v')] {
        let [low, high] = surface.knots(direction).domain();
        if !(low..=high).contains(&t) {
            let [t, low, high] = [t, low, high].map(exact);
            return Err(Error::Options(format!(
                "{name}: {letter} = {t} is outside the domain of face {face}, {low} to {high}"
            )));
        }
    }

    if !placed.holds(uv) {
        let detail = "this point of the surface is trimmed away, or on a trim";
        diagnostics::warn(Diagnostic::new(Code::OutsideFace, detail).in_file(&name).on_face(face));
    }
    let [point, du, dv] = surface.point_and_tangents(uv).map(|vector| (vector + 0.0).to_array());
    let (normal, curvature) = (surface.normal(uv).map(|normal| (normal + 0.0).to_array()), surface.curvature(uv));
    let (gaussian, mean, principal) =
        (curvature.map(|c| c.gaussian), curvature.map(|c| c.mean), curvature.map(|c| c.principal));
    let reversed = model.is_reversed(face);
    let value = json!({
        "point": point, "du": du, "dv": dv, "normal": normal,
        "gaussian": gaussian, "mean": mean, "principal": principal, "reversed": reversed,
    });
    let or_undefined = |text: Option<String>| text.unwrap_or("undefined".into());
    let rows = [
        ("point", report::list(point)),
        ("du", report::list(du)),
        ("dv", report::list(dv)),
        ("normal", or_undefined(normal.map(report::list))),
        ("gaussian", or_undefined(gaussian.map(exact))),
        ("mean", or_undefined(mean.map(exact))),
        ("principal", or_undefined(principal.map(report::list))),
        ("mesh faces", if reversed { "against the normal" } else { "along the normal" }.into()),
    ];
    report::print(json, &value, &rows).map(|()| Done::Fully)
}
