//! Flat drawings: legends, captions and plots. A [`Figure`] is a list of marks, which a picture, an
//! SVG file or the window then shows. Lengths are in points, with y down.

mod axes;
mod font;
mod raster;
mod svg;

pub use axes::Axes;
pub use font::text_width;
use glam::Vec2;
pub use raster::write_png;

/// sRGB with straight alpha.
pub type Colour = [u8; 4];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
}

/// Which part of a text is at its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The share of the text that lies to the left of its place.
    pub fn share(self) -> f32 {
        self as u8 as f32 / 2.0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Line(Vec<Vec2>, Pen),
    /// A filled convex polygon.
    Area(Vec<Vec2>, Colour),
    /// A disc of some radius.
    Dot(Vec2, f32, Colour),
    /// One line of text, centred on its place from top to bottom.
    Text {
        text: String,
        at: Vec2,
        anchor: Anchor,
        size: f32,
        colour: Colour,
    },
}

/// Later marks cover earlier ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Figure {
    pub marks: Vec<Mark>,
}

impl Figure {
    pub fn line(&mut self, points: impl Into<Vec<Vec2>>, pen: Pen) {
        self.marks.push(Mark::Line(points.into(), pen));
    }

    pub fn dot(&mut self, at: Vec2, radius: f32, colour: Colour) {
        self.marks.push(Mark::Dot(at, radius, colour));
    }

    pub fn rectangle(&mut self, min: Vec2, max: Vec2, colour: Colour) {
        self.marks.push(Mark::Area(vec![min, min.with_x(max.x), max, max.with_x(min.x)], colour));
    }

    pub fn text(&mut self, text: impl Into<String>, at: Vec2, anchor: Anchor, size: f32, colour: Colour) {
        self.marks.push(Mark::Text { text: text.into(), at, anchor, size, colour });
    }
}
