//! Shows a figure with egui.

use egui::{Color32, FontId, Painter, Pos2, Shape, Stroke};
use glam::Vec2;

use crate::figure::{Colour, Figure, Mark};

pub(super) fn from_egui(position: Pos2) -> Vec2 {
    Vec2::new(position.x, position.y)
}

pub(super) fn paint(painter: &Painter, origin: Pos2, figure: Figure) {
    let place = |point: &Vec2| origin + egui::vec2(point.x, point.y);
    let colour = |[red, green, blue, alpha]: Colour| Color32::from_rgba_unmultiplied(red, green, blue, alpha);
    for mark in figure.marks {
        match mark {
            Mark::Line(points, pen) => {
                painter.line(points.iter().map(place).collect(), Stroke::new(pen.width, colour(pen.colour)));
            }
            Mark::Area(points, fill) => {
                painter.add(Shape::convex_polygon(points.iter().map(place).collect(), colour(fill), Stroke::NONE));
            }
            Mark::Text { text, at, anchor, size, colour: ink } => {
                let text = painter.layout_no_wrap(text, FontId::proportional(size), colour(ink));
                painter.galley(place(&at) - text.size() * egui::vec2(anchor.share(), 0.5), text, colour(ink));
            }
        }
    }
}
