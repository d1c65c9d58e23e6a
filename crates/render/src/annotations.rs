//! What is written over a picture: a caption for each pane, and the colour scale's legend.

use glam::{DVec2, Vec2};
use loftsman_core::numbers::{grouped, rounded, short};
use loftsman_core::{Method, Smoothness, Timed};
use loftsman_spline::bezier::mix;

use super::overlay::JOIN_COLOURS;
use super::scale::Scale;
use crate::figure::{Anchor, Colour, Figure, Pen, text_width};

const PLATE: Colour = [14, 20, 28, 215];
const INK: Colour = [240, 243, 246, 255];
const RULE: Pen = Pen { colour: [170, 180, 190, 255], width: 1.0 };

const MARGIN: f32 = 8.0;
const TEXT_SIZE: f32 = 14.0;
const SMALL_TEXT_SIZE: f32 = 12.0;
const LINE_HEIGHT: f32 = 1.35;
/// Narrow enough for the margin that framing leaves in a picture of the default size.
const LEGEND_SIZE: Vec2 = Vec2::new(90.0, 240.0);
/// A caption's figures share a line in a pane that is this wide.
const ONE_LINE_WIDTH: f32 = 300.0;
const LEGEND_COLOURS: usize = 128;
const KEY_ENTRY: Vec2 = Vec2::new(58.0, 24.0);

/// The lines that label a mesh.
pub fn caption(Timed { mesh, seconds, .. }: &Timed) -> Vec<String> {
    vec![
        mesh.segments().map_or(if mesh.method() == Method::Gpu { "GPU base" } else { "Adaptive" }.into(), |segments| {
            format!("Uniform, {segments} × {segments}")
        }),
        format!("{} triangles", grouped(mesh.triangle_count())),
        format!("error bound {}", rounded(mesh.error_bound(), 3)),
        format!("{:.1} ms", 1e3 * seconds),
    ]
}

/// The share of a pane of this size that framing must leave free: on its right, and at its top.
pub fn covered(pane: Vec2, has_legend: bool, has_captions: bool) -> DVec2 {
    let lines = if pane.x < ONE_LINE_WIDTH { 4.0 * SMALL_TEXT_SIZE } else { 2.0 * TEXT_SIZE };
    let room = Vec2::new(LEGEND_SIZE.x + MARGIN + 4.0, LINE_HEIGHT * lines + 2.5 * MARGIN);
    (room * Vec2::new(has_legend.into(), has_captions.into()) / pane).as_dvec2()
}

/// For a picture of this size, which the captions' panes divide evenly.
pub fn annotations(size: Vec2, captions: &[Vec<String>], scale: Option<Scale>, has_joins: bool) -> Figure {
    let (mut figure, width) = (Figure::default(), size.x / captions.len() as f32);
    for (index, lines) in captions.iter().enumerate() {
        let left = index as f32 * width;
        if index > 0 {
            figure.line([Vec2::new(left, 0.0), Vec2::new(left, size.y)], RULE);
        }
        plate(&mut figure, lines, Vec2::new(left, 0.0) + MARGIN, width - 2.0 * MARGIN);
    }
    scale.iter().for_each(|scale| legend(&mut figure, scale, size));
    if has_joins {
        key_to_joins(&mut figure, size);
    }
    figure
}

/// At the foot of the picture.
fn key_to_joins(figure: &mut Figure, picture: Vec2) {
    let size = KEY_ENTRY * Vec2::new(JOIN_COLOURS.len() as f32, 1.0);
    let corner = Vec2::new((picture.x - size.x) / 2.0, picture.y - size.y - MARGIN);
    figure.rectangle(corner, corner + size, PLATE);
    for (kind, colour) in Smoothness::ALL.into_iter().zip(JOIN_COLOURS) {
        let at = |across: f32| corner + KEY_ENTRY * Vec2::new(f32::from(kind as u8) + across, 0.5);
        figure.line([at(0.12), at(0.42)], Pen { colour, width: 3.0 });
        figure.text(kind.name(), at(0.52), Anchor::Start, SMALL_TEXT_SIZE, INK);
    }
}

/// A heading, and the rest on one line if that can be read in `room`. The text shrinks to fit.
fn plate(figure: &mut Figure, lines: &[String], corner: Vec2, room: f32) {
    let joined = [lines[0].clone(), lines[1..].join(" · ")];
    let lines = if room + 2.0 * MARGIN >= ONE_LINE_WIDTH { &joined } else { lines };
    let size_of = |line: usize| if line == 0 { 1.15 } else { 1.0 };
    let widest = lines.iter().enumerate().map(|(line, text)| text_width(text, size_of(line))).fold(0.0, f32::max);
    let size = (if lines.len() > 2 { SMALL_TEXT_SIZE } else { TEXT_SIZE }).min(room / (widest + 1.0)).max(1.0);
    figure.rectangle(corner, corner + size * Vec2::new(widest + 1.0, LINE_HEIGHT * lines.len() as f32 + 0.6), PLATE);
    for (line, text) in lines.iter().enumerate() {
        let at = corner + size * Vec2::new(0.5, LINE_HEIGHT * (line as f32 + 0.5) + 0.3);
        figure.text(text, at, Anchor::Start, size * size_of(line), INK);
    }
}

fn legend(figure: &mut Figure, scale: &Scale, picture: Vec2) {
    let size = LEGEND_SIZE.with_y(LEGEND_SIZE.y.min(0.65 * picture.y).max(120.0));
    let corner = picture - size - MARGIN;
    figure.rectangle(corner, corner + size, PLATE);
    for (line, text) in scale.title().into_iter().enumerate() {
        figure.text(text, corner + Vec2::new(size.x / 2.0, 12.0 + 15.0 * line as f32), Anchor::Middle, 13.0, INK);
    }
    let (top, bottom) = (60.0, size.y - 12.0);
    let at = |across: f32, share: f64| corner + Vec2::new(across, bottom + (top - bottom) * share as f32);
    // Each colour runs on under the later ones, so that no seam shows between them.
    for step in (0..LEGEND_COLOURS).map(|step| step as f64) {
        let colour = scale.colour(step / (LEGEND_COLOURS - 1) as f64);
        figure.rectangle(at(7.0, 1.0), at(20.0, step / LEGEND_COLOURS as f64), colour);
    }

    let parts = if bottom - top > 80.0 { 4 } else { 2 };
    for share in (0..=parts).map(|tick| f64::from(tick) / f64::from(parts)) {
        let value = mix(scale.range[0], scale.range[1], share);
        let beyond = match share {
            0.0 if value != 0.0 => "≤ ",
            1.0 => "≥ ",
            _ => "",
        };
        let text = format!("{beyond}{}", short(value).replace('-', "−"));
        let text_size = SMALL_TEXT_SIZE.min((size.x - 30.0) / text_width(&text, 1.0));
        figure.line([at(20.0, share), at(24.0, share)], RULE);
        figure.text(text, at(27.0, share), Anchor::Start, text_size, INK);
    }
}
