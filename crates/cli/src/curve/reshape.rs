//! The commands that make new curves.

use std::ffi::OsString;
use std::path::PathBuf;

use loftsman_core::curves::{Sketch, Sketches};
use loftsman_core::{Error, Output};
use loftsman_spline::{Continuity, Curve};
use strum::VariantArray;

use super::input::{CURVE_HELP, Given, Shape, paths};
use super::misuse;
use super::output::{self, Printing};
use crate::{choices, input, terminal, values};

/// Each step of raising a B-spline's degree costs its cube.
const HIGHEST_DEGREES: [usize; 2] = [4999, 100];

#[derive(clap::Args)]
struct Destination {
    /// Write the curves to a .json or .obj file, and print nothing
    #[arg(short, long, value_name = "FILE", conflicts_with = "json")]
    output: Option<PathBuf>,
    #[command(flatten)]
    printing: Printing,
}

impl Destination {
    /// Weights and knots go into comments, which other programs pass over and this one reads.
    fn put(&self, curves: &[Curve], given: &[Given], arguments: &[OsString]) -> Result<(), Error> {
        let is_spatial = given.iter().any(|given| given.sketch.is_spatial);
        let sketches: Vec<_> = curves.iter().map(|curve| Sketch { is_spatial, ..Sketch::of(curve) }).collect();
        if let Some(path) = &self.output {
            input::check_is_not_an_input(path, &paths(arguments))?;
            return Sketches::write(&sketches, Output::File(path));
        }
        if self.printing.json {
            return terminal::to_stdout(Sketch::to_json(&sketches));
        }
        let (has_weights, has_knots) =
            (curves.iter().any(|curve| curve.weights().is_some()), !curves.iter().all(Curve::is_bezier));
        output::stream(|out| {
            for (index, (curve, sketch)) in curves.iter().zip(&sketches).enumerate() {
                write!(out, "{}", if index > 0 { "\n" } else { "" })?;
                if has_knots {
                    writeln!(out, "# knots: {}", output::line(curve.knots().values()))?;
                }
                if has_weights {
                    writeln!(
                        out,
                        "# weights: {}",
                        output::line(curve.weights().unwrap_or(&vec![1.0; curve.points().len()]))
                    )?;
                }
                curve
                    .points()
                    .iter()
                    .try_for_each(|&point| writeln!(out, "{}", output::line(&sketch.coordinates(point))))?;
            }
            Ok(())
        })
    }
}

#[derive(clap::Args)]
pub(super) struct Split {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    /// The parameter
    #[arg(long, value_name = "T", value_parser = values::fraction, allow_hyphen_values = true)]
    at: f64,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    shape: Shape,
}

impl Split {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curve(&self.curve)?;
        self.destination.put(&given.curve.split(self.at).map_err(misuse)?, &[given], std::slice::from_ref(&self.curve))
    }
}

#[derive(clap::Args)]
pub(super) struct Elevate {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    /// How much higher
    #[arg(long, value_name = "N", default_value_t = 1)]
    by: usize,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    shape: Shape,
}

impl Elevate {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curve(&self.curve)?;
        let highest = HIGHEST_DEGREES[usize::from(!given.curve.is_bezier())];
        if given.curve.knots().degree().saturating_add(self.by) > highest {
            return Err(misuse(format!("the degree of this kind of curve can be raised to {highest} at most")));
        }
        let raised = (0..self.by).fold(given.curve.clone(), |curve, _| curve.elevate());
        self.destination.put(&[raised], &[given], std::slice::from_ref(&self.curve))
    }
}

#[derive(clap::Args)]
pub(super) struct Smooth {
    #[arg(value_name = "CURVE", required = true, help = CURVE_HELP)]
    curves: Vec<OsString>,
    /// What each join is to be
    #[arg(long, value_name = "GRADE", value_parser = choices::among(&Continuity::VARIANTS[1..]), ignore_case = true, default_value = "g1")]
    continuity: Continuity,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    shape: Shape,
}

impl Smooth {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curves(&self.curves)?;
        if given.len() < 2 {
            return Err(misuse("a join takes two curves or more"));
        }
        let mut chain = vec![given[0].curve.clone()];
        for Given { name, curve, .. } in &given[1..] {
            chain.push(
                curve
                    .smoothed_after(&chain[chain.len() - 1], self.continuity)
                    .map_err(|error| Error::format(name, error))?,
            );
        }
        self.destination.put(&chain, &given, &self.curves)
    }
}
