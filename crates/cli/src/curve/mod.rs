//! `loftsman curve`: one file for each group of its commands.

mod basis;
mod compare;
mod describe;
#[cfg(feature = "render")]
mod draw;
mod input;
mod output;
mod points;
mod reshape;

use loftsman_core::Error;

use super::Done;

const AFTER_HELP: &str = "\
A CURVE is a file, `-` for standard input, or the points themselves, in 2D or 3D:
  \"0,3 0,-2 2,1\"        \"[0 1 2 3; 0 4 5 0]\"        \"[(0, 0), (1, 4), (2, 5)]\"
It is a Bézier curve, unless --degree or --knots makes it a B-spline.

Examples:
  loftsman curve eval \"0,3 0,-2 2,1\" --at 1/3,2/3
  loftsman curve intersect \"0,0 1,1 2,0\" \"0,2.5 1,-2 2,0.5\"
  loftsman curve plot points.csv --degree 3 --show polygon,comb -o curve.svg";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Give points, derivatives, curvatures or the de Casteljau construction
    Eval(points::Eval),
    /// Give the control points after rounds of halving
    Subdivide(points::Subdivide),
    /// Give the control polygons of the parts before and after a parameter
    Split(reshape::Split),
    /// Give a polyline within a tolerance
    Flatten(points::Flatten),
    /// Give the control points of the same curve at a higher degree
    Elevate(reshape::Elevate),
    /// Describe curves, and the join from each to the next
    Info(describe::Info),
    /// Move control points so that each curve goes on smoothly from the one before
    Smooth(reshape::Smooth),
    /// Find where two planar curves meet, or one meets itself
    Intersect(describe::Intersect),
    /// Give points of the polynomial that passes through the points
    Interpolate(points::Interpolate),
    /// Give the values or supports of B-spline basis functions, or plot them
    Basis(basis::Arguments),
    /// Measure the time and rounding error of each way to evaluate, by degree
    Compare(compare::Arguments),
    /// Draw curves to an SVG or PNG file
    #[cfg(feature = "render")]
    Plot(draw::Plotting),
    /// Edit curves in a window
    #[cfg(feature = "render")]
    Edit(draw::Edit),
}

pub(super) fn run(arguments: &Arguments) -> Result<Done, Error> {
    match &arguments.command {
        Command::Eval(command) => command.run(),
        Command::Subdivide(command) => command.run(),
        Command::Split(command) => command.run(),
        Command::Flatten(command) => command.run(),
        Command::Elevate(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Smooth(command) => command.run(),
        Command::Intersect(command) => command.run(),
        Command::Interpolate(command) => command.run(),
        Command::Basis(command) => command.run(),
        Command::Compare(command) => command.run(),
        #[cfg(feature = "render")]
        Command::Plot(command) => command.run(),
        #[cfg(feature = "render")]
        Command::Edit(command) => command.run(),
    }
    .map(|()| Done::Fully)
}

/// What is wrong with the flags.
fn misuse(cause: impl ToString) -> Error {
    Error::Options(cause.to_string())
}
