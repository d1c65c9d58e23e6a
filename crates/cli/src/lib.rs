//! The command line: arguments in, library calls, report out. `docs/cli.md` is its contract.

mod batch;
mod choices;
mod compare;
mod convert;
mod curve;
mod diagnostics;
mod eval;
mod flags;
mod info;
mod input;
mod joins;
#[cfg(feature = "render")]
mod looks;
mod measure;
mod mesh;
mod progress;
#[cfg(feature = "render")]
mod render;
mod report;
mod terminal;
mod tree;
mod values;
#[cfg(feature = "render")]
mod view;

use std::ffi::OsString;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use loftsman_core::Error;

const MODELS: &str = "\
A MODEL is a file (STEP, IGES, Rhino's .3dm, OBJ, .bpt, .bzs, .bez, Newell's format, NURBS-Python's JSON, PLY or STL),
which may be zipped; a folder of such files; `-` for standard input; or a built-in name: teaset, teapot, teacup, teaspoon,
patch, bspline.";

const DRAWING_EXAMPLES: &str = "
  loftsman                                       the tea set, in a window
  loftsman render teapot --wireframe -o pot.png
  loftsman part.step --method gpu                a CAD file, smooth at any zoom";

const MESHING_EXAMPLES: &str = "
  loftsman mesh part.step --tolerance 0.05 -o part.stl
  loftsman compare teapot --tolerance 0.001";

const EXIT_STATUS: &str =
    "Exit status: 0 done; 1 failed; 2 wrong usage; 3 done, but a face was skipped or a limit not met.";

fn after_help() -> String {
    let drawing = if cfg!(feature = "render") { DRAWING_EXAMPLES } else { "" };
    format!("{MODELS}\n\nExamples:{drawing}{MESHING_EXAMPLES}\n\n{EXIT_STATUS}")
}

/// Tessellates CAD solids and spline surfaces within a proved tolerance, and draws them
#[derive(Parser)]
#[command(name = "loftsman", version, after_help = after_help(), args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[cfg(feature = "render")]
    #[command(flatten)]
    view: view::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Show models in a window (the default)
    #[cfg(feature = "render")]
    #[command(
        after_help = "Examples:\n  loftsman view teapot --shading zebra\n  loftsman view part.step --method gpu --watch\n\nPress H in the window for its keys."
    )]
    View(view::Arguments),
    /// Draw models to a PNG file, with no window
    #[cfg(feature = "render")]
    #[command(
        after_help = "Examples:\n  loftsman render teacup --shading gaussian -o cup.png\n  loftsman render teapot --method gpu --eye 4,-3,4 --target 3,0,2.3 --fov 5 -o spout.png"
    )]
    Render(render::Arguments),
    /// Tessellate models, and write the mesh or only report on it
    #[command(
        after_help = "Examples:\n  loftsman mesh teapot --tolerance 0.001 -o teapot.obj\n  loftsman mesh *.step --tolerance 0.05 --output-dir meshes --format stl\n  loftsman mesh robot.step --split parts --unit m --output-dir links --format stl\n  loftsman mesh robot.step --hide 'screw*' --quantize -o robot.glb"
    )]
    Mesh(mesh::Arguments),
    /// Mesh a model both uniformly and adaptively, at equal error or triangle count
    Compare(compare::Arguments),
    /// Measure any program's mesh against the exact surface
    #[command(after_help = "Example:\n  loftsman measure teapot teapot.obj")]
    Measure(measure::Arguments),
    /// Write the exact model as STEP, IGES, OBJ or another format
    Convert(convert::Arguments),
    /// Describe a model: its tree, its box, and the area, volume, centroid and inertia of its parts
    #[command(after_help = "Example:\n  loftsman info teapot --json")]
    Info(info::Arguments),
    /// Tell how smoothly faces meet along each edge: with a gap, G0, G1 or G2
    #[command(after_help = "Example:\n  loftsman joins teapot")]
    Joins(joins::Arguments),
    /// Give the point, tangents, normal and curvatures at a place on a face
    #[command(after_help = "Example:\n  loftsman eval teapot --face 4 --uv 0.5,0.5")]
    Eval(eval::Arguments),
    /// Evaluate, subdivide, intersect, interpolate, plot and edit curves
    Curve(curve::Arguments),
    /// Print the completions for a shell
    #[command(
        after_help = "Example:\n  loftsman completions bash > ~/.local/share/bash-completion/completions/loftsman"
    )]
    Completions {
        /// Which one
        shell: clap_complete::Shell,
    },
    #[cfg(not(feature = "render"))]
    #[command(external_subcommand)]
    Unknown(Vec<String>),
}

/// How a command ended, if it did not fail.
#[derive(Clone, Copy, PartialEq)]
enum Done {
    Fully,
    /// A face was skipped or a limit was not met.
    WithShortfalls,
    /// Some of its inputs failed, and each has been named.
    InPart,
}

/// Runs the command, whose own name comes first, and gives its exit status. A process can do so only once.
pub fn run(arguments: impl Iterator<Item = OsString>) -> u8 {
    let arguments = match CommandLine::try_parse_from(input::masked(arguments)) {
        Ok(arguments) => arguments,
        Err(error) if error.kind() == ErrorKind::ValueValidation => {
            terminal::to_stderr(error.to_string().lines().next().unwrap_or_default());
            return 2;
        }
        Err(error) => error.exit(),
    };
    let outcome = match arguments.command {
        #[cfg(not(feature = "render"))]
        None => terminal::to_stdout(CommandLine::command().render_help()).map(|()| Done::Fully),
        #[cfg(not(feature = "render"))]
        Some(Command::Unknown(words)) => Err(Error::Options(format!(
            "there is no command `{}`; this build draws nothing, since it lacks the feature `render`",
            words[0]
        ))),
        #[cfg(feature = "render")]
        None => view::run_or_draw(&arguments.view),
        #[cfg(feature = "render")]
        Some(Command::View(arguments)) => view::run(&arguments),
        #[cfg(feature = "render")]
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Mesh(arguments)) => mesh::run(&arguments),
        Some(Command::Compare(arguments)) => compare::run(&arguments),
        Some(Command::Measure(arguments)) => measure::run(&arguments),
        Some(Command::Convert(arguments)) => convert::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Joins(arguments)) => joins::run(&arguments),
        Some(Command::Curve(arguments)) => curve::run(&arguments),
        Some(Command::Eval(arguments)) => eval::run(&arguments),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "loftsman", &mut script);
            terminal::to_stdout(String::from_utf8_lossy(&script).trim_end()).map(|()| Done::Fully)
        }
    };
    match outcome {
        Ok(Done::Fully) => 0,
        Ok(Done::InPart) => 1,
        Ok(Done::WithShortfalls) => 3,
        Err(error) => {
            let hint = if matches!(error, Error::TooManyTriangles { .. } | Error::BudgetTooSmall { .. }) {
                " (--max-triangles)"
            } else {
                ""
            };
            terminal::to_stderr(&format!("error: {error}{hint}"));
            if matches!(error, Error::Options(_)) { 2 } else { 1 }
        }
    }
}
