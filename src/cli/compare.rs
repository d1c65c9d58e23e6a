use std::path::PathBuf;

use serde_json::json;

use super::flags::{Looks, Meshing};
use super::report::{self, Meshed, timed};
use super::{Done, input, progress, render};
use crate::figure::numbers::short;
use crate::render::{Shading, caption};
use crate::tessellate::Equal;
use crate::{Error, Tolerance};

/// Coarse enough that both wireframes can be made out.
const DEFAULT_TOLERANCE: Tolerance = Tolerance::Relative(0.001);

#[derive(clap::Args)]
#[command(after_help = "With no limit the tolerance is 0.1%. With only --segments, it is the deviation of that grid.")]
pub(super) struct Arguments {
    #[arg(value_name = "MODEL", help = input::MODEL_HELP)]
    model: PathBuf,
    /// A labelled picture of the two: uniform on the left, adaptive on the right
    #[arg(short, long, value_name = "FILE.png")]
    output: Option<PathBuf>,
    /// What the two meshes have in common
    #[arg(long, value_enum, value_name = "WHAT", default_value_t)]
    equal: Equal,
    /// Report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: super::flags::Reading,
    #[command(flatten)]
    meshing: Meshing,
    #[command(flatten)]
    looks: Looks,
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    let (mut options, mut picture) = (arguments.meshing.start_on_cpu()?, arguments.looks.picture()?);
    if let Some(output) = &arguments.output {
        input::check_picture_name(output, std::slice::from_ref(&arguments.model))?;
    }
    let (model, read) = timed(|| input::load(&arguments.model, arguments.reading.reader()))?;
    input::check_has_surface(&model, std::slice::from_ref(&arguments.model))?;
    if !options.has_limit() && options.segments.is_none() {
        options.tolerance = Some(DEFAULT_TOLERANCE);
    }
    let pair = report::meshing(std::slice::from_ref(&arguments.model), &options, |options| {
        model.compare(options, arguments.equal, |grid| model.deviation(grid))
    })?;
    let captions = pair.each_ref().map(caption);
    let [uniform, adaptive] = pair.map(|timed| {
        let meshed = Meshed::of(timed, &model, read, std::slice::from_ref(&arguments.model));
        Ok::<_, Error>((progress::watching("measuring", None, || model.deviation(&meshed.mesh))?, meshed))
    });
    let (mut uniform, mut adaptive) = (uniform?, adaptive?);
    if let Some(output) = &arguments.output {
        // A wireframe would hide what the other shadings are there to show.
        picture.wireframe |= matches!(picture.shading, Shading::Studio | Shading::Faces);
        let drawn = render::write_picture(
            &mut None,
            &model,
            &[&uniform.1.mesh, &adaptive.1.mesh],
            &captions,
            &picture,
            output,
        )?;
        [(uniform.1.range, uniform.1.write), (adaptive.1.range, adaptive.1.write)] = [(drawn.range, drawn.seconds); 2];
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
