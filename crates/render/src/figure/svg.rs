//! Writes a figure as SVG.

use std::io::{self, Write};

use glam::Vec2;

use super::{Colour, Figure, Mark, font};

impl Figure {
    /// `size` is in points, and the picture has `pixels` for them.
    pub fn write_svg(&self, size: Vec2, pixels: [u32; 2], title: &str, out: &mut impl Write) -> io::Result<()> {
        let ([width, height], Vec2 { x, y }) = (pixels, size);
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {x} {y}" font-family="Ubuntu, Helvetica, Arial, sans-serif" stroke-linecap="round" stroke-linejoin="round">"#
        )?;
        writeln!(out, "<title>{}</title>", escaped(title))?;
        for mark in &self.marks {
            match *mark {
                Mark::Line(ref points, pen) => {
                    let (points, stroke, width) = (list(points), paint("stroke", pen.colour), pen.width);
                    writeln!(out, r#"<polyline points="{points}" fill="none" {stroke} stroke-width="{width}"/>"#)
                }
                Mark::Area(ref points, colour) => {
                    writeln!(out, r#"<polygon points="{}" {}/>"#, list(points), paint("fill", colour))
                }
                Mark::Dot(Vec2 { x, y }, radius, colour) => {
                    writeln!(out, r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}" {}/>"#, paint("fill", colour))
                }
                Mark::Text { ref text, at, anchor, size, colour } => {
                    let (x, y, anchor) =
                        (at.x, at.y + font::BASELINE * size, ["start", "middle", "end"][anchor as usize]);
                    let (fill, text) = (paint("fill", colour), escaped(text));
                    writeln!(
                        out,
                        r#"<text x="{x:.2}" y="{y:.2}" font-size="{size:.1}" text-anchor="{anchor}" {fill}>{text}</text>"#
                    )
                }
            }?;
        }
        writeln!(out, "</svg>")
    }
}

fn list(points: &[Vec2]) -> String {
    points.iter().map(|point| format!("{:.2},{:.2}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

fn paint(part: &str, [red, green, blue, alpha]: Colour) -> String {
    let opacity =
        if alpha == u8::MAX { String::new() } else { format!(r#" {part}-opacity="{:.2}""#, f32::from(alpha) / 255.0) };
    format!(r##"{part}="#{red:02x}{green:02x}{blue:02x}"{opacity}"##)
}

/// XML has no way to hold most control characters, so they become spaces.
fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
