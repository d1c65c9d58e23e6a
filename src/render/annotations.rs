//! What is written over a picture: a caption for each pane, and the colour scale's legend.

use glam::Vec2;

use super::scale::Scale;
use crate::figure::numbers::short;
use crate::figure::{Anchor, Colour, Figure, Pen, text_width};
use crate::spline::bezier::mix;

const PLATE: Colour = [14, 20, 28, 215];
const INK: Colour = [240, 243, 246, 255];
const RULE: Pen = Pen { colour: [170, 180, 190, 255], width: 1.0 };

const MARGIN: f32 = 8.0;
const TEXT_SIZE: f32 = 14.0;
const LINE_HEIGHT: f32 = 1.35;
const LEGEND_SIZE: Vec2 = Vec2::new(380.0, 62.0);
const LEGEND_COLOURS: usize = 128;

/// The lines that label a mesh.
#[cfg(feature = "cli")]
pub(crate) fn caption(crate::tessellate::Timed { mesh, seconds }: &crate::tessellate::Timed) -> Vec<String> {
    use crate::figure::numbers::{grouped, rounded};
    vec![
        mesh.segments().map_or("Adaptive".into(), |segments| format!("Uniform, {segments} × {segments}")),
        format!("{} triangles", grouped(mesh.triangles().len())),
        format!("error bound {}", rounded(mesh.error_bound(), 3)),
        format!("meshed in {:.1} ms", 1e3 * seconds),
    ]
}

/// For a picture of this size, which the captions' panes divide evenly.
pub(crate) fn annotations(size: Vec2, captions: &[Vec<String>], scale: Option<Scale>) -> Figure {
    let (mut figure, width) = (Figure::default(), size.x / captions.len() as f32);
    for (index, lines) in captions.iter().enumerate() {
        let left = index as f32 * width;
        if index > 0 {
            figure.line([Vec2::new(left, 0.0), Vec2::new(left, size.y)], RULE);
        }
        plate(&mut figure, lines, Vec2::new(left, 0.0) + MARGIN, width - 2.0 * MARGIN);
    }
    scale.iter().for_each(|scale| legend(&mut figure, scale, size));
    figure
}

/// The text shrinks to fit `room`.
fn plate(figure: &mut Figure, lines: &[String], corner: Vec2, room: f32) {
    let size_of = |line: usize| if line == 0 { 1.15 } else { 1.0 };
    let widest = lines.iter().enumerate().map(|(line, text)| text_width(text, size_of(line))).fold(0.0, f32::max);
    let size = TEXT_SIZE.min(room / (widest + 1.0)).max(1.0);
    figure.rectangle(corner, corner + size * Vec2::new(widest + 1.0, LINE_HEIGHT * lines.len() as f32 + 0.6), PLATE);
    for (line, text) in lines.iter().enumerate() {
        let at = corner + size * Vec2::new(0.5, LINE_HEIGHT * (line as f32 + 0.5) + 0.3);
        figure.text(text, at, Anchor::Start, size * size_of(line), INK);
    }
}

fn legend(figure: &mut Figure, scale: &Scale, picture: Vec2) {
    let size = LEGEND_SIZE.with_x(LEGEND_SIZE.x.min(picture.x - 2.0 * MARGIN));
    let corner = Vec2::new((picture.x - size.x) / 2.0, picture.y - size.y - MARGIN);
    figure.rectangle(corner, corner + size, PLATE);
    let room = size.x - 24.0;
    let at = |share: f64, down: f32| corner + Vec2::new(12.0 + room * share as f32, down);
    figure.text(
        scale.title(),
        at(0.5, 13.0),
        Anchor::Middle,
        TEXT_SIZE.min(room / text_width(scale.title(), 1.0)),
        INK,
    );
    // Each colour runs on under the later ones, so that no seam shows between them.
    for step in (0..LEGEND_COLOURS).map(|step| step as f64) {
        let colour = scale.colour(step / (LEGEND_COLOURS - 1) as f64);
        figure.rectangle(at(step / LEGEND_COLOURS as f64, 25.0), at(1.0, 38.0), colour);
    }

    let label = |share: f64| {
        let number = short(mix(scale.range[0], scale.range[1], share)).replace('-', "−");
        match share {
            0.0 if scale.range[0] != 0.0 => (format!("≤ {number}"), Anchor::Start),
            0.0 => (number, Anchor::Start),
            1.0 => (format!("≥ {number}"), Anchor::End),
            _ => (number, Anchor::Middle),
        }
    };
    let needed = 1.5 * text_width(&label(0.0).0, 12.0).max(text_width(&label(1.0).0, 12.0)) + MARGIN;
    let parts = [4, 2].into_iter().find(|&parts| needed * parts as f32 <= room).unwrap_or(1);
    for share in (0..=parts).map(|tick| f64::from(tick) / f64::from(parts)) {
        let (text, anchor) = label(share);
        figure.line([at(share, 38.0), at(share, 42.0)], RULE);
        figure.text(text, at(share, 51.0), anchor, 12.0, INK);
    }
}
