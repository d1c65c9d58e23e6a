use std::path::PathBuf;

use super::flags::Meshing;
use super::report::{self, Meshed, timed};
use super::{Done, input, progress};
use crate::Error;
use crate::figure::numbers::short;
use crate::formats::MeshFormat;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", required = true, help = input::MODEL_HELP)]
    models: Vec<PathBuf>,
    /// The mesh file: .obj, .ply, .stl or .glb. Without it, only the report
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    meshing: Meshing,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let options = arguments.meshing.start()?;
    if let Some(output) = &arguments.output {
        MeshFormat::of(output)?;
        input::check_is_not_an_input(output, &arguments.models)?;
    }
    let (model, read) = timed(|| input::load_all(&arguments.models))?;
    input::check_has_surface(&model, &arguments.models)?;
    let mut meshed = Meshed::new(&arguments.models, &model, &options, read)?;
    if let Some(output) = &arguments.output {
        let written;
        (written, meshed.write) = progress::watching("writing", None, || timed(|| meshed.mesh.write(output)))?;
        if written.lost_tolerance {
            let (name, moved) = (output.display(), short(written.rounding));
            report::warn(format!(
                "{name}: this format holds only f32, which moves vertices by up to {moved} and cannot keep the tolerance; .obj and .ply can"
            ));
        }
    }
    meshed.print(arguments.json, arguments.output.as_deref())
}
