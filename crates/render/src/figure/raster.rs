//! Paints a figure onto pixels, and writes pixels as PNG.

use std::io::{self, Write};

use glam::Vec2;
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, PixmapMut, Stroke, Transform};

use super::{Colour, Figure, Mark, font};

/// The typeface is a light one, and unhinted it needs this much more weight, over its size.
const EMBOLDEN: f32 = 0.022;

impl Figure {
    /// `pixels` are opaque and `width` to a row, and there are `scale` of them to a point.
    pub fn paint(&self, pixels: &mut [[u8; 4]], width: u32, scale: f32) {
        let height = pixels.len() as u32 / width;
        let Some(mut pixmap) = PixmapMut::from_bytes(pixels.as_flattened_mut(), width, height) else { return };
        for mark in &self.marks {
            paint(&mut pixmap, mark, Transform::from_scale(scale, scale));
        }
    }
}

pub fn write_png([width, height]: [u32; 2], pixels: &[[u8; 4]], out: &mut impl Write) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish().map_err(io::Error::from)
}

/// `None` if the mark has no extent.
fn paint(pixmap: &mut PixmapMut, mark: &Mark, view: Transform) -> Option<()> {
    let stroke = |width| Stroke { width, line_cap: LineCap::Round, line_join: LineJoin::Round, ..Stroke::default() };
    match *mark {
        Mark::Line(ref points, pen) => {
            pixmap.stroke_path(&path(points)?, &ink(pen.colour), &stroke(pen.width), view, None);
        }
        Mark::Area(ref points, colour) => pixmap.fill_path(&path(points)?, &ink(colour), FillRule::Winding, view, None),
        Mark::Dot(at, radius, colour) => {
            pixmap.fill_path(
                &PathBuilder::from_circle(at.x, at.y, radius)?,
                &ink(colour),
                FillRule::Winding,
                view,
                None,
            );
        }
        Mark::Text { ref text, at, anchor, size, colour } => {
            let start = at + Vec2::new(-anchor.share() * font::text_width(text, size), font::BASELINE * size);
            let (letters, view) = (font::outline(text, size)?, view.pre_translate(start.x, start.y));
            pixmap.fill_path(&letters, &ink(colour), FillRule::Winding, view, None);
            pixmap.stroke_path(&letters, &ink(colour), &stroke(EMBOLDEN * size), view, None);
        }
    }
    Some(())
}

fn path(points: &[Vec2]) -> Option<Path> {
    let (mut path, (first, rest)) = (PathBuilder::new(), points.split_first()?);
    path.move_to(first.x, first.y);
    rest.iter().for_each(|point| path.line_to(point.x, point.y));
    path.finish()
}

fn ink([red, green, blue, alpha]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}
