//! Writes a figure as SVG.

use std::io::{self, Write};

use glam::Vec2;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use quick_xml::writer::ElementWriter;

use super::{Colour, Figure, Mark, font};

impl Figure {
    /// `size` is in points, and the picture has `pixels` for them.
    pub fn write_svg(&self, size: Vec2, pixels: [u32; 2], title: &str, out: &mut impl Write) -> io::Result<()> {
        let mut xml = Writer::new_with_indent(out, b' ', 0);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        xml.create_element("svg")
            .with_attributes([
                ("xmlns", "http://www.w3.org/2000/svg"),
                ("width", &pixels[0].to_string()),
                ("height", &pixels[1].to_string()),
                ("viewBox", &format!("0 0 {} {}", size.x, size.y)),
                ("font-family", "Ubuntu, Helvetica, Arial, sans-serif"),
                ("stroke-linecap", "round"),
                ("stroke-linejoin", "round"),
            ])
            .write_inner_content(|xml| {
                xml.create_element("title").write_text_content(content(title))?;
                self.marks.iter().try_for_each(|mark| write_mark(mark, xml))
            })?;
        writeln!(xml.into_inner())
    }
}

fn write_mark(mark: &Mark, xml: &mut Writer<impl Write>) -> io::Result<()> {
    match *mark {
        Mark::Line(ref points, pen) => {
            let line = xml.create_element("polyline").with_attributes([("points", &*list(points)), ("fill", "none")]);
            painted(line, "stroke", pen.colour).with_attribute(("stroke-width", &*pen.width.to_string())).write_empty()
        }
        Mark::Area(ref points, colour) => {
            let area = xml.create_element("polygon").with_attribute(("points", &*list(points)));
            painted(area, "fill", colour).write_empty()
        }
        Mark::Dot(Vec2 { x, y }, radius, colour) => {
            let dot = xml.create_element("circle").with_attributes([
                ("cx", &*format!("{x:.2}")),
                ("cy", &format!("{y:.2}")),
                ("r", &radius.to_string()),
            ]);
            painted(dot, "fill", colour).write_empty()
        }
        Mark::Text { ref text, at, anchor, size, colour } => {
            let label = xml.create_element("text").with_attributes([
                ("x", &*format!("{:.2}", at.x)),
                ("y", &format!("{:.2}", at.y + font::BASELINE * size)),
                ("font-size", &format!("{size:.1}")),
                ("text-anchor", ["start", "middle", "end"][anchor as usize]),
            ]);
            painted(label, "fill", colour).write_text_content(content(text))
        }
    }
    .map(drop)
}

fn list(points: &[Vec2]) -> String {
    points.iter().map(|point| format!("{:.2},{:.2}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

/// `part` is `fill` or `stroke`.
fn painted<'a, W>(
    element: ElementWriter<'a, W>,
    part: &str,
    [red, green, blue, alpha]: Colour,
) -> ElementWriter<'a, W> {
    let element = element.with_attribute((part, &*format!("#{red:02x}{green:02x}{blue:02x}")));
    if alpha == u8::MAX {
        return element;
    }
    element.with_attribute((&*format!("{part}-opacity"), &*format!("{:.2}", f32::from(alpha) / 255.0)))
}

/// XML has no way to hold most control characters, so they become spaces.
fn content(text: &str) -> BytesText<'static> {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    BytesText::new(&text.replace(is_forbidden, " ")).into_owned()
}
