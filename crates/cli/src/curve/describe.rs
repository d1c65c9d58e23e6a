//! The commands that say what curves are like, and where they meet.

use std::ffi::OsString;

use loftsman_core::curves::{Kind, Sketch};
use loftsman_core::numbers::{exact, rounded, short};
use loftsman_core::{Bounds, Error};
use loftsman_spline::{Continuity, Intersection, Join};
use serde_json::{Value, json};

use super::input::{CURVE_HELP, Given, Shape};
use super::output::{self, Printing};
use crate::{report, terminal};

#[derive(clap::Args)]
pub(super) struct Info {
    #[arg(value_name = "CURVE", required = true, help = CURVE_HELP)]
    curves: Vec<OsString>,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

fn grade_name(grade: Continuity) -> String {
    if grade == Continuity::Gap { "gap".into() } else { format!("{grade:?}") }
}

impl Info {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curves(&self.curves)?;
        let mut joins: Vec<_> =
            (1..given.len()).map(|next| ([next - 1, next], given[next - 1].curve.join(&given[next].curve))).collect();
        let closing = given[given.len() - 1].curve.join(&given[0].curve);
        joins.extend((closing.continuity() != Continuity::Gap).then_some(([given.len() - 1, 0], closing)));
        let facts: Vec<_> = given.iter().map(facts).collect();
        if self.printing.json {
            let join = |(curves, join): &([usize; 2], Join)| {
                let grades: Vec<_> = join.grades.iter().copied().map(grade_name).collect();
                json!({ "curves": curves, "continuity": grade_name(join.continuity()), "grades": grades, "gap": join.gap, "angle": join.angle })
            };
            return report::print_json(json!({ "curves": facts, "joins": joins.iter().map(join).collect::<Vec<_>>() }));
        }

        for (index, (given, facts)) in given.into_iter().zip(&facts).enumerate() {
            terminal::to_stdout(format_args!(
                "{}curve {}: {}",
                if index > 0 { "\n" } else { "" },
                index + 1,
                given.curve.description(matches!(given.sketch.kind, Kind::Interpolating(_)))
            ))?;
            let keys = [
                ("domain", "domain"),
                ("convex hull", "hull"),
                ("control box", "control_bounds"),
                ("tight box", "bounds"),
            ];
            let keys = keys.into_iter().chain([
                ("length", "length"),
                ("closed", "closed"),
                ("loops at", "loops"),
                ("retraced", "retraced"),
            ]);
            report::print(false, facts, &keys.map(|(name, key)| (name, in_words(&facts[key]))).collect::<Vec<_>>())?;
        }
        joins.iter().enumerate().try_for_each(|(index, ([from, to], join))| {
            let figure = match (join.continuity(), join.angle) {
                (Continuity::Gap, _) => format!(" of {}", short(join.gap)),
                (Continuity::C0, Some(angle)) => format!(", a corner of {}°", short(angle)),
                (Continuity::G2, _) if join.grades.contains(&Continuity::C1) => ", and C1".into(),
                _ => String::new(),
            };
            let (space, grade) = (if index == 0 { "\n" } else { "" }, grade_name(join.continuity()));
            terminal::to_stdout(format_args!("{space}join from {} to {}: {grade}{figure}", from + 1, to + 1))
        })
    }
}

fn facts(Given { sketch, curve, .. }: &Given) -> Value {
    let corners = |bounds: Bounds| [bounds.min, bounds.max].map(|corner| sketch.coordinates(corner));
    let crossings = curve.self_intersections().ok();
    json!({
        "degree": curve.knots().degree(),
        "domain": curve.knots().domain(),
        "hull": curve.convex_hull().map(|hull| hull.into_iter().map(|corner| sketch.coordinates(corner)).collect::<Vec<_>>()),
        "control_bounds": corners(curve.control_bounds()),
        "bounds": corners(curve.bounds()),
        "length": curve.length(),
        "closed": curve.is_closed(),
        "loops": crossings.as_ref().map(|crossings| crossings.points.iter().map(|point| point.parameters).collect::<Vec<_>>()),
        "retraced": crossings.as_ref().map(|crossings| !crossings.overlaps.is_empty()),
    })
}

fn in_words(value: &Value) -> String {
    match value {
        Value::Null => "not known, since it lies in no plane".into(),
        Value::Bool(holds) => if *holds { "yes" } else { "no" }.into(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) if items[0].is_array() => items.iter().map(in_words).collect::<Vec<_>>().join(" "),
        Value::Array(items) => format!("({})", items.iter().map(in_words).collect::<Vec<_>>().join(", ")),
        number => rounded(number.as_f64().unwrap_or(f64::NAN), 12),
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "Each line is \"s t x y\": the two parameters and the point. A stretch of overlap gives its two ends, and a note."
)]
pub(super) struct Intersect {
    #[arg(value_name = "CURVE", required = true, num_args = 1..=2, help = CURVE_HELP)]
    curves: Vec<OsString>,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

impl Intersect {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curves(&self.curves)?;
        let found = match &given[..] {
            [only] => only.curve.self_intersections(),
            [first, second] => first.curve.intersections(&second.curve),
            _ => {
                return Err(Error::Empty(format!(
                    "this command takes one curve or two, and the input holds {}",
                    given.len()
                )));
            }
        };
        let found = found.map_err(|error| Error::Empty(error.to_string()))?;
        let sketch = Sketch::new(Vec::new(), given.iter().any(|given| given.sketch.is_spatial));
        if self.printing.json {
            let entry = |found: &Intersection| json!({ "s": found.parameters[0], "t": found.parameters[1], "point": sketch.coordinates(found.point), "tangent": found.is_tangent });
            let overlaps: Vec<_> = found.overlaps.iter().map(|ends| ends.each_ref().map(entry)).collect();
            return report::print_json(
                json!({ "intersections": found.points.iter().map(entry).collect::<Vec<_>>(), "overlaps": overlaps }),
            );
        }
        for ends in &found.overlaps {
            let [[s0, t0], [s1, t1]] = ends.map(|end| end.parameters.map(exact));
            terminal::to_stderr(&format!(
                "note: the curves overlap for s from {s0} to {s1} and t from {t0} to {t1}; only the ends are listed"
            ));
        }
        let mut all: Vec<_> = found.points.iter().chain(found.overlaps.iter().flatten()).collect();
        all.sort_by(|a, b| a.parameters[0].total_cmp(&b.parameters[0]));
        all.dedup();
        output::stream(|out| {
            all.iter().try_for_each(|found| {
                writeln!(out, "{} {}", output::line(&found.parameters), output::line(&sketch.coordinates(found.point)))
            })
        })
    }
}
