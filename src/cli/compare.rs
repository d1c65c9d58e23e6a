use std::path::{Path, PathBuf};

use serde_json::json;

use super::flags::{Looks, Meshing};
use super::report::{self, Meshed, short, timed};
use super::{Done, input, progress};
use crate::render::{Camera, Picture, Renderer};
use crate::{Error, Method, Model, Options, Tolerance};

/// Coarse enough that both wireframes can be made out.
const DEFAULT_TOLERANCE: Tolerance = Tolerance::Relative(0.001);

#[derive(clap::Args)]
#[command(after_help = "With no limit the tolerance is 0.1%. With only --segments, it is the deviation of that grid.")]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", help = input::MODEL_HELP)]
    model: PathBuf,
    /// A picture of the two wireframes: uniform on the left, adaptive on the right
    #[arg(short, long, value_name = "FILE.png")]
    output: Option<PathBuf>,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    meshing: Meshing,
    #[command(flatten)]
    looks: Looks,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let (mut options, picture) = (arguments.meshing.start()?, arguments.looks.picture()?);
    if let Some(output) = &arguments.output {
        input::check_picture_name(output, std::slice::from_ref(&arguments.model))?;
    }
    let (model, read) = timed(|| input::load(&arguments.model))?;
    let has_limit = options.tolerance.is_some() || options.max_angle.is_some() || options.max_edge.is_some();
    if !has_limit && options.segments.is_none() {
        options.tolerance = Some(DEFAULT_TOLERANCE);
    }
    let measured = |options: &Options| {
        // A copy is not yet stitched, so that both times count the stitching.
        let meshed = Meshed::new(std::slice::from_ref(&arguments.model), &model.clone(), options, read)?;
        Ok::<_, Error>((progress::watching("measuring", None, || model.deviation(&meshed.mesh))?, meshed))
    };
    let mut uniform = measured(&Options { method: Method::Uniform, ..options.clone() })?;
    if !has_limit && options.segments.is_some() {
        // The grid of a flat model has no deviation, and a tolerance cannot be 0.
        options.tolerance = Some(Tolerance::Absolute(uniform.0.max(1e-7 * model.bounds().diagonal())));
    }
    let mut adaptive = measured(&Options { method: Method::Adaptive, segments: None, ..options })?;
    if let Some(output) = &arguments.output {
        let ((), seconds) = timed(|| draw(&model, [&uniform.1, &adaptive.1], &picture, output))?;
        (uniform.1.write, adaptive.1.write) = (seconds, seconds);
    }

    if arguments.json {
        let entry = |(deviation, meshed): &(f64, Meshed)| {
            let mut entry = meshed.json();
            entry["deviation"] = json!(deviation);
            entry
        };
        report::to_stdout(json!({ "uniform": entry(&uniform), "adaptive": entry(&adaptive) }))?;
    } else {
        print_table([("uniform", &uniform), ("adaptive", &adaptive)])?;
    }
    Ok(if matches!(uniform.1.done(), Done::Fully) { adaptive.1.done() } else { Done::WithShortfalls })
}

fn print_table(rows: [(&str, &(f64, Meshed)); 2]) -> Result<(), Error> {
    let line = |[method, triangles, deviation, bound, tolerance, time]: [&str; 6]| {
        report::to_stdout(format_args!(
            "{method:<18}{triangles:>10}{deviation:>12}{bound:>13}{tolerance:>12}{time:>11}"
        ))
    };
    line(["method", "triangles", "deviation", "error bound", "tolerance", "time"])?;
    rows.into_iter().try_for_each(|(name, (deviation, Meshed { mesh, seconds, .. }))| {
        let name = mesh.segments().map_or(name.into(), |segments| format!("{name} {segments} × {segments}"));
        let (tolerance, time) = (mesh.tolerance().map_or("-".into(), short), format!("{:.1} ms", 1e3 * seconds));
        line([
            &name,
            &mesh.triangles().len().to_string(),
            &short(*deviation),
            &short(mesh.error_bound()),
            &tolerance,
            &time,
        ])
    })
}

fn draw(model: &Model, [left, right]: [&Meshed; 2], picture: &Picture, output: &Path) -> Result<(), Error> {
    let [width, height] = picture.size;
    let half = |width: u32| Picture { size: [width.max(1), height], wireframe: true, ..picture.clone() };
    let (camera, mut renderer) = (Camera::new(&half(width / 2), model, &left.mesh), Renderer::new()?);
    let left = renderer.draw_from(&camera, model, &left.mesh, &half(width / 2))?;
    left.beside(&renderer.draw_from(&camera, model, &right.mesh, &half(width - width / 2))?).write_png(output)
}
