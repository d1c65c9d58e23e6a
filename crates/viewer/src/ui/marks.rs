//! Shows a figure with egui.

use egui::{Color32, FontId, Painter, Pos2, Shape, Stroke};
use glam::Vec2;
use loftsman_render::figure::{Colour, Figure, Mark};

pub(super) fn from_egui(position: Pos2) -> Vec2 {
    Vec2::new(position.x, position.y)
}

/// The figure's own origin goes to `origin`, and it is `scale` times its size.
pub(super) fn paint(painter: &Painter, origin: Pos2, scale: f32, figure: Figure) {
    let place = |point: &Vec2| origin + egui::vec2(point.x, point.y) * scale;
    let colour = |[red, green, blue, alpha]: Colour| Color32::from_rgba_unmultiplied(red, green, blue, alpha);
    for mark in figure.marks {
        match mark {
            Mark::Line(points, pen) => {
                painter.line(points.iter().map(place).collect(), Stroke::new(pen.width, colour(pen.colour)));
            }
            Mark::Area(points, fill) => {
                painter.add(Shape::convex_polygon(points.iter().map(place).collect(), colour(fill), Stroke::NONE));
            }
            Mark::Dot(at, radius, fill) => _ = painter.circle_filled(place(&at), radius * scale, colour(fill)),
            Mark::Text { text, at, anchor, size, colour: ink } => {
                let text = painter.layout_no_wrap(text, FontId::proportional(size * scale), colour(ink));
                painter.galley(place(&at) - text.size() * egui::vec2(anchor.share(), 0.5), text, colour(ink));
            }
        }
    }
}
