use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Done, diagnostics, input, report};
use crate::{Code, Diagnostic, Error, Model, ModelFormat, Progress, Reader};

#[derive(clap::Args)]
#[command(after_help = "STEP keeps solids, closed forms, assemblies, names, colours and the unit. IGES has trimmed \
surfaces, with the tree, names, colours and the unit. OBJ holds any shape. JSON is NURBS-Python's, and holds surfaces \
with their trims, or curves. .bpt holds untrimmed surfaces without weights, as Bézier patches.

Examples:
  loftsman convert ring.3dm -o ring.step
  loftsman convert teapot --unit cm -o teapot.igs")]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", required = true, help = input::MODEL_HELP)]
    models: Vec<PathBuf>,
    /// The new file: .step, .stp, .iges, .igs, .obj, .json or .bpt
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: super::flags::Reading,
}

pub(super) fn run(Arguments { models, output, json, reading }: &Arguments) -> Result<Done, Error> {
    input::check_is_not_an_input(output, models)?;
    let mut model = input::load_all(models, reading)?;
    let unread = report::unread_faces(&model);
    let as_read = report::done(&model, unread);
    let format = ModelFormat::of(output)?;
    if let Some((patches, note)) = as_patches(&model, format, output) {
        diagnostics::note(note);
        model = patches;
    }
    model.write(output)?;
    let losses = format.diagnostics(&model);
    let count = |code: Code| losses.iter().filter(|loss| loss.code == code).count();
    let (skipped, left_out) = (unread + count(Code::SkippedFace), count(Code::SkippedFace) + count(Code::ThinFace));
    for loss in losses.into_iter().chain(loss_on_reading_back(&model, format, output, &Progress::default())?) {
        let is_as_meant = matches!(loss.code, Code::Assumed | Code::AssumedUnit);
        if is_as_meant { diagnostics::note(loss) } else { diagnostics::warn(loss) }
    }
    let sound = model.instances().map(|(_, part)| part.faces().iter().filter(|face| face.is_sound()).count());
    let (faces, curves) = (sound.sum::<usize>() - left_out, model.curves().len());
    let rows = [("faces", faces.to_string()), ("curves", curves.to_string()), ("wrote", output.display().to_string())];
    report::print(*json, &json!({ "faces": faces, "curves": curves, "skipped_faces": skipped }), &rows)?;
    Ok(if skipped > 0 { Done::WithShortfalls } else { as_read })
}

/// The model as Bézier patches, if the format can hold it only so.
pub(super) fn as_patches(model: &Model, format: ModelFormat, output: &Path) -> Option<(Model, Diagnostic)> {
    let is_only_surfaces = || {
        model.sound_faces().all(|face| face.loops().is_empty())
            && model.curves().is_empty()
            && model.polygon_count() == 0
    };
    if format != ModelFormat::Bpt || !is_only_surfaces() || format.check(model, output).is_ok() {
        return None;
    }
    let patches = Model::new(model.sound_faces().flat_map(|face| face.surface().bezier_patches()));
    let detail = format!(".bpt has no knots, so each knot span becomes a patch: {} in all", patches.faces().len());
    format.check(&patches, output).is_ok().then(|| (patches, Diagnostic::new(Code::Assumed, detail)))
}

/// A solid's faces must be sewn or trimmed again by whoever reads them, and that can fail.
pub(super) fn loss_on_reading_back(
    model: &Model,
    format: ModelFormat,
    output: &Path,
    progress: &Progress,
) -> Result<Option<Diagnostic>, Error> {
    let has_shells = match format {
        ModelFormat::Step | ModelFormat::Iges => model.face_count() > 0 && model.has_area(),
        _ => !model.saved_shells().is_empty(),
    };
    if !has_shells || model.free_edges() > 0 {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    model.write_to(format, progress.guard(&mut bytes))?;
    let reader = Reader { show_hidden: true, ..Reader::default() };
    let free = reader.parse_with_progress(&bytes, &output.display().to_string(), progress)?.free_edges();
    let detail = format!("the model is closed, but this file reads back with {free} free edges; keep the original");
    Ok((free > 0).then(|| Diagnostic::new(Code::OpenSolid, detail).in_file(output.display())))
}
