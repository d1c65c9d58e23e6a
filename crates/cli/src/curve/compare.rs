//! Times three ways to the same points, and holds each against arithmetic with twice the digits.

use std::ffi::OsString;
use std::hint::black_box;
use std::time::{Duration, Instant};

use loftsman_core::numbers::rounded;
use loftsman_core::{DVec3, Error};
use loftsman_spline::Curve;
use serde_json::json;
use twofloat::TwoFloat;

use super::input::{CURVE_HELP, Shape};
use super::output::Printing;
use crate::{report, terminal};

/// The points are those of this many rounds of subdivision.
const DEPTH: u32 = 8;

/// The degree is doubled until it passes the first number. The reference is too slow past the second.
const TOP_DEGREE: usize = 128;
const HIGHEST_DEGREE: usize = 1100;

/// Each method is run again and again for this long, and its best time counts.
const TIMING: Duration = Duration::from_millis(25);

const METHODS: [&str; 3] = ["casteljau", "bernstein", "subdivision"];

#[derive(clap::Args)]
#[command(
    after_help = "The curve is raised to higher degrees, and evaluated at 257 parameters in each. The error is the largest \
distance from de Casteljau's algorithm in double-double arithmetic, with 32 digits."
)]
pub(super) struct Arguments {
    #[arg(help = CURVE_HELP)]
    curve: OsString,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    shape: Shape,
}

impl Arguments {
    pub fn run(&self) -> Result<(), Error> {
        let given = self.shape.curve(&self.curve)?;
        if !given.curve.is_bezier() || given.curve.knots().degree() > HIGHEST_DEGREE {
            return Err(Error::format(
                &given.name,
                format!("the methods are compared on one Bézier curve of degree up to {HIGHEST_DEGREE}"),
            ));
        }
        let (mut curve, mut rows) =
            (given.curve.on_interval([0.0, 1.0]).map_err(|error| Error::format(&given.name, error))?, Vec::new());
        loop {
            let degree = curve.knots().degree();
            rows.push((degree, measure(&curve)));
            if 2 * degree > TOP_DEGREE {
                break;
            }
            curve = (0..degree.max(1)).fold(curve, |curve, _| curve.elevate());
        }

        if self.printing.json {
            let row = |(degree, figures): &(usize, [[f64; 2]; 3])| {
                let mut row = json!({ "degree": degree });
                METHODS
                    .iter()
                    .zip(figures)
                    .for_each(|(name, [seconds, error])| row[name] = json!({ "seconds": seconds, "error": error }));
                row
            };
            return report::print_json(json!({ "degrees": rows.iter().map(row).collect::<Vec<_>>() }));
        }
        terminal::to_stdout(format_args!(
            "{:>6}{:>24}{:>24}{:>24}",
            "", "de Casteljau", "Bernstein sum", "subdivision"
        ))?;
        terminal::to_stdout(format_args!("degree{}", format!("{:>14}{:>10}", "ns a point", "error").repeat(3)))?;
        rows.iter().try_for_each(|(degree, figures)| {
            let cells = figures.map(|[seconds, error]| format!("{:>14.1}{:>10}", 1e9 * seconds, rounded(error, 2)));
            terminal::to_stdout(format_args!("{degree:>6}{}", cells.concat()))
        })
    }
}

/// For each method, the seconds for a point and the largest error.
fn measure(curve: &Curve) -> [[f64; 2]; 3] {
    let places: Vec<_> = (0..=1 << DEPTH).map(|step| f64::from(step) / f64::from(1 << DEPTH)).collect();
    let reference: Vec<_> = places.iter().map(|&t| precise_point(curve, t)).collect();
    let methods: [&dyn Fn() -> Vec<DVec3>; 3] = [
        &|| places.iter().map(|&t| curve.point_by_casteljau(t)).collect(),
        &|| places.iter().map(|&t| curve.point_by_bernstein(t)).collect(),
        &|| curve.subdivide_on_curve(DEPTH).unwrap_or_default(),
    ];
    methods.map(|method| {
        let (start, mut best) = (Instant::now(), Duration::MAX);
        while start.elapsed() < TIMING || best == Duration::MAX {
            let round = Instant::now();
            black_box(method());
            best = best.min(round.elapsed());
        }
        let miss = |(point, exact): (DVec3, &[TwoFloat; 3])| {
            DVec3::from([0, 1, 2].map(|axis| (exact[axis] - point[axis]).hi())).length()
        };
        [best.as_secs_f64() / places.len() as f64, method().into_iter().zip(&reference).map(miss).fold(0.0, f64::max)]
    })
}

/// `1 - t` must be exact.
fn precise_point(curve: &Curve, t: f64) -> [TwoFloat; 3] {
    let sum = |axis: usize| {
        let weight = |index: usize| curve.weights().map_or(1.0, |weights| weights[index]);
        let weighted = |(index, point): (usize, &DVec3)| TwoFloat::new_mul(point.extend(1.0)[axis], weight(index));
        let mut shell: Vec<_> = curve.points().iter().enumerate().map(weighted).collect();
        for size in (1..shell.len()).rev() {
            (0..size).for_each(|i| shell[i] = shell[i] * (1.0 - t) + shell[i + 1] * t);
        }
        shell[0]
    };
    let weight = sum(3);
    // One step of long division by hand, which keeps all the digits.
    [0, 1, 2].map(sum).map(|value| {
        let rough = value.hi() / weight.hi();
        TwoFloat::new_add(rough, (value - weight * rough).hi() / weight.hi())
    })
}
