//! From the CURVE arguments and their flags to curves.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use loftsman_core::Error;
use loftsman_core::curves::{Kind, Orientation, Sketch, Sketches};
use loftsman_spline::Curve;

use super::misuse;
use crate::values::{self, List};
use crate::{diagnostics, input};

pub(super) const CURVE_HELP: &str =
    "A file, `-` for standard input, or points such as \"0,3 0,-2 2,1\" or \"[0 1 2 3; 0 4 5 0]\"";

/// Work of more steps than this would take many minutes.
const MOST_STEPS: f64 = 1e11;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading a matrix")]
pub(super) struct Reading {
    /// Each row is a point
    #[arg(long, conflicts_with = "columns")]
    rows: bool,
    /// Each column is a point
    #[arg(long)]
    columns: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The curve")]
pub(super) struct Shape {
    /// A B-spline of this degree; without --knots, on even, clamped ones over 0 to 1
    #[arg(long, value_name = "P")]
    degree: Option<usize>,
    /// The B-spline's knots: as many as the points and the degree together, and one more
    #[arg(long, value_name = "K,...", value_parser = values::list, allow_hyphen_values = true)]
    knots: Option<List>,
    /// A positive weight for each control point
    #[arg(long, value_name = "W,...", value_parser = values::list, allow_hyphen_values = true)]
    weights: Option<List>,
    /// The parameter's range, in place of 0,1
    #[arg(long, value_name = "A,B", value_parser = values::interval, allow_hyphen_values = true, conflicts_with = "knots")]
    interval: Option<[f64; 2]>,
    #[command(flatten)]
    pub reading: Reading,
}

/// A curve from the command line.
pub(super) struct Given {
    pub name: String,
    pub sketch: Sketch,
    pub curve: Curve,
}

impl Given {
    /// Refuses at once to make so many points that each take the square of the degree.
    pub fn check_work(&self, points: f64) -> Result<(), Error> {
        check_work(points, self.curve.knots().degree())
    }
}

pub(super) fn check_work(points: f64, degree: usize) -> Result<(), Error> {
    loftsman_spline::check_point_count(points).map_err(misuse)?;
    if points * (degree as f64).powi(2) > MOST_STEPS {
        return Err(misuse(format!(
            "{points} points of a curve of degree {degree} would take many minutes; ask for fewer"
        )));
    }
    Ok(())
}

/// Those of the arguments that are files, which no output may replace.
pub(super) fn paths(arguments: &[OsString]) -> Vec<PathBuf> {
    arguments.iter().map(PathBuf::from).collect()
}

impl Reading {
    /// Each with a name for messages. Notes go to standard error.
    pub fn sketches(&self, arguments: &[OsString]) -> Result<Vec<(String, Sketch)>, Error> {
        let orientation = self.rows.then_some(Orientation::Rows).or(self.columns.then_some(Orientation::Columns));
        let mut named = Vec::new();
        for path in paths(arguments) {
            let typed = input::typed_points(&path);
            let name = match typed {
                Some(_) if arguments.len() == 1 => "the curve".into(),
                Some(_) => format!("curve {}", named.len() + 1),
                None if path == Path::new("-") => input::STANDARD_INPUT.into(),
                None => path.display().to_string(),
            };
            let Sketches { all, notes, .. } = match typed {
                Some(text) => Sketches::parse(text.as_bytes(), &name, orientation)?,
                None if path == Path::new("-") => Sketches::read_from(std::io::stdin(), &name, orientation)?,
                None => Sketches::read(&path, orientation)?,
            };
            notes.into_iter().for_each(diagnostics::note);
            let count = all.len();
            let own_name = |index| if count == 1 { name.clone() } else { format!("{name}, curve {index}") };
            named.extend(all.into_iter().zip(1..).map(|(sketch, index)| (own_name(index), sketch)));
        }
        Ok(named)
    }
}

pub(super) fn only<T>(all: Vec<T>) -> Result<T, Error> {
    let count = all.len();
    let [only] = all
        .try_into()
        .map_err(|_| Error::Empty(format!("this command takes one curve, and the input holds {count}")))?;
    Ok(only)
}

impl Shape {
    pub fn curve(&self, argument: &OsString) -> Result<Given, Error> {
        only(self.curves(std::slice::from_ref(argument))?)
    }

    /// The editor's files may hold curves that have no point yet, and those are passed over.
    pub fn curves(&self, arguments: &[OsString]) -> Result<Vec<Given>, Error> {
        let given = |(name, sketch): (String, Sketch)| {
            Ok(Given { curve: sketch.curve().map_err(|cause| Error::format(&name, cause))?, name, sketch })
        };
        let all: Vec<_> = self
            .sketches(arguments)?
            .into_iter()
            .filter(|named| !named.1.points.is_empty())
            .map(given)
            .collect::<Result<_, _>>()?;
        if all.is_empty() { Err(Error::Empty("the input holds no curve".into())) } else { Ok(all) }
    }

    /// The flags apply to each.
    pub fn sketches(&self, arguments: &[OsString]) -> Result<Vec<(String, Sketch)>, Error> {
        let mut all = self.reading.sketches(arguments)?;
        for (name, sketch) in &mut all {
            let (count, knots) = (sketch.points.len(), self.knots.clone().map(|list| list.0));
            if let Some(degree) = self.degree.or(knots.as_ref().map(|knots| knots.len().saturating_sub(count + 1))) {
                if degree >= count {
                    return Err(Error::format(
                        name,
                        format!("degree {degree} needs more control points than the {count} that there are"),
                    ));
                }
                (sketch.kind, sketch.domain) = (Kind::BSpline { degree, knots }, None);
            }
            let has_own_parameters =
                matches!(sketch.kind, Kind::Interpolating(_) | Kind::BSpline { knots: Some(_), .. });
            if self.interval.is_some() && has_own_parameters
                || self.weights.is_some() && matches!(sketch.kind, Kind::Interpolating(_))
            {
                *sketch = Sketch::of(
                    &sketch.curve().and_then(|curve| self.moved(curve)).map_err(|cause| Error::format(name, cause))?,
                );
            }
            sketch.weights = self.weights.clone().map(|list| list.0).or(sketch.weights.take());
            sketch.domain = self.interval.or(sketch.domain);
        }
        Ok(all)
    }

    fn moved(&self, curve: Curve) -> Result<Curve, String> {
        curve.on_interval(self.interval.unwrap_or(curve.knots().domain())).map_err(|error| error.to_string())
    }
}
