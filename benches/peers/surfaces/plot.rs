//! Triangles against deviation, on logarithmic axes.

use std::fmt::{Error, Write};

/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [&str; 3] = ["#d55e00", "#009e73", "#0072b2"];

fn place([deviation, triangles]: [f64; 2]) -> (f64, f64) {
    (80.0 + (deviation.log10() + 4.0) * 180.0, 390.0 - (triangles.log10() - 2.0) * 87.0)
}

pub fn svg(series: &[(&str, Vec<[f64; 2]>)]) -> Result<String, Error> {
    let mut out = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 450" font-family="sans-serif" font-size="14">"#,
    );
    writeln!(out, "\n<rect width=\"660\" height=\"450\" fill=\"white\"/>")?;
    for deviation in [0.0001, 0.001, 0.01, 0.1] {
        let (x, _) = place([deviation, 1.0]);
        writeln!(
            out,
            r##"<path d="M{x} 42V390" stroke="#ddd"/><text x="{x}" y="410" text-anchor="middle">{deviation}</text>"##
        )?;
    }
    for (triangles, label) in [(1e2, "100"), (1e3, "1,000"), (1e4, "10,000"), (1e5, "100,000"), (1e6, "1,000,000")] {
        let (_, y) = place([1.0, triangles]);
        writeln!(
            out,
            r##"<path d="M80 {y}H620" stroke="#ddd"/><text x="74" y="{}" text-anchor="end">{label}</text>"##,
            y + 5.0
        )?;
    }
    writeln!(out, r#"<text x="80" y="26" font-weight="bold">Triangles in the teapot</text>"#)?;
    writeln!(out, r#"<text x="350" y="436" text-anchor="middle">measured deviation (the diagonal is 8.2)</text>"#)?;
    for (((name, points), colour), legend) in series.iter().zip(COLOURS).zip([66, 88, 110]) {
        let places = points.iter().map(|&point| place(point));
        let line: Vec<_> = places.clone().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        writeln!(
            out,
            r#"<g fill="{colour}"><polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            line.join(" ")
        )?;
        for (x, y) in places.chain([(470.0, f64::from(legend) - 5.0)]) {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="4"/>"#)?;
        }
        writeln!(out, r#"<text x="482" y="{legend}">{name}</text></g>"#)?;
    }
    Ok(out + "</svg>\n")
}
