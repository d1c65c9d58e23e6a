//! De Casteljau's construction of a point on a surface: along each row of the net, and then across the rows.

use glam::{DVec2, DVec3, Vec2};
use loftsman_render::figure::{Anchor, Colour, Figure, Pen};
use loftsman_render::plot::colour_of_level;
use loftsman_spline::bezier::mix;
use loftsman_spline::{Curve, Surface};

const ROWS: Pen = Pen { colour: [40, 46, 56, 255], width: 2.0 };
const NET: Pen = Pen { colour: [120, 128, 140, 255], width: 1.0 };
const CROSS_CURVE: Pen = Pen { colour: [200, 20, 30, 255], width: 3.0 };
const PLATE: Colour = [255, 255, 255, 225];

/// A curve is drawn in so many lines.
const STEPS: usize = 48;

/// Levels beyond this get no label, which would hide the rest.
const MOST_LABELLED: usize = 5;

/// The point at a share of the way along the diagonal of the knot span that has `uv`.
pub(super) fn played(surface: &Surface, uv: DVec2, share: f64) -> DVec2 {
    let ranges = [0, 1].map(|axis| surface.axes()[axis].span_at(uv[axis]).range);
    DVec2::from(ranges.map(|[low, high]| mix(low, high.next_down(), share)))
}

/// `place` gives where a point shows, and tangents are drawn `length` long.
pub(super) fn draw(surface: &Surface, uv: DVec2, length: f64, place: impl Fn(DVec3) -> Option<Vec2>) -> Figure {
    let mut sheet = Sheet { figure: Figure::default(), labels: Vec::new(), place };
    let ([along, across], width) = (surface.axes(), surface.axes()[0].point_count());
    let spans = [along.span_at(uv.x), across.span_at(uv.y)];
    for row in spans[1].first..=spans[1].first + across.degree() {
        let curve = Curve::new(along.clone(), &surface.points()[row * width..][..width]);
        let curve = curve.and_then(|curve| match surface.weights() {
            Some(weights) => curve.with_weights(&weights[row * width..][..width]),
            None => Ok(curve),
        });
        let Ok(curve) = curve else { continue };
        sheet.curve(&curve, spans[0].range, ROWS);
        sheet.shells(&curve, uv.x, (row == spans[1].first).then_some("u"), 0);
        if row == spans[1].first + across.degree() {
            sheet.label("row curve".into(), curve.point(mix(spans[0].range[0], spans[0].range[1], 0.1)), ROWS.colour);
        }
    }
    let cross = surface.iso_curve(0, spans[0], uv.x, across.domain());
    sheet.curve(&cross, spans[1].range, CROSS_CURVE);
    sheet.shells(&cross, uv.y, Some("v"), along.degree());
    sheet.label("cross curve".into(), cross.point(mix(spans[1].range[0], spans[1].range[1], 0.9)), CROSS_CURVE.colour);

    let [point, du, dv] = surface.point_and_tangents(uv);
    for (name, way) in [("∂u", du), ("∂v", dv), ("normal", surface.normal(uv).unwrap_or_default())] {
        let tip = point + way.normalize_or_zero() * length;
        sheet.line([point, tip], Pen { colour: [255; 4], width: 4.5 });
        sheet.line([point, tip], ROWS);
        sheet.label(name.into(), tip, ROWS.colour);
    }
    let mut plates: Vec<(Vec2, Vec2)> = Vec::new();
    for (text, mut at, colour) in sheet.labels {
        let half = Vec2::new(loftsman_render::figure::text_width(&text, 12.0) / 2.0 + 3.0, 8.0);
        // From the lowest up, so that a label that rises past one meets the next.
        plates.sort_by(|a, b| b.0.y.total_cmp(&a.0.y));
        for (other, size) in &plates {
            if (at - other).abs().cmplt(half + size).all() {
                at.y = other.y - 2.0 * half.y - 1.0;
            }
        }
        plates.push((at, half));
        sheet.figure.rectangle(at - half, at + half, PLATE);
        sheet.figure.text(text, at, Anchor::Middle, 12.0, colour);
    }
    sheet.figure
}

struct Sheet<F> {
    figure: Figure,
    /// They go on top of all else.
    labels: Vec<(String, Vec2, Colour)>,
    place: F,
}

impl<F: Fn(DVec3) -> Option<Vec2>> Sheet<F> {
    fn line(&mut self, points: impl IntoIterator<Item = DVec3>, pen: Pen) {
        let places: Option<Vec<_>> = points.into_iter().map(&self.place).collect();
        self.figure.line(places.unwrap_or_default(), pen);
    }

    fn curve(&mut self, curve: &Curve, [low, high]: [f64; 2], pen: Pen) {
        self.line((0..=STEPS).map(|step| curve.point(mix(low, high, step as f64 / STEPS as f64))), pen);
    }

    fn label(&mut self, text: String, at: DVec3, colour: Colour) {
        self.labels.extend((self.place)(at).map(|at| (text, at - Vec2::Y * 13.0, colour)));
    }

    /// Its levels take the colours that follow the first `used`.
    fn shells(&mut self, curve: &Curve, t: f64, letter: Option<&str>, used: usize) {
        for (level, shell) in curve.shells(t).into_iter().enumerate() {
            let pen = if level == 0 { NET } else { Pen { colour: colour_of_level(used + level), width: 1.5 } };
            self.line(shell.iter().copied(), pen);
            shell.iter().filter_map(|&point| (self.place)(point)).for_each(|at| self.figure.dot(at, 3.2, pen.colour));
            if let Some(letter) = letter.filter(|_| (1..=MOST_LABELLED).contains(&level)) {
                self.label(format!("{letter}{level}"), shell[0], pen.colour);
            }
        }
    }
}
