use std::path::PathBuf;

use loftsman_core::{Error, Saved};
use serde_json::json;

use super::{Done, diagnostics, input, report};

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
    let model = input::load_all(models, reading)?;
    input::check_is_not_an_input(output, model.files())?;
    let Saved { faces, skipped_faces, diagnostics, .. } = model.write(output)?;
    diagnostics.into_iter().for_each(diagnostics::of_writer);
    let curves = model.curves().len();
    let rows = [("faces", faces.to_string()), ("curves", curves.to_string()), ("wrote", output.display().to_string())];
    report::print(*json, &json!({ "faces": faces, "curves": curves, "skipped_faces": skipped_faces }), &rows)?;
    Ok(if skipped_faces > 0 || model.lacks_part() { Done::WithShortfalls } else { Done::Fully })
}
