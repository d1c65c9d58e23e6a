//! The command line: arguments in, library calls, report out. `docs/cli.md` is its contract.

mod batch;
mod compare;
mod convert;
mod curve;
mod eval;
mod flags;
mod info;
mod input;
mod measure;
mod mesh;
mod progress;
mod render;
mod report;
mod values;
mod view;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use crate::Error;

const AFTER_HELP: &str = "\
A MODEL is a file (STEP, IGES, OBJ, .bpt, .bzs, .bez, Newell's format, NURBS-Python's JSON, PLY or STL), `-` for
standard input, or a built-in name: teaset, teapot, teacup, teaspoon, patch, bspline.

Examples:
  loftsman                                       the tea set, in a window
  loftsman render teapot --wireframe -o pot.png
  loftsman mesh hull.obj --tolerance 0.1 -o hull.stl
  loftsman compare teapot --tolerance 0.001

Exit status: 0 done; 1 failed; 2 wrong usage; 3 done, but a face was skipped or a limit not met.";

/// Tessellates Bézier and B-spline surfaces within a proved tolerance, and draws them
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP, args_conflicts_with_subcommands = true)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Show models in a window (the default)
    View(view::Arguments),
    /// Draw models to a PNG file, with no window
    Render(render::Arguments),
    /// Tessellate models, and write the mesh or only report on it
    Mesh(mesh::Arguments),
    /// Mesh a model both uniformly and adaptively, at equal error or triangle count
    Compare(compare::Arguments),
    /// Measure any program's mesh against the exact surface
    Measure(measure::Arguments),
    /// Write the exact surfaces in another format
    Convert(convert::Arguments),
    /// Describe a model
    Info(info::Arguments),
    /// Give the point, tangents, normal and curvatures at a place on a face
    Eval(eval::Arguments),
    /// Evaluate, subdivide, intersect, interpolate, plot and edit curves
    Curve(curve::Arguments),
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

/// Runs the command with this process's arguments.
pub fn main() -> ExitCode {
    let arguments = match CommandLine::try_parse_from(input::masked(std::env::args_os())) {
        Ok(arguments) => arguments,
        Err(error) if error.kind() == ErrorKind::ValueValidation => {
            report::to_stderr(error.to_string().lines().next().unwrap_or_default());
            return ExitCode::from(2);
        }
        Err(error) => error.exit(),
    };
    let outcome = match arguments.command {
        None => view::run_or_draw(&arguments.view),
        Some(Command::View(arguments)) => view::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Mesh(arguments)) => mesh::run(&arguments),
        Some(Command::Compare(arguments)) => compare::run(&arguments),
        Some(Command::Measure(arguments)) => measure::run(&arguments),
        Some(Command::Convert(arguments)) => convert::run(&arguments),
        Some(Command::Info(arguments)) => info::run(&arguments),
        Some(Command::Curve(arguments)) => curve::run(&arguments),
        Some(Command::Eval(arguments)) => eval::run(&arguments),
    };
    match outcome {
        Ok(Done::Fully) => ExitCode::SUCCESS,
        Ok(Done::InPart) => ExitCode::FAILURE,
        Ok(Done::WithShortfalls) => ExitCode::from(3),
        Err(error) => {
            let hint = if matches!(error, Error::TooManyTriangles { .. } | Error::BudgetTooSmall { .. }) {
                " (--max-triangles)"
            } else {
                ""
            };
            report::to_stderr(&format!("error: {error}{hint}"));
            ExitCode::from(if matches!(error, Error::Options(_)) { 2 } else { 1 })
        }
    }
}
