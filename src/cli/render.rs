use std::path::{Path, PathBuf};

use super::flags::{Looks, Meshing};
use super::report::{Meshed, timed};
use super::{Done, input, progress};
use crate::render::{Picture, Renderer};
use crate::{Error, Options};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", required = true, help = input::MODEL_HELP)]
    models: Vec<PathBuf>,
    /// The picture
    #[arg(short, long, value_name = "FILE.png")]
    output: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    meshing: Meshing,
    #[command(flatten)]
    looks: Looks,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let (options, picture) = (arguments.meshing.start()?, arguments.looks.picture()?);
    draw(&arguments.models, &options, &picture, &arguments.output)?.print(arguments.json, Some(&arguments.output))
}

pub(super) fn draw(models: &[PathBuf], options: &Options, picture: &Picture, output: &Path) -> Result<Meshed, Error> {
    input::check_picture_name(output, models)?;
    let (model, read) = timed(|| input::load_all(models))?;
    let mut meshed = Meshed::new(models, &model, options, read)?;
    let draw = || Renderer::new()?.draw(&model, &meshed.mesh, picture)?.write_png(output);
    ((), meshed.write) = progress::watching("drawing", None, || timed(draw))?;
    Ok(meshed)
}
