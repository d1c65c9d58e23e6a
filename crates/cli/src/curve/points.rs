//! The commands that print points of one curve.

use std::ffi::OsString;

use loftsman_core::curves::{Kind, Sketch};
use loftsman_core::numbers::exact;
use loftsman_core::{DVec3, Error};
use loftsman_spline::bezier::mix;
use loftsman_spline::{Interpolant, Parameters};
use serde_json::json;

use super::input::{CURVE_HELP, Given, Reading, Shape, check_work, only};
use super::misuse;
use super::output::{self, Printing};
use crate::values::{self, List};
use crate::{report, terminal};

/// Beyond this every derivative is 0 or overflows.
const HIGHEST_ORDER: u16 = 5000;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct Places {
    /// The parameters; fractions such as 1/3 will do
    #[arg(long, value_name = "T,...", value_parser = values::list, allow_hyphen_values = true)]
    at: Option<List>,
    /// So many parameters, evenly from the first to the last
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    samples: Option<usize>,
}

impl Places {
    fn count(&self) -> usize {
        self.at.as_ref().map_or(self.samples.unwrap_or(0), |list| list.0.len())
    }

    fn within(&self, [start, end]: [f64; 2]) -> impl Iterator<Item = f64> {
        let even =
            move |index: usize| mix(start, end, index as f64 / (self.count() - 1).max(1) as f64).clamp(start, end);
        (0..self.count()).map(move |index| self.at.as_ref().map_or_else(|| even(index), |list| list.0[index]))
    }
}

fn finite(sketch: &Sketch, vector: DVec3, t: f64) -> Result<Vec<f64>, String> {
    let beyond = || format!("at t = {} the result is beyond the range of numbers", exact(t));
    vector.is_finite().then(|| sketch.coordinates(vector)).ok_or_else(beyond)
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Repeated linear interpolation; de Boor's algorithm on a B-spline
    Casteljau,
    /// The sum of the control points times the Bernstein polynomials
    Bernstein,
}

#[derive(clap::Args)]
pub(super) struct Eval {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    #[command(flatten)]
    places: Places,
    /// How points are found
    #[arg(long, value_enum, default_value = "casteljau")]
    method: Method,
    /// Give the derivative of this order in place of the point
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(0..=i64::from(HIGHEST_ORDER)))]
    derivative: Option<u16>,
    /// Give the curvature in place of the point, or after the derivative
    #[arg(long)]
    curvature: bool,
    /// Give all of de Casteljau's points, with a blank line after each shell
    #[arg(long, conflicts_with_all = ["derivative", "curvature", "method", "samples"])]
    shells: bool,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

impl Eval {
    pub fn run(&self) -> Result<(), Error> {
        let given @ Given { sketch, curve, .. } = &self.shape.curve(&self.curve)?;
        let is_quick = self.method == Method::Bernstein && self.derivative.is_none() && !self.curvature;
        check_work(self.places.count() as f64, if is_quick { 1 } else { curve.knots().degree() })?;
        self.places.at.iter().flat_map(|list| &list.0).try_for_each(|&t| curve.check_parameter(t)).map_err(misuse)?;
        if self.shells {
            return self.print_shells(given);
        }
        let row = |t: f64| {
            let mut row = match (self.derivative, self.curvature, self.method) {
                (Some(order @ 1..), ..) => finite(sketch, curve.derivative(t, order.into()), t)?,
                (None, true, _) => Vec::new(),
                (.., Method::Casteljau) => finite(sketch, curve.point_by_casteljau(t), t)?,
                (.., Method::Bernstein) => finite(sketch, curve.point_by_bernstein(t), t)?,
            };
            row.extend(self.curvature.then(|| curve.curvature(t).unwrap_or(f64::NAN)));
            Ok(row)
        };
        self.printing.rows("points", self.places.within(curve.knots().domain()).map(row))
    }

    fn print_shells(&self, Given { sketch, curve, .. }: &Given) -> Result<(), Error> {
        check_work(self.places.count() as f64 * (curve.knots().degree() as f64).powi(2) / 2.0, 1)?;
        let shells = |t: f64| {
            let rows = |shell: Vec<DVec3>| {
                shell.into_iter().map(|point| finite(sketch, point, t)).collect::<Result<Vec<_>, _>>()
            };
            curve.shells(t).into_iter().map(rows).collect::<Result<Vec<_>, _>>()
        };
        let all: Vec<_> =
            self.places.within(curve.knots().domain()).map(shells).collect::<Result<_, _>>().map_err(Error::Empty)?;
        let block = |shell: &Vec<Vec<f64>>| shell.iter().map(|row| output::line(row)).collect::<Vec<_>>().join("\n");
        let text = || all.iter().flatten().map(block).collect::<Vec<_>>().join("\n\n");
        if self.printing.json { report::print_json(json!({ "shells": all })) } else { terminal::to_stdout(text()) }
    }
}

#[derive(clap::Args)]
pub(super) struct Subdivide {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    /// The rounds of halving; a curve of degree m gives m·2^N + 1 nodes
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    depth: u32,
    /// Only the 2^N + 1 that lie on the curve
    #[arg(long)]
    on_curve: bool,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

impl Subdivide {
    pub fn run(&self) -> Result<(), Error> {
        let given @ Given { sketch, curve, .. } = &self.shape.curve(&self.curve)?;
        given.check_work(f64::from(self.depth).exp2())?;
        let nodes = if self.on_curve { curve.subdivide_on_curve(self.depth) } else { curve.subdivide(self.depth) };
        self.printing.rows("points", nodes.map_err(misuse)?.into_iter().map(|node| Ok(sketch.coordinates(node))))
    }
}

#[derive(clap::Args)]
pub(super) struct Flatten {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    /// The largest distance between polyline and curve: in its units, or as in 0.1% of its diagonal
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    tolerance: loftsman_core::Tolerance,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

impl Flatten {
    pub fn run(&self) -> Result<(), Error> {
        let given @ Given { sketch, curve, .. } = &self.shape.curve(&self.curve)?;
        let size = curve.bounds().diagonal();
        let tolerance = self.tolerance.distance(if size > 0.0 { size } else { 1.0 });
        given.check_work((size / tolerance).sqrt().min(1e7).ceil())?;
        let points = curve.flatten(tolerance).map_err(misuse)?;
        self.printing.rows("points", points.into_iter().map(|point| Ok(sketch.coordinates(point))))
    }
}

#[derive(clap::Args)]
pub(super) struct Interpolate {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    #[command(flatten)]
    places: Places,
    /// The points' parameters: uniform (0, 1, 2, …), chord, centripetal, or a list [default: uniform]
    #[arg(long, value_name = "KIND|T,...", value_parser = values::parameters, allow_hyphen_values = true)]
    parameters: Option<Parameters>,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    reading: Reading,
}

impl Interpolate {
    pub fn run(&self) -> Result<(), Error> {
        let (name, sketch) = only(self.reading.sketches(std::slice::from_ref(&self.curve))?)?;
        let saved = if let Kind::Interpolating(parameters) = &sketch.kind { parameters } else { &Parameters::Uniform };
        check_work(self.places.count() as f64, sketch.points.len())?;
        let curve = Interpolant::new(&sketch.points[..], self.parameters.as_ref().unwrap_or(saved))
            .map_err(|error| Error::format(&name, error))?;
        self.printing.rows("points", self.places.within(curve.domain()).map(|t| finite(&sketch, curve.point(t), t)))
    }
}
