use std::path::{Path, PathBuf};

use super::flags::{Looks, Meshing};
use super::report::{Meshed, timed, warn};
use super::{Done, input, progress};
use crate::render::{Picture, Renderer};
use crate::{Error, Mesh, Model, Options};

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
    (meshed.range, meshed.write) = write_picture(&model, &[&meshed.mesh], &[], picture, output)?;
    Ok(meshed)
}

/// Gives the ends of the colour scale, if there is one, and the seconds that it took.
pub(super) fn write_picture(
    model: &Model,
    meshes: &[&Mesh],
    captions: &[Vec<String>],
    picture: &Picture,
    output: &Path,
) -> Result<(Option<[f64; 2]>, f64), Error> {
    let draw = || {
        let (image, scale) = Renderer::new()?.draw_side_by_side(model, meshes, captions, picture)?;
        image.write_png(output).map(|()| (image, scale))
    };
    let ((image, scale), seconds) = progress::watching("drawing", None, || timed(draw))?;
    image.warnings().iter().for_each(warn);
    Ok((scale.map(|scale| scale.range), seconds))
}
